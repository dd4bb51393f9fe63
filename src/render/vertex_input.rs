//! How vertex buffers are laid out.

use std::mem::offset_of;

use ash::vk::{self, Format, VertexInputRate as Rate};
use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Vec4};

use super::OverlayVertex;
use crate::gpu::VertexInput;
use crate::scene::Vertex;

/// One copy of a mesh. The shader's side is `shaders/lib/mesh_input.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Instance {
    model_rows: [Vec4; 3],
    color: Vec4,
}

impl Instance {
    /// Ends a draw where the clip workaround is needed. No real instance has a negative alpha.
    pub(super) const EXTRA: Self =
        Self { model_rows: [Vec4::X, Vec4::Y, Vec4::Z], color: Vec4::NEG_ONE };

    pub(super) fn new(transform: Affine3A, color: Vec4) -> Self {
        Self { model_rows: affine_rows(transform), color: color.max(Vec4::ZERO) }
    }
}

/// A `mat3x4` that a shader multiplies from the left.
pub(super) fn affine_rows(transform: Affine3A) -> [Vec4; 3] {
    let rows = Mat4::from(transform).transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    None,
    Mesh,
    Canvas,
    Overlay,
}

impl Input {
    pub(super) fn layout(self) -> VertexInput {
        match self {
            Input::None => VertexInput::default(),
            Input::Mesh => VertexInput { bindings: &[VERTICES, INSTANCES], attributes: &MESH },
            Input::Canvas => VertexInput { bindings: &[VERTICES], attributes: &[POSITION, UV] },
            Input::Overlay => VertexInput { bindings: &[OVERLAY_VERTICES], attributes: &OVERLAY },
        }
    }
}

type Binding = vk::VertexInputBindingDescription;
type Attribute = vk::VertexInputAttributeDescription;

const VERTICES: Binding = binding::<Vertex>(0, Rate::VERTEX);
const INSTANCES: Binding = binding::<Instance>(1, Rate::INSTANCE);
const OVERLAY_VERTICES: Binding = binding::<OverlayVertex>(0, Rate::VERTEX);

const POSITION: Attribute = attribute(0, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, position));
const UV: Attribute = attribute(2, 0, Format::R32G32_SFLOAT, offset_of!(Vertex, uv));
const MESH: [Attribute; 8] = [
    POSITION,
    attribute(1, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, normal)),
    UV,
    attribute(3, 0, Format::R32G32B32A32_SFLOAT, offset_of!(Vertex, color)),
    attribute(4, 1, Format::R32G32B32A32_SFLOAT, 0),
    attribute(5, 1, Format::R32G32B32A32_SFLOAT, 16),
    attribute(6, 1, Format::R32G32B32A32_SFLOAT, 32),
    attribute(7, 1, Format::R32G32B32A32_SFLOAT, offset_of!(Instance, color)),
];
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
