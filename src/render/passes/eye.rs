//! The multiview pass: one render pass that draws both eyes into a 2-layer image.
//!
//! Its first subpass draws what is opaque. The second reads that depth for screen-space effects and
//! draws what is transparent, so depth never has to leave a tiled GPU's on-chip memory. A third is
//! added only to resolve depth into an engine's image, for which Vulkan 1.1 has no attachment.

use std::ffi::CStr;
use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};
use glam::{UVec2, Vec3};

use crate::gpu::{Blend, Device, Owned, Result};
use crate::render::backend::{
    DepthConvention, Draw, DrawList, DrawPhase, DrawRecorder, PassInfo, PipelineState, Shader,
    SubpassBindings, encoding, subpass,
};
use crate::render::draws::{Contents, DrawBuilder, EyeDraws};

/// Bit N makes every draw run with `gl_ViewIndex` N and land in layer N.
const VIEW_MASK: u32 = 0b11;
/// A hint that these views see nearly the same thing, so a driver may draw them together. It never
/// changes the picture.
const CORRELATION_MASK: u32 = 0b11;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attachment {
    pub format: vk::Format,
    pub load: Load,
    pub store: Store,
}

/// The attachments are colour, depth, and then whichever of the two are resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EyePassDesc {
    /// Off for the baselines, which draw one eye at a time.
    pub multiview: bool,
    pub samples: u32,
    pub color: Attachment,
    pub depth: Attachment,
    /// Whether the depth image can be an input attachment.
    pub depth_input: bool,
    pub resolves_color: bool,
    pub resolved_depth: Option<vk::Format>,
}

impl EyePassDesc {
    pub fn create(&self, device: &Arc<Device>) -> Result<Owned<vk::RenderPass>> {
        let reference = |attachment, layout| [vk::AttachmentReference { attachment, layout }];
        let color = reference(0, Layout::COLOR_ATTACHMENT_OPTIMAL);
        let depth = reference(1, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let read_only_depth = reference(1, Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL);
        let resolved_color = reference(2, Layout::COLOR_ATTACHMENT_OPTIMAL);
        let resolved_depth = depth[0].attachment(2 + u32::from(self.resolves_color));

        let drawing = vk::SubpassDescription::default().color_attachments(&color);
        let mut transparent = drawing.depth_stencil_attachment(&read_only_depth[0]);
        if self.depth_input {
            transparent = transparent.input_attachments(&read_only_depth);
        }
        if self.resolves_color {
            transparent = transparent.resolve_attachments(&resolved_color);
        }
        let mut subpasses = vec![drawing.depth_stencil_attachment(&depth[0]), transparent];
        if self.resolved_depth.is_some() {
            let reading = vk::SubpassDescription::default().input_attachments(&read_only_depth);
            subpasses.push(reading.depth_stencil_attachment(&resolved_depth));
        }
        let (attachments, dependencies) = (self.attachments(), self.dependencies());
        let mut info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);

        // This is all that makes it a multiview pass: a view mask for each subpass.
        let mut multiview = vk::RenderPassMultiviewCreateInfo::default()
            .view_masks(&[VIEW_MASK; 3][..subpasses.len()])
            .correlation_masks(&[CORRELATION_MASK]);
        if self.multiview {
            info = info.push_next(&mut multiview);
        }
        let name = if self.multiview { "both eyes" } else { "one eye" };
        // SAFETY: all that `info` points to is alive, and the device has multiview enabled.
        device.own(name, unsafe { device.raw.create_render_pass(&info, None) })
    }

