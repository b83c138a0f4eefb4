//! Shaders that index out of range, race or promise wrong bounds. They may spoil their own results, and nothing else.

use fastrand::Rng;
use smalti::*;

use crate::shaders::{Paint, Route, Varying, box_of};
use crate::support::*;

/// Where an index or a word offset could wrap, or turn negative.
const FAR: [u32; 9] = [255, 256, 1 << 16, 1 << 24, (1 << 30) + 1, (1 << 31) - 1, 1 << 31, u32::MAX / 5 + 1, u32::MAX];

fn compute(device: &Device, shader: impl ComputeShader, bindings: impl Bindings, groups: u32) -> Outcome {
    let mut commands = device.queue().command_buffer("hostile");
    let mut pass = commands.compute_pass("");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(shader))?);
    pass.set_bindings(bindings);
    pass.dispatch_groups(groups)?;
    commands.commit().wait()
}

/// Reads the last word of elements of one, three and five words, at each index and far past the end.
struct Stray;

#[shader]
impl ComputeShader for Stray {
    type Bindings = (Buffer<u32>, Buffer<u32>, WritableBuffer<[u32; 4]>);
    const THREADS: [u32; 3] = [16, 1, 1];

    fn compute<S: Lanes>(&self, (words, indices, read): &InShader<Self::Bindings>, _: &ComputeGroup<S>) {
        let index = load::<S, _>(indices, 0);
        let three = gather(words.as_chunks::<3>().0, index);
        let five = gather(words.as_chunks::<5>().0, index);
        read.store(0, [gather(words, index), three[2], five[4], load(words, usize::MAX)], true.into());
    }
}

#[test]
fn a_gather_past_the_end_reads_the_last_element_or_zeros_and_never_its_neighbours() -> Outcome {
    let indices: Vec<u32> = (0..7).chain(FAR).collect();
    for (device, len) in DEVICES.iter().flat_map(|device| [0, 1, 4, 15].map(|len| (device, len))) {
        let words = device.buffer("words", Vec::from_iter(100..200u32))?.slice(20..20 + len);
        let read = device.zeroed_buffer::<[u32; 4]>("read", LANES)?;
        compute(device, Stray, (words, device.buffer("indices", &indices[..])?, read.writable()), 1)?;
        let word = |index: u32, size: usize| match len / size {
            0 => 0,
            count => (120 + (index as usize).min(count - 1) * size + size - 1) as u32,
        };
        let expected = indices.iter().map(|&at| [word(at, 1), word(at, 3), word(at, 5), word(u32::MAX, 1)]);
        assert_same(&read.to_vec(), &Vec::from_iter(expected), len);
    }
    Ok(())
}

/// Every group raises the same elements, and writes some that do not exist. A word holds a group and its place.
struct Race;

#[shader]
impl ComputeShader for Race {
    type Bindings = WritableBuffer<[u32; 5]>;
    const THREADS: [u32; 3] = [16, 1, 1];

    fn compute<S: Lanes>(&self, shared: &WritableSlice<[u32; 5]>, group: &ComputeGroup<S>) {
        let mut element = shared.load::<S>(0);
        for (word, place) in element.iter_mut().zip(0..) {
            *word = word.max(8 * (group.index() + 1) + place);
        }
        shared.store(0, element, true.into());
        shared.scatter(gather(&FAR, UInt::lane_index()), [UInt::<S>::from(7); 5], true.into());
    }
}

#[test]
fn racing_writes_leave_whole_words_and_keep_to_their_range() -> Outcome {
    const GROUPS: u32 = 4_000;
    for device in DEVICES.iter() {
        let all = device.zeroed_buffer::<[u32; 5]>("shared", 30)?;
        compute(device, Race, all.slice(5..15).writable(), GROUPS)?;
        for (at, element) in all.to_vec().into_iter().enumerate() {
            let is_written = |(word, place): (&u32, u32)| word % 8 == place && (1..=GROUPS).contains(&(word / 8));
            let is_right =
                if (5..15).contains(&at) { element.iter().zip(0..).all(is_written) } else { element == [0; 5] };
            assert!(is_right, "element {at} is {element:?}");
        }
    }
    Ok(())
}

/// Pushes its vertices and corners as they come, without data, so that dense meshes take their shortest path.
struct Raw;

#[shader]
impl MeshShader for Raw {
    type Bindings = (Buffer<[f32; 4]>, Buffer<[u32; 3]>);
    const MAX_VERTICES: usize = 256;
    const MAX_PRIMITIVES: usize = 512;

    fn mesh<S: Lanes>(
        &self,
        (vertices, corners): &InShader<Self::Bindings>,
        _: &(),
        mesh: &mut MeshGroup<'_, S, Self>,
    ) {
        for first in (0..vertices.len()).step_by(LANES) {
            mesh.push_vertices(Mask::first(vertices.len() - first), load::<S, _>(vertices, first), ());
        }
        for first in (0..corners.len()).step_by(LANES) {
            mesh.push_primitives(Mask::first(corners.len() - first), load::<S, _>(corners, first), ());
        }
    }
}

/// Shows which vertices a fragment's primitive has.
struct Corners;

#[shader]
impl FragmentShader for Corners {
    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let [a, b, c] = fragments.corners();
        Vec4::new(a.to_float(), b.to_float(), c.to_float(), 1.0)
    }
}

