//! Patterns of things that people make.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2, Vec3, Vec4, ivec2, vec2, vec3};

use super::natural;
use crate::scene::noise::{fractal, ramp, random, random_pair, smooth};

/// One block of a wall or floor that is laid in courses.
struct Block {
    /// Two numbers from 0 to 1 that are the block's own.
    tone: Vec2,
    /// The distance to its nearest edge, in tiles.
    to_edge: f32,
}

impl Block {
    /// `stagger` gives each course's shift, in blocks.
    fn at(at: Vec2, count: IVec2, stagger: impl Fn(i32) -> f32) -> Self {
        let mut place = at * count.as_vec2();
        place.x += stagger(place.y as i32);
        let to_edges = (0.5 - (place.fract_gl() - 0.5).abs()) / count.as_vec2();
        let tone = random_pair(place.floor().as_ivec2().rem_euclid(count), 50);
        Self { tone, to_edge: to_edges.min_element() }
    }
}

pub fn plaster(at: Vec2) -> Vec4 {
    let mottle = 0.05 * fractal(at, IVec2::splat(4), 4, 51) + 0.025 * smooth(at, ivec2(80, 80), 52);
    (vec3(0.95, 0.94, 0.91) + mottle).extend(1.0)
}

pub fn planks(at: Vec2) -> Vec4 {
    let board = Block::at(at, ivec2(2, 12), |course| random(ivec2(course, 0), 53));
    let grain = natural::wood(at * vec2(1.0, 3.0) + board.tone).truncate();
    let joint = 0.5 + 0.5 * ramp(0.0, 0.003, board.to_edge);
    (grain * (0.82 + 0.22 * board.tone.x) * joint).extend(1.0)
}

pub fn brick(at: Vec2) -> Vec4 {
    let brick = Block::at(at, ivec2(8, 24), |course| course as f32 / 2.0);
    let grit = fractal(at, IVec2::splat(32), 3, 54);
    let clay = vec3(0.76, 0.56, 0.44).lerp(vec3(0.86, 0.72, 0.55), brick.tone.x);
    let clay = clay * (0.8 + 0.24 * brick.tone.y + 0.16 * grit);
    vec3(0.84, 0.82, 0.77).lerp(clay, ramp(0.001, 0.0045, brick.to_edge + 0.002 * grit)).extend(1.0)
}

pub fn masonry(at: Vec2) -> Vec4 {
    let stagger = |course| course as f32 / 2.0 + 0.25 * random(ivec2(course, 0), 55);
    let block = Block::at(at, ivec2(4, 8), stagger);
    let grit = fractal(at + block.tone, ivec2(10, 16), 4, 56);
    let stone = vec3(0.92, 0.9, 0.86).lerp(vec3(0.96, 0.89, 0.77), block.tone.x);
    let worn = 0.05 * ramp(0.016, 0.0, block.to_edge);
    let joint = 0.3 * ramp(0.004, 0.0005, block.to_edge + 0.003 * grit);
    (stone * (0.88 + 0.12 * block.tone.y + 0.11 * grit - worn - joint)).extend(1.0)
}

pub fn tiles(at: Vec2) -> Vec4 {
    let place = vec2(at.x + at.y, at.x - at.y) * 2.0;
    let square = place.floor().as_ivec2();
    // Named by its middle's place in the texture, so that a square cut by the edge matches up.
    let name = ivec2(square.x + square.y, square.x - square.y).rem_euclid(IVec2::splat(4));
    let tone = random_pair(name, 57);
    let stone = natural::marble(2.0 * at + tone).truncate() * (0.94 + 0.06 * tone.x);
    let tint = if name.x % 2 == 0 { vec3(1.0, 0.97, 0.9) } else { vec3(0.62, 0.61, 0.62) };
    let to_edge = (0.5 - (place.fract_gl() - 0.5).abs()).min_element();
    Vec3::splat(0.55).lerp(stone * tint, ramp(0.002, 0.014, to_edge)).extend(1.0)
}

pub fn fabric(at: Vec2) -> Vec4 {
    let weave = (at.x * 16.0 * TAU).sin() * (at.y * 16.0 * TAU).sin();
    let slubs = smooth(at, ivec2(3, 32), 58) + smooth(at, ivec2(32, 3), 59);
    Vec3::splat(0.9 + 0.05 * weave + 0.06 * slubs).extend(1.0)
}

pub fn rug(at: Vec2) -> Vec4 {
    let [indigo, ochre, cream] =
        [vec3(0.27, 0.29, 0.46), vec3(0.76, 0.6, 0.34), vec3(0.9, 0.85, 0.73)];
    let from_middle = (at - 0.5).abs() * 2.0;
    let diamond = |count: f32| ((from_middle * count).fract() - 0.5).abs().element_sum();
    let bands =
        |at: f32, colors: &[Vec3]| colors[(at * colors.len() as f32) as usize % colors.len()];
    let color = match from_middle.max_element() {
        0.97.. => indigo,
        0.94.. | 0.72..0.75 => cream,
        0.92.. | 0.75..0.77 => indigo,
        0.77.. => bands(diamond(6.5), &[cream, indigo, ochre, ochre, ochre, indigo]),
        _ if from_middle.element_sum() < 0.5 => {
            let steps = (from_middle * 32.0).floor().element_sum() / 16.0;
            bands(steps, &[ochre, indigo, cream, cream, ochre, indigo, ochre, cream])
        }
        _ => bands(diamond(5.5), &[cream, ochre, indigo, indigo, indigo, indigo, indigo, ochre]),
    };
    (color * (1.0 + 0.14 * fractal(at, ivec2(24, 96), 2, 60))).extend(1.0)
}
