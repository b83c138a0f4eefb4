//! Lays all outputs of a frame side by side in one 8-bit picture, without losing a bit.
//!
//! An output that is deeper than 8 bits gets a panel to look at, and then one panel for each 32 bits of its pixels, with
//! the four little-endian bytes as RGBA. Those look like noise.

use smalti::scene::{Frame, Settings};

use crate::golden::Bitmap;

type Panel = Vec<[u8; 4]>;

const MISS: [u8; 4] = [0, 0, 0, 255];

/// From the left: the picture, depth, normals and ids, as far as the settings ask for them.
pub fn side_by_side(frame: &Frame, settings: &Settings) -> Bitmap {
    let mut panels = Vec::new();
    if settings.outputs.color {
        panels.push(frame.to_rgba8().unwrap());
        if settings.hdr {
            let halves: Vec<[u32; 2]> = frame.color.as_ref().unwrap().to_vec().unwrap();
            panels.extend([0, 1].map(|word| bits(halves.iter().map(|pixel| pixel[word]))));
        }
    }
    if settings.outputs.depth {
        let depth = frame.to_depth().unwrap();
        panels.push(show_depth(&depth));
        panels.push(bits(depth.iter().map(|distance| distance.to_bits())));
    }
    if settings.outputs.normals {
        let normals = frame.to_normals().unwrap();
        panels.push(normals.iter().map(|&normal| show_normal(normal)).collect());
        panels.extend([0, 1, 2].map(|axis| bits(normals.iter().map(|normal| normal[axis].to_bits()))));
    }
    if settings.outputs.ids {
        let ids = frame.to_ids().unwrap();
        panels.push(ids.iter().map(|&id| show_id(id)).collect());
        panels.push(bits(ids.into_iter()));
    }

    let [width, height] = settings.size;
    let mut pixels = Vec::new();
    for row in 0..height {
        for panel in &panels {
            pixels.extend(&panel[(row * width) as usize..][..width as usize]);
        }
    }
    Bitmap { size: [width * panels.len() as u32, height], pixels }
}

fn bits(words: impl Iterator<Item = u32>) -> Panel {
    words.map(u32::to_le_bytes).collect()
}

/// The nearest pixel is white, and the farthest is dark grey.
fn show_depth(depth: &[f32]) -> Panel {
    let nearest = depth.iter().copied().filter(|&distance| distance > 0.0).fold(f32::INFINITY, f32::min);
    let farthest = depth.iter().copied().fold(0.0, f32::max);
    let show = |&distance: &f32| {
        let grey = (255.0 - 200.0 * (distance - nearest) / (farthest - nearest)) as u8;
        if distance > 0.0 { [grey, grey, grey, 255] } else { MISS }
    };
    depth.iter().map(show).collect()
}

fn show_normal(normal: [f32; 3]) -> [u8; 4] {
    let [red, green, blue] = normal.map(|part| (128.0 + 127.0 * part) as u8);
    if normal == [0.0; 3] { MISS } else { [red, green, blue, 255] }
}

/// A multiplicative hash gives neighbouring ids unlike colours, and leaves 0 black.
fn show_id(id: u32) -> [u8; 4] {
    let [_, red, green, blue] = id.wrapping_mul(0x9e37_79b1).to_le_bytes();
    [red, green, blue, 255]
}
