//! Flipping the diagonal of a square in a triangle mesh.

use dpo_category::{Matching, Rewriting, Rule};
use dpo_presheaf::{Homomorphism, Instance, Presheaves, Schema, SchemaError};

/// The sides of a square, as sources and targets.
const SIDES: [(usize, usize); 4] = [(0, 1), (1, 3), (0, 2), (2, 3)];

/// The square with these further edges, and triangles given by their corners in order.
fn mesh(
    meshes: &Presheaves,
    more: &[(usize, usize)],
    triangles: &[[usize; 3]],
) -> Result<Instance, SchemaError> {
    let edges = [&SIDES, more].concat();
    let side = |from: usize, to: usize| {
        triangles
            .iter()
            .filter_map(|corners| {
                edges
                    .iter()
                    .position(|&edge| edge == (corners[from], corners[to]))
            })
            .collect()
    };
    let (sources, targets): (Vec<usize>, Vec<usize>) = edges.iter().copied().unzip();
    let nodes = sources
        .iter()
        .chain(&targets)
        .max()
        .map_or(0, |last| last + 1);
    meshes.instance(
        &[nodes, edges.len(), triangles.len()],
        vec![sources, targets, side(0, 1), side(1, 2), side(0, 2)],
    )
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let meshes = Presheaves::new(Schema::semi_simplicial_sets());
    let before = [[0, 1, 3], [0, 2, 3]];
    let after = [[0, 1, 2], [1, 2, 3]];
    let leg = |diagonal: (usize, usize), triangles: &[[usize; 3]]| {
        let images = vec![vec![0, 1, 2, 3], vec![0, 1, 2, 3], vec![]];
        Homomorphism::new(
            &mesh(&meshes, &[], &[])?,
            &mesh(&meshes, &[diagonal], triangles)?,
            images,
        )
    };
    let flip = Rule::new(&meshes, leg((0, 3), &before)?, leg((1, 2), &after)?)?;

    // A third triangle on a side of the square stays as it is.
    let host = mesh(
        &meshes,
        &[(0, 3), (1, 4), (3, 4)],
        &[before[0], before[1], [1, 3, 4]],
    )?;
    let wanted = mesh(
        &meshes,
        &[(1, 2), (1, 4), (3, 4)],
        &[after[0], after[1], [1, 3, 4]],
    )?;
    let steps = meshes.try_steps(&flip, &host)?;
    let step = steps
        .iter()
        .find(|step| meshes.isomorphism(step.result(), &wanted).is_some())
        .ok_or("no flip")?;
    println!("{host:?}\n=> {:?}", step.result());

    // A third triangle on the diagonal would dangle, so there the flip is refused.
    let finned = mesh(
        &meshes,
        &[(0, 3), (0, 4), (3, 4)],
        &[before[0], before[1], [0, 3, 4]],
    )?;
    assert!(meshes.try_steps(&flip, &finned)?.is_empty());
    Ok(())
}
