//! The places where a program has a choice of steps.
//!
//! Between them a program is deterministic. So it has one result from every graph if each of them has.

use std::collections::HashSet;
use std::fmt;

use dpo_hypergraph::{Grammar, Name, Program, Variant};
use itertools::Itertools;

use crate::fragments::Footprint;

/// The most procedures that are looked into, one within the other, for the rules of one choice.
const DEEPEST: usize = 100;

/// How many steps a stage makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Repetition {
    Once,
    /// As many as possible.
    Loop,
}

/// Rules, by their indices among the running variants, of which any may make the next step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stage {
    /// From the highest priority down.
    pub(crate) layers: Vec<Vec<usize>>,
    pub(crate) repetition: Repetition,
    /// Other rules that have no step while it runs.
    pub(crate) idle: Vec<usize>,
}

/// A choice of a program that is no stage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Hindrance {
    Branches,
    Halt,
    /// The rule is called both with arguments and without.
    Arguments(Name),
    Per(Name),
}

impl fmt::Display for Hindrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Branches => f.write_str(
                "the program chooses between branches that are more than calls of rules",
            ),
            Self::Halt => f.write_str("the program may halt, which gives no result"),
            Self::Arguments(rule) => write!(
                f,
                "the program calls {rule} both with arguments and without"
            ),
            Self::Per(rule) => write!(
                f,
                "the `per` of {rule} takes one of several matches, and any other step may change which"
            ),
        }
    }
}

/// What must be the same in all runs of a part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Result,
    /// Only whether it succeeds, since its steps are undone.
    Success,
}

/// A part of the program that is still to be looked at.
struct Part<'a> {
    program: &'a Program,
    need: Need,
    /// The rules that have no step when it starts.
    idle: Vec<usize>,
}

struct Reader<'a> {
    grammar: &'a Grammar,
    variants: &'a [&'a Variant],
    footprints: Vec<Footprint>,
    pending: Vec<Part<'a>>,
    entered: HashSet<(&'a Name, Need)>,
    stages: Vec<Stage>,
}

fn is_skip(program: &Program) -> bool {
    matches!(program, Program::Sequence(parts) if parts.is_empty())
}

impl<'a> Reader<'a> {
    /// `program`, or the body of the procedure that it only calls.
    fn resolved(&self, program: &'a Program) -> &'a Program {
        let inner = |own: &&'a Program| match own {
            Program::Call(name) => self.grammar.program(name),
            Program::Sequence(parts) if parts.len() == 1 => parts.first(),
            _ => None,
        };
        let all = std::iter::successors(Some(program), inner);
        all.take(DEEPEST).last().unwrap_or(program)
    }

