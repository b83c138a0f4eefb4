//! The fragment stage of a [`RuntimeShader`], and what it is called with.

use std::marker::PhantomData;
use std::sync::Arc;

use super::data_type::Links;
use super::interpolation::{CellWords, interpolate};
use super::*;
use crate::lanes::{Row, WordSource};
use crate::resource::BindingType;
use crate::runtime::{Call, RuntimeShader, Simd};
use crate::{Float, Lanes, UInt, Vec3};

/// Stands for a shader that has declared its effects at run time.
pub enum AnyEffects {}

impl FragmentShader for AnyEffects {
    type Bindings = ();
    type Payload = ();
    type Vertex = ();
    type Primitive = ();
    const EFFECTS: Effects =
        Effects::DISCARD.and(Effects::DEPTH_OUTPUT).and(Effects::COVERAGE).and(Effects::FRAMEBUFFER_FETCH);

    fn fragment<S: Lanes>(&self, _: &(), _: &mut Fragments<'_, S, Self>) -> impl FragmentOutput<S> {}
}

/// One batch of fragments.
pub struct FragmentRun<'a> {
    call: &'a mut FragmentCall<'a>,
    colors: &'a mut [[Row; 4]],
    links: &'a Links,
}

impl<'a> FragmentRun<'a> {
    /// The batch at one level.
    #[inline(always)]
    pub fn open<S: Lanes>(self) -> RuntimeFragments<'a, S> {
        let Self { call, colors, links } = self;
        RuntimeFragments { fragments: Fragments { call, types: PhantomData }, colors, links }
    }
}

/// Sixteen fragments, and where their colours go.
pub struct RuntimeFragments<'a, S: Lanes> {
    /// All but their attributes.
    pub fragments: Fragments<'a, S, AnyEffects>,
    colors: &'a mut [[Row; 4]],
    links: &'a Links,
}

impl<'a, S: Lanes> RuntimeFragments<'a, S> {
    /// Their attributes, which are best asked for in order.
    #[inline(always)]
    pub fn attributes(&self) -> Attributes<'a, S> {
        let all = &self.fragments;
        Attributes { corners: [all.corner_words(0), all.corner_words(1), all.corner_words(2)], links: self.links }
    }

    /// A word of the primitive's data.
    #[inline(always)]
    pub fn primitive_word(&self, word: usize) -> UInt<S> {
        self.fragments.primitive_words().word(self.links.primitive[word])
    }

    /// The number that the mesh stage gave the primitive, or else its place.
    #[inline(always)]
    pub fn primitive_index(&self) -> UInt<S> {
        match self.links.primitive_index {
            Some(word) => self.fragments.primitive_words().word(word),
            None => self.fragments.primitive_index(),
        }
    }

    /// Sets one channel of an output.
    #[inline(always)]
    pub fn set_output(&mut self, output: usize, channel: usize, word: UInt<S>) {
        self.colors[output][channel] = word.into();
    }
}

/// The words of the vertex data, numbered as in the fragment stage's own interface.
pub struct Attributes<'a, S: Lanes> {
    corners: [CellWords<'a, S>; 3],
    links: &'a Links,
}

impl<S: Lanes> Attributes<'_, S> {
    /// That of the first corner.
    #[inline(always)]
    pub fn flat(&mut self, word: usize) -> UInt<S> {
        self.corners[0].word(self.links.vertex[word])
    }

    /// A float, for these weights of the corners.
    #[inline(always)]
    pub fn interpolated(&mut self, word: usize, weights: Vec3<S>) -> Float<S> {
        let [a, b, c] = &mut self.corners;
        let at = self.links.vertex[word];
        interpolate(Vec3::new(a.float(at), b.float(at), c.float(at)), weights)
    }
}

impl FragmentStage {
    /// `given` is the data of the geometry stage's vertices and primitives. The pipeline refuses any that do not fit.
    pub fn runtime(shader: Arc<dyn RuntimeShader>, given: [&DataType; 2]) -> Self {
        let interface = shader.interface();
        let [vertex, primitive] =
            [&interface.vertex, &interface.primitive].map(|fields| DataType::runtime_attributes(interface, fields));
        let links = Links::new([&vertex, &primitive], given);
        Self {
            bindings: BindingType::Runtime(shader.clone()),
            payload: DataType::of::<()>(),
            vertex,
            primitive,
            effects: interface.effects,
            outputs: interface.external.iter().map(|field| field.numbers).collect(),
            run: Arc::new(move |level, bound, call, colors| {
                let call = &mut FragmentCall { batch: call.batch, planes: call.planes, ..*call };
                shader.run(Simd(level), bound, Call::Fragment(FragmentRun { call, colors, links: &links }));
            }),
        }
    }
}
