//! Writes small glTF files.

use base64::prelude::*;
use serde_json::{Value, json};
use wheatstone::scene::Model;

/// The corners of a unit square with its lower left at the origin, as a strip that faces +Z.
pub const SQUARE: [[f32; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]];

pub struct Gltf {
    pub json: Value,
}

impl Gltf {
    /// One node that shows [`SQUARE`], white and unlit.
    pub fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}, "mode": 5, "material": 0}]}],
            "materials": [{"extensions": {"KHR_materials_unlit": {}}}],
        });
        let mut gltf = Self { json };
        gltf.attribute("POSITION", &SQUARE);
        gltf
    }

    /// The square's top edge follows joint 1 and its bottom edge joint 0. They are nodes 2 and 1,
    /// bound at the top left and bottom left corners.
    pub fn skinned_square() -> Self {
        let mut gltf = Self::square();
        gltf.attribute("JOINTS_0", &[[0., 1., 9., 9.]; 4]);
        let (low, high) = ([1., 0., 0., 0.], [0., 1., 0., 0.]);
        gltf.attribute("WEIGHTS_0", &[low, low, high, high]);
        let bound_at = |y: f32| [1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., -y, 0., 1.];
        let matrices = gltf.accessor(&[bound_at(0.0), bound_at(1.0)]);
        gltf.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": matrices}]);
        gltf.json["nodes"] =
            json!([{"mesh": 0, "skin": 0}, {"children": [2]}, {"translation": [0, 1, 0]}]);
        gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
        gltf
    }

    /// Adds to a list at the top level, and returns the new entry's number.
    pub fn push(&mut self, list: &str, entry: Value) -> usize {
        push(&mut self.json[list], entry)
    }

    pub fn accessor<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let bytes: &[u8] = bytemuck::cast_slice(values.as_flattened());
        let buffer = self.push("buffers", json!({"byteLength": bytes.len(), "uri": data(bytes)}));
        let view = self.push("bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}));
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let count = values.len();
        let entry =
            json!({"bufferView": view, "componentType": 5126, "count": count, "type": shape});
        self.push("accessors", entry)
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn attribute<const N: usize>(&mut self, name: &str, values: &[[f32; N]]) {
        self.primitive()["attributes"][name] = self.accessor(values).into();
    }

    pub fn morph_target(&mut self, displacements: &[[f32; 3]]) {
        let target = json!({"POSITION": self.accessor(displacements)});
        push(&mut self.primitive()["targets"], target);
    }

    /// Adds an animation of one channel, named after its `path`.
    pub fn animate<const N: usize>(
        &mut self,
        (node, path): (usize, &str),
        interpolation: &str,
        times: &[f32],
        values: &[[f32; N]],
    ) {
        let (input, output) = (self.accessor(times.as_chunks::<1>().0), self.accessor(values));
        let animation = json!({
            "name": path,
            "samplers": [{"input": input, "output": output, "interpolation": interpolation}],
            "channels": [{"sampler": 0, "target": {"node": node, "path": path}}],
        });
        self.push("animations", animation);
    }

    /// Adds a texture of one row.
    pub fn texture(&mut self, texels: &[[u8; 3]], sampler: Value) -> usize {
        let row = image::RgbImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap();
        let mut png = std::io::Cursor::new(Vec::new());
        row.write_to(&mut png, image::ImageFormat::Png).unwrap();
        let source = self.push("images", json!({"uri": data(png.get_ref())}));
        let sampler = self.push("samplers", sampler);
        self.push("textures", json!({"source": source, "sampler": sampler}))
    }

    /// Adds a light on a new node of the scene, and returns that node's number.
    pub fn light(&mut self, light: Value, mut node: Value) -> usize {
        let light = push(&mut self.json["extensions"]["KHR_lights_punctual"]["lights"], light);
        node["extensions"] = json!({"KHR_lights_punctual": {"light": light}});
        let node = self.push("nodes", node);
        push(&mut self.json["scenes"][0]["nodes"], node.into());
        node
    }

    pub fn text(&self) -> String {
        self.json.to_string()
    }

    pub fn load(&self) -> Result<Model, String> {
        Model::from_gltf(self.text().as_bytes(), "model.gltf").map_err(|error| error.to_string())
    }
}

fn push(list: &mut Value, entry: Value) -> usize {
    let mut entries = list.as_array().cloned().unwrap_or_default();
    entries.push(entry);
    let last = entries.len() - 1;
    *list = entries.into();
    last
}

pub fn data(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}
