//! Finding and reading the files that a scene is made from, on whichever system it was written.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use glam::UVec2;

use super::{Error, Texture};

/// The largest image file that is read.
const MAX_IMAGE_BYTES: u64 = 256 << 20;

/// The whole of an ordinary file. A device or a pipe might never end.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let attempt = || {
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(std::io::Error::other("it is not an ordinary file"));
        }
        if metadata.len() > limit {
            return Err(std::io::Error::other(format!(
                "it is over the limit of {} MiB",
                limit >> 20
            )));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        std::fs::File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    attempt().map_err(|cause| Error(format!("cannot read {}: {cause}", path.display())))
}

/// The absolute folder that holds a file.
pub fn folder_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    file.parent().map(Path::to_owned).unwrap_or_default()
}

/// Whether `text` starts like `https://`.
fn is_url(text: &str) -> bool {
    text.split_once("://")
        .is_some_and(|(scheme, _)| scheme.len() > 1 && !scheme.contains(['/', '\\']))
}

/// The ordinary file that `written` names, starting from `folder`.
pub fn find(folder: &Path, written: &str) -> Result<PathBuf, String> {
    if is_url(written) || written.starts_with("//") {
        return Err(format!("{written:?} is not a local file"));
    }
    let found = search(folder, written)
        .ok_or_else(|| format!("there is no file {:?}", folder.join(written.replace('\\', "/"))))?;
    if !found.is_file() {
        return Err(format!("{found:?} is not an ordinary file"));
    }
    Ok(found)
}

fn search(folder: &Path, written: &str) -> Option<PathBuf> {
    let forward = written.replace('\\', "/");
    let at_home =
        forward.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    let exact = [Some(folder.join(written)), Some(folder.join(&forward)), at_home];
    if let Some(found) = exact.into_iter().flatten().find(|path| path.exists()) {
        return Some(found);
    }
    let names: Vec<&str> = forward.split('/').collect();
    let is_elsewhere = forward.get(1..3) == Some(":/") || written.starts_with(r"\\");
    if is_elsewhere {
        // Another machine's drive: its files have most likely been copied along with the scene.
        let found = (1..names.len()).find_map(|first| ignoring_case(folder, &names[first..]))?;
        log::warn!("using {found:?} for {written:?}");
        return Some(found);
    }
    ignoring_case(folder, &names).filter(|_| !forward.starts_with('/'))
}

/// Follows `names` as Windows would, where that leaves no doubt.
fn ignoring_case(folder: &Path, names: &[&str]) -> Option<PathBuf> {
    names.iter().try_fold(folder.to_owned(), |folder, name| {
        if folder.join(name).exists() {
            return Some(folder.join(name));
        }
        let entries = folder.read_dir().ok()?.flatten();
        let mut alike = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
        alike.next().filter(|_| alike.next().is_none()).map(|entry| entry.path())
    })
}

impl Texture {
    /// A tiling texture from a PNG, JPEG or WebP file.
    ///
    /// # Errors
    /// If the file cannot be read or decoded, or has a side over [`Self::MAX_SIDE`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::decode(&read(path, MAX_IMAGE_BYTES)?, true)
            .map_err(|cause| Error(format!("{}: {cause}", path.display())))
    }

    /// `upright` turns a photograph as its Exif data says, which glTF forbids.
    pub(super) fn decode(bytes: &[u8], upright: bool) -> Result<Self, Error> {
        use image::ImageDecoder;
        let unreadable =
            |cause: image::ImageError| Error(format!("not a usable PNG, JPEG or WebP: {cause}"));
        let reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format();
        let reader = reader.map_err(|cause| unreadable(cause.into()))?;
        let mut decoder = reader.into_decoder().map_err(unreadable)?;
        Self::check_size(decoder.dimensions().into())?;
        let orientation = decoder.orientation().ok().filter(|_| upright);
        let mut image = image::DynamicImage::from_decoder(decoder).map_err(unreadable)?;
        if let Some(orientation) = orientation {
            image.apply_orientation(orientation);
        }
        Self::new(UVec2::new(image.width(), image.height()), image.into_rgba8().into_raw())
    }
}
