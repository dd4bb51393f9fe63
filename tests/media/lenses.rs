//! Pictures as a camera's lenses left them: a mesh projection, and Canon's dual fisheye.
//!
//! Each is a picture of a world whose colour is its direction, so any pixel says where it belongs.

use std::io::Write;

use wheatstone::frame::SphericalMapping;
use wheatstone::glam::{UVec2, Vec2, Vec3, uvec2, vec2, vec3};
use wheatstone::media::Input;
use wheatstone::stereo::{Layout, Projection};

use crate::kit::*;
use crate::scenery::info;
use crate::support::{Pixels, points};

/// Blue tells the eyes apart.
fn color(direction: Vec3, eye: usize) -> [u8; 3] {
    let [right, up, _] = (128.0 + 100.0 * direction.normalize()).to_array();
    [right as u8, up as u8, 80 + 80 * eye as u8]
}

/// Fails unless each eye sees the world's colour in each direction, or black where it is not `seen`.
#[track_caller]
fn assert_world(viewer: &mut Viewer, input: &Input, seen: impl Fn(Vec3) -> Option<bool>) {
    let mapping = info(input).spherical.unwrap().with_pose_angles(0.0, 0.0, 0.0);
    let size = (64.0 * mapping.field_of_view() / mapping.field_of_view().y).as_uvec2();
    let mut compared = 0;
    for (eye, shown) in viewer.show(&first_frame(input), size).iter().enumerate() {
        for point in points(size) {
            let direction = mapping.direction((point.as_vec2() + 0.5) / size.as_vec2());
            let Some(is_seen) = seen(direction) else { continue };
            let wanted = if is_seen { color(direction, eye) } else { [0; 3] };
            let found = shown.at(point.x, point.y);
            let is_near = (0..3).all(|it| found[it].abs_diff(wanted[it]) <= 5);
            assert!(is_near, "{input}, eye {eye} at {point}: {found:?} is not {wanted:?}");
            compared += usize::from(is_seen);
        }
    }
    assert!(compared > 500, "{input}: only {compared} pixels were compared");
}

/// The direction of a position on an eye's picture. The two lenses point a little apart.
fn lens(eye: usize, position: Vec2) -> Vec3 {
    let slope = (position - 0.5) * vec2(3.0, -2.0) + vec2(0.2, -0.15) * (eye as f32 - 0.5);
    slope.extend(-1.0)
}

/// Where both lenses see, and where neither does.
fn in_view(direction: Vec3) -> Option<bool> {
    let slope = (direction.truncate() / direction.z.abs() / vec2(1.5, 1.0)).abs().max_element();
    (!(0.8..1.4).contains(&slope)).then_some(slope < 1.0)
}

/// A `mesh` box with one list of triangles, whose corners are each a place, a u and a v.
fn mesh_box(corners: &[(Vec3, Vec2)]) -> Vec<u8> {
    let mut bits = Vec::new();
    let mut put = |value: usize, width: u32, ends_part: bool| {
        bits.extend((0..width).rev().map(|bit| (value >> bit & 1) as u8));
        bits.resize(bits.len().next_multiple_of(if ends_part { 8 } else { 1 }), 0);
    };
    let count = corners.len();
    let width = |count: usize| (2.0 * count as f32).log2().ceil() as u32;
    put(5 * count, 32, false);
    for (place, at) in corners {
        for value in [place.x, place.y, place.z, at.x, at.y] {
            put(value.to_bits() as usize, 32, false);
        }
    }
    put(count, 32, false);
    (0..5 * count).for_each(|index| put(2 * index.min(5), width(5 * count), false));
    put(0, 0, true);
    [(1, 32), (0, 16), (count, 32)].into_iter().for_each(|(value, width)| put(value, width, false));
    // From the last corner down to the first, so that the differences are negative.
    put(2 * (count - 1), width(count), false);
    (1..count).for_each(|_| put(1, width(count), false));
    put(0, 0, true);
    let bytes = bits.chunks(8).map(|byte| byte.iter().fold(0, |sum, bit| sum << 1 | bit));
    boxed(b"mesh", &[&bytes.collect::<Vec<u8>>()])
}

