//! Notices a second view in H.264 and HEVC, which FFmpeg may skip without a word.

use ffmpeg_next::codec::Id;

/// A codec extension that holds the second eye.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layers {
    Mvc,
    MvHevc,
}

impl Layers {
    /// Looks through one packet's NAL units.
    pub(super) fn find(codec: Id, packet: &[u8]) -> Option<Self> {
        let (layers, is_second_view): (_, fn(&[u8]) -> bool) = match codec {
            // A slice extension, without the flag that would make it scalable video.
            Id::H264 => {
                (Self::Mvc, |unit| matches!(unit, [a, b, ..] if a & 31 == 20 && b >> 7 == 0))
            }
            // A slice with a layer number.
            Id::HEVC => (
                Self::MvHevc,
                |unit| matches!(unit, [a, b, ..] if a >> 1 < 32 && (a & 1 != 0 || b >> 3 != 0)),
            ),
            _ => return None,
        };
        let found = match length_prefixed(packet) {
            Some(units) => units.into_iter().any(is_second_view),
            None => packet.windows(5).any(|at| at[..3] == [0, 0, 1] && is_second_view(&at[3..])),
        };
        found.then_some(layers)
    }

    /// Why only one view is shown.
    pub fn warning(self) -> &'static str {
        match self {
            Self::Mvc => "it is MVC, of which FFmpeg decodes only one view; showing it flat",
            Self::MvHevc if cfg!(ffmpeg_7_1) => {
                "it is MV-HEVC, whose second view is missing or is in a stream; showing one view, flat"
            }
            Self::MvHevc => {
                "it is MV-HEVC, whose second view needs FFmpeg 7.1 or later; showing one view, flat"
            }
        }
    }
}

/// The units of a packet from MP4 or Matroska, or `None` if it has start codes instead.
fn length_prefixed(mut packet: &[u8]) -> Option<Vec<&[u8]>> {
    let mut units = Vec::new();
    while !packet.is_empty() {
        let (length, rest) = packet.split_first_chunk()?;
        let (unit, rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        units.push(unit);
        packet = rest;
    }
    Some(units)
}
