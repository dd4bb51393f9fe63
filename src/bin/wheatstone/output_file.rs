//! Writing a result without putting anything of the user's at risk.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use wheatstone::media::AtomicFile;

/// A place that may be written to.
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses a path that cannot be written, or is one of `inputs` by any name.
    pub fn check(path: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        if inputs.into_iter().any(|input| is_same_file(path, input.as_ref())) {
            bail!("{path:?} is an input, so it will not be overwritten");
        }
        let output = Self(path.into());
        if path.is_dir() {
            bail!("could not write {path:?}: it is a folder");
        }
        if !output.folder().is_dir() {
            bail!("could not write {path:?}: there is no folder {:?}", output.folder());
        }
        // Opening a FIFO would wait for its reader, and `-` is standard output.
        if (path.is_file() || !path.exists()) && path != "-" {
            AtomicFile::create(path).with_context(|| format!("could not write {path:?}"))?;
        }
        Ok(output)
    }

    /// Fills a temporary file, which takes the place of any earlier one only once it is whole.
    pub fn write(&self, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
        let replace = || {
            let output = AtomicFile::create(&self.0)?;
            let mut writer = BufWriter::new(output.file());
            fill(&mut writer)?;
            writer.flush()?;
            drop(writer);
            anyhow::Ok(output.commit()?)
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
