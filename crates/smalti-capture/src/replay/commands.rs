//! Encoding a script again through the public API, which checks it as it would any program's commands.

use serde::{Deserialize, Serialize};
use smalti_core::__private::capture::script::{self, Blit, Call, Script, State, Value, Work};
use smalti_core::__private::capture::{Contents, Memory, Outcome, Recording, host_writes};
use smalti_core::{
    Attachment, CommandBuffer, ComputePipelineDescriptor, Device, PixelFormat, RenderEncoder, RenderPassDescriptor,
    RenderPipeline, RenderPipelineDescriptor, StoreAction,
};
use smalti_wgsl::{Function, Resource, Resources};

use super::at;
use super::shaders::{Entry, Modules};
use crate::error::{Result, damaged};

/// The recipe of a frame whose shaders are all WGSL. It is stored as MessagePack with the names of its fields, so that
/// a later release can add some; JSON could not hold an infinity.
#[derive(Serialize, Deserialize)]
pub(super) struct Commands {
    script: Script,
    entries: Vec<Entry>,
}

impl Commands {
    /// Or why there is none.
    pub fn of(recording: &Recording) -> Result<Self, &'static str> {
        const RUST: &str = "it has shaders in Rust, which replay only inside their program";
        let script = &recording.script;
        if script.pipelines.iter().flat_map(|pipeline| &pipeline.functions).any(|function| function.runtime.is_none()) {
            Err(RUST)
        } else if !recording.outcomes.iter().all(|outcome| outcome.as_ref().is_some_and(|own| own.error.is_none())) {
            Err("one of its command buffers failed")
        } else {
            Ok(Self { script: script.clone(), entries: Modules::of(recording).entries().ok_or(RUST)? })
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        rmp_serde::to_vec_named(self).expect("plain data can be written")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        rmp_serde::from_slice(bytes).map_err(|_| damaged("its commands are garbled"))
    }

    /// Runs one pass at a time on new resources. `modules` are names and texts.
    pub fn play(
        &self,
        device: &Device,
        modules: Vec<(String, String)>,
        outcomes: &[Option<Outcome>],
        mut check: impl FnMut(usize, &[Memory], &Contents) -> Result<()>,
    ) -> Result<()> {
        let Self { script, entries } = self;
        if script.passes.len() != outcomes.len() {
            return Err(damaged("its recipe is for other commands"));
        }
        let functions = Entry::compile(entries, modules)?;
        let memory = Memory::like(device, &script.resources)?;
        let player = Player { device, script, entries, functions, memory };
        for (number, (pass, writes)) in script.passes.iter().zip(host_writes(outcomes)).enumerate() {
            writes.iter().try_for_each(|contents| Memory::write(&player.memory, contents))?;
            if let (Work::Blit(Blit::MapTiles { target }), Some(outcome)) = (&pass.work, &outcomes[number]) {
                Memory::offer_slots(&player.memory, target.image.resource, outcome)?;
            }
            let mut commands = device.queue().command_buffer("");
            player.encode(pass, &mut commands)?;
            commands.commit().wait()?;
            outcomes[number]
                .iter()
                .flat_map(|outcome| &outcome.after)
                .try_for_each(|left| check(number, &player.memory, left))?;
        }
        Ok(())
    }
}

struct Player<'a> {
    device: &'a Device,
    script: &'a Script,
    entries: &'a [Entry],
    functions: Vec<Function>,
    memory: Vec<Memory>,
}

