//! Sampling, reading and writing textures.

use naga::{Expression, Handle, ImageDimension, ImageQuery, SampleLevel, TypeInner};

use super::globals::dimension_of;
use super::{Lowering, Operand, Result};
use crate::ir::Value;
use crate::program::{Image, Numbers, Op, Sampling};

type Id = Handle<Expression>;

impl Lowering<'_> {
    fn image(&mut self, expression: Id) -> Result<(Image, ImageDimension, bool)> {
        match (self.operand(expression)?, self.type_of(expression)) {
            (Operand::Image(image), &TypeInner::Image { dim, arrayed, .. }) => Ok((image, dim, arrayed)),
            _ => self.refuse("this must be a texture"),
        }
    }

    /// The width, height, slices, levels and samples.
    fn extent(&mut self, image: Image) -> Vec<Value> {
        self.code.pure(Op::Extent(image), &[], 5)
    }

    fn word_or_zero(&mut self, expression: Option<Id>) -> Result<Value> {
        let zero = self.code.word(0);
        expression.map_or(Ok(zero), |expression| self.word(expression))
    }

    pub(super) fn sample(&mut self, id: Id) -> Result<Vec<Value>> {
        let Expression::ImageSample {
            image,
            sampler,
            gather,
            coordinate,
            array_index,
            offset,
            level,
            depth_ref,
            clamp_to_edge,
        } = self.frame().function.expressions[id]
        else {
            unreachable!("it is called for samples");
        };
        let (image, dimension, is_array) = self.image(image)?;
        let (Image::Sampled(texture), Operand::Sampler(sampler)) = (image, self.operand(sampler)?) else {
            return self.refuse("this texture cannot be sampled");
        };
        let mut point = self.words(coordinate)?.to_vec();
        if dimension == ImageDimension::D1 {
            point.push(self.code.float(0.5));
        }
        if clamp_to_edge {
            for (coordinate, side) in point.iter_mut().zip(self.extent(image)) {
                let side = self.code.op(Op::FromInt, &[side]);
                let low = self.code.float_with(0.5, Op::Div, side);
                let high = self.code.float_with(1.0, Op::Sub, low);
                *coordinate = self.code.op(Op::Clamp, &[*coordinate, low, high]);
            }
        }
        let detail = self.detail(level, &point)?;
        let has_gradients = detail.len() > 1;
        if let Some(index) = array_index {
            let slice = self.word(index)?;
            let is_signed = self.numbers(index) == Numbers::Sint;
            point.push(if is_signed { self.code.with_word(Op::SMax, slice, 0) } else { slice });
        }
        let reference = depth_ref.map(|reference| self.word(reference)).transpose()?;
        let sampling = Sampling {
            texture,
            sampler,
            dimension: dimension_of(dimension, is_array),
            has_gradients,
            compares: reference.is_some(),
            gather: gather.map(|channel| channel as u8),
            offset: self.texel_offset(offset)?,
        };
        let arguments: Vec<_> = point.into_iter().chain(detail).chain(reference).collect();
        let channels = self.code.pure(Op::Sample(sampling), &arguments, 4);
        Ok(self.channels_of(id, channels))
    }

    /// A depth texture gives one channel.
    fn channels_of(&self, expression: Id, mut channels: Vec<Value>) -> Vec<Value> {
        channels.truncate(self.shape_of(self.type_of(expression)).words as usize);
        channels
    }

    /// A level, or the gradients across and down.
    fn detail(&mut self, level: SampleLevel, point: &[Value]) -> Result<Vec<Value>> {
        Ok(match level {
            SampleLevel::Zero => vec![self.code.float(0.0)],
            SampleLevel::Exact(level) => self.convert(level, naga::ScalarKind::Float)?,
            SampleLevel::Gradient { x, y } => [self.words(x)?, self.words(y)?].concat(),
            SampleLevel::Auto => [self.changes(0, point), self.changes(1, point)].concat(),
            SampleLevel::Bias(bias) => {
                let gradients = self.detail(SampleLevel::Auto, point)?;
                let bias = self.word(bias)?;
                let bias = self.code.clamp(bias, -16.0, 15.99);
                let scale = self.code.op(Op::Exp2, &[bias]);
                self.code.each(Op::Mul, &gradients, &[scale])
            }
        })
    }

    fn texel_offset(&mut self, offset: Option<Id>) -> Result<[i8; 3]> {
        let mut texels = [0; 3];
        let Some(offset) = offset else { return Ok(texels) };
        for (texels, &word) in texels.iter_mut().zip(&*self.words(offset)?) {
            match self.code.constant(word).map(|word| word as i32) {
                Some(value @ -8..=7) => *texels = value as i8,
                Some(value) => {
                    return self.refuse(format!("a texel offset is {value}; it must be a constant from -8 to 7"));
                }
                None => return self.refuse("a texel offset must be a constant from -8 to 7"),
            }
        }
        Ok(texels)
    }

    /// The column, row and slice.
    fn texel(&mut self, coordinate: Id, slice: Option<Id>) -> Result<Vec<Value>> {
        let mut position = self.words(coordinate)?.to_vec();
        position.resize(position.len().max(2), self.code.word(0));
        position.resize(3, self.word_or_zero(slice)?);
        Ok(position)
    }

    pub(super) fn read_texel(
        &mut self,
        id: Id,
        image: Id,
        [coordinate, slice, level, sample]: [Option<Id>; 4],
    ) -> Result<Vec<Value>> {
        let (image, ..) = self.image(image)?;
        let mut arguments = self.texel(coordinate.expect("every read has one"), slice)?;
        arguments.extend([self.word_or_zero(level)?, self.word_or_zero(sample)?]);
        let op = Op::ReadTexel(image, self.numbers(id));
        let channels = match image {
            Image::Sampled(_) => self.code.pure(op, &arguments, 4),
            Image::Storage(_) => self.code.ordered(op, &arguments, 4),
        };
        Ok(self.channels_of(id, channels))
    }

    pub(super) fn write_texel(&mut self, image: Id, coordinate: Id, slice: Option<Id>, value: Id) -> Result {
        let (Image::Storage(image), ..) = self.image(image)? else {
            return self.refuse("this texture cannot be written");
        };
        let arguments = [&self.texel(coordinate, slice)?[..], &self.words(value)?].concat();
        self.code.ordered(Op::WriteTexel(image, self.numbers(value)), &arguments, 0);
        Ok(())
    }

    pub(super) fn query(&mut self, image: Id, query: ImageQuery) -> Result<Vec<Value>> {
        let (image, dimension, _) = self.image(image)?;
        let extent = self.extent(image);
        let level = match query {
            ImageQuery::Size { level } => self.word_or_zero(level)?,
            ImageQuery::NumLayers => return Ok(vec![extent[2]]),
            ImageQuery::NumLevels => return Ok(vec![extent[3]]),
            ImageQuery::NumSamples => return Ok(vec![extent[4]]),
        };
        let sides = match dimension {
            ImageDimension::D1 => 1,
            ImageDimension::D2 | ImageDimension::Cube => 2,
            ImageDimension::D3 => 3,
        };
        let halved = self.code.each(Op::UShr, &extent[..sides], &[level]);
        let one = self.code.word(1);
        Ok(self.code.each(Op::UMax, &halved, &[one]))
    }
}
