//! From text to a validated module, and from that to programs.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use naga::back::PipelineConstants;
use naga::back::pipeline_constants::{PipelineConstantError, process_overrides};
use naga::common::wgsl::TypeContext;
use naga::front::wgsl::{Frontend, Options, ParseError};
use naga::valid::{Capabilities, ModuleInfo, ValidationError, ValidationFlags, Validator};
use naga::{EntryPoint, Module, Span, WithSpan};

use crate::library::CompiledEntry;
use crate::program::Program;
use crate::{Error, lower, nesting, passes};

const CAPABILITIES: Capabilities = Capabilities::IMMEDIATES
    .union(Capabilities::PRIMITIVE_INDEX)
    .union(Capabilities::CLIP_DISTANCES)
    .union(Capabilities::STORAGE_TEXTURE_16BIT_NORM_FORMATS)
    .union(Capabilities::SUBGROUP)
    .union(Capabilities::SUBGROUP_BARRIER)
    .union(Capabilities::SUBGROUP_VERTEX_STAGE)
    .union(Capabilities::SHADER_BARYCENTRICS)
    .union(Capabilities::LINEAR_INTERPOLATION)
    .union(Capabilities::MESH_SHADER)
    .union(Capabilities::MESH_SHADER_POINT_TOPOLOGY);

/// The compiling thread's stack. The front end recurses through the [`nesting`], and from each declaration to those
/// that it names.
const STACK_BYTES: usize = 128 << 20;
const STACK_FOR_EACH_STATEMENT: usize = 2 << 10;
const MAX_SOURCE_BYTES: usize = 4 << 20;
/// The most that is read of a file, which may be a library, or a device that never ends.
const MAX_FILE_BYTES: u64 = 256 << 20;
/// The limit on entry points, each of which takes a pass over the whole module.
const MAX_ENTRY_POINTS: usize = 1_024;

/// WGSL text, and the name that errors call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// Usually the file's path.
    pub name: String,
    /// The WGSL.
    pub text: String,
}

impl Source {
    /// Names some text.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Self { name: name.into(), text }
    }

    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (name, bytes) = read_file(path.as_ref())?;
        Self::from_utf8(name, bytes)
    }

    pub(crate) fn from_utf8(name: String, bytes: Vec<u8>) -> Result<Self, Error> {
        let text = String::from_utf8(bytes).map_err(|cause| {
            Error::in_file(&name, format!("it is not UTF-8 text, at byte {}", cause.utf8_error().valid_up_to()))
        })?;
        Ok(Self::new(name, text))
    }

    /// Compiles every entry point, but for those that need the value of an override.
    pub(crate) fn compile_all(&self) -> Result<Vec<CompiledEntry>, Error> {
        self.with_module(|module, info| {
            let compile = |entry: &EntryPoint| {
                let program = match process_overrides(module, info, Some((entry.stage, &entry.name)), &<_>::default()) {
                    Err(PipelineConstantError::MissingValue(_)) => None,
                    Err(error) => return Err(self.override_error(entry, error)),
                    Ok((module, info)) => Some(self.program(&module, &info, &entry.name)?),
                };
                let stage = lower::stage_of(entry).map_err(|error| error.in_source(self))?;
                Ok(CompiledEntry { name: entry.name.clone(), stage, program })
            };
            module.entry_points.iter().map(compile).collect()
        })
    }

    /// Compiles one entry point. An override is known by its name or its `@id`.
    #[doc(hidden)]
    pub fn compile(&self, name: &str, overrides: &BTreeMap<String, f64>) -> Result<Program, Error> {
        self.with_module(|module, info| {
            let entry = module.entry_points.iter().find(|entry| entry.name == name);
            let entry = entry.ok_or_else(|| Error::in_file(&self.name, format!("it has no entry point `{name}`")))?;
            let key = |given: &String| {
                let named = module.overrides.iter().find(|(_, one)| one.name.as_ref() == Some(given));
                named.and_then(|(_, one)| one.id).map_or_else(|| given.clone(), |id| id.to_string())
            };
            let values: PipelineConstants = overrides.iter().map(|(given, value)| (key(given), *value)).collect();
            let (module, info) = process_overrides(module, info, Some((entry.stage, name)), &values)
                .map_err(|error| self.override_error(entry, error))?;
            self.program(&module, &info, name)
        })
    }

    fn program(&self, module: &Module, info: &ModuleInfo, name: &str) -> Result<Program, Error> {
        let index = module.entry_points.iter().position(|entry| entry.name == name).expect("it was asked to be kept");
        lower::entry_point(module, info, index).and_then(passes::finish).map_err(|error| error.in_source(self))
    }

    fn override_error(&self, entry: &EntryPoint, error: PipelineConstantError) -> Error {
        match error {
            PipelineConstantError::ValidationError(error) => Error::spanned(self, &error),
            error => Error::in_file(&self.name, format!("the overrides of `{}`: {error}", entry.name)),
        }
    }

    /// Works on a thread of its own, for the stack, and so that a panic of the front end becomes an error.
    fn with_module<T: Send>(
        &self,
        work: impl FnOnce(&Module, &ModuleInfo) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let Self { name, text } = self;
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Error::in_file(name, format!("it has {} bytes; the limit is {MAX_SOURCE_BYTES}", text.len())));
        }
        if let Some(at) = nesting::first_too_deep(text) {
            // Without the line itself, which is likely to be very long.
            let reason = format!(
                "over {} operators, brackets or `else`s are chained here; split them into several statements",
                nesting::MAX_DEPTH
            );
            return Err(Error::rendered(name, Some(Span::from(at..at).location(text)), &reason));
        }
        let compile = || {
            let module = parse(text).map_err(|error| {
                Error::rendered(name, error.location(text), &error.emit_to_string_with_path(text, name))
            })?;
            let count = module.entry_points.len();
            if count > MAX_ENTRY_POINTS {
                return Err(Error::in_file(
                    name,
                    format!("it has {count} entry points; the limit is {MAX_ENTRY_POINTS}"),
                ));
            }
            let info = Validator::new(ValidationFlags::all(), CAPABILITIES).validate(&module);
            work(&module, &info.map_err(|error| Error::spanned(self, &with_place(*error, &module, text)))?)
        };
        let statements = text.matches([';', '}']).count();
        let stack = STACK_BYTES.saturating_add(statements.saturating_mul(STACK_FOR_EACH_STATEMENT));
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, compile);
            let thread = thread.map_err(|cause| Error::in_file(name, format!("no room to compile it: {cause}")))?;
            thread.join().unwrap_or_else(|_| Err(Error::in_file(name, "the compiler failed on it")))
        })
    }
}

