//! A pass that an engine begins and ends itself, as far as our pipelines must know it.

use std::sync::Arc;

use ash::vk::{self, Format, FormatFeatureFlags as Feature};

use super::recorder::Recorder;
use crate::gpu::{Device, Error, ForeignPass, Result};
use crate::render::backend::{DepthConvention, PassInfo, Routing, constants::MAX_VIEWS};
use crate::render::draws::Step;
use crate::render::software::quality::check_samples;

/// Describes an engine's own pass, for [`Recorder::engine_pass`].
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("dynamic rendering", "VkPipelineRenderingCreateInfo"))]
pub struct PassFormats {
    attachments: ForeignPass,
    render_pass: vk::RenderPass,
    samples: u32,
    convention: DepthConvention,
    /// What a pass without multiview draws.
    only_view: u32,
}

impl PassFormats {
    /// Dynamic rendering to these attachments, with one sample, view mask `0b11` and reversed depth.
    /// A pass may have no colour, or `UNDEFINED` depth. The picture goes to the first of `colors`,
    /// as it would to [`EyeAttachments::new`](crate::render::EyeAttachments::new), and the others
    /// are left alone.
    pub fn new(colors: &[Format], depth: Format) -> Self {
        let (colors, stencil) = (colors.to_vec(), Format::UNDEFINED);
        Self {
            attachments: ForeignPass { colors, depth, stencil, view_mask: 0b11, subpass: 0 },
            render_pass: vk::RenderPass::null(),
            samples: 1,
            convention: DepthConvention::Reversed,
            only_view: 0,
        }
    }

    /// Says that it is a subpass of a render pass, and not dynamic rendering.
    pub fn subpass(mut self, render_pass: vk::RenderPass, subpass: u32) -> Self {
        (self.render_pass, self.attachments.subpass) = (render_pass, subpass);
        self
    }

    /// Says that it has a stencil attachment, which is left alone.
    pub fn stencil(mut self, format: Format) -> Self {
        self.attachments.stencil = format;
        self
    }

    /// Says that it is multisampled.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets its view mask. If that has a bit for each of a shot's views, they take those bits in
    /// order. Otherwise bit N draws view N, so `0b10` is the right eye.
    pub fn view_mask(mut self, mask: u32) -> Self {
        self.attachments.view_mask = mask;
        self
    }

    /// Says that it has no multiview, and draws this one of a shot's views.
    pub fn one_view(self, index: u32) -> Self {
        Self { only_view: index, ..self.view_mask(0) }
    }

    /// Says which end of the depth buffer is near, in the attachment and in a shot's views.
    pub fn depth_convention(self, convention: DepthConvention) -> Self {
        Self { convention, ..self }
    }

    fn check(&self, device: &Device) -> Result<()> {
        let ForeignPass { colors, depth, stencil, view_mask, .. } = &self.attachments;
        check_samples(device, self.samples)?;
        if let Some(&format) = colors.first()
            && !device.supports(format, Feature::COLOR_ATTACHMENT_BLEND)
        {
            return Err(Error::ImageFormat { format, role: "a blended colour attachment" });
        }
        let depth_alone = [Format::D16_UNORM, Format::X8_D24_UNORM_PACK32, Format::D32_SFLOAT];
        for (format, unfit, role) in [
            (*depth, &[Format::S8_UINT][..], "a depth attachment"),
            (*stencil, &depth_alone, "a stencil attachment"),
        ] {
            if format != Format::UNDEFINED
                && (unfit.contains(&format)
                    || !device.supports(format, Feature::DEPTH_STENCIL_ATTACHMENT))
            {
                return Err(Error::ImageFormat { format, role });
            }
        }
        if depth != stencil && ![*depth, *stencil].contains(&Format::UNDEFINED) {
            return Err(Error::Invalid("a pass's depth and stencil must have one format".into()));
        }
        let most = device.physical.info.max_views.min(MAX_VIEWS);
        if bits_spanned(*view_mask) > most {
            let rule = format!("view mask {view_mask:#b} is past this device's {most} views");
            return Err(Error::Unsupported(rule));
        }
        Ok(())
    }
}

/// An engine's own pass, ready for [`Recorder::record_uploads`]. The pipelines that were built for
/// it are freed after it is dropped.
#[derive(Debug)]
pub struct EnginePass {
    info: PassInfo,
    attachments: Arc<ForeignPass>,
    only_view: u32,
}

impl Recorder {
    /// Takes in the formats of a pass that the engine will begin itself. Once is enough, whatever
    /// its images and their size.
    ///
    /// # Errors
    /// [`Error::SampleCount`] or [`Error::ImageFormat`], or if the device has too few views.
    ///
    /// # Safety
    /// A render pass must be this device's, be as described, and live as long as the result.
    /// Without one, the device must have `dynamicRendering` enabled. More than one colour attachment
    /// needs `independentBlend`.
    pub unsafe fn engine_pass(&mut self, formats: PassFormats) -> Result<EnginePass> {
        let backend = &mut self.state.backend;
        formats.check(&backend.device)?;
        let PassFormats { attachments, render_pass, samples, convention, only_view } = formats;
        let attachments = Arc::new(attachments);
        let color_format = attachments.colors.first().copied().unwrap_or_default();
        let mut info = PassInfo {
            samples,
            depth: convention,
            foreign: Some(backend.pipelines.add_foreign(&attachments)),
            ..PassInfo::plain(render_pass, color_format)
        };
        if attachments.view_mask != 0 {
            (info.routing, info.views) = (Routing::ViewMask, attachments.view_mask.count_ones());
        }
        Ok(EnginePass { info, attachments, only_view })
    }
}

impl EnginePass {
    pub(super) fn convention(&self) -> DepthConvention {
        self.info.depth
    }

    /// What `step`'s pipelines are built for, if the pass has what it writes to.
    pub(super) fn info(&self, step: Step) -> Result<PassInfo> {
        let ForeignPass { colors, depth, .. } = &*self.attachments;
        let missing = match step {
            Step::Film | Step::Color if colors.is_empty() => "colour",
            Step::Film | Step::Depth | Step::Planes if *depth == Format::UNDEFINED => "depth",
            _ => return Ok(PassInfo { writes: step.writes(), ..self.info }),
        };
        Err(Error::Invalid(format!("the step {step:?} needs a pass with a {missing} attachment")))
    }

    /// For each `gl_ViewIndex` up to the mask's last, which of a shot's `count` views it stands for.
    pub(super) fn views(&self, count: u32) -> Result<Vec<u32>> {
        let mask = self.attachments.view_mask;
        let indices = 0..bits_spanned(mask);
        let views: Vec<_> = match mask {
            0 => vec![self.only_view],
            _ if mask.count_ones() == count => {
                indices.map(|index| (mask & ((1 << index) - 1)).count_ones()).collect()
            }
            _ => indices.collect(),
        };
        match views.last() {
            Some(last) if *last >= count => Err(Error::Invalid(format!(
                "the pass with view mask {mask:#b} draws view {last}, and the shot has {count} views"
            ))),
            _ => Ok(views),
        }
    }
}

fn bits_spanned(mask: u32) -> u32 {
    u32::BITS - mask.leading_zeros()
}
