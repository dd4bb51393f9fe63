//! Reports as text, as a page, as charts and as CSV. A report may be a stranger's, so every name in
//! one is kept as text.

mod chart;
mod compare;
mod csv;
mod notes;
mod page;
mod tables;
mod text;

use std::path::Path;

use anyhow::{Result, bail};

pub use self::page::page;
pub use self::text::text;
use super::report::{Report, printable};
use crate::options::WrongUsage;

/// A report, and what to call it among others.
pub type Named<'a> = (&'a str, &'a Report);

/// One for each report on a page. They are Okabe and Ito's, which the colour-blind can tell apart.
const COLORS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
pub const MOST_REPORTS: usize = COLORS.len();

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Html,
    Json,
    Csv,
    Svg,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Self::Html,
            Some("json") => Self::Json,
            Some("csv") => Self::Csv,
            Some("svg") => Self::Svg,
            _ => bail!(WrongUsage(format!("{path:?} must end in .html, .json, .csv or .svg"))),
        })
    }

    pub fn write(self, report: &Report) -> String {
        match self {
            Self::Html => page(&[(&report.device, report)]),
            Self::Json => report.to_json(),
            Self::Csv => csv::csv(report),
            Self::Svg => chart::file(report),
        }
    }
}

/// How each report differs from the first, or the whole of the only one.
pub fn comparison(reports: &[Named]) -> String {
    match reports {
        [] => String::new(),
        [(_, only)] => text(only),
        [(_, first), (_, second)] => compare::changes(first, second),
        [(first_name, first), others @ ..] => {
            let against_the_first = |(name, other): &Named| {
                let heading = printable(&format!("From report {first_name} to report {name}"));
                format!("{heading}\n{}", compare::changes(first, other))
            };
            others.iter().map(against_the_first).collect::<Vec<_>>().join("\n")
        }
    }
}

/// For the text of an HTML or SVG element. No name goes into an attribute.
fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Every name that any report has, once, in the order of first appearance.
fn each_once<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
