//! Outlines given a thickness.

use glam::{Vec2, Vec3, vec2};

use super::Triangles;
use crate::scene::{Error, Mesh, Vertex};

/// Cutting ears takes up to the cube of this many steps.
const MAX_POINTS: usize = 256;

/// A corner is shaded as an edge when its cosine is under this: about 30 degrees.
const CREASE: f32 = 0.86;

impl Mesh {
    /// An arch or a star: an outline in the XY plane, `depth` thick along Z. The outline is not
    /// centred, and may run either way round.
    ///
    /// # Errors
    /// If the outline has over 256 points, crosses itself or has no area.
    pub fn prism(outline: &[Vec2], depth: f32) -> Result<Self, Error> {
        let mut outline = outline.to_vec();
        outline.dedup();
        if outline.first() == outline.last() {
            outline.pop();
        }
        let count = outline.len();
        if !(3..=MAX_POINTS).contains(&count) {
            return Err(Error(format!("an outline needs 3 to {MAX_POINTS} points, not {count}")));
        }
        if (0..count).map(|i| outline[i].perp_dot(outline[(i + 1) % count])).sum::<f32>() < 0.0 {
            outline.reverse();
        }
        let face = (!crosses_itself(&outline)).then(|| cut_ears(&outline)).flatten();
        let face = face.ok_or(Error("the outline crosses itself or has no area".into()))?;

        let mut triangles = Triangles::default();
        for side in [1.0, -1.0] {
            let first = triangles.vertices.len() as u32;
            triangles.vertices.extend(outline.iter().map(|&point| {
                let uv = point * vec2(side, -1.0);
                Vertex::new(point.extend(side * depth / 2.0), Vec3::Z * side, uv)
            }));
            let wound = |&[a, b, c]: &[usize; 3]| if side > 0.0 { [a, b, c] } else { [a, c, b] };
            triangles.indices.extend(face.iter().flat_map(wound).map(|i| first + i as u32));
        }
        add_rim(&mut triangles, &outline, depth);
        Self::new(triangles.vertices, triangles.indices)
    }
}

fn add_rim(triangles: &mut Triangles, outline: &[Vec2], depth: f32) {
    let count = outline.len();
    let point = |index: usize| outline[index % count];
    let normal = |edge: usize| -(point(edge + 1) - point(edge)).perp().normalize_or_zero();
    let mut travelled = 0.0;
    for edge in 0..count {
        let length = point(edge).distance(point(edge + 1));
        triangles.add_grid(1, 1, |end, back| {
            let (own, next) = (normal(edge), normal(edge + if end == 0 { count - 1 } else { 1 }));
            let normal = if own.dot(next) > CREASE { (own + next).normalize() } else { own };
            let position = point(edge + end as usize).extend(depth * (0.5 - back as f32));
            let uv = vec2(travelled + length * end as f32, depth * back as f32);
            Vertex::new(position, normal.extend(0.0), uv)
        });
        travelled += length;
    }
}

fn turn(a: Vec2, b: Vec2, c: Vec2) -> f32 {
    (b - a).perp_dot(c - a)
}

fn crosses_itself(outline: &[Vec2]) -> bool {
    let edge = |index: usize| (outline[index], outline[(index + 1) % outline.len()]);
    let straddles = |(a, b), (c, d)| turn(a, b, c) * turn(a, b, d) < 0.0;
    (0..outline.len())
        .any(|i| (0..i).any(|j| straddles(edge(i), edge(j)) && straddles(edge(j), edge(i))))
}

/// Triangulates a counter-clockwise outline by cutting off one empty corner after another.
fn cut_ears(outline: &[Vec2]) -> Option<Vec<[usize; 3]>> {
    let mut left: Vec<usize> = (0..outline.len()).collect();
    let mut ears = Vec::new();
    while left.len() > 2 {
        let corner = |at: usize| [at, at + 1, at + 2].map(|at| left[at % left.len()]);
        let is_ear = |&at: &usize| {
            let [a, b, c] = corner(at).map(|index| outline[index]);
            let is_inside = |point: Vec2| {
                ![a, b, c].contains(&point)
                    && [(a, b), (b, c), (c, a)]
                        .iter()
                        .all(|edge| turn(edge.0, edge.1, point) >= 0.0)
            };
            turn(a, b, c) > 0.0 && !left.iter().any(|&index| is_inside(outline[index]))
        };
        // What is left may be points along one line.
        let Some(at) = (0..left.len()).find(is_ear) else { break };
        ears.push(corner(at));
        left.remove((at + 1) % left.len());
    }
    (!ears.is_empty()).then_some(ears)
}
