//! One rendered picture to a file, tagged with its layout and projection.

use std::io::Write;
use std::path::Path;

use glam::UVec2;
use image::codecs::{jpeg::JpegEncoder, png::PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::encoding::check_length;
use super::{Encoding, mpo, tags, tiff};
use crate::media::error::Cause;
use crate::media::photo::exif::{EXIF_SIGNATURE, Exif};
use crate::media::photo::tiff::{RATIONAL, UNDEFINED, Value};
use crate::media::photo::{JPS_SIGNATURE, PNG_SIGNATURE, XMP_SIGNATURE, jpeg};
use crate::media::{AtomicFile, Error};
use crate::stereo::Mode;

/// A PNG's `IHDR` chunk, which has to come first.
const PNG_HEADER_BYTES: usize = 25;
/// Its length, no separation, the right eye first, side by side, stereo, and an empty comment.
const JPS_DESCRIPTOR: [u8; 8] = [0, 4, 0, 0, 2, 1, 0, 0];

named_enum! {
    /// A kind of file that holds one picture. Its name is its extension.
    #[doc(alias = "photo", alias = "screenshot")]
    pub enum StillFormat {
        /// PNG, in any mode.
        #[default]
        Png = "png",
        /// JPEG, in any mode.
        Jpeg = "jpg",
        /// A side-by-side JPEG with the right eye first.
        Jps = "jps",
        /// A side-by-side PNG with the right eye first.
        Pns = "pns",
        /// A JPEG for each eye, as stereo cameras write them.
        #[doc(alias = "Multi-Picture Format")]
        Mpo = "mpo",
        /// TIFF, compressed without loss, in any mode.
        Tiff = "tif",
    }
}

impl StillFormat {
    /// The format that a path's extension names, in any case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "jpeg" => Some(Self::Jpeg),
            "tiff" => Some(Self::Tiff),
            other => other.parse().ok(),
        }
    }

    /// Whether it takes only [`Mode::Sbs`], and puts the eyes in an order of its own.
    pub fn is_pair(self) -> bool {
        matches!(self, Self::Jps | Self::Pns | Self::Mpo)
    }

    /// Whether [`Encoding::with_jpeg_quality`] counts.
    pub fn is_jpeg(self) -> bool {
        matches!(self, Self::Jpeg | Self::Jps | Self::Mpo)
    }

    /// Saves tightly packed sRGB RGBA8, top row first, through an [`AtomicFile`]. Of `encoding`,
    /// only what describes the picture counts, and the JPEG quality.
    ///
    /// ```no_run
    /// use wheatstone::media::{Encoding, StillFormat};
    /// use wheatstone::{glam::uvec2, stereo::Mode};
    ///
    /// let encoding = Encoding::new(uvec2(128, 36), 1.0).with_mode(Mode::Sbs);
    /// StillFormat::Mpo.save("grey.mpo", [128; 128 * 36 * 4], &encoding)?;
    /// # Ok::<(), wheatstone::media::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the picture has the wrong length or a mode that the format cannot hold, or writing fails.
    pub fn save(
        self,
        path: impl AsRef<Path>,
        rgba: impl AsRef<[u8]>,
        encoding: &Encoding,
    ) -> Result<(), Error> {
        let save = || -> Result<(), Cause> {
            let bytes = self.encode(rgba.as_ref(), encoding)?;
            let output = AtomicFile::create(&path)?;
            output.file().write_all(&bytes)?;
            Ok(output.commit()?)
        };
        save().map_err(|cause| Error::new(path.as_ref().display(), cause))
    }

    fn encode(self, rgba: &[u8], encoding: &Encoding) -> Result<Vec<u8>, Cause> {
        let (size, width) = (encoding.size, encoding.size.x as usize);
        check_length(rgba, size)?;
        let is_pair = encoding.mode == Mode::Sbs && width % 2 == 0;
        if encoding.mode == Mode::Alternate || (self.is_pair() && !is_pair) {
            let (mode, width) = (encoding.mode, size.x);
            return Err(format!(".{self} cannot hold the mode {mode} at a width of {width}").into());
        }
        let mut rgb: Vec<_> = rgba.as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        let is_right_first =
            if self.is_pair() { self != Self::Mpo } else { encoding.is_right_first() };
        if is_right_first != encoding.is_right_first() {
            rgb.chunks_mut(width).for_each(|row| row.rotate_left(width / 2));
        }
        let encoding = &encoding.clone().with_swapped_eyes(is_right_first);
        let comment = tags::comment(encoding);
        let mut exif = encoding.provenance.exif();
        if !exif.is_empty() || self == Self::Mpo {
            let picture_size = if self == Self::Mpo { Mode::Sbs.eye_size(size) } else { size };
            complete(&mut exif, self.is_jpeg().then_some(picture_size));
        }
        let exif_segment = || jpeg::segment(jpeg::APP1, &[EXIF_SIGNATURE, &exif.to_bytes()]);
        let xmp = encoding.equirect(true).map(|it| it.xmp(stored_eye_size(encoding)));
        let xmp_segment =
            xmp.iter().map(|it| jpeg::segment(jpeg::APP1, &[XMP_SIGNATURE, it.as_bytes()]));
        match self {
            Self::Png | Self::Pns => png(&rgb, encoding, &exif, &comment, xmp.as_deref()),
            Self::Tiff => tiff::file(&rgb, size, exif, &comment, xmp.as_deref()),
            Self::Jpeg | Self::Jps => {
                // It makes other programs take the file for a JPS, so a plain JPEG goes without.
                let descriptor = (self == Self::Jps)
                    .then(|| jpeg::segment(jpeg::APP3, &[JPS_SIGNATURE, &JPS_DESCRIPTOR]));
                let comment = jpeg::segment(jpeg::COMMENT, &[comment.as_bytes()]);
                let segments: Vec<_> = xmp_segment.chain(descriptor).chain([comment]).collect();
                let (mut start, rest) = compress(&rgb, size, encoding.jpeg_quality)?;
                // EXIF and JFIF both have to come first.
                if !exif.is_empty() {
                    start = [&jpeg::START[..2], &exif_segment()].concat();
                }
                Ok([start, segments.concat(), rest].concat())
            }
            Self::Mpo => {
                let (eye_size, xmp) =
                    (Mode::Sbs.eye_size(size), xmp_segment.collect::<Vec<_>>().concat());
                let eye = |index| {
                    let rows: Vec<_> = rgb.chunks(width / 2).skip(index).step_by(2).collect();
                    let parts = compress(&rows.concat(), eye_size, encoding.jpeg_quality);
                    parts.map(|(_, rest)| [&xmp[..], &rest].concat())
                };
                Ok(mpo::join([&eye(0)?, &eye(1)?], &exif_segment()))
            }
        }
    }
}

