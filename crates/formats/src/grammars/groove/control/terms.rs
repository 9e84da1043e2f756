//! GROOVE's control terms, and the steps that each offers first.
//!
//! Two runs are in one state only if the rest of their programs is the same term. So the terms here
//! must be simplified exactly as far as GROOVE simplifies them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{Call, Unit};
use super::syntax::Kind;

/// The greatest height of a term, which a long sequence or choice adds to.
pub(super) const HIGHEST: usize = 1000;
/// The most attempts that one state may go through.
pub(super) const MOST_ATTEMPTS: usize = 60;
/// The most calls that one attempt may go through, those inside procedures included.
const MOST_CALLS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(usize);

/// The term that has ended, and the one that is stuck outside of any atomic block.
pub(super) const DONE: Term = Term(0);
pub(super) const DEAD: Term = Term(1);

/// All but the first two have steps to try.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Shape {
    Ended,
    /// Inside so many atomic blocks.
    Stuck(usize),
    Call(Call),
    /// The rest of a procedure that has made no step yet.
    Body(Term, Call),
    Then(Term, Term),
    Or(Term, Term),
    If {
        test: Term,
        pass: Term,
        fail: Term,
    },
    While(Term, Term),
    Until(Term, Term),
    Star(Term),
    /// An atomic block before its first step, and after it.
    Atom(Term),
    Transit(Term),
}

/// A call, and what follows it in its procedure.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) call: Call,
    /// How many atomic blocks it enters.
    pub(super) transience: usize,
    pub(super) target: Term,
}

/// Some steps; and what else is tried if one of them applies, or if none does.
#[derive(Clone, Debug)]
pub(super) struct Attempt {
    /// Each is the calls of the procedures that it enters, and then that of a rule.
    pub(super) steps: Vec<Vec<Link>>,
    pub(super) success: Term,
    pub(super) failure: Term,
}

/// Why the steps of a term cannot be told.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Endless {
    #[error("a function or a recipe may not call itself before it makes a step")]
    Unguarded,
    #[error(
        "the calls before a step may be nested at most {HIGHEST} deep, and be at most {MOST_CALLS}"
    )]
    TooLarge,
    #[error("a state may try at most {MOST_ATTEMPTS} priorities or alternatives in a row")]
    TooManyAttempts,
}

/// What a term can do without a step.
pub(super) struct Idling {
    pub(super) may_end: bool,
    /// It ends if none of its calls applies.
    pub(super) ends_anyway: bool,
}

/// What follows from a shape.
#[derive(Clone, Copy)]
struct Facts {
    height: usize,
    /// How many atomic blocks are under way.
    transience: usize,
    /// Whether an atomic block around it would add nothing.
    is_atomic: bool,
}

pub(super) struct Terms {
    shapes: Vec<(Shape, Facts)>,
    numbers: FxHashMap<Shape, Term>,
    attempts: FxHashMap<Term, Attempt>,
    /// Of each procedure.
    kinds: Vec<Kind>,
    bodies: Vec<Term>,
    /// The terms whose attempts are being found.
    open: FxHashSet<Term>,
}

impl Terms {
    pub(super) fn new(kinds: Vec<Kind>) -> Self {
        let mut terms = Self {
            shapes: Vec::new(),
            numbers: FxHashMap::default(),
            attempts: FxHashMap::default(),
            kinds,
            bodies: Vec::new(),
            open: FxHashSet::default(),
        };
        terms.intern(Shape::Ended);
        terms.intern(Shape::Stuck(0));
        terms
    }

    /// Gives the next procedure its body.
    pub(super) fn define(&mut self, body: Term) {
        let body = match self.kinds[self.bodies.len()] {
            Kind::Recipe => self.atom(body),
            Kind::Function => body,
        };
        self.bodies.push(body);
    }

    pub(super) fn body_of(&self, procedure: usize) -> Term {
        self.bodies[procedure]
    }

    fn facts(&self, term: Term) -> Facts {
        self.shapes[term.0].1
    }

    pub(super) fn height(&self, term: Term) -> usize {
        self.facts(term).height
    }

    pub(super) fn transience(&self, term: Term) -> usize {
        self.facts(term).transience
    }

    fn is_stuck(&self, term: Term) -> bool {
        matches!(self.shapes[term.0].0, Shape::Stuck(_))
    }

