//! A model in memory: opened once, then prepared for a [`Setup`] and drawn.

mod account;
mod load;
mod prepared;
mod selection;
mod state;
mod used_files;
mod visibility;

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use glam::DAffine3;
use smalti_core::Device;
use smalti_formats::{Bounds, Counts, Model};
use smalti_meshlet::Builder;
use smalti_scene::export::{Shapes, check_copy_count};
use smalti_scene::{Markers, Outline, Preparation, make_copies};

use account::ModelCost;
pub(crate) use account::PeakWarning;
pub use load::Origin;
pub(crate) use load::{load, load_options};
pub use prepared::Prepared;
use selection::{Plates, Selection};
use state::State;
use used_files::UsedFiles;
pub use visibility::{PartVisibility, part_count};

use crate::Context;
use crate::cameras::NamedCamera;
use crate::draw::Setup;
use crate::options::{Fit, Options, Plate};

/// How often a model will be prepared. That decides what is kept of it beside its scene, which may be gigabytes.
#[derive(Clone)]
pub enum Reuse {
    /// For one setup. The scene has only what that needs, and takes the model's arrays and instances.
    Once,
    /// For any setups, all with one scene, which takes the arrays. See [`Reuse::any_settings`].
    AnySettings(Preparation),
    /// For any setups. The arrays are kept, so that the scene can be built again, and its frames captured.
    KeepArrays,
}

impl Reuse {
    /// One scene for any settings, with the packing, crease angle and levels of detail that these options ask for.
    pub fn any_settings(options: &Options) -> Self {
        let mut preparation = Preparation::default();
        preparation.builder = Builder::Fast;
        preparation.levels_of_detail = options.picture.lod_error() > 0.0;
        preparation.crease_angle = options.picture.crease();
        preparation.packing = options.packing.packing();
        Self::AnySettings(preparation)
    }

    fn preparation(&self, setup: &Setup) -> Preparation {
        let Self::AnySettings(fixed) = self else { return setup.preparation() };
        let mut preparation = fixed.clone();
        // The builder shows in simplified surfaces and in markers, which must not depend on the number of views.
        if !fixed.levels_of_detail && setup.settings.markers == Markers::default() {
            preparation.builder = setup.preparation().builder;
        }
        preparation
    }

    /// Whether a scene that was prepared like this is kept for the setup.
    fn accepts(&self, preparation: &Preparation, setup: &Setup) -> bool {
        !matches!(self, Self::KeepArrays) || *preparation == setup.preparation()
    }
}

/// A model that has been read. Any number of threads draw it at once; to move or hide parts, one waits for the rest.
pub struct OpenModel {
    /// How messages call it.
    pub name: String,
    /// How many primitives it has, with its copies.
    pub counts: Counts,
    /// How long it took to read it, and to make its copies.
    pub load_time: Duration,
    /// The files that it refers to and that were found, with every link followed.
    pub used_files: Vec<PathBuf>,
    /// Whether something was left out for a reason that may pass, such as a lack of memory or permission.
    pub is_incomplete: bool,
    /// Its textures were reduced to keep to `--max-memory`.
    pub is_reduced: bool,
    copies: u32,
    reuse: Reuse,
    shapes: Arc<Shapes>,
    plates: Plates,
    /// How long it took to find the shapes and the first outline.
    framing_time: Duration,
    pub(crate) peak_warning: PeakWarning,
    state: RwLock<State>,
}

impl OpenModel {
    /// Reads a model as the options about loading and `copies` say. Fails if it has nothing to draw.
    pub fn open(context: &Context, device: &Device, origin: Origin, options: &Options, reuse: Reuse) -> Result<Self> {
        let start = Instant::now();
        let name = origin.name();
        let peak_warning = PeakWarning::new(&*context.frontend, options.loading.max_memory);
        let used_files = UsedFiles::new(context.resolver.clone());
        let mut load_options = load_options(context, &options.loading);
        load_options.resolver = Some(used_files.clone());
        let model = load(context, device, origin, &load_options)?;
        let copies = options.picture.copies();
        let mut open = Self::new(device, name.clone(), model, copies, reuse, peak_warning, start).context(name)?;
        open.used_files = used_files.found();
        Ok(open)
    }

