//! Both eyes of one frame.

use glam::{Affine2, Affine3A, UVec2, Vec2};

use super::{Alignment, Cubic, Error, Orientation, Picture, SphericalMapping, Staged};
use crate::stereo::{Eye, Glasses};

/// Two pictures, and how to show them.
#[derive(Clone, Copy, Debug)]
pub struct StereoFrame<'a> {
    eyes: [Picture<'a>; 2],
    mono: bool,
    aspect: Option<f32>,
    orientation: Orientation,
    alignment: Alignment,
    offset: f32,
    spherical: Option<SphericalMapping>,
    /// For an anaglyph, its glasses and the lens that each eye looks through.
    anaglyph: Option<(Glasses, [Eye; 2])>,
    /// Its pixels in staging memory, and whether the eyes have been exchanged since.
    pub(crate) staged: Option<(&'a Staged, bool)>,
}

impl<'a> StereoFrame<'a> {
    /// A frame from two pictures. Their colour matrices, ranges and chroma grids may differ.
    ///
    /// # Errors
    /// If they differ in size, planes or bit depth.
    pub fn new(left: Picture<'a>, right: Picture<'a>) -> Result<Self, Error> {
        let shape = |eye: &Picture<'a>| {
            let sizes = [0, 1].map(|index| eye.planes().get(index).map(|plane| plane.size));
            (std::mem::discriminant(&eye.planes), eye.bits, sizes)
        };
        let ((kind, bits, sizes), other) = (shape(&left), shape(&right));
        if (kind, bits, sizes) != other {
            return Err(Error(format!(
                "the eyes differ in size or pixel format: {} at {bits} bits and {} at {} bits",
                left.size(),
                right.size(),
                right.bits
            )));
        }
        Ok(Self { eyes: [left, right], mono: false, ..Self::mono(left) })
    }

    /// A frame that shows both eyes the same picture, which is uploaded once.
    pub fn mono(picture: Picture<'a>) -> Self {
        Self {
            eyes: [picture; 2],
            mono: true,
            aspect: None,
            orientation: Orientation::default(),
            alignment: Alignment::default(),
            offset: 0.0,
            spherical: None,
            anaglyph: None,
            staged: None,
        }
    }

    /// A frame from an anaglyph. Each eye is shown, in grey, what its lens lets through.
    pub fn from_anaglyph(picture: Picture<'a>, glasses: Glasses) -> Self {
        Self { mono: false, anaglyph: Some((glasses, Eye::BOTH)), ..Self::mono(picture) }
    }

    /// Sets the upright picture's width to height, for pixels that are not square. A value that
    /// is not a positive number means square pixels.
    #[must_use]
    pub fn with_aspect(mut self, aspect: f32) -> Self {
        self.aspect = (aspect.is_normal() && aspect > 0.0).then_some(aspect);
        self
    }

    /// Sets how to turn the pictures upright.
    #[must_use]
    pub fn with_orientation(mut self, orientation: Orientation) -> Self {
        self.orientation = orientation;
        self
    }

    /// Sets the difference between the cameras that is to be taken out.
    #[must_use]
    pub fn with_alignment(mut self, alignment: Alignment) -> Self {
        self.alignment = alignment;
        self
    }

    /// Shifts the eyes apart by a share of their width, as a camera may have recorded. Positive
    /// pushes the picture away. The shift crops, as a canvas's own offset does, which comes on top.
    #[must_use]
    #[doc(alias = "disparity adjustment", alias = "parallax")]
    pub fn with_offset(mut self, offset: f32) -> Self {
        self.offset = if offset.is_nan() { 0.0 } else { offset.clamp(-0.5, 0.5) };
        self
    }

    /// Sets where the pictures lie around the viewer, or with `None` that they are flat.
    #[must_use]
    pub fn with_spherical(mut self, mapping: Option<SphericalMapping>) -> Self {
        self.spherical = mapping;
        self
    }

    /// Says that a [`Stager`](super::Stager) has copied this frame's pixels already. A renderer that
    /// the copy was not made for ignores it.
    #[must_use]
    pub fn with_staged(mut self, staged: Option<&'a Staged>) -> Self {
        self.staged = staged.map(|staged| (staged, false));
        self
    }

    /// The frame with its eyes exchanged.
    #[must_use]
    pub fn swapped(mut self) -> Self {
        self.eyes.swap(0, 1);
        self.offset = -self.offset;
        self.staged = self.staged.map(|(staged, is_swapped)| (staged, !is_swapped));
        self.anaglyph.iter_mut().for_each(|(_, lenses)| lenses.reverse());
        self
    }

    /// One eye's picture.
    pub fn eye(&self, eye: Eye) -> &Picture<'a> {
        &self.eyes[eye.index()]
    }

    /// Whether both eyes share one picture.
    pub fn is_mono(&self) -> bool {
        self.mono
    }

    /// The difference between the cameras that is taken out.
    pub fn alignment(&self) -> Alignment {
        self.alignment
    }

    /// Where the pictures lie around the viewer, unless they are flat.
    #[doc(alias = "projection")]
    pub fn spherical(&self) -> Option<SphericalMapping> {
        self.spherical
    }

    /// The glasses for which the picture can be shown as it is, if it is an anaglyph whose eyes
    /// have not been exchanged.
    pub fn anaglyph(&self) -> Option<Glasses> {
        self.anaglyph.filter(|(_, lenses)| *lenses == Eye::BOTH).map(|(glasses, _)| glasses)
    }

    /// The frame with each eye given all of an anaglyph's colours, in place of its lens's grey.
    pub(crate) fn with_whole_anaglyph(self) -> Self {
        Self { anaglyph: None, ..self }
    }

    /// One eye's size in pixels, once upright.
    pub fn size(&self) -> UVec2 {
        self.orientation.upright_size(self.eyes[0].size())
    }

    /// The width to height at which an eye is shown.
    pub fn aspect(&self) -> f32 {
        self.aspect.unwrap_or_else(|| self.size().x as f32 / self.size().y as f32)
    }

    /// Positions on the picture as shown to positions on an eye's stored one, both from 0 to 1.
    pub(crate) fn shown_to_stored(&self, eye: Eye) -> Affine2 {
        let (size, shift) = (Vec2::splat(1.0 - self.offset.abs()), eye.sign() * self.offset / 2.0);
        let origin = (1.0 - size) / 2.0 - Vec2::X * shift;
        let window = Affine2::from_translation(origin) * Affine2::from_scale(size);
        self.orientation.to_stored() * window * self.alignment.to_upright(eye, self.aspect())
    }

    /// What to add to the y of a position on the picture as shown, before [`Self::shown_to_stored`].
    pub(crate) fn row_warp(&self, eye: Eye) -> Cubic {
        self.alignment.row_warp(eye, self.aspect())
    }

    /// An eye's code values to R'G'B' as shown, between 0 and 1.
    pub(crate) fn code_to_rgb(&self, eye: Eye) -> Affine3A {
        let picture = self.eye(eye);
        let mut decode = picture.color.code_to_rgb(picture.bits, picture.is_ycbcr());
        if let Some((glasses, lenses)) = self.anaglyph {
            let lens = lenses[eye.index()];
            decode = Affine3A::from_mat3(glasses.gray_views()[lens.index()]) * decode;
        }
        match eye {
            Eye::Left => decode,
            Eye::Right => {
                let Alignment { gain, bias, .. } = self.alignment;
                Affine3A::from_translation(bias) * Affine3A::from_scale(gain) * decode
            }
        }
    }
}
