//! How vertex buffers are laid out.

use std::mem::offset_of;

use ash::vk::{self, Format, VertexInputRate as Rate};
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat3, Mat4, Vec2, Vec4};

use crate::gpu::VertexInput;
use crate::scene::{Detail, Mesh, Vertex};

/// One copy of a mesh. The shader's side is `shaders/lib/mesh_input.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub model_rows: [Vec4; 3],
    pub color: Vec4,
}

impl Instance {
    pub fn new(transform: Affine3A, color: Vec4) -> Self {
        Self { model_rows: affine_rows(transform), color: color.max(Vec4::ZERO) }
    }
}

/// For the meshes that have tangents, or more than one place on their textures.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct DetailedVertex {
    vertex: Vertex,
    map_uvs: [Vec2; 4],
    tangent: Vec4,
}

impl DetailedVertex {
    /// `None` if its plain vertices say it all.
    pub fn all_of(mesh: &Mesh) -> Option<Vec<Self>> {
        let Detail { map_uvs, tangents } = mesh.detail.as_deref()?;
        let detailed = |(index, &vertex): (usize, &Vertex)| Self {
            vertex,
            map_uvs: map_uvs.each_ref().map(|own| own.as_ref().map_or(vertex.uv, |uvs| uvs[index])),
            tangent: tangents.as_ref().map_or(Vec4::ZERO, |tangents| tangents[index]),
        };
        Some(mesh.vertices.iter().enumerate().map(detailed).collect())
    }
}

/// One corner of an overlay triangle.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct OverlayVertex {
    /// Its screen position, from (0, 0) at the top left of an eye to (1, 1).
    pub position: Vec2,
    /// Its place on the texture.
    pub uv: Vec2,
    /// Its sRGB colour, already multiplied by its alpha.
    pub color: [u8; 4],
}

impl OverlayVertex {
    /// A corner from its three parts.
    pub fn new(position: Vec2, uv: Vec2, color: [u8; 4]) -> Self {
        Self { position, uv, color }
    }
}

/// A `mat3`, whose columns are padded.
pub fn std140_mat3(matrix: Mat3) -> [Vec4; 3] {
    [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.extend(0.0))
}

/// A `mat3x4` that a shader multiplies from the left.
pub fn affine_rows(transform: Affine3A) -> [Vec4; 3] {
    let rows = Mat4::from(transform).transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    None,
    Mesh,
    DetailedMesh,
    Canvas,
    Overlay,
    HiddenArea,
}

impl Input {
    pub fn of(mesh: &Mesh) -> Self {
        if mesh.detail.is_some() { Self::DetailedMesh } else { Self::Mesh }
    }

    pub fn layout(self) -> VertexInput {
        match self {
            Input::None => VertexInput::default(),
            Input::Mesh => VertexInput { bindings: &[VERTICES, INSTANCES], attributes: &MESH },
            Input::DetailedMesh => VertexInput {
                bindings: &[DETAILED_VERTICES, INSTANCES],
                attributes: &DETAILED_MESH,
            },
            Input::Canvas => VertexInput { bindings: &[VERTICES], attributes: &[UV] },
            Input::Overlay => VertexInput { bindings: &[OVERLAY_VERTICES], attributes: &OVERLAY },
            Input::HiddenArea => VertexInput { bindings: &[BOTH_EYES], attributes: &[CORNERS] },
        }
    }
}

type Binding = vk::VertexInputBindingDescription;
type Attribute = vk::VertexInputAttributeDescription;

const VERTICES: Binding = binding::<Vertex>(0, Rate::VERTEX);
const DETAILED_VERTICES: Binding = binding::<DetailedVertex>(0, Rate::VERTEX);
const INSTANCES: Binding = binding::<Instance>(1, Rate::INSTANCE);
const OVERLAY_VERTICES: Binding = binding::<OverlayVertex>(0, Rate::VERTEX);
const BOTH_EYES: Binding = binding::<[Vec2; 2]>(0, Rate::VERTEX);

const CORNERS: Attribute = attribute(0, 0, Format::R32G32B32A32_SFLOAT, 0);
const POSITION: Attribute = attribute(0, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, position));
const UV: Attribute = attribute(2, 0, Format::R32G32_SFLOAT, offset_of!(Vertex, uv));
const MESH: [Attribute; 11] = [
    POSITION,
    attribute(1, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, normal)),
    UV,
    attribute(3, 0, Format::R32G32B32A32_SFLOAT, offset_of!(Vertex, color)),
    attribute(4, 1, Format::R32G32B32A32_SFLOAT, 0),
    attribute(5, 1, Format::R32G32B32A32_SFLOAT, 16),
    attribute(6, 1, Format::R32G32B32A32_SFLOAT, 32),
    attribute(7, 1, Format::R32G32B32A32_SFLOAT, offset_of!(Instance, color)),
    // A shader's every input must have something behind it, even if it is never read.
    Attribute { location: 8, ..UV },
    Attribute { location: 9, ..UV },
    Attribute { location: 10, ..UV },
];
const DETAILED_MESH: [Attribute; 11] = {
    let (mut attributes, vec4) = (MESH, Format::R32G32B32A32_SFLOAT);
    attributes[8] = attribute(8, 0, vec4, offset_of!(DetailedVertex, map_uvs));
    attributes[9] = attribute(9, 0, vec4, offset_of!(DetailedVertex, map_uvs) + 16);
    attributes[10] = attribute(10, 0, vec4, offset_of!(DetailedVertex, tangent));
    attributes
};
const OVERLAY: [Attribute; 3] = [
    attribute(0, 0, Format::R32G32_SFLOAT, offset_of!(OverlayVertex, position)),
    attribute(1, 0, Format::R32G32_SFLOAT, offset_of!(OverlayVertex, uv)),
    attribute(2, 0, Format::R8G8B8A8_UNORM, offset_of!(OverlayVertex, color)),
];

const fn binding<T>(binding: u32, input_rate: Rate) -> Binding {
    Binding { binding, stride: size_of::<T>() as u32, input_rate }
}

const fn attribute(location: u32, binding: u32, format: Format, offset: usize) -> Attribute {
    Attribute { location, binding, format, offset: offset as u32 }
}
