//! A report for the terminal.

use super::notes::notes;
use super::tables::{self, Table};
use crate::bench::report::{Report, printable};

pub fn text(report: &Report) -> String {
    let conditions = report.conditions().map(|(name, text)| format!("{name:11}{text}"));
    let mut parts = vec![report.answer.clone(), conditions.into()];
    parts.extend(tables::of(report).iter().map(lines));
    parts.push(notes(report));
    parts.retain(|part| !part.is_empty());
    let paragraph = |part: &Vec<String>| -> String {
        part.iter().map(|line| printable(line.trim_end()) + "\n").collect()
    };
    parts.iter().map(paragraph).collect::<Vec<_>>().join("\n")
}

fn lines(table: &Table) -> Vec<String> {
    // One overlong name must not widen every line.
    const WIDEST: usize = 60;
    let rows = || std::iter::once(&table.heading).chain(&table.rows);
    let widths: Vec<_> = (0..table.heading.len())
        .map(|column| rows().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST))
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column < table.labels { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        cells.collect::<Vec<_>>().join("  ")
    };
    let mut lines = vec![table.title.to_owned()];
    lines.extend(rows().map(line));
    lines.extend(table.caption.lines().map(String::from));
    lines
}
