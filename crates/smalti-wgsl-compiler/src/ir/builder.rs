//! Makes values. Equal computations share one value (value numbering), and those that depend on the bindings alone are
//! hoisted into the prologue.

use std::collections::HashMap;

use naga::Span;

use super::{Code, Definition, IrNode, Label, NodeKind, Value, ValueInfo};
use crate::program::{Input, Op, Space};

type Key = (Op, Vec<Value>);

#[derive(Default)]
pub(crate) struct Builder {
    pub code: Code,
    /// The source that is being lowered.
    pub span: Span,
    pub loops: u32,
    pub wave_lanes: u32,
    constants: HashMap<u32, Value>,
    inputs: HashMap<Input, Value>,
    known: HashMap<Key, Vec<Value>>,
    /// The keys of `known` that hold only until their construct ends.
    scoped: Vec<Key>,
}

impl Builder {
    pub fn new(wave_lanes: u32) -> Self {
        Self { wave_lanes, ..Self::default() }
    }

    pub fn value_info(&self, value: Value) -> &ValueInfo {
        &self.code.values[value.index()]
    }

    pub fn constant(&self, value: Value) -> Option<u32> {
        if let Definition::Constant(word) = self.value_info(value).definition { Some(word) } else { None }
    }

    fn define(&mut self, definition: Definition, is_hoisted: bool, upper_bound: u32) -> Value {
        let loops = if is_hoisted || matches!(definition, Definition::Input(_)) { 0 } else { self.loops };
        self.code.values.push(ValueInfo { definition, is_hoisted, loops, upper_bound });
        Value(self.code.values.len() as u32 - 1)
    }

    pub fn phi(&mut self) -> Value {
        self.define(Definition::Other, false, u32::MAX)
    }

    pub fn word(&mut self, word: u32) -> Value {
        if !self.constants.contains_key(&word) {
            let value = self.define(Definition::Constant(word), true, word);
            self.constants.insert(word, value);
        }
        self.constants[&word]
    }

    pub fn float(&mut self, value: f32) -> Value {
        self.word(value.to_bits())
    }

    pub fn input(&mut self, input: Input) -> Value {
        if !self.inputs.contains_key(&input) {
            let upper_bound = if input == Input::Lane { self.wave_lanes - 1 } else { u32::MAX };
            let value = self.define(Definition::Input(input), input == Input::Lane, upper_bound);
            self.inputs.insert(input, value);
        }
        self.inputs[&input]
    }

    /// The result of an arithmetic operation, simplified where that changes no bit.
    pub fn op(&mut self, op: Op, arguments: &[Value]) -> Value {
        self.simplify(op, arguments).unwrap_or_else(|| self.pure(op, arguments, 1)[0])
    }

    /// Results that depend only on the arguments, and on memory that does not change during a run.
    pub fn pure(&mut self, op: Op, arguments: &[Value], results: usize) -> Vec<Value> {
        let key = (op, arguments.to_vec());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let reads_payload = matches!(op, Op::Load(access) if access.space == Space::Payload);
        let is_hoisted =
            op.keeps_uniform() && !reads_payload && arguments.iter().all(|&value| self.value_info(value).is_hoisted);
        let definition = if results == 1 { Definition::Pure(op, key.1.clone()) } else { Definition::Other };
        let upper_bound = self.upper_bound_of(op, arguments);
        let results: Vec<_> = (0..results).map(|_| self.define(definition.clone(), is_hoisted, upper_bound)).collect();
        let node =
            IrNode { kind: NodeKind::Op(op), arguments: key.1.clone(), results: results.clone(), span: self.span };
        if is_hoisted {
            self.code.prologue.push(node);
        } else {
            self.code.body.push(node);
            self.scoped.push(key.clone());
        }
        self.known.insert(key, results.clone());
        results
    }

    /// An instruction that must stay where it is.
    pub fn ordered(&mut self, op: Op, arguments: &[Value], results: usize) -> Vec<Value> {
        let results: Vec<_> = (0..results).map(|_| self.phi()).collect();
        let at = self.mark(NodeKind::Op(op), arguments);
        self.code.body[at].results = results.clone();
        results
    }

    /// Adds a node without results, and tells its place.
    pub fn mark(&mut self, kind: NodeKind, arguments: &[Value]) -> usize {
        self.code.body.push(IrNode { kind, arguments: arguments.to_vec(), results: Vec::new(), span: self.span });
        self.code.body.len() - 1
    }

    pub fn add_move(&mut self, node: usize, from: Value, to: Value) {
        self.code.body[node].arguments.push(from);
        self.code.body[node].results.push(to);
    }

    pub fn label(&mut self) -> Label {
        self.code.labels += 1;
        self.code.labels - 1
    }

    pub fn scope(&self) -> usize {
        self.scoped.len()
    }

    /// Forgets the values made since `scope`, which not every lane has computed.
    pub fn end_scope(&mut self, scope: usize) {
        for key in self.scoped.drain(scope..) {
            self.known.remove(&key);
        }
    }
}
