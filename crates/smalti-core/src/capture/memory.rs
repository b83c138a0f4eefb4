//! The resources of a recording, and what they held.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use bytemuck::Pod;

use super::script::{self, Bytes, Resource};
use crate::error::{Name, Result};
use crate::lanes::Scalar;
use crate::resource::hazards::Mode;
use crate::resource::storage::{Region, Storage};
use crate::texture::Numbers;
use crate::texture::codec::decode;
use crate::{Buffer, Device, Image, LANES, PixelFormat, Texture, UInt};

/// What some bytes of a resource held. Texels lie as in a texture, each padded to whole words.
#[derive(Clone)]
pub struct Contents {
    /// Which bytes.
    pub at: Bytes,
    /// As many as those.
    pub data: Arc<[u8]>,
}

/// What a pass found and left.
#[derive(Clone)]
pub struct Outcome {
    /// All that it used, except for the attachments that it overwrote unseen.
    pub before: Vec<Contents>,
    /// All that it could write.
    pub after: Vec<Contents>,
    /// Why it failed.
    pub error: Option<String>,
}

/// A buffer or a texture, of any type.
#[derive(Clone)]
pub struct Memory {
    pub(super) storage: Arc<Storage>,
    pub(super) texture: Option<Texture>,
}

impl Memory {
    /// Makes resources like the recorded ones, with all zeros.
    pub fn like(device: &Device, resources: &[Resource]) -> Result<Vec<Self>> {
        resources.iter().try_fold(Vec::new(), |mut all, resource| {
            all.push(match (&resource.texture, resource.pool) {
                (Some(descriptor), Some(pool)) => Self::sparse(&all, pool, descriptor)?,
                _ => Self::new(device, resource)?,
            });
            Ok(all)
        })
    }

    fn new(device: &Device, resource: &Resource) -> Result<Self> {
        let texture = resource.texture.as_ref().map(|descriptor| device.texture(descriptor)).transpose()?;
        let storage = match &texture {
            Some(texture) => texture.0.storage.clone(),
            None => Storage::zeroed(Name::new("buffer", &resource.label), resource.bytes as u64)?,
        };
        Ok(Self { storage, texture })
    }

    pub(super) fn of(all: &[Self], resource: usize) -> Result<&Self> {
        all.get(resource).ok_or_else(|| {
            Name::new("capture", "").invalid(format!("it has no resource {resource}; it has {} in all", all.len()))
        })
    }

    /// A range of one of `all`.
    pub fn buffer<T: Pod>(all: &[Self], Bytes { resource, start, end }: Bytes) -> Result<Buffer<T>> {
        let storage = Self::of(all, resource)?.storage.clone();
        let fits = start <= end && end <= storage.len() && start.is_multiple_of(align_of::<T>());
        storage.name.require(fits, || {
            format!(
                "it has no elements at bytes {start} to {end}; they must lie in its {} bytes, from a multiple of {}",
                storage.len(),
                align_of::<T>()
            )
        })?;
        Ok(Buffer::new(Region { storage, bytes: start..end }))
    }

    /// One of `all`, which must be a texture.
    pub fn texture(all: &[Self], resource: usize) -> Result<&Texture> {
        let Self { storage, texture } = Self::of(all, resource)?;
        texture.as_ref().ok_or_else(|| storage.name.invalid("it is a buffer; it must be a texture"))
    }

    /// An image of one of `all`.
    pub fn image(all: &[Self], image: script::Image) -> Result<Image> {
        Ok(Self::texture(all, image.resource)?.image(image.level, image.slice))
    }

    /// What the bytes of `like` hold now, after the commands that write them. It shares its data if that is equal.
    pub fn read(all: &[Self], like: &Contents) -> Result<Contents> {
        let now = |bytes: &[u8]| if *bytes == like.data[..] { like.data.clone() } else { bytes.into() };
        Ok(Contents { at: like.at, data: Self::buffer::<u8>(all, like.at)?.read(now) })
    }

