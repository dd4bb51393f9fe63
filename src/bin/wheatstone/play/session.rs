//! All of playing that needs no window: files, playback, calibration, the keys and the HUD, moved
//! on to the moment at which a picture will be seen. A window or a headset draws the result.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use egui::Ui;
use wheatstone::calibration::UploadTarget;
use wheatstone::glam::{Quat, UVec2};
use wheatstone::render::{Foveation, FrameStats, OverlayMesh, Shot, Technique};
use wheatstone::stereo::Mode;

use super::args::PlayArgs;
use super::changes::{Appearance, is_same_overlay};
use super::playlist::Playlist;
use super::scene_files::{self, Watcher};
use super::sequencer::Sequencer;
use super::{camera, keys, subtitles};
use crate::hud::folder::Kind;
use crate::hud::{Action, Browser, Floating, Hud, Request, Subject, View};
use crate::options::{Given, Situation, conflict};
use crate::subtitles::SubtitleMenu;
use crate::world::World;

/// What a session is moved on with.
pub struct Tick {
    /// When the picture will be seen.
    pub display_time: Instant,
    /// An eye's width to its height.
    pub aspect: f32,
    /// What has happened since the last tick, fitted by [`Hud::fit`].
    pub input: egui::RawInput,
    /// What is wrong with whatever draws, for as long as it is.
    pub problem: Option<String>,
}

pub struct Session {
    pub args: PlayArgs,
    pub world: World,
    pub view: View,
    pub hud: Hud,
    pub sequencer: Sequencer,
    pub subtitles: SubtitleMenu,
    /// The flags that may yet turn out to have no effect.
    given: Option<Given>,
    watcher: Watcher,
    /// Files to open at the next tick.
    opened: Vec<PathBuf>,
    overlay: Vec<OverlayMesh>,
    /// How many of those, at the start, are subtitles, and the size of eye that they are for.
    subtitle_layout: (usize, UVec2),
    appearance: Appearance,
    /// Whether the picture, and the HUD over it, have changed since a frame was presented.
    picture_has_changed: bool,
    overlay_has_changed: bool,
    started: Instant,
    display_time: Option<Instant>,
    frames: u64,
    has_quit: bool,
}

impl Session {
    pub fn open(args: PlayArgs, given: Given) -> Result<Self> {
        args.picture.check_usage()?;
        let mut world = World::open(&args.scene)?;
        world.prepare_for(args.picture.output().mode, &args.scene);
        world.fit_film_to_quilt(&args.picture, &args.scene);
        let sequencer = Sequencer::open(&mut world, &args)?;
        let mut view = View::new(&args.picture, args.hud);
        view.help = keys::HELP.into();
        view.save_path = scene_files::unused_name();
        let main = sequencer.playback.main().map(|main| (main.name.as_str(), &main.input));
        Ok(Self {
            subtitles: SubtitleMenu::open(&args.subtitles, main)?,
            watcher: Watcher::new(world.file.dependencies()),
            given: Some(given),
            hud: Hud::new(),
            opened: Vec::new(),
            overlay: Vec::new(),
            subtitle_layout: (0, UVec2::ONE),
            appearance: Appearance::default(),
            picture_has_changed: true,
            overlay_has_changed: true,
            started: Instant::now(),
            display_time: None,
            frames: 0,
            has_quit: false,
            args,
            world,
            view,
            sequencer,
        })
    }

    /// Plays a file, or loads a scene. Those that come before one tick count as dropped together.
    pub fn open_file(&mut self, path: PathBuf) {
        self.opened.push(path);
    }

    pub fn quit(&mut self) {
        self.has_quit = true;
    }

    pub fn is_over(&self) -> bool {
        let PlayArgs { frames, duration, .. } = self.args;
        self.has_quit
            || frames.is_some_and(|most| self.frames >= most)
            || duration.is_some_and(|most| self.started.elapsed().as_secs_f64() >= most)
    }

