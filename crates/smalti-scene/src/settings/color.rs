//! Colours as people write them, and sRGB as a table.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use smalti_formats::{Precision, decode_srgb};

use crate::Error;

/// 8-bit sRGB with straight alpha. As text it is `#rrggbb`, `#rrggbbaa`, `#rgb`, `transparent`, `white` or `black`;
/// the `#`, which starts a comment in a shell, may be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Color(pub [u8; 4]);

impl Color {
    /// Nothing at all.
    pub const TRANSPARENT: Self = Self([0; 4]);

    /// Linear RGB with straight alpha.
    pub fn linear(self) -> [f32; 4] {
        let [r, g, b, a] = self.0.map(|channel| f32::from(channel) / 255.0);
        [linear_from_srgb(r), linear_from_srgb(g), linear_from_srgb(b), a]
    }

    /// Linear RGB times alpha, and alpha.
    #[doc(hidden)]
    pub fn premultiplied(self) -> [f32; 4] {
        let [r, g, b, a] = self.linear();
        [r * a, g * a, b * a, a]
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let digits = match text.to_ascii_lowercase().as_str() {
            "transparent" => "00000000",
            "white" => "fff",
            "black" => "000",
            _ => text.strip_prefix('#').unwrap_or(text),
        };
        let digits: Option<Vec<u8>> = digits.chars().map(|digit| digit.to_digit(16).map(|value| value as u8)).collect();
        let mut rgba = [255; 4];
        match digits.as_deref() {
            Some(digits @ [_, _, _]) => rgba.iter_mut().zip(digits).for_each(|(to, digit)| *to = 17 * digit),
            Some(digits) if matches!(digits.len(), 6 | 8) => {
                rgba.iter_mut().zip(digits.chunks(2)).for_each(|(to, pair)| *to = 16 * pair[0] + pair[1]);
            }
            _ => {
                let allowed = "#rrggbb, #rrggbbaa, transparent, white or black";
                return Err(Error::setting("color", format_args!("a colour is {allowed}, not {text:?}")));
            }
        }
        Ok(Self(rgba))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match u32::from_be_bytes(self.0) {
            0 => f.write_str("transparent"),
            rgba if self.0[3] == 255 => write!(f, "#{:06x}", rgba >> 8),
            rgba => write!(f, "#{rgba:08x}"),
        }
    }
}

impl TryFrom<String> for Color {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Color> for String {
    fn from(color: Color) -> Self {
        color.to_string()
    }
}

fn linear_from_srgb(value: f32) -> f32 {
    decode_srgb(value, Precision::Single)
}

/// The sRGB curve for 8-bit values.
pub(crate) struct SrgbTable {
    linear: [f32; 256],
    /// The linear value at which each code gives way to the next.
    thresholds: [f32; 255],
}

impl SrgbTable {
    pub fn new() -> Self {
        Self {
            linear: std::array::from_fn(|code| linear_from_srgb(code as f32 / 255.0)),
            thresholds: std::array::from_fn(|code| linear_from_srgb((code as f32 + 0.5) / 255.0)),
        }
    }

    pub fn decode(&self, code: u8) -> f32 {
        self.linear[usize::from(code)]
    }

    pub fn encode(&self, linear: f32) -> u8 {
        self.thresholds.partition_point(|&threshold| threshold <= linear) as u8
    }
}
