//! Paths as automata.

use crate::grammar::syntax::Path;
use crate::{Name, Value};

/// The places of an edge that a walk passes it by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passage {
    Forward,
    Backward,
    Flag,
}

impl Passage {
    /// The number of the edge's nodes, the place of entry, and the place of exit.
    pub(crate) fn places(self) -> [usize; 3] {
        match self {
            Self::Forward => [2, 0, 1],
            Self::Backward => [2, 1, 0],
            Self::Flag => [1, 0, 0],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Free,
    Sort(Name),
    /// Without a label, any edge will do.
    Edge {
        label: Option<Name>,
        values: Vec<Value>,
        passage: Passage,
    },
    /// An edge with any number of nodes, which is entered at one place and left at another.
    Through {
        label: Name,
        values: Vec<Value>,
        entry: usize,
        exit: usize,
    },
}

impl Move {
    /// The move that takes it back.
    fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        match &mut reversed {
            Self::Free | Self::Sort(_) => {}
            Self::Edge { passage, .. } => {
                *passage = match passage {
                    Passage::Forward => Passage::Backward,
                    Passage::Backward => Passage::Forward,
                    Passage::Flag => Passage::Flag,
                }
            }
            Self::Through { entry, exit, .. } => std::mem::swap(entry, exit),
        }
        reversed
    }
}

/// Which way an automaton is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Heading {
    Forward,
    Backward,
}

impl Heading {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }

    pub(crate) fn first_state(self) -> usize {
        match self {
            Self::Forward => Automaton::START,
            Self::Backward => Automaton::END,
        }
    }
}

/// For each state, its moves with their targets.
type Moves = Vec<Vec<(Move, usize)>>;

/// A path as a nondeterministic automaton: its moves, and the same turned round.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton(pub(crate) Moves, Moves);

impl Automaton {
    pub(crate) const START: usize = 0;
    pub(crate) const END: usize = 1;

    pub(crate) fn new(path: &Path) -> Self {
        let mut automaton = Self(vec![Vec::new(); 2], Vec::new());
        automaton.connect(path, Self::START, Self::END, Passage::Forward);
        automaton.1.resize(automaton.0.len(), Vec::new());
        for (state, moves) in automaton.0.iter().enumerate() {
            for (own, target) in moves {
                automaton.1[*target].push((own.reversed(), state));
            }
        }
        automaton
    }

    pub(crate) fn moves(&self, state: usize, heading: Heading) -> &[(Move, usize)] {
        match heading {
            Heading::Forward => &self.0[state],
            Heading::Backward => &self.1[state],
        }
    }

    fn add_state(&mut self) -> usize {
        self.0.push(Vec::new());
        self.0.len() - 1
    }

    /// Adds no move into `from` and none out of `to`, so that alternatives can share them.
    fn connect(&mut self, path: &Path, from: usize, to: usize, passage: Passage) {
        let edge = |label: Option<&Name>, values: &[Value], passage: Passage| Move::Edge {
            label: label.cloned(),
            values: values.to_vec(),
            passage,
        };
        match path {
            Path::Edge(label, values) => {
                self.0[from].push((edge(Some(label), values, passage), to))
            }
            Path::Through(label, values, [one, other]) => {
                let (&entry, &exit) = match passage {
                    Passage::Backward => (other, one),
                    Passage::Forward | Passage::Flag => (one, other),
                };
                let own = Move::Through {
                    label: label.clone(),
                    values: values.clone(),
                    entry,
                    exit,
                };
                self.0[from].push((own, to));
            }
            Path::AnyEdge => self.0[from].push((edge(None, &[], passage), to)),
            Path::Flag(label, values) => {
                self.0[from].push((edge(Some(label), values, Passage::Flag), to))
            }
            Path::Sort(sort) => self.0[from].push((Move::Sort(sort.clone()), to)),
            Path::Reverse(inner) if passage == Passage::Forward => {
                self.connect(inner, from, to, Passage::Backward)
            }
            Path::Reverse(inner) => self.connect(inner, from, to, Passage::Forward),
            Path::Sequence(parts) => {
                let mut parts: Vec<&Path> = parts.iter().collect();
                if passage == Passage::Backward {
                    parts.reverse();
                }
                let mut reached = from;
                for part in parts {
                    let next = self.add_state();
                    self.connect(part, reached, next, passage);
                    reached = next;
                }
                self.0[reached].push((Move::Free, to));
            }
            Path::Choice(parts) => parts
                .iter()
                .for_each(|part| self.connect(part, from, to, passage)),
            Path::Repeat(inner) => {
                let entry = self.add_state();
                let exit = self.add_state();
                self.connect(inner, entry, exit, passage);
                self.0[from].push((Move::Free, entry));
                self.0[exit].extend([(Move::Free, entry), (Move::Free, to)]);
            }
        }
    }
}
