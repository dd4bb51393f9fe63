//! Stands in for `codecs.rs` in a build without the `compressed-models` feature.

use super::Imported;
use super::files::PackedView;
use crate::scene::Texture;

fn missing<T>(codec: &str) -> Imported<T> {
    Err(format!("reading {codec} takes a build with the `compressed-models` feature"))
}

pub enum Draco {}

impl Draco {
    pub fn decode(_: &[u8]) -> Imported<Self> {
        missing("Draco")
    }

    pub fn vertex_count(&self) -> usize {
        match *self {}
    }

    pub fn indices(&self) -> Vec<u32> {
        match *self {}
    }

    pub fn attribute(&self, _: u32) -> Option<(usize, Vec<f32>)> {
        match *self {}
    }
}

pub fn unpack_view(_: &[u8], _: &PackedView) -> Imported<Vec<u8>> {
    missing("meshopt")
}

pub fn decode_ktx2(_: &[u8]) -> Imported<Texture> {
    missing("KTX2")
}
