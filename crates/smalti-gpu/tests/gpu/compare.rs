//! When two frames count as the same. `docs/gpu.md` states these tolerances.

use glam::Vec3;
use smalti_scene::{Frame, Settings, Stats};

/// Of a depth, as a share of it.
const DEPTH: f32 = 1e-3;
/// The distance between two unit normals.
const NORMAL: f32 = 0.02;

/// How far a colour's channel may differ, out of 255, and the share of the pixels that may differ by more. With several
/// samples, the back ends shade a triangle's edge at places that are a part of a pixel apart.
fn tolerance(settings: &Settings) -> (u8, f64) {
    if settings.samples > 1 { (16, 0.005) } else { (4, 0.002) }
}

/// A frame as arrays; one that was not drawn is empty.
pub struct Drawn {
    pub color: Vec<[u8; 4]>,
    pub depth: Vec<f32>,
    pub normals: Vec<[f32; 3]>,
    pub ids: Vec<u32>,
    stats: Stats,
}

impl Drawn {
    pub fn new(frame: &Frame) -> Self {
        Self {
            color: frame.to_rgba8().unwrap_or_default(),
            depth: frame.to_depth().unwrap_or_default(),
            normals: frame.to_normals().unwrap_or_default(),
            ids: frame.to_ids().unwrap_or_default(),
            stats: frame.stats.clone(),
        }
    }

    #[track_caller]
    pub fn count(&self, name: &str) -> u64 {
        self.stats.count(name).unwrap_or_else(|| panic!("{name} is not counted"))
    }

    /// The pixels that differ in any output, as a multiple of how many may.
    pub fn unlike(&self, other: &Self, settings: &Settings) -> f64 {
        let (levels, share) = tolerance(settings);
        assert_eq!(self.lengths(), other.lengths());
        let is_alike = |at: usize| {
            let is_near = |a: &[u8; 4], b: &[u8; 4]| a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= levels);
            self.color.get(at).is_none_or(|color| is_near(color, &other.color[at]))
                && self.depth.get(at).is_none_or(|depth| (depth - other.depth[at]).abs() <= DEPTH * depth.abs())
                && self.normals.get(at).is_none_or(|&one| Vec3::from(one).distance(other.normals[at].into()) <= NORMAL)
                && self.ids.get(at) == other.ids.get(at)
        };
        (0..self.pixels()).filter(|&at| !is_alike(at)).count() as f64 / (share * self.pixels() as f64)
    }

    fn lengths(&self) -> [usize; 4] {
        [self.color.len(), self.depth.len(), self.normals.len(), self.ids.len()]
    }

    fn pixels(&self) -> usize {
        self.lengths().into_iter().max().unwrap_or(0)
    }

    /// The share of the pixels that are not like the first.
    fn varied(&self) -> f64 {
        let differs =
            |&at: &usize| self.color.get(at) != self.color.first() || self.depth.get(at) != self.depth.first();
        (0..self.pixels()).filter(differs).count() as f64 / self.pixels() as f64
    }
}

#[track_caller]
pub fn assert_agree([cpu, gpu]: &[Drawn; 2], settings: &Settings) {
    assert!(cpu.varied() > 0.05, "the picture is all but empty");
    let unlike = cpu.unlike(gpu, settings);
    assert!(unlike <= 1.0, "{unlike:.2} times as many pixels differ as may, with {settings:?}");
}
