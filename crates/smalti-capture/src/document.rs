//! What a capture says of its frame: `capture.json` in the file, and what the debugger's page is sent.
//!
//! This is the stable part of the format, so it names no type of the pipeline: state is rows of text. A `usize` that
//! names something is an index into a list of the [`Document`], or into the capture's blobs. Times are nanoseconds.
//!
//! Nothing here may be renamed or removed, and a new field needs `#[serde(default)]`.
#![allow(missing_docs)]

use std::ops::Range;

use serde::{Deserialize, Serialize};

macro_rules! data {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        $item
    )*};
}

/// Names and values.
pub type Rows = Vec<(String, String)>;

data! {
    pub struct Document {
        /// The release of Smalti that wrote it.
        pub release: String,
        pub threads: usize,
        pub simd: String,
        pub recipe: Recipe,
        pub resources: Vec<Resource>,
        pub scopes: Vec<Scope>,
        pub stacks: Vec<Stack>,
        pub bindings: Vec<Vec<Binding>>,
        pub pipelines: Vec<Pipeline>,
        pub states: Vec<State>,
        pub shaders: Vec<Shader>,
        pub passes: Vec<Pass>,
        pub advice: Vec<Advice>,
    }

    /// How the frame is drawn again. Every later release reads `Commands`; only its own reads a `Model`.
    #[serde(tag = "kind", rename_all = "snake_case")]
    pub enum Recipe {
        Commands { blob: usize },
        Model { blob: usize },
        None { reason: String },
    }

    pub struct Resource {
        pub label: String,
        pub bytes: usize,
        pub texture: Option<Texture>,
    }

    pub struct Texture {
        pub kind: String,
        pub format: String,
        /// The 32-bit words of a sample.
        pub words: usize,
        pub samples: usize,
        /// The width, height and slices of each mip level.
        pub levels: Vec<[u32; 3]>,
        pub is_memoryless: bool,
        pub is_sparse: bool,
        /// The resource that holds the tiles of a sparse texture, whose own bytes are its page table.
        #[serde(default)]
        pub pool: Option<usize>,
    }

    /// A command buffer, an encoder or a debug group. It comes after its parent.
    pub struct Scope {
        pub parent: Option<usize>,
        pub kind: String,
        pub label: String,
    }

    pub struct Stack {
        /// The file, line and column of the call.
        pub caller: String,
        /// Functions with their places, which are empty without debug information; the innermost first.
        pub frames: Rows,
    }

    pub struct Binding {
        pub name: String,
        #[serde(flatten)]
        pub value: Bound,
    }

    #[serde(tag = "kind", rename_all = "snake_case")]
    pub enum Bound {
        Buffer { resource: usize, bytes: Range<usize>, element: String, stride: usize, is_written: bool },
        Texture { resource: usize, levels: Range<u32>, slice: Option<u32>, is_written: bool },
        Constant { element: String, bytes: Vec<u8> },
        /// Such as a sampler.
        Object { what: String, rows: Rows },
        /// The list comes before the one that holds this.
        Arguments { label: String, bindings: usize },
    }

    pub struct Pipeline {
        pub label: String,
        pub functions: Vec<Function>,
        pub rows: Rows,
    }

    pub struct Function {
        pub stage: String,
        pub name: String,
        /// Unless it is Rust.
        pub shader: Option<usize>,
    }

    pub struct State {
        pub pipeline: usize,
        pub rows: Rows,
        /// Lists of bindings, each after what it is for.
        pub bindings: Vec<(String, usize)>,
    }

    /// A WGSL module.
    pub struct Shader {
        pub name: String,
        pub source: String,
        /// Lines, counted from 1, with the time that all threads spent on them.
        pub lines: Vec<(u32, u64)>,
    }

    #[derive(Copy)]
    #[serde(rename_all = "snake_case")]
    pub enum PassKind {
        Render,
        Compute,
        Blit,
    }

    /// A render pass, or one dispatch or blit.
    pub struct Pass {
        pub kind: PassKind,
        pub scope: usize,
        pub stack: usize,
        pub rows: Rows,
        pub counters: Vec<(String, u64)>,
        /// Why it failed or did not run.
        pub error: Option<String>,
        pub before: Vec<Contents>,
        pub after: Vec<Contents>,
        pub commands: Vec<Command>,
        pub target: Option<Target>,
        pub spans: Vec<Span>,
        pub costs: Vec<Cost>,
    }

    /// What a resource held from a byte on.
    pub struct Contents {
        pub resource: usize,
        pub start: usize,
        pub blob: usize,
    }

    /// What a render pass draws into.
    pub struct Target {
        pub size: [u32; 2],
        pub samples: usize,
        pub tile_size: u32,
        pub attachments: Vec<Attachment>,
        /// The format of each word of the imageblock: `R32Float` if shaders wrote a float there, and else `R32Uint`.
        #[serde(default)]
        pub imageblock: Vec<String>,
        /// The blob that holds the runs of pixels of this pass and its commands. Their ranges count words.
        pub runs: usize,
        /// The values of the pixels that did not start as zeros.
        pub loaded: Range<usize>,
        /// The fragments that the whole pass shaded.
        pub shaded: Range<usize>,
    }

    pub struct Attachment {
        pub role: String,
        pub image: Image,
        pub load: String,
        pub stores: bool,
        pub resolve: Option<Image>,
    }

    #[derive(Copy)]
    pub struct Image {
        pub resource: usize,
        pub level: u32,
        pub slice: u32,
    }

    pub struct Command {
        /// The name of the encoder's method.
        pub name: String,
        pub arguments: String,
        pub scope: usize,
        pub stack: usize,
        pub states: Vec<usize>,
        /// The bindings that its own arguments make, such as a blit's source and target.
        pub operands: Option<usize>,
        /// The new values of the pixels that it changed.
        pub changed: Range<usize>,
        /// The new words of the imageblock, at the pixels where it changed them.
        #[serde(default)]
        pub imageblock: Range<usize>,
        /// Its fragments, before any test.
        pub covered: Range<usize>,
        /// Those that were shaded when the pass ended with it.
        pub shaded: Range<usize>,
    }

    /// One piece of work on one thread.
    pub struct Span {
        /// `tiling`, `tile`, `compute` or `blit`.
        pub work: String,
        /// The tile or the job.
        pub index: usize,
        pub thread: usize,
        pub start: u64,
        pub end: u64,
    }

    pub struct Cost {
        /// `None` for work that belongs to the whole pass.
        pub command: Option<usize>,
        pub stage: String,
        pub time: u64,
    }

    pub struct Advice {
        pub rule: String,
        pub pass: usize,
        pub command: Option<usize>,
        pub title: String,
        pub text: String,
    }
}

