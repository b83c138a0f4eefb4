//! From files and streams to bytes, lines and numbers.

mod archive;
mod companions;
mod cursor;
mod encoding;
mod listing;
mod number;
mod source;
mod unpack;

pub use archive::{Archive, ArchiveFile, open_zip};
pub use companions::Companions;
pub use cursor::{Cursor, quote};
pub use encoding::{decode, decode_utf16, to_utf8, without_mark};
pub use number::parse_number;
pub use source::{BLOCK_BYTES, ByteSource};
pub use unpack::{check_expansion, gunzip, unpack_entry};
