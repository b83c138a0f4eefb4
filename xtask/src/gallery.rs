//! `cargo xtask gallery`: the README's strip of four pictures, from the sample model and the examples.

use std::error::Error;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use glam::{Vec2, Vec3};

use crate::{Outcome, cargo, workspace_root};

const FILE: &str = "docs/pictures/gallery.webp";
/// A panel is a square of a picture twice as high, which is what the examples draw.
const SIDE: usize = 360;
/// Gaps and corners are transparent, so that the strip suits light and dark pages.
const GAP: usize = 16;
const CORNER_RADIUS: f32 = 18.0;

enum Panel {
    /// Options for `smalti render`.
    Sample(&'static str),
    /// Its name, and the column where the square starts.
    Example(&'static str, usize),
}

const PANELS: [Panel; 4] = [
    Panel::Sample("--shading pbr --ambient-occlusion --ground-shadow --exposure 0.4 --background #e4e7ec"),
    Panel::Sample("--color-meshlets --shading studio --view=-35,18 --exposure 0.4 --background #2a3244"),
    Panel::Example("fur", 280),
    Panel::Example("deferred", 200),
];

pub fn run() -> Outcome {
    let folder = tempfile::tempdir().map_err(|cause| format!("making a temporary folder ({cause})"))?;
    let picture = folder.path().join("picture.png");
    let width = PANELS.len() * (SIDE + GAP) - GAP;
    let mut strip = vec![[0; 4]; width * SIDE];
    for (place, panel) in PANELS.iter().enumerate() {
        crate::run(panel.command().arg(&picture))?;
        let left = if let Panel::Example(_, left) = panel { *left } else { 0 };
        let panel = shrunk(&picture, left).map_err(|cause| format!("reading a picture ({cause})"))?;
        for (row, part) in strip.chunks_mut(width).zip(panel.chunks(SIDE)) {
            row[place * (SIDE + GAP)..][..SIDE].copy_from_slice(part);
        }
    }

    let whole = folder.path().join("strip.pam");
    let header = format!("P7\nWIDTH {width}\nHEIGHT {SIDE}\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n");
    fs::write(&whole, [header.as_bytes(), strip.as_flattened()].concat())
        .map_err(|cause| format!("writing the strip ({cause})"))?;
    let mut encoder = Command::new("cwebp");
    crate::run(encoder.args("-quiet -q 92 -m 6 -sharp_yuv -o".split(' ')).arg(workspace_root().join(FILE)).arg(whole))
}

impl Panel {
    /// It lacks only the path of the picture.
    fn command(&self) -> Command {
        match self {
            Self::Sample(options) => {
                let mut command = cargo::command(&["run", "-p", "smalti-cli", "--", "render", "assets/gearbox.glb"]);
                command.args(options.split(' ')).args(["--size", &(2 * SIDE).to_string(), "-o"]);
                command
            }
            Self::Example(name, _) => cargo::command(&["run", "-p", "smalti", "--example", name, "--"]),
        }
    }
}

/// A square of an opaque picture at half its size, with round corners.
fn shrunk(path: &Path, left: usize) -> Result<Vec<[u8; 4]>, Box<dyn Error>> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(path)?)).read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
    let info = reader.next_frame(&mut bytes)?;
    if info.height as usize != 2 * SIDE || (info.width as usize) < left + 2 * SIDE {
        return Err(format!("it is not {} pixels high, or is too narrow", 2 * SIDE).into());
    }
    let color = |x: usize, y: usize| {
        let at = y * info.line_size + (left + x) * info.color_type.samples();
        Vec3::from([0, 1, 2].map(|channel| f32::from(bytes[at + channel])))
    };
    let pixel = |x: usize, y: usize| {
        let sum: Vec3 = (0..4).map(|corner| color(2 * x + corner % 2, 2 * y + corner / 2)).sum();
        let half = SIDE as f32 / 2.0;
        let beyond = ((Vec2::new(x as f32, y as f32) + 0.5 - half).abs() - (half - CORNER_RADIUS)).max(Vec2::ZERO);
        let coverage = (CORNER_RADIUS + 0.5 - beyond.length()).clamp(0.0, 1.0);
        (sum / 4.0).extend(coverage * 255.0).round().as_u8vec4().to_array()
    };
    Ok((0..SIDE * SIDE).map(|at| pixel(at % SIDE, at / SIDE)).collect())
}
