//! The items of a HEIF or AVIF file that are not pictures (ISO/IEC 14496-12, section 8.11).

use super::bytes::take;
use crate::media::boxes::{boxes, find};

/// The most that is read of an item, and the most pieces that all items may be in.
const MAX_ITEM_BYTES: usize = 1 << 20;
const MAX_EXTENTS: u32 = 100_000;

/// The first EXIF item, from its TIFF header on.
pub fn exif(file: &[u8]) -> Option<Vec<u8>> {
    let meta = find(file, &[b"meta"])?.get(4..)?;
    let list = find(meta, &[b"iinf"])?;
    let id = boxes(list.get(if *list.first()? == 0 { 6 } else { 8 }..)?).find_map(
        |(_, mut entry)| {
            let version = take(&mut entry, 4)? >> 24;
            let id = take(&mut entry, if version < 3 { 2 } else { 4 })?;
            (entry.get(2..6)? == b"Exif").then_some(id)
        },
    )?;
    let mut item = &contents(file, meta, id)?[..];
    let header_offset = take(&mut item, 4)? as usize;
    item.get(header_offset..).map(Vec::from)
}

/// Joins the pieces that the `iloc` box lists for an item.
fn contents(file: &[u8], meta: &[u8], wanted: u32) -> Option<Vec<u8>> {
    let mut table = find(meta, &[b"iloc"])?;
    // A photo is under 4 GiB, so the low half of a wide number is all of it.
    let mut next = |bytes: u32| take(&mut table, bytes as usize);
    let (version, widths) = (next(4)? >> 24, next(2)?);
    let [offset_bytes, length_bytes, base_bytes, index_bytes] =
        [12, 8, 4, 0].map(|at| widths >> at & 15);
    let (id_bytes, mut budget) = (if version < 2 { 2 } else { 4 }, MAX_EXTENTS);
    for _ in 0..next(id_bytes)? {
        let id = next(id_bytes)?;
        let is_in_meta = version > 0 && next(2)? & 15 == 1;
        let (_other_file, base, extents) = (next(2)?, next(base_bytes)? as usize, next(2)?);
        budget = budget.checked_sub(extents)?;
        let mut item = Vec::new();
        for _ in 0..extents {
            next(if version > 0 { index_bytes } else { 0 })?;
            let (offset, length) = (next(offset_bytes)? as usize, next(length_bytes)? as usize);
            if id == wanted && item.len() + length <= MAX_ITEM_BYTES {
                let store = if is_in_meta { find(meta, &[b"idat"])? } else { file };
                item.extend(store.get(base + offset..)?.get(..length)?);
            }
        }
        if id == wanted {
            return Some(item);
        }
    }
    None
}
