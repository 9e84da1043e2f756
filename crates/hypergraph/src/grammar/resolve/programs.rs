//! From programs with names to compiled ones, which know each variant of a rule by its overall number.

use dpo_category::program::{self, Control, ControlError};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Counted, Fault, GrammarError, Mistake, Wanted};
use crate::Name;
use crate::grammar::lowered::{Call, RuleSchema, Variant};
use crate::grammar::syntax::{Clause, Intervention, Program, parameters};

/// Each priority nests the program one level deeper.
const MOST_PRIORITIES: usize = 100;

/// What errors call an intervention.
const AT: &str = "at";

/// The different calls of one rule.
#[derive(Clone, Default)]
pub(crate) struct Calls {
    pub(super) all: IndexSet<Call>,
    /// Those that `main` can reach. The others have no say in what the rule's matches are.
    pub(super) running: IndexSet<Call>,
}

/// The names of `main`, and of the programs that it calls in the end.
fn running(programs: &[(Name, Program)]) -> IndexSet<&str> {
    let bodies: FxHashMap<&str, &Program> = programs
        .iter()
        .map(|(name, body)| (&**name, body))
        .collect();
    let body = |name: &str| bodies.get(name).copied();
    let commands = body("main").map_or(Vec::new(), |main| main.reach(body));
    let called = commands.into_iter().filter_map(|command| match command {
        Program::Call(name) => Some(&**name),
        _ => None,
    });
    called.chain(["main"]).collect()
}

/// For each rule, the different calls that `programs` and `interventions` make.
pub(crate) fn calls(
    rules: &[(Name, Vec<Clause>)],
    programs: &[(Name, Program)],
    interventions: &[Intervention],
) -> Result<Vec<Calls>, GrammarError> {
    let indices: FxHashMap<&Name, usize> = rules.iter().map(|(name, _)| name).zip(0..).collect();
    let running = running(programs);
    let mut calls = vec![Calls::default(); rules.len()];
    let at = Name::from(AT);
    let named = programs
        .iter()
        .map(|(name, body)| (name, body, running.contains(&**name)));
    let timed = interventions.iter().map(|own| (&at, own.program(), false));
    for (owner, program, is_running) in named.chain(timed) {
        for part in program.walk() {
            let (rule, call) = match part {
                Program::Call(name) if let Some(&rule) = indices.get(name) => (rule, None),
                Program::CallWith(name, arguments) => {
                    let Some(&rule) = indices.get(name) else {
                        return Err(Wanted::Rule.missed(name, indices.keys()).within(owner));
                    };
                    let wanted = parameters(&rules[rule].1);
                    if wanted.len() != arguments.len() {
                        return Err(Mistake::Parameters(wanted).at(name).within(owner));
                    }
                    (rule, Some(arguments.clone()))
                }
                _ => continue,
            };
            if is_running {
                calls[rule].running.insert(call.clone());
            }
            calls[rule].all.insert(call);
        }
    }
    Ok(calls)
}

/// The named programs, resolved.
pub(crate) struct Compiler<'a> {
    programs: &'a [(Name, Program)],
    rules: &'a [RuleSchema],
    callees: Callees<'a>,
    procedures: Vec<program::Program>,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(
        programs: &'a [(Name, Program)],
        rules: &'a [RuleSchema],
        conditions: &'a [RuleSchema],
    ) -> Result<Self, GrammarError> {
        let callees = Callees::new(programs, rules, conditions);
        let resolve = |(name, body): &(Name, Program)| {
            callees.resolve(body).map_err(|fault| fault.within(name))
        };
        Ok(Self {
            procedures: programs.iter().map(resolve).try_collect()?,
            programs,
            rules,
            callees,
        })
    }

    /// Compiles `main`, or else all rules as long as possible.
    pub(crate) fn main(&self) -> Result<Control, GrammarError> {
        let Some(&index) = self.callees.programs.get("main") else {
            return self.control(&by_priority(self.rules)?);
        };
        match self.rules.iter().find(|rule| rule.priority() != 0) {
            None => self.control(&program::Program::Call(index)),
            Some(rule) => Err(GrammarError::about(&rule.name, Mistake::PriorityBesideMain)),
        }
    }

    /// Compiles its program so that a failure is undone.
    pub(crate) fn intervention(
        &self,
        intervention: &Intervention,
    ) -> Result<Control, GrammarError> {
        let body = self.callees.resolve(intervention.program());
        let body = body.map_err(|fault| fault.within(&AT.into()))?;
        let skip = program::Program::skip;
        self.control(&program::Program::Try(Box::new([body, skip(), skip()])))
    }

    fn control(&self, main: &program::Program) -> Result<Control, GrammarError> {
        Control::new(main, &self.procedures).map_err(|error| explain(error, self.programs))
    }
}

fn explain(error: ControlError, programs: &[(Name, Program)]) -> GrammarError {
    match error {
        ControlError::Unguarded(index) => {
            GrammarError::about(&programs[index].0, Mistake::Unguarded)
        }
        ControlError::TooLarge(index) => {
            GrammarError::about(&programs[index].0, Mistake::Control(error))
        }
        _ => {
            let owner = programs
                .iter()
                .find(|(_, body)| body.walk().contains(&Program::Break));
            let name = owner.map_or_else(|| AT.into(), |(name, _)| name.clone());
            GrammarError::about(&name, Mistake::Control(error))
        }
    }
}

fn applying(variants: &[Variant]) -> impl Iterator<Item = program::Program> {
    variants
        .iter()
        .map(|variant| program::Program::Rule(variant.id.overall))
}

