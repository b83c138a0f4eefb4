//! Joins parsed blocks into a model.

use super::header::{ElementKind, PlyHeader, PlyScalar, slot};
use super::records::PlyBlock;
use crate::context::Context;
use crate::error::Result;
use crate::geometry::{Color, Faces, MeshKey, PolygonSoup, ignore_class_codes, intensity_greys};
use crate::pictures::PictureLoader;
use crate::{AlphaMode, Material, Model, Texture, Topology};

/// Colours whose full value is known only when all have been seen: floats may run to 1 or 255, and wide integers to 255
/// or 65,535. Bytes, the usual case, are packed at once.
#[derive(Default)]
struct ColorList {
    scalar: Option<PlyScalar>,
    written: Vec<[f32; 4]>,
    colors: Vec<Color>,
}

impl ColorList {
    fn len(&self) -> usize {
        self.written.len() + self.colors.len()
    }

    fn extend(&mut self, written: Vec<[f32; 4]>) {
        self.written.extend(written);
        if self.scalar == Some(PlyScalar::U8) {
            self.pack(255.0);
        }
    }

    fn pack(&mut self, full: f32) {
        let fractions =
            |[red, green, blue, alpha]: [f32; 4]| [red / full, green / full, blue / full, alpha].map(f64::from);
        self.colors.extend(self.written.drain(..).map(fractions).map(Color::from_fractions));
    }

    fn finish(mut self) -> Vec<Color> {
        let highest =
            self.written.iter().flat_map(|color| &color[..3]).fold(0.0, |highest, &channel| channel.max(highest));
        let fractional = matches!(self.scalar, None | Some(PlyScalar::F32 | PlyScalar::F64));
        self.pack(match highest {
            ..2.0 if fractional => 1.0,
            ..256.0 => 255.0,
            _ => 65535.0,
        });
        self.colors
    }
}

pub struct PlyBuilder<'a> {
    header: &'a PlyHeader,
    soup: PolygonSoup,
    edges: Faces,
    corner_uvs: Vec<[f32; 2]>,
    colors: ColorList,
    face_colors: ColorList,
    intensities: Vec<f32>,
}

impl<'a> PlyBuilder<'a> {
    pub fn new(header: &'a PlyHeader) -> Self {
        let palette = |kinds: &[ElementKind]| {
            let mut elements = header.elements.iter().filter(|element| kinds.contains(&element.kind));
            ColorList { scalar: elements.find_map(|element| element.scalar(slot::RED)), ..ColorList::default() }
        };
        let colors = palette(&[ElementKind::Vertex]);
        let face_colors = palette(&[ElementKind::Face, ElementKind::Strips, ElementKind::Edge]);
        Self {
            header,
            soup: PolygonSoup::default(),
            edges: Faces::default(),
            corner_uvs: Vec::new(),
            colors,
            face_colors,
            intensities: Vec::new(),
        }
    }

    pub fn append(&mut self, mut block: PlyBlock, context: &Context) -> Result<()> {
        let triples = block.points.len() + block.normals.len() + block.colors.len() + block.face_colors.len();
        let pairs = block.vertex_uvs.len() + block.corner_uvs.len();
        // Each intensity also becomes a grey.
        context.reserve(8 * block.intensities.len() as u64)?;
        context.reserve((12 * triples + 8 * pairs) as u64 + block.faces.bytes() + block.edges.bytes())?;
        crate::limits::check((self.corner_uvs.len() + pairs) as u64, crate::limits::VERTICES, "texture coordinates")?;
        let shift =
            |numbers: &mut [u32], by: usize| numbers.iter_mut().filter(|n| **n != 0).for_each(|n| *n += by as u32);
        shift(&mut block.faces.uvs, self.corner_uvs.len());
        shift(&mut block.faces.colors, self.face_colors.len());
        shift(&mut block.edges.colors, self.face_colors.len());
        for (corner, texture) in block.textures {
            let material = texture.min(self.header.textures.len());
            self.soup.mesh_keys.push((self.soup.faces.len() + corner, MeshKey { material, ..MeshKey::default() }));
        }
        self.soup.positions.extend(&block.points)?;
        self.soup.normals.extend(block.normals);
        self.soup.uvs.extend(block.vertex_uvs);
        self.colors.extend(block.colors);
        self.face_colors.extend(block.face_colors);
        self.intensities.extend(block.intensities);
        self.corner_uvs.extend(block.corner_uvs);
        self.edges.append(&block.edges)?;
        self.soup.faces.append(&block.faces)
    }

    pub fn into_model(self, context: &Context) -> Result<Model> {
        let mut soup = self.soup;
        // Edges beside faces are the faces' own, or a modelling aid.
        if soup.faces.len() == 0 {
            soup.mesh_keys = vec![(0, MeshKey { topology: Topology::Lines, ..MeshKey::default() })];
            soup.faces = self.edges;
        }
        soup.colors = self.colors.finish();
        if soup.faces.len() == 0 {
            soup.add_points(context)?;
            if self.intensities.len() == soup.positions.len() {
                soup.colors = intensity_greys(&self.intensities).unwrap_or_default();
            } else if self.header.elements.iter().any(|element| element.scalar(slot::ALPHA).is_some()) {
                ignore_class_codes(&mut soup.colors, context);
            }
        }
        if !soup.faces.uvs.is_empty() {
            soup.uvs = self.corner_uvs;
        }
        let face_colors = self.face_colors.finish();
        // MeshLab writes one colour on all faces beside the vertices' real ones.
        if !soup.colors.is_empty() && face_colors.iter().all(|&color| color == face_colors[0]) {
            soup.faces.colors = Vec::new();
        }
        soup.faces.colors.iter_mut().filter(|n| **n != 0).for_each(|n| *n = face_colors[*n as usize - 1].0);

        let mut model = Model::default();
        let mut pictures = PictureLoader::default();
        for name in &self.header.textures {
            let found = || pictures.add_file(name, context.companions.find(name, None), context);
            let image = (!soup.uvs.is_empty()).then(found).transpose()?.flatten();
            model.materials.push(Material { base_color_texture: image.map(Texture::new), ..Material::default() });
        }
        let is_splat_cloud = self.header.elements.iter().any(|element| element.scalar(slot::SPLAT).is_some());
        let has_faint_splats = is_splat_cloud && soup.colors.iter().any(|color| color.linear()[3] == 0);
        let alpha_mode = if has_faint_splats { AlphaMode::Mask { cutoff: 0.5 } } else { AlphaMode::Opaque };
        model.materials.push(Material { alpha_mode, ..Material::default() });
        soup.place(&mut model, &[], context)?;
        pictures.decode_into(&mut model, context)?;
        model.materials.iter_mut().for_each(|material| material.colored = material.base_color_texture.is_some());
        // A textured scan's vertex colours repeat the texture, and multiplying the two would darken it.
        for mesh in model.meshes.iter_mut().filter(|mesh| model.materials[mesh.material].colored) {
            mesh.colors = None;
        }
        Ok(model)
    }
}
