//! What to open.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::named_files;
use crate::frame::{DepthKind, Primaries, Transfer};
use crate::stereo::{Layout, Projection};

/// Says what to open, and how. No video is read until a [`Video`](super::Video) or a
/// [`Player`](super::Player) opens it.
///
/// ```
/// use wheatstone::{media::Input, stereo::Layout};
///
/// let video = Input::file("film.mkv").with_layout(Layout::HalfSbs);
/// let camera = |path| Input::live(path).with_format("v4l2").with_option("input_format", "mjpeg");
/// let rig = camera("/dev/video0").with_right(camera("/dev/video2"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub(super) main: Source,
    pub(super) right: Option<Source>,
    pub(super) depth: Option<Source>,
    pub(super) layout: Option<Layout>,
    pub(super) projection: Option<Projection>,
    pub(super) swap_eyes: bool,
    pub(super) depth_kind: Option<DepthKind>,
    pub(super) uses_recorded_offset: bool,
    pub(super) hardware: Option<String>,
}

impl Input {
    /// A local file. The path is never read as a protocol or a pattern, and nothing in the file
    /// can open the network. A FIFO or a device counts as live.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::at(Place::File(path.into()))
    }

    /// A file held in memory. Its `name` serves in messages and to detect the layout.
    pub fn bytes(name: impl Into<PathBuf>, data: impl Into<Cow<'static, [u8]>>) -> Self {
        Self::at(Place::Memory(name.into(), Bytes(Arc::new(data.into()))))
    }

    /// A URL or a device, as FFmpeg spells it. One that turns out to have a length and to be
    /// seekable plays as a file does.
    pub fn live(address: impl Into<String>) -> Self {
        Self::at(Place::Address(address.into()))
    }

    fn at(place: Place) -> Self {
        let main =
            Source { place, format: None, options: Vec::new(), stored_as: None, profile: None };
        Self {
            main,
            right: None,
            depth: None,
            layout: None,
            projection: None,
            swap_eyes: false,
            depth_kind: None,
            uses_recorded_offset: true,
            hardware: None,
        }
    }

    /// Names FFmpeg's demuxer or device, such as `v4l2` or `lavfi`.
    #[must_use]
    pub fn with_format(mut self, format: impl Into<String>) -> Self {
        self.main.format = Some(format.into());
        self
    }

    /// Sets an option of the demuxer, device or protocol.
    #[must_use]
    pub fn with_option(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.main.options.push((key.into(), value.into()));
        self
    }

    /// Takes the right eye from a second source, of which only the place, format and options count.
    #[must_use]
    pub fn with_right(mut self, right: Input) -> Self {
        self.right = Some(right.main);
        self
    }

    /// Takes a depth map from another source, of which only the place, format and options count.
    #[must_use]
    pub fn with_depth(mut self, depth: Input) -> Self {
        self.depth = Some(depth.main);
        self
    }

    /// Says what the depth map from [`Self::with_depth`] holds, in place of guessing.
    #[must_use]
    pub fn with_depth_kind(mut self, kind: DepthKind) -> Self {
        self.depth_kind = Some(kind);
        self
    }

    /// Sets whether frames carry the shift between the eyes that the camera recorded, as they do
    /// by default. See [`Info::recorded_offset`](super::Info::recorded_offset).
    #[must_use]
    pub fn with_recorded_offset(mut self, apply: bool) -> Self {
        self.uses_recorded_offset = apply;
        self
    }

    /// Decodes on one of FFmpeg's hardware devices, such as `vaapi` or `cuda`, or with `auto` on
    /// the first that opens. Where that fails, decoding is in software, with one warning.
    #[must_use]
    #[doc(alias = "hwdec", alias = "hwaccel")]
    pub fn with_hardware_decoding(mut self, device: impl Into<String>) -> Self {
        self.hardware = Some(device.into());
        self
    }

    /// Sets the layout, in place of detecting it.
    #[must_use]
    pub fn with_layout(mut self, layout: Layout) -> Self {
        self.layout = Some(layout);
        self
    }

    /// Sets the projection, in place of detecting it.
    #[must_use]
    pub fn with_projection(mut self, projection: Projection) -> Self {
        self.projection = Some(projection);
        self
    }

    /// Sets whether to exchange the eyes, after whatever order was detected.
    #[must_use]
    pub fn with_swapped_eyes(mut self, swap: bool) -> Self {
        self.swap_eyes = swap;
        self
    }

    /// The first source's path, or its address without a password. Unlike `Display`, this leaves
    /// control characters as they are.
    pub fn name(&self) -> String {
        self.main.to_string()
    }

    /// Whether opening it may have to wait for a device, a pipe or the network.
    pub fn may_be_live(&self) -> bool {
        self.sources().any(|source| match &source.place {
            Place::File(path) => path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()),
            Place::Memory(..) => false,
            Place::Address(_) => true,
        })
    }

    /// The local files that it reads, and which an output must therefore not replace. They include
    /// those behind a `file:` URL or standard input, and those that a playlist, a filter graph or
    /// a numbered sequence names.
    pub fn paths(&self) -> Vec<PathBuf> {
        let files = |source: &Source| {
            let format = source.format.as_deref();
            let paths = match &source.place {
                Place::File(path) => vec![path.clone()],
                Place::Memory(..) => Vec::new(),
                Place::Address(address) => named_files::behind(address, format),
            };
            named_files::with_playlists(paths, format)
        };
        self.sources().flat_map(files).collect()
    }

    fn sources(&self) -> impl Iterator<Item = &Source> {
        [Some(&self.main), self.right.as_ref(), self.depth.as_ref()].into_iter().flatten()
    }
}

/// Shows the first source's name, safely for a terminal.
impl fmt::Display for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&super::error::printable(&self.name()))
    }
}

/// One thing for a demuxer to open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Source {
    pub place: Place,
    pub format: Option<String>,
    pub options: Vec<(String, String)>,
    pub stored_as: Option<StoredAs>,
    /// The ICC profile of the photo that this is a picture of.
    pub profile: Option<Bytes>,
}

/// For pixels that were decoded without FFmpeg: what they came from, and their colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StoredAs {
    pub format: &'static str,
    pub primaries: Primaries,
    pub transfer: Transfer,
}

impl StoredAs {
    pub fn new(format: &'static str) -> Self {
        Self { format, primaries: Primaries::default(), transfer: Transfer::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Place {
    File(PathBuf),
    Memory(PathBuf, Bytes),
    Address(String),
}

impl Source {
    /// The name that may tell the layout. A device's or a filter graph's tells nothing.
    pub fn file_name(&self) -> &Path {
        match &self.place {
            Place::File(path) | Place::Memory(path, _) => path,
            Place::Address(url) if url.contains("://") => {
                Path::new(url.split(['?', '#']).next().unwrap_or_default())
            }
            Place::Address(_) => Path::new(""),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Place::File(path) | Place::Memory(path, _) => path.display().fmt(formatter),
            Place::Address(address) => {
                // A camera's URL often holds its password.
                let (scheme, rest) = address.split_once("://").unwrap_or_default();
                match rest.split('/').next().and_then(|authority| authority.rfind('@')) {
                    Some(at) => write!(formatter, "{scheme}://{}", &rest[at + 1..]),
                    None => address.fmt(formatter),
                }
            }
        }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Bytes(pub Arc<Cow<'static, [u8]>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} bytes", self.0.len())
    }
}
