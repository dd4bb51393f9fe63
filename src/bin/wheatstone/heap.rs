//! Keeping freed memory for the next frame.

/// By default glibc hands a few free megabytes back to the system, and the next frame then takes a
/// page fault for each 4 KiB of them. A software driver bins every frame's triangles in such memory.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn keep_freed_memory() {
    // These are the highest that glibc would itself choose, once it had freed a block so large.
    for (parameter, bytes) in
        [(libc::M_MMAP_THRESHOLD, 32 << 20), (libc::M_TRIM_THRESHOLD, 64 << 20)]
    {
        // SAFETY: it only sets a number, and `main` calls this before there is another thread.
        unsafe { libc::mallopt(parameter, bytes) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn keep_freed_memory() {}
