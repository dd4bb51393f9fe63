//! Following a video's depth from frame to frame.

mod cuts;
mod levels;
mod motion;
mod result;
mod samples;
mod steady;
pub(crate) mod synthesis;

use glam::USizeVec2;

use self::cuts::CutDetector;
use self::motion::MotionDetector;
pub use self::result::Depth;
use self::result::Filmed;
pub(super) use self::samples::{GRID, Sample};
use self::steady::Steadier;
use super::map::Map;
use super::matcher::Engine;
use super::raster::{Image, both_eyes};
use super::resample::{fitted, size_of};
use super::rows::Rectifier;
use super::simd::{Instructions, Simd, with_simd};
use crate::frame::{Picture, StereoFrame};
use crate::stereo::Eye;

/// What a depth map's brightness means. Parallax is in picture widths, and positive behind the
/// screen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapRange {
    /// The parallax of the nearest value. The default is -0.01.
    pub near: f32,
    /// The parallax of the farthest value. The default is 0.02.
    pub far: f32,
    /// Whether white is far instead of near.
    pub white_is_far: bool,
}

impl Default for MapRange {
    fn default() -> Self {
        Self { near: -0.01, far: 0.02, white_is_far: false }
    }
}

impl MapRange {
    /// The parallax of black and of white. An end that is not a number counts as 0.
    fn ends(self) -> (f32, f32) {
        let limited = |end: f32| if end.is_nan() { 0.0 } else { end.clamp(-1.0, 1.0) };
        let (near, far) = (limited(self.near), limited(self.far));
        if self.white_is_far { (near, far) } else { (far, near) }
    }
}

/// Gives the depth of each frame of one video. The same frames always give the same results.
#[derive(Debug)]
#[doc(alias("depth estimation", "temporal filter"))]
pub struct Tracker {
    width: usize,
    instructions: Instructions,
    /// The pair at the size of the result.
    guides: [Image; 2],
    /// The pair at half that size, which is matched unless the guides are small already.
    halves: [Image; 2],
    rectifier: Rectifier,
    engine: Engine,
    matched: [Map; 2],
    motion: [MotionDetector; 2],
    steadiers: [Steadier; 2],
    cuts: CutDetector,
}

impl Default for Tracker {
    fn default() -> Self {
        Self::new()
    }
}

impl Tracker {
    /// A tracker whose results are up to 640 pixels along their longer side.
    pub fn new() -> Self {
        Self {
            width: 640,
            instructions: Instructions::default(),
            guides: Default::default(),
            halves: Default::default(),
            rectifier: Rectifier::default(),
            engine: Engine::default(),
            matched: Default::default(),
            motion: Default::default(),
            steadiers: Default::default(),
            cuts: CutDetector::default(),
        }
    }

    /// Sets the longer side of the largest result, from 64 to 2048 pixels. Unless a frame is
    /// smaller still, matching works at half of it, in a time that grows with its cube.
    #[must_use]
    pub fn with_resolution(mut self, pixels: u32) -> Self {
        self.width = pixels.clamp(64, 2048) as usize;
        self
    }

    /// Forgets the frames so far, as after a seek. The next one counts as a cut.
    pub fn reset(&mut self) {
        self.cuts = CutDetector::default();
    }

    /// Estimates the next frame's depth from its two eyes. A mono frame is flat.
    pub fn track(&mut self, frame: &StereoFrame) -> Depth {
        if frame.is_mono() {
            self.reset();
            let flat = Filmed::Stereo([vec![0.0], vec![0.0]]);
            return Depth::new(USizeVec2::ONE, flat, Vec::new(), false);
        }
        rayon::scope(|_| with_simd!(self.instructions, simd => self.estimate(simd, frame)))
    }

    /// Takes the next frame's depth from a map, which is stored the same way up as the frame and
    /// may have any size. A stereo frame's map is that of its left eye. A mono frame's is the view
    /// from between the eyes, and both of them are synthesised.
    pub fn track_map(&mut self, frame: &StereoFrame, map: &Picture, range: MapRange) -> Depth {
        rayon::scope(|_| with_simd!(self.instructions, simd => self.read(simd, frame, map, range)))
    }

    fn estimate(&mut self, simd: impl Simd, frame: &StereoFrame) -> Depth {
        let mut size = fitted(size_of(frame), self.width.pow(2) * 3 / 4, self.width);
        let halved = size.element_product() > self.width.pow(2) / 2 && size.min_element() > 1;
        if halved {
            size = size / 2 * 2;
        }
        both_eyes(&mut self.guides, |eye, guide| guide.load(simd, frame, eye, size));
        let is_cut = self.cuts.is_cut(&self.guides[0]);
        let ([left, right], [left_guide, right_guide]) = (&mut self.motion, &mut self.guides);
        both_eyes(&mut [(left, left_guide), (right, right_guide)], |_, (motion, guide)| {
            motion.update(simd, guide, is_cut);
        });
        if halved {
            both_eyes(&mut self.halves, |eye, half| half.halve(simd, &self.guides[eye.index()]));
        }
        self.rectifier.update(simd, &self.guides, is_cut);
        let images = if halved { &mut self.halves } else { &mut self.guides };
        self.rectifier.along_rows(simd, images, &mut self.matched, |images, maps| {
            let range = self.engine.find_range(simd, images);
            self.engine.match_images(simd, images, range, maps);
        });

        let images = if halved { &self.halves } else { &self.guides };
        let rows = self.rectifier.field().unwrap_or_default();
        let samples = samples::measure(frame, &self.matched[0], &rows);
        let mut eyes = self.steadiers.each_mut().map(|steadier| (steadier, Map::default()));
        both_eyes(&mut eyes, |eye, (steadier, result)| {
            let (image, guide) = (&images[eye.index()], &self.guides[eye.index()]);
            let (matched, moved) = (&self.matched[eye.index()], &self.motion[eye.index()].moved);
            if halved {
                result.enlarge(matched, image, guide)
            } else {
                result.clone_from(matched)
            }
            simd.run(
                #[inline(always)]
                || steadier.update(result, moved),
            );
            let per_pixel = (size.x as f32).recip();
            result.parallax.iter_mut().for_each(|parallax| *parallax *= per_pixel);
        });
        Depth::new(size, Filmed::Stereo(eyes.map(|(_, map)| map.parallax)), samples, is_cut)
    }

    fn read(
        &mut self,
        simd: impl Simd,
        frame: &StereoFrame,
        map: &Picture,
        range: MapRange,
    ) -> Depth {
        // With no matching to pay for, the result can be finer.
        let longest = self.width * 3 / 2;
        let size = fitted(size_of(frame), longest.pow(2) * 3 / 4, longest);
        let thumbnail = &mut self.guides[0];
        thumbnail.load(simd, frame, Eye::Left, size.min(cuts::THUMBNAIL));

        let mut parallax = levels::levels(simd, map, frame, size);
        let (black, white) = range.ends();
        parallax.iter_mut().for_each(|level| *level = black + (white - black) * *level);
        let samples = samples::pick(&parallax, size);
        let filmed = if frame.is_mono() {
            Filmed::Mono(parallax)
        } else {
            let right = synthesis::seen_from_right(&parallax, size.x);
            Filmed::Stereo([parallax, right])
        };
        Depth::new(size, filmed, samples, self.cuts.is_cut(thumbnail))
    }
}
