//! An engine's own shader reads a video by `VIDEO_GLSL`, on a curved mesh of its own.

use wheatstone::frame::{Color, Picture, Plane, Planes, StereoFrame, Transfer};
use wheatstone::glam::{Vec2, Vec3, uvec2, vec2, vec3, vec4};
use wheatstone::render::{DepthConvention, Shot, VIDEO_GLSL};
use wheatstone::scene::{Canvas, Crop, Scene};
use wheatstone::stereo::Eye;

use super::bindings::Bindings;
use super::depth::views;
use super::hdr_pass::HdrPass;
use super::host::{Host, Light, with_modern_host};
use super::pipeline::{Pipeline, Strip};
use super::shaders::CURVED_SCREEN;
use crate::support::*;
use crate::*;

/// The screen is on a cylinder around this, and spans a radian each way.
const AXIS: Vec3 = vec3(0.0, 0.0, -2.0);
const RADIUS: f32 = 1.5;
const HEIGHT: f32 = 1.6;

fn on_screen(uv: Vec2) -> Vec3 {
    let (sin, cos) = (2.0 * uv.x - 1.0).sin_cos();
    AXIS + vec3(RADIUS * sin, (0.5 - uv.y) * HEIGHT, -RADIUS * cos)
}

struct Screen {
    hdr: HdrPass,
    pipeline: Pipeline,
    bindings: Bindings,
}

impl Screen {
    fn new(host: &mut Host, strip: Strip) -> Self {
        let hdr = HdrPass::new(host.engine, SIZE, 0b11).unwrap();
        let bindings = Bindings::new(host.engine, 3).unwrap();
        let pipeline = Pipeline::new(&host.engine.device, &hdr.target(bindings.layout), strip);
        Self { hdr, pipeline: pipeline.unwrap(), bindings }
    }

    fn show(&mut self, host: &mut Host, canvas: &Canvas) -> Vec<Light> {
        let (film, views) =
            (host.recorder.video(canvas).unwrap(), views(DepthConvention::Reversed));
        // SAFETY: the engine keeps the recorder's rules, and draws after the uploads.
        let recorded = host.engine.frame(|commands| unsafe {
            let set = self.bindings.next(Eye::BOTH.map(|eye| views.eye(eye).view_projection()));
            self.bindings.write(film.constants(), [film.luma, film.chroma, film.depth]);
            host.recorder.record_uploads(commands, &Shot::of_canvases(&[], views), SIZE, &[])?;
            let place = [AXIS.extend(RADIUS), vec4(-1.0, 1.0, HEIGHT, 0.0)];
            self.hdr.record(commands, || self.pipeline.draw(commands, (set, &[]), place));
            Ok(())
        });
        recorded.unwrap();
        host.read_light(self.hdr.resolved(), 2)
    }
}

#[test]
fn a_curved_screen_shows_each_eye_its_picture_with_the_canvass_crop_offset_and_gain() {
    // Red and green say where on the picture a texel is, and blue says whose it is.
    let pictures = [0, 255].map(|blue| {
        Pixels::from_fn(uvec2(64, 64), |x, y| [4 * x as u8 + 2, 4 * y as u8 + 2, blue])
    });
    let mut canvas = Canvas::new(Scene::INPUT);
    canvas.crop = Crop { origin: vec2(0.2, 0.0), size: vec2(0.8, 0.5) };
    (canvas.offset, canvas.gain) = (0.2, 2.0);
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let frame = StereoFrame::new(pictures[0].picture(), pictures[1].picture()).unwrap();
            host.recorder.upload(Scene::INPUT, &frame).unwrap();
            let film = host.recorder.video(&canvas).unwrap();
            assert_eq!((film.aspect, film.has_depth), (1.6, false));
            for (index, eye) in
                Screen::new(host, CURVED_SCREEN).show(host, &canvas).iter().enumerate()
            {
                for uv in [vec2(0.1, 0.2), vec2(0.3, 0.9), vec2(0.5, 0.5), vec2(0.9, 0.3)] {
                    // The offset leaves three quarters of the crop, at its right for the left eye.
                    let origin = vec2([0.4, 0.2][index], 0.0625);
                    let wanted = (origin + uv * vec2(0.6, 0.375)) * 256.0;
                    let found = eye.at(seen_at(index, on_screen(uv))).to_array();
                    let found = found.map(|light| to_srgb(light / 2.0));
                    let wanted = [wanted.x as u8, wanted.y as u8, 255 * index as u8];
                    assert!(near(wanted, 2)(found), "{found:?}, not {wanted:?}, at {uv}");
                }
            }
        });
    }
}

