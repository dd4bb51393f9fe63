//! Ambisonic sound, which spherical video has and FFmpeg cannot mix down.

use std::ffi::c_int;
use std::fs::File;
use std::io::Cursor;

use ffmpeg_next::codec::Parameters;
use ffmpeg_next::format::context::Input;
use ffmpeg_next::{Stream, ffi};
use glam::{Quat, Vec3};

use crate::media::boxes;
use crate::media::input::{Place, Source};

/// The components of the first order: all around, leftward, upward and forward.
const FIRST_ORDER: usize = 4;
/// A flag in the `SA3D` box's type.
const HAS_HEAD_LOCKED: u8 = 0x80;

/// For each channel that is made, the gain of each channel that is given.
pub type Gains = Vec<Vec<f64>>;

#[allow(clashing_extern_declarations, reason = "the bindings take the channel as an enum")]
unsafe extern "C" {
    fn av_channel_layout_index_from_channel(
        layout: *const ffi::AVChannelLayout,
        channel: c_int,
    ) -> c_int;
}

/// What each of a track's channels holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Ambisonics {
    /// The channel of each component, in ACN order.
    components: Vec<usize>,
    /// The left and right channels of sound such as music, which does not turn with the head.
    head_locked: Option<[usize; 2]>,
}

impl Ambisonics {
    /// By an MP4's own box if it can be read: FFmpeg 5.1 knows only the plainest, and later
    /// versions read its channel map the wrong way round.
    pub fn of(source: &Source, context: &Input, stream: &Stream) -> Option<Self> {
        let parameters = stream.parameters();
        let count = channel_count(&parameters);
        let may_have_box = count >= FIRST_ORDER && context.format().name().starts_with("mov,");
        let in_box = if may_have_box { Self::in_mp4(source, stream.id()) } else { None };
        in_box.filter(|it| it.channels() == count).or_else(|| Self::of_layout(&parameters))
    }

    fn in_mp4(source: &Source, track_id: i32) -> Option<Self> {
        let moov = match &source.place {
            Place::File(path) if path.is_file() => {
                boxes::top_level(File::open(path).ok()?, b"moov")
            }
            Place::Memory(_, bytes) => boxes::top_level(Cursor::new(bytes), b"moov"),
            _ => return None,
        };
        let (_, moov) = moov.ok()?;
        let entry = boxes::sample_entry(boxes::track(&moov, track_id)?)?;
        // Each of QuickTime's versions of the entry has more fields before its boxes.
        let mut starts = [28, 44, 64].into_iter();
        Self::parse(starts.find_map(|start| boxes::find(entry.get(start..)?, &[b"SA3D"]))?)
    }

    /// Reads the `SA3D` box of Google's "Spatial Audio RFC", which allows only ACN and SN3D.
    fn parse(body: &[u8]) -> Option<Self> {
        let [0, 0 | HAS_HEAD_LOCKED, _, _, _, _, 0, 0, _, _, _, count, ref map @ ..] = *body else {
            return None;
        };
        let map = map.as_chunks().0.get(..count.into())?;
        Self::new(map.iter().map(|&channel| u32::from_be_bytes(channel) as usize).collect())
    }

    fn of_layout(parameters: &Parameters) -> Option<Self> {
        use ffi::AVChannel::{AV_CHAN_AMBISONIC_BASE, AV_CHAN_FRONT_LEFT, AV_CHAN_FRONT_RIGHT};
        let find = |channel| {
            // SAFETY: the parameters and their layout are alive, and the call takes any number.
            let index = unsafe {
                let layout = &raw const (*parameters.as_ptr()).ch_layout;
                av_channel_layout_index_from_channel(layout, channel)
            };
            usize::try_from(index).ok()
        };
        let components = (AV_CHAN_AMBISONIC_BASE as c_int..).map_while(find);
        let head_locked = [AV_CHAN_FRONT_LEFT as c_int, AV_CHAN_FRONT_RIGHT as c_int];
        Self::new(components.chain(head_locked.into_iter().filter_map(find)).collect())
    }

    /// `channels` has the components of a whole order, and then perhaps the head-locked pair.
    pub fn new(channels: Vec<usize>) -> Option<Self> {
        let has_each_once = (0..channels.len()).all(|channel| channels.contains(&channel));
        let (components, rest) = channels.split_at(channels.len().isqrt().pow(2));
        let head_locked = if rest.is_empty() { None } else { Some(rest.try_into().ok()?) };
        (has_each_once && components.len() >= FIRST_ORDER)
            .then(|| Self { components: components.into(), head_locked })
    }

