//! What each part of a glTF material does to a pixel.

use std::sync::Arc;

use wheatstone::glam::{Affine3A, Quat, UVec2, Vec2, Vec3, uvec2, vec3};
use wheatstone::render::{Renderer, Shot};
use wheatstone::scene::{
    Alpha, Beam, Light, Material, Mesh, Model, Object, Scene, Texture, Vertex,
};

use super::lighting::sunlit_wall;
use super::support::*;
use super::*;

fn texel(rgba: [u8; 4]) -> Option<Arc<Texture>> {
    Some(Arc::new(Texture::new(UVec2::ONE, rgba.into()).unwrap()))
}

#[track_caller]
pub fn assert_middle(renderer: &mut Renderer, scene: &Scene, wanted: Rgb) {
    for eye in eyes(renderer, &Shot::new(scene), SIZE) {
        let found = eye.under(Vec2::splat(0.5));
        assert!(near(wanted, 2)(found), "{found:?}, not {wanted:?}");
    }
}

#[test]
fn colour_emissive_and_normal_maps_are_read_in_their_own_encodings() {
    on_both_drivers(|renderer| {
        let wall = sunlit_wall(Vec3::Z, |material| {
            material.base_color_texture = texel([200, 100, 50, 255])
        });
        assert_middle(renderer, &wall, [200, 100, 50]);

        let wall = sunlit_wall(Vec3::NEG_Z, |material| {
            (material.emissive, material.emissive_texture) = (Vec3::ONE, texel([30, 90, 160, 255]))
        });
        assert_middle(renderer, &wall, [30, 90, 160]);

        // Tilted to (0.6, 0, 0.8) and to (0, 0.6, 0.8), under a sun that is up and to the left.
        let to_sun = vec3(-0.48, 0.6, 0.64);
        for (rgba, normal) in [
            ([204, 128, 230, 255], vec3(0.6, 0.0, 0.8)),
            ([128, 204, 230, 255], vec3(0.0, 0.6, 0.8)),
        ] {
            let wall = sunlit_wall(to_sun, |material| material.normal_texture = texel(rgba));
            assert_middle(renderer, &wall, [to_srgb(normal.dot(to_sun)); 3]);
        }
    });
}

#[test]
fn a_metal_has_no_diffuse_light() {
    on_both_drivers(|renderer| {
        for (metalness, wanted) in [(0, [to_srgb(0.6); 3]), (255, BLACK)] {
            let wall = sunlit_wall(vec3(0.8, 0.0, 0.6), |material| {
                (material.metallic, material.metallic_roughness_texture) =
                    (1.0, texel([0, 0, metalness, 255]))
            });
            assert_middle(renderer, &wall, wanted);
        }
    });
}

#[test]
fn a_fine_texture_is_averaged_in_linear_light() {
    on_both_drivers(|renderer| {
        let checks =
            points(uvec2(1024, 1024)).flat_map(|at| [255 * (at.element_sum() % 2) as u8; 4]);
        let texture = Texture::new(uvec2(1024, 1024), checks.collect()).unwrap();
        let wall =
            sunlit_wall(Vec3::Z, |material| material.base_color_texture = Some(texture.into()));
        assert_middle(renderer, &wall, [to_srgb(0.5); 3]);
    });
}

#[test]
fn alpha_masks_or_blends() {
    on_both_drivers(|renderer| {
        let mixed = [to_srgb(0.6), to_srgb(0.4), 0];
        for (alpha, wanted) in [
            (Alpha::Opaque, GREEN),
            (Alpha::Mask(0.3), GREEN),
            (Alpha::Mask(0.5), RED),
            (Alpha::Blend, mixed),
        ] {
            let (mut scene, mut material) = (empty_scene(), unlit(GREEN));
            (material.alpha, material.base_color_texture) = (alpha, texel([255, 255, 255, 102]));
            scene.objects = vec![
                Object::new(Model::new(Mesh::plane(Vec2::ONE), material), Vec3::NEG_Z * 2.0),
                card(RED, 2.0, Vec3::NEG_Z * 3.0),
            ];
            assert_middle(renderer, &scene, wanted);
        }
    });
}

