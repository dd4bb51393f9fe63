//! The kinds of value in a scene file. Each parser's error says what it expected.

use std::ops::RangeInclusive;

use glam::{EulerRot, Quat, Vec2, Vec3, Vec4};
use toml_edit::Value;

use super::table::hint;

pub type Parsed<T> = Result<T, String>;

/// Coordinates, in metres. Single precision has lost all fine detail by these.
pub const ANYWHERE: RangeInclusive<f32> = -1e6..=1e6;
/// Lengths that must not be zero.
pub const LENGTH: RangeInclusive<f32> = 1e-4..=1e6;
/// Amounts that may be zero.
pub const AMOUNT: RangeInclusive<f32> = 0.0..=1e6;
pub const FRACTION: RangeInclusive<f32> = 0.0..=1.0;

pub fn expected(what: &str, value: &Value) -> String {
    let found = match value {
        Value::String(text) => format!("{:?}", text.value().chars().take(60).collect::<String>()),
        Value::Integer(number) => number.value().to_string(),
        Value::Float(number) => format!("{:?}", number.value()),
        Value::Boolean(flag) => flag.value().to_string(),
        Value::Array(values) => format!("a list of {}", values.len()),
        Value::InlineTable(_) => "a table".into(),
        Value::Datetime(_) => "a date".into(),
    };
    format!("expected {what}, not {found}")
}

pub fn flag(value: &Value) -> Parsed<bool> {
    value.as_bool().ok_or_else(|| expected("true or false", value))
}

pub fn text(value: &Value) -> Parsed<&str> {
    value.as_str().ok_or_else(|| expected("text in quotes", value))
}

fn real(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

pub fn number(range: RangeInclusive<f32>) -> impl Fn(&Value) -> Parsed<f32> {
    move |value| {
        let number = real(value).map(|number| number as f32).filter(|n| range.contains(n));
        let (least, most) = (range.start(), range.end());
        number.ok_or_else(|| expected(&format!("a number from {least} to {most}"), value))
    }
}

pub fn whole(range: RangeInclusive<u32>) -> impl Fn(&Value) -> Parsed<u32> {
    move |value| {
        let (least, most) = (*range.start(), *range.end());
        real(value)
            .filter(|number| number.fract() == 0.0 && (least.into()..=most.into()).contains(number))
            .map(|number| number as u32)
            .ok_or_else(|| expected(&format!("a whole number from {least} to {most}"), value))
    }
}

/// `None` for `"auto"`.
pub fn number_or_auto(range: RangeInclusive<f32>) -> impl Fn(&Value) -> Parsed<Option<f32>> {
    move |value| match value.as_str() {
        Some("auto") => Ok(None),
        _ => number(range.clone())(value)
            .map(Some)
            .map_err(|cause| cause.replacen("expected", "expected \"auto\" or", 1)),
    }
}

pub fn array<T, const N: usize>(
    value: &Value,
    each: impl Fn(&Value) -> Parsed<T>,
) -> Parsed<[T; N]> {
    let wrong = || expected(&format!("a list of {N} numbers"), value);
    let values = value.as_array().ok_or_else(wrong)?.iter().map(each);
    values.collect::<Parsed<Vec<T>>>()?.try_into().map_err(|_| wrong())
}

pub fn vector(value: &Value) -> Parsed<Vec3> {
    array(value, number(ANYWHERE)).map(Vec3::from_array)
}

/// One length for every axis, or one for each.
pub fn lengths<const N: usize>(value: &Value) -> Parsed<[f32; N]> {
    match value {
        Value::Array(_) => array(value, number(LENGTH)),
        _ => number(LENGTH)(value).map(|length| [length; N]),
    }
}

pub fn points(value: &Value) -> Parsed<Vec<Vec2>> {
    let points = value.as_array().filter(|points| points.len() <= 256);
    let points = points.ok_or_else(|| expected("a list of up to 256 points", value))?;
    points.iter().map(|point| array(point, number(ANYWHERE)).map(Vec2::from_array)).collect()
}

/// Degrees about X, Y and Z: it rolls about Z, then tilts about X, then turns about Y.
pub fn rotation(value: &Value) -> Parsed<Quat> {
    let Vec3 { x, y, z } = vector(value)?.map(f32::to_radians);
    Ok(Quat::from_euler(EulerRot::YXZ, y, x, z))
}

/// Degrees about the vector's own direction. A lone number is about +Y.
pub fn turn(value: &Value) -> Parsed<Vec3> {
    match value {
        Value::Array(_) => vector(value),
        _ => number(ANYWHERE)(value).map(|degrees| Vec3::Y * degrees),
    }
}

/// `#rgb`, `#rrggbb` or `#rrggbbaa` in sRGB, as linear light and alpha.
pub fn color_and_alpha(value: &Value) -> Parsed<Vec4> {
    let hex = value.as_str().and_then(|text| text.trim().strip_prefix('#')).unwrap_or_default();
    let digits: Option<Vec<u32>> = hex.chars().map(|digit| digit.to_digit(16)).collect();
    let [r, g, b, alpha] = match digits.unwrap_or_default()[..] {
        [r, g, b] => [17 * r, 17 * g, 17 * b, 255],
        ref digits @ ([_, _, _, _, _, _] | [_, _, _, _, _, _, _, _]) => {
            [0, 2, 4, 6].map(|at| digits.get(at).map_or(255, |high| 16 * high + digits[at + 1]))
        }
        _ => return Err(expected("a colour such as \"#ff8800\"", value)),
    }
    .map(|code| code as f32 / 255.0);
    let linear = |code: f32| match code <= 0.04045 {
        true => code / 12.92,
        false => ((code + 0.055) / 1.055).powf(2.4).min(1.0),
    };
    Ok(Vec3::new(r, g, b).map(linear).extend(alpha))
}

pub fn color(value: &Value) -> Parsed<Vec3> {
    let color = color_and_alpha(value)?;
    (color.w == 1.0).then_some(color.truncate()).ok_or_else(|| expected("an opaque colour", value))
}

/// One of `all`, by the name in the same place in `names`.
pub fn choice<'a, T: Copy>(names: &'a [&str], all: &'a [T]) -> impl Fn(&Value) -> Parsed<T> + 'a {
    move |value| {
        let given = text(value)?;
        let index = names.iter().position(|&name| name == given);
        index.map(|at| all[at]).ok_or_else(|| format!("{given:?} is unknown{}", hint(given, names)))
    }
}
