//! The scene's videos, kept in step with each other and with the transport controls.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use wheatstone::calibration::UploadTarget;
use wheatstone::glam::Quat;
use wheatstone::media::{Info, Input, Player, Status};

use super::args::PlayArgs;
use super::source_player::{SourcePlayer, Update};
use crate::hud::{Loop, Transport};
use crate::world::World;

/// How often to look for a frame whose time is not known, such as a camera's.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub struct Playback {
    /// The first is the main one, which the playlist feeds.
    sources: Vec<SourcePlayer>,
    /// Time without the loops, so that objects do not jump when a video starts again.
    scene_time: f64,
    pub paused: bool,
    pub looping: Loop,
    pub speed: f64,
    volume: f32,
    muted: bool,
}

impl Playback {
    /// Waits for files, so that a bad one fails before there is a window, and never for a stream.
    pub fn open(inputs: Vec<(String, Input)>, args: &PlayArgs) -> Result<Self> {
        let open = |(name, input): (String, Input)| {
            let mut player =
                if input.may_be_live() { Player::start(&input) } else { Player::open(&input)? };
            if args.start > 0.0 {
                player.seek(args.start);
            }
            Ok(SourcePlayer::new(name, input, player))
        };
        Ok(Self {
            sources: inputs.into_iter().map(open).collect::<Result<_>>()?,
            scene_time: args.start,
            paused: false,
            looping: args.looping,
            speed: args.speed,
            volume: 1.0,
            muted: args.mute,
        })
    }

    /// Keeps the players whose input is the same, but for the main one if `restarts`, and never
    /// waits for the others.
    pub fn switch_to(
        &mut self,
        inputs: Vec<(String, Input)>,
        restarts: bool,
        world: &mut World,
        target: &mut impl UploadTarget,
    ) {
        let mut earlier = std::mem::take(&mut self.sources);
        for (name, input) in inputs {
            let start = || (input.clone(), Player::start(&input));
            let source = match earlier.iter().position(|source| source.name == name) {
                Some(index) => {
                    let mut source = earlier.swap_remove(index);
                    let is_new = source.input != input || (restarts && self.sources.is_empty());
                    source.successor = is_new.then(start);
                    source.show_again();
                    source
                }
                None => SourcePlayer::new(name, input.clone(), start().1),
            };
            self.sources.push(source);
        }
        earlier.iter().for_each(|source| world.calibrator.forget(target, &source.name));
    }

    /// Moves on by `seconds` to `display_time`. Gives what became of each source, main one first.
    pub fn update(
        &mut self,
        world: &mut World,
        target: &mut impl UploadTarget,
        aspect: f32,
        display_time: Instant,
        seconds: f64,
    ) -> Vec<Result<Update>> {
        if !self.paused && !self.awaits_a_file() {
            self.scene_time += seconds * self.speed;
        }
        self.sources.iter_mut().map(|it| it.update(world, target, aspect, display_time)).collect()
    }

    /// Turns ambisonic sound for a head that is turned by `head` in the scene.
    pub fn listen_from(&mut self, head: Quat, world: &World) {
        for source in &mut self.sources {
            source.player.set_listener(world.front_of(&source.name).inverse() * head);
        }
    }

    pub fn scene_time(&self) -> f64 {
        self.scene_time
    }

    pub fn main(&self) -> Option<&SourcePlayer> {
        self.sources.first()
    }

    /// What each source is, once all are open.
    pub fn infos(&self) -> Option<Vec<Arc<Info>>> {
        self.players().map(Player::info).collect()
    }

    pub fn main_mut(&mut self) -> Option<&mut SourcePlayer> {
        self.sources.first_mut()
    }

    /// Whether a file has yet to give its first frame. A stream may never.
    pub fn awaits_a_file(&self) -> bool {
        self.sources.iter().any(|source| {
            !source.has_shown
                && !source.input.may_be_live()
                && !matches!(source.player.status(), Status::Failed(_))
        })
    }

    /// Whether any picture moves.
    pub fn is_moving(&self) -> bool {
        self.players()
            .any(|it| it.status() == Status::Playing && it.info().is_some_and(|it| !it.still))
    }

