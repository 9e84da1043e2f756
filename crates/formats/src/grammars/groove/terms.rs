//! GROOVE's control terms, and the steps that each offers first.
//!
//! Two runs are in one state only if the rest of their programs is the same term. So the terms here
//! must be simplified exactly as far as GROOVE simplifies them.

use dpo_hypergraph::{Name, Value};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Argument {
    Open,
    Constant(Value),
    In(Name),
    Out(Name),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Call {
    pub(super) rule: usize,
    /// Without a list, all are open.
    pub(super) arguments: Option<Vec<Argument>>,
}

impl Call {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Name> {
        self.arguments.iter().flatten().filter_map(|argument| {
            if let Argument::In(name) = argument {
                Some(name)
            } else {
                None
            }
        })
    }

    pub(super) fn outputs(&self) -> impl Iterator<Item = &Name> {
        self.arguments.iter().flatten().filter_map(|argument| {
            if let Argument::Out(name) = argument {
                Some(name)
            } else {
                None
            }
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(usize);

/// The term that has ended, and the one that is stuck.
pub(super) const DONE: Term = Term(0);
pub(super) const DEAD: Term = Term(1);

/// Every other term has steps to try.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Shape {
    Ended,
    Call(Call),
    Then(Term, Term),
    Or(Term, Term),
    If { test: Term, pass: Term, fail: Term },
    While(Term, Term),
    Until(Term, Term),
    Star(Term),
}

/// Some calls with what follows each; and what else is tried if one of them applies, or if none does.
#[derive(Clone, Debug)]
pub(super) struct Attempt {
    pub(super) steps: Vec<(Call, Term)>,
    pub(super) success: Term,
    pub(super) failure: Term,
}

pub(super) struct Terms {
    /// Each with its height.
    shapes: Vec<(Shape, usize)>,
    numbers: FxHashMap<Shape, Term>,
    attempts: FxHashMap<Term, Attempt>,
}

impl Terms {
    pub(super) fn new() -> Self {
        Self {
            shapes: vec![(Shape::Ended, 0); 2],
            numbers: FxHashMap::default(),
            attempts: FxHashMap::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.shapes.len()
    }

    pub(super) fn height(&self, term: Term) -> usize {
        self.shapes[term.0].1
    }

    fn intern(&mut self, shape: Shape) -> Term {
        // Only the first part of a sequence is looked into.
        let parts = match shape {
            Shape::Ended | Shape::Call(_) => [DONE; 2],
            Shape::Then(first, _) | Shape::Star(first) | Shape::If { test: first, .. } => {
                [first; 2]
            }
            Shape::Or(one, other) | Shape::While(one, other) | Shape::Until(one, other) => {
                [one, other]
            }
        };
        let height = 1 + self.height(parts[0]).max(self.height(parts[1]));
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push((shape.clone(), height));
            Term(self.shapes.len() - 1)
        })
    }

    pub(super) fn call(&mut self, call: Call) -> Term {
        self.intern(Shape::Call(call))
    }

    pub(super) fn then(&mut self, first: Term, rest: Term) -> Term {
        match (first, rest) {
            (DONE, _) => rest,
            (DEAD, _) | (_, DONE) => first,
            _ => self.intern(Shape::Then(first, rest)),
        }
    }

    pub(super) fn or(&mut self, one: Term, other: Term) -> Term {
        match (one, other) {
            (DEAD, _) | (DONE, DONE) => other,
            (_, DEAD) => one,
            _ => self.intern(Shape::Or(one, other)),
        }
    }

    pub(super) fn branch(&mut self, test: Term, pass: Term, fail: Term) -> Term {
        match (test, fail) {
            (DEAD, _) => fail,
            (DONE, _) | (_, DEAD) => self.then(test, pass),
            _ => self.intern(Shape::If { test, pass, fail }),
        }
    }

    pub(super) fn repeat_while(&mut self, test: Term, body: Term) -> Term {
        match (test, body) {
            (DEAD, _) => DONE,
            (DONE, DONE | DEAD) => DEAD,
            _ => self.intern(Shape::While(test, body)),
        }
    }

    /// `test` must not be stuck.
    pub(super) fn repeat_until(&mut self, test: Term, body: Term) -> Term {
        if test == DONE {
            DONE
        } else {
            self.intern(Shape::Until(test, body))
        }
    }

    pub(super) fn star(&mut self, body: Term) -> Term {
        if body == DONE || body == DEAD {
            DONE
        } else {
            self.intern(Shape::Star(body))
        }
    }

    /// Whether it ends if none of its calls applies.
    pub(super) fn ends_anyway(&mut self, mut term: Term) -> bool {
        for _ in 0..self.len() {
            match self.attempt(term) {
                Some(attempt) => term = attempt.failure,
                None => break,
            }
        }
        term == DONE
    }

    /// `attempt` with `rest` after each of its outcomes.
    fn followed(&mut self, attempt: Attempt, rest: Term) -> Attempt {
        Attempt {
            steps: attempt
                .steps
                .into_iter()
                .map(|(call, target)| (call, self.then(target, rest)))
                .collect(),
            success: self.then(attempt.success, rest),
            failure: self.then(attempt.failure, rest),
        }
    }

    /// `None` for [`DONE`] and [`DEAD`].
    pub(super) fn attempt(&mut self, term: Term) -> Option<Attempt> {
        if let Some(known) = self.attempts.get(&term) {
            return Some(known.clone());
        }
        let attempt = match self.shapes[term.0].0.clone() {
            Shape::Ended => return None,
            Shape::Call(call) => Attempt {
                steps: vec![(call, DONE)],
                success: DEAD,
                failure: DEAD,
            },
            Shape::Then(first, rest) => {
                let own = self.attempt(first)?;
                self.followed(own, rest)
            }
            Shape::Or(one, other) => self.either(one, other)?,
            Shape::If { test, pass, fail } => {
                let own = self.attempt(test)?;
                Attempt {
                    failure: self.branch(own.failure, pass, fail),
                    ..self.followed(own, pass)
                }
            }
            Shape::While(DONE, body) => {
                let own = self.attempt(body)?;
                self.followed(own, term)
            }
            Shape::While(test, body) => {
                let own = self.attempt(test)?;
                let round = self.then(body, term);
                let failure = self.branch(own.failure, round, DONE);
                let once = self.followed(own, body);
                Attempt {
                    failure,
                    ..self.followed(once, term)
                }
            }
            Shape::Until(test, body) => {
                let own = self.attempt(test)?;
                let round = self.then(body, term);
                Attempt {
                    failure: self.branch(own.failure, DONE, round),
                    ..own
                }
            }
            Shape::Star(body) => {
                let own = self.attempt(body)?;
                let again = self.followed(own, term);
                Attempt {
                    success: self.or(again.success, DONE),
                    failure: self.or(again.failure, DONE),
                    ..again
                }
            }
        };
        self.attempts.insert(term, attempt.clone());
        Some(attempt)
    }

    /// A side whose outcome does not matter goes first, so that the other is not split in two.
    fn either(&mut self, one: Term, other: Term) -> Option<Attempt> {
        let is_blind = |attempt: &Attempt| attempt.success == attempt.failure;
        Some(match (self.attempt(one), self.attempt(other)) {
            (Some(first), Some(second)) if is_blind(&first) && is_blind(&second) => {
                let rest = self.or(first.success, second.success);
                Attempt {
                    steps: [first.steps, second.steps].concat(),
                    success: rest,
                    failure: rest,
                }
            }
            (first, Some(second)) if first.is_none() || is_blind(&second) => Attempt {
                success: self.or(one, second.success),
                failure: self.or(one, second.failure),
                ..second
            },
            (first, _) => {
                let first = first?;
                Attempt {
                    success: self.or(first.success, other),
                    failure: self.or(first.failure, other),
                    ..first
                }
            }
        })
    }
}
