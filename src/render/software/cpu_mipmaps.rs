//! Mipmaps on the CPU, which is many times quicker than a software driver's blits.

use std::ops::Range;

use glam::UVec2;

use crate::gpu::ImageDesc;

/// Fills every level of a staged layer from its first. `levels` says where each lies in `staging`.
pub fn fill(staging: &mut [u8], levels: &[Range<usize>], image: &ImageDesc, channels: usize) {
    for (level, [whole, half]) in (0..).zip(levels.array_windows()) {
        let (before, after) = staging.split_at_mut(half.start);
        halve(&before[whole.clone()], image.level_size(level), channels, &mut after[..half.len()]);
    }
}

/// Fills `half` with the mean of each two by two texels of `whole`, which has `size` texels of
/// `channels` bytes. An odd last row or column is left out.
fn halve(whole: &[u8], size: UVec2, channels: usize, half: &mut [u8]) {
    let row_bytes = size.x as usize * channels;
    let half_rows = half.chunks_exact_mut((size.x as usize / 2).max(1) * channels);
    for (rows, target) in whole.chunks(2 * row_bytes).zip(half_rows) {
        let rows = [&rows[..row_bytes], &rows[rows.len() - row_bytes..]];
        match channels {
            _ if size.x == 1 => {
                (0..channels).for_each(|at| target[at] = rows[0][at].midpoint(rows[1][at]))
            }
            1 => halve_rows::<1, 2>(rows, target),
            2 => halve_rows::<2, 4>(rows, target),
            _ => halve_rows::<4, 8>(rows, target),
        }
    }
}

/// The sizes are constants so that the compiler can vectorise it.
fn halve_rows<const TEXEL: usize, const PAIR: usize>(rows: [&[u8]; 2], target: &mut [u8]) {
    let [upper, lower] = rows.map(|row| row.as_chunks::<PAIR>().0);
    for ((upper, lower), texel) in upper.iter().zip(lower).zip(target.as_chunks_mut::<TEXEL>().0) {
        *texel = std::array::from_fn(|at| {
            let sum = |pair: &[u8; PAIR]| u16::from(pair[at]) + u16::from(pair[at + TEXEL]);
            ((sum(upper) + sum(lower) + 2) / 4) as u8
        });
    }
}

#[cfg(test)]
mod tests {
    use glam::uvec2;

    fn halved<const BYTES: usize>(whole: &[u8], [x, y]: [u32; 2], channels: usize) -> [u8; BYTES] {
        let mut half = [0; BYTES];
        super::halve(whole, uvec2(x, y), channels, &mut half);
        half
    }

    #[test]
    fn channels_are_averaged_apart_at_any_size() {
        assert_eq!(halved(&[0, 255, 99, 255, 255, 99, 99, 99, 99], [3, 3], 1), [191]);
        assert_eq!(halved(&[10, 200, 30, 100, 0, 0, 2, 8], [4, 1], 2), [20, 150, 1, 4]);
        assert_eq!(halved(&[10, 20, 30, 40, 30, 40, 50, 60], [1, 2], 4), [20, 30, 40, 50]);
    }
}
