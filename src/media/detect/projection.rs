//! Decides whether a picture surrounds the viewer.

use std::path::Path;

use super::survey::Survey;
use crate::frame::SphericalMapping;
use crate::media::Evidence;
use crate::media::layout::{self, Choice, Lenses, ProjectionClaim, Shape, Words, eye_aspect_of};
use crate::media::read::ProjectionTag;
use crate::stereo::{Layout, Projection};

/// Words after which 180 or 360 is part of a product's name, or a count.
const NOT_ANGLES: [&str; 12] = [
    "xbox", "office", "fusion", "norton", "ferrari", "yoga", "img", "dsc", "episode", "ep", "part",
    "day",
];
/// An eye has a projection's shape if it is this close to it.
const SHAPE_TOLERANCE: f32 = 0.03;

/// What the option, a tag or the name says of the projection.
#[derive(Clone, Debug)]
pub struct Claimed {
    pub claim: ProjectionClaim,
    pub reason: String,
    pub is_named: bool,
    pub lenses: Option<Lenses>,
    trust: Trust,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Trust {
    /// A word that has other meanings. It counts if the eye has the projection's shape.
    Word,
    /// Such a word after an underscore, as VR players want it, or a photo's tag.
    Suffix,
    /// A word with no other meaning.
    Name,
    /// An option or a tag.
    Certain,
}

impl Claimed {
    /// The first that says anything.
    pub fn find(
        option: Option<Projection>,
        tag: Option<ProjectionTag>,
        path: &Path,
        shape: Shape,
        is_photo: bool,
    ) -> Option<Self> {
        let (claim, reason, trust, lenses) = match (option, tag) {
            (Some(projection), _) => {
                let reason = "that projection was asked for".into();
                (SphericalMapping::new(projection).into(), reason, Trust::Certain, None)
            }
            (None, Some(ProjectionTag { claim, found_in, lenses })) => {
                // Editors keep a photo's tags when they crop it.
                let trust = if is_photo { Trust::Suffix } else { Trust::Certain };
                (claim, format!("{found_in} says so"), trust, lenses)
            }
            (None, None) => return Self::from_name(path, shape),
        };
        Some(Self { claim, reason, trust, is_named: false, lenses })
    }

    fn from_name(path: &Path, shape: Shape) -> Option<Self> {
        let stem = Words::of(path);
        let (words, before) = stem.split();
        let claimed = |at: usize| {
            let (claim, mut trust) = spelled(words[at], words.get(at + 1).copied())?;
            let previous = at.checked_sub(1).map(|at| words[at]);
            // "clip_360" may be 360 lines high, and an icon has 180x180 pixels.
            let is_height = words[at].parse() == Ok(shape.size.min_element());
            let is_size = words[at] == format!("{}x{}", shape.size.x, shape.size.y);
            let is_count = matches!(words[at], "180" | "360")
                && (previous.is_some_and(|word| NOT_ANGLES.contains(&word))
                    || before[at] == '-'
                        && previous.is_some_and(|code| is_catalogue_number(path, code, words[at])));
            if is_size || is_count || (is_height && !fits_any(claim, shape)) {
                return None;
            }
            if previous == Some("vr") {
                trust = Trust::Name;
            } else if before[at] == '_' {
                trust = trust.max(Trust::Suffix);
            }
            // "VR180 camera review" is a title.
            if stem.has_spaces() {
                trust = trust.min(Trust::Suffix);
            }
            Some(Self {
                claim,
                reason: format!("the name has \"{}\"", words[at]),
                is_named: true,
                lenses: None,
                trust,
            })
        };
        // In "fisheye_180" and "EAC_360" the number only says how much is covered.
        let rank = |found: &Self| match found.claim {
            ProjectionClaim::Spherical(it) if it.projection() != Projection::Fisheye180 => {
                (0, found.trust)
            }
            _ => (1, found.trust),
        };
        (0..words.len()).filter_map(claimed).max_by_key(rank)
    }

    /// The shape of an eye, if this holds.
    pub fn eye_aspect(&self) -> Option<f32> {
        match self.claim {
            ProjectionClaim::Spherical(mapping) => Some(eye_aspect_of(mapping)),
            _ => None,
        }
    }

    /// The same, if it should decide between the shapes that an eye may have.
    pub fn eye_aspect_among(&self, aspects: [f32; 2]) -> Option<f32> {
        let is_among = |&eye: &f32| aspects.iter().any(|&aspect| is_near(aspect, eye));
        self.eye_aspect().filter(|eye| self.trust >= Trust::Suffix || is_among(eye))
    }

