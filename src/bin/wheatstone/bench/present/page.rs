//! One or more reports as a web page, which has no script and loads nothing.

use super::chart::Chart;
use super::notes::notes;
use super::tables::{self, Table};
use super::{COLORS, Named, escaped};

const HEAD: &str = "<!doctype html>
<html lang='en'>
<meta charset='utf-8'>
<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">
<meta name='viewport' content='width=device-width, initial-scale=1'>
<title>Wheatstone benchmark</title>";
const HOW_TO_READ: &str = "Each is multiview's time divided by the other's, so under 1 is a gain. \
    Lines are 95% intervals, and a hollow dot has too few samples for one.";

pub fn page(reports: &[Named]) -> String {
    let mut page = format!("{HEAD}\n<style>\n{}</style>\n", include_str!("page.css"));
    page += "<h1>Wheatstone benchmark</h1>\n";
    for (report, color) in reports.iter().zip(COLORS) {
        page += &summary(report, color);
    }
    let mut add_chart = |title: &str, draw: &dyn Fn(&mut Chart)| {
        if let Some(svg) = drawn(draw) {
            page += &format!("<h2>{title}</h2>\n<p class='aside'>{HOW_TO_READ}</p>\n");
            page += &(legend(reports) + &svg);
        }
    };
    add_chart("Multiview against a pass for each view", &|chart| {
        chart.ratios(reports, "multiview / two-pass")
    });
    add_chart("The same, as views grow", &|chart| chart.views(reports));
    add_chart("Multiview against instancing", &|chart| {
        chart.ratios(reports, "multiview / instanced")
    });
    if reports.len() > 1 {
        page += "<h2>Side by side</h2>\n";
        page += &table(&tables::side_by_side(reports));
    }
    for (report, color) in reports.iter().zip(COLORS) {
        page += &details(report, color, reports.len() == 1);
    }
    page + "</html>\n"
}

/// The device, its score and its answer.
fn summary(&(name, report): &Named, color: &str) -> String {
    let mut html = format!("<section style='border-color: {color}'>\n");
    if let Some(score) = &report.score {
        html +=
            &format!("<p class='score' style='color: {color}'>{:.0}</p>\n", score.points.median);
    }
    html += &format!("<h2>{}</h2>\n<dl>\n", escaped(name));
    for (name, text) in report.conditions().into_iter().chain([("program", report.program.clone())])
    {
        html += &format!("<dt>{name}</dt><dd>{}</dd>\n", escaped(&text));
    }
    html += "</dl>\n";
    for line in &report.answer {
        let class = if line.starts_with(' ') { "finding" } else { "answer" };
        html += &format!("<p class='{class}'>{}</p>\n", escaped(line.trim_start()));
    }
    html + "</section>\n"
}

fn legend(reports: &[Named]) -> String {
    let key = |((name, _), color): (&Named, &str)| {
        format!("<span><b style='color: {color}'>&#9679;</b> {}</span>", escaped(name))
    };
    format!("<p class='legend'>{}</p>\n", reports.iter().zip(COLORS).map(key).collect::<String>())
}

/// All that the terminal shows of it, and a chart of its times.
fn details(&(name, report): &Named, color: &str, is_open: bool) -> String {
    let open = if is_open { " open" } else { "" };
    let mut html =
        format!("<details{open}>\n<summary>Every figure of {}</summary>\n", escaped(name));
    html.extend(
        notes(report).iter().map(|note| format!("<p class='aside'>{}</p>\n", escaped(note))),
    );
    if let Some(svg) = drawn(&|chart| chart.latencies(report, color)) {
        html += &format!("<h3>Latency: the median, with a line to the 99th percentile</h3>\n{svg}");
    }
    html.extend(tables::of(report).iter().map(table));
    html + "</details>\n"
}

fn drawn(draw: &dyn Fn(&mut Chart)) -> Option<String> {
    let mut chart = Chart::default();
    draw(&mut chart);
    chart.finish()
}

fn table(table: &Table) -> String {
    let row = |cells: &Vec<String>, tag: &str| {
        let cells = cells.iter().enumerate().map(|(column, cell)| {
            let class = if column < table.labels { " class='label'" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escaped(cell))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let (Table { title, caption, .. }, heading) = (table, row(&table.heading, "th"));
    let rows: String = table.rows.iter().map(|cells| row(cells, "td")).collect();
    format!("<h3>{title}</h3>\n<table>\n{heading}{rows}</table>\n<p class='aside'>{caption}</p>\n")
}
