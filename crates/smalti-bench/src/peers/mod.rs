//! The renderers that Smalti is measured against. Both are found at run time, so the project builds without them.

pub mod f3d;
pub mod llvmpipe;

/// Makes Mesa pass over any GPU, here and in every child process. It must be the first call of `main`.
#[allow(unsafe_code)]
pub fn ask_for_llvmpipe() {
    let wishes = [("LIBGL_ALWAYS_SOFTWARE", "1"), ("GALLIUM_DRIVER", "llvmpipe"), ("EGL_PLATFORM", "surfaceless")];
    for (name, value) in wishes {
        // SAFETY: there is no other thread yet.
        unsafe { std::env::set_var(name, value) };
    }
}

/// The median of at least one time.
fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() - 1) / 2].midpoint(times[times.len() / 2])
}
