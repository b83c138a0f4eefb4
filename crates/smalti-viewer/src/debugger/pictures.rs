//! Attachments, textures and heat maps as pictures, with the outline of a draw.

use serde::Deserialize;
use serde_json::json;
use smalti_capture::Capture;
use smalti_capture::document::Image;
use smalti_capture::inspect::{Grid, Look, Picture};

use super::{milliseconds, not_recorded};
use crate::png;
use crate::server::{Refusal, Reply};

/// Larger images are shown by every so many pixels.
const MAX_SIDE: u32 = 4096;

const OUTLINE: [u8; 4] = [40, 255, 110, 255];
const INSIDE: [u8; 4] = [40, 255, 110, 40];
const REJECTED: [u8; 4] = [255, 70, 70, 150];

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Source {
    Attachment { index: usize },
    Texture { image: Image, after: bool },
    Imageblock,
    Overdraw,
    Shaded,
    TileTime,
}

#[derive(Deserialize)]
pub(super) struct Request {
    pass: usize,
    /// How many of the pass's commands have run.
    commands: usize,
    source: Source,
    #[serde(default)]
    look: Look,
    /// The most pixels each way.
    side: Option<u32>,
    /// The command to outline.
    highlight: Option<usize>,
}

/// The picture's range, the picture, and the outline if one is asked for.
pub(super) fn picture(capture: &Capture, request: &Request) -> Result<Reply, Refusal> {
    let side = request.side.unwrap_or(MAX_SIDE).min(MAX_SIDE);
    let Picture { size, pixels, range } = draw(capture, request, side).ok_or_else(not_recorded)?;
    let mut parts = vec![png(size, &pixels)?];
    if let Some((steps, command)) = capture.steps(request.pass).zip(request.highlight) {
        let grid = Grid::within(steps.target.size, side);
        parts.push(png(grid.size, &outline(grid.size, &steps.footprint(command, grid).ok_or_else(not_recorded)?))?);
    }
    let is_time = matches!(request.source, Source::TileTime);
    let range = range.map(|ends| ends.map(|end| if is_time { milliseconds(end) } else { end }));
    Reply::packet(&json!({ "range": range }), &parts)
}

fn draw(capture: &Capture, &Request { pass, commands, ref source, look, .. }: &Request, side: u32) -> Option<Picture> {
    let steps = capture.steps(pass).map(|steps| (steps, Grid::within(steps.target.size, side)));
    Some(match (source, steps) {
        (&Source::Texture { image, after }, _) => capture.image(pass, after, image, side)?.picture(look),
        (&Source::Attachment { index }, Some((steps, _))) => steps.attachment(index, commands, side)?.picture(look),
        (Source::Imageblock, Some((steps, _))) => {
            steps.imageblock(look.word.checked_rem(steps.target.imageblock.len())?, commands, side)?.picture(look)
        }
        (Source::Overdraw, Some((steps, grid))) => {
            let lists = steps.pass.commands.get(..commands)?.iter().map(|command| &command.covered);
            Picture::heat(grid, &steps.count(lists, grid))
        }
        (Source::Shaded, Some((steps, grid))) => Picture::heat(grid, &steps.count([&steps.target.shaded], grid)),
        (Source::TileTime, Some((steps, grid))) => Picture::heat(grid, &steps.tile_times(grid)),
        (_, None) => return None,
    })
}

/// Green where the draw shows, and hatched in red where all its fragments were rejected.
fn outline([width, height]: [u32; 2], marks: &[u8]) -> Vec<[u8; 4]> {
    let shows = |x: u32, y: u32| x < width && y < height && marks[(y * width + x) as usize] == 2;
    // As thick on the screen, once a large picture has been shrunk to fit.
    let reach = width.max(height).div_ceil(700);
    let color = |(pixel, mark): (u32, &u8)| match (mark, pixel % width, pixel / width) {
        (2, x, y) => {
            let around = [(x.wrapping_sub(reach), y), (x + reach, y), (x, y.wrapping_sub(reach)), (x, y + reach)];
            if around.into_iter().all(|(x, y)| shows(x, y)) { INSIDE } else { OUTLINE }
        }
        (1, x, y) if (x + y) / reach % 6 < 2 => REJECTED,
        _ => [0; 4],
    };
    (0..).zip(marks).map(color).collect()
}
