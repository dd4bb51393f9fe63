//! Planar mirrors. The reflection is a multiview pass of its own, through each mirrored view.

use std::sync::Arc;

use ash::vk;
use glam::{Affine3A, Vec2, Vec3, Vec4Swizzles};

use super::{DrawBuilder, objects};
use crate::gpu::{Result, extent};
use crate::render::backend::{Draw, Shader};
use crate::render::placement::PlacedMesh;
use crate::render::views::{View, Viewpoint};
use crate::scene::{Material, Mirror};
use crate::stereo::{EyeView, Sphere};

fn placement(mirror: &Mirror) -> Affine3A {
    Affine3A::from_scale_rotation_translation(
        mirror.size.abs().extend(1.0),
        mirror.rotation,
        mirror.position,
    )
}

/// The pixels that the mirror covers in any view, or `None` if its face is out of sight.
pub fn visible_area(mirror: &Mirror, viewpoint: &Viewpoint) -> Option<vk::Rect2D> {
    let bounds = Sphere { center: mirror.position, radius: mirror.size.length() / 2.0 };
    let eyes: Vec<_> = viewpoint.views.iter().map(View::zoomed).collect();
    let clearance =
        |eye: &EyeView| (eye.position() - mirror.position).dot(mirror.rotation * Vec3::Z);
    // Two eyes could not fuse a mirror that only one of them sees. Other views each go their own way.
    let facing = eyes.iter().filter(|eye| clearance(eye) > -viewpoint.margin.metres).count();
    let in_front = if viewpoint.is_pair { facing == eyes.len() } else { facing > 0 };
    if !in_front || !viewpoint.sees(bounds) {
        return None;
    } else if !viewpoint.is_final() {
        return Some(extent(viewpoint.size).into());
    }
    let size = viewpoint.size.as_vec2();
    let (mut min, mut max) = (size, Vec2::ZERO);
    for (x, y) in [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)] {
        let corner = placement(mirror).transform_point3(Vec3::new(x, y, 0.0)).extend(1.0);
        for clip in eyes.iter().map(|eye| eye.view_projection() * corner) {
            if clip.w <= 0.0 {
                return Some(extent(viewpoint.size).into());
            }
            let pixel = (clip.xy() / clip.w / 2.0 + 0.5) * size;
            (min, max) = (min.min(pixel - 1.0), max.max(pixel + 2.0));
        }
    }
    let [min, max] = [min, max].map(|corner| corner.as_uvec2().min(viewpoint.size));
    let offset = vk::Offset2D { x: min.x as i32, y: min.y as i32 };
    Some(vk::Rect2D { offset, extent: extent(max.saturating_sub(min)) })
}

/// The glass, showing the layers of `reflection`.
pub fn draw(
    builder: &mut DrawBuilder,
    mirror: &Mirror,
    reflection: vk::DescriptorSet,
) -> Result<Draw> {
    let square = builder.resources.shapes.square.clone();
    let material =
        Arc::new(Material { base_color: mirror.color.extend(1.0), ..Material::default() });
    let glass = PlacedMesh::new(&square, &material, placement(mirror), glam::Vec4::ONE);
    let state = objects::opaque_state(builder.viewpoint, &glass, Shader::MirrorFrag);
    Ok(Draw { textures: reflection, ..objects::mesh_draw(builder, &[&glass], state)? })
}
