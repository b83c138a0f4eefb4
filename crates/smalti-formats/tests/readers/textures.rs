//! Picture formats, and the limits on textures.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageFormat, RgbImage, RgbaImage};
use serde_json::json;
use smalti_formats::{ErrorKind::Limit, Image, Model};
use tiff::encoder::{Compression, TiffEncoder, colortype};

use crate::support::*;
use crate::writers::Gltf;

#[track_caller]
fn decoded(file: &[u8], max_memory: Option<u64>) -> (Image, Model) {
    let mut model = open_square("map_Kd t.tga", &[("t.tga", file)], max_memory).unwrap();
    (model.images.pop().unwrap_or_else(|| panic!("{:?}", model.warnings)), model)
}

fn texel(image: &Image, x: u32, y: u32) -> [u8; 4] {
    image.rgba.as_chunks().0[(y * image.width + x) as usize]
}

fn tiff<C: colortype::ColorType>(size: [u32; 2], samples: &[C::Inner], compression: Compression) -> Vec<u8>
where
    [C::Inner]: tiff::encoder::TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap().with_compression(compression);
    encoder.write_image::<C>(size[0], size[1], samples).unwrap();
    file.into_inner()
}

/// An uncompressed TIFF of `data` at offset 8, with tags of shorts. A tag of more than two starts with their offset.
fn raw_tiff(data: &[u8], tags: &[(u16, &[u16])]) -> Vec<u8> {
    let mut file =
        [b"II*\0", &(8 + data.len() as u32).to_le_bytes(), data, &(tags.len() as u16).to_le_bytes()].concat();
    for &(tag, values) in tags {
        let entry = [tag, 3, values.len() as u16, 0, values[0], values.get(1).copied().unwrap_or(0)];
        file.extend(entry.into_iter().flat_map(u16::to_le_bytes));
    }
    file.extend([0; 4]);
    file
}

fn exr(size: [usize; 2], texel: impl Sync + Fn(usize, usize) -> (f32, f32, f32, f32)) -> Vec<u8> {
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
    let channels = SpecificChannels::rgba(|Vec2(x, y): Vec2<usize>| texel(x, y));
    let mut file = Cursor::new(Vec::new());
    Image::from_channels((size[0], size[1]), channels).write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn every_layout_of_samples_becomes_the_same_rgba_as_the_image_crate_makes() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: DynamicImage =
        image::ImageBuffer::from_fn(97, 91, |_, _| image::Rgba([0; 4].map(|_| random.u16(..)))).into();
    let layouts: [DynamicImage; 7] = [
        noise.to_luma8().into(),
        noise.to_luma_alpha8().into(),
        noise.to_rgb8().into(),
        noise.to_luma16().into(),
        noise.to_luma_alpha16().into(),
        noise.to_rgb16().into(),
        noise,
    ];
    for picture in layouts {
        assert!(decoded(&encode(picture.clone(), ImageFormat::Png), None).0.rgba == *picture.to_rgba8());
    }
}

#[test]
fn tiff_is_read_in_its_usual_kinds() {
    let bytes = [255, 0, 0, 0, 128, 255];
    let files = [
        tiff::<colortype::RGB8>([1, 2], &bytes, Compression::Uncompressed),
        tiff::<colortype::RGB8>([2, 1], &bytes, Compression::Lzw),
        tiff::<colortype::RGB8>([2, 1], &bytes, Compression::Packbits),
        tiff::<colortype::RGB16>(
            [2, 1],
            &bytes.map(|byte| u16::from(byte) * 257),
            Compression::Deflate(Default::default()),
        ),
        tiff::<colortype::CMYK8>([2, 1], &[0, 255, 255, 0, 255, 127, 0, 0], Compression::Uncompressed),
        tiff::<colortype::RGB32Float>([2, 1], &[4.0, 0.0, -1.0, 0.0, 0.216, 1.0], Compression::Uncompressed),
    ];
    for file in files {
        assert_eq!(decoded(&file, None).0.rgba, [255, 0, 0, 255, 0, 128, 255, 255]);
    }
}

