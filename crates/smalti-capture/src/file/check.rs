//! Checks everything that inspection relies on, so that it can index freely.

use std::ops::Range;

use smalti_core::limits::{
    COLOR_ATTACHMENTS, DEVICE_THREADS, IMAGEBLOCK_BYTES, RESOURCE_BYTES, TEXTURE_SIZE, TEXTURE_SLICES,
};

use crate::Capture;
use crate::document::{Bound, Document, Image, Pass, Recipe, Target, Texture};
use crate::inspect::{PixelRuns, pixel_format};

type Checked = Result<(), String>;

/// Deeper nesting than this is no program's, and the page would run out of stack.
const MAX_NESTING: usize = 1000;

fn require(holds: bool, what: &str) -> Checked {
    if holds { Ok(()) } else { Err(what.into()) }
}

fn within<T>(index: impl Into<Option<usize>>, list: &[T], what: &str) -> Checked {
    match index.into() {
        Some(index) if index >= list.len() => Err(format!("it names {what} {index}, of {}", list.len())),
        _ => Ok(()),
    }
}

fn each<T>(list: &[T], what: &str, mut check: impl FnMut(usize, &T) -> Checked) -> Checked {
    list.iter().enumerate().try_for_each(|(at, one)| check(at, one).map_err(|reason| format!("{what} {at}: {reason}")))
}

pub(super) fn check(capture: &Capture) -> Checked {
    let Capture { document, blobs } = capture;
    require((1..=DEVICE_THREADS).contains(&document.threads), "its number of threads is impossible")?;
    if let Recipe::Commands { blob } | Recipe::Model { blob } = document.recipe {
        within(blob, blobs, "blob")?;
    }
    each(&document.resources, "resource", |_, resource| {
        require(resource.bytes as u64 <= RESOURCE_BYTES, "it is too large")?;
        within(resource.texture.as_ref().and_then(|texture| texture.pool), &document.resources, "pool")?;
        resource.texture.as_ref().map_or(Ok(()), texture)
    })?;
    let mut depths = Vec::new();
    each(&document.scopes, "scope", |_, scope| {
        within(scope.parent, &depths, "parent")?;
        let depth = scope.parent.map_or(0, |parent| depths[parent] + 1);
        depths.push(depth);
        require(depth <= MAX_NESTING, "it is nested too deeply")
    })?;
    each(&document.bindings, "list of bindings", |at, list| {
        list.iter().try_for_each(|binding| bound(document, at, &binding.value))
    })?;
    each(&document.pipelines, "pipeline", |_, pipeline| {
        pipeline.functions.iter().try_for_each(|function| within(function.shader, &document.shaders, "shader"))
    })?;
    each(&document.states, "state", |_, state| {
        within(state.pipeline, &document.pipelines, "pipeline")?;
        state.bindings.iter().try_for_each(|(_, list)| within(*list, &document.bindings, "bindings"))
    })?;
    each(&document.passes, "pass", |_, one| pass(capture, one))?;
    each(&document.advice, "advice", |_, advice| {
        within(advice.pass, &document.passes, "pass")?;
        within(advice.command, &document.passes[advice.pass].commands, "command")
    })
}

fn texture(texture: &Texture) -> Checked {
    let format = pixel_format(&texture.format).ok_or("its format is unknown")?;
    require(texture.words == format.bytes().div_ceil(4), "its texels have another size than its format")?;
    require([1, 2, 4, 8].contains(&texture.samples), "its number of samples is impossible")?;
    require(!texture.is_sparse || texture.samples == 1, "a sparse texture has one sample")?;
    let fits = |size: &[u32; 3]| {
        size.iter()
            .zip([TEXTURE_SIZE, TEXTURE_SIZE, TEXTURE_SLICES])
            .all(|(&side, most)| (1..=most).contains(&(side as usize)))
    };
    require((1..=32).contains(&texture.levels.len()) && texture.levels.iter().all(fits), "its size is impossible")
}

fn image(document: &Document, image: Image) -> Result<&Texture, String> {
    within(image.resource, &document.resources, "resource")?;
    let texture = document.resources[image.resource].texture.as_ref().ok_or("it takes a buffer for a texture")?;
    require(
        texture.levels.get(image.level as usize).is_some_and(|size| image.slice < size[2]),
        "no such image exists",
    )?;
    Ok(texture)
}