    /// Whether the user should hear of it if it is not confirmed.
    pub fn deserves_a_word(&self) -> bool {
        self.trust >= Trust::Suffix
    }

    /// Whether this holds for a picture that has been given a layout.
    pub fn is_confirmed(&self, choice: &Choice, shape: Shape, survey: &mut Survey) -> bool {
        let ProjectionClaim::Spherical(mapping) = self.claim else { return true };
        let (whole, _) = layout::unsqueezed(choice.layout);
        let aspects = match whole {
            Layout::Sbs | Layout::Tb | Layout::ColorDepth => shape.eye_aspects(layout::axis(whole)),
            _ => [shape.aspect; 2],
        };
        // Spherical video is often stretched to 16:9. Its edges still meet behind the viewer.
        let mut edges_meet = || {
            let meet = |index| survey.thumbnail(index).map(|it| it.luma.continues_in(&it.luma, 0));
            (0..).map_while(meet).flatten().next() != Some(false)
        };
        let is_pair = whole != Layout::Mono || choice.evidence == Evidence::Streams;
        match self.trust {
            Trust::Certain | Trust::Name => true,
            _ if aspects.iter().any(|&aspect| is_near(aspect, eye_aspect_of(mapping))) => true,
            Trust::Suffix => is_pair || shape.aspect == 2.0 || (mapping.wraps() && edges_meet()),
            Trust::Word => false,
        }
    }
}

pub fn is_near(aspect: f32, wanted: f32) -> bool {
    (aspect / wanted - 1.0).abs() < SHAPE_TOLERANCE
}

/// Whether a picture has the shape of one eye of a projection, or of two.
fn fits_any(claim: ProjectionClaim, shape: Shape) -> bool {
    let ProjectionClaim::Spherical(mapping) = claim else { return false };
    [0.5, 1.0, 2.0].iter().any(|times| is_near(shape.aspect, times * eye_aspect_of(mapping)))
}

/// Whether `code` is a publisher's capitals before `number`, as in "KLM-360".
fn is_catalogue_number(path: &Path, code: &str, number: &str) -> bool {
    const FORMATS: [&str; 10] = ["vr", "sbs", "lr", "rl", "tb", "tab", "ou", "mono", "uhd", "hd"];
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    (2..=6).contains(&code.len())
        && code.bytes().all(|letter| letter.is_ascii_lowercase())
        && !FORMATS.contains(&code)
        && name.contains(&format!("{}-{number}", code.to_ascii_uppercase()))
}

/// The projection that a word names.
fn spelled(word: &str, next: Option<&str>) -> Option<(ProjectionClaim, Trust)> {
    let whole = |projection| ProjectionClaim::from(SphericalMapping::new(projection));
    let (half, full) = (whole(Projection::Equirect180), whole(Projection::Equirect360));
    let fisheye = |degrees: &str| {
        let degrees = degrees.parse().ok().filter(|degrees| (150.0..=250.0).contains(degrees))?;
        Some((SphericalMapping::fisheye(degrees).into(), Trust::Name))
    };
    match word {
        "180" => Some((half, Trust::Word)),
        "360" => Some((full, Trust::Word)),
        "vr180" | "180vr" | "180x180" | "equirect180" | "hequirect" | "3d180" => {
            Some((half, Trust::Name))
        }
        "vr360" | "360vr" | "360x180" | "180x360" | "equirect360" | "3d360" | "mono360" => {
            Some((full, Trust::Name))
        }
        "equirect" | "equirectangular" if next != Some("180") => Some((full, Trust::Word)),
        "fisheye" => next.and_then(fisheye).or(Some((whole(Projection::Fisheye180), Trust::Word))),
        // Lenses that VR players know by name.
        "rf52" => fisheye("190"),
        "mkx200" | "mkx220" => fisheye(&word[3..]),
        "vrca220" => fisheye("220"),
        "f180" | "180f" => Some((whole(Projection::Fisheye180), Trust::Word)),
        "f135" => Some((SphericalMapping::fisheye(135.0).into(), Trust::Word)),
        "eac360" | "360eac" | "cubemap" => {
            Some((ProjectionClaim::Unsupported("cubemap"), Trust::Name))
        }
        "eac" if next == Some("360") => {
            Some((ProjectionClaim::Unsupported("cubemap"), Trust::Name))
        }
        _ => fisheye(word.strip_prefix("fisheye")?),
    }
}
