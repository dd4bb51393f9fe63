//! A report as a table for the terminal, and as CSV.

use super::report::{Ratio, Report, TechniqueResult};
use super::statistics::{ENOUGH_SAMPLES, Summary};

pub fn table(report: &Report) -> String {
    let mut lines: Vec<String> =
        report.conditions().map(|(name, text)| format!("{name:11}{text}")).into();
    if !report.results.is_empty() {
        let headings =
            ["CPU ms", "GPU ms", "frame ms"].map(|name| format!("{name:>9}{:>8}", "p99")).concat();
        lines.push(format!(
            "\n{:13}{:17}{headings}{:>6}{:>7}{:>10}{:>7}",
            "workload", "technique", "MiB", "draws", "triangles", "frames"
        ));
        lines.extend(report.results.iter().map(row));
        lines.push("\nGPU ms by pass".into());
        for TechniqueResult { workload, technique, passes, .. } in &report.results {
            let passes: Vec<_> = passes
                .iter()
                .map(|pass| format!("{} {:.2}", pass.name, pass.gpu_ms.median))
                .collect();
            lines.push(format!("{workload:13}{technique:17}{}", passes.join(", ")));
        }
    }
    lines.push("\nRatios, of frame time unless they say otherwise, with 95% intervals".into());
    lines.extend(report.ratios.iter().map(|Ratio { name, value }| match value {
        Some(value) if value.samples < ENOUGH_SAMPLES => {
            format!("{name:54}{:6.2}   too few samples for an interval", value.median)
        }
        Some(value) => {
            format!("{name:54}{:6.2}   {:.2} to {:.2}", value.median, value.low, value.high)
        }
        None => format!("{name:54}  none: they did not draw the same picture"),
    }));
    let mut notes: Vec<_> = report
        .results
        .iter()
        .filter_map(|result| Some(format!("\nIn {}, {}.", result.workload, result.note.as_ref()?)))
        .collect();
    notes.dedup();
    lines.extend(notes);
    if report.software {
        lines.push("\nA software driver draws the views one after the other. These figures say little of a GPU.".into());
    }
    lines.join("\n") + "\n"
}

fn row(result: &TechniqueResult) -> String {
    let TechniqueResult { workload, technique, draws, triangles, frames, .. } = result;
    let times = times(result).map(|time| {
        time.map_or(format!("{:>9}{:8}", "none", ""), |time| {
            format!("{:9.3}{:8.3}", time.median, time.p99)
        })
    });
    format!(
        "{workload:13}{technique:17}{}{:6}{draws:7}{triangles:10}{frames:7}",
        times.concat(),
        result.memory_bytes.div_ceil(1 << 20)
    )
}

fn times(result: &TechniqueResult) -> [Option<Summary>; 3] {
    [Some(result.cpu_ms), result.gpu_ms, Some(result.frame_ms)]
}

/// Each row carries the conditions, so that files from several machines can be joined.
pub fn csv(report: &Report) -> String {
    let conditions = report.conditions().map(|(_, text)| cell(&text)).join(",");
    let mut csv = String::from(
        "workload,technique,cpu_ms_median,cpu_ms_p99,gpu_ms_median,gpu_ms_p99,frame_ms_median,frame_ms_p99,\
         memory_bytes,draws,triangles,frames,device,driver,settings,workaround\n",
    );
    for result in &report.results {
        let TechniqueResult { workload, technique, memory_bytes, draws, triangles, frames, .. } =
            result;
        let times = times(result)
            .map(|time| {
                time.map_or(",".into(), |time| format!("{:.6},{:.6}", time.median, time.p99))
            })
            .join(",");
        csv += &format!(
            "{workload},{technique},{times},{memory_bytes},{draws},{triangles},{frames},{conditions}\n"
        );
    }
    csv
}

/// Quoted, and kept from being run as a formula by a spreadsheet.
fn cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_stays_text() {
        assert_eq!(super::cell("=cmd(\"a,b\")"), "\"'=cmd(\"\"a,b\"\")\"");
    }
}
