//! Patterns of things that grow or weather.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2, Vec3, Vec4, ivec2, vec2, vec3};

use crate::scene::noise::{fractal, ramp, random, random_pair, scattered, smooth};

pub fn wood(at: Vec2) -> Vec4 {
    let rings = (at.y * 11.0 + 1.3 * fractal(at, ivec2(2, 5), 2, 1)).rem_euclid(1.0);
    let late_wood = ramp(0.2, 0.85, rings) * ramp(1.0, 0.85, rings);
    let fibres = fractal(at, ivec2(4, 64), 2, 2);
    vec3(0.93, 0.8, 0.62)
        .lerp(vec3(0.7, 0.53, 0.36), 0.2 + 0.4 * late_wood + 0.35 * fibres)
        .extend(1.0)
}

pub fn marble(at: Vec2) -> Vec4 {
    let warp = fractal(at, IVec2::splat(3), 5, 3);
    let vein = |phase: f32, width: f32| ramp(width, 0.0, (phase.rem_euclid(1.0) - 0.5).abs());
    let (broad, fine) = (at.x + 2.0 * at.y + 0.7 * warp, 3.0 * at.x + at.y - 1.1 * warp);
    let veins = 0.25 * vein(broad, 0.3) + 0.35 * vein(broad, 0.04) + 0.22 * vein(fine, 0.06);
    vec3(0.97, 0.96, 0.93).lerp(vec3(0.55, 0.53, 0.52), veins + 0.1 * warp.abs()).extend(1.0)
}

pub fn stone(at: Vec2) -> Vec4 {
    let (broad, grit) = (fractal(at, ivec2(3, 6), 4, 4), fractal(at, IVec2::splat(40), 3, 5));
    let crack = ramp(0.035, 0.0, (broad + 0.1 * grit).abs());
    let color = vec3(0.74, 0.73, 0.72).lerp(vec3(0.88, 0.82, 0.72), ramp(-0.4, 0.4, broad));
    (color * (0.95 + 0.24 * grit - 0.2 * crack)).extend(1.0)
}

pub fn cobbles(at: Vec2) -> Vec4 {
    let mut stones = scattered(at, 11, 6).map(|(cell, away)| (cell, away.length()));
    stones.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
    let (tone, gap) = (random_pair(stones[0].0, 7), stones[1].1 - stones[0].1);
    let grit = fractal(at, IVec2::splat(48), 2, 8);
    let color = vec3(0.8, 0.79, 0.8).lerp(vec3(0.9, 0.82, 0.7), tone.x) * (0.78 + 0.25 * tone.y);
    let color = color * (0.82 + 0.18 * ramp(0.0, 0.4, gap) + 0.14 * grit);
    vec3(0.36, 0.36, 0.28).lerp(color, ramp(0.02, 0.12, gap + 0.04 * grit)).extend(1.0)
}

pub fn foliage(at: Vec2) -> Vec4 {
    let mut color = vec3(0.2, 0.26, 0.15);
    for layer in 0..4 {
        for (cell, away) in scattered(at, 11, 10 + layer) {
            if away.length_squared() > 0.5 {
                continue;
            }
            let (turn, hue) = random_pair(cell, 20 + layer).into();
            let leaf = Vec2::from_angle(turn * TAU).rotate(away) / 0.68;
            let inside = 0.48 * (1.0 - leaf.x * leaf.x) - leaf.y.abs();
            let light = 0.52 + 0.14 * layer as f32 + 0.12 * leaf.x + 0.04 * leaf.y.signum();
            let green = vec3(0.6, 0.76, 0.42).lerp(vec3(0.86, 0.9, 0.52), hue);
            color = color.lerp(green * light, ramp(0.0, 0.08, inside));
        }
    }
    color.extend(1.0)
}

pub fn grass(at: Vec2) -> Vec4 {
    let (patches, tufts) = (fractal(at, IVec2::splat(5), 3, 30), fractal(at, ivec2(48, 32), 3, 31));
    let color = vec3(0.52, 0.64, 0.34).lerp(vec3(0.76, 0.76, 0.44), ramp(-0.6, 0.6, patches));
    let cell = (at * 64.0).as_ivec2();
    let from_flower = (at * 64.0).fract().distance(0.3 + 0.4 * random_pair(cell, 32));
    let flower = if random(cell, 33) < 0.07 { ramp(0.28, 0.12, from_flower) } else { 0.0 };
    (color * (1.0 + 0.45 * tufts)).lerp(vec3(1.0, 0.97, 0.82), flower).extend(1.0)
}

pub fn clouds(at: Vec2) -> Vec4 {
    let density = fractal(at, IVec2::splat(4), 5, 40) + 0.25 * smooth(at, IVec2::splat(2), 41);
    Vec3::ONE
        .lerp(vec3(0.82, 0.82, 0.87), ramp(0.25, 0.8, density))
        .extend(ramp(-0.05, 0.5, density))
}

pub fn glow(at: Vec2) -> Vec4 {
    let fade = (1.0 - 2.0 * at.distance(vec2(0.5, 0.5))).max(0.0);
    Vec3::ONE.extend(0.45 * fade.powi(3) + 0.55 * ramp(0.7, 0.92, fade))
}
