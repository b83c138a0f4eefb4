//! The fields of cameras and preparations, for captures, which must store every one. Only this crate can match its
//! `non_exhaustive` types in full, so the list is kept here, where it does not compile unless it is complete.

use smalti_formats::assert_complete;

use crate::{Camera, Intrinsics, Lens, Preparation};

/// Calls a macro with each struct's fields and each enum's variants, as `smalti_formats::with_model_fields` does.
#[doc(hidden)]
#[macro_export]
macro_rules! with_scene_fields {
    ($callback:ident) => {
        $callback! {
            structs {
                Intrinsics { fx, fy, cx, cy }
                Camera { world_from_view, lens, near, far }
                Preparation { builder, normals, levels_of_detail, crease_angle, packing }
            }
            enums {
                Lens { Perspective { y_fov }, Orthographic { half_height }, Calibrated { size, intrinsics } }
            }
        }
    };
}

with_scene_fields!(assert_complete);
