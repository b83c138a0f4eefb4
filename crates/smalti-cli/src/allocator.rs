//! The system's allocator, with huge pages for large blocks on Linux. Taking a large model's memory 4 KiB at a time
//! costs a fifth of a run. While the command runs, a refusal ends it with an error.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// The program that carries the command makes it its global allocator.
pub struct HugePages;

/// Has each block of a mebibyte or more go back to the system when it is freed. Left alone, glibc learns to keep blocks
/// of up to 32 MiB, and twice that in each thread's heap: quicker, but no limit on memory can allow for it.
pub(crate) fn return_large_blocks() {
    // SAFETY: it only sets a parameter, under the allocator's own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20)
    };
}

/// Passes on what the system has answered.
#[inline]
fn checked(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        crate::out_of_memory::exit_if_guarded();
    }
    advised(block, bytes)
}

#[cfg(target_os = "linux")]
fn advised(block: *mut u8, bytes: usize) -> *mut u8 {
    const PAGE: usize = 4096;
    const MIN_BYTES: usize = 4 << 20;
    if bytes >= MIN_BYTES && !block.is_null() {
        // All of the block's pages, so that its mapping stays in one piece and can grow without a copy.
        let before = block.addr() % PAGE;
        // SAFETY: this advice changes no byte and no permission, and a refusal does no harm.
        unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE) };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn advised(block: *mut u8, _: usize) -> *mut u8 {
    block
}

// SAFETY: every block is the system allocator's, and every call is passed on unchanged. Ending the process does not
// unwind.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}
