//! The numbers behind a picture: a pixel's values and history, and a draw's fragments.

use serde::Deserialize;
use serde_json::json;
use smalti_capture::Capture;
use smalti_capture::document::Image;
use smalti_capture::inspect::{Grid, Steps, Touch};

use super::{milliseconds, not_recorded};
use crate::server::{Refusal, Reply};

#[derive(Deserialize)]
pub(super) struct Pixel {
    pass: usize,
    at: [u32; 2],
}

#[derive(Deserialize)]
pub(super) struct Texel {
    pass: usize,
    after: bool,
    image: Image,
    at: [u32; 2],
}

#[derive(Deserialize)]
pub(super) struct Command {
    pass: usize,
    command: usize,
}

/// As text, since JSON has no infinity and no NaN. Each reads back as exactly the value that a shader sees.
fn text(value: f64) -> String {
    match value as f32 {
        _ if value.fract() == 0.0 && value.abs() < 1e10 => value.to_string(),
        float if (1e-5..1e10).contains(&float.abs()) => float.to_string(),
        float => format!("{float:e}"),
    }
}

fn texts(samples: &[[f64; 4]]) -> Vec<[String; 4]> {
    samples.iter().map(|channels| channels.map(text)).collect()
}

/// What happened to a pixel in its pass, and in every other that has one of the same attachments.
pub(super) fn history(capture: &Capture, &Pixel { pass, at }: &Pixel) -> Result<Reply, Refusal> {
    let own = capture.steps(pass).ok_or_else(not_recorded)?;
    let grid = Grid::pixel(own.target.size, at).ok_or_else(|| Refusal::bad("the pixel lies outside the pass"))?;
    let shares_an_image = |other: &Steps<'_>| {
        let is_ours = |image| own.target.attachments.iter().any(|attachment| attachment.image == image);
        other.target.attachments.iter().any(|attachment| is_ours(attachment.image))
    };
    let of_pass = |number| {
        let steps = capture.steps(number).filter(|steps| number == pass || shares_an_image(steps))?;
        let touches = steps.history(at)?.into_iter().map(|touch| {
            let values: Vec<_> = touch.values.iter().map(|samples| texts(samples)).collect();
            let Touch { command, covered, shaded, changed, imageblock, .. } = touch;
            let imageblock = imageblock.map(|words| words.into_iter().map(text).collect::<Vec<_>>());
            json!({
                "command": command, "covered": covered, "shaded": shaded, "changed": changed, "values": values,
                "imageblock": imageblock,
            })
        });
        Some(json!({"pass": number, "touches": touches.collect::<Vec<_>>()}))
    };
    let passes: Vec<_> = (0..capture.document().passes.len()).filter_map(of_pass).collect();
    let shaded = own.count([&own.target.shaded], grid)[0];
    let tile_time = own.tile_times(grid)[0];
    Reply::json(&json!({"passes": passes, "shaded": shaded, "tile_time_ms": milliseconds(tile_time)}))
}

pub(super) fn texel(capture: &Capture, &Texel { pass, after, image, at }: &Texel) -> Result<Reply, Refusal> {
    Reply::json(&json!({"samples": texts(&capture.texel(pass, after, image, at).ok_or_else(not_recorded)?)}))
}

pub(super) fn totals(capture: &Capture, &Command { pass, command }: &Command) -> Result<Reply, Refusal> {
    let steps = capture.steps(pass).ok_or_else(not_recorded)?;
    let command = steps.pass.commands.get(command).ok_or_else(not_recorded)?;
    let [covered, shaded] = [&command.covered, &command.shaded].map(|runs| steps.fragments(runs).total());
    // Partial renders may list a pixel twice.
    let mut runs: Vec<_> = steps.values(&command.changed).map(|run| run.pixels).collect();
    runs.sort_by_key(|pixels| pixels.start);
    let join = |(count, end): (u32, u32), run: std::ops::Range<u32>| {
        (count + run.end.saturating_sub(run.start.max(end)), end.max(run.end))
    };
    Reply::json(&json!({"covered": covered, "shaded": shaded, "changed": runs.into_iter().fold((0, 0), join).0}))
}
