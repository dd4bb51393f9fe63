//! TIFF's directories, which EXIF, maker notes and the MP index all borrow.

use std::collections::BTreeMap;

/// The start of big-endian TIFF data. The first directory's offset follows.
const SIGNATURE: &[u8] = b"MM\0*";
pub const HEADER_BYTES: usize = 8;

// The types of field.
pub const BYTE: u16 = 1;
const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;
pub const SIGNED_RATIONAL: u16 = 10;
/// EXIF 3.0's text in UTF-8.
const UTF_8: u16 = 129;

/// Fields by their tags.
pub type Directory = BTreeMap<u16, Value>;

/// What a field holds, in big-endian order.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    kind: u16,
    bytes: Vec<u8>,
}

/// Data in which offsets count from the start.
#[derive(Clone, Copy)]
pub struct Tiff<'a> {
    pub data: &'a [u8],
    pub is_little_endian: bool,
}

/// A field's count, and its value if that fits four bytes or else the value's offset.
#[derive(Clone, Copy)]
pub struct Field {
    pub count: usize,
    pub offset: usize,
}

impl<'a> Tiff<'a> {
    /// Data with TIFF's header, and the offset of its first directory.
    pub fn new(data: &'a [u8]) -> Option<(Self, usize)> {
        let tiff = Self { data, is_little_endian: data.starts_with(b"II") };
        Some((tiff, tiff.number(4, 4)? as usize))
    }

    pub fn number(self, at: usize, bytes: usize) -> Option<u32> {
        let digits = self.data.get(at..)?.get(..bytes)?.iter();
        let push = |sum: u32, digit: &u8| sum << 8 | u32::from(*digit);
        Some(if self.is_little_endian { digits.rfold(0, push) } else { digits.fold(0, push) })
    }

    /// Where a field's twelve bytes start.
    fn find(self, directory: usize, tag: u32) -> Option<usize> {
        let mut fields = (0..self.number(directory, 2)? as usize).map(|it| directory + 2 + 12 * it);
        fields.find(|&field| self.number(field, 2) == Some(tag))
    }

    pub fn field(self, directory: usize, tag: u32) -> Option<Field> {
        let field = self.find(directory, tag)?;
        let [count, offset] = [4, 8].map(|at| self.number(field + at, 4));
        Some(Field { count: count? as usize, offset: offset? as usize })
    }

    /// The data from a field's value on, for a value of over four bytes.
    pub fn value(self, directory: usize, tag: u32) -> Option<&'a [u8]> {
        self.data.get(self.field(directory, tag)?.offset..)
    }

    /// A copy of a field's value, unless it has over `limit` bytes.
    pub fn copy(self, directory: usize, tag: u16, limit: usize) -> Option<Value> {
        let field = self.find(directory, tag.into())?;
        let kind = self.number(field + 2, 2)? as u16;
        let (number_bytes, numbers) = shape(kind)?;
        let length = (self.number(field + 4, 4)? as usize).checked_mul(number_bytes * numbers);
        let length = length.filter(|length| (1..=limit).contains(length))?;
        let start = if length <= 4 { field + 8 } else { self.number(field + 8, 4)? as usize };
        let mut bytes = self.data.get(start..)?.get(..length)?.to_vec();
        if self.is_little_endian {
            bytes.chunks_mut(number_bytes).for_each(<[u8]>::reverse);
        }
        Some(Value { kind, bytes })
    }
}

/// The bytes in each number of a type, and the numbers in each of its values.
fn shape(kind: u16) -> Option<(usize, usize)> {
    match kind {
        BYTE | ASCII | UNDEFINED | UTF_8 | 6 => Some((1, 1)),
        SHORT | 8 => Some((2, 1)),
        LONG | 9 | 11 => Some((4, 1)),
        RATIONAL | SIGNED_RATIONAL => Some((4, 2)),
        12 => Some((8, 1)),
        _ => None,
    }
}

impl Value {
    pub fn bytes(kind: u16, bytes: &[u8]) -> Self {
        Self { kind, bytes: bytes.into() }
    }

    pub fn text(text: &str) -> Self {
        Self { kind: ASCII, bytes: [text.as_bytes(), &[0]].concat() }
    }

    pub fn shorts(numbers: &[u16]) -> Self {
        Self { kind: SHORT, bytes: numbers.iter().flat_map(|it| it.to_be_bytes()).collect() }
    }

    pub fn longs(numbers: &[u32]) -> Self {
        Self { kind: LONG, bytes: numbers.iter().flat_map(|it| it.to_be_bytes()).collect() }
    }

    /// Each is a numerator and a denominator.
    pub fn fractions(kind: u16, fractions: &[[u32; 2]]) -> Self {
        Self { kind, ..Self::longs(fractions.as_flattened()) }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Without the padding that cameras add.
    pub fn to_text(&self) -> String {
        let text = self.bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        String::from_utf8_lossy(text).trim().into()
    }

    /// The numbers that unsigned fractions stand for.
    pub fn to_numbers(&self) -> impl Iterator<Item = f64> {
        let number = |bytes| f64::from(u32::from_be_bytes(bytes));
        let fractions = self.bytes.as_chunks().0.as_chunks().0.iter();
        fractions.map(move |&[above, below]| number(above) / number(below))
    }
}

/// The start of TIFF data whose first directory lies at `offset`.
pub fn header(offset: usize) -> Vec<u8> {
    [SIGNATURE, &(offset as u32).to_be_bytes()].concat()
}

/// A directory that will lie at offset `start`, with its long values after it. With `has_next`,
/// another directory follows those.
pub fn write(directory: &Directory, start: usize, has_next: bool) -> Vec<u8> {
    let (mut table, mut values) = ((directory.len() as u16).to_be_bytes().to_vec(), Vec::new());
    let values_start = start + 2 + 12 * directory.len() + 4;
    for (tag, Value { kind, bytes }) in directory {
        let (number_bytes, numbers) = shape(*kind).expect("a value has a known type");
        table.extend([tag.to_be_bytes(), kind.to_be_bytes()].as_flattened());
        table.extend(((bytes.len() / number_bytes / numbers) as u32).to_be_bytes());
        if bytes.len() <= 4 {
            table.extend(bytes.iter().chain(&[0; 4]).take(4));
        } else {
            table.extend(((values_start + values.len()) as u32).to_be_bytes());
            values.extend(bytes);
            values.resize(values.len().next_multiple_of(2), 0);
        }
    }
    let next = if has_next { values_start + values.len() } else { 0 };
    [table, (next as u32).to_be_bytes().to_vec(), values].concat()
}
