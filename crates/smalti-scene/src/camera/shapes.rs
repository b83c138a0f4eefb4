//! What is kept of a model to frame it: all of it, what shows of it, and the bulk of that.
//!
//! The last two are kept as exceptions to the first, so an ordinary model has none and is framed whole.

use std::collections::HashMap;

use rayon::prelude::*;
use smalti_formats::{Instance, Model, Up};

use super::clear::{self, Sheet};
use super::outline::{Outline, Shape, placed_extent};
use super::strays;

/// How much of an instance is framed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// What shows, less strays and a baked shadow.
    Bulk,
    /// All but what is clear.
    Showing,
    /// Every finite vertex that is drawn.
    Whole,
}

/// An outline, and what it leaves out.
pub struct FramedOutline {
    /// What cameras are framed on.
    pub outline: Outline,
    /// The primitives that show, but lie too far from the rest to be framed.
    pub strays: u64,
}

/// The thinned meshes of a model. They outlive its arrays, and give its outline again after instances have moved.
#[derive(Clone, Debug)]
pub struct Shapes {
    meshes: Vec<Shape>,
    /// By mesh, what shows of those that are partly or wholly clear.
    showing: HashMap<usize, Shape>,
    /// The instances that are baked shadows.
    shadows: Vec<usize>,
    /// By instance, what is left of those that have strays, and how many primitives that leaves out.
    bulk: HashMap<usize, (Shape, u64)>,
    up: Up,
}

impl Shapes {
    /// Thins the meshes that the model places. Runs on rayon's current pool.
    pub fn new(model: &Model) -> Self {
        let meshes = Shape::of_meshes(model);
        let showing_part = |(index, shape): (usize, &Shape)| Some((index, clear::showing_part(model, index, shape)?));
        let showing = meshes.par_iter().enumerate().filter_map(showing_part).collect();
        let mut shapes = Self { meshes, showing, shadows: Vec::new(), bulk: HashMap::new(), up: model.up };
        for Sheet { instance, showing, is_shadow } in Sheet::find(model, |mesh| shapes.showing(mesh)) {
            shapes.showing.extend(showing.map(|shape| (model.instances[instance].mesh, shape)));
            shapes.shadows.extend(is_shadow.then_some(instance));
        }
        // A slicer sets its plates far apart, however little stands on one.
        if model.instances.iter().all(|instance| instance.plate <= 1) {
            shapes.bulk = strays::find(model, |index, instance| shapes.shape(index, instance, Coverage::Bulk));
        }
        shapes
    }

    /// [`Coverage::Whole`] if that frames the same, which spares a second outline.
    pub fn simplify(&self, coverage: Coverage) -> Coverage {
        let is_ordinary = self.showing.is_empty() && self.shadows.is_empty() && self.bulk.is_empty();
        if is_ordinary { Coverage::Whole } else { coverage }
    }

    /// The outline of the model's instances that are `framed`, wherever they are now. Its planes keep all of them. If the
    /// coverage leaves nothing of them, the next wider one is taken. Runs on rayon's current pool.
    pub fn outline(
        &self,
        instances: &[Instance],
        framed: impl Fn(&Instance) -> bool + Sync,
        coverage: Coverage,
    ) -> Option<FramedOutline> {
        let shapes = |coverage: Coverage| {
            let framed = &framed;
            move |index: usize, instance: &Instance| self.shape(index, instance, coverage).filter(|_| framed(instance))
        };
        let outline = |coverage: Coverage| Outline::of(instances, self.up, shapes(coverage));
        if coverage == Coverage::Whole {
            return Some(FramedOutline { outline: outline(coverage)?, strays: 0 });
        }
        let mut strays = 0;
        let mut found = None;
        if coverage == Coverage::Bulk {
            let is_framed = |index: usize| instances.get(index).is_some_and(&framed);
            let left_out = self.bulk.iter().filter(|(index, _)| is_framed(**index)).map(|(_, (_, count))| count).sum();
            // Parts may have been moved since, and strays that have come near are strays no longer.
            let showing = placed_extent(instances, &shapes(Coverage::Showing));
            let are_far = |bulk: &Outline| showing.radius() > strays::MIN_SHRINKING / 2.0 * bulk.radius();
            found = outline(Coverage::Bulk).filter(|bulk| left_out == 0 || are_far(bulk));
            strays = if found.is_some() { left_out } else { 0 };
        }
        let found = found.or_else(|| outline(Coverage::Showing)).or_else(|| outline(Coverage::Whole))?;
        Some(FramedOutline { outline: found.including(placed_extent(instances, &shapes(Coverage::Whole))), strays })
    }

    fn shape(&self, index: usize, instance: &Instance, coverage: Coverage) -> Option<&Shape> {
        match coverage {
            Coverage::Whole => self.meshes.get(instance.mesh),
            Coverage::Showing => self.showing(instance.mesh),
            Coverage::Bulk if self.shadows.contains(&index) => None,
            Coverage::Bulk => self.bulk.get(&index).map(|(shape, _)| shape).or_else(|| self.showing(instance.mesh)),
        }
    }

    fn showing(&self, mesh: usize) -> Option<&Shape> {
        self.showing.get(&mesh).or(self.meshes.get(mesh))
    }
}
