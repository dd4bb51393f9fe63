//! Which moments get rendered, and the frame that each source shows at them.
//!
//! The first source that moves leads: each of its frames is one moment. The others follow by
//! timestamp and loop. With none, moments come at a fixed rate.

use anyhow::{Context, Result, bail};
use wheatstone::calibration::{Analyzer, SourceFrame};
use wheatstone::glam::UVec2;
use wheatstone::media::{Cancel, Frame, Info, Input, SubtitleTrack, Video};
use wheatstone::render::{OverlayMesh, Renderer};

use super::args::RenderArgs;
use crate::input::find_sound_track;
use crate::subtitles::{SubtitleArgs, SubtitleLayer, can_reopen};
use crate::world::World;

const SECONDS_OF_A_STILL: f64 = 5.0;
/// Containers round timestamps, Matroska to the millisecond.
const ROUNDING: f64 = 0.0006;

#[derive(Clone, Copy)]
pub struct Moment {
    pub time: f64,
    pub duration: f64,
}

struct OpenSource {
    name: String,
    input: Input,
    video: Video,
    analyzer: Analyzer,
    /// Those to burn in, and the frame that they go over.
    subtitles: Option<(SubtitleLayer, Option<Frame>)>,
    /// A follower's next frame.
    ahead: Option<Frame>,
    /// When a follower's present loop began, and when the last frame that it read ends.
    loop_span: std::ops::Range<f64>,
}

pub struct Timeline {
    leader: Option<OpenSource>,
    /// Where the leader stood among the sources, of which the main one is first.
    leader_place: Option<usize>,
    followers: Vec<OpenSource>,
    start: f64,
    duration: Option<f64>,
    most_frames: Option<u64>,
    pub frame_rate: f64,
    /// The one that is burnt in.
    pub subtitle_track: Option<SubtitleTrack>,
    count: u64,
    cancel: Cancel,
}

impl Timeline {
    pub fn open(inputs: Vec<(String, Input)>, args: &RenderArgs, cancel: Cancel) -> Result<Self> {
        let open = |(name, input): (String, Input)| {
            let video = Video::open_cancellable(&input, &cancel)?;
            anyhow::Ok(OpenSource {
                name,
                input,
                video,
                analyzer: Analyzer::default(),
                subtitles: None,
                ahead: None,
                loop_span: 0.0..0.0,
            })
        };
        let mut followers = inputs.into_iter().map(open).collect::<Result<Vec<_>>>()?;
        let mut subtitle_track = None;
        if args.subtitles.is_given() {
            let main =
                followers.first_mut().context("the scene shows no video to put subtitles on")?;
            subtitle_track = main.open_subtitles(&args.subtitles)?;
        }
        let leader_place = followers.iter().position(|source| !source.video.info().still);
        let mut leader = leader_place.map(|index| followers.remove(index));
        if let (Some(leader), Some(wanted)) = (&mut leader, &args.input.audio) {
            let track = find_sound_track(wanted, &leader.input, leader.video.info())?;
            leader.video.keep_sound_track(track);
        }
        if let Some(leader) = leader.as_mut().filter(|_| args.start > 0.0) {
            leader.video.seek(args.start)?;
        }
        followers.iter_mut().try_for_each(|source| source.join_at(args.start))?;

        let most_frames = if args.still_format().is_some() { Some(1) } else { args.frames };
        let is_endless = leader.is_none() && most_frames.is_none();
        Ok(Self {
            frame_rate: leader
                .as_ref()
                .map_or(args.fps.into(), |source| source.video.info().frame_rate),
            duration: args.duration.or(is_endless.then_some(SECONDS_OF_A_STILL)),
            start: args.start,
            count: 0,
            subtitle_track,
            leader,
            leader_place,
            followers,
            most_frames,
            cancel,
        })
    }

    pub fn leader(&self) -> Option<&Video> {
        self.leader.as_ref().map(|source| &source.video)
    }

    /// The main one is first.
    pub fn videos(&self) -> Vec<&Video> {
        let mut all: Vec<_> = self.followers.iter().map(|source| &source.video).collect();
        if let Some((place, leader)) = self.leader_place.zip(self.leader()) {
            all.insert(place, leader);
        }
        all
    }

    pub fn info_of(&self, name: &str) -> Option<&Info> {
        let source = self.leader.iter().chain(&self.followers).find(|it| it.name == name)?;
        Some(source.video.info())
    }

    pub fn end(&self) -> Option<f64> {
        let ends = [
            self.duration.map(|duration| self.start + duration),
            self.leader().and_then(|video| video.info().duration),
        ];
        ends.into_iter().flatten().reduce(f64::min)
    }

    pub fn expected_frames(&self) -> Option<u64> {
        let by_time = self.end().map(|end| ((end - self.start) * self.frame_rate).round() as u64);
        by_time.into_iter().chain(self.most_frames).min()
    }

