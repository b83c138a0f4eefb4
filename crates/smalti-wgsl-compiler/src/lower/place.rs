//! Pointers, and loading and storing through them.
//!
//! An index beyond an array of fixed size means its last element. One beyond a runtime-sized array means the place
//! just after its end, where the engine reads zeros and writes nothing.

use std::ops::Range;
use std::rc::Rc;

use super::shape::{Components, MemoryLayout, TypeShape};
use super::{Lowering, Result};
use crate::ir::Value;
use crate::program::{Input, MAX_SCRATCH_WORDS, MemoryAccess, Op, Space, Stage};

/// A variable with a larger array lives in memory, where indexing does not cost a select for each element.
const MAX_ARRAY_WORDS: u32 = 24;
const MAX_VARIABLE_WORDS: u32 = 256;
/// A constant array with more elements is read from the table.
const MAX_SELECTS: usize = 4;

/// Where the words of a variable or a value are kept.
#[derive(Clone)]
pub(super) enum PlaceBase {
    Variables(Range<usize>),
    /// A value that is only indexed.
    Words(Rc<[Value]>),
    Memory(Space),
}

/// What a pointer points to: some part of a variable, a value or a buffer.
#[derive(Clone)]
pub(super) struct PlaceRef {
    pub base: PlaceBase,
    pub shape: Rc<TypeShape>,
    pub layout: MemoryLayout,
    pub offset: u32,
    /// The part of the offset that is known only at run time.
    pub address: Option<Value>,
    /// What `address` can be, unless it is in memory.
    choices: Vec<u32>,
}

impl PlaceRef {
    pub fn new(base: PlaceBase, shape: Rc<TypeShape>, layout: MemoryLayout) -> Self {
        Self { base, shape, layout, offset: 0, address: None, choices: vec![0] }
    }

    pub fn at(self, offset: u32) -> Self {
        Self { offset, ..self }
    }

    pub fn part(&self, index: u32) -> Self {
        let (offset, layout, shape) = self.shape.part(self.layout, index);
        Self { shape, layout, offset: self.offset.saturating_add(offset), ..self.clone() }
    }

    pub fn offsets(&self) -> Vec<u32> {
        let mut offsets = Vec::new();
        self.shape.offsets(self.layout, self.offset, &mut offsets);
        offsets
    }

    /// Cuts the place into accesses of up to four words.
    fn accesses(&self, space: Space) -> Vec<MemoryAccess> {
        let offsets = self.offsets();
        let mut accesses = Vec::<MemoryAccess>::new();
        for (index, &offset) in offsets.iter().enumerate() {
            if let Some(last) = accesses.last_mut()
                && let Some(word) = (1..4).find(|word| last.offset + word * last.stride == offset)
                && last.words >> word == 0
            {
                last.words |= 1 << word;
                continue;
            }
            let to_next = offsets.get(index + 1).and_then(|next| next.checked_sub(offset));
            let stride = to_next.filter(|_| matches!(self.layout, MemoryLayout::Planes(_))).unwrap_or(1);
            accesses.push(MemoryAccess { space, words: 1, offset, stride });
        }
        accesses
    }
}

