//! A model as bytes, for the release that wrote them. Arrays are copied whole, so a large mesh takes no parsing.

use std::sync::Arc;

use glam::{Affine2, DAffine3, DVec3};
use smalti_formats::{
    AlphaMode, Clearcoat, Filter, Image, Instance, Light, LightKind, Material, Mesh, Model, Sampler, Sheen, Specular,
    SpecularGlossiness, Texture, Topology, Transmission, Up, Volume, Wrap,
};
use smalti_meshlet::Builder;
use smalti_scene::{Camera, Intrinsics, Lens, Packing, Preparation, Settings};

pub(super) trait Wire: Sized {
    fn put(&self, to: &mut Vec<u8>);
    /// `None` if the bytes are not what `put` wrote.
    fn take(from: &mut &[u8]) -> Option<Self>;

    fn put_all(all: &[Self], to: &mut Vec<u8>) {
        all.iter().for_each(|one| one.put(to));
    }

    fn take_all(count: usize, from: &mut &[u8]) -> Option<Vec<Self>> {
        (0..count).map(|_| Self::take(from)).collect()
    }
}

macro_rules! plain {
    ($($kind:ty),*) => {$(
        impl Wire for $kind {
            fn put(&self, to: &mut Vec<u8>) {
                to.extend_from_slice(bytemuck::bytes_of(self));
            }

            fn take(from: &mut &[u8]) -> Option<Self> {
                from.split_off(..size_of::<Self>()).map(bytemuck::pod_read_unaligned)
            }

            fn put_all(all: &[Self], to: &mut Vec<u8>) {
                to.extend_from_slice(bytemuck::cast_slice(all));
            }

            fn take_all(count: usize, from: &mut &[u8]) -> Option<Vec<Self>> {
                from.split_off(..count.checked_mul(size_of::<Self>())?).map(bytemuck::pod_collect_to_vec)
            }
        }
    )*};
}

plain!(u8, u32, u64, f32, f64, [u32; 2], [u16; 4], [f32; 2], [f32; 3], [f32; 4], [f32; 6], [f64; 3], [f64; 12]);

/// Types that travel as another.
macro_rules! converted {
    ($($kind:ty as $wire:ty: $own:ident => $put:expr, $take:expr;)*) => {$(
        impl Wire for $kind {
            fn put(&self, to: &mut Vec<u8>) {
                let $own = self;
                <$wire>::put(&$put, to);
            }

            fn take(from: &mut &[u8]) -> Option<Self> {
                let $own = <$wire>::take(from)?;
                $take
            }
        }
    )*};
}

converted! {
    bool as u8: own => u8::from(*own), Some(own != 0);
    usize as u64: own => *own as u64, own.try_into().ok();
    String as Vec<u8>: own => own.as_bytes().to_vec(), String::from_utf8(own).ok();
    Arc<str> as String: own => own.to_string(), Some(own.into());
    DVec3 as [f64; 3]: own => own.to_array(), Some(own.into());
    DAffine3 as [f64; 12]: own => own.to_cols_array(), Some(DAffine3::from_cols_array(&own));
    Affine2 as [f32; 6]: own => own.to_cols_array(), Some(Affine2::from_cols_array(&own));
    [Wrap; 2] as Vec<Wrap>: own => own.to_vec(), own.try_into().ok();
    Settings as String: own => serde_json::to_string(own).unwrap_or_default(), serde_json::from_str(&own).ok();
    Packing as String: own => serde_json::to_string(own).unwrap_or_default(), serde_json::from_str(&own).ok();
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, to: &mut Vec<u8>) {
        self.len().put(to);
        T::put_all(self, to);
    }

    fn take(from: &mut &[u8]) -> Option<Self> {
        T::take_all(usize::take(from)?, from)
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, to: &mut Vec<u8>) {
        self.is_some().put(to);
        self.iter().for_each(|one| one.put(to));
    }

    fn take(from: &mut &[u8]) -> Option<Self> {
        if bool::take(from)? { T::take(from).map(Some) } else { Some(None) }
    }
}

