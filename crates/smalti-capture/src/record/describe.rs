//! From the pipeline's script to the parts of a document that need no measuring.

use smalti_core::__private::capture::script::{self, Blit, Bytes, Call, Rectangle, Script, Value, Work};
use smalti_core::__private::capture::{Contents, Memory, Recording};
use smalti_core::__private::short_type;
use smalti_core::{LoadAction, PixelFormat, StencilTest, StorageMode};

use super::rows::{json, rows, text};
use super::{Blobs, stacks};
use crate::document::{self as to, Binding, Bound, Document, PassKind, Recipe, Rows};
use crate::replay::Modules;

pub(super) fn document(recording: &Recording, blobs: &mut Blobs) -> Document {
    let script = &recording.script;
    let modules = Modules::of(recording);
    let (stacks, stack_numbers) = stacks::distinct(&recording.stacks);
    let scope =
        |one: &script::Scope| to::Scope { parent: one.parent, kind: one.kind.clone(), label: one.label.clone() };
    let mut document = Document {
        release: crate::release::THIS.into(),
        threads: recording.device.threads(),
        simd: recording.device.simd().to_string(),
        recipe: Recipe::None { reason: String::new() },
        resources: (0..script.resources.len()).map(|number| resource(recording, number)).collect(),
        scopes: script.scopes.iter().map(scope).collect(),
        stacks,
        bindings: script.bindings.iter().map(|list| list.iter().map(binding).collect()).collect(),
        pipelines: script.pipelines.iter().map(|one| pipeline(one, &modules)).collect(),
        states: Vec::new(),
        shaders: modules.shaders(),
        passes: Vec::new(),
        advice: Vec::new(),
    };
    let mut writer =
        Describer { script, stack_numbers, bindings: &mut document.bindings, resources: &document.resources };
    document.states = script.states.iter().map(|state| writer.state(state)).collect();
    for ((pass, outcome), counters) in script.passes.iter().zip(&recording.outcomes).zip(&recording.counters) {
        let mut pass = writer.pass(pass);
        let mut list = |all: &[Contents]| {
            let one = |one: &Contents| to::Contents {
                resource: one.at.resource,
                start: one.at.start,
                blob: blobs.add(one.data.clone()),
            };
            all.iter().map(one).collect()
        };
        (pass.before, pass.after, pass.error) = match outcome {
            Some(outcome) => (list(&outcome.before), list(&outcome.after), outcome.error.clone()),
            None => (Vec::new(), Vec::new(), Some("it did not run, because its command buffer had failed".into())),
        };
        // Without the times, which copying has disturbed.
        let counted = |(name, count): (&String, &serde_json::Value)| Some((name.clone(), count.as_u64()?));
        pass.counters = json(counters).as_object().into_iter().flatten().filter_map(counted).collect();
        document.passes.push(pass);
    }
    document
}

fn resource(recording: &Recording, number: usize) -> to::Resource {
    let texture = Memory::texture(&recording.memory, number).ok().map(|texture| to::Texture {
        kind: format!("{:?}", texture.kind()),
        format: text(&json(&texture.format())),
        words: texture.format().bytes().div_ceil(4),
        samples: texture.samples() as usize,
        levels: (0..texture.mip_levels()).map(|level| texture.size(level)).collect(),
        is_memoryless: texture.storage_mode() == StorageMode::Memoryless,
        is_sparse: texture.is_sparse(),
        pool: recording.script.resources[number].pool,
    });
    let resource = &recording.script.resources[number];
    to::Resource { label: resource.label.clone(), bytes: resource.bytes, texture }
}

fn buffer(at: Bytes, element: &str, stride: usize, is_written: bool) -> Bound {
    Bound::Buffer { resource: at.resource, bytes: at.start..at.end, element: short_type(element), stride, is_written }
}

fn binding(bound: &script::Bound) -> Binding {
    let value = match bound.value.clone() {
        Value::Buffer { bytes, element, stride, is_writable } => buffer(bytes, &element, stride, is_writable),
        Value::Texture { resource, levels, slice, is_writable } => {
            Bound::Texture { resource, levels, slice, is_written: is_writable }
        }
        Value::Sampler(sampler) => Bound::Object { what: "sampler".into(), rows: rows("", &sampler) },
        Value::RateMap(map) => Bound::Object { what: "rate map".into(), rows: rows("", &map) },
        Value::Constant { element, bytes } => Bound::Constant { element: short_type(&element), bytes },
        Value::Arguments { label, bindings } => Bound::Arguments { label, bindings },
    };
    Binding { name: bound.name.clone(), value }
}

