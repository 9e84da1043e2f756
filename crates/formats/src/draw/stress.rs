//! Layout by stress, for graphs with rings: the distance of two vertices in the picture follows that in the graph.

use std::collections::VecDeque;

use dpo_category::finite::Classes;
use itertools::Itertools;

use super::geometry::{HEIGHT, Layout, Point, text_width};
use super::sketch::Sketch;

pub(super) const LEAST_VERTICES: usize = 4;
/// Each round takes time quadratic in the vertices.
const MOST_VERTICES: usize = 400;
const ROUNDS: usize = 150;
/// The least room between two things, the least length of a link, and the distance of parallel links.
const ROOM: f64 = 8.0;
const SHORTEST: f64 = 70.0;
const LANE: f64 = 20.0;
/// A picture is stretched at most so much to part its vertices. Beyond that, layers do better.
const MOST_STRETCH: f64 = 6.0;

/// `None` if layers suit the graph better: it is a forest, or tiny, or large, or too dense.
pub(super) fn arrange(sketch: &Sketch, sizes: &[Point]) -> Option<Layout> {
    let count = sketch.vertices.len();
    let pairs = sketch
        .links
        .iter()
        .map(|link| sorted(link.ends))
        .filter(|[one, other]| one != other)
        .unique()
        .collect_vec();
    let mut classes = Classes::new(count);
    let closes_ring = |&[one, other]: &[usize; 2]| {
        let was_joined = classes.find(one) == classes.find(other);
        classes.union(one, other);
        was_joined
    };
    if !sketch.is_network
        || !(LEAST_VERTICES..=MOST_VERTICES).contains(&count)
        || !pairs.iter().any(closes_ring)
    {
        return None;
    }
    let distances = distances(count, &pairs);
    let mut places = first_guess(&distances);
    for _ in 0..ROUNDS {
        improve(&mut places, &distances);
    }
    level(&mut places, &pairs);
    let mut stretches = std::iter::successors(Some(1.0), |stretch| Some(stretch * 1.1))
        .take_while(|&stretch| stretch <= MOST_STRETCH);
    stretches.find_map(|stretch| placed(sketch, sizes, &places, SHORTEST * stretch))
}

fn sorted([one, other]: [usize; 2]) -> [usize; 2] {
    [one.min(other), one.max(other)]
}

/// The lengths of the shortest paths. Components are joined in a chain.
fn distances(count: usize, pairs: &[[usize; 2]]) -> Vec<Vec<f64>> {
    let mut classes = Classes::new(count);
    pairs
        .iter()
        .for_each(|&[one, other]| _ = classes.union(one, other));
    let bridges = (0..count)
        .filter(|&vertex| classes.find(vertex) == vertex)
        .tuple_windows()
        .map(|(one, other)| [one, other]);
    let mut near = vec![Vec::new(); count];
    for [one, other] in pairs.iter().copied().chain(bridges) {
        near[one].push(other);
        near[other].push(one);
    }
    let from = |start: usize| {
        let mut row = vec![f64::INFINITY; count];
        let mut pending = VecDeque::from([(start, 0.0)]);
        while let Some((vertex, distance)) = pending.pop_front() {
            if distance < row[vertex] {
                row[vertex] = distance;
                pending.extend(near[vertex].iter().map(|&next| (next, distance + 1.0)));
            }
        }
        row
    };
    (0..count).map(from).collect()
}

/// Classical scaling: the two main axes of the squared distances, by power iteration.
fn first_guess(distances: &[Vec<f64>]) -> Vec<Point> {
    let count = distances.len();
    let dot = |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
    // It parts vertices that the distances do not tell apart.
    let jitter = |vertex: usize, axis: usize| ((vertex * (7 + 4 * axis) + 3) as f64).sin();
    let mut axes: Vec<Vec<f64>> = vec![vec![(count as f64).sqrt().recip(); count]];
    for axis in 0..2 {
        let mut own = (0..count).map(|vertex| jitter(vertex, axis)).collect_vec();
        for _ in 0..ROUNDS / 3 {
            own = distances
                .iter()
                .map(|row| {
                    row.iter()
                        .zip(&own)
                        .map(|(distance, value)| -distance * distance * value)
                        .sum()
                })
                .collect();
            for earlier in &axes {
                let shared = dot(&own, earlier);
                own.iter_mut()
                    .zip(earlier)
                    .for_each(|(value, other)| *value -= shared * other);
            }
            let length = dot(&own, &own).sqrt().max(1e-9);
            own.iter_mut().for_each(|value| *value /= length);
        }
        axes.push(own);
    }
    (0..count)
        .map(|vertex| {
            [0, 1].map(|axis| axes[axis + 1][vertex] * count as f64 + 0.05 * jitter(vertex, axis))
        })
        .collect()
}

/// Moves each vertex to the weighted mean of where the others want it.
fn improve(places: &mut [Point], distances: &[Vec<f64>]) {
    for (vertex, row) in distances.iter().enumerate() {
        let own = places[vertex];
        let mut sum = [0.0; 2];
        let mut weights = 0.0;
        for (other, &distance) in places
            .iter()
            .zip(row)
            .filter(|(_, distance)| **distance > 0.0)
        {
            let weight = distance.powi(-2);
            let apart = ((own[0] - other[0]).powi(2) + (own[1] - other[1]).powi(2))
                .sqrt()
                .max(1e-9);
            for axis in 0..2 {
                sum[axis] += weight * (other[axis] + distance * (own[axis] - other[axis]) / apart);
            }
            weights += weight;
        }
        places[vertex] = sum.map(|total| total / weights);
    }
}

