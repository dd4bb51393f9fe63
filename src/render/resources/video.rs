//! A video on the GPU: each plane as it was decoded, in a texture with a layer for each eye.
//!
//! Layers rather than halves of one texture, so that no filter can reach the other eye.

use std::collections::HashMap;

use ash::vk::{
    self, Format, ImageUsageFlags as ImageUsage, PipelineStageFlags as Stage,
    SamplerAddressMode as Address,
};

use glam::UVec2;
use rayon::prelude::*;

use super::staging::{PlaneDesc, Staging};
use super::streaming_texture::StreamingTexture;
use super::video_binding::EyeMapping;
use super::{EngineFrame, VideoBinding, planes};
use crate::depth::seen_from;
use crate::frame::{DepthFrame, DepthTexel, Picture, Plane, Planes, Stager, StereoFrame};
use crate::gpu::{
    Commands, DeletionQueue, Descriptor, DescriptorSet, Filter, ImageDesc, Result, Usage,
};
use crate::render::backend::{Backend, constants as feature};
use crate::stereo::{Eye, Glasses};

const DEPTH_NAME: &str = "the video's depth";

struct Video {
    planes: StreamingTexture,
    binding: VideoBinding,
    /// For an anaglyph, its glasses and how to read it with all its colours.
    anaglyph: Option<(Glasses, [EyeMapping; 2])>,
    depth: Option<StreamingTexture>,
    /// What `depth` holds.
    maps: Option<DepthFrame>,
    /// By the index of the canvas, for a frame of other views than two eyes.
    view_maps: HashMap<usize, ViewMaps>,
    /// The textures without and with mipmaps. `None` until shown, and when one is replaced.
    sets: Option<[DescriptorSet; 2]>,
}

/// The views that a canvas is seen from.
#[derive(PartialEq)]
pub struct WantedViews {
    /// Each one's nearer eye, and how many interaxial distances it stands to the right of the middle.
    pub views: Vec<(Eye, f32)>,
    pub offset: f32,
    /// Of each, in pixels. A map need be no finer.
    pub size: UVec2,
}

/// A depth map for each view, whose shifts make that view of its nearer eye's picture.
struct ViewMaps {
    sets: [DescriptorSet; 2],
    texture: StreamingTexture,
    /// `None` once the video has new depth.
    holds: Option<WantedViews>,
    is_used: bool,
}

/// Every source's video, by name.
pub struct Videos {
    by_source: HashMap<String, Video>,
    staging: Staging,
}

impl Videos {
    pub fn new(Backend { device, quality, .. }: &Backend) -> Self {
        Self { by_source: HashMap::new(), staging: Staging::new(device, quality.cpu_mipmaps) }
    }

    pub fn stager(&self) -> Stager {
        self.staging.stager()
    }

    pub fn upload(
        &mut self,
        backend: &mut Backend,
        source: &str,
        frame: &StereoFrame,
    ) -> Result<()> {
        let textures = planes::textures(&backend.device, frame, backend.quality.cpu_mipmaps);
        let (staged, is_swapped) = match frame.staged {
            Some((staged, is_swapped)) if self.staging.holds(staged, &textures) => {
                (staged.clone(), is_swapped)
            }
            _ => {
                let pack = |layers: Vec<&mut [u8]>| planes::pack(frame, &textures, layers);
                (self.staging.fill(&backend.device, "the video", &textures, pack)?, false)
            }
        };
        let wide = planes::are_wide(&textures);
        let video = self.with_planes(backend, source, textures)?;
        video.planes.copy_staged(staged, is_swapped);
        video.rebind(backend, VideoBinding::of_frame(frame, wide));
        let whole = || VideoBinding::of_frame(&frame.with_whole_anaglyph(), wide).eyes;
        video.anaglyph = frame.anaglyph().map(|glasses| (glasses, whole()));
        Ok(())
    }

