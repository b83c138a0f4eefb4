//! Turns what a command wrote into a small WebP file that a reader can make out.

use std::error::Error;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use crate::Outcome;

type Pixel = [u8; 4];

/// A picture that is narrower than this is there to show its pixels, and is enlarged.
const MIN_WIDTH: usize = 100;
const ENLARGEMENT: usize = 4;

/// `source` is a PNG file, or a GIF animation.
pub fn to_webp(source: &Path, target: &Path) -> Outcome {
    if source.extension().is_some_and(|extension| extension == "gif") {
        let mut encoder = Command::new("gif2webp");
        return crate::run(encoder.args("-quiet -lossy -q 60 -m 6".split(' ')).arg(source).arg("-o").arg(target));
    }
    let (width, pixels) = read(source).map_err(|cause| format!("reading {} ({cause})", source.display()))?;
    let (scale, options) =
        if width < MIN_WIDTH { (ENLARGEMENT, "-lossless") } else { (1, "-q 80 -alpha_q 80 -sharp_yuv") };
    let height = pixels.len() / width * scale;
    let mut pam =
        format!("P7\nWIDTH {}\nHEIGHT {height}\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n", width * scale)
            .into_bytes();
    for y in 0..height {
        pam.extend((0..width * scale).flat_map(|x| pixels[y / scale * width + x / scale]));
    }
    let plain = source.with_extension("pam");
    fs::write(&plain, pam).map_err(|cause| format!("writing {} ({cause})", plain.display()))?;
    crate::run(
        Command::new("cwebp").args(["-quiet", "-m", "6"]).args(options.split(' ')).arg(plain).arg("-o").arg(target),
    )
}

/// The width and the RGBA pixels of a PNG file.
fn read(path: &Path) -> Result<(usize, Vec<Pixel>), Box<dyn Error>> {
    use png::BitDepth::{Eight, Sixteen};
    use png::ColorType::{Grayscale, Rgb, Rgba};

    let mut reader = png::Decoder::new(BufReader::new(File::open(path)?)).read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
    let info = reader.next_frame(&mut bytes)?;
    let pixels = match (info.color_type, info.bit_depth) {
        (Rgba, Eight) => bytes.as_chunks().0.to_vec(),
        (Rgb, Eight) => bytes.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect(),
        (Rgb, Sixteen) => {
            bytes.as_chunks().0.iter().map(|&[red, _, green, _, blue, _]| [red, green, blue, 255]).collect()
        }
        (Grayscale, Sixteen) => stretch_contrast(bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect()),
        (color, depth) => return Err(format!("smalti writes no {color:?} of {} bits", depth as u8).into()),
    };
    Ok((info.width as usize, pixels))
}

/// A depth or id map in greys, from dark for its lowest value to white for its highest. A miss stays black.
fn stretch_contrast(values: Vec<u16>) -> Vec<[u8; 4]> {
    let lowest = values.iter().copied().filter(|&value| value > 0).min().unwrap_or_default();
    let range = values.iter().copied().max().unwrap_or_default() - lowest;
    let grey = |value: u16| match value {
        0 => 0,
        _ => (55 + 200 * u32::from(value - lowest) / u32::from(range.max(1))) as u8,
    };
    values.into_iter().map(grey).map(|grey| [grey, grey, grey, 255]).collect()
}
