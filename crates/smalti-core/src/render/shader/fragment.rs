//! The fragment stage.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::Pod;

use super::interpolation::{CellWords, Corners, Interpolated, interpolate, normalized, of_corners, screen_weights};
use super::output::Outputs;
use super::{ColorValue, DataType, Effects, FragmentOutput, view_as};
use crate::lanes::{Cell, Level, Row, Scalar, WordSource, dispatch};
use crate::render::mesh::MeshLayout;
use crate::render::raster::SUBPIXELS;
use crate::render::tile::{Pixels, Planes, Record};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::texture::Numbers;
use crate::{Bindings, Float, InShader, Lanes, Mask, UInt, Vec2, Vec3, Wide};

/// Colours fragments, sixteen at a time.
///
/// The lanes of a batch come from one draw and share one payload, but may belong to any of its primitives.
#[doc(alias("pixel_shader"))]
pub trait FragmentShader: Send + Sync + Sized + 'static {
    /// Its resources.
    type Bindings: Bindings;
    /// The object stage's payload, or `()`.
    type Payload: Pod;
    /// The geometry stage's vertex data, or `()`.
    type Vertex: Wide;
    /// The mesh stage's primitive data, or `()`.
    type Primitive: Wide;
    /// What it does besides returning colours.
    const EFFECTS: Effects = Effects::NONE;

    /// Returns a value for each of the pipeline's colour targets.
    fn fragment<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        fragments: &mut Fragments<'_, S, Self>,
    ) -> impl FragmentOutput<S>;

    crate::lanes::stage_entry_point!();
}

/// What a shader reads of a batch, and what its effects change.
#[derive(Default)]
pub(crate) struct FragmentBatch {
    pub pixels: Pixels,
    pub records: [Row; 4],
    pub corners: Corners,
    /// Whether all lanes have one primitive.
    pub is_uniform: bool,
    /// The shader has promised that its outputs hold for the whole of that primitive.
    pub is_flat: bool,
    /// A bit for each covered sample; 0 in lanes without a fragment.
    pub coverage: Row,
    pub depth: Row,
    /// Where framebuffer fetch reads: in each pixel, a sample with the colours that the fragment lands on.
    pub fetched: Pixels,
}

pub(crate) struct FragmentCall<'a> {
    pub batch: &'a mut FragmentBatch,
    pub planes: &'a mut Planes,
    pub cells: &'a [Cell],
    pub payload: &'a [Row],
    pub layout: &'a MeshLayout,
}

/// Sixteen fragments. Attributes are fetched and interpolated only when they are asked for, each time they are.
pub struct Fragments<'a, S: Lanes, F> {
    pub(super) call: &'a mut FragmentCall<'a>,
    pub(super) types: PhantomData<(S, F)>,
}

macro_rules! needs {
    ($effect:ident) => {
        const { assert!(F::EFFECTS.has_any(Effects::$effect), concat!("EFFECTS must have Effects::", stringify!($effect))) }
    };
}

impl<'a, S: Lanes, F: FragmentShader> Fragments<'a, S, F> {
    /// The lanes that hold a fragment. The others compute something, and their output is ignored.
    #[inline(always)]
    pub fn active(&self) -> Mask<S> {
        self.call.batch.coverage.uint().ne(0)
    }

