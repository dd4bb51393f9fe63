//! Joins two JPEGs into a disparity image of CIPA DC-007, "Multi-Picture Format".

use crate::media::photo::jpeg::{self, APP2};
use crate::media::photo::tiff::{
    self, Directory, HEADER_BYTES, RATIONAL, SIGNED_RATIONAL, UNDEFINED, Value,
};

const UNKNOWN: [[u32; 2]; 1] = [[u32::MAX; 2]];
const DISPARITY: u32 = 0x02_0002;
const REPRESENTATIVE: u32 = 1 << 29;

/// The segment of the picture with this `number`, counted from the left. The first has the index.
fn mp_segment(number: u32, entries: Option<[[u32; 4]; 2]>) -> Vec<u8> {
    let version = (0xb000, Value::bytes(UNDEFINED, b"0100"));
    // Its number, the base viewpoint, the convergence angle and the baseline.
    let mut attributes = Directory::from([
        (0xb101, Value::longs(&[number])),
        (0xb204, Value::longs(&[1])),
        (0xb205, Value::fractions(SIGNED_RATIONAL, &UNKNOWN)),
        (0xb206, Value::fractions(RATIONAL, &UNKNOWN)),
    ]);
    let mut data = tiff::header(HEADER_BYTES);
    if let Some(entries) = entries {
        let table: Vec<_> = entries.as_flattened().iter().flat_map(|it| it.to_be_bytes()).collect();
        let index =
            [version, (0xb001, Value::longs(&[2])), (0xb002, Value::bytes(UNDEFINED, &table))];
        data.extend(tiff::write(&index.into(), data.len(), true));
    } else {
        attributes.extend([version]);
    }
    data.extend(tiff::write(&attributes, data.len(), false));
    jpeg::segment(APP2, &[b"MPF\0", &data])
}

/// Each eye is a JPEG without its start marker and its JFIF segment. Both get the segment `exif`.
pub fn join([left, right]: [&[u8]; 2], exif: &[u8]) -> Vec<u8> {
    let start = [&jpeg::START[..2], exif].concat();
    let second = [&start, &mp_segment(2, None), right].concat();
    let first_length = (start.len() + mp_segment(1, Some([[0; 4]; 2])).len() + left.len()) as u32;
    // Offsets count from the index's TIFF header, after the segment's marker, length and name.
    let base = start.len() as u32 + 8;
    let entries = [
        [REPRESENTATIVE | DISPARITY, first_length, 0, 0],
        [DISPARITY, second.len() as u32, first_length - base, 0],
    ];
    [&start, &mp_segment(1, Some(entries)), left, &second].concat()
}
