//! Records frames, and checks what their captures say against what the frames must have done.

extern crate smalti_core as smalti;

mod advice;
mod files;
mod imageblocks;
mod inspection;
mod layers;
mod models;
mod programs;
mod replay;
mod samples;
mod sparse;

use smalti::{Device, DeviceDescriptor};
use smalti_capture::Capture;

type Result<T = (), E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

fn device(threads: usize) -> Device {
    Device::new(&DeviceDescriptor::default().threads(threads)).unwrap()
}

/// As another program would find it.
fn reopened(capture: &Capture) -> Capture {
    Capture::from_bytes(&capture.to_bytes()).unwrap()
}

fn layers_capture() -> Capture {
    reopened(&layers::record(&device(2)).unwrap().capture().unwrap())
}

/// The words of an attachment after so many commands.
fn attachment(capture: &Capture, pass: usize, attachment: usize, commands: usize) -> Vec<u32> {
    capture.steps(pass).unwrap().attachment(attachment, commands, u32::MAX).unwrap().words
}

/// What a pass left in the resource with this label.
fn left_in(capture: &Capture, pass: usize, label: &str) -> Vec<u32> {
    let (number, resource) =
        capture.document().resources.iter().enumerate().find(|(_, one)| one.label == label).unwrap();
    bytemuck::pod_collect_to_vec(&capture.bytes(pass, true, number, 0..resource.bytes).unwrap())
}

/// The value, after a change.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
