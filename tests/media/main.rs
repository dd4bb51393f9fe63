//! Reading, playing and writing video, against files that FFmpeg's and MKVToolNix's programs make
//! and read.
#![cfg(feature = "cli")]

#[path = "../support/mod.rs"]
mod support;

mod anaglyph;
mod bad_input;
mod camera;
mod carried_over;
mod color;
mod constant_rate;
mod convert;
mod depth_maps;
mod detection;
mod encoder;
mod flat_pictures;
mod interlaced;
mod interrupted;
mod kit;
mod layouts;
mod lenses;
mod live;
mod mv_hevc;
mod names;
mod photos;
mod player;
mod portraits;
mod probe;
mod scenery;
mod sound;
mod spatial_video;
mod spherical;
mod stereo_photos;
mod stills;
mod subtitles;
mod timing;
mod tracks;
mod unlisted_tags;