    fn new(
        device: &Device,
        name: String,
        mut model: Model,
        copies: u32,
        reuse: Reuse,
        peak_warning: PeakWarning,
        start: Instant,
    ) -> Result<Self> {
        (copies > 1).then(|| check_copy_count(&model, copies)).transpose()?;
        let cost = ModelCost::new(&model, copies, &reuse);
        if copies > 1 {
            cost.check_copies(copies, &reuse, peak_warning.max_memory())?;
        }
        device.install(|| make_copies(&mut model, copies))??;
        let load_time = start.elapsed();
        let counts = model.counts();
        let is_incomplete = model.is_incomplete;
        let is_reduced = model.is_reduced;
        let shapes = Arc::new(device.install(|| Shapes::new(&model))?);
        let plates = Plates::new(&model.instances);
        let state = RwLock::new(State::new(device, Arc::new(model), &shapes, cost)?);
        let framing_time = start.elapsed() - load_time;
        Ok(Self {
            name,
            counts,
            load_time,
            used_files: Vec::new(),
            is_incomplete,
            is_reduced,
            copies,
            reuse,
            shapes,
            plates,
            framing_time,
            peak_warning,
            state,
        })
    }

    /// How many copies it has.
    pub fn copies(&self) -> u32 {
        self.copies
    }

    /// The same model with another number of copies. It must keep its arrays.
    pub fn with_copies(&self, device: &Device, copies: u32) -> Result<Self> {
        self.read().cost.check_clone()?;
        let mut model = Model::clone(&*self.arrays()?);
        model.instances.truncate(model.instances.len() / self.copies as usize);
        model.instances.shrink_to_fit();
        let peak_warning = self.peak_warning.again();
        let copied =
            Self::new(device, self.name.clone(), model, copies, Reuse::KeepArrays, peak_warning, Instant::now())?;
        Ok(Self { load_time: self.load_time, used_files: self.used_files.clone(), ..copied })
    }

    /// The same model, to be prepared in another way beside this one. It must keep its arrays, which the two share.
    pub fn share(&self, device: &Device) -> Result<Self> {
        let cost = self.read().cost;
        let state = RwLock::new(State::new(device, self.arrays()?, &self.shapes, cost)?);
        let peak_warning = self.peak_warning.again();
        Ok(Self {
            name: self.name.clone(),
            used_files: self.used_files.clone(),
            reuse: Reuse::KeepArrays,
            shapes: self.shapes.clone(),
            plates: self.plates.clone(),
            peak_warning,
            state,
            ..*self
        })
    }

    /// Whether `max_memory` leaves room to [`share`](Self::share) it, and to build a scene for this setup beside the
    /// one that it has.
    pub fn has_room_to_share(&self, setup: &Setup) -> bool {
        let State { built, cost, .. } = &*self.read();
        let held = built.as_ref().map_or(0, |built| cost.held_bytes(&built.scene));
        let building = cost.building_bytes(&setup.preparation(), setup.device.threads());
        setup.max_memory.is_none_or(|limit| held + building <= limit)
    }

    fn arrays(&self) -> Result<Arc<Model>> {
        ensure!(matches!(self.reuse, Reuse::KeepArrays), "the model was opened without keeping its arrays");
        Ok(self.model())
    }

    /// The model: whole until it is prepared, and from then on what its [`Reuse`] keeps. Let go of it before it is
    /// prepared, or its arrays are copied.
    pub fn model(&self) -> Arc<Model> {
        self.read().model.clone()
    }

    /// Its box in world space, before anything moved.
    pub fn bounds(&self, device: &Device) -> Result<Option<Bounds>> {
        let state = &*self.read();
        Ok(device
            .install(|| state.built.as_ref().map_or_else(|| state.model.bounds(), |built| built.scene.bounds()))?)
    }

    /// The outline on which views of these parts are framed, with the options' fit and plate.
    pub fn outline(&self, device: &Device, options: &Options, visibility: &PartVisibility) -> Result<Arc<Outline>> {
        let plate = options.parts.plate.or(self.first_plate(visibility));
        let selection = self.select(visibility, plate, Some(options.lens.fit()))?;
        let mut state = self.write();
        state.show(device, &self.shapes, selection)?;
        Ok(state.outline.clone())
    }

    /// The first plate that has any of these parts, unless it has them all.
    pub fn first_plate(&self, visibility: &PartVisibility) -> Option<Plate> {
        self.plates.first(visibility).map(Plate::Number)
    }

