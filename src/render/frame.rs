//! A frame is a list of passes, and this file records it.
//!
//! | Read next | For |
//! |---|---|
//! | `api/steps.rs` | Who asks for the list, and who has it recorded |
//! | `plan.rs` | How the list is made of a scene |
//! | `shot.rs`, `views.rs`, `uniforms.rs` | The views of a pass, and how a shader finds its own |
//! | `render_pass.rs`, `backend/routing.rs`, `targets.rs` | The view mask, and the layered images that it draws to |
//! | `eye_pass.rs`, `shadow.rs`, `composite.rs` | Each kind of pass |
//! | `light_views.rs`, `shadow_maps.rs`, `foveation.rs` | Cascades, a lamp's faces, and insets |
//! | `draws/mod.rs` | What an eye pass draws, in order: `objects.rs`, `canvas.rs`, `occlusion.rs` |
//! | `post/mod.rs`, `lights.rs` | The effects that a scene may ask for |

use std::ffi::CStr;
use std::sync::Arc;

use super::backend::DrawRecorder;
use super::composite::CompositePass;
use super::eye_pass::EyePass;
use super::post::FilterPass;
use super::resources::Resources;
use super::shadow::ShadowPass;
use super::targets::Target;
use crate::gpu::{DeletionQueue, ImageRef, Usage};

/// One step of a frame. Everything that it uses exists already.
#[expect(clippy::large_enum_variant, reason = "a frame has few, and most are of the large kind")]
pub enum Pass {
    /// Copies new meshes, textures and video frames to the GPU. Often there are none.
    Upload,
    /// Draws depth from a light: the sun's cascades, or a lamp's six faces.
    Shadow(ShadowPass),
    /// Draws a scene, with a layer for each view: the eyes, a reflection or a scene on a canvas.
    Views(EyePass),
    /// Makes each layer of an image from other images: a step of bloom, say.
    Filter(FilterPass),
    /// Makes a texture of what was just drawn.
    MakeSampled(Arc<Target>),
    /// Makes one picture of the layers: an anaglyph, side by side, or any other mode.
    Composite(CompositePass),
    /// Takes an image from one use to another.
    Barrier(ImageRef, Usage, Usage),
    /// What a caller adds, under a name for debuggers and timings.
    Custom(&'static CStr, Box<dyn Fn(&mut DrawRecorder)>),
}

/// Records a whole frame.
pub fn record(
    passes: &[Pass],
    recorder: &mut DrawRecorder,
    resources: &mut Resources,
    deletion_queue: &mut DeletionQueue,
) {
    let commands = recorder.commands;
    for pass in passes {
        match pass {
            Pass::Upload => {
                commands.section(c"upload", || resources.record_uploads(commands, deletion_queue))
            }
            Pass::Shadow(pass) => commands.section(pass.name, || pass.record(recorder)),
            Pass::Views(pass) => commands.section(pass.name, || pass.record(recorder)),
            Pass::Filter(pass) => commands.section(pass.name, || pass.record(recorder)),
            Pass::MakeSampled(target) => target.make_sampled(commands),
            Pass::Composite(pass) => commands.section(c"composite", || pass.record(recorder)),
            Pass::Barrier(image, from, to) => commands.transition(&[*image], *from, *to),
            Pass::Custom(name, record) => commands.section(name, || record(recorder)),
        }
    }
}
