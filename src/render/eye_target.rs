//! The images that an eye pass draws to: colour and depth, each with a layer for each eye.

use std::ops::Range;

use ash::vk::{self, ImageUsageFlags as ImageUsage};
use glam::UVec2;

use super::encoding;
use super::eye_pass::{self, EyePassKind, Samples};
use super::pipelines::PassKind;
use super::resources::Resources;
use crate::gpu::{
    Commands, Descriptor, DescriptorSet, Filter, Image, ImageDesc, ImageRef, Owned, Result, Usage,
};
use crate::stereo::Eye;

/// A 2-layer colour image that can be drawn to and then sampled.
pub(super) fn eye_image(size: UVec2) -> ImageDesc {
    ImageDesc {
        layers: 2,
        ..ImageDesc::new(size, encoding::SRGB, ImageUsage::COLOR_ATTACHMENT | ImageUsage::SAMPLED)
    }
}

pub(super) struct Framebuffer {
    pub raw: Owned<vk::Framebuffer>,
    pub pass: vk::RenderPass,
    pub depth_input: DescriptorSet,
    _views: Vec<Owned<vk::ImageView>>,
}

pub(super) struct EyeTarget {
    /// The finished picture.
    pub color: ImageRef,
    /// What draws land in: the multisampled image, or else `color`.
    pub drawn: ImageRef,
    kind: EyePassKind,
    /// One for each layer, then one for both.
    framebuffers: Vec<Framebuffer>,
    texture: Option<(DescriptorSet, Owned<vk::ImageView>)>,
    images: Vec<Image>,
}

impl EyeTarget {
    pub(super) fn new(
        resources: &mut Resources,
        name: &str,
        desc: ImageDesc,
        keep: Samples,
    ) -> Result<Self> {
        let color = Image::new(&resources.device, name, desc)?;
        let mut target = Self::around(resources, name, *color, keep)?;
        target.images.push(color);
        Ok(target)
    }

    /// Adds depth and multisampling to a colour image that must outlive the target's use.
    pub(super) fn around(
        resources: &mut Resources,
        name: &str,
        color: ImageRef,
        keep: Samples,
    ) -> Result<Self> {
        let (device, samples) = (resources.device.clone(), resources.samples);
        let attachment = |part: &str, format, usage| {
            Image::new(
                &device,
                &format!("{name}, {part}"),
                ImageDesc { format, usage, samples, levels: 1, ..color.desc },
            )
        };
        let usage = ImageUsage::DEPTH_STENCIL_ATTACHMENT
            | ImageUsage::INPUT_ATTACHMENT
            | ImageUsage::TRANSIENT_ATTACHMENT;
        let mut images = vec![attachment("depth", eye_pass::depth_format(&device), usage)?];
        let mut attachments = vec![color, *images[0]];
        if samples > 1 {
            let usage = match keep {
                Samples::Transient => {
                    ImageUsage::COLOR_ATTACHMENT | ImageUsage::TRANSIENT_ATTACHMENT
                }
                _ => color.desc.usage,
            };
            images.push(attachment("samples", color.desc.format, usage)?);
            attachments = vec![*images[1], *images[0], color];
        }

        let kind = EyePassKind { format: color.desc.format, samples, keep, multiview: false };
        let layers: &[Range<u32>] = if color.desc.layers == 2 {
            &[0..1, 1..2, 0..2]
        } else {
            std::slice::from_ref(&(0..1))
        };
        let framebuffers = layers
            .iter()
            .map(|layers| Framebuffer::new(resources, name, kind, &attachments, layers.clone()))
            .collect::<Result<_>>()?;

        let mut texture = None;
        if color.desc.usage.contains(ImageUsage::SAMPLED) {
            let view = color.array_view(&device, name)?;
            let filter =
                if color.desc.levels > 1 { resources.mip_filter() } else { Filter::Nearest };
            let descriptor = Descriptor::Texture(*view, resources.clamped_sampler(filter)?);
            texture =
                Some((resources.pipelines.layouts.textures.set(name, &[descriptor; 4])?, view));
        }
        Ok(Self { color, drawn: attachments[0], kind, framebuffers, texture, images })
    }

    pub(super) fn kind(&self, multiview: bool) -> EyePassKind {
        EyePassKind { multiview, ..self.kind }
    }

    pub(super) fn both_eyes(&self) -> &Framebuffer {
        &self.framebuffers[2]
    }

    /// A target with one layer has only the left eye's.
    pub(super) fn one_eye(&self, eye: Eye) -> &Framebuffer {
        &self.framebuffers[eye.index()]
    }

    /// The finished picture as a texture set, or null if it cannot be sampled.
    pub(super) fn texture(&self) -> vk::DescriptorSet {
        self.texture.as_ref().map_or(vk::DescriptorSet::null(), |(set, _)| set.raw)
    }

    /// Takes the finished picture from colour attachment to texture, filling any mipmaps.
    pub(super) fn make_sampled(&self, commands: &Commands) {
        let color = &[self.color];
        if self.color.desc.levels == 1 {
            return commands.transition(color, Usage::COLOR_TARGET, Usage::SAMPLED);
        }
        commands.transition_levels(color, 0..1, Usage::COLOR_TARGET, Usage::COPY_TARGET);
        commands.transition_levels(
            color,
            1..u32::MAX,
            Usage::SAMPLED.discarded(),
            Usage::COPY_TARGET,
        );
        commands.fill_mipmaps(color, Usage::SAMPLED);
    }
}

impl Framebuffer {
    fn new(
        resources: &mut Resources,
        name: &str,
        kind: EyePassKind,
        attachments: &[ImageRef],
        layers: Range<u32>,
    ) -> Result<Self> {
        let name = &format!("{name}, layers {layers:?}");
        let pass = resources
            .pipelines
            .pass(PassKind::Eyes(EyePassKind { multiview: layers.len() > 1, ..kind }))?;
        let device = &resources.device;
        // Multiview draws to array views, with one layer for each bit of the view mask.
        let views = attachments
            .iter()
            .map(|image| image.attachment_view(device, name, layers.clone()))
            .collect::<Result<Vec<_>>>()?;
        let handles: Vec<_> = views.iter().map(|view| **view).collect();
        Ok(Self {
            raw: device.framebuffer(name, pass, &handles, attachments[0].desc.size)?,
            pass,
            depth_input: resources
                .pipelines
                .layouts
                .depth_input
                .set(name, &[Descriptor::DepthInput(handles[1])])?,
            _views: views,
        })
    }
}
