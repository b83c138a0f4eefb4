//! Entry points as shaders of the pipeline.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use smalti::__private::{self as hooks, Call, Interface, RuntimeShader, Selected, Simd};
use smalti_wgsl_compiler::program::Program;

use crate::engine::{Executable, with_machine};
use crate::resources::{self, BoundResources};
use crate::{Error, Library, LineCost, Resources, Stage, stages};

/// Which entry point of a library to run, and how. With the library's [`Source`](crate::Source), it is all that is
/// needed to make a [`Function`] again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionDescriptor {
    pub(crate) entry_point: String,
    pub(crate) constants: BTreeMap<String, f64>,
    pub(crate) budget: u64,
    pub(crate) profile: bool,
}

impl FunctionDescriptor {
    /// An entry point, with the defaults of its overrides.
    pub fn new(entry_point: impl Into<String>) -> Self {
        Self { entry_point: entry_point.into(), constants: BTreeMap::new(), budget: 1 << 30, profile: false }
    }

    /// Gives an `override` a value, by its name or `@id`. `true` is 1.
    #[must_use]
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<f64>) -> Self {
        self.constants.insert(name.into(), value.into());
        self
    }

    /// How many instructions, each on sixteen threads, the loops of the threads that run together may take before the
    /// command buffer fails. The default, 2^30, is a few seconds.
    #[must_use]
    #[doc(alias("timeout", "fuel"))]
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Whether it counts its work for [`Function::take_profile`], which slows it.
    #[must_use]
    pub fn profile(self, profile: bool) -> Self {
        Self { profile, ..self }
    }
}

impl From<&str> for FunctionDescriptor {
    fn from(entry_point: &str) -> Self {
        Self::new(entry_point)
    }
}

/// An entry point that is ready to run. Give it to a pipeline's descriptor in place of a Rust shader.
#[derive(Clone)]
#[doc(alias("EntryPoint"))]
pub struct Function(Arc<WgslShader>);

#[derive(Clone)]
struct WgslShader {
    library: Library,
    descriptor: FunctionDescriptor,
    executable: Arc<Executable>,
    interface: Interface,
    resources: Option<Resources>,
    instrumented: Arc<Instrumented>,
}

/// The same code with counters, which runs in its place while a capture asks for them.
#[derive(Default)]
struct Instrumented {
    executable: OnceLock<Option<Arc<Executable>>>,
    is_on: AtomicBool,
}

/// While it lives, a function that is already in pipelines counts its work.
#[doc(hidden)]
#[derive(Debug)]
pub struct LineCounter(Function);

impl LineCounter {
    pub fn finish(self) -> Vec<LineCost> {
        let shader = &self.0.0;
        shader.take_profile(shader.running())
    }
}

impl Drop for LineCounter {
    fn drop(&mut self) {
        self.0.0.instrumented.is_on.store(false, Relaxed);
    }
}

impl WgslShader {
    fn take_profile(&self, Executable { program, counters, .. }: &Executable) -> Vec<LineCost> {
        crate::profile::take(counters, &program.body, &self.library.source().text)
    }

    fn running(&self) -> &Arc<Executable> {
        if !self.instrumented.is_on.load(Relaxed) {
            return &self.executable;
        }
        let program = &self.executable.program;
        let descriptor = &self.descriptor;
        let make = || Executable::new(program.clone(), &descriptor.clone().profile(true), self.library.source());
        self.instrumented.executable.get_or_init(|| make().map(Arc::new)).as_ref().unwrap_or(&self.executable)
    }
}

impl Function {
    pub(crate) fn new(library: Library, descriptor: FunctionDescriptor, program: Program) -> Result<Self, Error> {
        let interface = stages::interface(&program.interface);
        let executable = Executable::new(program, &descriptor, library.source());
        let executable =
            executable.ok_or_else(|| Error::in_file(&library.source().name, "its compiled code is damaged"))?;
        let executable = Arc::new(executable);
        let instrumented = Arc::default();
        Ok(Self(Arc::new(WgslShader { library, descriptor, executable, interface, resources: None, instrumented })))
    }

    /// The library that it comes from.
    pub fn library(&self) -> &Library {
        &self.0.library
    }

    /// What it was made with.
    pub fn descriptor(&self) -> &FunctionDescriptor {
        &self.0.descriptor
    }

    /// Its stage.
    pub fn stage(&self) -> Stage {
        self.0.executable.program.interface.stage
    }

    /// The name of each resource that it uses, with its group and binding. A `var<immediate>` has only a name.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, Option<[u32; 2]>)> {
        self.0.executable.program.interface.bindings.iter().map(|binding| (&*binding.name, binding.slot))
    }

    /// The same function with resources of its own. Making a pipeline checks that they are all there and fit the
    /// shader. Those that an encoder sets take their place, one by one.
    #[must_use]
    pub fn with_resources(&self, resources: Resources) -> Self {
        Self(Arc::new(WgslShader {
            resources: Some(resources),
            instrumented: Arc::default(),
            ..WgslShader::clone(&self.0)
        }))
    }

    /// The work of each line that has run since the last call, in the order of the lines. It is empty unless the
    /// descriptor asked for a [`profile`](FunctionDescriptor::profile).
    pub fn take_profile(&self) -> Vec<LineCost> {
        self.0.take_profile(&self.0.executable)
    }

    /// For a capture.
    #[doc(hidden)]
    pub fn count_lines(&self) -> LineCounter {
        self.0.instrumented.is_on.store(true, Relaxed);
        LineCounter(self.clone())
    }

    /// The function that a pipeline holds, if it is one.
    #[doc(hidden)]
    pub fn from_runtime(shader: Arc<dyn RuntimeShader>) -> Option<Self> {
        (shader as Arc<dyn Any + Send + Sync>).downcast().ok().map(Self)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} function `{}` of {:?}", self.stage(), self.0.descriptor.entry_point, self.0.library)
    }
}

impl RuntimeShader for WgslShader {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn check(&self) -> Result<(), String> {
        if self.resources.is_some() { self.select(None).map(drop) } else { Ok(()) }
    }

    fn select(&self, set: Option<&dyn Any>) -> Result<Selected, String> {
        let given = [set.and_then(|set| set.downcast_ref()), self.resources.as_ref()];
        resources::select(&self.executable, given).map(Selected::new)
    }

    fn run(&self, simd: Simd, bound: &(dyn Any + Send + Sync), call: Call<'_>) {
        let bound: &BoundResources = bound.downcast_ref().expect("it is given what it selected");
        with_machine(self.running(), |machine| simd.run(stages::StageCall { machine, bound, call }));
    }
}

macro_rules! stage_functions {
    ($($function:ident: $source:ident;)*) => {$(
        impl smalti::$function for Function {
            fn into_source(self) -> hooks::$source {
                (self.0 as Arc<dyn RuntimeShader>).into()
            }
        }

        impl smalti::$function for &Function {
            fn into_source(self) -> hooks::$source {
                smalti::$function::into_source(self.clone())
            }
        }
    )*};
}

stage_functions! {
    ObjectFunction: ObjectSource;
    MeshFunction: MeshSource;
    VertexFunction: VertexSource;
    FragmentFunction: FragmentSource;
    ComputeFunction: ComputeSource;
}
