//! A ground texture that would take 1.4 GB, in a pool of 32 MiB. A tile is painted only once a frame has wanted it.

use glam::vec2;
use smalti::*;

use crate::AIR;
use crate::common::{PICTURE, Result, Scenery, Shape, Vertex};
use crate::shaders::gradient;
use crate::town::{BLOCK, BLOCKS};

const TEXELS: u32 = 16_384;
const WIDTH: f32 = BLOCK * BLOCKS as f32;
/// This mip level and those after it are always mapped.
const RESIDENT_LEVEL: u32 = 6;

pub struct Ground {
    pub plane: Scenery,
    pub texture: Texture,
}

impl Ground {
    pub fn new(device: &Device) -> Result<Self> {
        let descriptor = TextureDescriptor::new_2d(PICTURE, TEXELS, TEXELS).mipmapped();
        let texture = device.sparse_pool("ground", 32 << 20)?.texture(&descriptor)?;
        let mut commands = device.queue().command_buffer("coarse ground");
        for level in RESIDENT_LEVEL..texture.mip_levels() {
            fill(device, &mut commands, &texture, level, [0; 2], TEXELS >> level)?;
        }
        commands.commit().wait()?;
        Ok(Self { plane: Scenery::new(device, Shape::plane(8).placed([0.0; 3], [WIDTH / 2.0; 3]))?, texture })
    }

    /// Maps and paints the tiles that frames have sampled since the last call, and returns how many they are.
    pub fn stream(&self, device: &Device) -> Result<usize> {
        let [side, _] = PICTURE.sparse_tile_size();
        let mut tiles = 0;
        let mut commands = device.queue().command_buffer("streaming");
        for level in 0..RESIDENT_LEVEL {
            let columns = (TEXELS >> level) / side;
            for (tile, _) in (0..).zip(self.texture.take_access_counts(level)?).filter(|&(_, count)| count > 0) {
                fill(
                    device,
                    &mut commands,
                    &self.texture,
                    level,
                    [tile % columns * side, tile / columns * side],
                    side,
                )?;
                tiles += 1;
            }
        }
        commands.commit().wait()?;
        Ok(tiles)
    }
}

/// Maps a square of a mip level, and paints it.
fn fill(
    device: &Device,
    commands: &mut CommandBuffer,
    texture: &Texture,
    level: u32,
    origin: [u32; 2],
    side: u32,
) -> Result {
    let texel = |at: u32| {
        let corner = vec2((origin[0] + at % side) as f32, (origin[1] + at / side) as f32);
        let points = [vec2(0.375, 0.125), vec2(0.875, 0.375), vec2(0.125, 0.625), vec2(0.625, 0.875)];
        let sum: glam::Vec3 =
            points.map(|point| paint((corner + point) * WIDTH / (TEXELS >> level) as f32)).iter().sum();
        (sum / 4.0).extend(255.0).to_array().map(|channel| channel as u8)
    };
    let texels = device.buffer("texels", Vec::from_iter((0..side * side).map(texel)))?;
    let square = texture.image(level, 0).rectangle(origin, [side; 2]);
    let mut pass = commands.blit_pass("tile");
    pass.map_tiles(square.clone())?;
    Ok(pass.copy_buffer_to_texture(&texels, 4 * side as usize, square)?)
}

/// Streets and pavements, in sRGB.
fn paint(point: glam::Vec2) -> glam::Vec3 {
    let from_middle = ((point / BLOCK).fract() - 0.5).abs() * BLOCK;
    let outward = from_middle.max_element();
    let along = from_middle.min_element();
    if outward < 6.2 {
        let slab = (point * 2.5).floor();
        let shade = fastrand::Rng::with_seed((slab.x + 1_000.0 * slab.y) as u64).f32();
        let is_joint = (point * 2.5).fract().min_element() < 0.08;
        let near_walls = 0.65 + 0.35 * ((outward - 4.2) / 1.4).clamp(0.0, 1.0);
        return glam::vec3(185.0, 172.0, 155.0) * near_walls * if is_joint { 0.7 } else { 0.88 + 0.12 * shade };
    }
    let is_crossing = (5.0..6.0).contains(&along) && (outward * 2.2).fract() < 0.5;
    let is_dash = outward > 7.95 && along < 4.5 && (along * 0.7).fract() < 0.55;
    if outward < 6.3 || is_crossing {
        glam::Vec3::splat(225.0)
    } else if is_dash {
        glam::vec3(235.0, 200.0, 80.0)
    } else {
        glam::vec3(72.0, 74.0, 80.0)
    }
}

pub struct ShadeGround;

#[shader]
impl FragmentShader for ShadeGround {
    type Bindings = (Texture, Sampler);
    type Vertex = Vertex;
    const EFFECTS: Effects = Effects::DERIVATIVES;

    fn fragment<S: Lanes>(
        &self,
        (ground, sampler): &InShader<Self::Bindings>,
        fragments: &mut Fragments<S, Self>,
    ) -> Vec3<S> {
        let position = fragments.vertex().position;
        let at = Vec2::new(position.x, position.z) / WIDTH + 0.5;
        let (mut color, is_mapped) = ground.sample_sparse(sampler, at, gradient(fragments, at), fragments.active());
        if (fragments.active() & !is_mapped).any() {
            color = is_mapped.select(color, ground.sample(sampler, at, RESIDENT_LEVEL as f32));
        }
        AIR.tone_map_with_fog(color.xyz() * 1.5, fragments.w())
    }
}
