//! Strongly connected components.

/// The strongly connected components of a directed graph on `0..size`, each after all that it reaches
/// (Tarjan's algorithm, with an explicit stack). It takes linear time. A successor outside `0..size` panics.
///
/// ```
/// use dpo_category::finite::strong_components;
///
/// let successors = [vec![1], vec![0, 2], vec![]];
/// let components = strong_components(3, |vertex| successors[vertex].iter().copied());
/// assert_eq!(components, [vec![2], vec![0, 1]]);
/// ```
pub fn strong_components<I: Iterator<Item = usize>>(
    size: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut components = Vec::new();
    let keep = |members: &[usize]| components.push(members.to_vec());
    for_each_component(size, 0..size, successors, keep);
    components
}

/// Shows `visit` those of the [`strong_components`] that `roots` reach.
pub(crate) fn for_each_component<I: Iterator<Item = usize>>(
    size: usize,
    roots: impl Iterator<Item = usize>,
    successors: impl Fn(usize) -> I,
    mut visit: impl FnMut(&[usize]),
) {
    let mut search = Tarjan {
        low: vec![UNSEEN; size],
        open: Vec::new(),
        path: Vec::new(),
        untried: Vec::new(),
    };
    for root in roots {
        if search.low[root] == UNSEEN {
            search.enter(root, successors(root));
        }
        while let Some(&Visit {
            vertex, untried, ..
        }) = search.path.last()
        {
            if search.untried.len() == untried {
                search.leave(&mut visit);
            } else if let Some(next) = search.untried.pop() {
                match search.low[next] {
                    UNSEEN => search.enter(next, successors(next)),
                    low => search.low[vertex] = search.low[vertex].min(low),
                }
            }
        }
    }
}

const UNSEEN: usize = 0;
const FINISHED: usize = usize::MAX;

/// A vertex on the path of the search.
#[derive(Clone, Copy)]
struct Visit {
    vertex: usize,
    /// How many vertices are open, up to and including it.
    height: usize,
    /// Where its successors start among the untried ones.
    untried: usize,
}

struct Tarjan {
    /// For each open vertex, the least height that it is known to reach.
    low: Vec<usize>,
    /// The vertices that were entered, and whose components are not complete.
    open: Vec<usize>,
    path: Vec<Visit>,
    /// The successors that were unseen when their vertex was entered, the next one last.
    untried: Vec<usize>,
}

impl Tarjan {
    #[inline]
    fn enter(&mut self, vertex: usize, successors: impl Iterator<Item = usize>) {
        self.open.push(vertex);
        let visit = Visit {
            vertex,
            height: self.open.len(),
            untried: self.untried.len(),
        };
        self.path.push(visit);
        let mut least = visit.height;
        self.low[vertex] = least;
        // What was seen before stays as it is until `vertex` is left, so it can be taken into account at once.
        successors.for_each(|next| match self.low[next] {
            UNSEEN => self.untried.push(next),
            low => least = least.min(low),
        });
        self.low[vertex] = least;
        self.untried[visit.untried..].reverse();
    }

    #[inline]
    fn leave(&mut self, visit: &mut impl FnMut(&[usize])) {
        let Some(Visit { vertex, height, .. }) = self.path.pop() else {
            return;
        };
        if self.low[vertex] == height {
            visit(&self.open[height - 1..]);
            for member in self.open.drain(height - 1..) {
                self.low[member] = FINISHED;
            }
        } else if let Some(parent) = self.path.last() {
            self.low[parent.vertex] = self.low[parent.vertex].min(self.low[vertex]);
        }
    }
}
