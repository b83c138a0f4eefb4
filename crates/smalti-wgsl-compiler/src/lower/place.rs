//! Pointers, and loading and storing through them.
//!
//! An index beyond an array of fixed size means its last element. One beyond a runtime-sized array means the place
//! just after its end, where the engine reads zeros and writes nothing.

use std::ops::Range;
use std::rc::Rc;

use super::shape::{Layout, Parts, Shape};
use super::{Lowering, Result};
use crate::ir::Value;
use crate::program::{Access, Input, MOST_SCRATCH_WORDS, Op, Space, Stage};

/// A variable with a larger array lives in memory, where indexing does not cost a select for each element.
const MOST_ARRAY_WORDS: u32 = 24;
const MOST_VARIABLE_WORDS: u32 = 256;
/// A constant array with more elements is read from the table.
const MOST_SELECTS: usize = 4;

#[derive(Clone)]
pub(super) enum Home {
    Variables(Range<usize>),
    /// A value that is only indexed.
    Words(Rc<[Value]>),
    Memory(Space),
}

#[derive(Clone)]
pub(super) struct Place {
    pub home: Home,
    pub shape: Rc<Shape>,
    pub layout: Layout,
    pub offset: u32,
    /// The part of the offset that is known only at run time.
    pub address: Option<Value>,
    /// What `address` can be, unless it is in memory.
    choices: Vec<u32>,
}

impl Place {
    pub fn new(home: Home, shape: Rc<Shape>, layout: Layout) -> Self {
        Self { home, shape, layout, offset: 0, address: None, choices: vec![0] }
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

    /// Cuts it into accesses of up to four words.
    fn accesses(&self, space: Space) -> Vec<Access> {
        let offsets = self.offsets();
        let mut accesses = Vec::<Access>::new();
        for (index, &offset) in offsets.iter().enumerate() {
            if let Some(last) = accesses.last_mut()
                && let Some(word) = (1..4).find(|word| last.offset + word * last.stride == offset)
                && last.words >> word == 0
            {
                last.words |= 1 << word;
                continue;
            }
            let to_next = offsets.get(index + 1).and_then(|next| next.checked_sub(offset));
            let stride = to_next.filter(|_| matches!(self.layout, Layout::Planes(_))).unwrap_or(1);
            accesses.push(Access { space, words: 1, offset, stride });
        }
        accesses
    }
}

impl Lowering<'_> {
    pub(super) fn reserve_scratch(&mut self, words: u32) -> Result<u32> {
        let first = self.scratch_top;
        self.scratch_top = first.saturating_add(words);
        self.scratch_words = self.scratch_words.max(self.scratch_top);
        if self.scratch_top > MOST_SCRATCH_WORDS {
            let most = MOST_SCRATCH_WORDS >> 18;
            return self.refuse(format!("the variables of the threads that run together take over {most} MiB"));
        }
        Ok(first)
    }

    /// Makes a variable of each thread.
    pub(super) fn variable(&mut self, shape: Rc<Shape>, first_value: Option<&[Value]>) -> Result<Place> {
        if shape.array_words <= MOST_ARRAY_WORDS && shape.words <= MOST_VARIABLE_WORDS {
            let first = self.variables.len();
            let zeros = self.zeros(shape.words)?;
            self.variables.extend(first_value.unwrap_or(&zeros));
            return Ok(Place::new(Home::Variables(first..self.variables.len()), shape, Layout::Packed));
        }
        let words = shape.words.saturating_mul(self.code.wave_lanes);
        let first = self.reserve_scratch(words)?;
        let mut place = Place::new(Home::Memory(Space::Scratch), shape, Layout::Planes(self.code.wave_lanes)).at(first);
        place.address = Some(self.code.input(Input::Lane));
        match first_value {
            Some(value) => self.store(&place, value)?,
            None => _ = self.code.ordered(Op::Clear { first, words }, &[], 0),
        }
        Ok(place)
    }

    pub(super) fn element(&mut self, list: &Place, index: Value) -> Place {
        let Parts::List { count, .. } = list.shape.parts else { unreachable!("a struct takes constant indices") };
        let last = if count == 0 { self.array_length(list) } else { self.code.word(count - 1) };
        let index = self.code.op(Op::UMin, &[index, last]);
        if let Some(index) = self.code.constant(index) {
            return list.part(index);
        }
        let mut element = list.part(0);
        let step = list.shape.part(list.layout, 1).0;
        let offset = self.code.with_word(Op::IMul, index, step);
        element.address = Some(list.address.map_or(offset, |address| self.code.op(Op::IAdd, &[address, offset])));
        if !matches!(list.home, Home::Memory(_)) {
            element.choices =
                list.choices.iter().flat_map(|at| (0..count).map(move |index| at + index * step)).collect();
        }
        element
    }

    pub(super) fn array_length(&mut self, array: &Place) -> Value {
        let (&Home::Memory(space), &Parts::List { stride, .. }) = (&array.home, &array.shape.parts) else {
            unreachable!("only a buffer has a runtime-sized array");
        };
        let words = self.code.pure(Op::Length(space), &[], 1)[0];
        let words = self.code.with_word(Op::ISub, words, array.offset);
        self.code.with_word(Op::UDiv, words, stride)
    }

    pub(super) fn address(&mut self, place: &Place) -> Value {
        place.address.unwrap_or_else(|| self.code.word(0))
    }

    pub(super) fn load(&mut self, place: &Place) -> Result<Vec<Value>> {
        self.check_value(place.shape.words)?;
        let space = match &place.home {
            Home::Variables(range) => {
                let words = self.variables[range.clone()].to_vec();
                return self.pick(place, &words);
            }
            Home::Words(words) => return self.pick(place, words),
            Home::Memory(space) => *space,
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

    /// Reads from values.
    fn pick(&mut self, place: &Place, all: &[Value]) -> Result<Vec<Value>> {
        let at = |choice: u32| &all[(place.offset + choice) as usize..][..place.shape.words as usize];
        let Some(address) = place.address else { return Ok(at(0).to_vec()) };
        if place.choices.len() > MOST_SELECTS
            && let Some(constants) = all.iter().map(|&word| self.code.constant(word)).collect::<Option<Vec<_>>>()
        {
            let first = *self.tabled.entry(constants).or_insert_with_key(|constants| {
                self.table.extend(constants);
                (self.table.len() - constants.len()) as u32
            });
            return self.load(&Place { home: Home::Memory(Space::Table), ..place.clone() }.at(first + place.offset));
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

    pub(super) fn store(&mut self, place: &Place, mut words: &[Value]) -> Result {
        self.check_value(place.shape.words)?;
        let address = self.address(place);
        match &place.home {
            Home::Variables(range) => {
                for &choice in &place.choices {
                    let is_chosen = self.code.with_word(Op::IEqual, address, choice);
                    let variables = &mut self.variables[range.start + (place.offset + choice) as usize..];
                    for (variable, &word) in variables.iter_mut().zip(words) {
                        *variable = self.code.op(Op::Select, &[is_chosen, word, *variable]);
                    }
                }
            }
            &Home::Memory(space) => {
                for access in place.accesses(space) {
                    let some = words.split_off(..access.words.count_ones() as usize).expect("a word for each offset");
                    self.code.ordered(Op::Store(access), &[&[address], some].concat(), 0);
                }
                self.spend(place.shape.words as usize / 4)?;
            }
            Home::Words(_) => unreachable!("validation finds every write of a variable"),
        }
        Ok(())
    }
}
