//! Orders as people read them.

use std::collections::BTreeMap;

use dpo_jungle::Signature;
use itertools::Itertools;

use super::{indented, symbol_name};
use crate::terms::proof::{Algebra, Filter, Linear, Order, Role, Status, WeightedPath};

impl Order {
    pub(super) fn explain(&self, signature: &Signature) -> String {
        let name = |symbol: usize| symbol_name(signature, symbol);
        let precedence = |ranks: Vec<(u64, usize)>| {
            ranks
                .into_iter()
                .sorted()
                .rev()
                .map(|(_, symbol)| name(symbol))
                .join(" > ")
        };
        match self {
            Self::Path(table) => {
                let notes = table.iter().filter_map(|(&symbol, (_, status, filter))| {
                    let kept = match filter {
                        Filter::Collapse(index) => {
                            return Some(format!(
                                "{} stands for its argument {}",
                                name(symbol),
                                index + 1
                            ));
                        }
                        Filter::Keep(kept) => kept,
                    };
                    let how = [
                        (Status::Left, "from the left"),
                        (Status::Right, "from the right"),
                        (Status::Multiset, "as a multiset"),
                    ];
                    let (_, how) = how.into_iter().find(|entry| entry.0 == *status)?;
                    let which = kept
                        .iter()
                        .positions(|&stays| stays)
                        .map(|index| index + 1)
                        .join(", ");
                    (kept.len() > 1 || kept.contains(&false))
                        .then(|| format!("{} compares the arguments [{which}] {how}", name(symbol)))
                });
                let ranks = table
                    .iter()
                    .filter(|(_, entry)| matches!(entry.2, Filter::Keep(_)))
                    .map(|(&symbol, entry)| (entry.0, symbol));
                format!(
                    "the recursive path order with\n{}",
                    indented([precedence(ranks.collect())].into_iter().chain(notes))
                )
            }
            Self::Weighted(order) => order.explain(signature),
            Self::Maxima(table) => {
                let linear = |own: &Linear| {
                    let used = (1..).zip(&own.factors).filter(|(_, factor)| **factor > 0);
                    let sum = used
                        .map(|(index, &factor)| {
                            if factor == 1 {
                                format!("x{index}")
                            } else {
                                format!("{factor}*x{index}")
                            }
                        })
                        .join(" + ");
                    match own.constant {
                        constant if sum.is_empty() => constant.to_string(),
                        0 => sum,
                        constant => format!(
                            "{sum} {} {}",
                            if constant < 0 { '-' } else { '+' },
                            constant.abs()
                        ),
                    }
                };
                let lines = table.iter().map(|(&symbol, all)| match &all[..] {
                    [only] if only.constant >= 0 => format!("{} = {}", name(symbol), linear(only)),
                    _ => format!(
                        "{} = max(0, {})",
                        name(symbol),
                        all.iter().map(linear).format(", ")
                    ),
                });
                format!(
                    "the interpretation in the natural numbers\n{}",
                    indented(lines)
                )
            }
            Self::KnuthBendix(variable, table) => {
                let weights = table
                    .iter()
                    .map(|(&symbol, entry)| format!("{} {}", name(symbol), entry.1))
                    .join(", ");
                let ranks = precedence(
                    table
                        .iter()
                        .map(|(&symbol, entry)| (entry.0, symbol))
                        .collect(),
                );
                format!(
                    "the Knuth-Bendix order with\n{}",
                    indented([ranks, format!("weights {weights}; a variable {variable}")])
                )
            }
            Self::Matrix(algebra, dimension, table) => {
                let arctic = *algebra == Algebra::Arctic;
                let entry = |&value: &u64| {
                    if arctic {
                        value
                            .checked_sub(1)
                            .map_or("-inf".into(), |value| value.to_string())
                    } else {
                        value.to_string()
                    }
                };
                let matrix = |entries: &[u64]| {
                    if entries.len() == 1 {
                        entry(&entries[0])
                    } else {
                        format!(
                            "[{}]",
                            entries
                                .chunks(*dimension)
                                .map(|row| row.iter().map(entry).join(" "))
                                .join("; ")
                        )
                    }
                };
                let lines = table.iter().map(|(&symbol, own)| {
                    let used = own
                        .matrices
                        .iter()
                        .enumerate()
                        .filter(|(_, entries)| entries.iter().any(|&value| value > 0));
                    let terms = used
                        .map(|(index, entries)| match (arctic, &entries[..]) {
                            (false, [1]) => format!("x{}", index + 1),
                            _ => format!(
                                "{}{}x{}",
                                matrix(entries),
                                if arctic { " + " } else { "*" },
                                index + 1
                            ),
                        })
                        .chain([matrix(&own.constant)])
                        .enumerate()
                        .filter_map(|(place, term)| {
                            (arctic || place == 0 || term != "0").then_some(term)
                        })
                        .collect_vec();
                    format!(
                        "{} = {}",
                        name(symbol),
                        if arctic {
                            format!("max({})", terms.join(", "))
                        } else {
                            terms.join(" + ")
                        }
                    )
                });
                let kind = if arctic {
                    "max-plus"
                } else if *dimension == 1 {
                    "polynomial"
                } else {
                    "matrix"
                };
                format!("the {kind} interpretation\n{}", indented(lines))
            }
        }
    }
}

impl WeightedPath {
    fn explain(&self, signature: &Signature) -> String {
        let mut ranks = BTreeMap::<u64, Vec<String>>::new();
        let mut collapsed = Vec::new();
        for (&symbol, role) in &self.roles {
            let name = symbol_name(signature, symbol);
            match role {
                Role::Collapse(index) => {
                    collapsed.push(format!("{name} stands for its argument {}", index + 1))
                }
                Role::Compare { rank, arguments } => {
                    let compared = arguments.iter().map(|index| index + 1).format(", ");
                    ranks
                        .entry(*rank)
                        .or_default()
                        .push(format!("{name}[{compared}]"));
                }
            }
        }
        let precedence = ranks
            .values()
            .rev()
            .map(|equal| equal.join(" = "))
            .join(" > ");
        let weights =
            (self.weights.iter()).map(|own| format!("weights by {}", own.explain(signature)));
        format!(
            "the weighted path order, in which each symbol compares the arguments in its brackets, with\n{}",
            indented([precedence].into_iter().chain(collapsed).chain(weights))
        )
    }
}
