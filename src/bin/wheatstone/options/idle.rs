//! Warns of the flags that cannot act on what a command turns out to be doing.
//!
//! A command describes its [`Situation`] once its inputs are open, and [`RULES`] does the rest.

use std::collections::BTreeMap;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use wheatstone::frame::DepthKind;
use wheatstone::media::{Info, StillFormat};
use wheatstone::render::{Inspect, Output};
use wheatstone::scene::{Backdrop, Canvas, Scene, Source, Surface};
use wheatstone::stereo::{Layout, Mode};

/// Where a command's result goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Destination {
    Picture(StillFormat),
    Video,
    /// A video of pictures alone.
    Y4m,
    Window,
    Headset {
        has_window: bool,
    },
    /// What `probe` and `depth` find out about an input.
    Report,
    /// `bench --compare`.
    Comparison,
}

/// What is `None` is not known, or changes from input to input, and no flag is blamed for it.
pub struct Situation<'a> {
    pub destination: Destination,
    pub picture: Option<(Output, Inspect)>,
    pub scene: Option<&'a Scene>,
    /// The scene's videos, of which the main one is first.
    pub videos: Option<Vec<&'a Info>>,
    pub has_playlist: bool,
    pub has_subtitle_file: Option<bool>,
}

/// The flags, why they cannot act, and when that is so. `flag=value` is for that value alone.
type Rule = (&'static str, &'static str, fn(&Situation) -> bool);

/// A flag gets the reason of the first rule that holds for it.
const RULES: &[Rule] = &[
    ("codec crf preset duration frames fps audio", "the output is one picture", |it| {
        matches!(it.destination, Destination::Picture(_))
    }),
    (
        "jpeg-quality",
        "the output is not a JPEG",
        |it| !matches!(it.destination, Destination::Picture(format) if format.is_jpeg()),
    ),
    (
        "swap-output",
        "the output's format has its own order of the eyes",
        |it| matches!(it.destination, Destination::Picture(format) if format.is_pair()),
    ),
    ("audio no-metadata", "Y4M holds nothing but pictures", |it| {
        it.destination == Destination::Y4m
    }),
    ("audio", "no sound is played or written", |it| it.destination == Destination::Report),
    (
        "technique foveation preset size scale frames duration device msaa quality validate no-workaround",
        "comparing reports measures nothing",
        |it| it.destination == Destination::Comparison,
    ),
    (
        "mode glasses anaglyph swap-output quilt view-cone size fullscreen",
        "there is no spectator window",
        |it| it.destination == Destination::Headset { has_window: false },
    ),
    (
        "interaxial toe-in screen-width convergence=auto",
        "a headset has the viewer's own eyes",
        |it| matches!(it.destination, Destination::Headset { .. }),
    ),
    ("glasses anaglyph", "the mode is not anaglyph", |it| it.mode_is_not(Mode::Anaglyph)),
    ("quilt view-cone", "the mode is not quilt", |it| it.mode_is_not(Mode::Quilt)),
    ("offset occlusion wireframe", "the scene has no canvas", |it| {
        it.scene.is_some_and(|scene| scene.canvases.is_empty())
    }),
    (
        "layout projection swap-eyes depth depth-kind hwdec audio format input-option align depth-scale \
         depth-near depth-far white-is-far mute loop playlist no-metadata subtitle-encoding",
        "the scene shows no video",
        |it| it.videos.as_ref().is_some_and(Vec::is_empty),
    ),
    ("align", "the input has only one eye", |it| it.no_video(|info| info.stereo)),
    ("swap-eyes", "the input has only one eye", |it| {
        it.main_is(|info| !info.stereo && info.layout == Layout::Mono)
    }),
    (
        "depth-scale offset=auto occlusion=depth",
        "the input is flat, with one eye and no depth map",
        |it| it.is_flat() && !it.has_inner_scene(),
    ),
    ("offset=auto", "the input is spherical", |it| {
        it.no_video(|info| info.spherical.is_none()) && !it.has_inner_scene()
    }),
    ("depth-kind depth-near depth-far white-is-far", "the input has no depth map", |it| {
        it.no_video(|info| info.depth)
    }),
    ("white-is-far", "the depth map holds distances or disparities", |it| {
        it.no_video(|info| info.depth_kind == Some(DepthKind::Relative))
    }),
    ("look fov interaxial convergence occlusion", "the picture fills the view, alone", |it| {
        it.is_plain()
    }),
    ("screen-width", "nothing shown has depth", |it| it.is_plain() && it.is_flat()),
    ("fps", "the input has a frame rate of its own", |it| {
        it.videos.iter().flatten().any(|info| !info.still)
    }),
    ("start speed", "nothing moves", |it| it.no_video(|info| !info.still) && !it.scene_may_move()),
    ("start speed loop", "a live source keeps its own time", |it| {
        it.is_played() && it.no_video(|info| !info.live) && !it.scene_may_move()
    }),
    ("loop", "a photo has no end", |it| it.no_video(|info| !info.still)),
    ("audio mute", "the input has no sound", |it| it.no_video(|info| info.sound.is_some())),
    ("playlist slide-time", "there is only one item to play", |it| !it.has_playlist),
    ("subtitle-encoding", "no subtitle file is read", |it| it.has_subtitle_file == Some(false)),
];

/// These ask for what happens anyway wherever they cannot act.
const HARMLESS: [(&str, &str); 3] = [("frames", "1"), ("hwdec", "off"), ("start", "0")];

