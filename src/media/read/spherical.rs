//! The tags that give a projection: Spherical Video V1 and V2, Matroska's, Apple's and GPano.

use std::sync::Arc;

use ffmpeg_next::Stream;
use ffmpeg_next::codec::packet::side_data;
use glam::{Vec2, vec2};

use super::header::{Header, MeshProjection, SPHERICAL_V1};
use super::mesh;
use super::tags::on_stream;
use crate::frame::SphericalMapping;
use crate::media::layout::{Lenses, Mesh, ProjectionClaim};
use crate::media::photo::Xmp;
use crate::stereo::Projection;

const GPANO: &str = "http://ns.google.com/photos/1.0/panorama/";

/// What metadata says of the projection.
#[derive(Clone, Debug)]
pub struct ProjectionTag {
    pub claim: ProjectionClaim,
    pub found_in: &'static str,
    /// What has to be undone for the claim to hold.
    pub lenses: Option<Lenses>,
}

/// Spherical Video V1's XML, which Matroska keeps in a tag.
pub fn version_1(stream: &Stream, header: &Header) -> Option<Xmp> {
    let tags = stream.metadata();
    Xmp::parse(header.spherical_v1.as_deref().or(tags.get("spherical-video").map(str::as_bytes))?)
}

pub fn of_video(stream: &Stream, header: &Header, v1: Option<&Xmp>) -> Option<ProjectionTag> {
    let tag =
        |claim: Option<_>, found_in| Some(ProjectionTag { claim: claim?, found_in, lenses: None });
    let container = "the container's projection tag";
    if let Some(mesh) = &header.mesh {
        let unusable = ProjectionClaim::Unsupported("damaged or oversized mesh");
        return from_mesh(mesh, header).or(tag(Some(unusable), container));
    }
    // FFmpeg reads V1 too, but without its cropped area.
    let v1 = v1.filter(|_| !header.has_sv3d).and_then(from_version_1);
    let side_data = on_stream(stream, side_data::Type::DataSpherical);
    tag(v1, "its Spherical Video V1 tag")
        .or(tag(side_data.and_then(|words| from_side_data(&words)), container))
        .or(tag(header.apple_projection.and_then(|kind| from_apple(&kind)), container))
}

fn from_mesh(stored: &MeshProjection, header: &Header) -> Option<ProjectionTag> {
    let meshes: Vec<_> = mesh::parse(&stored.body)?.into_iter().map(Arc::new).collect();
    let [yaw, pitch, roll] = stored.pose;
    let mapping = SphericalMapping::new(Mesh::projection(&meshes))?;
    Some(ProjectionTag {
        claim: ProjectionClaim::Spherical(mapping.with_pose_angles(yaw, pitch, roll)),
        found_in: "the container's mesh projection",
        lenses: Some(Lenses::Meshes {
            meshes: [meshes.first()?.clone(), meshes.last()?.clone()],
            share_picture: header.has_custom_stereo(),
        }),
    })
}

/// Reads an `AVSphericalMapping`.
fn from_side_data(words: &[i32]) -> Option<ProjectionClaim> {
    let [kind, yaw, pitch, roll, left, top, right, bottom, ..] = *words else { return None };
    let fraction = |x: i32, y: i32| vec2(x as u32 as f32, y as u32 as f32) / u32::MAX as f32;
    let (origin, rest) = (fraction(left, top), fraction(right, bottom));
    let mapping = match kind {
        0 => SphericalMapping::new(Projection::Equirect360),
        1 => return Some(ProjectionClaim::Unsupported("cubemap")),
        2 => SphericalMapping::equirect(origin, 1.0 - origin - rest),
        3 => SphericalMapping::new(Projection::Equirect180),
        4 => return Some(ProjectionClaim::Flat),
        _ => return Some(ProjectionClaim::Unsupported("lens-specific")),
    };
    let [yaw, pitch, roll] = [yaw, pitch, roll].map(|fixed| fixed as f32 / 65536.0);
    Some(ProjectionClaim::Spherical(mapping?.with_pose_angles(yaw, pitch, roll)))
}

