//! The mesh projection of Google's "Spherical Video V2 RFC", which VR180 cameras write.

use std::io::Read;

use flate2::read::DeflateDecoder;
use glam::{vec2, vec3};

use crate::media::boxes::boxes;
use crate::media::layout::{Mesh, Vertex};

/// The most that is unpacked. A camera's two meshes have some 70 KiB.
const MAX_BYTES: u64 = 16 << 20;
/// The most coordinates, vertices or indices in a mesh.
const MAX_COUNT: u32 = 1 << 20;

/// The one mesh or the two in the body of an `mshp` box, unless it is damaged or past a limit.
pub fn parse(body: &[u8]) -> Option<Vec<Mesh>> {
    // A version, flags and a checksum come first.
    let (encoding, packed) = body.get(8..)?.split_first_chunk()?;
    let mut unpacked = Vec::new();
    match encoding {
        b"raw " => packed.take(MAX_BYTES).read_to_end(&mut unpacked).ok()?,
        b"dfl8" => DeflateDecoder::new(packed).take(MAX_BYTES).read_to_end(&mut unpacked).ok()?,
        _ => return None,
    };
    let bodies = boxes(&unpacked).filter(|(kind, _)| kind == b"mesh").take(2);
    let meshes: Vec<_> = bodies.map(|(_, body)| mesh(body)).collect::<Option<_>>()?;
    (!meshes.is_empty() && (unpacked.len() as u64) < MAX_BYTES).then_some(meshes)
}

fn mesh(data: &[u8]) -> Option<Mesh> {
    let mut bits = Bits { data, at: 0 };
    let coordinates: Vec<f32> =
        (0..bits.count()?).map(|_| bits.take(32).map(f32::from_bits)).collect::<Option<_>>()?;

    let (mut vertices, mut indices) = (Vec::new(), [0; 5]);
    for _ in 0..bits.count()? {
        let [x, y, z, u, v] = indices.each_mut().map(|index| bits.step(index, &coordinates));
        // Its texture coordinates start at the bottom.
        vertices.push(Vertex { place: vec3(x?, y?, z?), on_picture: vec2(u?, 1.0 - v?) });
    }
    bits.align();

    let (mut triangles, mut room) = (Vec::new(), MAX_COUNT);
    for _ in 0..bits.count()? {
        let (texture, kind, count) = (bits.take(8)?, bits.take(8)?, bits.count()?);
        room = room.checked_sub(count)?;
        let mut index = 0;
        let list: Vec<_> =
            (0..count).map(|_| bits.step(&mut index, &vertices)).collect::<Option<_>>()?;
        bits.align();
        match kind {
            // Only texture 0 is the video.
            _ if texture != 0 => {}
            0 => triangles.extend(list.as_chunks().0),
            1 => triangles.extend(list.array_windows()),
            2 => triangles.extend(list.array_windows().map(|&[one, next]| [list[0], one, next])),
            _ => return None,
        }
    }
    Mesh::new(triangles)
}

/// Reads the highest bit first.
struct Bits<'a> {
    data: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn take(&mut self, count: u32) -> Option<u32> {
        let mut value = 0;
        for _ in 0..count {
            value = value << 1 | u32::from(self.data.get(self.at / 8)? >> (7 - self.at % 8) & 1);
            self.at += 1;
        }
        Some(value)
    }

    fn count(&mut self) -> Option<u32> {
        self.take(32).filter(|&count| count <= MAX_COUNT)
    }

    /// Moves `index` by the next difference, whose sign is its lowest bit, and returns that item.
    fn step<T: Copy>(&mut self, index: &mut usize, items: &[T]) -> Option<T> {
        let zigzag = self.take((2 * items.len()).next_power_of_two().ilog2())? as isize;
        *index = index.checked_add_signed((zigzag >> 1) ^ -(zigzag & 1))?;
        items.get(*index).copied()
    }

    fn align(&mut self) {
        self.at = self.at.next_multiple_of(8);
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::media::boxes::wrap;

    /// One triangle, through the coordinates 0, 1 and -1.
    fn body(list_kind: u8) -> Vec<u8> {
        let coordinates = [0f32, 1.0, -1.0].map(f32::to_be_bytes);
        // Fifteen differences of 3 bits, and then three.
        let vertices = (0o00400_20020_12012_u64 << 19).to_be_bytes();
        let indices = (0o022_u16 << 7).to_be_bytes();
        let count = |count: u32| count.to_be_bytes();
        let list = [&count(1)[..], &[0, list_kind], &count(3), &indices].concat();
        let parts = [&count(3), coordinates.as_flattened(), &count(3), &vertices[..6], &list];
        [&[0; 8], &b"raw "[..], &wrap(b"mesh", &parts)].concat()
    }

    proptest! {
        #![proptest_config(crate::media::seeded(256))]

        #[test]
        fn a_triangle_is_read_from_each_kind_of_list_and_no_damage_is_fatal(
            list_kind in 0..3u8,
            damage in vec(any::<(usize, u8)>(), 1..4),
        ) {
            let mut body = body(list_kind);
            let vertex = |x, y| Vertex { place: vec3(x, y, -1.0), on_picture: vec2(x, 1.0 - y) };
            let wanted = Mesh::new(vec![[vertex(0.0, 0.0), vertex(1.0, 0.0), vertex(0.0, 1.0)]]);
            prop_assert_eq!(parse(&body), Some(vec![wanted.unwrap()]));
            let length = body.len();
            prop_assert_eq!(parse(&body[..damage[0].0 % length]), None);
            damage.iter().for_each(|&(at, byte)| body[at % length] = byte);
            parse(&body);
        }
    }
}
