//! A model as bytes, for the release that wrote them. Arrays are copied whole, so a large mesh takes no parsing.
//!
//! No field can be forgotten. Settings and packings travel through their derived `Serialize`, and the lists of the
//! other types' fields come from the crates that own them, which check them with exhaustive patterns.

use std::sync::Arc;

use glam::{Affine2, DAffine3, DVec3};
use smalti_formats::{
    AlphaMode, Clearcoat, Filter, Image, Instance, Light, LightKind, Material, Mesh, Model, Sampler, Sheen, Specular,
    SpecularGlossiness, Texture, Topology, Transmission, Up, Volume, Wrap,
};
use smalti_meshlet::Builder;
use smalti_scene::{Camera, CreaseAngle, Intrinsics, Lens, Packing, Preparation, Settings};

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
    // A builder that is not named here cannot be read back, which fails the capture as it is made.
    Builder as String: own => format!("{own:?}"),
        [Self::Fast, Self::Best].into_iter().find(|one| format!("{one:?}") == own);
}

/// The recipes of release 0.1 have none, and go straight on to the packing, which starts with 0 or 1. A 2 marks an angle.
impl Wire for CreaseAngle {
    fn put(&self, to: &mut Vec<u8>) {
        to.push(2);
        self.degrees().put(to);
    }

    fn take(from: &mut &[u8]) -> Option<Self> {
        let Some(rest) = from.strip_prefix(&[2]) else { return Some(Self::default()) };
        *from = rest;
        Self::from_degrees(f32::take(from)?).ok()
    }
}

/// Two bytes that mean nothing come first, as in the recipes that release 0.1 wrote.
impl Wire for Packing {
    fn put(&self, to: &mut Vec<u8>) {
        to.extend([1, 1]);
        serde_json::to_string(self).unwrap_or_default().put(to);
    }

    fn take(from: &mut &[u8]) -> Option<Self> {
        from.split_off(..2)?;
        serde_json::from_str(&String::take(from)?).ok()
    }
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

/// A value of a struct, whose fields [`Wire::take`] replaces.
trait Blank {
    fn blank() -> Self;
}

macro_rules! blanks {
    ($($($kind:ident),+ => $value:expr;)*) => {$($(
        impl Blank for $kind {
            fn blank() -> Self {
                $value
            }
        }
    )+)*};
}

blanks! {
    Model, Mesh, Instance, Image, Material, Sampler, Preparation => Self::default();
    SpecularGlossiness, Clearcoat, Specular, Sheen, Transmission, Volume => Self::default();
    Light => Self::new(LightKind::Point);
    Texture => Self::new(0);
    Intrinsics => Self::new(1.0, 1.0, 0.0, 0.0);
    Camera => Self::new(DAffine3::IDENTITY, Lens::Perspective { y_fov: 1.0 }, 0.0, 0.0);
}

/// A struct travels as its fields before any semicolon, and a variant as its name and its fields.
macro_rules! listed {
    (
        structs { $($kind:ident { $($field:ident),* $(; $($unused:ident),*)? })* }
        enums { $($choice:ident { $($variant:ident $({ $($part:ident),* })?),* })* }
    ) => {
        $(impl Wire for $kind {
            fn put(&self, to: &mut Vec<u8>) {
                $(self.$field.put(to);)*
            }

            fn take(from: &mut &[u8]) -> Option<Self> {
                let mut value = Self::blank();
                $(value.$field = Wire::take(from)?;)*
                Some(value)
            }
        })*

        $(impl Wire for $choice {
            fn put(&self, to: &mut Vec<u8>) {
                $(if let Self::$variant $({ $($part),* })? = self {
                    stringify!($variant).to_owned().put(to);
                    $($($part.put(to);)*)?
                })*
            }

            fn take(from: &mut &[u8]) -> Option<Self> {
                match String::take(from)?.as_str() {
                    $(stringify!($variant) => Some(Self::$variant $({ $($part: Wire::take(from)?),* })?),)*
                    _ => None,
                }
            }
        })*
    };
}

smalti_formats::with_model_fields!(listed);
smalti_scene::with_scene_fields!(listed);
