//! Vertex normals with a crease angle.
//!
//! A corner's normal is the mean of the faces at its position that lie within the crease angle of its own face, weighted
//! by area and by angle. Where all faces lie within half that angle of their mean, every corner gets the same normal.
//! That holds nearly everywhere on a scan, so only the other positions pay for a list of their faces.
//! Sums run in the order of the triangles, whatever the number of threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::Vec3;
use rayon::prelude::*;

use super::weld::first_equal;
use crate::Mesh;

/// Triangles or corners in one job.
const JOB: usize = 1 << 12;
/// Where more faces than this meet, a corner looks at a sample of them.
const MOST_NEIGHBOURS: usize = 48;

pub fn make_normals(mesh: &mut Mesh, crease_degrees: f32) {
    let cosine = |degrees: f32| libm::cosf(degrees.to_radians());
    let crease = crease_degrees.clamp(0.0, 180.0);
    // Vertices that differ only in colour or texture coordinates share a site, so that seams do not show.
    let sites = first_equal(&mesh.positions);
    let surface = Surface { positions: &mesh.positions, triangles: mesh.indices.as_chunks().0, sites: &sites };
    let mut normals = surface.mean_normals();
    let creased = surface.creased_corners(&normals, cosine(crease / 2.0));
    for (vertex, &site) in sites.iter().enumerate() {
        normals[vertex] = normals[site as usize];
    }

    let boundary =
        |at: usize| creased.get(at).map_or(creased.len(), |&c| creased.partition_point(|d| d >> 32 < c >> 32));
    let job = |job: usize| surface.split(&creased[boundary(job * JOB)..boundary((job + 1) * JOB)], cosine(crease));
    let splits: Vec<Split> = (0..creased.len().div_ceil(JOB)).into_par_iter().map(job).collect();
    drop((creased, sites));

    let mut originals = Vec::new();
    for split in splits {
        split.kept.iter().for_each(|&(vertex, normal)| normals[vertex as usize] = normal);
        let base = normals.len() as u32;
        split.moved.iter().for_each(|&(corner, added)| mesh.indices[corner as usize] = base + added);
        normals.extend(split.added.iter().map(|&(_, normal)| normal));
        originals.extend(split.added.iter().map(|&(vertex, _)| vertex));
    }
    duplicate(&mut mesh.positions, &originals);
    mesh.uvs.iter_mut().flatten().for_each(|uvs| duplicate(uvs, &originals));
    mesh.colors.iter_mut().for_each(|colors| duplicate(colors, &originals));
    mesh.tangents.iter_mut().for_each(|tangents| duplicate(tangents, &originals));
    mesh.normals = Some(bytemuck::cast_vec(normals));
}

fn duplicate<T: Copy>(values: &mut Vec<T>, originals: &[u32]) {
    values.reserve_exact(originals.len());
    originals.iter().for_each(|&vertex| values.push(values[vertex as usize]));
}

struct Surface<'a> {
    positions: &'a [[f32; 3]],
    triangles: &'a [[u32; 3]],
    sites: &'a [u32],
}

/// What becomes of some creased sites.
#[derive(Default)]
struct Split {
    /// Vertices with their normals.
    kept: Vec<(u32, Vec3)>,
    /// Copies of vertices with their normals.
    added: Vec<(u32, Vec3)>,
    /// Corners with the copies that they now use.
    moved: Vec<(u32, u32)>,
}

