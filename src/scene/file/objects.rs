//! The tables about solid things: models, and the objects that place them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use glam::{Affine3A, Vec3, Vec4};
use toml_edit::Value;

use super::loader::Loader;
use super::materials::{Appearance, Materials};
use super::placement::Placement;
use super::shape::Shape;
use super::table::{Table, hint};
use super::values::{self, Parsed, flag};
use crate::scene::animation::Pose;
use crate::scene::shapes::Triangles;
use crate::scene::{Error, Material, Mesh, Model, Motion, Object, Part};

const MAX_MODELS: usize = 1024;
const MAX_PARTS: usize = 1024;
const MAX_LABEL_CHARS: usize = 200;

/// The copies that each `[[object]]` makes.
pub fn read(root: &Table, loader: &mut Loader) -> Result<Vec<Vec<Object>>, Error> {
    let mut reader = ObjectReader {
        materials: Materials::read_named(root, loader)?,
        loader,
        named: BTreeMap::new(),
        meshes: HashMap::new(),
        plain_models: HashMap::new(),
        poses: HashSet::new(),
    };
    root.named("model", MAX_MODELS, |name, table| {
        let model = reader.assemble(table)?;
        reader.named.insert(name, model.into());
        Ok(())
    })?;
    root.list("object", usize::MAX, |table| reader.objects(table))
}

/// What has been made so far, so that equal things are made once and drawn together.
struct ObjectReader<'a, 'file> {
    loader: &'a mut Loader,
    materials: Materials<'file>,
    named: BTreeMap<&'file str, Arc<Model>>,
    /// By the description of their shape.
    meshes: HashMap<String, Arc<Mesh>>,
    plain_models: HashMap<(*const Mesh, *const Material), Arc<Model>>,
    poses: HashSet<(*const Model, Option<usize>)>,
}

impl ObjectReader<'_, '_> {
    fn objects(&mut self, table: &Table) -> Result<Vec<Object>, Error> {
        let (model, color) = match (table.has("shape"), table.has("model")) {
            (true, false) => self.plain_model(table)?,
            (false, true) => self.whole_model(table)?,
            (true, true) => return Err(table.error("model", "give `shape` or `model`, not both")),
            (false, false) => return Err(table.missing(&["shape", "model"])),
        };
        let mut object = Object::new(model, Vec3::ZERO);
        let short_text = |value| match values::text(value)? {
            text if text.chars().count() <= MAX_LABEL_CHARS => Ok(text.to_owned()),
            _ => Err(format!("it is over {MAX_LABEL_CHARS} characters long")),
        };
        object.label = table.get("label", short_text)?;
        let kind = table.get(if table.has("shape") { "shape" } else { "model" }, values::text)?;
        let fallback = object.label.clone().or(kind.map(str::to_owned));
        object.name = table.get("name", short_text)?.or(fallback).unwrap_or_default();
        object.motion = Motion {
            spin: table.get("spin", values::turn)?.unwrap_or_default(),
            orbit: table.get("orbit", values::turn)?.unwrap_or_default(),
            orbit_center: table.get("orbit_center", values::vector)?.unwrap_or_default(),
        };
        table.set("animation", &mut object.animation, |value| animation(&object.model, value))?;
        if self.poses.insert((Arc::as_ptr(&object.model), object.animation)) {
            let spent = self.loader.poses.spend(object.model.pose_size());
            spent.map_err(|cause| table.whole_error(cause))?;
        }
        table.set("billboard", &mut object.billboard, flag)?;
        table.set("enters", &mut object.enters, flag)?;
        table.set("casts_shadow", &mut object.casts_shadow, flag)?;

        let copies = Placement::read_all(table)?;
        let parts = object.model.parts.len() + object.model.lights.len();
        let spent = self.loader.objects.spend(copies.len());
        spent
            .and_then(|()| self.loader.parts.spend(copies.len() * parts))
            .map_err(|cause| table.whole_error(cause))?;
        let place = |copy: Placement| {
            let Placement { position, rotation, scale, .. } = copy;
            Object {
                position,
                rotation,
                scale,
                color: copy.color.unwrap_or(color),
                ..object.clone()
            }
        };
        Ok(copies.into_iter().map(place).collect())
    }

    fn plain_model(&mut self, table: &Table) -> Result<(Arc<Model>, Vec4), Error> {
        let (mesh, Appearance { material, color, .. }) = self.shape(table)?;
        let known = self.plain_models.entry((Arc::as_ptr(&mesh), Arc::as_ptr(&material)));
        Ok((known.or_insert_with(|| Model::new(mesh, material).into()).clone(), color))
    }

