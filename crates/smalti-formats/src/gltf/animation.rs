//! Poses the nodes at a time. Before its first key and after its last, a channel holds still.

use std::collections::HashSet;

use glam::{DQuat, DVec4};

use super::accessor::Accessor;
use super::buffers::BufferTable;
use super::json::{AnimationSampler, Node, item};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::geometry::Selection;

/// Writes the animated values into `nodes`.
pub fn pose(nodes: &mut [Node], buffers: &BufferTable, context: &Context) -> Result<()> {
    let Some(time) = context.options.time else { return Ok(()) };
    let animations = &buffers.document.animations;
    match context.options.animation {
        Some(number) => drop(item(animations, number, "animation")?),
        None if animations.is_empty() => context.warn("it has no animation, so the time changes nothing"),
        None => {}
    }
    let mut moved = HashSet::new();
    for (number, animation) in animations.iter().enumerate() {
        let targets = animation.channels.iter().map(|channel| (channel.target.node, &channel.target.path));
        let free = || targets.clone().all(|target| !moved.contains(&target));
        if !context.options.animation.map_or_else(free, |chosen| chosen == number) {
            continue;
        }
        moved.extend(targets);
        for channel in &animation.channels {
            let mut play = || {
                let path = channel.target.path.as_str();
                let Some(node) = channel.target.node else {
                    context.warn("only the animation of nodes is played, not that of materials, cameras or lights");
                    return Ok(());
                };
                item(nodes, node, "node")?;
                let node = &mut nodes[node];
                let curve = item(&animation.samplers, channel.sampler, "sampler")?;
                let value = sample(curve, time, path, buffers, context)?;
                match path {
                    "translation" => node.translation = value.first_chunk().copied(),
                    "rotation" => node.rotation = value.first_chunk().copied(),
                    "scale" => node.scale = value.first_chunk().copied(),
                    "weights" => node.weights = value,
                    _ => {}
                }
                Ok(())
            };
            play().map_err(|error: crate::Error| error.at(format_args!("animation {number}")))?;
        }
    }
    Ok(())
}

/// The value of an animation sampler at `time`, for the node property `path`.
fn sample(
    curve: &AnimationSampler,
    time: f64,
    path: &str,
    buffers: &BufferTable,
    context: &Context,
) -> Result<Vec<f64>> {
    let input = Accessor::new(buffers, curve.input, false, context)?;
    let output = Accessor::new(buffers, curve.output, true, context)?;
    let cubic = curve.interpolation == "CUBICSPLINE";
    // A cubic key is three values: the tangent in, the value, and the tangent out.
    let per_key = if cubic { 3 } else { 1 };
    ensure!(
        input.count > 0 && output.count >= input.count * per_key,
        "a sampler has {} keys and {} values; it needs at least one key, and {per_key} of its values for each",
        input.count,
        output.count
    );
    let width = if path == "weights" { output.count / (input.count * per_key) } else { 1 };
    context.reserve_geometry(128 * width as u64)?;
    let key_time =
        |key: usize| input.floats(&Selection::Range(key..key + 1), [0.0]).map(|times| f64::from(times[0][0]));
    let value = |key: usize, part: usize| -> Result<Vec<f64>> {
        let first = (key * per_key + part % per_key) * width;
        let elements = output.floats(&Selection::Range(first..first + width), [0.0; 4])?;
        Ok(elements.iter().flat_map(|element| element.iter().take(output.components)).map(|&x| x.into()).collect())
    };

    // Binary search for the keys on either side of the time.
    let mut key = 0;
    let mut next = input.count;
    while key + 1 < next {
        let middle = key.midpoint(next);
        *if key_time(middle)? <= time { &mut key } else { &mut next } = middle;
    }
    let start = key_time(key)?;
    let from = value(key, 1)?;
    if next == input.count || time <= start || curve.interpolation == "STEP" {
        return Ok(from);
    }
    let span = key_time(next)? - start;
    let to = value(next, 1)?;
    let t = (time - start) / span;
    if cubic {
        let leaving = value(key, 2)?;
        let arriving = value(next, 0)?;
        let s = 1.0 - t;
        let hermite = |i: usize| {
            s * s * ((1.0 + 2.0 * t) * from[i] + t * span * leaving[i])
                + t * t * ((1.0 + 2.0 * s) * to[i] - s * span * arriving[i])
        };
        return Ok((0..from.len()).map(hermite).collect());
    }
    Ok(match (path, from.first_chunk(), to.first_chunk()) {
        ("rotation", Some(&from), Some(&to)) => rotation(from).slerp(rotation(to), t).to_array().into(),
        _ => from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect(),
    })
}

pub fn rotation(components: [f64; 4]) -> DQuat {
    DQuat::from_vec4(DVec4::from(components).normalize_or(DVec4::W))
}
