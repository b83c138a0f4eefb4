//! What a frame takes, and how frames share the memory that a model leaves of `--max-memory`.

use anyhow::Result;
use smalti_scene::Settings;
use smalti_scene::export::FrameTextures;

/// The program's own code and stacks, and the allocator's free lists.
const PROGRAM_BYTES: u64 = 16 << 20;
/// With less working memory than this for each, fewer frames at once are quicker.
const AMPLE_WORKING_BYTES: u64 = 32 << 20;
/// However little is left, the renderer gets one part in this many of the limit, which stays within its tolerance.
const MIN_WORKING_DIVISOR: u64 = 8;

/// The memory of one frame, in bytes, without the renderer's working memory.
#[derive(Clone, Copy, Default)]
pub(crate) struct FrameCost {
    /// What it is drawn into.
    pub textures: u64,
    /// The arrays that its outputs are read into.
    pub arrays: u64,
    /// What counts against the limit: those, and files that do not compress.
    pub counted: u64,
}

impl FrameCost {
    /// Fails if the settings cannot draw a frame of this size.
    pub fn new(settings: &Settings, size: [u32; 2]) -> Result<Self> {
        let mut settings = settings.clone();
        settings.size = size;
        settings.validate()?;
        let textures = FrameTextures::new(&settings);
        // Half floats are read out as whole ones.
        let widening =
            if settings.hdr && settings.outputs.color { 8 * u64::from(size[0]) * u64::from(size[1]) } else { 0 };
        let arrays = textures.outputs + widening;
        Ok(Self { textures: textures.total(), arrays, counted: textures.total() + 2 * arrays })
    }
}

/// How frames are drawn within a limit.
#[derive(Clone, Copy)]
pub(crate) struct FrameBudget {
    /// How many at once.
    pub frames_in_flight: usize,
    /// The renderer's working memory for each.
    pub working_bytes: Option<u64>,
}

impl FrameBudget {
    /// For up to `max_frames` frames at once, beside a model that holds `held` bytes.
    pub fn new(max_memory: Option<u64>, held: u64, frame: FrameCost, max_frames: usize) -> Self {
        let Some(limit) = max_memory else { return Self { frames_in_flight: max_frames, working_bytes: None } };
        let left = limit.saturating_sub(PROGRAM_BYTES + held);
        let frames = (left / (frame.counted + AMPLE_WORKING_BYTES)).clamp(1, max_frames.max(1) as u64);
        // A frame's working memory is free again when its arrays are made.
        let working_bytes = (left / frames).saturating_sub(frame.textures);
        // Where the model alone has passed the limit, to starve the renderer would cost time and save little.
        let least = limit.max(held) / MIN_WORKING_DIVISOR / frames;
        Self { frames_in_flight: frames as usize, working_bytes: Some(working_bytes.max(least)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: u64 = 1 << 20;

    #[test]
    fn effects_count_as_part_of_a_frame() {
        let mut settings = Settings::default();
        let counted = |settings: &Settings| FrameCost::new(settings, [1024; 2]).unwrap().counted / MIB;
        assert_eq!(counted(&settings), 3 * 4);
        settings.ground_shadow = true;
        assert_eq!(counted(&settings), 3 * 4 + 4);
        // Depth, normals and ids take 24 bytes a pixel.
        settings.ambient_occlusion = true;
        assert_eq!(counted(&settings), 3 * 4 + 4 + 24 + 4);
        // With several samples, edges are found at twice the size.
        settings.edges = true;
        assert_eq!(counted(&settings), 3 * 4 + 4 + 4 * 24 + 4);
    }

    #[test]
    fn no_more_frames_are_in_flight_than_fit() {
        let frame = FrameCost::new(&Settings::default(), [4096; 2]).unwrap();
        let in_flight = |limit| FrameBudget::new(limit, 100 * MIB, frame, 64).frames_in_flight;
        assert_eq!([None, Some(200 * MIB), Some(1024 * MIB)].map(in_flight), [64, 1, 4]);
    }
}
