//! What can be said by dividing one time by another from the same round.

use std::time::Duration;

use wheatstone::render::Technique;
use wheatstone::render::Technique::{Instanced, Multiview, TwoPass};

use super::report::{Measure, Ratio};
use super::samples::{Measured, Variant};
use super::statistics::Estimate;
use super::workload::Kind;

pub fn of_group(group: &[Measured]) -> Vec<Ratio> {
    let find = |kind, technique: Technique| {
        let wanted = (kind, technique, Variant::AsAsked);
        group.iter().find(|case| (case.kind, case.technique, case.variant) == wanted)
    };
    let mut ratios = Vec::new();
    for case in group {
        let (&Measured { kind, technique, variant, .. }, workload) = (case, case.kind.name());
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
            let rounds = case.samples.iter().map(|frame| (frame.stats.prepare, frame.stats.record));
            let name =
                Measure::Cpu.name_of(&format!("{workload}: preparing / recording multiview"));
            ratios.extend(estimate(rounds).map(|value| Ratio { name, value: Some(value) }));
        }
    }
    ratios
}

/// `None` if either has no such time.
fn ratio(name: &str, measure: Measure, over: &Measured, under: &Measured) -> Option<Ratio> {
    let rounds = times(over, measure).into_iter().zip(times(under, measure));
    let value = estimate(rounds.filter_map(|(over, under)| over.zip(under)))?;
    let is_resized = [Variant::TenthOfTheObjects, Variant::TenthOfThePixels, Variant::Unfoveated]
        .contains(&under.variant);
    let is_fair = over.kind != under.kind || is_resized || over.drew_the_same_as(under);
    Some(Ratio { name: measure.name_of(name), value: is_fair.then_some(value) })
}

fn estimate(rounds: impl Iterator<Item = (Duration, Duration)>) -> Option<Estimate> {
    let quotients = rounds.map(|(over, under)| over.div_duration_f64(under));
    let quotients: Vec<f64> = quotients.filter(|quotient| quotient.is_finite()).collect();
    (!quotients.is_empty()).then(|| Estimate::of(quotients.into_iter()))
}

/// One for each round.
fn times(case: &Measured, measure: Measure) -> Vec<Option<Duration>> {
    let frames = case.samples.iter();
    match measure {
        Measure::Cpu => frames.map(|frame| Some(frame.stats.record)).collect(),
        Measure::Gpu if case.gpu_refusal().is_some() => Vec::new(),
        Measure::Gpu => frames.map(|frame| frame.gpu(case.is_software).ok()).collect(),
        Measure::Latency => frames.map(|frame| Some(frame.latency)).collect(),
        Measure::Throughput => case.intervals.iter().copied().map(Some).collect(),
    }
}
