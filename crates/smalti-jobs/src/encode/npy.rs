//! NumPy's array file, version 1.0.

/// The first bytes of every such file.
pub const MAGIC: &[u8] = b"\x93NUMPY";

const VERSION: &[u8] = &[1, 0];
/// The data starts at a multiple of this.
const ALIGNMENT: usize = 64;

/// An array of 32-bit values of a NumPy `kind`, such as `f4`, shaped `(H, W)` or `(H, W, channels)`.
pub fn array(kind: &str, [width, height]: [u32; 2], channels: usize, words: &[u32]) -> Vec<u8> {
    let shape = if channels == 1 { format!("{height}, {width}") } else { format!("{height}, {width}, {channels}") };
    let header = format!("{{'descr': '<{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    let prefix = MAGIC.len() + VERSION.len() + size_of::<u16>();
    let length = (prefix + header.len() + 1).next_multiple_of(ALIGNMENT) - prefix;
    let mut bytes =
        [MAGIC, VERSION, &(length as u16).to_le_bytes(), format!("{header:0$}\n", length - 1).as_bytes()].concat();
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes
}
