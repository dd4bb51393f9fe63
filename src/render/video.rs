//! A video on the GPU: each plane as it was decoded, in a texture with a layer for each eye.
//!
//! Layers rather than halves of one texture, so that no filter can reach the other eye.

use ash::vk::{self, Format, ImageUsageFlags as ImageUsage};
use glam::{Affine2, Affine3A, Vec2, Vec3};

use super::canvas::{EyeMapping, Showing};
use super::constants as feature;
use super::planes;
use super::resources::Resources;
use super::stream::Stream;
use crate::frame::{
    DepthFrame, DepthTexel, Picture, Plane, Planes, Primaries, StereoFrame, Transfer,
};
use crate::gpu::{Commands, Descriptor, DescriptorSet, Filter, ImageDesc, Result, Usage};
use crate::stereo::Eye;

pub(super) struct Video {
    planes: Stream,
    showing: Showing,
    /// With whether it synthesises the eyes.
    depth: Option<(Stream, bool)>,
    /// The textures without and with mipmaps. `None` until shown, and when a stream is replaced.
    sets: Option<[DescriptorSet; 2]>,
}

impl Video {
    pub(super) fn require_mipmaps(&mut self) {
        self.planes.require_mipmaps();
    }

    pub(super) fn record_upload(&mut self, commands: &Commands) {
        self.planes.record(commands);
        if let Some((depth, _)) = &mut self.depth {
            depth.record(commands);
        }
    }
}

impl Resources {
    pub(super) fn upload(&mut self, source: &str, frame: &StereoFrame) -> Result<()> {
        let first = frame.eye(Eye::Left);
        let eyes = if frame.is_mono() { &Eye::BOTH[..1] } else { &Eye::BOTH };
        let wide = first.bits > 8 && planes::has_wide_formats(&self.device);
        let textures = planes::textures(first, eyes.len() as u32, wide);
        let count = textures.len();
        let shrinks_on_cpu = self.is_frugal() && !wide;
        let showing = describe(frame, wide);
        let video = match self.videos.get_mut(source) {
            Some(video) if video.planes.holds(&textures) => video,
            _ => {
                let planes = Stream::new(
                    &self.device,
                    "the video",
                    textures,
                    Usage::SAMPLED,
                    shrinks_on_cpu,
                )?;
                let mut old = self.videos.remove(source);
                let depth = old.as_mut().and_then(|old| old.depth.take());
                self.retired.push(old);
                self.videos.entry(source.into()).or_insert(Video {
                    planes,
                    showing,
                    depth,
                    sets: None,
                })
            }
        };
        video.showing = showing;
        for eye in eyes {
            for texture in 0..count {
                planes::pack(
                    frame.eye(*eye),
                    texture,
                    wide,
                    video.planes.write(texture, eye.index()),
                );
            }
        }
        Ok(())
    }

    pub(super) fn upload_depth(&mut self, source: &str, depth: Option<&DepthFrame>) -> Result<()> {
        self.ensure_video(source)?;
        let Some(video) = self.videos.get_mut(source) else { return Ok(()) };
        let planes = depth.map(|depth| {
            let desc = ImageDesc::new(
                depth.size(),
                Format::R32G32_SFLOAT,
                ImageUsage::SAMPLED | ImageUsage::TRANSFER_DST,
            );
            vec![(ImageDesc { layers: 2, ..desc }, size_of::<DepthTexel>())]
        });
        let fits = match (&video.depth, &planes) {
            (Some((stream, _)), Some(planes)) => stream.holds(planes),
            (old, new) => old.is_none() && new.is_none(),
        };
        if !fits {
            let stages =
                vk::PipelineStageFlags::VERTEX_SHADER | vk::PipelineStageFlags::FRAGMENT_SHADER;
            let new = planes
                .map(|planes| {
                    Stream::new(
                        &self.device,
                        "the video's depth",
                        planes,
                        Usage { stages, ..Usage::SAMPLED },
                        false,
                    )
                })
                .transpose()?;
            self.retired.push((
                std::mem::replace(&mut video.depth, new.map(|stream| (stream, false))),
                video.sets.take(),
            ));
        }
        if let (Some((stream, synthesises)), Some(depth)) = (&mut video.depth, depth) {
            *synthesises = depth.synthesises();
            for eye in Eye::BOTH {
                stream.write(0, eye.index()).copy_from_slice(bytemuck::cast_slice(depth.eye(eye)));
            }
        }
        Ok(())
    }

