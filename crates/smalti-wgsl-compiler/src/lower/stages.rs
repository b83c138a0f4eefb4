//! What passes into and out of each stage.

use naga::{Binding, BuiltIn, Function, Handle, Interpolation, MeshStageInfo, Sampling, Type, TypeInner};

use super::place::Place;
use super::shape::numbers_of;
use super::{Lowering, Operand, Result};
use crate::ir::Value;
use crate::program::{Field, Input, LANES, MeshPlanes, Numbers, Op, PRIMITIVE_INDEX, Stage, Weights};

/// An argument or a result, or a member of one, that has an attribute.
struct Port<'a> {
    binding: &'a Binding,
    numbers: Numbers,
    /// Its place among the words of the whole.
    first: usize,
    words: usize,
}

/// The ports at a location that `wanted` picks, in the order of their locations.
fn located<'p>(ports: &'p [Port<'p>], wanted: impl Fn(&Binding) -> bool) -> Vec<(Field, &'p Port<'p>)> {
    let field = |port: &'p Port<'p>| {
        let location = match *port.binding {
            Binding::Location { location, .. } => location,
            Binding::BuiltIn(BuiltIn::PrimitiveIndex) => PRIMITIVE_INDEX,
            Binding::BuiltIn(_) => return None,
        };
        Some((Field { location, numbers: port.numbers, words: port.words as u32 }, port))
    };
    let mut fields: Vec<_> = ports.iter().filter(|port| wanted(port.binding)).filter_map(field).collect();
    fields.sort_by_key(|(field, _)| field.location);
    fields
}

/// The fields of such ports, and their parts of `whole` in that order.
fn fields<T: Copy>(ports: &[Port], whole: &[T]) -> (Vec<Field>, Vec<T>) {
    let located = located(ports, |_| true);
    let words = located.iter().flat_map(|(_, port)| &whole[port.first..][..port.words]).copied().collect();
    (located.into_iter().map(|(field, _)| field).collect(), words)
}

/// The part of `whole` that is a built-in value of some kind; empty if there is none.
fn built_in<'w, T>(ports: &[Port], whole: &'w [T], is_wanted: impl Fn(BuiltIn) -> bool) -> &'w [T] {
    let port = ports.iter().find(|port| port.binding.to_built_in().is_some_and(&is_wanted));
    port.map_or(&[], |port| &whole[port.first..][..port.words])
}

impl<'a> Lowering<'a> {
    fn add_ports(&self, of: Handle<Type>, binding: Option<&'a Binding>, ports: &mut Vec<Port<'a>>) {
        match (&self.module.types[of].inner, binding) {
            (inner, Some(binding)) => ports.push(Port {
                binding,
                numbers: inner.scalar_kind().map_or(Numbers::Float, numbers_of),
                first: ports.last().map_or(0, |last| last.first + last.words),
                words: self.shape(of).words as usize,
            }),
            (TypeInner::Struct { members, .. }, None) => {
                members.iter().for_each(|member| self.add_ports(member.ty, member.binding.as_ref(), ports));
            }
            _ => {}
        }
    }

