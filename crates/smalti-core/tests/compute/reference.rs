//! A slow sampler in double precision, after the formulas of the Vulkan specification.

use smalti::*;

use crate::probe::{Method, Probe};
use crate::support::*;

type Color = [f64; 4];

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub min: Filter,
    pub mag: Filter,
    pub mip: MipFilter,
    pub modes: [AddressMode; 3],
    pub bias: f32,
    pub lods: [f32; 2],
    pub anisotropy: u32,
}

const BORDER: [f32; 4] = [0.25, 0.5, 0.75, 1.0];

impl Settings {
    pub const TRILINEAR: Self = Self {
        min: Filter::Linear,
        mag: Filter::Linear,
        mip: MipFilter::Linear,
        modes: [AddressMode::Repeat; 3],
        bias: 0.0,
        lods: [0.0, 100.0],
        anisotropy: 1,
    };

    pub fn descriptor(&self) -> SamplerDescriptor {
        let filters = SamplerDescriptor::default().min_filter(self.min).mag_filter(self.mag).mip_filter(self.mip);
        let levels = filters.lod_bias(self.bias).lod_min(self.lods[0]).lod_max(self.lods[1]);
        levels
            .address_modes(self.modes)
            .border_color(BORDER)
            .max_anisotropy(self.anisotropy)
            .compare(CompareFunction::Less)
    }
}

/// A texture of random texels, and their values by level, slice and pixel.
pub struct Known {
    pub texture: Texture,
    texels: Vec<Vec<Vec<Color>>>,
}

impl Known {
    pub fn new(descriptor: TextureDescriptor) -> Self {
        let texture = device().texture(&descriptor.mipmapped()).unwrap();
        let image = |level, slice| {
            let image = texture.image(level, slice);
            let format = texture.format();
            let random = random_bytes((level * 100 + slice).into(), 4 * image.size().iter().product::<u32>() as usize);
            let (bytes, colors): (Vec<_>, _) =
                random.as_chunks().0.iter().map(|&texel| texel_of(format, texel)).unzip();
            image.write(&bytes.concat()).unwrap();
            colors
        };
        let level = |level| (0..texture.size(level)[2]).map(|slice| image(level, slice)).collect();
        Self { texels: (0..texture.mip_levels()).map(level).collect(), texture }
    }

    pub fn sample(&self, settings: &Settings, method: Method, probe: &Probe) -> Color {
        let point = probe.point.map(f64::from);
        let mut lod = f64::from(probe.lod);
        let mut offsets = vec![[0.0; 3]];
        if method == Method::Gradient {
            let mut steps = [probe.dx, probe.dy].map(|step| step.map(f64::from));
            steps.sort_by(|a, b| self.texels_along(point, *a).total_cmp(&self.texels_along(point, *b)));
            let [minor, major] = steps.map(|step| self.texels_along(point, step));
            let ratio = (major / minor.max(1.0)).clamp(1.0, settings.anisotropy.into());
            lod = (major / ratio).log2();
            let along = |tap: u32| (f64::from(tap) / (ratio.ceil() - 1.0).max(1.0) - 0.5) * (1.0 - 1.0 / ratio);
            offsets = (0..ratio.ceil() as u32).map(|tap| steps[1].map(|part| part * along(tap))).collect();
        }
        let lod = (lod + f64::from(settings.bias)).clamp(settings.lods[0].into(), settings.lods[1].into());
        let filter = if lod > 0.0 { settings.min } else { settings.mag };
        let lod = lod.min(self.texels.len() as f64 - 1.0);
        let levels = match settings.mip {
            MipFilter::None => vec![(0.0, 1.0)],
            MipFilter::Nearest => vec![((lod + 0.5).ceil() - 1.0, 1.0)],
            MipFilter::Linear => vec![(lod.floor(), 1.0 - lod.fract()), (lod.ceil(), lod.fract())],
        };
        let mut sum = [0.0; 4];
        for (offset, (level, share)) in
            offsets.iter().flat_map(|offset| levels.iter().map(move |level| (offset, level)))
        {
            let point = [0, 1, 2].map(|axis| point[axis] + offset[axis]);
            for (mut color, weight) in self.weighted(settings.modes, filter, *level as usize, point, probe.slice) {
                if method == Method::Compare {
                    color = [f64::from(f64::from(probe.reference) < color[0]); 4];
                }
                sum.iter_mut().zip(color).for_each(|(sum, part)| *sum += part * weight * share / offsets.len() as f64);
            }
        }
        sum
    }

    fn texels_along(&self, point: [f64; 3], mut step: [f64; 3]) -> f64 {
        match self.texture.kind() {
            TextureKind::Cube => {
                let near = on_face([0, 1, 2].map(|axis| point[axis] + 1e-7 * step[axis])).1;
                let here = on_face(point).1;
                step = [(near[0] - here[0]) * 1e7, (near[1] - here[1]) * 1e7, 0.0];
            }
            TextureKind::D3 => {}
            _ => step[2] = 0.0,
        }
        step.iter().zip(self.texture.size(0)).map(|(part, side)| (part * f64::from(side)).powi(2)).sum::<f64>().sqrt()
    }

