//! Saying by counts that two edges are one, or are two.
//!
//! Under `matching any` a condition has no words for that. But parallel edges with equal values can be exchanged. So an edge is
//! either one of those that it is compared with, or any other; and there is another if they are fewer than its parallels.

use itertools::Itertools;

use super::parts::{Part, Rewriter};
use super::reduction::{Reducer, Valued};
use super::{Edge, EdgeId, Logic, Pattern, Sentence, Substitution, Term};
use crate::grammar::lowered::{Arithmetic, Comparison};
use crate::{Fold, Gap};

/// The most parts that the cases of one edge may have.
const MOST_PARTS: usize = 20_000;

/// The most edges that a sum may have if they are compared. Each multiplies its terms.
const MOST_SUMMED: usize = 4;

/// Takes out each comparison of an edge that is bound within the sentence.
pub(super) struct Counting<'a> {
    pub(super) logic: &'a Logic<'a>,
    pub(super) around: Vec<Edge>,
}

/// Takes an edge to differ from all that it is compared with.
struct Apart(EdgeId);

impl Rewriter for Apart {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match *sentence {
            Sentence::SameEdge(one, other) if one == self.0 || other == self.0 => {
                (one == other).into()
            }
            _ => self.within_sentence(sentence),
        }
    }
}

impl Rewriter for Counting<'_> {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            Sentence::Exists(pattern) => Sentence::exists(self.for_existence(pattern)),
            _ => self.within_sentence(sentence),
        }
    }

    fn term(&self, term: &Term) -> Term {
        let Term::Fold(fold, value, pattern) = term else {
            return self.within_term(term);
        };
        let within = self.within(pattern);
        let valued = Valued {
            value: within.term(value),
            pattern: within.within_pattern(pattern),
        };
        let is_compared = |part: Part<'_>| {
            pattern
                .edges
                .iter()
                .any(|own| part.mentions().contains(&own.id.0))
        };
        match fold {
            Fold::Sum if valued.value.is_integer() => self.sum(valued),
            _ if is_compared(Part::Term(&valued.value)) => {
                Term::Vague(Gap::ParallelEdges.anywhere().into())
            }
            Fold::Min | Fold::Max => Term::fold(*fold, valued.value, self.for_existence(pattern)),
            _ if valued
                .pattern
                .tests
                .iter()
                .map(Part::Sentence)
                .any(is_compared) =>
            {
                Term::Vague(Gap::OrderOfSum.anywhere().into())
            }
            Fold::Sum | Fold::Product => Term::fold(*fold, valued.value, valued.pattern),
        }
    }
}

impl Counting<'_> {
    fn within(&self, pattern: &Pattern) -> Self {
        Self {
            logic: self.logic,
            around: [&self.around[..], &pattern.edges].concat(),
        }
    }

    /// The edges that `edge` is compared with in `parts`, each with the sentence that it is alike and is none of those before it.
    fn rivals(&self, edge: &Edge, parts: &[Part<'_>]) -> Vec<(Edge, Sentence)> {
        let all = parts.iter().flat_map(|part| part.within());
        let compared = all.filter_map(|part| match part {
            Part::Sentence(&Sentence::SameEdge(one, other)) if one == edge.id => Some(other),
            Part::Sentence(&Sentence::SameEdge(one, other)) if other == edge.id => Some(one),
            _ => None,
        });
        let compared = compared.collect_vec();
        let rivals = self
            .around
            .iter()
            .filter(|own| own.id != edge.id && compared.contains(&own.id));
        let rivals = rivals.collect_vec();
        let counted = rivals.iter().enumerate().map(|(index, &rival)| {
            let is_new = rivals[..index]
                .iter()
                .map(|earlier| !self.logic.same_edge(earlier, rival));
            (
                rival.clone(),
                Sentence::all([self.logic.alike(edge, rival)].into_iter().chain(is_new)),
            )
        });
        counted.collect()
    }

    /// A pattern with the same images of nodes and variables. The last edge goes first, so its rivals are all bound before it.
    fn for_existence(&self, pattern: &Pattern) -> Pattern {
        let logic = self.logic;
        let within = self.within(pattern);
        let mut pattern = within.within_pattern(pattern);
        for edge in pattern.edges.clone().iter().rev() {
            let is_about =
                |test: &mut Sentence| Part::Sentence(test).mentions().contains(&edge.id.0);
            let tests = Sentence::all(pattern.tests.extract_if(.., is_about).collect_vec());
            let rivals = within.rivals(edge, &[Part::Sentence(&tests)]);
            let is_rival = rivals.iter().map(|(rival, _)| {
                let mut map = Substitution::default();
                map.set_edge(edge.id, rival.id);
                Sentence::all([logic.alike(edge, rival), logic.substituted(&tests, &map)])
            });
            let is_other = Sentence::all([
                self.has_spare(edge, &rivals),
                Apart(edge.id).sentence(&tests),
            ]);
            let cases = Sentence::any(is_rival.chain([is_other]));
            if Part::Sentence(&cases).size() > MOST_PARTS {
                return pattern.such_that(Sentence::unknown(Gap::TooLarge.anywhere()));
            }
            pattern.require(cases);
        }
        pattern
    }

    /// Among `edge` and its parallels, one is none of the `rivals`.
    fn has_spare(&self, edge: &Edge, rivals: &[(Edge, Sentence)]) -> Sentence {
        let parallel = self.logic.edge(
            &edge.label,
            edge.values.clone(),
            edge.sources,
            edge.ends.clone(),
        );
        let count = Term::count(Pattern {
            edges: vec![parallel],
            ..Pattern::default()
        });
        let exceeds = |taken| Sentence::compare(count, Comparison::Greater, taken);
        match rivals {
            [] => Sentence::TRUE,
            [(_, is_taken)] => Sentence::any([!is_taken.clone(), exceeds(1.into())]),
            _ => exceeds(Term::sum(
                rivals.iter().map(|own| Term::indicator(own.1.clone())),
            )),
        }
    }

    /// The sum as if the last compared edge differed from its rivals everywhere, corrected for the matches where it does not.
    fn sum(&self, valued: Valued) -> Term {
        let Valued { value, pattern } = &valued;
        let tests = pattern.tests.iter().map(Part::Sentence);
        let parts = tests.chain([Part::Term(value)]).collect_vec();
        let within = self.within(pattern);
        let mut edges = pattern
            .edges
            .iter()
            .rev()
            .map(|edge| (edge, within.rivals(edge, &parts)));
        let Some((edge, rivals)) = edges
            .find(|(_, rivals)| !rivals.is_empty())
            .filter(|_| !pattern.is_void())
        else {
            return Term::fold(Fold::Sum, valued.value, valued.pattern);
        };
        if pattern.edges.len() > MOST_SUMMED {
            return Term::Vague(Gap::TooLarge.anywhere().into());
        }
        let apart = Valued {
            value: Apart(edge.id).term(value),
            pattern: Apart(edge.id).within_pattern(pattern),
        };
        let reducer = Reducer {
            logic: self.logic,
            around: &self.around,
        };
        rivals
            .iter()
            .fold(self.sum(apart.clone()), |sum, (rival, is_taken)| {
                let [right, wrong] = [&valued, &apart].map(|own| {
                    let mut at_rival = own.clone().such_that(is_taken.clone());
                    at_rival.absorb(edge, rival, self.logic);
                    reducer.reduce(&mut at_rival);
                    self.sum(at_rival)
                });
                Term::sum([sum, right]).with(Arithmetic::Subtract, wrong)
            })
    }
}
