//! Loads the libraries that only some files need.

use std::path::Path;

use libloading::Library;

use super::error::printable;
use crate::root_cause::root_cause;

/// Opens the file that the environment's `variable` names, or else the first of `names` that loads.
/// The error has the system's reason for each that did not.
///
/// # Safety
/// The library's initialisers run, and must be sound.
pub unsafe fn load(variable: &str, names: &[&str]) -> Result<Library, String> {
    let chosen = std::env::var_os(variable);
    let files = match &chosen {
        Some(file) => vec![Path::new(file)],
        None => names.iter().map(Path::new).collect(),
    };
    let mut failures = Vec::new();
    for file in files {
        // SAFETY: the caller's promise.
        match unsafe { open(file) } {
            Ok(library) => return Ok(library),
            // Only Windows leaves the name out.
            Err(error) if cfg!(windows) => {
                failures.push(format!("{}: {}", file.display(), root_cause(&error)));
            }
            Err(error) => failures.push(root_cause(&error)),
        }
    }
    Err(printable(&failures.join("; ")))
}

/// # Safety
/// As for [`load`].
unsafe fn open(file: &Path) -> Result<Library, libloading::Error> {
    // Windows looks beside a DLL for those that it needs only if asked to, by its whole path.
    #[cfg(windows)]
    if let Ok(whole) = std::path::absolute(file)
        && file.components().count() > 1
    {
        use libloading::os::windows::{LOAD_WITH_ALTERED_SEARCH_PATH, Library};
        // SAFETY: the caller's promise.
        let library = unsafe { Library::load_with_flags(&whole, LOAD_WITH_ALTERED_SEARCH_PATH) };
        return library.map(Into::into);
    }
    // SAFETY: the caller's promise.
    unsafe { Library::new(file) }
}
