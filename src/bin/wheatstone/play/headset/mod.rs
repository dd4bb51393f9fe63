//! `wheatstone play --xr`: a [`Session`] in a headset, with a window for whoever looks on.

mod controls;
mod divergence;
mod frame_loop;
mod link;
mod panel;
mod spectator;

use anyhow::Result;
use wheatstone::media::Cancel;
use wheatstone::xr::Headset;
use winit::event_loop::EventLoop;

use self::frame_loop::FrameLoop;
use super::args::Spectator;
use super::session::Session;

pub fn run(session: Session, interrupted: Cancel) -> Result<()> {
    let args = &session.args;
    let mut headset = Headset::open(&args.gpu.options(), &args.gpu.settings())?;
    headset.set_eye_scale(args.eye_scale)?;
    let wants_window = args.spectator == Spectator::On;
    let frame_loop = FrameLoop::new(session, headset, interrupted);
    match wants_window.then(|| EventLoop::with_user_event().build()) {
        Some(Ok(events)) => spectator::run(events, frame_loop),
        Some(Err(_)) => {
            log::warn!("there is no display, so there is no spectator window and no keyboard");
            frame_loop.run(None)
        }
        None => frame_loop.run(None),
    }
}
