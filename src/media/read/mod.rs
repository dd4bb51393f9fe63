//! From a source to timed pictures: one demuxer, decoder and thread for each video track.

mod color;
mod context;
mod crop;
mod decoder;
mod deinterlace;
mod demuxer;
mod depth_map;
mod device_in_use;
mod feed;
mod fifo;
mod hardware;
mod header;
mod joins;
mod layers;
mod live;
mod matroska;
mod mesh;
mod metadata;
mod sampler;
mod spherical;
mod streams;
mod tags;
mod timeline;
mod track;

use std::sync::Arc;
use std::time::Instant;

pub use demuxer::Demuxer;
pub use feed::Feed;
pub use header::AppleEyes;
pub use layers::Layers;
pub use sampler::Sampler;
pub use spherical::{ProjectionTag, of_photo as projection_of_photo};
pub use streams::{SecondTrack, share_program};
pub use tags::{FilmTags, StereoTag, layout_comment};
pub use timeline::Timeline;

use super::error::Warnings;
use super::image::Image;
use super::input::Source;
use super::sound::SoundTracks;
use crate::frame::DepthKind;
use crate::stereo::{Eye, Layout};

/// Which track to read, and how.
#[derive(Clone)]
pub struct Request {
    pub source: Source,
    /// The stream's index, or `None` for the main one.
    pub stream: Option<usize>,
    /// Whether a live source should keep to the wall clock, at the cost of frames.
    pub real_time: bool,
    /// The type of hardware device to decode on, or `auto`.
    pub hardware: Option<String>,
    /// For a depth map, what it holds if that was given.
    pub depth: Option<Option<DepthKind>>,
    /// The layout that was asked for, which says whether the rows are fields or eyes.
    pub layout: Option<Layout>,
    pub warnings: Warnings,
}

/// One decoded picture.
#[derive(Clone)]
pub struct Decoded {
    /// In seconds on the file's own clock, and always later than the picture before.
    pub time: f64,
    pub duration: f64,
    pub arrived: Instant,
    pub image: Arc<Image>,
    /// The other view of multiview video.
    pub second_view: Option<Arc<Image>>,
    /// The eye that the bitstream says `image` is for.
    pub eye: Option<Eye>,
}

/// What is known of a track once its first picture is decoded.
pub struct TrackInfo {
    pub stream: usize,
    pub container: String,
    pub codec: String,
    pub pixel_format: String,
    pub duration: Option<f64>,
    pub frame_rate: f64,
    pub still: bool,
    pub live: bool,
    pub endless: bool,
    pub deinterlaced: bool,
    pub layers: Option<Layers>,
    pub stereo: Option<StereoTag>,
    pub apple_eyes: AppleEyes,
    pub projection: Option<ProjectionTag>,
    pub second_track: Option<SecondTrack>,
    pub sound: Option<SoundTracks>,
    pub has_subtitles_or_chapters: bool,
    pub film_tags: FilmTags,
    /// For a depth map, what it holds and why that was guessed.
    pub depth_kind: Option<(DepthKind, Option<&'static str>)>,
    pub first: Decoded,
}