    fn ports(&self, of: Handle<Type>, binding: Option<&'a Binding>) -> Vec<Port<'a>> {
        let mut ports = Vec::new();
        self.add_ports(of, binding, &mut ports);
        ports
    }

    pub(super) fn take_inputs(&mut self, function: &'a Function) -> Result<Vec<Operand>> {
        let mut ports = Vec::new();
        function
            .arguments
            .iter()
            .for_each(|argument| self.add_ports(argument.ty, argument.binding.as_ref(), &mut ports));
        let mut words = self.zeros(ports.iter().map(|port| port.words as u32).sum())?;
        for port in &ports {
            if let Binding::BuiltIn(built_in) = *port.binding {
                for axis in 0..port.words {
                    words[port.first + axis] = self.built_in_input(built_in, axis)?;
                }
            }
        }
        for of_primitive in [false, true] {
            let is_wanted = |binding: &Binding| matches!(*binding, Binding::Location { per_primitive, .. } if per_primitive == of_primitive);
            let mut at = 0..;
            for (field, port) in located(&ports, is_wanted) {
                for (word, at) in words[port.first..][..port.words].iter_mut().zip(&mut at) {
                    *word = self.code.input(attribute(self.interface.stage, port.binding, at));
                }
                match (self.interface.stage, of_primitive) {
                    (Stage::Vertex, _) => self.interface.external.push(field),
                    (_, false) => self.interface.vertex.push(field),
                    (_, true) => self.interface.primitive.push(field),
                }
            }
        }
        let mut words = words.into_iter();
        let take = |words_of_one| Operand::Words(words.by_ref().take(words_of_one).collect());
        Ok(function.arguments.iter().map(|argument| self.shape(argument.ty).words as usize).map(take).collect())
    }

    fn thread_index(&mut self) -> Value {
        let lane = self.code.input(Input::Lane);
        if self.interface.threads.iter().product::<u32>() <= self.code.wave_lanes {
            return lane;
        }
        let first = self.code.input(Input::FirstThread);
        self.code.op(Op::IAdd, &[first, lane])
    }

    fn thread_position(&mut self, axis: usize) -> Value {
        let sides = self.interface.threads;
        let index = self.thread_index();
        let rest = self.code.with_word(Op::UDiv, index, sides[..axis].iter().product());
        let side = self.code.word(sides[axis]);
        let is_last = sides[axis + 1..].iter().all(|&side| side == 1);
        if is_last && sides[axis] > 1 { rest } else { self.code.remainder(Op::UDiv, rest, side) }
    }

    fn built_in_input(&mut self, built_in: BuiltIn, axis: usize) -> Result<Value> {
        let input = match built_in {
            BuiltIn::LocalInvocationIndex => return Ok(self.thread_index()),
            BuiltIn::LocalInvocationId => return Ok(self.thread_position(axis)),
            BuiltIn::GlobalInvocationId => {
                let group = self.code.input(Input::Group(axis as u8));
                let local = self.thread_position(axis);
                let first = self.code.with_word(Op::IMul, group, self.interface.threads[axis]);
                return Ok(self.code.op(Op::IAdd, &[first, local]));
            }
            BuiltIn::SubgroupSize => return Ok(self.code.word(LANES)),
            BuiltIn::SubgroupInvocationId => return Ok(self.subgroup_lane()),
            BuiltIn::NumSubgroups => {
                return Ok(self.code.word(self.interface.threads.iter().product::<u32>().div_ceil(LANES)));
            }
            BuiltIn::SubgroupId => {
                let index = self.thread_index();
                return Ok(self.code.with_word(Op::UDiv, index, LANES));
            }
            BuiltIn::WorkGroupId => Input::Group(axis as u8),
            BuiltIn::NumWorkGroups => Input::GroupCount(axis as u8),
            BuiltIn::VertexIndex => Input::VertexIndex,
            BuiltIn::InstanceIndex => Input::InstanceIndex,
            BuiltIn::Position { .. } => Input::Position(axis as u8),
            BuiltIn::FrontFacing => Input::FrontFacing,
            BuiltIn::PrimitiveIndex => Input::PrimitiveIndex,
            BuiltIn::Barycentric { perspective } => {
                Input::Weight(axis as u8, if perspective { Weights::Centre } else { Weights::Linear })
            }
            BuiltIn::SampleMask => {
                self.interface.effects.reads_samples = true;
                Input::SampleMask
            }
            other => return self.refuse(format!("the built-in value {other:?} is not supported")),
        };
        Ok(self.code.input(input))
    }

    /// The position, the attributes and the clip distances.
    fn vertex_words<T: Copy>(&mut self, ports: &[Port], whole: &[T]) -> Vec<T> {
        let position = built_in(ports, whole, |kind| matches!(kind, BuiltIn::Position { .. }));
        let distances = built_in(ports, whole, |kind| kind == BuiltIn::ClipDistances);
        let (fields, words) = fields(ports, whole);
        self.interface.vertex = fields;
        self.interface.clip_distances = distances.len() as u32;
        [position, &words, distances].concat()
    }

    pub(super) fn give_outputs(&mut self, function: &'a Function, words: &[Value]) -> Result {
        let Some(result) = &function.result else { return Ok(()) };
        let ports = self.ports(result.ty, result.binding.as_ref());
        self.code.code.outputs = match self.interface.stage {
            Stage::Vertex => self.vertex_words(&ports, words),
            Stage::Fragment => self.fragment_words(&ports, words)?,
            _ => words.to_vec(),
        };
        Ok(())
    }

    fn fragment_words(&mut self, ports: &[Port], whole: &[Value]) -> Result<Vec<Value>> {
        let mut words = Vec::new();
        for ((field, port), expected) in located(ports, |_| true).into_iter().zip(0..) {
            if field.location != expected {
                return self.refuse(format!("`{}` returns nothing at @location({expected})", self.interface.name));
            }
            let opaque = if field.numbers == Numbers::Float { 1f32.to_bits() } else { 1 };
            words.extend(&whole[port.first..][..port.words]);
            words.extend([0, 0, 0, opaque][port.words..].iter().map(|&word| self.code.word(word)));
            self.interface.external.push(field);
        }
        let [depth, samples] =
            [BuiltIn::FragDepth, BuiltIn::SampleMask].map(|wanted| built_in(ports, whole, |kind| kind == wanted));
        self.interface.effects.writes_depth = !depth.is_empty();
        self.interface.effects.writes_samples = !samples.is_empty();
        Ok([&words, depth, samples].concat())
    }

    pub(super) fn describe_mesh(&mut self, mesh: &MeshStageInfo, output: Operand) -> Result {
        let Operand::Pointer(output) = output else { return self.refuse("a mesh must be a variable") };
        let members = self.ports(self.module.global_variables[mesh.output_variable].ty, None);
        let member = |wanted: BuiltIn| -> Place {
            let index = members.iter().position(|port| port.binding.to_built_in() == Some(wanted));
            output.part(index.expect("validation finds all four members") as u32)
        };
        let [vertex, primitive] = [BuiltIn::Vertices, BuiltIn::Primitives].map(|array| member(array).part(0).offsets());
        let vertices = self.vertex_words(&self.ports(mesh.vertex_output_type, None), &vertex);
        let ports = self.ports(mesh.primitive_output_type, None);
        let (fields, primitives) = fields(&ports, &primitive);
        self.interface.primitive = fields;
        self.interface.mesh = Some(MeshPlanes {
            max_vertices: mesh.max_vertices,
            max_primitives: mesh.max_primitives,
            vertex_count: member(BuiltIn::VertexCount).offset,
            primitive_count: member(BuiltIn::PrimitiveCount).offset,
            vertices,
            corners: built_in(&ports, &primitive, |kind| kind == mesh.topology.to_builtin()).to_vec(),
            cull: built_in(&ports, &primitive, |kind| kind == BuiltIn::CullPrimitive).first().copied(),
            primitives,
        });
        Ok(())
    }
}

/// Word `at` of the attributes of its kind.
fn attribute(stage: Stage, binding: &Binding, at: u32) -> Input {
    let &Binding::Location { interpolation, sampling, per_primitive, .. } = binding else {
        unreachable!("an attribute has a location");
    };
    match (interpolation, sampling == Some(Sampling::Centroid)) {
        _ if stage == Stage::Vertex => Input::Fetched(at),
        _ if per_primitive => Input::Primitive(at),
        (Some(Interpolation::Perspective), false) => Input::Interpolated(at, Weights::Centre),
        (Some(Interpolation::Perspective), true) => Input::Interpolated(at, Weights::Centroid),
        (Some(Interpolation::Linear), false) => Input::Interpolated(at, Weights::Linear),
        (Some(Interpolation::Linear), true) => Input::Interpolated(at, Weights::LinearCentroid),
        _ => Input::Flat(at),
    }
}