fn picture_on(device: &Device, record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<Vec<Rgba>> {
    let color = texture(PixelFormat::Rgba32Float)?;
    let depth = memoryless(PixelFormat::Depth32Float, 1)?;
    render_on(device, &RenderPassDescriptor::default().color(&color).depth(&depth).tile_size(TILE), |pass| {
        pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
        record(pass)
    })?;
    color.to_vec()
}

#[test]
fn primitives_that_name_missing_vertices_are_dropped_and_harm_no_other() -> Outcome {
    let pipeline = shading(RenderPipelineDescriptor::mesh(Raw), Corners)?;
    for seed in 0..24 {
        let random = &mut Rng::with_seed(seed);
        let count = random.u32(3..=256);
        let spread = [1.6, 3.0, 60.0][seed as usize % 3];
        let mut vertex = |_| Vertex::at([30.8, 20.8].map(|at| at + spread * random.f32()), random.f32(), WHITE).clip;
        let vertices = device().buffer("vertices", Vec::from_iter((0..count).map(&mut vertex)))?;
        let mut corner = |()| match random.u8(..12) {
            0 => FAR[random.usize(..FAR.len())],
            1 => count + random.u32(..40),
            _ => random.u32(..count),
        };
        let all = Vec::from_iter((0..512).map(|_| [(); 3].map(&mut corner)));
        let sound = Vec::from_iter(all.iter().copied().filter(|corners| corners.iter().all(|&corner| corner < count)));
        let draw = |device, corners: &[[u32; 3]]| {
            picture_on(device, |pass| {
                pass.set_pipeline(&pipeline);
                pass.set_mesh_bindings((vertices.clone(), device.buffer("corners", corners)?));
                pass.draw_mesh(1)
            })
        };
        let expected = draw(device(), &sound)?;
        assert!(expected.iter().any(|&color| color != BLANK), "seed {seed}");
        for device in DEVICES.iter() {
            assert_same(&draw(device, &all)?, &expected, seed);
        }
    }
    Ok(())
}

#[test]
fn wrong_bounds_can_lose_a_primitives_pixels_but_never_paint_others() -> Outcome {
    const EACH: u32 = 32;
    let pipeline = shading(Route::BoundedMeshes.geometry(), Paint)?;
    let mut shown = [0; 2];
    for seed in 0..24 {
        // Triangles that never overlap, shuffled so that a mesh's lie far apart.
        let random = &mut Rng::with_seed(seed);
        let side = [0.7, 1.3, 9.0][seed as usize % 3];
        let square = |at: u32| {
            let (x, y) = ((at % 48) as f32 * side, (at / 48) as f32 * side);
            rectangle([x, y, x + side, y + side], 0.5, [at as f32, 0.0, 0.0, 1.0])
        };
        let mut squares = Vec::from_iter((0..48 * 30).map(square));
        random.shuffle(&mut squares);
        let vertices = squares.concat();
        let honest = Vec::from_iter(vertices.chunks(3 * EACH as usize).map(box_of));
        let mut lie = |&bounds: &[[f32; 3]; 2]| match random.u8(..4) {
            0 => bounds.map(|corner| corner.map(|_| f32::from_bits(random.u32(..)))),
            1 => bounds.map(|corner| corner.map(|_| [f32::NAN, f32::INFINITY, f32::MIN, 0.0][random.usize(..4)])),
            _ => {
                let [x, y] = [(); 2].map(|()| 2.0 * random.f32() - 1.0);
                [[x, y, 0.9], [x + 0.1, y + 0.1, 1.0]]
            }
        };
        let lies = Vec::from_iter(honest.iter().map(&mut lie));
        let draw = |device, boxes: &[[[f32; 3]; 2]]| {
            picture_on(device, |pass| {
                pass.set_pipeline(&pipeline);
                pass.set_mesh_bindings((device.buffer("vertices", &vertices[..])?, Constant(EACH)));
                pass.set_object_bindings((device.buffer("boxes", boxes)?, Constant(16u32)));
                pass.draw_mesh(boxes.len().div_ceil(16) as u32)
            })
        };
        let whole = draw(device(), &honest)?;
        let spoilt = draw(device(), &lies)?;
        for (at, (&whole, &spoilt)) in whole.iter().zip(&spoilt).enumerate() {
            assert!(spoilt == whole || spoilt == BLANK, "seed {seed}: pixel {at} is {spoilt:?}, not {whole:?}");
            shown[usize::from(spoilt == whole)] += usize::from(whole != BLANK);
        }
        for device in DEVICES.iter() {
            assert_same(&draw(device, &lies)?, &spoilt, seed);
        }
    }
    assert!(shown.iter().all(|&pixels| pixels > 1_000), "lost and kept: {shown:?}");
    Ok(())
}

/// Asks for what its pass or primitive does not have.
struct Greedy(u32);

#[shader]
impl FragmentShader for Greedy {
    type Vertex = Varying;
    const EFFECTS: Effects = Effects::FRAMEBUFFER_FETCH.and(Effects::IMAGEBLOCK);

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        match self.0 {
            0 => fragments.corner(3).0,
            1 => fragments.color(1),
            _ => fragments.imageblock::<[f32; 4]>(),
        }
    }
}

#[test]
fn a_fragment_that_asks_for_what_is_not_there_fails_only_its_command_buffer() -> Outcome {
    for wish in 0..3 {
        let greedy = shading(placing().label("greedy"), Greedy(wish))?;
        assert_fails(picture(|pass| draw(pass, &greedy, &backdrop(0.0, WHITE))), &["`main`", "`greedy`"]);
        assert_picture(&picture(|pass| paint(pass, &backdrop(0.0, WHITE)))?, 0.0, |_| WHITE);
    }
    Ok(())
}
