//! The scenes that are made to load one part of the machine. The score is made of some of them, so
//! a change to those needs a new version of it.

use std::f32::consts::TAU;
use std::sync::Arc;

use wheatstone::glam::{Quat, Vec2, Vec3, Vec4, vec3};
use wheatstone::scene::{Alpha, Backdrop, Material, Mesh, Model, Object, PointLight, Scene};
use wheatstone::stereo::Camera;

/// The grey behind every one of them.
pub const BACKDROP: f32 = 0.02;
/// With more, the CPU would spend as long placing the balls as a fast GPU does drawing them.
const MOST_COARSE_BALLS: u32 = 1000;

/// With no sky or shadow map, which would add the same cost to every technique.
fn bare(objects: impl Iterator<Item = Object>) -> Scene {
    let mut scene = Scene::default();
    scene.backdrop = Backdrop::Color(Vec3::splat(BACKDROP));
    scene.lighting.shadows = false;
    scene.objects = objects.collect();
    scene
}

/// Evenly spread through a unit cube, by Martin Roberts's R3 sequence.
fn spread(index: u32) -> Vec3 {
    [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9]
        .map(|step| (step * f64::from(index)).fract() as f32)
        .into()
}

/// One of `count` turning things that share a block of the view.
fn scattered(model: impl Into<Arc<Model>>, index: u32, count: u32) -> Object {
    let mut object =
        Object::new(model, (spread(index) - 0.5) * vec3(2.4, 1.4, 1.5) + Vec3::NEG_Z * 3.5);
    object.scale = Vec3::splat(1.2 / (count as f32).max(16.0).sqrt());
    object.motion.spin = spread(index + 1) * 60.0;
    object
}

fn colored(color: Vec4) -> Material {
    let mut material = Material::default();
    (material.base_color, material.roughness) = (color, 0.4);
    material
}

pub fn draws(count: u32) -> Scene {
    let meshes: Vec<_> =
        (0..16).map(|index| Arc::new(Mesh::cuboid(0.5 + spread(index) / 2.0))).collect();
    // A material of its own keeps each object from being instanced.
    let model = |index: u32| {
        Model::new(
            meshes[index as usize % meshes.len()].clone(),
            colored(spread(3 * index).extend(1.0)),
        )
    };
    bare((0..count).map(|index| scattered(model(index), index, count)))
}

/// As many triangles as that many balls of 960 have, in finer balls if there are very many.
pub fn vertices(balls: u32) -> Scene {
    let fineness = (balls as f32 / MOST_COARSE_BALLS as f32).sqrt().ceil().clamp(1.0, 8.0) as u32;
    let mesh = Mesh::sphere(Vec3::ONE, 32 * fineness);
    let count = (960 * balls as usize).div_ceil(mesh.indices().len() / 3);
    crowd(Model::new(mesh, colored(Vec4::ONE)), count as u32)
}

/// Copies of one model, which are drawn in one call.
pub fn crowd(model: Model, count: u32) -> Scene {
    let model = Arc::new(model);
    bare((0..count).map(|index| scattered(model.clone(), index, count)))
}

/// A matt ellipsoid of 16,128 triangles over half of the view, in one light.
pub fn one_model(aspect: f32) -> Scene {
    let mut matt = Material::default();
    matt.roughness = 1.0;
    let model = Model::new(Mesh::sphere(vec3(1.7 * aspect, 1.8, 0.5), 128), matt);
    let mut scene = bare([Object::new(model, Vec3::ZERO)].into_iter());
    scene.camera = Camera::new(Vec3::Z * 3.0, Vec3::ZERO);
    let light = &mut scene.lighting;
    (light.to_sun, light.sun) = (vec3(0.0, 0.6, 0.8), Vec3::splat(0.7));
    (light.ambient_above, light.ambient_below) = (Vec3::splat(0.25), Vec3::splat(0.25));
    scene
}

pub fn fragments(layers: u32) -> Scene {
    let mut glass = colored(Vec4::new(0.9, 0.8, 0.6, 0.4));
    glass.alpha = Alpha::Blend;
    let pane = Arc::new(Model::new(Mesh::plane(Vec2::splat(60.0)), glass));
    let mut scene = bare((0..layers).map(|index| {
        Object::new(pane.clone(), Vec3::NEG_Z * (3.0 + index as f32 / layers as f32))
    }));
    scene.lighting.lights = [Vec3::X, Vec3::NEG_X]
        .map(|side| PointLight::new(side + Vec3::NEG_Z * 2.0, Vec3::ONE - side / 2.0))
        .into();
    scene
}

/// At scale 1, 1,000 balls of 120 triangles, each a draw call. A smaller scale has fewer balls, and a
/// larger one has finer balls. `place` gives each its position and size, from a point in a unit cube.
fn balls(scale: f32, place: impl Fn(Vec3) -> (Vec3, f32)) -> Scene {
    let mesh = Arc::new(Mesh::sphere(Vec3::ONE, 2 * (6.0 * scale.max(1.0).sqrt()) as u32));
    bare((0..(1000.0 * scale.min(1.0)).ceil() as u32).map(|index| {
        let (position, size) = place(spread(index));
        let model = Model::new(mesh.clone(), colored(spread(3 * index).extend(1.0)));
        let mut ball = Object::new(model, position);
        ball.scale = Vec3::splat(size);
        ball
    }))
}

pub fn balls_in_view(scale: f32) -> Scene {
    balls(scale, |at| ((at - 0.5) * vec3(2.4, 1.4, 1.5) + Vec3::NEG_Z * 3.5, 0.04))
}

/// Evenly all round it, so that most touch only one of its six faces.
pub fn balls_round_a_lamp(scale: f32) -> Scene {
    let mut lamp = PointLight::new(vec3(0.0, 3.0, -2.0), Vec3::splat(6.0));
    lamp.shadows = true;
    let mut scene = over_a_floor(balls(scale, |at| {
        let height = 2.0 * at.y - 1.0;
        let outward = Vec2::from_angle(TAU * at.x) * (1.0 - height * height).sqrt();
        (lamp.position + (0.6 + 0.4 * at.z) * vec3(outward.x, height, outward.y), 0.04)
    }));
    (scene.lighting.sun, scene.lighting.lights) = (Vec3::ZERO, vec![lamp]);
    scene
}

/// From 1 to 60 metres away, with as many in each cascade's ring as in the next.
pub fn balls_under_the_sun(scale: f32) -> Scene {
    let mut scene = over_a_floor(balls(scale, |at| {
        let distance = 60f32.powf(at.z);
        let outward = Vec2::from_angle(TAU * at.x) * distance;
        (vec3(outward.x, 4.0 + at.y, outward.y), 0.05 * distance)
    }));
    (scene.lighting.shadows, scene.lighting.to_sun) = (true, vec3(0.1, 1.0, 0.2));
    scene
}

/// The camera looks down at the shadows and sees no ball, so the eye pass is a single draw.
fn over_a_floor(mut scene: Scene) -> Scene {
    let plane = Model::new(Mesh::plane(Vec2::splat(40.0)), colored(Vec4::ONE));
    let mut floor = Object::new(plane, Vec3::ZERO);
    (floor.rotation, floor.casts_shadow) = (Quat::from_rotation_x(-TAU / 4.0), false);
    scene.objects.push(floor);
    scene.camera = Camera::new(Vec3::Y * 1.5, Vec3::NEG_Z * 2.0);
    scene
}
