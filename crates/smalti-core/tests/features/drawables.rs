//! Swap chains: what is displayed, in which order, and when a drawable comes back.

use std::sync::mpsc::{Receiver, channel};

use smalti::*;

use crate::support::*;

fn descriptor(drawables: usize) -> SwapChainDescriptor {
    SwapChainDescriptor::new(PixelFormat::R32Uint, 4, 4).label("window").drawables(drawables)
}

/// A chain, and the first pixel of each frame that it displays.
fn chain(drawables: usize) -> Outcome<(SwapChain, Receiver<u32>)> {
    let (screen, displayed) = channel();
    let display = move |image: &Image| screen.send(image.to_vec::<u32>().unwrap()[0]).unwrap();
    Ok((device().swap_chain(&descriptor(drawables), display)?, displayed))
}

/// Clears the next drawable to its number, and presents it.
fn frame(queue: &Queue, chain: &SwapChain, number: u32) -> Outcome<CommandBuffer> {
    let drawable = chain.next_drawable()?;
    let mut commands = queue.command_buffer("frame");
    let color = Attachment::new(drawable.texture()).clear_value(number.into());
    commands.render_pass(&RenderPassDescriptor::default().color(color))?.end();
    commands.present(drawable);
    Ok(commands)
}

#[test]
fn frames_are_displayed_in_order_and_the_host_stays_within_the_chain() -> Outcome {
    for drawables in [1, 2, 3] {
        let (chain, displayed) = chain(drawables)?;
        let queue = device().queue();
        let mut seen = Vec::new();
        for number in 0..50 {
            let commands = frame(&queue, &chain, number)?;
            seen.extend(displayed.try_iter());
            assert!(seen.len() + drawables > number as usize, "frame {number} began after only {seen:?}");
            commands.commit();
        }
        queue.command_buffer("last").commit().wait()?;
        seen.extend(displayed.try_iter());
        assert_eq!(seen, Vec::from_iter(0..50));
    }
    Ok(())
}

#[test]
fn later_frames_are_drawn_while_one_is_being_displayed() -> Outcome {
    let (release, gate) = channel::<()>();
    let queue = device().queue();
    let chain = device().swap_chain(&descriptor(2), move |_| gate.recv().unwrap_or_default())?;
    let first = frame(&queue, &chain, 1)?.commit();
    let drawable = chain.next_drawable()?;
    let mut commands = queue.command_buffer("frame");
    let texture = drawable.texture().clone();
    commands.blit_pass("").fill_texture(&texture, [2.0; 4])?;
    commands.present(drawable);
    let second = commands.commit();
    assert_eq!((texture.to_vec::<u32>()?[0], first.is_completed()), (2, false));
    drop(release);
    second.wait()
}

#[test]
fn a_frame_that_fails_or_is_dropped_is_not_displayed_and_frees_its_drawable() -> Outcome {
    let (chain, displayed) = chain(1)?;
    let queue = device().queue();
    drop(chain.next_drawable()?);
    drop(frame(&queue, &chain, 1)?);
    let pool = device().sparse_pool("", SparsePool::TILE_BYTES)?;
    let mut failing = frame(&queue, &chain, 2)?;
    failing.blit_pass("").map_tiles(&pool.texture(&describe(PixelFormat::R32Uint))?)?;
    assert_fails(failing.commit().wait(), &["1 free"]);
    frame(&queue, &chain, 3)?.commit().wait()?;
    assert_eq!(Vec::from_iter(displayed.try_iter()), [3]);
    Ok(())
}

#[test]
fn a_display_that_panics_frees_its_drawable() -> Outcome {
    let chain = device().swap_chain(&descriptor(1), |_| panic!("the window is gone"))?;
    let queue = device().queue();
    (0..2).try_for_each(|number| frame(&queue, &chain, number)?.commit().wait())
}

#[test]
fn asking_for_a_drawable_that_could_never_come_is_an_error() -> Outcome {
    let (chain, _displayed) = chain(2)?;
    let _taken = (chain.next_drawable()?, frame(&device().queue(), &chain, 0)?);
    assert_fails(chain.next_drawable(), &["swap chain `window`", "every drawable is taken"]);
    assert_fails(device().swap_chain(&descriptor(0), |_| {}), &["`window`", "at least one"]);
    assert_fails(device().swap_chain(&descriptor(9), |_| {}), &["drawables is 9; the limit is 8"]);
    let empty = SwapChainDescriptor::new(PixelFormat::R32Uint, 0, 4).label("window");
    assert_fails(device().swap_chain(&empty, |_| {}), &["`window drawable 0`", "none may be 0"]);
    Ok(())
}
