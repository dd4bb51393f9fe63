//! Frames that another thread has copied to staging memory.

use wheatstone::frame::{Staged, Stager, StereoFrame};
use wheatstone::glam::uvec2;
use wheatstone::render::{Quality, Renderer, Settings, Shot};
use wheatstone::scene::Scene;

use super::support::*;
use super::*;

/// Odd, so that no layer ends on a round number of bytes.
const FILM: UVec2 = uvec2(67, 35);

fn film(seed: u32) -> [Pixels; 2] {
    [seed, seed + 1].map(|seed| Pixels::noise(FILM, seed))
}

fn frame([left, right]: &[Pixels; 2]) -> StereoFrame<'_> {
    StereoFrame::new(left.picture(), right.picture()).unwrap()
}

fn stage(stager: &Stager, film: &[Pixels; 2]) -> Option<Staged> {
    std::thread::scope(|scope| scope.spawn(|| stager.stage(&frame(film))).join().unwrap())
}

#[track_caller]
fn assert_shows(renderer: &mut Renderer, frame: StereoFrame, size: UVec2, wanted: &[Pixels; 2]) {
    renderer.upload(Scene::INPUT, &frame).unwrap();
    for (found, wanted) in eyes(renderer, &Shot::new(&Scene::flat()), size).iter().zip(wanted) {
        found.assert_within(0, wanted);
    }
}

#[test]
fn an_upload_shows_what_was_staged_and_reads_no_pixel_itself() {
    let (decoy, first, second) = (film(1), film(3), film(5));
    on_both_drivers(|renderer| {
        let staged = [&first, &second].map(|film| stage(&renderer.stager(), film));
        let with = |nth: usize| frame(&decoy).with_staged(staged[nth].as_ref());
        assert_shows(renderer, with(1), FILM, &second);
        // Meanwhile, others come and go.
        (0..3).for_each(|_| assert_shows(renderer, frame(&decoy), FILM, &decoy));
        assert_shows(renderer, with(0), FILM, &first);
        assert_shows(renderer, with(0).swapped(), FILM, &[4, 3].map(|it| Pixels::noise(FILM, it)));
    });
}

#[test]
fn mipmaps_are_the_same_whichever_thread_makes_them() {
    let (film, small) = (film(1), FILM / 4);
    with_renderer(LAVAPIPE, &Settings::default().quality(Quality::Light), |_, renderer| {
        let before_any_is_needed = stage(&renderer.stager(), &film);
        upload(renderer, Scene::INPUT, &film);
        let wanted = eyes(renderer, &Shot::new(&Scene::flat()), small);
        assert_shows(renderer, frame(&film), small, &wanted);
        let after = stage(&renderer.stager(), &film);
        for staged in [before_any_is_needed, after] {
            assert_shows(renderer, frame(&film).with_staged(staged.as_ref()), small, &wanted);
        }
    });
}

#[test]
fn staging_memory_is_bounded_and_reused_and_goes_with_its_renderer() {
    let (first, second) = (film(1), film(3));
    // This fails if anything keeps the device open.
    let (stager, left_over) = with_renderer(LAVAPIPE, &full_quality(), |gpu, renderer| {
        let stager = renderer.stager();
        let mut held: Vec<_> = (0..20).map_while(|_| stage(&stager, &first)).collect();
        assert_eq!(held.len(), 16);
        let objects = gpu.objects_created();
        held.clear();
        let staged = stage(&stager, &first).unwrap();
        assert_eq!(gpu.objects_created(), objects);
        (stager, staged)
    });
    assert!(stage(&stager, &first).is_none());
    on_lavapipe(|other| {
        assert_shows(other, frame(&second).with_staged(Some(&left_over)), FILM, &second)
    });
}
