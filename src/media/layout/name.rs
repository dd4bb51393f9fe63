//! The layouts that file names spell.

use std::path::Path;

use super::{Claim, Squeeze};
use crate::stereo::Layout;

/// What the name claims, and the word that claims it.
pub fn parse(path: &Path) -> Option<(Claim, String)> {
    let lower = |part: Option<&std::ffi::OsStr>| Some(part?.to_string_lossy().to_lowercase());
    let claim = |layout, squeeze, swapped| Claim { layout, squeeze, swapped };
    if let Some(extension @ ("jps" | "pns")) = lower(path.extension()).as_deref() {
        return Some((claim(Layout::Sbs, Squeeze::No, true), format!(".{extension}")));
    }
    let stem = lower(path.file_stem())?;
    let words: Vec<_> =
        stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let last = words.last().filter(|_| words.len() > 1);
    let suffix = last.and_then(|word| Some((suffix(word)?, (*word).to_owned())));
    let Some((mut claim, word)) = (0..words.len()).rev().find_map(|at| phrase(&words, at)) else {
        return suffix;
    };
    match suffix {
        // In "film.sbs.rl" the suffix adds the order.
        Some((end, _)) if end.layout == claim.layout => claim.swapped = end.swapped,
        Some((end, _)) if end.layout == Layout::Mono => return suffix,
        _ => {}
    }
    Some((claim, word))
}

/// Bino's suffixes, which count only as the last word.
fn suffix(word: &str) -> Option<Claim> {
    let (order, rest) = word.split_at_checked(2)?;
    let (layout, swapped) = match order {
        "lr" | "rl" => (Layout::Sbs, order == "rl"),
        "tb" | "ab" | "bt" | "ba" => (Layout::Tb, order.starts_with('b')),
        "2d" if rest.is_empty() => (Layout::Mono, false),
        _ => return None,
    };
    let squeeze = match rest {
        "" => Squeeze::Unlikely,
        "h" | "q" => Squeeze::Yes,
        _ => return None,
    };
    Some(Claim { layout, squeeze, swapped })
}

/// A layout spelled from word `at` on, such as "hsbs", "3dtab" or "half side by side".
fn phrase(words: &[&str], at: usize) -> Option<(Claim, String)> {
    const SIZES: [(&str, Squeeze); 5] = [
        ("", Squeeze::Unknown),
        ("half", Squeeze::Yes),
        ("h", Squeeze::Yes),
        ("full", Squeeze::No),
        ("f", Squeeze::No),
    ];
    let size_at = |at: Option<usize>| {
        let word = words.get(at?)?;
        let word = word.strip_prefix("3d").unwrap_or(word);
        SIZES[1..].iter().find(|(size, _)| *size == word).map(|(_, squeeze)| *squeeze)
    };
    let says_3d = words.iter().any(|word| word.starts_with("3d") || word.ends_with("3d"));
    (at + 1..=words.len().min(at + 3)).find_map(|end| {
        let joined = words[at..end].concat();
        let bare = joined.trim_start_matches("3d").trim_end_matches("3d");
        SIZES.iter().find_map(|&(size, mut squeeze)| {
            let core = bare.strip_prefix(size)?;
            if squeeze == Squeeze::Unknown {
                // After the layout, "full" is more likely the start of "Full HD".
                let after = size_at(Some(end)).filter(|_| words.get(end + 1) != Some(&"hd"));
                squeeze = size_at(at.checked_sub(1)).or(after).unwrap_or(squeeze);
            }
            let is_marked = says_3d || squeeze != Squeeze::Unknown;
            let layout = match core {
                // Not "fou", which is French.
                "ou" if size == "f" && !says_3d => return None,
                "sbs" | "sidebyside" => Layout::Sbs,
                "tab" | "ou" | "overunder" | "topbottom" | "topandbottom" => Layout::Tb,
                "tb" if is_marked => Layout::Tb,
                "rgbd" => Layout::ColorDepth,
                _ => return None,
            };
            if layout == Layout::ColorDepth && squeeze == Squeeze::Unknown {
                squeeze = Squeeze::Unlikely;
            }
            Some((Claim { layout, squeeze, swapped: false }, words[at..end].join(" ")))
        })
    })
}
