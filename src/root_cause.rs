//! The innermost cause of an error.

use std::error::Error;

/// A library that fails to load says little more than that. The system's reason lies underneath.
pub fn root_cause(mut error: &dyn Error) -> String {
    while let Some(cause) = error.source() {
        error = cause;
    }
    error.to_string()
}
