//! `smalti render`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use smalti_meshlet::Builder;
use smalti_scene::Frame;

use crate::Usage;
use crate::options::{Drawing, Loading};
use crate::output::Writer;
use crate::stage::{Stage, Subject};
use crate::terminal::{self, Progress, milliseconds, row};
use crate::views::Given;

pub const EXAMPLES: &str = "Examples:
  smalti render part.stl
  smalti render *.glb --view front --view top -o 'pictures/{name}-{view}.png'
  smalti render part.stl --turntable 60 --size 512 --background white -o spin.gif
  smalti render scan.ply --depth depth.npy --metadata cameras.json";

/// From this many views on, the slower meshlet builder is used.
const MANY_VIEWS: usize = 16;

#[derive(clap::Args)]
pub struct Arguments {
    /// STL, OBJ, PLY, OFF, 3MF, CSF or glTF files, gzipped or not; - is standard input. Each is drawn on its own.
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,
    #[command(flatten)]
    drawing: Drawing,
}

pub fn run(Arguments { models, drawing }: Arguments, given: Given) -> Result<ExitCode> {
    if models.iter().filter(|&path| path == "-").count() > 1 {
        return Err(Usage::error("standard input can be read only once"));
    }
    let stage = Stage::new(drawing, given, true)?;
    let labels = stage.views.labels();
    stage.plan.check(&models, &labels, &stage.companions)?;
    let builder = if labels.len() >= MANY_VIEWS { Builder::Best } else { Builder::Fast };

    let progress = Progress::start(models.len() * labels.len());
    let mut status = ExitCode::SUCCESS;
    for (index, path) in models.iter().enumerate() {
        let finished = index * labels.len();
        progress.show(finished, format_args!("loading {}", Loading::describe(path)));
        let drawn = stage.load(path).and_then(|model| stage.prepare(path, model, builder)).and_then(|mut subject| {
            draw_all(&stage, path, &mut subject, |shot, name| progress.show(finished + shot, name))?;
            if index + 1 == models.len() {
                // The system takes memory back faster than it can be freed.
                std::mem::forget(subject);
            }
            Ok(())
        });
        if let Err(error) = drawn {
            terminal::error(&error);
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}

fn draw_all(stage: &Stage, path: &Path, subject: &mut Subject, show: impl Fn(usize, String)) -> Result<()> {
    let mut writer = Writer::new(stage, path, 0..subject.shots.len());
    for shot in 0..subject.shots.len() {
        show(shot, format!("drawing {}", subject.name));
        let start = Instant::now();
        let frame = stage.draw(subject, shot)?;
        let draw_time = start.elapsed();
        writer.write(subject, shot, &frame)?;
        if stage.settings.statistics {
            let table = statistics(subject, shot, &frame, draw_time);
            if stage.plan.uses_standard_output() { terminal::note(&table) } else { terminal::print(table)? }
        }
    }
    Ok(())
}

fn statistics(subject: &Subject, shot: usize, frame: &Frame, draw_time: Duration) -> String {
    let mut rows = vec![row("model", &subject.name), row("view", &subject.shots[shot].label)];
    let times = [("load", subject.load_time), ("prepare", subject.prepare_time), ("draw", draw_time)];
    rows.extend(times.map(|(name, time)| row(name, format_args!("{:.1} ms", milliseconds(time)))));
    rows.extend(frame.counters.iter().map(|(name, count)| row(name, count)));
    terminal::table(&rows) + "\n"
}
