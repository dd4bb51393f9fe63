//! A file that takes its name only once it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A temporary file beside the output. Dropping it deletes it.
pub struct Target {
    temporary: NamedTempFile,
    path: PathBuf,
}

impl Target {
    /// The file to write to. A FIFO or a device is written in place, and has no `Target`.
    pub fn create(path: &Path) -> io::Result<(Option<Self>, File)> {
        // A link keeps pointing at the file.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let earlier = path.metadata().ok();
        if earlier.as_ref().is_some_and(|found| !found.is_file()) {
            return Ok((None, File::options().write(true).open(path)?));
        }
        let temporary = tempfile::Builder::new()
            .prefix(".wheatstone-")
            .suffix(".part")
            .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
        if let Some(earlier) = earlier {
            // Some file systems have no permissions to keep.
            drop(temporary.as_file().set_permissions(earlier.permissions()));
        }
        let file = temporary.as_file().try_clone()?;
        Ok((Some(Self { temporary, path }), file))
    }

    pub fn keep(self) -> io::Result<()> {
        // Some file systems report a full disk only now.
        self.temporary.as_file().sync_all()?;
        self.temporary.persist(self.path)?;
        Ok(())
    }
}
