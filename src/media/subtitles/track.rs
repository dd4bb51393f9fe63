//! Which subtitles a video has, inside it and beside it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use ffmpeg_next::format::stream::Disposition;
use ffmpeg_next::{Stream, media};

use super::{charset, webvtt};
use crate::media::error::{Cause, printable};
use crate::media::input::{Place, Source};
use crate::media::language::{is_same_language, language_name};
use crate::media::raw::{self, CodecId};
use crate::media::read::Demuxer;
use crate::media::{Cancel, Error, Input};

/// The extensions of text files, each with the demuxer to try if the contents do not tell.
const TEXT_FILES: [(&str, &str); 7] = [
    ("srt", "srt"),
    ("ass", "ass"),
    ("ssa", "ass"),
    ("vtt", "webvtt"),
    ("smi", "sami"),
    ("sub", "microdvd"),
    ("txt", "srt"),
];
const MAX_TEXT_BYTES: u64 = 64 << 20;

/// A subtitle track that [`Subtitles`](super::Subtitles) can open.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SubtitleTrack {
    /// Its language, as the tag or the file's name spells it.
    pub language: Option<String>,
    /// Its title, or the name of its own file.
    pub title: Option<String>,
    /// FFmpeg's name for the codec, or the extension of its own file.
    pub format: String,
    /// Whether it is meant to show unasked: it is marked as default or forced, or has its own file.
    pub is_default: bool,
    /// Whether it holds only the lines that everyone needs, such as foreign speech.
    pub is_forced: bool,
    /// Whether it is apart from the video.
    pub has_own_file: bool,
    pub(super) source: Source,
    /// The video that a file of subtitles goes with.
    pub(super) video: Option<Source>,
    /// `None` is the file's first.
    stream: Option<usize>,
    encoding: Option<&'static Encoding>,
}

impl SubtitleTrack {
    /// The extensions that mark a file as subtitles.
    pub const EXTENSIONS: &[&str] = &["srt", "ass", "ssa", "vtt", "smi", "sup", "idx"];

    /// The tracks in a video, and then the files beside it that are named like `film.srt` or
    /// `film.en.srt`. The input is opened anew, so it must not be a pipe or a camera.
    ///
    /// # Errors
    /// If the video cannot be opened.
    pub fn list(input: &Input) -> Result<Vec<Self>, Error> {
        let mut tracks = Self::inside(&input.main).map_err(|it| Error::new(&input.main, it))?;
        if let Place::File(video) = &input.main.place {
            for (path, infix) in beside(video) {
                let parts = || infix.split('.');
                let own = Self {
                    language: parts().find(|part| language_name(part).is_some()).map(String::from),
                    is_forced: parts().any(|part| part.eq_ignore_ascii_case("forced")),
                    ..Self::file(path).with_video(input)
                };
                // A DVD's index lists every language of the disc.
                let listed = (own.format == "idx").then(|| Self::inside(&own.source).ok());
                match listed.flatten() {
                    Some(all) => tracks.extend(all.into_iter().map(|it| Self {
                        language: it.language.or(own.language.clone()),
                        stream: it.stream,
                        ..own.clone()
                    })),
                    None => tracks.push(own),
                }
            }
        }
        Ok(tracks)
    }

