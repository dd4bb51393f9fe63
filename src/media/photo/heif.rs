//! HEIF photos (ISO/IEC 23008-12), among them Apple's spatial photos.
//!
//! libheif decodes the pictures. The versions that distributions ship do not say which two are a
//! stereo pair, so that is read here.

use super::bytes::take;
use super::libheif;
use super::parts::{Photo, SECOND_EYE_MISSING, decoded};
use crate::frame::{Primaries, Transfer};
use crate::media::boxes::{FourCc, boxes, find};
use crate::media::error::{Cause, Warnings};
use crate::media::input::{Source, StoredAs};

/// The largest `meta` box that is searched. A photo of a hundred tiles has some 10 KiB.
const MAX_META_BYTES: usize = 1 << 20;
/// Apple's property for the disparity adjustment, in ten-thousandths of the width.
const DISPARITY_UUID: [u8; 16] = 0xde225085_36cb_4365_8743_2f8705e7c78a_u128.to_be_bytes();

/// Whether it starts as a still HEIF file does. FFmpeg reads AVIF and image sequences.
pub fn is_heif(start: &[u8]) -> bool {
    let brands = find(start, &[b"ftyp"]).unwrap_or_default().as_chunks::<4>().0;
    matches!(brands.first(), Some(b"heic" | b"heix" | b"heim" | b"heis" | b"mif1"))
        && !brands.contains(b"avif")
}

pub fn open(source: &Source, file: &[u8], warnings: &Warnings) -> Result<Photo, Cause> {
    let meta = Meta::of(file).ok_or("it is a HEIF file with no whole index of up to 1 MiB")?;
    let picture = |file: &[u8], item: u32| -> Result<_, Cause> {
        // Of alternatives, such as a picture with and without a gain map, take the first that works.
        let mut results = meta.alternatives(item).into_iter().map(|item| {
            let libheif::Pixels { bytes, size, pixel_format } = libheif::decode(file, item)?;
            Ok(decoded(source, bytes, size, pixel_format, meta.stored_as(item)))
        });
        let first = results.next().unwrap_or_else(|| Err("it lists no picture".into()));
        first.or_else(|cause: Cause| results.find_map(Result::ok).ok_or(cause))
    };
    let primary = || picture(file, meta.primary().ok_or("it names no primary picture")?);
    let Some((group, eyes)) = meta.stereo_pair() else { return primary().map(Photo::flat) };
    let shown = meta.with_items_shown(file, eyes);
    match rayon::join(|| picture(&shown, eyes[0]), || picture(&shown, eyes[1])) {
        (Ok(left), Ok(right)) => {
            let offset = [group, eyes[0], eyes[1]].into_iter().find_map(|it| meta.offset(it));
            Ok(Photo::pair([left, right], "its HEIF stereo group lists both eyes", offset))
        }
        _ => {
            let flat = Photo::flat(primary()?);
            warnings.add(source, SECOND_EYE_MISSING);
            Ok(flat)
        }
    }
}

/// The depth map that goes with the primary picture, if there is one.
pub fn depth_map(file: &[u8]) -> Result<Option<libheif::Pixels>, Cause> {
    match Meta::of(file).and_then(|meta| meta.primary()) {
        Some(primary) => libheif::decode_depth(file, primary),
        None => Ok(None),
    }
}

/// The ICC profile of the primary picture, of a HEIF or an AVIF file.
pub fn profile(file: &[u8]) -> Option<&[u8]> {
    let meta = Meta::of(file)?;
    let mut colors = meta.properties(meta.primary()?)?;
    colors.retain(|(kind, _)| kind == b"colr");
    // A grid may leave its colour to its tiles.
    if colors.is_empty() {
        colors.extend(boxes(find(meta.0, &[b"iprp", b"ipco"])?).find(|(kind, _)| kind == b"colr"));
    }
    colors.iter().find_map(|(_, body)| body.strip_prefix(b"prof").or(body.strip_prefix(b"rICC")))
}

/// The children of the `meta` box.
struct Meta<'a>(&'a [u8]);

impl<'a> Meta<'a> {
    fn of(file: &'a [u8]) -> Option<Self> {
        find(file, &[b"meta"]).filter(|meta| meta.len() <= MAX_META_BYTES)?.get(4..).map(Self)
    }

    fn primary(&self) -> Option<u32> {
        let mut body = find(self.0, &[b"pitm"])?;
        let version = take(&mut body, 4)? >> 24;
        take(&mut body, if version == 0 { 2 } else { 4 })
    }

    /// The id and the first few members of each entity group of a type.
    fn groups(&self, wanted: &'a FourCc) -> impl Iterator<Item = (u32, Vec<u32>)> {
        let all = boxes(find(self.0, &[b"grpl"]).unwrap_or_default());
        all.filter(move |(kind, _)| kind == wanted).filter_map(|(_, body)| {
            let mut body = body.get(4..)?;
            let (id, count) = (take(&mut body, 4)?, take(&mut body, 4)?);
            Some((id, (0..count.min(4)).map_while(|_| take(&mut body, 4)).collect()))
        })
    }

    /// The group's id, and its left and right eyes.
    fn stereo_pair(&self) -> Option<(u32, [u32; 2])> {
        self.groups(b"ster").find_map(|(id, eyes)| Some((id, eyes.try_into().ok()?)))
    }

    fn alternatives(&self, entity: u32) -> Vec<u32> {
        self.groups(b"altr").find(|(id, _)| *id == entity).map_or(vec![entity], |(_, all)| all)
    }

