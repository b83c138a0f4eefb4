//! From the keyword arguments that `_keywords.py` has checked to typed options.

use std::ffi::OsString;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use smalti_jobs::options::{
    BatchOptions, CameraOptions, ConfigOptions, Input, LoadingOptions, OptionSet, Options, OutputOptions,
    PackingOptions, Schema, Spelling,
};

use crate::error::exception;

#[derive(FromPyObject)]
enum Keyword {
    Bool(bool),
    Text(OsString),
    List(Vec<Keyword>),
}

impl From<Keyword> for Input {
    fn from(keyword: Keyword) -> Self {
        match keyword {
            Keyword::Bool(is_on) => Self::Bool(is_on),
            Keyword::Text(text) => Self::Text(text),
            Keyword::List(items) => Self::List(items.into_iter().map(Self::from).collect()),
        }
    }
}

/// What Python takes of the command's options. It has its own ways to name cameras and to keep settings.
fn without_config(schema: Schema) -> Schema {
    schema.without::<ConfigOptions>().without_names(&["viewpoint"])
}

/// The keywords of `load`. Those about the picture become the scene's defaults.
pub fn for_files() -> Schema {
    let schema = without_config(Schema::of::<Options>()).without::<OutputOptions>().without::<CameraOptions>();
    schema.without_names(&["fov", "orthographic"])
}

/// The keywords of a scene from arrays.
pub fn for_arrays() -> Schema {
    for_files().without::<LoadingOptions>()
}

/// The keywords of `render` and `render_views`.
pub fn for_frames() -> Schema {
    let schema = without_config(Schema::of::<Options>()).without::<OutputOptions>();
    schema.without::<PackingOptions>().without::<LoadingOptions>().without_names(&["copies", "crease_angle"])
}

/// The keywords of a batch, whose models and report are arguments of their own.
pub fn for_batches() -> Schema {
    without_config(Schema::of::<(Options, BatchOptions)>()).without_names(&["list", "report"])
}

/// States each keyword in `options`, in place of what they had, and checks the result.
pub fn apply<Set: OptionSet>(keywords: &Bound<'_, PyDict>, schema: &Schema, mut options: Set) -> PyResult<Set> {
    for (key, value) in keywords {
        let key: String = key.extract()?;
        let Some(option) = schema.find(&key) else {
            let known = schema.iter().map(|option| option.name).collect::<Vec<_>>().join(", ");
            return Err(PyTypeError::new_err(format!("`{key}` is not a keyword of this call; it takes {known}")));
        };
        let set = options.set_input(option, &value.extract::<Keyword>()?.into());
        set.map_err(|wrong_type| PyValueError::new_err(format!("{key}: {wrong_type}")))?.map_err(exception)?;
    }
    options.check(Spelling::Keyword).map_err(exception)?;
    Ok(options)
}
