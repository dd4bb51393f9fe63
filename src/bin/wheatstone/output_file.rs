//! Writing a result without putting anything of the user's at risk.

use std::collections::HashSet;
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
        Inputs::new(inputs).protect(path)?;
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

/// The files that are read, by whichever names they have.
pub struct Inputs(HashSet<Identity>);

impl Inputs {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self(paths.into_iter().filter_map(|path| identity(path.as_ref())).collect())
    }

    /// Refuses an output that is one of them.
    pub fn protect(&self, output: &Path) -> Result<()> {
        if identity(output).is_some_and(|found| self.0.contains(&found)) {
            bail!("{output:?} is an input, so it will not be overwritten");
        }
        Ok(())
    }
}

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

/// Without opening the file, which for a pipe would block.
#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    fs::canonicalize(path).ok()
}