    fn attachments(&self) -> Vec<vk::AttachmentDescription> {
        let describe = |Attachment { format, load, store }, samples, layout| {
            // Only an engine that has drawn already can have a stencil worth keeping.
            let is_loaded = load == Load::LOAD;
            vk::AttachmentDescription::default()
                .format(format)
                .samples(vk::SampleCountFlags::from_raw(samples))
                .load_op(load)
                .store_op(store)
                .stencil_load_op(if is_loaded { load } else { Load::DONT_CARE })
                .stencil_store_op(if is_loaded { store } else { Store::DONT_CARE })
                .initial_layout(if is_loaded { layout } else { Layout::UNDEFINED })
                .final_layout(layout)
        };
        let (color, depth) =
            (Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let mut all = vec![
            describe(self.color, self.samples, color),
            describe(self.depth, self.samples, depth),
        ];
        if self.depth.store == Store::DONT_CARE {
            all[1].final_layout = Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
        }
        let resolved = |format| Attachment { format, load: Load::DONT_CARE, store: Store::STORE };
        all.extend(self.resolves_color.then(|| describe(resolved(self.color.format), 1, color)));
        all.extend(self.resolved_depth.map(|format| describe(resolved(format), 1, depth)));
        all
    }

    fn dependencies(&self) -> Vec<vk::SubpassDependency> {
        let drawing = Stage::EARLY_FRAGMENT_TESTS
            | Stage::LATE_FRAGMENT_TESTS
            | Stage::COLOR_ATTACHMENT_OUTPUT;
        let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let reads = Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ;
        let between = |from, to| {
            vk::SubpassDependency::default()
                .src_subpass(from)
                .src_stage_mask(drawing | Stage::FRAGMENT_SHADER)
                .src_access_mask(writes)
                .dst_subpass(to)
                .dst_stage_mask(drawing)
                .dst_access_mask(reads | writes)
        };
        // The frame before drew to the same images, and may still be sampling or copying them.
        let after_last_frame = |to| {
            between(vk::SUBPASS_EXTERNAL, to)
                .src_stage_mask(drawing | Stage::FRAGMENT_SHADER | Stage::TRANSFER)
                .src_access_mask(writes | Access::TRANSFER_WRITE)
        };
        // A pixel needs only its own depth, in its own view, so neither eye waits for the other.
        let mut local = vk::DependencyFlags::BY_REGION;
        if self.multiview {
            local |= vk::DependencyFlags::VIEW_LOCAL;
        }
        let after_the_subpass_before = |to| {
            between(to - 1, to)
                .dst_stage_mask(drawing | Stage::FRAGMENT_SHADER)
                .dst_access_mask(reads | writes | Access::INPUT_ATTACHMENT_READ)
                .dependency_flags(local)
        };
        let last = subpass::TRANSPARENT + u32::from(self.resolved_depth.is_some());
        let mut all = Vec::from_iter((0..=last).map(after_last_frame));
        all.extend((1..=last).map(after_the_subpass_before));
        if self.depth.store == Store::STORE {
            // Depth changes layout on the way out, and the engine's next barrier must cover that.
            all.push(between(last, vk::SUBPASS_EXTERNAL));
        }
        all
    }
}

/// Somewhere to record an eye pass to. Its handles belong to an `EyeTarget`.
#[derive(Clone, Copy)]
pub struct Framebuffer {
    pub raw: vk::Framebuffer,
    pub pass: PassInfo,
    pub desc: EyePassDesc,
    pub size: UVec2,
    pub depth_input: Option<vk::DescriptorSet>,
}

/// One scene from one viewpoint, ready to record.
#[derive(Default)]
pub struct EyePass {
    pub name: &'static CStr,
    /// Where its `ViewUniforms` are.
    pub view: u32,
    pub shadow_map: Option<vk::DescriptorSet>,
    pub background: Vec3,
    /// All that will be looked at, if that is not the whole target.
    pub scissor: Option<vk::Rect2D>,
    pub draws: EyeDraws,
    pub depth_resolve: DrawList,
}

impl EyePass {
    /// A pass that draws `contents` to attachments as `desc` has them, with no name or view yet.
    pub fn new(builder: &mut DrawBuilder, desc: &EyePassDesc, contents: Contents) -> Result<Self> {
        let draws = EyeDraws::new(builder, contents, desc.depth_input)?;
        let fragment =
            if desc.samples > 1 { Shader::DepthResolveFrag } else { Shader::DepthCopyFrag };
        let depth_resolve = PipelineState {
            subpass: subpass::DEPTH_RESOLVE,
            depth_test: Some(vk::CompareOp::ALWAYS),
            depth_write: true,
            blend: Blend::NoAttachment,
            ..PipelineState::fullscreen(Shader::FullscreenVert, fragment)
        };
        let depth_resolve = desc.resolved_depth.map(|_| builder.single(depth_resolve));
        Ok(Self {
            background: builder.viewpoint.clear_color(),
            depth_resolve: Vec::from_iter(depth_resolve.transpose()?).into(),
            draws,
            ..Self::default()
        })
    }

    /// Records each draw once: under multiview, that is both eyes. The target ends as a colour
    /// attachment.
    pub fn record(&self, recorder: &mut DrawRecorder, framebuffer: &Framebuffer) {
        self.record_with(recorder, framebuffer, |recorder, draw| recorder.draw(draw));
    }

    /// The same, for a baseline that has its own way to `draw`.
    pub fn record_with(
        &self,
        recorder: &mut DrawRecorder,
        framebuffer: &Framebuffer,
        draw: impl Fn(&mut DrawRecorder, &Draw) + Copy,
    ) {
        let Framebuffer { raw, pass, desc, size, depth_input } = *framebuffer;
        let float32 = encoding::clear_color(pass.color_format, self.background);
        let depth_stencil = vk::ClearDepthStencilValue { depth: pass.depth.far(), stencil: 0 };
        let color = vk::ClearColorValue { float32 };
        let clear = [vk::ClearValue { color }, vk::ClearValue { depth_stencil }];
        let Self { view, scissor, shadow_map, ref draws, .. } = *self;
        let bindings = SubpassBindings {
            view,
            size,
            scissor,
            depth: pass.depth,
            shadow_map,
            depth_input: None,
        };

        recorder.render_pass((pass.raw, raw), &clear, bindings, draws.count(), |recorder| {
            recorder.draw_list(&draws.inside_video, draw);
            recorder.let_engine_draw(DrawPhase::InsideVideo);
            recorder.draw_list(&draws.opaque, draw);
            recorder.let_engine_draw(DrawPhase::Opaque);

            recorder.next_subpass(SubpassBindings { depth_input, ..bindings });
            recorder.draw_list(&draws.transparent, draw);
            recorder.let_engine_draw(DrawPhase::Transparent);
            recorder.draw_list(&draws.overlay, draw);

            if desc.resolved_depth.is_some() {
                let depth = DepthConvention::Reversed; // Values are copied as they are.
                recorder.next_subpass(SubpassBindings { depth_input, depth, ..bindings });
                recorder.draw_list(&self.depth_resolve, draw);
            }
        });
    }
}
