//! Ambisonic sound, which spherical video has and FFmpeg cannot mix down.

use std::ffi::c_int;

use ffmpeg_next::codec::Parameters;
use ffmpeg_next::ffi;
use ffmpeg_next::format::context::Input;

/// The first two components in ACN order: the sound from all around, and the left less the right.
const ALL_AROUND: c_int = ffi::AVChannel::AV_CHAN_AMBISONIC_BASE as c_int;
const LEFTWARD: c_int = ALL_AROUND + 1;
/// Sound such as music, which does not turn with the head.
const HEAD_LOCKED: [c_int; 2] =
    [ffi::AVChannel::AV_CHAN_FRONT_LEFT as c_int, ffi::AVChannel::AV_CHAN_FRONT_RIGHT as c_int];

#[allow(clashing_extern_declarations, reason = "the bindings take the channel as an enum")]
unsafe extern "C" {
    fn av_channel_layout_index_from_channel(
        layout: *const ffi::AVChannelLayout,
        channel: c_int,
    ) -> c_int;
}

/// Which of a track's channels make stereo.
#[derive(Clone, Copy)]
pub struct Ambisonics {
    pub channels: usize,
    all_around: usize,
    leftward: usize,
    head_locked: [Option<usize>; 2],
}

impl Ambisonics {
    pub fn of(parameters: &Parameters) -> Option<Self> {
        // SAFETY: the parameters are alive.
        let layout = unsafe { &raw const (*parameters.as_ptr()).ch_layout };
        // SAFETY: so is their layout, and the call takes any number.
        let index = |channel| unsafe { av_channel_layout_index_from_channel(layout, channel) };
        let find = |channel| usize::try_from(index(channel)).ok();
        Some(Self {
            // SAFETY: as above.
            channels: unsafe { (*layout).nb_channels } as usize,
            all_around: find(ALL_AROUND)?,
            leftward: find(LEFTWARD)?,
            head_locked: HEAD_LOCKED.map(find),
        })
    }

    /// Each channel's gain in the left and the right, as two cardioid microphones back to back.
    pub fn gains(self) -> [Vec<f64>; 2] {
        let level = if self.head_locked == [None; 2] { 1.0 } else { 0.5 };
        [(0, 1.0), (1, -1.0)].map(|(side, sign)| {
            let gain = |channel| match channel {
                _ if channel == self.all_around => level / 2.0,
                _ if channel == self.leftward => sign * level / 2.0,
                _ if Some(channel) == self.head_locked[side] => level,
                _ => 0.0,
            };
            (0..self.channels).map(gain).collect()
        })
    }
}

/// Runs `probe`, and then puts back each ambisonic layout that the container had declared. AAC's
/// decoder replaces it with one of loudspeakers.
pub fn keeping_layouts<T>(context: &mut Input, probe: impl FnOnce(&mut Input) -> T) -> T {
    let ambisonic = context.streams().filter(|it| Ambisonics::of(&it.parameters()).is_some());
    let declared: Vec<_> = ambisonic.map(|it| (it.index(), it.parameters().clone())).collect();
    let result = probe(context);
    for (index, parameters) in declared {
        let Some(mut stream) = context.stream_mut(index) else { continue };
        // SAFETY: the stream and both parameters are alive, and the copy frees what it replaces.
        unsafe {
            let layout = &raw const (*parameters.as_ptr()).ch_layout;
            let found = &raw mut (*(*stream.as_mut_ptr()).codecpar).ch_layout;
            if (*found).nb_channels == (*layout).nb_channels {
                ffi::av_channel_layout_copy(found, layout);
            }
        }
    }
    result
}
