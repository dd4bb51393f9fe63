//! The console that Windows opens for a program that is started from the desktop.

/// Such a console closes with the program, and would take an error with it.
#[cfg(windows)]
pub fn wait_if_it_would_close() {
    use std::io::{IsTerminal, stderr, stdin};

    use windows_sys::Win32::System::Console::{GetConsoleProcessList, GetConsoleWindow};

    // SAFETY: the list has room for the one process that is asked for.
    let is_ours_alone = unsafe { GetConsoleProcessList(&mut 0, 1) } == 1;
    // SAFETY: the call has no preconditions.
    let has_window = !unsafe { GetConsoleWindow() }.is_null();
    if is_ours_alone && has_window && stdin().is_terminal() && stderr().is_terminal() {
        eprintln!("\nPress Enter to close this window.");
        drop(stdin().read_line(&mut String::new()));
    }
}

#[cfg(not(windows))]
pub fn wait_if_it_would_close() {}
