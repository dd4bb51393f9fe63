//! The keys that describe a shape, and the mesh that they make.

use glam::{Affine3A, Quat, Vec2, Vec3, Vec4};
use toml_edit::Value;

use super::table::Table;
use super::values::{self, AMOUNT, LENGTH, Parsed, number, whole};
use crate::scene::shapes::Triangles;
use crate::scene::{Error, Mesh};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Box,
    Sphere,
    Cylinder,
    Cone,
    Torus,
    Plane,
    Rock,
    Mountain,
    Lathe,
    Prism,
}

const KINDS: [Kind; 10] = {
    use Kind::*;
    [Box, Sphere, Cylinder, Cone, Torus, Plane, Rock, Mountain, Lathe, Prism]
};
const NAMES: [&str; 10] =
    ["box", "sphere", "cylinder", "cone", "torus", "plane", "rock", "mountain", "lathe", "prism"];

/// All that decides a mesh.
#[derive(Debug)]
pub struct Shape {
    kind: Kind,
    size: Option<Vec3>,
    segments: u32,
    bevel: f32,
    seed: u32,
    points: Vec<Vec2>,
    thickness: f32,
    faceted: bool,
    /// What the colour is multiplied by at the bottom, fading to nothing at the top.
    shade: Vec3,
    tile: Option<Vec2>,
}

impl Shape {
    /// Each kind takes only the keys that mean something to it.
    pub fn read(table: &Table, tile: Option<Vec2>) -> Result<Self, Error> {
        let kind = table.get("shape", values::choice(&NAMES, &KINDS))?;
        let kind = kind.ok_or_else(|| table.missing(&["shape"]))?;
        let mut shape = Self {
            kind,
            size: table.get("size", if kind == Kind::Plane { plane_size } else { solid_size })?,
            segments: 32,
            bevel: 0.0,
            seed: 0,
            points: Vec::new(),
            thickness: 0.1,
            faceted: table.get("faceted", values::flag)?.unwrap_or_default(),
            shade: table.get("shade", values::color)?.unwrap_or(Vec3::ONE),
            tile,
        };
        let points = |key| table.get(key, values::points)?.ok_or_else(|| table.missing(&[key]));
        match kind {
            Kind::Box => table.set("bevel", &mut shape.bevel, number(AMOUNT))?,
            Kind::Rock | Kind::Mountain => table.set("seed", &mut shape.seed, whole(0..=65535))?,
            Kind::Lathe => shape.points = points("profile")?,
            Kind::Prism => {
                shape.points = points("outline")?;
                table.set("thickness", &mut shape.thickness, number(LENGTH))?;
            }
            _ => {}
        }
        if !matches!(kind, Kind::Box | Kind::Plane | Kind::Prism) {
            table.set("segments", &mut shape.segments, whole(3..=256))?;
        }
        Ok(shape)
    }

    pub fn mesh(&self) -> Result<Mesh, Error> {
        let (size, segments) = (self.size.unwrap_or(Vec3::ONE), self.segments);
        let mesh = match self.kind {
            Kind::Box => Mesh::bevelled_cuboid(size, self.bevel),
            Kind::Sphere => Mesh::sphere(size, segments),
            Kind::Cylinder => Mesh::cylinder(size, segments),
            Kind::Cone => Mesh::cone(size, segments),
            Kind::Torus => Mesh::torus(self.size.unwrap_or(size.with_y(0.25)), segments),
            Kind::Plane => plane(size),
            Kind::Rock => Mesh::rock(size, segments, self.seed),
            Kind::Mountain => Mesh::mountain(size, segments, self.seed),
            Kind::Lathe => self.fitted(Mesh::lathe(&self.points, segments)?),
            Kind::Prism => self.fitted(Mesh::prism(&self.points, self.thickness)?),
        };
        let [bottom, top] = mesh.extent.map(|corner| corner.y);
        let mut triangles = Triangles::from(mesh);
        self.map_texture(&mut triangles);
        for vertex in &mut triangles.vertices {
            let height =
                if top > bottom { (vertex.position.y - bottom) / (top - bottom) } else { 1.0 };
            vertex.color = (self.shade + (1.0 - self.shade) * height).extend(1.0).into();
        }
        Ok(if self.faceted { triangles.faceted() } else { triangles }.into_mesh())
    }

    /// Centred and stretched to `size`, if there is one.
    fn fitted(&self, mesh: Mesh) -> Mesh {
        let Some(size) = self.size else { return mesh };
        let [min, max] = mesh.extent;
        let stretch = Affine3A::from_scale(size / (max - min).max(Vec3::splat(*LENGTH.start())));
        moved(&mesh, stretch * Affine3A::from_translation(-min.midpoint(max)))
    }

    fn map_texture(&self, triangles: &mut Triangles) {
        let faces = if self.kind == Kind::Box { 6 } else { 1 };
        let per_face = triangles.vertices.len() / faces;
        for face in triangles.vertices.chunks_mut(per_face) {
            let min = face.iter().fold(Vec2::INFINITY, |min, vertex| min.min(vertex.uv));
            let max = face.iter().fold(Vec2::NEG_INFINITY, |max, vertex| max.max(vertex.uv));
            let (origin, tile) = self.tile.map_or((min, max - min), |tile| (Vec2::ZERO, tile));
            for vertex in face {
                vertex.uv = (vertex.uv - origin) / tile.max(Vec2::splat(f32::MIN_POSITIVE));
            }
        }
    }
}

fn moved(mesh: &Mesh, transform: Affine3A) -> Mesh {
    let mut triangles = Triangles::default();
    triangles.add(mesh, transform, Vec4::ONE);
    triangles.into_mesh()
}

/// A plane faces along its thinnest side, so `[4, 0, 3]` is a floor.
fn plane(size: Vec3) -> Mesh {
    let (size, facing) = match size.min_element() {
        thinnest if thinnest == size.z => return Mesh::plane(size.truncate()),
        thinnest if thinnest == size.y => (Vec2::new(size.x, size.z), Vec3::Y),
        _ => (Vec2::new(size.z, size.y), Vec3::X),
    };
    let mut triangles = Triangles::from(Mesh::plane(size));
    let turn = Quat::from_rotation_arc(Vec3::Z, facing);
    for vertex in &mut triangles.vertices {
        vertex.position = (turn * vertex.position).reject_from_normalized(facing);
        vertex.normal = facing;
    }
    triangles.into_mesh()
}

fn solid_size(value: &Value) -> Parsed<Vec3> {
    values::lengths(value).map(Vec3::from_array)
}

fn plane_size(value: &Value) -> Parsed<Vec3> {
    if value.as_array().is_none_or(|sides| sides.len() != 3) {
        return values::lengths(value).map(|size| Vec2::from_array(size).extend(0.0));
    }
    let size = Vec3::from_array(values::array(value, number(AMOUNT))?);
    let sides = size.to_array().into_iter().filter(|side| LENGTH.contains(side));
    (sides.count() >= 2).then_some(size).ok_or("only one of a plane's sides can be 0".into())
}
