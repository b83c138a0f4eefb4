//! Smalti beside other programs, from the same cameras.

use anyhow::{Context, Result};

use super::{Bench, PLAIN};
use crate::peers::{f3d, llvmpipe::Llvmpipe};
use crate::report::{self, millions, ratio, time};
use crate::scenes::BenchScene;

/// Renderers round colours differently, by up to this much of 255.
const LEVELS: u8 = 4;
/// The share of pixels on which renderers may disagree: where a centre is on an edge, or two surfaces nearly meet.
const MAX_DIFFERING_SHARE: f64 = 1e-3;

pub fn beside_llvmpipe(bench: &mut Bench, scenes: &[BenchScene]) -> Result<()> {
    let llvmpipe = match Llvmpipe::new(bench.size) {
        Ok(llvmpipe) => llvmpipe,
        Err(cause) => return report::skipped("Beside llvmpipe", &cause),
    };
    let columns = ["Scene", "Triangles", "Instances", "Smalti", "llvmpipe", "Times as fast", "Pixels that differ"];
    report::table(&format!("Beside {}", report::printable(&llvmpipe.name)), &columns)?;
    for scene in scenes {
        let model = scene.model()?;
        let triangles = millions(model.counts().triangles);
        let instances = model.instances.len().to_string();
        let loaded = llvmpipe.load(model).with_context(|| format!("llvmpipe cannot draw {}", scene.name))?;
        let options = format!("{PLAIN} {}", if loaded.is_white { "--color white" } else { "" });
        let [ours, theirs] = bench.best_times(|turn| match turn {
            0 => Ok(bench.draw_and_save(scene, &options, "smalti")?.median_ms),
            _ => loaded.median_ms(&scene.cameras, bench.frames),
        })?;
        let picture = llvmpipe.picture();
        std::fs::write(bench.picture_path("llvmpipe"), picture.to_png()?).context("cannot save a picture")?;
        let differing = bench.check_difference(
            scene,
            "llvmpipe",
            picture.differing(&bench.picture("smalti")?, LEVELS),
            MAX_DIFFERING_SHARE,
        );
        report::row(&[
            scene.name.clone(),
            triangles,
            instances,
            time(ours),
            time(theirs),
            ratio(theirs, ours),
            differing,
        ])?;
    }
    Ok(())
}

/// The two light a model in their own ways, so only the outlines are compared.
pub fn beside_f3d(bench: &mut Bench, scenes: &[BenchScene]) -> Result<()> {
    let name = match f3d::name(bench) {
        Ok(name) => name,
        Err(cause) => return report::skipped("pbr beside f3d", &cause),
    };
    let columns = ["Scene", "Smalti", "f3d", "Times as fast (target: at least 3)", "Pixels of another outline"];
    report::table(&format!("pbr beside {}", report::printable(&name)), &columns)?;
    for scene in scenes {
        let [ours, theirs] = bench.best_times(|turn| match turn {
            0 => Ok(bench.draw_and_save(scene, "--shading pbr --samples 1", "pbr")?.median_ms),
            _ => f3d::median_ms(bench, scene, &bench.picture_path("f3d")),
        })?;
        let differing = bench.picture("f3d")?.differing_in_outline(&bench.picture("pbr")?);
        let differing = bench.check_difference(scene, "f3d", differing, MAX_DIFFERING_SHARE);
        report::row(&[scene.name.clone(), time(ours), time(theirs), ratio(theirs, ours), differing])?;
    }
    Ok(())
}
