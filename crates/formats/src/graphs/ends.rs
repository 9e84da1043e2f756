//! The nodes of an edge that is being read.

/// The sources and the targets of an edge, by their indices. No file has more nodes than 32 bits can count.
#[derive(Clone)]
pub(super) enum Ends {
    /// One of each.
    Pair([u32; 2]),
    Lists(Box<[Vec<usize>; 2]>),
}

impl Ends {
    pub(super) fn pair(nodes: [usize; 2]) -> Self {
        Self::Pair(nodes.map(|node| node as u32))
    }

    pub(super) fn of(lists: [Vec<usize>; 2]) -> Self {
        match lists.each_ref().map(Vec::as_slice) {
            [&[from], &[to]] => Self::pair([from, to]),
            _ => Self::Lists(Box::new(lists)),
        }
    }

    /// Shows `look` the sources and the targets.
    #[inline]
    pub(super) fn with<T>(&self, look: impl FnOnce(&[usize], &[usize]) -> T) -> T {
        match self {
            &Self::Pair([from, to]) => look(&[from as usize], &[to as usize]),
            Self::Lists(lists) => look(&lists[0], &lists[1]),
        }
    }

    pub(super) fn as_pair(&self) -> Option<[usize; 2]> {
        match self {
            Self::Pair(pair) => Some(pair.map(|node| node as usize)),
            Self::Lists(_) => None,
        }
    }

    /// Whether one of its nodes is marked.
    pub(super) fn meet(&self, marks: &[bool]) -> bool {
        self.with(|sources, targets| sources.iter().chain(targets).any(|&node| marks[node]))
    }

    pub(super) fn reverse(&mut self) {
        match self {
            Self::Pair(pair) => pair.reverse(),
            Self::Lists(lists) => lists.reverse(),
        }
    }

    pub(super) fn renumber(&mut self, numbers: &[usize]) {
        match self {
            Self::Pair(pair) => *pair = pair.map(|node| numbers[node as usize] as u32),
            Self::Lists(lists) => {
                for node in lists.iter_mut().flatten() {
                    *node = numbers[*node];
                }
            }
        }
    }
}
