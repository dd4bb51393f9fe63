//! The SPIR-V that the build made of `shaders/`.

/// The constants of `shaders/lib/constants.glsl`.
pub mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}

macro_rules! spirv {
    ($($name:literal),+) => { include_bytes!(concat!(env!("OUT_DIR"), "/", $($name),+)) };
}

macro_rules! shaders {
    ($($variant:ident = $file:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Shader { $($variant,)+ }

        /// In the order of [`Shader`]: each one's file name, and its code for each [`Variant`].
        const BUILT: &[(&str, [&[u8]; 4])] = &[$(($file, [
            spirv!($file, ".plain.spv"),
            spirv!($file, ".workaround.spv"),
            spirv!($file, ".layered.spv"),
            spirv!($file, ".double_wide.spv"),
        ])),+];
    };
}

shaders! {
    AmbientOcclusionFrag = "ambient_occlusion.frag",
    AmbientOcclusionBlurFrag = "ambient_occlusion_blur.frag",
    BloomDownFrag = "bloom_down.frag",
    BloomUpFrag = "bloom_up.frag",
    CanvasVert = "canvas.vert",
    CanvasFrag = "canvas.frag",
    CanvasDisplacedVert = "canvas_displaced.vert",
    CanvasDisplacedFrag = "canvas_displaced.frag",
    CanvasLightVert = "canvas_light.vert",
    CanvasLightFrag = "canvas_light.frag",
    CanvasOutlineFrag = "canvas_outline.frag",
    CompositeFrag = "composite.frag",
    CompositeVideoFrag = "composite_video.frag",
    CompositeYcbcrFrag = "composite_ycbcr.frag",
    DepthCopyFrag = "depth_copy.frag",
    DepthResolveFrag = "depth_resolve.frag",
    EffectsVert = "effects.vert",
    EffectsFrag = "effects.frag",
    EffectsMsaaFrag = "effects_msaa.frag",
    FillVert = "fill.vert",
    FullscreenVert = "fullscreen.vert",
    HiddenAreaVert = "hidden_area.vert",
    ImageLightFrag = "image_light.frag",
    MergeFrag = "merge.frag",
    MergeWithDepthFrag = "merge_with_depth.frag",
    MeshVert = "mesh.vert",
    MeshDeformedVert = "mesh_deformed.vert",
    MeshFrag = "mesh.frag",
    MeshBehindCanvasFrag = "mesh_behind_canvas.frag",
    MeshMaskedFrag = "mesh_masked.frag",
    MirrorFrag = "mirror.frag",
    OverlayVert = "overlay.vert",
    OverlayFrag = "overlay.frag",
    OverlayDepthFrag = "overlay_depth.frag",
    ProbeFrag = "probe.frag",
    ShadowVert = "shadow.vert",
    ShadowDeformedVert = "shadow_deformed.vert",
    ShadowFrag = "shadow.frag",
    SkyVert = "sky.vert",
    SkyFrag = "sky.frag",
    SurroundVert = "surround.vert",
    SurroundFrag = "surround.frag",
    SurroundDisplacedFrag = "surround_displaced.frag",
    ToneMapFrag = "tone_map.frag",
    ToneMapWithDepthFrag = "tone_map_with_depth.frag",
}

impl Shader {
    pub fn file_name(self) -> &'static str {
        BUILT[self as usize].0
    }

    /// Whether it reads a skin and morph targets.
    pub fn deforms(self) -> bool {
        matches!(self, Self::MeshDeformedVert | Self::ShadowDeformedVert)
    }
}

/// Multiview on a sound driver needs only the first. `shader_variants.rs` says how they differ.
#[derive(Clone, Copy)]
pub enum Variant {
    Plain,
    ClipWorkaround,
    Layered,
    DoubleWide,
}

/// The code of every shader.
pub struct Shaders(Vec<Vec<Vec<u32>>>);

impl Shaders {
    pub fn built() -> Self {
        // Copied, because included bytes are not aligned to words.
        let words = |bytes: &[u8]| {
            bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
        };
        Self(BUILT.iter().map(|(_, variants)| variants.map(words).into()).collect())
    }

    /// The same shaders, from `compile`, which is given each file's name and makes its variants.
    #[cfg(feature = "hot-reload")]
    pub fn compiled<E: Send>(
        compile: impl Fn(&str) -> Result<Vec<Vec<u32>>, E> + Sync,
    ) -> Result<Self, E> {
        use rayon::prelude::*;
        BUILT.par_iter().map(|(name, _)| compile(name)).collect::<Result<_, _>>().map(Self)
    }

    pub fn code(&self, shader: Shader, variant: Variant) -> &[u32] {
        &self.0[shader as usize][variant as usize]
    }
}