    /// The variants of which `program` applies one, if that is all that it does.
    fn called(&self, program: &'a Program) -> Option<Vec<&'a Variant>> {
        let commands = self.grammar.commands_from(program);
        let is_choice = |command: &&Program| match command {
            Program::Sequence(parts) => parts.len() == 1,
            _ => matches!(
                command,
                Program::Call(_)
                    | Program::CallWith(..)
                    | Program::Choice(_)
                    | Program::Each(_)
                    | Program::Atomic(_)
            ),
        };
        let calls = commands
            .iter()
            .filter_map(|own| self.grammar.variants_called_by(own));
        commands
            .iter()
            .all(is_choice)
            .then(|| calls.flatten().collect())
    }

    /// Their indices. A call with arguments has none of its own beside a call without, which then makes all its steps.
    fn indices(&self, called: &[&Variant]) -> Result<Vec<usize>, Hindrance> {
        let is_called = |own: &&Variant| called.iter().any(|other| other.name() == own.name());
        for variant in called {
            let mut siblings = self
                .variants
                .iter()
                .filter(|own| own.rule() == variant.rule());
            if !siblings.clone().any(|own| own.name() == variant.name()) && !siblings.all(is_called)
            {
                let rule = self.grammar.rules()[variant.rule()].name();
                return Err(Hindrance::Arguments(rule.into()));
            }
        }
        Ok(self.variants.iter().positions(is_called).collect())
    }

    fn choice(&self, program: &'a Program) -> Result<Option<Vec<usize>>, Hindrance> {
        self.called(program)
            .map(|own| self.indices(&own))
            .transpose()
    }

    /// The layers of a round such as `a | b` or `try a else (b | c)`, which makes one step if it can.
    fn layers(&self, mut round: &'a Program) -> Result<Option<Vec<Vec<usize>>>, Hindrance> {
        let mut layers = Vec::new();
        while layers.len() < DEEPEST {
            if let Some(last) = self.choice(round)? {
                layers.push(last);
                return Ok(Some(layers));
            }
            match self.resolved(round) {
                Program::Try(parts) if is_skip(&parts[1]) => {
                    let Some(layer) = self.choice(&parts[0])? else {
                        break;
                    };
                    layers.push(layer);
                    round = &parts[2];
                }
                // Each of these ends the loop.
                last if is_skip(last) || *last == Program::Break => return Ok(Some(layers)),
                _ => break,
            }
        }
        Ok(None)
    }

    /// Those of `idle` that no step of `program` gives a step.
    fn still_idle(&self, idle: &[usize], program: &'a Program) -> Vec<usize> {
        let own = applied_by(self.grammar, self.variants, program).into_iter();
        let own = own.map(|index| &self.footprints[index]).collect_vec();
        let rests = |&rule: &usize| !own.iter().any(|own| own.may_enable(&self.footprints[rule]));
        idle.iter().copied().filter(rests).collect()
    }

    fn add(&mut self, layers: Vec<Vec<usize>>, repetition: Repetition, idle: Vec<usize>) {
        let mut seen = HashSet::new();
        let fresh = |layer: Vec<usize>| {
            layer
                .into_iter()
                .filter(|&own| seen.insert(own))
                .collect_vec()
        };
        let layers = layers.into_iter().map(fresh).filter(|own| !own.is_empty());
        let stage = Stage {
            layers: layers.collect(),
            repetition,
            idle: idle.into_iter().sorted().dedup().collect(),
        };
        if !stage.layers.is_empty() && !self.stages.contains(&stage) {
            self.stages.push(stage);
        }
    }

    fn sequence(
        &mut self,
        parts: &'a [Program],
        need: Need,
        mut idle: Vec<usize>,
    ) -> Result<(), Hindrance> {
        let mut found = Vec::new();
        for (index, program) in parts.iter().enumerate() {
            found.push(Part {
                program,
                need: if index + 1 == parts.len() {
                    need
                } else {
                    Need::Result
                },
                idle: idle.clone(),
            });
            idle = self.still_idle(&idle, program);
            if let Program::Loop(round) = self.resolved(program) {
                idle.extend(self.layers(round)?.into_iter().flatten().flatten());
            }
        }
        self.pending.extend(found.into_iter().rev());
        Ok(())
    }

    fn branches(
        &mut self,
        [test, pass, fail]: &'a [Program; 3],
        of_test: Need,
        part: Part<'a>,
    ) -> Result<(), Hindrance> {
        // A `break` keeps the steps of a test.
        let breaks = self.grammar.commands_from(test).contains(&&Program::Break);
        let refused = self.choice(test)?.unwrap_or_default();
        let parts = [
            (fail, part.need, [&part.idle[..], &refused].concat()),
            (pass, part.need, self.still_idle(&part.idle, test)),
            (test, if breaks { Need::Result } else { of_test }, part.idle),
        ];
        (self.pending).extend(parts.map(|(program, need, idle)| Part {
            program,
            need,
            idle,
        }));
        Ok(())
    }

    fn read(&mut self, part: Part<'a>) -> Result<(), Hindrance> {
        if let Some(called) = self.called(part.program) {
            if part.need == Need::Result {
                self.add(vec![self.indices(&called)?], Repetition::Once, part.idle);
            }
            return Ok(());
        }
        match part.program {
            Program::Call(name) => {
                // A procedure is read once, so nothing is assumed of where it is called, unless it is a loop of rules.
                let body = self.resolved(part.program);
                if matches!(body, Program::Loop(round) if self.layers(round)?.is_some()) {
                    self.pending.push(Part {
                        program: body,
                        ..part
                    });
                } else if self.entered.insert((name, part.need)) {
                    let bodies = self.grammar.program(name).into_iter();
                    let (need, idle) = (part.need, Vec::new);
                    (self.pending).extend(bodies.map(|program| Part {
                        program,
                        need,
                        idle: idle(),
                    }));
                }
            }
            Program::Sequence(parts) => self.sequence(parts, part.need, part.idle)?,
            Program::Loop(round) => {
                let idle = self.still_idle(&part.idle, round);
                match self.layers(round)? {
                    Some(layers) => self.add(layers, Repetition::Loop, idle),
                    None => self.pending.push(Part {
                        program: round,
                        need: Need::Result,
                        idle,
                    }),
                }
            }
            Program::If(parts) => self.branches(parts, Need::Success, part)?,
            Program::Try(parts) => self.branches(parts, Need::Result, part)?,
            Program::Choice(parts) | Program::Either(parts) if parts.len() == 1 => {
                self.pending.push(Part {
                    program: &parts[0],
                    ..part
                });
            }
            // A transaction succeeds if some run does.
            Program::Atomic(_) if part.need == Need::Success => {}
            Program::Atomic(body) => self.pending.push(Part {
                program: body,
                ..part
            }),
            Program::Enabled(_) | Program::Possible(_) | Program::Break => {}
            Program::Halt => return Err(Hindrance::Halt),
            _ => return Err(Hindrance::Branches),
        }
        Ok(())
    }
}

/// The indices of those running `variants` whose rule the program of `grammar` may apply.
pub(crate) fn applied(grammar: &Grammar, variants: &[&Variant]) -> Vec<usize> {
    match grammar.program("main") {
        Some(main) => applied_by(grammar, variants, main),
        None => (0..variants.len()).collect(),
    }
}

fn applied_by(grammar: &Grammar, variants: &[&Variant], program: &Program) -> Vec<usize> {
    let commands = grammar.commands_from(program).into_iter();
    let called = commands.filter_map(|own| grammar.variants_called_by(own));
    let rules: HashSet<usize> = called.flatten().map(Variant::rule).collect();
    variants
        .iter()
        .positions(|own| rules.contains(&own.rule()))
        .collect()
}

/// The stages of the program of `grammar`, whose running variants these are.
pub(crate) fn stages(grammar: &Grammar, variants: &[&Variant]) -> Result<Vec<Stage>, Hindrance> {
    let mut reader = Reader {
        grammar,
        variants,
        footprints: variants
            .iter()
            .map(|own| Footprint::of(grammar, own))
            .collect(),
        pending: Vec::new(),
        entered: HashSet::new(),
        stages: Vec::new(),
    };
    if let Some(program) = grammar.program("main") {
        reader.pending.push(Part {
            program,
            need: Need::Result,
            idle: Vec::new(),
        });
        while let Some(part) = reader.pending.pop() {
            reader.read(part)?;
        }
    } else {
        let priorities = variants
            .iter()
            .map(|own| own.priority())
            .sorted()
            .rev()
            .dedup();
        let layer = |priority| {
            variants
                .iter()
                .positions(|own| own.priority() == priority)
                .collect()
        };
        reader.add(
            priorities.map(layer).collect(),
            Repetition::Loop,
            Vec::new(),
        );
    }
    let mut rules = reader
        .stages
        .iter()
        .flat_map(|own| own.layers.iter().flatten());
    match rules.find(|&&rule| variants[rule].has_open_keys()) {
        Some(&rule) => Err(Hindrance::Per(variants[rule].name().into())),
        None => Ok(reader.stages),
    }
}
