//! Insets: the middle as it was, the rest at half the resolution, and no seam.

use wheatstone::glam::{Vec2, uvec2};
use wheatstone::render::{Foveation, Shot, Technique};
use wheatstone::scene::Scene;

use super::multiview::{clipped_overlay, clipped_scene};
use super::support::*;
use super::*;

#[test]
fn four_views_in_one_pass_equal_four_passes_and_keep_the_middle_and_the_overlay() {
    on_both_drivers(|renderer| {
        upload(renderer, Scene::INPUT, &[RED, BLUE].map(|color| Pixels::plain(SIZE, color)));
        let (scene, overlay) = (clipped_scene(), clipped_overlay());
        let shot = Shot::new(&scene).overlay(&overlay);
        let whole = eyes(renderer, &shot, SIZE);
        let shot = shot.foveation(Foveation::Inset);
        let foveated = eyes(renderer, &shot, SIZE);
        let apart = eyes(renderer, &shot.technique(Technique::TwoPass), SIZE);
        for ((whole, foveated), apart) in whole.iter().zip(&foveated).zip(&apart) {
            foveated.assert_within(1, apart);
            let middle = |eye: &Pixels| {
                Pixels::from_fn(SIZE / 2, |x, y| eye.at(SIZE.x / 4 + x, SIZE.y / 4 + y))
            };
            // An inset's matrix rounds otherwise, which moves a sample across an edge here and there.
            let moved =
                middle(whole).differences(&middle(foveated)).into_iter().filter(|&it| it > 2);
            assert!(moved.count() < 60, "{}, {}", whole.keep("whole"), foveated.keep("foveated"));
            assert!((0.05..1.5).contains(&whole.mean_difference(foveated)));
            let [sharp, found] = [whole, foveated].map(|eye| eye.matching(near([200, 0, 200], 1)));
            assert!(!sharp.is_empty() && sharp.iter().all(|pixel| found.contains(pixel)));
        }
    });
}

#[test]
fn a_ramp_crosses_the_seam_unbroken_at_any_size() {
    with_renderer(LAVAPIPE, &Default::default(), |_, renderer| {
        for size in [SIZE, uvec2(101, 67), uvec2(3, 2)] {
            let ramp = Pixels::from_fn(size, |x, y| [x as u8, 2 * y as u8, 128]);
            upload(renderer, Scene::INPUT, &[ramp.clone(), ramp.clone()]);
            let scene = Scene::flat();
            for eye in eyes(renderer, &Shot::new(&scene).foveation(Foveation::Inset), size) {
                eye.assert_within(2, &ramp);
            }
        }
    });
}

#[test]
fn what_a_lens_hides_stays_clear() {
    on_lavapipe(|renderer| {
        let mut scene = empty_scene();
        scene.objects.push(card(RED, 9.0, Vec3::NEG_Z));
        let corner = [Vec2::ZERO, vec2(0.3, 0.0), vec2(0.0, 0.3)];
        let shot = Shot::new(&scene).hidden_area([&corner, &[]]).foveation(Foveation::Inset);
        let places = [Vec2::splat(0.05), Vec2::splat(0.27), Vec2::splat(0.5)];
        let found = eyes(renderer, &shot, SIZE).map(|eye| places.map(|at| eye.under(at)));
        assert_eq!(found, [[BLACK, RED, RED], [RED; 3]]);
    });
}
