//! Resamples a very long picture whose texels the model stretches.
//!
//! Each mip level halves both sides, and the side along which texels are densest chooses the level. So if 16,384 x 16
//! texels lie on a square, the 16 rows have become one long before the columns fit the screen. Repeating the rows, and
//! merging columns where memory does not allow that, makes the texels about square again.

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::budget::texels;
use super::reduce::Reducer;
use super::texels::{Content, Texel, allocate};
use super::{Uses, note_uses, texture_slots};
use crate::context::Context;
use crate::error::Result;
use crate::{Image, Model, Texture, Topology, limits};

/// How many times as long as it is wide a picture must be, for this to be looked into.
const MIN_ASPECT: u32 = 16;
/// How much a texel may stay stretched; anisotropic filtering makes up for that.
const MAX_STRETCH: f64 = 4.0;
/// The texels to which one picture may grow, and by which all of a model's may.
const MAX_TEXELS: u64 = 1 << 22;
const MAX_GROWTH: u64 = 1 << 26;
/// How many instances, and triangles of each, are measured.
const SAMPLES: usize = 256;

/// Looks only at pictures near the limit of a side, as those are that had to be reduced to it.
pub fn even_out_long_pictures(model: &mut Model, context: &Context) -> Result<()> {
    // A texel of the image and its texture take less than 10 bytes, so this is under a third of what is left.
    let mut allowance = MAX_GROWTH.min(context.available_memory() / 32);
    for number in 0..model.images.len() {
        let from = [model.images[number].width, model.images[number].height];
        let long = usize::from(from[1] > from[0]);
        let short = 1 - long;
        if from[long] <= limits::TEXTURE_SIDE / 2 || from[long] / MIN_ASPECT < from[short] || from[short] == 1 {
            continue;
        }
        let extent = extent_on_surface(model, number);
        let mut stretch = (extent[short] / f64::from(from[short])) / (extent[long] / f64::from(from[long]));
        let mut to = from;
        while stretch.is_finite() && stretch > MAX_STRETCH && to[long] > to[short] {
            if 2 * texels(to) <= MAX_TEXELS.min(texels(from) + allowance) {
                to[short] *= 2;
            } else {
                to[long] = to[long].div_ceil(2);
            }
            stretch /= 2.0;
        }
        if to == from {
            continue;
        }
        let growth = texels(to).saturating_sub(texels(from));
        allowance = allowance.saturating_sub(growth);
        context.reserve(4 * growth)?;
        let mut uses = vec![Uses::default(); model.images.len()];
        model.materials.iter_mut().for_each(|material| note_uses(material, &mut uses));
        let image = &mut model.images[number];
        resample(image, to, uses[number].content())?;
        let [width, height] = to;
        let cause = "since the model stretches its texels";
        context.warn(format_args!("texture {} is resampled to {width} x {height} texels, {cause}", image.name));
    }
    Ok(())
}

/// Numbers in proportion to the lengths that an image's width and height have on the surfaces that use it.
fn extent_on_surface(model: &mut Model, image: usize) -> DVec2 {
    let mut textures: Vec<Option<Texture>> = Vec::new();
    for material in &mut model.materials {
        textures.push(texture_slots(material).into_iter().filter_map(|slot| *slot).find(|slot| slot.image == image));
    }
    let uses = model.instances.iter().filter_map(|instance| {
        let mesh = &model.meshes[instance.mesh];
        let texture = (*textures.get(mesh.material)?).filter(|_| mesh.topology == Topology::Triangles)?;
        Some((instance.world_from_mesh, mesh, texture.transform, mesh.uvs[texture.uv_set].as_ref()?))
    });
    let mut extent = DVec2::ZERO;
    for (world_from_mesh, mesh, transform, uvs) in uses.take(SAMPLES) {
        let triangles = mesh.indices.as_chunks::<3>().0;
        for triangle in triangles.iter().step_by(triangles.len().div_ceil(SAMPLES).max(1)) {
            let place = |at: u32| world_from_mesh.transform_point3(Vec3::from(mesh.positions[at as usize]).as_dvec3());
            let [a, b, c]: [DVec3; 3] = triangle.map(place);
            let [s, t, u] = triangle.map(|at| transform.transform_point2(Vec2::from(uvs[at as usize])).as_dvec2());
            // Solving b - a and c - a for the derivatives by u and v gives these, over twice the area in the image.
            // Leaving that divisor out weights each triangle by its area.
            let along_u = (b - a) * (u - s).y - (c - a) * (t - s).y;
            let along_v = (c - a) * (t - s).x - (b - a) * (u - s).x;
            if (t - s).perp_dot(u - s) != 0.0 {
                extent += DVec2::new(along_u.length(), along_v.length());
            }
        }
    }
    extent
}

/// Averages along a side that shrinks, and repeats texels along one that grows by a whole factor.
fn resample(image: &mut Image, to: [u32; 2], content: Content) -> Result<()> {
    let from = [image.width, image.height];
    let between = [from[0].min(to[0]), from[1].min(to[1])];
    let mut reducer = Reducer::new(from, between, content)?;
    image.rgba.as_chunks().0.chunks_exact(image.width as usize).for_each(|row| reducer.push(row));
    let reduced = reducer.finish();
    let reduced: &[Texel] = reduced.as_chunks().0;
    let [across, down] = [0, 1].map(|axis| (to[axis] / between[axis]) as usize);
    image.rgba = allocate(4 * texels(to))?;
    for (y, row) in image.rgba.as_chunks_mut::<4>().0.chunks_exact_mut(to[0] as usize).enumerate() {
        let source = &reduced[y / down * between[0] as usize..];
        row.chunks_exact_mut(across).zip(source).for_each(|(copies, &texel)| copies.fill(texel));
    }
    [image.width, image.height] = to;
    Ok(())
}
