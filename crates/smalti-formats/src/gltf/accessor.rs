//! Typed arrays in buffer views, checked once and then read as floats or indices.

use rayon::prelude::*;

use super::buffers::BufferTable;
use super::json::{self, item};
use crate::context::Context;
use crate::error::{Result, ensure, invalid};
use crate::geometry::Selection;
use crate::parallel::CollectVec;

const JOB_SIZE: usize = 1 << 14;
const I8: u32 = 5120;
const U8: u32 = 5121;
const I16: u32 = 5122;
const U16: u32 = 5123;
const I32: u32 = 5124;
const U32: u32 = 5125;
const F32: u32 = 5126;

/// Elements that are all within `bytes`.
#[derive(Clone, Copy)]
struct StridedArray<'a> {
    bytes: &'a [u8],
    stride: usize,
    kind: u32,
}

impl<'a> StridedArray<'a> {
    fn new(view: (&'a [u8], usize), offset: usize, count: usize, components: usize, kind: u32) -> Result<Self> {
        let size = components
            * match kind {
                I8 | U8 => 1,
                I16 | U16 => 2,
                I32 | U32 | F32 => 4,
                _ => return Err(invalid!("{kind} is not a component type; the types are {I8} to {F32}")),
            };
        let stride = if view.1 == 0 { size } else { view.1 };
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let bytes = view.0.get(offset..).and_then(|rest| rest.get(..length));
        let short = || invalid!("its {count} elements reach past the {} bytes of its buffer view", view.0.len());
        Ok(Self { bytes: bytes.ok_or_else(short)?, stride, kind })
    }

    #[inline(always)]
    fn component<const N: usize>(&self, element: usize, component: usize) -> [u8; N] {
        bytemuck::pod_read_unaligned(&self.bytes[element * self.stride + component * N..][..N])
    }

    #[inline(always)]
    fn float(&self, element: usize, component: usize) -> f32 {
        match self.kind {
            F32 => f32::from_le_bytes(self.component(element, component)),
            I8 => i8::from_le_bytes(self.component(element, component)).into(),
            U8 => u8::from_le_bytes(self.component(element, component)).into(),
            I16 => i16::from_le_bytes(self.component(element, component)).into(),
            U16 => u16::from_le_bytes(self.component(element, component)).into(),
            I32 => i32::from_le_bytes(self.component(element, component)) as f32,
            _ => u32::from_le_bytes(self.component(element, component)) as f32,
        }
    }

    #[inline(always)]
    fn index(&self, element: usize) -> u32 {
        match self.kind {
            I8 | U8 => u8::from_le_bytes(self.component(element, 0)).into(),
            I16 | U16 => u16::from_le_bytes(self.component(element, 0)).into(),
            F32 => self.float(element, 0) as u32,
            _ => u32::from_le_bytes(self.component(element, 0)),
        }
    }
}

pub struct Accessor<'a> {
    pub count: usize,
    pub components: usize,
    /// What an integer is divided by.
    divisor: Option<f32>,
    /// The elements before any sparse replacement; `None` if they are all zero.
    dense: Option<StridedArray<'a>>,
    /// How many elements are replaced, which, and by what.
    sparse: Option<(usize, StridedArray<'a>, StridedArray<'a>)>,
}

/// What the integers of an accessor are divided by, if they are normalised. `is_normalized` says that they are,
/// whatever the file says.
pub fn normalization_divisor(json: &json::Accessor, is_normalized: bool) -> Option<f32> {
    let divisor = [(I8, 127.0), (U8, 255.0), (I16, 32767.0), (U16, 65535.0)]
        .into_iter()
        .find(|pair| pair.0 == json.component_type);
    divisor.filter(|_| json.normalized || is_normalized).map(|pair| pair.1)
}

impl<'a> Accessor<'a> {
    pub fn new(buffers: &'a BufferTable, number: usize, is_normalized: bool, context: &Context) -> Result<Self> {
        let json = item(&buffers.document.accessors, number, "accessor")?;
        Self::checked(buffers, json, is_normalized, context)
            .map_err(|error| error.at(format_args!("accessor {number}")))
    }

