//! Ctrl-C, and the signals that ask a program to end.

use std::time::{Duration, Instant};

use anyhow::Result;
use wheatstone::media::{AtomicFile, Cancel};

/// One interruption can arrive twice, to the process and to its group. Later than this, it is
/// someone who will not wait.
const SECOND_THOUGHTS: Duration = Duration::from_secs(3);

/// A switch that the first interruption throws, so that the command can finish properly.
pub fn on_ctrl_c() -> Result<Cancel> {
    let cancel = Cancel::new();
    let (thrown, mut first) = (cancel.clone(), None);
    set_handler(move || {
        thrown.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > SECOND_THOUGHTS {
            abandon();
        }
    })?;
    Ok(cancel)
}

/// For a command whose result is of no use in part.
pub fn abandon_on_ctrl_c() -> Result<()> {
    set_handler(|| abandon())
}

fn abandon() -> ! {
    AtomicFile::discard_all();
    log::error!("interrupted; no unfinished file was kept");
    // `exit` would run the driver's destructors under the threads that are still using it.
    #[cfg(unix)]
    // SAFETY: the call has no preconditions.
    unsafe {
        libc::_exit(1)
    }
    #[cfg(not(unix))]
    std::process::exit(1)
}

/// Under `nohup`, a hang-up stays ignored.
#[cfg(unix)]
fn set_handler(handler: impl FnMut() + Send + 'static) -> Result<()> {
    // SAFETY: ignoring a signal runs no code.
    let ignore_hang_up = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    let was_ignored = ignore_hang_up() == libc::SIG_IGN;
    ctrlc::set_handler(handler)?;
    if was_ignored {
        ignore_hang_up();
    }
    Ok(())
}

#[cfg(not(unix))]
fn set_handler(handler: impl FnMut() + Send + 'static) -> Result<()> {
    Ok(ctrlc::set_handler(handler)?)
}
