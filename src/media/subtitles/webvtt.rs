//! WebVTT in the forms that FFmpeg does not read.

use ffmpeg_next::Stream;
use ffmpeg_next::codec::{Id, Parameters};

use crate::media::raw::{CodecId, extra_data};

pub const SIGNATURE: &str = "WEBVTT";
/// The words that start a paragraph which is not meant to show.
const NOT_SHOWN: [&str; 4] = [SIGNATURE, "NOTE", "STYLE", "REGION"];

/// A copy of a subtitle track's parameters, which names WebVTT where FFmpeg does not.
///
/// FFmpeg knows WebM's form of it, but not Matroska's `S_TEXT/WEBVTT`, which mkvmerge writes. Such
/// a track keeps the head of its file. The stream itself must stay unnamed, or its demuxer would
/// take the packets for WebM's.
pub fn named_parameters(stream: &Stream) -> Parameters {
    let mut parameters = stream.parameters().clone();
    let head = String::from_utf8_lossy(extra_data(&parameters));
    let is_webvtt = head.trim_start_matches('\u{feff}').starts_with(SIGNATURE);
    if is_webvtt && CodecId::of(&parameters).is(Id::None) {
        // SAFETY: the parameters are alive, and nothing else has them.
        unsafe { (*parameters.as_mut_ptr()).codec_id = Id::WEBVTT.into() };
    }
    parameters
}

/// A file of the cues alone, and the number of the first line of any paragraph that was lost.
/// FFmpeg's demuxer silently stops at the first paragraph that it does not know.
pub fn cues_alone(text: &str) -> (String, Option<usize>) {
    let (mut kept, mut stray_line) = (format!("{SIGNATURE}\n"), None);
    let lines: Vec<_> = (1..).zip(text.lines()).collect();
    for paragraph in lines.split(|(_, line)| line.is_empty()) {
        let mut is_cue = false;
        for (_, line) in paragraph {
            if let Some(timing) = timing(line) {
                kept.extend(["\n", &timing, "\n"]);
                is_cue = true;
            } else if is_cue {
                kept.extend([line, "\n"]);
            }
        }
        if let Some(&(number, line)) = paragraph.iter().find(|(_, line)| !line.trim().is_empty())
            && !is_cue
            && !NOT_SHOWN.iter().any(|word| line.starts_with(word))
        {
            stray_line.get_or_insert(number);
        }
    }
    (kept, stray_line)
}

/// A line of times as FFmpeg takes it. Files made from SRT often keep its decimal commas.
fn timing(line: &str) -> Option<String> {
    let (start, rest) = line.split_once("-->")?;
    let times = [start.trim(), rest.split_whitespace().next()?];
    let [start, end] = times.map(|time| time.replace(',', "."));
    (is_timestamp(&start) && is_timestamp(&end)).then(|| format!("{start} --> {end}"))
}

/// Such as `01:02.500`, with or without hours.
pub fn is_timestamp(text: &str) -> bool {
    let separators: String = text.matches(|letter: char| !letter.is_ascii_digit()).collect();
    matches!(&*separators, ":." | "::.") && text.split([':', '.']).all(|field| !field.is_empty())
}