impl<'a> Situation<'a> {
    pub fn new(destination: Destination) -> Self {
        Self {
            destination,
            picture: None,
            scene: None,
            videos: None,
            has_playlist: false,
            has_subtitle_file: None,
        }
    }

    pub fn of_report(video: &'a Info) -> Self {
        Self { videos: Some(vec![video]), ..Self::new(Destination::Report) }
    }

    fn is_played(&self) -> bool {
        matches!(self.destination, Destination::Window | Destination::Headset { .. })
    }

    fn mode_is_not(&self, mode: Mode) -> bool {
        self.picture.is_some_and(|(output, _)| output.mode != mode)
    }

    fn no_video(&self, is: impl Fn(&Info) -> bool) -> bool {
        self.videos.as_ref().is_some_and(|all| !all.is_empty() && !all.iter().any(|info| is(info)))
    }

    fn main_is(&self, is: impl Fn(&Info) -> bool) -> bool {
        self.videos.iter().flatten().next().is_some_and(|info| is(info))
    }

    fn is_flat(&self) -> bool {
        self.no_video(|info| info.stereo || info.depth)
    }

    fn has_inner_scene(&self) -> bool {
        let mut sources = self.scene.iter().flat_map(|scene| scene.sources.values());
        sources.any(|source| matches!(source, Source::Scene(_)))
    }

    fn scene_may_move(&self) -> bool {
        self.has_inner_scene() || self.scene.is_some_and(|scene| !scene.objects.is_empty())
    }

    /// Whether the picture is the video's own, wherever the camera and the eyes are.
    fn is_plain(&self) -> bool {
        let (Some(scene), Some((output, inspect)), Some(_)) =
            (self.scene, self.picture, &self.videos)
        else {
            return false;
        };
        let fills_view = |canvas: &Canvas| {
            canvas.fit_view && !canvas.surround && canvas.surface == Surface::Textured
        };
        let scales_depth = |source: &Source| match source {
            Source::Video(video) => video.auto_depth_scale,
            _ => true,
        };
        // Each of these goes by the rig.
        let is_calibrated = scene.canvases.iter().any(|canvas| canvas.auto_offset)
            || scene.sources.values().any(scales_depth)
            || scene.screen_width.is_some();
        let is_seen_square_on = output.mode != Mode::Quilt
            && !scene.rig.toe_in
            && !matches!(self.destination, Destination::Headset { .. });
        matches!(&scene.canvases[..], [canvas] if fills_view(canvas))
            && scene.objects.is_empty()
            && matches!(scene.backdrop, Backdrop::Color(_))
            && inspect == Inspect::default()
            && is_seen_square_on
            && (!is_calibrated || self.is_flat())
    }
}

/// The long flags on the command line, each with its value.
#[derive(Clone, Default)]
pub struct Given(BTreeMap<String, String>);

impl Given {
    pub fn new(command: &Command, matches: &ArgMatches) -> Self {
        if let Some((name, inner)) = matches.subcommand() {
            return command
                .find_subcommand(name)
                .map_or_else(Self::default, |it| Self::new(it, inner));
        }
        let given = command.get_arguments().filter_map(|argument| {
            let (id, flag) = (argument.get_id().as_str(), argument.get_long()?);
            matches.value_source(id).filter(|&source| source == ValueSource::CommandLine)?;
            let value =
                matches.get_raw(id).and_then(Iterator::last).unwrap_or_default().to_string_lossy();
            (!HARMLESS.contains(&(flag, &value))).then(|| (flag.into(), value.into()))
        });
        Self(given.collect())
    }

    pub fn idle(&self, situation: &Situation) -> Idle {
        let mut idle = BTreeMap::new();
        for (flags, why, _) in RULES.iter().filter(|(_, _, holds)| holds(situation)) {
            for named in flags.split(' ') {
                let (flag, only) =
                    named.split_once('=').map_or((named, None), |(flag, only)| (flag, Some(only)));
                if self.0.get(flag).is_some_and(|value| only.is_none_or(|only| only == value)) {
                    idle.entry(flag).or_insert_with(|| {
                        format!("--{} has no effect: {why}", named.replace('=', " "))
                    });
                }
            }
        }
        Idle(idle)
    }

    /// Warns of each flag once, however often it is called.
    pub fn warn(&mut self, situation: &Situation) {
        let idle = self.idle(situation);
        self.0.retain(|flag, _| !idle.0.contains_key(flag.as_str()));
        idle.warn();
    }
}

/// The flags that cannot act, each with its warning.
pub struct Idle(BTreeMap<&'static str, String>);

impl Idle {
    /// Those that cannot act on either of two inputs.
    pub fn and(mut self, other: Self) -> Self {
        self.0.retain(|flag, _| other.0.contains_key(flag));
        self
    }

    pub fn warn(self) {
        self.0.values().for_each(|warning| log::warn!("{warning}"));
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_rule_names_real_flags() {
        let program = crate::cli::Cli::command();
        let arguments = program.get_subcommands().flat_map(Command::get_arguments);
        let real: Vec<_> = arguments.filter_map(|argument| argument.get_long()).collect();
        for named in RULES.iter().flat_map(|(flags, ..)| flags.split(' ')) {
            assert!(real.contains(&named.split('=').next().unwrap()), "{named:?}");
        }
    }
}
