//! One eye's part of a decoded picture, found without copying it.

use std::sync::Arc;

use glam::{UVec2, Vec2, uvec2};

use super::{Family, Image, Scaler};
use crate::frame::{Color, Picture, Plane, Planes};
use crate::media::error::Cause;

/// How a stored picture divides in two along an axis: 0 for x and 1 for y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// A block of `length` pixels at each end.
    Ends { axis: usize, length: u32 },
    /// Lines in turn, in every plane.
    Lines { axis: usize },
}

/// Part of an image. It is never empty and lies inside the image.
pub struct View {
    pub(super) image: Arc<Image>,
    family: Family,
    color: Color,
    luma: Window,
    chroma: Window,
    chroma_origin: Vec2,
    /// Stored rows to one of the view's.
    row_step: usize,
}

#[derive(Clone, Copy)]
struct Window {
    start: UVec2,
    size: UVec2,
}

impl View {
    pub fn whole(image: Arc<Image>) -> Self {
        let window = |plane| Window { start: UVec2::ZERO, size: image.plane_size(plane) };
        Self {
            family: image.format.family,
            color: image.tags.color_at(Some(image.size())),
            luma: window(0),
            chroma: window(1),
            chroma_origin: image.tags.chroma_origin(image.format.chroma_step),
            row_step: 1,
            image,
        }
    }

    /// The part around `middle`, to the nearest chroma sample. Both are in fractions of the image.
    pub fn around(image: Arc<Image>, middle: Vec2, size: Vec2) -> Self {
        let (step, room) = (image.format.chroma_step, image.size() / image.format.chroma_step);
        let mut view = Self::whole(image);
        if room.min_element() > 0 {
            let size = (size * room.as_vec2()).round().as_uvec2().clamp(UVec2::ONE, room);
            let start = (middle * room.as_vec2() - size.as_vec2() / 2.0).round();
            view.chroma = Window { start: start.as_uvec2().min(room - size), size };
            view.luma = Window { start: view.chroma.start * step, size: size * step };
        }
        view
    }

    /// The two parts in stored order, with planes of equal size.
    pub fn split(image: Arc<Image>, split: Split, scaler: &mut Scaler) -> Result<[Self; 2], Cause> {
        let (Split::Ends { axis, .. } | Split::Lines { axis }) = split;
        let size = image.size();
        if size[axis] < 2 {
            return Err(format!("{}x{} pixels cannot hold two pictures", size.x, size.y).into());
        }
        // So small a picture may have no chroma sample that belongs to one part alone.
        let image = if size[axis] < 4 * image.format.chroma_step[axis] {
            Arc::new(image.converted(image.format.unsubsampled(), size, scaler)?)
        } else {
            image
        };
        Ok(match split {
            Split::Ends { axis, length } => Self::ends(&image, axis, length),
            Split::Lines { axis: 0 } => {
                [image.columns(0)?, image.columns(1)?].map(|part| Self::whole(Arc::new(part)))
            }
            Split::Lines { .. } => [0, 1].map(|first| {
                let mut view = Self { row_step: 2, ..Self::whole(image.clone()) };
                for window in [&mut view.luma, &mut view.chroma] {
                    *window = Window { start: uvec2(0, first), size: window.size / uvec2(1, 2) };
                }
                view
            }),
        })
    }

    fn ends(image: &Arc<Image>, axis: usize, length: u32) -> [Self; 2] {
        let (step, second) = (image.format.chroma_step[axis], image.size()[axis] - length);
        // A chroma sample that straddles the seam belongs to neither part.
        let samples = (length / step).min(image.plane_size(1)[axis] - second.div_ceil(step));
        [0, second].map(|start| {
            let mut view = Self::whole(image.clone());
            let first_sample = start.div_ceil(step);
            (view.luma.start[axis], view.luma.size[axis]) = (start, length);
            (view.chroma.start[axis], view.chroma.size[axis]) = (first_sample, samples);
            view.chroma_origin[axis] += (first_sample * step - start) as f32;
            view
        })
    }

    /// Guesses a missing colour matrix from the size at which the eye is shown.
    pub fn shown_at(self, size: UVec2) -> Self {
        Self { color: self.image.tags.color_at(Some(size)), ..self }
    }

    /// Says where the first chroma sample lies, in pixels.
    pub(super) fn with_chroma_origin(self, chroma_origin: Vec2) -> Self {
        Self { chroma_origin, ..self }
    }

    /// Drops the chroma, which a depth map does not use.
    pub fn into_depth(self) -> Self {
        let family = if self.image.format.is_ycbcr() { Family::Gray } else { self.family };
        let color = Color { limited_range: self.color.limited_range, ..Color::default() };
        Self { family, color, ..self }
    }

    pub fn size(&self) -> UVec2 {
        self.luma.size
    }

    pub fn picture(&self) -> Picture<'_> {
        let Image { frame, format, .. } = &*self.image;
        let plane = |index: usize| {
            let Window { start, size } = if index == 0 { self.luma } else { self.chroma };
            let stride = frame.stride(index);
            let offset = start.y as usize * stride + start.x as usize * format.texel_bytes(index);
            Plane::new(&frame.data(index)[offset..], size.x, size.y, stride * self.row_step)
        };
        let planes = match self.family {
            Family::Rgba => Planes::Rgba(plane(0)),
            Family::Gray => Planes::Gray(plane(0)),
            Family::Yuv => Planes::Yuv([0, 1, 2].map(plane)),
            Family::Nv12 => Planes::Nv12([0, 1].map(plane)),
        };
        Picture::new(planes, format.bits)
            .expect("a view lies inside its image")
            .with_color(self.color)
            .with_chroma_grid(format.chroma_step.as_vec2(), self.chroma_origin)
    }
}