    /// The next display time at which there may be a frame to upload.
    pub fn next_frame_due(&self, display_time: Instant) -> Option<Instant> {
        let due = |source: &SourcePlayer| {
            let is_playing = source.player.status() == Status::Playing;
            let moves = is_playing && source.player.info().is_some_and(|info| !info.still);
            let is_expected = moves || source.successor.is_some();
            source.player.next_frame_due().or(is_expected.then(|| display_time + POLL_INTERVAL))
        };
        self.sources.iter().filter_map(due).min()
    }

    pub fn problem(&self) -> Option<String> {
        self.sources.iter().find_map(|source| match source.player.status() {
            Status::Opening if source.input.may_be_live() => {
                Some(format!("opening {}", source.input))
            }
            Status::Waiting => Some(format!("waiting for {}", source.input)),
            Status::Failed(error) => Some(error.to_string()),
            _ if source.player.has_lost_sound_device() && !self.muted => {
                Some("waiting for a sound device; U mutes".into())
            }
            _ => None,
        })
    }

    fn players(&self) -> impl Iterator<Item = &Player> {
        self.sources.iter().map(|source| &source.player)
    }

    /// The player that the seek bar follows: the first that has a length.
    fn leader(&self) -> Option<&Player> {
        self.players().find(|player| player.duration().is_some())
    }

    /// All of the transport's state but the playlist's part.
    pub fn transport(&self, display_time: Instant) -> Transport {
        let is_audible = self.players().any(|player| player.sound_track().is_some());
        let info = self.main().and_then(|main| main.player.info());
        let tracks = info.iter().flat_map(|info| &info.sound_tracks);
        Transport {
            time: self.leader().map_or(self.scene_time, |leader| leader.time_at(display_time)),
            duration: self.leader().and_then(Player::duration),
            paused: self.paused,
            speed: self.speed,
            looping: self.looping,
            volume: is_audible.then_some(self.volume),
            muted: self.muted,
            sound_tracks: tracks.map(ToString::to_string).collect(),
            sound_track: self.main().and_then(|main| main.player.sound_track()).unwrap_or(0),
            ..Transport::default()
        }
    }

    /// Takes in what the keys and the HUD have changed, and passes it on to the players.
    pub fn apply(&mut self, transport: &Transport, has_playlist: bool) {
        self.paused = transport.paused || transport.step_frames != 0;
        (self.speed, self.looping, self.muted) =
            (transport.speed, transport.looping, transport.muted);
        self.volume = transport.volume.unwrap_or(self.volume);
        let frame_rate = self.leader().and_then(Player::info).map_or(30.0, |info| info.frame_rate);
        self.scene_time = transport.seek_to.unwrap_or(self.scene_time)
            + f64::from(transport.step_frames) / frame_rate;
        for SourcePlayer { player, .. } in &mut self.sources {
            if let Some(time) = transport.seek_to {
                // A shorter video has looped by then.
                let shorter = player.duration().filter(|&it| Some(it) != transport.duration);
                player.seek(shorter.map_or(time, |length| time % length));
            }
            if transport.step_frames != 0 {
                player.step(transport.step_frames);
            }
        }
        self.configure_players(has_playlist);
    }

    /// Brings every player into line, those that are still opening too.
    pub fn configure_players(&mut self, has_playlist: bool) {
        let main_loops = self.looping == Loop::One || (self.looping == Loop::All && !has_playlist);
        for (index, source) in self.sources.iter_mut().enumerate() {
            let successor = source.successor.as_mut().map(|(_, player)| player);
            for player in [&mut source.player].into_iter().chain(successor) {
                if player.is_paused() != self.paused {
                    player.set_paused(self.paused);
                }
                if player.is_looping() != (main_loops || index > 0) {
                    player.set_looping(main_loops || index > 0);
                }
                if player.speed() != self.speed {
                    player.set_speed(self.speed);
                }
                player.set_volume(self.volume);
                player.set_muted(self.muted);
            }
        }
    }
}
