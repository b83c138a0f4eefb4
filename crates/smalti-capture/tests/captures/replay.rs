//! Frames in WGSL, drawn again from their files.

use smalti::*;
use smalti_capture::document::Recipe;
use smalti_capture::{Capture, Error, Recorder};
use smalti_wgsl::{FunctionDescriptor, Library, Resources, Source};

use crate::files::rewritten;
use crate::{Result, attachment, device, layers, layers_capture, left_in, reopened};

/// Two command buffers, between which the host changes a buffer. Also returns the picture.
fn busy_frame(device: &Device) -> Result<(Capture, Vec<u32>)> {
    let library = Library::new(Source::new("busy.wgsl", include_str!("busy.wgsl")))?;
    let format = PixelFormat::Rgba8UnormSrgb;
    let plain = |label, width, height| TextureDescriptor::new_2d(format, width, height).label(label);
    let pattern = device.texture(&plain("pattern", 16, 16).mipmapped())?;
    let samples = device.texture(&plain("samples", 75, 50).samples(4))?;
    let picture = device.texture(&plain("picture", 75, 50))?;
    let mut random = fastrand::Rng::with_seed(1);
    let depth = device.texture(&TextureDescriptor::new_2d(PixelFormat::Depth32Float, 75, 50).samples(4))?;
    let noise = device.buffer("noise", (0..256).map(|_| random.u32(..)).collect::<Vec<_>>())?;
    let corners = device.buffer("corners", [[-0.8f32, -0.7], [0.1, -0.6], [-0.3, 0.9]])?;
    let indices = device.buffer("indices", [0u16, 2, 1, 0])?;
    let shift = device.buffer("shift", [[0.3f32, 0.1, 0.0, 0.0]])?;
    let planned = device.zeroed_buffer::<DrawCommand>("planned", 2)?;
    let one = device.buffer("one", [[1u32; 3]])?;
    let five = device.zeroed_buffer::<[u32; 3]>("five", 2)?;
    let filtering = device.sampler(&SamplerDescriptor::trilinear().address_mode(AddressMode::MirrorRepeat))?;
    let resources = Resources::new()
        .with("shift", &shift)
        .with((0, 1), &pattern)
        .with("filtering", &filtering)
        .with("commands", &planned);
    let layout = VertexLayout::default().buffer(8, VertexStep::Vertex).attribute(0, 0, VertexFormat::Float32, 2);
    let paint = library.function(FunctionDescriptor::new("paint").constant("gain", 0.75))?;
    let vertices = RenderPipelineDescriptor::vertex(library.function("place")?, layout).fragment(&paint);
    let vertices = device.render_pipeline(&vertices.color(ColorTarget::new(format).blend(Blend::ADD)))?;
    let spikes = device
        .render_pipeline(&RenderPipelineDescriptor::mesh(library.function("spike")?).fragment(&paint).color(format))?;

    let recorder = Recorder::begin(device)?;
    let queue = device.queue();
    for is_second in [false, true] {
        let mut commands = queue.command_buffer("half");
        let mut blits = commands.blit_pass("prepare");
        blits.copy_buffer_to_texture(&noise, 64, &pattern)?;
        blits.fill_texture(pattern.image(0, 0).rectangle([2, 3], [5, 4]), [1.0, 0.5, 0.0, 1.0])?;
        blits.copy_texture(
            pattern.image(0, 0).rectangle([0, 0], [6, 6]),
            pattern.image(0, 0).rectangle([9, 9], [6, 6]),
        )?;
        blits.generate_mipmaps(&pattern)?;
        blits.fill_buffer(&five.slice(1..), [5, 1, 1]);
        blits.copy_buffer(&five.slice(1..), &five.slice(..1))?;
        assert!(blits.copy_buffer(&five, &one).is_err());
        let mut kernels = commands.compute_pass("plan");
        kernels.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(library.function("plan")?))?);
        kernels.set_bindings(resources.clone());
        kernels.dispatch_indirect(&one)?;

        let color =
            Attachment::new(&samples).clear_color([0.1, 0.0, 0.2, 1.0]).store(StoreAction::Store).resolve(&picture);
        let color = if is_second { color.load(LoadAction::Load) } else { color };
        let mut pass =
            commands.render_pass(&RenderPassDescriptor::default().color(color).depth(&depth).tile_size(16))?;
        pass.set_depth_stencil(&device.depth_stencil_state(
            &DepthStencilDescriptor::default().depth_compare(CompareFunction::LessEqual).depth_write(true),
        )?);
        pass.set_pipeline(&vertices);
        pass.set_vertex_bindings(resources.clone());
        pass.set_fragment_bindings(resources.clone());
        pass.set_vertex_buffer(0, &corners)?;
        pass.set_index_buffer(&indices.slice(1..));
        pass.draw_indexed(0..3, 0, 2..4)?;
        let state = pass.save_state()?;
        pass.set_viewport(Viewport::new(10.0, 5.0, 50.0, 40.0))?;
        pass.set_scissor(ScissorRect { x: 12, y: 0, width: 40, height: 42 });
        pass.set_pipeline(&spikes);
        pass.draw_mesh_indirect(&five)?;
        pass.execute_commands(&[state], &planned)?;
        pass.end();
        commands.commit();
        shift.write(|shift| shift[0][1] -= 0.3);
    }
    Ok((reopened(&recorder.finish().capture()?), picture.to_vec()?))
}

