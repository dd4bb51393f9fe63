//! What a scene file's keys mean.

use std::sync::Arc;

use wheatstone::glam::{Vec2, Vec3, Vec4, uvec2};
use wheatstone::scene::{Alpha, Backdrop, Canvas, Occlusion, Pattern, Scene, Source, Surface};
use wheatstone::scene::{ImageLight, Post, ToneMap};
use wheatstone::stereo::{Camera, Layout, Rig};

use crate::{Folder, assert_near, png, scene, video};

pub const SAMPLE: &str = r##"background = "#000000" # café
[camera]
position = [0, 1, 0]
look_at = [0, 1, -1]
fov_y = 50
[stereo]
interaxial = 0.05
convergence = 4
[source.film]
path = "a.mp4"
right = "b.mp4"
[[canvas]]
source = "film"
position = [0, 0, -4]
rotation = [0, 90, 0]
width = 3
crop = [0.5, 0, 0.5, 1]
offset = 0.01
occlusion = "depth"
visible = false
[[object]]
shape = "box"
position = [0, 0, -2]
size = [0.5, 1, 2]
color = "#ff00ff"
unlit = true
enters = true
"##;

#[test]
fn the_basic_keys_mean_what_they_say() {
    let folder = Folder::new();
    let scene = folder.load(SAMPLE).into_scene();
    assert!(matches!(scene.backdrop, Backdrop::Color(Vec3::ZERO)));
    assert_eq!((scene.camera.position, scene.camera.fov_y), (Vec3::Y, 50.0));
    assert_eq!(scene.rig, Rig::new(0.05, 4.0));
    assert_eq!(video(&scene, "film").path, Some(folder.path("a.mp4")));
    assert_eq!(video(&scene, "film").right, Some(folder.path("b.mp4")));

    let canvas = &scene.canvases[0];
    assert_near(canvas.rotation * Vec3::Z, Vec3::X);
    assert_eq!((canvas.crop.origin, canvas.crop.size), (Vec2::X / 2.0, Vec2::new(0.5, 1.0)));
    assert_eq!((canvas.width, canvas.offset, canvas.auto_offset), (3.0, 0.01, false));
    assert_eq!((canvas.occlusion, canvas.surface), (Occlusion::Depth, Surface::Hidden));

    let (object, part) = (&scene.objects[0], &scene.objects[0].model.parts[0]);
    assert_eq!(object.color * part.material.base_color, Vec4::new(1.0, 0.0, 1.0, 1.0));
    assert!(part.mesh.vertices().iter().all(|vertex| vertex.color == [1.0; 4]));
    assert!(part.material.unlit && object.enters);
    let [min, max] = scene.snapshot(1.0, 0.0).bounds(0).unwrap();
    assert_eq!((min, max), (Vec3::new(-0.25, -0.5, -3.0), Vec3::new(0.25, 0.5, -1.0)));
}

#[test]
fn what_is_left_out_has_a_default() {
    let empty = scene("");
    assert_eq!((empty.camera, empty.rig), (Camera::default(), Rig::new(0.064, 3.0)));
    let bare = scene("version = 1\n[[canvas]]\nsource = 'input'");
    assert_eq!(bare.canvases, [Canvas::new(Scene::INPUT)]);
    assert_eq!(video(&bare, Scene::INPUT).path, None);
    assert_eq!(scene("camera.position = [0, 2, -5]").camera.look_at, Vec3::new(0.0, 2.0, -6.0));
}

#[test]
fn effects_are_off_unless_their_keys_are_given() {
    let plain = scene("[[canvas]]\nsource = 'input'");
    let Post { ambient_occlusion, bloom, exposure, tone_map, .. } = plain.post;
    assert_eq!((ambient_occlusion, bloom, exposure, tone_map), (0.0, 0.0, 1.0, ToneMap::None));
    assert_eq!((plain.canvases[0].light, plain.lighting.image_light), (0.0, ImageLight::Off));
    let lit = scene(
        "canvas = [{ source = 'input', light = 2 }]
        light = { image = 'probe', probe = [0, 1, 0] }
        [post]
        ambient_occlusion = 1.5
        occlusion_radius = 0.25
        bloom = 0.5
        exposure = 3
        tone_map = 'neutral'
        optional = true",
    );
    let Post { ambient_occlusion, occlusion_radius, bloom, exposure, .. } = lit.post;
    assert_eq!([ambient_occlusion, occlusion_radius, bloom, exposure], [1.5, 0.25, 0.5, 3.0]);
    assert!(lit.post.optional && lit.post.tone_map == ToneMap::Neutral);
    assert_eq!(
        (lit.canvases[0].light, lit.lighting.image_light),
        (2.0, ImageLight::Probe(Vec3::Y))
    );
}

