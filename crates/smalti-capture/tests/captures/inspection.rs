//! What a capture says of the frame of `layers`.

use smalti_capture::Capture;
use smalti_capture::document::Bound;
use smalti_capture::inspect::{Grid, Look};

use crate::{attachment, layers, layers_capture, left_in};

/// From and to, depth and colour.
const OPAQUE: [(usize, usize, f32, [u8; 4]); 3] =
    [(8, 40, 0.5, [255, 0, 0, 255]), (24, 56, 0.25, [0, 255, 0, 255]), (28, 36, 0.75, [0, 0, 255, 255])];

/// Colour, depth and stencil of a pixel after so many draws.
fn expected(pixel: usize, draws: usize) -> [u32; 3] {
    let covers = |from, to| (from..to).contains(&(pixel % 64)) && (from..to).contains(&(pixel / 64));
    let mut color = [0, 0, 0, 255];
    let mut depth = 1.0;
    let mut stencil = 0;
    for &(from, to, own_depth, own_color) in OPAQUE.iter().take(draws) {
        if covers(from, to) && own_depth < depth {
            color = own_color;
            depth = own_depth;
            stencil += 1;
        }
    }
    if draws == 4 && covers(0, 32) {
        color = color.map(|channel| channel.max(51));
        stencil += 1;
    }
    [u32::from_le_bytes(color), depth.to_bits(), stencil]
}

/// The sample file is held to this too.
pub fn check_every_step(capture: &Capture) {
    for (draws, index) in (0..=4).flat_map(|draws| (0..3).map(move |index| (draws, index))) {
        let wanted: Vec<_> = (0..64 * 64).map(|pixel| expected(pixel, draws)[index]).collect();
        assert!(attachment(capture, 0, index, draws) == wanted, "attachment {index} after {draws} draws");
    }
    assert!(left_in(capture, 0, "picture") == attachment(capture, 0, 0, 4));
    let negative: Vec<_> = (0..64 * 64).map(|pixel| expected(pixel, 4)[0] ^ 0x00ff_ffff).collect();
    assert!(left_in(capture, 2, "copy") == negative);
    assert_eq!(left_in(capture, 1, "lit"), [1000 + 32 * 32 - 16 * 16, 2000 + 32 * 32, 3000]);
}

#[test]
fn every_attachment_is_known_after_every_draw() {
    check_every_step(&layers_capture());
}

#[test]
fn commands_keep_their_groups_labels_and_call_sites() {
    let capture = layers_capture();
    let document = capture.document();
    let path = |scope| {
        let scopes = std::iter::successors(Some(scope), |&scope: &usize| document.scopes[scope].parent);
        scopes.map(|scope| document.scopes[scope].label.as_str()).collect::<Vec<_>>()
    };
    let commands: Vec<_> = document.passes.iter().flat_map(|pass| &pass.commands).collect();
    assert_eq!(path(commands[0].scope), ["opaque", "layers", "frame"]);
    assert_eq!(path(commands[3].scope), [layers::GLASS, "layers", "frame"]);
    assert_eq!(path(commands[5].scope), ["read back", "frame"]);
    let names: Vec<_> = commands.iter().map(|command| command.name.as_str()).collect();
    assert_eq!(names, ["draw", "draw", "draw", "draw", "dispatch", "copy_texture_to_buffer"]);

    let lines: Vec<_> = include_str!("layers.rs").lines().collect();
    for (command, call) in [(0, "encoder.draw("), (4, "dispatch_threads("), (5, "copy_texture_to_buffer(")] {
        let stack = &document.stacks[commands[command].stack];
        let line: usize = stack.caller.split_once("layers.rs:").unwrap().1.split(':').next().unwrap().parse().unwrap();
        assert!(lines[line - 1].contains(call), "{}", stack.caller);
        assert!(stack.frames[0].0.contains("layers::record"), "{:?}", stack.frames);
    }
}

#[test]
fn state_and_bindings_are_those_of_each_draw() {
    let capture = layers_capture();
    let document = capture.document();
    let state = |draw: usize| &document.states[document.passes[0].commands[draw].states[0]];
    let row = |rows: &[(String, String)], name: &str| rows.iter().find(|row| row.0 == name).map(|row| row.1.clone());
    assert_eq!([0, 3].map(|draw| row(&state(draw).rows, "depth write").unwrap()), ["yes", "no"]);
    let blend = |draw| row(&document.pipelines[state(draw).pipeline].rows, "blend 0 colour");
    assert_eq!([blend(0), blend(3)], [None, Some("Add(SourceAlpha, OneMinusSourceAlpha)".into())]);
    let layer = &document.bindings[state(1).bindings[0].1][0];
    let Bound::Constant { bytes, .. } = &layer.value else { panic!("{layer:?}") };
    assert_eq!((layer.name.as_str(), bytemuck::pod_collect_to_vec::<u8, f32>(bytes)[8]), ("layer", 0.25));
}

