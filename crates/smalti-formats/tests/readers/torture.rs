//! Reads any bytes as a model, and checks what every model promises. The mutation test and the fuzz targets share this.

use smalti_formats::{LoadOptions, Model, load_bytes};

use super::writers;

/// A 3MF package of parts that are separated by zeros.
pub fn package(parts: &[u8], deflate: bool) -> Vec<u8> {
    let names = ["3D/3dmodel.model", "a.model", "Metadata/model_settings.config", "Metadata/project_settings.config"];
    let picture = writers::picture(image::ImageFormat::Png);
    let entries = names.into_iter().zip(parts.split(|&byte| byte == 0)).chain([("tone.png", &picture[..])]);
    writers::zip(&entries.collect::<Vec<_>>(), deflate)
}

/// Checksums and lengths would stop most mutations at the door, so containers are built around the data: a zero
/// separates glTF's JSON from its buffer, the parts of a 3MF, and an OBJ from its MTL. Returns whether it was a model.
pub fn read(format: &str, data: &[u8], folder: &std::path::Path) -> bool {
    let mut options = LoadOptions::default();
    options.time = Some(0.25);
    options.max_memory = Some(64 << 20);
    options.root = Some(folder.into());
    let (first, second) =
        data.iter().position(|&byte| byte == 0).map_or((data, &[][..]), |at| (&data[..at], &data[at + 1..]));
    let file = match format {
        "gltf" if !data.starts_with(b"glTF") => writers::glb(first, second),
        "3mf" if !data.starts_with(b"PK") => package(data, false),
        "obj" => {
            std::fs::write(folder.join("paint.mtl"), second).unwrap();
            first.to_vec()
        }
        _ => data.to_vec(),
    };
    match load_bytes(&file, &format!("model.{format}"), &options) {
        Ok(mut model) => {
            check(&model);
            model.make_normals(35.0);
            check(&model);
            true
        }
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control));
            false
        }
    }
}

/// A folder for [`read`], with the picture that the samples name.
pub fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tone.png"), writers::picture(image::ImageFormat::Png)).unwrap();
    folder
}

pub fn check(model: &Model) {
    let mut parts = 0;
    for instance in &model.instances {
        assert!(instance.world_from_mesh.is_finite() && model.meshes[instance.mesh].primitive_count() > 0);
        assert!(instance.part == parts || instance.part + 1 == parts);
        parts = instance.part + 1;
    }
    for mesh in &model.meshes {
        let count = mesh.positions.len();
        assert!(mesh.material < model.materials.len() && mesh.indices.len().is_multiple_of(mesh.topology.corners()));
        assert!(mesh.indices.iter().all(|&index| (index as usize) < count));
        let lengths = [
            mesh.normals.as_ref().map(Vec::len),
            mesh.tangents.as_ref().map(Vec::len),
            mesh.colors.as_ref().map(Vec::len),
        ];
        assert!(
            lengths.into_iter().flatten().chain(mesh.uvs.iter().flatten().map(Vec::len)).all(|length| length == count)
        );
    }
    let textures = model.materials.iter().flat_map(|m| [m.base_color_texture, m.normal_texture, m.emissive_texture]);
    assert!(textures.flatten().all(|texture| texture.image < model.images.len() && texture.uv_set < 2));
    assert!(model.images.iter().all(|image| image.rgba.len() == 4 * image.width as usize * image.height as usize));
    assert!(model.warnings.iter().all(|warning| !warning.contains(char::is_control)));
}
