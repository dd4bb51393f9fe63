//! Keeping things for as long as frames need them, and no longer.

use std::sync::Arc;

use super::FRAMES_IN_FLIGHT;
use crate::gpu::Result;

/// What is no longer wanted, but may still be in use by a frame in flight.
#[derive(Default)]
pub(super) struct Retired {
    since_last_frame: Vec<Box<dyn Send>>,
    by_slot: [Vec<Box<dyn Send>>; FRAMES_IN_FLIGHT],
}

impl Retired {
    pub(super) fn push(&mut self, object: impl Send + 'static) {
        self.since_last_frame.push(Box::new(object));
    }

    /// Ties what was retired to the frame just recorded, and drops what was tied to the last frame
    /// in the same slot, which has finished.
    pub(super) fn end_frame(&mut self, slot: usize) {
        self.by_slot[slot].clear();
        self.by_slot[slot].append(&mut self.since_last_frame);
    }
}

/// Render targets, handed out by description. A steady frame gets the same ones each time.
pub(super) struct Pool<K, V> {
    free: Vec<(K, Arc<V>)>,
    taken: Vec<(K, Arc<V>)>,
}

impl<K, V> Default for Pool<K, V> {
    fn default() -> Self {
        Self { free: Vec::new(), taken: Vec::new() }
    }
}

impl<K: PartialEq, V: Send + Sync + 'static> Pool<K, V> {
    pub(super) fn take(&mut self, key: K, create: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let value = match self.free.iter().position(|(found, _)| *found == key) {
            Some(index) => self.free.remove(index).1,
            None => Arc::new(create()?),
        };
        self.taken.push((key, value.clone()));
        Ok(value)
    }

    /// Retires what the last frame left untaken, and offers the rest again.
    pub(super) fn begin_frame(&mut self, retired: &mut Retired) {
        self.free.drain(..).for_each(|(_, value)| retired.push(value));
        self.free.append(&mut self.taken);
    }
}
