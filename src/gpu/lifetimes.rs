//! Keeping an object until the last frame that may use it has finished.

use std::sync::Arc;

use super::Result;

/// How many frames the GPU may be working on at once, unless
/// [`Settings::frames_in_flight`](crate::render::Settings::frames_in_flight) says otherwise.
pub const FRAMES_IN_FLIGHT: usize = 2;

#[derive(Default)]
pub(crate) struct DeletionQueue {
    since_last_frame: Vec<Box<dyn Send>>,
    by_slot: Vec<Vec<Box<dyn Send>>>,
}

impl DeletionQueue {
    pub(crate) fn push(&mut self, object: impl Send + 'static) {
        self.since_last_frame.push(Box::new(object));
    }

    /// Ties what was pushed to the frame just recorded, and drops what was tied to the last frame
    /// in the same slot, which has finished.
    pub(crate) fn end_frame(&mut self, slot: usize) {
        self.by_slot.resize_with(self.by_slot.len().max(slot + 1), Vec::new);
        self.by_slot[slot].clear();
        self.by_slot[slot].append(&mut self.since_last_frame);
    }

    /// Drops everything. No frame may be in flight.
    pub(crate) fn flush(&mut self) {
        *self = Self::default();
    }
}

/// Render targets, handed out by description. A steady frame gets the same ones each time.
pub(crate) struct Pool<K, V> {
    free: Vec<(K, Arc<V>)>,
    taken: Vec<(K, Arc<V>)>,
}

impl<K, V> Default for Pool<K, V> {
    fn default() -> Self {
        Self { free: Vec::new(), taken: Vec::new() }
    }
}

impl<K: PartialEq, V: Send + Sync + 'static> Pool<K, V> {
    /// A target for this frame's use alone.
    pub(crate) fn take(&mut self, key: K, create: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let value = match self.free.iter().position(|(found, _)| *found == key) {
            Some(index) => self.free.remove(index).1,
            None => Arc::new(create()?),
        };
        self.taken.push((key, value.clone()));
        Ok(value)
    }

    /// Gives up what the last frame left untaken, and offers the rest again.
    pub(crate) fn begin_frame(&mut self, deletion_queue: &mut DeletionQueue) {
        self.free.drain(..).for_each(|(_, value)| deletion_queue.push(value));
        self.free.append(&mut self.taken);
    }
}
