//! Shapes against their geometry, and patterns against their seams.

use std::f32::consts::PI;

use wheatstone::glam::{Vec2, Vec3, vec2};
use wheatstone::scene::{Mesh, Pattern, Vertex};

use crate::{assert_near, scene};

const SIZE: Vec3 = Vec3::new(2.0, 0.5, 3.0);

fn triangles(mesh: &Mesh) -> impl Iterator<Item = [Vertex; 3]> {
    mesh.indices()
        .as_chunks()
        .0
        .iter()
        .map(|corners| corners.map(|index| mesh.vertices()[index as usize]))
}

/// Twice the triangle's area, along its normal.
fn area([a, b, c]: [Vertex; 3]) -> Vec3 {
    (b.position - a.position).cross(c.position - a.position)
}

/// An L with three unit squares in it, clockwise.
fn corner_outline() -> [Vec2; 7] {
    [(0, 0), (0, 1), (0, 2), (1, 2), (1, 1), (2, 1), (2, 0)].map(|(x, y)| vec2(x as f32, y as f32))
}

#[test]
fn solids_are_closed_face_outward_and_have_their_volume() {
    let block = SIZE.element_product();
    let vase = [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(1.0, 1.0), vec2(0.0, 4.0)];
    for (name, mesh, volume) in [
        ("box", Mesh::cuboid(SIZE), block),
        ("bevelled", Mesh::bevelled_cuboid(SIZE, 0.02), block),
        ("sphere", Mesh::sphere(SIZE, 128), block * PI / 6.0),
        ("cylinder", Mesh::cylinder(SIZE, 128), block * PI / 4.0),
        ("cone", Mesh::cone(SIZE, 128), block * PI / 12.0),
        ("torus", Mesh::torus(SIZE, 128), 2.0 * PI * PI * 0.75 * 0.25 * 0.25 * 1.5),
        ("lathe", Mesh::lathe(&vase, 128).unwrap(), 2.0 * PI),
        ("prism", Mesh::prism(&corner_outline(), 0.5).unwrap(), 1.5),
    ] {
        let found: f32 = triangles(&mesh).map(|t| area(t).dot(t[0].position) / 6.0).sum();
        assert!((found / volume - 1.0).abs() < 0.02, "{name}: {found} is not {volume}");
        assert_near(triangles(&mesh).map(area).sum(), Vec3::ZERO);
        let agrees = |t: [Vertex; 3]| {
            t.iter().all(|v| v.normal.is_normalized() && v.normal.dot(area(t).normalize()) > 0.7)
        };
        assert!(triangles(&mesh).all(agrees), "{name} has a wrong normal");
    }
}

#[test]
fn a_mountain_faces_up_and_covers_its_ground() {
    for seed in 0..8 {
        let mesh = Mesh::mountain(SIZE, 24, seed);
        assert!(triangles(&mesh).all(|t| t.iter().all(|v| v.normal.dot(area(t)) > 0.0)));
        assert_near(triangles(&mesh).map(area).sum::<Vec3>() / 2.0, Vec3::Y * SIZE.x * SIZE.z);
    }
}

#[test]
fn size_is_the_full_extent() {
    let extras = [
        "",
        ", bevel = 0.1",
        "",
        "",
        "",
        "",
        ", seed = 3",
        ", seed = 3",
        ", profile = [[1, 2], [3, 7]]",
        ", outline = [[0, 0], [1, 0], [0, 1]]",
    ];
    let shapes =
        ["box", "box", "sphere", "cylinder", "cone", "torus", "rock", "mountain", "lathe", "prism"];
    for (shape, extra) in shapes.into_iter().zip(extras) {
        let scene =
            scene(&format!("object = [{{ shape = '{shape}', size = [2, 0.5, 3]{extra} }}]"));
        let [min, max] = scene.snapshot(1.0, 0.0).bounds(0).unwrap();
        assert_near(min, -SIZE / 2.0);
        assert_near(max, SIZE / 2.0);
    }
}

#[test]
fn a_plane_faces_along_its_thin_side() {
    for (size, normal) in [("[2, 3]", Vec3::Z), ("[2, 0, 3]", Vec3::Y), ("[0, 2, 3]", Vec3::X)] {
        let scene = scene(&format!("object = [{{ shape = 'plane', size = {size} }}]"));
        assert_near(
            triangles(&scene.objects[0].model.parts[0].mesh).map(area).sum(),
            normal * 12.0,
        );
    }
}

#[test]
fn texture_coordinates_are_metres() {
    let prism = Mesh::prism(&corner_outline(), 0.5).unwrap();
    for mesh in [
        Mesh::cuboid(SIZE),
        Mesh::plane(vec2(2.0, 3.0)),
        Mesh::cylinder(SIZE.with_z(2.0), 128),
        prism,
    ] {
        for [a, b, c] in triangles(&mesh) {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                assert!(
                    (from.uv.distance(to.uv) - from.position.distance(to.position)).abs() < 1e-3
                );
            }
        }
    }
}

#[test]
fn a_bad_outline_or_profile_is_refused() {
    assert!(Mesh::prism(&[Vec2::ZERO, Vec2::ONE, Vec2::X, Vec2::Y], 1.0).is_err());
    assert!(Mesh::prism(&[Vec2::ZERO, Vec2::X, Vec2::X * 2.0], 1.0).is_err());
    assert!(Mesh::prism(&[], 1.0).is_err());
    assert!(Mesh::lathe(&[Vec2::ONE, Vec2::ONE], 8).is_err());
    assert!(Mesh::lathe(&[Vec2::ONE, Vec2::NAN], 8).is_err());
}

#[test]
fn patterns_tile_without_a_seam() {
    for pattern in Pattern::ALL.iter().filter(|pattern| pattern.tile_size().is_some()) {
        let texture = pattern.texture();
        let side = texture.size().x as usize;
        for (across, along) in [(4, 4 * side), (4 * side, 4)] {
            let value = |line: usize, at: usize| {
                texture.rgba()[line % side * across + at / 4 * along + at % 4]
            };
            let step = |line: usize| {
                (0..4 * side)
                    .map(|at| u32::from(value(line, at).abs_diff(value(line + 1, at))))
                    .sum::<u32>()
            };
            let largest_inside = (0..side - 1).map(step).max().unwrap();
            assert!(largest_inside > 0 && step(side - 1) <= largest_inside * 5 / 4, "{pattern}");
        }
    }
}
