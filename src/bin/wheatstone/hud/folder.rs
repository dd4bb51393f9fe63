//! The videos, photos and scenes in a folder, in the order that people expect.

use std::cmp::Ordering;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

const MOST_ENTRIES: usize = 100_000;
const VIDEOS: &str = "3g2 3gp asf avi divx f4v flv gif h264 hevc insv m2t m2ts m2v m4v mk3d mkv \
    mov mp4 mpeg mpg mts mxf nut ogv ssif ts vob webm wmv y4m";
const PHOTOS: &str = "avif bmp exr heic heif hif jp2 jpe jpeg jpg jps jxl mpo pgm png pns ppm tga \
    tif tiff webp";
const SCENES: &str = "glb gltf toml";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Folder,
    Video,
    Photo,
    Scene,
}

impl Kind {
    /// What a file's extension says that it is.
    pub fn of_file(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let is_in = |list: &str| list.split(' ').any(|known| extension.eq_ignore_ascii_case(known));
        let kinds = [(VIDEOS, Self::Video), (PHOTOS, Self::Photo), (SCENES, Self::Scene)];
        kinds.into_iter().find_map(|(list, kind)| is_in(list).then_some(kind))
    }

    pub fn is_playable(self) -> bool {
        matches!(self, Self::Video | Self::Photo)
    }
}

/// Folders, then files, without what is hidden or of no known kind.
pub fn list(folder: &Path) -> Result<Vec<(PathBuf, Kind)>> {
    let unreadable = || format!("could not read the folder {folder:?}");
    let mut found = Vec::new();
    for (count, entry) in folder.read_dir().with_context(unreadable)?.enumerate() {
        ensure!(count < MOST_ENTRIES, "{folder:?} has more than {MOST_ENTRIES} files");
        let entry = entry.with_context(unreadable)?;
        let path = entry.path();
        let kind = match entry.file_type() {
            _ if is_hidden(&entry) => None,
            Ok(kind) if kind.is_file() => Kind::of_file(&path),
            _ if path.is_dir() => Some(Kind::Folder),
            // A pipe or a device would wait for ever.
            _ => Kind::of_file(&path).filter(|_| path.is_file()),
        };
        found.extend(kind.map(|kind| (path, kind)));
    }
    found.sort_by_cached_key(|(path, kind)| (*kind != Kind::Folder, sort_key(path)));
    Ok(found)
}

/// The videos and photos in a folder, or else the path itself.
pub fn playable(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    Ok(list(path)?
        .into_iter()
        .filter(|(_, kind)| kind.is_playable())
        .map(|(path, _)| path)
        .collect())
}

fn is_hidden(entry: &DirEntry) -> bool {
    #[cfg(windows)]
    {
        use std::os::windows::fs::MetadataExt;
        use windows_sys::Win32::Storage::FileSystem::FILE_ATTRIBUTE_HIDDEN;
        if entry.metadata().is_ok_and(|it| it.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0) {
            return true;
        }
    }
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// The roots of Windows's drives. None is touched, since one on a network may be slow to answer.
pub fn drives() -> Vec<(PathBuf, Kind)> {
    let present: u32 = cfg_select! {
        // SAFETY: the call has no preconditions.
        windows => unsafe { windows_sys::Win32::Storage::FileSystem::GetLogicalDrives() },
        _ => 0,
    };
    let letters = ('A'..='Z').enumerate().filter(|(bit, _)| present & (1 << bit) != 0);
    letters.map(|(_, letter)| (format!(r"{letter}:\").into(), Kind::Folder)).collect()
}

/// Orders names whatever their case, with "2" before "10".
pub fn natural_order(a: &Path, b: &Path) -> Ordering {
    sort_key(a).cmp(&sort_key(b))
}

/// A number compares by its length and then its digits, so that none is too large.
fn sort_key(path: &Path) -> (Vec<u8>, PathBuf) {
    let (name, mut key) = (path.to_string_lossy().to_lowercase(), Vec::new());
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let zeros = run.iter().take_while(|&&byte| byte == b'0').count();
        if run[0].is_ascii_digit() {
            key.extend([b'0', u8::try_from(run.len() - zeros).unwrap_or(u8::MAX)]);
        }
        key.extend(&run[zeros..]);
    }
    (key, path.into())
}

/// The first of `stem-1.extension`, `stem-2.extension` and so on that the current folder lacks.
pub fn unused_name(stem: &str, extension: &str) -> String {
    let mut names = (1..).map(|number| format!("{stem}-{number}.{extension}"));
    names.find(|name| Path::new(name).symlink_metadata().is_err()).unwrap_or_default()
}

/// A path's last part, for showing.
pub fn short_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().replace(char::is_control, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_has_folders_first_numbers_in_order_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let huge = "b99999999999999999999999.mkv";
        let wanted = ["zoo", "a.toml", "b.png", "B2.MKV", "b003.jpg", "b10.mpo", huge, "c.mp4"];
        std::fs::create_dir(folder.path().join(wanted[0])).unwrap();
        for name in wanted[1..].iter().rev().chain(&[".hidden.png", "notes.txt", "c.srt", "mkv"]) {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let found = list(folder.path()).unwrap();
        assert_eq!(found.iter().map(|(path, _)| short_name(path)).collect::<Vec<_>>(), wanted);
        let kinds: Vec<_> = found[..4].iter().map(|&(_, kind)| kind).collect();
        assert_eq!(kinds, [Kind::Folder, Kind::Scene, Kind::Photo, Kind::Video]);
    }
}