#[test]
fn the_setting_and_sources_take_all_their_keys() {
    let scene = scene(
        r##"stereo = { convergence = "auto", screen_width = 0.6, toe_in = true }
        sky = { zenith = "#00f", horizon = "#808080", ground = "#0f0", clouds = "clouds" }
        light = { to_sun = [1, 0, 0], sun = "#f00", sun_strength = 2, shadows = false, ambient_above = "#fff" }
        lamp = [{ position = [1, 2, 3], color = "#0f0", strength = 5, shadows = true }, {}]
        mist = { color = "#fff", density = 0.5, level = -1, thickness = 2 }
        mirror = [{ size = [2, 1], rotation = [-90, 0, 0] }]
        canvas = [{ source = "input", wireframe = true, border = 0.1, border_color = "#fff", max_height = 1 }]
        [source.input]
        layout = "color-depth"
        projection = "fisheye180"
        swap_eyes = true
        align = true
        depth_near = -0.01
        depth_far = 0.02
        white_is_far = true
        depth_scale = "auto""##,
    );
    assert!(scene.auto_convergence && scene.rig.toe_in && scene.screen_width == Some(0.6));
    let Backdrop::Sky(sky) = &scene.backdrop else { panic!("no sky") };
    assert_eq!(
        (sky.zenith, sky.ground, &sky.clouds),
        (Vec3::Z, Vec3::Y, &Some(Pattern::Clouds.texture()))
    );
    assert_near(sky.horizon, Vec3::splat(0.2159));
    let light = &scene.lighting;
    assert_eq!(
        (light.to_sun, light.sun, light.shadows, light.ambient_above),
        (Vec3::X, Vec3::X * 2.0, false, Vec3::ONE)
    );
    assert_eq!((light.lights[0].position.z, light.lights[0].color), (3.0, Vec3::Y * 5.0));
    assert_eq!((light.lights[0].shadows, light.lights[1].shadows), (true, false));
    let mist = scene.mist.unwrap();
    assert_eq!((mist.color, mist.density, mist.level, mist.thickness), (Vec3::ONE, 0.5, -1.0, 2.0));
    assert_near(scene.mirrors[0].rotation * Vec3::Z, Vec3::Y);
    assert_eq!(scene.mirrors[0].size, Vec2::new(2.0, 1.0));
    let canvas = &scene.canvases[0];
    assert_eq!(
        (canvas.surface, canvas.border, canvas.border_color, canvas.max_height),
        (Surface::Wireframe, 0.1, Vec3::ONE, 1.0)
    );
    let input = video(&scene, Scene::INPUT);
    assert_eq!(
        (input.layout, input.depth_near, input.depth_far),
        (Some(Layout::ColorDepth), Some(-0.01), Some(0.02))
    );
    assert_eq!(input.projection, Some(wheatstone::stereo::Projection::Fisheye180));
    assert!(input.swap_eyes && input.align && input.white_is_far && input.auto_depth_scale);
}

#[test]
fn it_loads_however_an_editor_saved_it() {
    let folder = Folder::new();
    let read = |bytes: &[u8]| format!("{:?}", folder.load(bytes).scene());
    let windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let units = || windows.encode_utf16();
    for bytes in [
        windows.clone().into_bytes(),
        units().flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        units().skip(1).flat_map(u16::to_le_bytes).collect(),
        [b"version = 1 # caf\xe9\n", SAMPLE.as_bytes()].concat(),
        SAMPLE.replace(" = ", "\u{a0}=\u{a0}").into_bytes(),
    ] {
        assert_eq!(read(&bytes), read(SAMPLE.as_bytes()));
    }
}

