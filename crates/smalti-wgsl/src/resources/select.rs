//! Checks resources against what a function declares.

use std::sync::Arc;

use smalti::__private::ImageTraits;
use smalti::{PixelFormat, TextureKind};
use smalti_wgsl_compiler::program::{Binding, BindingKind, Dimension};

use super::bound::SelectedResources;
use super::{Key, Resource, ResourceKind, Resources, Variable};
use crate::engine::Executable;
use crate::stages::numbers;

/// Finds and checks a resource for each variable of the function. The first of `given` that has one wins.
pub(crate) fn select(
    executable: &Arc<Executable>,
    given: [Option<&Resources>; 2],
) -> Result<SelectedResources, String> {
    let interface = &executable.program.interface;
    let mut selected = SelectedResources { executable: Some(executable.clone()), ..SelectedResources::default() };
    for binding in &interface.bindings {
        let is_for = |Key(key): &Key| match key {
            Variable::Name(name) => *name == binding.name,
            Variable::Slot(slot) => Some(*slot) == binding.slot,
        };
        let found = given.iter().flatten().find_map(|resources| resources.0.iter().rfind(|(key, _)| is_for(key)));
        let taken = found
            .ok_or_else(|| "is not bound".into())
            .and_then(|(_, Resource(resource))| take(binding, resource, &mut selected));
        taken.map_err(|why| {
            let slot = binding
                .slot
                .map_or(String::new(), |[group, binding]| format!(" at @group({group}) @binding({binding})"));
            format!("in `{}`, `{}: {}`{slot} {why}", interface.name, binding.name, binding.declared)
        })?;
    }
    Ok(selected)
}

fn require(holds: bool, why: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(why()) }
}

fn check_size(words: usize, min_bytes: u32) -> Result<(), String> {
    require(4 * words >= min_bytes as usize, || format!("needs {min_bytes} bytes, and is given {}", 4 * words))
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

fn take(binding: &Binding, resource: &ResourceKind, selected: &mut SelectedResources) -> Result<(), String> {
    match (&binding.kind, resource) {
        (
            &BindingKind::Buffer { is_writable, min_bytes, stride },
            &ResourceKind::Buffer { ref words, element_bytes },
        ) => {
            check_size(words.len(), min_bytes)?;
            let stride = stride.map_or(element_bytes, |stride| stride as usize);
            require(stride.is_multiple_of(element_bytes) || element_bytes.is_multiple_of(stride), || {
                format!("has elements {stride} bytes apart, and is given elements of {element_bytes} bytes")
            })?;
            if is_writable {
                selected.writable.push(words.writable());
            } else {
                selected.buffers.push((Some(words.clone()), <_>::default()));
            }
        }
        (&BindingKind::Buffer { is_writable: false, min_bytes, .. }, ResourceKind::Constant(words)) => {
            check_size(words.len(), min_bytes)?;
            selected.buffers.push((None, words.clone()));
        }
        (
            &BindingKind::Texture { dimension, numbers: wanted, is_multisampled, is_depth },
            ResourceKind::Texture(levels),
        ) => {
            let traits @ ImageTraits { format, samples, .. } = levels.traits();
            check_kind(dimension, traits)?;
            let fits = traits.numbers == numbers(wanted) && (!is_depth || format == PixelFormat::Depth32Float);
            require(fits, || format!("is given a texture of the format {format:?}"))?;
            require(is_multisampled == (samples > 1), || {
                format!("is given a texture with {samples} samples for each pixel")
            })?;
            selected.textures.push(levels.clone());
        }
        (BindingKind::StorageTexture { dimension, format }, ResourceKind::StorageTexture(image)) => {
            let traits = image.traits();
            let given = format!("{:?}", image.traits().format);
            check_kind(*dimension, traits)?;
            require(given.eq_ignore_ascii_case(format), || format!("is given a texture of the format {given}"))?;
            require(traits.samples == 1, || "is given a multisampled texture".into())?;
            selected.images.push(image.clone());
        }
        (&BindingKind::Sampler { compares }, ResourceKind::Sampler(sampler)) => {
            let with = if compares { "without" } else { "with" };
            require(sampler.compares() == compares, || format!("is given a sampler {with} a compare function"))?;
            selected.samplers.push(sampler.clone());
        }
        _ => return Err(format!("is given {}", describe(resource))),
    }
    selected.given.push(resource.clone());
    Ok(())
}

fn describe(resource: &ResourceKind) -> &'static str {
    match resource {
        ResourceKind::Buffer { .. } => "a buffer",
        ResourceKind::Misaligned => "a buffer that does not start at a multiple of 4 bytes",
        ResourceKind::Constant(_) => "a constant",
        ResourceKind::Texture(_) => "a texture that is bound for reading",
        ResourceKind::StorageTexture(_) => "a texture that is bound for writing",
        ResourceKind::Sampler(_) => "a sampler",
    }
}
