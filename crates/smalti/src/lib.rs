//! A mesh-shading, tile-based deferred renderer for the CPU, with an API in the shape of Metal's.
//!
//! Shaders are Rust functions that compute sixteen lanes at a time. A picture has the same bits for every number of
//! threads, at every SIMD level and on every machine.
//!
//! # A first triangle
//!
//! ```
//! use smalti::*;
//!
//! struct Corners;
//!
//! #[shader]
//! impl VertexShader for Corners {
//!     fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<S, ()>) -> (Vec4<S>, ()) {
//!         let corner = gather(&[[-1.0, -1.0], [0.0, 1.0], [1.0, -1.0]], vertices.index());
//!         (corner.extend(0.0).extend(1.0), ())
//!     }
//! }
//!
//! struct Red;
//!
//! #[shader]
//! impl FragmentShader for Red {
//!     fn fragment<S: Lanes>(&self, _: &(), _: &mut Fragments<S, Self>) -> Vec4<S> {
//!         Vec4::new(1.0, 0.0, 0.0, 1.0)
//!     }
//! }
//!
//! # fn main() -> Result<(), Error> {
//! let device = Device::new(&DeviceDescriptor::default())?;
//! let picture = device.texture(&TextureDescriptor::new_2d(PixelFormat::Rgba8Unorm, 16, 16))?;
//! let stages = RenderPipelineDescriptor::vertex(Corners, VertexLayout::default()).fragment(Red);
//! let pipeline = device.render_pipeline(&stages.color(picture.format()))?;
//!
//! let mut commands = device.queue().command_buffer("frame");
//! let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(&picture))?;
//! pass.set_pipeline(&pipeline);
//! pass.draw(0..3, 0..1)?;
//! pass.end();
//! commands.commit().wait()?;
//!
//! let pixels: Vec<[u8; 4]> = picture.to_vec()?;
//! assert_eq!(pixels.iter().filter(|&&pixel| pixel == [255, 0, 0, 255]).count(), 16 * 16 / 2);
//! # Ok(())
//! # }
//! ```
//!
//! # Optimise the dev profile
//!
//! Your shaders are compiled in your crate, and unoptimised they run hundreds of times slower. Put this in the
//! `Cargo.toml` at the root of your workspace:
//!
//! ```toml
//! [profile.dev]
//! opt-level = 1
//! ```
//!
//! # Where things are
//!
//! | For | See |
//! |---|---|
//! | Commands | [`Device`], [`Queue`], [`CommandBuffer`], [`RenderEncoder`], [`ComputeEncoder`], [`BlitEncoder`], [`SwapChain`] |
//! | Shaders | [`ObjectShader`], [`MeshShader`], [`VertexShader`], [`FragmentShader`], [`TileShader`], [`ComputeShader`] |
//! | What shaders compute with | [`Float`], [`UInt`], [`Int`], [`Mask`], [`Vec3`], [`Wide`](trait@Wide), [`gather`] |
//! | Resources | [`Buffer`], [`Texture`], [`Sampler`], [`ArgumentBuffer`], [`SparsePool`], [`Bindings`](trait@Bindings) |
//! | Passes | [`RenderPassDescriptor`], [`Attachment`], [`RateMap`], [`Counters`], [`limits`] |
//! | Shaders in WGSL | the module `wgsl`, with the default feature of that name |
//! | Frame captures for `smalti debug` | the module `capture`, with the default feature of that name |
//! | Meshlets and levels of detail | the module `meshlet`, with the default feature `meshlets` |
//! | From a model file to a picture in one call | the module `jobs`, with the default feature `models` |
//! | Model files and their renderer | the modules `formats` and `scene`, with the default feature `models` |
//!
//! The repository's `docs/guide.md` maps Metal's names to these, and shows the examples; `docs/stability.md`
//! says what later releases will keep.

/// For `Pod`, which the elements of buffers, constants and payloads have. Without a dependency of your own, derive it
/// with `#[bytemuck(crate = "smalti::bytemuck")]`.
#[doc(no_inline)]
pub use bytemuck;
#[cfg(feature = "capture")]
#[doc(inline)]
pub use smalti_capture as capture;
#[doc(inline)]
pub use smalti_core::*;
#[cfg(feature = "models")]
#[doc(inline)]
pub use smalti_formats as formats;
#[cfg(feature = "meshlets")]
#[doc(inline)]
pub use smalti_meshlet as meshlet;
#[cfg(feature = "wgsl")]
#[doc(inline)]
pub use smalti_wgsl as wgsl;

/// From a model file to pictures, with the options of the `smalti` command and on the same path.
///
/// ```no_run
/// let mut options = smalti::jobs::Options::default();
/// options.picture.size = Some([512, 512]);
/// options.outputs.output = Some("part.png".into());
/// smalti::jobs::render("part.stl", &options)?;
/// # Ok::<(), smalti::jobs::Error>(())
/// ```
///
/// Each call reads and prepares the model anew. To keep one and draw it again and again, use [`scene`].
#[cfg(feature = "models")]
pub mod jobs {
    #[doc(inline)]
    pub use smalti_jobs::Error;
    #[doc(inline)]
    pub use smalti_jobs::encode::PictureFormat;
    #[doc(inline)]
    pub use smalti_jobs::library::{Drawn, Rendered, draw, render};
    #[doc(inline)]
    pub use smalti_jobs::options::{
        BackendKind, BackendOptions, CameraOptions, CullingOptions, Fit, LensOptions, LoadingOptions, MarkerOptions,
        Options, OutputOptions, PackingOptions, PartOptions, PartSelector, PictureOptions, Plate, ProcessorOptions,
        Simd,
    };
}

/// Draws models: cameras, materials, lighting and the model renderer, all on the public pipeline API.
///
/// Take an [`Outline`](scene::Outline) of a model to frame [`Camera`](scene::Camera)s, turn the model into a
/// [`Scene`](scene::Scene), and let a [`Renderer`](scene::Renderer) draw [`Frame`](scene::Frame)s of it.
#[cfg(feature = "models")]
pub mod scene {
    #[doc(inline)]
    pub use smalti_scene::*;

    #[allow(hidden_glob_reexports, reason = "what back ends share is no part of the public API")]
    mod export {}
}

/// Keeps the guide's programs compiling.
#[cfg(all(doctest, feature = "models"))]
#[doc = include_str!("../docs/guide.md")]
struct Guide;

/// Likewise for the page on WGSL.
#[cfg(all(doctest, feature = "wgsl"))]
#[doc = include_str!("../docs/wgsl.md")]
struct WgslGuide;

/// Likewise for the page on jobs.
#[cfg(all(doctest, feature = "models"))]
#[doc = include_str!("../docs/rust.md")]
struct JobsGuide;
