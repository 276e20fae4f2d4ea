//! Large buffers, and their division among threads.

use bytemuck::Zeroable;

/// A buffer of zeros whose pages cost nothing until they are written, by whichever thread writes them.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Option<Vec<T>> {
    let mut buffer = bytemuck::allocation::try_zeroed_vec::<T>(len).ok()?;
    ask_for_huge_pages(&mut buffer);
    Some(buffer)
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "page faults are most of the time of meshing: see docs/performance.md")]
fn ask_for_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies inside `buffer`, and this advice changes neither its contents nor
        // its validity. A refusal leaves ordinary pages.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}

/// Takes the first `len` items off `rest`.
pub(crate) fn carve<'a, T>(rest: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (front, back) = std::mem::take(rest).split_at_mut(len);
    *rest = back;
    front
}