#[test]
fn windows_paths_lead_to_the_file() {
    let folder = Folder::new();
    for written in [
        r#""films\new.mp4""#,
        r#""films\\new.mp4""#,
        r"'films\new.mp4'",
        r#"".\Films\NEW.MP4""#,
        r#""C:\Users\me\films\new.mp4""#,
        r#""films/n\u0065w.mp4""#,
    ] {
        for text in
            [format!("[source.a]\npath = {written}"), format!("source.a = {{ path={written} }}")]
        {
            assert_eq!(
                video(folder.load(text).scene(), "a").path,
                Some(folder.path("films/new.mp4"))
            );
        }
    }
    let label = &scene(r#"object = [{ shape = "box", label = "a\nb" }]"#).objects[0].label;
    assert_eq!(label.as_deref(), Some("a\nb"));
}

#[test]
fn equal_things_are_shared_whatever_their_colour() {
    let objects = scene(
        r##"material.gold = { color = "#ff0", metallic = 1 }
        object = [
            { shape = "sphere", material = "gold" },
            { shape = "sphere", color = "#00f", metallic = 1 },
            { shape = "sphere", material = "gold", roughness = 0.1, color = "#ffffff80" },
        ]"##,
    )
    .objects;
    assert!(Arc::ptr_eq(&objects[0].model, &objects[1].model));
    assert_eq!(
        (objects[0].color.truncate(), objects[1].color.truncate()),
        (Vec3::new(1.0, 1.0, 0.0), Vec3::Z)
    );
    let (plain, changed) = (&objects[0].model.parts[0], &objects[2].model.parts[0]);
    assert!(Arc::ptr_eq(&plain.mesh, &changed.mesh));
    assert_eq!(
        (changed.material.metallic, changed.material.roughness, changed.material.alpha),
        (1.0, 0.1, Alpha::Blend)
    );
}

#[test]
fn an_image_is_stretched_over_its_shape_unless_given_a_size() {
    let folder = Folder::new();
    let image = folder.write("art/one.png", png(1, 1, &[1, 2, 3, 4]));
    for (keys, expected) in [("", Vec2::ONE), (", texture_size = 0.5", Vec2::new(8.0, 4.0))] {
        let file = folder.load(format!(
            "object = [{{ shape = 'plane', size = [4, 2], texture = 'art/one.png'{keys} }}]"
        ));
        let part = &file.scene().objects[0].model.parts[0];
        assert_eq!(part.material.base_color_texture.as_ref().unwrap().rgba(), [1, 2, 3, 4]);
        let bottom_right =
            part.mesh.vertices().iter().find(|vertex| vertex.position == Vec3::new(2.0, -1.0, 0.0));
        assert_eq!(bottom_right.unwrap().uv, expected);
        assert_eq!(file.dependencies(), [folder.path("scene.toml"), image.clone()]);
    }
}

#[test]
fn objects_repeat_in_rows_and_rings() {
    let objects = scene(
        "[[object]]\nshape = 'box'\nposition = [1, 0, 3]
        repeat = [{ count = 4, center = [1, 0, 1] }, { count = 2, step = [0, 5, 0] }]",
    )
    .objects;
    let ring =
        [[1.0, 0.0, 3.0], [3.0, 0.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 0.0, 1.0]].map(Vec3::from);
    assert_eq!(objects.len(), 8);
    for (index, object) in objects.iter().enumerate() {
        assert_near(object.position, ring[index % 4] + Vec3::Y * 5.0 * (index / 4) as f32);
    }
    assert_near(objects[1].rotation * Vec3::Z, Vec3::X);
}

#[test]
fn objects_spin_and_orbit() {
    let scene = scene(
        "object = [{ shape = 'box', position = [2, 0, 0], orbit = 90, orbit_center = [1, 0, 0], spin = [0, 0, 90] }]",
    );
    for time in [1.0, 7201.0] {
        let transform = scene.objects[0].transform(time, &scene.camera.axes());
        assert_near(transform.transform_point3(Vec3::X), [1.0, 1.0, -1.0]);
    }
}

#[test]
fn a_model_joins_its_parts_by_material() {
    let scene = scene(
        "[model.table]
        part = [
            { shape = 'box', color = '#f00', position = [0, 2, 0] },
            { shape = 'box', repeat = { count = 2, step = [3, 0, 0] } },
            { shape = 'box', metallic = 1 },
        ]
        [[object]]
        model = 'table'
        [[object]]
        model = 'table'
        size = 2",
    );
    let parts = &scene.objects[0].model.parts;
    assert_eq!(parts.iter().map(|part| part.mesh.indices().len()).collect::<Vec<_>>(), [108, 36]);
    assert!(
        parts[0]
            .mesh
            .vertices()
            .iter()
            .all(|v| (v.color == [1.0, 0.0, 0.0, 1.0]) == (v.position.y > 1.0))
    );
    assert_near(scene.snapshot(1.0, 0.0).bounds(1).unwrap()[1], [1.0, 0.75, 0.25]);
}

#[test]
fn scenes_inside_keep_their_videos_apart_and_share_the_input() {
    let folder = Folder::new();
    let shows =
        |names: [&str; 2]| names.map(|name| format!("[[canvas]]\nsource = '{name}'\n")).concat();
    folder.write(
        "films/inner.toml",
        format!("source.film.path = 'new.mp4'\n{}", shows(["film", "input"])),
    );
    let file = folder.load(format!(
        "source.film.path = 'a.mp4'\nsource.tv = {{ scene = 'films/inner.toml', size = [64, 32] }}\n{}",
        shows(["film", "tv"])
    ));
    assert_eq!(file.dependencies(), [folder.path("scene.toml"), folder.path("films/inner.toml")]);
    let mut scene = file.into_scene();
    assert!(matches!(&scene.sources["tv"], Source::Scene(inner) if inner.size == uvec2(64, 32)));
    let videos: Vec<_> =
        scene.videos_mut().into_iter().map(|(name, video)| (name, video.path.clone())).collect();
    let [outer, inner] = ["a.mp4", "films/new.mp4"].map(|name| Some(folder.path(name)));
    assert_eq!(videos, [("film", outer), ("input", None), ("tv/film", inner)]);
    let mut shown = Vec::new();
    scene.visit_mut(&mut |scene| {
        shown.extend(scene.canvases.iter().map(|canvas| canvas.source.clone()))
    });
    assert_eq!(shown, ["film", "tv", "tv/film", "input"]);
}
