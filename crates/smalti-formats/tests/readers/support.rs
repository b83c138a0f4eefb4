//! Loading, and looking at a model that lies in the plane z = 0.

use std::path::Path;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use smalti_formats::{Error, ErrorKind, LoadOptions, Model, Topology, load_bytes};

pub const RED: Option<[u8; 3]> = Some([255, 0, 0]);
pub const BLUE: Option<[u8; 3]> = Some([0, 0, 255]);
pub const WHITE: Option<[u8; 3]> = Some([255; 3]);
pub const SQUARE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

#[track_caller]
pub fn read_with(file: impl AsRef<[u8]>, change: impl FnOnce(&mut LoadOptions)) -> Result<Model, Error> {
    let mut options = LoadOptions::default();
    change(&mut options);
    load_bytes(file.as_ref(), "model", &options).inspect(crate::torture::check)
}

#[track_caller]
pub fn read(file: impl AsRef<[u8]>) -> Model {
    read_with(file, |_| {}).unwrap()
}

#[track_caller]
pub fn assert_error(result: Result<Model, Error>, kind: ErrorKind, words: &str) {
    let error = result.map(|model| model.counts()).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{:?}: {error}", error.kind());
}

#[track_caller]
pub fn assert_refused(file: impl AsRef<[u8]>, kind: ErrorKind, words: &str) {
    assert_error(read_with(file, |_| {}), kind, words);
}

#[track_caller]
pub fn assert_warns(model: &Model, words: &str) {
    assert!(model.warnings.iter().any(|warning| warning.contains(words)), "{:?}", model.warnings);
}

pub fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

pub fn open(path: impl AsRef<Path>) -> Result<Model, Error> {
    smalti_formats::load(path, &LoadOptions::default()).inspect(crate::torture::check)
}

/// Writes the files and opens the first.
#[track_caller]
pub fn read_files(files: &[(&str, &[u8])]) -> Model {
    open(folder(files).path().join(files[0].0)).unwrap()
}

/// The unit square of material `m`, from the library `model.mtl`, with the whole of its textures on it.
pub fn textured_square() -> String {
    format!("mtllib model.mtl\n{SQUARE_OBJ}vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3 4/4\n")
}

/// Opens [`textured_square`] with these statements for its material, beside `files`.
pub fn open_square(statements: &str, files: &[(&str, &[u8])], max_memory: Option<u64>) -> Result<Model, Error> {
    let obj = textured_square();
    let mtl = format!("newmtl m\n{statements}");
    let folder = folder(&[&[("model.obj", obj.as_bytes()), ("model.mtl", mtl.as_bytes())], files].concat());
    let mut options = LoadOptions::default();
    options.max_memory = max_memory;
    smalti_formats::load(folder.path().join("model.obj"), &options).inspect(crate::torture::check)
}

/// A picture file.
pub fn encode(picture: impl Into<image::DynamicImage>, format: image::ImageFormat) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    picture.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png() -> Vec<u8> {
    crate::writers::picture(image::ImageFormat::Png)
}

#[track_caller]
pub fn assert_bounds(model: &Model, min: [f64; 3], max: [f64; 3]) {
    let bounds = model.bounds().unwrap();
    assert!(bounds.min.abs_diff_eq(min.into(), 1e-5) && bounds.max.abs_diff_eq(max.into(), 1e-5), "{bounds:?}");
}

#[track_caller]
pub fn assert_square(model: &Model) {
    assert_eq!(model.counts().triangles, 2);
    assert_bounds(model, [0.0; 3], [1.0, 1.0, 0.0]);
    assert!(halves(model).iter().all(Option::is_some));
}

/// Every triangle in world space.
pub fn triangles(model: &Model) -> Vec<[DVec3; 3]> {
    let mut all = Vec::new();
    for instance in &model.instances {
        let mesh = &model.meshes[instance.mesh];
        let place =
            |i: u32| instance.world_from_mesh.transform_point3(Vec3::from(mesh.positions[i as usize]).as_dvec3());
        all.extend(
            mesh.indices.as_chunks().0.iter().filter(|_| mesh.topology == Topology::Triangles).map(|t| t.map(place)),
        );
    }
    all
}

