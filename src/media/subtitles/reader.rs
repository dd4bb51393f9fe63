//! Keeps the cues around one moment in memory. Subtitles are spread all through a video file, so
//! reading them all first would mean reading all of it.

use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use ffmpeg_next::ffi::{AV_NOPTS_VALUE, AV_TIME_BASE};
use ffmpeg_next::format::stream::Disposition;
use ffmpeg_next::{Stream, media};

use super::SubtitleTrack;
use super::cue::{Content, Cue};
use super::decoder::Decoder;
use super::text::Style;
use crate::media::error::{Cause, Warnings};
use crate::media::input::Source;
use crate::media::read::Demuxer;
use crate::media::{Cancel, lock, raw};

/// The seconds that are read ahead, and those behind in which a cue that still shows is looked for.
const AHEAD: f64 = 20.0;
const BEHIND: f64 = 60.0;
/// A container may store a cue this many seconds after the video that it goes with.
const INTERLEAVING: f64 = 3.0;
const MAX_HELD_BYTES: usize = 256 << 20;
const MAX_CUES_AT_ONCE: usize = 1000;

struct State {
    time: f64,
    /// The times at which every cue is known.
    known: Range<f64>,
    cues: Vec<Cue>,
    held_bytes: usize,
}

impl State {
    fn has_read(&self, time: f64) -> bool {
        self.known.start <= time && time + AHEAD <= self.known.end
    }
}

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    stop: Cancel,
}

pub struct Reader(Arc<Shared>);

impl Reader {
    /// Also gives the style of a text track.
    pub fn open(track: &SubtitleTrack) -> Result<(Self, Option<Style>), Cause> {
        let known = f64::MIN..f64::MIN;
        let state = Mutex::new(State { time: 0.0, known, cues: Vec::new(), held_bytes: 0 });
        let shared = Arc::new(Shared { state, changed: Condvar::new(), stop: Cancel::new() });
        let (mut worker, style) = Worker::open(track, shared.clone())?;
        // A text file is in memory already, and is read whole. Any other must show one cue.
        let is_text_file = style.is_some() && worker.video.is_none();
        let is_empty = || lock(&shared.state).cues.is_empty();
        if worker.video.is_none() {
            while (is_text_file || is_empty()) && worker.read_one() {}
            if is_empty() {
                return Err("it holds no subtitles that can be read".into());
            }
        }
        if !is_text_file {
            std::thread::Builder::new().name("subtitles".into()).spawn(move || worker.run())?;
        }
        Ok((Self(shared), style))
    }

    pub fn move_to(&self, time: f64) {
        lock(&self.0.state).time = sane(time);
        self.0.changed.notify_all();
    }

    pub fn wait_for(&self, time: f64) {
        self.move_to(time);
        drop(self.0.changed.wait_while(lock(&self.0.state), |state| !state.has_read(sane(time))));
    }

    pub fn cues_in(&self, times: Range<f64>) -> Vec<Cue> {
        let overlaps = |cue: &&Cue| cue.times.start < times.end && times.start < cue.times.end;
        lock(&self.0.state).cues.iter().filter(overlaps).take(MAX_CUES_AT_ONCE).cloned().collect()
    }
}

fn sane(time: f64) -> f64 {
    if time.is_finite() { time } else { 0.0 }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.0.stop.cancel();
        self.move_to(0.0);
    }
}

struct Worker {
    track: SubtitleTrack,
    demuxer: Demuxer,
    decoder: Decoder,
    stream: usize,
    /// The file's video stream. It is read too, to seek by and to tell the time where nobody speaks.
    video: Option<usize>,
    /// The first frame's time on the file's clock.
    origin: f64,
    next_id: u64,
    warnings: Warnings,
    shared: Arc<Shared>,
}

fn is_video(stream: &Stream) -> bool {
    raw::is_medium(stream, media::Type::Video)
        && !stream.disposition().contains(Disposition::ATTACHED_PIC)
}

fn start_of(stream: &Stream) -> Option<f64> {
    let ticks = stream.start_time();
    (ticks != AV_NOPTS_VALUE).then(|| ticks as f64 * f64::from(stream.time_base()))
}

/// The seconds from a file's start to its first frame. A codec's lead-in before zero is not played.
fn first_frame_delay(video: &Source, stop: &Cancel) -> Option<f64> {
    let context = Demuxer::open(video, stop).ok()?.context;
    let first_frame = start_of(&context.streams().find(is_video)?)?;
    // SAFETY: the context is open.
    let start = unsafe { (*context.as_ptr()).start_time };
    Some(first_frame - start.max(0) as f64 / f64::from(AV_TIME_BASE))
}