impl Player<'_> {
    fn encode(&self, pass: &script::Pass, commands: &mut CommandBuffer) -> Result<()> {
        let all = &self.script.scopes;
        let scopes = std::iter::successors(Some(pass.site.scope), |&scope| {
            all.get(scope)?.parent.filter(|&parent| parent < scope)
        });
        let encoder = scopes.filter_map(|scope| all.get(scope)).find(|scope| scope.kind.ends_with("pass"));
        let label = encoder.map_or("", |scope| &scope.label);
        match &pass.work {
            Work::Blit(blit) => Ok(blit.encode(&self.memory, &mut commands.blit_pass(label))?),
            Work::Compute { call, state } => {
                let state = at(&self.script.states, *state)?;
                let mut encoder = commands.compute_pass(label);
                let pipeline = at(&self.script.pipelines, state.pipeline)?;
                let descriptor = ComputePipelineDescriptor::new(self.function(at(&pipeline.functions, 0)?)?);
                encoder.set_pipeline(&self.device.compute_pipeline(&descriptor.label(&pipeline.label))?);
                encoder.set_bindings(self.resources(state, 0)?);
                match *call {
                    Call::Compute { threads, .. } => Ok(encoder.dispatch_threads(threads)?),
                    Call::ComputeIndirect(size) => Ok(encoder.dispatch_indirect(&Memory::buffer(&self.memory, size)?)?),
                    _ => Err(damaged("a dispatch has the arguments of a draw")),
                }
            }
            Work::Render(render) => {
                let mut pass = commands.render_pass(&self.descriptor(render)?.label(label))?;
                render.commands.iter().try_for_each(|command| {
                    let drawn = self.draw(pass.sub_encoder(), command)?;
                    Ok(pass.append(drawn)?)
                })
            }
        }
    }

    fn function(&self, function: &script::Function) -> Result<&Function> {
        function.runtime.and_then(|number| self.functions.get(number)).ok_or_else(|| damaged("a function is missing"))
    }

    fn descriptor(&self, pass: &script::RenderPass) -> Result<RenderPassDescriptor> {
        let options = &pass.options;
        let mut descriptor = RenderPassDescriptor::default()
            .size(options.size)
            .samples(options.samples)
            .tile_size(options.tile_size)
            .depth_resolve(options.depth_resolve)
            .imageblock_bytes(options.imageblock_bytes)
            .tile_memory_bytes(options.tile_memory_bytes)
            .memory_budget(options.memory_budget)
            .reorder(options.reorder)
            .occlusion_culling(options.occlusion_culling)
            .primitive_culling(options.primitive_culling);
        if let Some(map) = &options.rate_map {
            descriptor = descriptor.rate_map(self.device.rate_map(map)?);
        }
        for &script::Attachment { image, load, clear, stores, resolve } in &pass.attachments {
            let mut attachment = Attachment::new(Memory::image(&self.memory, image)?);
            attachment = clear.into_iter().fold(attachment, Attachment::clear_color).load(load);
            attachment = attachment.store(if stores { StoreAction::Store } else { StoreAction::DontCare });
            if let Some(resolve) = resolve {
                attachment = attachment.resolve(Memory::image(&self.memory, resolve)?);
            }
            descriptor = match Memory::texture(&self.memory, image.resource)?.format() {
                PixelFormat::Depth32Float => descriptor.depth(attachment),
                PixelFormat::Stencil8 => descriptor.stencil(attachment),
                _ => descriptor.color(attachment),
            };
        }
        Ok(descriptor)
    }

    /// Each state gets an encoder of its own, since a viewport or a scissor cannot be taken back.
    fn draw(&self, mut encoder: RenderEncoder, command: &script::Command) -> Result<RenderEncoder> {
        if let Call::Commands(commands) = command.call {
            let save = |&state: &usize| {
                let state = at(&self.script.states, state)?;
                let mut own = encoder.sub_encoder();
                self.set_state(&mut own, state)?;
                Ok(if state.indices.is_some() { own.save_indexed_state() } else { own.save_state() }?)
            };
            let states = command.states.iter().map(save).collect::<Result<Vec<_>>>()?;
            encoder.execute_commands(&states, &Memory::buffer(&self.memory, commands)?)?;
            return Ok(encoder);
        }
        let state = at(&self.script.states, *at(&command.states, 0)?)?;
        self.set_state(&mut encoder, state)?;
        match command.call.clone() {
            Call::Mesh { groups } => encoder.draw_mesh(groups)?,
            Call::MeshIndirect(size) => encoder.draw_mesh_indirect(&Memory::buffer(&self.memory, size)?)?,
            Call::Vertices { vertices, base_vertex, instances } if state.indices.is_some() => {
                encoder.draw_indexed(vertices, base_vertex, instances)?
            }
            Call::Vertices { vertices, instances, .. } => encoder.draw(vertices, instances)?,
            _ => return Err(damaged("a draw has the arguments of a dispatch")),
        }
        Ok(encoder)
    }

    fn set_state(&self, encoder: &mut RenderEncoder, state: &State) -> Result<()> {
        let pipeline = at(&self.script.pipelines, state.pipeline)?;
        encoder.set_pipeline(&self.pipeline(pipeline)?);
        for (number, function) in pipeline.functions.iter().enumerate() {
            let resources = self.resources(state, number)?;
            match function.stage.as_str() {
                "object" => encoder.set_object_bindings(resources),
                "mesh" => encoder.set_mesh_bindings(resources),
                "vertex" => encoder.set_vertex_bindings(resources),
                _ => encoder.set_fragment_bindings(resources),
            }
        }
        for (slot, &bytes) in state.vertex_buffers.iter().enumerate() {
            encoder.set_vertex_buffer(slot, &Memory::buffer::<u8>(&self.memory, bytes)?)?;
        }
        match state.indices {
            Some((bytes, 2)) => encoder.set_index_buffer(&Memory::buffer::<u16>(&self.memory, bytes)?),
            Some((bytes, _)) => encoder.set_index_buffer(&Memory::buffer::<u32>(&self.memory, bytes)?),
            None => {}
        }
        let fixed = state.fixed.as_ref().ok_or_else(|| damaged("a draw has no state"))?;
        encoder.set_primitive_type(fixed.primitive_type);
        encoder.set_cull_mode(fixed.cull_mode);
        encoder.set_front_facing(fixed.front_facing);
        encoder.set_fill_mode(fixed.fill_mode);
        encoder.set_depth_bias(fixed.depth_bias);
        encoder.set_depth_stencil(&self.device.depth_stencil_state(&fixed.depth_stencil)?);
        encoder.set_stencil_reference(fixed.stencil_reference);
        encoder.set_blend_color(fixed.blend_color);
        fixed.scissor.into_iter().for_each(|scissor| encoder.set_scissor(scissor));
        Ok(fixed.viewport.map_or(Ok(()), |viewport| encoder.set_viewport(viewport))?)
    }

    fn pipeline(&self, pipeline: &script::Pipeline) -> Result<RenderPipeline> {
        let stage = |stage: &str| {
            pipeline.functions.iter().find(|one| one.stage == stage).map(|one| self.function(one)).transpose()
        };
        let mut descriptor = match (stage("mesh")?, stage("vertex")?.zip(pipeline.vertex_layout.clone())) {
            (Some(mesh), _) => RenderPipelineDescriptor::mesh(mesh),
            (_, Some((vertex, layout))) => RenderPipelineDescriptor::vertex(vertex, layout),
            _ => return Err(damaged("a pipeline makes no primitives")),
        };
        descriptor = stage("object")?.into_iter().fold(descriptor, RenderPipelineDescriptor::object);
        descriptor = stage("fragment")?.into_iter().fold(descriptor, RenderPipelineDescriptor::fragment);
        descriptor = pipeline.colors.iter().copied().fold(descriptor, RenderPipelineDescriptor::color);
        Ok(self
            .device
            .render_pipeline(&descriptor.label(&pipeline.label).alpha_to_coverage(pipeline.alpha_to_coverage))?)
    }

    /// What one of a state's functions was given.
    fn resources(&self, state: &State, function: usize) -> Result<Resources> {
        let number = at(&at(&self.script.pipelines, state.pipeline)?.functions, function)?.runtime;
        let entry =
            number.and_then(|number| self.entries.get(number)).ok_or_else(|| damaged("a function is missing"))?;
        let list = at(&state.bindings, function)?.map(|list| at(&self.script.bindings, list)).transpose()?;
        list.into_iter()
            .flatten()
            .try_fold(Resources::new(), |all, bound| Ok(all.with(entry.key(&bound.name), self.resource(&bound.value)?)))
    }

    fn resource(&self, value: &Value) -> Result<Resource> {
        Ok(match *value {
            Value::Buffer { bytes, .. } => (&Memory::buffer::<u32>(&self.memory, bytes)?).into(),
            Value::Constant { ref bytes, .. } => Resource::constant(bytes),
            Value::Sampler(ref descriptor) => (&self.device.sampler(descriptor)?).into(),
            Value::Texture { resource, ref levels, slice, is_writable } => {
                let texture = Memory::texture(&self.memory, resource)?;
                match (slice.map(|slice| texture.image(levels.start, slice)), is_writable) {
                    (Some(image), true) => image.writable().into(),
                    (Some(image), false) => (&image).into(),
                    (None, true) => texture.writable(levels.start).into(),
                    (None, false) => texture.levels(levels.clone()).into(),
                }
            }
            Value::RateMap(_) | Value::Arguments { .. } => return Err(damaged("WGSL is bound to what it cannot take")),
        })
    }
}
