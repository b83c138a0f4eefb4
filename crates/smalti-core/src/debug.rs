//! `Debug` for the public types whose insides would tell a user nothing: it shows what their methods tell.

use std::fmt;

use bytemuck::Pod;

use crate::*;

macro_rules! show {
    ($([$($generics:tt)*] $name:ident $(<$($argument:tt),*>)? { $($method:ident $(($($value:expr),*))?),* })*) => {$(
        impl<$($generics)*> fmt::Debug for $name $(<$($argument),*>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($method), &self.$method($($($value),*)?)))*
                    .finish_non_exhaustive()
            }
        }
    )*};
}

show! {
    [] Queue {}
    [] CommandBuffer {}
    [] Submission { is_completed }
    [] BlitEncoder<'_> {}
    [] ComputeEncoder<'_> {}
    [] RenderPass<'_> {}
    [] RenderEncoder {}
    [] RenderPipelineDescriptor {}
    [] TilePipelineDescriptor {}

    [T] Slice<T> { len }
    [T: Wide + Pod] WritableSlice<T> { len }
    [B: Bindings] Arguments<B> { len }
    [] TextureView { size(0), mip_levels, samples }
    [] WritableView { size }
    [S: Lanes] Coordinates<S> {}
    [S: Lanes] Lod<S> {}

    [S: Lanes] Threads<S> { first, active }
    [S: Lanes, P] ObjectGroup<'_, S, P> { position }
    [S: Lanes, M: MeshShader] MeshGroup<'_, S, M> { position, vertex_count }
    [S: Lanes, I: Wide] Vertices<'_, S, I> { instance, index, active }
    [S: Lanes, F: FragmentShader] Fragments<'_, S, F> { pixel, active }
    [S: Lanes] Tile<'_, S> { origin, size, samples }
    [S: Lanes] Block<S> { pixel, active }
    [S: Lanes] UniqueColor<S> { coverage }
    [S: Lanes] ComputeGroup<S> { position }
    [S: Lanes] ComputeThreads<S> { position_in_grid, active }
    [T, const WIDTH: u32, const HEIGHT: u32] ComputeImageblock<T, WIDTH, HEIGHT> {}
}
