//! Going through the parts of a sentence.

use std::collections::BTreeSet;

use super::{Edge, Pattern, Sentence, Term};
use crate::Unsupported;

/// A sentence or a term within another.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Sentence(&'a Sentence),
    Term(&'a Term),
    Edge(&'a Edge),
}

impl<'a> Part<'a> {
    fn of(pattern: &'a Pattern) -> impl Iterator<Item = Self> {
        let edges = pattern.edges.iter().map(Self::Edge);
        edges.chain(pattern.tests.iter().map(Self::Sentence))
    }

    fn add_children(self, to: &mut Vec<Self>) {
        match self {
            Self::Sentence(sentence) => match sentence {
                Sentence::All(parts) | Sentence::Any(parts) => {
                    to.extend(parts.iter().map(Self::Sentence))
                }
                Sentence::Not(inner) => to.push(Self::Sentence(inner)),
                Sentence::Exists(pattern) => to.extend(Self::of(pattern)),
                Sentence::Compare(_, sides) => to.extend(sides.iter().map(Self::Term)),
                Sentence::HasType(term, _) => to.push(Self::Term(term)),
                Sentence::Vague(bounds) => {
                    to.extend([&bounds.stronger, &bounds.weaker].map(Self::Sentence))
                }
                Sentence::SameNode(..)
                | Sentence::SameEdge(..)
                | Sentence::Is(..)
                | Sentence::Walk(..) => {}
            },
            Self::Term(term) => match term {
                Term::Arithmetic(_, parts) => to.extend(parts.iter().map(Self::Term)),
                Term::Call(_, parts) => to.extend(parts.iter().map(Self::Term)),
                Term::If(test, parts) => {
                    to.push(Self::Sentence(test));
                    to.extend(parts.iter().map(Self::Term));
                }
                Term::Fold(_, value, pattern) => {
                    to.push(Self::Term(value));
                    to.extend(Self::of(pattern));
                }
                Term::Constant(_)
                | Term::Variable(_)
                | Term::Degree(..)
                | Term::Sort(_)
                | Term::Vague(_) => {}
            },
            Self::Edge(edge) => to.extend(edge.values.iter().map(Self::Term)),
        }
    }

    /// Itself, and all parts within it.
    pub(crate) fn within(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            part.add_children(&mut pending);
            Some(part)
        })
    }

    pub(super) fn size(self) -> usize {
        self.within().count()
    }

    /// The numbers of the nodes, edges and variables that it speaks of, whether it binds them or not.
    pub(crate) fn mentions(self) -> BTreeSet<usize> {
        let mut ids = BTreeSet::new();
        for part in self.within() {
            match part {
                Self::Sentence(
                    Sentence::SameNode(one, other) | Sentence::Walk(_, [one, other]),
                ) => ids.extend([one.id, other.id]),
                Self::Sentence(Sentence::SameEdge(one, other)) => ids.extend([one.0, other.0]),
                Self::Sentence(Sentence::Is(node, _))
                | Self::Term(Term::Degree(_, node) | Term::Sort(node)) => ids.extend([node.id]),
                Self::Term(Term::Variable(variable)) => ids.extend([variable.id]),
                Self::Edge(edge) => ids.extend(edge.ends.iter().map(|node| node.id)),
                Self::Sentence(_) | Self::Term(_) => {}
            }
        }
        ids
    }

    pub(super) fn vagueness(self) -> Option<&'a Unsupported> {
        self.within().find_map(|part| match part {
            Self::Sentence(Sentence::Vague(bounds)) => Some(&bounds.cause),
            Self::Term(Term::Vague(cause)) => Some(&**cause),
            _ => None,
        })
    }
}

/// Makes a sentence again, part by part. What is not overridden stays as it is.
pub(crate) trait Rewriter {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        self.within_sentence(sentence)
    }

    fn term(&self, term: &Term) -> Term {
        self.within_term(term)
    }

    fn within_pattern(&self, pattern: &Pattern) -> Pattern {
        let tests = pattern.tests.iter().map(|test| self.sentence(test));
        Pattern {
            nodes: pattern.nodes.clone(),
            edges: pattern.edges.clone(),
            variables: pattern.variables.clone(),
            tests: Sentence::all(tests).conjuncts(),
        }
    }

    fn within_sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            Sentence::All(parts) => Sentence::all(parts.iter().map(|part| self.sentence(part))),
            Sentence::Any(parts) => Sentence::any(parts.iter().map(|part| self.sentence(part))),
            Sentence::Not(inner) => !self.sentence(inner),
            Sentence::Exists(pattern) => Sentence::exists(self.within_pattern(pattern)),
            Sentence::Compare(comparison, sides) => {
                Sentence::compare(self.term(&sides[0]), *comparison, self.term(&sides[1]))
            }
            Sentence::HasType(term, wanted) => Sentence::HasType(self.term(term), *wanted),
            Sentence::Vague(bounds) => Sentence::vague(
                self.sentence(&bounds.stronger),
                self.sentence(&bounds.weaker),
                bounds.cause.clone(),
            ),
            Sentence::SameNode(..)
            | Sentence::SameEdge(..)
            | Sentence::Is(..)
            | Sentence::Walk(..) => sentence.clone(),
        }
    }

    fn within_term(&self, term: &Term) -> Term {
        match term {
            Term::Arithmetic(operator, parts) => {
                self.term(&parts[0]).with(*operator, self.term(&parts[1]))
            }
            Term::Call(function, parts) => {
                Term::Call(*function, parts.iter().map(|own| self.term(own)).collect())
            }
            Term::If(test, parts) => Term::choice(
                self.sentence(test),
                self.term(&parts[0]),
                self.term(&parts[1]),
            ),
            Term::Fold(fold, value, pattern) => {
                Term::fold(*fold, self.term(value), self.within_pattern(pattern))
            }
            Term::Constant(_)
            | Term::Variable(_)
            | Term::Degree(..)
            | Term::Sort(_)
            | Term::Vague(_) => term.clone(),
        }
    }
}

/// Replaces what is vague by one of its bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    Weaker,
    Stronger,
}

impl Rewriter for Bound {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match (sentence, self) {
            (Sentence::Not(inner), Self::Weaker) => !inner.stronger(),
            (Sentence::Not(inner), Self::Stronger) => !inner.weaker(),
            (Sentence::Vague(bounds), Self::Weaker) => bounds.weaker.weaker(),
            (Sentence::Vague(bounds), Self::Stronger) => bounds.stronger.stronger(),
            (Sentence::Compare(..) | Sentence::HasType(..), _)
                if sentence.vagueness().is_some() =>
            {
                (*self == Self::Weaker).into()
            }
            _ => self.within_sentence(sentence),
        }
    }
}

impl Sentence {
    /// Why some part of it is [vague](Self::Vague), if one is.
    pub fn vagueness(&self) -> Option<&Unsupported> {
        Part::Sentence(self).vagueness()
    }

    /// A sentence without [vague](Self::Vague) parts that holds wherever this one does.
    #[must_use]
    pub fn weaker(&self) -> Self {
        Bound::Weaker.sentence(self)
    }

    /// A sentence without [vague](Self::Vague) parts that holds only where this one does.
    #[must_use]
    pub fn stronger(&self) -> Self {
        Bound::Stronger.sentence(self)
    }
}