    /// A copy of the file in which the eyes are not hidden, as libheif refuses hidden items.
    fn with_items_shown(&self, file: &[u8], eyes: [u32; 2]) -> Vec<u8> {
        let (mut copy, wanted) = (file.to_vec(), eyes.map(|eye| self.alternatives(eye)).concat());
        let list = find(self.0, &[b"iinf"]).unwrap_or_default();
        let entries = list.get(if list.first() == Some(&0) { 6 } else { 8 }..).unwrap_or_default();
        for (_, entry) in boxes(entries) {
            let [version, _, _, _, ref rest @ ..] = *entry else { continue };
            let id = take(&mut &*rest, if version < 3 { 2 } else { 4 });
            if id.is_some_and(|id| wanted.contains(&id)) {
                copy[entry.as_ptr().addr() - file.as_ptr().addr() + 3] &= !1;
            }
        }
        copy
    }

    /// The properties that `ipma` gives an item or a group.
    fn properties(&self, entity: u32) -> Option<Vec<(FourCc, &'a [u8])>> {
        let all: Vec<_> = boxes(find(self.0, &[b"iprp", b"ipco"])?).collect();
        let mut table = find(self.0, &[b"iprp", b"ipma"])?;
        let (head, count) = (take(&mut table, 4)?, take(&mut table, 4)?);
        let id_bytes = if head >> 24 == 0 { 2 } else { 4 };
        // An index's top bit says whether the property is essential.
        let (index_bytes, mask) = if head & 1 == 0 { (1, 0x7f) } else { (2, 0x7fff) };
        for _ in 0..count {
            let (id, length) = (take(&mut table, id_bytes)?, take(&mut table, 1)? as usize);
            let mut indices = table.split_off(..length * index_bytes)?;
            if id == entity {
                let indices = std::iter::from_fn(|| take(&mut indices, index_bytes));
                let property = |index: u32| all.get(((index & mask) as usize).checked_sub(1)?);
                return Some(indices.filter_map(property).copied().collect());
            }
        }
        None
    }

    fn offset(&self, entity: u32) -> Option<f32> {
        let mut own = self.properties(entity)?.into_iter().filter(|(kind, _)| kind == b"uuid");
        let mut value = own.find_map(|(_, body)| body.strip_prefix(&DISPARITY_UUID))?;
        Some(take(&mut value, 4)? as i32 as f32 / 10_000.0)
    }

    /// An item's colour, by ITU-T H.273's code points.
    fn stored_as(&self, item: u32) -> StoredAs {
        let mut stored_as = StoredAs::new("heif");
        for (kind, body) in self.properties(item).unwrap_or_default() {
            if let (b"colr", Some(&[0, primaries, 0, transfer, ..])) =
                (&kind, body.strip_prefix(b"nclx"))
            {
                stored_as.primaries = match primaries {
                    9 => Primaries::Bt2020,
                    11 | 12 => Primaries::P3,
                    _ => stored_as.primaries,
                };
                stored_as.transfer = match transfer {
                    16 => Transfer::Pq,
                    18 => Transfer::Hlg,
                    _ => Transfer::Sdr,
                };
            }
        }
        stored_as
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::media::boxes::wrap;

    fn file(eyes: [u16; 2], disparity: i32, is_wide: bool) -> Vec<u8> {
        let words = [0, 7, 2, eyes[0].into(), eyes[1].into()].map(u32::to_be_bytes);
        let properties =
            [wrap(b"pixi", &[]), wrap(b"uuid", &[&DISPARITY_UUID, &disparity.to_be_bytes()])];
        let table: &[u8] = match is_wide {
            true => &[1, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 6, 1, 0, 1, 0, 0, 0, 7, 2, 0, 1, 0x80, 2],
            false => &[0, 0, 0, 0, 0, 0, 0, 2, 0, 6, 1, 1, 0, 7, 2, 1, 0x82],
        };
        let iprp =
            wrap(b"iprp", &[&wrap(b"ipco", &[&properties.concat()]), &wrap(b"ipma", &[table])]);
        let entry = wrap(b"infe", &[&[2, 0, 0, 1], &eyes[1].to_be_bytes()]);
        let grpl = wrap(b"grpl", &[&wrap(b"ster", &[words.as_flattened()])]);
        wrap(b"meta", &[&[0; 4], &wrap(b"iinf", &[&[0, 0, 0, 0, 0, 1], &entry]), &iprp, &grpl])
    }

    proptest! {
        #![proptest_config(crate::media::seeded(256))]

        #[test]
        fn the_pair_and_its_adjustment_are_read_and_damage_stays_inside_the_file(
            eyes: [u16; 2],
            disparity in -10_000..10_000,
            is_wide: bool,
            damage in vec(any::<(usize, u8)>(), 1..4),
        ) {
            let mut file = file(eyes, disparity, is_wide);
            let meta = Meta::of(&file).unwrap();
            prop_assert_eq!(meta.stereo_pair(), Some((7, eyes.map(u32::from))));
            prop_assert_eq!([6, 7].map(|it| meta.offset(it)), [None, Some(disparity as f32 / 1e4)]);

            let length = file.len();
            damage.into_iter().for_each(|(at, byte)| file[at % length] = byte);
            if let Some(meta) = Meta::of(&file) {
                let (group, eyes) = meta.stereo_pair().unwrap_or((7, [1, 2]));
                prop_assert!(meta.offset(group).is_none_or(f32::is_finite));
                let shown = meta.with_items_shown(&file, eyes);
                prop_assert!(shown.iter().zip(&file).all(|(new, old)| new | 1 == old | 1));
            }
        }
    }
}
