//! What a setup's views draw of a model, and what they are framed on.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use smalti_formats::Instance;
use smalti_scene::export::{Coverage, FramedOutline, Shapes};

use super::{PartVisibility, part_count};
use crate::draw::Setup;
use crate::options::{Fit, Plate};

/// The parts that are drawn, and what cameras are fitted to.
#[derive(Clone, PartialEq)]
pub(super) struct Selection {
    pub drawn: PartVisibility,
    /// The parts that are framed, if not those that are drawn.
    framed: Option<PartVisibility>,
    coverage: Coverage,
}

impl Selection {
    /// The default framing of these parts.
    pub fn of_parts(drawn: PartVisibility, shapes: &Shapes) -> Self {
        Self { drawn, framed: None, coverage: shapes.simplify(Coverage::Bulk) }
    }

    /// What is left of the visible parts on this plate, framed as `fit` says. Given cameras have no fit.
    pub fn new(visibility: &PartVisibility, plate: Option<PartVisibility>, fit: Option<Fit>, shapes: &Shapes) -> Self {
        let mut drawn = visibility.clone();
        drawn.0.iter_mut().zip(plate.iter().flat_map(|plate| &plate.0)).for_each(|(drawn, is_on)| *drawn &= is_on);
        let whole = || plate.unwrap_or_else(|| PartVisibility(vec![true; drawn.0.len()]));
        let framed = (fit == Some(Fit::Model)).then(whole).filter(|framed| *framed != drawn);
        let coverage = match fit {
            Some(Fit::Bulk) => Coverage::Bulk,
            Some(Fit::All) => Coverage::Showing,
            Some(Fit::Model) | None => Coverage::Whole,
        };
        Self { drawn, framed, coverage: shapes.simplify(coverage) }
    }

    /// What cameras are framed on. Runs on rayon's current pool.
    pub fn outline(&self, instances: &[Instance], shapes: &Shapes) -> Result<FramedOutline> {
        let is_any_drawn = self.drawn.0.is_empty() || self.drawn.0.contains(&true);
        ensure!(is_any_drawn, "there is nothing to draw: every part is hidden");
        let framed = self.framed.as_ref().unwrap_or(&self.drawn);
        let is_all = !framed.0.contains(&false);
        let outline = shapes.outline(instances, |instance| is_all || framed.shows(instance), self.coverage);
        outline.context("there is nothing to draw: it has no triangles, lines or points")
    }
}

/// For each part of a slicer's project, the plate that it stands on, or 0. Empty for any other model.
#[derive(Clone, Default)]
pub(super) struct Plates(Vec<u16>);

impl Plates {
    pub fn new(instances: &[Instance]) -> Self {
        if instances.iter().all(|instance| instance.plate == 0) {
            return Self::default();
        }
        let mut plates = vec![0; part_count(instances)];
        for instance in instances {
            plates.get_mut(instance.part as usize).into_iter().for_each(|plate| *plate = instance.plate);
        }
        Self(plates)
    }

    /// The first plate with visible parts, if that is not all of them.
    pub fn first(&self, visibility: &PartVisibility) -> Option<u16> {
        let plates = self.with_parts(visibility);
        plates.iter().copied().find(|&plate| plate > 0).filter(|_| plates.len() > 1)
    }

    /// The plate that the setup's views show though none was asked for. Parts that are isolated show on any.
    pub fn by_default(&self, setup: &Setup, visibility: &PartVisibility) -> Option<u16> {
        let is_open = setup.parts.plate.is_none() && setup.parts.isolate.is_empty() && setup.views.are_framed();
        self.first(visibility).filter(|_| is_open)
    }

    /// The parts of the one plate that is shown; `None` for all. Fails if the plate has none that is visible.
    pub fn parts(&self, plate: Plate, visibility: &PartVisibility) -> Result<Option<PartVisibility>> {
        let Plate::Number(number) = plate else { return Ok(None) };
        if self.0.is_empty() {
            ensure!(number == 1, "there is no plate {number}: the model is no project with several plates");
            return Ok(None);
        }
        let all = PartVisibility(vec![true; self.0.len()]);
        ensure!(self.0.contains(&number), "plate {number} has no parts; the plates with parts are {}", self.list(&all));
        ensure!(
            self.with_parts(visibility).contains(&number),
            "there is nothing to draw: every part of plate {number} is hidden"
        );
        Ok(Some(PartVisibility(self.0.iter().map(|&plate| plate == number).collect())))
    }

    /// Says what a default plate leaves out.
    pub fn warning(&self, shown: u16, visibility: &PartVisibility) -> String {
        let beside = if self.with_parts(visibility).contains(&0) { ", and some parts are on none" } else { "" };
        let list = self.list(visibility);
        format!(
            "only plate {shown} is shown; the plates with parts are {list}{beside}. Choose with --plate N, or --plate all"
        )
    }

    fn with_parts(&self, visibility: &PartVisibility) -> BTreeSet<u16> {
        self.0.iter().zip(&visibility.0).filter(|(_, is_visible)| **is_visible).map(|(&plate, _)| plate).collect()
    }

    fn list(&self, visibility: &PartVisibility) -> String {
        let plates = self.with_parts(visibility);
        plates.range(1..).map(u16::to_string).collect::<Vec<_>>().join(", ")
    }
}