    /// The payload of the object group that launched the primitives.
    #[inline(always)]
    pub fn payload(&self) -> &'a F::Payload {
        view_as(self.call.payload)
    }

    /// The pixel's column and row.
    #[inline(always)]
    pub fn pixel(&self) -> [UInt<S>; 2] {
        self.call.planes.pixel_position(self.call.batch.pixels.index.uint())
    }

    /// The pixel's centre.
    #[inline(always)]
    pub fn position(&self) -> Vec2<S> {
        let [x, y] = self.pixel();
        Vec2::new(x.to_int().to_float(), y.to_int().to_float()) + 0.5
    }

    /// The primitive's depth at the pixel's centre, without bias.
    #[inline(always)]
    pub fn depth(&self) -> Float<S> {
        interpolate(of_corners(&self.call.batch.corners, 2), self.screen_barycentrics()).abs()
    }

    /// Clip-space w at the pixel's centre: with a usual perspective, the distance along the view axis.
    #[inline(always)]
    pub fn w(&self) -> Float<S> {
        1.0 / self.screen_barycentrics().dot(of_corners(&self.call.batch.corners, 3))
    }

    /// Whether the primitive faces the viewer. Lines and points do.
    #[inline(always)]
    pub fn is_front_facing(&self) -> Mask<S> {
        self.record().is_front_facing()
    }

    /// Whether all lanes have one primitive, so that what is fetched for one lane serves all.
    #[inline(always)]
    pub fn has_one_primitive(&self) -> bool {
        self.call.batch.is_uniform
    }

    /// Promises that the shader's outputs are the same at every fragment of these primitives, as on a flat face under
    /// distant lights. The pipeline may then give other fragments of theirs those outputs without a call; the counters
    /// count them all the same. It does nothing in a shader that has effects.
    #[inline(always)]
    pub fn promise_flat(&mut self) {
        self.call.batch.is_flat = F::EFFECTS == Effects::NONE;
    }

    /// The mesh group's index, or the instance of a vertex draw.
    #[inline(always)]
    pub fn group(&self) -> UInt<S> {
        self.record().group()
    }

    /// The primitive's number in its mesh, or in its instance of a vertex draw.
    #[inline(always)]
    pub fn primitive_index(&self) -> UInt<S> {
        self.record().primitive_index()
    }

    /// The numbers of the primitive's vertices in their mesh, for fetching attributes that the mesh stage left out.
    #[inline(always)]
    #[doc(alias("vertex_indices"))]
    pub fn corners(&self) -> [UInt<S>; 3] {
        self.record().corners()
    }

    /// The weights of the corners at the pixel's centre, corrected for perspective. With several samples the centre
    /// may lie outside the primitive, where a weight is below 0.
    #[inline(always)]
    pub fn barycentrics(&self) -> Vec3<S> {
        self.barycentrics_at(self.position())
    }

    /// The same at any position. One pixel to the side, they give derivatives without the cost of quads.
    #[inline(always)]
    pub fn barycentrics_at(&self, position: Vec2<S>) -> Vec3<S> {
        normalized(self.screen_weights(position) * of_corners(&self.call.batch.corners, 3))
    }

    /// The weights of the corners at the pixel's centre, without perspective.
    #[inline(always)]
    pub fn screen_barycentrics(&self) -> Vec3<S> {
        normalized(self.screen_weights(self.position()))
    }

    /// The vertex data at the pixel's centre. Floats are interpolated, and integers are those of the first corner.
    #[inline(always)]
    pub fn vertex(&self) -> <F::Vertex as Wide>::Lanes<S> {
        self.vertex_at(self.barycentrics())
    }

    /// The vertex data for any weights of the corners.
    #[inline(always)]
    pub fn vertex_at(&self, weights: Vec3<S>) -> <F::Vertex as Wide>::Lanes<S> {
        let corners = [self.corner_words(0), self.corner_words(1), self.corner_words(2)];
        F::Vertex::read(&mut Interpolated { corners, weights }, 0)
    }

    /// The vertex data of corner 0, 1 or 2.
    #[inline(always)]
    pub fn corner(&self, corner: usize) -> <F::Vertex as Wide>::Lanes<S> {
        F::Vertex::read(&mut self.corner_words(corner), 0)
    }

    /// The primitive's data.
    #[inline(always)]
    pub fn primitive(&self) -> <F::Primitive as Wide>::Lanes<S> {
        F::Primitive::read(&mut self.primitive_words(), 0)
    }

    /// Where the pixel's centre lies in a point: (0, 0) is its top left, and (1, 1) its bottom right.
    #[inline(always)]
    pub fn point_coordinates(&self) -> Vec2<S> {
        let [x, y, ..] = &self.call.batch.corners[0];
        let size = self.corner_words(0).float(self.call.layout.vertex_words);
        (self.position() - Vec2::new(x.float(), y.float()) * (1.0 / SUBPIXELS)) / size + 0.5
    }

    /// The tile's persistent memory, as tile shaders left it.
    #[inline(always)]
    pub fn tile_memory<T: Pod>(&self) -> &T {
        self.call.planes.memory()
    }

    /// How a value changes to the next pixel on the right, and to the next one down. Needs [`Effects::DERIVATIVES`].
    #[inline(always)]
    pub fn derivatives(&self, value: Float<S>) -> [Float<S>; 2] {
        needs!(DERIVATIVES);
        let lane = UInt::lane_index();
        [value.shuffle(lane | 1) - value.shuffle(lane & !1), value.shuffle(lane | 2) - value.shuffle(lane & !2)]
    }

    /// Drops the chosen fragments. Needs [`Effects::DISCARD`].
    #[inline(always)]
    pub fn discard(&mut self, chosen: Mask<S>) {
        needs!(DISCARD);
        self.call.batch.coverage = chosen.select(UInt::from(0), self.call.batch.coverage.uint()).into();
    }

    /// Replaces the fragments' depth; it is clamped to the viewport's range. Needs [`Effects::DEPTH_OUTPUT`].
    #[inline(always)]
    pub fn set_depth(&mut self, depth: Float<S>) {
        needs!(DEPTH_OUTPUT);
        self.call.batch.depth = depth.into();
    }

    /// A bit for each sample that the fragment covers, and that is not known to fail. Needs [`Effects::COVERAGE`].
    #[inline(always)]
    pub fn coverage(&self) -> UInt<S> {
        needs!(COVERAGE);
        self.call.batch.coverage.uint()
    }

    /// Keeps only the samples whose bits are set. Needs [`Effects::COVERAGE`].
    #[inline(always)]
    #[doc(alias("sample_mask"))]
    pub fn keep_samples(&mut self, samples: UInt<S>) {
        self.call.batch.coverage = (self.coverage() & samples).into();
    }

    /// What a colour attachment holds at the fragments. Needs [`Effects::FRAMEBUFFER_FETCH`].
    #[inline(always)]
    #[doc(alias("framebuffer_fetch", "programmable_blending"))]
    pub fn color<C: ColorValue<S>>(&self, attachment: usize) -> C {
        needs!(FRAMEBUFFER_FETCH);
        self.call.planes.color(&self.call.batch.fetched, attachment, 0)
    }

    /// The imageblock at the fragments' pixels. Needs [`Effects::IMAGEBLOCK`].
    #[inline(always)]
    #[doc(alias("pixel_local_storage"))]
    pub fn imageblock<T: Wide>(&self) -> T::Lanes<S> {
        needs!(IMAGEBLOCK);
        self.call.planes.imageblock::<S, T>(&self.call.batch.pixels)
    }

    /// Writes the imageblock at the pixels of the active fragments. Needs [`Effects::IMAGEBLOCK`].
    #[inline(always)]
    pub fn set_imageblock<T: Wide>(&mut self, value: &T::Lanes<S>) {
        needs!(IMAGEBLOCK);
        let active = self.active();
        self.call.planes.set_imageblock::<S, T>(&self.call.batch.pixels, active, value);
    }

    #[inline(always)]
    fn record(&self) -> Record<S> {
        Record::from_rows(&self.call.batch.records)
    }

    #[inline(always)]
    fn screen_weights(&self, position: Vec2<S>) -> Vec3<S> {
        screen_weights(&self.call.batch.corners, self.call.layout.topology, position * SUBPIXELS)
    }

    #[inline(always)]
    pub(super) fn primitive_words(&self) -> CellWords<'a, S> {
        let (first, stride) = self.record().primitive_data(self.call.layout);
        CellWords::new(self.call.cells, first, stride, self.call.batch.is_uniform)
    }

    #[inline(always)]
    pub(super) fn corner_words(&self, corner: usize) -> CellWords<'a, S> {
        let (first, stride) = self.record().vertex_data(corner);
        CellWords::new(self.call.cells, first, stride, self.call.batch.is_uniform)
    }
}

