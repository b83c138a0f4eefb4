//! What passes into and out of each stage.

use naga::{Binding, BuiltIn, Function, Handle, Interpolation, MeshStageInfo, Sampling, Type, TypeInner};

use super::place::PlaceRef;
use super::shape::numbers_of;
use super::{Lowering, Operand, Result};
use crate::ir::Value;
use crate::program::{Field, Input, LANES, MeshPlanes, Numbers, Op, PRIMITIVE_INDEX, Stage, Weights};

/// An argument or a result of an entry point, or a member of one, that has a `@location` or is a `@builtin`.
struct IoVariable<'a> {
    binding: &'a Binding,
    numbers: Numbers,
    /// Its place among the words of the whole.
    first: usize,
    words: usize,
}

/// The ports at a location that `wanted` picks, in the order of their locations.
fn located<'p>(variables: &'p [IoVariable<'p>], wanted: impl Fn(&Binding) -> bool) -> Vec<(Field, &'p IoVariable<'p>)> {
    let field = |variable: &'p IoVariable<'p>| {
        let location = match *variable.binding {
            Binding::Location { location, .. } => location,
            Binding::BuiltIn(BuiltIn::PrimitiveIndex) => PRIMITIVE_INDEX,
            Binding::BuiltIn(_) => return None,
        };
        Some((Field { location, numbers: variable.numbers, words: variable.words as u32 }, variable))
    };
    let mut fields: Vec<_> = variables.iter().filter(|variable| wanted(variable.binding)).filter_map(field).collect();
    fields.sort_by_key(|(field, _)| field.location);
    fields
}

/// The fields of such ports, and their parts of `whole` in that order.
fn fields<T: Copy>(variables: &[IoVariable], whole: &[T]) -> (Vec<Field>, Vec<T>) {
    let located = located(variables, |_| true);
    let words = located.iter().flat_map(|(_, variable)| &whole[variable.first..][..variable.words]).copied().collect();
    (located.into_iter().map(|(field, _)| field).collect(), words)
}

/// The part of `whole` that is a built-in value of some kind; empty if there is none.
fn built_in<'w, T>(variables: &[IoVariable], whole: &'w [T], is_wanted: impl Fn(BuiltIn) -> bool) -> &'w [T] {
    let variable = variables.iter().find(|variable| variable.binding.to_built_in().is_some_and(&is_wanted));
    variable.map_or(&[], |variable| &whole[variable.first..][..variable.words])
}

impl<'a> Lowering<'a> {
    fn add_io_variables(&self, of: Handle<Type>, binding: Option<&'a Binding>, variables: &mut Vec<IoVariable<'a>>) {
        match (&self.module.types[of].inner, binding) {
            (inner, Some(binding)) => variables.push(IoVariable {
                binding,
                numbers: inner.scalar_kind().map_or(Numbers::Float, numbers_of),
                first: variables.last().map_or(0, |last| last.first + last.words),
                words: self.shape(of).words as usize,
            }),
            (TypeInner::Struct { members, .. }, None) => {
                members.iter().for_each(|member| self.add_io_variables(member.ty, member.binding.as_ref(), variables));
            }
            _ => {}
        }
    }

