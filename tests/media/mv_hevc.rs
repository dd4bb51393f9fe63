//! Writes MV-HEVC, which no encoder at hand does. Each picture is one block of raw samples, so the
//! stream is little but the headers of ITU-T H.265, annexes F and G.

pub const SIDE: u32 = 32;

/// The Main profile, for progressive frames, at level 1.
const PROFILE: &str = "00 0 00001 0x60000000 1001 0x00000000000 0x1e";

/// Two layers in two layer sets. After the padding of ones comes the extension, in which the
/// layers are views 0 and 1, the second may depend on the first, and both are 32x32 in 8-bit 4:2:0.
const VIDEO_PARAMETERS: [&str; 3] = [
    "0000 1 1 000001 000 1 0xffff",
    PROFILE,
    "1 e1 e0 e0 000001 e1 1 1 0 1 11111 \
     0x1e 0 0x4000 000 0 1 0001 0 1 1 0 0 0 e1 e0 00 1 1 e0 0x0020 0x0020 1 01 0000 0000 0 \
     1 0 0 e1 e1 e0 e0 e0 1 10 e0 0 0",
];
/// Blocks of 32x32 only, which may be raw and are then not filtered.
const SEQUENCE_PARAMETERS: [&str; 3] = [
    "0000 000 1",
    PROFILE,
    "e0 e1 e32 e32 0 e0 e0 e0 1 e1 e0 e0 e2 e0 e0 e3 e0 e0 0 0 0 1 0111 0111 e2 e0 1 e0 0 0 0 0 0",
];
/// Every tool is off.
const PICTURE_PARAMETERS: &str = "e0 e0 0 0 000 0 0 e0 e0 e0 0 0 0 e0 e0 0000000000 e0 0 0";

/// The arithmetic code for "one partition, raw", and that for "the slice ends".
const RAW_BLOCK: [u8; 2] = [0x86, 0x80];
const END_OF_SLICE: [u8; 2] = [0xfe, 0x80];

/// `frames` grey pictures in each view, from `luma(frame, view, x)`.
pub fn stream(left_view: u8, frames: u8, luma: impl Fn(u8, u8, u32) -> u8) -> Vec<u8> {
    let right_view = 1 - left_view;
    let display = bits(&[&format!("e31 0 e0 e{left_view} e{right_view} 000000 0 0 0")]);
    let mut stream = Vec::new();
    for frame in 0..frames {
        stream.extend(unit(32, 0, &bits(&VIDEO_PARAMETERS)));
        stream.extend(unit(33, 0, &bits(&SEQUENCE_PARAMETERS)));
        stream.extend(unit(34, 0, &bits(&[PICTURE_PARAMETERS])));
        // The message on 3D reference displays says which view is for which eye.
        stream.extend(unit(39, 0, &[&[176, display.len() as u8], &display[..], &[0x80]].concat()));
        for view in 0..2 {
            // An intra slice. The second view's adds a picture count, and uses no other layer.
            let header = bits(&["1 0 e0 e2", if view == 1 { "0000 0" } else { "" }, "e0"]);
            let row = Vec::from_iter((0..SIDE).map(|x| luma(frame, view, x)));
            let (rows, chroma) = (row.repeat(SIDE as usize), [128; (SIDE * SIDE / 2) as usize]);
            let slice = [&header[..], &RAW_BLOCK, &rows, &chroma, &END_OF_SLICE].concat();
            stream.extend(unit(20, view, &slice));
        }
    }
    stream
}

/// Packs fields that are binary, hexadecimal, or after `e` Exp-Golomb, and adds the stop bit.
fn bits(parts: &[&str]) -> Vec<u8> {
    let mut digits = String::new();
    for field in parts.join(" ").split_whitespace() {
        if let Some(hex) = field.strip_prefix("0x") {
            let (number, width) = (u64::from_str_radix(hex, 16).unwrap(), 4 * hex.len());
            digits += &format!("{number:0width$b}");
        } else if let Some(number) = field.strip_prefix('e') {
            let code = number.parse::<u32>().unwrap() + 1;
            digits += &format!("{code:0width$b}", width = 2 * code.ilog2() as usize + 1);
        } else {
            digits += field;
        }
    }
    digits += "10000000";
    let byte = |digits: &[u8]| digits.iter().fold(0, |sum, digit| sum << 1 | digit & 1);
    digits.as_bytes().chunks_exact(8).map(byte).collect()
}

/// A NAL unit behind a start code, escaped so that it holds no other.
fn unit(kind: u8, layer: u8, body: &[u8]) -> Vec<u8> {
    let mut unit = vec![0, 0, 0, 1, kind << 1, layer << 3 | 1];
    for &byte in body {
        if byte <= 3 && unit.ends_with(&[0, 0]) {
            unit.push(3);
        }
        unit.push(byte);
    }
    unit
}