/// The linear base colour at a point, out of 255.
pub fn color_at(model: &Model, x: f64, y: f64) -> Option<[u8; 3]> {
    let meshes = model.instances.iter().map(|instance| &model.meshes[instance.mesh]);
    let meshes = meshes.filter(|mesh| mesh.topology == Topology::Triangles);
    let corners = meshes.flat_map(|mesh| mesh.indices.chunks(3).map(move |corners| (mesh, corners)));
    corners.zip(triangles(model)).find_map(|((mesh, corners), points)| {
        let [a, b, c] = points.map(|point| point.truncate() - DVec2::new(x, y));
        let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let shares = Some((areas / areas.element_sum()).as_vec3()).filter(|shares| shares.cmpge(Vec3::ZERO).all())?;
        let material = &model.materials[mesh.material];
        let mut color = Vec4::from(material.base_color);
        if let Some(colors) = &mesh.colors {
            color *= (0..3).map(|i| Vec4::from(colors[corners[i] as usize].map(f32::from)) * shares[i]).sum::<Vec4>()
                / 65535.0;
        }
        if let Some(texture) = material.base_color_texture {
            let uvs = mesh.uvs[texture.uv_set].as_ref().unwrap();
            let image = &model.images[texture.image];
            let uv = texture
                .transform
                .transform_point2((0..3).map(|i| Vec2::from(uvs[corners[i] as usize]) * shares[i]).sum());
            let texel = (uv.fract_gl() * Vec2::new(image.width as f32, image.height as f32)).as_uvec2();
            color *=
                Vec4::from(image.rgba.as_chunks::<4>().0[(texel.y * image.width + texel.x) as usize].map(f32::from))
                    / 255.0;
        }
        Some(color.truncate().to_array().map(|channel| (channel * 255.0).round() as u8))
    })
}

/// The colours of the unit square's lower right and upper left.
pub fn halves(model: &Model) -> [Option<[u8; 3]>; 2] {
    [color_at(model, 0.75, 0.25), color_at(model, 0.25, 0.75)]
}

/// The same text as other systems and editors save it.
pub fn resaved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\r\r\n").into(),
        text.replace('\n', " \n\n  ").into(),
        text.replace(' ', "\t").into(),
        text.replace(' ', "\u{a0}").into(),
        text.to_uppercase().into(),
        text.trim_end().into(),
        format!("{text}\x1a").into(),
        format!("{text}\0\0\0\0\0\0\0\0").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        crate::writers::gzip(text.as_bytes()),
        marked.into(),
    ]
}

/// A grid of `side` squared unit cells, large enough at 200 to span several blocks of any format.
pub fn grid(side: u32) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
    let positions = (0..(side + 1).pow(2)).map(|i| [(i % (side + 1)) as f32, (i / (side + 1)) as f32, 0.0]).collect();
    let cells = (0..side * side).map(|cell| cell + cell / side);
    (positions, cells.flat_map(|at| [[at, at + 1, at + side + 2], [at, at + side + 2, at + side + 1]]).collect())
}

/// Checks that a file holds `grid(200)` triangle for triangle, and is read alike by one thread and by five.
#[track_caller]
pub fn assert_grid(file: impl AsRef<[u8]>) -> Model {
    let folder = folder(&[("grid", file.as_ref())]);
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| open(folder.path().join("grid")).unwrap())
    });
    let (positions, indices) = grid(200);
    let expected = indices.iter().map(|triangle| triangle.map(|i| Vec3::from(positions[i as usize]).as_dvec3()));
    assert!(one == five && expected.eq(triangles(&one)));
    one
}

/// Its triangles, lines and points.
pub fn drawn(model: &Model) -> [u64; 3] {
    let counts = model.counts();
    [counts.triangles, counts.lines, counts.points]
}
