//! What surrounds the objects: sky, light, mist and mirrors.

use std::sync::Arc;

use glam::{Quat, Vec2, Vec3};

use super::{ImageLight, Texture};

/// What lies behind everything.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Backdrop {
    /// One colour.
    Color(Vec3),
    /// A sky at infinity, with the sun in it.
    Sky(Sky),
}

impl Default for Backdrop {
    fn default() -> Self {
        Self::Sky(Sky::default())
    }
}

/// A sky, which smooth materials also reflect.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sky {
    /// The colour overhead.
    pub zenith: Vec3,
    /// The colour at eye level.
    pub horizon: Vec3,
    /// The colour below.
    pub ground: Vec3,
    /// A tiling layer overhead, whose alpha is its cover.
    pub clouds: Option<Arc<Texture>>,
}

impl Default for Sky {
    fn default() -> Self {
        Self {
            zenith: Vec3::new(0.16, 0.24, 0.45),
            horizon: Vec3::new(0.72, 0.68, 0.6),
            ground: Vec3::new(0.16, 0.14, 0.12),
            clouds: None,
        }
    }
}

/// The light in a scene. A matt white surface that faces a light of colour 1 comes out white.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lighting {
    /// The direction towards the sun.
    pub to_sun: Vec3,
    /// The sun's colour and strength.
    pub sun: Vec3,
    /// Whether the sun casts shadows.
    pub shadows: bool,
    /// The light on surfaces that face up, sun apart.
    pub ambient_above: Vec3,
    /// The light on surfaces that face down.
    pub ambient_below: Vec3,
    /// What takes the place of those two, and is reflected in whatever is smooth.
    pub image_light: ImageLight,
    /// Lamps, at most [`Self::MAX_LIGHTS`].
    pub lights: Vec<PointLight>,
}

impl Lighting {
    /// The most lamps that a scene can have.
    pub const MAX_LIGHTS: usize = 4;

    pub(crate) fn shadowing_lamps(&self) -> impl Iterator<Item = &PointLight> {
        self.lights.iter().take(Self::MAX_LIGHTS).filter(|lamp| lamp.shadows)
    }
}

impl Default for Lighting {
    fn default() -> Self {
        Self {
            to_sun: Vec3::new(-0.45, 0.7, 0.55),
            sun: Vec3::new(0.95, 0.88, 0.76),
            shadows: true,
            ambient_above: Vec3::new(0.3, 0.33, 0.4),
            ambient_below: Vec3::new(0.17, 0.15, 0.12),
            image_light: ImageLight::Off,
            lights: Vec::new(),
        }
    }
}

/// A lamp.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointLight {
    /// Where it is.
    pub position: Vec3,
    /// Its colour and strength one metre away.
    pub color: Vec3,
    /// Whether it casts shadows all round. Nothing within 5 cm of it casts one.
    pub shadows: bool,
}

impl PointLight {
    /// A lamp at `position`, which casts no shadows.
    pub fn new(position: Vec3, color: Vec3) -> Self {
        Self { position, color, shadows: false }
    }
}

/// Mist, laid on in screen space from each eye's depth buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mist {
    /// Its colour.
    pub color: Vec3,
    /// The share of light that it takes per metre, at `level`.
    pub density: f32,
    /// The height at which it has `density`.
    pub level: f32,
    /// The rise in metres over which it thins to about a third.
    pub thickness: f32,
}

impl Default for Mist {
    fn default() -> Self {
        Self { color: Vec3::splat(0.6), density: 0.1, level: 0.0, thickness: 1.0 }
    }
}

/// A flat mirror. It shows everything but other mirrors.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mirror {
    /// Its centre.
    pub position: Vec3,
    /// It faces +Z until rotated, and cannot be seen from behind.
    pub rotation: Quat,
    /// Its width and height.
    pub size: Vec2,
    /// What the reflection is multiplied by.
    pub color: Vec3,
}

impl Mirror {
    /// The most mirrors that a scene can have: each draws the scene once more.
    pub const MAX_COUNT: usize = 4;

    /// A mirror of `size` at `position`.
    pub fn new(position: Vec3, size: Vec2) -> Self {
        Self { position, rotation: Quat::IDENTITY, size, color: Vec3::splat(0.9) }
    }
}
