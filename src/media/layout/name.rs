//! The layouts that file names spell.

use std::path::Path;

use super::{Claim, Squeeze};
use crate::stereo::{Glasses, Layout};

const SIZES: [(&str, Squeeze); 5] = [
    ("", Squeeze::Unknown),
    ("half", Squeeze::Yes),
    ("h", Squeeze::Yes),
    ("full", Squeeze::No),
    ("f", Squeeze::No),
];
/// No spelling has more words than "half top and bottom".
const LONGEST_PHRASE: usize = 4;

/// What a name claims.
#[derive(Clone, Debug)]
pub struct Named {
    pub claim: Claim,
    /// The words that claim it.
    pub words: String,
    /// Whether they could hardly mean anything else. "Tab", "ou" and "SBS" can.
    pub is_unmistakable: bool,
}

/// A file's name without its extension, in lower case.
pub struct Words(String);

impl Words {
    pub fn of(path: &Path) -> Self {
        Self(path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase())
    }

    pub fn has_spaces(&self) -> bool {
        self.0.contains(' ')
    }

    /// The words, and the character before each.
    pub fn split(&self) -> (Vec<&str>, Vec<char>) {
        let is_separator = |letter: char| !letter.is_alphanumeric();
        let before = std::iter::once(' ').chain(self.0.chars().filter(|&it| is_separator(it)));
        self.0.split(is_separator).zip(before).filter(|(word, _)| !word.is_empty()).unzip()
    }
}

/// What a file's name says of its layout, if anything.
pub fn from_name(path: &Path) -> Option<Named> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if matches!(extension.as_str(), "jps" | "pns") {
        let claim = Claim { layout: Layout::Sbs, squeeze: Squeeze::No, swapped: true };
        return Some(Named { claim, words: format!(".{extension}"), is_unmistakable: true });
    }
    let stem = Words::of(path);
    let (words, before) = stem.split();
    let mut all: Vec<_> = (0..words.len()).filter_map(|at| phrase(&words, at)).collect();
    all.extend(suffix(&words, before.last() == Some(&'-')));
    let is_sized = |named: &Named| matches!(named.claim.squeeze, Squeeze::Yes | Squeeze::No);
    let rank = |named: &&Named| {
        // A bare "anaglyph" gives way to words that name the glasses.
        let is_flat = named.claim.layout == Layout::Mono;
        (is_flat, named.is_unmistakable, is_sized(named), !named.words.contains("anaglyph"))
    };
    let mut best = all.iter().max_by_key(rank)?.clone();
    // In "film.hsbs.rl" and "sbs cross-eyed" other words add the order.
    let mut alike = all.iter().filter(|other| other.claim.layout == best.claim.layout);
    let says_right_first = ["right first", "right eye first"]
        .iter()
        .any(|phrase| words.join(" ").contains(phrase) && best.claim.layout != Layout::Mono);
    best.claim.swapped = says_right_first || alike.any(|other| other.claim.swapped);
    Some(best)
}

/// Bino's suffixes, which count only as the last word. Bino puts a hyphen before them.
fn suffix(words: &[&str], has_hyphen: bool) -> Option<Named> {
    let [.., previous, word] = *words else { return None };
    let (order, rest) = word.split_at_checked(2)?;
    let (layout, swapped) = match order {
        "lr" | "rl" => (Layout::Sbs, order == "rl"),
        "tb" | "ab" | "bt" | "ba" => (Layout::Tb, order.starts_with('b')),
        "2d" if rest.is_empty() => (Layout::Mono, false),
        _ => return None,
    };
    let is_terabytes = word == "tb" && previous.parse::<u8>().is_ok();
    let (squeeze, is_unmistakable) = match rest {
        "" if layout == Layout::Mono => (Squeeze::No, true),
        "" if has_hyphen && !is_terabytes => (Squeeze::Unlikely, true),
        "" => (Squeeze::Unknown, false),
        "h" | "q" => (Squeeze::Yes, true),
        _ => return None,
    };
    Some(Named { claim: Claim { layout, squeeze, swapped }, words: word.into(), is_unmistakable })
}

