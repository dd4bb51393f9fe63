//! Packing two eyes into one picture.

use proptest::prelude::*;
use wheatstone::glam::{Mat3, UVec2, Vec2, Vec3, uvec2};
use wheatstone::stereo::{Anaglyph, Glasses, Layout, Mode};

use crate::{screen, seeded};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn sizes_go_there_and_back(width in 2u32..9000, height in 2u32..9000) {
        let size = uvec2(width, height);
        for &mode in Mode::ALL {
            prop_assert_eq!(mode.eye_size(mode.output_size(size)), size);
            let fits = |eye: UVec2| mode.output_size(eye).cmple(size).all();
            let eye = mode.eye_size(size);
            if fits(UVec2::ONE) {
                prop_assert!(fits(eye) && !fits(eye + UVec2::X) && !fits(eye + UVec2::Y));
            } else {
                prop_assert_eq!(eye.min_element(), 1);
            }
        }
    }

    #[test]
    fn both_halves_of_an_output_lead_to_the_same_place(at in screen()) {
        let at = at * 0.998 + 0.001;
        let halves = [
            (Mode::Sbs, Vec2::new(0.5, 1.0), Vec2::X * 0.5),
            (Mode::HalfTb, Vec2::new(1.0, 0.5), Vec2::Y * 0.5),
            (Mode::FramePacked, Vec2::new(1.0, 1080.0 / 2205.0), Vec2::Y * 1125.0 / 2205.0),
            (Mode::Anaglyph, Vec2::ONE, Vec2::ZERO),
        ];
        for (mode, scale, second) in halves {
            for start in [Vec2::ZERO, second] {
                prop_assert!(mode.position_in_eye(start + at * scale).distance(at) < 1e-5);
            }
        }
    }
}

#[test]
fn frame_packing_has_the_sizes_of_hdmi() {
    assert_eq!(Mode::FramePacked.output_size(uvec2(1920, 1080)), uvec2(1920, 2205));
    assert_eq!(Mode::FramePacked.output_size(uvec2(1280, 720)), uvec2(1280, 1470));
}

#[test]
fn names_go_there_and_back() {
    assert!(Mode::ALL.iter().all(|mode| mode.name().parse() == Ok(*mode)));
    assert!(Layout::ALL.iter().all(|layout| layout.to_string().parse() == Ok(*layout)));
    assert!("side".parse::<Layout>().unwrap_err().to_string().contains("half-sbs"));
}

#[test]
fn every_anaglyph_gives_each_lens_its_own_eye() {
    let left_lenses = [
        (Glasses::RedCyan, Vec3::X),
        (Glasses::GreenMagenta, Vec3::Y),
        (Glasses::AmberBlue, Vec3::new(1.0, 1.0, 0.0)),
    ];
    for (glasses, lens) in left_lenses {
        for &method in Anaglyph::ALL {
            let [left, right] = method.matrices(glasses).map(|matrix| matrix * Vec3::ONE);
            // Dubois's fit trades a little of white for less ghosting.
            let slack = if method == Anaglyph::Dubois { 0.3 } else { 1e-6 };
            assert!(left.abs_diff_eq(lens, slack), "{method} {glasses}: {left}");
            assert!(right.abs_diff_eq(1.0 - lens, slack), "{method} {glasses}: {right}");
        }
    }
}

#[test]
fn anaglyphs_keep_the_colour_that_they_promise() {
    let [left, right] = Anaglyph::Color.matrices(Glasses::RedCyan);
    assert_eq!(left + right, Mat3::IDENTITY);
    let [left, right] = Anaglyph::HalfColor.matrices(Glasses::RedCyan);
    assert_eq!((left * Vec3::Y, right * Vec3::Y), (Vec3::X * 0.7152, Vec3::Y));
    let [left, right] = Anaglyph::Gray.matrices(Glasses::RedCyan);
    assert_eq!((left + right) * Vec3::Z, Vec3::splat(0.0722));
    let [left, right] = Anaglyph::Dubois.matrices(Glasses::RedCyan);
    assert_eq!(left * Vec3::X, Vec3::new(0.437, -0.062, -0.048));
    assert_eq!(right * Vec3::Z, Vec3::new(-0.007, 0.009, 1.234));
}