impl Worker {
    fn open(track: &SubtitleTrack, shared: Arc<Shared>) -> Result<(Self, Option<Style>), Cause> {
        let (mut demuxer, stream) = track.open(&shared.stop)?;
        let video = demuxer.context.streams().find(is_video);
        let subtitles = demuxer.context.stream(stream).ok_or("the subtitle track is gone")?;
        let decoder = Decoder::new(&subtitles, video.as_ref())?;
        let origin = match (&video, &track.video) {
            (Some(own), _) => start_of(own),
            (None, Some(other)) => first_frame_delay(other, &shared.stop),
            (None, None) => None,
        };
        let origin = origin.unwrap_or(0.0);
        let (video, style) = (video.map(|video| video.index()), decoder.style(&demuxer));
        demuxer.keep_only(|index| index == stream || Some(index) == video);
        let (track, warnings) = (track.clone(), Warnings::default());
        let worker =
            Self { track, demuxer, decoder, stream, video, origin, next_id: 0, warnings, shared };
        Ok((worker, style))
    }

    fn run(mut self) {
        let shared = self.shared.clone();
        // An attempt that fell short is not made again for the same stretch.
        let mut sought = 0.0;
        loop {
            let is_idle =
                |state: &mut State| !shared.stop.is_cancelled() && state.has_read(state.time);
            let state = shared.changed.wait_while(lock(&shared.state), is_idle);
            let (time, known) = {
                let state = state.unwrap_or_else(PoisonError::into_inner);
                (state.time, state.known.clone())
            };
            if shared.stop.is_cancelled() {
                return;
            }
            let is_far_ahead = self.video.is_some() && time > known.end.max(sought) + 2.0 * BEHIND;
            if time < known.start || is_far_ahead {
                self.seek(time);
                sought = time;
            }
            self.read_one();
            self.forget_before(time - BEHIND);
            shared.changed.notify_all();
        }
    }

    fn seek(&mut self, time: f64) {
        let from = time - BEHIND;
        let video = self.video.filter(|_| from > 0.0);
        if !video.is_some_and(|video| self.demuxer.seek(video, self.origin + from)) {
            match Self::open(&self.track, self.shared.clone()) {
                Ok((again, _)) => self.demuxer = again.demuxer,
                Err(cause) => self.warnings.add(&self.track.source, cause),
            }
        }
        self.decoder.flush();
        let mut state = lock(&self.shared.state);
        (state.known, state.cues, state.held_bytes) = (from..from, Vec::new(), 0);
    }

    fn forget_before(&self, time: f64) {
        let mut state = lock(&self.shared.state);
        if time > state.known.start + 1.0 || state.held_bytes > MAX_HELD_BYTES / 2 {
            state.known.start = state.known.start.max(time);
            state.cues.retain(|cue| cue.times.end > time);
            state.held_bytes = state.cues.iter().map(|cue| cue.content.bytes()).sum();
        }
    }

    /// Returns `false` at the end of the file.
    fn read_one(&mut self) -> bool {
        let Ok(Some(packet)) = self.demuxer.read() else {
            lock(&self.shared.state).known.end = f64::INFINITY;
            return false;
        };
        if packet.stream() == self.stream {
            match self.decoder.decode(&packet) {
                Ok(all) => all.into_iter().for_each(|(times, content)| self.add(times, content)),
                Err(_) => self.warnings.add(&self.track.source, "some subtitles are damaged"),
            }
        }
        if let Some(stamp) = packet.dts().or(packet.pts()) {
            let reached = stamp as f64 * self.demuxer.tick(packet.stream()) - self.origin;
            let known = &mut lock(&self.shared.state).known;
            known.end = known.end.max(reached - INTERLEAVING);
        }
        true
    }

    fn add(&mut self, times: Range<f64>, content: Content) {
        let times = times.start - self.origin..times.end - self.origin;
        let mut state = lock(&self.shared.state);
        if let (Content::Bitmaps(_), Some(last)) = (&content, state.cues.last_mut()) {
            last.times.end = last.times.end.min(times.start);
        }
        let is_past = times.end <= state.known.start;
        if state.held_bytes + content.bytes() > MAX_HELD_BYTES {
            self.warnings.add(&self.track.source, "its subtitles are too large; some are left out");
        } else if content.bytes() > 0 && !times.is_empty() && !is_past {
            (state.held_bytes, self.next_id) =
                (state.held_bytes + content.bytes(), self.next_id + 1);
            state.cues.push(Cue { id: self.next_id, times, content: content.into() });
        }
    }
}
