//! The device and the settings that a run is made with.

use anyhow::Result;
use wheatstone::glam::UVec2;
use wheatstone::gpu::Gpu;
use wheatstone::render::{Foveation, MultiviewSupport, Renderer};

use super::args::{BenchArgs, Preset};
use super::report::{Report, Settings, VERSION};

pub fn empty_report(args: &BenchArgs, gpu: &Gpu, earlier: Option<&Report>) -> Result<Report> {
    let (info, renderer) = (gpu.info(), Renderer::new(gpu, &args.renderer_settings())?);
    let (size, scale) =
        if info.software { (UVec2::new(640, 360), 1.0) } else { (Preset::Desktop.size(), 10.0) };
    let earlier = earlier.map(|report| &report.settings);
    let size = (args.size.or(args.preset.map(Preset::size)))
        .or(earlier.map(|settings| settings.size.into()))
        .unwrap_or(size);
    let workaround = match renderer.multiview_support() {
        MultiviewSupport::Correct => "none",
        _ if args.gpu.no_workaround => "none, though the driver needs one",
        MultiviewSupport::NeedsWorkaround => "an extra instance in clipped multiview draws",
        _ => "two passes in place of multiview",
    };
    Ok(Report {
        version: VERSION,
        program: format!("wheatstone {}", env!("CARGO_PKG_VERSION")),
        device: info.name.clone(),
        driver: info.driver.clone(),
        software: info.software,
        workaround: workaround.into(),
        settings: Settings {
            size: size.into(),
            scale: args.scale.or(earlier.map(|settings| settings.scale)).unwrap_or(scale),
            msaa: renderer.msaa(),
            validation: args.gpu.validate,
            optimised: !cfg!(debug_assertions),
            scene: args.scene.as_ref().map(|path| path.display().to_string()),
            frame_rate: args.preset.and_then(Preset::frame_rate),
            foveated: args.foveation != Foveation::Off,
            views: args.views.or(earlier.map(|settings| settings.views)).unwrap_or(2),
            duration: Some(args.schedule().seconds),
            frames: args.frames,
        },
        ..Report::default()
    })
}
