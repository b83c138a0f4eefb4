//! Passes that are put together by hand: depth alone, and a stencil.

use glam::{DAffine3, DVec3};
use smalti::{
    CompareFunction, DeviceDescriptor, PixelFormat, StencilOperation, StencilTest, Texture, TextureDescriptor,
};
use smalti_formats::{AlphaMode, Instance, Material, Mesh, Model, Topology};

use super::*;
use crate::plan::{Attachments, Content, Phase, Stencil};
use crate::{Lens, Preparation, RendererKind, Shading};

const SIDE: u32 = 32;
const RENDERERS: [RendererKind; 2] = [RendererKind::Mesh, RendererKind::Standard];

/// The closed surface |x| + |y| + |z| = 1.
fn octahedron() -> Mesh {
    let positions = [DVec3::X, DVec3::Y, DVec3::NEG_X, DVec3::NEG_Y, DVec3::Z, DVec3::NEG_Z];
    let indices = (0..4).flat_map(|side| [side, (side + 1) % 4, 4, (side + 1) % 4, side, 5]);
    Mesh::new(Topology::Triangles, positions.map(|point| point.as_vec3().into()).into(), indices.collect())
}

/// |x| + |y| at the centre of each pixel.
fn distances_from_the_axis() -> impl Iterator<Item = f32> {
    let offset = |pixel: u32| ((pixel as f32 + 0.5) * 2.0 / SIDE as f32 - 1.0).abs();
    (0..SIDE * SIDE).map(move |pixel| offset(pixel % SIDE) + offset(pixel / SIDE))
}

struct Stage {
    device: Device,
    scene: Scene,
    settings: Settings,
}

impl Stage {
    fn new(mesh: Mesh, material: Material, renderer: RendererKind) -> Self {
        let device = Device::new(&DeviceDescriptor::default().threads(2).validation(true)).unwrap();
        let model = Model::new(vec![mesh], vec![Instance::new(0, DAffine3::IDENTITY)], vec![material]);
        let mut preparation = Preparation::default();
        preparation.packing.renderer = renderer;
        let scene = Scene::new(&device, model, &preparation).unwrap();
        let settings = Settings { size: [SIDE; 2], samples: 1, shading: Shading::Unlit, ..Settings::default() };
        Self { device, scene, settings }
    }

    fn texture(&self, format: PixelFormat) -> Texture {
        self.device.texture(&TextureDescriptor::new_2d(format, SIDE, SIDE)).unwrap()
    }

    /// Looks down -z at the square from -1 to 1, with a depth of 1 at z = 2 and of 0 at z = -2.
    fn draw(&self, attachments: Attachments, phases: Vec<Phase>) -> Stats {
        let Self { device, scene, settings } = self;
        let pose = DAffine3::from_translation(DVec3::Z * 2.0);
        let camera = Camera::new(pose, Lens::Orthographic { half_height: 1.0 }, 0.0, 4.0);
        let section = settings.clip.planes(scene.bounds());
        let pass = RenderPass { label: "test", camera, settings: settings.clone(), section, attachments, phases };
        let mut backend = CpuBackend { device, scene, meter: Some(Meter::new(device).unwrap()), memory_budget: None };
        backend.draw(&pass, &mut Submitter::new(device)).unwrap();
        backend.finish(FrameTimes::default())
    }

    fn draw_depth(&self) -> (Vec<f32>, Stats) {
        let depth = self.texture(PixelFormat::Depth32Float);
        let attachments = Attachments { depth_buffer: Some(depth.clone()), ..Attachments::default() };
        let stats = self.draw(attachments, vec![Phase::new(Content::Depth)]);
        (depth.to_vec().unwrap(), stats)
    }
}

#[test]
fn depth_alone_keeps_the_nearest_surface_and_shades_nothing() {
    for renderer in RENDERERS {
        let (depths, stats) = Stage::new(octahedron(), Material::default(), renderer).draw_depth();
        for (depth, distance) in depths.into_iter().zip(distances_from_the_axis()).filter(|pair| pair.1 != 1.0) {
            let expected = if distance < 1.0 { 0.5 + (1.0 - distance) / 4.0 } else { 0.0 };
            assert!((depth - expected).abs() < 1e-5, "{renderer:?}: {depth} at {distance}, not {expected}");
        }
        assert_eq!(stats.count("fragment_invocations"), Some(0));
    }
}

#[test]
fn depth_alone_leaves_the_holes_of_a_mask_open() {
    // Alpha is 1 at the tips on the axis and 0 around the middle, so it reaches the cutoff where |z| is 0.7.
    let mut mesh = octahedron();
    mesh.colors = Some((0..6).map(|vertex| [0, 0, 0, if vertex < 4 { 0 } else { u16::MAX }]).collect());
    let mut material = Material::default();
    material.alpha_mode = AlphaMode::Mask { cutoff: 0.7 };
    for renderer in RENDERERS {
        let (depths, _) = Stage::new(mesh.clone(), material.clone(), renderer).draw_depth();
        for (depth, distance) in depths.into_iter().zip(distances_from_the_axis()) {
            assert_eq!(depth > 0.0, distance < 0.3, "{renderer:?} at {distance}");
        }
    }
}

#[test]
fn a_stencil_finds_where_a_clip_plane_opens_a_solid() {
    // A line of sight crosses the surface an odd number of times only if it enters through the cut.
    let stencil = |test: StencilTest, reference| Some(Stencil { front: test, back: test, reference });
    let count_crossings = Phase {
        depth_compare: CompareFunction::Always,
        writes_depth: false,
        stencil: stencil(StencilTest { on_pass: StencilOperation::Invert, ..StencilTest::default() }, 0),
        ..Phase::new(Content::Depth)
    };
    let where_odd = Phase {
        stencil: stencil(StencilTest { compare: CompareFunction::Equal, ..StencilTest::default() }, u8::MAX),
        ..Phase::new(Content::Opaque)
    };
    for (renderer, samples) in RENDERERS.into_iter().flat_map(|renderer| [(renderer, 1), (renderer, 4)]) {
        let mut stage = Stage::new(octahedron(), Material::default(), renderer);
        stage.settings.samples = samples;
        // The plane lies at z = 0.4, so the cut reaches 0.6 from the axis.
        stage.settings.clip.z = Some(0.7);
        let picture = stage.texture(PixelFormat::Rgba8UnormSrgb);
        let attachments = Attachments { color: Some(picture.clone()), ..Attachments::default() };
        let stats = stage.draw(attachments, vec![count_crossings, where_odd]);
        assert_eq!(["passes", "primitives_total"].map(|name| stats.count(name)), [Some(1), Some(2 * 8)]);
        let pixels: Vec<[u8; 4]> = picture.to_vec().unwrap();
        let half_a_pixel = 1.0 / SIDE as f32;
        for (pixel, distance) in pixels.into_iter().zip(distances_from_the_axis()) {
            if samples == 1 || (distance - 0.6).abs() > 2.0 * half_a_pixel {
                let alpha = if distance < 0.6 { u8::MAX } else { 0 };
                assert_eq!(pixel[3], alpha, "{renderer:?} with {samples} samples at {distance}");
            }
        }
    }
}
