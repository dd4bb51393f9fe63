//! The scenes and models that are compiled in. A file names them without an extension.

macro_rules! scenes {
    ($($name:literal),+) => {
        pub const SCENE_NAMES: &[&str] = &[$($name),+];
        const SCENE_TEXTS: &[&str] = &[$(include_str!(concat!("../../../assets/scenes/", $name, ".toml"))),+];
    };
}

scenes!("room", "flat", "valley", "lake", "study", "triptych", "cinema");

pub fn scene_name(name: &str) -> Option<&'static str> {
    SCENE_NAMES.iter().copied().find(|&known| known == name)
}

pub fn scene(name: &str) -> Option<&'static str> {
    SCENE_NAMES.iter().position(|&known| known == name).map(|index| SCENE_TEXTS[index])
}

pub const MODEL_NAME: &str = "stereoscope";

pub fn model(name: &str) -> Option<&'static [u8]> {
    (name == MODEL_NAME).then_some(include_bytes!("../../../assets/models/stereoscope.glb"))
}
