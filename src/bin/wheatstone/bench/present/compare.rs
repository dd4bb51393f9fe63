//! What changed between two reports, beyond their noise.

use crate::bench::report::{Report, TechniqueResult, printable};
use crate::bench::statistics::{ENOUGH_SAMPLES, Estimate, Summary};

/// Two runs differ by more than one run's spread shows, from clocks and from memory layout.
const LEAST_CHANGE: f64 = 0.05;

pub fn changes(before: &Report, after: &Report) -> String {
    let mut lines = Vec::new();
    for ((name, old), (_, new)) in before.conditions().into_iter().zip(after.conditions()) {
        lines.push(if old == new {
            format!("{name:11}{old}")
        } else {
            format!("{name:11}differs: {old}, then {new}")
        });
    }
    lines.extend(scores(before, after));
    lines.push(String::new());
    let name = |result: &TechniqueResult| {
        printable(&format!("{:13}{:17}", result.workload, result.technique))
    };
    let mut unchanged = 0;
    for old in &before.results {
        let Some(new) = after.result(&old.workload, &old.technique) else {
            lines.push(format!("{}only in the first", name(old)));
            continue;
        };
        if old.frames.min(new.frames) < ENOUGH_SAMPLES {
            lines.push(format!("{}too few frames to tell", name(old)));
            continue;
        }
        let scales = [before, after].map(|report| report.scale_of(&old.workload));
        let is_sized = |report: &Report| report.size_of(&old.workload).is_some();
        if (is_sized(before) || is_sized(after)) && scales[0] != scales[1] {
            let [was, is] = scales;
            lines.push(format!(
                "{}at scale {was}, then {is}; --sizes-from keeps them alike",
                name(old)
            ));
            continue;
        }
        if old.views != new.views {
            lines.push(format!("{}with {} views, then {}", name(old), old.views, new.views));
            continue;
        }
        let times = [
            ("CPU", Some((old.cpu_ms, new.cpu_ms))),
            ("GPU", old.gpu_ms.zip(new.gpu_ms)),
            ("2 in flight", old.throughput_ms.zip(new.throughput_ms)),
            ("frame", Some((old.frame_ms, new.frame_ms))),
        ];
        for (what, (was, is)) in times.into_iter().filter_map(|(what, pair)| Some((what, pair?))) {
            match verdict(was, is) {
                Some(verdict) => lines.push(format!(
                    "{}{what:12}{:9.3} to {:9.3} ms  {verdict}",
                    name(old),
                    was.median,
                    is.median
                )),
                None => unchanged += 1,
            }
        }
    }
    let added =
        after.results.iter().filter(|new| before.result(&new.workload, &new.technique).is_none());
    lines.extend(added.map(|new| format!("{}only in the second", name(new))));
    for old in &before.ratios {
        let new = after.ratios.iter().find(|new| new.name == old.name).and_then(|new| new.value);
        if let Some((was, is)) = old.value.zip(new).filter(|&(was, is)| has_moved(was, is)) {
            lines.push(format!(
                "{:56}{:6.2} to {:.2}",
                printable(&old.name),
                was.median,
                is.median
            ));
        }
    }
    lines.push(format!("{unchanged} times differ by under {:.0}%", 100.0 * LEAST_CHANGE));
    lines.join("\n") + "\n"
}

fn scores(before: &Report, after: &Report) -> Option<String> {
    let (was, is) = before.score.as_ref().zip(after.score.as_ref())?;
    let change = is.points.median / was.points.median - 1.0;
    let is_narrow =
        |it: Estimate| it.samples >= ENOUGH_SAMPLES && it.high <= (1.0 + LEAST_CHANGE) * it.low;
    let verdict = if was.version != is.version {
        "these versions cannot be compared".into()
    } else if has_moved(was.points, is.points) || (is_narrow(was.points) && is_narrow(is.points)) {
        format!("{:+.0}%", 100.0 * change)
    } else {
        format!("{:+.0}%, not settled", 100.0 * change)
    };
    Some(format!("{:11}{was}, then {is}: {verdict}", "score"))
}

/// An estimate has moved if its intervals do not overlap.
fn has_moved(was: Estimate, is: Estimate) -> bool {
    was.samples.min(is.samples) >= ENOUGH_SAMPLES
        && (is.low > was.high || is.high < was.low)
        && (is.median / was.median - 1.0).abs() > LEAST_CHANGE
}

/// `None` for a small change. A large one counts if the middle halves of the two sets of frames do
/// not overlap.
fn verdict(was: Summary, is: Summary) -> Option<String> {
    let change = is.median / was.median - 1.0;
    let way = if is.p25 > was.p75 {
        "slower"
    } else if is.p75 < was.p25 {
        "faster"
    } else {
        "not settled: the frames vary as much"
    };
    (change.abs() > LEAST_CHANGE).then(|| format!("{:+.0}%, {way}", 100.0 * change))
}
