//! What is where, as plain data. Colours are in linear light.

mod aabb;
mod animation;
mod bvh;
mod canvas;
mod disk;
mod environment;
mod file;
mod gltf;
mod light;
mod material;
mod mesh;
mod model;
mod noise;
mod object;
mod patterns;
mod post;
mod query;
mod quota;
mod shapes;
mod source;

use std::collections::BTreeMap;

use glam::Vec3;

pub(crate) use animation::{Deformation, Pose, Poses};
pub use canvas::{Canvas, Crop, Occlusion, Surface};
pub use environment::{Backdrop, Lighting, Mirror, Mist, PointLight, Sky};
pub use file::SceneFile;
pub use light::{Beam, Light};
pub use material::{Alpha, Filter, Material, Texture, Wrap};
pub(crate) use mesh::Detail;
pub use mesh::{Mesh, Vertex};
pub use model::{Model, Part};
pub use object::{Motion, Object};
pub use patterns::Pattern;
pub use post::{ImageLight, Post, ToneMap};
pub use query::{Hit, Snapshot, Target};
pub use source::{SceneSource, Source, VideoSource};

use crate::stereo::{Camera, Rig};

/// Something that cannot be part of a scene.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Everything that one picture shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The point of view.
    pub camera: Camera,
    /// The eyes.
    pub rig: Rig,
    /// Asks a [`Calibrator`](crate::calibration::Calibrator) to keep setting `rig.convergence` from
    /// what is in view. Without one, nothing does.
    pub auto_convergence: bool,
    /// The real screen's width in metres, if known, which limits the parallax. That of videos is
    /// limited by a [`Calibrator`](crate::calibration::Calibrator).
    pub screen_width: Option<f32>,
    /// What lies behind everything.
    pub backdrop: Backdrop,
    /// The light.
    pub lighting: Lighting,
    /// Mist that gathers low down.
    pub mist: Option<Mist>,
    /// Ambient occlusion, bloom, exposure and the tone map.
    pub post: Post,
    /// What canvases can show, by name. The names of videos are shared with every scene inside.
    pub sources: BTreeMap<String, Source>,
    /// The screens.
    pub canvases: Vec<Canvas>,
    /// The solid things.
    pub objects: Vec<Object>,
    /// The mirrors.
    pub mirrors: Vec<Mirror>,
    /// Whether a calibrator has ever updated it.
    pub(crate) is_calibrated: bool,
}

impl Scene {
    /// The source that the built-in scenes show, and that a scene file may use without declaring.
    pub const INPUT: &str = "input";

    /// A plain player: [`Self::INPUT`] fitted to the view at screen depth, on black.
    pub fn flat() -> Self {
        let canvas = Canvas { fit_view: true, auto_offset: false, ..Canvas::new(Self::INPUT) };
        let sources = [(Self::INPUT.into(), Source::Video(VideoSource::default()))].into();
        Self {
            backdrop: Backdrop::Color(Vec3::ZERO),
            sources,
            canvases: vec![canvas],
            ..Self::default()
        }
    }

    /// The default scene: a sunlit room whose screen shows [`Self::INPUT`].
    pub fn room() -> Self {
        SceneFile::built_in("room").expect("the built-in scenes are tested").into_scene()
    }

    /// Every video source with its name, those of the scenes inside this one included.
    pub fn videos_mut(&mut self) -> Vec<(&str, &mut VideoSource)> {
        let videos = self.sources.iter_mut().flat_map(|(name, source)| match source {
            Source::Video(video) => vec![(name.as_str(), video)],
            Source::Scene(inner) => inner.scene.videos_mut(),
        });
        videos.collect()
    }

    /// Calls `visit` on this scene, and then on each scene inside it, however deep. That reaches
    /// every canvas together with the camera and rig that it is seen through.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Scene)) {
        visit(self);
        for source in self.sources.values_mut() {
            if let Source::Scene(inner) = source {
                inner.scene.visit_mut(visit);
            }
        }
    }

    /// This scene and those inside it, in the order of [`Self::visit_mut`].
    pub(crate) fn with_inner_scenes(&self) -> Vec<&Scene> {
        let inner = self.sources.values().flat_map(|source| match source {
            Source::Scene(inner) => inner.scene.with_inner_scenes(),
            Source::Video(_) => Vec::new(),
        });
        std::iter::once(self).chain(inner).collect()
    }

    /// The name of an automatic setting that is on and has no effect, because no
    /// [`Calibrator`](crate::calibration::Calibrator) has updated this scene. An offset that is
    /// not 0 counts as looked after.
    pub fn undriven_setting(&self) -> Option<&'static str> {
        if self.is_calibrated {
            return None;
        }
        let of_canvas = |canvas: &Canvas| match self.sources.get(&canvas.source) {
            Some(Source::Scene(inner)) => inner.scene.undriven_setting(),
            Some(Source::Video(video)) if video.align => Some("VideoSource::align"),
            Some(Source::Video(video)) if video.auto_depth_scale => {
                Some("VideoSource::auto_depth_scale")
            }
            _ => (canvas.auto_offset && canvas.offset == 0.0).then_some("Canvas::auto_offset"),
        };
        let convergence = self.auto_convergence.then_some("Scene::auto_convergence");
        convergence.or_else(|| self.canvases.iter().find_map(of_canvas))
    }

    /// The rig that is drawn with: `rig`, limited to `screen_width`.
    pub fn effective_rig(&self, aspect: f32) -> Rig {
        match self.screen_width {
            Some(width) => self.rig.limited_to_screen(&self.camera, aspect, width),
            None => self.rig,
        }
    }
}
