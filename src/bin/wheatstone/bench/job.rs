//! A workload with all that has been settled about it, and who is to draw it.

use wheatstone::glam::UVec2;
use wheatstone::render::{Foveation, MultiviewSupport, Quality, Settings, Technique, Workaround};

use super::args::BenchArgs;
use super::report::{self, sweep_name};
use super::samples::Variant;
use super::workload::Kind;

/// The renderer takes no more in one pass, whatever the device could.
const MOST_VIEWS_IN_A_PASS: u32 = 32;

#[derive(Clone)]
pub struct Job {
    pub kind: Kind,
    /// Of each view.
    pub size: UVec2,
    pub scale: f32,
    /// How many views it draws as a quilt, in place of two eyes.
    pub quilt: Option<u32>,
    pub foveation: Foveation,
    pub settings: Settings,
}

impl Job {
    /// At scale 1.
    pub fn new(kind: Kind, args: &BenchArgs, conditions: &report::Settings) -> Self {
        let mut job = Self {
            kind,
            size: conditions.size.into(),
            scale: 1.0,
            quilt: Some(conditions.views).filter(|&views| views != 2),
            foveation: args.foveation,
            settings: args.renderer_settings().msaa(conditions.msaa),
        };
        if matches!(kind, Kind::Views | Kind::CubeShadows | Kind::Cascades) {
            // Pixels are not what these measure, and 32 whole views would take gigabytes.
            job.size = (job.size / 3).max(UVec2::ONE);
            job.foveation = Foveation::Off;
        }
        match kind {
            Kind::LitRoom | Kind::CubeShadows | Kind::Cascades => {
                job.settings = job.settings.quality(Quality::Full)
            }
            Kind::Foveation => job.foveation = Foveation::Inset,
            // The minimal renderer has none to be compared with.
            Kind::Overhead => job.foveation = Foveation::Off,
            _ => {}
        }
        job
    }

    /// This job with 1, 2, 4 and 6 views, the device's `limit`, and the number that was asked for.
    pub fn for_each_view_count(&self, limit: u32) -> Vec<Self> {
        let mut counts = vec![1, 2, 4, 6, limit.clamp(1, MOST_VIEWS_IN_A_PASS), self.views()];
        counts.sort();
        counts.dedup();
        counts.into_iter().map(|views| Self { quilt: Some(views), ..self.clone() }).collect()
    }

    pub fn views(&self) -> u32 {
        self.quilt.unwrap_or(2)
    }

    /// What a report must say if one pass cannot hold all of its views.
    pub fn overflow(&self, technique: Technique, limit: u32) -> Option<&'static str> {
        let is_split =
            technique == Technique::Multiview && self.views() > limit.min(MOST_VIEWS_IN_A_PASS);
        is_split.then_some("multiview took several passes, as one cannot hold so many views")
    }

    /// What a report calls it.
    pub fn name(&self) -> String {
        if self.kind == Kind::Views { sweep_name(self.views()) } else { self.kind.name() }
    }

    /// Each variant that is measured, with its techniques.
    pub fn variants(
        &self,
        asked: &[Technique],
        support: MultiviewSupport,
    ) -> Vec<(Variant, Vec<Technique>)> {
        if self.kind == Kind::Overhead {
            let both = [Variant::AsAsked, Variant::Minimal];
            return both.map(|variant| (variant, vec![Technique::Multiview])).into();
        }
        let mut variants = vec![(Variant::AsAsked, Technique::ALL.to_vec())];
        if self.foveation != Foveation::Off {
            variants.push((Variant::Unfoveated, vec![Technique::Multiview]));
        }
        if self.kind == Kind::Room && support == MultiviewSupport::NeedsWorkaround {
            variants.push((Variant::WorkaroundForced, vec![Technique::TwoPass]));
        }
        if self.kind == Kind::Draws {
            variants.push((Variant::TenthOfTheObjects, vec![Technique::Multiview]));
        }
        if self.kind == Kind::Room {
            variants.push((Variant::TenthOfThePixels, vec![Technique::Multiview]));
        }
        let has_msvr = self.kind <= Kind::Room || self.kind == Kind::Scene;
        for (_, techniques) in &mut variants {
            techniques.retain(|it| asked.contains(it) && (has_msvr || !it.is_msvr()));
        }
        variants
    }

    pub fn varied(&self, variant: Variant) -> Self {
        let mut job = self.clone();
        match variant {
            Variant::AsAsked | Variant::Minimal => {}
            Variant::Unfoveated => job.foveation = Foveation::Off,
            Variant::TenthOfTheObjects => job.scale /= 10.0,
            Variant::TenthOfThePixels => {
                job.size = (job.size.as_vec2() / 10f32.sqrt()).round().as_uvec2().max(UVec2::ONE)
            }
            Variant::WorkaroundForced => {
                job.settings = job.settings.clip_workaround(Workaround::Always)
            }
        }
        job
    }
}