/// The call goes by reference: copying words that were only just stored stalls the processor.
type FragmentFn = dyn for<'a> Fn(Level, &AnyBound, &'a mut FragmentCall<'a>, &mut [[Row; 4]]) + Send + Sync;

#[derive(Clone)]
pub(crate) struct FragmentStage {
    pub bindings: BindingType,
    pub payload: DataType,
    pub vertex: DataType,
    pub primitive: DataType,
    pub effects: Effects,
    pub outputs: Vec<Numbers>,
    pub run: Arc<FragmentFn>,
}

impl FragmentStage {
    pub fn new<F: FragmentShader>(shader: F) -> Self {
        let outputs = outputs_of(&shader, None).to_vec();
        let run: Arc<FragmentFn> = Arc::new(move |level, bound, call, colors| {
            let bound = Binding::typed::<F::Bindings>(bound);
            dispatch!(level, S for F => {
                let mut fragments = Fragments::<S, F> { call, types: PhantomData };
                if F::EFFECTS.has_any(Effects::DEPTH_OUTPUT) {
                    fragments.call.batch.depth = fragments.depth().into();
                }
                shader.fragment(bound, &mut fragments).write(colors);
            });
        });
        Self {
            bindings: BindingType::of::<F::Bindings, F>(),
            payload: DataType::of::<F::Payload>(),
            vertex: DataType::attributes::<F::Vertex>(),
            primitive: DataType::attributes::<F::Primitive>(),
            effects: F::EFFECTS,
            outputs,
            run,
        }
    }
}

type FragmentArguments<'a, 'b, F> = (&'a InShader<<F as FragmentShader>::Bindings>, &'a mut Fragments<'b, Scalar, F>);

/// The shader's return type has no name, so it is learnt from a call that is never made.
fn outputs_of<F: FragmentShader>(shader: &F, never: Option<FragmentArguments<'_, '_, F>>) -> &'static [Numbers] {
    fn numbers<O: Outputs<Scalar>>(_: Option<O>) -> &'static [Numbers] {
        O::ALL_NUMBERS
    }
    numbers(never.map(|(bound, fragments)| shader.fragment(bound, fragments)))
}
