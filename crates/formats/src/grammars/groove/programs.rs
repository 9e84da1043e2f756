//! From GROOVE's control automaton to programs that undo nothing, and to the rules that they call.
//!
//! Each location is a program that never fails: where it is stuck, it halts. A variable is an edge
//! of the graph, so a call with arguments is a rule of its own.

use std::collections::BTreeMap;

use dpo_hypergraph::{Clause, Item, Name, Program, Quantifier};
use itertools::Itertools;

use super::automaton::{Automaton, Behaviour, Variables};
use super::labels::Vocabulary;
use super::matching::{Translator, variable};
use super::pattern::{Claim, Direction, Fact, Role, Term};
use super::terms::{Argument, Call};
use super::values::Algebra;
use super::{Action, Purpose};
use crate::grammars::logic::named;
use crate::text::Parsed;

/// The most attempts that the programs may spell out in all.
const MOST_ATTEMPTS: usize = 5000;

pub(super) struct Writer<'a> {
    actions: &'a [Action],
    vocabulary: &'a Vocabulary,
    /// For each variable, whether it holds a node.
    variables: &'a BTreeMap<Name, bool>,
    /// Each with the index of its action.
    pub(super) rules: BTreeMap<Name, (usize, Vec<Clause>)>,
    attempts: usize,
}

/// A state's location, with all locations and their representatives.
#[derive(Clone, Copy)]
struct Position<'a> {
    automaton: &'a Automaton,
    classes: &'a [usize],
    entered: usize,
}

fn skip() -> Program {
    Program::Sequence(Vec::new())
}

fn any(mut parts: Vec<Program>) -> Program {
    parts.retain(|part| *part != Program::Choice(Vec::new()));
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Program::Choice(parts)
    }
}

