//! What the main video source plays: going from item to item, and past those that are bad.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Error, Result};
use wheatstone::calibration::UploadTarget;
use wheatstone::media::Status;

use super::args::PlayArgs;
use super::playback::Playback;
use super::playlist::Playlist;
use crate::hud::folder::short_name;
use crate::hud::{Loop, Transport, View};
use crate::input::find_sound_track;
use crate::world::World;

pub struct Sequencer {
    pub playback: Playback,
    playlist: Playlist,
    /// What `playlist` becomes once its item has a picture. Until then the last item stays.
    pending: Option<Playlist>,
    /// Whether the players have yet to be given `pending`.
    must_open: bool,
    /// The sound track that each item should have, and whether the current one has been told.
    audio: Option<String>,
    has_set_audio: bool,
    /// Whether the viewer has exchanged the eyes, which holds for one item.
    is_swapped: bool,
    slide_seconds: f64,
    /// The seconds for which the current item has shown, less pauses.
    item_seconds: f64,
    /// Until every file has shown a picture, a failure ends the program.
    is_starting: bool,
}

impl Sequencer {
    /// Opens the first item that can be played.
    pub fn open(world: &mut World, args: &PlayArgs) -> Result<Self> {
        let mut playlist = Playlist::new(args.input.clone(), &args.more, args.playlist)?;
        let playback = loop {
            match Playback::open(world.inputs(&playlist.current()), args) {
                Ok(playback) => break playback,
                Err(error) if playlist.has_several() => log::warn!("{error:#}"),
                Err(error) => return Err(error),
            }
            playlist =
                playlist.after_failure(false).context("nothing in the playlist can be played")?;
        };
        playlist.mark_playing();
        let mut sequencer = Self {
            playback,
            playlist,
            pending: None,
            must_open: false,
            audio: args.input.audio.clone(),
            has_set_audio: false,
            is_swapped: false,
            slide_seconds: args.slide_time,
            item_seconds: 0.0,
            is_starting: true,
        };
        sequencer.playback.configure_players(sequencer.playlist.has_several());
        match sequencer.set_audio() {
            Err(error) if sequencer.playlist.has_several() => log::warn!("{error:#}"),
            result => result?,
        }
        Ok(sequencer)
    }

    /// The current item's file, unless it is the scene's own.
    pub fn path(&self) -> Option<PathBuf> {
        self.playlist.current().input
    }

    pub fn title(&self) -> Option<String> {
        // Unlike the path, this holds no password.
        let name = self.playback.main()?.input.to_string();
        Some(if name.contains("://") { name } else { short_name(Path::new(&name)) })
    }

    pub fn has_playlist(&self) -> bool {
        self.playlist.has_several()
    }

    pub fn is_spherical(&self) -> bool {
        self.playback.main().and_then(|main| main.player.info()?.spherical).is_some()
    }

    /// Whether somebody may be watching without touching anything.
    pub fn is_being_watched(&self) -> bool {
        self.playback.is_moving() || (self.playlist.has_several() && !self.playback.paused)
    }

    /// Plays what the viewer has opened. If it is bad, what plays now goes on.
    pub fn replace_playlist(&mut self, playlist: Playlist) {
        (self.is_starting, self.playback.paused) = (false, false);
        self.play(playlist);
    }

    fn play(&mut self, playlist: Playlist) {
        (self.pending, self.must_open) = (Some(playlist), true);
    }

    pub fn swap_eyes(&mut self, world: &mut World) {
        if let Some(main) = self.playback.main_mut() {
            world.swap_eyes(&main.name);
            main.show_again();
            self.is_swapped ^= true;
        }
    }

    /// Gives the players the inputs that a scene calls for, which has just been loaded.
    pub fn enter_scene(&mut self, world: &mut World, target: &mut impl UploadTarget) {
        self.is_swapped = false;
        self.reopen(world, target);
    }

    fn reopen(&mut self, world: &mut World, target: &mut impl UploadTarget) {
        if self.is_swapped {
            self.swap_eyes(world);
        }
        let playlist = self.pending.as_ref().unwrap_or(&self.playlist);
        let inputs = world.inputs(&playlist.current());
        self.playback.switch_to(inputs, self.pending.is_some(), world, target);
        self.playback.configure_players(playlist.has_several());
        self.must_open = false;
        // A source that is new to the scene has no earlier item to take over from.
        let is_new = self.playback.main().is_none_or(|main| main.successor.is_none());
        if is_new && self.pending.is_some() {
            self.begin_item();
        }
    }

