//! Parsers for the options' values. Each refuses what is not a number in its range.

use std::ops::RangeInclusive;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use wheatstone::glam::UVec2;
use wheatstone::stereo::UnknownName;

/// No device draws a larger picture. Each one's own limit is checked when it is open.
const MAX_SIDE: u32 = 32768;

/// One of a library enum's names, which `--help` and completions then list.
pub fn named<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = UnknownName> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub fn within(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number
            .ok_or_else(|| format!("it must be a number from {} to {}", range.start(), range.end()))
    }
}

/// A setting that the program can choose by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    Auto,
    Fixed(f32),
}

impl Choice {
    pub fn fixed(self) -> Option<f32> {
        match self {
            Self::Auto => None,
            Self::Fixed(value) => Some(value),
        }
    }
}

pub fn auto_or_within(
    range: RangeInclusive<f32>,
) -> impl Fn(&str) -> Result<Choice, String> + Clone {
    let number = within(range);
    move |text| match text {
        "auto" => Ok(Choice::Auto),
        _ => number(text).map(Choice::Fixed).map_err(|rule| format!("{rule}, or auto")),
    }
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds.ok_or_else(|| "it must be a number of seconds, 0 or more".into())
}

pub fn duration(text: &str) -> Result<f64, String> {
    let duration = seconds(text).ok().filter(|&seconds| seconds > 0.0);
    duration.ok_or_else(|| "it must be a number of seconds, more than 0".into())
}

pub fn size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let size = text.split_once(['x', 'X']).and_then(|(x, y)| Some(UVec2::new(side(x)?, side(y)?)));
    size.ok_or_else(|| format!("it must be like 1280x720, with each side from 1 to {MAX_SIDE}"))
}