impl Document {
    /// The texture of an image in a checked document.
    pub fn texture(&self, image: Image) -> &Texture {
        self.resources[image.resource].texture.as_ref().expect("an image belongs to a texture")
    }

    /// The words of one pixel of a pass: every sample of each attachment in turn.
    pub fn pixel_words(&self, attachments: &[Attachment]) -> usize {
        attachments.iter().map(|one| self.texture(one.image)).map(|texture| texture.words * texture.samples).sum()
    }

    /// The length of the timeline.
    pub fn duration(&self) -> u64 {
        self.passes.iter().flat_map(|pass| &pass.spans).map(|span| span.end).max().unwrap_or(0)
    }

    /// How messages call a pass.
    pub fn name_of(&self, pass: usize) -> String {
        let scopes = std::iter::successors(Some(self.passes[pass].scope), |&scope| self.scopes[scope].parent);
        match scopes.map(|scope| &self.scopes[scope]).find(|scope| scope.kind.ends_with("pass")) {
            Some(Scope { kind, label, .. }) if !label.is_empty() => format!("{kind} `{label}`"),
            Some(Scope { kind, .. }) => format!("{kind} {}", pass + 1),
            None => format!("pass {}", pass + 1),
        }
    }
}

impl Resource {
    /// How messages call it.
    pub fn name(&self) -> String {
        let kind = if self.texture.is_some() { "texture" } else { "buffer" };
        if self.label.is_empty() { format!("a {kind} without a label") } else { format!("{kind} `{}`", self.label) }
    }
}