    fn facts_of(&self, shape: &Shape) -> Facts {
        // Only the first part of a sequence is looked into.
        let height = match *shape {
            Shape::Ended | Shape::Stuck(_) | Shape::Call(_) => 0,
            Shape::Then(first, _)
            | Shape::Star(first)
            | Shape::If { test: first, .. }
            | Shape::Body(first, _)
            | Shape::Atom(first)
            | Shape::Transit(first) => self.height(first),
            Shape::Or(one, other) | Shape::While(one, other) | Shape::Until(one, other) => {
                self.height(one).max(self.height(other))
            }
        };
        let transience = match *shape {
            Shape::Stuck(blocks) => blocks,
            Shape::Then(first, _) | Shape::Body(first, _) => self.transience(first),
            Shape::Transit(inner) => self.transience(inner) + 1,
            _ => 0,
        };
        let is_atomic = match *shape {
            Shape::Call(Call {
                unit: Unit::Procedure(own),
                ..
            }) => self.kinds[own] == Kind::Recipe,
            Shape::Ended | Shape::Stuck(_) | Shape::Call(_) | Shape::Atom(_) => true,
            Shape::Body(inner, _) | Shape::Transit(inner) => self.facts(inner).is_atomic,
            Shape::Or(one, other) => self.facts(one).is_atomic && self.facts(other).is_atomic,
            Shape::Then(..)
            | Shape::If { .. }
            | Shape::While(..)
            | Shape::Until(..)
            | Shape::Star(_) => false,
        };
        Facts {
            height: height + 1,
            transience,
            is_atomic,
        }
    }

