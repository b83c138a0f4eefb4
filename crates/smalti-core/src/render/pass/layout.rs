//! A checked pass descriptor.

use super::{Attachment, DepthResolve, LoadAction, RenderPassDescriptor, StoreAction};
use crate::error::{Name, Result};
use crate::probe::Probe;
use crate::resource::hazards::{Mode, Uses};
use crate::resource::storage::Region;
use crate::texture::codec::encode_one;
use crate::{PixelFormat, RateMap, StorageMode, limits};

/// A checked attachment.
#[derive(Clone)]
pub(crate) struct CheckedAttachment {
    pub format: PixelFormat,
    pub clear: [u32; 4],
    pub loads: bool,
    pub stores: bool,
    /// `None` if it is neither loaded nor stored.
    pub image: Option<Region>,
    pub resolve: Option<Region>,
}

#[derive(Clone)]
pub(crate) struct PassLayout {
    pub size: [u32; 2],
    pub samples: usize,
    pub tile_size: u32,
    pub colors: Vec<CheckedAttachment>,
    pub depth: Option<CheckedAttachment>,
    pub stencil: Option<CheckedAttachment>,
    pub depth_resolve: DepthResolve,
    pub imageblock_words: usize,
    pub tile_memory_bytes: usize,
    pub memory_budget: usize,
    pub reorder: bool,
    pub primitive_culling: bool,
    pub occlusion_culling: bool,
    pub rate_map: Option<RateMap>,
    pub probe: Probe,
}

impl PassLayout {
    pub fn new(descriptor: &RenderPassDescriptor, name: &Name) -> Result<Self> {
        name.at_most("the number of colour attachments", descriptor.colors.len(), limits::COLOR_ATTACHMENTS)?;
        name.bytes_at_most("the imageblock", descriptor.imageblock_bytes, limits::IMAGEBLOCK_BYTES)?;
        name.bytes_at_most("the tile memory", descriptor.tile_memory_bytes, limits::TILE_MEMORY_BYTES)?;
        let (size, samples) = size_and_samples(descriptor, name)?;
        let target = |attachment, role: &str, format| {
            CheckedAttachment::new(attachment, size, samples, format, &name.and(&Name(role.to_owned())))
        };
        let color = |(index, color)| target(color, &format!("colour attachment {index}"), None);
        let depth = |depth| target(depth, "depth attachment", Some(PixelFormat::Depth32Float));
        let stencil = |stencil| target(stencil, "stencil attachment", Some(PixelFormat::Stencil8));
        Ok(Self {
            size,
            samples: samples as usize,
            tile_size: tile_size(descriptor, size, name)?,
            colors: descriptor.colors.iter().enumerate().map(color).collect::<Result<_>>()?,
            depth: descriptor.depth.as_ref().map(depth).transpose()?,
            stencil: descriptor.stencil.as_ref().map(stencil).transpose()?,
            depth_resolve: descriptor.depth_resolve,
            imageblock_words: descriptor.imageblock_bytes.div_ceil(4),
            tile_memory_bytes: descriptor.tile_memory_bytes,
            memory_budget: descriptor.memory_budget,
            reorder: descriptor.reorder,
            primitive_culling: descriptor.primitive_culling,
            occlusion_culling: descriptor.occlusion_culling,
            rate_map: descriptor.rate_map.clone(),
            probe: Probe::default(),
        })
    }

    /// Colours, then depth, then stencil.
    pub fn targets(&self) -> impl Iterator<Item = &CheckedAttachment> {
        self.colors.iter().chain(&self.depth).chain(&self.stencil)
    }

    pub fn uses(&self) -> Uses {
        let mut uses = Uses::default();
        let regions = self.targets().flat_map(|target| target.image.iter().chain(&target.resolve));
        regions.for_each(|region| uses.add(region, Mode::Exclusive));
        uses
    }

    /// The size that viewports and scissors refer to.
    pub fn screen_size(&self) -> [u32; 2] {
        self.rate_map.as_ref().map_or(self.size, RateMap::screen_size)
    }

    /// The columns and rows of tiles.
    #[inline]
    pub fn tiles(&self) -> [u32; 2] {
        self.size.map(|side| side.div_ceil(self.tile_size))
    }

    pub fn tile_count(&self) -> usize {
        self.tiles().iter().product::<u32>() as usize
    }

