//! What a pipeline takes for each stage: a Rust shader, or a function of a shading language.

use std::sync::Arc;

use super::RuntimeShader;
use crate::compute::ComputeStage;
use crate::render::{FragmentStage, MeshStage, ObjectStage, VertexStage};
use crate::{ComputeShader, FragmentShader, MeshShader, ObjectShader, VertexShader};

pub(crate) enum ShaderSource<T> {
    Rust(T),
    Runtime(Arc<dyn RuntimeShader>),
}

impl<T> ShaderSource<T> {
    pub fn stage(self, from_runtime: impl FnOnce(Arc<dyn RuntimeShader>) -> T) -> T {
        match self {
            Self::Rust(stage) => stage,
            Self::Runtime(shader) => from_runtime(shader),
        }
    }
}

macro_rules! sources {
    ($($function:ident, $source:ident, $shader:ident, $stage:ident;)*) => {$(
        #[doc = concat!("A [`", stringify!($shader), "`], or a WGSL function of that stage. Only Smalti implements it.")]
        pub trait $function {
            #[doc(hidden)]
            fn into_source(self) -> $source;
        }

        /// A shader of any type.
        pub struct $source(pub(crate) ShaderSource<$stage>);

        impl<T: $shader> $function for T {
            fn into_source(self) -> $source {
                $source(ShaderSource::Rust($stage::new(self)))
            }
        }

        impl From<Arc<dyn RuntimeShader>> for $source {
            fn from(shader: Arc<dyn RuntimeShader>) -> Self {
                Self(ShaderSource::Runtime(shader))
            }
        }
    )*};
}

sources! {
    ObjectFunction, ObjectSource, ObjectShader, ObjectStage;
    MeshFunction, MeshSource, MeshShader, MeshStage;
    VertexFunction, VertexSource, VertexShader, VertexStage;
    FragmentFunction, FragmentSource, FragmentShader, FragmentStage;
    ComputeFunction, ComputeSource, ComputeShader, ComputeStage;
}