    fn intern(&mut self, shape: Shape) -> Term {
        let facts = self.facts_of(&shape);
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push((shape.clone(), facts));
            Term(self.shapes.len() - 1)
        })
    }

    /// The term that is stuck in the atomic blocks of `term`.
    pub(super) fn stuck_like(&mut self, term: Term) -> Term {
        self.intern(Shape::Stuck(self.transience(term)))
    }

    pub(super) fn call(&mut self, call: Call) -> Term {
        self.intern(Shape::Call(call))
    }

    pub(super) fn then(&mut self, first: Term, rest: Term) -> Term {
        if first == DONE {
            rest
        } else if rest == DONE || self.is_stuck(first) {
            first
        } else {
            self.intern(Shape::Then(first, rest))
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

    /// With a test that is stuck, GROOVE never runs the body.
    pub(super) fn repeat_until(&mut self, test: Term, body: Term) -> Term {
        match test {
            DONE | DEAD => test,
            _ => self.intern(Shape::Until(test, body)),
        }
    }

    pub(super) fn star(&mut self, body: Term) -> Term {
        match body {
            DONE | DEAD => DONE,
            _ => self.intern(Shape::Star(body)),
        }
    }

    pub(super) fn atom(&mut self, body: Term) -> Term {
        if self.facts(body).is_atomic {
            body
        } else {
            self.intern(Shape::Atom(body))
        }
    }

    fn transit(&mut self, rest: Term) -> Term {
        match self.shapes[rest.0].0 {
            Shape::Ended => DONE,
            Shape::Stuck(blocks) => self.intern(Shape::Stuck(blocks + 1)),
            _ => self.intern(Shape::Transit(rest)),
        }
    }

    fn body(&mut self, rest: Term, call: &Call) -> Term {
        if rest == DONE || self.is_stuck(rest) {
            rest
        } else {
            self.intern(Shape::Body(rest, call.clone()))
        }
    }

    /// Whether `test`, a choice among calls, ends if none applies. Calls of the procedures `succeeding` do.
    pub(super) fn always_passes(&self, test: Term, succeeding: &[usize]) -> bool {
        match self.shapes[test.0].0 {
            Shape::Ended => true,
            Shape::Or(one, other) => [one, other]
                .iter()
                .any(|&own| self.always_passes(own, succeeding)),
            Shape::Call(Call {
                unit: Unit::Procedure(own),
                ..
            }) => succeeding.contains(&own),
            _ => false,
        }
    }

    pub(super) fn idling(&mut self, term: Term) -> Result<Idling, Endless> {
        let mut met = FxHashSet::default();
        let mut after_failures = term;
        let mut round = vec![term];
        for _ in 0..=MOST_ATTEMPTS {
            let mut next = Vec::new();
            for own in round {
                if let Some(attempt) = self.attempt(own)? {
                    next.extend(
                        [attempt.success, attempt.failure]
                            .into_iter()
                            .filter(|&own| met.insert(own)),
                    );
                }
            }
            after_failures = self
                .attempt(after_failures)?
                .map_or(after_failures, |own| own.failure);
            if met.len() > MOST_CALLS {
                return Err(Endless::TooLarge);
            }
            round = next;
        }
        if !round.is_empty() {
            return Err(Endless::TooManyAttempts);
        }
        Ok(Idling {
            may_end: met.contains(&DONE),
            ends_anyway: after_failures == DONE,
        })
    }

    /// `attempt` with `change` made to what follows each of its outcomes.
    fn changed(
        &mut self,
        mut attempt: Attempt,
        change: impl Fn(&mut Self, Term) -> Term,
    ) -> Attempt {
        let targets = attempt.steps.iter_mut().map(|links| &mut links[0].target);
        for term in targets.chain([&mut attempt.success, &mut attempt.failure]) {
            *term = change(self, *term);
        }
        attempt
    }

    /// `attempt` with `rest` after each of its outcomes.
    fn followed(&mut self, attempt: Attempt, rest: Term) -> Attempt {
        self.changed(attempt, |terms, own| terms.then(own, rest))
    }

    /// `None` if it has ended or is stuck.
    pub(super) fn attempt(&mut self, term: Term) -> Result<Option<Attempt>, Endless> {
        if term == DONE || self.is_stuck(term) {
            return Ok(None);
        }
        if let Some(known) = self.attempts.get(&term) {
            return Ok(Some(known.clone()));
        }
        if !self.open.insert(term) {
            return Err(Endless::Unguarded);
        }
        if self.open.len() > HIGHEST {
            return Err(Endless::TooLarge);
        }
        let shape = self.shapes[term.0].0.clone();
        let mut parts = Vec::new();
        for part in self.first_parts(&shape) {
            parts.push(self.attempt(part)?);
        }
        self.open.remove(&term);
        let attempt = self.combine(term, shape, parts);
        if attempt.steps.iter().map(Vec::len).sum::<usize>() > MOST_CALLS {
            return Err(Endless::TooLarge);
        }
        self.attempts.insert(term, attempt.clone());
        Ok(Some(attempt))
    }

    /// The parts that make the first steps.
    fn first_parts(&self, shape: &Shape) -> Vec<Term> {
        match *shape {
            Shape::Call(Call {
                unit: Unit::Procedure(own),
                ..
            }) => vec![self.bodies[own]],
            Shape::Ended | Shape::Stuck(_) | Shape::Call(_) => Vec::new(),
            Shape::Or(one, other) => vec![one, other],
            Shape::While(DONE, first)
            | Shape::While(first, _)
            | Shape::Until(first, _)
            | Shape::Then(first, _)
            | Shape::If { test: first, .. }
            | Shape::Star(first)
            | Shape::Body(first, _)
            | Shape::Atom(first)
            | Shape::Transit(first) => vec![first],
        }
    }

    /// The attempt of `term`, from those of its first parts.
    fn combine(&mut self, term: Term, shape: Shape, mut parts: Vec<Option<Attempt>>) -> Attempt {
        let last = parts.pop().flatten();
        if let Shape::Or(one, other) = shape {
            return self.either([one, other], [parts.pop().flatten(), last]);
        }
        // It is also that of a rule's call, before the call is put in.
        let mut own = last.unwrap_or(Attempt {
            steps: vec![Vec::new()],
            success: DEAD,
            failure: DEAD,
        });
        match shape {
            Shape::Ended | Shape::Stuck(_) | Shape::Or(..) => own,
            Shape::Call(call) | Shape::Body(_, call) => {
                for links in &mut own.steps {
                    links.insert(
                        0,
                        Link {
                            call: call.clone(),
                            transience: 0,
                            target: DONE,
                        },
                    );
                }
                Attempt {
                    success: self.body(own.success, &call),
                    failure: self.body(own.failure, &call),
                    ..own
                }
            }
            Shape::Then(_, rest) => self.followed(own, rest),
            Shape::If { pass, fail, .. } => Attempt {
                failure: self.branch(own.failure, pass, fail),
                ..self.followed(own, pass)
            },
            Shape::While(DONE, _) => self.followed(own, term),
            Shape::While(_, body) => {
                let round = self.then(body, term);
                let failure = self.branch(own.failure, round, DONE);
                let once = self.followed(own, body);
                Attempt {
                    failure,
                    ..self.followed(once, term)
                }
            }
            Shape::Until(_, body) => {
                let round = self.then(body, term);
                Attempt {
                    failure: self.branch(own.failure, DONE, round),
                    ..own
                }
            }
            Shape::Star(_) => {
                let again = self.followed(own, term);
                Attempt {
                    success: self.or(again.success, DONE),
                    failure: self.or(again.failure, DONE),
                    ..again
                }
            }
            Shape::Atom(_) => {
                own.steps
                    .iter_mut()
                    .for_each(|links| links[0].transience += 1);
                Attempt {
                    success: self.atom(own.success),
                    failure: self.atom(own.failure),
                    ..self.changed(own, Self::transit)
                }
            }
            Shape::Transit(_) => self.changed(own, Self::transit),
        }
    }

    /// A side whose outcome does not matter goes first, so that the other is not split in two.
    fn either(&mut self, [one, other]: [Term; 2], attempts: [Option<Attempt>; 2]) -> Attempt {
        let is_blind = |attempt: &Attempt| attempt.success == attempt.failure;
        match attempts {
            [Some(first), Some(second)] if is_blind(&first) && is_blind(&second) => {
                let rest = self.or(first.success, second.success);
                Attempt {
                    steps: [first.steps, second.steps].concat(),
                    success: rest,
                    failure: rest,
                }
            }
            [first, Some(second)] if first.is_none() || is_blind(&second) => Attempt {
                success: self.or(one, second.success),
                failure: self.or(one, second.failure),
                ..second
            },
            [first, _] => {
                let first = first.expect("a choice has a side with steps");
                Attempt {
                    success: self.or(first.success, other),
                    failure: self.or(first.failure, other),
                    ..first
                }
            }
        }
    }
}
