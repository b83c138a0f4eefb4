//! A prepared model, and its frames as NumPy arrays.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use glam::DMat4;
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use smalti_core::Device;
use smalti_formats::{Counts, Instance};
use smalti_jobs::cameras::{CameraEntry, CameraInputs, NamedCamera};
use smalti_jobs::draw::Setup;
use smalti_jobs::model::{OpenModel, Origin, Reuse};
use smalti_jobs::options::{OptionSet, Options, Schema};
use smalti_jobs::{Usage, encode};
use smalti_scene::Outputs;

use crate::error::detached;
use crate::host::run_job;
use crate::keywords;
use crate::parts::{self, Array, Part};

type Map<'py, T> = Option<Bound<'py, PyArrayDyn<T>>>;
/// The counts, and the times.
type Counters = (Vec<(&'static str, u64)>, Vec<(&'static str, f64)>);
type Frame<'py> = (Map<'py, u8>, Map<'py, f32>, Map<'py, f32>, Map<'py, u32>, String, Counters);

/// Its lock is taken only without the GIL, for a thread that holds the lock may wait for the GIL.
#[pyclass(frozen, module = "smalti._native")]
pub struct Scene {
    model: OpenModel,
    /// The keywords that it was made with. Those of a call replace them.
    defaults: Options,
    device: Device,
    /// What was odd about its file.
    #[pyo3(get)]
    warnings: Vec<String>,
}

/// A frame, read out of its textures.
struct Pixels {
    color: Option<Vec<u8>>,
    depth: Option<Vec<f32>>,
    normals: Option<Vec<f32>>,
    ids: Option<Vec<u32>>,
    size: [u32; 2],
    camera: String,
    counters: Counters,
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn from_path(path: PathBuf, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        Self::open(Origin::Path(&path), keywords, &keywords::for_files())
    }

    #[staticmethod]
    fn from_bytes(content: &[u8], name: &str, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        Self::open(Origin::Bytes(content, name), keywords, &keywords::for_files())
    }

    #[staticmethod]
    fn from_parts(parts: Vec<Part<'_>>, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let model = parts::model(&parts)?;
        drop(parts);
        Self::open(Origin::Made(Box::new(model)), keywords, &keywords::for_arrays())
    }

    /// `cameras` is a JSON list of the entries of a cameras file. Returns the frames, and the warnings.
    fn draw<'py>(
        &self,
        py: Python<'py>,
        keywords: &Bound<'_, PyDict>,
        cameras: Option<&str>,
        wanted: [bool; 4],
        only_one: bool,
    ) -> PyResult<(Vec<Frame<'py>>, Vec<String>)> {
        let options = keywords::apply(keywords, &keywords::for_frames(), self.defaults.clone())?;
        let size_is_default = !keywords.contains("size")?;
        let mut outputs = Outputs::default();
        [outputs.color, outputs.depth, outputs.normals, outputs.ids] = wanted;
        let (frames, warnings) = run_job(py, |context| {
            let cameras = cameras.map(serde_json::from_str).transpose().map_err(Usage::error)?;
            let inputs = CameraInputs { cameras, size_is_default, ..CameraInputs::default() };
            let mut setup = Setup::new(context, &options, inputs)?;
            setup.settings.outputs = outputs;
            setup.warn_of_stretch(context);
            let views = setup.views.count();
            ensure!(!only_one || views == 1, "render draws one view, not {views}; use render_views");
            let check_ctrl_c = || Ok(Python::attach(|py| py.check_signals())?);
            let prepared = self.model.prepare(&setup)?;
            prepared.warn_of_omissions(context);
            prepared.draw_all(Pixels::new, &check_ctrl_c)
        })?;
        Ok((frames.into_iter().map(|pixels| pixels.into_arrays(py)).collect::<PyResult<_>>()?, warnings))
    }

    /// Builds the meshlets now, if no frame has yet.
    fn build(&self, py: Python<'_>) -> PyResult<()> {
        detached(py, || self.model.build_scene(&self.device))
    }

    fn move_instances(&self, py: Python<'_>, indices: Vec<usize>, matrices: Array<'_, f64>) -> PyResult<()> {
        let moves: Vec<_> = indices.into_iter().zip(parts::placements(&matrices)?).collect();
        detached(py, || self.model.move_instances(&self.device, &moves))
    }

    fn transforms<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        let values = self.each(py, |instance| DMat4::from(instance.world_from_mesh).transpose().to_cols_array());
        let shape = [values.len(), 4, 4];
        array(py, values.into_flattened(), &shape)
    }

    /// The files that it was read from, besides its own.
    fn used_files(&self) -> Vec<OsString> {
        self.model.used_files.iter().map(Into::into).collect()
    }

    fn names(&self, py: Python<'_>) -> Vec<String> {
        self.each(py, |instance| instance.name.to_string())
    }

    /// Instances, triangles, lines and points.
    fn counts(&self, py: Python<'_>) -> (usize, u64, u64, u64) {
        let Counts { triangles, lines, points, .. } = self.model.counts;
        (py.detach(|| self.model.model().instances.len()), triangles, lines, points)
    }

    fn bounds(&self, py: Python<'_>) -> PyResult<Option<[[f64; 3]; 2]>> {
        let bounds = detached(py, || self.model.bounds(&self.device))?;
        Ok(bounds.map(|bounds| [bounds.min.into(), bounds.max.into()]))
    }
}

