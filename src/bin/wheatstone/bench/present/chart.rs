//! Charts, as SVG.

use super::{COLORS, Named, each_once, escaped};
use crate::bench::report::{Measure, Report, sweep_name};
use crate::bench::statistics::{ENOUGH_SAMPLES, Estimate};

const WIDTH: f64 = 900.0;
const LINE: f64 = 20.0;
const GREY: &str = "#9aa3ad";
const GRID: &str = "#e1e4e8";
/// A panel of ratios runs from 0 to this. Anything larger is drawn at its edge.
const LARGEST_RATIO: f64 = 2.0;

/// It is drawn from the top down.
#[derive(Default)]
pub struct Chart {
    body: String,
    /// Where the last line of text stands.
    y: f64,
}

/// All that one report has to show, under its conditions.
pub fn file(report: &Report) -> String {
    let mut chart = Chart::default();
    for (name, text) in report.conditions() {
        chart.y += LINE;
        chart.text(16.0, chart.y, "fill='#555'", &format!("{name}: {text}"));
    }
    chart.heading("Latency: the median, with a line to the 99th percentile");
    chart.latencies(report, COLORS[0]);
    if report.sweep().next().is_some() {
        chart.heading("Multiview / a pass for each view, as views grow");
        chart.views(&[("", report)]);
    }
    chart.finish().unwrap_or_default()
}

