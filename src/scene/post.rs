//! What is done to a scene's light between the surfaces and the screen.

named_enum! {
    /// How light that is brighter than white is shown.
    pub enum ToneMap {
        /// It is clipped.
        #[default]
        None = "none",
        /// Light above 0.76 is rolled off and turns slowly white. All below stays as it is.
        Neutral = "neutral",
    }
}

/// A scene's effects. None of them touches a film's own pixels, or the overlay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias("post-processing", "SSAO", "HDR"))]
pub struct Post {
    /// How much corners are darkened. At 1, each loses the light that its surroundings block.
    pub ambient_occlusion: f32,
    /// How far away, in metres, a surface can still block that light.
    pub occlusion_radius: f32,
    /// The share of light that spreads around its source, from 0 to 1.
    pub bloom: f32,
    /// What the scene's light is multiplied by.
    pub exposure: f32,
    /// What becomes of light that is then brighter than white.
    pub tone_map: ToneMap,
    /// Whether the scene may be drawn plainly at light quality: by the sun and the ambient colours
    /// alone, with no occlusion, bloom or tone map, and with highlights only on metal.
    pub optional: bool,
}

impl Default for Post {
    fn default() -> Self {
        Self {
            ambient_occlusion: 0.0,
            occlusion_radius: 0.5,
            bloom: 0.0,
            exposure: 1.0,
            tone_map: ToneMap::None,
            optional: false,
        }
    }
}

/// Where the light that falls from all around comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias("IBL", "environment map", "reflection probe"))]
pub enum ImageLight {
    /// From the two ambient colours of [`Lighting`](super::Lighting).
    #[default]
    Off,
    /// From the backdrop, and any film that surrounds the viewer.
    Sky,
    /// From the scene as it is seen from this point, where the ambient colours light it.
    Probe(glam::Vec3),
}