fn pipeline(pipeline: &script::Pipeline, modules: &Modules) -> to::Pipeline {
    let function = |one: &script::Function| to::Function {
        stage: one.stage.clone(),
        name: short_type(&one.name),
        shader: one.runtime.and_then(|function| modules.number_of(function)),
    };
    let mut all = Rows::new();
    if pipeline.functions.iter().any(|function| function.stage == "fragment") {
        let shading = if pipeline.is_deferred { "deferred until it proves visible" } else { "at once, in order" };
        all.push(("shading".into(), shading.into()));
        all.extend(Some(("effects".into(), pipeline.effects.join(", "))).filter(|_| !pipeline.effects.is_empty()));
        all.extend(rows("alpha to coverage", &pipeline.alpha_to_coverage));
    }
    for (index, color) in pipeline.colors.iter().map(json).enumerate() {
        let mask = color["channels"].as_u64().unwrap_or(0);
        let channels: String =
            "RGBA".chars().enumerate().filter(|(bit, _)| mask >> bit & 1 != 0).map(|(_, name)| name).collect();
        all.push((
            format!("colour {index}"),
            format!("{}, writes {}", text(&color["format"]), if mask == 0 { "nothing" } else { &channels }),
        ));
        for (part, name) in [("color", "colour"), ("alpha", "alpha")].into_iter().filter(|_| !color["blend"].is_null())
        {
            let [source, operation, destination] =
                ["source", "operation", "destination"].map(|key| text(&color["blend"][part][key]));
            all.push((format!("blend {index} {name}"), format!("{operation}({source}, {destination})")));
        }
    }
    let layout = json(&pipeline.vertex_layout);
    for (slot, one) in layout["buffers"].as_array().into_iter().flatten().enumerate() {
        all.push((format!("vertex buffer {slot}"), format!("{} bytes, {}", one[0], text(&one[1]))));
    }
    for (number, one) in layout["components"].as_array().into_iter().flatten().enumerate() {
        let place = format!("{} at byte {} of buffer {}", text(&one["format"]), one["offset"], one["buffer"]);
        all.push((format!("vertex input {number}"), place));
    }
    to::Pipeline {
        label: pipeline.label.clone(),
        functions: pipeline.functions.iter().map(function).collect(),
        rows: all,
    }
}

fn fixed_rows(fixed: &script::Fixed, has_vertices: bool) -> Rows {
    let tests = json(&fixed.depth_stencil);
    let stencils = ["front_stencil", "back_stencil"].map(|side| (side, &tests[side]));
    let has_stencil = stencils.iter().any(|(_, test)| **test != json(&StencilTest::default()));
    let stencil_rows = stencils.iter().flat_map(|(side, test)| rows(&side.replace('_', " "), test));
    let stencil_rows = stencil_rows.chain(rows("stencil reference", &fixed.stencil_reference));
    let parts = [
        rows("primitive type", &has_vertices.then_some(fixed.primitive_type)),
        rows("cull mode", &fixed.cull_mode),
        rows("front facing", &fixed.front_facing),
        rows("fill mode", &fixed.fill_mode),
        rows("depth compare", &tests["depth_compare"]),
        rows("depth write", &tests["depth_write"]),
        rows("depth bias", &Some(fixed.depth_bias).filter(|bias| *bias != Default::default())),
        stencil_rows.filter(|_| has_stencil).collect(),
        rows("viewport", &fixed.viewport),
        rows("scissor", &fixed.scissor),
        rows("blend colour", &Some(fixed.blend_color).filter(|color| *color != [0.0; 4])),
    ];
    parts.concat()
}

fn image(script::Image { resource, level, slice }: script::Image) -> to::Image {
    to::Image { resource, level, slice }
}

fn grid(size: [u32; 3]) -> String {
    let sides = size.iter().rposition(|&side| side != 1).unwrap_or(0) + 1;
    size[..sides].iter().map(u32::to_string).collect::<Vec<_>>().join(" × ")
}