impl Surface<'_> {
    #[inline]
    fn points(&self, triangle: &[u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| Vec3::from(self.positions[vertex as usize]))
    }

    /// The face's unit normal and its weight at each corner; `None` if it has no area.
    #[inline]
    fn face(&self, triangle: &[u32; 3]) -> Option<(Vec3, [f32; 3])> {
        let [a, b, c] = self.points(triangle);
        let (ab, bc, ca) = (b - a, c - b, a - c);
        let cross = ab.cross(bc);
        let area = cross.length();
        // This grows with the angle from 0 to 2, and is exact for two angles that make a right one.
        let weight = |dot: f32| area * (1.0 - dot / (dot.abs() + area));
        let weights = [weight(-ca.dot(ab)), weight(-ab.dot(bc)), weight(-bc.dot(ca))];
        area.is_normal().then_some((cross * area.recip(), weights))
    }

    /// The mean normal at each site. Each job owns a range of sites and visits the triangles that may touch it.
    fn mean_normals(&self) -> Vec<Vec3> {
        let span = |triangles: &[[u32; 3]]| {
            let sites = triangles.as_flattened().iter().map(|&vertex| self.sites[vertex as usize] as usize);
            sites.fold((usize::MAX, 0), |(low, high), site| (low.min(site), high.max(site)))
        };
        let spans: Vec<_> = self.triangles.par_chunks(JOB).map(span).collect();
        let mut sums: Vec<Vec3> = bytemuck::zeroed_vec(self.positions.len());
        let share = sums.len().div_ceil(rayon::current_num_threads().min(16)).max(JOB);
        sums.par_chunks_mut(share).enumerate().for_each(|(job, sums)| {
            let (start, count) = (job * share, sums.len());
            let near =
                self.triangles.chunks(JOB).zip(&spans).filter(|(_, span)| span.0 < start + count && span.1 >= start);
            for triangle in near.flat_map(|(triangles, _)| triangles) {
                let slots = triangle.map(|vertex| (self.sites[vertex as usize] as usize).wrapping_sub(start));
                if slots.iter().any(|&slot| slot < count)
                    && let Some((normal, weights)) = self.face(triangle)
                {
                    for (slot, weight) in slots.into_iter().zip(weights).filter(|&(slot, _)| slot < count) {
                        sums[slot] += normal * weight;
                    }
                }
            }
            sums.iter_mut().for_each(|sum| *sum = sum.normalize_or_zero());
        });
        sums
    }

    /// The corners at sites where a face strays from the mean, as `site << 32 | corner`, sorted.
    fn creased_corners(&self, means: &[Vec3], least_cosine: f32) -> Vec<u64> {
        let creased: Vec<AtomicBool> = means.iter().map(|_| AtomicBool::new(false)).collect();
        self.triangles.par_chunks(JOB).for_each(|triangles| {
            for triangle in triangles {
                let [a, b, c] = self.points(triangle);
                let cross = (b - a).cross(c - b);
                let least = cross.length() * least_cosine;
                for site in triangle.map(|vertex| self.sites[vertex as usize] as usize) {
                    if cross.dot(means[site]) < least {
                        creased[site].store(true, Relaxed);
                    }
                }
            }
        });
        let jobs = self.triangles.as_flattened().par_chunks(4 * JOB).enumerate();
        let corners = jobs.flat_map_iter(|(job, vertices)| {
            let corners = vertices.iter().map(|&vertex| self.sites[vertex as usize]).zip(job * 4 * JOB..);
            let corners = corners.filter(|&(site, _)| creased[site as usize].load(Relaxed));
            corners.map(|(site, corner)| u64::from(site) << 32 | corner as u64)
        });
        let mut corners: Vec<u64> = corners.collect();
        corners.par_sort_unstable();
        corners
    }

    fn split(&self, corners: &[u64], least_cosine: f32) -> Split {
        let (mut split, mut faces, mut results) = (Split::default(), Vec::new(), Vec::new());
        for site in corners.chunk_by(|a, b| a >> 32 == b >> 32) {
            faces.clear();
            faces.extend(site.iter().map(|&key| key as u32 as usize).filter_map(|corner| {
                let (normal, weights) = self.face(&self.triangles[corner / 3])?;
                Some((corner, normal, normal * weights[corner % 3]))
            }));
            let neighbours = faces.iter().step_by(faces.len().div_ceil(MOST_NEIGHBOURS).max(1));
            results.clear();
            results.extend(faces.iter().map(|&(corner, own, _)| {
                let near = neighbours.clone().filter(|(_, other, _)| own.dot(*other) >= least_cosine);
                let normal = near.fold(Vec3::ZERO, |sum, face| sum + face.2).normalize_or(own) + 0.0;
                (self.triangles.as_flattened()[corner], normal.to_array().map(f32::to_bits), corner as u32)
            }));
            results.sort_unstable();
            let mut previous = None;
            for same in results.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let (vertex, normal) = (same[0].0, Vec3::from(same[0].1.map(f32::from_bits)));
                if previous.replace(vertex) == Some(vertex) {
                    split.moved.extend(same.iter().map(|result| (result.2, split.added.len() as u32)));
                    split.added.push((vertex, normal));
                } else {
                    split.kept.push((vertex, normal));
                }
            }
        }
        split
    }
}
