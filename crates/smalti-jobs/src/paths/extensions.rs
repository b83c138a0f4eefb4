//! What a file's name says about it, for the search of folders. A file that is named is known by its content.

use std::ffi::OsStr;
use std::path::Path;

/// The formats that a search takes.
pub(crate) const MODEL_EXTENSIONS: [&str; 10] =
    ["stl", "obj", "ply", "off", "3mf", "csf", "gltf", "glb", "step", "stp"];

/// 3D formats that a search passes over, and tells of. A `.zip` is read only when it is named.
const OTHER_3D_EXTENSIONS: [&str; 52] = [
    "3dm",
    "3ds",
    "abc",
    "amf",
    "blend",
    "brep",
    "c4d",
    "catpart",
    "catproduct",
    "dae",
    "drc",
    "dwg",
    "dxf",
    "e57",
    "f3d",
    "fbx",
    "fcstd",
    "iam",
    "ifc",
    "iges",
    "igs",
    "ipt",
    "jt",
    "las",
    "laz",
    "lwo",
    "ma",
    "max",
    "mb",
    "pcd",
    "prt",
    "pts",
    "sat",
    "scad",
    "skp",
    "sldasm",
    "sldprt",
    "splat",
    "spz",
    "urdf",
    "usd",
    "usda",
    "usdc",
    "usdz",
    "vox",
    "vtk",
    "vtp",
    "wrl",
    "x3d",
    "x_t",
    "xyz",
    "zip",
];

/// The extension in lower case, past any `.gz`.
pub(crate) fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    Some(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1.into())
}

/// Whether a search takes the file at this path from the folder.
pub fn is_model(below_folder: &Path) -> bool {
    extension(below_folder).is_some_and(|extension| MODEL_EXTENSIONS.contains(&&*extension))
        && !below_folder.iter().any(is_hidden)
}

/// The extension of a file that holds a model, but that a search does not take.
pub(crate) fn other_3d_format(path: &Path) -> Option<&'static str> {
    let extension = extension(path)?;
    OTHER_3D_EXTENSIONS.into_iter().find(|known| *known == extension)
}

pub(crate) fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// Why a folder gave no model.
pub(crate) fn empty_folder(folder: &Path) -> anyhow::Error {
    match std::fs::read_dir(folder) {
        Ok(_) => anyhow::anyhow!("{}: the folder holds no .{} file", folder.display(), MODEL_EXTENSIONS.join(", .")),
        Err(error) => anyhow::Error::from(error).context(folder.display().to_string()),
    }
}
