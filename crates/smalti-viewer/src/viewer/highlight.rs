//! Marks the chosen part in a picture.

const COLOR: [u8; 4] = [47, 120, 255, 255];
/// Inside the blue line, so that a blue part shows too.
const LINING: [u8; 4] = [255; 4];
/// The share of that colour inside the outline, in sixteenths.
const TINT: u16 = 8;

/// Tints the pixels whose id is chosen, and draws a line along each side of their border.
pub fn highlight(pixels: &mut [[u8; 4]], ids: &[u32], width: usize, is_chosen: impl Fn(u32) -> bool) {
    let chosen: Vec<bool> = ids.iter().map(|&id| is_chosen(id)).collect();
    for (pixel, _) in pixels.iter_mut().zip(&chosen).filter(|(_, is_chosen)| **is_chosen) {
        *pixel =
            std::array::from_fn(|at| ((u16::from(pixel[at]) * (16 - TINT) + u16::from(COLOR[at]) * TINT) / 16) as u8);
    }
    for step in [1, width] {
        for (at, _) in chosen.iter().zip(&chosen[step..]).enumerate().filter(|(_, (here, next))| here != next) {
            if step == width || (at + 1) % width != 0 {
                (pixels[at], pixels[at + step]) = if chosen[at] { (LINING, COLOR) } else { (COLOR, LINING) };
            }
        }
    }
}
