//! What is done to every model, whatever its format, to keep the promises of [`Model`].

use std::collections::HashMap;

use glam::Vec3;
use rayon::prelude::*;

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::{AlphaMode, Format, Material, Mesh, Model, Topology, Up, limits};

const JOB_SIZE: usize = 1 << 15;

pub fn finish(mut model: Model, format: Format, context: &Context) -> Result<Model> {
    let placed = model.instances.len();
    model.instances.retain(|instance| instance.world_from_mesh.is_finite());
    if model.instances.len() < placed {
        context.warn("parts whose transform is not finite are left out");
    }
    model.instances.retain(|instance| model.meshes[instance.mesh].primitive_count() > 0);
    ensure!(!model.instances.is_empty(), "the model is empty: it has no triangles, lines or points");
    let counts = model.counts();
    let drawn = counts.triangles + counts.lines + counts.points;
    limits::check(drawn, limits::DRAWN_PRIMITIVES, "primitives, with every instance counted")?;
    let mut previous = None;
    let mut parts = 0;
    for instance in &mut model.instances {
        parts += u32::from(previous.replace(instance.part) != Some(instance.part));
        instance.part = parts - 1;
    }

    let not_finite: usize = model.meshes.par_iter_mut().map(sanitize).sum();
    let vertices: usize = model.meshes.iter().map(|mesh| mesh.positions.len()).sum();
    ensure!(not_finite < vertices, "none of its vertices is a finite number");
    if not_finite > 0 {
        context.warn(format_args!("{not_finite} of the vertices are infinite or NaN; what uses them is not drawn"));
    }
    if model.materials.is_empty() {
        model.materials.push(Material::default());
    }
    crate::pictures::even_out_long_pictures(&mut model, context)?;
    adapt_materials(&mut model, format != Format::Gltf);
    model.up = if matches!(format, Format::Stl | Format::ThreeMf | Format::Step) { Up::Z } else { Up::Y };
    model.format = Some(format);
    model.warnings = context.warnings();
    model.is_incomplete = context.is_incomplete();
    Ok(model)
}

/// Gives normals unit length, drops them if all are zero, and counts the positions that are not finite.
fn sanitize(mesh: &mut Mesh) -> usize {
    if let Some(normals) = &mut mesh.normals {
        normals.par_iter_mut().with_min_len(JOB_SIZE).for_each(|normal| {
            if !(0.99..1.01).contains(&Vec3::from(*normal).length_squared()) {
                *normal = Vec3::from(*normal).normalize_or_zero().into();
            }
        });
    }
    mesh.normals.take_if(|normals| normals.iter().all(|normal| *normal == [0.0; 3]));
    mesh.positions.shrink_to_fit();
    mesh.indices.shrink_to_fit();
    let count =
        |positions: &[[f32; 3]]| positions.iter().filter(|&&position| !Vec3::from(position).is_finite()).count();
    mesh.positions.par_chunks(JOB_SIZE).map(count).sum()
}

/// Gives meshes with vertex colours a material that says so, and that blends if their alpha decides and asks for it.
fn adapt_materials(model: &mut Model, alpha_decides: bool) {
    let mut variants = HashMap::new();
    for mesh in &mut model.meshes {
        let Some(colors) = &mut mesh.colors else { continue };
        // Many writers leave the alpha that they do not use at zero.
        if alpha_decides && colors.iter().all(|color| color[3] == 0) {
            colors.iter_mut().for_each(|color| color[3] = u16::MAX);
        }
        let material = &model.materials[mesh.material];
        let is_masked_cloud =
            mesh.topology == Topology::Points && matches!(material.alpha_mode, AlphaMode::Mask { .. });
        let blend = alpha_decides && !is_masked_cloud && colors.iter().any(|color| color[3] < 250 * 257);
        if !material.colored || (blend && material.alpha_mode != AlphaMode::Blend) {
            let alpha_mode = if blend { AlphaMode::Blend } else { material.alpha_mode };
            mesh.material = *variants.entry((mesh.material, blend)).or_insert_with(|| {
                model.materials.push(Material { colored: true, alpha_mode, ..model.materials[mesh.material].clone() });
                model.materials.len() - 1
            });
        }
    }
}
