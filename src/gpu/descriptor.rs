//! Samplers, descriptor sets and pipeline layouts.

use std::sync::Arc;

use ash::vk;

use super::{Context, Device, Owned, Result};

const SHADER_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

/// The push constants that every Vulkan device has.
const PUSH_CONSTANT_BYTES: u32 = 128;

/// How a sampler mixes texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Filter {
    Nearest,
    /// Within the top level.
    Linear,
    /// Within one mipmap level.
    NearestLevel,
    /// Between two.
    Mipmapped,
    /// Mipmapped, and sharper on slanted surfaces where the device allows.
    Anisotropic,
    /// Compares with a reference depth, and mixes the answers. Any depth format allows that.
    Shadow,
}

impl Filter {
    /// Box-filtered mipmaps are softer than they need be, so the sharper level is favoured.
    pub(crate) const LOD_BIAS: f32 = -0.5;

    pub(crate) fn is_nearest(self) -> bool {
        self == Filter::Nearest
    }

    pub(crate) fn sampler(
        self,
        device: &Arc<Device>,
        magnifies_nearest: bool,
        wrap: [vk::SamplerAddressMode; 2],
    ) -> Result<Owned<vk::Sampler>> {
        let filter = |is_nearest| if is_nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR };
        let mut info = vk::SamplerCreateInfo::default()
            .mag_filter(filter(magnifies_nearest))
            .min_filter(filter(self.is_nearest()))
            .address_mode_u(wrap[0])
            .address_mode_v(wrap[1])
            // Unused, but Mali is slower if the modes differ.
            .address_mode_w(wrap[1])
            .border_color(vk::BorderColor::FLOAT_OPAQUE_WHITE);
        if matches!(self, Filter::Mipmapped | Filter::Anisotropic) {
            info = info.mipmap_mode(vk::SamplerMipmapMode::LINEAR);
        }
        if matches!(self, Filter::NearestLevel | Filter::Mipmapped | Filter::Anisotropic) {
            info = info.max_lod(vk::LOD_CLAMP_NONE);
            if !device.is_portability_subset() {
                info = info.mip_lod_bias(Self::LOD_BIAS);
            }
        }
        if self == Filter::Nearest && !magnifies_nearest {
            // Held to level 0 exactly, it would count as magnified everywhere.
            info = info.max_lod(0.25);
        }
        // Some drivers blend texels whenever anisotropy is on.
        if self == Filter::Anisotropic && !magnifies_nearest && device.max_anisotropy > 1.0 {
            info = info.anisotropy_enable(true).max_anisotropy(device.max_anisotropy.min(8.0));
        }
        if self == Filter::Shadow {
            info = info.compare_enable(true).compare_op(vk::CompareOp::LESS_OR_EQUAL);
        }
        // SAFETY: anisotropy and bias are used only where the device has them enabled.
        device.own(&format!("{self:?} sampler"), unsafe { device.raw.create_sampler(&info, None) })
    }
}

/// What one binding points at.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Descriptor {
    Texture(vk::ImageView, vk::Sampler),
    DepthInput(vk::ImageView),
    /// This many bytes, at an offset that is given when the set is bound.
    Uniforms(vk::Buffer, usize),
    /// From this offset, this many bytes.
    Storage(vk::Buffer, usize, usize),
}

/// A set layout with one descriptor at each binding.
pub(crate) struct DescriptorLayout {
    raw: Owned<vk::DescriptorSetLayout>,
    sizes: Vec<vk::DescriptorPoolSize>,
}

