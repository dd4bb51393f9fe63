//! The order of the draws within an eye pass.

use glam::Vec2;

use super::objects::ObjectDraws;
use super::{CanvasDraws, DrawBuilder, Inspect, OverlayMesh, Surround, effects, hidden_area, sky};
use crate::gpu::Result;
use crate::render::backend::{Draw, DrawList};
use crate::render::view::PlacedMesh;

/// All that one eye pass shows.
#[derive(Default)]
pub struct Contents<'a> {
    pub meshes: &'a [PlacedMesh<'a>],
    pub canvases: CanvasDraws,
    pub surrounds: &'a [Surround<'a>],
    pub mirrors: Vec<Draw>,
    pub inspect: Inspect,
    pub overlay: &'a [OverlayMesh],
    pub hidden_area: [&'a [Vec2]; 2],
    /// Whether an engine's picture is there already, and takes the place of the sky.
    pub over_engine: bool,
}

/// The draws of an eye pass. An engine may add its own after each of the first three lists.
#[derive(Default)]
pub struct EyeDraws {
    pub inside_video: DrawList,
    pub opaque: DrawList,
    pub transparent: DrawList,
    pub overlay: DrawList,
    /// How many parts of objects were left out.
    pub culled: usize,
}

impl EyeDraws {
    /// `depth_input` says whether shaders can read the depth buffer.
    pub fn new(builder: &mut DrawBuilder, contents: Contents, depth_input: bool) -> Result<Self> {
        let Contents {
            meshes,
            canvases,
            surrounds,
            mirrors,
            inspect,
            overlay,
            hidden_area,
            over_engine,
        } = contents;
        let hidden_area = Vec::from_iter(hidden_area::draw(builder, hidden_area)?);
        let objects = ObjectDraws::new(builder, meshes, &canvases.portals)?;
        let mut sky = Vec::from_iter(if over_engine { None } else { sky::draw(builder)? });
        for surround in surrounds {
            sky.push(surround.draw(builder)?);
        }
        // The sky is cheapest last, but a hidden canvas would then leave a hole in it.
        let (early_sky, late_sky) =
            if canvases.any_hidden { (sky, Vec::new()) } else { (Vec::new(), sky) };
        let effects = Vec::from_iter(effects::draw(builder, inspect, depth_input)?);
        let overlay = overlay.iter().filter(|mesh| mesh.indices.len() >= 3);
        let overlay: Vec<_> = overlay.map(|mesh| mesh.draw(builder)).collect::<Result<_>>()?;
        let before_objects = [hidden_area, early_sky, canvases.first].concat();
        Ok(Self {
            inside_video: objects.entering.sorted_between(before_objects, Vec::new()),
            opaque: objects.opaque.sorted_between([canvases.planes, mirrors].concat(), late_sky),
            transparent: [effects, objects.transparent].concat().into(),
            overlay: overlay.into(),
            culled: objects.culled,
        })
    }

    pub fn count(&self) -> usize {
        self.inside_video.len() + self.opaque.len() + self.transparent.len() + self.overlay.len()
    }
}
