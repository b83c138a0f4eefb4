//! STEP, through a CAD kernel that the caller brings. The kernel writes glTF, which is turned back into STEP's terms.

use glam::{DAffine3, DVec3};

use crate::context::Context;
use crate::error::{Result, invalid};
use crate::input::{ByteSource, without_mark};
use crate::{Error, ErrorKind, Material, Model, gltf};

const MILLIMETRES_IN_A_METRE: f64 = 1000.0;

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let Some(tessellate) = context.options.tessellator else {
        let cause = "it is a STEP file, whose surfaces a CAD kernel must turn into triangles first. Use the Python \
            package with its extra, smalti[step], or export glTF or STL from a CAD program such as FreeCAD";
        return Err(Error::new(ErrorKind::Step, cause));
    };
    let glb = tessellate(without_mark(&source.whole(context)?)).map_err(|cause| invalid!("{cause}"))?;
    context.count_input(glb.len() as u64);
    let mut model = gltf::read(&ByteSource::Memory(glb.into()), context)?;
    let millimetres = DAffine3::from_scale(DVec3::splat(MILLIMETRES_IN_A_METRE));
    for instance in &mut model.instances {
        instance.world_from_mesh = millimetres * instance.world_from_mesh;
    }
    // STEP has colours only. glTF's defaults would make every part a one-sided metal.
    for material in &mut model.materials {
        let Material { colored, base_color, alpha_mode, .. } = *material;
        *material = Material { colored, base_color, alpha_mode, ..Material::default() };
    }
    Ok(model)
}
