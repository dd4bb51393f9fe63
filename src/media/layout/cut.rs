//! Makes a frame's views from the pictures that were decoded for it.

use std::sync::Arc;

use ffmpeg_next::format::Pixel;
use glam::{UVec2, Vec2};

use super::{Choice, Lenses, Shape, axis, eye_aspect_of, unsqueezed};
use crate::media::error::Cause;
use crate::media::frame::Views;
use crate::media::image::{Format, Image, RGBA64, Scaler, Split, View, Warp};
use crate::media::info::stretched;
use crate::stereo::{Layout, Mode};

/// Cuts each frame afresh, so that size and format may change mid-stream.
pub struct Cutter {
    choice: Choice,
    /// The shift between the eyes, in the order in which they are shown.
    offset: f32,
    /// One for each eye and one for the depth map.
    scalers: [Scaler; 3],
    /// What takes each eye off its mesh, and the size of eye that they were made for.
    warps: Option<(UVec2, [Warp; 2])>,
}

impl Cutter {
    pub fn new(choice: Choice, offset: f32) -> Self {
        Self { choice, offset, scalers: Default::default(), warps: None }
    }

    pub fn cut(
        &mut self,
        first: Arc<Image>,
        second: Option<Arc<Image>>,
        depth: Option<Arc<Image>>,
    ) -> Result<Views, Cause> {
        let orientation = first.orientation;
        let mut aspect = first.upright_aspect();
        let (mut left, mut right) = match (second, self.choice.layout) {
            (Some(second), _) => {
                let [left, right] = self.equalize([first, second])?.map(View::whole);
                (left, Some(right))
            }
            (None, Layout::Mono | Layout::Alternate) => (View::whole(first), None),
            (None, layout) if layout.glasses().is_some() => (View::whole(first), None),
            (None, _) => {
                aspect = self.eye_aspect(&first);
                let [left, right] = self.split(first)?;
                (left, Some(right))
            }
        };
        for (index, eye) in [Some(&mut left), right.as_mut()].into_iter().flatten().enumerate() {
            self.take_off_mesh(index, eye)?;
        }
        if let Some(right) = right.as_mut().filter(|_| self.choice.swapped) {
            std::mem::swap(&mut left, right);
        }
        let aspect = self.choice.spherical.map_or(aspect, eye_aspect_of);
        let packed_depth =
            right.take_if(|_| unsqueezed(self.choice.layout).0 == Layout::ColorDepth);
        let depth_range = depth.as_ref().and_then(|depth| depth.depth_range);
        let depth = match depth {
            Some(depth) if depth.orientation != orientation => {
                Some(View::whole(Arc::new(depth.stored_as(orientation, &mut self.scalers[2])?)))
            }
            Some(depth) => Some(View::whole(depth)),
            None => packed_depth,
        };
        let shown = stretched(orientation.upright_size(left.size()), aspect);
        Ok(Views {
            left: left.shown_at(shown),
            right: right.map(|right| right.shown_at(shown)),
            depth: depth.map(View::into_depth),
            depth_range,
            offset: self.offset,
            aspect,
            orientation,
            spherical: self.choice.spherical,
            anaglyph: self.choice.layout.glasses().map(|glasses| (glasses, self.choice.swapped)),
        })
    }

    /// Makes an eye equirectangular if it lies on a mesh. `index` is its place in the stored order.
    fn take_off_mesh(&mut self, index: usize, eye: &mut View) -> Result<(), Cause> {
        let (Some(Lenses::Meshes { meshes, .. }), Some(mapping)) =
            (&self.choice.lenses, self.choice.spherical)
        else {
            return Ok(());
        };
        self.warps.take_if(|(made_for, _)| *made_for != eye.size());
        let (_, warps) = self.warps.get_or_insert_with(|| {
            let size = meshes[0].size_for(eye.size(), mapping);
            (eye.size(), meshes.each_ref().map(|mesh| mesh.warp(mapping, size)))
        });
        *eye = warps[index].apply(eye)?;
        Ok(())
    }

