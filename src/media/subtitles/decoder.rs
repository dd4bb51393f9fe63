//! FFmpeg's subtitle decoders: packets in, timed text or bitmaps out.

use std::ffi::{CStr, c_int};
use std::ops::Range;
use std::slice::from_raw_parts;

use ffmpeg_next::codec::{Context, Id};
use ffmpeg_next::{Packet, Stream, Subtitle, decoder, ffi, media};
use glam::{UVec2, Vec2, ivec2};

use super::bitmap::Bitmap;
use super::cue::Content;
use super::literals;
use super::text::Style;
use super::webvtt::named_parameters;
use crate::media::error::Cause;
use crate::media::logging::explained;
use crate::media::raw::{self, CodecId};
use crate::media::read::Demuxer;
use crate::scene::Texture;

const BITMAP_CODECS: [Id; 4] =
    [Id::HDMV_PGS_SUBTITLE, Id::DVD_SUBTITLE, Id::DVB_SUBTITLE, Id::XSUB];
/// How long text shows that does not say, in seconds.
const UNTIMED_TEXT: f64 = 5.0;

pub struct Decoder {
    raw: decoder::Subtitle,
    codec: CodecId,
    tick: f64,
    video_size: Option<UVec2>,
}

impl Decoder {
    pub fn new(stream: &Stream, video: Option<&Stream>) -> Result<Self, Cause> {
        let parameters = named_parameters(stream);
        let codec = CodecId::of(&parameters);
        let found = codec.decoder().ok_or_else(|| format!("{} cannot be decoded", codec.name()))?;
        let mut context = Context::from_parameters(parameters)?;
        // SAFETY: the context is alive, and not yet open.
        unsafe { (*context.as_mut_ptr()).pkt_timebase = stream.time_base().into() };
        let raw = decoder::Subtitle(explained(|| context.decoder().open_as(found))?);
        let size_of = |video: &Stream| {
            // SAFETY: the stream and its parameters are alive.
            let size = unsafe {
                let parameters = (*video.as_ptr()).codecpar;
                ivec2((*parameters).width, (*parameters).height)
            };
            (size.min_element() > 0).then(|| size.as_uvec2())
        };
        Ok(Self {
            raw,
            codec,
            tick: stream.time_base().into(),
            video_size: video.and_then(size_of),
        })
    }

    pub fn is_text(&self) -> bool {
        self.codec.among(&BITMAP_CODECS) == Id::None
    }

    /// `None` for bitmaps. `demuxer` may have fonts attached.
    pub fn style(&self, demuxer: &Demuxer) -> Option<Style> {
        // SAFETY: the open context owns a header of this size, or none.
        let header = unsafe {
            let context = self.raw.as_ptr();
            copy((*context).subtitle_header, (*context).subtitle_header_size)
        };
        let is_script = self.codec.among(&[Id::ASS, Id::SSA]) != Id::None;
        let attachments =
            demuxer.context.streams().filter(|it| raw::is_medium(it, media::Type::Attachment));
        // SAFETY: an attachment's contents are its stream's extra data.
        let files = attachments.filter_map(|stream| unsafe {
            let parameters = (*stream.as_ptr()).codecpar;
            copy((*parameters).extradata, (*parameters).extradata_size)
        });
        let font_marks: [&[u8]; 4] = [b"\0\x01\0\0", b"OTTO", b"ttcf", b"true"];
        let fonts = files.filter(|file| font_marks.iter().any(|mark| file.starts_with(mark)));
        self.is_text().then(|| Style {
            header: header.filter(|_| is_script),
            fonts: fonts.collect(),
            video_size: self.video_size,
        })
    }

    pub fn flush(&mut self) {
        self.raw.flush();
    }

