//! The commands of one frame. If the frame is counted, each pass runs alone, so that no two times overlap.

use std::time::{Duration, Instant};

use smalti::{CommandBuffer, Device, PassCounters, Texture};

use super::shot::Shot;
use super::shrink::shrink;
use super::statistics::Meter;
use crate::{Camera, Error, Scene, Settings, Stats};

pub(super) struct Run {
    device: Device,
    commands: CommandBuffer,
    meter: Option<Meter>,
}

impl Run {
    pub fn new(device: &Device, is_counted: bool) -> Result<Self, Error> {
        let meter = is_counted.then(|| Meter::start(device)).transpose()?;
        Ok(Self { device: device.clone(), commands: device.queue().command_buffer("frame"), meter })
    }

    /// Adds the pass that `record` makes of a shot.
    pub fn pass(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        record: impl FnOnce(&mut CommandBuffer, &Shot<'_>) -> Result<PassCounters, Error>,
    ) -> Result<(), Error> {
        let Some(meter) = &mut self.meter else {
            return record(&mut self.commands, &Shot::new(&self.device, scene, camera, settings, None)?).map(drop);
        };
        let start = Instant::now();
        let shot = Shot::new(&self.device, scene, camera, settings, Some(&meter.tallies))?;
        let counters = record(&mut self.commands, &shot)?;
        meter.draws += shot.draw_count() as u64;
        meter.recording_time += start.elapsed();
        flush(&self.device, &mut self.commands)?;
        meter.passes.extend(counters.get());
        Ok(())
    }

    /// Averages a picture down.
    pub fn shrink(&mut self, large: &Texture, picture: &Texture) -> Result<(), Error> {
        shrink(&self.device, &mut self.commands, large, picture)?;
        if let Some(meter) = &mut self.meter {
            meter.shrinking_time += flush(&self.device, &mut self.commands)?;
        }
        Ok(())
    }

    /// Waits for the frame, and returns its counters, if it has any.
    pub fn finish(self, scene: &Scene) -> Result<Stats, Error> {
        match self.meter {
            Some(meter) => Ok(meter.report(&scene.contents)),
            None => Ok(self.commands.commit().wait().map(|_| Stats::default())?),
        }
    }
}

/// Runs what was recorded, and says how long that took.
fn flush(device: &Device, commands: &mut CommandBuffer) -> Result<Duration, Error> {
    let start = Instant::now();
    std::mem::replace(commands, device.queue().command_buffer("frame")).commit().wait()?;
    Ok(start.elapsed())
}
