//! Draws that are made in the scene's order, which is kind to the cache, and recorded in another.

use std::cell::Cell;

use super::Draw;

thread_local! {
    /// The last frame's longest list, emptied. New memory would cost a page fault every few draws.
    static SPARE: Cell<Vec<Draw>> = const { Cell::new(Vec::new()) };
}

/// Only the keys are sorted. A draw stays where it was written.
#[derive(Default)]
pub struct DrawList {
    draws: Vec<Draw>,
    /// A key in the high half, and an index into `draws` in the low.
    order: Vec<u64>,
}

impl DrawList {
    /// For a list that may be as long as `count`.
    pub fn recycled(count: usize) -> Self {
        Self { draws: SPARE.take(), order: Vec::with_capacity(count) }
    }

    #[inline]
    pub fn push(&mut self, key: u32, draw: Draw) {
        self.order.push(u64::from(key) << 32 | self.draws.len() as u64);
        self.draws.push(draw);
    }

    /// `first`, then these by their keys or else as they were made, and then `last`.
    pub fn sorted_between(mut self, first: Vec<Draw>, last: Vec<Draw>) -> Self {
        self.order.sort_unstable();
        let count = first.len();
        first.into_iter().for_each(|draw| self.push(0, draw));
        self.order.rotate_right(count);
        last.into_iter().for_each(|draw| self.push(0, draw));
        self
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Draw> {
        let draw = |&entry: &u64| &self.draws[entry as u32 as usize];
        self.order.iter().enumerate().map(move |(place, entry)| {
            // No CPU can guess this order, and each draw would wait for memory.
            self.order.get(place + 4).map(draw).inspect(|later| prefetch(later));
            draw(entry)
        })
    }
}

impl From<Vec<Draw>> for DrawList {
    fn from(draws: Vec<Draw>) -> Self {
        Self { order: (0..draws.len() as u64).collect(), draws }
    }
}

impl Drop for DrawList {
    fn drop(&mut self) {
        self.draws.clear();
        let [mine, spare] = [std::mem::take(&mut self.draws), SPARE.take()];
        SPARE.set(if mine.capacity() > spare.capacity() { mine } else { spare });
    }
}

fn prefetch(draw: &Draw) {
    let start = std::ptr::from_ref(draw).cast::<u8>();
    for offset in (0..size_of::<Draw>()).step_by(64).chain([size_of::<Draw>() - 1]) {
        branches::prefetch_read_data::<_, 0>(start.wrapping_add(offset));
    }
}
