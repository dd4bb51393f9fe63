//! Writing a result without putting anything of the user's at risk.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

/// A place that may be written to.
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses a path that cannot be written, or is one of `inputs` by any name.
    pub fn check(path: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        if inputs.into_iter().any(|input| is_same_file(path, input.as_ref())) {
            bail!("{path:?} is an input, so it will not be overwritten");
        }
        // Renaming onto a link would replace the link, not the file.
        let output = Self(fs::canonicalize(path).unwrap_or_else(|_| path.into()));
        if path.is_dir() {
            bail!("could not write {path:?}: it is a folder");
        }
        if !output.folder().is_dir() {
            bail!("could not write {path:?}: there is no folder {:?}", output.folder());
        }
        Ok(output)
    }

    /// Fills a temporary file, which takes the place of any earlier one only once it is whole.
    pub fn write(&self, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
        let filled = |file: &File| {
            let mut writer = BufWriter::new(file);
            fill(&mut writer)?;
            anyhow::Ok(writer.flush()?)
        };
        let replace = || {
            let earlier = fs::metadata(&self.0).ok();
            // A pipe or a device has nothing to lose, and must stay what it is.
            if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
                return filled(&File::options().write(true).open(&self.0)?);
            }
            let create = |path: &Path| File::create_new(path);
            let temporary =
                tempfile::Builder::new().prefix(".wheatstone-").make_in(self.folder(), create)?;
            filled(temporary.as_file())?;
            if let Some(earlier) = earlier {
                // Some file systems have no permissions to keep.
                drop(temporary.as_file().set_permissions(earlier.permissions()));
            }
            temporary.as_file().sync_all()?;
            temporary.persist(&self.0).map_err(|failure| failure.error)?;
            Ok(())
        };
        replace().with_context(|| format!("could not write {:?}", self.0))
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|file| Ok(file.write_all(text.as_bytes())?))
    }

    fn folder(&self) -> &Path {
        self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }
}

/// Without opening either file, which for a pipe would block.
#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(a).is_some_and(|found| Some(found) == identity(b))
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|found| Some(found) == fs::canonicalize(b).ok())
}
