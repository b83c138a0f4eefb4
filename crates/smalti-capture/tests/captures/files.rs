//! The file format.

use std::io::{Cursor, Read, Write};

use serde_json::{Value, json};
use smalti_capture::inspect::{Grid, Look};
use smalti_capture::{Capture, Error};

use crate::samples::LAYERS as SAMPLE;
use crate::{Result, layers_capture};

/// The same archive with one part changed, and a right checksum.
pub fn rewritten(file: &[u8], part: &str, mut change: impl FnMut(&mut Vec<u8>)) -> Vec<u8> {
    let mut from = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let mut to = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..from.len() {
        let mut entry = from.by_index(index).unwrap();
        let mut bytes = Vec::new();
        let name = entry.name().unwrap().into_owned();
        if name == part {
            entry.read_to_end(&mut bytes).unwrap();
            change(&mut bytes);
            to.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            to.write_all(&bytes).unwrap();
        } else {
            to.raw_copy_file(entry).unwrap();
        }
    }
    to.finish().unwrap().into_inner()
}

pub fn with_document(file: &[u8], mut change: impl FnMut(&mut Value)) -> Vec<u8> {
    rewritten(file, "capture.json", |bytes| {
        let mut document = serde_json::from_slice(bytes).unwrap();
        change(&mut document);
        *bytes = serde_json::to_vec(&document).unwrap();
    })
}

fn refusal(bytes: &[u8]) -> String {
    Capture::from_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn other_files_and_later_formats_are_told_from_damage() {
    assert_eq!([refusal(b""), refusal(b"solid cube\n")], ["this is not a Smalti capture"; 2]);
    let later = rewritten(SAMPLE, "version", |bytes| *bytes = b"smalti capture 2\n".into());
    assert_eq!(refusal(&later), "this capture has format 2, and this release reads up to 1; use a later Smalti");
    for length in (40..SAMPLE.len()).step_by(97) {
        assert_eq!(refusal(&SAMPLE[..length]), "the capture is damaged: its end is missing or unreadable");
    }
    let misnamed = with_document(SAMPLE, |document| document["passes"][0]["commands"][2]["states"] = json!([99]));
    assert_eq!(refusal(&misnamed), "the capture is damaged: pass 0: command 2: it names state 99, of 5");
}

#[test]
fn a_flipped_bit_is_refused_or_changes_nothing() -> Result {
    let whole = Capture::from_bytes(SAMPLE)?.to_bytes();
    let mut random = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    for _ in 0..300 {
        let mut bytes = SAMPLE.to_vec();
        bytes[random.usize(..SAMPLE.len())] ^= 1 << random.u8(..8);
        match Capture::from_bytes(&bytes) {
            Ok(capture) => assert!(capture.to_bytes() == whole),
            Err(error) => refused += usize::from(matches!(error, Error::Unreadable { .. })),
        }
    }
    assert!(refused > 200, "{refused}");
    Ok(())
}

pub fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match value {
        Value::Number(_) => found.push(value),
        Value::Array(items) => items.iter_mut().for_each(|item| numbers(item, found)),
        // The bytes of constants and the spans of the timeline would outnumber all else.
        Value::Object(fields) => fields
            .iter_mut()
            .filter(|(key, own)| !(own.is_array() && ["bytes", "spans"].contains(&key.as_str())))
            .for_each(|(_, own)| numbers(own, found)),
        _ => {}
    }
}

pub fn look_at_everything(capture: &Capture) {
    capture.chrome_trace();
    for steps in (0..capture.document().passes.len()).filter_map(|pass| capture.steps(pass)) {
        let grid = Grid::within(steps.target.size, 16);
        let commands = steps.pass.commands.len();
        for (index, attachment) in steps.target.attachments.iter().enumerate() {
            steps.attachment(index, commands, 16).unwrap().picture(Look::default());
            capture.image(1, true, attachment.image, 16).map(|texels| texels.picture(Look::default()));
        }
        (0..commands).for_each(|command| drop(steps.footprint(command, grid)));
        drop((steps.history([30, 29]), steps.tile_times(grid), steps.count([&steps.target.shaded], grid)));
    }
}

#[test]
fn a_document_with_any_number_changed_is_refused_or_safe_to_inspect() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut accepted = 0;
    for _ in 0..600 {
        let bytes = with_document(SAMPLE, |document| {
            let mut found = Vec::new();
            numbers(document, &mut found);
            let number = found.swap_remove(random.usize(..found.len()));
            let old = number.as_u64().unwrap();
            *number = json!(random.choice([0, old + 1, old.saturating_sub(1), 2 * old, u32::MAX.into(), u64::MAX]));
        });
        if let Ok(capture) = Capture::from_bytes(&bytes) {
            look_at_everything(&capture);
            accepted += 1;
        }
    }
    assert!((100..500).contains(&accepted), "{accepted}");
}

#[test]
fn a_file_appears_whole_and_errors_name_it() -> Result {
    let folder = tempfile::tempdir()?;
    let capture = layers_capture();
    let path = folder.path().join("frame.smalticap");
    capture.save(&path)?;
    assert!(Capture::open(&path)?.document() == capture.document());
    assert!(capture.save(folder.path().join("missing/frame")).unwrap_err().to_string().contains("missing/frame: "));
    assert!(Capture::open(folder.path()).unwrap_err().to_string().ends_with(": it is not a regular file"));
    assert_eq!(std::fs::read_dir(folder.path())?.count(), 1);
    Ok(())
}
