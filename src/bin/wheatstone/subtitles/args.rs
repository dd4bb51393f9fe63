//! Which subtitles to show.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use wheatstone::media::{Info, Input, SubtitleTrack};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Subtitles")]
pub struct SubtitleArgs {
    /// A track by its number in `probe` or its language, or a file [default: in a window, a file
    /// beside the video or its default track; off for `render`, which burns them in]
    #[arg(long, value_name = "off|N|LANGUAGE|FILE")]
    subtitle: Option<PathBuf>,
    /// The encoding of a subtitle file that is not Unicode, such as windows-1251 [default: guessed]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    subtitle_encoding: Option<String>,
}

enum Choice {
    Default,
    Off,
    Number(usize),
    Language(String),
    File(PathBuf),
}

/// A video's tracks, and the index of the one to show.
pub struct Selection {
    pub tracks: Vec<SubtitleTrack>,
    pub chosen: Result<Option<usize>>,
}

impl SubtitleArgs {
    pub fn is_given(&self) -> bool {
        !matches!(self.choice(), Choice::Default | Choice::Off)
    }

    /// The subtitle file that was named.
    pub fn file(&self) -> Option<PathBuf> {
        if let Choice::File(path) = self.choice() { Some(path) } else { None }
    }

    pub fn set_file(&mut self, path: &Path) {
        self.subtitle = Some(path.into());
    }

    /// What still applies to the next video: a file belongs to the first alone.
    pub fn for_another_video(&self) -> Self {
        Self { subtitle: self.subtitle.clone().filter(|_| self.file().is_none()), ..self.clone() }
    }

    fn choice(&self) -> Choice {
        let Some(given) = &self.subtitle else { return Choice::Default };
        let text = given.to_str().unwrap_or(".");
        let is_word = text.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        match text.parse() {
            Ok(number) => Choice::Number(number),
            _ if text == "off" => Choice::Off,
            _ if is_word && !given.is_file() => Choice::Language(text.into()),
            _ => Choice::File(given.clone()),
        }
    }

    /// Lists the tracks and picks one. A `live` input cannot be opened again to look inside.
    pub fn select(&self, input: &Input, live: bool) -> Selection {
        let listed = if live { Ok(Vec::new()) } else { SubtitleTrack::list(input) };
        // A photo's decoder may know of files that the demuxer does not.
        let mut tracks = listed.inspect_err(|error| log::debug!("{error}")).unwrap_or_default();
        if let Some(file) = self.file().map(SubtitleTrack::file) {
            tracks.push(if live { file } else { file.with_video(input) });
        }
        if let Some(label) = &self.subtitle_encoding {
            tracks = tracks.into_iter().flat_map(|track| track.with_encoding(label)).collect();
        }
        Selection { chosen: self.pick(&tracks, input, live), tracks }
    }

    fn pick(&self, tracks: &[SubtitleTrack], input: &Input, live: bool) -> Result<Option<usize>> {
        let all = || 0..tracks.len();
        let (found, wanted) = match self.choice() {
            Choice::Off => return Ok(None),
            Choice::File(_) => return Ok(all().last()),
            // Someone who puts a file beside a video means to see it.
            Choice::Default => {
                let defaults = all().filter(|&index| tracks[index].is_default);
                return Ok(defaults.min_by_key(|&index| !tracks[index].has_own_file));
            }
            Choice::Number(number) => {
                (all().find(|index| index + 1 == number), format!("number {number}"))
            }
            Choice::Language(language) => {
                let spoken = all().filter(|&index| tracks[index].is_in(&language));
                (spoken.min_by_key(|&index| tracks[index].is_forced), format!("in {language:?}"))
            }
        };
        let listed: Vec<_> =
            all().map(|index| format!("{} {}", index + 1, tracks[index])).collect();
        match found {
            Some(_) => Ok(found),
            None if live => bail!("{input}: only a subtitle file can be shown with a live source"),
            None if tracks.is_empty() => bail!("{input}: it has no subtitles, inside or beside it"),
            None => bail!("{input}: it has no subtitles {wanted}, only: {}", listed.join("; ")),
        }
    }
}

/// Whether an input can be read a second time, as a pipe or a camera cannot.
pub fn can_reopen(input: &Input, info: &Info) -> bool {
    !(info.live || info.still && input.may_be_live())
}

fn encoding(label: &str) -> Result<String, wheatstone::media::Error> {
    SubtitleTrack::file("").with_encoding(label).map(|_| label.into())
}