    /// What a canvas needs to show a video.
    pub(super) fn showing(&mut self, source: &str) -> Result<Showing> {
        self.ensure_video(source)?;
        let nearest = self.clamped_sampler(Filter::Nearest)?;
        let samplers =
            [self.clamped_sampler(Filter::Linear)?, self.clamped_sampler(self.mip_filter())?];
        let video = self.videos.get_mut(source).expect("it was ensured above");
        let set = |sampler| {
            // Every binding must hold something, even one that the pipeline's features leave unread.
            let plane = |index: usize| {
                Descriptor::Texture(
                    **video.planes.views.get(index).unwrap_or(&video.planes.views[0]),
                    sampler,
                )
            };
            let depth = video
                .depth
                .as_ref()
                .map_or(plane(0), |(depth, _)| Descriptor::Texture(*depth.views[0], nearest));
            self.pipelines.layouts.textures.set(source, &[plane(0), plane(1), depth, depth])
        };
        let sets = match &mut video.sets {
            Some(sets) => sets,
            none => none.insert([set(samplers[0])?, set(samplers[1])?]),
        };
        let synthesises = video.depth.as_ref().is_some_and(|(_, synthesises)| *synthesises);
        Ok(Showing {
            textures: sets[0].raw,
            mipmapped_textures: sets[1].raw,
            has_depth: video.depth.is_some(),
            features: video.showing.features | if synthesises { feature::SYNTHESISED } else { 0 },
            ..video.showing
        })
    }

    /// A source with no frame yet is a black 16:9 picture.
    fn ensure_video(&mut self, source: &str) -> Result<()> {
        if self.videos.contains_key(source) {
            return Ok(());
        }
        let black = Picture::new(Planes::Gray(Plane::new(&[0], 1, 1, 1)), 8)
            .expect("one byte is one grey pixel");
        self.upload(source, &StereoFrame::mono(black).with_aspect(16.0 / 9.0))
    }
}

fn describe(frame: &StereoFrame, wide: bool) -> Showing {
    let first = frame.eye(Eye::Left);
    let code_of_full_texel = if wide { 65535.0 } else { (255 << (first.bits - 8)) as f32 };
    let mapping = |eye| {
        let picture = frame.eye(eye);
        let chroma_size =
            picture.planes().last().map_or(picture.size(), |plane| plane.size).as_vec2();
        let luma_to_chroma = Affine2::from_scale(chroma_size.recip())
            * Affine2::from_translation(
                Vec2::splat(0.5) - picture.chroma_origin / picture.chroma_step,
            )
            * Affine2::from_scale(picture.size().as_vec2() / picture.chroma_step);
        EyeMapping {
            shown_to_luma: frame.shown_to_stored(eye),
            shown_to_chroma: luma_to_chroma * frame.shown_to_stored(eye),
            texels_to_rgb: frame.code_to_rgb(eye)
                * Affine3A::from_scale(Vec3::splat(code_of_full_texel)),
        }
    };
    let planes = match first.planes {
        Planes::Rgba(_) => 0,
        Planes::Gray(_) => feature::GRAY,
        Planes::Yuv(_) | Planes::Nv12(_) => feature::YUV,
    };
    let transfer = match first.color.transfer {
        Transfer::Sdr => 0,
        Transfer::Pq => feature::PQ,
        Transfer::Hlg => feature::HLG,
    };
    let gamut = if first.color.primaries == Primaries::Bt709 { 0 } else { feature::WIDE_GAMUT };
    Showing {
        aspect: frame.aspect(),
        size: frame.size(),
        layers: if frame.is_mono() { 1 } else { 2 },
        features: planes | transfer | gamut,
        color: first.color,
        eyes: Eye::BOTH.map(mapping),
        ..Showing::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deep_samples_keep_their_meaning_on_a_device_with_only_8_bit_formats() {
        let black_and_white = [64u16, 940];
        let plane = Plane::new(bytemuck::cast_slice(&black_and_white), 2, 1, 4);
        let color = crate::frame::Color { limited_range: true, ..Default::default() };
        let picture = Picture::new(Planes::Gray(plane), 10).unwrap().with_color(color);
        let mut packed = [0; 2];
        planes::pack(&picture, 0, false, &mut packed);
        let to_rgb = describe(&StereoFrame::mono(picture), false).eyes[0].texels_to_rgb;
        for (texel, wanted) in packed.into_iter().zip([0.0, 1.0]) {
            let rgb = to_rgb.transform_point3(Vec3::splat(f32::from(texel) / 255.0));
            assert!(rgb.abs_diff_eq(Vec3::splat(wanted), 1e-5), "{rgb}");
        }
    }
}