    /// Uploads the frames that are due, and lays out the HUD. `point` handles the mouse or the
    /// controllers, and may give a cursor. Returns what is left for the caller to do.
    pub fn advance(
        &mut self,
        target: &mut impl UploadTarget,
        Tick { display_time, aspect, input, problem }: Tick,
        mut point: impl FnMut(&mut Ui, &mut Subject) -> Option<Floating>,
    ) -> Result<Vec<Request>> {
        // A prediction may be taken back, but time must not go back with it.
        let last = self.display_time.unwrap_or(display_time);
        let display_time = *self.display_time.insert(last.max(display_time));
        let seconds = (display_time - last).as_secs_f64();
        self.take_up_files(target);
        let Self { world, view, sequencer, .. } = self;
        self.picture_has_changed |=
            sequencer.update(world, target, view, aspect, (display_time, seconds))?;
        if world.follow_projection(&self.args.scene, sequencer.is_spherical())? {
            self.picture_has_changed = true;
            view.selection.clear();
            if world.is_surrounded() && !view.is_in_headset {
                view.notify("drag to look around; the wheel zooms");
            }
        }
        let time = sequencer.playback.scene_time();
        world.calibrate(aspect, time, seconds as f32);

        view.problem = problem.or(self.watcher.error.clone()).or(sequencer.playback.problem());
        // A key can change anything, so none of its effects has to be known here.
        self.picture_has_changed |=
            input.events.iter().any(|it| matches!(it, egui::Event::Key { .. }));
        let mut transport = sequencer.transport(display_time);
        subtitles::offer(&mut self.subtitles, sequencer.playback.main(), &mut transport, view);
        let eye_size = subtitles::eye_size(&input, aspect);
        let mut subject = Subject { world, view, transport: &mut transport, aspect, time };
        let hud = self.hud.run(input, &mut subject, |ui, subject| {
            if !ui.ctx().egui_wants_keyboard_input() && subject.view.browser.is_none() {
                keys::handle(ui.ctx(), subject);
                camera::fly(ui.ctx(), &mut subject.world.scene, seconds as f32);
            }
            point(ui, subject)
        });
        sequencer.apply(&transport, view);
        if !view.is_in_headset {
            sequencer.playback.listen_from(Quat::from_mat3(&world.scene.camera.axes()), world);
        }
        self.subtitles.choose(transport.subtitle_track.checked_sub(1));
        let main = sequencer.playback.main();
        let mut overlay = subtitles::meshes(&mut self.subtitles, main, world, eye_size);
        self.subtitle_layout = (overlay.len(), eye_size);
        overlay.extend(hud);
        let requests = self.carry_out_actions();
        self.warn_of_idle_flags();

        let time = self.sequencer.playback.scene_time();
        let appearance = Appearance::of(&mut self.world.scene, &self.view, aspect, time);
        self.picture_has_changed |= appearance != self.appearance;
        self.overlay_has_changed |= !is_same_overlay(&overlay, &self.overlay);
        (self.appearance, self.overlay) = (appearance, overlay);
        Ok(requests)
    }

