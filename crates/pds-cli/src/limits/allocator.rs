//! The system's allocator, made to give freed memory back, and to report a failure where it would abort.
//!
//! The memory limit is on resident memory, so what one file has freed would otherwise count against the next.
#![expect(unsafe_code, reason = "the standard library has no other way to ask for this")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How long the backstop has for its report, which may itself fail to allocate.
const LAST_WAIT: Duration = Duration::from_secs(2);
const UNKNOWN: i32 = 3;
/// A huge page that is hardly used wastes 2 MiB, which is little only beside a block of this size.
const LARGE_BLOCK: usize = 8 << 20;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

struct Reporting;

// SAFETY: each call goes to the system's allocator as it came, and its block is returned as it is.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        wait_for_the_end()
    }
    if size >= LARGE_BLOCK {
        ask_for_huge_pages(block, size);
    }
    block
}

/// The tables of the engine are read at random, so small pages cost a fault and many lookups each.
#[cold]
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn ask_for_huge_pages(block: *mut u8, size: usize) {
    // SAFETY: the advice changes no contents, and the pages that hold the block are mapped.
    #[cfg(target_os = "linux")]
    unsafe {
        let offset = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(block.wrapping_sub(offset).cast(), offset + size, libc::MADV_HUGEPAGE);
    }
}

#[cold]
#[expect(clippy::exit, reason = "the only other way out is an abort")]
fn wait_for_the_end() -> ! {
    HAS_FAILED.store(true, Ordering::Relaxed);
    std::thread::sleep(LAST_WAIT);
    std::process::exit(UNKNOWN)
}

/// Whether some thread was refused memory, as under `ulimit -v`.
pub fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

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
