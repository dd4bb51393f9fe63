//! A multiview render pass of the engine's own, with cubes to draw in it.

use wheatstone::ash::{self, vk};
use wheatstone::glam::{Vec3, vec4};
use wheatstone::render::DepthConvention;
use wheatstone::stereo::{Eye, StereoViews};

use super::bindings::Bindings;
use super::engine::Engine;
use super::pipeline::{Pipeline, Target};
use super::shaders::{CUBE, GLASS};
use crate::SIZE;

/// Green cubes, each a centre and a side, that are opaque or else half transparent.
pub struct Cubes([Pipeline; 2]);

impl Cubes {
    pub fn new(device: &ash::Device, target: &Target) -> Self {
        Self([CUBE, GLASS].map(|strip| Pipeline::new(device, target, strip).unwrap()))
    }

    /// # Safety
    /// As for [`Pipeline::draw`].
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        set: (vk::DescriptorSet, &[u32]),
        [opaque, glass]: [&[(Vec3, f32)]; 2],
    ) {
        for (pipeline, cubes, alpha) in [(&self.0[0], opaque, 1.0), (&self.0[1], glass, 0.5)] {
            for &(centre, side) in cubes {
                let constants = [centre.extend(side), vec4(0.0, 1.0, 0.0, alpha)];
                // SAFETY: the caller's promise.
                unsafe { pipeline.draw(commands, set, constants) };
            }
        }
    }
}

pub struct OwnPass {
    device: ash::Device,
    cubes: Cubes,
    set: vk::DescriptorSet,
    _bindings: Bindings,
    /// One that clears, and one that loads.
    pub passes: [vk::RenderPass; 2],
    framebuffer: vk::Framebuffer,
    far: f32,
}

impl OwnPass {
    /// `images` are colour and depth.
    pub fn new(
        engine: &mut Engine,
        images: [(vk::Image, vk::Format); 2],
        samples: u32,
        convention: DepthConvention,
        eyes: StereoViews,
    ) -> Self {
        let (device, samples) = (engine.device.clone(), vk::SampleCountFlags::from_raw(samples));
        let formats = images.map(|(_, format)| format);
        let passes = [false, true].map(|loads| render_pass(&device, formats, samples, loads));
        let aspects = [vk::ImageAspectFlags::COLOR, vk::ImageAspectFlags::DEPTH];
        let views = [0, 1].map(|at| engine.view(images[at].0, formats[at], aspects[at]).unwrap());
        let info = vk::FramebufferCreateInfo::default().render_pass(passes[0]).attachments(&views);
        let info = info.width(SIZE.x).height(SIZE.y).layers(1);
        // SAFETY: the views match the pass.
        let framebuffer = unsafe { device.create_framebuffer(&info, None) }.unwrap();

        let mut bindings = Bindings::new(engine, 0).unwrap();
        // SAFETY: no frame has used them, and they are never written again.
        let set = unsafe { bindings.next(Eye::BOTH.map(|eye| eyes.eye(eye).view_projection())) };
        let target = Target {
            render_pass: passes[0],
            subpass: 0,
            formats,
            view_mask: 0b11,
            samples,
            depth_test: convention.compare_op(),
            set_layout: bindings.layout,
        };
        let (cubes, far) = (Cubes::new(&device, &target), convention.far());
        Self { device, cubes, set, _bindings: bindings, passes, framebuffer, far }
    }

    /// Clears to white unless it `loads`, runs `first`, and draws opaque and glass cubes.
    ///
    /// # Safety
    /// `commands` must be recording, outside a render pass. What is loaded must be attachments.
    pub unsafe fn record(
        &self,
        commands: vk::CommandBuffer,
        loads: bool,
        first: impl FnOnce(),
        cubes: [&[(Vec3, f32)]; 2],
    ) {
        let area = vk::Extent2D { width: SIZE.x, height: SIZE.y }.into();
        let depth_stencil = vk::ClearDepthStencilValue { depth: self.far, stencil: 0 };
        let color = vk::ClearColorValue { float32: [1.0; 4] };
        let clear = [vk::ClearValue { color }, vk::ClearValue { depth_stencil }];
        let info = vk::RenderPassBeginInfo::default().render_pass(self.passes[usize::from(loads)]);
        let info = info.render_area(area).framebuffer(self.framebuffer).clear_values(&clear);
        let viewport = vk::Viewport::default().width(SIZE.x as f32).height(SIZE.y as f32);
        let (device, all) = (&self.device, vk::PipelineStageFlags::ALL_COMMANDS);
        let written = [vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)];
        // SAFETY: the pass is begun, all that the cubes need is set, and the pass is ended.
        unsafe {
            device.cmd_pipeline_barrier(commands, all, all, Default::default(), &written, &[], &[]);
            device.cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE);
            device.cmd_set_viewport(commands, 0, &[viewport.max_depth(1.0)]);
            device.cmd_set_scissor(commands, 0, &[area]);
            first();
            self.cubes.draw(commands, (self.set, &[]), cubes);
            device.cmd_end_render_pass(commands);
        }
    }
}

fn render_pass(
    device: &ash::Device,
    formats: [vk::Format; 2],
    samples: vk::SampleCountFlags,
    loads: bool,
) -> vk::RenderPass {
    let layouts = [
        vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
        vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    ];
    let cleared =
        vk::AttachmentDescription::default().samples(samples).load_op(vk::AttachmentLoadOp::CLEAR);
    let cleared = cleared.stencil_load_op(vk::AttachmentLoadOp::DONT_CARE);
    let attachments = [0, 1].map(|at| {
        let cleared = cleared.format(formats[at]).final_layout(layouts[at]);
        let loaded = cleared.load_op(vk::AttachmentLoadOp::LOAD).initial_layout(layouts[at]);
        if loads { loaded } else { cleared }
    });
    let references =
        [0, 1].map(|at| vk::AttachmentReference { attachment: at as u32, layout: layouts[at] });
    let subpass = vk::SubpassDescription::default().color_attachments(&references[..1]);
    let subpasses = [subpass.depth_stencil_attachment(&references[1])];
    let mut multiview = vk::RenderPassMultiviewCreateInfo::default().view_masks(&[0b11]);
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    // SAFETY: all that `info` points to is alive.
    unsafe { device.create_render_pass(&info.push_next(&mut multiview), None) }.unwrap()
}

impl Drop for OwnPass {
    fn drop(&mut self) {
        let device = &self.device;
        // SAFETY: the GPU is waited for first, and each object is destroyed once.
        unsafe {
            let _ = device.device_wait_idle();
            device.destroy_framebuffer(self.framebuffer, None);
            self.passes.iter().for_each(|&pass| device.destroy_render_pass(pass, None));
        }
    }
}
