//! Makes glibc give freed memory back. The memory limit is on resident memory, so what one file has
//! freed would otherwise count against the next.
#![cfg_attr(
    all(target_os = "linux", target_env = "gnu"),
    expect(unsafe_code, reason = "the standard library has no way to ask for this")
)]

/// Maps large blocks one by one, so that they grow without a copy and go back when they are freed.
/// To be called before any thread starts.
pub fn map_large_blocks() {
    // SAFETY: it takes no pointer, and no other thread is allocating yet.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}

/// Gives back the pages of small blocks too.
pub fn release_freed() {
    // SAFETY: it takes no pointer, and locks each arena.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}