impl Scene {
    fn open(origin: Origin, keywords: &Bound<'_, PyDict>, schema: &Schema) -> PyResult<Self> {
        let mut defaults = keywords::apply(keywords, schema, Options::default())?;
        // Meshlets wait for the first call that draws, which tells how many views they are for. But what building may
        // refuse, such as a program's own arrays or a packing, is refused here.
        let builds_now = matches!(origin, Origin::Made(_))
            || !defaults.packing.stated().is_empty()
            || defaults.picture.lod_error() > 0.0;
        let ((model, device), warnings) = run_job(keywords.py(), |context| {
            defaults.validate()?;
            let device = context.device(&defaults.processor)?;
            let model = OpenModel::open(context, &device, origin, &defaults, Reuse::any_settings(&defaults))?;
            builds_now.then(|| model.build_scene(&device)).transpose()?;
            Ok((model, device))
        })?;
        // Each call says how many it may use, for `set_threads` may have changed that.
        defaults.processor.threads = None;
        Ok(Self { model, defaults, device, warnings })
    }

    fn each<T: Send>(&self, py: Python<'_>, value: fn(&Instance) -> T) -> Vec<T> {
        py.detach(|| self.model.model().instances.iter().map(value).collect())
    }
}

impl Pixels {
    fn new(camera: &NamedCamera, frame: smalti_scene::Frame) -> Result<Self> {
        Ok(Self {
            color: frame.color.is_some().then(|| frame.to_rgba8()).transpose()?.map(Vec::into_flattened),
            depth: frame.depth.is_some().then(|| frame.to_depth()).transpose()?,
            normals: frame.normals.is_some().then(|| frame.to_normals()).transpose()?.map(Vec::into_flattened),
            ids: frame.ids.is_some().then(|| frame.to_ids()).transpose()?,
            size: camera.size,
            camera: serde_json::to_string(&CameraEntry::from(camera))?,
            counters: (frame.stats.counts().collect(), frame.stats.times_ms().collect()),
        })
    }

    fn into_arrays(self, py: Python<'_>) -> PyResult<Frame<'_>> {
        let [width, height] = self.size.map(|side| side as usize);
        Ok((
            self.color.map(|values| array(py, values, &[height, width, 4])).transpose()?,
            self.depth.map(|values| array(py, values, &[height, width])).transpose()?,
            self.normals.map(|values| array(py, values, &[height, width, 3])).transpose()?,
            self.ids.map(|values| array(py, values, &[height, width])).transpose()?,
            self.camera,
            self.counters,
        ))
    }
}

/// An array that takes over the values' memory.
fn array<'py, T: Element>(py: Python<'py>, values: Vec<T>, shape: &[usize]) -> PyResult<Bound<'py, PyArrayDyn<T>>> {
    PyArray1::from_vec(py, values).reshape(shape)
}

/// The PNG file that the command would write for these pixels.
#[pyfunction]
pub fn png<'py>(py: Python<'py>, pixels: Array<'py, u8>) -> PyResult<Bound<'py, PyBytes>> {
    let size = parts::size(&pixels)?;
    let pixels = parts::rows(&pixels)?;
    Ok(PyBytes::new(py, &detached(py, || encode::png::rgba(size, &pixels))?))
}
