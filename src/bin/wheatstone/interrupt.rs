//! Ctrl-C, as a request to finish properly.

use anyhow::Result;
use wheatstone::media::Cancel;

/// A switch that Ctrl-C or a termination signal throws.
pub fn on_ctrl_c() -> Result<Cancel> {
    let cancel = Cancel::new();
    let thrown = cancel.clone();
    ctrlc::set_handler(move || thrown.cancel())?;
    Ok(cancel)
}
