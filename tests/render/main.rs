//! The renderer's pixels against the maths, on both software drivers.

mod animation;
mod canvas;
mod color;
mod composite;
mod effects;
mod embedding;
mod foveation;
#[path = "../support/gltf.rs"]
mod gltf_writer;
mod head_tracking;
mod hot_reload;
mod lifetime;
mod lighting;
mod many_draws;
mod many_views;
mod materials;
mod models;
mod msvr;
mod multiview;
mod occlusion;
mod outlines;
mod parallax;
mod post;
mod shadows;
mod staging;
#[path = "../support/mod.rs"]
mod support;
mod surround;
mod vertex_shaders;
mod ycbcr;

use wheatstone::glam::{UVec2, Vec2, Vec3, uvec2, vec2};
use wheatstone::scene::{Backdrop, Canvas, Material, Mesh, Model, Object, Scene};
use wheatstone::stereo::Rig;

use support::Rgb;

const SIZE: UVec2 = uvec2(240, 120);
/// Wider than a face, so that parallax spans many pixels.
const INTERAXIAL: f32 = 0.3;
const CONVERGENCE: f32 = 3.0;

const BLACK: Rgb = [0; 3];
const WHITE: Rgb = [255; 3];
const RED: Rgb = [255, 0, 0];
const GREEN: Rgb = [0, 255, 0];
const BLUE: Rgb = [0, 0, 255];

/// Nothing, on black, from the origin down -Z with a 40 degree view.
fn empty_scene() -> Scene {
    let mut scene = Scene::default();
    scene.rig = Rig::new(INTERAXIAL, CONVERGENCE);
    scene.backdrop = Backdrop::Color(Vec3::ZERO);
    scene
}

fn pixels_per_metre(depth: f32) -> f32 {
    SIZE.y as f32 / (2.0 * depth * 20f32.to_radians().tan())
}

/// Where an eye sees a point, in pixels: where its ray crosses the screen's plane. It is worked
/// out from similar triangles, not from the library's matrices.
fn seen_at(eye: usize, point: Vec3) -> Vec2 {
    let from = Vec3::X * (eye as f32 - 0.5) * INTERAXIAL;
    let on_screen = from.lerp(point, CONVERGENCE / -point.z);
    SIZE.as_vec2() / 2.0 + vec2(on_screen.x, -on_screen.y) * pixels_per_metre(CONVERGENCE)
}

fn unlit(color: Rgb) -> Material {
    let mut material = Material::default();
    material.base_color = Vec3::from(color.map(support::to_linear)).extend(1.0);
    material.unlit = true;
    material
}

/// An unlit square that faces the camera.
fn card(color: Rgb, side: f32, position: Vec3) -> Object {
    Object::new(Model::new(Mesh::plane(Vec2::splat(side)), unlit(color)), position)
}

/// A canvas that shows [`Scene::INPUT`] straight ahead.
fn canvas_at(depth: f32, width: f32) -> Canvas {
    let mut canvas = Canvas::new(Scene::INPUT);
    (canvas.position, canvas.width) = (Vec3::NEG_Z * depth, width);
    canvas
}

#[track_caller]
fn assert_at(found: Vec2, wanted: Vec2, pixels: f32) {
    assert!(found.abs_diff_eq(wanted, pixels), "it is at {found}, not {wanted}");
}
