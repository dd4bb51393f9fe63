//! Avoiding a multiview fault in lavapipe before Mesa 23.0.4. An engine that does not care for
//! that driver can skip this file.
//!
//! That driver holds back triangles that need clipping, and draws them only after it has moved on
//! to the next view, so they land in the wrong layer. Any unclipped triangle makes it catch up. So
//! a draw that may be clipped gets one extra instance, which is collapsed to a point by a variant
//! of its vertex shader. The build makes that by appending `shaders/lib/clip_workaround.glsl`.

use ash::vk::Format;
use glam::{Affine3A, Mat4, Vec3, Vec4, Vec4Swizzles};

use crate::render::backend::{Instance, PassInfo, Routing};
use crate::stereo::Sphere;

/// Covers rounding, in metres.
const MARGIN: f32 = 0.001;

/// When to work round the fault that [`MultiviewSupport`](crate::render::MultiviewSupport) tells of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workaround {
    /// In the multiview passes of a driver that has the fault.
    #[default]
    WhereNeeded,
    /// Never, which shows the fault.
    Never,
    /// In every eye pass, which shows what it costs.
    Always,
}

/// Which of a pass's draws get the extra instance.
pub enum ClipWorkaround {
    /// None: the driver is sound, or the pass is not multiview.
    Off,
    EveryDraw,
    /// Those that cross a plane of any view. Its four sides come first. In a shadow pass, the shader
    /// collapses what lies wholly outside a view, so that is not clipped there.
    Outside {
        views: Vec<[Vec4; 6]>,
        is_shadow_pass: bool,
    },
}

impl ClipWorkaround {
    /// `views` has each view's matrix, and is `None` if they may still change.
    pub fn new(
        when: Workaround,
        pass: &PassInfo,
        views: Option<impl Iterator<Item = Mat4>>,
    ) -> Self {
        let is_wanted = match pass.routing {
            Routing::ViewMask => when != Workaround::Never,
            Routing::PassPerView | Routing::DrawPerView => when == Workaround::Always,
            Routing::Layered | Routing::DoubleWide => false,
        };
        if !is_wanted {
            return Self::Off;
        }
        let Some(views) = views else { return Self::EveryDraw };
        let planes = views.map(|view_projection| {
            let rows = view_projection.transpose();
            let (x, y, z, w) = (rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis);
            [w + x, w - x, w + y, w - y, z, w - z]
                .map(|plane| plane / plane.xyz().length().max(1e-9))
        });
        Self::Outside {
            views: planes.collect(),
            is_shadow_pass: pass.color_format == Format::UNDEFINED,
        }
    }

    /// If so, a draw that is not instanced has instance 1 as its extra.
    pub fn is_on(&self) -> bool {
        !matches!(self, Self::Off)
    }

    /// What to end an instanced draw with. Each part gives its bounding sphere and, if that does
    /// not settle it, what takes a unit cube to its bounding box.
    #[inline]
    pub fn extra_instance(
        &self,
        mut parts: impl Iterator<Item = (Sphere, impl Fn() -> Affine3A)>,
    ) -> Option<Instance> {
        let may_clip = match self {
            Self::Off => false,
            Self::EveryDraw => true,
            Self::Outside { views, is_shadow_pass } => parts.any(|(sphere, bounding_box)| {
                let misses =
                    |side: &Vec4| side.dot(sphere.center.extend(1.0)) < -sphere.radius - MARGIN;
                let drawn = views
                    .iter()
                    .filter(|planes| !(*is_shadow_pass && planes[..4].iter().any(misses)));
                drawn.flatten().any(|plane| crosses(*plane, sphere, &bounding_box))
            }),
        };
        // No real instance has a negative alpha.
        may_clip
            .then_some(Instance { model_rows: [Vec4::X, Vec4::Y, Vec4::Z], color: Vec4::NEG_ONE })
    }
}

fn crosses(plane: Vec4, sphere: Sphere, bounding_box: impl Fn() -> Affine3A) -> bool {
    let inside = |point: Vec3| plane.dot(point.extend(1.0)) - MARGIN;
    inside(sphere.center) < sphere.radius && {
        let around = bounding_box();
        inside(around.translation.into())
            < (around.matrix3.transpose() * plane.xyz()).abs().element_sum() / 2.0
    }
}