    fn checked(
        buffers: &'a BufferTable,
        json: &json::Accessor,
        is_normalized: bool,
        context: &Context,
    ) -> Result<Self> {
        let components = match json.shape.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            shape => {
                return Err(invalid!("the type `{shape}` cannot be used here; SCALAR, VEC2, VEC3, VEC4 and MAT4 can"));
            }
        };
        let count = json.count;
        let kind = json.component_type;
        let dense = json
            .buffer_view
            .map(|view| StridedArray::new(buffers.view(view)?, json.byte_offset, count, components, kind));
        let dense = dense.transpose()?;
        crate::limits::check(count as u64, crate::limits::VERTICES, "elements")?;
        let sparse = json.sparse.as_deref().map(|json::Sparse { count, indices, values }| {
            let part = |part: &json::SparsePart, components, kind| {
                StridedArray::new((buffers.view(part.buffer_view)?.0, 0), part.byte_offset, *count, components, kind)
            };
            let parts = (*count, part(indices, 1, indices.component_type)?, part(values, components, kind)?);
            context.reserve_geometry(4 * *count as u64).map(|()| parts)
        });
        Ok(Self {
            count,
            components,
            divisor: normalization_divisor(json, is_normalized),
            dense,
            sparse: sparse.transpose()?,
        })
    }

    #[inline(always)]
    fn element<const N: usize>(&self, array: &StridedArray, element: usize, fill: [f32; N]) -> [f32; N] {
        if array.kind == F32 && self.components >= N {
            let words = array.bytes[element * array.stride..][..4 * N].as_chunks::<4>().0;
            return std::array::from_fn(|i| f32::from_le_bytes(words[i]));
        }
        std::array::from_fn(|i| match self.divisor {
            _ if i >= self.components => fill[i],
            Some(divisor) => (array.float(element, i) / divisor).max(-1.0),
            None => array.float(element, i),
        })
    }

    /// The selected elements. Components that the accessor lacks come from `fill`.
    pub fn floats<const N: usize>(&self, selection: &Selection, fill: [f32; N]) -> Result<Vec<[f32; N]>> {
        let needed = selection.len().checked_sub(1).map_or(0, |last| selection.element(last) + 1);
        ensure!(needed <= self.count, "its accessor has {} elements where {needed} are needed", self.count);
        let places = (0..selection.len()).into_par_iter().with_min_len(JOB_SIZE);
        let mut values: Vec<[f32; N]> = match &self.dense {
            Some(dense) => places.map(|place| self.element(dense, selection.element(place), fill)).collect_vec(),
            None => vec![std::array::from_fn(|i| if i < self.components { 0.0 } else { fill[i] }); selection.len()],
        };
        if let Some((count, which, replacements)) = &self.sparse {
            for number in 0..*count {
                if let Some(place) = selection.place(which.index(number)) {
                    values[place] = self.element(replacements, number, fill);
                }
            }
        }
        Ok(values)
    }

    /// All elements, whose memory is accounted for here.
    pub fn all<const N: usize>(&self, context: &Context) -> Result<Vec<[f32; N]>> {
        context.reserve_geometry(4 * N as u64 * self.count as u64)?;
        self.floats(&Selection::Range(0..self.count), [0.0; N])
    }

    pub fn indices(&self) -> Vec<u32> {
        let elements = (0..self.count).into_par_iter().with_min_len(4 * JOB_SIZE);
        // An index view has no stride of its own, so its words can be taken in one run.
        let mut values: Vec<u32> = match self.dense {
            Some(StridedArray { bytes, stride: 4, kind: U32 }) if self.components == 1 => bytes
                .as_chunks()
                .0
                .par_iter()
                .with_min_len(4 * JOB_SIZE)
                .map(|&word| u32::from_le_bytes(word))
                .collect_vec(),
            Some(dense) => elements.map(|element| dense.index(element)).collect_vec(),
            None => vec![0; self.count],
        };
        if let Some((count, which, replacements)) = &self.sparse {
            for number in 0..*count {
                if let Some(value) = values.get_mut(which.index(number) as usize) {
                    *value = replacements.index(number);
                }
            }
        }
        values
    }

    /// The index that would restart a strip.
    pub fn restart_index(&self) -> u32 {
        match self.dense.map(|dense| dense.kind) {
            Some(U8) => u8::MAX.into(),
            Some(U16) => u16::MAX.into(),
            _ => u32::MAX,
        }
    }
}
