//! The commonest surface, in registers alone: one colour, and a normal at each vertex.
//!
//! It gives the same bits as a [`Surface`](super::Surface), which is too large to stay in registers.

use smalti::{FragmentShader, Fragments, Lanes, Mask, UInt, Vec3, gather};

use super::{Film, MIN_NORMAL, SurfaceBindingsInShader, inside_triangle, mix3};
use crate::look::Material;
use crate::renderer::view_instance::ViewInstance;
use crate::scene::attributes::unpack_direction;
use crate::scene::block::attribute_address;

pub(crate) struct Plain<'a, S: Lanes> {
    pub material: Material<'a>,
    pub base_color: Vec3<S>,
    /// As the file has it. It is not zero, and not of unit length.
    pub unsided_normal: Vec3<S>,
    /// All lanes lie on one triangle, which has one normal.
    pub is_flat: bool,
    is_front: Mask<S>,
    toward_eye: Vec3<S>,
    film: &'a Film,
}

impl<'a, S: Lanes> Plain<'a, S> {
    /// The surface of some meshlet fragments, if it is plain.
    #[inline(always)]
    pub fn new<F: FragmentShader<Payload = ViewInstance>>(
        bound: &'a SurfaceBindingsInShader,
        fragments: &Fragments<'_, S, F>,
    ) -> Option<Self> {
        let view_instance = fragments.payload();
        let format = &view_instance.mesh.format;
        let material = bound.materials.get(view_instance.mesh.material);
        let has_one_color = format.color.get().or(format.extra.get()).is_none() && bound.film.colors_meshlets == 0;
        let offset = format.normal.get().filter(|_| has_one_color && material.factors.uv_sets == 0)?;

        let words = &*bound.words;
        let address = fragments.group();
        let [a, b, c] = fragments.corners();
        let a = attribute_address(address, a, format.stride) + offset;
        let b = attribute_address(address, b, format.stride) + offset;
        let c = attribute_address(address, c, format.stride) + offset;
        let [a, b, c]: [UInt<S>; 3] = if fragments.has_one_primitive() {
            let word = |at: u32| words[at as usize];
            [word(a.lane(0)).into(), word(b.lane(0)).into(), word(c.lane(0)).into()]
        } else {
            [gather(words, a), gather(words, b), gather(words, c)]
        };
        let mut normal = unpack_direction::<S>(a);
        let is_even = ((a ^ b) | (a ^ c)).eq(0).all();
        if !is_even {
            normal =
                mix3([normal, unpack_direction(b), unpack_direction(c)], inside_triangle(fragments.barycentrics()));
        }
        let unsided_normal = view_instance.normal_matrix * normal;
        if !unsided_normal.dot(unsided_normal).gt(MIN_NORMAL).all() {
            return None;
        }
        Some(Self {
            material,
            base_color: material.untextured_color(1.0.into(), &bound.film.recolor).xyz(),
            unsided_normal,
            is_flat: is_even && fragments.has_one_primitive(),
            film: &bound.film,
            is_front: fragments.is_front_facing(),
            toward_eye: bound.film.toward_eye(fragments.position()),
        })
    }

    /// The unit normal on the side that is seen, unless only the triangle can tell which that is.
    #[inline(always)]
    pub fn normal(&self) -> Option<Vec3<S>> {
        let normal = self.unsided_normal.normalize();
        let normal = self.is_front.select(normal, -normal);
        (!normal.dot(self.toward_eye).lt(0.0).any()).then_some(normal)
    }

    /// Whether the first lane's normal points toward the eye in all the picture, and so wherever its triangle lies.
    #[inline(always)]
    pub fn faces_the_eye_everywhere(&self) -> bool {
        let Vec3 { x, y, z } = self.is_front.select(self.unsided_normal, -self.unsided_normal);
        let [across, down] = self.film.steepest;
        z.lane(0) > x.lane(0).abs() * across + y.lane(0).abs() * down
    }
}
