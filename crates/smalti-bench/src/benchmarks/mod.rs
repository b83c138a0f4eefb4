//! The measurements. Each prints one table.

mod culling;
mod peers;
mod scaling;

use std::path::PathBuf;

use anyhow::Result;

use crate::picture::SquarePicture;
use crate::report;
use crate::scenes::{BenchScene, GeneratedScene};

/// The simplest lit picture, which any renderer can match.
const PLAIN: &str = "--shading headlight --samples 1";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Benchmark {
    /// Time per frame beside llvmpipe.
    Frames,
    /// The standard renderer, object culling, and object plus per-primitive culling.
    Culling,
    /// Four samples against one.
    Samples,
    /// Two threads against one, and the serial share of a frame.
    Threads,
    /// 32 copies with levels of detail against one without.
    Lod,
    /// Physically based shading beside f3d on llvmpipe.
    Pbr,
}

impl Benchmark {
    pub fn scenes(self) -> &'static [GeneratedScene] {
        match self {
            Self::Frames => &[GeneratedScene::Scan, GeneratedScene::Cad, GeneratedScene::Part, GeneratedScene::Fill],
            Self::Culling | Self::Threads => &[GeneratedScene::Scan, GeneratedScene::Cad],
            Self::Samples => &[GeneratedScene::Part],
            Self::Lod => &[GeneratedScene::Scan],
            Self::Pbr => &[GeneratedScene::Textured],
        }
    }

    pub fn run(self, bench: &mut Bench, scenes: &[BenchScene]) -> Result<()> {
        match self {
            Self::Frames => peers::beside_llvmpipe(bench, scenes),
            Self::Culling => scenes.iter().try_for_each(|scene| culling::table(bench, scene)),
            Self::Samples => scaling::samples(bench, scenes),
            Self::Threads => scaling::threads(bench, scenes),
            Self::Lod => scaling::levels_of_detail(bench, scenes),
            Self::Pbr => peers::beside_f3d(bench, scenes),
        }
    }
}

/// How one run measures, and what it has found wrong.
pub struct Bench {
    pub smalti: PathBuf,
    pub python: PathBuf,
    /// The folder for scenes and pictures.
    pub folder: PathBuf,
    pub size: u32,
    pub rounds: u32,
    pub frames: u32,
    pub mismatches: Vec<String>,
}

impl Bench {
    /// The best time of each program. They take turns, so that a slow minute of the machine hits them all.
    fn best_times<const N: usize>(&self, mut turn: impl FnMut(usize) -> Result<f64>) -> Result<[f64; N]> {
        let mut best = [f64::INFINITY; N];
        for _ in 0..self.rounds {
            for (program, best) in best.iter_mut().enumerate() {
                *best = best.min(turn(program)?);
            }
        }
        Ok(best)
    }

    pub fn picture_path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.png"))
    }

    fn picture(&self, name: &str) -> Result<SquarePicture> {
        SquarePicture::read(&self.picture_path(name))
    }

    /// Notes a mismatch if the `differing` share of the pixels is over the `allowed` one, and returns the table's cell.
    fn check_difference(&mut self, scene: &BenchScene, what: &str, differing: f64, allowed: f64) -> String {
        if differing > allowed {
            self.mismatches.push(format!("{}, {what}: {}", scene.name, report::percent(differing)));
        }
        report::percent(differing)
    }
}
