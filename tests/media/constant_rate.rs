//! Files that count their frames, and so cannot give each its own time.

use wheatstone::media::{Encoder, Encoding};
use wheatstone::stereo::Mode;

use crate::kit::*;

/// Writes picture `n` of a [`counter`] from `times[n]` to `times[n + 1]`.
fn write(
    folder: &Folder,
    name: &str,
    mode: Mode,
    times: &[f64],
) -> Result<(), wheatstone::media::Error> {
    let encoding = Encoding::new([16, 16].into(), 10.0).with_mode(mode);
    let mut encoder = Encoder::create(folder.path(name), &encoding)?;
    for (number, span) in (0..).zip(times.windows(2)) {
        encoder.push([4 * number; 16 * 16 * 4], span[0], span[1] - span[0])?;
    }
    encoder.finish()
}

#[test]
fn frames_are_repeated_and_dropped_to_keep_time() {
    let folder = Folder::new();
    for name in ["a.y4m", "a.avi"] {
        write(&folder, name, Mode::Left, &[0.0, 0.3, 0.4, 0.41, 0.42, 0.5, 0.7]).unwrap();
        assert_eq!(folder.numbers(name), [0, 0, 0, 1, 4, 5, 5], "{name}");
    }
    write(&folder, "jitter.y4m", Mode::Left, &[0.0, 0.16, 0.2, 0.24, 0.4]).unwrap();
    assert_eq!(folder.numbers("jitter.y4m"), [0, 1, 2, 3]);
    write(&folder, "turns.y4m", Mode::Alternate, &[0.0, 0.1, 0.2, 0.25, 0.3]).unwrap();
    assert_eq!(folder.numbers("turns.y4m"), [0, 1, 0, 1, 2, 3]);
}

#[test]
fn a_wild_timestamp_does_not_fill_the_disk() {
    let error = write(&Folder::new(), "a.y4m", Mode::Left, &[0.0, 1e6]).unwrap_err();
    assert!(error.to_string().contains("too long to repeat"), "{error}");
}
