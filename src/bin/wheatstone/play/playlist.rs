//! The inputs to play in turn, and the place among them.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::hud::folder;
use crate::input::InputArgs;
use crate::options::WrongUsage;

/// One input, be it a pair or the scene's own, is a playlist of one.
#[derive(Clone)]
pub struct Playlist {
    /// The options that all items share, or the only item.
    options: InputArgs,
    items: Arc<[PathBuf]>,
    index: usize,
    /// Which way the last step went, and so which way a bad file is passed.
    is_backward: bool,
    failures_in_a_row: usize,
}

impl Playlist {
    /// `more` follows the inputs in `options`. Just two files are two eyes, unless `is_list`.
    pub fn new(mut options: InputArgs, more: &[PathBuf], is_list: bool) -> Result<Self> {
        let named: Vec<_> = options.input.iter().chain(&options.right).chain(more).collect();
        let mut items = Vec::new();
        if is_list || named.len() > 2 || named.iter().any(|path| path.is_dir()) {
            for &path in &named {
                items.extend(folder::playable(path)?);
            }
            if let Some(folder) = named.first() {
                ensure!(!items.is_empty(), "there are no videos or photos in {folder:?}");
            }
            let one_map = "--depth is for one input, and cannot go with a playlist";
            ensure!(items.len() < 2 || options.depth.is_none(), WrongUsage(one_map.into()));
            options.right = None;
        }
        Ok(Self {
            options,
            items: items.into(),
            index: 0,
            is_backward: false,
            failures_in_a_row: 0,
        })
    }

    /// Files that were dropped together, of which two are a pair: "left" sorts before "right".
    pub fn of_dropped(mut paths: Vec<PathBuf>, is_list: bool) -> Result<Self> {
        paths.sort_by(|a, b| folder::natural_order(a, b));
        let (mut paths, mut options) = (paths.into_iter(), InputArgs::default());
        (options.input, options.right) = (paths.next(), paths.next());
        Self::new(options, paths.as_slice(), is_list)
    }

    pub fn current(&self) -> InputArgs {
        let mut args = self.options.clone();
        args.input = self.items.get(self.index).cloned().or(args.input);
        args
    }

    /// The current item's place, from 1, and how many there are.
    pub fn position(&self) -> (usize, usize) {
        (self.index + 1, self.items.len().max(1))
    }

    pub fn has_several(&self) -> bool {
        self.items.len() > 1
    }

    /// The playlist so many items on, or `None` past an end that does not wrap round.
    pub fn skipped(&self, items: i32, wraps: bool) -> Option<Self> {
        let (place, count) = (self.index as i64 + i64::from(items), self.position().1 as i64);
        let index = place.rem_euclid(count);
        let next = Self { index: index as usize, is_backward: items < 0, ..self.clone() };
        (self.has_several() && (wraps || index == place)).then_some(next)
    }

    /// Passes over an item that cannot be played. `None` once there is nothing left to try.
    pub fn after_failure(&self, wraps: bool) -> Option<Self> {
        let mut next = self.skipped(if self.is_backward { -1 } else { 1 }, wraps)?;
        next.failures_in_a_row += 1;
        (next.failures_in_a_row < self.items.len()).then_some(next)
    }

    pub fn mark_playing(&mut self) {
        (self.failures_in_a_row, self.is_backward) = (0, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(names: &str, is_list: bool) -> Playlist {
        Playlist::of_dropped(names.split(' ').map(PathBuf::from).collect(), is_list).unwrap()
    }

    fn names(playlist: Option<Playlist>) -> String {
        let args = playlist.map(|playlist| playlist.current()).unwrap_or_default();
        args.input.iter().chain(&args.right).map(|path| path.to_string_lossy()).collect()
    }

    #[test]
    fn two_files_are_a_pair_unless_they_are_a_list() {
        assert_eq!(names(Some(of("r l", false))), "lr");
        assert_eq!(names(of("r l", false).skipped(1, true)), "");
        assert_eq!(names(Some(of("r l", true))), "l");
        assert_eq!(names(of("a10 a9 a11", false).skipped(1, true)), "a10");
    }

    #[test]
    fn bad_files_are_passed_in_the_direction_of_travel_and_each_is_tried_once() {
        let playlist = of("a b c d", false);
        assert_eq!(names(playlist.skipped(-1, false)), "");
        let tried = |wraps, by| {
            let all =
                std::iter::successors(playlist.skipped(by, wraps), |it| it.after_failure(wraps));
            all.map(|playlist| names(Some(playlist))).collect::<String>()
        };
        assert_eq!([tried(true, -1), tried(true, 1), tried(false, 1)], ["dcba", "bcda", "bcd"]);
    }
}
