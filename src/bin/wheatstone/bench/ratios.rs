//! What can be said by dividing one time by another from the same round.

use std::time::Duration;

use wheatstone::render::Technique::{Multiview, TwoPass};
use wheatstone::render::{FrameStats, Technique};

use super::measure::{Measured, Variant};
use super::report::Ratio;
use super::statistics::Estimate;
use super::workload::Kind;

type Time = fn(&(Duration, FrameStats)) -> Duration;

const FRAME: Time = |(frame, _)| *frame;
const CPU: Time = |(_, stats)| stats.record;

pub fn of_group(group: &[Measured]) -> Vec<Ratio> {
    let find = |kind, technique: Technique, variant| {
        group
            .iter()
            .find(|case| (case.kind, case.technique, case.variant) == (kind, technique, variant))
    };
    let mut ratios = Vec::new();
    for case in group {
        let (Measured { kind, technique, variant, .. }, workload) = (case, case.kind.name());
        let mut add = |name: String,
                       over: Option<&Measured>,
                       under: Option<&Measured>,
                       time: Time,
                       must_match: bool| {
            let (Some(over), Some(under)) = (over, under) else { return };
            let rounds = over
                .frames
                .iter()
                .zip(&under.frames)
                .map(|(over, under)| time(over).div_duration_f64(time(under)));
            ratios.push(Ratio {
                name,
                value: (!must_match || over.drew_the_same_as(under)).then(|| Estimate::of(rounds)),
            });
        };
        let (this, asked) = (Some(case), find(*kind, *technique, Variant::AsAsked));
        match variant {
            Variant::AsAsked if *technique != TwoPass => {
                let two_pass = find(*kind, TwoPass, Variant::AsAsked);
                if *kind == Kind::Draws {
                    add(
                        format!("{workload}: {technique} / two-pass, CPU time"),
                        this,
                        two_pass,
                        CPU,
                        true,
                    );
                }
                add(format!("{workload}: {technique} / two-pass"), this, two_pass, FRAME, true);
                if *kind == Kind::StereoVideo {
                    add(
                        format!("stereo-video / mono-video, {technique}"),
                        this,
                        find(Kind::MonoVideo, *technique, Variant::AsAsked),
                        FRAME,
                        false,
                    );
                }
                if (*kind, *technique) == (Kind::Room, Multiview) {
                    add(
                        "room / flat".into(),
                        this,
                        find(Kind::Flat, Multiview, Variant::AsAsked),
                        FRAME,
                        false,
                    );
                }
            }
            Variant::AsAsked => {}
            Variant::TenthOfTheObjects => {
                add(format!("{workload}: ten times the objects"), asked, this, FRAME, false)
            }
            Variant::TenthOfThePixels => {
                add(format!("{workload}: ten times the pixels"), asked, this, FRAME, false)
            }
            Variant::WorkaroundForced => {
                add(format!("{workload}: with the workaround / without"), this, asked, FRAME, true)
            }
        }
    }
    ratios
}
