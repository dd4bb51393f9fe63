//! A report's times, for a spreadsheet.

use super::tables::limit;
use crate::bench::report::{Report, TechniqueResult};
use crate::bench::statistics::Summary;

/// Each row carries the conditions, so that files from several machines can be joined.
pub fn csv(report: &Report) -> String {
    let conditions = report.conditions().map(|(_, text)| cell(&text)).join(",");
    let mut csv = String::from(
        "workload,technique,cpu_ms_median,cpu_ms_p99,gpu_ms_median,gpu_ms_p99,frame_ms_median,frame_ms_p99,\
         memory_bytes,draws,triangles,frames,device,driver,settings,workaround,\
         prepare_ms_median,prepare_ms_p99,throughput_ms_median,throughput_ms_p99,limit,views\n",
    );
    for result in &report.results {
        let TechniqueResult { workload, technique, memory_bytes, draws, triangles, frames, .. } =
            result;
        let cells = |time: Option<Summary>| {
            time.map_or(",".into(), |time| format!("{:.6},{:.6}", time.median, time.p99))
        };
        let times =
            [Some(result.cpu_ms), result.gpu_ms, Some(result.frame_ms)].map(cells).join(",");
        let more = [Some(result.prepare_ms), result.throughput_ms].map(cells).join(",");
        csv += &format!(
            "{workload},{technique},{times},{memory_bytes},{draws},{triangles},{frames},{conditions},{more},{},{}\n",
            limit(result),
            result.views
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
