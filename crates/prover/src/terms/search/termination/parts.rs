//! Setting aside rules that share no symbol with the others, and neither collapse nor duplicate (Middeldorp 1989).

use dpo_category::Budget;
use dpo_jungle::analysis::split;
use dpo_jungle::{System, TermRule};
use itertools::Itertools;

use super::Prover;
use super::pairs::is_joining_overlay;
use crate::effort::Effort;
use crate::terms::proof::Proof;

/// It is worth trying only if innermost steps then suffice for the rest.
pub(in crate::terms::search) fn by_parts(
    system: &System,
    effort: Effort,
    budget: &Budget,
) -> Option<Proof> {
    let symbols = |rule: &TermRule| {
        rule.left
            .symbols()
            .chain(rule.right.symbols())
            .collect_vec()
    };
    let parts = split(
        system,
        |one, other| !symbols(one).iter().any(|own| symbols(other).contains(own)),
        budget,
    )
    .ok()?;
    let is_tame = |&rule: &usize| {
        !system.rules()[rule].is_collapsing() && system.rules()[rule].right.is_linear()
    };
    let (tame, rest): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.iter().all(is_tame));
    let parts = [tame.concat(), rest.concat()];
    let [first, second] = parts
        .each_ref()
        .map(|part| system.restrict(part.iter().copied()));
    if system.signature().sorts().len() > 1
        || is_joining_overlay(first.rules())
        || !is_joining_overlay(second.rules())
    {
        return None;
    }
    let prove = |part: &System| {
        Prover::new(part, budget)
            .without_loops()
            .attempt(effort)?
            .ok()
    };
    let [tame, rest] = parts;
    Some(Proof::Disjoint([
        (tame, prove(&first)?),
        (rest, prove(&second)?),
    ]))
}
