//! What becomes of the scene when the main video is a 180 or 360 degree one.

use anyhow::Result;
use wheatstone::glam::Quat;
use wheatstone::scene::{Canvas, SceneFile};

use super::World;
use crate::options::SceneArgs;

/// Degrees from top to bottom. The usual 40 is a keyhole when the picture is all around.
const WIDE_VIEW: f32 = 70.0;

impl World {
    /// Puts the viewer inside a spherical video, or back out of one. With no `--scene`, it takes the
    /// room's place. Returns whether the scene has changed.
    pub fn follow_projection(&mut self, args: &SceneArgs, is_spherical: bool) -> Result<bool> {
        if std::mem::replace(&mut self.is_spherical, is_spherical) == is_spherical {
            return Ok(false);
        }
        if args.is_automatic() {
            let mut fresh = Self::new(SceneFile::open(args.path(is_spherical))?);
            args.apply(&mut fresh.scene);
            fresh.scene.sources = std::mem::take(&mut self.scene.sources);
            (self.scene, self.file) = (fresh.scene, fresh.file);
            self.calibrator.reset();
        }
        for (canvas, original) in self.scene.canvases.iter_mut().zip(&self.file.scene().canvases) {
            canvas.surround = original.surround || (is_spherical && canvas.fit_view);
        }
        if self.scene.objects.is_empty() && args.fov.is_none() {
            self.scene.camera.fov_y = self.usual_fov();
        }
        if is_spherical && !self.is_surrounded() {
            log::warn!(
                "the video is spherical, and this scene hangs it flat on a screen; leave out \
                 --scene, or give its canvas `surround = true`"
            );
        }
        Ok(true)
    }

    /// Puts the camera and the eyes back as the scene has them.
    pub fn reset_view(&mut self) {
        (self.scene.camera, self.scene.rig) = (self.file.scene().camera, self.file.scene().rig);
        self.scene.camera.fov_y = self.usual_fov();
    }

    fn usual_fov(&self) -> f32 {
        let own = self.file.scene().camera.fov_y;
        if self.is_surrounded() && self.scene.objects.is_empty() { own.max(WIDE_VIEW) } else { own }
    }

    /// Whether the viewer is inside a spherical video.
    pub fn is_surrounded(&self) -> bool {
        self.is_spherical && self.scene.canvases.iter().any(|canvas| canvas.surround)
    }

    /// How a viewer is turned who faces a source's picture, or the middle of its sphere.
    pub fn front_of(&self, source: &str) -> Quat {
        let camera = Quat::from_mat3(&self.scene.camera.axes());
        let canvas = self.scene.canvases.iter().find(|canvas| canvas.source == source);
        let stays_in_place =
            |canvas: &&Canvas| !canvas.fit_view || (canvas.surround && self.is_spherical);
        canvas.filter(stays_in_place).map_or(camera, |canvas| canvas.rotation)
    }

    /// Whether `render` is asked for the whole picture in another packing, and not for a view of it.
    pub fn is_repacking(&self, args: &SceneArgs) -> bool {
        let is_plain = self.scene.objects.is_empty()
            && self.scene.canvases.iter().all(|canvas| canvas.fit_view && !canvas.surround);
        is_plain && args.look.is_none() && args.fov.is_none()
    }
}
