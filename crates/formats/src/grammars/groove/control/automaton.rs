//! From control terms to the locations that GROOVE tells apart. Each procedure has locations of its own.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::calls::{Call, Unit, Variable};
use super::compile::Compiled;
use super::symbols::Symbols;
use super::terms::{DONE, Endless, Link, MOST_ATTEMPTS, Term, Terms};

pub(super) const MOST_LOCATIONS: usize = 2000;

pub(super) type Variables = BTreeSet<Variable>;

/// A call from one location to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Switch {
    pub(super) source: usize,
    pub(super) call: Call,
    /// How many atomic blocks it enters.
    pub(super) transience: usize,
    pub(super) target: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Behaviour {
    Done,
    Dead,
    /// Steps, then the locations for when one applies and when none does. A step is the switches into the procedures
    /// that it enters, and then that of a rule.
    Trial(Vec<Vec<Switch>>, [usize; 2]),
}

pub(super) struct Location {
    /// Its procedure; `None` for the main program.
    pub(super) owner: Option<usize>,
    /// How many atomic blocks of that procedure are under way.
    pub(super) transience: usize,
    /// Whether conditions and constraints are tried here, before all else.
    pub(super) has_properties: bool,
    pub(super) behaviour: Behaviour,
    /// Those that are live here, or were just assigned.
    pub(super) variables: Variables,
}

impl Location {
    pub(super) fn steps(&self) -> &[Vec<Switch>] {
        match &self.behaviour {
            Behaviour::Trial(steps, _) => steps,
            Behaviour::Done | Behaviour::Dead => &[],
        }
    }

    pub(super) fn verdicts(&self) -> &[usize] {
        match &self.behaviour {
            Behaviour::Trial(_, verdicts) => verdicts,
            Behaviour::Done | Behaviour::Dead => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum TooLarge {
    #[error(transparent)]
    Term(#[from] Endless),
    #[error("the control programs may have at most {MOST_LOCATIONS} locations")]
    Locations,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Usual,
    /// The start of a procedure, where that is not the same as a later return to its term.
    Start,
    /// The location has no steps but its properties, and this one has the rest.
    AfterProperties,
}

/// What tells locations apart.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    owner: Option<usize>,
    term: Term,
    /// The terms that this state has tried.
    tried: BTreeSet<Term>,
    /// What the last step has assigned.
    outputs: Variables,
    stage: Stage,
}

struct Builder<'a> {
    terms: &'a mut Terms,
    has_properties: bool,
    keys: IndexSet<Key>,
}

/// Location 0 starts the main program, and the next ones the procedures.
pub(super) struct Automaton {
    pub(super) locations: Vec<Location>,
}

pub(super) fn start_of(procedure: usize) -> usize {
    procedure + 1
}

impl Builder<'_> {
    fn number(&mut self, key: Key) -> usize {
        self.keys.insert_full(key).0
    }

    fn entered(
        &mut self,
        owner: Option<usize>,
        term: Term,
        outputs: Variables,
        stage: Stage,
    ) -> usize {
        self.number(Key {
            owner,
            term,
            tried: BTreeSet::new(),
            outputs,
            stage,
        })
    }

    fn location(&mut self, index: usize) -> Result<Location, TooLarge> {
        let key = self.keys[index].clone();
        if key.tried.len() > MOST_ATTEMPTS {
            return Err(Endless::TooManyAttempts.into());
        }
        let is_steady = |term: &Term| self.terms.transience(*term) == 0;
        let has_properties = self.has_properties
            && key.stage == Stage::Usual
            && (key.owner.is_none() || key.term != DONE)
            && is_steady(&key.term)
            && !key.tried.iter().any(is_steady);
        let attempt = self.terms.attempt(key.term)?;
        let behaviour = match attempt {
            // Properties share an attempt only with steps whose outcome does not matter.
            _ if has_properties
                && attempt
                    .as_ref()
                    .is_none_or(|own| own.success != own.failure) =>
            {
                let rest = Key {
                    stage: Stage::AfterProperties,
                    ..key.clone()
                };
                Behaviour::Trial(Vec::new(), [self.number(rest); 2])
            }
            Some(attempt) => {
                let steps = attempt
                    .steps
                    .into_iter()
                    .map(|links| self.switches(index, key.owner, links));
                let steps = steps.unique().collect();
                Behaviour::Trial(
                    steps,
                    [attempt.success, attempt.failure].map(|next| self.verdict(&key, next)),
                )
            }
            None if key.term == DONE => Behaviour::Done,
            None => Behaviour::Dead,
        };
        Ok(Location {
            owner: key.owner,
            transience: self.terms.transience(key.term),
            has_properties,
            behaviour,
            variables: key.outputs,
        })
    }

    fn switches(
        &mut self,
        mut source: usize,
        mut owner: Option<usize>,
        links: Vec<Link>,
    ) -> Vec<Switch> {
        let mut switches = Vec::new();
        for Link {
            call,
            transience,
            target,
        } in links
        {
            let outputs = call.outputs().map(|(_, variable)| variable).collect();
            let target = self.entered(owner, target, outputs, Stage::Usual);
            let unit = call.unit;
            switches.push(Switch {
                source,
                call,
                transience,
                target,
            });
            if let Unit::Procedure(procedure) = unit {
                (source, owner) = (start_of(procedure), Some(procedure));
            }
        }
        switches
    }

    /// A state that comes back to a term without a step is stuck.
    fn verdict(&mut self, from: &Key, next: Term) -> usize {
        let mut key = Key {
            term: next,
            stage: Stage::Usual,
            ..from.clone()
        };
        key.tried.insert(from.term);
        if key.tried.contains(&next) {
            key.term = self.terms.stuck_like(next);
        }
        self.number(key)
    }
}

impl Automaton {
    pub(super) fn new(compiled: &mut Compiled, has_properties: bool) -> Result<Self, TooLarge> {
        let mut builder = Builder {
            terms: &mut compiled.terms,
            has_properties,
            keys: IndexSet::new(),
        };
        builder.entered(None, compiled.main, Variables::new(), Stage::Usual);
        let stage = if has_properties {
            Stage::Start
        } else {
            Stage::Usual
        };
        for procedure in 0..compiled.symbols.procedures.len() {
            let body = builder.terms.body_of(procedure);
            builder.entered(Some(procedure), body, Variables::new(), stage);
        }
        let mut locations = Vec::new();
        while locations.len() < builder.keys.len() {
            if builder.keys.len() > MOST_LOCATIONS {
                return Err(TooLarge::Locations);
            }
            locations.push(builder.location(locations.len())?);
        }
        let mut automaton = Self { locations };
        automaton.add_live_variables(&compiled.symbols);
        automaton.pass_variables_on();
        automaton.merge();
        Ok(automaton)
    }

