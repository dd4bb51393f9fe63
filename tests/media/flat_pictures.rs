//! Flat pictures that look like pairs, and pairs that look like flat pictures, in several sceneries.

use image::{RgbImage, imageops};
use wheatstone::glam::{Vec2, Vec3, uvec2, vec2};
use wheatstone::stereo::Layout;

use crate::scenery::*;
use crate::support::Pixels;

#[track_caller]
fn expect(name: &str, picture: &RgbImage, wanted: Layout) {
    let info = info(&file(name, picture));
    assert_eq!(info.layout, wanted, "{name}: {} {:?}", info.reason, info.observations);
}

fn all_pairs() -> impl Iterator<Item = (&'static str, [RgbImage; 2])> {
    other_pairs().into_iter().chain([("clip", eyes(240, 135))])
}

/// Glossy beads on a plain ground. Each is shaded from one colour to another, so its red and its
/// green seem to lie apart.
fn beads(seed: u32) -> RgbImage {
    let chance = Pixels::noise(uvec2(64, 16), seed);
    let random = |bead, row| Vec3::from(chance.at(bead, row).map(f32::from)) / 255.0;
    let bead = |bead: u32, place: Vec2| {
        let middle = random(bead, 0).truncate() * vec2(256.0, 160.0);
        let from_middle = (place - middle) / (6.0 + 6.0 * random(bead, 0).z);
        let share = 0.5 + 0.5 * from_middle.dot(Vec2::from_angle(6.3 * random(bead, 1).x));
        (from_middle.length() < 1.0).then(|| random(bead, 2).lerp(random(bead, 3), share))
    };
    let sharp = RgbImage::from_fn(256, 160, |x, y| {
        let color = (0..64).find_map(|index| bead(index, uvec2(x, y).as_vec2()));
        (color.unwrap_or(Vec3::splat(0.3)) * 255.0).to_array().map(|it| it as u8).into()
    });
    imageops::blur(&sharp, 1.0)
}

#[test]
fn coloured_things_on_a_plain_ground_are_no_anaglyph() {
    for seed in 1..=6 {
        let info = info(&file("beads.jpg", &beads(seed)));
        assert!(!info.stereo && info.guess.is_none(), "{seed}: {:?}", info.observations);
    }
}

#[test]
fn a_before_and_after_figure_is_not_cut() {
    for (name, [before, _]) in all_pairs() {
        let smeared = RgbImage::from_fn(240, 135, |x, y| {
            let sum =
                |channel| (0..6).map(|step| before[((x + step).min(239), y)][channel] / 6).sum();
            [0, 1, 2].map(sum).into()
        });
        let stark = imageops::contrast(&before, 80.0);
        for (after, gap) in [(imageops::blur(&before, 2.0), 6), (smeared, 0), (stark, 10)] {
            // The first has the shape of a pair.
            for margins in [[0, 0], [12, 50]] {
                let figure = mounted(&[before.clone(), after.clone()], gap, margins);
                expect(&format!("{name} {gap}.jpg"), &figure, Layout::Mono);
            }
        }
    }
    let before = flat(240, 135);
    let graded = beside(&[before.clone(), imageops::brighten(&before, 30)]);
    expect("grading.mp4", &graded, Layout::Mono);
}

#[test]
fn what_may_be_a_pair_is_shown_as_it_is_with_a_word_on_the_flag() {
    let copies = mounted(&[flat(240, 135), flat(240, 135)], 8, [10, 50]);
    let info = info(&file("copies.jpg", &copies));
    let guess = info.guess.unwrap();
    assert!(!info.stereo && guess.contains("sure of sbs (--layout overrides this)"), "{guess}");
}

#[test]
fn pairs_are_found_in_every_scenery_and_their_eyes_alone_are_flat() {
    for (name, pair) in all_pairs() {
        expect(&format!("{name}.mp4"), &stacked(&pair), Layout::Tb);
        expect(&format!("{name}.jpg"), &beside(&pair), Layout::Sbs);
        for name in
            [format!("{name}.jpg"), format!("{name} SBS.jpg"), format!("{name} anaglyph.jpg")]
        {
            expect(&name, &pair[0], Layout::Mono);
        }
    }
}

#[test]
fn a_stereo_card_is_never_squeezed() {
    // From 1.4:1 to 2:1, with 1.85:1 and nearly 16:9 among them.
    for margins in [[10, 80], [20, 48], [23, 42], [23, 36], [30, 32], [40, 28]] {
        let card = mounted(&eyes(300, 280), 4, margins);
        expect("card.jpg", &card, Layout::Sbs);
    }
    // A card of 16:9 to the pixel is told from a screenshot by its name.
    expect("Niagara stereoview.jpg", &mounted(&eyes(300, 280), 4, [18, 40]), Layout::Sbs);
    expect("screenshot.jpg", &resized(&beside(&eyes(480, 270)), 480, 270), Layout::HalfSbs);
}

#[test]
fn a_faint_anaglyph_is_believed_if_its_name_says_so() {
    for (name, [picture, _]) in all_pairs() {
        // The lower half has a third of a pixel of parallax, and the rest has none.
        let faint = RgbImage::from_fn(240, 135, |x, y| {
            let ([red, green, blue], next) = (picture[(x, y)].0, picture[((x + 1).min(239), y)][0]);
            let shifted = (2 * u16::from(red) + u16::from(next)) / 3;
            [if y < 68 { red } else { shifted as u8 }, green, blue].into()
        });
        expect(&format!("{name} anaglyph.jpg"), &faint, Layout::AnaglyphRedCyan);
        expect(&format!("{name}.jpg"), &faint, Layout::Mono);
    }
}
