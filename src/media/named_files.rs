//! The local files that FFmpeg reads on behalf of a source: those behind an address, in a
//! playlist, in a filter graph or in a numbered sequence. It errs towards naming too many.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::input::{Place, Source};

/// How much of a playlist is searched.
const MAX_PLAYLIST_BYTES: u64 = 16 << 20;
/// How a concat script, an HLS playlist and a DASH manifest start.
const PLAYLIST_STARTS: [&str; 4] = ["ffconcat", "#EXTM3U", "<?xml", "<MPD"];
const STANDARD_INPUT: &str = "/dev/stdin";

/// Each existing file once, by its canonical path.
pub fn read_for(source: &Source) -> BTreeSet<PathBuf> {
    let format = source.format.as_deref();
    let mut waiting = match (&source.place, format) {
        (Place::File(path), _) => vec![path.clone()],
        (Place::Memory(..), _) => Vec::new(),
        (Place::Address(graph), Some("lavfi")) => in_filter_graph(graph),
        (Place::Address(pattern), Some("image2")) => in_sequence(pattern.as_ref()),
        (Place::Address(address), _) => behind(address),
    };
    // A concat script needs no header if its format is given.
    let mut is_script = format == Some("concat");
    let mut found = BTreeSet::new();
    while let Some(path) = waiting.pop() {
        if path.canonicalize().is_ok_and(|canonical| found.insert(canonical)) {
            waiting.extend(in_playlist(&path, std::mem::take(&mut is_script)).unwrap_or_default());
        }
    }
    found
}

fn behind(address: &str) -> Vec<PathBuf> {
    match address.split_once(':') {
        Some(("async" | "cache" | "crypto", inner)) => behind(inner),
        Some(("concat", parts)) => parts.split('|').flat_map(behind).collect(),
        Some(("pipe" | "fd", "" | "0")) => vec![STANDARD_INPUT.into()],
        Some(("file", path)) => vec![path.into()],
        _ => vec![address.into()],
    }
}

fn in_playlist(path: &Path, is_script: bool) -> Option<Vec<PathBuf>> {
    // Reading a pipe, or on some systems any standard input, would take bytes from FFmpeg.
    let can_be_read_twice = path.is_file() && path != Path::new(STANDARD_INPUT);
    let mut file = can_be_read_twice.then(|| File::open(path))?.ok()?.take(16);
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).ok()?;
    if !is_script && !PLAYLIST_STARTS.iter().any(|start| bytes.starts_with(start.as_bytes())) {
        return None;
    }
    file.set_limit(MAX_PLAYLIST_BYTES);
    file.read_to_end(&mut bytes).ok()?;
    let (text, folder) = (String::from_utf8_lossy(&bytes), path.parent()?);
    let lines = text.lines().map(str::trim);
    let scripted = lines.filter_map(|line| Some(token(line.strip_prefix("file")?, " \t")));
    // The others give a name as a line, an attribute or an element.
    let plain = text.split(['\n', '"', '<', '>']).map(|part| part.trim().to_owned());
    let names: BTreeSet<_> = scripted.chain(plain).collect();
    let paths = names.iter().flat_map(|name| behind(name)).map(|name| folder.join(name));
    let with_segments = |path: PathBuf| in_template(&path).into_iter().chain([path]);
    Some(paths.flat_map(with_segments).filter(|path| path.is_file()).collect())
}

fn in_filter_graph(graph: &str) -> Vec<PathBuf> {
    // A filter's arguments are unquoted once as a whole, and once each.
    let arguments = graph.match_indices('=').map(|(at, _)| token(&graph[at + 1..], "[],;"));
    arguments.flat_map(|arguments| behind(&token(&arguments, ":"))).collect()
}

/// The files that fit a pattern like `a%03d.png` or `a*.png`.
fn in_sequence(pattern: &Path) -> Vec<PathBuf> {
    let name = pattern.file_name().unwrap_or_default().to_string_lossy();
    let numbered =
        name.split_once('%').and_then(|(start, rest)| Some((start, rest.split_once('d')?.1)));
    match (numbered, name.split_once('*')) {
        (Some(ends), _) => beside(pattern, ends, |middle| middle.parse::<u64>().is_ok()),
        (None, Some(ends)) => beside(pattern, ends, |_| true),
        (None, None) => vec![pattern.into()],
    }
}

/// The files that fit a DASH template like `a$Number$.webm`.
fn in_template(template: &Path) -> Vec<PathBuf> {
    let name = template.file_name().unwrap_or_default().to_string_lossy();
    let ends =
        name.split_once('$').and_then(|(start, rest)| Some((start, rest.rsplit_once('$')?.1)));
    ends.map_or(Vec::new(), |ends| beside(template, ends, |_| true))
}

/// The files beside `path` whose names have these ends, and a middle that `fits`.
fn beside(path: &Path, (start, end): (&str, &str), fits: fn(&str) -> bool) -> Vec<PathBuf> {
    let is_match = |name: &str| {
        name.strip_prefix(start).and_then(|rest| rest.strip_suffix(end)).is_some_and(fits)
    };
    let entries = fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    entries.filter(|it| is_match(&it.file_name().to_string_lossy())).map(|it| it.path()).collect()
}

/// The text up to the first of `ends`, by FFmpeg's rules for quotes and backslashes.
fn token(text: &str, ends: &str) -> String {
    let (mut letters, mut token) = (text.trim_start().chars(), String::new());
    while let Some(letter) = letters.next().filter(|letter| !ends.contains(*letter)) {
        match letter {
            '\\' => token.extend(letters.next()),
            '\'' => token.extend(letters.by_ref().take_while(|&quoted| quoted != '\'')),
            _ => token.push(letter),
        }
    }
    token
}
