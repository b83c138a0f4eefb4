//! Reads NumPy's array files, as far as they can hold a picture or a data map.

use anyhow::{Context, Result, bail, ensure};

pub use crate::encode::npy::MAGIC;

/// Numbers in the shape `(H, W)`, or `(H, W, C)` with up to four channels.
pub struct Array {
    /// The width and height.
    pub size: [u32; 2],
    /// The numbers for each pixel.
    pub channels: usize,
    bytes: Vec<u8>,
    start: usize,
    element: Element,
    /// The first index runs fastest.
    is_fortran: bool,
}

#[derive(Clone, Copy)]
struct Element {
    bytes: usize,
    is_big_endian: bool,
    value: fn(u64) -> f64,
}

impl Array {
    /// From the bytes of a file.
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let (header, start) = header(&bytes).context("its header is damaged, or of an unknown version")?;
        let entry = |key: &str| entry(header, key).with_context(|| format!("its header has no {key}"));
        let element = Element::new(entry("descr")?.split(['\'', '"']).nth(1).unwrap_or_default())?;
        let is_fortran = entry("fortran_order")?.starts_with("True");
        let shape = entry("shape")?.trim_start_matches('(').split(')').next().unwrap_or_default();
        let sides = shape.split(',').map(str::trim).filter(|side| !side.is_empty()).map(str::parse);
        let (height, width, channels) = match sides.collect::<Result<Vec<u32>, _>>().unwrap_or_default()[..] {
            [height @ (1..), width @ (1..)] => (height, width, 1),
            [height @ (1..), width @ (1..), channels @ 1..=4] => (height, width, channels as usize),
            _ => bail!("its shape is ({shape}), not (H, W) or (H, W, 1 to 4)"),
        };
        let wanted = u128::from(height) * u128::from(width) * (channels * element.bytes) as u128;
        let found = bytes.len() - start;
        ensure!(wanted == found as u128, "its shape needs {wanted} bytes of values, but it has {found}");
        Ok(Self { size: [width, height], channels, bytes, start, element, is_fortran })
    }

    /// The pixels of a row. Channels that it lacks are zero.
    pub fn row(&self, y: u32) -> Vec<[f64; 4]> {
        let [width, height] = self.size.map(|side| side as usize);
        let y = y as usize;
        let value = |x: usize, channel: usize| {
            let index = if self.is_fortran {
                (channel * width + x) * height + y
            } else {
                (y * width + x) * self.channels + channel
            };
            self.element.read(&self.bytes[self.start + index * self.element.bytes..])
        };
        let pixel = |x| std::array::from_fn(|channel| if channel < self.channels { value(x, channel) } else { 0.0 });
        (0..width).map(pixel).collect()
    }
}

impl Element {
    /// From a type such as `<f4`.
    fn new(name: &str) -> Result<Self> {
        let (bytes, value): (_, fn(u64) -> f64) = match name.strip_prefix(['<', '>', '|']).unwrap_or_default() {
            "b1" | "u1" => (1, |bits| bits as f64),
            "u2" => (2, |bits| bits as f64),
            "u4" => (4, |bits| bits as f64),
            "u8" => (8, |bits| bits as f64),
            "i1" => (1, |bits| (bits as i8).into()),
            "i2" => (2, |bits| (bits as i16).into()),
            "i4" => (4, |bits| (bits as i32).into()),
            "i8" => (8, |bits| bits as i64 as f64),
            "f2" => (2, |bits| exr::prelude::f16::from_bits(bits as u16).into()),
            "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
            "f8" => (8, f64::from_bits),
            _ => bail!("it holds no plain real numbers"),
        };
        Ok(Self { bytes, is_big_endian: name.starts_with('>'), value })
    }

    fn read(self, bytes: &[u8]) -> f64 {
        let bytes = bytes[..self.bytes].iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        (self.value)(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }
}

/// The text of a Python dictionary, and where the values start.
fn header(bytes: &[u8]) -> Option<(&str, usize)> {
    let (length, rest) = match *bytes.strip_prefix(MAGIC)? {
        [1, 0, a, b, ref rest @ ..] => (u16::from_le_bytes([a, b]).into(), rest),
        [2 | 3, 0, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return None,
    };
    Some((str::from_utf8(rest.get(..length)?).ok()?, bytes.len() - rest.len() + length))
}

/// All that follows a key.
fn entry<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}
