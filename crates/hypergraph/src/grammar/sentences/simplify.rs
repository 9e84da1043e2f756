//! Making a sentence shorter.
//!
//! Each part is simplified where all that stands around it is assumed: the patterns further out, the other parts of a
//! conjunction, and the opposites of the other parts of a disjunction. So what is implied goes, and so does a case that
//! another covers.

use std::cell::Cell;

use super::comparisons::Range;
use super::facts::Facts;
use super::linear::Linear;
use super::parts::{Part, Rewriter};
use super::reduction::{Reducer, Valued};
use super::{Logic, Pattern, Sentence, Term};
use crate::Fold;
use crate::grammar::lowered::{Comparison, Formula};

/// How many steps the searches for conclusions may take, for one sentence. After that it is still simplified, but less.
pub(super) const FUEL: usize = 200_000;

/// How often a sentence is gone through at most.
const ROUNDS: usize = 3;

impl Logic<'_> {
    /// A sentence that says the same as `sentence`, and is usually much shorter.
    ///
    /// They agree wherever no computation in `sentence` fails, if integers are taken not to overflow.
    pub fn simplified(&self, sentence: &Sentence) -> Sentence {
        self.simplified_at(&Pattern::default(), sentence)
    }

    /// The same for a sentence about the items of `pattern`. They agree at its matches.
    pub fn simplified_at(&self, pattern: &Pattern, sentence: &Sentence) -> Sentence {
        let fuel = Cell::new(FUEL);
        Facts::none(self, &fuel).within(pattern).shortest(sentence)
    }
}

impl Rewriter for Facts<'_> {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            _ if self.is_absurd => Sentence::TRUE,
            Sentence::All(parts) => self.conjunction(parts.clone()),
            Sentence::Any(parts) => {
                !self.conjunction(parts.iter().map(|part| !part.clone()).collect())
            }
            Sentence::Not(_) | Sentence::Vague(_) => self.within_sentence(sentence),
            Sentence::Exists(pattern) => self.existence(pattern),
            Sentence::Compare(comparison, sides) => {
                self.comparison(*comparison, sides.each_ref().map(|side| self.term(side)))
            }
            Sentence::HasType(..) => self.atom(self.within_sentence(sentence)),
            Sentence::SameNode(..)
            | Sentence::SameEdge(..)
            | Sentence::Is(..)
            | Sentence::Walk(..) => self.atom(self.renamed(sentence)),
        }
    }

    fn term(&self, term: &Term) -> Term {
        match term {
            Term::Variable(_) | Term::Degree(..) => {
                self.logic.substituted_term(term, &self.renaming)
            }
            Term::Sort(node) => {
                let node = self.renaming.node(node);
                let signature = self.logic.grammar.signature();
                let is_below = |sort: &crate::Name| {
                    *sort != node.sort && signature.is_subsort(sort, &node.sort)
                };
                match signature.sorts().any(is_below) {
                    true => Term::Sort(node),
                    false => Term::Constant(node.sort.into()),
                }
            }
            Term::Fold(fold, value, pattern) => self.fold(*fold, value, pattern),
            Term::Arithmetic(..) | Term::Call(..) => computed(self.within_term(term)),
            Term::Constant(_) | Term::If(..) | Term::Vague(_) => self.within_term(term),
        }
    }
}

/// The value of `term` if its operands are constants, or else perhaps a shorter sum.
fn computed(term: Term) -> Term {
    let constant = |term: &Term| match term {
        Term::Constant(value) => Some(Formula::Constant(value.clone())),
        _ => None,
    };
    let formula = match &term {
        Term::Arithmetic(operator, parts) => (constant(&parts[0]).zip(constant(&parts[1])))
            .map(|parts| Formula::Arithmetic(*operator, Box::new(parts.into()))),
        Term::Call(function, parts) => {
            let parts: Option<Vec<Formula>> = parts.iter().map(constant).collect();
            parts.map(|parts| Formula::Call(*function, parts))
        }
        _ => None,
    };
    if let Some(Ok(value)) = formula.map(|own| own.evaluate(&[])) {
        return Term::Constant(value);
    }
    let sum = Linear::difference(&term, &0.into()).map(|sum| sum.to_term());
    sum.filter(|sum| Part::Term(sum).size() < Part::Term(&term).size())
        .unwrap_or(term)
}

/// If `difference` has one part, which is a count, and the comparison with zero only asks whether that is zero, says so.
fn as_existence(comparison: Comparison, difference: &Linear) -> Option<Sentence> {
    let [(term, factor)] = &difference.parts[..] else {
        return None;
    };
    let exists = Sentence::exists(term.counted()?.clone());
    let at_zero = Range::between(difference.constant.into(), difference.constant.into());
    let beyond = at_zero.plus(*factor, Range::from(1)).decides(comparison)?;
    (at_zero.decides(comparison)? != beyond).then(|| if beyond { exists } else { !exists })
}

