//! Seeing a picture with known depth from another place along the line through the eyes.

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use crate::depth::raster::ROWS_PER_TASK;
use crate::frame::{DepthFrame, DepthTexel};
use crate::stereo::Eye;

/// Neighbours that move apart by more texels than this have a hole between them.
const TEAR: f32 = 1.0;
const HOLE: DepthTexel = DepthTexel { parallax: f32::INFINITY, shift: 0.0 };

/// The view in which each point has moved right by `travel` times its parallax.
pub fn synthesise(parallax: &[f32], width: usize, travel: f32) -> Vec<DepthTexel> {
    let mut texels = vec![HOLE; parallax.len()];
    let rows = texels.par_chunks_mut(width).zip(parallax.par_chunks(width));
    rows.with_min_len(ROWS_PER_TASK).for_each_init(Vec::new, |grown, (texels, parallax)| {
        // The texels along an outline mix both sides' colours. Left on the background, they would
        // be a ghost of the outline, so near surfaces grow by one to take them along.
        grown.clear();
        grown.extend((0..width).map(|x| {
            parallax[x].min(parallax[x.saturating_sub(1)]).min(parallax[(x + 1).min(width - 1)])
        }));
        warp(grown, travel, texels);
    });
    texels
}

/// A map of `size` that makes, of `eye`'s picture, the view from `side` interaxial distances to the
/// right of the middle. `offset` is the canvas's, which adds to every parallax.
pub fn seen_from(
    maps: &DepthFrame,
    eye: Eye,
    side: f32,
    offset: f32,
    size: UVec2,
) -> Vec<DepthTexel> {
    let place = |index: usize| {
        let texel = UVec2::new(index as u32 % size.x, index as u32 / size.x);
        (texel.as_vec2() + 0.5) / size.as_vec2()
    };
    let count = size.as_usizevec2().element_product();
    // Near things grow by a row too, for a picture that is shrunk blurs their colour that far.
    let rows = [-1.0, 0.0, 1.0].map(|row| Vec2::Y * row / size.y as f32);
    let nearest = |index| {
        rows.map(|row| maps.at(eye, place(index) + row).parallax)
            .into_iter()
            .fold(f32::INFINITY, f32::min)
    };
    let parallax: Vec<_> = (0..count).map(|index| nearest(index) + offset).collect();
    let mut texels = synthesise(&parallax, size.x as usize, side - eye.sign() / 2.0);
    for (index, texel) in texels.iter_mut().enumerate() {
        texel.parallax -= offset;
        // The eye may itself be synthesised.
        if maps.synthesises() {
            texel.shift += maps.at(eye, place(index) + Vec2::X * texel.shift).shift;
        }
    }
    texels
}

/// The right eye's parallax, from the left's.
pub fn seen_from_right(left: &[f32], width: usize) -> Vec<f32> {
    let mut texels = vec![HOLE; left.len()];
    let rows = texels.par_chunks_mut(width).zip(left.par_chunks(width));
    rows.with_min_len(ROWS_PER_TASK).for_each(|(texels, left)| warp(left, 1.0, texels));
    texels.iter().map(|texel| texel.parallax).collect()
}

/// Draws one row over a row of holes, the nearest point winning.
fn warp(parallax: &[f32], travel: f32, texels: &mut [DepthTexel]) {
    let width = parallax.len();
    let in_texels = travel * width as f32;
    // Truncating one more than a position gives the first texel whose middle lies past it.
    let start = |x: usize| x as f32 + parallax[x] * in_texels + 0.5;
    for (x, &own) in parallax.iter().enumerate() {
        let joined =
            parallax.get(x + 1).is_some_and(|next| ((next - own) * in_texels).abs() < TEAR);
        let (from, to) = (start(x), if joined { start(x + 1) } else { start(x) + 1.0 });
        for texel in texels.iter_mut().take(to as u32 as usize).skip(from as u32 as usize) {
            if own < texel.parallax {
                *texel = DepthTexel { parallax: own, shift: -travel * own };
            }
        }
    }
    fill_holes(parallax, in_texels, texels);
}

/// Fills each hole with a mirror image of the background beside it.
fn fill_holes(parallax: &[f32], in_texels: f32, texels: &mut [DepthTexel]) {
    let (width, mut end) = (texels.len(), 0);
    let is_hole = |texel: &DepthTexel| texel.parallax == HOLE.parallax;
    while let Some(drawn) = texels[end..].iter().position(is_hole) {
        let start = end + drawn;
        end = start + texels[start..].iter().take_while(|texel| is_hole(texel)).count();
        let sides = start.checked_sub(1).into_iter().chain((end < width).then_some(end));
        let Some(side) = sides.max_by(|&a, &b| texels[a].parallax.total_cmp(&texels[b].parallax))
        else {
            // The whole row has left the picture, so it stays as filmed.
            for (texel, &parallax) in texels.iter_mut().zip(parallax) {
                *texel = DepthTexel { parallax, shift: 0.0 };
            }
            return;
        };
        let background = texels[side];
        let edge = side as f32 + background.shift * width as f32;
        for (x, texel) in texels.iter_mut().enumerate().take(end).skip(start) {
            let mirrored = edge - (x as f32 - side as f32);
            let there = parallax.get((mirrored + 0.5) as usize).filter(|_| mirrored >= 0.0);
            let is_background =
                there.is_some_and(|there| (background.parallax - there) * in_texels.abs() < TEAR);
            let source = if is_background { mirrored } else { edge };
            *texel = DepthTexel { shift: (source - x as f32) / width as f32, ..background };
        }
    }
}
