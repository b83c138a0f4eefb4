//! Cuts an indexed mesh into runs of primitives, each with its own vertices, that fit a buffer.

const UNSEEN: u32 = u32::MAX;

/// Some primitives of a mesh, in their order.
#[derive(Default)]
pub(super) struct PrimitiveRun {
    /// The mesh's numbers of the vertices that the run uses.
    pub vertices: Vec<u32>,
    /// Into `vertices`.
    pub indices: Vec<u32>,
}

/// A run takes a word for each index and `stride` for each vertex. Only a run of one primitive is over `most_words`.
pub(super) fn split(
    indices: &[u32],
    corners: usize,
    vertex_count: usize,
    stride: usize,
    most_words: usize,
) -> impl Iterator<Item = PrimitiveRun> {
    let mut places = vec![UNSEEN; vertex_count];
    let mut primitives = indices.chunks_exact(corners);
    std::iter::from_fn(move || {
        let mut run = PrimitiveRun::default();
        for primitive in primitives.by_ref() {
            for &vertex in primitive {
                let place = &mut places[vertex as usize];
                if *place == UNSEEN {
                    *place = run.vertices.len() as u32;
                    run.vertices.push(vertex);
                }
                run.indices.push(*place);
            }
            if run.indices.len() + run.vertices.len() * stride + corners * (1 + stride) > most_words {
                break;
            }
        }
        run.vertices.iter().for_each(|&vertex| places[vertex as usize] = UNSEEN);
        (!run.indices.is_empty()).then_some(run)
    })
}