/// Two triangles for each square whose corners `corner` gives.
fn squares(count: usize, corner: impl Fn(usize, Vec2) -> (Vec3, Vec2)) -> Vec<u8> {
    let square = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    let corners = (0..count).flat_map(|index| square.map(|at| corner(index, at.into())));
    mesh_box(&corners.map(|(place, at)| (place, at.with_y(1.0 - at.y))).collect::<Vec<_>>())
}

/// The body of an `mshp` box.
fn mesh_projection(meshes: &[Vec<u8>], is_deflated: bool) -> Vec<u8> {
    let mut deflated = flate2::write::DeflateEncoder::new(b"dfl8".to_vec(), Default::default());
    deflated.write_all(&meshes.concat()).unwrap();
    let raw = [&b"raw "[..], &meshes.concat()].concat();
    let body = if is_deflated { deflated.finish().unwrap() } else { raw };
    [&[0; 4], &crc32fast::hash(&body).to_be_bytes(), &body[..]].concat()
}

/// An MP4 of `world.png`, turned 30 degrees to the right.
fn mp4(folder: &Folder, name: &str, stereo_mode: u8, projection: &[u8]) -> Input {
    folder.ffmpeg(&format!("-i world.png {H264} {name}"));
    let pose = boxed(b"prhd", &[[0, 30 << 16, 0, 0].map(i32::to_be_bytes).as_flattened()]);
    let projection = boxed(b"proj", &[&pose, &boxed(b"mshp", &[projection])]);
    let sphere = boxed(b"sv3d", &[&boxed(b"svhd", &[&[0; 5]]), &projection]);
    let stereo = boxed(b"st3d", &[&[0, 0, 0, 0, stereo_mode]]);
    folder.add_to_sample_entry(name, &[stereo, sphere].concat())
}

#[test]
fn each_eye_is_shown_by_its_own_mesh() {
    let folder = Folder::new();
    let paint = |first_eye: usize| {
        let pixel = |x: u32, y: u32| {
            let eye = (x as usize / 96) ^ first_eye;
            color(lens(eye, (uvec2(x % 96, y).as_vec2() + 0.5) / vec2(96.0, 64.0)), eye)
        };
        Pixels::from_fn(uvec2(192, 64), pixel).save(folder.path("world.png"));
    };
    let own_halves = [0, 1].map(|eye| squares(1, |_, at| (lens(eye, at), at)));
    let whole_picture =
        [0, 1].map(|eye| squares(1, |_, at| (lens(eye, at), at.with_x((at.x + eye as f32) / 2.0))));
    paint(1);
    let mut inputs = vec![mp4(&folder, "right-left.mp4", 4, &mesh_projection(&own_halves, true))];
    paint(0);
    inputs.push(mp4(&folder, "camera.mp4", 2, &mesh_projection(&own_halves, true)));
    inputs.push(mp4(&folder, "custom.mp4", 3, &mesh_projection(&whole_picture, false)));
    let hex: String =
        mesh_projection(&own_halves, false).iter().map(|byte| format!("{byte:02x}")).collect();
    for format in ["bgr0", "yuv422p10le"] {
        folder.ffmpeg(&format!("-i world.png -c:v ffv1 -pix_fmt {format} plain.mkv"));
        folder.run(&format!(
            "mkvmerge -q -o {format}.mkv --stereo-mode 0:1 --projection-type 0:3 \
             --projection-pose-yaw 0:30 --projection-private 0:{hex} plain.mkv"
        ));
        inputs.push(folder.input(&format!("{format}.mkv")));
    }
    with_viewer(|viewer| {
        for input in &inputs {
            let found = info(input);
            let wanted = SphericalMapping::new(Projection::Equirect180).unwrap();
            assert_eq!(found.spherical, Some(wanted.with_pose_angles(30.0, 0.0, 0.0)), "{input}");
            assert!(found.warnings.is_empty() && found.guess.is_none(), "{found:?}");
            assert_world(viewer, input, in_view);
        }
    });
    let as_stored = info(&inputs[1].clone().with_projection(Projection::Flat));
    assert_eq!(as_stored.eye_size, uvec2(96, 64));
}

