//! What evidence says of a layout, and what is made of it.

use super::Lenses;
use crate::frame::SphericalMapping;
use crate::media::Evidence;
use crate::stereo::Layout;

/// Whether each eye is squeezed to half its width or height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Squeeze {
    Yes,
    No,
    /// Only if the whole picture is 16:9.
    Unlikely,
    /// If that gives the more plausible eye.
    Unknown,
}

/// What a tag, a name or a shape says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim {
    pub layout: Layout,
    pub squeeze: Squeeze,
    pub swapped: bool,
}

impl Claim {
    /// A layout with the left eye first, which may be squeezed.
    pub fn new(layout: Layout) -> Self {
        Self { layout, squeeze: Squeeze::Unknown, swapped: false }
    }
}

/// The layout that is used, and why.
#[derive(Clone, Debug)]
pub struct Choice {
    pub layout: Layout,
    pub swapped: bool,
    pub evidence: Evidence,
    pub reason: String,
    /// Whether anything but an option, a tag or an unmistakable name went into it.
    pub is_guess: bool,
    /// Whether half or full was chosen by the eye's shape, which then overrules the pixels' shape.
    pub is_fitted: bool,
    pub spherical: Option<SphericalMapping>,
    pub lenses: Option<Lenses>,
}

impl Choice {
    pub fn new(layout: Layout, evidence: Evidence, reason: impl Into<String>) -> Self {
        Self {
            layout,
            swapped: false,
            evidence,
            reason: reason.into(),
            is_guess: false,
            is_fitted: false,
            spherical: None,
            lenses: None,
        }
    }

    pub fn guessed(self) -> Self {
        Self { is_guess: true, ..self }
    }

    /// Metadata describes the picture as stored. People describe it as they see it, upright.
    pub fn is_upright(&self) -> bool {
        self.evidence != Evidence::Metadata
    }
}

/// What a tag or a name says of the projection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProjectionClaim {
    Flat,
    Spherical(SphericalMapping),
    /// One that cannot be shown, by its name.
    Unsupported(&'static str),
}

impl From<Option<SphericalMapping>> for ProjectionClaim {
    fn from(mapping: Option<SphericalMapping>) -> Self {
        mapping.map_or(Self::Flat, Self::Spherical)
    }
}