/// How errors call a file, and its bytes.
pub(crate) fn read_file(path: &Path) -> Result<(String, Vec<u8>), Error> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)) {
        Ok(length) if length as u64 <= MAX_FILE_BYTES => Ok((name, bytes)),
        Ok(_) => Err(Error::in_file(&name, format!("it has over {MAX_FILE_BYTES} bytes, which is the limit"))),
        Err(cause) => Err(Error::in_file(&name, cause)),
    }
}

/// WGSL asks for `enable subgroups;`, and the front end refuses it, though it has the functions. So that name is taken
/// out of its directive, leaving all else in its place.
fn parse(text: &str) -> Result<Module, ParseError> {
    const NAME: &str = "subgroups";
    let parse =
        |text: &str| Frontend::new_with_options(Options { capabilities: CAPABILITIES, ..Options::new() }).parse(text);
    let without_name = |error: &ParseError| {
        let at = error.labels().next()?.0.to_range()?;
        if text.get(at.clone())? != NAME || !error.message().contains("enable-extension") {
            return None;
        }
        let directive = text[..at.start].rfind("enable")?..at.end + text[at.end..].find(';')?;
        let names = text[directive.clone()]["enable".len()..].split(',').map(str::trim);
        let others = names.filter(|name| ![NAME, ""].contains(name)).collect::<Vec<_>>().join(",");
        let kept = if others.is_empty() { others } else { format!("enable {others};") };
        let padding = " ".repeat((directive.len() + 1).checked_sub(kept.len())?);
        Some([&text[..directive.start], &kept, &padding, &text[directive.end + 1..]].concat())
    };
    parse(text).or_else(|error| without_name(&error).map_or(Err(error), |text| parse(&text)))
}

/// Entry points and types without a name have no span. A variable of that type stands in, or else the first mention.
fn with_place(error: WithSpan<ValidationError>, module: &Module, text: &str) -> WithSpan<ValidationError> {
    let mention = |words: &str| {
        let is_whole = |end: usize| !text[end..].starts_with(|next: char| next.is_alphanumeric() || next == '_');
        text.match_indices(words)
            .map(|(start, _)| start..start + words.len())
            .find(|at| is_whole(at.end))
            .map(Span::from)
    };
    let span = match error.as_inner() {
        _ if error.spans().len() > 0 => None,
        ValidationError::EntryPoint { name, .. } => mention(&format!("fn {name}")),
        &ValidationError::Type { handle, .. } => {
            let variable = module.global_variables.iter().find(|(_, variable)| variable.ty == handle);
            let declared = variable.map(|(variable, _)| module.global_variables.get_span(variable));
            declared.or_else(|| mention(&module.to_ctx().type_to_string(handle)))
        }
        _ => None,
    };
    error.with_span(span.unwrap_or_default(), "here")
}
