//! The fields and variants of a [`Model`], for code in another crate that must handle every one.
//!
//! Outside this crate a `non_exhaustive` type cannot be matched in full, so a new field would go unnoticed. The list
//! is therefore kept here, where it does not compile unless it is complete.

use super::*;

/// Calls a macro with each struct's fields and each enum's variants. Fields after a semicolon change no picture.
/// Captures store the fields in this order, so new ones go last.
#[doc(hidden)]
#[macro_export]
macro_rules! with_model_fields {
    ($callback:ident) => {
        $callback! {
            structs {
                Model {
                    meshes, instances, materials, images, lights, up;
                    cameras, format, warnings, is_incomplete, is_reduced
                }
                Mesh { topology, positions, indices, normals, tangents, uvs, colors, material, flat; added_primitives }
                Instance { mesh, name, world_from_mesh, part; plate }
                Image { name, width, height, rgba }
                Light { name, kind, position, direction, color, intensity, range }
                Material {
                    name, pbr, colored, base_color, base_color_texture, metallic, roughness,
                    metallic_roughness_texture, normal_texture, normal_scale, occlusion_texture, occlusion_strength,
                    emissive, emissive_texture, emissive_strength, alpha_mode, double_sided, unlit, ior,
                    specular_glossiness, clearcoat, specular, sheen, transmission, volume
                }
                SpecularGlossiness { specular, glossiness, texture }
                Clearcoat { factor, texture, roughness, roughness_texture, normal_texture, normal_scale }
                Specular { factor, texture, color, color_texture }
                Sheen { color, color_texture, roughness, roughness_texture }
                Transmission { factor, texture }
                Volume { thickness, thickness_texture, attenuation_distance, attenuation_color }
                Texture { image, uv_set, transform, sampler }
                Sampler { wrap, mag_filter, min_filter, mip_filter }
            }
            enums {
                Topology { Triangles, Lines, Points }
                Up { X, Y, Z, NegativeX, NegativeY, NegativeZ }
                AlphaMode { Opaque, Mask { cutoff }, Blend }
                Wrap { Repeat, MirroredRepeat, ClampToEdge }
                Filter { Nearest, Linear }
                LightKind { Directional, Point, Spot { inner_angle, outer_angle } }
            }
        }
    };
}

/// Destructures each struct and matches each enum of such a list, with no rest pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! assert_complete {
    (
        structs { $($kind:ident { $($field:ident),* $(; $($unused:ident),*)? })* }
        enums { $($choice:ident { $($variant:ident $({ $($part:ident),* })?),* })* }
    ) => {
        $(const _: fn(&$kind) = |$kind { $($field: _,)* $($($unused: _,)*)? }| ();)*
        $(const _: fn(&$choice) = |value| match value { $($choice::$variant $({ $($part: _),* })? => (),)* };)*
    };
}

with_model_fields!(assert_complete);