    /// Makes some bytes hold these contents, after the commands that use them.
    pub fn write(all: &[Self], Contents { at, data }: &Contents) -> Result<()> {
        let buffer = Self::buffer::<u8>(all, *at)?;
        buffer.region.storage.name.require(buffer.len() == data.len(), || {
            format!("its contents are {} bytes; they must be {}", data.len(), buffer.len())
        })?;
        if buffer.read(|now| *now != data[..]) {
            buffer.region.when_idle(Mode::Exclusive).write().copy_from_slice(data);
        }
        Ok(())
    }
}

/// What must be written before each pass for it to find what it found: before the first, all that the frame began
/// with; later, what the host changed between its command buffers. All contents must have the length of their range.
pub fn host_writes(outcomes: &[Option<Outcome>]) -> Vec<Vec<Contents>> {
    let ran = || outcomes.iter().enumerate().filter_map(|(pass, outcome)| Some((pass, outcome.as_ref()?)));
    let mut initial = Vec::new();
    let mut seen = HashSet::new();
    let mut uses = BTreeMap::<_, Vec<_>>::new();
    for (pass, outcome) in ran() {
        initial.extend(outcome.before.iter().filter(|found| seen.insert(found.at)).cloned());
        // Not what the pass left, or a replay that wrote nothing would pass for right.
        let zeros = |left: &Contents| Contents { at: left.at, data: vec![0; left.data.len()].into() };
        initial.extend(outcome.after.iter().filter(|left| seen.insert(left.at)).map(zeros));
        let found = outcome.before.iter().map(|found| (Some(pass), found));
        for (reader, contents) in found.chain(outcome.after.iter().map(|left| (None, left))) {
            uses.entry(contents.at.resource).or_default().push((reader, contents));
        }
    }
    // Where ranges overlap, the earliest is written last.
    initial.reverse();

    let mut writes = vec![Vec::new(); outcomes.len()];
    for (resource, uses) in uses {
        let first = uses[0].1;
        if uses.iter().all(|(_, other)| other.at == first.at && Arc::ptr_eq(&other.data, &first.data))
            && uses[0].0.is_some()
        {
            continue;
        }
        let mut held = vec![0; uses.iter().map(|(_, contents)| contents.at.end).max().unwrap_or(0)];
        for Contents { at, data } in initial.iter().filter(|contents| contents.at.resource == resource) {
            held[at.start..at.end].copy_from_slice(data);
        }
        for (reader, Contents { at, data }) in uses {
            let held = &mut held[at.start..at.end];
            if let Some(pass) = reader.filter(|_| *held != data[..]) {
                let differs = |(old, new): (&u8, &u8)| old != new;
                let start = held.iter().zip(&data[..]).position(differs).unwrap_or(0);
                let end = held.iter().zip(&data[..]).rposition(differs).unwrap_or(0) + 1;
                let at = Bytes { resource, start: at.start + start, end: at.start + end };
                writes[pass].push(Contents { at, data: data[start..end].into() });
            }
            held.copy_from_slice(data);
        }
    }
    if let Some(first) = writes.first_mut() {
        first.splice(..0, initial);
    }
    writes
}

/// The channels of texels as shaders see them, from their padded words.
pub fn decode_texels(format: PixelFormat, words: &[u32]) -> Vec<[f64; 4]> {
    let size = format.words();
    let mut texels = Vec::new();
    for batch in words.chunks(size * LANES) {
        let word = |word| std::array::from_fn(|lane| batch.get(lane * size + word).copied().unwrap_or(0));
        let channels = decode::<Scalar>(format, [0, 1, 2, 3].map(word).map(UInt::from_array)).map(UInt::to_array);
        let number = |bits: u32| match format.numbers() {
            Numbers::Float => f64::from(f32::from_bits(bits)),
            Numbers::Uint => f64::from(bits),
            Numbers::Sint => f64::from(bits as i32),
        };
        texels
            .extend((0..batch.len() / size).map(|lane| std::array::from_fn(|channel| number(channels[channel][lane]))));
    }
    texels
}
