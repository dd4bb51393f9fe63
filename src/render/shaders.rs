//! The SPIR-V that the build made of `shaders/`.

macro_rules! shaders {
    ($($variant:ident = $file:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Shader { $($variant,)+ }

        /// Each shader's file name and code, in the order of [`Shader`].
        const BUILT: &[(&str, &[u8])] =
            &[$(($file, include_bytes!(concat!(env!("OUT_DIR"), "/", $file, ".spv")))),+];
    };
}

shaders! {
    CanvasVert = "canvas.vert",
    CanvasFrag = "canvas.frag",
    CanvasDisplacedVert = "canvas_displaced.vert",
    CanvasDisplacedFrag = "canvas_displaced.frag",
    EffectsVert = "effects.vert",
    EffectsFrag = "effects.frag",
    EffectsMsaaFrag = "effects_msaa.frag",
    FullscreenVert = "fullscreen.vert",
    MeshVert = "mesh.vert",
    MeshFrag = "mesh.frag",
    MeshInFilmFrag = "mesh_in_film.frag",
    MeshMaskedFrag = "mesh_masked.frag",
    MirrorFrag = "mirror.frag",
    OverlayVert = "overlay.vert",
    OverlayFrag = "overlay.frag",
    ProbeFrag = "probe.frag",
    ResolveFrag = "resolve.frag",
    ShadowVert = "shadow.vert",
    ShadowFrag = "shadow.frag",
    SkyVert = "sky.vert",
    SkyFrag = "sky.frag",
}

impl Shader {
    pub(super) fn file_name(self) -> &'static str {
        BUILT[self as usize].0
    }
}

/// The code of every shader.
pub(super) struct Shaders(Vec<Vec<u32>>);

impl Shaders {
    pub(super) fn built() -> Self {
        // Copied, because included bytes are not aligned to words.
        let words = |bytes: &[u8]| {
            bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
        };
        Self(BUILT.iter().map(|(_, bytes)| words(bytes)).collect())
    }

    /// The same shaders, from `compile`, which is given each file's name.
    #[cfg(feature = "hot-reload")]
    pub(super) fn compiled<E>(compile: impl Fn(&str) -> Result<Vec<u32>, E>) -> Result<Self, E> {
        BUILT.iter().map(|(name, _)| compile(name)).collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn code(&self, shader: Shader) -> &[u32] {
        &self.0[shader as usize]
    }
}
