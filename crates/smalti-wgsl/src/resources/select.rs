//! Checks resources against what a function declares.

use std::sync::Arc;

use smalti::__private::ImageTraits;
use smalti::{PixelFormat, TextureKind};
use smalti_wgsl_compiler::program::{Binding, BindingKind, Dimension};

use super::bound::Chosen;
use super::{Given, Key, Resource, Resources, Variable};
use crate::engine::Executable;
use crate::stages::numbers;

/// The first of `given` that has a resource for a variable wins.
pub(crate) fn select(executable: &Arc<Executable>, given: [Option<&Resources>; 2]) -> Result<Chosen, String> {
    let interface = &executable.program.interface;
    let mut chosen = Chosen::default();
    chosen.executable = Some(executable.clone());
    for binding in &interface.bindings {
        let is_for = |Key(key): &Key| match key {
            Variable::Name(name) => *name == binding.name,
            Variable::Slot(slot) => Some(*slot) == binding.slot,
        };
        let found = given.iter().flatten().find_map(|resources| resources.0.iter().rfind(|(key, _)| is_for(key)));
        let taken = found
            .ok_or_else(|| "is not bound".into())
            .and_then(|(_, Resource(resource))| take(binding, resource, &mut chosen));
        taken.map_err(|why| {
            let slot = binding
                .slot
                .map_or(String::new(), |[group, binding]| format!(" at @group({group}) @binding({binding})"));
            format!("in `{}`, `{}: {}`{slot} {why}", interface.name, binding.name, binding.declared)
        })?;
    }
    Ok(chosen)
}

fn require(holds: bool, why: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(why()) }
}

fn check_size(words: usize, least: u32) -> Result<(), String> {
    require(4 * words >= least as usize, || format!("needs {least} bytes, and is given {}", 4 * words))
}

fn check_kind(dimension: Dimension, ImageTraits { kind, .. }: ImageTraits) -> Result<(), String> {
    let fits = matches!(
        (dimension, kind),
        (Dimension::Plane | Dimension::Array, TextureKind::D2)
            | (Dimension::Array, TextureKind::D2Array)
            | (Dimension::Cube, TextureKind::Cube)
            | (Dimension::Volume, TextureKind::D3)
    );
    require(fits, || format!("is given a texture of the kind {kind:?}"))
}

fn take(binding: &Binding, resource: &Given, chosen: &mut Chosen) -> Result<(), String> {
    match (&binding.kind, resource) {
        (&BindingKind::Buffer { is_writable, least_bytes, stride }, &Given::Buffer { ref words, element_bytes }) => {
            check_size(words.len(), least_bytes)?;
            let stride = stride.map_or(element_bytes, |stride| stride as usize);
            require(stride.is_multiple_of(element_bytes) || element_bytes.is_multiple_of(stride), || {
                format!("has elements {stride} bytes apart, and is given elements of {element_bytes} bytes")
            })?;
            if is_writable {
                chosen.writable.push(words.writable());
            } else {
                chosen.buffers.push((Some(words.clone()), <_>::default()));
            }
        }
        (&BindingKind::Buffer { is_writable: false, least_bytes, .. }, Given::Constant(words)) => {
            check_size(words.len(), least_bytes)?;
            chosen.buffers.push((None, words.clone()));
        }
        (&BindingKind::Texture { dimension, numbers: wanted, is_multisampled, is_depth }, Given::Texture(levels)) => {
            let traits @ ImageTraits { format, samples, .. } = levels.traits();
            check_kind(dimension, traits)?;
            let fits = traits.numbers == numbers(wanted) && (!is_depth || format == PixelFormat::Depth32Float);
            require(fits, || format!("is given a texture of the format {format:?}"))?;
            require(is_multisampled == (samples > 1), || {
                format!("is given a texture with {samples} samples for each pixel")
            })?;
            chosen.textures.push(levels.clone());
        }
        (BindingKind::StorageTexture { dimension, format }, Given::StorageTexture(image)) => {
            let traits = image.traits();
            let given = format!("{:?}", image.traits().format);
            check_kind(*dimension, traits)?;
            require(given.eq_ignore_ascii_case(format), || format!("is given a texture of the format {given}"))?;
            require(traits.samples == 1, || "is given a multisampled texture".into())?;
            chosen.images.push(image.clone());
        }
        (&BindingKind::Sampler { compares }, Given::Sampler(sampler)) => {
            let with = if compares { "without" } else { "with" };
            require(sampler.compares() == compares, || format!("is given a sampler {with} a compare function"))?;
            chosen.samplers.push(sampler.clone());
        }
        _ => return Err(format!("is given {}", describe(resource))),
    }
    chosen.given.push(resource.clone());
    Ok(())
}

fn describe(resource: &Given) -> &'static str {
    match resource {
        Given::Buffer { .. } => "a buffer",
        Given::Misaligned => "a buffer that does not start at a multiple of 4 bytes",
        Given::Constant(_) => "a constant",
        Given::Texture(_) => "a texture that is bound for reading",
        Given::StorageTexture(_) => "a texture that is bound for writing",
        Given::Sampler(_) => "a sampler",
    }
}
