//! JPEG photos with two eyes: MPO, and Google's VR photos, whose right eye is in XMP.

use super::parts::{Photo, SECOND_EYE_MISSING, embedded};
use super::tags::PNG_SIGNATURE;
use super::xmp::Xmp;
use super::{jpeg, maker_note, mpo};
use crate::media::error::{DAMAGED, Warnings};
use crate::media::input::Source;

const G_IMAGE: &str = "http://ns.google.com/photos/1.0/image/";
const G_PANO: &str = "http://ns.google.com/photos/1.0/panorama/";

/// Each eye without the previews and gain maps that would be read as further frames. It is `None`
/// for what may be a stream of JPEGs.
pub fn open(source: &Source, file: &[u8], warnings: &Warnings) -> Option<Photo> {
    let picture = |jpeg: &[u8]| {
        // Without the start of a scan there is nothing to decode.
        if !jpeg.starts_with(&jpeg::START) || jpeg::end_of(jpeg, jpeg::START_OF_SCAN)? >= jpeg.len()
        {
            return None;
        }
        let length = jpeg::end_of(jpeg, jpeg::END_OF_IMAGE).unwrap_or_else(|| {
            warnings.add(source, DAMAGED);
            jpeg.len()
        });
        Some(embedded(source, jpeg[..length].to_vec(), "jpeg_pipe"))
    };
    let views = mpo::views(file).unwrap_or_default();
    if let [left, right, ..] = views[..] {
        let eyes = [left, right].map(|start| file.get(start..).unwrap_or_default());
        if let [Some(left), Some(right)] = eyes.map(picture) {
            let offset = eyes.into_iter().rev().find_map(maker_note::offset);
            let reason = "the MPO index lists a photo for each eye";
            return Some(Photo::pair([left, right], reason, offset));
        }
        warnings.add(source, SECOND_EYE_MISSING);
    }
    let name = source.file_name().to_string_lossy().to_lowercase();
    let xmp = Xmp::in_jpeg(file).unwrap_or_default();
    // A portrait photo keeps its unblurred picture in the same property, but is no panorama.
    let has_eye = xmp.has_namespace(G_IMAGE) && xmp.has_namespace(G_PANO);
    if has_eye || name.ends_with(".vr.jpg") {
        let right =
            xmp.data(G_IMAGE, "Data").and_then(|bytes| match bytes.starts_with(PNG_SIGNATURE) {
                true => Some(embedded(source, bytes, "png_pipe")),
                false => picture(&bytes),
            });
        match (picture(file), right) {
            (Some(left), Some(right)) => {
                return Some(Photo::pair([left, right], "its XMP holds the right eye", None));
            }
            _ => warnings.add(source, SECOND_EYE_MISSING),
        }
    }
    let is_named_photo =
        [".jpg", ".jpeg", ".jpe", ".jps", ".mpo"].iter().any(|it| name.ends_with(it));
    (is_named_photo || !views.is_empty()).then(|| picture(file).map(Photo::flat))?
}
