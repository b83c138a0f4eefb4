//! Compares a picture with its golden: a PNG file in the repository that it must equal in every bit.
//!
//! With `SMALTI_UPDATE_GOLDENS=1` in the environment, a golden that is missing or differs is written instead.

use std::collections::HashSet;
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

const UPDATE_VARIABLE: &str = "SMALTI_UPDATE_GOLDENS";

/// RGBA pixels, in rows from the top.
#[derive(Clone, PartialEq)]
pub struct Bitmap {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Bitmap {
    pub fn load(path: &Path) -> Result<Self, Box<dyn std::error::Error>> {
        let mut reader = png::Decoder::new(Cursor::new(fs::read(path)?)).read_info()?;
        if reader.output_color_type() != (png::ColorType::Rgba, png::BitDepth::Eight) {
            return Err("it is not 8-bit RGBA".into());
        }
        let (width, height) = reader.info().size();
        let mut pixels = vec![[0; 4]; width as usize * height as usize];
        reader.next_frame(pixels.as_flattened_mut())?;
        Ok(Self { size: [width, height], pixels })
    }

    pub fn save(&self, path: &Path) {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
        fs::write(path, bytes).unwrap_or_else(|cause| panic!("cannot write {}: {cause}", path.display()));
    }

    fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let [width, height] = self.size;
        (x < width && y < height).then(|| self.pixels[(y * width + x) as usize])
    }
}

/// Panics unless `actual` equals the file `golden`. `name` starts the names of the files that a failure writes.
#[track_caller]
pub fn assert_golden(name: &str, golden: &Path, actual: &Bitmap) {
    assert!(HashSet::<_>::from_iter(&actual.pixels).len() > 3, "{name}: the picture is blank");
    let expected = Bitmap::load(golden);
    if std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| value == "1") {
        if !expected.is_ok_and(|expected| expected == *actual) {
            actual.save(golden);
        }
        return;
    }
    let outcome = match expected {
        Ok(expected) => compare(name, &expected, actual),
        Err(cause) => Err(format!("{name}: cannot read the golden: {cause}")),
    };
    if let Err(message) = outcome {
        panic!("{message}\nIf the new picture is right, {UPDATE_VARIABLE}=1 writes it to {}", golden.display());
    }
}

/// If the two differ, writes both and their difference under the target folder. The error names those files.
pub fn compare(name: &str, expected: &Bitmap, actual: &Bitmap) -> Result<(), String> {
    if expected == actual {
        return Ok(());
    }
    let difference = difference(expected, actual);
    let count = difference.pixels.iter().filter(|&&pixel| pixel == DIFFERENT).count();
    let mut message = format!("{name}: {count} of {} pixels differ", difference.pixels.len());
    if expected.size != actual.size {
        message += &format!("; the size is {:?}, not {:?}", actual.size, expected.size);
    }
    let folder = failure_folder();
    for (role, bitmap) in [("expected", expected), ("actual", actual), ("difference", &difference)] {
        let path = folder.join(format!("{name}-{role}.png"));
        bitmap.save(&path);
        message += &format!("\n{role:>12}: {}", path.display());
    }
    Err(message)
}

/// The colour of a pixel that differs.
pub const DIFFERENT: [u8; 4] = [255, 0, 0, 255];

/// The pixels that differ, in red on a faded copy of the expected picture.
fn difference(expected: &Bitmap, actual: &Bitmap) -> Bitmap {
    let [width, height] = [0, 1].map(|axis| expected.size[axis].max(actual.size[axis]));
    let mark = |x, y| match expected.pixel(x, y) {
        Some(pixel) if Some(pixel) == actual.pixel(x, y) => {
            let grey = 192 + pixel[1] / 4;
            [grey, grey, grey, 255]
        }
        _ => DIFFERENT,
    };
    Bitmap { size: [width, height], pixels: (0..width * height).map(|at| mark(at % width, at / width)).collect() }
}

/// `target/PROFILE/goldens`. Cargo tells examples of no such folder, so it is found from the test's executable, which
/// lies in `target/PROFILE/deps` or `target/PROFILE/examples`.
pub fn failure_folder() -> PathBuf {
    let executable = std::env::current_exe().unwrap();
    let folder = executable.ancestors().nth(2).unwrap().join("goldens");
    fs::create_dir_all(&folder).unwrap();
    folder
}
