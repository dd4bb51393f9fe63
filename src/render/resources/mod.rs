//! Meshes, textures and video on the GPU, and getting them there.

mod engine_video;
mod meshes;
mod planes;
mod staging;
mod streaming_texture;
mod textures;
mod video;
mod video_binding;
mod video_constants;

use std::sync::Arc;

pub use engine_video::{EngineFrame, EngineImage, EnginePicture};
pub use meshes::Shapes;
pub use video::WantedViews;
pub use video_binding::VideoBinding;
pub use video_constants::VideoConstants;

use super::backend::Backend;
use crate::gpu::{Commands, DeletionQueue};

pub struct Resources {
    pub meshes: meshes::Meshes,
    pub textures: textures::Textures,
    pub videos: video::Videos,
    pub shapes: Arc<Shapes>,
}

impl Resources {
    pub fn new(backend: &Backend) -> Self {
        let (meshes, textures, shapes) = Default::default();
        Self { meshes, textures, videos: video::Videos::new(backend), shapes }
    }

    /// Gives up the copies of whatever no scene has any more.
    pub fn release_unused(&mut self, deletion_queue: &mut DeletionQueue) {
        self.meshes.release_unused(deletion_queue);
        self.textures.release_unused(deletion_queue);
        self.videos.release_unused(deletion_queue);
    }

    /// Records the copy of all that is new since the last frame.
    pub fn record_uploads(&mut self, commands: &Commands, deletion_queue: &mut DeletionQueue) {
        self.meshes.record_uploads(commands, deletion_queue);
        self.textures.record_uploads(commands, deletion_queue);
        self.videos.record_uploads(commands, deletion_queue);
    }
}
