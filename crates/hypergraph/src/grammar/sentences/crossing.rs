//! Taking a sentence backwards across a step.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::effects::{Occasion, Origin};
use super::origins::{Case, EdgeOrigin, Origins, Purpose};
use super::parts::Rewriter;
use super::track::Track;
use super::{Direction, Logic, Node, Pattern, Sentence, Shape, Step, Term};
use crate::grammar::lowered::Arithmetic;
use crate::{Fold, Gap};

/// Says of the graph before a step what a sentence says of the graph after it.
#[derive(Clone, Copy)]
pub(crate) struct Crossing<'a> {
    pub(crate) track: &'a Track<'a>,
    /// Where the items come from that are free in the sentence.
    pub(crate) origins: &'a Origins,
}

impl Rewriter for Crossing<'_> {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        let Self { track, origins } = *self;
        match sentence {
            Sentence::Exists(pattern) => match track.cases(pattern, origins, Purpose::Existence) {
                Ok(cases) => {
                    Sentence::any(cases.into_iter().map(|own| Sentence::exists(own.pattern)))
                }
                Err(gap) => Sentence::unknown(track.step.gap(gap)),
            },
            Sentence::SameNode(one, other) => track.same(&origins.node(one), &origins.node(other)),
            Sentence::SameEdge(one, other) => track
                .logic
                .same_edge_origin(&origins.edge(*one), &origins.edge(*other)),
            Sentence::Is(node, sort) => track.is(&origins.node(node), sort),
            Sentence::Walk(path, [from, to]) => {
                let walk = track.walk(path, &origins.node(from), &origins.node(to));
                let unfolded = walk
                    .vagueness()
                    .and_then(|_| track.logic.unfolded(path, from, to));
                unfolded.map_or(walk, |patterns| self.sentence(&patterns))
            }
            _ => self.within_sentence(sentence),
        }
    }

    fn term(&self, term: &Term) -> Term {
        let Self { track, origins } = *self;
        let crossed = match term {
            Term::Variable(variable) => {
                Ok(origins.values.get(&variable.id).unwrap_or(term).clone())
            }
            Term::Degree(direction, node) => self.degree(*direction, node),
            Term::Sort(node) => Ok(track.sort(&origins.node(node))),
            Term::Fold(fold, value, pattern) => self.fold(*fold, value, pattern),
            _ => Ok(self.within_term(term)),
        };
        crossed.unwrap_or_else(|gap| Term::Vague(track.step.gap(gap).into()))
    }
}

impl Crossing<'_> {
    fn fold(&self, fold: Fold, value: &Term, pattern: &Pattern) -> Result<Term, Gap> {
        let purpose = match fold {
            Fold::Min | Fold::Max => Purpose::Existence,
            Fold::Sum | Fold::Product => Purpose::Counting,
        };
        let cases = self.track.cases(pattern, self.origins, purpose)?;
        if cases.len() > 1 && !value.folds_in_any_order(fold) {
            return Err(Gap::OrderOfSum);
        }
        let valued = |Case { pattern, origins }| {
            let track = self.track;
            let within = Crossing {
                track,
                origins: &origins,
            };
            (within.term(value), pattern)
        };
        Ok(Term::fold_cases(
            fold,
            cases.into_iter().map(valued).collect(),
        ))
    }

    /// The old degree, corrected for the labels whose edges may change.
    fn degree(&self, direction: Direction, node: &Node) -> Result<Term, Gap> {
        let Track { logic, step, .. } = *self.track;
        let is_dpo = step.variant.approach == Approach::DoublePushout;
        let deletes_nodes = self.track.deleted_sorts().next().is_some();
        let any_label_may_change =
            self.track.merges(&node.sort) || !step.twins.is_empty() || (!is_dpo && deletes_nodes);
        let tears_attributes = deletes_nodes && !logic.roles().attributes.is_empty();
        if (any_label_may_change || tears_attributes) && !logic.knows_all_shapes() {
            return Err(Gap::UndeclaredLabels);
        }
        let may_change = |shape: &Shape| {
            any_label_may_change
                || shape.sorts.iter().any(|sort| self.track.merges(sort))
                || self.track.changes(&shape.label)
        };
        let counts = |node: &Node| {
            let patterns = logic.counted_ends(direction, node, may_change);
            Term::sum(patterns.into_iter().map(Term::count))
        };
        let after = self.term(&counts(node));
        Ok(match self.origins.node(node) {
            Origin::Old(old) if !any_label_may_change => Term::Degree(direction, old.clone())
                .with(Arithmetic::Add, after)
                .with(Arithmetic::Subtract, counts(&old)),
            Origin::Old(_) | Origin::Made(..) => after,
        })
    }
}

impl Logic<'_> {
    /// What must hold at a match of `step`, in the graph before it, for `sentence` to hold in the graph after it.
    ///
    /// The answer is exact wherever the tests of the step's pattern hold and no computation fails. What no sentence says exactly
    /// is [vague](Sentence::Vague) in it. It is not [simplified](Self::simplified).
    ///
    /// A free node or edge of `sentence` that the step's [translation](Step::translation) lists as made stands for what is made.
    /// Any other stands for what becomes of an old one, which must survive. Free variables keep their values.
    pub fn before(&self, step: &Step<'_>, sentence: &Sentence) -> Sentence {
        let once = &step.effects[0];
        let made_edges = once.new_edges.iter().map(|new| {
            (
                new.edge.id,
                EdgeOrigin::Made(new.edge.id, Occasion::default()),
            )
        });
        let origins = Origins {
            nodes: (once
                .new_nodes
                .iter()
                .map(|new| (new.node().id, new.clone())))
            .collect(),
            edges: made_edges.collect(),
            ..Origins::default()
        };
        let track = &Track::new(self, step);
        Crossing {
            track,
            origins: &origins,
        }
        .sentence(sentence)
    }

    /// The graph after `step` has what becomes of `node`, which is an old node or one that the step makes.
    pub fn survives(&self, step: &Step<'_>, node: &Node) -> Sentence {
        let mut made = step.effects[0].new_nodes.iter().cloned();
        let origin = made.find(|new| new.node() == node);
        !Track::new(self, step).is_gone(&origin.unwrap_or_else(|| Origin::Old(node.clone())))
    }

    fn same_edge_origin(&self, one: &EdgeOrigin, other: &EdgeOrigin) -> Sentence {
        match (one, other) {
            (EdgeOrigin::Made(one, first), EdgeOrigin::Made(other, second)) if one == other => {
                self.same_occasion(first, second)
            }
            (EdgeOrigin::Old(one, first), EdgeOrigin::Old(other, second)) => {
                let is_same = if one == other {
                    Sentence::TRUE
                } else {
                    Sentence::SameEdge(*one, *other)
                };
                // The copies of one edge differ in the twins at their ends.
                let orders = second.iter().map(|order| {
                    let ends = first.iter().take(1).flatten().zip(order);
                    Sentence::all(ends.map(|(one, other)| self.same_origin(one, other)))
                });
                let orders = orders.collect_vec();
                if orders.is_empty() {
                    is_same
                } else {
                    Sentence::all([is_same, Sentence::any(orders)])
                }
            }
            _ => Sentence::FALSE,
        }
    }
}
