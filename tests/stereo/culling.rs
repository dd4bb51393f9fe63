//! The one frustum for both eyes, and the marquee.

use proptest::prelude::*;
use wheatstone::glam::{Mat4, Vec2, Vec3};
use wheatstone::stereo::{Eye, EyeView, Frustum, Sphere, StereoViews};

use crate::{direction, distance, screen, seeded, setup, vector};

fn dot(center: Vec3) -> Sphere {
    Sphere { center, radius: 0.0 }
}

/// Tries the edges and corners of each eye's view, where a frustum would be too small.
fn keeps_all_that_is_seen(views: &StereoViews, along: Vec2, away: f32) -> bool {
    let edges = [along.with_x(along.x.round()), along.with_y(along.y.round()), along.round()];
    Eye::BOTH.map(|eye| views.eye(eye)).iter().all(|eye| {
        edges.iter().all(|&edge| {
            let clip = (edge * 2.0 - 1.0).extend(0.5).extend(1.0);
            let local = (eye.projection.inverse() * clip).truncate().normalize();
            let center = eye.view.inverse().transform_point3(local * -local.z.signum() * away);
            views.frustum().intersects(Sphere { center, radius: 1e-5 + 1e-4 * away })
        })
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_rig_keeps_what_either_eye_sees(setup in setup(), toe_in: bool, along in screen(), away in distance(0.02, 1e3)) {
        prop_assert!(keeps_all_that_is_seen(&setup.toed_in(toe_in).views(), along, away));
    }

    #[test]
    fn any_two_eyes_keep_what_either_sees(
        (left, right) in (setup(), setup()),
        (turn, shift) in (vector(0.6), vector(0.5)),
        (along, away) in (screen(), distance(0.02, 1e3)),
    ) {
        let left = left.views().eye(Eye::Left);
        let cant = Mat4::from_axis_angle(turn.normalize_or(Vec3::Y), turn.length());
        let view = cant * Mat4::from_translation(shift) * left.view;
        let right = EyeView::new(view, right.views().eye(Eye::Right).projection);
        prop_assert!(keeps_all_that_is_seen(&StereoViews::new(left, right), along, away));
    }

    #[test]
    fn a_mirror_keeps_what_either_eye_sees(
        (setup, toe_in) in (setup(), any::<bool>()),
        (normal, gap) in (direction(), 0.5f32..5.0),
        (along, away) in (screen(), distance(0.02, 1e3)),
    ) {
        let views = setup.toed_in(toe_in).views().mirrored(setup.camera.position - normal * gap, normal);
        prop_assert!(keeps_all_that_is_seen(&views, along, away));
    }

    #[test]
    fn what_is_well_outside_is_dropped(setup in setup(), toe_in: bool, at in screen(), depth in distance(5.0, 1e3)) {
        let views = setup.toed_in(toe_in).views();
        // Eyes that turn inward see higher and lower at the sides than the middle camera does.
        let margin = if toe_in { 2.0 } else { 0.01 };
        let outside = [at.with_x(-3.0), at.with_x(4.0), at.with_y(-margin), at.with_y(1.0 + margin)];
        for point in outside.map(|at| setup.point(at, depth)).into_iter().chain([setup.point(at, -depth)]) {
            prop_assert!(!views.frustum().intersects(dot(point)));
        }
    }

    #[test]
    fn a_marquee_holds_what_is_drawn_inside_it(setup in setup(), [from, to, at] in [screen(), screen(), screen()], depth in distance(0.5, 1e3)) {
        let margin = (at - from.min(to)).min(from.max(to) - at).min_element();
        let volume = Frustum::marquee(&setup.camera, setup.aspect, from, to);
        prop_assert!(margin.abs() < 1e-3 || volume.contains(dot(setup.point(at, depth))) == (margin > 0.0));
        prop_assert!(!volume.intersects(dot(setup.point(at, -depth))));
        let around_the_camera = Sphere { center: setup.point(at, depth), radius: 10.0 * depth };
        prop_assert!(volume.intersects(around_the_camera) && !volume.contains(around_the_camera));
    }
}