    /// The texels of one level that make a sample, and their weights.
    fn weighted(
        &self,
        modes: [AddressMode; 3],
        filter: Filter,
        level: usize,
        point: [f64; 3],
        slice: u32,
    ) -> Vec<(Color, f64)> {
        let size = self.texture.size(level as u32).map(i64::from);
        let kind = self.texture.kind();
        let texel = |[x, y, z]: [i64; 3]| self.texels[level][z as usize][(y * size[0] + x) as usize];
        let around = |coordinate: f64, axis: usize| {
            let at = coordinate * size[axis] as f64;
            let first = (at - 0.5).floor() as i64;
            let weight = (at - 0.5).rem_euclid(1.0);
            if filter == Filter::Nearest {
                vec![(at.floor() as i64, 1.0)]
            } else {
                vec![(first, 1.0 - weight), (first + 1, weight)]
            }
        };
        let (slices, [u, v]) = match kind {
            TextureKind::Cube => (vec![(on_face(point).0, 1.0)], on_face(point).1),
            TextureKind::D3 => (around(point[2], 2), [point[0], point[1]]),
            _ => (vec![(i64::from(slice).min(size[2] - 1), 1.0)], [point[0], point[1]]),
        };
        let mut all = Vec::new();
        for (z, deep) in slices {
            for (y, down) in around(v, 1) {
                for (x, across) in around(u, 0) {
                    let weight = across * down * deep;
                    if kind == TextureKind::Cube {
                        let texels = on_cube([x, y], z, size[0]);
                        all.extend(texels.iter().map(|&at| (texel(at), weight / texels.len() as f64)));
                    } else if let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(|i| wrap(modes[i], [x, y, z][i], size[i]))
                    {
                        all.push((texel([x, y, z]), weight));
                    } else {
                        all.push((BORDER.map(f64::from), weight));
                    }
                }
            }
        }
        all
    }
}

/// The bytes and the value of a texel that is made from four random bytes.
fn texel_of(format: PixelFormat, bytes: [u8; 4]) -> (Vec<u8>, Color) {
    let [r, g, b, a] = bytes.map(|byte| f64::from(byte) / 255.0);
    let floats = bytes.map(|byte| f32::from(byte) / 256.0);
    match format {
        PixelFormat::Rgba8Unorm => (bytes.into(), [r, g, b, a]),
        PixelFormat::Bgra8Unorm => (bytes.into(), [b, g, r, a]),
        PixelFormat::Rgba8UnormSrgb => {
            (bytes.into(), [linear_from_srgb(r), linear_from_srgb(g), linear_from_srgb(b), a])
        }
        PixelFormat::Rg8Unorm => (bytes[..2].into(), [r, g, 0.0, 1.0]),
        PixelFormat::Rgba16Unorm => (bytes.map(|byte| [byte; 2]).concat(), [r, g, b, a]),
        PixelFormat::Rgba32Float => (bytemuck::bytes_of(&floats).into(), floats.map(f64::from)),
        PixelFormat::Depth32Float => (floats[0].to_ne_bytes().into(), [floats[0].into(), 0.0, 0.0, 1.0]),
        _ => panic!("no texels of {format:?} are known"),
    }
}

fn wrap(mode: AddressMode, texel: i64, size: i64) -> Option<i64> {
    let mirror = |n: i64| if n >= 0 { n } else { -(1 + n) };
    match mode {
        AddressMode::Repeat => Some(texel.rem_euclid(size)),
        AddressMode::MirrorRepeat => Some(size - 1 - mirror(texel.rem_euclid(2 * size) - size)),
        AddressMode::ClampToEdge => Some(texel.clamp(0, size - 1)),
        AddressMode::MirrorClampToEdge => Some(mirror(texel).min(size - 1)),
        _ => (0..size).contains(&texel).then_some(texel),
    }
}

/// Each face's right, down and outward directions.
const FACES: [[[f64; 3]; 3]; 6] = [
    [[0., 0., -1.], [0., -1., 0.], [1., 0., 0.]],
    [[0., 0., 1.], [0., -1., 0.], [-1., 0., 0.]],
    [[1., 0., 0.], [0., 0., 1.], [0., 1., 0.]],
    [[1., 0., 0.], [0., 0., -1.], [0., -1., 0.]],
    [[1., 0., 0.], [0., -1., 0.], [0., 0., 1.]],
    [[-1., 0., 0.], [0., -1., 0.], [0., 0., -1.]],
];

fn on_face(direction: [f64; 3]) -> (i64, [f64; 2]) {
    let local = FACES.map(|axes| axes.map(|axis| axis.iter().zip(direction).map(|(a, b)| a * b).sum::<f64>()));
    let (face, [s, t, major]) = (0..).zip(local).max_by(|a, b| a.1[2].total_cmp(&b.1[2])).unwrap();
    (face, [s, t].map(|part| 0.5 * part / major + 0.5))
}

/// The texel that the centre of this one points at; beyond a corner, the three that meet there.
fn on_cube([x, y]: [i64; 2], face: i64, size: i64) -> Vec<[i64; 3]> {
    let [inner_x, inner_y] = [x, y].map(|part| part.clamp(0, size - 1));
    if inner_x != x && inner_y != y {
        return [[inner_x, y], [x, inner_y], [inner_x, inner_y]].map(|at| on_cube(at, face, size)).concat();
    }
    let [s, t] = [x, y].map(|part| (2 * part + 1) as f64 / size as f64 - 1.0);
    let [right, down, out] = FACES[face as usize];
    let (face, [u, v]) = on_face([0, 1, 2].map(|axis| s * right[axis] + t * down[axis] + out[axis]));
    vec![[(u * size as f64) as i64, (v * size as f64) as i64, face]]
}
