//! A video on the GPU: each plane as it was decoded, in a texture with a layer for each eye.
//!
//! Layers rather than halves of one texture, so that no filter can reach the other eye.

use std::collections::HashMap;

use ash::vk::{
    Format, ImageUsageFlags as ImageUsage, PipelineStageFlags as Stage,
    SamplerAddressMode as Address,
};

use super::streaming_texture::{PlaneDesc, StreamingTexture};
use super::video_binding::EyeMapping;
use super::{EngineFrame, VideoBinding, planes};
use crate::frame::{DepthFrame, DepthTexel, Picture, Plane, Planes, StereoFrame};
use crate::gpu::{Commands, Descriptor, DescriptorSet, Filter, ImageDesc, Result, Usage};
use crate::render::backend::{Backend, constants as feature};
use crate::stereo::{Eye, Glasses};

struct Video {
    planes: StreamingTexture,
    binding: VideoBinding,
    /// For an anaglyph, its glasses and how to read it with all its colours.
    anaglyph: Option<(Glasses, [EyeMapping; 2])>,
    depth: Option<StreamingTexture>,
    /// Whether the depth maps shift the picture to make the eyes.
    is_synthesised: bool,
    /// The textures without and with mipmaps. `None` until shown, and when one is replaced.
    sets: Option<[DescriptorSet; 2]>,
}

/// Every source's video, by name.
#[derive(Default)]
pub struct Videos {
    by_source: HashMap<String, Video>,
}

impl Videos {
    pub fn upload(
        &mut self,
        backend: &mut Backend,
        source: &str,
        frame: &StereoFrame,
    ) -> Result<()> {
        let first = frame.eye(Eye::Left);
        let eyes = if frame.is_mono() { &Eye::BOTH[..1] } else { &Eye::BOTH };
        let wide = first.bits > 8 && planes::has_wide_formats(&backend.device);
        let textures = planes::textures(first, eyes.len() as u32, wide);
        let (count, cpu_mipmaps) = (textures.len(), backend.quality.cpu_mipmaps && !wide);
        let video = self.with_planes(backend, source, textures, cpu_mipmaps)?;
        video.rebind(backend, VideoBinding::of_frame(frame, wide));
        let whole = || VideoBinding::of_frame(&frame.with_whole_anaglyph(), wide).eyes;
        video.anaglyph = frame.anaglyph().map(|glasses| (glasses, whole()));
        for &eye in eyes {
            for plane in 0..count {
                planes::pack(frame.eye(eye), plane, wide, video.planes.write(plane, eye.index()));
            }
        }
        Ok(())
    }

    pub fn import(
        &mut self,
        backend: &mut Backend,
        source: &str,
        frame: &EngineFrame,
    ) -> Result<()> {
        let import = frame.import(&backend.device)?;
        let video = self.with_planes(backend, source, import.planes, false)?;
        video.rebind(backend, import.binding);
        video.anaglyph = None;
        video.planes.copy_from(import.sources);
        Ok(())
    }

    pub fn upload_depth(
        &mut self,
        backend: &mut Backend,
        source: &str,
        maps: Option<&DepthFrame>,
    ) -> Result<()> {
        let video = self.get_or_black(backend, source)?;
        video.is_synthesised = maps.is_some_and(DepthFrame::synthesises);
        let Some(maps) = maps else {
            if let Some(depth) = video.depth.take() {
                backend.deletion_queue.push((video.sets.take(), depth));
            }
            return Ok(());
        };
        let usage = ImageUsage::SAMPLED | ImageUsage::TRANSFER_DST;
        let image =
            ImageDesc { layers: 2, ..ImageDesc::new(maps.size(), Format::R32G32_SFLOAT, usage) };
        let planes = vec![PlaneDesc { image, texel_bytes: size_of::<DepthTexel>() }];
        let depth = match &mut video.depth {
            Some(depth) if depth.holds(&planes) => depth,
            old => {
                let stages = Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER;
                let (name, sampled) = ("the video's depth", Usage { stages, ..Usage::SAMPLED });
                let new = StreamingTexture::new(&backend.device, name, planes, sampled, false)?;
                backend.deletion_queue.push((video.sets.take(), old.take()));
                old.insert(new)
            }
        };
        for eye in Eye::BOTH {
            depth.write(0, eye.index()).copy_from_slice(bytemuck::cast_slice(maps.eye(eye)));
        }
        Ok(())
    }

    pub fn forget(&mut self, backend: &mut Backend, source: &str) {
        backend.deletion_queue.push(self.by_source.remove(source));
    }

