//! Each effect against the maths, and the two eyes against each other.

mod ambient_occlusion;
mod bloom;
mod canvas_light;
mod image_light;
mod together;
mod tone_map;

use wheatstone::glam::{Quat, Vec2, Vec3};
use wheatstone::scene::{Material, Mesh, Model, Object, Scene};

use super::support::*;
use super::*;

/// No light at all, on black.
fn dark_scene() -> Scene {
    let mut scene = empty_scene();
    let lighting = &mut scene.lighting;
    (lighting.sun, lighting.shadows) = (Vec3::ZERO, false);
    (lighting.ambient_above, lighting.ambient_below) = (Vec3::ZERO, Vec3::ZERO);
    scene
}

fn white(metallic: f32, roughness: f32) -> Material {
    let mut material = Material::default();
    material.base_color = Vec3::ONE.extend(1.0);
    (material.metallic, material.roughness) = (metallic, roughness);
    material
}

fn square(material: Material, side: f32, middle: Vec3, facing: Vec3) -> Object {
    let mut object = Object::new(Model::new(Mesh::plane(Vec2::splat(side)), material), middle);
    object.rotation = Quat::from_rotation_arc(Vec3::Z, facing);
    object
}

/// A square that faces the camera and gives off `light`, which may be brighter than white.
fn glowing(light: Vec3, side: f32, middle: Vec3) -> Object {
    let mut material = unlit(BLACK);
    material.base_color = light.extend(1.0);
    square(material, side, middle, Vec3::Z)
}

/// The linear light that an eye has at a point of the scene, read between its pixels.
fn light_at(eyes: &[Pixels; 2], eye: usize, point: Vec3) -> Vec3 {
    let place = seen_at(eye, point) - 0.5;
    let (corner, past) = (place.as_uvec2(), place.fract());
    let pixel = |x, y| Vec3::from(eyes[eye].at(corner.x + x, corner.y + y).map(to_linear));
    let row = |y| pixel(0, y).lerp(pixel(1, y), past.x);
    row(0).lerp(row(1), past.y)
}

#[track_caller]
fn assert_light(found: Vec3, wanted: Vec3, within: f32) {
    assert!(found.abs_diff_eq(wanted, within), "the light is {found}, not {wanted}");
}
