use smalti::PixelFormat::*;
use smalti::*;

use crate::probe::*;
use crate::reference::{Known, Settings};
use crate::support::*;

fn pool(device: &Device, tiles: usize) -> Outcome<SparsePool> {
    device.sparse_pool("pool", tiles * SparsePool::TILE_BYTES)
}

fn nearest(texture: &Texture, points: &[[f32; 2]]) -> Outcome<Vec<[f32; 4]>> {
    sample(device(), texture, &SamplerDescriptor::default(), Method::Sparse, &probes_at(points.iter().copied(), 0.0))
}

#[test]
fn a_fully_mapped_texture_samples_like_a_dense_one() -> Outcome {
    let sampler = Settings::TRILINEAR.descriptor();
    let probes = random_probes(2);
    for descriptor in [
        TextureDescriptor::new_array(Rg8Unorm, 150, 70, 2),
        TextureDescriptor::new_cube(Rgba16Unorm, 70),
        TextureDescriptor::new_3d(Rgba32Float, 40, 70, 3),
    ] {
        let dense = Known::new(descriptor.clone()).texture;
        let colors = everywhere(|device| {
            let sparse = pool(device, 128)?.texture(&descriptor.clone().mipmapped())?;
            let images =
                (0..dense.mip_levels()).flat_map(|level| (0..dense.size(level)[2]).map(move |slice| (level, slice)));
            blit(device, |pass| {
                images.clone().try_for_each(|(level, slice)| {
                    pass.map_tiles(sparse.image(level, slice))?;
                    pass.copy_texture(dense.image(level, slice), sparse.image(level, slice))
                })
            })?;
            sample(device, &sparse, &sampler, Method::Level, &probes)
        });
        assert_eq!(colors, sample(device(), &dense, &sampler, Method::Level, &probes)?);
    }
    Ok(())
}

#[test]
fn residency_and_access_counts_follow_the_texels_that_have_weight() {
    let results = everywhere(|device| {
        let texture = pool(device, 1)?.texture(&TextureDescriptor::new_2d(Rgba8Unorm, 128, 128).mipmapped())?;
        blit(device, |pass| {
            pass.map_tiles(texture.image(0, 0).rectangle([3, 5], [1, 1]))?;
            pass.fill_texture(&texture, [1.0; 4])
        })?;
        // Four mapped texels; the centre of the last mapped one; across the tile's edge; in an unmapped tile.
        let points = [[10.0, 10.0], [63.5, 63.5], [64.0, 10.5], [100.0, 100.0]].map(|at| at.map(|part| part / 128.0));
        let probes = [probes_at(points, 0.0), probes_at([points[0]], 0.5)].concat();
        let colors = sample(device, &texture, &SamplerDescriptor::trilinear(), Method::Sparse, &probes)?;
        assert_eq!(texture.take_access_counts(0)?, [4 + 1 + 1 + 4, 1, 0, 4]);
        assert_eq!([texture.take_access_counts(1)?, texture.take_access_counts(0)?], [vec![4], vec![0; 4]]);
        Ok(colors.iter().map(|&[red, _, _, resident]| [red, resident]).collect())
    });
    assert_eq!(results, [[1.0, 1.0], [1.0, 1.0], [0.5, 0.0], [0.0, 0.0], [0.5, 0.0]]);
}

#[test]
fn the_pool_bounds_the_memory_and_hands_out_cleared_tiles() -> Outcome {
    let pool = pool(device(), 3)?;
    let huge = pool.texture(&TextureDescriptor::new_2d(Rgba8Unorm, 16_384, 16_384).label("huge"))?;
    assert_eq!(huge.allocated_bytes(), 8 * 256 * 256);
    let tiles = |first: u32, count: u32| huge.image(0, 0).rectangle([64 * first, 0], [64 * count, 64]);
    blit(device(), |pass| pass.map_tiles(tiles(0, 2)).and_then(|()| pass.fill_texture(tiles(0, 4), [1.0; 4])))?;
    let too_many = blit(device(), |pass| pass.map_tiles(tiles(1, 3)));
    assert_fails(too_many, "texture `huge`: it maps 2 more tiles; sparse pool `pool` has 1 free");
    assert_eq!(pool.free_tiles(), 1);

    // There is room only if the commands keep their order.
    blit(device(), |pass| pass.unmap_tiles(tiles(0, 1)).and_then(|()| pass.map_tiles(tiles(1, 3))))?;
    let seen = nearest(&huge, &[0.5, 1.5, 2.5, 3.5].map(|tile| [tile / 256.0, 0.0]))?;
    assert_eq!(seen, [[0.0; 4], [1.0; 4], [0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0]]);
    assert_eq!(pool.free_tiles(), 0);
    drop(huge);
    assert_eq!(pool.free_tiles(), 3);
    Ok(())
}

#[test]
fn copies_skip_unmapped_tiles_and_read_them_as_zeros() -> Outcome {
    let texture = pool(device(), 2)?.texture(&TextureDescriptor::new_2d(R8Uint, 100, 100))?;
    let bytes = random_bytes(1, 80 * 70);
    let part = texture.image(0, 0).rectangle([10, 20], [80, 70]);
    let buffer = device().buffer("", bytes.clone())?;
    blit(device(), |pass| {
        pass.map_tiles(texture.image(0, 0).rectangle([64, 0], [1, 100]))?;
        pass.copy_buffer_to_texture(&buffer, 80, part.clone())?;
        pass.copy_texture_to_buffer(part, &buffer, 80)
    })?;
    assert!(buffer.to_vec().into_iter().eq((0..80 * 70).map(|at| if at % 80 + 10 >= 64 { bytes[at] } else { 0 })));
    assert_fails(texture.to_vec::<u8>(), "it is sparse");
    assert_fails(run(device(), plain(|_| ()), texture.writable(0), 1), "it is sparse");
    let dense = device().texture(&TextureDescriptor::new_2d(R8Uint, 1, 1))?;
    assert_fails(blit(device(), |pass| pass.map_tiles(&dense)), "it is not sparse");
    Ok(())
}
