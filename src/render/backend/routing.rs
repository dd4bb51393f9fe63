//! How a draw reaches each of a pass's views, and how many render passes that takes.

use std::ops::Range;

use super::constants::MAX_VIEWS;
use crate::gpu::Device;

/// All but the first are for the techniques that multiview is measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routing {
    /// Multiview: the driver runs the draw once for each bit of the view mask.
    ViewMask,
    /// Each view has a render pass to itself.
    PassPerView,
    /// An instance for each view, whose vertex shader chooses the layer.
    Layered,
    /// An instance for each of two views, which lie side by side in one layer.
    DoubleWide,
    /// The draw is recorded again for each view, with another viewport of one layer.
    DrawPerView,
}

impl Routing {
    /// The views of each render pass, in as few as will do. All have as many, so that they can
    /// share pipelines; for that, the last may draw some again.
    pub fn batches(self, device: &Device, views: u32) -> impl Iterator<Item = Range<u32>> + use<> {
        let most = match self {
            Self::ViewMask => device.physical.info.max_views.min(MAX_VIEWS),
            Self::PassPerView => 1,
            _ => MAX_VIEWS,
        };
        let count = views.div_ceil(most);
        let size = views.div_ceil(count);
        (0..count).map(move |nth| (nth * size).min(views - size)).map(move |at| at..at + size)
    }

    /// A bit for each view, counted from the batch's first.
    pub fn view_mask(self, batch: &Range<u32>) -> u32 {
        if self == Self::ViewMask { u32::MAX >> (32 - batch.len()) } else { 0 }
    }

    /// The layers of the target that are attached.
    pub fn layers(self, batch: &Range<u32>) -> Range<u32> {
        if matches!(self, Self::DoubleWide | Self::DrawPerView) { 0..1 } else { batch.clone() }
    }

    /// A multiview framebuffer has one layer: the view mask reaches the others.
    pub fn framebuffer_layers(self, batch: &Range<u32>) -> u32 {
        if self == Self::Layered { batch.len() as u32 } else { 1 }
    }
}
