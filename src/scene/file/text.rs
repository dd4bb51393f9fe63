//! From the bytes that an editor saved to text that a TOML parser takes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The keys whose values may be paths, or the ends of such keys.
const PATH_KEYS: [&str; 7] = ["path", "right", "depth", "scene", "model", "texture", "clouds"];

/// The text, or the line at which it stops being UTF-8 or UTF-16.
pub fn decode(bytes: &[u8]) -> Result<String, usize> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [_, 0, ..] => (UTF_16LE, 0),
        [0, _, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let lines = text.split_inclusive('\n').enumerate();
    lines.map(|(index, line)| tidied(&with_paths_escaped(line)).ok_or(index + 1)).collect()
}

/// Makes plain the no-break spaces that copying from a web page leaves between words. `None` if
/// the line is garbled, other than in its comment, where a legacy code page does no harm.
fn tidied(line: &str) -> Option<String> {
    let (mut quote, mut is_escaped, mut is_comment) = (None, false, false);
    let tidy = |character| {
        match (character, quote) {
            _ if is_comment || std::mem::take(&mut is_escaped) => {}
            ('\u{fffd}', _) => return None,
            ('\u{a0}', None) => return Some(' '),
            ('#', None) => is_comment = true,
            ('"' | '\'', None) => quote = Some(character),
            ('\\', Some('"')) => is_escaped = true,
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
        Some(character)
    };
    line.chars().map(tidy).collect()
}

/// Doubles the backslashes in `path = "films\new.mp4"`, where TOML would see a line break.
fn with_paths_escaped(line: &str) -> String {
    let pieces: Vec<&str> = line.split('"').collect();
    let escaped = pieces.iter().enumerate().map(|(index, &piece)| {
        let key =
            index.checked_sub(1).and_then(|before| pieces[before].trim_end().strip_suffix('='));
        let is_path =
            key.is_some_and(|key| PATH_KEYS.iter().any(|end| key.trim_end().ends_with(end)));
        if is_path && has_bare_backslash(piece) { piece.replace('\\', r"\\") } else { piece.into() }
    });
    escaped.collect::<Vec<String>>().join("\"")
}

/// Whether a backslash starts anything but the escapes that a file's name could need.
fn has_bare_backslash(string: &str) -> bool {
    let is_code = |rest: &str, letter: char, digits: usize| {
        let code = rest.strip_prefix(letter).and_then(|code| code.get(..digits));
        code.is_some_and(|code| code.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    let string = string.replace(r"\\", "/");
    // An empty rest is an escaped quote.
    let mut rests = string.split('\\').skip(1);
    rests.any(|rest| !(rest.is_empty() || is_code(rest, 'u', 4) || is_code(rest, 'U', 8)))
}