    pub fn import(
        &mut self,
        backend: &mut Backend,
        source: &str,
        frame: &EngineFrame,
    ) -> Result<()> {
        let import = frame.import(&backend.device)?;
        let video = self.with_planes(backend, source, import.planes)?;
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
        self.get_or_black(backend, source)?;
        let video = self.by_source.get_mut(source).expect("it has just been looked for");
        video.maps = maps.cloned();
        video.view_maps.values_mut().for_each(|view_maps| view_maps.holds = None);
        let Some(maps) = maps else {
            if let Some(depth) = video.depth.take() {
                backend.deletion_queue.push((video.sets.take(), depth));
            }
            return Ok(());
        };
        let planes = depth_planes(maps.size(), 2);
        let staged = self.staging.fill(&backend.device, DEPTH_NAME, &planes, |layers| {
            for (layer, eye) in layers.into_iter().zip(Eye::BOTH) {
                layer.copy_from_slice(bytemuck::cast_slice(maps.eye(eye)));
            }
        })?;
        let depth = match &mut video.depth {
            Some(depth) if depth.holds(&planes) => depth,
            old => {
                let new = depth_texture(backend, planes)?;
                backend.deletion_queue.push((video.sets.take(), old.take()));
                old.insert(new)
            }
        };
        depth.copy_staged(staged, false);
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
            None => video.descriptor_sets(backend, source, video.depth.as_ref())?,
        };
        let sets = video.sets.insert(sets);
        let synthesised = if video.maps.as_ref().is_some_and(DepthFrame::synthesises) {
            feature::VIDEO_SYNTHESISED
        } else {
            0
        };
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
            video.planes.require_mipmaps(&self.staging);
        }
    }

    /// A source's luma, chroma and depth, for descriptor sets that are not ours. They have mipmaps in
    /// the next frame.
    pub fn lend(
        &mut self,
        backend: &mut Backend,
        source: &str,
    ) -> Result<[vk::DescriptorImageInfo; 3]> {
        self.get_or_black(backend, source)?;
        self.require_mipmaps(source);
        let (video, filter) = (&self.by_source[source], backend.quality.mip_filter);
        let (textures, image_layout) =
            (video.textures(backend, filter, video.depth.as_ref())?, Usage::SAMPLED.layout);
        Ok(textures.map(|(image_view, sampler)| vk::DescriptorImageInfo {
            sampler,
            image_view,
            image_layout,
        }))
    }

    /// Gives `binding` a depth map for each of the views, if the source has depth.
    pub fn synthesise(
        &mut self,
        backend: &mut Backend,
        (source, canvas): (&str, usize),
        wanted: WantedViews,
        binding: &mut VideoBinding,
    ) -> Result<()> {
        let Some(video) = self.by_source.get_mut(source) else { return Ok(()) };
        let Some(maps) = video.maps.clone() else { return Ok(()) };
        let size = maps.size().min(wanted.size);
        let planes = depth_planes(size, wanted.views.len() as u32);
        if !video.view_maps.get(&canvas).is_some_and(|found| found.texture.holds(&planes)) {
            let texture = depth_texture(backend, planes.clone())?;
            let sets = video.descriptor_sets(backend, source, Some(&texture))?;
            let new = ViewMaps { sets, texture, holds: None, is_used: true };
            backend.deletion_queue.push(video.view_maps.insert(canvas, new));
        }
        let view_maps =
            video.view_maps.get_mut(&canvas).expect("it was there, or has just been added");
        if view_maps.holds.as_ref() != Some(&wanted) {
            let staged = self.staging.fill(&backend.device, DEPTH_NAME, &planes, |layers| {
                layers.into_par_iter().zip(&wanted.views).for_each(|(layer, &(eye, side))| {
                    let texels = seen_from(&maps, eye, side, wanted.offset, size);
                    layer.copy_from_slice(bytemuck::cast_slice(&texels));
                });
            })?;
            view_maps.texture.copy_staged(staged, false);
        }
        (view_maps.holds, view_maps.is_used) = (Some(wanted), true);
        [binding.textures, binding.mipmapped_textures] =
            view_maps.sets.each_ref().map(|set| set.raw);
        binding.features |= feature::VIDEO_SYNTHESISED;
        binding.has_map_for_each_view = true;
        Ok(())
    }

    /// Gives up the views' maps that the last frame did not use, and staging memory of other shapes.
    pub fn release_unused(&mut self, deletion_queue: &mut DeletionQueue) {
        for video in self.by_source.values_mut() {
            let unused = video.view_maps.extract_if(|_, maps| !std::mem::take(&mut maps.is_used));
            unused.for_each(|entry| deletion_queue.push(entry));
        }
        let textures: Vec<_> = self.by_source.values_mut().flat_map(Video::streams).collect();
        self.staging.release_unused(|planes| textures.iter().any(|texture| texture.holds(planes)));
    }

    pub fn record_uploads(&mut self, commands: &Commands, deletion_queue: &mut DeletionQueue) {
        for texture in self.by_source.values_mut().flat_map(Video::streams) {
            texture.record(commands, &self.staging, deletion_queue);
        }
    }

    /// The source's video, with new textures if its size or format has changed.
    fn with_planes(
        &mut self,
        backend: &mut Backend,
        source: &str,
        planes: Vec<PlaneDesc>,
    ) -> Result<&mut Video> {
        if !self.by_source.get(source).is_some_and(|video| video.planes.holds(&planes)) {
            let planes =
                StreamingTexture::new(&backend.device, "the video", planes, Usage::SAMPLED)?;
            let mut old = self.by_source.remove(source);
            let (depth, maps) =
                old.as_mut().map_or((None, None), |old| (old.depth.take(), old.maps.take()));
            backend.deletion_queue.push(old);
            let binding = VideoBinding::default();
            let video = Video {
                planes,
                binding,
                anaglyph: None,
                depth,
                maps,
                view_maps: HashMap::new(),
                sets: None,
            };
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
    fn streams(&mut self) -> impl Iterator<Item = &mut StreamingTexture> {
        let view_maps = self.view_maps.values_mut().map(|maps| &mut maps.texture);
        std::iter::once(&mut self.planes).chain(&mut self.depth).chain(view_maps)
    }

    fn rebind(&mut self, backend: &mut Backend, binding: VideoBinding) {
        if std::mem::replace(&mut self.binding, binding).wraps() != binding.wraps() {
            backend.deletion_queue.push((self.sets.take(), std::mem::take(&mut self.view_maps)));
        }
    }

    /// Without and with mipmaps.
    fn descriptor_sets(
        &self,
        backend: &mut Backend,
        name: &str,
        depth: Option<&StreamingTexture>,
    ) -> Result<[DescriptorSet; 2]> {
        let mip_filter = backend.quality.mip_filter;
        let mut set = |filter| {
            let textures = self.textures(backend, filter, depth)?;
            let [luma, chroma, depth] = textures.map(|it| Descriptor::Texture(it.0, it.1));
            backend.pipelines.layouts.textures.set(name, &[luma, chroma, depth, depth, depth])
        };
        Ok([set(Filter::Linear)?, set(mip_filter)?])
    }

    /// Luma, chroma and depth. Every binding must hold something, even one that is left unread.
    fn textures(
        &self,
        backend: &mut Backend,
        filter: Filter,
        depth: Option<&StreamingTexture>,
    ) -> Result<[(vk::ImageView, vk::Sampler); 3]> {
        // So that filtering reaches across the seam of a 360 degree picture.
        let across = if self.binding.wraps() { Address::REPEAT } else { Address::CLAMP_TO_EDGE };
        let sampler = backend.samplers.get(filter, [across, Address::CLAMP_TO_EDGE])?;
        let (views, nearest) = (&self.planes.views, backend.samplers.clamped(Filter::Nearest)?);
        let [luma, chroma] = [0, views.len() - 1].map(|plane| (*views[plane], sampler));
        Ok([luma, chroma, depth.map_or(luma, |depth| (*depth.views[0], nearest))])
    }
}

fn depth_planes(size: UVec2, layers: u32) -> Vec<PlaneDesc> {
    let usage = ImageUsage::SAMPLED | ImageUsage::TRANSFER_DST;
    let image = ImageDesc { layers, ..ImageDesc::new(size, Format::R32G32_SFLOAT, usage) };
    vec![PlaneDesc { image, texel_bytes: size_of::<DepthTexel>(), cpu_mipmaps: false }]
}

fn depth_texture(backend: &Backend, planes: Vec<PlaneDesc>) -> Result<StreamingTexture> {
    let sampled = Usage { stages: Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER, ..Usage::SAMPLED };
    StreamingTexture::new(&backend.device, DEPTH_NAME, planes, sampled)
}
