//! The three encodings, as streams of numbers.

use super::header::PlyScalar;
use crate::error::{Result, invalid};
use crate::input::Cursor;

pub trait ValueReader {
    fn number(&mut self, scalar: PlyScalar) -> Result<f64>;
    fn integer(&mut self, scalar: PlyScalar) -> Result<i64>;
    fn start_record(&mut self) {}
    fn end_record(&mut self) {}
    /// The offset in the file, if it is text.
    fn offset(&self) -> Option<u64> {
        None
    }
}

pub struct BinaryReader<'a, const BIG_ENDIAN: bool>(pub &'a [u8]);

impl<const BIG_ENDIAN: bool> BinaryReader<'_, BIG_ENDIAN> {
    /// The next bytes, in little-endian order.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&(mut bytes), rest) = self.0.split_first_chunk().ok_or_else(|| invalid!("the file is truncated"))?;
        self.0 = rest;
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl<const BIG_ENDIAN: bool> ValueReader for BinaryReader<'_, BIG_ENDIAN> {
    #[inline(always)]
    fn number(&mut self, scalar: PlyScalar) -> Result<f64> {
        Ok(match scalar {
            PlyScalar::F32 => f32::from_le_bytes(self.take()?).into(),
            PlyScalar::F64 => f64::from_le_bytes(self.take()?),
            _ => self.integer(scalar)? as f64,
        })
    }

    #[inline(always)]
    fn integer(&mut self, scalar: PlyScalar) -> Result<i64> {
        Ok(match scalar {
            PlyScalar::I8 => i8::from_le_bytes(self.take()?).into(),
            PlyScalar::U8 => u8::from_le_bytes(self.take()?).into(),
            PlyScalar::I16 => i16::from_le_bytes(self.take()?).into(),
            PlyScalar::U16 => u16::from_le_bytes(self.take()?).into(),
            PlyScalar::I32 => i32::from_le_bytes(self.take()?).into(),
            PlyScalar::U32 => u32::from_le_bytes(self.take()?).into(),
            PlyScalar::I64 | PlyScalar::U64 => i64::from_le_bytes(self.take()?),
            PlyScalar::F32 => f32::from_le_bytes(self.take()?) as i64,
            PlyScalar::F64 => f64::from_le_bytes(self.take()?) as i64,
        })
    }
}

/// Text with a record on each line or, if `FREE`, with line ends anywhere.
pub struct TextReader<'a, const FREE: bool>(pub Cursor<'a>);

impl<const FREE: bool> ValueReader for TextReader<'_, FREE> {
    #[inline]
    fn number(&mut self, _: PlyScalar) -> Result<f64> {
        if FREE {
            self.0.find_content();
        }
        self.0.number()
    }

    #[inline]
    fn integer(&mut self, _: PlyScalar) -> Result<i64> {
        if FREE {
            self.0.find_content();
        }
        self.0.integer()
    }

    fn start_record(&mut self) {
        self.0.find_content();
    }

    fn end_record(&mut self) {
        if !FREE {
            self.0.skip_line();
        }
    }

    fn offset(&self) -> Option<u64> {
        Some(self.0.offset())
    }
}
