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
    let names = scripted.chain(plain).flat_map(|name| behind(&name));
    Some(names.map(|name| folder.join(name)).filter(|path| path.is_file()).collect())
}

fn in_filter_graph(graph: &str) -> Vec<PathBuf> {
    // A filter's arguments are unquoted once as a whole, and once each.
    let arguments = graph.match_indices('=').map(|(at, _)| token(&graph[at + 1..], "[],;"));
    arguments.flat_map(|arguments| behind(&token(&arguments, ":"))).collect()
}

/// The files whose names differ from a pattern like `a%03d.png` or `a*.png` only at its wildcard.
fn in_sequence(pattern: &Path) -> Vec<PathBuf> {
    let name = pattern.file_name().unwrap_or_default().to_string_lossy();
    let wildcard = match name.split_once('%') {
        Some((start, rest)) => rest.split_once('d').map(|(_, end)| (start, end, true)),
        None => name.split_once('*').map(|(start, end)| (start, end, false)),
    };
    let Some((start, end, is_numbered)) = wildcard else { return vec![pattern.into()] };
    let fits = |name: &str| {
        let middle = name.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
        middle.is_some_and(|middle| !is_numbered || middle.parse::<u64>().is_ok())
    };
    let entries = fs::read_dir(pattern.with_file_name(".")).into_iter().flatten().flatten();
    entries.filter(|it| fits(&it.file_name().to_string_lossy())).map(|it| it.path()).collect()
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
