//! A small picture of one channel.

use glam::{IVec2, Vec2, ivec2};

/// The code value up to which a pixel may be part of a black bar.
pub const BLACK: f32 = 24.0;

#[derive(Clone)]
pub struct Gray {
    pub size: IVec2,
    values: Vec<f32>,
}

impl Gray {
    pub fn from_fn(size: IVec2, value: impl Fn(i32, i32) -> f32) -> Self {
        let mut values = Vec::with_capacity(size.element_product() as usize);
        for y in 0..size.y {
            values.extend((0..size.x).map(|x| value(x, y)));
        }
        Self { size, values }
    }

    /// The value at a place, or at the nearest one inside.
    #[inline]
    pub fn at(&self, x: i32, y: i32) -> f32 {
        self.values
            [(y.clamp(0, self.size.y - 1) * self.size.x + x.clamp(0, self.size.x - 1)) as usize]
    }

    /// The value at a position from 0 to 1, by bilinear filtering.
    pub fn sample(&self, position: Vec2) -> f32 {
        let at = position * self.size.as_vec2() - 0.5;
        let (IVec2 { x, y }, share) = (at.floor().as_ivec2(), at - at.floor());
        let across = |y| self.at(x, y) + (self.at(x + 1, y) - self.at(x, y)) * share.x;
        across(y) + (across(y + 1) - across(y)) * share.y
    }

    /// `length` values from a place on.
    #[inline]
    pub fn run(&self, x: i32, y: i32, length: i32) -> &[f32] {
        &self.values[(y * self.size.x + x) as usize..][..length as usize]
    }

    /// The first and the second half along an axis: 0 for x and 1 for y.
    pub fn halves(&self, axis: usize) -> [Self; 2] {
        let size = self.size / (IVec2::AXES[axis] + 1);
        [IVec2::ZERO, self.size - size].map(|start| {
            let rows: Vec<_> =
                (0..size.y).map(|y| self.run(start.x, start.y + y, size.x)).collect();
            Self { size, values: rows.concat() }
        })
    }

    /// A smaller picture, each of whose pixels is the mean of those that it covers.
    pub fn reduced(&self, size: IVec2) -> Self {
        let short = self.with_rows(size.y);
        if size.x == self.size.x {
            short
        } else {
            short.transposed().with_rows(size.x).transposed()
        }
    }

    fn with_rows(&self, count: i32) -> Self {
        let step = self.size.y as f32 / count as f32;
        self.mixed_rows(count, |y| {
            let (start, end) = (y as f32 * step, (y + 1) as f32 * step);
            let covered = move |row: i32| end.min(row as f32 + 1.0) - start.max(row as f32);
            (start as i32..end.ceil() as i32).map(move |row| (row, covered(row) / step))
        })
    }

    /// A picture of `count` rows, each a sum of this one's with the weights that `mix` gives.
    fn mixed_rows<I: IntoIterator<Item = (i32, f32)>>(
        &self,
        count: i32,
        mix: impl Fn(i32) -> I,
    ) -> Self {
        let mut values = vec![0.0; (self.size.x * count) as usize];
        for (y, sums) in (0..).zip(values.chunks_mut(self.size.x.max(1) as usize)) {
            for (row, weight) in mix(y) {
                let row = self.run(0, row.clamp(0, self.size.y - 1), self.size.x);
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        Self { size: self.size.with_y(count), values }
    }

    fn transposed(&self) -> Self {
        let width = self.size.x as usize;
        let mut values = Vec::with_capacity(self.values.len());
        (0..width).for_each(|x| values.extend(self.values[x..].iter().step_by(width)));
        Self { size: ivec2(self.size.y, self.size.x), values }
    }

    /// The mean distance between two pictures' values.
    pub fn distance(&self, other: &Self) -> f32 {
        let distances = self.values.iter().zip(&other.values).map(|(a, b)| (a - b).abs());
        distances.sum::<f32>() / self.values.len().max(1) as f32
    }

    /// Whether `next` carries on from this picture along an axis, with no visible seam. Where
    /// both ends are black, nothing can be told.
    pub fn continues_in(&self, next: &Self, axis: usize) -> Option<bool> {
        // Lines count from the seam, and those of this picture are negative.
        let line = |index: i32| {
            let (picture, index) =
                if index < 0 { (self, self.size[axis] + index) } else { (next, index) };
            Self::from_fn(ivec2(self.size[1 - axis], 1), |along, _| match axis {
                0 => picture.at(index, along),
                _ => picture.at(along, index),
            })
        };
        let step = |index: i32| line(index - 1).distance(&line(index));
        let usual = [-4, -3, -2, 2, 3, 4].map(step).into_iter().fold(0.0, f32::max);
        let is_lit = [-1, 0].iter().any(|&index| line(index).values.iter().any(|&it| it > BLACK));
        is_lit.then(|| step(0) <= 1.5 * usual + 1.0)
    }

    /// How much it rises in a pixel, across and down.
    #[inline]
    pub fn slope(&self, IVec2 { x, y }: IVec2) -> Vec2 {
        Vec2::new(self.at(x + 1, y) - self.at(x - 1, y), self.at(x, y + 1) - self.at(x, y - 1))
            / 2.0
    }

    /// The sums of the slopes' products over a square: across by across, across by down, and down
    /// by down. This is the structure tensor.
    pub fn slopes(&self, corner: IVec2, side: i32) -> [f32; 3] {
        let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
        for at in 0..side * side {
            let [across, down] = self.slope(corner + ivec2(at % side, at / side)).into();
            (xx, xy, yy) = (xx + across * across, xy + across * down, yy + down * down);
        }
        [xx, xy, yy]
    }

    /// The places, counted in squares of `side`, of all those that fit.
    pub fn cells(&self, side: i32) -> impl Iterator<Item = IVec2> + use<> {
        let grid = self.size / side;
        (0..grid.element_product()).map(move |at| ivec2(at % grid.x, at / grid.x))
    }

    /// What is left without the finest grain and the broad shading, which differ between two
    /// cameras even where they see the same thing.
    pub fn detail(&self) -> Self {
        let mut soft = self.blurred(1);
        let broad = soft.blurred(2);
        soft.values.iter_mut().zip(&broad.values).for_each(|(soft, broad)| *soft -= broad);
        soft
    }

    /// How alike two pictures of [`Self::detail`] are as they lie, from -1 to 1.
    pub fn correlation(&self, other: &Self) -> f32 {
        let dot =
            |a: &Self, b: &Self| a.values.iter().zip(&b.values).map(|(a, b)| a * b).sum::<f32>();
        dot(self, other) / (dot(self, self) * dot(other, other)).sqrt().max(1.0)
    }

    /// Mixes each pixel with those that lie `reach` away.
    pub fn blurred(&self, reach: i32) -> Self {
        let down = |from: &Self| {
            from.mixed_rows(from.size.y, |y| [(y - reach, 0.25), (y, 0.5), (y + reach, 0.25)])
        };
        down(&down(self).transposed()).transposed()
    }
}
