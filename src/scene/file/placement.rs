//! The keys that place an object or a part, once or many times.

use glam::{Affine3A, IVec2, Quat, Vec3, Vec4};
use toml_edit::Value;

use super::table::Table;
use super::values::{self, Parsed, number, vector};
use crate::scene::{Error, noise};

const MAX_COPIES: u32 = 100_000;
/// Enough for a row of rows of rows, in a ring.
const MAX_REPEATS: usize = 4;

/// One copy of a thing.
#[derive(Clone, Copy)]
pub struct Placement {
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    /// Its colour, if `repeat` gave it one.
    pub color: Option<Vec4>,
}

impl Placement {
    /// Every copy that a table asks for.
    pub fn read_all(table: &Table) -> Result<Vec<Self>, Error> {
        let mut copies = vec![Self {
            position: table.get("position", vector)?.unwrap_or_default(),
            rotation: table.get("rotation", values::rotation)?.unwrap_or_default(),
            scale: table.get("scale", values::lengths)?.map_or(Vec3::ONE, Vec3::from_array),
            color: None,
        }];
        table.list("repeat", MAX_REPEATS, |repeat| {
            copies = repeated(repeat, &copies)?;
            Ok(())
        })?;
        Ok(copies)
    }

    pub fn transform(&self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(self.scale, self.rotation, self.position)
    }
}

fn repeated(table: &Table, originals: &[Placement]) -> Result<Vec<Placement>, Error> {
    let count = table.get("count", values::whole(1..=MAX_COPIES))?;
    let count = count.ok_or_else(|| table.missing(&["count"]))? as usize;
    if count * originals.len() > MAX_COPIES as usize {
        return Err(table.error("count", format!("there can be at most {MAX_COPIES} copies")));
    }
    let step = table.get("step", vector)?.unwrap_or_default();
    let center = table.get("center", vector)?;
    let whole_ring = if center.is_some() { Vec3::Y * 360.0 / count as f32 } else { Vec3::ZERO };
    let turn = table.get("turn", values::turn)?.unwrap_or(whole_ring).map(f32::to_radians);
    let scatter = table.get("scatter", vector)?.unwrap_or_default();
    let vary = table.get("vary", number(0.0..=0.9))?.unwrap_or_default();
    let seed = table.get("seed", values::whole(0..=65535))?.unwrap_or_default();
    let colors = table.get("colors", colors)?.unwrap_or_default();

    let copy = |index: usize| {
        let (nth, original) = (index / originals.len(), originals[index % originals.len()]);
        let chance = |which| 2.0 * noise::random(IVec2::new(index as i32, which), seed) - 1.0;
        let turn = Quat::from_scaled_axis(turn * nth as f32);
        let center = center.unwrap_or(original.position);
        let scattered = original.position + scatter / 2.0 * Vec3::from([0, 1, 2].map(chance));
        Placement {
            position: center + turn * (scattered - center) + step * nth as f32,
            rotation: turn * original.rotation,
            scale: original.scale * (1.0 + vary * chance(3)),
            color: colors.get(index % colors.len().max(1)).copied().or(original.color),
        }
    };
    Ok((0..count * originals.len()).map(copy).collect())
}

fn colors(value: &Value) -> Parsed<Vec<Vec4>> {
    let colors = value.as_array().ok_or_else(|| values::expected("a list of colours", value))?;
    colors.iter().map(values::color_and_alpha).collect()
}