impl DescriptorLayout {
    pub(crate) fn new(
        device: &Arc<Device>,
        name: &str,
        types: &[vk::DescriptorType],
    ) -> Result<Self> {
        let binding = |(index, &ty)| {
            let stages = match ty {
                vk::DescriptorType::INPUT_ATTACHMENT => vk::ShaderStageFlags::FRAGMENT,
                vk::DescriptorType::STORAGE_BUFFER => vk::ShaderStageFlags::VERTEX,
                _ => SHADER_STAGES,
            };
            let binding = vk::DescriptorSetLayoutBinding::default().binding(index);
            binding.descriptor_type(ty).descriptor_count(1).stage_flags(stages)
        };
        let bindings: Vec<_> = (0..).zip(types).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the bindings are distinct, and alive for the call.
        let raw =
            device.own(name, unsafe { device.raw.create_descriptor_set_layout(&info, None) })?;
        let sizes = types.iter().map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 });
        Ok(Self { raw, sizes: sizes.collect() })
    }

    pub(crate) fn raw(&self) -> vk::DescriptorSetLayout {
        *self.raw
    }

    /// A set that is written once, here, and so is never changed while in use. It has a pool of
    /// its own, so dropping it frees it.
    pub(crate) fn set(&self, name: &str, descriptors: &[Descriptor]) -> Result<DescriptorSet> {
        assert_eq!(descriptors.len(), self.sizes.len());
        let (device, sizes, layouts) = (&self.raw.device, &self.sizes, [*self.raw]);
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(sizes);
        // SAFETY: the sizes are not zero.
        let pool = device.own(name, unsafe { device.raw.create_descriptor_pool(&info, None) })?;
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for this layout.
        let raw = unsafe { device.raw.allocate_descriptor_sets(&info) }
            .context("allocate a descriptor set")?[0];
        device.register(raw, name);

        for (binding, descriptor) in (0..).zip(descriptors) {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(raw)
                .dst_binding(binding)
                .descriptor_type(sizes[binding as usize].ty);
            let (image, buffer);
            let write = match *descriptor {
                Descriptor::Texture(image_view, sampler) => {
                    let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
                    image = [vk::DescriptorImageInfo { sampler, image_view, image_layout }];
                    write.image_info(&image)
                }
                Descriptor::DepthInput(view) => {
                    let layout = vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
                    image =
                        [vk::DescriptorImageInfo::default().image_view(view).image_layout(layout)];
                    write.image_info(&image)
                }
                Descriptor::Storage(raw, offset, len) => {
                    let (offset, range) = (offset as u64, len as u64);
                    buffer = [vk::DescriptorBufferInfo { buffer: raw, offset, range }];
                    write.buffer_info(&buffer)
                }
                Descriptor::Uniforms(raw, len) => {
                    buffer = [vk::DescriptorBufferInfo::default().buffer(raw).range(len as u64)];
                    write.buffer_info(&buffer)
                }
            };
            // SAFETY: the set is new, and the caller passes descriptors of the layout's type.
            unsafe { device.raw.update_descriptor_sets(&[write], &[]) };
        }
        Ok(DescriptorSet { raw, _pool: pool })
    }
}

pub(crate) struct DescriptorSet {
    pub raw: vk::DescriptorSet,
    _pool: Owned<vk::DescriptorPool>,
}

/// A layout with these sets, and push constants that both shader stages see.
pub(crate) fn pipeline_layout(
    device: &Arc<Device>,
    name: &str,
    sets: &[&DescriptorLayout],
) -> Result<Owned<vk::PipelineLayout>> {
    let sets: Vec<_> = sets.iter().map(|layout| *layout.raw).collect();
    let ranges =
        [vk::PushConstantRange::default().stage_flags(SHADER_STAGES).size(PUSH_CONSTANT_BYTES)];
    let info =
        vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&ranges);
    // SAFETY: four sets and 128 bytes are within every device's limits.
    device.own(name, unsafe { device.raw.create_pipeline_layout(&info, None) })
}

impl super::Commands<'_> {
    pub(crate) fn bind_set(
        &self,
        layout: vk::PipelineLayout,
        index: u32,
        set: vk::DescriptorSet,
        offsets: &[u32],
    ) {
        let point = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: the caller passes a set made for this place in the layout, with its offsets.
        unsafe {
            self.device.cmd_bind_descriptor_sets(self.raw, point, layout, index, &[set], offsets)
        };
    }

    pub(crate) fn push_constants(
        &self,
        layout: vk::PipelineLayout,
        offset: u32,
        value: &impl bytemuck::Pod,
    ) {
        let bytes = bytemuck::bytes_of(value);
        debug_assert!(offset + bytes.len() as u32 <= PUSH_CONSTANT_BYTES);
        // SAFETY: every layout has the one range that `pipeline_layout` gives it.
        unsafe { self.device.cmd_push_constants(self.raw, layout, SHADER_STAGES, offset, bytes) };
    }
}
