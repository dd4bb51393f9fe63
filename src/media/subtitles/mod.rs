//! Subtitles as pictures: text through libass, and bitmaps as they are stored.

mod bitmap;
mod charset;
mod cue;
mod decoder;
mod libass;
pub(super) mod literals;
mod reader;
mod text;
mod track;
pub(super) mod webvtt;

use std::ops::Range;
use std::sync::Arc;

use glam::{UVec2, Vec2};

use self::bitmap::Bitmap;
use self::cue::{Content, Cue};
pub(super) use self::decoder::Decoder;
use self::reader::Reader;
use self::text::Typesetter;
pub use self::track::SubtitleTrack;
use super::Error;
use crate::scene::Texture;

/// The longest side that text is set at.
const MAX_SIDE: u32 = 4096;

/// A line of subtitles, or several that stand together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Caption {
    /// The same for as long as it shows, even if it moves or fades.
    pub id: u64,
    /// When it shows, in seconds. The end is infinite while it is not known.
    pub times: Range<f64>,
    /// Its top left on one eye's picture, from 0 to 1.
    pub origin: Vec2,
    /// Its width and height, in the same units.
    pub size: Vec2,
    /// Its pixels, whose alpha is not premultiplied.
    pub texture: Arc<Texture>,
}

/// An open subtitle track. It is read on its own thread, a little ahead of the time last asked for.
///
/// ```no_run
/// use wheatstone::glam::uvec2;
/// use wheatstone::media::{Input, SubtitleTrack, Subtitles};
///
/// let tracks = SubtitleTrack::list(&Input::file("film.mkv"))?;
/// let mut subtitles = Subtitles::open(&tracks[0])?;
/// subtitles.wait_for(61.0);
/// for caption in subtitles.at(61.0, uvec2(1920, 1080)) {
///     println!("at {} until {} s", caption.origin, caption.times.end);
/// }
/// # Ok::<(), wheatstone::media::Error>(())
/// ```
#[doc(alias("captions", "srt", "ass", "webvtt", "pgs", "vobsub"))]
pub struct Subtitles {
    reader: Reader,
    /// `None` for a track of bitmaps.
    typesetter: Option<Typesetter>,
    /// The cues and the size that `captions` were made for.
    shown: (Vec<u64>, UVec2),
    captions: Vec<Caption>,
    next_id: u64,
}

impl Subtitles {
    /// Opens a track. Text needs libass, which is looked for now.
    ///
    /// # Errors
    /// If the file cannot be read or holds no subtitles, or libass is missing.
    pub fn open(track: &SubtitleTrack) -> Result<Self, Error> {
        let name = &track.source;
        let (reader, style) = Reader::open(track).map_err(|cause| Error::new(name, cause))?;
        let typesetter = style.map(|style| Typesetter::new(&style, name.to_string())).transpose();
        Ok(Self {
            reader,
            typesetter: typesetter.map_err(|cause| Error::new(name, cause))?,
            shown: Default::default(),
            captions: Vec::new(),
            next_id: 0,
        })
    }

    /// Waits until the track has been read around `time`, so that [`Self::at`] misses nothing.
    pub fn wait_for(&self, time: f64) {
        self.reader.wait_for(time);
    }

    /// When each line that overlaps `times` shows, as far as the track has been read.
    pub fn schedule(&self, times: Range<f64>) -> Vec<Range<f64>> {
        self.reader.cues_in(times).into_iter().map(|cue| cue.times).collect()
    }

    /// What shows at `time`, on a picture that is seen at `size` pixels. It never waits.
    pub fn at(&mut self, time: f64, size: UVec2) -> &[Caption] {
        let time = time + super::SAME_TIME;
        let excess = (size.max_element() as f32 / MAX_SIDE as f32).max(1.0);
        let size = (size.as_vec2() / excess).as_uvec2().max(UVec2::ONE);
        self.reader.move_to(time);
        let cues = self.reader.cues_in(time..time.next_up());
        let ids: Vec<u64> = cues.iter().map(|cue| cue.id).collect();
        let (same_cues, same_size) = (ids == self.shown.0, size == self.shown.1);
        let must_draw = !(same_cues && same_size);
        let drawn = match &mut self.typesetter {
            Some(typesetter) => typesetter.draw(&cues, time, size, must_draw),
            None => must_draw.then(|| cues.iter().flat_map(|cue| bitmaps(cue, size)).collect()),
        };
        if let Some(drawn) = drawn {
            let earlier = std::mem::take(&mut self.captions);
            for bitmap in bitmap::undoubled(drawn) {
                let caption = self.caption(bitmap, &cues, &earlier, same_cues);
                self.captions.extend(caption);
            }
        }
        self.shown = (ids, size);
        &self.captions
    }

    /// libass does not say which cue a picture is of. It is an earlier caption's if it has stayed in
    /// place or the cues are the same, and otherwise the newest cue's.
    fn caption(
        &mut self,
        bitmap: Bitmap,
        cues: &[Cue],
        earlier: &[Caption],
        same_cues: bool,
    ) -> Option<Caption> {
        let (origin, size) = bitmap.place();
        let continues = |caption: &&Caption| {
            let overlaps = (caption.origin - origin).cmplt(size).all()
                && (origin - caption.origin).cmplt(caption.size).all();
            let has_stayed = (caption.origin, caption.size) == (origin, size);
            let still_shows = cues.iter().any(|cue| cue.times.start == caption.times.start);
            still_shows && (has_stayed || same_cues && overlaps)
        };
        let (id, times) = match earlier.iter().find(continues) {
            Some(caption) => (caption.id, caption.times.clone()),
            None => {
                let order = |cue: &Cue| (cue.times.start, cue.times.end);
                let newest = cues.iter().reduce(|a, b| if order(b) > order(a) { b } else { a })?;
                self.next_id += 1;
                (self.next_id, newest.times.clone())
            }
        };
        Some(Caption { id, times, origin, size, texture: bitmap.into_texture()?.into() })
    }
}

fn bitmaps(cue: &Cue, picture: UVec2) -> Vec<Bitmap> {
    match &*cue.content {
        Content::Bitmaps(all) => all.iter().map(|bitmap| bitmap.fitted_to(picture)).collect(),
        Content::Text(_) => Vec::new(),
    }
}

impl std::fmt::Debug for Subtitles {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Subtitles")
            .field("captions", &self.captions)
            .finish_non_exhaustive()
    }
}