#[test]
fn every_kind_of_command_replays_from_the_file_on_another_device() -> Result {
    let (capture, picture) = busy_frame(&device(2))?;
    assert_eq!(capture.document().passes.len(), 16);
    assert!(left_in(&capture, 15, "picture") == picture);
    for pass in [7, 15] {
        assert!(attachment(&capture, pass, 0, 3) == left_in(&capture, pass, "samples"));
        assert!(capture.document().passes[pass].commands.iter().all(|command| !command.changed.is_empty()));
    }
    assert!(attachment(&capture, 15, 0, 0) == left_in(&capture, 7, "samples"));
    Ok(capture.replay(&device(3))?)
}

#[test]
fn a_replay_notices_one_other_bit() -> Result {
    let capture = layers_capture();
    capture.replay(&device(1))?;
    let part = format!("blobs/{}", capture.document().passes[2].after[0].blob);
    let changed = Capture::from_bytes(&rewritten(&capture.to_bytes(), &part, |bytes| bytes[5000] ^= 1))?;
    let error = changed.replay(&device(1)).unwrap_err().to_string();
    assert_eq!(error, "the replay differs from the capture: buffer `copy` after blit pass `read back`");
    Ok(())
}

#[test]
fn a_garbled_recipe_is_an_error() -> Result {
    let capture = layers_capture();
    let device = device(1);
    let Recipe::Commands { blob } = capture.document().recipe else { panic!("it has no recipe") };
    let cut = rewritten(&capture.to_bytes(), &format!("blobs/{blob}"), |bytes| bytes.truncate(bytes.len() / 2));
    assert_eq!(
        Capture::from_bytes(&cut)?.replay(&device).unwrap_err().to_string(),
        "the capture is damaged: its commands are garbled"
    );
    Ok(())
}

#[test]
fn an_edit_reaches_every_later_pass_and_keeps_the_tree() -> Result {
    let capture = layers_capture();
    let source = layers::SOURCE
        .replace("return layer.color;", "return layer.color.bgra;")
        .replace("layer.", "sheet.")
        .replace("> layer:", "> sheet:");
    let edited = capture.with_sources(&device(2), &[source])?;
    assert_eq!(attachment(&edited, 0, 0, 1)[20 * 64 + 35].to_le_bytes(), [0, 0, 255, 255]);
    assert_eq!(left_in(&edited, 2, "copy")[20 * 64 + 35].to_le_bytes(), [255, 255, 0, 255]);
    assert_eq!(left_in(&edited, 1, "lit"), [1000, 2000 + 32 * 32, 3000 + 32 * 32 - 16 * 16]);
    assert!(
        edited.document().scopes == capture.document().scopes && edited.document().stacks == capture.document().stacks
    );
    Ok(())
}

#[test]
fn a_faulty_edit_names_its_place_and_leaves_the_device_free() -> Result {
    let capture = layers_capture();
    let device = device(1);
    let edit = |old, new| capture.with_sources(&device, &[layers::SOURCE.replace(old, new)]).unwrap_err();
    let error = edit("return layer.color;", "return colour;");
    assert!(
        matches!(&error, Error::Shader { line_and_column: Some([20, 12]), message, .. } if message.contains("colour")),
        "{error}"
    );
    assert!(edit("fn paint", "fn daub").to_string().contains("no entry point `paint`"));
    assert!(edit("@binding(2)", "@binding(7)").to_string().contains("is not bound"));
    Ok(capture.replay(&device)?)
}
