//! A prepared model, and its frames as NumPy arrays.

use std::path::PathBuf;

use anyhow::Result;
use glam::DMat4;
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use smalti_cli::embed::{self, Origin, Picture, Prepared, Request};
use smalti_formats::{Counts, Instance};
use smalti_scene::Outputs;

use crate::error::detached;
use crate::parts::{self, Array, Part};

type Map<'py, T> = Option<Bound<'py, PyArrayDyn<T>>>;
/// The counts, and the times.
type Counters = (Vec<(&'static str, u64)>, Vec<(&'static str, f64)>);
type Frame<'py> = (Map<'py, u8>, Map<'py, f32>, Map<'py, f32>, Map<'py, u32>, String, Counters);

/// Its lock is taken only without the GIL, for a thread that holds the lock may wait for the GIL.
#[pyclass(frozen, module = "smalti._native")]
pub struct Scene(Prepared);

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
    fn from_path(py: Python<'_>, path: PathBuf, keywords: &str) -> PyResult<Self> {
        Self::prepare(py, Origin::Path(&path), keywords)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, content: &[u8], name: &str, keywords: &str) -> PyResult<Self> {
        Self::prepare(py, Origin::Bytes(content, name), keywords)
    }

    #[staticmethod]
    fn from_parts(py: Python<'_>, parts: Vec<Part<'_>>, keywords: &str) -> PyResult<Self> {
        let model = parts::model(&parts)?;
        drop(parts);
        Self::prepare(py, Origin::Made(Box::new(model)), keywords)
    }

    fn draw<'py>(
        &self,
        py: Python<'py>,
        keywords: &str,
        cameras: Option<&str>,
        wanted: [bool; 4],
        only_one: bool,
    ) -> PyResult<Vec<Frame<'py>>> {
        let mut outputs = Outputs::default();
        [outputs.color, outputs.depth, outputs.normals, outputs.ids] = wanted;
        let heed_ctrl_c = || Ok(Python::attach(|py| py.check_signals())?);
        let frames =
            detached(py, || self.0.draw(Request { keywords, cameras, outputs, only_one }, Pixels::new, &heed_ctrl_c))?;
        frames.into_iter().map(|pixels| pixels.into_arrays(py)).collect()
    }

    fn move_instances(&self, py: Python<'_>, indices: Vec<usize>, matrices: Array<'_, f64>) -> PyResult<()> {
        let moves: Vec<_> = indices.into_iter().zip(parts::placements(&matrices)?).collect();
        detached(py, || self.0.move_instances(&moves))
    }

    fn transforms<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        let values = self.each(py, |instance| DMat4::from(instance.world_from_mesh).transpose().to_cols_array());
        let shape = [values.len(), 4, 4];
        array(py, values.into_flattened(), &shape)
    }

    fn names(&self, py: Python<'_>) -> Vec<String> {
        self.each(py, |instance| instance.name.to_string())
    }

    /// Instances, triangles, lines and points.
    fn counts(&self, py: Python<'_>) -> (usize, u64, u64, u64) {
        let Counts { triangles, lines, points, .. } = self.0.counts;
        (py.detach(|| self.0.instances(<[_]>::len)), triangles, lines, points)
    }

    fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        self.0.bounds.map(|bounds| [bounds.min.into(), bounds.max.into()])
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }
}

impl Scene {
    fn prepare(py: Python<'_>, origin: Origin, keywords: &str) -> PyResult<Self> {
        detached(py, || Prepared::new(origin, keywords).map(Self))
    }

    fn each<T: Send>(&self, py: Python<'_>, value: fn(&Instance) -> T) -> Vec<T> {
        py.detach(|| self.0.instances(|instances| instances.iter().map(value).collect()))
    }
}

impl Pixels {
    fn new(Picture { frame, size, camera }: Picture) -> Result<Self> {
        Ok(Self {
            color: frame.color.is_some().then(|| frame.to_rgba8()).transpose()?.map(Vec::into_flattened),
            depth: frame.depth.is_some().then(|| frame.to_depth()).transpose()?,
            normals: frame.normals.is_some().then(|| frame.to_normals()).transpose()?.map(Vec::into_flattened),
            ids: frame.ids.is_some().then(|| frame.to_ids()).transpose()?,
            size,
            camera,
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
    Ok(PyBytes::new(py, &detached(py, || embed::png(size, &pixels))?))
}
