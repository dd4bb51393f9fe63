//! Timing this thread's own work.

use std::time::Duration;

/// Where the system can tell, it leaves out time in which the thread did not run. Submitting wakes
/// a software driver's threads, which may then take the core for milliseconds.
pub struct CpuTimer(Duration);

impl CpuTimer {
    pub fn start() -> Self {
        Self(now())
    }

    pub fn elapsed(&self) -> Duration {
        now().saturating_sub(self.0)
    }
}

#[cfg(unix)]
fn now() -> Duration {
    let mut time = std::mem::MaybeUninit::<libc::timespec>::zeroed();
    // SAFETY: the call writes one `timespec` or nothing, and zeros are a valid one.
    let time = unsafe {
        libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, time.as_mut_ptr());
        time.assume_init()
    };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Windows gives a thread's time in ticks that are longer than a frame, but it also counts the
/// thread's share of the time-stamp counter, which runs at a constant rate.
#[cfg(all(windows, target_arch = "x86_64"))]
fn now() -> Duration {
    use std::ffi::c_void;
    use std::sync::LazyLock;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetCurrentThread() -> *mut c_void;
        fn QueryThreadCycleTime(thread: *mut c_void, cycles: &mut u64) -> i32;
    }
    static CYCLES_A_SECOND: LazyLock<f64> = LazyLock::new(|| {
        // SAFETY: every x86-64 processor has the instruction.
        let counter = || unsafe { std::arch::x86_64::_rdtsc() };
        let (started, first) = (wall_clock(), counter());
        std::thread::sleep(Duration::from_millis(5));
        counter().wrapping_sub(first).max(1) as f64 / (wall_clock() - started).as_secs_f64()
    });
    let mut cycles = 0;
    // SAFETY: the handle is this thread's own.
    if unsafe { QueryThreadCycleTime(GetCurrentThread(), &mut cycles) } == 0 {
        // As under Wine.
        return wall_clock();
    }
    Duration::from_secs_f64(cycles as f64 / *CYCLES_A_SECOND)
}

#[cfg(not(any(unix, all(windows, target_arch = "x86_64"))))]
use wall_clock as now;

#[cfg(not(unix))]
fn wall_clock() -> Duration {
    static START: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    START.get_or_init(std::time::Instant::now).elapsed()
}