    fn io_variables(&self, of: Handle<Type>, binding: Option<&'a Binding>) -> Vec<IoVariable<'a>> {
        let mut variables = Vec::new();
        self.add_io_variables(of, binding, &mut variables);
        variables
    }

    pub(super) fn take_inputs(&mut self, function: &'a Function) -> Result<Vec<Operand>> {
        let mut variables = Vec::new();
        function
            .arguments
            .iter()
            .for_each(|argument| self.add_io_variables(argument.ty, argument.binding.as_ref(), &mut variables));
        let mut words = self.zeros(variables.iter().map(|variable| variable.words as u32).sum())?;
        for variable in &variables {
            if let Binding::BuiltIn(built_in) = *variable.binding {
                for axis in 0..variable.words {
                    words[variable.first + axis] = self.built_in_input(built_in, axis)?;
                }
            }
        }
        for of_primitive in [false, true] {
            let is_wanted = |binding: &Binding| matches!(*binding, Binding::Location { per_primitive, .. } if per_primitive == of_primitive);
            let mut at = 0..;
            for (field, variable) in located(&variables, is_wanted) {
                for (word, at) in words[variable.first..][..variable.words].iter_mut().zip(&mut at) {
                    *word = self.code.input(attribute(self.interface.stage, variable.binding, at));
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
    fn vertex_words<T: Copy>(&mut self, variables: &[IoVariable], whole: &[T]) -> Vec<T> {
        let position = built_in(variables, whole, |kind| matches!(kind, BuiltIn::Position { .. }));
        let distances = built_in(variables, whole, |kind| kind == BuiltIn::ClipDistances);
        let (fields, words) = fields(variables, whole);
        self.interface.vertex = fields;
        self.interface.clip_distances = distances.len() as u32;
        [position, &words, distances].concat()
    }

    pub(super) fn give_outputs(&mut self, function: &'a Function, words: &[Value]) -> Result {
        let Some(result) = &function.result else { return Ok(()) };
        let variables = self.io_variables(result.ty, result.binding.as_ref());
        self.code.code.outputs = match self.interface.stage {
            Stage::Vertex => self.vertex_words(&variables, words),
            Stage::Fragment => self.fragment_words(&variables, words)?,
            _ => words.to_vec(),
        };
        Ok(())
    }

    fn fragment_words(&mut self, variables: &[IoVariable], whole: &[Value]) -> Result<Vec<Value>> {
        let mut words = Vec::new();
        for ((field, variable), expected) in located(variables, |_| true).into_iter().zip(0..) {
            if field.location != expected {
                return self.refuse(format!("`{}` returns nothing at @location({expected})", self.interface.name));
            }
            let opaque = if field.numbers == Numbers::Float { 1f32.to_bits() } else { 1 };
            words.extend(&whole[variable.first..][..variable.words]);
            words.extend([0, 0, 0, opaque][variable.words..].iter().map(|&word| self.code.word(word)));
            self.interface.external.push(field);
        }
        let [depth, samples] =
            [BuiltIn::FragDepth, BuiltIn::SampleMask].map(|wanted| built_in(variables, whole, |kind| kind == wanted));
        self.interface.effects.writes_depth = !depth.is_empty();
        self.interface.effects.writes_samples = !samples.is_empty();
        Ok([&words, depth, samples].concat())
    }

    pub(super) fn describe_mesh(&mut self, mesh: &MeshStageInfo, output: Operand) -> Result {
        let Operand::Pointer(output) = output else { return self.refuse("a mesh must be a variable") };
        let members = self.io_variables(self.module.global_variables[mesh.output_variable].ty, None);
        let member = |wanted: BuiltIn| -> PlaceRef {
            let index = members.iter().position(|variable| variable.binding.to_built_in() == Some(wanted));
            output.part(index.expect("validation finds all four members") as u32)
        };
        let [vertex, primitive] = [BuiltIn::Vertices, BuiltIn::Primitives].map(|array| member(array).part(0).offsets());
        let vertices = self.vertex_words(&self.io_variables(mesh.vertex_output_type, None), &vertex);
        let variables = self.io_variables(mesh.primitive_output_type, None);
        let (fields, primitives) = fields(&variables, &primitive);
        self.interface.primitive = fields;
        self.interface.mesh = Some(MeshPlanes {
            max_vertices: mesh.max_vertices,
            max_primitives: mesh.max_primitives,
            vertex_count: member(BuiltIn::VertexCount).offset,
            primitive_count: member(BuiltIn::PrimitiveCount).offset,
            vertices,
            corners: built_in(&variables, &primitive, |kind| kind == mesh.topology.to_builtin()).to_vec(),
            cull: built_in(&variables, &primitive, |kind| kind == BuiltIn::CullPrimitive).first().copied(),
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