    /// The scene as of the last tick, without the HUD.
    pub fn shot(&self) -> Shot<'_> {
        let shot = Shot::new(&self.world.scene).at(self.sequencer.playback.scene_time());
        shot.technique(self.view.technique)
            .foveation(self.view.foveation)
            .inspect(self.view.inspect)
    }

    /// For a caller that has changed the scene since the last tick.
    #[cfg(feature = "xr")]
    pub fn place_subtitles_again(&mut self) {
        let (main, (count, eye_size)) = (self.sequencer.playback.main(), self.subtitle_layout);
        let meshes = subtitles::meshes(&mut self.subtitles, main, &mut self.world, eye_size);
        self.subtitle_layout.0 = meshes.len();
        self.overlay.splice(..count, meshes);
    }

    pub fn overlay(&self) -> &[OverlayMesh] {
        &self.overlay
    }

    /// Whether each refresh of the display needs a frame of its own.
    pub fn is_animated(&self) -> bool {
        (self.appearance.follows_time() && !self.sequencer.playback.paused)
            || self.view.output.mode == Mode::Alternate
            || self.view.timings_are_open
            || self.args.frames.is_some()
    }

    /// Whether a frame would differ from the last one presented.
    pub fn has_changed(&self) -> bool {
        self.picture_has_changed || self.overlay_has_changed
    }

    /// Counts a frame, which came `interval` after the one before.
    pub fn presented(&mut self, stats: Option<&FrameStats>, interval: Duration) {
        self.frames += u64::from(!self.sequencer.playback.awaits_a_file());
        // Timing a frame that only shows new timings would call for another, without end.
        if let Some(stats) = stats.filter(|_| self.picture_has_changed || self.is_animated()) {
            self.view.timings.add(self.view.technique, stats, interval);
        }
        (self.picture_has_changed, self.overlay_has_changed) = (false, false);
    }

    pub fn title(&self) -> String {
        let name = self.sequencer.title().map_or(String::new(), |name| name + ", ");
        format!("Wheatstone: {name}{}, {}", self.view.output.mode, self.view.technique)
    }

    /// A stream and the subtitles take a while to open, so it may be some ticks until all is known.
    fn warn_of_idle_flags(&mut self) {
        let Some(given) = &mut self.given else { return };
        let has_playlist = self.sequencer.has_playlist();
        let infos = self.sequencer.playback.infos().filter(|_| !has_playlist);
        let situation = Situation {
            destination: self.args.destination(),
            picture: Some((self.args.picture.output(), self.args.picture.inspect)),
            scene: Some(&self.world.scene),
            videos: infos.as_ref().map(|all| all.iter().map(AsRef::as_ref).collect()),
            has_playlist,
            has_subtitle_file: self.subtitles.has_file().filter(|_| !has_playlist),
        };
        given.warn(&situation);
        if has_playlist || (infos.is_some() && situation.has_subtitle_file.is_some()) {
            self.given = None;
        }
    }

    fn carry_out_actions(&mut self) -> Vec<Request> {
        let (view, mut requests) = (&mut self.view, Vec::new());
        for action in std::mem::take(&mut view.actions) {
            match action {
                Action::Open(path) => self.opened.push(path),
                Action::Browse => {
                    view.browser = Some(Browser::at(self.sequencer.path().as_deref()))
                }
                Action::SaveScene => scene_files::save(&self.world, view),
                Action::SwapEyes => self.sequencer.swap_eyes(&mut self.world),
                Action::Request(request) => requests.push(request),
            }
        }
        if view.technique.is_msvr() && self.world.scene.rig.toe_in {
            view.technique = Technique::Multiview;
            view.notify("MSVR cannot toe in, so this is multiview");
        }
        let mode = if view.is_in_headset { Mode::default() } else { view.output.mode };
        if let Some(why) = conflict(mode, view.technique, view.foveation) {
            match view.technique.is_msvr() {
                true => view.technique = Technique::Multiview,
                false => view.foveation = Foveation::Off,
            }
            view.notify(why);
        }
        self.world.prepare_for(mode, &self.args.scene);
        requests
    }

    /// Plays what was opened, and reloads a scene that was saved.
    fn take_up_files(&mut self, target: &mut impl UploadTarget) {
        let is_scene = |path: &PathBuf| Kind::of_file(path) == Some(Kind::Scene);
        let (scenes, videos): (Vec<_>, Vec<_>) = self.opened.drain(..).partition(is_scene);
        let (subtitles, videos): (Vec<_>, Vec<_>) =
            videos.into_iter().partition(|path| SubtitleMenu::accepts(path));
        subtitles.iter().for_each(|path| self.subtitles.add_file(path, !videos.is_empty()));
        if !videos.is_empty() {
            match Playlist::of_dropped(videos, self.args.playlist) {
                Ok(playlist) => self.sequencer.replace_playlist(playlist),
                Err(error) => self.view.warn(&error),
            }
        }
        if scenes.is_empty() && !self.watcher.has_changed() {
            return;
        }
        let mut args = self.args.scene.clone();
        args.scene = scenes.last().unwrap_or(&args.scene).clone();
        if self.watcher.reload(&mut self.world, &args) {
            (self.args.scene, self.picture_has_changed) = (args, true);
            self.view.selection.clear();
            self.view.notify("the scene was loaded");
            self.sequencer.enter_scene(&mut self.world, target);
        }
    }
}
