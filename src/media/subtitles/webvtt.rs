//! Takes out of a WebVTT file all that is not a cue. FFmpeg's demuxer silently stops at the first
//! paragraph that it does not know.

pub const SIGNATURE: &str = "WEBVTT";
/// The words that start a paragraph which is not meant to show.
const NOT_SHOWN: [&str; 4] = [SIGNATURE, "NOTE", "STYLE", "REGION"];

/// A file of the cues alone, and the number of the first line of any paragraph that was lost.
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