fn any_of(options: impl Iterator<Item = program::Program>) -> program::Program {
    options
        .exactly_one()
        .unwrap_or_else(|options| program::Program::Choice(options.collect()))
}

/// The rules of the highest priority that apply, as long as some do.
fn by_priority(rules: &[RuleSchema]) -> Result<program::Program, GrammarError> {
    let ranks = rules
        .iter()
        .map(RuleSchema::priority)
        .sorted()
        .dedup()
        .collect_vec();
    if ranks.len() > MOST_PRIORITIES {
        let cause = Mistake::TooMany(Counted::Priorities, MOST_PRIORITIES);
        return Err(GrammarError::about(&rules[0].name, cause));
    }
    let level = |rank: i64| {
        let own = rules.iter().filter(|rule| rule.priority() == rank);
        program::Program::Choice(
            own.flat_map(|rule| applying(rule.free_variants()))
                .collect(),
        )
    };
    let step = ranks.into_iter().map(level).reduce(|lower, level| {
        program::Program::Try(Box::new([level, program::Program::skip(), lower]))
    });
    Ok(step.map_or_else(
        || program::Program::all_rules(0),
        program::Program::repeated,
    ))
}

/// What the names in programs stand for.
struct Callees<'a> {
    rules: FxHashMap<&'a str, &'a RuleSchema>,
    programs: FxHashMap<&'a str, usize>,
    /// Conditions are numbered after the variants of the rules.
    conditions: FxHashMap<&'a str, usize>,
}

impl<'a> Callees<'a> {
    fn new(
        programs: &'a [(Name, Program)],
        rules: &'a [RuleSchema],
        conditions: &'a [RuleSchema],
    ) -> Self {
        let variants: usize = rules.iter().map(|rule| rule.variants.len()).sum();
        Self {
            rules: rules.iter().map(|rule| (rule.name(), rule)).collect(),
            programs: programs.iter().map(|(name, _)| &**name).zip(0..).collect(),
            conditions: conditions
                .iter()
                .map(RuleSchema::name)
                .zip(variants..)
                .collect(),
        }
    }

    /// The variants that `written` tries, if it calls a rule.
    fn variants(&self, written: &Program) -> Option<&'a [Variant]> {
        match written {
            Program::Call(name) => self.rules.get(&**name)?.called_with(None),
            Program::CallWith(name, arguments) => {
                self.rules.get(&**name)?.called_with(Some(arguments))
            }
            _ => None,
        }
    }

    fn resolve(&self, written: &Program) -> Result<program::Program, Fault> {
        if let Some(variants) = self.variants(written) {
            return Ok(any_of(applying(variants)));
        }
        Ok(match written {
            Program::Call(name) | Program::CallWith(name, _) => self.call(name)?,
            Program::Sequence(parts) => program::Program::Sequence(self.each(parts)?),
            Program::Choice(parts) => self.choice(parts)?,
            Program::Loop(body) => self.resolve(body)?.repeated(),
            Program::Try(parts) => program::Program::Try(self.three(parts)?),
            Program::If(parts) => program::Program::If(self.three(parts)?),
            Program::Either(parts) => program::Program::Either(self.each(parts)?),
            Program::Enabled(name) => self.test(name)?,
            Program::Break => program::Program::Break,
            Program::Halt => program::Program::Halt,
            Program::Atomic(body) => program::Program::Atomic(Box::new(self.resolve(body)?)),
            Program::Possible(body) => program::Program::Possible(Box::new(self.resolve(body)?)),
            Program::Each(call) => self.marked(call)?,
        })
    }

    fn marked(&self, call: &Program) -> Result<program::Program, Fault> {
        let Some(variants) = self.variants(call) else {
            let name = match call {
                Program::Call(name) => name.clone(),
                _ => "each".into(),
            };
            return Err(Wanted::Rule.missed(&name, self.rules.keys()));
        };
        let numbers = variants.iter().map(|variant| variant.id.overall);
        Ok(program::Program::Each(numbers.collect()))
    }

    fn each(&self, parts: &[Program]) -> Result<Vec<program::Program>, Fault> {
        parts.iter().map(|part| self.resolve(part)).collect()
    }

    fn three(
        &self,
        [test, pass, fail]: &[Program; 3],
    ) -> Result<Box<[program::Program; 3]>, Fault> {
        Ok(Box::new([
            self.resolve(test)?,
            self.resolve(pass)?,
            self.resolve(fail)?,
        ]))
    }

    /// The variants of a rule join the choice around it, since a choice among rules alone needs no undoing.
    fn choice(&self, parts: &[Program]) -> Result<program::Program, Fault> {
        let mut options = Vec::new();
        for part in parts {
            match self.variants(part) {
                Some(variants) => options.extend(applying(variants)),
                None => options.push(self.resolve(part)?),
            }
        }
        Ok(program::Program::Choice(options))
    }

    fn call(&self, name: &Name) -> Result<program::Program, Fault> {
        let index = self.programs.get(&**name).ok_or_else(|| {
            Wanted::RuleOrProgram.missed(name, self.rules.keys().chain(self.programs.keys()))
        })?;
        Ok(program::Program::Call(*index))
    }

    fn test(&self, name: &Name) -> Result<program::Program, Fault> {
        if let Some(rule) = self.rules.get(&**name) {
            let variants = rule.general_variants().iter();
            return Ok(any_of(
                variants.map(|variant| program::Program::Enabled(variant.id.overall)),
            ));
        }
        let index = self.conditions.get(&**name).ok_or_else(|| {
            Wanted::RuleOrCondition.missed(name, self.rules.keys().chain(self.conditions.keys()))
        })?;
        Ok(program::Program::Enabled(*index))
    }
}
