//! The few plain lines that a report opens with.

use super::report::{Measure, Report, Settings, printable};
use super::schedule::FRAMES_IN_A_STINT;
use super::statistics::{ENOUGH_SAMPLES, Estimate};
use super::verdict::{TOLERANCE, Verdict};

/// A workload, the time that it was made to load, and what that time is spent on.
type Question = (&'static str, Measure, &'static str);

const OF_THE_EYES: &[Question] = &[
    ("draws", Measure::Cpu, "to record many draws"),
    ("vertices", Measure::Gpu, "for many vertices"),
    ("skinned", Measure::Gpu, "for skinned vertices"),
    ("fragments", Measure::Gpu, "for many pixels"),
    ("room", Measure::Throughput, "in the demo"),
    ("lit-room", Measure::Throughput, "in the fully lit demo"),
    ("scene", Measure::Throughput, "in your scene"),
];
const OF_MORE_VIEWS: &[Question] = &[
    ("views-6", Measure::Cpu, "to record six views"),
    ("views-6", Measure::Gpu, "for six views"),
    ("cube-shadows", Measure::Gpu, "for a lamp's shadows"),
    ("cascades", Measure::Gpu, "for the sun's cascades"),
];
const OF_FOVEATION: &[Question] = &[("foveation", Measure::Gpu, "for many pixels")];

/// A heading's findings follow it, indented.
pub fn of(report: &Report) -> Vec<String> {
    let mut lines = Vec::from_iter(report.score.as_ref().map(|score| format!("Score: {score}.")));
    let device = printable(&report.device);
    let (passes, instancing) = match report.settings.views {
        2 => ("two passes".into(), "instanced stereo"),
        views => (format!("a pass for each of {views} views"), "instancing"),
    };
    let against = |rival: &str| format!("Against {rival}, multiview on {device} takes:");
    for (heading, comparison, questions) in [
        (against(&passes), "multiview / two-pass", OF_THE_EYES),
        (against(instancing), "multiview / instanced", OF_THE_EYES),
        (against("a pass for each view or shadow map"), "multiview / two-pass", OF_MORE_VIEWS),
        ("Against whole eyes, foveation takes:".into(), "foveated / not", OF_FOVEATION),
    ] {
        let findings = questions.iter().filter_map(|it| finding(report, comparison, it));
        let findings: Vec<_> = findings.map(|finding| format!("  {finding}")).collect();
        if !findings.is_empty() {
            lines.push(heading);
            lines.extend(findings);
        }
    }
    if !report.drew_nothing {
        lines.extend(frame_rates(report));
    }
    lines.extend(caveats(report).map(String::from));
    lines
}

fn finding(report: &Report, comparison: &str, question: &Question) -> Option<String> {
    let &(workload, wanted, purpose) = question;
    // A device may have no timestamps, and the first release timed no frames in flight.
    let (measure, ratio) = [wanted, Measure::Throughput, Measure::Latency]
        .into_iter()
        .filter(|&measure| measure == Measure::Cpu || !report.drew_nothing)
        .find_map(|measure| Some((measure, report.ratio(workload, comparison, measure)?)))?;
    let what = format!("{} {purpose}", measure.in_words());
    let Some(value) = ratio.value else {
        return Some(format!("an unknown {what}, as the pictures differ"));
    };
    let Estimate { median, low, high, .. } = value;
    let (percent, way) = (100.0 * (median - 1.0).abs(), if median < 1.0 { "less" } else { "more" });
    Some(match Verdict::of(value) {
        Verdict::Different => format!("{percent:.0}% {way} {what}"),
        Verdict::Same => format!("the same {what}, to within {:.0}%", 100.0 * TOLERANCE),
        Verdict::NoInterval => format!(
            "{what}: not settled ({median:.2} times); it takes --frames {ENOUGH_SAMPLES} or more"
        ),
        Verdict::NotSettled(times) => format!(
            "{what}: not settled ({low:.2} to {high:.2} times); {} should settle it",
            longer_run(&report.settings, value.samples, times)
        ),
    })
}

/// What gives `times` as many stints.
fn longer_run(settings: &Settings, stints: usize, times: f64) -> String {
    let frames = times * stints as f64 * f64::from(FRAMES_IN_A_STINT);
    match (settings.frames, settings.duration) {
        (None, None) => format!("a run {} times as long", rounded_up(times)),
        // A run with the fewest stints may have overrun its duration.
        (None, Some(seconds)) if stints > ENOUGH_SAMPLES => {
            format!("--duration {}", rounded_up(times * seconds))
        }
        _ => format!("--frames {}", rounded_up(frames)),
    }
}

/// To one figure, which is all that a forecast deserves.
fn rounded_up(value: f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor()).max(1.0);
    (value / unit).ceil() * unit
}

fn frame_rates(report: &Report) -> impl Iterator<Item = String> {
    let scenes = [("room", "room"), ("lit-room", "fully lit room"), ("scene", "scene")];
    scenes.into_iter().filter_map(|(workload, in_words)| {
        let rate = 1000.0 / report.result(workload, "multiview")?.throughput_ms?.median;
        let verdict = match report.settings.frame_rate {
            Some(needed) if rate >= needed.into() => format!(", enough for {needed}"),
            Some(needed) => format!(", short of {needed}"),
            None => String::new(),
        };
        Some(format!("It draws the {in_words} at {rate:.1} frames a second{verdict}."))
    })
}

fn caveats(report: &Report) -> impl Iterator<Item = &'static str> {
    let Report { software, drew_nothing, settings, workaround, .. } = report;
    let caveats = [
        (*drew_nothing, "The device drew nothing, so only the CPU's times mean anything."),
        (
            *software,
            "A software driver draws the views one after the other. These figures say little of a GPU.",
        ),
        (
            workaround.starts_with("two passes"),
            "Multiview is broken on this driver, so two passes stood in for it.",
        ),
        (
            settings.validation || !settings.optimised,
            "Validation or a debug build has inflated the CPU's times.",
        ),
        (
            settings.duration.is_none(),
            "This report is from a release that kept its renderers for a whole run, so its intervals may be too narrow.",
        ),
    ];
    caveats.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::report::Ratio;

    #[test]
    fn the_answer_claims_only_what_the_intervals_show() {
        let ratio = |name: &str, median: f64, arm: f64| Ratio {
            name: name.into(),
            value: Some(Estimate { median, low: median - arm, high: median + arm, samples: 9 }),
        };
        let mut report = Report { device: "a GPU".into(), ..Report::default() };
        report.settings =
            Settings { optimised: true, views: 2, duration: Some(8.0), ..Settings::default() };
        report.ratios = vec![
            ratio("draws: multiview / two-pass, CPU time", 0.55, 0.1),
            ratio("vertices: multiview / two-pass, GPU time", 0.95, 0.1),
            ratio("skinned: multiview / two-pass, throughput", 1.25, 0.1),
            ratio("fragments: multiview / two-pass, GPU time", 1.0, 0.01),
        ];
        assert_eq!(
            of(&report)[1..],
            [
                "  45% less CPU time to record many draws",
                "  GPU time for many vertices: not settled (0.85 to 1.05 times); --duration 40 should settle it",
                "  25% more time a frame for skinned vertices",
                "  the same GPU time for many pixels, to within 3%",
            ]
        );
        report.drew_nothing = true;
        assert!(of(&report)[2].starts_with("The device drew nothing"));
    }
}
