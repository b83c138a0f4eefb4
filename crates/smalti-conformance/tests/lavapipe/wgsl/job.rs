//! Work for either implementation: one WGSL text, its resources, and what to run.

use bytemuck::Pod;

use crate::common::Shape;

/// The formats that the jobs use.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Unorm,
    Srgb,
    Float,
    Uint,
    Sint,
    /// Given as 16 bits for each texel, which is how wgpu can be given depths.
    Depth,
}

#[derive(Clone)]
pub struct Image {
    pub kind: smalti::TextureKind,
    pub format: Format,
    pub size: [u32; 3],
    /// Level by level; empty for one that the shader writes.
    pub levels: Vec<Vec<u8>>,
}

#[derive(Clone)]
pub enum Data {
    Uniform(Vec<u32>),
    Storage(Vec<u32>),
    Texture(Image),
    /// Whether it is linear, whether it repeats, and whether it compares.
    Sampler([bool; 3]),
}

pub fn words<T: Pod>(values: &[T]) -> Vec<u32> {
    bytemuck::pod_collect_to_vec(values)
}

pub enum Geometry {
    /// The vertex function takes three `vec3f`. The number is that of the instances.
    Vertices(&'static str, Shape, u32),
    /// The task function, the mesh function and the grid.
    Meshes(&'static str, &'static str, [u32; 2]),
}

pub struct Draw {
    pub geometry: Geometry,
    pub fragment: &'static str,
    pub culls_back: bool,
}

/// A frame, whose depth test lets nearer fragments pass.
pub struct Frame {
    pub size: [u32; 2],
    pub samples: u32,
    pub format: Format,
    pub background: [f64; 4],
    pub draws: Vec<Draw>,
}

pub enum Work {
    /// This many groups of `main`. The result is what the first resource then holds.
    Compute([u32; 3]),
    /// The result is the picture.
    Render(Frame),
}

pub struct Job {
    pub text: String,
    /// The bindings of group 0, in order.
    pub resources: Vec<Data>,
    pub work: Work,
}

impl Job {
    pub fn library(&self) -> smalti_wgsl::Library {
        smalti_wgsl::Library::new(smalti_wgsl::Source::new("job", &self.text)).unwrap()
    }
}

/// A job whose pipelines and resources are made.
pub trait Prepared {
    /// Does the work once, and tells how long that took from its submission.
    fn run(&self) -> std::time::Duration;
    fn result(&self) -> Vec<u32>;
}

/// The share of two pictures' pixels that have a channel more than `steps` apart.
pub fn share_apart(a: &[u32], b: &[u32], steps: u8) -> f64 {
    assert_eq!(a.len(), b.len());
    let differs =
        |(a, b): &(&u32, &u32)| a.to_le_bytes().iter().zip(b.to_le_bytes()).any(|(a, b)| a.abs_diff(b) > steps);
    a.iter().zip(b).filter(differs).count() as f64 / a.len() as f64
}
