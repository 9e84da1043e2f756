//! A net, and its grammar. A place is one counter, `place[tokens]()`, and a transition a rule on counters.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use dpo_hypergraph::{
    Clause, Expr, Grammar, GrammarError, GraphError, Hypergraph, Item, Name, Operator, Signature,
    Value, edge,
};

pub(super) struct Net {
    pub(super) places: Vec<Place>,
    pub(super) transitions: Vec<Transition>,
}

pub(super) struct Place {
    pub(super) name: Name,
    /// At the start. It is within the capacity.
    pub(super) tokens: i64,
    pub(super) capacity: Option<i64>,
}

pub(super) struct Transition {
    pub(super) name: Name,
    pub(super) priority: i64,
    /// By the index of the place.
    pub(super) flows: BTreeMap<usize, Flow>,
}

/// What one arc does with the tokens of its place.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    Take(i64),
    Give(i64),
    Need(i64),
    AtMost(i64),
    Reset,
}

/// What a transition does at one place: it tests the tokens, takes some or all, and then gives some.
#[derive(Clone, Copy, Default)]
pub(super) struct Flow {
    needed: i64,
    at_most: Option<i64>,
    taken: i64,
    is_reset: bool,
    given: i64,
}

fn constant(number: i64) -> Expr {
    Expr::Value(Value::Int(number))
}

impl Flow {
    /// The same with one more arc, unless the weights add up to too much.
    pub(super) fn with(mut self, effect: Effect) -> Option<Self> {
        match effect {
            Effect::Take(weight) => self.taken = self.taken.checked_add(weight)?,
            Effect::Give(weight) => self.given = self.given.checked_add(weight)?,
            Effect::Need(weight) => self.needed = self.needed.max(weight),
            Effect::AtMost(bound) => self.at_most = Some(self.at_most.unwrap_or(bound).min(bound)),
            Effect::Reset => self.is_reset = true,
        }
        Some(self)
    }

    /// The tokens after the step, unless they are those `before` it.
    fn after(self, before: Expr) -> Option<Expr> {
        if self.is_reset {
            return Some(constant(self.given));
        }
        let operator = match self.given.cmp(&self.taken) {
            Ordering::Less => Operator::Subtract,
            Ordering::Equal => return None,
            Ordering::Greater => Operator::Add,
        };
        Some(Expr::binary(
            before,
            operator,
            constant((self.given - self.taken).abs()),
        ))
    }

    /// The most tokens before the step with which the place is within `capacity` after it. Every marking is within the
    /// capacities, so only a step that adds tokens needs a test.
    fn room(self, capacity: i64) -> Option<i64> {
        if self.is_reset {
            (self.given > capacity).then_some(-1)
        } else {
            (self.given > self.taken).then(|| capacity - (self.given - self.taken))
        }
    }

    fn clauses(self, place: &Place, tokens: &Expr) -> Vec<Clause> {
        let before = vec![place.counter(tokens.clone())];
        let mut clauses = match self.after(tokens.clone()) {
            Some(after) => vec![
                Clause::Delete(before),
                Clause::Create(vec![place.counter(after)]),
            ],
            None => vec![Clause::Keep(before)],
        };
        let test =
            |operator, bound| Clause::When(Expr::binary(tokens.clone(), operator, constant(bound)));
        let least = self.taken.max(self.needed);
        if least > 0 {
            clauses.push(test(Operator::GreaterOrEqual, least));
        }
        let room = place.capacity.and_then(|capacity| self.room(capacity));
        if let Some(most) = self.at_most.into_iter().chain(room).min() {
            clauses.push(test(Operator::LessOrEqual, most));
        }
        clauses
    }
}

impl Place {
    fn counter(&self, tokens: Expr) -> Item {
        edge(self.name.clone(), [""; 0], []).with_value(tokens)
    }
}

impl Net {
    pub(super) fn marking(&self) -> Result<Hypergraph, GraphError> {
        let counters = self
            .places
            .iter()
            .map(|place| place.counter(constant(place.tokens)));
        Hypergraph::from_items(counters)
    }

    fn clauses(&self, transition: &Transition) -> Vec<Clause> {
        let mut clauses = Vec::new();
        if transition.priority != 0 {
            clauses.push(Clause::Priority(transition.priority));
        }
        for (index, (&place, flow)) in transition.flows.iter().enumerate() {
            let tokens = Expr::from(format!("n{index}").as_str());
            clauses.extend(flow.clauses(&self.places[place], &tokens));
        }
        clauses
    }

    pub(super) fn grammar(&self, start: Hypergraph) -> Result<Grammar, GrammarError> {
        let mut signature = Signature::default();
        for place in &self.places {
            signature.add_counter(place.name.clone());
        }
        let mut builder = Grammar::builder()
            .signature(signature)
            .graph("start", start);
        for transition in &self.transitions {
            builder = builder.rule(transition.name.clone(), self.clauses(transition));
        }
        builder.build()
    }
}
