//! Checks of how video is shown.

use anyhow::{Context, Result};
use wheatstone::frame::{
    DepthFrame, DepthTexel, Matrix, Picture, Plane, Planes, StereoFrame, Transfer,
};
use wheatstone::glam::{Vec2, Vec3, vec2, vec3};
use wheatstone::render::{FRAMES_IN_FLIGHT, Output, Renderer, Shot};
use wheatstone::scene::{Occlusion, Scene};
use wheatstone::stereo::Mode;

use super::comparison::{Comparison, to_rgba};
use super::device::{Device, MSAA, draw};
use super::reference::*;
use super::samples::{Format, Packing};

/// Subsampled chroma bleeds this many pixels over an edge.
const BLEED: f32 = 3.0;

/// Two rows of colour bars, in another order for each eye, so a swap or a flip shows.
pub fn bars(eye: u32, pixel: Vec2) -> Rgb {
    const COLORS: [Rgb; 7] =
        [[200, 60, 130], [255; 3], [40, 180, 90], BLACK, [60, 90, 220], [128; 3], [230, 200, 50]];
    let cell = (pixel / SIZE.as_vec2() * vec2(6.0, 2.0)).as_uvec2();
    COLORS[(cell.x + 3 * cell.y + eye) as usize % COLORS.len()]
}

/// Uploads 8-bit RGB from the colour of each eye at each place.
pub fn upload(renderer: &mut Renderer, color: impl Fn(u32, Vec2) -> Rgb) -> Result<()> {
    let eyes = [0, 1].map(|eye| picture(0.0, |pixel| color(eye, pixel)));
    let [left, right] = eyes.each_ref().map(|eye| {
        Picture::new(Planes::Rgba(Plane::new(eye, SIZE.x, SIZE.y, 4 * SIZE.x as usize)), 8)
    });
    Ok(renderer.upload(Scene::INPUT, &StereoFrame::new(left?, right?)?)?)
}

/// Uploads what the two eyes see of `cards`, with its depth. The last card fills the view.
pub fn film(renderer: &mut Renderer, cards: &[Card; 2]) -> Result<()> {
    let depth_map = |eye| {
        let pixels = (0..SIZE.y).flat_map(|y| (0..SIZE.x).map(move |x| vec2(x as f32, y as f32)));
        let texel = |pixel: Vec2| {
            let depth =
                -Ray::through(eye, pixel + 0.5).first_hit(cards).unwrap_or(&cards[1]).center.z;
            DepthTexel::new(INTERAXIAL * (1.0 - CONVERGENCE / depth) / screen_size().x)
        };
        pixels.map(texel).collect()
    };
    upload(renderer, |eye, pixel| Ray::through(eye, pixel).color(cards))?;
    renderer
        .upload_depth(Scene::INPUT, Some(&DepthFrame::new(SIZE, depth_map(0), depth_map(1))?))?;
    Ok(())
}

/// The flat scene gives back the colours that were encoded.
fn round_trips(device: &Device, formats: &[Format]) -> Result<Vec<Comparison>> {
    let mut renderer = device.renderer(MSAA)?;
    let compare = |(index, format): (u32, &Format)| {
        // Each format has a pattern of its own, so that the one before it cannot pass for it.
        let color = |eye, pixel| match bars(eye + index, pixel) {
            [level, ..] if format.packing == Packing::Grey => [level; 3],
            color => color,
        };
        let signal = |eye, pixel| Vec3::from(color(eye, pixel).map(f32::from)) / 255.0;
        format.upload(&mut renderer, signal)?;
        let drawn = draw(&mut renderer, &Shot::new(&Scene::flat()))?;
        Ok(Comparison::new(format.to_string(), drawn, pair(BLEED, color)))
    };
    (0..).zip(formats).map(compare).collect()
}

pub fn rgb_and_grey(device: &Device) -> Result<Vec<Comparison>> {
    let formats = [Packing::Rgba, Packing::Grey]
        .map(|packing| [8, 16].map(|bits| Format::new(packing, bits).full_range()));
    round_trips(device, formats.as_flattened())
}

pub fn planar(device: &Device) -> Result<Vec<Comparison>> {
    let formats = [
        Format::new(Packing::Yuv420, 8),
        Format::new(Packing::Yuv422, 8).matrix(Matrix::Bt601).full_range(),
        Format::new(Packing::Yuv420, 10).matrix(Matrix::Bt2020),
        Format::new(Packing::Yuv444, 12),
    ];
    round_trips(device, &formats)
}

pub fn semi_planar(device: &Device) -> Result<Vec<Comparison>> {
    round_trips(device, &[8, 16].map(|bits| Format::new(Packing::Nv12, bits)))
}

