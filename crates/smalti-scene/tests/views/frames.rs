use half::f16;
use smalti_core::{Device, DeviceDescriptor, PixelFormat, TextureDescriptor};
use smalti_scene::Frame;

fn frame<T: bytemuck::Pod>(format: PixelFormat, pixels: &[T]) -> Frame {
    let device = Device::new(&DeviceDescriptor::default()).unwrap();
    let texture = device.texture(&TextureDescriptor::new_2d(format, pixels.len() as u32, 1)).unwrap();
    texture.write(pixels).unwrap();
    let mut frame = Frame::new(&device);
    frame.color = Some(texture);
    frame
}

#[test]
fn a_partly_covered_pixel_keeps_the_colour_of_its_surface() {
    // In sRGB a half is 188, a quarter 137 and an eighth 99.
    let premultiplied = [[188u8, 137, 0, 128], [137, 99, 0, 64], [0; 4], [1, 2, 3, 255]];
    let straight = frame(PixelFormat::Rgba8UnormSrgb, &premultiplied).to_rgba8().unwrap();
    assert_eq!(straight, [[255, 187, 0, 128], [255, 187, 0, 64], [0; 4], [1, 2, 3, 255]]);
}

#[test]
fn half_floats_keep_light_above_one_until_they_become_bytes() {
    let pixel = [2.0, 0.125, 0.0, 0.5];
    let frame = frame(PixelFormat::Rgba16Float, &[pixel.map(|value| f16::from_f32(value).to_bits())]);
    assert_eq!(frame.to_linear().unwrap(), [pixel]);
    assert_eq!(frame.to_rgba8().unwrap(), [[255, 137, 0, 128]]);
    assert_eq!(frame.to_depth().unwrap_err().to_string(), "the frame was drawn without depth");
}
