//! Typed arrays in a model's buffers.

use gltf::json::accessor::{Accessor, ComponentType};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Index, buffer::View};

use super::{Import, Imported};
use crate::scene::Model;

/// The longest array that a model within the limit on triangles needs.
const MAX_COUNT: u64 = 3 * Model::MAX_TRIANGLES as u64;

impl Import<'_> {
    /// Vectors, whose missing components come from `fill`.
    pub(super) fn vectors<const N: usize>(
        &self,
        index: Index<Accessor>,
        fill: f32,
    ) -> Imported<Vec<[f32; N]>> {
        let normalized = self.get("accessor", index)?.normalized;
        self.elements(index, |bytes, kind| {
            let mut components = bytes.chunks_exact(kind.size());
            [(); N].map(|()| components.next().map_or(fill, |bytes| real(bytes, kind, normalized)))
        })
    }

    /// The same, for an accessor that must have `wanted` values, if there is one.
    pub(super) fn exactly<const N: usize>(
        &self,
        wanted: usize,
        index: Option<Index<Accessor>>,
        fill: f32,
    ) -> Imported<Option<Vec<[f32; N]>>> {
        let Some(index) = index else { return Ok(None) };
        let count = self.get("accessor", index)?.count.0;
        if count != wanted as u64 {
            return Err(format!("accessor {index} has {count} values where {wanted} are needed"));
        }
        self.vectors(index, fill).map(Some)
    }

    pub(super) fn indices(&self, index: Index<Accessor>) -> Imported<Vec<u32>> {
        self.elements(index, |bytes, kind| whole(&bytes[..kind.size()]))
    }

    fn elements<T: Copy>(
        &self,
        index: Index<Accessor>,
        convert: impl Fn(&[u8], ComponentType) -> T,
    ) -> Imported<Vec<T>> {
        let accessor = self.get("accessor", index)?;
        let fault = |cause: &str| format!("accessor {index} {cause}");
        let (Valid(kind), Valid(shape)) = (&accessor.component_type, &accessor.type_) else {
            return Err(fault("is of an unknown type"));
        };
        let (kind, count) = (kind.0, accessor.count.0);
        let size = kind.size() * shape.multiplicity();
        if count > MAX_COUNT {
            return Err(fault(&format!("is over the limit of {} triangles", Model::MAX_TRIANGLES)));
        }
        let run = |view, offset, count, size| {
            self.run(view, offset, count, size)?
                .ok_or_else(|| fault("runs past the end of its buffer view"))
        };
        let mut elements: Vec<T> = match accessor.buffer_view {
            Some(view) => {
                let offset = accessor.byte_offset.unwrap_or_default().0;
                run(view, offset, count, size)?.map(|bytes| convert(bytes, kind)).collect()
            }
            None => vec![convert(&vec![0; size], kind); count as usize],
        };
        if let Some(sparse) = &accessor.sparse {
            let (at, values, count) = (&sparse.indices, &sparse.values, sparse.count.0);
            let Valid(index_kind) = &at.component_type else {
                return Err(fault("has sparse indices of an unknown type"));
            };
            let places = run(at.buffer_view, at.byte_offset.0, count, index_kind.0.size())?;
            for (place, value) in
                places.zip(run(values.buffer_view, values.byte_offset.0, count, size)?)
            {
                let element = elements.get_mut(whole(place) as usize);
                *element.ok_or_else(|| fault("has a sparse index past its end"))? =
                    convert(value, kind);
            }
        }
        Ok(elements)
    }

    /// The bytes of `count` elements, or `None` if the view does not hold them all.
    fn run(
        &self,
        view: Index<View>,
        offset: u64,
        count: u64,
        size: usize,
    ) -> Imported<Option<impl Iterator<Item = &[u8]>>> {
        let (bytes, stride) = self.view(view)?;
        let stride = stride.unwrap_or(size);
        let end = u128::from(offset) + u128::from(count.saturating_sub(1)) * stride as u128;
        let fits = end + size as u128 <= bytes.len() as u128 || count == 0;
        let element = move |nth: usize| &bytes[offset as usize + nth * stride..][..size];
        Ok(fits.then(|| (0..count as usize).map(element)))
    }
}

fn whole(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte))
}

fn real(bytes: &[u8], kind: ComponentType, normalized: bool) -> f32 {
    let bits = whole(bytes);
    let value = match kind {
        ComponentType::F32 => f32::from_bits(bits),
        ComponentType::I8 => f32::from(bits as i8),
        ComponentType::I16 => f32::from(bits as i16),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => bits as f32,
    };
    if normalized { normalize(value, kind) } else { value }
}

/// A whole number as a share of the largest of its kind.
pub fn normalize(value: f32, kind: ComponentType) -> f32 {
    let largest = match kind {
        ComponentType::F32 => return value,
        ComponentType::I8 => f32::from(i8::MAX),
        ComponentType::I16 => f32::from(i16::MAX),
        ComponentType::U8 => f32::from(u8::MAX),
        ComponentType::U16 => f32::from(u16::MAX),
        ComponentType::U32 => u32::MAX as f32,
    };
    (value / largest).max(-1.0)
}
