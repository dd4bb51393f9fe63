//! The thread that opens the input and keeps the playhead supplied with frames.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::shared::{Shared, State};
use crate::media::{Error, Frame, Input, Video};

/// The pause before each attempt to open a lost source.
const RETRY_DELAY: Duration = Duration::from_millis(500);

pub fn run(shared: &Arc<Shared>, input: &Input) {
    let played = open(shared, input).and_then(|mut video| match video.info() {
        info if info.live => play_live(shared, input, video),
        info if info.still => video.next_frame().map(|frame| show_at_once(shared, &video, frame)),
        _ => play_file(shared, &mut video),
    });
    shared.change(|state| state.failure = played.err());
}

fn open(shared: &Arc<Shared>, input: &Input) -> Result<Video, Error> {
    let video = Video::open_paced(input, &shared.stop, true)?;
    shared.change(|state| {
        state.info = Some(Arc::new(video.info().clone()));
        state.last_arrival = Some(Instant::now());
    });
    #[cfg(feature = "sound")]
    super::speaker::start(shared, &video);
    Ok(video)
}

fn play_file(shared: &Shared, video: &mut Video) -> Result<(), Error> {
    let (mut seeks, mut lap, mut end) = (0, 0, None);
    loop {
        let has_work = |state: &mut State| {
            state.playhead.seeks != seeks || state.playhead.make_room(Instant::now())
        };
        let Some(state) = shared.wait_until(has_work) else { return Ok(()) };
        let sought = (state.playhead.seeks != seeks).then(|| state.playhead.clock(Instant::now()));
        seeks = state.playhead.seeks;
        drop(state);
        if let Some(time) = sought {
            video.seek_nearest(time)?;
            (lap, end) = (0, None);
        }
        let Some(frame) = video.next_frame()? else {
            if let Some(length) = end.take() {
                shared.change(|state| state.playhead.length = Some(length));
            } else if sought.is_none() {
                return Err(video.error("it can no longer be read"));
            }
            video.seek_nearest(0.0)?;
            lap += 1;
            continue;
        };
        end = Some(frame.end());
        stage(shared, &frame);
        shared.change(|state| {
            note_warnings(state, video);
            if state.playhead.seeks == seeks {
                state.playhead.push(lap, frame, Instant::now());
            }
        });
    }
}

fn play_live(shared: &Arc<Shared>, input: &Input, mut video: Video) -> Result<(), Error> {
    loop {
        let loss = loop {
            match video.next_frame() {
                Ok(None) => break video.error("the source has ended"),
                Ok(frame) => show_at_once(shared, &video, frame),
                Err(error) => break error,
            }
        };
        // A camera has to be closed before it can be opened again.
        drop(video);
        if shared.stop.is_cancelled() {
            return Ok(());
        }
        log::warn!("{loss}; trying again");
        shared.change(|state| state.last_arrival = None);
        video = loop {
            std::thread::sleep(RETRY_DELAY);
            if shared.stop.is_cancelled() {
                return Ok(());
            }
            match open(shared, input) {
                Ok(video) => break video,
                Err(error) => log::debug!("{error}"),
            }
        };
    }
}

fn show_at_once(shared: &Shared, video: &Video, frame: Option<Frame>) {
    if let Some(frame) = &frame {
        stage(shared, frame);
    }
    shared.change(|state| {
        let now = Instant::now();
        let is_held = state.playhead.is_paused() && state.has_shown;
        if let Some(frame) = frame.filter(|_| !is_held) {
            state.playhead.show_at_once(frame, now);
        }
        state.last_arrival = Some(now);
        note_warnings(state, video);
    });
}

fn stage(shared: &Shared, frame: &Frame) {
    let stager = shared.lock().stager.clone();
    if let Some(stager) = stager {
        frame.stage(&stager);
    }
}

fn note_warnings(state: &mut State, video: &Video) {
    if state.info.as_ref().is_some_and(|info| info.warnings != video.info().warnings) {
        state.info = Some(Arc::new(video.info().clone()));
    }
}