#[test]
fn a_pixels_history_lists_hidden_draws_too() {
    let capture = layers_capture();
    let history = |at| {
        let touches = capture.steps(0).unwrap().history(at).unwrap().into_iter().skip(1);
        touches
            .map(|one| (one.command.unwrap(), one.covered, one.shaded, one.changed, one.values[1][0][0]))
            .collect::<Vec<_>>()
    };
    let all = vec![true; 3];
    let none = vec![false; 3];
    let glass = vec![true, false, true];
    assert_eq!(
        history([30, 29]),
        [(0, 1, 1, all.clone(), 0.5), (1, 1, 1, all.clone(), 0.25), (2, 1, 0, none, 0.25), (3, 1, 1, glass, 0.25)]
    );
    assert_eq!(history([50, 49]), [(1, 1, 1, all, 0.25)]);
    assert_eq!(history([60, 2]), []);
}

#[test]
fn overdraw_counts_all_fragments_and_shading_only_those_that_ran() {
    let capture = layers_capture();
    let steps = capture.steps(0).unwrap();
    let grid = Grid::within([64, 64], 64);
    let covered = steps.count(steps.pass.commands.iter().map(|command| &command.covered), grid);
    assert_eq!((covered.iter().sum::<f64>(), covered[29 * 64 + 30]), (f64::from(3 * 32 * 32 + 8 * 8), 4.0));
    let shaded = steps.count([&steps.target.shaded], grid);
    let counted = steps.pass.counters.iter().find(|(name, _)| name == "fragment_invocations").unwrap().1;
    assert_eq!((shaded.iter().sum::<f64>(), shaded[29 * 64 + 30]), (counted as f64, 2.0));
    assert_eq!(counted, 3 * 32 * 32 - 16 * 16);
    let footprint = steps.footprint(2, grid).unwrap();
    assert_eq!([1, 2].map(|mark| footprint.iter().filter(|&&own| own == mark).count()), [8 * 8, 0]);
}

#[test]
fn a_small_picture_takes_every_so_many_pixels() {
    let picture = layers_capture().steps(0).unwrap().attachment(0, 2, 22).unwrap().picture(Look::default());
    let wanted: Vec<_> =
        (0..22 * 22).map(|cell| expected(cell / 22 * 3 * 64 + cell % 22 * 3, 2)[0].to_le_bytes()).collect();
    assert_eq!((picture.size, picture.pixels), ([22, 22], wanted));
}

#[test]
fn the_profile_has_every_tile_stage_and_line() -> crate::Result {
    let capture = layers_capture();
    let passes = &capture.document().passes;
    let lines = &capture.document().shaders[0].lines;
    let mut tiles: Vec<_> = passes[0].spans.iter().filter(|span| span.work == "tile").map(|span| span.index).collect();
    tiles.sort();
    assert_eq!(tiles, [0, 1, 2, 3]);
    let has = |pass: usize, command, stage: &str| {
        passes[pass].costs.iter().any(|cost| cost.command == command && cost.stage == stage)
    };
    assert!(
        has(0, Some(0), "vertex") && has(0, Some(3), "fragment") && has(0, None, "store") && has(1, Some(0), "compute")
    );
    assert!(!has(0, Some(2), "fragment"), "a hidden draw shades nothing");
    // The kernel reads what the pass stores.
    assert!(passes[0].spans.iter().all(|drawn| passes[1].spans.iter().all(|inverted| drawn.end <= inverted.start)));

    let texts: Vec<_> = lines.iter().map(|&(line, _)| layers::SOURCE.lines().nth(line as usize - 1).unwrap()).collect();
    assert!(
        ["textureLoad", "atomicAdd", "let pixel"].iter().all(|word| texts.iter().any(|text| text.contains(word))),
        "{texts:?}"
    );
    assert!(!texts.iter().any(|text| text.starts_with("//") || text.is_empty()));

    let trace: serde_json::Value = serde_json::from_str(&capture.chrome_trace())?;
    let events = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == "X");
    assert_eq!(
        events.filter(|event| event["name"] == "render pass `layers`: tile" && event["dur"].is_number()).count(),
        4
    );
    Ok(())
}
