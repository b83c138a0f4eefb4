//! Blit passes: copies, fills, mipmaps, and the mapping of sparse tiles.

mod buffers;
mod images;
mod mapping;
mod mipmaps;
mod recorded;
mod region;

pub(crate) use recorded::RecordedBlit;
pub use region::ImageRegion;

use crate::command::{Labels, StepFn, debug_groups};
use crate::error::{Error, Result};
use crate::probe::Stage;
use crate::resource::hazards::{Mode, Uses};
use crate::resource::storage::Region;
use crate::{CommandBuffer, Device};

/// Appends blits to a command buffer. Each sees all that earlier ones wrote, and overlaps those it does not need.
///
/// The source and the target of a copy may overlap: the target gets what the source held before.
pub struct BlitEncoder<'a> {
    commands: &'a mut CommandBuffer,
    labels: Labels,
}

impl CommandBuffer {
    /// Begins a blit pass.
    pub fn blit_pass(&mut self, label: &str) -> BlitEncoder<'_> {
        BlitEncoder { labels: self.labels.inner("blit pass", label), commands: self }
    }
}

impl BlitEncoder<'_> {
    debug_groups!(labels);

    /// Appends work that reads `source` and writes `target`. If the two overlap, it must not hold both at once.
    fn push(
        &mut self,
        source: Option<Region>,
        target: Region,
        run: impl FnOnce(&Device) -> Result<()> + Send + 'static,
    ) {
        self.push_boxed(source, target, Box::new(run));
    }

    fn push_boxed(&mut self, source: Option<Region>, target: Region, run: StepFn) {
        let mut uses = Uses::default();
        source.iter().for_each(|source| uses.add(source, Mode::Read));
        uses.add(&target, Mode::Exclusive);
        let probe = self.commands.probe.clone();
        self.commands
            .push_step(self.labels.name().clone(), uses, move |device| probe.span(Stage::Blit, 0, || run(device)));
    }

    /// Adds where the command stands to an error that names a resource.
    fn with_labels<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|mut error| {
            if let Error::Invalid { object, .. } | Error::Limit { object, .. } = &mut error {
                *object = format!("{}, {object}", self.labels.name().0);
            }
            error
        })
    }
}
