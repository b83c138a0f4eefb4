//! Vertex normals with a crease angle.
//!
//! A corner's normal is the mean of the faces at its position that lie within the crease angle of its own face,
//! weighted by area and by angle. Vertices in one position share a *site*, which is the first of them.
//!
//! If all faces at a site lie within half the crease angle of their mean, any two lie within the whole angle of each
//! other, so every corner gets that mean. That holds nearly everywhere on a scan, so only the other sites, the
//! *creased* ones, pay for a list of their faces. Sums run in the order of the triangles, whatever the number of
//! threads.
//!
//! Creased sites are also where faces that are wound against their neighbours are found ([`fan`](super::fan)), and the
//! gentle edges of a CAD model ([`chamfer`]). A corner's normal is always on the front of its own face.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::Vec3;
use rayon::prelude::*;

use super::chamfer;
use super::fan::{Fan, FanFace};
use super::sums::PartialSums;
use super::weld::first_equal;
use crate::parallel::CollectVec;
use crate::{DEFAULT_CREASE_DEGREES, Mesh};

/// Triangles or corners in one job.
const JOB_SIZE: usize = 1 << 12;
const FACES_AT_ONCE: usize = 64;
/// Whatever the crease angle, a site is creased if faces that are wound both ways cancel in its mean.
const MIN_MEAN_COSINE: f32 = 0.1;

/// Gives `mesh` normals, and duplicates the vertices that need several. `is_welded` promises that no two vertices share
/// a position, which saves the search for them.
pub fn make_normals(mesh: &mut Mesh, crease_degrees: f32, is_welded: bool) {
    let cosine = |degrees: f32| libm::cosf(degrees.to_radians());
    let crease = crease_degrees.clamp(0.0, 180.0);
    // Vertices that differ only in colour or texture coordinates share a site, so that seams do not show.
    let mut sites = if is_welded { Vec::new() } else { first_equal(&mesh.positions) };
    if sites.iter().zip(0..).all(|(&site, vertex)| site == vertex) {
        sites = Vec::new();
    }
    let site_mesh = SiteMesh { positions: &mesh.positions, triangles: mesh.indices.as_chunks().0, sites: &sites };

    // An angle above the usual one asks for more smoothing than suits a CAD model, and gets it.
    let keeps_chamfers = crease <= DEFAULT_CREASE_DEGREES
        && chamfer::is_made_of_slivers(site_mesh.triangles.len(), |at| site_mesh.points(&site_mesh.triangles[at]));
    let mean_cosine =
        cosine(crease / 2.0).max(if keeps_chamfers { chamfer::HALF_FOLD_COSINE } else { MIN_MEAN_COSINE });

    // Give every site its mean, and find the sites where that will not do.
    let mut normals = site_mesh.mean_normals();
    let creased = site_mesh.creased_corners(&normals, mean_cosine);
    for (vertex, &site) in sites.iter().enumerate() {
        normals[vertex] = normals[site as usize];
    }

    // Work out each corner of those. A job's range moves back to the start of a site, so that no site is cut in two.
    let boundary =
        |at: usize| creased.get(at).map_or(creased.len(), |&c| creased.partition_point(|d| d >> 32 < c >> 32));
    let job = |job: usize| {
        let corners = &creased[boundary(job * JOB_SIZE)..boundary((job + 1) * JOB_SIZE)];
        site_mesh.split(corners, cosine(crease), keeps_chamfers)
    };
    let splits: Vec<VertexSplits> = (0..creased.len().div_ceil(JOB_SIZE)).into_par_iter().map(job).collect_vec();
    drop((creased, sites));

    // Append the new vertices, and point their corners at them.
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

struct SiteMesh<'a> {
    positions: &'a [[f32; 3]],
    triangles: &'a [[u32; 3]],
    /// The site of each vertex; empty if each is its own.
    sites: &'a [u32],
}

/// What becomes of some creased sites.
#[derive(Default)]
struct VertexSplits {
    /// Vertices with their normals.
    kept: Vec<(u32, Vec3)>,
    /// Copies of vertices with their normals.
    added: Vec<(u32, Vec3)>,
    /// Corners with the copies that they now use.
    moved: Vec<(u32, u32)>,
}

