//! The types that stages hand to one another, as pipelines compare them.

use std::any::{TypeId, type_name};

use bytemuck::Pod;

use crate::error::{Name, Result};
use crate::lanes::{Row, Scalar, WordSource};
use crate::runtime::{Field, Interface, Numbers};
use crate::type_names::distinct_names;
use crate::{Float, UInt, Wide};

#[derive(Clone)]
pub(crate) struct DataType {
    /// `None` if it is declared at run time.
    id: Option<TypeId>,
    name: String,
    pub bytes: usize,
    /// Of each word of a vertex or a primitive, whether it is an integer.
    pub integers: Vec<bool>,
    fields: Vec<Field>,
}

/// Notes of each word that is read whether it is an integer.
struct Integers(Vec<bool>);

impl WordSource<Scalar> for Integers {
    fn word(&mut self, _: usize) -> UInt<Scalar> {
        self.0.push(true);
        0.into()
    }

    fn float(&mut self, _: usize) -> Float<Scalar> {
        self.0.push(false);
        0.0.into()
    }
}

impl DataType {
    pub fn of<T: 'static>() -> Self {
        let id = Some(TypeId::of::<T>());
        let name = type_name::<T>().into();
        Self { id, name, bytes: size_of::<T>(), integers: Vec::new(), fields: Vec::new() }
    }

    pub fn attributes<T: Wide>() -> Self {
        let mut integers = Integers(Vec::new());
        T::read(&mut integers, 0);
        Self { bytes: 4 * T::WORDS, integers: integers.0, ..Self::of::<T>() }
    }

    pub fn runtime_payload(interface: &Interface) -> Self {
        Self { bytes: interface.payload_bytes, ..Self::runtime_attributes(interface, &[]) }
    }

    pub fn runtime_attributes(interface: &Interface, fields: &[Field]) -> Self {
        let integers: Vec<_> = fields.iter().flat_map(|one| vec![one.numbers != Numbers::Float; one.words]).collect();
        Self { id: None, name: interface.name.clone(), bytes: 4 * integers.len(), integers, fields: fields.to_vec() }
    }

    /// A stage that takes nothing ignores what it is given.
    pub fn check_given(&self, given: &Self, what: &str, name: &Name) -> Result<()> {
        if self.id.is_some() && given.id.is_some() {
            return name.require(self.id == given.id || self.id == Some(TypeId::of::<()>()), || {
                let [own, given] = distinct_names([&self.name, &given.name]);
                format!("{what} is `{own}`, but it is given `{given}`")
            });
        }
        self.places_in(given).map(drop).map_err(|reason| name.invalid(format!("{what} {reason}")))
    }

    /// Where each of its words lies in what it is given: by location if both have any, and otherwise in order.
    fn places_in(&self, given: &Self) -> Result<Vec<usize>, String> {
        let own = &self.name;
        let other = &given.name;
        if self.id.is_some() || given.id.is_some() || self.fields.is_empty() {
            if self.bytes > 0 && self.bytes != given.bytes {
                return Err(format!("has {} bytes in `{own}`, but {} in `{other}`", self.bytes, given.bytes));
            }
            return match self.integers.iter().zip(&given.integers).position(|(a, b)| a != b) {
                Some(word) => Err(format!("has an integer and a float as number {word} in `{own}` and `{other}`")),
                None => Ok((0..self.integers.len()).collect()),
            };
        }
        let mut places = Vec::new();
        for Field { location, numbers, words } in &self.fields {
            let Some((first, field)) = given.find(*location) else {
                return Err(format!("has @location({location}) in `{own}`, but not in `{other}`"));
            };
            if (field.numbers, field.words) != (*numbers, *words) {
                let given_words = field.words;
                let given_numbers = field.numbers;
                return Err(format!(
                    "has {words} x {numbers:?} at @location({location}) in `{own}`, \
                     but {given_words} x {given_numbers:?} in `{other}`"
                ));
            }
            places.extend(first..first + words);
        }
        Ok(places)
    }

    /// A field, after its first word.
    fn find(&self, location: u32) -> Option<(usize, &Field)> {
        let index = self.fields.iter().position(|field| field.location == location)?;
        Some((self.fields[..index].iter().map(|field| field.words).sum(), &self.fields[index]))
    }
}

/// Where the words that a fragment stage takes lie in the geometry stage's data.
pub(super) struct Links {
    pub vertex: Vec<usize>,
    pub primitive: Vec<usize>,
    pub primitive_index: Option<usize>,
}

impl Links {
    pub fn new(taken: [&DataType; 2], given: [&DataType; 2]) -> Self {
        let [vertex, primitive] = [0, 1].map(|at| taken[at].places_in(given[at]).unwrap_or_default());
        Self { vertex, primitive, primitive_index: given[1].find(Field::PRIMITIVE_INDEX).map(|(word, _)| word) }
    }
}

/// The value at the start of a payload or of tile memory.
#[inline(always)]
pub(crate) fn view_as<T: Pod>(rows: &[Row]) -> &T {
    bytemuck::from_bytes(&bytemuck::cast_slice(rows)[..aligned_size::<T>()])
}

#[inline(always)]
pub(crate) fn view_as_mut<T: Pod>(rows: &mut [Row]) -> &mut T {
    bytemuck::from_bytes_mut(&mut bytemuck::cast_slice_mut(rows)[..aligned_size::<T>()])
}

const fn aligned_size<T>() -> usize {
    const { assert!(align_of::<T>() <= align_of::<Row>(), "payloads and tile memory are aligned to 64 bytes at most") };
    size_of::<T>()
}
