//! Variable rasterisation rates: a smaller, physical picture in which some zones of the screen get fewer pixels.
//!
//! Each column and each row of physical tiles has one rate, so inside a tile the map is only another viewport.

use std::sync::Arc;

use super::PixelRect;
use crate::error::{Name, Result};
use crate::resource::hazards::{Access, Uses};
use crate::resource::notes::Note;
use crate::setters::setters;
use crate::{Bindings, Device, Float, Lanes, Vec2, limits};

const MIN_RATE: f32 = 1.0 / 16.0;

/// Describes a [`RateMap`].
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct RateMapDescriptor {
    label: String,
    screen_size: [u32; 2],
    horizontal: Vec<f32>,
    vertical: Vec<f32>,
}

impl RateMapDescriptor {
    /// A screen of this size, at the full rate.
    pub fn new(width: u32, height: u32) -> Self {
        Self { label: String::new(), screen_size: [width, height], horizontal: vec![1.0], vertical: vec![1.0] }
    }

    setters! {
        /// The rates of equally wide zones from left to right: physical pixels for each screen pixel, from 1/16 to 1.
        horizontal: Vec<f32>,
        /// The same from top to bottom.
        vertical: Vec<f32>,
    }
}

/// Maps the screen to a smaller, physical picture. No zone gets less than the rate that it asked for.
///
/// A pass with a rate map has attachments of the physical size; its viewports and scissors are in screen pixels. Bind
/// the map to a shader to stretch the picture back.
#[derive(Clone, Debug)]
#[doc(alias("VRS", "variable_rate_shading", "foveation"))]
pub struct RateMap(Arc<[Axis; 2]>, Arc<RateMapDescriptor>);

#[derive(Debug)]
struct Axis {
    screen_size: u32,
    /// Where each physical tile starts on the screen, and its rate.
    tiles: Vec<(f32, f32)>,
}

impl Axis {
    fn new(screen_size: u32, zones: &[f32]) -> Self {
        let mut tiles = Vec::new();
        let mut start = 0.0;
        let zone = |at: f32| ((at / screen_size as f32 * zones.len() as f32) as usize).min(zones.len() - 1);
        while start < screen_size as f32 {
            let mut rate = zones[zone(start)];
            let mut last = zone(start);
            while last < zone((start + RateMap::TILE as f32 / rate).next_down()) {
                last += 1;
                rate = rate.max(zones[last]);
            }
            tiles.push((start, rate));
            start += RateMap::TILE as f32 / rate;
        }
        Self { screen_size, tiles }
    }

    fn to_physical(&self, screen: f32) -> f32 {
        let tile = self.tiles.partition_point(|&(start, _)| start <= screen).max(1) - 1;
        let (start, rate) = self.tiles[tile];
        (tile as u32 * RateMap::TILE) as f32 + (screen - start) * rate
    }

    fn to_screen(&self, physical: f32) -> f32 {
        let tile = (physical as usize / RateMap::TILE as usize).min(self.tiles.len() - 1);
        let (start, rate) = self.tiles[tile];
        start + (physical - (tile as u32 * RateMap::TILE) as f32) / rate
    }
}

impl Device {
    /// Makes a rasterisation rate map.
    pub fn rate_map(&self, descriptor: &RateMapDescriptor) -> Result<RateMap> {
        let RateMapDescriptor { label, screen_size: [width, height], horizontal, vertical } = descriptor;
        let name = Name::new("rate map", label);
        for (&size, zones, axis) in [(width, horizontal, "horizontal"), (height, vertical, "vertical")] {
            name.require(size > 0, || format!("the screen size is {width} x {height}; it must be at least 1 x 1"))?;
            name.require(!zones.is_empty(), || format!("it has 0 {axis} rates; it needs at least one"))?;
            name.at_most("the size of the screen", size, limits::TEXTURE_SIZE)?;
            if let Some(rate) = zones.iter().find(|rate| !(MIN_RATE..=1.0).contains(*rate)) {
                return Err(name.invalid(format!("a {axis} rate is {rate}; it must be from {MIN_RATE} to 1")));
            }
        }
        Ok(RateMap(
            Arc::new([Axis::new(*width, horizontal), Axis::new(*height, vertical)]),
            Arc::new(descriptor.clone()),
        ))
    }
}

impl RateMap {
    pub(crate) fn descriptor(&self) -> RateMapDescriptor {
        (*self.1).clone()
    }

    /// The tile size of a pass with a rate map.
    pub(crate) const TILE: u32 = 32;

    /// The size of the screen.
    pub fn screen_size(&self) -> [u32; 2] {
        self.0.each_ref().map(|axis| axis.screen_size)
    }

    /// The size that the attachments must have.
    pub fn physical_size(&self) -> [u32; 2] {
        self.0.each_ref().map(|axis| axis.to_physical(axis.screen_size as f32).ceil() as u32)
    }

    /// Where points of the screen lie in the physical picture.
    #[inline(always)]
    pub fn to_physical<S: Lanes>(&self, screen: Vec2<S>) -> Vec2<S> {
        self.convert(screen, Axis::to_physical)
    }

    /// Where points of the physical picture, such as a fragment's position, lie on the screen.
    #[inline(always)]
    pub fn to_screen<S: Lanes>(&self, physical: Vec2<S>) -> Vec2<S> {
        self.convert(physical, Axis::to_screen)
    }

    #[inline(always)]
    fn convert<S: Lanes>(&self, points: Vec2<S>, convert: fn(&Axis, f32) -> f32) -> Vec2<S> {
        let x = points.x.to_array().map(|x| convert(&self.0[0], x));
        Vec2::new(Float::from_array(x), Float::from_array(points.y.to_array().map(|y| convert(&self.0[1], y))))
    }

    /// The physical pixels whose centres lie in these screen pixels.
    pub(crate) fn physical_pixels(&self, screen: PixelRect) -> PixelRect {
        let edges = |at: [i32; 2]| [0, 1].map(|axis| (self.0[axis].to_physical(at[axis] as f32) - 0.5).ceil() as i32);
        PixelRect { start: edges(screen.start), end: edges(screen.end) }
    }

    /// Where a physical tile starts on the screen along one axis, and its rate.
    pub(crate) fn tile(&self, axis: usize, origin: u32) -> (f32, f32) {
        let tiles = &self.0[axis].tiles;
        tiles[((origin / Self::TILE) as usize).min(tiles.len() - 1)]
    }
}

impl Bindings for RateMap {
    type InShader = Self;

    fn declare(&self, uses: &mut Uses) {
        uses.note(|| Note::object(self.descriptor()));
    }

    fn bind(&self, _: &Access) -> Self {
        self.clone()
    }
}