#[test]
fn tiff_may_have_tiles_planes_single_bits_or_a_palette() {
    // 17 x 1 greys, in two tiles of 16 x 16.
    let tiles = [[10; 256], [200; 256]].concat();
    let tile_tags: [(u16, &[u16]); 4] = [(322, &[16]), (323, &[16]), (324, &[8, 264]), (325, &[256, 256])];
    let tiled =
        raw_tiff(&tiles, &[&[(256, &[17][..]), (257, &[1]), (258, &[8]), (262, &[1])], &tile_tags[..]].concat());
    let image = decoded(&tiled, None).0;
    assert_eq!([texel(&image, 15, 0), texel(&image, 16, 0)], [[10, 10, 10, 255], [200, 200, 200, 255]]);

    let size: [(u16, &[u16]); 2] = [(256, &[2]), (257, &[1])];
    let planes: [(u16, &[u16]); 7] =
        [(258, &[8, 8]), (262, &[1]), (273, &[8, 10]), (277, &[2]), (279, &[2, 2]), (284, &[2]), (338, &[2])];
    let planar = raw_tiff(&[1, 2, 255, 100], &[&size[..], &planes].concat());
    assert_eq!(decoded(&planar, None).0.rgba, [1, 1, 1, 255, 2, 2, 2, 100]);

    let bits =
        raw_tiff(&[0b0100_0000, 0], &[&size[..], &[(258, &[1]), (262, &[1]), (273, &[8]), (279, &[1])]].concat());
    assert_eq!(decoded(&bits, None).0.rgba, [0, 0, 0, 255, 255, 255, 255, 255]);

    // The same bits, and after them a palette of red and blue, which is too long to stand in its entry.
    let data = [0b0100_0000, 0, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255];
    let tags: [(u16, &[u16]); 5] = [(258, &[1]), (262, &[3]), (273, &[8]), (279, &[1]), (320, &[10, 0, 0, 0, 0, 0])];
    let indexed = raw_tiff(&data, &[&size[..], &tags].concat());
    assert_eq!(decoded(&indexed, None).0.rgba, [255, 0, 0, 255, 0, 0, 255, 255]);
}

#[test]
fn exr_is_linear_light_as_a_colour_and_plain_numbers_as_a_normal_map() {
    // 0.216 is the light of the sRGB code 128. The second column is multiplied by its alpha.
    let file = exr([2, 70], |x, y| if x == 0 { (0.216, y as f32, 3.0, 1.0) } else { (0.108, 0.0, 0.5, 0.5) });
    let image = decoded(&file, None).0;
    assert_eq!([texel(&image, 0, 0), texel(&image, 0, 69)], [[128, 0, 255, 255], [128, 255, 255, 255]]);
    assert_eq!(texel(&image, 1, 69), [128, 0, 255, 128]);
    let normals = open_square("norm n.exr", &[("n.exr", &file)], None).unwrap();
    assert_eq!(texel(&normals.images[0], 0, 0), [55, 0, 255, 255]);
}

#[test]
fn a_side_over_the_limit_is_reduced_in_linear_light() {
    let stripes = GrayImage::from_fn(32_768, 2, |x, y| [if y == 0 && x % 2 == 0 { 255 } else { 0 }].into());
    // The scale keeps the texels square on the square.
    let files = [("t.png", &encode(stripes, ImageFormat::Png)[..])];
    let mut model = open_square("map_Kd -s 0.0001 1 t.png", &files, None).unwrap();
    let image = model.images.remove(0);
    assert_eq!([image.width, image.height], [16_384, 2]);
    // Half the light is the sRGB code 188.
    assert_eq!([texel(&image, 16_383, 0), texel(&image, 0, 1)], [[188, 188, 188, 255], [0, 0, 0, 255]]);
    assert_warns(
        &model,
        "reduced from 32768 x 2 to 16384 x 2 texels, to keep to the limit of 16384 texels along a side",
    );
}

#[test]
fn a_long_picture_that_the_model_stretches_gets_texels_that_are_about_square() {
    let color = |is_red: bool| if is_red { [255, 0, 0] } else { [0, 0, 255] }.into();
    let wide = RgbImage::from_fn(32_768, 16, |_, y| color(y < 8));
    let tall = RgbImage::from_fn(16, 32_768, |x, _| color(x < 8));
    // The limit allows the picture no growth.
    for (picture, limit, size) in
        [(&wide, None, [4096, 1024]), (&tall, None, [1024, 4096]), (&wide, Some(4 << 20), [1024, 256])]
    {
        let (image, model) = decoded(&encode(picture.clone(), ImageFormat::Png), limit);
        assert_eq!([image.width, image.height], size);
        let [x, y] = size.map(|side| side / 2);
        assert_eq!([texel(&image, x - 1, y - 1), texel(&image, x, y)], [[255, 0, 0, 255], [0, 0, 255, 255]]);
        assert_warns(&model, "the model stretches its texels");
    }
}