/// A face's unit normal, its weight at each corner, and whether it has the area that they need.
#[inline(always)]
fn face([a, b, c]: [Vec3; 3]) -> (Vec3, [f32; 3], bool) {
    let ab = b - a;
    let bc = c - b;
    let ca = a - c;
    let cross = ab.cross(bc);
    let area = cross.length_squared().sqrt();
    // For edges u and v at an angle θ, `area` is |u||v| sin θ and `dot` is |u||v| cos θ. So the second factor is 1 -
    // cos θ / (|cos θ| + sin θ): a pseudo-angle that needs no arc cosine. It rises through 0, 1 and 2 at 0°, 90° and
    // 180°, and two angles that make a right one sum to 1, so a rectangle weighs the same however it is cut.
    let weight = |dot: f32| area * (1.0 - dot / (dot.abs() + area));
    let weights = [weight(-ca.dot(ab)), weight(-ab.dot(bc)), weight(-bc.dot(ca))];
    (cross * area.recip(), weights, (f32::MIN_POSITIVE..=f32::MAX).contains(&area))
}

impl SiteMesh<'_> {
    fn sites_of<'v>(&self, vertices: &'v [u32]) -> Cow<'v, [u32]> {
        if self.sites.is_empty() {
            return vertices.into();
        }
        vertices.iter().map(|&vertex| self.sites[vertex as usize]).collect()
    }

    #[inline(always)]
    fn points(&self, triangle: &[u32; 3]) -> [Vec3; 3] {
        let point = |corner: usize| Vec3::from(self.positions[triangle[corner] as usize]);
        [point(0), point(1), point(2)]
    }

    /// The mean normal at each site. Each job sums its own triangles, and the jobs' sums are added in order.
    fn mean_normals(&self) -> Vec<Vec3> {
        let job = |triangles: &[[u32; 3]]| {
            let sites = self.sites_of(triangles.as_flattened());
            let mut partial = PartialSums::new(&sites);
            for (triangles, sites) in
                triangles.chunks(FACES_AT_ONCE).zip(sites.as_chunks::<3>().0.chunks(FACES_AT_ONCE))
            {
                let mut points = [[[0.0; FACES_AT_ONCE]; 3]; 3];
                for (lane, triangle) in triangles.iter().enumerate() {
                    for ([x, y, z], point) in points.iter_mut().zip(self.points(triangle)) {
                        [x[lane], y[lane], z[lane]] = point.to_array();
                    }
                }
                // With a separate array for each component, this loop vectorises across faces.
                let mut faces = [[0.0; FACES_AT_ONCE]; 6];
                for lane in 0..FACES_AT_ONCE {
                    let point = |[x, y, z]: &[[f32; FACES_AT_ONCE]; 3]| Vec3::new(x[lane], y[lane], z[lane]);
                    let (Vec3 { x, y, z }, [a, b, c], has_area) =
                        face([point(&points[0]), point(&points[1]), point(&points[2])]);
                    for (plane, value) in faces.iter_mut().zip([x, y, z, a, b, c]) {
                        plane[lane] = if has_area { value } else { 0.0 };
                    }
                }
                for (lane, sites) in (0..FACES_AT_ONCE).zip(sites) {
                    let normal = Vec3::new(faces[0][lane], faces[1][lane], faces[2][lane]);
                    (0..3).for_each(|corner| partial.add(sites[corner], normal * faces[3 + corner][lane]));
                }
            }
            partial
        };
        let mut sums: Vec<Vec3> = bytemuck::zeroed_vec(self.positions.len());
        let mut add = |jobs: Vec<PartialSums>| jobs.into_iter().for_each(|job| job.add_to(&mut sums));
        let mut done = Vec::new();
        // Add up one batch of jobs while the next is computed. Batches bound the memory of the partial sums.
        for batch in self.triangles.chunks(64 * JOB_SIZE) {
            done = rayon::join(|| add(done), || batch.par_chunks(JOB_SIZE).map(job).collect_vec()).1;
        }
        add(done);
        sums.par_chunks_mut(JOB_SIZE).for_each(|sums| sums.iter_mut().for_each(|sum| *sum = sum.normalize_or_zero()));
        sums
    }

    /// The corners at sites where a face strays from the mean, as `site << 32 | corner`, sorted.
    fn creased_corners(&self, means: &[Vec3], min_cosine: f32) -> Vec<u64> {
        let creased: Vec<AtomicBool> = means.iter().map(|_| AtomicBool::new(false)).collect();
        self.triangles.par_chunks(JOB_SIZE).for_each(|triangles| {
            let sites = self.sites_of(triangles.as_flattened());
            for (triangle, sites) in triangles.iter().zip(sites.as_chunks::<3>().0) {
                let [a, b, c] = self.points(triangle);
                let cross = (b - a).cross(c - b);
                let min_dot = cross.length() * min_cosine;
                for site in sites.map(|site| site as usize) {
                    if cross.dot(means[site]) < min_dot {
                        creased[site].store(true, Relaxed);
                    }
                }
            }
        });
        let job = |(job, vertices): (usize, &[u32])| {
            let mut corners = Vec::new();
            for (&site, corner) in self.sites_of(vertices).iter().zip(job * 4 * JOB_SIZE..) {
                if creased[site as usize].load(Relaxed) {
                    corners.push(u64::from(site) << 32 | corner as u64);
                }
            }
            corners
        };
        let jobs: Vec<Vec<u64>> =
            self.triangles.as_flattened().par_chunks(4 * JOB_SIZE).enumerate().map(job).collect_vec();
        sort_by_site(jobs, means.len())
    }

    /// Gives each of the creased `corners` its own normal. A vertex keeps one of its normals, and is copied for each
    /// other.
    fn split(&self, corners: &[u64], min_cosine: f32, keeps_chamfers: bool) -> VertexSplits {
        let mut split = VertexSplits::default();
        let mut fan = Fan::default();
        let mut results = Vec::new();
        for site in corners.chunk_by(|a, b| a >> 32 == b >> 32) {
            fan.set(site.iter().filter_map(|&key| self.fan_face(key as u32)));
            fan.smooth(min_cosine);
            let points = |corner: u32| self.points(&self.triangles[corner as usize / 3]);
            if keeps_chamfers && let Some(min_cosine) = chamfer::crease_cosine(&fan, min_cosine, points) {
                fan.smooth(min_cosine);
            }
            let vertex = |corner: u32| self.triangles.as_flattened()[corner as usize];
            results.clear();
            results.extend(
                fan.normals().map(|(corner, normal)| (vertex(corner), normal.to_array().map(f32::to_bits), corner)),
            );
            // Sorting brings together the corners that agree in vertex and normal, which can share a vertex.
            results.sort_unstable();
            let mut previous = None;
            for same in results.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let vertex = same[0].0;
                let normal = Vec3::from(same[0].1.map(f32::from_bits));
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

    /// The face of a corner, if it has an area.
    #[inline(always)]
    fn fan_face(&self, corner: u32) -> Option<FanFace> {
        let triangle = &self.triangles[corner as usize / 3];
        let place = corner as usize % 3;
        let (normal, weights, has_area) = face(self.points(triangle));
        let site = |vertex: u32| self.sites.get(vertex as usize).copied().unwrap_or(vertex);
        let ends = [site(triangle[[1, 2, 0][place]]), site(triangle[[2, 0, 1][place]])];
        has_area.then(|| FanFace::new(corner, ends, normal, weights[place]))
    }
}

/// Joins lists of `site << 32 | corner` whose corners ascend, and sorts them.
fn sort_by_site(lists: Vec<Vec<u64>>, site_count: usize) -> Vec<u64> {
    let count: usize = lists.iter().map(Vec::len).sum();
    if count < site_count {
        let mut keys = lists.concat();
        drop(lists);
        keys.par_sort_unstable();
        return keys;
    }
    // Most sites of a CAD model are creased, so that a counting sort pays for its table.
    let mut places = vec![0u32; site_count];
    lists.iter().flatten().for_each(|key| places[(key >> 32) as usize] += 1);
    let mut total = 0;
    for place in &mut places {
        total += std::mem::replace(place, total);
    }
    let mut keys = vec![0; count];
    for key in lists.into_iter().flatten() {
        let place = &mut places[(key >> 32) as usize];
        keys[*place as usize] = key;
        *place += 1;
    }
    keys
}
