//! Wildcards. Elements of different sorts are encoded differently, so a rule is encoded once for each choice.

use std::cell::Cell;
use std::rc::Rc;

use dpo_category::approaches::Approach;
use dpo_hypergraph::{Case, Clause, Counted, Item, Mistake, Name};
use itertools::Itertools;

use super::callees::Callees;
use super::fault::{Fault, SchemaMistake};
use super::items::images_of;
use super::level;
use super::scope::Context;
use crate::Encoding;

/// The most choices that the wildcards of one rule may have.
const MOST_CASES: usize = 4096;

/// A wildcard, and the sorts and arrows that it may stand for.
struct Range {
    name: Name,
    labels: Vec<Name>,
}

/// The encoded rule for each choice that makes sense. Without wildcards there is one, which has no labels.
/// The cases are of use only if this did not give more sorts nodes.
pub(super) fn cases(
    clauses: &[Clause],
    encoding: &mut Encoding,
    approach: Approach,
    callees: &Rc<Callees>,
) -> Result<Vec<Case>, Fault> {
    let mut clauses = clauses.to_vec();
    let ranges = ranges(&mut clauses, encoding)?;
    let mut cases = Vec::new();
    let mut first_fault = None;
    for labels in ranges
        .iter()
        .map(|range| range.labels.iter().cloned())
        .multi_cartesian_product()
    {
        let names = ranges.iter().map(|range| range.name.clone());
        let context = Context::new(
            encoding,
            approach,
            names.clone().zip(labels.clone()).collect(),
            callees,
        );
        match level::encode(&context, &clauses) {
            Ok(encoded) => {
                encoding.has_nodes = context.needs_nodes.iter().map(Cell::get).collect();
                cases.push(Case::new(labels, encoded).for_wildcards(names.collect()));
            }
            Err(fault) => _ = first_fault.get_or_insert(fault),
        }
    }
    match first_fault {
        Some(fault) if cases.is_empty() => Err(fault),
        _ => Ok(cases),
    }
}

/// The wildcards of the left side. Those without a name get one.
fn ranges(clauses: &mut [Clause], encoding: &Encoding) -> Result<Vec<Range>, Fault> {
    let mut ranges: Vec<Range> = Vec::new();
    for clause in clauses {
        let (Clause::Keep(items) | Clause::Delete(items)) = clause else {
            continue;
        };
        for item in items.iter_mut().filter(|item| item.is_wildcard) {
            if item.name.is_empty() {
                let beside = images_of(item).next().cloned().unwrap_or_default();
                item.name = beside.respelt(format!("?{}", ranges.len()));
            }
            let name = item.name.clone();

            let labels = fitting(item, encoding);
            if labels.is_empty() {
                return Err(SchemaMistake::WildcardUnfit.at(&name));
            }
            if ranges.iter().all(|range| range.name != name) {
                ranges.push(Range { name, labels });
            }
        }
    }
    let sizes = ranges.iter().map(|range| range.labels.len());
    if sizes.fold(1, usize::saturating_mul) > MOST_CASES {
        let cause = Mistake::TooMany(Counted::Combinations, MOST_CASES);
        return Err(Fault::new(&ranges[0].name, cause));
    }
    Ok(ranges)
}

/// The sorts and the arrows that could be written in the place of the wildcard `item`.
fn fitting(item: &Item, encoding: &Encoding) -> Vec<Name> {
    let images = images_of(item).count();
    let fits = |&sort: &usize| {
        encoding
            .check_counts(sort, item.values.len(), Some(images))
            .is_ok()
    };
    let sorts = (0..encoding.sorts.len()).filter(fits);
    let mut labels = sorts
        .map(|sort| encoding.sorts[sort].name.clone())
        .collect_vec();
    if images == 2 && item.values.is_empty() {
        let arrows = encoding
            .schema()
            .arrows()
            .iter()
            .map(|arrow| Name::from(&arrow.0));
        labels.extend(arrows.filter(|name| encoding.sort(name).is_err()));
    }
    labels
}