    /// Moves on by `seconds` to `display_time`, and returns whether anything was uploaded.
    pub fn update(
        &mut self,
        world: &mut World,
        target: &mut impl UploadTarget,
        view: &mut View,
        aspect: f32,
        (display_time, seconds): (Instant, f64),
    ) -> Result<bool> {
        if self.must_open {
            self.reopen(world, target);
        }
        let mut has_uploaded = false;
        let updates = self.playback.update(world, target, aspect, display_time, seconds);
        for (index, update) in updates.into_iter().enumerate() {
            match update {
                Ok(update) => {
                    has_uploaded |= update.has_uploaded;
                    if index == 0 && update.has_switched {
                        self.begin_item();
                    }
                }
                Err(error) if index == 0 => self.pass_over(error, view)?,
                Err(error) if self.is_starting => return Err(error),
                Err(error) => view.warn(&error),
            }
        }
        self.is_starting &= self.playback.main().is_some_and(|main| !main.has_shown);
        self.set_audio().unwrap_or_else(|error| view.warn(&error));
        if !self.playback.paused && self.pending.is_none() && self.has_finished(seconds) {
            match self.playlist.skipped(1, self.playback.looping == Loop::All) {
                Some(next) => self.play(next),
                None => self.stop(),
            }
        }
        Ok(has_uploaded)
    }

    fn begin_item(&mut self) {
        if let Some(playlist) = self.pending.take() {
            self.playlist = playlist;
            self.playlist.mark_playing();
            self.item_seconds = 0.0;
        }
        self.has_set_audio = false;
    }

    fn has_finished(&mut self, seconds: f64) -> bool {
        let Some(main) = self.playback.main().filter(|main| main.has_shown) else { return false };
        self.item_seconds += seconds * self.playback.speed;
        let is_slide = self.playlist.has_several()
            && self.playback.looping != Loop::One
            && main.player.info().is_some_and(|info| info.still);
        main.player.status() == Status::Ended
            || (is_slide && self.item_seconds >= self.slide_seconds)
    }

    fn stop(&mut self) {
        (self.playback.paused, self.item_seconds) = (true, 0.0);
        self.playback.configure_players(self.playlist.has_several());
    }

    fn pass_over(&mut self, error: Error, view: &mut View) -> Result<()> {
        let failed = self.pending.take().unwrap_or_else(|| self.playlist.clone());
        match failed.after_failure(self.playback.looping != Loop::Off) {
            Some(next) => self.play(next),
            None if self.is_starting => return Err(error),
            // Or the same files would be tried again at once.
            None if self.has_finished(0.0) => self.stop(),
            None => {}
        }
        view.warn(&error);
        Ok(())
    }

    /// Chooses the sound track, once for each item, as soon as its tracks are known.
    fn set_audio(&mut self) -> Result<()> {
        if let Some(wanted) = self.audio.as_ref().filter(|_| !self.has_set_audio)
            && let Some(main) = self.playback.main_mut()
            && let Some(info) = main.player.info()
        {
            self.has_set_audio = true;
            let is_demanded = self.playlist.current().audio.as_ref() == Some(wanted)
                && (info.sound.is_some() || !self.playlist.has_several());
            match find_sound_track(wanted, &main.input, &info) {
                Ok(track) => main.player.set_sound_track(track),
                Err(error) if is_demanded => return Err(error),
                Err(_) => {}
            }
        }
        Ok(())
    }

    pub fn transport(&self, display_time: Instant) -> Transport {
        let item = self.playlist.position();
        Transport { title: self.title(), item, ..self.playback.transport(display_time) }
    }

    /// Takes in what the keys and the HUD have changed.
    pub fn apply(&mut self, transport: &Transport, view: &mut View) {
        let playlist = self.pending.as_ref().unwrap_or(&self.playlist);
        self.playback.apply(transport, playlist.has_several());
        if transport.skip_items != 0 {
            match playlist.skipped(transport.skip_items, transport.looping != Loop::Off) {
                Some(next) => {
                    let ((place, count), path) = (next.position(), next.current().input);
                    let name = path.as_deref().map(short_name).unwrap_or_default();
                    view.notify(format!("{place} of {count}: {name}"));
                    self.play(next);
                }
                None if !playlist.has_several() => view.notify("there is no playlist"),
                None if transport.skip_items < 0 => view.notify("this is the first"),
                None => view.notify("this is the last"),
            }
        }
        if let Some(main) = self.playback.main_mut()
            && main.player.sound_track().is_some_and(|track| track != transport.sound_track)
        {
            main.player.set_sound_track(transport.sound_track);
            // The next episode should be in the same language.
            let info = main.player.info();
            let tracks = info.iter().flat_map(|info| &info.sound_tracks);
            self.audio = tracks.map(|it| it.language.clone()).nth(transport.sound_track).flatten();
            self.has_set_audio = true;
        }
    }
}
