//! Finding one match of a rule from its agendas.

use dpo_category::Limit;

use super::{AgendaId, Agendas};
use crate::engine::matching::{CompiledRule, Context, Found, Halt, Matcher, Mode, Work};

/// The queries of `rule` that have agendas, in the order of those: the whole, its parts, its gates.
pub(crate) fn agendas_of(rule: &CompiledRule) -> impl Iterator<Item = &Matcher> {
    let gates = rule.gates.iter().map(|(_, gate)| gate);
    [&rule.whole].into_iter().chain(&rule.parts).chain(gates)
}

/// Whether the gates let `rule` apply. Its agendas begin at `first`.
#[inline]
pub(crate) fn gates_are_open(
    rule: &CompiledRule,
    agendas: &mut Agendas,
    first: AgendaId,
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Limit> {
    let ids = (first.0 + 1 + rule.parts.len()..).map(AgendaId);
    gates_with(rule, agendas, ids, context, work)
}

/// The same, where the gates have the agendas `ids`.
#[inline]
pub(crate) fn gates_with(
    rule: &CompiledRule,
    agendas: &mut Agendas,
    ids: impl Iterator<Item = AgendaId>,
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Limit> {
    let context = Context {
        mode: Mode::Find(None),
        ..context
    };
    for ((polarity, gate), id) in rule.gates.iter().zip(ids) {
        let found = agendas.with(id, |agenda| agenda.find(gate, context, work))?;
        if !polarity.is_met_if(found == Found::Yes) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn parts_of(rule: &CompiledRule, first: AgendaId) -> impl Iterator<Item = (&Matcher, AgendaId)> {
    rule.parts.iter().zip((first.0 + 1..).map(AgendaId))
}

/// Whether each part of `rule` that its ranking leaves out has a match of its own.
pub(crate) fn unranked_parts_have_matches(
    rule: &CompiledRule,
    agendas: &mut Agendas,
    first: AgendaId,
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Limit> {
    let ranked = rule
        .ranking
        .as_ref()
        .map_or(&[][..], |own| &own.part.matcher.seeds);
    let parts = parts_of(rule, first).filter(|(part, _)| !ranked.contains(&part.seeds[0]));
    all_have_matches(parts, agendas, context, work)
}

/// Whether each of `parts` has a match of its own. Those are left in the bindings.
#[inline]
fn all_have_matches<'a>(
    parts: impl Iterator<Item = (&'a Matcher, AgendaId)>,
    agendas: &mut Agendas,
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Limit> {
    for (part, id) in parts {
        if agendas.with(id, |agenda| agenda.find(part, context, work))? == Found::No {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Finds a match of `rule`, whose agendas begin at `first`, and leaves it in the bindings.
///
/// Each part remembers where it has no match, so a change in one costs nothing in the others. The
/// whole is searched for only if the parts' matches do not go together, or if that has been cheap.
#[inline]
pub(crate) fn find(
    rule: &CompiledRule,
    agendas: &mut Agendas,
    first: AgendaId,
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Halt> {
    if !rule.gates.is_empty() && !gates_are_open(rule, agendas, first, context, work)? {
        return Ok(false);
    }
    if !rule.parts.is_empty() && !agendas.all[first.0].rests() {
        if !all_have_matches(parts_of(rule, first), agendas, context, work)? {
            return Ok(false);
        }
        if rule.admits(context, work)? {
            return Ok(true);
        }
        for (part, id) in parts_of(rule, first) {
            agendas.with(id, |agenda| agenda.defer(part, context));
        }
    }
    agendas
        .with(first, |agenda| agenda.find(&rule.whole, context, work))?
        .certain(rule.variant())
}

/// Tells the agendas of `rule`, which begin at `first`, that so many steps were made. Those that a course spares fall asleep.
pub(crate) fn doze(
    rule: &CompiledRule,
    agendas: &mut Agendas,
    first: AgendaId,
    steps: u64,
    context: Context<'_>,
) {
    if rule
        .course_from_flag(context.store)
        .is_some_and(|course| course.is_complete)
    {
        for (matcher, id) in agendas_of(rule).zip((first.0..).map(AgendaId)) {
            agendas.with(id, |agenda| agenda.doze(steps, matcher, context));
        }
    }
}