fn bound(document: &Document, list: usize, value: &Bound) -> Checked {
    match *value {
        Bound::Buffer { resource, ref bytes, stride, .. } => {
            within(resource, &document.resources, "resource")?;
            require(stride > 0 && is_inside(bytes, document.resources[resource].bytes), "it lies outside its buffer")
        }
        Bound::Texture { resource, ref levels, slice, .. } => {
            let texture = image(document, Image { resource, level: levels.start, slice: slice.unwrap_or(0) })?;
            require(levels.start < levels.end && levels.end as usize <= texture.levels.len(), "no such levels exist")
        }
        Bound::Arguments { bindings, .. } => within(bindings, &document.bindings[..list], "bindings"),
        Bound::Constant { .. } | Bound::Object { .. } => Ok(()),
    }
}

fn is_inside(range: &Range<usize>, length: usize) -> bool {
    range.start <= range.end && range.end <= length
}

fn pass(capture: &Capture, pass: &Pass) -> Checked {
    let Capture { document, blobs } = capture;
    let site = |scope, stack| within(scope, &document.scopes, "scope").and(within(stack, &document.stacks, "stack"));
    site(pass.scope, pass.stack)?;
    for contents in pass.before.iter().chain(&pass.after) {
        within(contents.blob, blobs, "blob").and(within(contents.resource, &document.resources, "resource"))?;
        let end = contents.start.saturating_add(blobs[contents.blob].len());
        require(end <= document.resources[contents.resource].bytes, "its contents lie outside their resource")?;
    }
    each(&pass.commands, "command", |_, command| {
        site(command.scope, command.stack).and(within(command.operands, &document.bindings, "bindings"))?;
        command.states.iter().try_for_each(|&state| within(state, &document.states, "state"))
    })?;
    pass.costs.iter().try_for_each(|cost| within(cost.command, &pass.commands, "command"))?;
    let spans_fit = pass.spans.iter().all(|span| span.start <= span.end && span.thread < document.threads);
    require(spans_fit, "its timeline is impossible")?;
    match &pass.target {
        Some(own) => target(capture, pass, own),
        None => require(pass.commands.len() == 1, "a dispatch or a blit is one command"),
    }
}

fn target(capture: &Capture, pass: &Pass, target: &Target) -> Checked {
    let document = &capture.document;
    let [width, height] = target.size;
    let is_possible = target.size.iter().all(|&side| (1..=TEXTURE_SIZE).contains(&(side as usize)));
    require(is_possible && target.tile_size >= 8, "its size is impossible")?;
    require(target.attachments.len() <= COLOR_ATTACHMENTS + 2, "it has too many attachments")?;
    each(&target.attachments, "attachment", |_, attachment| {
        let texture = image(document, attachment.image)?;
        let fits =
            texture.levels[attachment.image.level as usize][..2] == target.size && texture.samples == target.samples;
        attachment.resolve.map(|resolve| image(document, resolve)).transpose()?;
        require(fits, "it does not fit its pass")
    })?;
    let is_word = |format: &String| format == "R32Uint" || format == "R32Float";
    let is_possible = 4 * target.imageblock.len() <= IMAGEBLOCK_BYTES && target.imageblock.iter().all(is_word);
    require(is_possible, "its imageblock is impossible")?;
    within(target.runs, &capture.blobs, "blob")?;
    let words = capture.blobs[target.runs].as_chunks::<4>().0;
    let values = document.pixel_words(&target.attachments);
    let runs = |range: &Range<usize>, size| {
        let are_whole =
            is_inside(range, words.len()) && PixelRuns::new(&words[range.clone()], size).are_within(width * height);
        require(are_whole, "its pixels are garbled")
    };
    runs(&target.loaded, values).and(runs(&target.shaded, 1))?;
    each(&pass.commands, "command", |_, command| {
        runs(&command.imageblock, target.imageblock.len())?;
        runs(&command.changed, values).and(runs(&command.covered, 1)).and(runs(&command.shaded, 1))
    })
}