struct Describer<'a> {
    script: &'a Script,
    stack_numbers: Vec<usize>,
    bindings: &'a mut Vec<Vec<Binding>>,
    resources: &'a [to::Resource],
}

impl Describer<'_> {
    /// Adds a list of bindings, unless it is empty.
    fn list(&mut self, all: impl IntoIterator<Item = (impl Into<String>, Bound)>) -> Option<usize> {
        let list: Vec<_> = all.into_iter().map(|(name, value)| Binding { name: name.into(), value }).collect();
        (!list.is_empty()).then(|| {
            self.bindings.push(list);
            self.bindings.len() - 1
        })
    }

    fn state(&mut self, state: &script::State) -> to::State {
        let pipeline = &self.script.pipelines[state.pipeline];
        let layout = json(&pipeline.vertex_layout);
        let vertices = state.vertex_buffers.iter().enumerate().map(|(slot, &at)| {
            let stride = layout["buffers"][slot][0].as_u64().filter(|&stride| stride > 0).unwrap_or(4);
            (format!("vertex buffer {slot}"), buffer(at, "vertex", stride as usize, false))
        });
        let indices =
            state.indices.map(|(at, size)| ("indices".into(), buffer(at, &format!("u{}", 8 * size), size, false)));
        let inputs = self.list(vertices.chain(indices)).map(|list| ("vertex input".into(), list));
        let stages = pipeline.functions.iter().zip(&state.bindings);
        let stages = stages.filter_map(|(function, list)| Some((format!("{} stage", function.stage), (*list)?)));
        let rows = state.fixed.as_ref().map(|fixed| fixed_rows(fixed, pipeline.vertex_layout.is_some()));
        to::State {
            pipeline: state.pipeline,
            rows: rows.unwrap_or_default(),
            bindings: inputs.into_iter().chain(stages).collect(),
        }
    }

    fn pass(&mut self, &script::Pass { site, ref work }: &script::Pass) -> to::Pass {
        let (kind, rows, commands, target) = match work {
            Work::Render(pass) => {
                let commands = pass.commands.iter().map(|one| self.call(one.site, &one.call, &one.states)).collect();
                (PassKind::Render, rows("", &pass.options), commands, Some(self.target(pass)))
            }
            Work::Compute { call, state } => {
                (PassKind::Compute, Rows::new(), vec![self.call(site, call, &[*state])], None)
            }
            Work::Blit(blit) => (PassKind::Blit, Rows::new(), vec![self.blit(site, blit)], None),
        };
        let (counters, error, before, after, spans, costs) = Default::default();
        let scope = site.scope;
        let stack = self.stack_numbers[site.stack];
        to::Pass { kind, scope, stack, rows, counters, error, before, after, commands, target, spans, costs }
    }

    fn target(&self, pass: &script::RenderPass) -> to::Target {
        let attachment = |(index, one): (usize, &script::Attachment)| {
            let texture = self.resources[one.image.resource].texture.as_ref();
            let (role, channels) = match texture.and_then(|texture| crate::inspect::pixel_format(&texture.format)) {
                Some(PixelFormat::Depth32Float) => ("depth".into(), 1),
                Some(PixelFormat::Stencil8) => ("stencil".into(), 1),
                _ => (format!("colour {index}"), 4),
            };
            let clear = one.clear.unwrap_or([f64::from(role == "depth"); 4]);
            let load = match one.load {
                LoadAction::Clear => format!("clear to {}", text(&json(&&clear[..channels]))),
                LoadAction::Load => "load".into(),
                _ => "don't care".into(),
            };
            to::Attachment { role, image: image(one.image), load, stores: one.stores, resolve: one.resolve.map(image) }
        };
        let script::PassOptions { size, samples, tile_size, .. } = pass.options;
        let attachments = pass.attachments.iter().enumerate().map(attachment).collect();
        let imageblock = vec!["R32Uint".into(); pass.options.imageblock_bytes.div_ceil(4)];
        to::Target {
            size,
            samples: samples as usize,
            tile_size,
            attachments,
            imageblock,
            runs: 0,
            loaded: 0..0,
            shaded: 0..0,
        }
    }

    fn command(
        &self,
        site: script::Site,
        name: &str,
        arguments: String,
        states: &[usize],
        operands: Option<usize>,
    ) -> to::Command {
        let name = name.into();
        let states = states.into();
        let stack = self.stack_numbers[site.stack];
        to::Command {
            name,
            arguments,
            scope: site.scope,
            stack,
            states,
            operands,
            changed: 0..0,
            imageblock: 0..0,
            covered: 0..0,
            shaded: 0..0,
        }
    }

    fn call(&mut self, site: script::Site, call: &Call, states: &[usize]) -> to::Command {
        const COMMAND_BYTES: usize = size_of::<smalti_core::DrawCommand>();
        let size = |at: &Bytes| Some(("groups", buffer(*at, "[u32; 3]", 12, false)));
        let (name, arguments, operand) = match call {
            Call::Mesh { groups } => ("draw_mesh", format!("groups {}", grid(*groups)), None),
            Call::MeshIndirect(at) => ("draw_mesh_indirect", String::new(), size(at)),
            Call::Vertices { vertices, base_vertex, instances } => {
                let is_indexed = self.script.states[states[0]].indices.is_some();
                let (name, what) = if is_indexed { ("draw_indexed", "indices") } else { ("draw", "vertices") };
                let base = if *base_vertex == 0 { String::new() } else { format!(", base vertex {base_vertex}") };
                let instances = if *instances == (0..1) { String::new() } else { format!(", instances {instances:?}") };
                (name, format!("{what} {vertices:?}{base}{instances}"), None)
            }
            Call::Commands(at) => {
                let operand = Some(("commands", buffer(*at, "DrawCommand", COMMAND_BYTES, false)));
                ("execute_commands", format!("commands 0..{}", (at.end - at.start) / COMMAND_BYTES), operand)
            }
            Call::Tile => ("dispatch_tile", String::new(), None),
            Call::Compute { groups, threads } => {
                ("dispatch", format!("groups {}, threads {}", grid(*groups), grid(*threads)), None)
            }
            Call::ComputeIndirect(at) => ("dispatch_indirect", String::new(), size(at)),
        };
        let operands = self.list(operand);
        self.command(site, name, arguments, states, operands)
    }

    fn blit(&mut self, site: script::Site, blit: &Blit) -> to::Command {
        let role = |is_written| if is_written { "target" } else { "source" };
        let bytes = |at: Bytes, is_written| (role(is_written), buffer(at, "u8", 1, is_written));
        let texels = |Rectangle { image, .. }, is_written| {
            let resource = image.resource;
            let levels = image.level..image.level + 1;
            let slice = Some(image.slice);
            (role(is_written), Bound::Texture { resource, levels, slice, is_written })
        };
        let area = |Rectangle { origin: [x, y], size: [width, height], .. }| format!("{width} × {height} at {x}, {y}");
        let length = |at: Bytes| format!("{} bytes", at.end - at.start);
        let (name, arguments, operands) = match *blit {
            Blit::CopyBuffer { source, target } => {
                ("copy_buffer", length(target), vec![bytes(source, false), bytes(target, true)])
            }
            Blit::FillBuffer { target, .. } => ("fill_buffer", length(target), vec![bytes(target, true)]),
            Blit::CopyTexture { source, target } => {
                ("copy_texture", area(target), vec![texels(source, false), texels(target, true)])
            }
            Blit::CopyBufferToTexture { source, target, .. } => {
                ("copy_buffer_to_texture", area(target), vec![bytes(source, false), texels(target, true)])
            }
            Blit::CopyTextureToBuffer { source, target, .. } => {
                ("copy_texture_to_buffer", area(source), vec![texels(source, false), bytes(target, true)])
            }
            Blit::FillTexture { target, value } => {
                ("fill_texture", format!("{} with {}", area(target), text(&json(&value))), vec![texels(target, true)])
            }
            Blit::MapTiles { target } => ("map_tiles", area(target), vec![texels(target, true)]),
            Blit::UnmapTiles { target } => ("unmap_tiles", area(target), vec![texels(target, true)]),
            Blit::GenerateMipmaps { resource } => {
                let levels =
                    0..self.resources[resource].texture.as_ref().map_or(1, |texture| texture.levels.len() as u32);
                let arguments = format!("levels 1..{}", levels.end);
                (
                    "generate_mipmaps",
                    arguments,
                    vec![("texture", Bound::Texture { resource, levels, slice: None, is_written: true })],
                )
            }
        };
        let operands = self.list(operands);
        self.command(site, name, arguments, &[], operands)
    }
}
