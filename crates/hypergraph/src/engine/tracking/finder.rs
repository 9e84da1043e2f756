//! Finding one match of a rule from its agendas.

use dpo_category::Limit;

use super::Agenda;
use crate::engine::matching::{CompiledRule, Context, Found, Halt, Matcher, Mode, Work};

/// The queries of `rule` that have agendas, in the order of those: the whole, its parts, its gates.
pub(crate) fn agendas_of(rule: &CompiledRule) -> impl Iterator<Item = &Matcher> {
    let gates = rule.gates.iter().map(|(_, gate)| gate);
    [&rule.whole].into_iter().chain(&rule.parts).chain(gates)
}

/// Whether the gates let `rule` apply. Its agendas are the first of `agendas`.
#[inline]
pub(crate) fn gates_are_open(
    rule: &CompiledRule,
    agendas: &mut [Agenda],
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Limit> {
    let context = Context {
        mode: Mode::Find(None),
        ..context
    };
    for ((polarity, gate), agenda) in rule.gates.iter().zip(&mut agendas[1 + rule.parts.len()..]) {
        if !polarity.is_met_if(agenda.find(gate, context, work)? == Found::Yes) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Finds a match of `rule`, whose agendas are the first of `agendas`, and leaves it in the bindings.
///
/// Each part remembers where it has no match, so a change in one costs nothing in the others. Only
/// if the parts' matches do not go together is the whole searched for.
#[inline]
pub(crate) fn find(
    rule: &CompiledRule,
    agendas: &mut [Agenda],
    context: Context<'_>,
    work: &mut Work,
) -> Result<bool, Halt> {
    if !gates_are_open(rule, agendas, context, work)? {
        return Ok(false);
    }
    if !rule.parts.is_empty() {
        for (part, agenda) in rule.parts.iter().zip(&mut agendas[1..]) {
            if agenda.find(part, context, work)? == Found::No {
                return Ok(false);
            }
        }
        if rule.admits(context, work)? {
            return Ok(true);
        }
        for (part, agenda) in rule.parts.iter().zip(&mut agendas[1..]) {
            agenda.defer(part, context);
        }
    }
    agendas[0]
        .find(&rule.whole, context, work)?
        .certain(rule.schema())
}