fn from_apple(kind: &[u8; 4]) -> Option<ProjectionClaim> {
    match kind {
        b"rect" => Some(ProjectionClaim::Flat),
        b"equi" => Some(SphericalMapping::new(Projection::Equirect360).into()),
        b"hequ" => Some(SphericalMapping::new(Projection::Equirect180).into()),
        b"fish" | b"prim" => Some(ProjectionClaim::Unsupported("lens-specific")),
        _ => None,
    }
}

fn from_version_1(xml: &Xmp) -> Option<ProjectionClaim> {
    let properties = Properties(xml, SPHERICAL_V1);
    properties.claim("Spherical", |mapping| {
        // It gives where the viewer looks, so the sphere turns the other way.
        let [yaw, pitch, roll] = ["Heading", "Pitch", "Roll"]
            .map(|angle| properties.number(&format!("InitialView{angle}Degrees")).unwrap_or(0.0));
        mapping.with_pose(mapping.with_pose_angles(yaw, pitch, roll).pose().inverse())
    })
}

/// A photo's projection, by Google's Photo Sphere XMP.
pub fn of_photo(xmp: &Xmp) -> Option<ProjectionTag> {
    let properties = Properties(xmp, GPANO);
    let claim = properties.claim("UsePanoramaViewer", |mapping| {
        let [heading, pitch, roll] = ["Heading", "Pitch", "Roll"]
            .map(|angle| properties.number(&format!("Pose{angle}Degrees")).unwrap_or(0.0));
        // Headings are by the compass, so the middle stays ahead unless another view is asked for.
        let ahead = properties.number("InitialViewHeadingDegrees").unwrap_or(heading);
        mapping.with_pose_angles(heading - ahead, pitch, roll)
    })?;
    Some(ProjectionTag { claim, found_in: "its GPano XMP", lenses: None })
}

/// The properties of one namespace. V1 and GPano describe the picture in the same words.
struct Properties<'a>(&'a Xmp, &'static str);

impl Properties<'_> {
    fn number(&self, name: &str) -> Option<f32> {
        self.0.get(self.1, name)?.parse().ok().filter(|number: &f32| number.is_finite())
    }

    /// `switch` names the property that can turn the projection off.
    fn claim(
        &self,
        switch: &str,
        posed: impl Fn(SphericalMapping) -> SphericalMapping,
    ) -> Option<ProjectionClaim> {
        let is = |name, value| self.0.get(self.1, name).map(|it| it.eq_ignore_ascii_case(value));
        if is(switch, "false") == Some(true) {
            return Some(ProjectionClaim::Flat);
        }
        let has_area = self.number("FullPanoWidthPixels").is_some();
        if !is("ProjectionType", "equirectangular").or(has_area.then_some(true))? {
            let is_cylinder = is("ProjectionType", "cylindrical") == Some(true);
            return Some(ProjectionClaim::Unsupported(if is_cylinder {
                "cylinder"
            } else {
                "unknown"
            }));
        }
        let mapping = match self.cropped_area() {
            Some((origin, size)) => SphericalMapping::equirect(origin, size),
            None => SphericalMapping::new(Projection::Equirect360),
        };
        Some(
            mapping.map(posed).map_or(
                ProjectionClaim::Unsupported("wrongly cropped"),
                ProjectionClaim::Spherical,
            ),
        )
    }

    /// As fractions of the whole, which stay true when the picture is resized.
    fn cropped_area(&self) -> Option<(Vec2, Vec2)> {
        let width = self.number("FullPanoWidthPixels")?;
        let whole = vec2(width, self.number("FullPanoHeightPixels").unwrap_or(width / 2.0));
        let pair = |x, y| Some(vec2(self.number(x)?, self.number(y)?) / whole);
        let size = pair("CroppedAreaImageWidthPixels", "CroppedAreaImageHeightPixels")?;
        let origin = pair("CroppedAreaLeftPixels", "CroppedAreaTopPixels");
        Some((origin.unwrap_or((1.0 - size) / 2.0), size))
    }
}
