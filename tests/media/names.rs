//! Layouts from file names.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use wheatstone::media::{Evidence, Input};
use wheatstone::stereo::Layout::{self, *};

use crate::kit::open;

/// The layout and order of a 16:9 video of that name, if the name decided them.
fn named(stem: &str) -> Option<(Layout, bool)> {
    let frame = "FRAME\n".to_owned() + &"0".repeat(16 * 9);
    let data = format!("YUV4MPEG2 W16 H9 F25:1 Cmono\n{frame}{frame}");
    let video = open(&Input::bytes(format!("half.sbs/{stem}.y4m"), data.into_bytes()));
    let info = video.info();
    (info.evidence == Evidence::Name).then_some((info.layout, info.swapped))
}

const SPELLINGS: [(&str, Layout); 14] = [
    ("sbs", HalfSbs),
    ("hsbs", HalfSbs),
    ("h sbs", HalfSbs),
    ("half sbs", HalfSbs),
    ("fsbs", Sbs),
    ("full sbs", Sbs),
    ("full side by side", Sbs),
    ("tab", HalfTb),
    ("htab", HalfTb),
    ("ou", HalfTb),
    ("hou", HalfTb),
    ("half ou", HalfTb),
    ("ftab", Tb),
    ("full over under", Tb),
];
const OTHER_WORDS: [&str; 12] = [
    "Jaws", "3D", "2011", "1080p", "x264", "Table", "You", "House", "Stab", "Hours", "Été", "立体",
];

fn words() -> impl Strategy<Value = Vec<&'static str>> {
    prop::collection::vec(select(&OTHER_WORDS[..]), 0..4)
}

fn separator() -> impl Strategy<Value = &'static str> {
    select(&[" ", ".", "_", "-", " - ", "]["][..])
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(1838),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_spelling_counts_in_any_case_place_and_separator(
        (spelling, layout) in select(&SPELLINGS[..]),
        (before, after, separator) in (words(), words(), separator()),
        capitals: u32,
    ) {
        let cased: String = (spelling.chars().enumerate())
            .map(|(at, letter)| if capitals >> at & 1 == 1 { letter.to_ascii_uppercase() } else { letter })
            .collect();
        let stem = [before, cased.split(' ').collect(), after].concat().join(separator);
        prop_assert_eq!(named(&stem), Some((layout, false)), "{}", stem);
    }

    #[test]
    fn other_words_and_folders_say_nothing(words in words(), separator in separator()) {
        prop_assert_eq!(named(&format!("film{separator}{}", words.join(separator))), None);
    }

    #[test]
    fn no_name_stops_a_later_spelling(start in "[^/]{0,24}") {
        prop_assert_eq!(named(&format!("{start} film FSBS")), Some((Sbs, false)));
    }
}

#[test]
fn binos_suffixes_give_the_order_too() {
    let cases = [
        ("lrh lrq", HalfSbs, false),
        ("rlh rlq", HalfSbs, true),
        ("tbh abq", HalfTb, false),
        ("bth baq", HalfTb, true),
        ("2d", Mono, false),
    ];
    for (suffixes, layout, swapped) in cases {
        for suffix in suffixes.split(' ') {
            assert_eq!(named(&format!("clip-{suffix}")), Some((layout, swapped)), "{suffix}");
            assert_eq!(named(&format!("{suffix}-clip")), None, "{suffix}");
        }
    }
}
