//! A window's subtitle tracks and the one that shows. Nothing here makes the window wait.

use std::path::Path;
use std::thread::{self, JoinHandle};

use anyhow::Result;
use wheatstone::media::{Input, SubtitleTrack};

use super::args::{Selection, SubtitleArgs};
use super::layer::SubtitleLayer;

/// The video that subtitles are for.
#[derive(Clone, PartialEq)]
struct Video {
    source: String,
    input: Input,
    live: bool,
}

struct Opened {
    tracks: Vec<SubtitleTrack>,
    shown: Result<Option<(usize, SubtitleLayer)>>,
}

impl Video {
    fn open(&self, Selection { tracks, chosen }: Selection) -> Opened {
        let open = |index: usize| {
            Ok((index, SubtitleLayer::open(&tracks[index], &self.source, &self.input, self.live)?))
        };
        Opened { shown: chosen.and_then(|chosen| chosen.map(open).transpose()), tracks }
    }
}

pub struct SubtitleMenu {
    args: SubtitleArgs,
    video: Option<Video>,
    tracks: Vec<SubtitleTrack>,
    chosen: Option<usize>,
    layer: Option<SubtitleLayer>,
    opening: Option<JoinHandle<Opened>>,
}

impl SubtitleMenu {
    /// Fails now, before there is a window, if what was asked for cannot be shown with `first`.
    pub fn open(args: &SubtitleArgs, first: Option<(&str, &Input)>) -> Result<Self> {
        let mut menu = Self::new(args.clone());
        if let Some((source, input)) = first.filter(|(_, it)| args.is_given() && !it.may_be_live())
        {
            let video = Video { source: source.into(), input: input.clone(), live: false };
            let Opened { tracks, shown } = video.open(args.select(input, false));
            (menu.chosen, menu.layer) = shown?.unzip();
            (menu.tracks, menu.video, menu.args) = (tracks, Some(video), args.for_another_video());
        }
        Ok(menu)
    }

    fn new(args: SubtitleArgs) -> Self {
        Self { args, video: None, tracks: Vec::new(), chosen: None, layer: None, opening: None }
    }

    /// Says which video plays. If it is another than before, its subtitles are looked for.
    pub fn follow(&mut self, source: &str, input: &Input, live: bool) {
        if self.video.as_ref().is_some_and(|video| video.source == source && video.input == *input)
        {
            return;
        }
        let video = Video { source: source.into(), input: input.clone(), live };
        let args = std::mem::take(&mut self.args);
        *self = Self { video: Some(video.clone()), ..Self::new(args.for_another_video()) };
        self.opening = Some(thread::spawn(move || video.open(args.select(&video.input, live))));
    }

    pub fn tracks(&self) -> &[SubtitleTrack] {
        &self.tracks
    }

    /// Whether any track is a file of its own, once they are listed.
    pub fn has_file(&self) -> Option<bool> {
        self.opening.is_none().then(|| self.tracks.iter().any(|track| track.has_own_file))
    }

    pub fn chosen(&self) -> Option<usize> {
        self.chosen
    }

    /// Shows a track, or none.
    pub fn choose(&mut self, index: Option<usize>) {
        let Some(video) = self.video.clone().filter(|_| index != self.chosen) else { return };
        let (tracks, chosen) = (self.tracks.clone(), index.filter(|&it| it < self.tracks.len()));
        (self.chosen, self.layer) = (chosen, None);
        self.opening =
            Some(thread::spawn(move || video.open(Selection { tracks, chosen: Ok(chosen) })));
    }

    /// Whether a file that was dropped on the window holds subtitles, going by its name.
    pub fn accepts(path: &Path) -> bool {
        let format = SubtitleTrack::file(path).format;
        SubtitleTrack::EXTENSIONS.contains(&&*format)
    }

    /// Shows a file over the video that plays, or over the next if it came together with one.
    pub fn add_file(&mut self, path: &Path, with_a_video: bool) {
        if with_a_video {
            self.args.set_file(path);
        } else {
            self.tracks.push(match &self.video {
                Some(video) if !video.live => SubtitleTrack::file(path).with_video(&video.input),
                _ => SubtitleTrack::file(path),
            });
            self.choose(Some(self.tracks.len() - 1));
        }
    }

    /// Takes in what has been opened meanwhile, and returns what to tell the viewer of it.
    pub fn poll(&mut self) -> Option<String> {
        let Opened { tracks, shown } = self.opening.take_if(|it| it.is_finished())?.join().ok()?;
        self.tracks = tracks;
        match shown {
            Ok(shown) => {
                (self.chosen, self.layer) = shown.unzip();
                self.chosen.map(|index| format!("subtitles: {}", self.tracks[index]))
            }
            // It stays the chosen one, so that the key moves on past it.
            Err(error) => {
                log::warn!("{error:#}");
                Some(format!("{error:#}"))
            }
        }
    }

    pub fn layer(&mut self) -> Option<&mut SubtitleLayer> {
        self.layer.as_mut()
    }
}
