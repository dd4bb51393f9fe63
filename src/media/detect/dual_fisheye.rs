//! Canon's dual fisheye lenses, straight from the camera.
//!
//! Such a file has no stereo or spherical tag. It names the lens, and so does one that has since
//! been converted, so the picture must show the lens's two discs as well.

use glam::vec2;

use super::discs::{self, Disc};
use super::gray::{BLACK, Gray};
use super::projection::is_near;
use super::survey::Survey;
use crate::frame::{Orientation, SphericalMapping};
use crate::media::image::Image;
use crate::media::input::Source;
use crate::media::layout::Lenses;
use crate::media::photo::{ends_of, position};
use crate::media::read::ProjectionTag;

pub const REASON: &str = "it is from a Canon dual fisheye lens";
/// Each lens's name, and the degrees that its discs span.
const LENSES: [(&str, f32); 2] =
    [("5.2MM F2.8 L DUAL FISHEYE", 190.0), ("3.9MM F3.5 STM DUAL FISHEYE", 144.0)];
/// How much of each end of a file is searched for a name. It is in EXIF, in a photo or in a film's
/// thumbnail, or in XMP.
const SEARCHED_BYTES: usize = 512 << 10;
/// Where the discs usually lie, in widths of the picture: from its middle to theirs, and their radius.
const USUAL_OFFSET: f32 = 0.258;
const USUAL_RADIUS: f32 = 0.229;

/// The projection, if the file is as such a lens left it. The right eye is then on the left.
pub fn tag(source: &Source, image: &Image, survey: &mut Survey) -> Option<ProjectionTag> {
    let aspect = Some(image.stored_aspect()).filter(|aspect| (1.3..2.1).contains(aspect))?;
    if image.orientation != Orientation::default() {
        return None;
    }
    let tags = ends_of(source, SEARCHED_BYTES)?.to_ascii_uppercase();
    let (_, degrees) =
        LENSES.iter().find(|(name, _)| position(&tags, name.as_bytes()).is_some())?;

    let measure = |index| Some(discs::find(&survey.thumbnail(index)?.luma, aspect));
    let measured = (0..).map_while(measure).flatten().next();
    let discs = measured.or_else(|| usual_discs(&survey.thumbnail(0)?.luma, aspect))?;

    // Where the sensor cuts a disc off, both keep only as much all round.
    let radius = (discs[0].radius + discs[1].radius) / 2.0;
    let room = discs.map(|it| it.middle.min(vec2(aspect, 1.0) - it.middle).min_element());
    let kept = radius.min(room[0]).min(room[1]);
    let scale = vec2(aspect.recip(), 1.0);
    Some(ProjectionTag {
        claim: Some(SphericalMapping::fisheye(degrees * kept / radius)?).into(),
        found_in: "the name of its lens",
        lenses: Some(Lenses::Discs {
            middles: discs.map(|it| it.middle * scale),
            size: 2.0 * kept * scale,
        }),
    })
}

/// For a scene that is too dark to show the rims. No camera writes 2:1, but every converter does.
fn usual_discs(picture: &Gray, aspect: f32) -> Option<[Disc; 2]> {
    let mut corners = [0.02, 0.5, 0.98].into_iter().flat_map(|x| [vec2(x, 0.04), vec2(x, 0.96)]);
    let is_black_around = corners.all(|it| picture.sample(it) <= BLACK);
    let disc = |side: f32| Disc {
        middle: vec2((0.5 + side * USUAL_OFFSET) * aspect, 0.5),
        radius: USUAL_RADIUS * aspect,
    };
    (is_black_around && !is_near(aspect, 2.0)).then(|| [-1.0, 1.0].map(disc))
}
