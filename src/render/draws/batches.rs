//! Finding the parts that one instanced call can draw.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::render::placement::PlacedMesh;

/// Parts with equal keys differ only in what an instance holds.
pub fn key(part: &PlacedMesh) -> [usize; 4] {
    [
        Arc::as_ptr(part.mesh).addr(),
        Arc::as_ptr(part.material).addr(),
        part.deformation.as_ref().map_or(0, |deformation| Arc::as_ptr(deformation).addr()),
        usize::from(part.is_mirrored) | usize::from(part.enters) << 1,
    ]
}

/// Parts in groups, which come in the order of their first parts.
pub struct Batches<'a> {
    parts: Vec<&'a PlacedMesh<'a>>,
    /// Where each group ends.
    ends: Vec<u32>,
}

impl<'a> Batches<'a> {
    pub fn new(parts: Vec<&'a PlacedMesh<'a>>) -> Self {
        let mut known = FxHashMap::default();
        let mut sizes: Vec<u32> = Vec::with_capacity(parts.len());
        let group_of = |part: &&PlacedMesh| {
            let next = sizes.len() as u32;
            let group = *known.entry(key(part)).or_insert(next);
            match sizes.get_mut(group as usize) {
                Some(size) => *size += 1,
                None => sizes.push(1),
            }
            group
        };
        let groups: Vec<u32> = parts.iter().map(group_of).collect();

        // A counting sort: each group's entry moves from where it starts to where it ends.
        let (mut ends, mut start, mut sorted) = (sizes, 0, parts.clone());
        ends.iter_mut().for_each(|entry| start += std::mem::replace(entry, start));
        for (part, group) in parts.into_iter().zip(groups) {
            let place = &mut ends[group as usize];
            sorted[*place as usize] = part;
            *place += 1;
        }
        Self { parts: sorted, ends }
    }

    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [&'a PlacedMesh<'a>]> {
        let (mut rest, mut start) = (&mut self.parts[..], 0);
        self.ends.iter().map(move |&end| {
            let size = end - std::mem::replace(&mut start, end);
            rest.split_off_mut(..size as usize).expect("the groups add up to the parts")
        })
    }
}
