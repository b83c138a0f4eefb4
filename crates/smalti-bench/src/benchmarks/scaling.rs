//! Smalti beside itself: what more samples, threads and triangles do to a frame.

use anyhow::{Context, Result};

use super::{Bench, PLAIN};
use crate::report::{self, millions, percent, ratio, time};
use crate::scenes::BenchScene;

pub fn samples(bench: &Bench, scenes: &[BenchScene]) -> Result<()> {
    report::table("Samples", &["Scene", "1 sample", "4 samples", "Ratio (target: at most 2)"])?;
    for scene in scenes {
        let options = [1, 4].map(|samples| format!("--shading headlight --samples {samples}"));
        let [one, four] = bench.best_times(|turn| Ok(bench.draw(scene, &options[turn])?.median_ms))?;
        report::row(&[scene.name.clone(), time(one), time(four), ratio(four, one)])?;
    }
    Ok(())
}

pub fn threads(bench: &Bench, scenes: &[BenchScene]) -> Result<()> {
    let columns =
        ["Scene", "1 thread", "2 threads", "Ratio (target: at least 1.8)", "Serial share of 1 thread's frame"];
    report::table("Threads", &columns)?;
    for scene in scenes {
        let options = [1, 2].map(|threads| format!("{PLAIN} --threads {threads}"));
        let [one, two] = bench.best_times(|turn| Ok(bench.draw(scene, &options[turn])?.median_ms))?;
        let counted = bench.draw(scene, &format!("{} --stats", options[0]))?;
        let serial = counted.serial_share.context("smalti gave no serial share")?;
        report::row(&[scene.name.clone(), time(one), time(two), ratio(one, two), percent(serial)])?;
    }
    Ok(())
}

pub fn levels_of_detail(bench: &Bench, scenes: &[BenchScene]) -> Result<()> {
    let columns = [
        "Scene",
        "Every triangle",
        "32 copies, within 1 pixel",
        "Ratio (target: at most 1)",
        "Their triangles",
        "Preparing",
        "Peak memory (target: under 1,000 MB)",
    ];
    report::table("Levels of detail", &columns)?;
    for scene in scenes {
        let mut last = None;
        let [plain, copies] = bench.best_times(|turn| {
            if turn == 0 {
                return Ok(bench.draw(scene, PLAIN)?.median_ms);
            }
            let options = format!("{PLAIN} --copies 32 --view front --lod-error 1");
            Ok(last.insert(bench.draw_view(scene, &options)?).median_ms)
        })?;
        let last = last.expect("there is at least one round");
        let memory = last.peak_memory_bytes.map_or("unknown".into(), |bytes| format!("{} MB", bytes / 1_000_000));
        let triangles = millions(last.triangles);
        let preparing = time(last.prepare_ms);
        report::row(&[
            scene.name.clone(),
            time(plain),
            time(copies),
            ratio(copies, plain),
            triangles,
            preparing,
            memory,
        ])?;
    }
    Ok(())
}