    /// Gives separate eyes one orientation, one format, and the size of the larger.
    fn equalize(&mut self, mut eyes: [Arc<Image>; 2]) -> Result<[Arc<Image>; 2], Cause> {
        if eyes[1].orientation != eyes[0].orientation {
            eyes[1] = Arc::new(eyes[1].stored_as(eyes[0].orientation, &mut self.scalers[2])?);
        }
        let [left, right] = [&eyes[0], &eyes[1]];
        let area = |eye: &Image| eye.size().as_u64vec2().element_product();
        let size = if area(right) > area(left) { right.size() } else { left.size() };
        let deeper = if right.format.bits > left.format.bits { right.format } else { left.format };
        let are_alike = left.format.family == right.format.family
            || (left.format.is_ycbcr() && right.format.is_ycbcr());
        let format = match (are_alike, deeper.bits) {
            (true, _) => deeper,
            (false, 8) => Format::nearest(Pixel::RGBA)?,
            (false, _) => Format::nearest(RGBA64)?,
        };
        for (eye, scaler) in eyes.iter_mut().zip(&mut self.scalers) {
            if eye.size() != size || !eye.format.matches(format) {
                *eye = Arc::new(eye.converted(format.pixel, size, scaler)?);
            }
        }
        Ok(eyes)
    }

    /// The two parts of a packed picture, in the layout's order.
    fn split(&mut self, image: Arc<Image>) -> Result<[View; 2], Cause> {
        match self.choice.lenses {
            Some(Lenses::Discs { middles, size }) => {
                return Ok(middles.map(|middle| View::around(image.clone(), middle, size)));
            }
            Some(Lenses::Meshes { share_picture: true, .. }) => {
                return Ok([image.clone(), image].map(View::whole));
            }
            _ => {}
        }
        let layout = self.choice.layout;
        let mut onward = Vec2::AXES[axis(layout)];
        if self.choice.is_upright() {
            onward = image.orientation.to_stored().transform_vector2(onward);
        }
        let axis = usize::from(onward.y.abs() > onward.x.abs());
        let whole = image.size()[axis];
        let split = match layout {
            Layout::Rows | Layout::Columns => Split::Lines { axis },
            Layout::FramePacked => {
                Split::Ends { axis, length: Mode::FramePacked.eye_size([1, whole].into()).y }
            }
            _ => Split::Ends { axis, length: whole / 2 },
        };
        let mut parts = View::split(image, split, &mut self.scalers[0])?;
        // Counted from the far end, an odd number of lines still starts with the same eye.
        let is_symmetric = split == Split::Lines { axis } && whole % 2 == 1;
        if onward[axis] < 0.0 && !is_symmetric {
            parts.reverse();
        }
        Ok(parts)
    }

    /// The upright width to height of one eye of a packed picture.
    fn eye_aspect(&self, image: &Image) -> f32 {
        let (layout, is_half) = unsqueezed(self.choice.layout);
        let (axis, upright) = (axis(layout), self.choice.is_upright());
        let shape = Shape::of(image, upright);
        let size = shape.size;
        let length = match layout {
            Layout::FramePacked => Mode::FramePacked.eye_size(size).y,
            _ => size[axis] / 2,
        };
        let share = length.max(1) as f32 / size[axis] as f32;
        let part = |aspect: f32| if axis == 0 { aspect * share } else { aspect / share };
        let undoubled = shape.undoubled(axis);
        let aspect = match layout {
            // Interleaving halves each eye, unless the picture was doubled to make room.
            Layout::Rows if undoubled >= 0.95 => undoubled,
            Layout::Columns if undoubled < 2.6 => undoubled,
            _ if is_half => undoubled,
            _ if self.choice.is_fitted || shape.odds_of_squeeze(axis, false) < 0.0 => {
                part(undoubled)
            }
            _ => part(shape.aspect),
        };
        if !upright && image.is_sideways() { aspect.recip() } else { aspect }
    }
}
