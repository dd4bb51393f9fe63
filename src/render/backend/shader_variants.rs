//! The ways in which each shader is compiled. The build script and hot reload share this file.

pub type Macros = &'static [(&'static str, &'static str)];

#[derive(PartialEq)]
struct Changes {
    macros: Macros,
    /// A file to append, which takes over `main`.
    appended: Option<&'static str>,
    removed: Option<&'static str>,
}

const RENAME_MAIN: (&str, &str) = ("main", "shader_main");
const LOCATION: (&str, &str) = ("INSTANCED_VIEW_LOCATION", "13");
const BY_INSTANCE: (&str, &str) = ("VIEW", "int(uint(gl_InstanceIndex) % VIEW_COUNT)");
const BY_INPUT: (&str, &str) = ("VIEW", "instanced_view");
const DECLARE_INPUT: (&str, &str) = ("INSTANCED_FRAGMENT", "1");

const NONE: Changes = Changes { macros: &[], appended: None, removed: None };
const WORKAROUND: Changes =
    Changes { macros: &[RENAME_MAIN], appended: Some("lib/clip_workaround.glsl"), ..NONE };
const LAYERED_VERTEX: Changes = Changes {
    macros: &[RENAME_MAIN, LOCATION, BY_INSTANCE],
    appended: Some("lib/instanced_stereo.glsl"),
    ..NONE
};
const LAYERED_FRAGMENT: Changes = Changes { macros: &[LOCATION, DECLARE_INPUT, BY_INPUT], ..NONE };
const DOUBLE_WIDE_VERTEX: Changes = Changes {
    macros: &[RENAME_MAIN, LOCATION, BY_INSTANCE, ("DOUBLE_WIDE", "1")],
    ..LAYERED_VERTEX
};
const DOUBLE_WIDE_FRAGMENT: Changes = Changes {
    macros: &[RENAME_MAIN, LOCATION, DECLARE_INPUT, BY_INPUT],
    appended: Some("lib/double_wide.glsl"),
    removed: Some("layout(early_fragment_tests) in;"),
};

/// In the order of `Variant`: its name, and what it does to a vertex and to a fragment shader.
const VARIANTS: [(&str, [Changes; 2]); 4] = [
    ("plain", [NONE, NONE]),
    ("workaround", [WORKAROUND, NONE]),
    ("layered", [LAYERED_VERTEX, LAYERED_FRAGMENT]),
    ("double_wide", [DOUBLE_WIDE_VERTEX, DOUBLE_WIDE_FRAGMENT]),
];

/// Each variant's name and SPIR-V. `read` gives the text of a file among the shaders.
pub fn compile_all<T: Clone, E>(
    file_name: &str,
    read: impl Fn(&str) -> Result<String, E>,
    compile: impl Fn(&str, Macros) -> Result<T, E>,
) -> Result<Vec<(&'static str, T)>, E> {
    let (source, is_vertex) = (read(file_name)?, file_name.ends_with(".vert"));
    let plain = compile(&source, &[])?;
    let variant = |(name, [for_vertex, for_fragment]): (_, [Changes; 2])| {
        let changes = if is_vertex { for_vertex } else { for_fragment };
        if changes == NONE {
            return Ok((name, plain.clone()));
        }
        let kept = changes.removed.map_or(source.clone(), |text| source.replace(text, ""));
        let appended = changes.appended.map(&read).transpose()?.unwrap_or_default();
        Ok((name, compile(&(kept + &appended), changes.macros)?))
    };
    VARIANTS.into_iter().map(variant).collect()
}