/// Adds the fields that EXIF demands: its version and sRGB, and more for a JPEG of `jpeg_size`.
fn complete(exif: &mut Exif, jpeg_size: Option<UVec2>) {
    exif.shot.extend([(0x9000, Value::bytes(UNDEFINED, b"0232")), (0xa001, Value::shorts(&[1]))]);
    let Some(size) = jpeg_size else { return };
    // 72 dots an inch, and centred chroma.
    exif.main.extend([
        (0x011a, Value::fractions(RATIONAL, &[[72, 1]])),
        (0x011b, Value::fractions(RATIONAL, &[[72, 1]])),
        (0x0128, Value::shorts(&[2])),
        (0x0213, Value::shorts(&[1])),
    ]);
    // Y'CbCr, FlashPix's version, and the size.
    exif.shot.extend([
        (0x9101, Value::bytes(UNDEFINED, &[1, 2, 3, 0])),
        (0xa000, Value::bytes(UNDEFINED, b"0100")),
        (0xa002, Value::longs(&[size.x])),
        (0xa003, Value::longs(&[size.y])),
    ]);
}

fn stored_eye_size(encoding: &Encoding) -> UVec2 {
    let unsqueezed = match encoding.mode {
        Mode::HalfSbs => Mode::Sbs,
        Mode::HalfTb => Mode::Tb,
        other => other,
    };
    unsqueezed.eye_size(encoding.size)
}

/// A JPEG in two parts: up to the end of its JFIF segment, and the rest.
fn compress(rgb: &[[u8; 3]], size: UVec2, quality: u8) -> Result<(Vec<u8>, Vec<u8>), Cause> {
    let mut file = Vec::new();
    let encoder = JpegEncoder::new_with_quality(&mut file, quality);
    encoder.write_image(rgb.as_flattened(), size.x, size.y, ExtendedColorType::Rgb8)?;
    let rest = file.split_off(jpeg::end_of(&file, jpeg::APP0).unwrap_or(2));
    Ok((file, rest))
}

fn png(
    rgb: &[[u8; 3]],
    encoding: &Encoding,
    exif: &Exif,
    comment: &str,
    xmp: Option<&str>,
) -> Result<Vec<u8>, Cause> {
    let chunk = |parts: &[&[u8]]| {
        let bytes = parts.concat();
        let (length, checksum) = (bytes.len() as u32 - 4, crc32fast::hash(&bytes));
        [&length.to_be_bytes(), &bytes[..], &checksum.to_be_bytes()].concat()
    };
    let mut chunks = chunk(&[b"tEXt", b"Comment\0", comment.as_bytes()]);
    // At other widths, `sTER` would say that there is padding between the eyes.
    if encoding.mode == Mode::Sbs && encoding.size.x.is_multiple_of(16) {
        chunks.extend(chunk(&[b"sTER", &[u8::from(!encoding.is_right_first())]]));
    }
    if !exif.is_empty() {
        chunks.extend(chunk(&[b"eXIf", &exif.to_bytes()]));
    }
    if let Some(xmp) = xmp {
        chunks.extend(chunk(&[b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0", xmp.as_bytes()]));
    }
    let (mut file, UVec2 { x, y }) = (Vec::new(), encoding.size);
    PngEncoder::new(&mut file).write_image(rgb.as_flattened(), x, y, ExtendedColorType::Rgb8)?;
    let at = PNG_SIGNATURE.len() + PNG_HEADER_BYTES;
    file.splice(at..at, chunks);
    Ok(file)
}
