//! Captures as format 1 was first written, which every later release must open. Never write them again.

use serde_json::{Value, json};
use smalti_capture::document::Recipe;
use smalti_capture::{Capture, Error};

use crate::files::{look_at_everything, numbers, rewritten, with_document};
use crate::{Result, attachment, device, inspection, layers};

/// The frame of `layers`.
pub const LAYERS: &[u8] = include_bytes!("layers-v1.smalticap");
/// Every kind of command that WGSL can take part in.
const BUSY: &[u8] = include_bytes!("busy-v1.smalticap");
/// The model renderer's frame of a red square before a blue background.
const MODEL: &[u8] = include_bytes!("model-v1.smalticap");
/// The frame of `sparse`, which maps and unmaps tiles.
const SPARSE: &[u8] = include_bytes!("sparse-v1.smalticap");

fn written_by(release: &str, file: &[u8], mut change: impl FnMut(&mut Value)) -> Result<Capture, Error> {
    Capture::from_bytes(&with_document(file, |document| {
        document["release"] = json!(release);
        change(document);
    }))
}

fn with_recipe(file: &[u8], mut change: impl FnMut(&mut Value)) -> Result<Capture> {
    let Recipe::Commands { blob } = Capture::from_bytes(file)?.document().recipe else { panic!("it has no commands") };
    Ok(Capture::from_bytes(&rewritten(file, &format!("blobs/{blob}"), |bytes| {
        let mut recipe = rmp_serde::from_slice(bytes).unwrap();
        change(&mut recipe);
        *bytes = rmp_serde::to_vec_named(&recipe).unwrap();
    }))?)
}

#[test]
fn frames_in_wgsl_of_an_earlier_release_are_inspected_replayed_and_edited() -> Result {
    let device = device(1);
    let [first, busy] = [LAYERS, BUSY].map(|file| written_by("0.0.1", file, |_| {}).unwrap());
    inspection::check_every_step(&first);
    look_at_everything(&busy);
    first.replay(&device)?;
    busy.replay(&device)?;
    written_by("0.0.1", SPARSE, |_| {})?.replay(&device)?;
    let edited = first.with_sources(&device, &[layers::SOURCE.replace("layer.color;", "layer.color.bgra;")])?;
    assert_eq!(attachment(&edited, 0, 0, 1)[20 * 64 + 35].to_le_bytes(), [0, 0, 255, 255]);
    Ok(())
}

#[test]
fn a_models_frame_is_inspected_by_any_release_and_replayed_only_by_its_own() -> Result {
    let device = device(1);
    let capture = Capture::from_bytes(MODEL)?;
    look_at_everything(&capture);
    let (last, pass) = capture.document().passes.iter().enumerate().next_back().unwrap();
    let picture = attachment(&capture, last, 0, pass.commands.len());
    assert_eq!([picture[0], picture[8 * 16 + 8]].map(u32::to_le_bytes), [[0, 0, 255, 255], [255, 0, 0, 255]]);

    // A build with the sample's release number takes the recipe for its own, so it must be able to read it.
    let outcome = capture.replay(&device);
    assert!(matches!(outcome, Ok(()) | Err(Error::Differs { .. } | Error::NotReplayable { .. })), "{outcome:?}");
    let error = written_by("0.0.1", MODEL, |_| {})?.replay(&device).unwrap_err();
    assert!(error.to_string().contains("Smalti 0.0.1 wrote it"), "{error}");
    Ok(())
}

#[test]
fn a_later_releases_capture_is_inspected_as_far_as_it_is_understood() -> Result {
    let capture = written_by("999.0.0", LAYERS, |document| document["novelty"] = json!(1))?;
    inspection::check_every_step(&capture);
    assert!(capture.replay_obstacle().unwrap().starts_with("Smalti 999.0.0 wrote it"));
    let new_kind = |document: &mut Value| document["passes"][1]["kind"] = json!("novel");
    let error = written_by("999.0.0", LAYERS, new_kind).unwrap_err().to_string();
    assert!(error.contains("novel") && error.ends_with("use a later Smalti"), "{error}");
    assert!(written_by("0.0.1", LAYERS, new_kind).unwrap_err().to_string().starts_with("the capture is damaged"));
    Ok(())
}

#[test]
fn a_recipe_with_any_number_changed_replays_or_fails_without_a_panic() -> Result {
    let device = device(1);
    let mut random = fastrand::Rng::with_seed(5);
    let mut failed = 0;
    with_recipe(BUSY, |_| {})?.replay(&device)?;
    for _ in 0..100 {
        let capture = with_recipe(BUSY, |recipe| {
            let mut found = Vec::new();
            numbers(recipe, &mut found);
            *found.swap_remove(random.usize(..found.len())) = json!(random.choice([0, 1, 3, 99]));
        })?;
        if let Err(error) = capture.replay(&device) {
            let is_panic = matches!(error, Error::Pipeline(smalti::Error::Shader { .. }));
            assert!(!is_panic && !error.to_string().contains("makes no sense"), "{error}");
            failed += 1;
        }
    }
    assert!(failed > 25, "{failed}");
    Ok(())
}