#[test]
fn only_fronts_are_drawn_unless_double_sided_and_mirroring_keeps_the_front() {
    on_both_drivers(|renderer| {
        for (double_sided, turned, mirrored, wanted) in [
            (false, true, false, BLACK),
            (true, true, false, WHITE),
            (false, false, true, WHITE),
            (false, true, true, BLACK),
        ] {
            let mut scene = sunlit_wall(Vec3::Z, |material| material.double_sided = double_sided);
            scene.objects[0].rotation =
                Quat::from_rotation_y(if turned { std::f32::consts::PI } else { 0.0 });
            scene.objects[0].scale.x = if mirrored { -1.0 } else { 1.0 };
            assert_middle(renderer, &scene, wanted);
        }
    });
}

#[test]
fn vertex_and_object_colours_multiply() {
    on_both_drivers(|renderer| {
        let corner = |x, y| {
            let mut vertex = Vertex::new(vec3(x, y, 0.0), Vec3::Z, Vec2::ZERO);
            vertex.color = [1.0, 0.5, 0.5, 1.0];
            vertex
        };
        let mesh =
            Mesh::new(vec![corner(-1.0, -1.0), corner(1.0, -1.0), corner(0.0, 1.0)], vec![0, 1, 2])
                .unwrap();
        let (mut scene, material): (_, Material) = (empty_scene(), unlit(WHITE));
        scene.objects.push(Object::new(Model::new(mesh, material), Vec3::NEG_Z * 3.0));
        scene.objects[0].color.z = 0.5;
        assert_middle(renderer, &scene, [1.0, 0.5, 0.25].map(to_srgb));
    });
}

#[test]
fn an_occlusion_map_darkens_ambient_light_and_not_the_sun() {
    on_both_drivers(|renderer| {
        let mut wall = sunlit_wall(Vec3::Z, |material| {
            (material.occlusion_texture, material.occlusion_strength) = (texel([51, 0, 0, 0]), 0.5)
        });
        let lighting = &mut wall.lighting;
        (lighting.ambient_above, lighting.ambient_below) = (Vec3::X, Vec3::X);
        lighting.sun = Vec3::Y;
        assert_middle(renderer, &wall, [0.6, 1.0, 0.0].map(to_srgb));
    });
}

#[test]
fn a_models_lights_fade_with_distance_range_and_angle_at_any_scale() {
    // Each is two metres from the wall's middle, and turned 30 degrees away from it.
    let cosine = |degrees: f32| degrees.to_radians().cos();
    let in_cone = (cosine(30.0) - cosine(45.0)) / (cosine(10.0) - cosine(45.0));
    let cases = [
        (Beam::Point, f32::INFINITY, 0.25),
        (Beam::Point, 2.5, 0.25 * (1.0 - 0.8f32.powi(4))),
        (Beam::Spot { inner: 10.0, outer: 45.0 }, f32::INFINITY, 0.25 * in_cone * in_cone),
        (Beam::Spot { inner: 10.0, outer: 25.0 }, f32::INFINITY, 0.0),
        (Beam::Directional, 1.0, cosine(30.0)),
    ];
    on_both_drivers(|renderer| {
        for (beam, range, wanted) in cases {
            let mut scene = sunlit_wall(Vec3::NEG_Z, |_| {});
            let mut light = Light::new(beam, Vec3::ONE);
            let turn = Quat::from_rotation_x(30f32.to_radians());
            light.transform = Affine3A::from_rotation_translation(turn, Vec3::Z * 2.0);
            light.range = range;
            let wall = &mut scene.objects[0];
            (wall.position.z, wall.scale) = (-CONVERGENCE, Vec3::splat(3.0));
            Arc::make_mut(&mut wall.model).lights.push(light);
            assert_middle(renderer, &scene, [to_srgb(wanted); 3]);
        }
    });
}

#[test]
fn a_specular_colour_and_glossiness_give_the_highlight_of_ggx() {
    on_both_drivers(|renderer| {
        let mut wall = sunlit_wall(Vec3::Z, |material| {
            (material.base_color, material.roughness) = (Vec3::Z.extend(1.0), 0.5);
            material.specular = Some(vec3(0.64, 0.36, 0.0));
            material.metallic_roughness_texture = texel([255, 128, 255, 102]);
        });
        wall.objects[0].position.z = -CONVERGENCE;
        // Head on, the highlight is the reflectance over four times the roughness to the fourth.
        let highlight = vec3(0.64, 0.36 * to_linear(128), 0.0) / (4.0 * 0.8f32.powi(4));
        let wanted = highlight + Vec3::Z * (1.0 - 0.64);
        assert_middle(renderer, &wall, wanted.to_array().map(to_srgb));
    });
}
