//! Ctrl-C, as a request to finish properly.

use std::time::{Duration, Instant};

use anyhow::Result;
use wheatstone::media::Cancel;

/// One interruption can arrive twice, to the process and to its group. Later than this, it is
/// someone who will not wait.
const SECOND_THOUGHTS: Duration = Duration::from_secs(3);

/// A switch that Ctrl-C or a termination signal throws.
pub fn on_ctrl_c() -> Result<Cancel> {
    let cancel = Cancel::new();
    let (thrown, mut first) = (cancel.clone(), None);
    ctrlc::set_handler(move || {
        thrown.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > SECOND_THOUGHTS {
            std::process::exit(1);
        }
    })?;
    Ok(cancel)
}
