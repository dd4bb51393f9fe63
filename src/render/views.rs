//! The views that a pass draws. Each has a layer of the target to itself.

use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::backend::DepthConvention;
use crate::scene::{Mirror, Scene};
use crate::stereo::{Eye, EyeView, Frustum, Sphere, StereoViews};

#[derive(Clone, Copy)]
pub struct View {
    /// With reversed depth.
    pub matrices: EyeView,
    /// Which of a video's two pictures it sees.
    pub eye: Eye,
    /// How far to the right of the middle it stands, in interaxial distances.
    pub side: f32,
    pub to_other_eye: Vec3,
    /// More than 1 for an inset, which shows only the middle of what `matrices` see.
    pub zoom: Vec2,
}

impl View {
    pub fn of_eye(pair: &StereoViews, eye: Eye) -> Self {
        let baseline = pair.eye(Eye::Right).position() - pair.eye(Eye::Left).position();
        let to_other_eye = -eye.sign() * baseline;
        Self { matrices: pair.eye(eye), eye, side: eye.sign() / 2.0, to_other_eye, zoom: Vec2::ONE }
    }

    /// A view that stands `right` of the middle, and has no partner but the one that a rig would give it.
    fn alone(matrices: EyeView, right: f32, baseline: Vec3) -> Self {
        let eye = if right > 0.0 { Eye::Right } else { Eye::Left };
        let side = if baseline == Vec3::ZERO { 0.0 } else { right / baseline.length() };
        Self { matrices, eye, side, to_other_eye: -eye.sign() * baseline, zoom: Vec2::ONE }
    }

    /// The matrices that it is drawn with.
    pub fn zoomed(&self) -> EyeView {
        let EyeView { view, projection, .. } = self.matrices;
        EyeView::new(view, Mat4::from_scale(self.zoom.extend(1.0)) * projection)
    }

    pub fn reflected_in(&self, mirror: &Mirror) -> Self {
        let plane = plane_of(mirror);
        let to_other_eye = self.to_other_eye.reflect(plane.truncate());
        Self { matrices: self.matrices.mirrored(plane), to_other_eye, ..*self }
    }
}

/// How far the eyes may turn and move after culling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CullingMargin {
    pub radians: f32,
    pub metres: f32,
}

impl CullingMargin {
    /// Culls nothing.
    pub const EVERYTHING: Self = Self { radians: 0.0, metres: f32::INFINITY };
}

/// A scene as one pass sees it.
#[derive(Clone)]
pub struct Viewpoint<'a> {
    pub scene: &'a Scene,
    /// In the order of the layers.
    pub views: Vec<View>,
    /// Whether each view is all or part of one of two eyes.
    pub is_pair: bool,
    /// How many views in a row see nearly the same thing.
    pub correlated: u32,
    /// Whether the views turn triangles over.
    pub is_mirrored: bool,
    /// Together they hold all that any view sees. Two eyes share one.
    pub frusta: Vec<Frustum>,
    /// Midway between the views.
    pub position: Vec3,
    /// Right, up and backward, as columns.
    pub axes: Mat3,
    /// Of each view, in pixels.
    pub size: UVec2,
    /// The shape of the view through the scene's camera, which a headset's eyes say nothing of.
    pub aspect: f32,
    pub margin: CullingMargin,
    /// The mirror that this is a reflection in.
    pub mirror_plane: Option<Vec4>,
    /// Whether the views are those of the scene's rig, and so are for a screen.
    pub has_own_rig: bool,
    pub is_head_tracked: bool,
}

impl<'a> Viewpoint<'a> {
    pub fn of_pair(scene: &'a Scene, pair: &StereoViews, size: UVec2) -> Self {
        Self {
            scene,
            views: Eye::BOTH.map(|eye| View::of_eye(pair, eye)).into(),
            is_pair: true,
            correlated: 2,
            is_mirrored: false,
            frusta: vec![*pair.frustum()],
            position: pair.middle(),
            axes: pair.axes(),
            size,
            aspect: size.x as f32 / size.y as f32,
            margin: CullingMargin::default(),
            mirror_plane: None,
            has_own_rig: false,
            is_head_tracked: false,
        }
    }

