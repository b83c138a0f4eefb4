//! Ambient occlusion, feature edges and the ground shadow. They work on a finished picture and on data maps, which
//! the model renderer draws for them like any others.

mod edges;
mod ground;
mod maps;
mod occlusion;

use smalti::{
    Bindings, ComputeGroup, ComputeShader, Device, Float, Lanes, PixelFormat, Texture, TextureDescriptor, UInt, Vec2,
    Vec4, WritableImage, shader,
};

pub(crate) use ground::Ground;
use ground::SeenGround;
use maps::Maps;
use occlusion::Horizons;

use super::appearance::Ball;
use super::dispatch::dispatch;
use crate::{Camera, Color, Error, Frame, Outputs, Scene, Settings};

/// Up to this many pixels, edges are found at twice the picture's size, which smooths them.
const MOST_DOUBLED_PIXELS: u32 = 2048 * 2048;
/// In linear light.
const LINE_COLOR: [f32; 4] = [0.012, 0.014, 0.018, 1.0];

/// Weights for five pixels in a row that count each place of the [`pattern`] once.
const PATTERN_WEIGHTS: [f32; 5] = [0.125, 0.25, 0.25, 0.25, 0.125];

/// Two numbers from 0 to 1 that spread evenly over each block of 4 x 4 pixels.
#[inline(always)]
fn pattern<S: Lanes>([x, y]: [UInt<S>; 2]) -> [Float<S>; 2] {
    let place = ((x & 3) | ((y & 3) << 2)).to_int();
    [(((place * 7) & 15).to_float() + 0.5) / 16.0, (((place * 5 + 3) & 15).to_float() + 0.5) / 16.0]
}

/// Draws a frame with its effects. `draw` draws one without.
pub(crate) fn draw_with_effects(
    device: &Device,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    mut draw: impl FnMut(&Camera, &Settings) -> Result<Frame, Error>,
) -> Result<Frame, Error> {
    let ball = Ball::around(scene.bounds());
    // The background goes in last, under the shadow and untouched by occlusion.
    let plain = Settings { ambient_occlusion: false, edges: false, ground_shadow: false, ..settings.clone() };
    let mut frame = draw(camera, &Settings { background: Color::TRANSPARENT, ..plain.clone() })?;
    let only =
        |outputs, size| Settings { outputs, size, samples: 1, super_resolution: 1, stats: false, ..plain.clone() };

    let [width, height] = settings.size;
    let has_room =
        width * height <= MOST_DOUBLED_PIXELS && 2 * width.max(height) as usize <= smalti::limits::TEXTURE_SIZE;
    let scale = if settings.edges && settings.samples > 1 && has_room { 2 } else { 1 };
    let mut maps = None;
    if settings.edges || settings.ambient_occlusion {
        let outputs = Outputs { color: false, depth: true, normals: true, ids: true };
        maps = Some(Maps::new(draw(camera, &only(outputs, [width * scale, height * scale]))?, camera, ball.radius));
    }
    let depth = only(Outputs { color: false, depth: true, normals: false, ids: false }, [ground::SIDE; 2]);
    let up = scene.appearance.up(settings);
    let make_ground = || Ground::new(device, scene.bounds(), up, |camera| draw(camera, &depth)?.to_depth());
    let ground = settings.ground_shadow.then(|| scene.appearance.ground(settings, make_ground)).transpose()?;
    let ground = ground.map(|ground| ground.seen(device, camera, settings.size, ball.radius)).transpose()?;

    let picture = frame.color.take().expect("effects are drawn only on a picture");
    let image = |format, label| device.texture(&TextureDescriptor::new_2d(format, width, height).label(label));
    let mut commands = device.queue().command_buffer("effects");
    let result = image(picture.format(), "picture")?;
    let mut open = None;
    if let Some(maps) = maps.as_ref().filter(|_| settings.ambient_occlusion) {
        let open = open.insert(image(PixelFormat::R32Float, "ambient occlusion")?);
        dispatch(device, &mut commands, Horizons { scale }, (maps.clone(), open.writable(0)), settings.size)?;
    }
    let compose = Compose { scale, has_edges: settings.edges, background: settings.background.premultiplied() };
    dispatch(
        device,
        &mut commands,
        compose,
        Layers { picture, maps, open, ground, result: result.writable(0) },
        settings.size,
    )?;
    commands.commit().wait()?;
    frame.color = Some(result);
    Ok(frame)
}

#[derive(Bindings)]
struct Layers {
    picture: Texture,
    maps: Option<Maps>,
    open: Option<Texture>,
    ground: Option<SeenGround>,
    result: WritableImage,
}

/// From the top: lines, the darkened picture, the shadow, the background.
struct Compose {
    scale: u32,
    has_edges: bool,
    background: [f32; 4],
}

#[shader]
impl ComputeShader for Compose {
    type Bindings = Layers;
    const THREADS: [u32; 3] = [16, 16, 1];

    fn compute<S: Lanes>(
        &self,
        LayersInShader { picture, maps, open, ground, result }: &LayersInShader,
        group: &ComputeGroup<S>,
    ) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let mut color: Vec4<S> = picture.read([x, y]);
            if let (Some(maps), Some(open)) = (maps, open) {
                let open = occlusion::smoothed(maps, open, [x, y], self.scale);
                color = (color.xyz() * (open * open)).extend(color.w);
            }
            if let (Some(maps), true) = (maps, self.has_edges) {
                color = color.mix(LINE_COLOR, edges::coverage(maps, [x, y], self.scale));
            }
            if let Some(ground) = ground {
                color.w += (1.0 - color.w) * ground.shadow(Vec2::new(x.to_float(), y.to_float()));
            }
            result.write([x, y], color + Vec4::from(self.background) * (1.0 - color.w), threads.active());
        }
    }
}
