//! Spherical video: where its pixels lie, and how it is recognised.

use wheatstone::frame::SphericalMapping;
use wheatstone::glam::{Quat, Vec2, Vec3, Vec4, uvec2, vec2};
use wheatstone::media::{Evidence, Input};
use wheatstone::stereo::{Layout, Projection};

use crate::kit::*;
use crate::scenery::*;
use crate::support::{Pixels, output_of, points};

#[test]
fn directions_land_where_ffmpegs_v360_takes_them_from() {
    let folder = Folder::new();
    // Each pixel's red and green are its own position.
    Pixels::from_fn(uvec2(256, 256), |x, y| [x as u8, y as u8, 0]).save(folder.path("map.png"));
    let cases = [
        (Projection::Equirect360, "e", [170.0, 20.0, 0.0]),
        (Projection::Equirect360, "e", [-60.0, -50.0, 25.0]),
        (Projection::Equirect180, "he", [25.0, -30.0, -10.0]),
        (Projection::Fisheye180, "fisheye:ih_fov=180:iv_fov=180", [-30.0, 20.0, 40.0]),
    ];
    for (projection, name, [yaw, pitch, roll]) in cases {
        let view = format!("h_fov=60:v_fov=60:w=16:h=16:yaw={yaw}:pitch={pitch}:roll={roll}");
        folder.ffmpeg(&format!("-i map.png -vf v360={name}:output=flat:interp=near:{view} v.png"));
        let seen = Pixels::open(folder.path("v.png"));
        let mapping = SphericalMapping::new(projection).unwrap();
        // A pose turns the sphere as v360's angles turn the viewer.
        let posed = mapping.with_pose_angles(yaw, pitch, roll);
        assert!(Vec3::from(posed.pose_angles()).abs_diff_eq([yaw, pitch, roll].into(), 0.01));
        for point in points(seen.size) {
            let slope = ((point.as_vec2() + 0.5) / 8.0 - 1.0) * 30f32.to_radians().tan();
            let direction = posed.pose() * Vec3::new(slope.x, -slope.y, -1.0).normalize();
            let position = mapping.position(direction).unwrap();
            let [x, y, _] = seen.at(point.x, point.y);
            let off = (position * 256.0 - 0.5 - vec2(x.into(), y.into())).abs();
            assert!(off.x.min(256.0 - off.x) < 1.3 && off.y < 1.3, "{projection} {point}: {off}");
            assert!(mapping.direction(position).abs_diff_eq(direction, 1e-4));
            assert!(posed.direction(position).abs_diff_eq(posed.pose() * direction, 1e-4));
        }
    }
}

#[test]
fn a_part_of_the_sphere_may_cross_the_seam_and_must_fit() {
    let behind = SphericalMapping::equirect(vec2(0.875, 0.25), vec2(0.25, 0.5)).unwrap();
    assert!(behind.position(Vec3::Z).unwrap().abs_diff_eq(Vec2::splat(0.5), 1e-5));
    for outside in [Vec3::NEG_Z, Vec3::X, Vec3::new(0.0, 2.0, 1.0), Vec3::ZERO] {
        assert_eq!(behind.position(outside), None);
    }
    let turned = behind.with_pose(Quat::from_rotation_y(std::f32::consts::PI));
    assert!(turned.position(Vec3::NEG_Z).unwrap().abs_diff_eq(Vec2::splat(0.5), 1e-5));
    for size in [Vec2::ZERO, vec2(1.1, 0.5), vec2(0.5, 0.8), Vec2::NAN] {
        assert_eq!(SphericalMapping::equirect(vec2(0.0, 0.25), size), None);
    }
}

fn mapping(projection: Projection) -> Option<SphericalMapping> {
    SphericalMapping::new(projection)
}

#[track_caller]
fn assert_mapping(input: &Input, bounds: [f32; 4], angles: [f32; 3]) {
    let found = info(input).spherical.unwrap_or_else(|| panic!("{input} is flat"));
    assert_eq!(first_frame(input).planes().spherical(), Some(found));
    let (origin, size) = found.bounds();
    let are_close = Vec4::from((origin, size)).abs_diff_eq(bounds.into(), 1e-3)
        && Vec3::from(found.pose_angles()).abs_diff_eq(angles.into(), 0.01);
    assert!(are_close, "{input}: {origin} {size} {:?}", found.pose_angles());
}

