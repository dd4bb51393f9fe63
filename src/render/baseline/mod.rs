//! The techniques that multiview is tested and measured against. An engine needs none of them.

mod double_wide;
mod instanced;
mod msvr;
pub mod technique;

use instanced::{Instanced, Layered};
use msvr::Msvr;
use technique::Technique;

use super::backend::Routing;
use super::plan::{DrawViews, Multiview};
use super::software::probe::DriverFaults;
use crate::gpu::Device;

/// Stereo the plain way: the same draws, recorded again in a render pass for each view.
struct TwoPass;

impl DrawViews for TwoPass {
    fn routing(&self) -> Routing {
        Routing::PassPerView
    }
}

/// How to draw by `technique` on this driver.
pub fn choose(technique: Technique, device: &Device, faults: &DriverFaults) -> Box<dyn DrawViews> {
    let two_pass = || faults.avoided_in(TwoPass);
    match technique {
        Technique::Multiview if !faults.falls_back => faults.avoided_in(Multiview),
        Technique::Multiview | Technique::TwoPass => two_pass(),
        Technique::Instanced => Box::new(Instanced {
            layered: device.vertex_outputs.layer.then(|| faults.avoided_in(Layered)),
            two_pass: two_pass(),
        }),
        Technique::Msvr | Technique::MsvrUncorrected => {
            Box::new(Msvr { is_corrected: technique == Technique::Msvr, two_pass: two_pass() })
        }
    }
}
