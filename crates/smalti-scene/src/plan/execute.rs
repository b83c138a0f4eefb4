//! Runs a frame's plan on a back end. If the frame is counted, each pass runs alone, so that no two times overlap.

use std::time::{Duration, Instant};

use smalti::{CommandBuffer, Device};

use super::{Pass, Plan, RenderPass, TexturePool};
use crate::{Camera, Error, Frame, Scene, Settings, Stats};

/// What draws a plan's render passes.
pub(crate) trait Backend {
    /// Whether one pass can draw the picture and the data maps together.
    const CAN_MERGE_MAPS: bool;

    /// Records the pass, or fills its attachments at once.
    fn draw(&mut self, pass: &RenderPass, commands: &mut Submitter) -> Result<(), Error>;

    /// What it counted in the frame. It is called once, when every pass has run.
    fn finish(self, times: FrameTimes) -> Stats;
}

/// The times of a frame that no back end can measure itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameTimes {
    /// Averaging down, for super-resolution.
    pub downsampling: Duration,
    /// The compute passes of effects. Their render passes are the back end's.
    pub effects: Duration,
    /// From the start of planning to the end of the last pass.
    pub frame: Duration,
}

/// Plans a frame, draws it and waits for it.
pub(crate) fn render<B: Backend>(
    device: &Device,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    textures: &mut TexturePool,
    mut backend: B,
) -> Result<Frame, Error> {
    settings.validate()?;
    camera.validate()?;
    scene.preparation.admits(settings)?;
    let start = Instant::now();
    let Plan { passes, mut frame, new_ground } =
        Plan::new(device, scene, camera, settings, B::CAN_MERGE_MAPS, textures)?;

    let mut commands = Submitter::new(device);
    let mut times = FrameTimes::default();
    for pass in passes {
        let (dispatch, time) = match pass {
            Pass::Render(pass) => {
                backend.draw(&pass, &mut commands)?;
                continue;
            }
            Pass::Downsample(dispatch) => (dispatch, &mut times.downsampling),
            Pass::Effect(dispatch) => (dispatch, &mut times.effects),
        };
        dispatch.record(device, &mut commands.buffer)?;
        if settings.stats {
            *time += commands.flush()?;
        }
    }
    commands.buffer.commit().wait()?;
    times.frame = start.elapsed();

    if let Some((key, ground)) = new_ground {
        scene.ground.keep(key, ground);
    }
    let stats = backend.finish(times);
    if settings.stats {
        frame.stats = stats;
    }
    Ok(frame)
}

/// The commands of a frame that have not run yet.
pub(crate) struct Submitter {
    device: Device,
    pub buffer: CommandBuffer,
}

impl Submitter {
    pub fn new(device: &Device) -> Self {
        Self { device: device.clone(), buffer: device.queue().command_buffer("frame") }
    }

    /// Runs them, and says how long that took.
    pub fn flush(&mut self) -> Result<Duration, Error> {
        let start = Instant::now();
        std::mem::replace(&mut self.buffer, self.device.queue().command_buffer("frame")).commit().wait()?;
        Ok(start.elapsed())
    }
}
