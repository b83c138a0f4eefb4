//! Several frames in flight. A small frame cannot keep many threads busy, and they would idle while it is read out.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use smalti_core::Device;
use smalti_scene::Renderer;

/// Calls `draw` for each view, with up to `frames_in_flight` renderers, and keeps the order. The calling thread
/// calls `check_interrupt` between its views. After an error no view is begun.
pub fn draw_in_parallel<T: Send>(
    device: &Device,
    views: Range<usize>,
    frames_in_flight: usize,
    draw: &(impl Fn(&mut Renderer, usize) -> Result<T> + Sync),
    check_interrupt: &dyn Fn() -> Result<()>,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(views.start);
    let take_turns = |check_interrupt: &dyn Fn() -> Result<()>| {
        let mut renderer = Renderer::new(device)?;
        let mut drawn = Vec::new();
        while let Some(view) = Some(next.fetch_add(1, Relaxed)).filter(|view| views.contains(view)) {
            let allowed = if drawn.is_empty() { Ok(()) } else { check_interrupt() };
            let result = allowed.and_then(|()| draw(&mut renderer, view));
            drawn.push((view, result.inspect_err(|_| next.store(views.end, Relaxed))?));
        }
        anyhow::Ok(drawn)
    };
    let mut drawn = std::thread::scope(|scope| {
        // If the system refuses a thread, the others take its views.
        let start = |_| std::thread::Builder::new().spawn_scoped(scope, || take_turns(&|| Ok(()))).ok();
        let others: Vec<_> = (1..frames_in_flight.min(views.len())).filter_map(start).collect();
        let mut drawn = take_turns(check_interrupt)?;
        for other in others {
            drawn.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        anyhow::Ok(drawn)
    })?;
    drawn.sort_by_key(|(view, _)| *view);
    Ok(drawn.into_iter().map(|(_, value)| value).collect())
}