    fn select(&self, visibility: &PartVisibility, plate: Option<Plate>, fit: Option<Fit>) -> Result<Selection> {
        let plate = self.plates.parts(plate.unwrap_or(Plate::All), visibility)?;
        Ok(Selection::new(visibility, plate, fit, &self.shapes))
    }

    /// What the setup's views draw and frame of these parts.
    fn selection(&self, setup: &Setup, visibility: &PartVisibility) -> Result<Selection> {
        let plate = setup.parts.plate.or(self.plates.by_default(setup, visibility).map(Plate::Number));
        self.select(visibility, plate, setup.views.fit())
    }

    /// Warnings of what the setup's views leave out without having been told to. The state has their selection.
    fn omissions(&self, setup: &Setup, visibility: &PartVisibility, state: &State) -> Vec<String> {
        let plates = self.plates.by_default(setup, visibility).map(|shown| self.plates.warning(shown, visibility));
        let strays = (state.strays > 0).then(|| {
            let count = state.strays;
            format!("strays far from the rest are left out of the framing ({count} of the primitives); --fit all frames them")
        });
        plates.into_iter().chain(strays).map(|omission| format!("{}: {omission}", self.name)).collect()
    }

    /// Warns of the plates and the strays that the setup's views would leave out, without the cost of a scene.
    pub fn warn_of_omissions(&self, context: &Context, setup: &Setup, visibility: &PartVisibility) -> Result<()> {
        let mut state = self.write();
        state.show(&setup.device, &self.shapes, self.selection(setup, visibility)?)?;
        self.omissions(setup, visibility, &state).iter().for_each(|omission| context.warn(omission));
        Ok(())
    }

    /// The cameras that [`Self::prepare_parts`] would give, without the cost of a scene.
    pub fn cameras(&self, setup: &Setup, visibility: &PartVisibility) -> Result<Vec<NamedCamera>> {
        let mut state = self.write();
        state.show(&setup.device, &self.shapes, self.selection(setup, visibility)?)?;
        state.cameras(setup)
    }

    /// Makes it ready to draw the setup's views, of the parts that the setup's options choose.
    pub fn prepare<'a>(&'a self, setup: &'a Setup) -> Result<Prepared<'a>> {
        let visibility = PartVisibility::new(&setup.parts, &self.read().model.instances)?;
        self.prepare_parts(setup, &visibility)
    }

    /// The same for parts that are chosen one by one.
    pub fn prepare_parts<'a>(&'a self, setup: &'a Setup, visibility: &PartVisibility) -> Result<Prepared<'a>> {
        setup.check_backend()?;
        let selection = self.selection(setup, visibility)?;
        let state = self.read();
        if state.is_ready(setup, &self.reuse, &selection) {
            return Prepared::new(self, setup, visibility, state.cameras(setup)?, state);
        }
        drop(state);
        let mut state = self.write();
        state.show(&setup.device, &self.shapes, selection)?;
        // Wrong cameras are found before the time for a scene is spent.
        let cameras = state.cameras(setup)?;
        let building = state.cost.building_peak(&self.reuse.preparation(setup), setup.device.threads());
        self.peak_warning.check_estimate(&*setup.frontend, &self.name, building);
        state.build(setup, &self.reuse)?;
        Prepared::new(self, setup, visibility, cameras, RwLockWriteGuard::downgrade(state))
    }

    /// Builds the one scene of [`Reuse::AnySettings`] now, without waiting to hear how many views it is for.
    pub fn build_scene(&self, device: &Device) -> Result<()> {
        self.with_scene(device).map(drop)
    }

    /// Gives instances new placements. If that fails, none has moved.
    pub fn move_instances(&self, device: &Device, moves: &[(usize, DAffine3)]) -> Result<()> {
        // The scene keeps the box that it was built with, so it is built first.
        self.with_scene(device)?.move_instances(device, &self.shapes, moves)
    }

    fn with_scene(&self, device: &Device) -> Result<RwLockWriteGuard<'_, State>> {
        let mut state = self.write();
        if let (None, Reuse::AnySettings(preparation)) = (&state.built, &self.reuse) {
            state.built = Some(state.new_scene(device, &self.reuse, preparation.clone())?);
        }
        Ok(state)
    }

    fn read(&self) -> RwLockReadGuard<'_, State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, State> {
        self.state.write().unwrap_or_else(PoisonError::into_inner)
    }
}
