//! The tables about the view and the surroundings: camera, stereo, sky, light, mist, effects and mirrors.

use glam::{Vec2, Vec3};

use super::loader::Loader;
use super::table::Table;
use super::values::{
    self, AMOUNT, ANYWHERE, FRACTION, LENGTH, choice, color, flag, number, vector,
};
use crate::scene::{
    Backdrop, Error, ImageLight, Lighting, Mirror, Mist, PointLight, Post, Scene, Sky, ToneMap,
};
use crate::stereo::Camera;

pub fn read(root: &Table, loader: &mut Loader, scene: &mut Scene) -> Result<(), Error> {
    scene.camera = root.table("camera", camera)?.unwrap_or_default();
    root.table("stereo", |table| stereo(table, scene))?;
    let sky = root.table("sky", |table| sky(table, loader))?.unwrap_or_default();
    scene.backdrop = root.get("background", color)?.map_or(Backdrop::Sky(sky), Backdrop::Color);
    scene.lighting = root.table("light", |table| light(table, &scene.camera))?.unwrap_or_default();
    scene.lighting.lights = root.list("lamp", Lighting::MAX_LIGHTS, lamp)?;
    scene.mist = root.table("mist", mist)?;
    scene.post = root.table("post", post)?.unwrap_or_default();
    scene.mirrors = root.list("mirror", Mirror::MAX_COUNT, mirror)?;
    Ok(())
}

fn camera(table: &Table) -> Result<Camera, Error> {
    let position = table.get("position", vector)?.unwrap_or_default();
    let look_at = table.get("look_at", vector)?.unwrap_or(position + Vec3::NEG_Z);
    if look_at == position {
        return Err(table.error("look_at", "it is where the camera itself is"));
    }
    let mut camera = Camera::new(position, look_at);
    table.set("fov_y", &mut camera.fov_y, number(1.0..=170.0))?;
    Ok(camera)
}

fn stereo(table: &Table, scene: &mut Scene) -> Result<(), Error> {
    table.set("interaxial", &mut scene.rig.interaxial, number(AMOUNT))?;
    match table.get("convergence", values::number_or_auto(LENGTH))? {
        Some(Some(distance)) => scene.rig.convergence = distance,
        Some(None) => scene.auto_convergence = true,
        None => {}
    }
    table.set("toe_in", &mut scene.rig.toe_in, flag)?;
    scene.screen_width = table.get("screen_width", number(LENGTH))?;
    Ok(())
}

fn sky(table: &Table, loader: &mut Loader) -> Result<Sky, Error> {
    let mut sky = Sky::default();
    table.set("zenith", &mut sky.zenith, color)?;
    table.set("horizon", &mut sky.horizon, color)?;
    table.set("ground", &mut sky.ground, color)?;
    sky.clouds = table.get("clouds", |value| Ok(loader.texture(value)?.0))?;
    Ok(sky)
}

fn light(table: &Table, camera: &Camera) -> Result<Lighting, Error> {
    let mut light = Lighting::default();
    table.set("to_sun", &mut light.to_sun, vector)?;
    if light.to_sun.try_normalize().is_none() {
        return Err(table.error("to_sun", "it points nowhere"));
    }
    table.set("sun", &mut light.sun, color)?;
    light.sun *= table.get("sun_strength", number(AMOUNT))?.unwrap_or(1.0);
    table.set("shadows", &mut light.shadows, flag)?;
    table.set("ambient_above", &mut light.ambient_above, color)?;
    table.set("ambient_below", &mut light.ambient_below, color)?;
    let probe = table.get("probe", vector)?;
    let kinds =
        [ImageLight::Off, ImageLight::Sky, ImageLight::Probe(probe.unwrap_or(camera.position))];
    table.set("image", &mut light.image_light, choice(&["off", "sky", "probe"], &kinds))?;
    if probe.is_some() && !matches!(light.image_light, ImageLight::Probe(_)) {
        return Err(table.error("probe", "it needs `image = \"probe\"`"));
    }
    Ok(light)
}

fn lamp(table: &Table) -> Result<PointLight, Error> {
    let position = table.get("position", vector)?.unwrap_or_default();
    let color = table.get("color", color)?.unwrap_or(Vec3::ONE);
    let strength = table.get("strength", number(AMOUNT))?.unwrap_or(1.0);
    let mut lamp = PointLight::new(position, color * strength);
    table.set("shadows", &mut lamp.shadows, flag)?;
    Ok(lamp)
}

fn mist(table: &Table) -> Result<Mist, Error> {
    let mut mist = Mist::default();
    table.set("color", &mut mist.color, color)?;
    table.set("density", &mut mist.density, number(0.0..=100.0))?;
    table.set("level", &mut mist.level, number(ANYWHERE))?;
    table.set("thickness", &mut mist.thickness, number(LENGTH))?;
    Ok(mist)
}

fn post(table: &Table) -> Result<Post, Error> {
    let mut post = Post::default();
    table.set("ambient_occlusion", &mut post.ambient_occlusion, number(0.0..=10.0))?;
    table.set("occlusion_radius", &mut post.occlusion_radius, number(LENGTH))?;
    table.set("bloom", &mut post.bloom, number(FRACTION))?;
    table.set("exposure", &mut post.exposure, number(AMOUNT))?;
    table.set("tone_map", &mut post.tone_map, choice(ToneMap::NAMES, ToneMap::ALL))?;
    table.set("optional", &mut post.optional, flag)?;
    Ok(post)
}

fn mirror(table: &Table) -> Result<Mirror, Error> {
    let mut mirror = Mirror::new(Vec3::NEG_Z * 3.0, Vec2::ONE);
    table.set("position", &mut mirror.position, vector)?;
    table.set("rotation", &mut mirror.rotation, values::rotation)?;
    table.set("size", &mut mirror.size, |value| values::lengths(value).map(Vec2::from_array))?;
    table.set("color", &mut mirror.color, color)?;
    Ok(mirror)
}
