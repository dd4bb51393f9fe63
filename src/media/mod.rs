//! Stereo files, photos and cameras in, and video files out, through FFmpeg.
//!
//! An [`Input`] says what to open. [`Video`] gives every [`Frame`] of it once, and [`Player`]
//! gives the frame that is due now. [`Encoder`] writes rendered pictures to a file. Times are
//! seconds from the first frame. FFmpeg's own messages go to [`log`], under the target `ffmpeg`,
//! and so does each guess about a file, under [`GUESS_TARGET`].
//!
//! ```no_run
//! use wheatstone::media::{Input, Video};
//!
//! let mut video = Video::open(&Input::file("film.3D.HSBS.mkv"))?;
//! println!("{}, because {}", video.info().layout, video.info().reason);
//! while let Some(frame) = video.next_frame()? {
//!     println!("{} at {:.3} s", frame.planes().size(), frame.time());
//! }
//! # Ok::<(), wheatstone::media::Error>(())
//! ```

mod atomic_file;
mod boxes;
mod cancel;
mod detect;
mod encode;
mod error;
mod frame;
mod image;
mod info;
mod input;
mod language;
mod layout;
mod logging;
mod named_files;
mod open;
mod pairing;
mod photo;
mod play;
mod raw;
mod read;
mod shared_library;
mod sound;
mod subtitles;
mod video;

pub use atomic_file::AtomicFile;
pub use cancel::Cancel;
pub use detect::GUESS_TARGET;
pub use encode::{Encoder, Encoding, StillFormat};
pub use error::{Error, ErrorKind};
pub use frame::Frame;
pub use info::{Evidence, Info, SoundInfo};
pub use input::Input;
pub use logging::ffmpeg_version;
pub use play::{Player, Status};
pub use subtitles::{Caption, SubtitleTrack, Subtitles};
pub use video::Video;

/// Times this close are the same time. Matroska rounds to the millisecond.
const SAME_TIME: f64 = 0.0006;

/// Locks state that stays valid even if a thread panicked while holding it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Property tests that take the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1838);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
