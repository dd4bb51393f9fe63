//! The limit on parallax, and automatic convergence.

use proptest::prelude::*;
use wheatstone::stereo::{AutoConvergence, INTEROCULAR, Rig};

use crate::{distance, seeded, setup};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn eyes_never_diverge_on_the_real_screen(setup in setup(), width in distance(0.1, 30.0)) {
        let on_screen = |rig: Rig| rig.interaxial / setup.screen_width() * width;
        let limited = setup.rig.limited_to_screen(&setup.camera, setup.aspect, width);
        prop_assert!(on_screen(limited) < INTEROCULAR);
        prop_assert!(limited == setup.rig || on_screen(limited) > 0.9 * INTEROCULAR);
        prop_assert!(limited.interaxial <= setup.rig.interaxial);
        prop_assert_eq!(limited.convergence, setup.rig.convergence);
    }

    #[test]
    fn convergence_keeps_the_nearest_things_comfortable(depths in prop::collection::vec(distance(0.1, 100.0), 1..50)) {
        let rig = Rig::new(0.064, AutoConvergence::default().update(&depths, 0.0).unwrap());
        let nearest = depths.iter().copied().fold(f32::INFINITY, f32::min);
        prop_assert!(rig.comfortable_range().contains(&(nearest * 1.0001)));
    }

    #[test]
    fn convergence_eases_alike_at_any_frame_rate(from in distance(0.5, 50.0), to in distance(0.5, 50.0), rate in 5u32..200) {
        let after = |frames: u32, seconds: f32| {
            let mut auto = AutoConvergence::default();
            auto.update(&[from], 0.0);
            (0..frames).filter_map(|_| auto.update(&[to], seconds / frames as f32)).last().unwrap()
        };
        prop_assert!((after(rate, 1.0) / after(1, 1.0) - 1.0).abs() < 1e-3);
        let share = |now: f32| (now.recip() - from.recip()).abs() / (to.recip() - from.recip()).abs().max(1e-3);
        prop_assert!(share(after(1, 1.0 / 60.0)) < 0.05);
        prop_assert!((after(rate, 10.0) / to - 1.0).abs() < 1e-2);
    }
}

#[test]
fn convergence_holds_when_only_sky_is_in_view() {
    let mut auto = AutoConvergence::default();
    assert_eq!(auto.update(&[f32::INFINITY, f32::NAN, -1.0], 0.1), None);
    assert_eq!(auto.update(&[4.0], 0.1), Some(4.0));
    assert_eq!(auto.update(&[f32::INFINITY], 9.0), Some(4.0));
}
