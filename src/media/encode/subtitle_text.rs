//! Turns text subtitles into those of another codec.

use std::ptr;

use ffmpeg_next::codec::{self, Id};
use ffmpeg_next::packet::Ref;
use ffmpeg_next::{Packet, Stream, encoder, ffi};

use crate::media::error::Cause;
use crate::media::logging::{check, explained};
use crate::media::raw::CodecId;
use crate::media::subtitles::literals;
use crate::media::subtitles::webvtt::named_parameters;

/// The most that one subtitle may take once encoded.
const MAX_BYTES: usize = 1 << 16;

pub struct TextTranscoder {
    from: CodecId,
    to: Id,
    decoder: codec::Context,
    pub encoder: codec::Context,
}

impl TextTranscoder {
    pub fn new(stream: &Stream, to: Id) -> Result<Self, Cause> {
        let parameters = named_parameters(stream);
        let from = CodecId::of(&parameters);
        let reader = from.decoder().ok_or("there is no decoder")?;
        let writer = encoder::find(to).ok_or("there is no encoder")?;
        let mut decoder = codec::Context::from_parameters(parameters)?;
        let mut encoder = codec::Context::new_with_codec(writer);
        encoder.set_time_base((1, 1000));
        // SAFETY: both contexts are alive. The encoder frees its own copy of the header, which
        // holds the styles and ends in a null.
        explained(|| unsafe {
            let (from, to) = (decoder.as_mut_ptr(), encoder.as_mut_ptr());
            (*from).pkt_timebase = stream.time_base().into();
            check(ffi::avcodec_open2(from, reader.as_ptr(), ptr::null_mut()))?;
            let (header, size) = ((*from).subtitle_header, (*from).subtitle_header_size);
            let copy = ffi::av_mallocz(size as usize + 1).cast::<u8>();
            if !header.is_null() && !copy.is_null() {
                copy.copy_from(header, size as usize);
                (*to).subtitle_header_size = size;
            }
            (*to).subtitle_header = copy;
            check(ffi::avcodec_open2(to, writer.as_ptr(), ptr::null_mut()))
        })?;
        Ok(Self { from, to, decoder, encoder })
    }

    /// The same words in the new codec, unless the packet has none.
    pub fn convert(&mut self, packet: &Packet) -> Result<Option<Packet>, Cause> {
        let packet = literals::hide(packet, self.from);
        let (mut bytes, mut has_subtitle) = (vec![0; MAX_BYTES], 0);
        // SAFETY: the contexts are open, zeros are an empty subtitle, and `bytes` has that room.
        let length = explained(|| unsafe {
            let mut subtitle: ffi::AVSubtitle = std::mem::zeroed();
            let (from, to) = (self.decoder.as_mut_ptr(), self.encoder.as_mut_ptr());
            let packet = packet.as_ptr() as _;
            check(ffi::avcodec_decode_subtitle2(from, &mut subtitle, &mut has_subtitle, packet))?;
            let length = match has_subtitle != 0 && subtitle.num_rects > 0 {
                true => {
                    ffi::avcodec_encode_subtitle(to, bytes.as_mut_ptr(), MAX_BYTES as _, &subtitle)
                }
                false => 0,
            };
            ffi::avsubtitle_free(&mut subtitle);
            check(length)
        })?;
        bytes.truncate(length as usize);
        Ok((length > 0).then(|| Packet::copy(&literals::restore(bytes, self.to))))
    }
}