#[test]
fn one_mesh_may_serve_both_eyes_and_cover_the_seam_and_the_poles() {
    let folder = Folder::new();
    // A cube, whose faces lie in a row.
    let place = |face: usize, at: Vec2| {
        let [a, b, c] = vec3(at.x - 0.5, at.y - 0.5, (face % 2) as f32 - 0.5).to_array();
        [vec3(a, b, c), vec3(c, a, b), vec3(b, c, a)][face / 2]
    };
    // Each has a margin, for filtering to reach into.
    let pixel = |x: u32, y: u32| {
        let at = ((uvec2(x, y) % 40).as_vec2() - 3.5) / 32.0;
        color(place(x as usize / 40, at), y as usize / 40)
    };
    Pixels::from_fn(uvec2(240, 80), pixel).save(folder.path("world.png"));
    let cube = squares(6, |face, at| {
        (place(face, at), (vec2(40.0 * face as f32, 0.0) + 4.0 + 32.0 * at) / vec2(240.0, 40.0))
    });
    let input = mp4(&folder, "cube.mp4", 1, &mesh_projection(&[cube], true));
    assert_eq!(info(&input).spherical.unwrap().projection(), Projection::Equirect360);
    with_viewer(|viewer| assert_world(viewer, &input, |_| Some(true)));

    let pile = squares(2000, |_, at| (lens(0, at), at));
    let refused = info(&mp4(&folder, "pile.mp4", 1, &mesh_projection(&[pile], true)));
    assert!(refused.spherical.is_none() && refused.warnings[0].contains("oversized mesh"));
}

/// What the lens throws on a sensor: the right eye on the left, and neither in its half's middle.
fn dual_fisheye(size: UVec2, radius: f32, degrees: f32) -> Pixels {
    let middles = [vec2(0.756, 0.51), vec2(0.247, 0.495)].map(|it| it * size.as_vec2());
    Pixels::from_fn(size, |x, y| {
        let eye = usize::from(x < size.x / 2);
        let from_middle = (uvec2(x, y).as_vec2() + 0.5 - middles[eye]) / radius;
        let (sine, cosine) = (from_middle.length() * degrees.to_radians() / 2.0).sin_cos();
        let direction = (from_middle.normalize_or_zero() * vec2(sine, -sine)).extend(-cosine);
        // A dark floor hides a part of the rim.
        let is_lit = from_middle.length() < 1.0 && from_middle.y < 0.8;
        if is_lit { color(direction, eye) } else { [0; 3] }
    })
}

#[test]
fn canons_dual_fisheye_is_known_by_its_lens_and_its_discs() {
    let folder = Folder::new();
    let with_lens = |picture: Pixels, lens: &str, name: &str| {
        picture.save(folder.path("raw.png"));
        let codec = if name.ends_with("JPG") { "-q:v 1" } else { H264 };
        let input = folder.make(&format!("-i raw.png {codec} {name}"));
        let mut exiftool = folder.command("exiftool -q -overwrite_original");
        crate::support::output_of(exiftool.arg(format!("-LensModel={lens}")).arg(name));
        input
    };
    let (full_frame, small) = ("RF5.2mm F2.8 L DUAL FISHEYE", "RF-S3.9mm F3.5 STM DUAL FISHEYE");
    let cases = [(full_frame, 190.0, 400, "IMG_1.JPG"), (small, 144.0, 316, "MVI_2.MP4")];
    with_viewer(|viewer| {
        for (lens, degrees, height, name) in cases {
            let input = with_lens(dual_fisheye(uvec2(600, height), 138.0, degrees), lens, name);
            let found = info(&input);
            assert_eq!((found.layout, found.swapped), (Layout::Sbs, true), "{found:?}");
            assert_eq!(found.spherical, SphericalMapping::fisheye(degrees));
            assert!(found.eye_size.x.abs_diff(276) <= 2 && found.guess.unwrap().contains("Canon"));
            assert_world(viewer, &input, |direction| (direction.z < -0.65).then_some(true));
        }
    });
    let night = info(&with_lens(Pixels::plain(uvec2(600, 400), [0; 3]), full_frame, "IMG_3.JPG"));
    assert!(night.swapped && night.spherical.is_some());
    // A converted or reframed picture still names the lens.
    let lit = info(&with_lens(Pixels::plain(uvec2(600, 400), [90; 3]), full_frame, "IMG_4.JPG"));
    assert!(!lit.stereo && lit.spherical.is_none());
}