#[test]
fn names_give_a_projection_if_they_mean_one() {
    use Projection::*;
    let (vr180, stacked_360) = (beside(&eyes(96, 96)), stacked(&eyes(128, 64)));
    let (mono_360, film) = (flat(128, 64), flat(160, 90));
    let stretched = resized(&vr180, 160, 90);
    let cases = [
        (
            "a_180.mp4|a_LR_180.mp4|a_180x180_3dh.mp4|My VR180 trip.mp4",
            &vr180,
            mapping(Equirect180),
            [96, 96],
        ),
        ("a_fisheye.mp4|a_180_fisheye_SBS.mp4", &vr180, mapping(Fisheye180), [96, 96]),
        ("a_FISHEYE190.mp4|a_RF52.mp4", &vr180, SphericalMapping::fisheye(190.0), [96, 96]),
        ("a_180_sbs.mp4", &stretched, mapping(Equirect180), [90, 90]),
        ("a_360.mp4|a_TB_360.mp4", &stacked_360, mapping(Equirect360), [128, 64]),
        ("a_360.mp4|Alps 360°.mp4|equirectangular.jpg", &mono_360, mapping(Equirect360), [128, 64]),
        ("a_360p.mp4|Xbox 360.mp4|xbox_360.mp4|IMG_360.jpg|a_1360.mp4", &mono_360, None, [128, 64]),
        (
            "a_360.mp4|a_180.mp4|Best 360 dunks.mp4|VR180 camera review.mp4|fisheye lens.mp4",
            &film,
            None,
            [160, 90],
        ),
        ("KLM-360-R1.mp4|[x] ABCD-360.mp4", &mono_360, None, [128, 64]),
        ("trip-360.mp4|VR-360.mp4|KLM-360_360.mp4", &mono_360, mapping(Equirect360), [128, 64]),
        ("garden_180F_LR.mp4", &stretched, mapping(Fisheye180), [90, 90]),
        ("garden_F135_LR.mp4", &stretched, SphericalMapping::fisheye(135.0), [90, 90]),
        ("icon-180x180.jpg", &flat(180, 180), None, [180, 180]),
    ];
    for (names, picture, wanted, shown) in cases {
        for name in names.split('|') {
            let info = info(&file(name, picture));
            assert_eq!((info.spherical, info.display_size()), (wanted, shown.into()), "{name}");
            assert!(wanted.is_none() || info.guess.unwrap().contains("--projection"), "{name}");
        }
    }
    // Stretched to 16:9, it is known by edges that meet.
    let wrapping = beside(&[flat(80, 90), image::imageops::flip_horizontal(&flat(80, 90))]);
    assert_eq!(info(&file("a_360.mp4", &wrapping)).spherical, mapping(Equirect360));
}

#[test]
fn the_option_beats_the_name_and_sets_the_eyes_shape() {
    let named = file("a_360.mp4", &flat(128, 64));
    assert_eq!(info(&named.clone().with_projection(Projection::Flat)).spherical, None);
    let found = info(&named.with_projection(Projection::Fisheye180));
    assert_eq!((found.spherical, found.aspect), (mapping(Projection::Fisheye180), 1.0));

    let folder = Folder::new();
    let printed =
        output_of(&mut folder.wheatstone("probe --json left.png --projection equirect180"));
    let json: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert!(json["projection"] == "equirect180" && json["display_size"][1] == 128, "{json}");
}

#[test]
fn matroska_and_mp4_give_bounds_and_a_pose_or_say_what_is_unsupported() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{PAIR} -map 0 {H264} plain.mkv"));
    let tagged = |name: &str, options: &str| {
        folder.run(&format!("mkvmerge -q -o {name}.mkv {options} plain.mkv"));
        let boxed = folder.make(&format!("-i {name}.mkv -c copy -strict unofficial {name}.mp4"));
        folder.blank_box(&format!("{name}.mp4"), b"vexu");
        [folder.input(&format!("{name}.mkv")), boxed]
    };
    let pose =
        "--projection-pose-yaw 0:30 --projection-pose-pitch 0:-10 --projection-pose-roll 0:5";
    for input in tagged("whole_180", &format!("--projection-type 0:1 {pose}")) {
        assert_mapping(&input, [0.0, 0.0, 1.0, 1.0], [30.0, -10.0, 5.0]);
    }
    // After a version: what is cropped from the top, the bottom, the left and the right.
    let bounds = "--projection-private 0:0000000020000000000000004000000040000000";
    for input in tagged("half", &format!("--projection-type 0:1 {bounds}")) {
        assert_mapping(&input, [0.25, 0.125, 0.5, 0.875], [0.0; 3]);
    }

    let cubes =
        tagged("cube", "--projection-type 0:2 --projection-private 0:000000000000000000000000");
    let [mesh, _] = tagged("mesh_360", "--projection-type 0:3");
    let mut bytes = folder.read("half.mp4");
    let at = bytes.windows(4).rposition(|kind| kind == b"equi").unwrap();
    bytes[at..at + 4].copy_from_slice(b"mshp");
    let meshes = [mesh, folder.write("mesh.mp4", bytes)];
    for (kind, inputs) in [("cubemap", cubes), ("mesh", meshes)] {
        for found in inputs.iter().map(info) {
            let wanted = format!("{kind} projection is not supported");
            assert!(
                found.spherical.is_none() && found.warnings.concat().contains(&wanted),
                "{found:?}"
            );
        }
    }
}