    fn whole_model(&mut self, table: &Table) -> Result<(Arc<Model>, Vec4), Error> {
        let model = table.get("model", |value| match self.named.get(values::text(value)?) {
            Some(model) => Ok(model.clone()),
            None => self.loader.model(value, &self.named.keys().copied().collect::<Vec<_>>()),
        })?;
        let mut model = model.unwrap_or_default();
        if let Some(size) = table.get("size", values::lengths)? {
            self.loader
                .parts
                .spend(model.parts.len())
                .map_err(|cause| table.error("size", cause))?;
            model = fitted(&model, Vec3::from_array(size)).into();
        }
        if let Some(unlit) = table.get("unlit", flag)? {
            model = with_unlit(&model, unlit).into();
        }
        if let Some(strength) = table.get("lights", values::number(values::AMOUNT))? {
            Arc::make_mut(&mut model).lights.iter_mut().for_each(|light| light.color *= strength);
        }
        Ok((model, table.get("color", values::color_and_alpha)?.unwrap_or(Vec4::ONE)))
    }

    fn shape(&mut self, table: &Table) -> Result<(Arc<Mesh>, Appearance), Error> {
        let appearance = self.materials.read(table, self.loader)?;
        let shape = Shape::read(table, appearance.tile)?;
        let description = format!("{shape:?}");
        if !self.meshes.contains_key(&description) {
            let mesh = shape.mesh().map_err(|cause| table.whole_error(cause))?;
            self.spend_triangles(table, &mesh, 1)?;
            self.meshes.insert(description.clone(), mesh.into());
        }
        Ok((self.meshes[&description].clone(), appearance))
    }

    /// Joins a model's parts into one mesh a material, with their colours in the vertices.
    fn assemble(&mut self, table: &Table) -> Result<Model, Error> {
        let mut joined: Vec<(Arc<Material>, Triangles)> = Vec::new();
        table.list("part", MAX_PARTS, |part| {
            let (mesh, Appearance { material, color, .. }) = self.shape(part)?;
            let copies = Placement::read_all(part)?;
            self.spend_triangles(part, &mesh, copies.len())?;
            let known = joined.iter().position(|(known, _)| Arc::ptr_eq(known, &material));
            let index = known.unwrap_or_else(|| {
                joined.push((material, Triangles::default()));
                joined.len() - 1
            });
            for copy in copies {
                joined[index].1.add(&mesh, copy.transform(), copy.color.unwrap_or(color));
            }
            Ok(())
        })?;
        if joined.is_empty() {
            return Err(table.missing(&["part"]));
        }
        let part =
            |(material, triangles): (_, Triangles)| Part::new(triangles.into_mesh(), material);
        Ok(Model { parts: joined.into_iter().map(part).collect(), lights: Vec::new() })
    }

    fn spend_triangles(&mut self, table: &Table, mesh: &Mesh, copies: usize) -> Result<(), Error> {
        let count = copies.saturating_mul(mesh.indices.len() / 3);
        self.loader.triangles.spend(count).map_err(|cause| table.whole_error(cause))
    }
}

/// One of a model's animations, by name or number; or `true` for the first and `false` for none.
fn animation(model: &Model, value: &Value) -> Parsed<Option<usize>> {
    let names: Vec<&str> = model.animations().map(|(name, _)| name).collect();
    let last = || names.len().checked_sub(1).ok_or("the model has no animations");
    match value {
        Value::Boolean(plays) => Ok(plays.value().then_some(0)),
        Value::Integer(_) | Value::Float(_) => {
            values::whole(0..=last()? as u32)(value).map(|index| Some(index as usize))
        }
        Value::String(given) => {
            let (given, last) = (given.value(), last()?);
            names.iter().position(|name| name == given).map(Some).ok_or_else(|| {
                let named: Vec<_> = names.iter().copied().filter(|name| !name.is_empty()).collect();
                let hint = hint(given, &named);
                format!("the model has no animation {given:?} among its numbers 0 to {last}{hint}")
            })
        }
        _ => Err(values::expected("an animation's name or number, or false", value)),
    }
}

/// Centred, and scaled evenly to just fit in `size`.
pub fn fitted(model: &Model, size: Vec3) -> Model {
    let [min, max] = Pose::new(model, None, 0.0).extent(model, Model::MAX_TRIANGLES);
    let scale = Some((size / (max - min)).min_element()).filter(|scale| scale.is_normal());
    let fit = Affine3A::from_scale(Vec3::splat(scale.unwrap_or(1.0)))
        * Affine3A::from_translation(-min.midpoint(max));
    Model {
        parts: model.parts.iter().map(|part| part.transformed(fit)).collect(),
        lights: model.lights.iter().map(|light| light.transformed(fit)).collect(),
    }
}

fn with_unlit(model: &Model, unlit: bool) -> Model {
    let mut model = model.clone();
    let mut changed: HashMap<*const Material, Arc<Material>> = HashMap::new();
    for part in &mut model.parts {
        let known = changed.entry(Arc::as_ptr(&part.material));
        part.material =
            known.or_insert_with(|| Material { unlit, ..(*part.material).clone() }.into()).clone();
    }
    model
}