/// Turns the picture so that its links are as near to level or upright as they can be.
fn level(places: &mut [Point], pairs: &[[usize; 2]]) {
    let angles = pairs.iter().map(|&[one, other]| {
        4.0 * (places[other][1] - places[one][1]).atan2(places[other][0] - places[one][0])
    });
    let (sine, cosine) = (-angles
        .clone()
        .map(f64::sin)
        .sum::<f64>()
        .atan2(angles.map(f64::cos).sum())
        / 4.0)
        .sin_cos();
    for place in places {
        *place = [
            place[0] * cosine - place[1] * sine,
            place[0] * sine + place[1] * cosine,
        ];
    }
}

/// Whether two rectangles, each by its centre and size, are too near.
fn overlap([one, one_size]: &[Point; 2], [other, other_size]: &[Point; 2]) -> bool {
    (0..2).all(|axis| {
        (one[axis] - other[axis]).abs() < one_size[axis].midpoint(other_size[axis]) + ROOM
    })
}

/// Links that cross in their middles would hide each other's texts, so the later text slides along its link.
fn part_texts(sketch: &Sketch, vertices: &[[Point; 2]], texts: &mut [[Point; 2]]) {
    for (index, link) in sketch.links.iter().enumerate() {
        let [from, to] = link.ends.map(|end| vertices[end][0]);
        let [centre, size] = texts[index];
        let slid = |share: f64| {
            [
                [0, 1].map(|axis| centre[axis] + share * (to[axis] - from[axis])),
                size,
            ]
        };
        let is_free = |text: &[Point; 2]| !texts[..index].iter().any(|other| overlap(text, other));
        if let Some(text) = [0.0, -0.2, 0.2].map(slid).into_iter().find(is_free) {
            texts[index] = text;
        }
    }
}

/// The layout in which a link has about this length, unless a vertex would overlap another, or a text.
fn placed(sketch: &Sketch, sizes: &[Point], places: &[Point], length: f64) -> Option<Layout> {
    let vertices = places
        .iter()
        .zip(sizes)
        .map(|(place, &size)| [place.map(|value| value * length), size])
        .collect_vec();
    let lanes = sketch
        .links
        .iter()
        .enumerate()
        .into_group_map_by(|(_, link)| sorted(link.ends));
    let text_of = |(index, link): (usize, &super::sketch::Link)| {
        let ends = sorted(link.ends);
        let lane = lanes[&ends].iter().take_while(|own| own.0 != index).count() as f64;
        let [from, to] = ends.map(|end| vertices[end][0]);
        let size = [text_width(&link.text), HEIGHT / 2.0];
        if ends[0] == ends[1] {
            return [
                [
                    from[0],
                    from[1] + sizes[ends[0]][1] / 2.0 + LANE * (lane + 1.2),
                ],
                [size[0].max(LANE), size[1]],
            ];
        }
        let way = [to[0] - from[0], to[1] - from[1]]
            .map(|part| part / (to[0] - from[0]).hypot(to[1] - from[1]).max(1e-9));
        let widest = lanes[&ends]
            .iter()
            .map(|own| text_width(&own.1.text))
            .fold(0.0, f64::max);
        let aside = (lane - (lanes[&ends].len() - 1) as f64 / 2.0) * (LANE + widest * way[1].abs());
        [
            [
                from[0].midpoint(to[0]) - way[1] * aside,
                from[1].midpoint(to[1]) + way[0] * aside,
            ],
            size,
        ]
    };
    let mut texts = sketch.links.iter().enumerate().map(text_of).collect_vec();
    part_texts(sketch, &vertices, &mut texts);
    let all = vertices.iter().chain(&texts);
    if vertices
        .iter()
        .enumerate()
        .any(|(index, own)| all.clone().skip(index + 1).any(|other| overlap(own, other)))
    {
        return None;
    }
    let least = [0, 1].map(|axis| {
        all.clone()
            .map(|[centre, size]| centre[axis] - size[axis] / 2.0)
            .fold(f64::MAX, f64::min)
    });
    let most = [0, 1].map(|axis| {
        all.clone()
            .map(|[centre, size]| centre[axis] + size[axis] / 2.0)
            .fold(f64::MIN, f64::max)
    });
    let moved = |point: Point| [point[0] - least[0], point[1] - least[1]];
    Some(Layout {
        size: moved(most),
        vertices: vertices
            .iter()
            .map(|&[centre, size]| [moved(centre), size])
            .collect(),
        links: texts
            .iter()
            .map(|&[centre, _]| (vec![moved(centre)], 0))
            .collect(),
        is_layered: false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_becomes_a_circle() {
        let pairs = (0..12)
            .map(|vertex| [vertex, (vertex + 1) % 12])
            .collect_vec();
        let distances = distances(12, &pairs);
        let mut places = first_guess(&distances);
        for _ in 0..ROUNDS {
            improve(&mut places, &distances);
        }
        let across = (0..6).map(|vertex| {
            (places[vertex][0] - places[vertex + 6][0])
                .hypot(places[vertex][1] - places[vertex + 6][1])
        });
        let (least, most) = across.minmax().into_option().unwrap();
        assert!(least > 4.0 && most < 1.05 * least, "{places:?}");
    }
}