    /// A tile's top left pixel, and its width and height.
    pub fn tile_area(&self, tile: usize) -> ([u32; 2], [u32; 2]) {
        let [columns, _] = self.tiles();
        let origin = [tile as u32 % columns, tile as u32 / columns].map(|at| at * self.tile_size);
        (origin, [0, 1].map(|axis| (self.size[axis] - origin[axis]).min(self.tile_size)))
    }
}

fn size_and_samples(descriptor: &RenderPassDescriptor, name: &Name) -> Result<([u32; 2], u32)> {
    let first = descriptor.colors.iter().chain(&descriptor.depth).chain(&descriptor.stencil).next();
    first.map_or(Ok(()), |first| first.image.check_exists())?;
    let size = descriptor.size.or(first.map(|first| first.image.size()));
    let size = size.ok_or_else(|| name.invalid("it needs an attachment or a size"))?;
    name.require(!size.contains(&0), || format!("its size is {} x {}; it must be at least 1 x 1", size[0], size[1]))?;
    name.at_most("its size", size[0].max(size[1]), limits::TEXTURE_SIZE)?;
    let samples = descriptor.samples.or(first.map(|first| first.image.texture.samples())).unwrap_or(1);
    name.require([1, 2, 4, 8].contains(&samples), || format!("it has {samples} samples, not 1, 2, 4 or 8"))?;
    Ok((size, samples))
}

fn tile_size(descriptor: &RenderPassDescriptor, size: [u32; 2], name: &Name) -> Result<u32> {
    let Some(map) = &descriptor.rate_map else {
        let tile = descriptor.tile_size.unwrap_or(RenderPassDescriptor::DEFAULT_TILE_SIZE);
        let is_known = tile.is_power_of_two() && (8..=limits::TILE_SIZE as u32).contains(&tile);
        return name.require(is_known, || format!("its tile size is {tile}, not 8, 16, 32, 64 or 128")).map(|()| tile);
    };
    let physical = map.physical_size();
    let tile = descriptor.tile_size.unwrap_or(RateMap::TILE);
    name.require(physical == size, || format!("its size is {size:?}, and its rate map's is {physical:?}"))?;
    name.require(tile == RateMap::TILE, || format!("its tile size is {tile}; a rate map needs {}", RateMap::TILE))?;
    Ok(tile)
}

impl CheckedAttachment {
    /// `needed` is the one format allowed, or `None` for any colour format.
    fn new(from: &Attachment, size: [u32; 2], samples: u32, needed: Option<PixelFormat>, name: &Name) -> Result<Self> {
        let Attachment { image, load, clear, store, resolve } = from;
        image.check_exists()?;
        let format = image.texture.format();
        let its_size = image.size();
        let its_samples = image.texture.samples();
        name.require(needed.map_or(format.is_color(), |needed| needed == format), || {
            let allowed = needed.map_or("a colour format".into(), |needed| format!("{needed:?}"));
            format!("its format is {format:?}; it must be {allowed}")
        })?;
        name.require(its_size == size, || format!("its size is {its_size:?}, and the pass's is {size:?}"))?;
        name.require(its_samples == samples, || format!("it has {its_samples} samples, and the pass has {samples}"))?;
        if let Some(into) = resolve {
            into.check_exists()?;
            let given = (into.texture.format(), into.size(), into.texture.samples());
            name.require(given == (format, size, 1), || {
                format!(
                    "its resolve target is {:?}, of size {:?} and sample count {}; it must resolve into a {format:?} \
                     image of size {size:?} with one sample",
                    given.0, given.1, given.2
                )
            })?;
        }
        let is_kept = image.texture.storage_mode() != StorageMode::Memoryless && resolve.is_none();
        let loads = *load == LoadAction::Load;
        let stores = store.map_or(is_kept, |store| store == StoreAction::Store);
        let is_depth = format == PixelFormat::Depth32Float;
        let clear = if *load == LoadAction::Clear { clear.unwrap_or([f64::from(is_depth); 4]) } else { [0.0; 4] };
        name.require(!is_depth || (0.0..=1.0).contains(&clear[0]), || {
            format!("it is cleared to {}; a depth is from 0 to 1", clear[0])
        })?;
        Ok(Self {
            format,
            clear: encode_one(format, clear),
            loads,
            stores,
            image: (loads || stores).then(|| image.region()).transpose()?,
            resolve: resolve.as_ref().map(|into| into.region()).transpose()?,
        })
    }
}