impl Lowering<'_> {
    pub(super) fn reserve_scratch(&mut self, words: u32) -> Result<u32> {
        let first = self.scratch_top;
        self.scratch_top = first.saturating_add(words);
        self.scratch_words = self.scratch_words.max(self.scratch_top);
        if self.scratch_top > MAX_SCRATCH_WORDS {
            let limit = MAX_SCRATCH_WORDS >> 18;
            return self.refuse(format!("the variables of the threads that run together take over {limit} MiB"));
        }
        Ok(first)
    }

    /// Makes a variable of each thread.
    pub(super) fn variable(&mut self, shape: Rc<TypeShape>, first_value: Option<&[Value]>) -> Result<PlaceRef> {
        if shape.array_words <= MAX_ARRAY_WORDS && shape.words <= MAX_VARIABLE_WORDS {
            let first = self.variables.len();
            let zeros = self.zeros(shape.words)?;
            self.variables.extend(first_value.unwrap_or(&zeros));
            return Ok(PlaceRef::new(PlaceBase::Variables(first..self.variables.len()), shape, MemoryLayout::Packed));
        }
        let words = shape.words.saturating_mul(self.code.wave_lanes);
        let first = self.reserve_scratch(words)?;
        let mut place =
            PlaceRef::new(PlaceBase::Memory(Space::Scratch), shape, MemoryLayout::Planes(self.code.wave_lanes))
                .at(first);
        place.address = Some(self.code.input(Input::Lane));
        match first_value {
            Some(value) => self.store(&place, value)?,
            None => _ = self.code.ordered(Op::Clear { first, words }, &[], 0),
        }
        Ok(place)
    }

    pub(super) fn element(&mut self, list: &PlaceRef, index: Value) -> PlaceRef {
        let Components::List { count, .. } = list.shape.parts else { unreachable!("a struct takes constant indices") };
        let last = if count == 0 { self.array_length(list) } else { self.code.word(count - 1) };
        let index = self.code.op(Op::UMin, &[index, last]);
        if let Some(index) = self.code.constant(index) {
            return list.part(index);
        }
        let mut element = list.part(0);
        let step = list.shape.part(list.layout, 1).0;
        let offset = self.code.with_word(Op::IMul, index, step);
        element.address = Some(list.address.map_or(offset, |address| self.code.op(Op::IAdd, &[address, offset])));
        if !matches!(list.base, PlaceBase::Memory(_)) {
            element.choices =
                list.choices.iter().flat_map(|at| (0..count).map(move |index| at + index * step)).collect();
        }
        element
    }

    pub(super) fn array_length(&mut self, array: &PlaceRef) -> Value {
        let (&PlaceBase::Memory(space), &Components::List { stride, .. }) = (&array.base, &array.shape.parts) else {
            unreachable!("only a buffer has a runtime-sized array");
        };
        let words = self.code.pure(Op::Length(space), &[], 1)[0];
        let words = self.code.with_word(Op::ISub, words, array.offset);
        self.code.with_word(Op::UDiv, words, stride)
    }

    pub(super) fn address(&mut self, place: &PlaceRef) -> Value {
        place.address.unwrap_or_else(|| self.code.word(0))
    }

    pub(super) fn load(&mut self, place: &PlaceRef) -> Result<Vec<Value>> {
        self.check_value(place.shape.words)?;
        let space = match &place.base {
            PlaceBase::Variables(range) => {
                let words = self.variables[range.clone()].to_vec();
                return self.pick(place, &words);
            }
            PlaceBase::Words(words) => return self.pick(place, words),
            PlaceBase::Memory(space) => *space,
        };
        let is_fixed = matches!(
            (space, self.interface.stage),
            (Space::Buffer(_) | Space::Table, _) | (Space::Payload, Stage::Mesh)
        );
        let address = self.address(place);
        let mut words = Vec::new();
        for access in place.accesses(space) {
            let op = Op::Load(access);
            let count = access.words.count_ones() as usize;
            words.extend(if is_fixed {
                self.code.pure(op, &[address], count)
            } else {
                self.code.ordered(op, &[address], count)
            });
        }
        Ok(words)
    }

    /// Loads from words that are values, not memory. A dynamic index becomes a chain of selects, or a load from the
    /// table if the words are constant and the choices many.
    fn pick(&mut self, place: &PlaceRef, all: &[Value]) -> Result<Vec<Value>> {
        let at = |choice: u32| &all[(place.offset + choice) as usize..][..place.shape.words as usize];
        let Some(address) = place.address else { return Ok(at(0).to_vec()) };
        if place.choices.len() > MAX_SELECTS
            && let Some(constants) = all.iter().map(|&word| self.code.constant(word)).collect::<Option<Vec<_>>>()
        {
            let first = *self.table_offsets.entry(constants).or_insert_with_key(|constants| {
                self.table.extend(constants);
                (self.table.len() - constants.len()) as u32
            });
            return self
                .load(&PlaceRef { base: PlaceBase::Memory(Space::Table), ..place.clone() }.at(first + place.offset));
        }
        let mut words = at(0).to_vec();
        for &choice in &place.choices[1..] {
            let is_chosen = self.code.with_word(Op::IEqual, address, choice);
            for (word, &other) in words.iter_mut().zip(at(choice)) {
                *word = self.code.op(Op::Select, &[is_chosen, other, *word]);
            }
        }
        Ok(words)
    }

    pub(super) fn store(&mut self, place: &PlaceRef, mut words: &[Value]) -> Result {
        self.check_value(place.shape.words)?;
        let address = self.address(place);
        match &place.base {
            PlaceBase::Variables(range) => {
                for &choice in &place.choices {
                    let is_chosen = self.code.with_word(Op::IEqual, address, choice);
                    let variables = &mut self.variables[range.start + (place.offset + choice) as usize..];
                    for (variable, &word) in variables.iter_mut().zip(words) {
                        *variable = self.code.op(Op::Select, &[is_chosen, word, *variable]);
                    }
                }
            }
            &PlaceBase::Memory(space) => {
                for access in place.accesses(space) {
                    let some = words.split_off(..access.words.count_ones() as usize).expect("a word for each offset");
                    self.code.ordered(Op::Store(access), &[&[address], some].concat(), 0);
                }
                self.charge(place.shape.words as usize / 4)?;
            }
            PlaceBase::Words(_) => unreachable!("validation finds every write of a variable"),
        }
        Ok(())
    }
}
