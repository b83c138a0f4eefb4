//! Order-independent transparency: translucent fragments go to a linked list for each pixel, and a second pass sorts
//! each list and lays it over the picture.
//!
//! How many fragments there are is known only afterwards. If they did not fit, the lists grow, or else the region is
//! halved, and it is drawn again.

use smalti_scene::Error;
use wgpu::{Buffer, BufferUsages, LoadOp, RenderPassDescriptor, ShaderStages, TextureView};

use super::GpuScene;
use super::pass::{Pass, PreparedView};
use super::targets::{at_least, color_attachment};
use crate::pipeline::variant::Output;
use crate::resources::Bound;

const NODE_BYTES: u64 = 20;
/// For the heads, and again for the nodes.
const MAX_LIST_BYTES: u64 = 128 << 20;

/// The corner and the size of a part of the picture.
type Region = [u32; 4];

#[derive(Default)]
pub(super) struct Lists {
    heads: Option<Buffer>,
    nodes: Option<Buffer>,
}

impl GpuScene {
    /// `flat` gets the opaque colours with the layers over them.
    pub(super) fn draw_layers(
        &mut self,
        prepared: &PreparedView,
        [color, depth]: [&TextureView; 2],
        flat: &TextureView,
    ) -> Result<(), Error> {
        let gpu = self.gpu.clone();
        let colors = &[color_attachment(flat, LoadOp::Load)];
        let max_bytes = gpu.max_storage_bytes().min(MAX_LIST_BYTES);
        let mut regions = vec![[0, 0, prepared.size[0], prepared.size[1]]];
        let mut expected = 0;
        let mut is_first = true;
        while let Some(region @ [.., width, height]) = regions.pop() {
            let pixels = u64::from(width * height);
            if 4 * (1 + pixels) > max_bytes {
                regions.extend(halves(region));
                continue;
            }
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
            let room = expected.max(pixels).min(max_bytes / NODE_BYTES);
            let heads = at_least(&gpu, &mut self.lists.heads, "heads", 4 * (1 + pixels), usage);
            let nodes = at_least(&gpu, &mut self.lists.nodes, "nodes", room * NODE_BYTES, usage);
            let place = gpu.buffer("region", &region, BufferUsages::UNIFORM);
            let mut encoder = gpu.encoder();
            encoder.clear_buffer(&heads, 0, Some(4 * (1 + pixels)));
            gpu.queue.submit([encoder.finish()]);

            let place = (6, Bound::Uniform(&place));
            let bound = &[(5, Bound::Drawn(depth)), place, (7, Bound::Writable(&heads)), (8, Bound::Writable(&nodes))];
            let counted = self.draw_batches(
                prepared,
                Pass { output: Output::Layers, colors, depth: None, scissor: Some(region), bound },
            )?;
            // Every attempt sees all the geometry.
            if std::mem::take(&mut is_first) {
                self.meter.sums.add_geometry(&counted);
            }
            let fragments = u64::from(gpu.fetch::<u32>(&heads)?);
            if fragments * NODE_BYTES <= nodes.size() {
                self.meter.sums.fragments += counted.fragments;
                let bound = [(5, Bound::Drawn(color)), place, (7, Bound::Storage(&heads)), (8, Bound::Storage(&nodes))];
                self.flatten(prepared, region, bound, flat)?;
            } else if fragments * NODE_BYTES <= max_bytes {
                // Some to spare serve the next frames too.
                expected = fragments + fragments / 4;
                regions.push(region);
            } else {
                gpu.require(pixels > 1, || format!("has no room for the {fragments} translucent layers of one pixel"))?;
                expected = fragments;
                regions.extend(halves(region));
            }
        }
        Ok(())
    }

    fn flatten(
        &mut self,
        prepared: &PreparedView,
        [x, y, width, height]: Region,
        bound: [(u32, Bound<'_>); 4],
        flat: &TextureView,
    ) -> Result<(), Error> {
        let group = self.gpu.group(&bound.map(|(binding, bound)| (binding, ShaderStages::FRAGMENT, bound)));
        let color_attachments = &[color_attachment(flat, LoadOp::Load)];
        let mut encoder = self.gpu.encoder();
        let mut recorder = encoder.begin_render_pass(&RenderPassDescriptor { color_attachments, ..Default::default() });
        recorder.set_pipeline(&self.pipelines.of_flattening(&self.gpu, &prepared.setup, &group));
        recorder.set_bind_group(0, &group.group, &[]);
        recorder.set_scissor_rect(x, y, width, height);
        recorder.draw(0..3, 0..1);
        drop(recorder);
        self.run(encoder)
    }
}

fn halves([x, y, width, height]: Region) -> [Region; 2] {
    if width > height {
        [[x, y, width / 2, height], [x + width / 2, y, width - width / 2, height]]
    } else {
        [[x, y, width, height / 2], [x, y + height / 2, width, height - height / 2]]
    }
}