    pub fn channels(&self) -> usize {
        self.in_order().count()
    }

    pub fn order(&self) -> usize {
        self.components.len().isqrt() - 1
    }

    pub fn has_head_locked(&self) -> bool {
        self.head_locked.is_some()
    }

    fn in_order(&self) -> impl Iterator<Item = usize> {
        self.components.iter().chain(self.head_locked.iter().flatten()).copied()
    }

    /// The `SA3D` box that says this.
    pub fn mp4_box(&self) -> Vec<u8> {
        let kind = if self.has_head_locked() { HAS_HEAD_LOCKED } else { 0 };
        let word = |number: usize| (number as u32).to_be_bytes();
        let map: Vec<_> = self.in_order().flat_map(word).collect();
        let (order, count) = (word(self.order()), word(self.channels()));
        boxes::wrap(b"SA3D", &[&[0, kind], &order, &[0, 0], &count, &map])
    }

    /// What [`Self::first_order_gains`] makes.
    pub fn first_order(&self) -> Self {
        let head_locked = self.head_locked.map(|_| [FIRST_ORDER, FIRST_ORDER + 1]);
        Self { components: (0..FIRST_ORDER).collect(), head_locked }
    }

    /// Picks the first order's components, and then the head-locked pair.
    pub fn first_order_gains(&self) -> Gains {
        let picked = self.components[..FIRST_ORDER].iter().chain(self.head_locked.iter().flatten());
        let only = |&wanted| (0..self.channels()).map(|it| f64::from(it == wanted)).collect();
        picked.map(only).collect()
    }

    /// Two cardioid microphones, back to back like the ears of a head that is turned by `listener`.
    pub fn stereo_gains(&self, listener: Quat) -> [Vec<f64>; 2] {
        let level = if self.has_head_locked() { 0.5 } else { 1.0 };
        [(0, Vec3::NEG_X), (1, Vec3::X)].map(|(side, ear)| {
            let aim = (listener * ear).as_dvec3();
            let mut gains = vec![0.0; self.channels()];
            for (&channel, share) in self.components.iter().zip([1.0, -aim.x, aim.y, -aim.z]) {
                gains[channel] = share * level / 2.0;
            }
            if let Some(head_locked) = self.head_locked {
                gains[head_locked[side]] = level;
            }
            gains
        })
    }
}

/// Gives a left and a right to the first two of so many loudspeakers, or both to a single one.
pub fn for_speakers([left, right]: [Vec<f64>; 2], speakers: usize) -> Gains {
    if speakers == 1 {
        return vec![left.iter().zip(right).map(|(left, right)| left.midpoint(right)).collect()];
    }
    let silence = vec![0.0; left.len()];
    let mut gains = vec![left, right];
    gains.resize(speakers, silence);
    gains
}

fn channel_count(parameters: &Parameters) -> usize {
    // SAFETY: the parameters are alive.
    unsafe { (*parameters.as_ptr()).ch_layout.nb_channels as usize }
}

/// Runs `probe`, and then puts back each ambisonic layout that the container had declared. AAC's
/// decoder replaces it with one of loudspeakers.
pub fn keeping_layouts<T>(context: &mut Input, probe: impl FnOnce(&mut Input) -> T) -> T {
    let ambisonic =
        context.streams().filter(|it| Ambisonics::of_layout(&it.parameters()).is_some());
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn maps() -> impl Strategy<Value = Vec<usize>> {
        let counts = prop::sample::select(&[4, 6, 9, 11, 16]);
        counts.prop_flat_map(|count| Just(Vec::from_iter(0..count)).prop_shuffle())
    }

    proptest! {
        #![proptest_config(crate::media::seeded(128))]

        #[test]
        fn a_box_is_read_back_and_no_damage_leads_outside_the_channels(
            map in maps(),
            (at, byte) in any::<(usize, u8)>(),
        ) {
            let ambisonics = Ambisonics::new(map).unwrap();
            let mut body = ambisonics.mp4_box().split_off(8);
            prop_assert_eq!(Ambisonics::parse(&body), Some(ambisonics));
            let length = body.len();
            body[at % length] = byte;
            if let Some(read) = Ambisonics::parse(&body) {
                prop_assert_eq!(read.stereo_gains(Quat::IDENTITY)[0].len(), read.channels());
            }
        }
    }
}
