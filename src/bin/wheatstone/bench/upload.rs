//! What an 8K frame costs the thread that draws it, against a `memcpy` of the same bytes.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wheatstone::frame::{Picture, Plane, Planes, StereoFrame};
use wheatstone::glam::{UVec2, uvec2};
use wheatstone::gpu::Gpu;
use wheatstone::render::{Output, Renderer, Settings, Shot};
use wheatstone::scene::Scene;

use super::report::Ratio;
use super::schedule::Schedule;
use super::statistics::{Estimate, Summary};

/// Side by side, two make an 8K film of 180 degrees.
const EYE: UVec2 = uvec2(3840, 3840);
/// What is drawn is not timed, so it is small. It is of a few texels, which need no mipmaps.
const VIEW: UVec2 = uvec2(64, 64);
const ROUNDS: u32 = 20;
/// Enough to have touched every staging buffer.
const WARM_UP: u32 = 2;

pub fn ratios(gpu: &Gpu, settings: &Settings, rounds: Option<u32>) -> Result<Vec<Ratio>> {
    let mut ratios = Vec::new();
    for bits in [8, 10] {
        let mut medians = [Vec::new(), Vec::new()];
        for stint in (Schedule { frames: Some(rounds.unwrap_or(ROUNDS)), seconds: 0.0 }).stints() {
            let mut renderer = Renderer::new(gpu, settings)?;
            let samples = measure(&mut renderer, bits, stint.frames.unwrap_or(1))?;
            for (medians, samples) in medians.iter_mut().zip(samples) {
                medians.push(Summary::of(samples.into_iter()).median);
            }
        }
        let [ahead, at_once] = medians;
        for (how, samples) in [("staged ahead", ahead), ("not staged", at_once)] {
            let name = format!("upload: 8K at {bits} bits, {how} / memcpy");
            ratios.push(Ratio { name, value: Some(Estimate::of(samples.into_iter())) });
        }
    }
    Ok(ratios)
}

/// Each round's ratio for a frame that another thread has staged, and for one that none has.
fn measure(renderer: &mut Renderer, bits: u32, rounds: u32) -> Result<[Vec<f64>; 2]> {
    let sample_bytes = bits.div_ceil(8) as usize;
    let decoded = vec![1; 3 * EYE.element_product() as usize * sample_bytes];
    let (frame, mut copy) = (side_by_side(&decoded, bits)?, decoded.clone());
    let (stager, mut ratios) = (renderer.stager(), [Vec::new(), Vec::new()]);
    for round in 0..WARM_UP + rounds {
        let started = Instant::now();
        black_box(&mut copy).copy_from_slice(&decoded);
        let memcpy = started.elapsed();

        let staged = std::thread::scope(|scope| scope.spawn(|| stager.stage(&frame)).join());
        let staged = staged.ok().flatten().context("the device has no room for an 8K frame")?;
        let times = [show(renderer, &frame.with_staged(Some(&staged)))?, show(renderer, &frame)?];
        if round >= WARM_UP {
            for (ratios, time) in ratios.iter_mut().zip(times) {
                ratios.push(time.div_duration_f64(memcpy));
            }
        }
    }
    Ok(ratios)
}

/// The upload, and all of preparing and recording the frame that copies it to the GPU.
fn show(renderer: &mut Renderer, frame: &StereoFrame) -> Result<Duration> {
    let mut scene = Scene::flat();
    scene.canvases[0].crop.size = VIEW.as_vec2() / EYE.as_vec2();
    let started = Instant::now();
    renderer.upload(Scene::INPUT, frame)?;
    let upload = started.elapsed();
    renderer.draw(&Shot::new(&scene), VIEW, &Output::default())?;
    renderer.finish()?;
    let stats = renderer.stats().context("a frame was drawn and not timed")?;
    Ok(upload + stats.prepare + stats.record)
}

/// 4:2:0, as a software decoder leaves it.
fn side_by_side(bytes: &[u8], bits: u32) -> Result<StereoFrame<'_>> {
    let (luma, chroma) = bytes.split_at(bytes.len() / 3 * 2);
    let (cb, cr) = chroma.split_at(chroma.len() / 2);
    let [left, right] = [0, 1].map(|eye| {
        let planes = [(luma, EYE), (cb, EYE / 2), (cr, EYE / 2)].map(|(bytes, size)| {
            let stride = bytes.len() / size.y as usize;
            Plane::new(&bytes[eye * stride / 2..], size.x, size.y, stride)
        });
        Picture::new(Planes::Yuv(planes), bits)
    });
    Ok(StereoFrame::new(left?, right?)?)
}
