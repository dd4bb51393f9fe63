//! All that a track's tags say of its pictures, from whichever place holds each.

use ffmpeg_next::codec::Id;
use ffmpeg_next::frame;

use super::crop::Crop;
use super::decoder::Decoder;
use super::header::{AppleEyes, Header};
use super::{ProjectionTag, Request, StereoTag, color, spherical, tags};
use crate::frame::Orientation;
use crate::media::image::Profile;
use crate::media::layout;
use crate::media::photo::PhotoTags;
use crate::stereo::Layout;

pub struct Metadata {
    pub crop: Option<Crop>,
    pub orientation: Orientation,
    pub peak_nits: Option<f32>,
    pub profile: Option<Profile>,
    pub stereo: Option<StereoTag>,
    pub apple_eyes: AppleEyes,
    pub projection: Option<ProjectionTag>,
    /// Whether a frame that is flagged as interlaced really has two fields.
    pub has_fields: bool,
}

impl Metadata {
    /// Some tags come with the `first` frame alone.
    pub fn read(request: &Request, decoder: &Decoder, first: &frame::Video, still: bool) -> Self {
        let (source, context, stream) =
            (&request.source, &decoder.demuxer.context, decoder.stream());
        let photo = if still { PhotoTags::of(source) } else { PhotoTags::default() };
        let header = Header::read(source, context, stream.index()).unwrap_or_default();
        let v1 = spherical::version_1(&stream, &header);
        let stereo = tags::of_photo(&photo, first)
            .or_else(|| tags::stereo(context, &stream, first, &header, v1.as_ref()));

        if let Some(profile) = color::dolby_vision_alone(&stream, first) {
            let cause = format!("Dolby Vision profile {profile} is not supported");
            request.warnings.add(source, cause + ", so colours are off, towards green and purple");
        }

        let named = || layout::from_name(source.file_name()).map(|named| named.claim);
        let claim = stereo.map_or_else(named, |tag| tag.claim);
        let has_eyes_in_rows = request.layout.or(claim.map(|it| it.layout)) == Some(Layout::Rows);
        // FFmpeg also flags a PNG that loads in passes as interlaced.
        let is_png = decoder.id.is(Id::PNG) || decoder.id.is(Id::APNG);
        Self {
            crop: header.crop,
            orientation: tags::orientation(&stream, first)
                .or(photo.orientation.map(tags::from_exif))
                .unwrap_or_default(),
            peak_nits: tags::peak_nits(&stream, first),
            profile: color::profile(request, decoder, first, still),
            stereo,
            apple_eyes: header.apple_eyes,
            projection: spherical::of_video(&stream, &header, v1.as_ref()),
            has_fields: !still && !has_eyes_in_rows && !is_png,
        }
    }
}