    /// The first track of a subtitle file, or of another video. Nothing is read yet.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let mut path = path.into();
        if extension(&path) == "sub" && path.with_extension("idx").is_file() {
            path.set_extension("idx");
        }
        Self {
            language: None,
            title: path.file_name().map(|name| name.to_string_lossy().into()),
            format: extension(&path),
            is_default: true,
            is_forced: false,
            has_own_file: true,
            source: Input::file(path).main,
            video: None,
            stream: None,
            encoding: None,
        }
    }

    /// Names the video that a file goes with, as [`Self::list`] does for those that it finds. The
    /// file's times then count from that video's start, which is its sound's if that comes first,
    /// and not from its first frame. The input is opened anew, so it must not be a pipe or a camera.
    #[must_use]
    pub fn with_video(self, input: &Input) -> Self {
        Self { video: Some(input.main.clone()), ..self }
    }

    /// Names a text file's encoding, such as `windows-1251`, in place of a guess.
    ///
    /// # Errors
    /// If the Encoding Standard has no such label.
    pub fn with_encoding(self, label: &str) -> Result<Self, Error> {
        let found = Encoding::for_label_no_replacement(label.as_bytes());
        let advice = "it is no text encoding; try one like utf-8, windows-1251 or shift_jis";
        Ok(Self { encoding: Some(found.ok_or_else(|| Error::new(label, advice))?), ..self })
    }

    /// Whether it is in a language, given by a code such as `de` or `ger`, or by its English name.
    pub fn is_in(&self, wanted: &str) -> bool {
        self.language.as_deref().is_some_and(|tag| is_same_language(tag, wanted))
    }

    /// Which of the subtitle `streams` of `source` it is, if any.
    pub(in crate::media) fn stream_in(&self, source: &Source, streams: &[usize]) -> Option<usize> {
        let is_inside = match (&self.source.place, &source.place) {
            (Place::File(own), Place::File(other)) => {
                own.canonicalize().is_ok_and(|own| Some(own) == other.canonicalize().ok())
            }
            (own, other) => own == other,
        };
        self.stream.or(streams.first().copied()).filter(|_| is_inside)
    }

    fn inside(source: &Source) -> Result<Vec<Self>, Cause> {
        let demuxer = Demuxer::open(source, &Cancel::new())?;
        let describe = |stream: Stream| {
            let (tags, marks) = (stream.metadata(), stream.disposition());
            Self {
                language: tags.get("language").filter(|&tag| tag != "und").map(String::from),
                title: tags.get("title").map(String::from),
                format: CodecId::of(&webvtt::named_parameters(&stream)).name().into(),
                is_default: marks.intersects(Disposition::DEFAULT | Disposition::FORCED),
                is_forced: marks.contains(Disposition::FORCED),
                has_own_file: false,
                source: source.clone(),
                video: None,
                stream: Some(stream.index()),
                encoding: None,
            }
        };
        Ok(demuxer.context.streams().filter(is_subtitles).map(describe).collect())
    }

    /// The open file, and the track's stream in it.
    pub(super) fn open(&self, stop: &Cancel) -> Result<(Demuxer, usize), Cause> {
        let text_format = TEXT_FILES.iter().find(|(extension, _)| *extension == self.format);
        let demuxer = match (&self.source.place, text_format, self.stream) {
            (Place::File(path), Some((_, format)), None) => self.open_text(path, format, stop)?,
            _ => Demuxer::open(&self.source, stop)?,
        };
        let first = demuxer.context.streams().find(is_subtitles).map(|stream| stream.index());
        let stream = self.stream.or(first).ok_or("it holds no subtitles")?;
        Ok((demuxer, stream))
    }

    fn open_text(&self, path: &Path, format: &str, stop: &Cancel) -> Result<Demuxer, Cause> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_TEXT_BYTES {
            return Err(format!("it is past the limit of {} MiB", MAX_TEXT_BYTES >> 20).into());
        }
        let (mut text, guess) = charset::decode(&bytes, self.encoding);
        let (name, advice) = (printable(&self.source.to_string()), "--subtitle-encoding");
        if let Some(guess) = guess {
            log::warn!(
                "{name}: it is not Unicode, and looks like {guess}; {advice} overrides that"
            );
        } else if let Some(line) = text.lines().position(|line| line.contains('\u{fffd}')) {
            log::warn!("{name}: line {} has a garbled letter; {advice} may help", line + 1);
        }
        if text.trim_start().starts_with(webvtt::SIGNATURE) {
            let stray_line;
            (text, stray_line) = webvtt::cues_alone(&text);
            if let Some(line) = stray_line {
                log::warn!("{name}: text with no valid times is left out, first on line {line}");
            }
        }
        let input = Input::bytes(path, text.trim_start().as_bytes().to_vec());
        let probed = Demuxer::open(&input.main, stop).ok();
        match probed.filter(|found| found.context.streams().any(|it| is_subtitles(&it))) {
            Some(demuxer) => Ok(demuxer),
            None => Demuxer::open(&input.with_format(format).main, stop)
                .map_err(|_| "it holds no subtitles that can be read".into()),
        }
    }
}

/// A short description, safe for a terminal: `English, Commentary (subrip)`.
impl fmt::Display for SubtitleTrack {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let language = self.language.as_deref().map(|tag| language_name(tag).unwrap_or(tag));
        let parts = [language, self.title.as_deref(), self.is_forced.then_some("forced")];
        let name = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let name = if name.is_empty() { "untitled" } else { &name };
        formatter.pad(&printable(&format!("{name} ({})", self.format)))
    }
}

fn is_subtitles(stream: &Stream) -> bool {
    raw::is_medium(stream, media::Type::Subtitle)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The subtitle files that share a video's name, each with what its own name adds.
fn beside(video: &Path) -> Vec<(PathBuf, String)> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let entries = std::fs::read_dir(video.with_file_name(".")).into_iter().flatten().flatten();
    let mut found: Vec<_> = entries
        .map(|entry| video.with_file_name(entry.file_name()))
        .filter(|path| SubtitleTrack::EXTENSIONS.contains(&&*extension(path)) && path.is_file())
        .filter_map(|path| {
            let infix = stem(&path).strip_prefix(&stem(video))?.to_owned();
            (infix.is_empty() || infix.starts_with('.')).then_some((path, infix))
        })
        .collect();
    found.sort_by(|a, b| (&a.1, &a.0).cmp(&(&b.1, &b.0)));
    found
}
