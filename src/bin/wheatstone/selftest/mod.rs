//! `wheatstone selftest`: draws on the user's own device, and holds the pictures against the maths.

mod comparison;
mod device;
mod geometry;
mod reference;
mod report;
mod samples;
mod video;
mod views;

use anyhow::{Result, ensure};
use wheatstone::gpu::{Gpu, GpuOptions};
use wheatstone::render::{MultiviewSupport, Quality, Settings, Workaround};

use self::comparison::Comparison;
use self::device::{Device, MSAA};
use self::report::{Evidence, Outcome, Report};

type Check = fn(&Device) -> Result<Vec<Comparison>>;

const CHECKS: &[(&str, Check)] = &[
    ("both layers", geometry::both_layers),
    ("parallax", geometry::parallax),
    ("multiview, no MSAA", |device| geometry::multiview_against_two_passes(device, 1)),
    ("multiview, 4x MSAA", |device| geometry::multiview_against_two_passes(device, MSAA)),
    ("shadows", geometry::shadows),
    ("lamp shadows", views::lamp_shadows),
    ("shadow cascades", views::cascades),
    ("foveation", views::foveation),
    ("quilt", views::quilt),
    ("mipmaps", geometry::mipmaps),
    ("RGB and grey video", video::rgb_and_grey),
    ("planar YCbCr video", video::planar),
    ("NV12 and P010 video", video::semi_planar),
    ("PQ and HLG video", video::high_dynamic_range),
    ("anaglyph", video::anaglyph),
    ("occlusion by depth", video::occlusion_by_depth),
    ("frames in flight", video::frames_in_flight),
];

#[derive(clap::Args)]
pub struct SelftestArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The GPU, by its index in `wheatstone devices` or part of its name
    #[arg(long, value_name = "NAME|INDEX")]
    device: Option<String>,
    /// Use multiview as it is, even on a driver that draws it wrongly
    #[arg(long)]
    no_workaround: bool,
    /// Run under the validation layer too, with synchronization checks
    #[arg(long)]
    validate: bool,
}

pub fn run(args: &SelftestArgs) -> Result<()> {
    // No pipeline cache: what an earlier run left must not decide this one.
    let options = GpuOptions::default().validate(args.validate);
    let gpu = Gpu::new(&args.device.iter().fold(options, GpuOptions::device))?;
    let workaround = if args.no_workaround { Workaround::Never } else { Workaround::WhereNeeded };
    let settings = Settings::default().quality(Quality::Full).clip_workaround(workaround);
    let device = Device { gpu, settings };

    let mut evidence = Evidence::default();
    let mut report = Report {
        device: device.gpu.info().clone(),
        probe: MultiviewSupport::probe(&device.gpu).ok(),
        may_work_around: !args.no_workaround,
        outcomes: (CHECKS.iter())
            .map(|(name, check)| Outcome::new(name, check(&device), &mut evidence))
            .collect(),
    };
    report.outcomes.push(Outcome::of_closing(device.gpu.close()));
    let printed = report.print(args.json, evidence.folder.as_deref());
    let failed = report.outcomes.iter().filter(|outcome| !outcome.passed).count();
    ensure!(failed == 0, "{failed} of {} checks failed", report.outcomes.len());
    printed
}
