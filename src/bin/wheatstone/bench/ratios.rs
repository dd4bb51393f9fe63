//! What can be said by dividing one time by another from the same round.

use std::time::Duration;

use wheatstone::render::Technique;
use wheatstone::render::Technique::{Instanced, Multiview, TwoPass};

use super::report::{Measure, Ratio};
use super::samples::{Measured, Stint, Variant};
use super::statistics::{Estimate, Summary};
use super::workload::Kind;

pub fn of_group(group: &[Measured]) -> Vec<Ratio> {
    let find = |kind, technique: Technique| {
        let wanted = (kind, technique, Variant::AsAsked);
        group.iter().find(|case| (case.kind, case.technique, case.variant) == wanted)
    };
    let mut ratios = Vec::new();
    for case in group {
        let &Measured { kind, ref workload, technique, variant, .. } = case;
        let (this, asked) = (Some(case), find(kind, technique));
        let mut add = |name: String, over: Option<&Measured>, under: Option<&Measured>| {
            if let (Some(over), Some(under)) = (over, under) {
                ratios.extend(
                    Measure::ALL.into_iter().filter_map(|by| ratio(&name, by, over, under)),
                );
            }
        };
        match variant {
            Variant::AsAsked if technique == TwoPass => {}
            Variant::AsAsked => {
                add(format!("{workload}: {technique} / two-pass"), this, find(kind, TwoPass));
                if technique == Multiview {
                    add(format!("{workload}: multiview / instanced"), this, find(kind, Instanced));
                }
                if kind == Kind::StereoVideo {
                    let name = format!("stereo-video / mono-video, {technique}");
                    add(name, this, find(Kind::MonoVideo, technique));
                }
                if (kind, technique) == (Kind::Room, Multiview) {
                    add("room / flat".into(), this, find(Kind::Flat, Multiview));
                }
            }
            Variant::TenthOfTheObjects => {
                add(format!("{workload}: ten times the objects"), asked, this)
            }
            Variant::TenthOfThePixels => {
                add(format!("{workload}: ten times the pixels"), asked, this)
            }
            Variant::Unfoveated => add(format!("{workload}: foveated / not"), asked, this),
            Variant::Minimal => {
                add(format!("{workload}: multiview / minimal raw ash"), asked, this)
            }
            Variant::WorkaroundForced => {
                add(format!("{workload}: with the workaround / without"), this, asked)
            }
        }
        if (kind, technique, variant) == (Kind::Draws, Multiview, Variant::AsAsked) {
            let stints = case.stints.iter().map(|stint| {
                stint.samples.iter().map(|frame| (frame.stats.prepare, frame.stats.record))
            });
            let name =
                Measure::Cpu.name_of(&format!("{workload}: preparing / recording multiview"));
            ratios.extend(estimate(stints).map(|value| Ratio { name, value: Some(value) }));
        }
    }
    ratios
}

/// `None` if either has no such time.
fn ratio(name: &str, measure: Measure, over: &Measured, under: &Measured) -> Option<Ratio> {
    if measure == Measure::Gpu && over.gpu_refusal().or(under.gpu_refusal()).is_some() {
        return None;
    }
    let value = estimate(over.stints.iter().zip(&under.stints).map(|stints| {
        let [over, under] = [stints.0, stints.1].map(|it| times(it, measure, over.is_software));
        over.into_iter().zip(under).filter_map(|(over, under)| over.zip(under))
    }))?;
    let is_resized = [Variant::TenthOfTheObjects, Variant::TenthOfThePixels, Variant::Unfoveated]
        .contains(&under.variant);
    let is_fair = over.kind != under.kind || is_resized || over.drew_the_same_as(under);
    Some(Ratio { name: measure.name_of(name), value: is_fair.then_some(value) })
}

/// Each stint counts once, by the median of its rounds.
fn estimate(
    stints: impl Iterator<Item = impl Iterator<Item = (Duration, Duration)>>,
) -> Option<Estimate> {
    let mut medians = Vec::new();
    for rounds in stints {
        let quotients = rounds.map(|(over, under)| over.div_duration_f64(under));
        let mut quotients = quotients.filter(|quotient| quotient.is_finite()).peekable();
        if quotients.peek().is_some() {
            medians.push(Summary::of(quotients).median);
        }
    }
    (!medians.is_empty()).then(|| Estimate::of(medians.into_iter()))
}

/// One for each round.
fn times(stint: &Stint, measure: Measure, is_software: bool) -> Vec<Option<Duration>> {
    let frames = stint.samples.iter();
    match measure {
        Measure::Cpu => frames.map(|frame| Some(frame.stats.record)).collect(),
        Measure::Gpu => frames.map(|frame| frame.gpu(is_software).ok()).collect(),
        Measure::Latency => frames.map(|frame| Some(frame.latency)).collect(),
        Measure::Throughput => stint.intervals.iter().copied().map(Some).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renderers_that_are_slow_for_life_widen_the_interval_however_steady_their_frames() {
        let stint = |rival: u64| {
            std::iter::repeat_n((Duration::from_millis(10), Duration::from_millis(rival)), 100)
        };
        let found = estimate([20, 20, 10, 20, 10, 20].map(stint).into_iter());
        assert_eq!(found, Some(Estimate { median: 0.5, low: 0.5, high: 1.0, samples: 6 }));
    }
}