    /// Any number of views. The first says which way is right and up.
    pub fn of_many(scene: &'a Scene, matrices: &[EyeView], size: UVec2) -> Self {
        let first = Self::of_pair(scene, &StereoViews::new(matrices[0], matrices[0]), size);
        let position = matrices.iter().map(EyeView::position).sum::<Vec3>() / matrices.len() as f32;
        let right = first.axes.x_axis;
        let baseline = right * scene.effective_rig(first.aspect).interaxial;
        let view = |it: &EyeView| View::alone(*it, (it.position() - position).dot(right), baseline);
        let views: Vec<_> = matrices.iter().map(view).collect();
        Self {
            frusta: frusta_of(&views),
            views,
            is_pair: false,
            correlated: 1,
            is_mirrored: matrices[0].handedness() < 0.0,
            position,
            ..first
        }
    }

    /// A light's views of the same scene. Only their matrices mean anything.
    pub fn of_light(&self, matrices: &[EyeView]) -> Self {
        let views = matrices.iter().map(|it| View::alone(*it, 0.0, Vec3::ZERO)).collect();
        Self { views, frusta: Vec::new(), margin: CullingMargin::default(), ..*self }
    }

    /// The outermost two views, each taking in `widening` times as much across and down.
    pub fn outermost_widened(&self, widening: f32, size: UVec2) -> Self {
        let shrink = Mat4::from_scale(Vec2::splat(widening.recip()).extend(1.0));
        let widened = |it: EyeView| EyeView::new(it.view, shrink * it.projection);
        let views = self.outermost().map(|it| View::alone(widened(it), 0.0, Vec3::ZERO));
        Self { frusta: frusta_of(&views), views: views.into(), correlated: 2, size, ..*self }
    }

    /// The pixels of a whole eye, even where the views are insets.
    pub fn whole_size(&self) -> Vec2 {
        self.size.as_vec2() * self.views[self.views.len() - 1].zoom
    }

    pub fn count(&self) -> u32 {
        self.views.len() as u32
    }

    /// The first view and the last, which for two eyes are the left and the right.
    pub fn outermost(&self) -> [EyeView; 2] {
        [0, self.views.len() - 1].map(|index| self.views[index].matrices)
    }

    pub fn reflected_in(&self, mirror: &Mirror) -> Self {
        let plane = plane_of(mirror);
        let normal = plane.truncate();
        let views: Vec<_> = self.views.iter().map(|view| view.reflected_in(mirror)).collect();
        // Mirrored axes would be left-handed, and billboards need a rotation.
        let [x, y, z] = [-self.axes.x_axis, self.axes.y_axis, self.axes.z_axis];
        Self {
            frusta: match self.is_pair {
                true => vec![*StereoViews::new(views[0].matrices, views[1].matrices).frustum()],
                false => frusta_of(&views),
            },
            is_mirrored: !self.is_mirrored,
            views,
            position: self.position - 2.0 * plane.dot(self.position.extend(1.0)) * normal,
            axes: Mat3::from_cols(x.reflect(normal), y.reflect(normal), z.reflect(normal)),
            mirror_plane: Some(plane),
            ..*self
        }
    }

    /// Whether the views are the ones that will be drawn with.
    pub fn is_final(&self) -> bool {
        self.margin == CullingMargin::default()
    }

    /// The one culling test that serves every view.
    pub fn sees(&self, bounds: Sphere) -> bool {
        let mut widened = bounds;
        if !self.is_final() {
            // A turn moves a thing by no more than the arc at its distance.
            widened.radius += self.margin.metres + self.margin.radians * self.distance(bounds);
        }
        let is_before = |plane: Vec4| plane.dot(bounds.center.extend(1.0)) >= -bounds.radius;
        self.frusta.iter().any(|frustum| frustum.intersects(widened))
            && self.mirror_plane.is_none_or(is_before)
    }

    pub fn distance(&self, bounds: Sphere) -> f32 {
        self.position.distance(bounds.center)
    }
}

fn frusta_of(views: &[View]) -> Vec<Frustum> {
    views.iter().map(|view| *StereoViews::new(view.matrices, view.matrices).frustum()).collect()
}

fn plane_of(mirror: &Mirror) -> Vec4 {
    let normal = mirror.rotation * Vec3::Z;
    normal.extend(-normal.dot(mirror.position))
}

/// From a view with reversed depth to one in `convention`, or back: `z` becomes `w - z`.
pub fn convert_depth(view: EyeView, convention: DepthConvention) -> EyeView {
    let mut rows = view.projection.transpose();
    if convention != DepthConvention::Reversed {
        rows.z_axis = rows.w_axis - rows.z_axis;
    }
    EyeView::new(view.view, rows.transpose())
}
