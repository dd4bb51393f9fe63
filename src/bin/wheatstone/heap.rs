//! Tuning glibc's allocator. On other systems this does nothing.

/// By default glibc hands a few free megabytes back to the system, and the next frame then takes a
/// page fault for each 4 KiB of them. A software driver bins every frame's triangles in such memory.
pub fn keep_freed_memory() {
    // These are the highest that glibc would itself choose, once it had freed a block so large.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (parameter, bytes) in
        [(libc::M_MMAP_THRESHOLD, 32 << 20), (libc::M_TRIM_THRESHOLD, 64 << 20)]
    {
        // SAFETY: it only sets a number, and `main` calls this before there is another thread.
        unsafe { libc::mallopt(parameter, bytes) };
    }
}

/// By default threads are dealt out to eight heaps for each core, and what one heap has free serves
/// no other. A player starts new threads at each change of track or film, and would fill them all.
pub fn share_among_threads() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a number, and `play` calls this before there is another thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
}
