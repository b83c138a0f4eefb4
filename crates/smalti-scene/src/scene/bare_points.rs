//! Bare points: those with no normals to light, and no colour of their own. Without depth shading they are a silhouette.

use smalti::{Buffer, Device};
use smalti_formats::{Mesh, Model, Topology};

use super::Scene;
use crate::{Error, Settings, Shading};

/// For each id of the id map, 1 if its instance is of bare points; `None` if none is.
pub(super) fn find(device: &Device, model: &Model) -> Result<Option<Buffer<u32>>, Error> {
    let is_bare = |mesh: &Mesh| {
        let material = &model.materials[mesh.material];
        let has_look = mesh.normals.is_some() || mesh.colors.is_some() || material.colored || material.unlit;
        mesh.topology == Topology::Points && !mesh.indices.is_empty() && !has_look
    };
    if !model.meshes.iter().any(is_bare) {
        return Ok(None);
    }
    let instances = model.instances.iter().map(|instance| u32::from(is_bare(&model.meshes[instance.mesh])));
    Ok(Some(device.buffer("bare points", [0].into_iter().chain(instances).collect::<Vec<_>>())?))
}

impl Scene {
    /// What [`find`] gave, if these settings shade any points by their depth.
    pub(crate) fn depth_shaded_ids(&self, settings: &Settings) -> Option<Buffer<u32>> {
        let is_lit = matches!(self.appearance.shading(settings), Shading::Studio | Shading::Pbr);
        let shows_points = self.instances.draws.iter().any(|draw| draw.kind.topology == Topology::Points);
        self.bare_points.clone().filter(|_| settings.outputs.color && is_lit && shows_points)
    }
}