/// A layout spelled from word `at` on, such as "hsbs", "3dtab" or "half side by side".
fn phrase(words: &[&str], at: usize) -> Option<Named> {
    let word_at = |at: Option<usize>| words.get(at?).copied();
    let size_at = |at| {
        let word = word_at(at)?.trim_start_matches("3d");
        SIZES[1..].iter().find(|(size, _)| *size == word).map(|(_, squeeze)| *squeeze)
    };
    let says_3d = words.iter().any(|word| word.starts_with("3d") || word.ends_with("3d"));
    (at + 1..=words.len().min(at + LONGEST_PHRASE)).find_map(|end| {
        let (joined, next) = (words[at..end].concat(), word_at(Some(end)));
        let named = |claim, is_unmistakable| {
            Some(Named { claim, words: words[at..end].join(" "), is_unmistakable })
        };
        if matches!(words[at], "3dh" | "3dv") {
            return named(Claim::new(if joined == "3dh" { Layout::Sbs } else { Layout::Tb }), true);
        }
        let bare = joined.trim_start_matches("3d").trim_end_matches("3d");
        SIZES.iter().find_map(|&(size, mut squeeze)| {
            let core = bare.strip_prefix(size)?;
            let is_false_friend = match core {
                // French.
                "ou" => size == "f" && !says_3d,
                // A colour standard.
                "bt" if matches!(next, Some("601" | "709" | "2020" | "2100")) => true,
                // Two letters are too easily made of the ends of other words.
                "lr" | "rl" | "tb" | "bt" => words.len() == 1 || !words[end - 1].contains(core),
                _ => false,
            };
            let mut claim = spelled(core).filter(|_| !is_false_friend)?;
            if squeeze == Squeeze::Unknown {
                // After the layout, "full" is more likely the start of "Full HD".
                let after = size_at(Some(end)).filter(|_| word_at(Some(end + 1)) != Some("hd"));
                squeeze = size_at(at.checked_sub(1)).or(after).unwrap_or(squeeze);
            }
            let is_sized = squeeze != Squeeze::Unknown;
            if is_sized {
                claim.squeeze = squeeze;
            }
            // "3D TAB" is a layout, but "Galaxy Tab 3D review" need not be.
            let is_beside_3d = joined.starts_with("3d")
                || (core == "sbs" && (joined.ends_with("3d") || next == Some("3d")));
            let is_unmistakable = match claim.layout {
                Layout::Sbs | Layout::Tb => is_sized || is_beside_3d,
                layout => layout.glasses().is_none(),
            };
            named(claim, is_unmistakable)
        })
    })
}

/// The layout that some words spell, once they are joined.
fn spelled(words: &str) -> Option<Claim> {
    use Squeeze::{No, Unknown, Unlikely};
    let anaglyph = |glasses| (Layout::anaglyph(glasses), No, false);
    let (layout, squeeze, swapped) = match words {
        "sbs" | "sidebyside" | "lr" | "leftright" => (Layout::Sbs, Unknown, false),
        "rl" | "rightleft" => (Layout::Sbs, Unknown, true),
        "lrf" | "2x1" | "parallelview" | "walleyed" => (Layout::Sbs, No, false),
        "stereocard" | "stereoview" | "stereograph" => (Layout::Sbs, No, false),
        "rlf" => (Layout::Sbs, No, true),
        "crosseyed" | "crosseye" | "crosseyes" | "crossview" | "xview" | "xeye" => {
            (Layout::Sbs, Unlikely, true)
        }
        "tab" | "ou" | "tb" | "overunder" | "topbottom" | "topandbottom" | "abovebelow" => {
            (Layout::Tb, Unknown, false)
        }
        "bt" | "bottomtop" | "underover" | "belowabove" => (Layout::Tb, Unknown, true),
        "tbf" | "1x2" => (Layout::Tb, No, false),
        "btf" => (Layout::Tb, No, true),
        "rowinterleaved" | "rowinterlaced" | "lineinterleaved" | "fieldsequential" => {
            (Layout::Rows, No, false)
        }
        "columninterleaved" | "columninterlaced" => (Layout::Columns, No, false),
        "rgbd" => (Layout::ColorDepth, Unlikely, false),
        "anaglyph" | "redcyan" => anaglyph(Glasses::RedCyan),
        "greenmagenta" | "trioscopic" => anaglyph(Glasses::GreenMagenta),
        "amberblue" | "yellowblue" => anaglyph(Glasses::AmberBlue),
        _ => return None,
    };
    Some(Claim { layout, squeeze, swapped })
}