/// Rules cannot have these names, which have a blank.
fn location_name(location: usize) -> Name {
    if location == 0 {
        "main".into()
    } else {
        format!("location {location}").into()
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        actions: &'a [Action],
        vocabulary: &'a Vocabulary,
        variables: &'a BTreeMap<Name, bool>,
    ) -> Self {
        Self {
            actions,
            vocabulary,
            variables,
            rules: BTreeMap::new(),
            attempts: 0,
        }
    }

    /// The edge of a variable, whatever it holds.
    pub(super) fn any_content(&self, name: &Name) -> Item {
        variable(
            name,
            if self.variables[name] {
                Err("held".into())
            } else {
                Ok(named("_"))
            },
        )
    }

    /// The name of the rule that makes `call` and forgets the variables `dropped`.
    pub(super) fn rule(&mut self, call: &Call, dropped: &Variables) -> Parsed<Name> {
        let action = &self.actions[call.rule];
        let show = |argument: &Argument| match argument {
            Argument::Open => "_".into(),
            Argument::Constant(value) => value.to_string(),
            Argument::In(name) => name.to_string(),
            Argument::Out(name) => format!("out {name}"),
        };
        let mut name = action.name.clone();
        if ["main", "halt"].contains(&name.as_str()) {
            name.push('\'');
        }
        if let Some(arguments) = call.arguments.as_ref().filter(|own| !own.is_empty()) {
            name += &format!("({})", arguments.iter().map(show).format(", "));
        }
        if !dropped.is_empty() {
            name += &format!(" without {}", dropped.iter().format(", "));
        }
        let name = Name::from(name);
        if !self.rules.contains_key(&name) {
            let mut clauses = self.clauses(call)?;
            clauses.extend(dropped.iter().map(|name| {
                Clause::Block(
                    Quantifier::Forall,
                    vec![Clause::Delete(vec![self.any_content(name)])],
                )
            }));
            self.rules.insert(name.clone(), (call.rule, clauses));
        }
        Ok(name)
    }

    fn clauses(&self, call: &Call) -> Parsed<Vec<Clause>> {
        let mut pattern = self.actions[call.rule].pattern.clone();
        let arguments = call
            .arguments
            .iter()
            .flatten()
            .chain(std::iter::repeat(&Argument::Open));
        for (&(node, direction), argument) in pattern.parameters.iter().zip(arguments) {
            let own = &pattern.nodes[node];
            let (claim, role) = match argument {
                Argument::Open
                    if direction == Direction::In && self.vocabulary.algebra != Algebra::Point =>
                {
                    return Err(pattern
                        .spot
                        .error("this rule is called without a value for its `parin:`"));
                }
                Argument::Open => continue,
                Argument::Out(_) if own.role == Role::Deleted => continue,
                Argument::In(name) | Argument::Out(name)
                    if self.variables[name] == own.is_value() =>
                {
                    return Err(pattern
                        .spot
                        .error(format!("the variable `{name}` does not fit its parameter")));
                }
                Argument::Out(name) => (Claim::Variable(name.clone(), node), Role::Created),
                Argument::In(name) if own.role.is_matched() => {
                    (Claim::Variable(name.clone(), node), Role::Kept)
                }
                Argument::Constant(value) if own.is_value() => (
                    Claim::Equals(node, Term::Constant(value.clone())),
                    Role::Kept,
                ),
                _ => return Err(pattern.spot.error("an argument does not fit its parameter")),
            };
            pattern.facts.push(Fact {
                claim,
                role,
                level: 0,
                negation: None,
                spot: pattern.spot.clone(),
            });
        }
        Translator {
            pattern: &pattern,
            vocabulary: self.vocabulary,
        }
        .clauses()
    }

    /// A program for each location that can be reached. In a state that meets one of the conditions
    /// `breaches`, nothing is tried.
    pub(super) fn programs(
        &mut self,
        automaton: &Automaton,
        breaches: &[Name],
    ) -> Parsed<Vec<(Name, Program)>> {
        // A property is a loop at every location, and that keeps GROOVE from merging them.
        let has_properties = !self.actions.iter().all(Action::is_transformer);
        let classes = if has_properties {
            (0..automaton.locations.len()).collect()
        } else {
            automaton.representatives()
        };
        let mut reached = vec![0];
        let mut programs = Vec::new();
        while let Some(&entered) = reached.get(programs.len()) {
            let steps = self.attempts(
                Position {
                    automaton,
                    classes: &classes,
                    entered,
                },
                entered,
                &[],
                &mut reached,
            )?;
            let is_plain_end = steps == skip() && automaton.locations[entered].variables.is_empty();
            let steps = if is_plain_end {
                steps
            } else {
                Program::Try(Box::new([steps, skip(), Program::Halt]))
            };
            let mut program = self.with_properties(steps, entered)?;
            if !breaches.is_empty() {
                program = Program::Try(Box::new([
                    any(breaches.iter().cloned().map(Program::Enabled).collect()),
                    Program::Halt,
                    program,
                ]));
            }
            programs.push((location_name(entered), program));
        }
        Ok(programs)
    }

    /// `steps`, unless a constraint is broken; and a loop for each property that holds.
    fn with_properties(&mut self, mut steps: Program, location: usize) -> Parsed<Program> {
        let mut loops = Vec::new();
        for (rule, action) in self
            .actions
            .iter()
            .enumerate()
            .filter(|(_, action)| !action.is_transformer())
        {
            let name = self.rule(
                &Call {
                    rule,
                    arguments: None,
                },
                &Variables::new(),
            )?;
            let holds = Program::Enabled(name.clone());
            steps = match action.purpose {
                Purpose::Forbidden => Program::Try(Box::new([holds, Program::Halt, steps])),
                Purpose::Invariant => Program::Try(Box::new([holds, steps, Program::Halt])),
                _ => steps,
            };
            loops.push(Program::Call(name));
        }
        if loops.is_empty() {
            return Ok(steps);
        }
        Ok(Program::Choice(vec![
            steps,
            Program::Sequence(vec![any(loops), Program::Call(location_name(location))]),
        ]))
    }

    /// All that is tried from `location` on. `offered` has the steps that may have applied before.
    fn attempts(
        &mut self,
        position: Position<'_>,
        location: usize,
        offered: &[(Name, usize)],
        reached: &mut Vec<usize>,
    ) -> Parsed<Program> {
        let locations = &position.automaton.locations;
        let (steps, [success, failure]) = match &locations[location].behaviour {
            Behaviour::Done => return Ok(skip()),
            Behaviour::Dead => return Ok(any(Vec::new())),
            Behaviour::Trial(steps, verdicts) => (steps, *verdicts),
        };
        self.attempts += 1;
        let mut own: Vec<(Name, usize)> = Vec::new();
        for (call, target) in steps {
            let spot = &self.actions[call.rule].pattern.spot;
            let is_dropped = |name: &&Name| {
                !locations[*target].variables.contains(*name) || call.outputs().contains(name)
            };
            let dropped = locations[position.entered]
                .variables
                .iter()
                .filter(is_dropped)
                .cloned()
                .collect();
            let step = (self.rule(call, &dropped)?, position.classes[*target]);
            if offered.contains(&step) || own.contains(&step) {
                return Err(spot.unsupported(
                    "a control program that offers this rule twice, with the same rest",
                ));
            }
            if self.attempts > MOST_ATTEMPTS {
                return Err(spot.error(format!(
                    "a control program may make at most {MOST_ATTEMPTS} attempts"
                )));
            }
            if !reached.contains(&step.1) {
                reached.push(step.1);
            }
            own.push(step);
        }
        let branch = |target: usize| {
            let rules = own
                .iter()
                .filter(|step| step.1 == target)
                .map(|step| Program::Call(step.0.clone()));
            Program::Sequence(vec![
                any(rules.collect()),
                Program::Call(location_name(target)),
            ])
        };
        let calls = any(own.iter().map(|step| step.1).unique().map(branch).collect());
        let besides = self.attempts(position, success, &[offered, &own].concat(), reached)?;
        if success == failure {
            return Ok(any(vec![calls, besides]));
        }
        let instead = self.attempts(position, failure, offered, reached)?;
        if besides == any(Vec::new()) {
            return Ok(Program::Try(Box::new([calls, skip(), instead])));
        }
        let applies = any(own
            .into_iter()
            .map(|step| Program::Enabled(step.0))
            .collect());
        Ok(any(vec![
            calls,
            Program::Try(Box::new([applies, besides, instead])),
        ]))
    }
}
