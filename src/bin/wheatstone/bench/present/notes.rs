//! What a reader should know of some of a report's figures.

use std::collections::BTreeMap;

use clap::ValueEnum;

use crate::bench::report::{Limit, Report, Size, Sizing, TechniqueResult};
use crate::bench::workload::Kind;

/// Each remark once, with the workloads that it holds for.
pub fn notes(report: &Report) -> Vec<String> {
    let mut remarks = BTreeMap::<String, Vec<&str>>::new();
    for result in &report.results {
        for remark in remarks_on(report, result) {
            let workloads = remarks.entry(remark).or_default();
            workloads.push(&result.workload);
            workloads.dedup();
        }
    }
    let sentence =
        |(remark, workloads): (_, Vec<_>)| format!("In {}, {remark}.", workloads.join(", "));
    let capped = report.sizes.iter().filter(|size| size.chosen == Sizing::Capped);
    capped.map(on_sizing).chain(remarks.into_iter().map(sentence)).collect()
}

fn on_sizing(Size { workload, scale, .. }: &Size) -> String {
    let meant = Kind::from_str(workload, false).ok().and_then(Kind::sizing);
    let side = if matches!(meant, Some((Limit::Cpu, _))) { "CPU" } else { "GPU" };
    format!(
        "The {workload} workload is meant to load the {side}. At scale {scale}, the heaviest that can \
         be timed here, much of a frame still goes to other work, which dilutes its ratios of frame time."
    )
}

fn remarks_on(report: &Report, result: &TechniqueResult) -> Vec<String> {
    let mut remarks = Vec::from_iter(result.note.clone());
    if let Some(reason) = &result.gpu_refusal {
        remarks.push(format!("no GPU time is given: {reason}"));
    }
    if result.warm_up.is_some_and(|warm_up| !warm_up.settled) {
        remarks.push("the speed was still changing when timing began".into());
    }
    let separate = report.result(&result.workload, "two-pass");
    if result.technique == "instanced"
        && result.views > 1
        && separate.is_some_and(|separate| separate.draws == result.draws)
    {
        remarks.push("this device cannot instance the views, so a pass for each stood in".into());
    }
    remarks
}
