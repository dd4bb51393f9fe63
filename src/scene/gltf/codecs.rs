//! Draco, meshopt and Basis Universal, each through its crate. `no_codecs.rs` stands in for this
//! file in a build without them.

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};
use meshoptimizer_rs::{Workspace, codec};

use super::files::PackedView;
use super::{Imported, MAX_FILE_BYTES};
use crate::scene::{Model, Texture};

/// A primitive that has been decoded.
pub struct Draco(draco_core::Mesh);

impl Draco {
    pub fn decode(bytes: &[u8]) -> Imported<Self> {
        let limits = DecodeLimits::default()
            .with_max_faces(Model::MAX_TRIANGLES as u64)
            .with_max_decoded_bytes(MAX_FILE_BYTES);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new()
            .decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh)
            .map_err(|cause| format!("its Draco data is not usable: {cause}"))?;
        Ok(Self(mesh))
    }

    pub fn vertex_count(&self) -> usize {
        self.0.num_points()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.0.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// How many numbers each vertex has of an attribute, and all of them as they were stored.
    pub fn attribute(&self, id: u32) -> Option<(usize, Vec<f32>)> {
        let attribute = self.0.attribute_by_unique_id(id)?;
        let width = usize::from(attribute.num_components()).clamp(1, 4);
        Some((width, attribute.read_f32s(self.vertex_count(), width)))
    }
}

pub fn unpack_view(bytes: &[u8], view: &PackedView) -> Imported<Vec<u8>> {
    let (count, stride, workspace) = (view.count, view.byte_stride, &mut Workspace::default());
    let damaged = |cause| format!("its meshopt data is not usable: {cause}");
    let unpacked = match view.mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer(count, stride, bytes, workspace),
        "TRIANGLES" => codec::decode_index_buffer(count, stride, bytes, workspace),
        "INDICES" => codec::decode_index_sequence(count, stride, bytes, workspace),
        other => return Err(format!("{other:?} is no meshopt mode")),
    };
    let mut unpacked = unpacked.map_err(damaged)?;
    let filtered = match view.filter.as_deref() {
        None | Some("NONE") => Ok(()),
        Some("OCTAHEDRAL") => codec::decode_filter_oct(&mut unpacked, count, stride, workspace),
        Some("QUATERNION") => codec::decode_filter_quat(&mut unpacked, count, stride, workspace),
        Some("EXPONENTIAL") => codec::decode_filter_exp(&mut unpacked, count, stride, workspace),
        Some("COLOR") => codec::decode_filter_color(&mut unpacked, count, stride, workspace),
        Some(other) => return Err(format!("{other:?} is no meshopt filter")),
    };
    filtered.map_err(damaged)?;
    Ok(unpacked)
}

/// Only the largest level is read. The renderer makes the others, as for any texture.
pub fn decode_ktx2(bytes: &[u8]) -> Imported<Texture> {
    let unusable = || "not a usable KTX2 image of ETC1S or UASTC".to_owned();
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    // The transcoder allocates whatever the header asks for, so that is checked first.
    let [Some(width), Some(height), Some(low), Some(high)] = [20, 24, 96, 100].map(word) else {
        return Err(unusable());
    };
    Texture::check_size([width, height].into()).map_err(|error| error.0)?;
    let unpacked_bytes = u64::from(high) << 32 | u64::from(low);
    if unpacked_bytes > MAX_FILE_BYTES {
        return Err(unusable());
    }
    let transcoder = Transcoder::new(bytes).map_err(|_| unusable())?;
    let rgba = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE);
    Texture::new([width, height].into(), rgba.map_err(|_| unusable())?).map_err(|error| error.0)
}
