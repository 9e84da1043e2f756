//! Polyhedral cones, kept as their generators (the double description method).
//!
//! A polyhedron is a cone with one more coordinate, the first: it is positive for a point, and 0 for a direction.

use itertools::{Itertools, iproduct};
use num_integer::Integer;

pub(super) type Vector = Vec<i64>;

/// With entries up to this, no sum of products overflows.
const LARGEST_ENTRY: i64 = 1 << 16;
const MOST_RAYS: usize = 300;
const MOST_DIMENSIONS: usize = 64;

pub(super) fn dot(one: &[i64], other: &[i64]) -> i64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// The shortest integer vector in the same direction. `None` if that is too long.
pub(super) fn shortened(mut vector: Vector) -> Option<Vector> {
    let divisor = vector.iter().fold(0, |all, own| own.gcd(&all)).max(1);
    vector.iter_mut().for_each(|entry| *entry /= divisor);
    let is_small = vector.iter().all(|entry| entry.abs() <= LARGEST_ENTRY);
    is_small.then_some(vector)
}

/// `vector`, moved along `along` until its product with `normal` is 0. That of `along` is positive.
fn moved(vector: &[i64], along: &[i64], normal: &[i64]) -> Option<Vector> {
    let [own, other] = [vector, along].map(|side| dot(side, normal));
    let entries = vector.iter().zip(along);
    shortened(entries.map(|(a, b)| a * other - b * own).collect())
}

fn opposite(vector: &[i64]) -> Vector {
    vector.iter().map(|entry| -entry).collect()
}

fn unit(dimension: usize, index: usize) -> Vector {
    (0..dimension).map(|own| (own == index).into()).collect()
}

#[derive(Clone)]
struct Ray {
    vector: Vector,
    /// The faces that it lies in.
    faces: u128,
}

/// All sums of multiples of some lines and of positive multiples of some rays. Each operation gives `None` if the cone
/// grows too complex.
#[derive(Clone)]
pub(super) struct Cone {
    lines: Vec<Vector>,
    rays: Vec<Ray>,
    faces: u32,
}

impl Cone {
    pub(super) fn everything(dimension: usize) -> Option<Self> {
        (dimension <= MOST_DIMENSIONS).then(|| Self {
            lines: (0..dimension).map(|index| unit(dimension, index)).collect(),
            rays: Vec::new(),
            faces: 0,
        })
    }

    /// The vectors without a negative entry.
    pub(super) fn orthant(dimension: usize) -> Option<Self> {
        let ray = |index: usize| Ray {
            vector: unit(dimension, index),
            faces: ((1 << dimension) - 1) ^ (1 << index),
        };
        (dimension <= MOST_DIMENSIONS).then(|| Self {
            lines: Vec::new(),
            rays: (0..dimension).map(ray).collect(),
            faces: dimension as u32,
        })
    }

    /// The part in which no product with one of `normals` is negative.
    pub(super) fn within<'a>(self, normals: impl IntoIterator<Item = &'a Vector>) -> Option<Self> {
        normals
            .into_iter()
            .try_fold(self, |cone, normal| cone.cut(&shortened(normal.clone())?))
    }

    fn cut(mut self, normal: &[i64]) -> Option<Self> {
        let face = 1_u128.checked_shl(self.faces)?;
        if let Some(index) = self.lines.iter().position(|line| dot(line, normal) != 0) {
            let mut along = self.lines.remove(index);
            if dot(&along, normal) < 0 {
                along = opposite(&along);
            }
            for line in &mut self.lines {
                *line = moved(line, &along, normal)?;
            }
            for ray in &mut self.rays {
                ray.vector = moved(&ray.vector, &along, normal)?;
                ray.faces |= face;
            }
            self.rays.push(Ray {
                vector: along,
                faces: face - 1,
            });
        } else if self.rays.iter().any(|ray| dot(&ray.vector, normal) < 0) {
            self.rays = self.cut_rays(normal, face)?;
        } else {
            return Some(self);
        }
        self.faces += 1;
        Some(self)
    }

    fn cut_rays(&self, normal: &[i64], face: u128) -> Option<Vec<Ray>> {
        let side = |sign: i64| {
            let rays = self.rays.iter();
            rays.filter(|ray| dot(&ray.vector, normal).signum() == sign)
                .collect_vec()
        };
        let [outside, border, inside] = [-1, 0, 1].map(side);
        let mut rays = inside.iter().copied().cloned().collect_vec();
        rays.extend(border.into_iter().map(|ray| Ray {
            vector: ray.vector.clone(),
            faces: ray.faces | face,
        }));
        for (one, other) in iproduct!(&outside, &inside) {
            // Two rays span an edge if no third lies in all faces that they share.
            let shared = one.faces & other.faces;
            let mut within = self.rays.iter().filter(|ray| ray.faces & shared == shared);
            if within.nth(2).is_none() {
                rays.push(Ray {
                    vector: moved(&one.vector, &other.vector, normal)?,
                    faces: shared | face,
                });
            }
        }
        (rays.len() <= MOST_RAYS).then_some(rays)
    }

    /// Vectors whose sums, with positive factors, are the cone.
    pub(super) fn generators(&self) -> Vec<Vector> {
        let lines = self.lines.iter();
        let rays = self.rays.iter().map(|ray| ray.vector.clone());
        rays.chain(lines.flat_map(|line| [line.clone(), opposite(line)]))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The generators of a cone are the normals of its dual, so going there and back gives the same points.
    #[test]
    fn the_dual_of_the_dual_has_the_same_points() {
        let points = (0..3)
            .map(|_| -1..=1)
            .multi_cartesian_product()
            .collect_vec();
        let is_within =
            |point: &Vector, normals: &[Vector]| normals.iter().all(|own| dot(own, point) >= 0);
        let dual = |normals: &[Vector]| {
            Cone::everything(3)
                .unwrap()
                .within(normals)
                .unwrap()
                .generators()
        };
        let units = (0..3).map(|index| unit(3, index)).collect_vec();
        for normals in points.iter().cloned().combinations(4).step_by(23) {
            let again = dual(&dual(&normals));
            let positive = dual(
                &Cone::orthant(3)
                    .unwrap()
                    .within(&normals)
                    .unwrap()
                    .generators(),
            );
            for point in &points {
                let is_inside = is_within(point, &normals);
                assert_eq!(is_within(point, &again), is_inside, "{normals:?}");
                assert_eq!(
                    is_within(point, &positive),
                    is_inside && is_within(point, &units)
                );
            }
        }
    }
}
