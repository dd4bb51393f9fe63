//! Keeps plain subtitles' text from being taken for markup.
//!
//! FFmpeg turns every text format into ASS and leaves braces and backslashes as they are, and it
//! takes anything in angle brackets for a tag. So such a character goes through FFmpeg as a control
//! code, which is one byte as well, and is put back in the form that the next reader needs.

use ffmpeg_next::Packet;
use ffmpeg_next::codec::Id;

use super::webvtt::is_timestamp;
use crate::media::raw::CodecId;

pub const TEXT_CODECS: [Id; 7] =
    [Id::SUBRIP, Id::SRT, Id::ASS, Id::SSA, Id::WEBVTT, Id::MOV_TEXT, Id::TEXT];
/// Each stands in as its place here, counting from 1.
const SPECIAL: [u8; 5] = *b"{}\\<>";
const BARE_TAGS: [&str; 10] = ["b", "i", "u", "s", "br", "em", "strong", "c", "ruby", "rt"];
const TAGS_WITH_ATTRIBUTES: [&str; 2] = ["font", "span"];
/// These have a name after them, with no equals sign. In other formats `<v 2 and w>` is text.
const WEBVTT_TAGS: [&str; 2] = ["v", "lang"];
/// The most bytes in which a tag's end is looked for.
const LONGEST_TAG: usize = 256;

/// A copy of a packet, in which stand-ins replace what is not markup.
pub fn hide(packet: &Packet, codec: CodecId) -> Packet {
    let mut packet = packet.clone();
    let (hidden, tag_starts): (&[u8], &[u8]) = match codec.among(&TEXT_CODECS) {
        Id::None => return packet,
        // A script means its braces and backslashes.
        Id::ASS | Id::SSA => (b"<>", b""),
        Id::WEBVTT => (&SPECIAL, b"<"),
        _ => (&SPECIAL, b"<{"),
    };
    let bytes = packet.data_mut().unwrap_or_default();
    let text = if codec.is(Id::MOV_TEXT) { mov_text(bytes) } else { bytes };
    let mut at = 0;
    while at < text.len() {
        if tag_starts.contains(&text[at])
            && let Some(length) = tag_length(&text[at..], codec.is(Id::WEBVTT))
        {
            at += length;
            continue;
        }
        if let Some(index) = SPECIAL.iter().position(|&special| special == text[at])
            && hidden.contains(&text[at])
        {
            text[at] = index as u8 + 1;
        } else if original(text[at]).is_some() {
            text[at] = b' ';
        }
        at += 1;
    }
    packet
}

/// Puts the characters back into what has since been turned into the codec `to`.
pub fn restore(mut bytes: Vec<u8>, to: Id) -> Vec<u8> {
    if to == Id::MOV_TEXT {
        mov_text(&mut bytes).iter_mut().for_each(|byte| *byte = original(*byte).unwrap_or(*byte));
        return bytes;
    }
    let mut restored = Vec::new();
    for byte in bytes {
        match (original(byte), to) {
            // ASS has no escape for a backslash, but a word joiner after it has no width.
            (Some(b'\\'), Id::ASS) => restored.extend("\\\u{2060}".bytes()),
            (Some(brace @ (b'{' | b'}')), Id::ASS) => restored.extend([b'\\', brace]),
            (Some(b'<'), Id::WEBVTT) => restored.extend(b"&lt;"),
            (Some(b'>'), Id::WEBVTT) => restored.extend(b"&gt;"),
            (original, _) => restored.push(original.unwrap_or(byte)),
        }
    }
    restored
}

fn original(stand_in: u8) -> Option<u8> {
    SPECIAL.get(usize::from(stand_in).checked_sub(1)?).copied()
}

/// A sample's text, which lies between its length and its styles.
fn mov_text(sample: &mut [u8]) -> &mut [u8] {
    let Some((length, rest)) = sample.split_first_chunk_mut() else { return &mut [] };
    let length = rest.len().min(u16::from_be_bytes(*length).into());
    &mut rest[..length]
}

/// The length of the tag that `text` starts with, if it is one that subtitles use.
fn tag_length(text: &[u8], is_webvtt: bool) -> Option<usize> {
    let closer = if text[0] == b'<' { b'>' } else { b'}' };
    let end = text.iter().take(LONGEST_TAG).position(|&byte| byte == closer)?;
    let inside = str::from_utf8(&text[1..end]).ok()?.to_ascii_lowercase();
    let is_tag =
        if closer == b'>' { is_html_tag(&inside, is_webvtt) } else { is_override(&inside) };
    is_tag.then_some(end + 1)
}

fn is_html_tag(inside: &str, is_webvtt: bool) -> bool {
    let inside = inside.trim_matches('/').trim_end();
    let (name, attributes) = inside.split_once(' ').unwrap_or((inside, ""));
    // WebVTT's classes follow a dot.
    let name = name.split('.').next().unwrap_or_default();
    TAGS_WITH_ATTRIBUTES.contains(&name)
        || is_webvtt && WEBVTT_TAGS.contains(&name)
        || BARE_TAGS.contains(&name) && attributes.is_empty()
        || is_timestamp(inside)
}

/// ASS's `{\an8}` and MicroDVD's `{y:i}`, which many SRT files have.
fn is_override(inside: &str) -> bool {
    match inside.as_bytes() {
        [b'\\', ..] | [b'c', b':', b'$', ..] => true,
        // A drive's letter, as in `{f:\films}`.
        [_, b':', b'\\' | b'/', ..] => false,
        [b'f' | b'o' | b'p' | b's' | b'y', b':', ..] => true,
        _ => false,
    }
}
