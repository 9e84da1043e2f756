//! Rule sequences.

use dpo_hypergraph::Program;

use super::control::{Control, attempt, in_turn, repeated, skip};
use super::flag;
use super::options::{Order, Switch};
use crate::text::Parsed;
use crate::text::xml::Element;

/// The most commands that a sequence may become. Each iteration is written out.
const LONGEST: usize = 10_000;

/// The sequence that AGG runs, which is the first.
pub(super) fn current(system: Element<'_>, order: Order) -> Option<Element<'_>> {
    let mut current = None;
    for sequence in system
        .all("RuleSequences")
        .flat_map(|all| all.all("Sequence"))
    {
        if order == Order::Sequence && current.is_none() {
            current = Some(sequence);
        } else {
            sequence.pass_over();
        }
    }
    if order == Order::Sequence && current.is_none() {
        system.warn("the option `ruleSequence` is on, but there is no sequence, so the rules apply in any order");
    }
    current
}

pub(super) fn program(sequence: Element<'_>, control: &Control<'_, '_>) -> Parsed<Program> {
    for (attribute, feature) in [
        ("trafoByOF", "rule sequences with an object flow"),
        (
            "trafoByARS",
            "rule sequences that reuse the matches of an analysis",
        ),
    ] {
        if flag(sequence, attribute)? == Some(true) {
            return Err(sequence.unsupported(feature));
        }
    }
    // In older files a sequence is its only subsequence.
    let mut groups: Vec<_> = sequence.all("Subsequence").collect();
    if groups.is_empty() && sequence.get("iterations").is_some() {
        groups.push(sequence);
    }
    let mut parts = Parts::default();
    for group in groups {
        let mut items = Parts::default();
        for item in group.all("Item") {
            add_item(item, control, &mut items)?;
        }
        let body = in_turn(items.all);
        match iterations(group)? {
            None => parts.add(repeated(body), 1, group)?,
            Some(times) => parts.add(body, times, group)?,
        }
    }
    Ok(in_turn(parts.all))
}

#[derive(Default)]
struct Parts {
    all: Vec<Program>,
    commands: usize,
}

impl Parts {
    fn add(&mut self, part: Program, times: usize, element: Element<'_>) -> Parsed<()> {
        self.commands = self
            .commands
            .saturating_add(part.walk().count().saturating_mul(times));
        if self.commands > LONGEST {
            return Err(
                element.unsupported(format!("a rule sequence of more than {LONGEST} commands"))
            );
        }
        self.all.extend(std::iter::repeat_n(part, times));
        Ok(())
    }
}

/// `None` is as long as possible.
fn iterations(element: Element<'_>) -> Parsed<Option<usize>> {
    match element.attribute("iterations")?.trim() {
        "*" => Ok(None),
        text => match text.parse() {
            Ok(times) => Ok(Some(times)),
            Err(_) => Err(element.error(format!("`{text}` is no number of iterations"))),
        },
    }
}

/// A rule that does not apply is skipped, unless each rule must apply at least once.
fn add_item(item: Element<'_>, control: &Control<'_, '_>, parts: &mut Parts) -> Parsed<()> {
    let times = iterations(item)?;
    // AGG takes the spaces out of names.
    let wanted = item.attribute("rule")?.replace(' ', "");
    let Some(rule) = control
        .rules
        .iter()
        .find(|own| own.rule.name.replace(' ', "") == wanted)
    else {
        item.warn(format!(
            "no rule `{wanted}` is enabled, so this is skipped, as in AGG"
        ));
        return Ok(());
    };
    let step = control.step(&[rule], None);
    let is_required = control.options.has(Switch::EachRule) && times != Some(0);
    if is_required {
        parts.add(attempt(step.clone(), skip(), Program::Halt), 1, item)?;
    }
    match times {
        None => parts.add(repeated(step), 1, item),
        Some(times) => parts.add(
            attempt(step, skip(), skip()),
            times - usize::from(is_required),
            item,
        ),
    }
}