impl Facts<'_> {
    /// Simplifies `sentence` until that no longer helps.
    pub(super) fn shortest(&self, sentence: &Sentence) -> Sentence {
        let mut best = self.sentence(sentence);
        for _ in 1..ROUNDS {
            let next = self.sentence(&best);
            if Part::Sentence(&next).size() >= Part::Sentence(&best).size() {
                break;
            }
            best = next;
        }
        best
    }

    pub(super) fn reducer(&self) -> Reducer<'_> {
        Reducer {
            logic: self.logic,
            around: &self.scope.edges,
        }
    }

    fn atom(&self, atom: Sentence) -> Sentence {
        let is_equation = matches!(atom, Sentence::SameNode(..) | Sentence::SameEdge(..));
        match self.decide(&atom) {
            Some(truth) => truth.into(),
            None if is_equation
                && self.may_clash()
                && self.spend()
                && self.clone().assuming([&atom]).clash() =>
            {
                Sentence::FALSE
            }
            None => atom,
        }
    }

    fn comparison(&self, mut comparison: Comparison, mut sides: [Term; 2]) -> Sentence {
        if let Some(truth) = self.compare(comparison, &sides) {
            return truth.into();
        }
        if let Some(difference) = Linear::difference(&sides[0], &sides[1]) {
            if let Some(sentence) = as_existence(comparison, &difference) {
                return self.sentence(&sentence);
            }
            let size = |sides: &[Term; 2]| {
                sides
                    .iter()
                    .map(|side| Part::Term(side).size())
                    .sum::<usize>()
            };
            sides = std::cmp::min_by_key(sides, difference.to_sides(), size);
        }
        if matches!(sides[0], Term::Constant(_)) {
            sides.reverse();
            comparison = comparison.converse();
        }
        if let [Term::If(test, branches), constant @ Term::Constant(_)] = &sides
            && branches
                .iter()
                .all(|branch| matches!(branch, Term::Constant(_)))
            && let [Some(then), Some(otherwise)] = branches
                .each_ref()
                .map(|own| self.compare(comparison, &[own.clone(), constant.clone()]))
        {
            let test = (**test).clone();
            return match (then, otherwise) {
                (true, false) => test,
                (false, true) => !test,
                _ => then.into(),
            };
        }
        Sentence::Compare(comparison, Box::new(sides))
    }

    /// Simplifies each part where the others hold. Those before it are simplified already, so no two cancel each other.
    pub(super) fn conjunction(&self, mut pending: Vec<Sentence>) -> Sentence {
        let mut done = Vec::new();
        let mut so_far = self.clone();
        pending.reverse();
        while let Some(part) = pending.pop() {
            let facts = match self.spend_on(pending.len()) {
                true => so_far.clone().assuming(&pending),
                false => so_far.clone(),
            };
            let part = facts.sentence(&part);
            so_far.assume(&part);
            if facts.is_absurd || so_far.is_absurd {
                return Sentence::FALSE;
            }
            done.extend(part.conjuncts());
        }
        Sentence::all(done)
    }

    /// Drops the parts of a conjunction or a disjunction that the others make needless, and changes no other.
    pub(super) fn pruned(&self, sentence: Sentence) -> Sentence {
        let mut parts = match sentence {
            Sentence::All(parts) => parts,
            Sentence::Any(parts) if parts.len() > 1 => return !self.pruned(!Sentence::Any(parts)),
            other => return other,
        };
        for index in (0..parts.len()).rev() {
            let part = parts.remove(index);
            if !(self.spend_on(parts.len()) && self.clone().assuming(&parts).entail(&part)) {
                parts.insert(index, part);
            }
        }
        Sentence::all(parts)
    }

    fn fold(&self, fold: Fold, value: &Term, pattern: &Pattern) -> Term {
        let (pattern, map) = self.logic.substituted_pattern(pattern, &self.renaming);
        let value = self.logic.substituted_term(value, &map);
        let mut valued = Valued { value, pattern };
        self.reducer().reduce(&mut valued);
        self.simplify_tests(&mut valued.pattern);
        if self.reducer().reduce(&mut valued) {
            self.simplify_tests(&mut valued.pattern);
        }
        let within = self.within(&valued.pattern);
        if within.clash() {
            valued.pattern.require(Sentence::FALSE);
        }
        valued.value = within.term(&valued.value);
        self.reducer().drop_unread_values(&mut valued);
        Term::fold(fold, valued.value, valued.pattern)
    }

    pub(super) fn simplify_tests(&self, pattern: &mut Pattern) {
        let tests = std::mem::take(&mut pattern.tests);
        pattern.tests = self.binding(pattern).conjunction(tests).conjuncts();
    }
}