    /// What a packet holds, with its times on the file's clock.
    pub fn decode(&mut self, packet: &Packet) -> Result<Vec<(Range<f64>, Content)>, Cause> {
        let mut decoded = Decoded(Subtitle::new());
        let packet = literals::hide(packet, self.codec);
        if !explained(|| self.raw.decode(&packet, &mut decoded.0))? {
            return Ok(Vec::new());
        }
        let subtitle = &decoded.0;
        let stamp = subtitle.pts().map(|micros| micros as f64 / f64::from(ffi::AV_TIME_BASE));
        let Some(stamp) = stamp.or(packet.pts().map(|ticks| ticks as f64 * self.tick)) else {
            return Ok(Vec::new());
        };
        let lasts = match (subtitle.end(), packet.duration()) {
            (ms @ 1.., _) if ms != u32::MAX => f64::from(ms) / 1000.0,
            (_, ticks @ 1..) => ticks as f64 * self.tick,
            // A script's events of no length are meant never to show.
            _ if self.codec.is(Id::ASS) => 0.0,
            _ if self.is_text() => UNTIMED_TEXT,
            _ => f64::INFINITY,
        };
        let times = stamp + f64::from(subtitle.start()) / 1000.0..stamp + lasts;
        // SAFETY: the subtitle owns this many rectangles until it is dropped.
        let rects = unsafe {
            let raw = &*subtitle.as_ptr();
            (0..raw.num_rects as usize).map(|index| (*raw.rects.add(index)).cast_const())
        };
        if self.is_text() {
            // SAFETY: a rectangle's event is null or a C string.
            let events = rects.filter_map(|rect| unsafe {
                (!(*rect).ass.is_null()).then(|| CStr::from_ptr((*rect).ass).to_bytes().to_vec())
            });
            let text = |event| Content::Text(literals::restore(event, Id::ASS));
            return Ok(events.map(|event| (times.clone(), text(event))).collect());
        }
        let frame = self.frame_size();
        // SAFETY: the rectangles are the decoder's, as they came.
        let bitmaps = rects.filter_map(|rect| unsafe { bitmap(rect, frame) });
        Ok(vec![(times, Content::Bitmaps(bitmaps.collect()))])
    }

    /// The frame that bitmaps are placed in, which a DVD leaves to its video.
    fn frame_size(&self) -> Vec2 {
        // SAFETY: the context is open.
        let own = unsafe { ivec2((*self.raw.as_ptr()).width, (*self.raw.as_ptr()).height) };
        let own = (own.min_element() > 0).then(|| own.as_uvec2());
        own.or(self.video_size).unwrap_or(UVec2::new(720, 576)).as_vec2()
    }
}

/// The bindings do not free a subtitle's rectangles.
struct Decoded(Subtitle);

impl Drop for Decoded {
    fn drop(&mut self) {
        // SAFETY: it is zeroed or was filled by a decoder, and freeing zeroes it again.
        unsafe { ffi::avsubtitle_free(self.0.as_mut_ptr()) };
    }
}

/// # Safety
/// `data` must be null, or valid for `size` bytes.
unsafe fn copy(data: *const u8, size: c_int) -> Option<Vec<u8>> {
    // SAFETY: the caller's promise.
    (!data.is_null() && size > 0).then(|| unsafe { from_raw_parts(data, size as usize) }.to_vec())
}

/// # Safety
/// `rect` must be one that a bitmap decoder made.
unsafe fn bitmap(rect: *const ffi::AVSubtitleRect, frame: Vec2) -> Option<Bitmap> {
    // SAFETY: the caller's promise.
    let (origin, size, stride, colors, [indices, palette, ..]) = unsafe {
        let (origin, size) = (ivec2((*rect).x, (*rect).y), ivec2((*rect).w, (*rect).h));
        (origin, size, (*rect).linesize[0], (*rect).nb_colors, (*rect).data)
    };
    let fits = size.min_element() > 0 && size.max_element() <= Texture::MAX_SIDE as i32;
    if !fits || stride < size.x {
        return None;
    }
    // SAFETY: it has a byte for each pixel, and four for each colour.
    let (indices, palette) =
        unsafe { (copy(indices, stride * size.y)?, copy(palette, 4 * colors)?) };
    let color = |&index: &u8| {
        let argb = palette.as_chunks().0.get(usize::from(index)).copied().unwrap_or_default();
        // Filtering mixes in the colour of clear pixels, where black passes for the outline.
        match u32::from_ne_bytes(argb).to_be_bytes() {
            [0, ..] => [0; 4],
            [alpha, red, green, blue] => [red, green, blue, alpha],
        }
    };
    let rows = indices.chunks(stride as usize).map(|row| &row[..size.x as usize]);
    let rgba = rows.flatten().map(color).collect();
    let whole = Bitmap { frame, origin: origin.as_vec2(), size: size.as_uvec2(), rgba };
    whole.trimmed(Vec2::MIN, Vec2::MAX)
}
