//! The techniques' names.

named_enum! {
    /// How the two eyes get drawn. All share the same shaders, culling and draws.
    #[doc(alias("single-pass stereo", "multi-pass"))]
    pub enum Technique {
        /// One render pass draws both.
        #[default]
        Multiview = "multiview",
        /// One render pass an eye.
        TwoPass = "two-pass",
        /// Multi-pass Stereoscopic Video Rendering, by Schild, Seele and Masuch. Every canvas
        /// counts as flat.
        Msvr = "msvr",
        /// The same without its parallax correction, which leaves a black border beside a canvas.
        MsvrUncorrected = "msvr-uncorrected",
        /// One render pass draws every instance twice, and the vertex shader picks the eye. It
        /// needs a device that was not borrowed, and has no place for an engine's own draws.
        #[doc(alias("single-pass instanced", "double-wide"))]
        Instanced = "instanced",
    }
}

impl Technique {
    /// Whether it is the paper's method, with or without its correction.
    pub fn is_msvr(self) -> bool {
        matches!(self, Self::Msvr | Self::MsvrUncorrected)
    }
}
