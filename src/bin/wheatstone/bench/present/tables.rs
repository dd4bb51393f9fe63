//! A report's tables, which the terminal and the page both show.

use super::{Named, each_once};
use crate::bench::report::{Limit, Measure, Ratio, Report, TechniqueResult};
use crate::bench::statistics::{ENOUGH_SAMPLES, Estimate, Summary};

pub struct Table {
    pub title: &'static str,
    /// How many columns at the left hold words. The rest hold figures.
    pub labels: usize,
    pub heading: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub caption: &'static str,
}

impl Table {
    fn new(title: &'static str, labels: &[&str], figures: &[&str]) -> Self {
        let heading = labels.iter().chain(figures).map(|name| name.to_string()).collect();
        Self { title, labels: labels.len(), heading, rows: Vec::new(), caption: "" }
    }
}

/// Those that have any rows.
pub fn of(report: &Report) -> Vec<Table> {
    let mut tables =
        vec![score(report), views(report), ratios(report), times(report), passes(report)];
    tables.retain(|table| !table.rows.is_empty());
    tables
}

/// Multiview's latency in each report, with a column for each.
pub fn side_by_side(reports: &[Named]) -> Table {
    let names: Vec<_> = reports.iter().map(|(name, _)| *name).collect();
    let mut table = Table::new("Multiview's median latency", &["workload"], &names);
    table.caption = "Times compare only at the same size, scale and number of views.";
    let results = reports.iter().flat_map(|(_, report)| &report.results);
    for workload in each_once(results.map(|result| &*result.workload)) {
        let cell = |(_, report): &Named| {
            let time = report.result(workload, "multiview")?.frame_ms.median;
            let scale = report.size_of(workload).map(|size| format!(" at scale {}", size.scale));
            Some(format!("{time:.2} ms{}", scale.unwrap_or_default()))
        };
        let cells = reports.iter().map(|report| cell(report).unwrap_or_default());
        table.rows.push(std::iter::once(workload.into()).chain(cells).collect());
    }
    table
}

fn score(report: &Report) -> Table {
    let mut table = Table::new("The score's parts", &["part"], &["frames a second"]);
    for part in report.score.iter().flat_map(|score| &score.parts) {
        table.rows.push(vec![part.name.clone(), with_interval(part.frames_a_second)]);
    }
    table
}

fn views(report: &Report) -> Table {
    let figures = ["views", "CPU time", "GPU time", "time a frame", "record ms", "GPU ms"];
    let mut table = Table::new("Multiview / a pass for each view, as views grow", &[], &figures);
    table.caption = "The last two columns are multiview's own times.";
    for result in report.sweep() {
        let mut row = vec![result.views.to_string()];
        for measure in [Measure::Cpu, Measure::Gpu, Measure::Throughput] {
            let ratio = report.ratio(&result.workload, "multiview / two-pass", measure);
            row.push(ratio.map(ratio_cell).unwrap_or_default());
        }
        row.extend([Some(result.cpu_ms), result.gpu_ms].map(median));
        table.rows.push(row);
    }
    table
}

/// Each comparison on a line, with a column for each measure.
fn ratios(report: &Report) -> Table {
    let measures = Measure::ALL.map(Measure::in_words);
    let mut table = Table::new("Ratios of times, with 95% intervals", &["ratio"], &measures);
    let split = |ratio: &Ratio| {
        let mut splits = Measure::ALL.iter().enumerate().filter_map(|(column, measure)| {
            Some((ratio.name.strip_suffix(measure.suffix())?.to_owned(), column))
        });
        splits.next().unwrap_or_default()
    };
    for ratios in report.ratios.chunk_by(|a, b| split(a).0 == split(b).0) {
        let mut row = vec![String::new(); 1 + measures.len()];
        row[0] = split(&ratios[0]).0;
        ratios.iter().for_each(|ratio| row[1 + split(ratio).1] = ratio_cell(ratio));
        table.rows.push(row);
    }
    table
}

fn times(report: &Report) -> Table {
    let times = ["prepare", "record", "GPU", "2 in flight", "latency", "its p99"];
    let figures = [&times[..], &["limit", "MiB", "draws", "triangles", "frames"]].concat();
    let mut table = Table::new("Median ms a frame", &["workload", "technique"], &figures);
    table.caption = "Draws and triangles are counted as the CPU records them. Multiview records a triangle once and\n\
        the driver repeats it in each view, so it counts fewer for the same picture.";
    for result in &report.results {
        let TechniqueResult { prepare_ms, cpu_ms, gpu_ms, throughput_ms, frame_ms, .. } = *result;
        let mut row = vec![result.workload.clone(), result.technique.clone()];
        row.extend(
            [Some(prepare_ms), Some(cpu_ms), gpu_ms, throughput_ms, Some(frame_ms)].map(median),
        );
        row.extend([format!("{:.3}", frame_ms.p99), limit(result).into()]);
        let mebibytes = result.memory_bytes.div_ceil(1 << 20);
        let counts = [mebibytes, result.draws, result.triangles, result.frames as u64];
        row.extend(counts.map(|count| count.to_string()));
        table.rows.push(row);
    }
    table
}

fn passes(report: &Report) -> Table {
    let mut table = Table::new("GPU ms by pass", &["workload", "technique", "passes"], &[]);
    for TechniqueResult { workload, technique, passes, .. } in &report.results {
        let times = passes.iter().map(|pass| format!("{} {:.2}", pass.name, pass.gpu_ms.median));
        if !passes.is_empty() {
            let times = times.collect::<Vec<_>>().join(", ");
            table.rows.push(vec![workload.clone(), technique.clone(), times]);
        }
    }
    table
}

pub fn limit(result: &TechniqueResult) -> &'static str {
    match result.limit {
        Some(Limit::Cpu) => "CPU",
        Some(Limit::Gpu) => "GPU",
        Some(Limit::Both) => "both",
        None => "",
    }
}

fn median(time: Option<Summary>) -> String {
    time.map_or("none".into(), |time| format!("{:.3}", time.median))
}

fn ratio_cell(ratio: &Ratio) -> String {
    ratio.value.map_or("pictures differ".into(), with_interval)
}

fn with_interval(Estimate { median, low, high, samples }: Estimate) -> String {
    match samples {
        ..ENOUGH_SAMPLES => format!("{median:.2} (too few)"),
        _ => format!("{median:.2} ({low:.2}-{high:.2})"),
    }
}
