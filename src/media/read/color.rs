//! What a track says of its colours beyond their code points: an ICC profile, or Dolby Vision.

use ffmpeg_next::codec::Id;
use ffmpeg_next::frame::side_data::Type as OnFrame;
use ffmpeg_next::{Stream, color, ffi, frame};

use super::Request;
use super::decoder::Decoder;
use crate::media::image::Profile;
use crate::media::raw;

/// A series of these is a series of photos. Any other film goes by its code points.
const PHOTO_CODECS: [Id; 5] = [Id::MJPEG, Id::PNG, Id::APNG, Id::TIFF, Id::WEBP];

/// The profile that the pictures have to be converted by, if any.
pub fn profile(
    request: &Request,
    decoder: &Decoder,
    first: &frame::Video,
    still: bool,
) -> Option<Profile> {
    let is_photo = still || decoder.id.among(&PHOTO_CODECS) != Id::None;
    // A depth map's values are not colours.
    if !is_photo || request.depth.is_some() {
        return None;
    }
    let own = first.side_data(OnFrame::IccProfile);
    let icc =
        own.as_ref().map(|it| it.data()).or(request.source.profile.as_ref().map(AsRef::as_ref));
    Profile::new(icc?, first.format()).unwrap_or_else(|fault| {
        let warning = format!("its colour profile {fault}, so colours may be off");
        request.warnings.add(&request.source, warning);
        None
    })
}

/// The profile of Dolby Vision whose pictures are not Y'CbCr, though their stream does not say so.
pub fn dolby_vision_alone(stream: &Stream, first: &frame::Video) -> Option<u8> {
    match raw::side_data(stream, ffi::AVPacketSideDataType::AV_PKT_DATA_DOVI_CONF) {
        // The last says which other standard the pictures meet, if any.
        Some(&[_, _, profile, _, _, _, _, also_meets, ..]) => {
            (profile == 5 || (matches!(profile, 10 | 20) && also_meets == 0)).then_some(profile)
        }
        // A bare stream has no such record, but the other profiles name their matrix.
        _ => {
            let is_dolby_vision = first.side_data(OnFrame::DOVI_RPU_BUFFER).is_some();
            (is_dolby_vision && first.color_space() == color::Space::Unspecified).then_some(5)
        }
    }
}
