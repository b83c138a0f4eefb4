//! Copying and filling rectangles of textures.

use bytemuck::Pod;

use super::{BlitEncoder, ImageRegion, RecordedBlit};
use crate::Buffer;
use crate::error::Result;
use crate::parallel::for_each_chunk;
use crate::resource::storage::Region;
use crate::texture::codec::encode_one;

impl BlitEncoder<'_> {
    /// Copies the bits of `source` to `target`. Both have the same size, samples, and bytes in a texel.
    #[track_caller]
    pub fn copy_texture(&mut self, source: impl Into<ImageRegion>, target: impl Into<ImageRegion>) -> Result<()> {
        let source = source.into();
        let target = target.into();
        self.note(|| RecordedBlit::CopyTexture { source: source.clone(), target: target.clone() });
        let (from, to) = (self.with_labels(source.memory())?, self.with_labels(target.memory())?);
        let shape = |ImageRegion { image, size: [width, height], .. }: &ImageRegion| {
            let samples = image.texture.samples();
            let bytes = image.texture.format().bytes();
            format!("{width} x {height} pixels of {samples} x {bytes} bytes")
        };
        self.labels.name().require(shape(&source) == shape(&target), || {
            let (from, to) = (&source.image.texture.name().0, &target.image.texture.name().0);
            format!("it copies {} of {from} to {} of {to}", shape(&source), shape(&target))
        })?;
        self.push_unless_empty(Some(from.clone()), to.clone(), target, move |target| {
            let rows = source.reader(&from);
            if from.overlaps(&to) {
                let copy: Vec<_> = (0..source.size[1] as usize).map(|row| rows.get(row).into_owned()).collect();
                drop(rows);
                target.write_rows(&to, |row, words| words.copy_from_slice(&copy[row]));
            } else {
                target.write_rows(&to, |row, words| words.copy_from_slice(&rows.get(row)));
            }
        });
        Ok(())
    }

    /// Copies texels, laid out as for [`Image::read_into`](crate::Image::read_into), from a buffer to `target`.
    #[track_caller]
    pub fn copy_buffer_to_texture<T: Pod>(
        &mut self,
        source: &Buffer<T>,
        bytes_per_row: usize,
        target: impl Into<ImageRegion>,
    ) -> Result<()> {
        let target = target.into();
        self.note(|| RecordedBlit::CopyBufferToTexture {
            source: source.region.clone(),
            bytes_per_row,
            target: target.clone(),
        });
        let to = self.with_labels(target.memory())?;
        let from = self.rows_of(source, bytes_per_row, &target)?;
        self.push_unless_empty(Some(from.clone()), to.clone(), target, move |target| {
            let bytes = from.read::<u8>();
            let row_bytes = target.row_bytes();
            target.write_rows(&to, |row, words| target.image.unpack(&bytes[row * bytes_per_row..][..row_bytes], words));
        });
        Ok(())
    }

    /// Copies the texels of `source` to a buffer. The padding between its rows is left as it is.
    #[track_caller]
    pub fn copy_texture_to_buffer<T: Pod>(
        &mut self,
        source: impl Into<ImageRegion>,
        target: &Buffer<T>,
        bytes_per_row: usize,
    ) -> Result<()> {
        let source = source.into();
        self.note(|| RecordedBlit::CopyTextureToBuffer {
            source: source.clone(),
            target: target.region.clone(),
            bytes_per_row,
        });
        let from = self.with_labels(source.memory())?;
        let to = self.rows_of(target, bytes_per_row, &source)?;
        self.push_unless_empty(Some(from.clone()), to.clone(), source, move |source| {
            let rows = source.reader(&from);
            for_each_chunk(&mut to.write::<u8>(), bytes_per_row, source.rows_per_job(), |row, to| {
                source.image.pack(&rows.get(row), &mut to[..source.row_bytes()]);
            });
        });
        Ok(())
    }

    /// Sets every sample of `target` to `value`, which is converted to its format like a shader's output.
    #[track_caller]
    pub fn fill_texture(&mut self, target: impl Into<ImageRegion>, value: [f64; 4]) -> Result<()> {
        let target = target.into();
        self.note(|| RecordedBlit::FillTexture { target: target.clone(), value });
        let to = self.with_labels(target.memory())?;
        let format = target.image.texture.format();
        let [first, second, third, fourth] = encode_one(format, value);
        self.push_unless_empty(None, to.clone(), target, move |target| {
            target.write_rows(&to, |_, words| match format.words() {
                1 => words.fill(first),
                2 => words.as_chunks_mut().0.fill([first, second]),
                _ => words.as_chunks_mut().0.fill([first, second, third, fourth]),
            });
        });
        Ok(())
    }

    fn push_unless_empty(
        &mut self,
        source: Option<Region>,
        target: Region,
        rectangle: ImageRegion,
        run: impl FnOnce(&ImageRegion) + Send + 'static,
    ) {
        if !rectangle.is_empty() {
            self.push(source, target, move |_| {
                run(&rectangle);
                Ok(())
            });
        }
    }

    /// The part of a buffer that holds the rows of a checked rectangle.
    fn rows_of<T: Pod>(&self, buffer: &Buffer<T>, bytes_per_row: usize, rectangle: &ImageRegion) -> Result<Region> {
        let name = self.labels.name();
        let row = rectangle.row_bytes();
        let Region { storage, bytes } = buffer.region.clone();
        name.require(bytes_per_row >= row, || format!("bytes_per_row is {bytes_per_row}; it must be at least {row}"))?;
        let needed = match rectangle.size[1] as usize {
            _ if rectangle.is_empty() => 0,
            rows => bytes_per_row.saturating_mul(rows - 1).saturating_add(row),
        };
        name.require(needed <= bytes.len(), || {
            format!("{} has {} bytes; the rows need {needed}", storage.name.0, bytes.len())
        })?;
        Ok(Region { storage, bytes: bytes.start..bytes.start + needed })
    }
}
