//! KTX2 with Basis Universal.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::{Header, PictureFormat, reduce_whole};
use crate::error::{Result, ensure, invalid};
use crate::pictures::encoded::Encoded;
use crate::pictures::texels::{Content, Layout};

pub const MARK: &[u8] = b"\xabKTX 20\xbb";
/// Up to the end of the first level's entry.
pub const HEADER_BYTES: u64 = 104;

pub fn header(head: &[u8], file_bytes: u64) -> Result<Header> {
    ensure!(head.len() as u64 >= HEADER_BYTES, "it is truncated");
    let word = |at: usize| u32::from_le_bytes(bytemuck::pod_read_unaligned(&head[at..at + 4]));
    let size = [word(20), word(24)];
    // The first level states its unpacked length, which the transcoder would allocate.
    let unpacked = u64::from(word(96)) | u64::from(word(100)) << 32;
    let [width, height] = size.map(|side| u64::from(side) + 16);
    ensure!(unpacked / 4 <= width.saturating_mul(height), "its data is longer than its size allows");
    let decoder_bytes = file_bytes.saturating_add(unpacked);
    Ok(Header { size, format: PictureFormat::Ktx2, layout: Layout::RGBA8, decoder_bytes })
}

pub fn decode(encoded: &Encoded, header: &Header, size: [u32; 2], content: Content) -> Result<Vec<u8>> {
    let failed = |error| invalid!("it is not a valid Basis Universal texture ({error:?})");
    let bytes = encoded.excerpt(0, encoded.len())?;
    let texture = Transcoder::new(&bytes).map_err(failed)?;
    let rgba = texture.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(failed)?;
    if size == header.size { Ok(rgba) } else { reduce_whole(&rgba, Layout::RGBA8, header.size, size, content) }
}