impl Chart {
    /// `None` if nothing was drawn.
    pub fn finish(self) -> Option<String> {
        let (height, body) = (self.y + LINE, self.body);
        (!body.is_empty()).then(|| format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' viewBox='0 0 {WIDTH} {height}' font-family='sans-serif' font-size='13'>\n\
             <rect width='100%' height='100%' fill='white'/>\n{body}</svg>\n"
        ))
    }

    /// A bar for each technique. Each workload has its own scale, which starts at zero.
    pub fn latencies(&mut self, report: &Report, color: &str) {
        const LEFT: f64 = 250.0;
        const LONGEST: f64 = 540.0;
        for results in report.results.chunk_by(|a, b| a.workload == b.workload) {
            self.y += LINE / 2.0;
            self.text(16.0, self.y + LINE, "font-weight='bold'", &results[0].workload);
            let longest = results.iter().map(|it| it.frame_ms.p99).fold(1e-9, f64::max);
            for result in results {
                self.y += LINE;
                let x = |time: f64| LEFT + LONGEST * (time / longest).clamp(0.0, 1.0);
                let (time, middle) = (result.frame_ms, self.y - 5.0);
                let color = if result.technique == "multiview" { color } else { GREY };
                self.text(LEFT - 8.0, self.y, "text-anchor='end'", &result.technique);
                self.line([LEFT, middle], [x(time.p99), middle], color, 1);
                self.line([LEFT, middle], [x(time.median), middle], color, 14);
                self.text(x(time.p99) + 8.0, self.y, "", &format!("{:.2} ms", time.median));
            }
        }
    }

    /// A row for each workload that has this comparison, with a panel for each measure.
    pub fn ratios(&mut self, reports: &[Named], comparison: &str) {
        const PANELS: [(Measure, f64); 3] =
            [(Measure::Cpu, 130.0), (Measure::Gpu, 390.0), (Measure::Latency, 650.0)];
        const PANEL_WIDTH: f64 = 200.0;
        let results = reports.iter().flat_map(|(_, report)| &report.results);
        let mut workloads = each_once(results.map(|result| &*result.workload));
        workloads.retain(|workload| {
            let has_it = |(_, it): &Named| it.ratio(workload, comparison, Measure::Cpu).is_some();
            !workload.starts_with("views-") && reports.iter().any(has_it)
        });
        if workloads.is_empty() {
            return;
        }
        let row_height = 10.0 + 13.0 * reports.len() as f64;
        let top = self.y + 2.2 * LINE;
        self.y = top + row_height * workloads.len() as f64;
        for (row, workload) in workloads.iter().enumerate() {
            let y = top + row_height * row as f64;
            self.line([16.0, y], [WIDTH - 10.0, y], GRID, 1);
            self.text(16.0, y + row_height / 2.0 + 4.0, "", workload);
        }
        for (measure, left) in PANELS {
            let x = |ratio: f64| left + PANEL_WIDTH * (ratio / LARGEST_RATIO).clamp(0.0, 1.0);
            self.text(
                x(1.0),
                top - 26.0,
                "text-anchor='middle' font-weight='bold'",
                measure.in_words(),
            );
            for tick in [0.0, 0.5, 1.0, 1.5, 2.0] {
                self.line(
                    [x(tick), top],
                    [x(tick), self.y],
                    if tick == 1.0 { GREY } else { GRID },
                    1,
                );
                self.text(
                    x(tick),
                    top - 6.0,
                    "text-anchor='middle' fill='#555'",
                    &tick.to_string(),
                );
            }
            for (row, workload) in workloads.iter().enumerate() {
                for (nth, ((_, report), color)) in reports.iter().zip(COLORS).enumerate() {
                    let Some(ratio) = believed(report, workload, comparison, measure) else {
                        continue;
                    };
                    let y = top + row_height * row as f64 + 11.5 + 13.0 * nth as f64;
                    self.estimate(ratio, color, |ratio| [x(ratio), y]);
                    let style = format!("fill='{color}' font-size='12'");
                    self.text(
                        left + PANEL_WIDTH + 8.0,
                        y + 4.0,
                        &style,
                        &format!("{:.2}", ratio.median),
                    );
                }
            }
        }
    }

    /// Multiview / a pass for each view against the number of views, with a line for each report.
    pub fn views(&mut self, reports: &[Named]) {
        const PANEL_WIDTH: f64 = 360.0;
        const PANEL_HEIGHT: f64 = 240.0;
        let results = reports.iter().flat_map(|(_, report)| report.sweep());
        let mut counts: Vec<u32> = results.map(|result| result.views.max(1)).collect();
        counts.sort();
        counts.dedup();
        let Some(&most) = counts.last() else { return };
        let top = self.y + 2.0 * LINE;
        let bottom = top + PANEL_HEIGHT;
        self.y = bottom + 2.0 * LINE;
        let y = |ratio: f64| bottom - PANEL_HEIGHT * (ratio / LARGEST_RATIO).clamp(0.0, 1.0);
        for (measure, left) in [(Measure::Cpu, 60.0), (Measure::Gpu, 510.0)] {
            let x =
                |views: u32| left + PANEL_WIDTH * f64::from(views.max(1)).log(most.max(2).into());
            let middle = left + PANEL_WIDTH / 2.0;
            self.text(
                middle,
                top - 14.0,
                "text-anchor='middle' font-weight='bold'",
                measure.in_words(),
            );
            self.text(middle, self.y, "text-anchor='middle' fill='#555'", "views");
            for tick in [0.0, 0.5, 1.0, 1.5, 2.0] {
                let color = if tick == 1.0 { GREY } else { GRID };
                self.line([left, y(tick)], [left + PANEL_WIDTH, y(tick)], color, 1);
                self.text(
                    left - 10.0,
                    y(tick) + 4.0,
                    "text-anchor='end' fill='#555'",
                    &tick.to_string(),
                );
            }
            for &views in &counts {
                self.text(
                    x(views),
                    bottom + LINE,
                    "text-anchor='middle' fill='#555'",
                    &views.to_string(),
                );
            }
            for ((_, report), color) in reports.iter().zip(COLORS) {
                let mut previous = None;
                for &views in &counts {
                    let ratio =
                        believed(report, &sweep_name(views), "multiview / two-pass", measure);
                    let Some(ratio) = ratio else { continue };
                    self.estimate(ratio, color, |ratio| [x(views), y(ratio)]);
                    let here = [x(views), y(ratio.median)];
                    self.line(previous.replace(here).unwrap_or(here), here, color, 2);
                }
            }
        }
    }

    fn heading(&mut self, text: &str) {
        self.y += 2.0 * LINE;
        self.text(16.0, self.y, "font-size='17' font-weight='bold'", text);
    }

    /// A dot at the median, on a line over the interval. It is hollow if there is no interval.
    fn estimate(&mut self, value: Estimate, color: &str, place: impl Fn(f64) -> [f64; 2]) {
        let mut fill = "white";
        if value.samples >= ENOUGH_SAMPLES {
            self.line(place(value.low), place(value.high), color, 2);
            fill = color;
        }
        let [x, y] = place(value.median);
        self.body +=
            &format!("<circle cx='{x:.1}' cy='{y:.1}' r='3.5' fill='{fill}' stroke='{color}'/>\n");
    }

    fn line(&mut self, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2], color: &str, width: u32) {
        self.body += &format!(
            "<path d='M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}' stroke='{color}' stroke-width='{width}'/>\n"
        );
    }

    fn text(&mut self, x: f64, y: f64, attributes: &str, text: &str) {
        self.body +=
            &format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{}</text>\n", escaped(text));
    }
}

/// Of a device that drew nothing, only the CPU's times are charted.
fn believed(
    report: &Report,
    workload: &str,
    comparison: &str,
    measure: Measure,
) -> Option<Estimate> {
    let is_meaningful = measure == Measure::Cpu || !report.drew_nothing;
    report.ratio(workload, comparison, measure)?.value.filter(|_| is_meaningful)
}