    /// Uploads the next moment's frames, each with its own depth.
    pub fn advance(
        &mut self,
        world: &mut World,
        renderer: &mut Renderer,
        aspect: f32,
    ) -> Result<Option<Moment>> {
        if self.cancel.is_cancelled() || Some(self.count) == self.most_frames {
            return Ok(None);
        }
        let mut moment = Moment {
            time: self.start + self.count as f64 / self.frame_rate,
            duration: self.frame_rate.recip(),
        };
        let mut led = None;
        if let Some(leader) = &mut self.leader {
            let frame = match leader.video.next_frame() {
                Ok(Some(frame)) => frame,
                Ok(None) if self.count > 0 || self.cancel.is_cancelled() => return Ok(None),
                Ok(None) => bail!("{}: it ends before {} s", leader.input, self.start),
                // What has been recorded of a lost camera or stream is kept.
                Err(error) if self.count > 0 && leader.video.info().live => {
                    log::warn!("{error}");
                    return Ok(None);
                }
                Err(error) => return Err(error.into()),
            };
            moment = Moment { time: frame.time(), duration: frame.duration() };
            led = Some((leader, frame));
        }
        if self.count > 0
            && self.duration.is_some_and(|duration| moment.time + ROUNDING >= self.start + duration)
        {
            return Ok(None);
        }
        if let Some((leader, frame)) = led {
            leader.analyze_and_upload(world, renderer, &frame, aspect)?;
        }
        for source in &mut self.followers {
            if let Some(frame) = source.due_at(moment.time)? {
                source.analyze_and_upload(world, renderer, &frame, aspect)?;
            }
        }
        self.count += 1;
        Ok(Some(moment))
    }

    /// The subtitles of the moment that was last advanced to, in eyes of `size`.
    pub fn subtitles(
        &mut self,
        world: &mut World,
        moment: Moment,
        size: UVec2,
    ) -> Vec<OverlayMesh> {
        let mut sources = self.leader.iter_mut().chain(&mut self.followers);
        match sources.find_map(|source| source.subtitles.as_mut()) {
            // The main source leads unless it is a photo, so the moment's time is its own.
            Some((layer, Some(frame))) => layer.meshes(world, frame, moment.time, size),
            _ => Vec::new(),
        }
    }
}

impl OpenSource {
    fn open_subtitles(&mut self, args: &SubtitleArgs) -> Result<Option<SubtitleTrack>> {
        let live = !can_reopen(&self.input, self.video.info());
        let mut selection = args.select(&self.input, live);
        let Some(index) = selection.chosen? else { return Ok(None) };
        let track = selection.tracks.swap_remove(index);
        let layer = SubtitleLayer::open(&track, &self.name, &self.input, live)?;
        self.subtitles = Some((layer.exact(), None));
        Ok(Some(track))
    }

    fn analyze_and_upload(
        &mut self,
        world: &mut World,
        renderer: &mut Renderer,
        frame: &Frame,
        aspect: f32,
    ) -> Result<()> {
        if let Some((layer, shown)) = &mut self.subtitles {
            layer.prepare(world);
            *shown = Some(frame.clone());
        }
        let request = world.request(&self.name, frame, aspect);
        let source_frame = SourceFrame::from(frame).with_still(self.video.info().still);
        let analysis = self.analyzer.analyze(&source_frame, &request);
        world.calibrator.apply(renderer, &self.name, analysis)?;
        world.upload(renderer, &self.name, &self.input, frame)
    }

    fn join_at(&mut self, time: f64) -> Result<()> {
        if let Some(length) =
            self.video.info().duration.filter(|&length| length > 0.0 && time > 0.0)
        {
            self.loop_span.start = time - time % length;
            self.loop_span.end = self.loop_span.start + length;
            self.video.seek(time % length)?;
        }
        self.read_ahead()
    }

    /// The frame to show at `time`, unless it is showing already.
    fn due_at(&mut self, time: f64) -> Result<Option<Frame>> {
        let mut due = None;
        while let Some(frame) =
            self.ahead.take_if(|frame| self.loop_span.start + frame.time() <= time + ROUNDING)
        {
            self.loop_span.end =
                self.loop_span.start + frame.time() + frame.duration().max(ROUNDING);
            due = Some(frame);
            self.read_ahead()?;
        }
        Ok(due)
    }

    fn read_ahead(&mut self) -> Result<()> {
        self.ahead = self.video.next_frame()?;
        let info = self.video.info();
        if self.ahead.is_none() && !info.still && !info.live {
            self.loop_span.start = self.loop_span.end;
            self.video.seek(0.0)?;
            self.ahead = self.video.next_frame()?;
        }
        Ok(())
    }
}