    /// An anaglyph for `unmixed` glasses gives both eyes all its colours. Each lens then needs only
    /// to take its own channels for the picture to come out unchanged.
    pub fn binding(
        &mut self,
        backend: &mut Backend,
        source: &str,
        unmixed: Option<Glasses>,
    ) -> Result<VideoBinding> {
        let video = self.get_or_black(backend, source)?;
        let whole = video.anaglyph.filter(|(glasses, _)| unmixed == Some(*glasses));
        let sets = match video.sets.take() {
            Some(sets) => sets,
            None => [
                video.descriptor_set(backend, source, Filter::Linear)?,
                video.descriptor_set(backend, source, backend.quality.mip_filter)?,
            ],
        };
        let sets = video.sets.insert(sets);
        let synthesised = if video.is_synthesised { feature::SYNTHESISED } else { 0 };
        Ok(VideoBinding {
            textures: sets[0].raw,
            mipmapped_textures: sets[1].raw,
            has_depth: video.depth.is_some(),
            features: video.binding.features | synthesised,
            eyes: whole.map_or(video.binding.eyes, |(_, eyes)| eyes),
            is_whole_anaglyph: whole.is_some(),
            ..video.binding
        })
    }

    pub fn require_mipmaps(&mut self, source: &str) {
        if let Some(video) = self.by_source.get_mut(source) {
            video.planes.require_mipmaps();
        }
    }

    pub fn record_uploads(&mut self, commands: &Commands) {
        for Video { planes, depth, .. } in self.by_source.values_mut() {
            std::iter::once(planes).chain(depth).for_each(|texture| texture.record(commands));
        }
    }

    /// The source's video, with new textures if its size or format has changed.
    fn with_planes(
        &mut self,
        backend: &mut Backend,
        source: &str,
        planes: Vec<PlaneDesc>,
        cpu_mipmaps: bool,
    ) -> Result<&mut Video> {
        if !self.by_source.get(source).is_some_and(|video| video.planes.holds(&planes)) {
            let (device, name) = (&backend.device, "the video");
            let planes = StreamingTexture::new(device, name, planes, Usage::SAMPLED, cpu_mipmaps)?;
            let mut old = self.by_source.remove(source);
            let (depth, is_synthesised) =
                old.as_mut().map_or((None, false), |old| (old.depth.take(), old.is_synthesised));
            backend.deletion_queue.push(old);
            let binding = VideoBinding::default();
            let video =
                Video { planes, binding, anaglyph: None, depth, is_synthesised, sets: None };
            self.by_source.insert(source.into(), video);
        }
        Ok(self.by_source.get_mut(source).expect("it was there, or has just been added"))
    }

    /// A source with no frame yet is a black 16:9 picture.
    fn get_or_black(&mut self, backend: &mut Backend, source: &str) -> Result<&mut Video> {
        if !self.by_source.contains_key(source) {
            let black = Picture::new(Planes::Gray(Plane::new(&[0], 1, 1, 1)), 8)
                .expect("one byte is one grey pixel");
            self.upload(backend, source, &StereoFrame::mono(black).with_aspect(16.0 / 9.0))?;
        }
        Ok(self.by_source.get_mut(source).expect("it was there, or has just been added"))
    }
}

impl Video {
    fn rebind(&mut self, backend: &mut Backend, binding: VideoBinding) {
        if std::mem::replace(&mut self.binding, binding).wraps() != binding.wraps() {
            backend.deletion_queue.push(self.sets.take());
        }
    }

    fn descriptor_set(
        &self,
        backend: &mut Backend,
        name: &str,
        filter: Filter,
    ) -> Result<DescriptorSet> {
        // So that filtering reaches across the seam of a 360 degree picture.
        let across = if self.binding.wraps() { Address::REPEAT } else { Address::CLAMP_TO_EDGE };
        let sampler = backend.samplers.get(filter, [across, Address::CLAMP_TO_EDGE])?;
        let views = &self.planes.views;
        // Every binding must hold something, even one that the pipeline's features leave unread.
        let [luma, chroma] =
            [0, views.len() - 1].map(|plane| Descriptor::Texture(*views[plane], sampler));
        let nearest = backend.samplers.clamped(Filter::Nearest)?;
        let depth =
            self.depth.as_ref().map_or(luma, |depth| Descriptor::Texture(*depth.views[0], nearest));
        backend.pipelines.layouts.textures.set(name, &[luma, chroma, depth, depth])
    }
}
