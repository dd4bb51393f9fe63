//! Repeatable noise. All that takes a `period` tiles over the unit square, with that many cells.

use glam::{IVec2, Vec2, Vec3, ivec2, vec2};

fn hash(cell: IVec2, seed: u32) -> u32 {
    let mut bits = (cell.x as u32).wrapping_mul(0x9e37_79b1)
        ^ (cell.y as u32).wrapping_mul(0x85eb_ca77)
        ^ seed.wrapping_add(1).wrapping_mul(0xc2b2_ae3d);
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7feb_352d);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b);
    bits ^ (bits >> 16)
}

/// A number from 0 to 1 for each cell.
pub fn random(cell: IVec2, seed: u32) -> f32 {
    (hash(cell, seed) >> 8) as f32 / (1 << 24) as f32
}

/// Two numbers from 0 to 1 for each cell.
pub fn random_pair(cell: IVec2, seed: u32) -> Vec2 {
    let bits = hash(cell, seed);
    vec2((bits >> 16) as f32, (bits & 0xffff) as f32) / 65536.0
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn ramp(from: f32, to: f32, at: f32) -> f32 {
    let t = ((at - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Smooth gradient noise, from about -1 to 1.
pub fn smooth(at: Vec2, period: IVec2, seed: u32) -> f32 {
    let at = at * period.as_vec2();
    let floor = at.floor();
    let (within, low) = (at - floor, floor.as_ivec2().rem_euclid(period));
    let high = IVec2::select((low + 1).cmpeq(period), IVec2::ZERO, low + 1);
    let slope = |x, y, corner| (random_pair(ivec2(x, y), seed) - 0.5).dot(within - corner);
    let ease = within * within * (3.0 - 2.0 * within);
    let mix = |a: f32, b: f32, t: f32| a + (b - a) * t;
    let top = mix(slope(low.x, low.y, Vec2::ZERO), slope(high.x, low.y, Vec2::X), ease.x);
    let bottom = mix(slope(low.x, high.y, Vec2::Y), slope(high.x, high.y, Vec2::ONE), ease.x);
    3.0 * mix(top, bottom, ease.y)
}

/// [`smooth`] noise summed over `octaves`, each twice as fine and 0.6 times as strong.
pub fn fractal(at: Vec2, period: IVec2, octaves: u32, seed: u32) -> f32 {
    let (mut sum, mut weight) = (0.0, 0.7);
    for octave in 0..octaves {
        sum += weight * smooth(at, period << octave, seed + 101 * octave);
        weight *= 0.6;
    }
    sum
}

/// The points scattered one to a cell in the nine cells around `at`: each one's cell, and the way
/// from it to `at` in cells.
pub fn scattered(at: Vec2, period: i32, seed: u32) -> [(IVec2, Vec2); 9] {
    let at = at * period as f32;
    std::array::from_fn(|index| {
        let near = at.floor().as_ivec2() + ivec2(index as i32 % 3, index as i32 / 3) - 1;
        let cell = near.rem_euclid(IVec2::splat(period));
        (cell, at - near.as_vec2() - random_pair(cell, seed))
    })
}

/// Smooth noise over directions, from about -1 to 1.
pub fn on_sphere(direction: Vec3, seed: u32) -> f32 {
    let Vec3 { x, y, z } = direction * 0.2 + 0.43;
    let plane = |at, salt: u32| fractal(at, IVec2::splat(6), 2, seed % 65536 * 3 + salt);
    0.7 * (plane(vec2(x, y), 0) + plane(vec2(y, z), 1) + plane(vec2(z, x), 2))
}