    fn add_live_variables(&mut self, symbols: &Symbols) {
        for location in &mut self.locations {
            if let (Behaviour::Done, Some(owner)) = (&location.behaviour, location.owner) {
                location
                    .variables
                    .extend(symbols.procedures[owner].outputs());
            }
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for index in (0..self.locations.len()).rev() {
                let at = |location: usize| self.locations[location].variables.iter().copied();
                let mut live: Variables = self.locations[index]
                    .verdicts()
                    .iter()
                    .copied()
                    .flat_map(at)
                    .collect();
                for Switch { call, target, .. } in
                    self.locations[index].steps().iter().map(|step| &step[0])
                {
                    live.extend(
                        at(*target)
                            .filter(|&own| !call.assigns(own))
                            .chain(call.inputs()),
                    );
                }
                let own = &mut self.locations[index].variables;
                has_grown |= !live.is_subset(own);
                own.extend(live);
            }
        }
    }

    /// What a state holds stays with it from one attempt to the next. A verdict's location comes after its source.
    fn pass_variables_on(&mut self) {
        for index in 0..self.locations.len() {
            let held = self.locations[index].variables.clone();
            for next in self.locations[index].verdicts().to_vec() {
                if !matches!(self.locations[next].behaviour, Behaviour::Dead) {
                    self.locations[next].variables.extend(&held);
                }
            }
        }
    }

    /// Lets all switches and verdicts name representatives. A location that is stuck then holds nothing.
    fn merge(&mut self) {
        let classes = self.representatives();
        for location in &mut self.locations {
            match &mut location.behaviour {
                Behaviour::Trial(steps, verdicts) => {
                    for switch in steps.iter_mut().flatten() {
                        (switch.source, switch.target) =
                            (classes[switch.source], classes[switch.target]);
                    }
                    *verdicts = verdicts.map(|next| classes[next]);
                }
                Behaviour::Dead => location.variables.clear(),
                Behaviour::Done => {}
            }
        }
    }

    /// For each location, the first that offers the same calls with the very same targets, and has the same variables
    /// and like verdicts. A property is a call whose target is its own location, so that location is like no other.
    fn representatives(&self) -> Vec<usize> {
        let mut classes = firsts(self.locations.iter().enumerate().map(|(index, own)| {
            let calls = |step: &'_ Vec<Switch>| {
                step.iter()
                    .map(|own| (own.call.clone(), own.target))
                    .collect_vec()
            };
            let offer = (
                std::mem::discriminant(&own.behaviour),
                own.steps().iter().map(calls).collect_vec(),
            );
            (
                own.has_properties.then_some(index),
                own.owner,
                own.transience,
                &own.variables,
                offer,
            )
        }));
        loop {
            let finer = firsts(self.locations.iter().zip(&classes).map(|(own, class)| {
                (
                    class,
                    own.verdicts()
                        .iter()
                        .map(|&next| classes[next])
                        .collect_vec(),
                )
            }));
            if finer == classes {
                return classes;
            }
            classes = finer;
        }
    }
}

/// For each key, the index of the first that equals it.
fn firsts<K: Eq + std::hash::Hash>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut known = FxHashMap::default();
    keys.enumerate()
        .map(|(index, key)| *known.entry(key).or_insert(index))
        .collect()
}