#[test]
fn one_pipeline_reads_every_kind_of_video_and_gets_mipmaps() {
    let middle = on_screen(Vec2::splat(0.5));
    let stripes = Pixels::from_fn(uvec2(4096, 512), |x, _| if x % 3 == 0 { RED } else { BLACK });
    let mut pq = Color::default();
    (pq.transfer, pq.limited_range) = (Transfer::Pq, false);
    let mut limited = Color::default();
    limited.limited_range = true;
    // BT.709's green, 1,010 nits by SMPTE ST 2084, and a third of red's code.
    let nv12 = Planes::Nv12([Plane::new(&[173], 1, 1, 1), Plane::new(&[42, 26], 1, 1, 2)]);
    let grey = Planes::Gray(Plane::new(&[192], 1, 1, 1));
    let cases = [
        (Picture::new(nv12, 8).unwrap().with_color(limited), Vec3::Y, 0.02),
        (Picture::new(grey, 8).unwrap().with_color(pq), Vec3::splat(1010.3 / 203.0), 0.03),
        (stripes.picture(), Vec3::X * to_linear(85), 0.05),
    ];
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let (mut screen, canvas) =
                (Screen::new(host, CURVED_SCREEN), Canvas::new(Scene::INPUT));
            for (picture, wanted, margin) in cases {
                host.recorder.upload(Scene::INPUT, &StereoFrame::mono(picture)).unwrap();
                for (index, eye) in screen.show(host, &canvas).iter().enumerate() {
                    for beside in [0.0, 1.0, 2.0] {
                        let found = eye.at(seen_at(index, middle) + Vec2::X * beside);
                        assert!(found.abs_diff_eq(wanted, margin), "{found}, not {wanted}");
                    }
                }
            }
        });
    }
}

#[test]
fn a_shader_finds_the_distance_of_what_was_filmed() {
    const DISTANCE: &str = "
        layout(binding = 1) uniform Film { Video video; };
        layout(binding = 4) uniform sampler2DArray depth;
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        void main() {
            float parallax = video_parallax(video, depth, uv, gl_ViewIndex);
            color = vec4(3.0 * 0.3 / (0.3 - parallax * 2.0));
        }";
    for driver in DRIVERS {
        with_modern_host(driver, |host| {
            let mut canvas = host.filmed_square().canvases.remove(0);
            let strip = Strip { fragment: &[VIDEO_GLSL, DISTANCE], ..CURVED_SCREEN };
            let mut screen = Screen::new(host, strip);
            // An offset also enlarges the picture, and its parallax with it.
            let pushed = |parallax: f32| 0.9 / (0.3 - (parallax + 0.02) / 0.98 * 2.0);
            for (offset, distances) in [(0.0, [3.0, 6.0]), (0.02, [pushed(0.0), pushed(0.075)])] {
                canvas.offset = offset;
                let wanted = [(0.5, distances[0]), (0.1, distances[1])]
                    .map(|(x, distance)| (on_screen(vec2(x, 0.5)), Vec3::splat(distance)));
                let eyes = screen.show(host, &canvas);
                eyes.iter().enumerate().for_each(|(index, eye)| eye.assert_shows(index, &wanted));
            }
        });
    }
}
