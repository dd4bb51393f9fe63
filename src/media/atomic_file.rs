//! A file that takes its name only once it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use super::lock;

/// The temporary names of the files that are being written, and of some that no longer are.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes to a temporary file beside a path, which [`Self::commit`] renames. Dropping it before
/// that deletes it, and leaves an earlier file as it was.
///
/// A symbolic link keeps pointing at the file, and an earlier file's permissions are kept. A FIFO
/// or a device has nothing to lose, and is written in place.
///
/// ```
/// use std::io::Write;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.txt");
/// let output = wheatstone::media::AtomicFile::create(&path)?;
/// output.file().write_all(b"whole")?;
/// assert!(!path.exists());
/// output.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"whole");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "write-then-rename")]
pub struct AtomicFile {
    file: File,
    /// The file's present name, and the one that it is to get.
    rename: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    /// Starts the file.
    ///
    /// # Errors
    /// If no file can be made in that folder, or an earlier file is read-only.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let earlier = path.metadata().ok();
        if earlier.as_ref().is_some_and(|found| !found.is_file()) {
            return Ok(Self { file: File::options().write(true).open(path)?, rename: None });
        }
        if let Some(earlier) = &earlier {
            // A rename asks only whether the folder may be written.
            if earlier.permissions().readonly() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            File::options().write(true).open(path)?;
        }
        let mut unfinished = lock(&UNFINISHED);
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".wheatstone-")
            .suffix(".part")
            .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?
            .into_parts();
        unfinished.retain(|other| other.exists());
        unfinished.push(temporary.to_path_buf());
        if let Some(earlier) = earlier {
            // Some file systems have no permissions to keep.
            drop(file.set_permissions(earlier.permissions()));
        }
        Ok(Self { file, rename: Some((temporary, path)) })
    }

    /// The file to write to.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Whether it is an ordinary file, which can be read and sought in.
    pub(super) fn is_seekable(&self) -> bool {
        self.rename.is_some()
    }

    /// Gives the file its name.
    ///
    /// # Errors
    /// If it cannot be flushed or renamed. Some file systems report a full disk only now.
    pub fn commit(self) -> io::Result<()> {
        if let Some((temporary, path)) = self.rename {
            self.file.sync_all()?;
            temporary.persist(path)?;
        }
        Ok(())
    }

    /// As [`Self::commit`], but if the name is taken, `film.mp4` becomes `film.LABEL.mp4`, or
    /// `film.LABEL-2.mp4` and so on. Returns the path, unless it was written in place.
    pub(super) fn commit_without_replacing(self, label: &str) -> io::Result<Option<PathBuf>> {
        let Some((mut temporary, wanted)) = self.rename else { return Ok(None) };
        self.file.sync_all()?;
        let (mut path, mut number) = (wanted.clone(), 1);
        loop {
            match temporary.persist_noclobber(&path) {
                Ok(()) => return Ok(Some(path)),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                    temporary = taken.path;
                }
                Err(failed) => return Err(failed.error),
            }
            let infix = if number == 1 { label.into() } else { format!("{label}-{number}") };
            path = wanted.with_extension(infix);
            path.add_extension(wanted.extension().unwrap_or_default());
            number += 1;
        }
    }

    /// Deletes every file that has not been committed, on any thread. It is for a program that is
    /// about to exit without dropping them.
    pub fn discard_all() {
        for path in lock(&UNFINISHED).drain(..) {
            drop(std::fs::remove_file(path));
        }
    }
}
