//! Each kind of thing in an eye pass as draw calls, and the order that they go in.

mod batches;
mod builder;
pub mod canvas;
pub mod casters;
mod contents;
mod effects;
mod fill;
mod hidden_area;
pub mod mirror;
pub mod objects;
pub mod occlusion;
mod overlay;
pub mod steps;
mod surround;

pub use batches::Batches;
pub use builder::DrawBuilder;
pub use contents::{CanvasDraws, Contents, DrawCanvases};
pub use effects::Inspect;
pub use fill::Fill;
use objects::ObjectDraws;
pub use overlay::OverlayMesh;
pub use steps::Step;
pub use surround::Surround;

use super::backend::DrawList;
use super::render_pass::RenderPassDesc;
use crate::gpu::Result;

/// The draws of an eye pass, in order.
pub struct EyeDraws {
    /// The filmed surfaces, and the objects that may stand among them.
    pub inside_video: DrawList,
    pub opaque: DrawList,
    pub transparent: DrawList,
    pub overlay: DrawList,
    pub depth_resolve: Option<DrawList>,
    /// How many parts of objects were left out.
    pub culled: u64,
}

impl EyeDraws {
    pub fn new(
        builder: &mut DrawBuilder,
        contents: &Contents,
        canvases: CanvasDraws,
        desc: &RenderPassDesc,
    ) -> Result<Self> {
        let mut first = Vec::from_iter(hidden_area::draw(builder, contents.hidden_area)?);
        if let Some(fill) = contents.fill {
            first.push(fill.draw(builder)?);
        }
        let objects = ObjectDraws::new(builder, contents, &canvases.portals)?;

        let mut sky = Vec::new();
        if contents.has_sky {
            sky.extend(surround::sky(builder)?);
        }
        for surround in contents.surrounds {
            sky.push(surround.draw(builder)?);
        }
        // The sky is cheapest last, but a hidden canvas would then leave a hole in it.
        if canvases.any_hidden {
            first.append(&mut sky);
        }
        first.extend(canvases.first);

        let mut flat_things = canvases.planes;
        for (mirror, reflection) in contents.mirrors {
            flat_things.push(mirror::draw(builder, mirror, *reflection)?);
        }
        let effects =
            effects::draw(builder, contents.has_mist, contents.inspect, desc.depth_input)?;
        let resolve = desc.resolved_depth.map(|_| effects::depth_resolve(builder));
        let mut resolve = resolve.transpose()?.map(|draw| vec![draw]);
        let mut overlay = Vec::new();
        for mesh in contents.overlay.iter().filter(|mesh| mesh.indices.len() >= 3) {
            let draw = mesh.draw(builder)?;
            if let Some(resolve) = &mut resolve {
                resolve.extend(mesh.depth(builder, &draw)?);
            }
            overlay.push(draw);
        }
        Ok(Self {
            inside_video: objects.entering.sorted_between(first, Vec::new()),
            opaque: objects.opaque.sorted_between(flat_things, sky),
            transparent: Vec::from_iter(effects.into_iter().chain(objects.transparent)).into(),
            overlay: overlay.into(),
            depth_resolve: resolve.map(DrawList::from),
            culled: objects.culled,
        })
    }

    pub fn count(&self) -> usize {
        self.inside_video.len() + self.opaque.len() + self.transparent.len() + self.overlay.len()
    }
}