impl<T: Wire> Wire for [Option<T>; 2] {
    fn put(&self, to: &mut Vec<u8>) {
        Wire::put_all(self, to);
    }

    fn take(from: &mut &[u8]) -> Option<Self> {
        Some([Wire::take(from)?, Wire::take(from)?])
    }
}

/// After `from` stands the value whose listed fields are replaced.
macro_rules! structs {
    ($($kind:ident from $start:block { $($field:ident),* })*) => {$(
        impl Wire for $kind {
            fn put(&self, to: &mut Vec<u8>) {
                $(self.$field.put(to);)*
            }

            fn take(from: &mut &[u8]) -> Option<Self> {
                let mut value: Self = $start;
                $(value.$field = Wire::take(from)?;)*
                Some(value)
            }
        }
    )*};
}

structs! {
    Model from { Self::default() } { meshes, instances, materials, images, lights, up }
    Mesh from { Self::default() } { topology, positions, indices, normals, tangents, uvs, colors, material, flat }
    Instance from { Self::default() } { mesh, name, world_from_mesh, part }
    Image from { Self::default() } { name, width, height, rgba }
    Light from { Self::new(LightKind::Point) } { name, kind, position, direction, color, intensity, range }
    Material from { Self::default() } {
        name, pbr, colored, base_color, base_color_texture, metallic, roughness, metallic_roughness_texture,
        normal_texture, normal_scale, occlusion_texture, occlusion_strength, emissive, emissive_texture,
        emissive_strength, alpha_mode, double_sided, unlit, ior, specular_glossiness, clearcoat, specular, sheen,
        transmission, volume
    }
    SpecularGlossiness from { Self::default() } { specular, glossiness, texture }
    Clearcoat from { Self::default() } {
        factor, texture, roughness, roughness_texture, normal_texture, normal_scale
    }
    Specular from { Self::default() } { factor, texture, color, color_texture }
    Sheen from { Self::default() } { color, color_texture, roughness, roughness_texture }
    Transmission from { Self::default() } { factor, texture }
    Volume from { Self::default() } { thickness, thickness_texture, attenuation_distance, attenuation_color }
    Texture from { Self::new(0) } { image, uv_set, transform, sampler }
    Sampler from { Self::default() } { wrap, mag_filter, min_filter, mip_filter }
    Intrinsics from { Self::new(1.0, 1.0, 0.0, 0.0) } { fx, fy, cx, cy }
    Camera from { Self::new(DAffine3::IDENTITY, Lens::Perspective { y_fov: 1.0 }, 0.0, 0.0) } {
        world_from_view, lens, near, far
    }
    Preparation from { Self::default() } { builder, normals, levels_of_detail, bounds, all_cones, packing }
}

/// A variant travels as its name. One that is not listed cannot be taken.
macro_rules! enums {
    ($($kind:ident { $($variant:ident $({ $($field:ident),* })?),* })*) => {$(
        impl Wire for $kind {
            fn put(&self, to: &mut Vec<u8>) {
                $(if let Self::$variant $({ $($field),* })? = self {
                    stringify!($variant).to_owned().put(to);
                    $($($field.put(to);)*)?
                })*
            }

            fn take(from: &mut &[u8]) -> Option<Self> {
                match String::take(from)?.as_str() {
                    $(stringify!($variant) => Some(Self::$variant $({ $($field: Wire::take(from)?),* })?),)*
                    _ => None,
                }
            }
        }
    )*};
}

enums! {
    Topology { Triangles, Lines, Points }
    Up { X, Y, Z, NegativeX, NegativeY, NegativeZ }
    AlphaMode { Opaque, Mask { cutoff }, Blend }
    Wrap { Repeat, MirroredRepeat, ClampToEdge }
    Filter { Nearest, Linear }
    LightKind { Directional, Point, Spot { inner_angle, outer_angle } }
    Lens { Perspective { y_fov }, Orthographic { half_height }, Calibrated { size, intrinsics } }
    Builder { Fast, Best }
}
