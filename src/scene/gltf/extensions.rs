//! Which extensions are read, and reading those that the parser leaves as they were written.

use gltf::json::{self, Value};
use serde::de::DeserializeOwned;

use super::{Import, Imported};

pub const DRACO: &str = "KHR_draco_mesh_compression";
pub const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
pub const KTX2: &str = "KHR_texture_basisu";
pub const WEBP: &str = "EXT_texture_webp";
pub const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";

const ALWAYS_READ: [&str; 9] = [
    INSTANCING,
    TEXTURE_TRANSFORM,
    WEBP,
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
];
const READ_WITH_CODECS: [&str; 4] = [DRACO, KTX2, MESHOPT[0], MESHOPT[1]];

pub const HAS_CODECS: bool = cfg!(feature = "compressed-models");

/// What an object's extension of this name says, if it has one.
pub fn parse<T: DeserializeOwned>(
    extensions: Option<&serde_json::Map<String, Value>>,
    name: &str,
) -> Imported<Option<T>> {
    let Some(written) = extensions.and_then(|all| all.get(name)) else { return Ok(None) };
    json::deserialize::from_value(written.clone()).map_err(|cause| format!("{name}: {cause}"))
}

impl Import<'_> {
    pub(super) fn check_extensions(&mut self) -> Imported<()> {
        let root = self.root;
        for name in root.extensions_used.iter().chain(&root.extensions_required) {
            let needs_codec = READ_WITH_CODECS.contains(&name.as_str());
            if ALWAYS_READ.contains(&name.as_str()) || needs_codec && HAS_CODECS {
                continue;
            }
            // Anything else can be done without, even if the file says not.
            if name.ends_with("_compression") && root.extensions_required.contains(name) {
                let remedy = match needs_codec {
                    true => "build with the `compressed-models` feature",
                    false => "export the model without it",
                };
                return Err(format!("{name} is not supported; {remedy}"));
            }
            self.leave_out(name);
        }
        Ok(())
    }
}