/// By ITU-R BT.2408, an 18% grey card is 38% in either signal, and 26 of white's 203 nits.
pub fn high_dynamic_range(device: &Device) -> Result<Vec<Comparison>> {
    let mut renderer = device.renderer(MSAA)?;
    let compare = |(grey_eye, transfer)| {
        let format = Format::new(Packing::Yuv420, 10).matrix(Matrix::Bt2020).transfer(transfer);
        format.upload(&mut renderer, |eye, _| Vec3::splat(0.38) * f32::from(eye == grey_eye))?;
        let drawn = draw(&mut renderer, &Shot::new(&Scene::flat()))?;
        let grey = [to_srgb(26.0 / 203.0); 3];
        let expected = pair(0.0, |eye, _| if eye == grey_eye { grey } else { BLACK });
        Ok(Comparison::new(format.to_string(), drawn, expected))
    };
    (0..).zip([Transfer::Pq, Transfer::Hlg]).map(compare).collect()
}

/// Eric Dubois's red-cyan matrix, applied in linear light.
pub fn anaglyph(device: &Device) -> Result<Vec<Comparison>> {
    const ROWS: [[f32; 6]; 3] = [
        [0.437, 0.449, 0.164, -0.011, -0.032, -0.007],
        [-0.062, -0.062, -0.024, 0.377, 0.761, 0.009],
        [-0.048, -0.050, -0.017, -0.026, -0.093, 1.234],
    ];
    let mut renderer = device.renderer(MSAA)?;
    upload(&mut renderer, bars)?;
    let drawn = renderer.render(&Shot::new(&Scene::flat()), SIZE, &Output::default())?;
    let expected = picture(1.5, |pixel| {
        let light = [0, 1].map(|eye| bars(eye, pixel).map(to_linear));
        ROWS.map(|row| to_srgb(light.as_flattened().iter().zip(row).map(|(a, b)| a * b).sum()))
    });
    Ok(vec![Comparison::new("", to_rgba(drawn)?, expected)])
}

/// A drawn bar passes behind a filmed square, and in front of the filmed wall.
pub fn occlusion_by_depth(device: &Device) -> Result<Vec<Comparison>> {
    let square = Card::square(RED, 0.8, Vec3::NEG_Z * 2.5);
    let bar = Card { color: GREEN, size: vec2(4.0, 0.5), center: Vec3::NEG_Z * 4.0 };
    let wall = Card::square(BLUE, 100.0, Vec3::NEG_Z * 6.0);
    let filmed = [square, wall];
    let mut renderer = device.renderer(MSAA)?;
    film(&mut renderer, &filmed)?;

    let mut canvas = canvas();
    (canvas.fit_view, canvas.occlusion) = (true, Occlusion::Depth);
    let mut scene = empty_scene();
    (scene.canvases, scene.objects) = (vec![canvas], vec![bar.object()]);
    scene.objects[0].enters = true;
    let drawn = draw(&mut renderer, &Shot::new(&scene))?;
    let expected = pair(3.0, |eye, pixel| Ray::through(eye, pixel).color(&[square, bar, wall]));
    Ok(vec![Comparison::new("", drawn, expected)])
}

/// Each frame keeps its own video and its own uniforms while the next is being prepared.
pub fn frames_in_flight(device: &Device) -> Result<Vec<Comparison>> {
    let frames = 0..3 * FRAMES_IN_FLIGHT as u32;
    let card = |frame| [Card::square(RED, 0.4, vec3(0.3 * frame as f32 - 0.8, 0.0, -2.0))];
    let mut scene = empty_scene();
    scene.canvases.push(canvas());
    scene.canvases[0].fit_view = true;
    scene.objects.push(card(0)[0].object());

    let (mut renderer, mut drawn) = (device.renderer(MSAA)?, Vec::new());
    for frame in frames.clone() {
        upload(&mut renderer, |eye, pixel| bars(eye + frame, pixel))?;
        scene.objects[0].position = card(frame)[0].center;
        renderer.submit(&Shot::new(&scene), SIZE, &Mode::Sbs.into())?;
        if frame as usize + 1 >= FRAMES_IN_FLIGHT {
            drawn.extend(renderer.receive()?);
        }
    }
    while let Some(picture) = renderer.receive()? {
        drawn.push(picture);
    }
    let mut drawn = drawn.into_iter();
    let compare = |frame| {
        let expected = pair(1.5, |eye, pixel| {
            let card = card(frame);
            let hit = Ray::through(eye, pixel).first_hit(&card);
            hit.map_or(bars(eye + frame, pixel), |card| card.color)
        });
        let drawn = to_rgba(drawn.next().context("a frame never came back")?)?;
        Ok(Comparison::new(format!("frame {frame}"), drawn, expected))
    };
    frames.map(compare).collect()
}
