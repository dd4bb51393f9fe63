//! Which shapes an eye is likely to have.

use std::ops::Range;

use glam::UVec2;

use crate::frame::SphericalMapping;
use crate::media::image::Image;
use crate::stereo::Layout;

/// Each full-resolution layout that has a squeezed form, with that form.
const SQUEEZED: [(Layout, Layout); 3] = [
    (Layout::Sbs, Layout::HalfSbs),
    (Layout::Tb, Layout::HalfTb),
    (Layout::ColorDepth, Layout::HalfColorDepth),
];

/// The usual shapes of a picture, each with how rare it is. Rarity here is a natural logarithm of
/// the odds against, by judgement.
const USUAL_ASPECTS: [(f32, f32); 13] = [
    (16.0 / 9.0, 0.0),
    (1.85, 0.5),
    (2.35, 0.5),
    (2.4, 0.5),
    (4.0 / 3.0, 0.5),
    (3.0 / 2.0, 0.7),
    (1.0, 0.7),
    (9.0 / 16.0, 0.7),
    (3.0 / 4.0, 1.2),
    (2.0, 1.2),
    (2.0 / 3.0, 2.0),
    (5.0 / 4.0, 1.5),
    (4.0 / 5.0, 1.5),
];
/// Eyes are squeezed to fit a television's frame, which seldom has an odd size, is square, upright
/// or 3:2, or holds a photo.
const RARITY_OF_ODD_SIZE: f32 = 1.0;
const RARITY_OF_ODD_CROP: f32 = 2.0;
const RARITY_OF_CAMERA_SHAPE: f32 = 1.5;
const RARITY_OF_PHOTO: f32 = 2.5;
/// A scan of a stereo card has any shape from 3:2 to a little over 2:1, and is never squeezed.
const CARD_ASPECTS: Range<f32> = 1.4..2.25;
const RARITY_OF_SQUEEZED_CARD: f32 = 5.0;

/// The squeezed form of a layout that has one.
pub fn squeezed(layout: Layout) -> Option<Layout> {
    SQUEEZED.iter().find(|(full, _)| *full == layout).map(|(_, half)| *half)
}

/// The layout at full resolution, and whether `layout` is its squeezed form.
pub fn unsqueezed(layout: Layout) -> (Layout, bool) {
    SQUEEZED.iter().find(|(_, half)| *half == layout).map_or((layout, false), |it| (it.0, true))
}

/// The axis along which the eyes follow each other: 0 for x and 1 for y.
pub fn axis(layout: Layout) -> usize {
    usize::from(matches!(unsqueezed(layout).0, Layout::Tb | Layout::Rows | Layout::FramePacked))
}

/// The width to height at which a spherical picture has as many pixels to a degree each way.
pub fn eye_aspect_of(mapping: SphericalMapping) -> f32 {
    mapping.field_of_view().x / mapping.field_of_view().y
}

/// A whole picture's size, its width to height, and one pixel's.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub size: UVec2,
    pub aspect: f32,
    pixel_aspect: f32,
}

impl Shape {
    pub fn of(image: &Image, upright: bool) -> Self {
        let turn =
            |aspect: f32| if upright && image.is_sideways() { aspect.recip() } else { aspect };
        Self {
            size: if upright { image.orientation.upright_size(image.size()) } else { image.size() },
            aspect: turn(image.stored_aspect()),
            pixel_aspect: turn(image.pixel_aspect),
        }
    }

    /// The aspect without the doubling that some files put in their pixels' shape: Matroska with
    /// a display size meant for the whole frame, and squeezed video that says it is squeezed.
    pub fn undoubled(self, axis: usize) -> f32 {
        match axis {
            0 if self.pixel_aspect >= 1.7 => self.aspect / 2.0,
            1 if self.pixel_aspect <= 0.72 => self.aspect * 2.0,
            _ => self.aspect,
        }
    }

    /// One eye's aspect if the pair is at full resolution, and if it is squeezed.
    pub fn eye_aspects(self, axis: usize) -> [f32; 2] {
        let whole = self.undoubled(axis);
        [if axis == 0 { whole / 2.0 } else { whole * 2.0 }, whole]
    }

    /// The logarithm of the odds that a pair of this shape is squeezed.
    pub fn odds_of_squeeze(self, axis: usize, is_photo: bool) -> f32 {
        let [full, half] = self.eye_aspects(axis);
        // A photo of a television's picture is a screenshot, which has its shape to the pixel.
        let slack = if is_photo { 1.0 / self.size.y as f32 } else { 0.02 };
        let is_television = (half - 16.0 / 9.0).abs() < slack;
        let is_card = is_photo && axis == 0 && !is_television && CARD_ASPECTS.contains(&half);
        let is_odd_size = !is_television && !is_usual_width(self.size.x);
        let against = [
            (is_odd_size, RARITY_OF_ODD_SIZE),
            (is_odd_size && half > 2.1, RARITY_OF_ODD_CROP),
            (half < 1.2 || (half - 1.5).abs() < 0.02, RARITY_OF_CAMERA_SHAPE),
            (!is_television && is_photo, RARITY_OF_PHOTO),
            (is_card, RARITY_OF_SQUEEZED_CARD),
            // Headset video is larger than any video at 2:1 that is made for a screen.
            (half == 2.0 && self.size.x > 2048, RARITY_OF_ODD_CROP),
        ];
        let against: f32 = against.iter().filter(|(holds, _)| *holds).map(|(_, it)| it).sum();
        rarity(full) - rarity(half) - against
    }

    /// The layout of a picture whose shape hardly any flat video has.
    pub fn suggested_layout(self) -> Option<Layout> {
        let is_near = |aspect: f32| (self.aspect / aspect - 1.0).abs() < 0.005;
        if matches!(self.size.to_array(), [1920, 2205] | [1280, 1470]) {
            Some(Layout::FramePacked)
        } else if is_near(8.0 / 3.0) || (2.9..5.0).contains(&self.aspect) {
            Some(Layout::Sbs)
        } else {
            is_near(8.0 / 9.0).then_some(Layout::Tb)
        }
    }
}

fn rarity(aspect: f32) -> f32 {
    let usual = USUAL_ASPECTS.iter().find(|(usual, _)| (aspect / usual - 1.0).abs() < 0.016);
    usual.map_or(
        match aspect {
            1.2..2.45 => 2.6,
            0.55..2.8 => 5.0,
            _ => 8.0 + aspect.ln().abs(),
        },
        |(_, rarity)| *rarity,
    )
}

/// Whether video is commonly this wide, give or take a cropped edge.
fn is_usual_width(width: u32) -> bool {
    let usual = [320, 480, 640, 720, 854, 960, 1024, 1280, 1440, 1920, 2048, 2560, 3840, 4096];
    usual.iter().any(|usual| (usual - usual / 100..=*usual).contains(&width))
}
