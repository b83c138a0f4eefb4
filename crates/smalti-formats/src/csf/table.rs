//! Checked access to the records of a file that is an image of C structs. Nothing is assumed to be aligned.

use crate::error::{Result, invalid};
use crate::input::decode;

#[derive(Clone, Copy)]
pub struct CsfRecord<'a> {
    pub file: &'a [u8],
    /// The record's bytes, which must be long enough for every field that is asked for.
    pub bytes: &'a [u8],
}

#[derive(Clone, Copy)]
pub struct CsfTable<'a> {
    file: &'a [u8],
    pub bytes: &'a [u8],
    size: usize,
}

impl<'a> CsfRecord<'a> {
    fn field<const N: usize>(&self, at: usize) -> [u8; N] {
        bytemuck::pod_read_unaligned(&self.bytes[at..at + N])
    }

    pub fn integer(&self, at: usize) -> i32 {
        i32::from_le_bytes(self.field(at))
    }

    pub fn offset(&self, at: usize) -> u64 {
        u64::from_le_bytes(self.field(at))
    }

    pub fn floats<const N: usize>(&self, at: usize) -> [f32; N] {
        std::array::from_fn(|i| f32::from_le_bytes(self.field(at + 4 * i)))
    }

    pub fn name(&self, at: usize) -> String {
        decode(self.bytes[at..at + 128].split(|&byte| byte == 0).next().unwrap_or_default()).into()
    }

    /// The `count` records of `size` bytes that the offset at `at` leads to; none if that is absent.
    pub fn table(&self, at: usize, count: i32, size: usize, what: &str) -> Result<CsfTable<'a>> {
        let offset = self.offset(at);
        let mut table = CsfTable { file: self.file, bytes: &[], size };
        if count != 0 && offset != 0 {
            let within = || {
                self.file.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(count).ok()?.checked_mul(size)?)
            };
            table.bytes = within().ok_or_else(|| {
                invalid!("{count} {what} at byte {offset} reach past the end; the file is truncated or corrupt")
            })?;
        }
        Ok(table)
    }
}

impl<'a> CsfTable<'a> {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.size
    }

    pub fn get(&self, index: usize) -> Option<CsfRecord<'a>> {
        self.bytes.chunks_exact(self.size).nth(index).map(|bytes| CsfRecord { file: self.file, bytes })
    }

    pub fn iter(&self) -> impl Iterator<Item = CsfRecord<'a>> + use<'a> {
        let file = self.file;
        self.bytes.chunks_exact(self.size).map(move |bytes| CsfRecord { file, bytes })
    }
}