#[test]
fn reducing_takes_no_colour_from_clear_texels() {
    let picture =
        RgbaImage::from_fn(32_768, 1, |x, _| if x % 2 == 0 { [255, 0, 0, 255] } else { [0, 255, 0, 0] }.into());
    assert_eq!(texel(&decoded(&encode(picture, ImageFormat::Png), None).0, 5, 0), [255, 0, 0, 128]);
}

#[test]
fn every_format_is_reduced_to_keep_to_the_memory_limit() {
    let color = |x: u32, y: u32| if x < 250 && y < 150 { [255, 0, 0] } else { [0, 0, 255] };
    let picture = RgbImage::from_fn(501, 299, |x, y| color(x, y).into());
    let in_format = |format| encode(picture.clone(), format);
    let floats = exr([501, 299], |x, y| {
        let [red, _, blue] = color(x as u32, y as u32).map(|byte: u8| f32::from(byte) / 255.0);
        (red, 0.0, blue, 1.0)
    });
    // PNG and JPEG are never held whole, so they fit in less than their 439 KiB of samples.
    for (file, limit) in [
        (in_format(ImageFormat::Png), 200 << 10),
        (in_format(ImageFormat::Jpeg), 200 << 10),
        (in_format(ImageFormat::Bmp), 1 << 20),
        (in_format(ImageFormat::Tga), 1 << 20),
        (tiff::<colortype::RGB8>([501, 299], &picture, Compression::Lzw), 1 << 20),
        (floats, 1 << 20),
    ] {
        let (image, model) = decoded(&file, Some(limit));
        // The image, and a texture of it with mipmaps.
        assert!(image.rgba.len() as u64 * 7 / 3 <= limit && image.width >= 126, "{}", image.width);
        assert_warns(&model, "to keep to the memory limit");
        for (x, y) in [(0, 0), (230, 130), (270, 130), (230, 170), (500, 298)] {
            let seen = texel(&image, x * image.width / 501, y * image.height / 299);
            assert!(seen.iter().zip(color(x, y)).all(|(a, b)| a.abs_diff(b) <= 4), "{seen:?} at {x}, {y}");
        }
    }
}

#[test]
fn the_largest_textures_are_reduced_first() {
    let [large, small] = [512, 128].map(|side| encode(GrayImage::new(side, side), ImageFormat::Png));
    let sides = |limit: u64| {
        let model = open_square("map_Kd a.png\nmap_Ke b.png", &[("a.png", &large), ("b.png", &small)], Some(limit));
        model.unwrap().images.iter().map(|image| image.width).collect::<Vec<_>>()
    };
    assert_eq!([sides(4 << 20), sides(1 << 20), sides(200 << 10)], [[512, 128], [256, 128], [64, 64]]);
}

#[test]
fn a_picture_whose_decoder_cannot_keep_to_the_limit_is_refused() {
    let file = encode(RgbImage::new(512, 512), ImageFormat::Bmp);
    let result = open_square("map_Kd t.bmp", &[("t.bmp", &file)], Some(512 << 10));
    assert_error(result, Limit, "texture t.bmp: decoding its 512 x 512 texels takes 768 KiB; the memory limit leaves");
}

#[test]
fn images_that_share_their_bytes_are_decoded_once() {
    let mut gltf = Gltf::square();
    let [first, copy] = [(); 2].map(|()| gltf.view(&png()));
    gltf.json["images"] = json!([{"bufferView": first}, {"bufferView": first}, {"bufferView": copy}]);
    gltf.json["textures"] = json!([{"source": 0}, {"source": 1}, {"source": 2}]);
    gltf.json["materials"] =
        json!([{"normalTexture": {"index": 0}, "emissiveTexture": {"index": 1}, "occlusionTexture": {"index": 2}}]);
    gltf.primitive()["material"] = 0.into();
    assert_eq!(read(gltf.glb()).images.len(), 1);

    // The third differs in one texel, far from the middle of the file.
    let [black, dotted] = [0, 1].map(|dot| {
        encode(RgbImage::from_fn(100, 100, |x, y| [if x + y == 0 { dot } else { 0 }; 3].into()), ImageFormat::Bmp)
    });
    let files = [("a.bmp", &black[..]), ("b.bmp", &black), ("c.bmp", &dotted)];
    let model = open_square("map_Kd a.bmp\nmap_Ke b.bmp\nnorm c.bmp", &files, None).unwrap();
    assert_eq!(model.images.iter().map(|image| &*image.name).collect::<Vec<_>>(), ["a.bmp", "c.bmp"]);
}