#[test]
fn spherical_video_v1_gives_a_cropped_area_a_view_and_a_layout() {
    let folder = Folder::new();
    let properties = [
        ("Spherical", "true"),
        ("ProjectionType", "equirectangular"),
        ("StereoMode", "top-bottom"),
        ("InitialViewHeadingDegrees", "40"),
        ("FullPanoWidthPixels", "256"),
        ("FullPanoHeightPixels", "128"),
        ("CroppedAreaImageWidthPixels", "128"),
        ("CroppedAreaImageHeightPixels", "72"),
        ("CroppedAreaLeftPixels", "64"),
        ("CroppedAreaTopPixels", "32"),
    ];
    let xml = format!(
        "<r xmlns:G='http://ns.google.com/videos/1.0/spherical/'>{}</r>",
        properties.map(|(name, value)| format!("<G:{name}>{value}</G:{name}>")).concat()
    );
    folder.ffmpeg(&format!("{PAIR} -filter_complex vstack {H264} plain.mp4"));
    let mut command = folder.command("ffmpeg -v error -i plain.mp4 -c copy -metadata:s:v");
    output_of(command.arg(format!("spherical-video={xml}")).arg("v1.mkv"));

    // The index comes last, so a box can be added to its track without moving any picture.
    let mut bytes = folder.read("plain.mp4");
    let uuid = 0xffcc8263_f855_4a93_8814_587a02521fdd_u128.to_be_bytes();
    let length = 24 + xml.len() as u32;
    let mut end = 0;
    for kind in [b"moov", b"trak"] {
        let at = bytes.windows(4).rposition(|found| found == kind).unwrap() - 4;
        let size = u32::from_be_bytes(*bytes[at..].first_chunk().unwrap());
        bytes[at..at + 4].copy_from_slice(&(size + length).to_be_bytes());
        end = at + size as usize;
    }
    bytes.splice(end..end, [&length.to_be_bytes()[..], b"uuid", &uuid, xml.as_bytes()].concat());
    for input in [folder.write("v1.mp4", bytes), folder.input("v1.mkv")] {
        assert_mapping(&input, [0.25, 0.25, 0.5, 0.5625], [-40.0, 0.0, 0.0]);
        assert_eq!((info(&input).layout, info(&input).evidence), (Layout::Tb, Evidence::Metadata));
    }
}

#[test]
fn gpano_gives_a_photos_cropped_area_and_tilt_while_its_shape_agrees() {
    let folder = Folder::new();
    let photo = |size: &str, more: &str| {
        folder.ffmpeg(&format!("-i left.png -vf scale={size},setsar=1 plain.jpg"));
        let xmp = format!(
            "http://ns.adobe.com/xap/1.0/\0<r xmlns:G='http://ns.google.com/photos/1.0/panorama/' \
             G:ProjectionType='equirectangular' G:FullPanoWidthPixels='4000' \
             G:FullPanoHeightPixels='2000' G:CroppedAreaImageWidthPixels='3000' \
             G:CroppedAreaImageHeightPixels='750' G:CroppedAreaLeftPixels='200' \
             G:CroppedAreaTopPixels='500' G:PoseHeadingDegrees='250' {more}/>"
        );
        let (jpeg, length) = (folder.read("plain.jpg"), (xmp.len() as u16 + 2).to_be_bytes());
        folder.write(
            "photo.jpg",
            [&jpeg[..2], &[0xff, 0xe1], &length, xmp.as_bytes(), &jpeg[2..]].concat(),
        )
    };
    let tilted = photo("256:64", "G:PosePitchDegrees='12' G:PoseRollDegrees='-3'");
    assert_mapping(&tilted, [0.05, 0.25, 0.75, 0.375], [0.0, 12.0, -3.0]);
    assert!(!info(&tilted).stereo);
    assert_eq!(info(&photo("128:72", "G:UsePanoramaViewer='False'")).spherical, None);
    let cropped = info(&photo("128:72", ""));
    assert!(
        cropped.spherical.is_none() && cropped.guess.unwrap().contains("does not have that shape")
    );
}
