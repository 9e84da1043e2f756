//! Proofs by sizes as people read them.

use std::collections::BTreeMap;

use dpo_jungle::{Head, Signature, Symbol, TermRule};
use itertools::Itertools;

use super::{indented, symbol_name};
use crate::terms::proof::{Affine, Outcome, Sizes};

impl Affine {
    /// The sum of the parts that have this sign, each without it. `None` if there are none.
    fn part(&self, sign: i64, names: &[String]) -> Option<String> {
        let parts = self.factors.iter().zip(names);
        let sum = parts
            .filter(|(factor, _)| factor.signum() == sign)
            .map(|(factor, name)| match factor.unsigned_abs() {
                1 => name.clone(),
                factor => format!("{factor}*{name}"),
            })
            .chain(
                (self.constant.signum() == sign).then(|| self.constant.unsigned_abs().to_string()),
            )
            .join(" + ");
        Some(sum).filter(|sum| !sum.is_empty())
    }

    fn as_sum(&self, names: &[String]) -> String {
        let bracketed = |sum: String| {
            if sum.contains(" + ") {
                format!("({sum})")
            } else {
                sum
            }
        };
        match (self.part(1, names), self.part(-1, names).map(bracketed)) {
            (Some(plus), Some(minus)) => format!("{plus} - {minus}"),
            (None, Some(minus)) => format!("-{minus}"),
            (plus, None) => plus.unwrap_or("0".into()),
        }
    }

    fn as_inequality(&self, names: &[String]) -> String {
        let [minus, plus] = [-1, 1].map(|sign| self.part(sign, names).unwrap_or("0".into()));
        format!("{minus} <= {plus}")
    }
}

fn arguments(symbol: usize, signature: &Signature) -> Vec<String> {
    let arity = signature.arguments(Symbol(symbol as u32)).len();
    (1..=arity).map(|index| format!("x{index}")).collect()
}

fn outcome(symbol: usize, outcome: &Outcome, signature: &Signature) -> String {
    let mut names = arguments(symbol, signature);
    let mut text = format!(
        "{}({}) gives y",
        symbol_name(signature, symbol),
        names.join(", ")
    );
    names.push("y".into());
    if let Some(root) = outcome.root {
        text += &format!(" with the root {}", symbol_name(signature, root));
    }
    if !outcome.facts.is_empty() {
        let facts = outcome.facts.iter().map(|fact| fact.as_inequality(&names));
        text += &format!(", where {}", facts.format(" and "));
    }
    text
}

impl Sizes {
    pub(super) fn explain(&self, pairs: &[TermRule], signature: &Signature) -> String {
        let norm = self.norm.iter().map(|(&symbol, linear)| {
            let size = Affine {
                factors: linear.factors.iter().map(|&own| own as i64).collect(),
                constant: linear.constant,
            };
            let names = arguments(symbol, signature);
            format!(
                "{} = {}",
                symbol_name(signature, symbol),
                size.as_sum(&names)
            )
        });
        let mut text = format!(
            "measure normal forms by their size:\n{}",
            indented(norm.chain(["any other symbol = 0".into()]))
        );
        if !self.summaries.is_empty() {
            let lines = self.summaries.iter().flat_map(|(&symbol, all)| {
                all.iter().map(move |own| outcome(symbol, own, signature))
            });
            text += "  By induction, each call of these functions ends in one of these ways:\n";
            text += &indented([indented(lines)]);
        }
        if self.ranks.is_empty() {
            return text + "  With all other calls unfolded, no way leads round a cycle.\n";
        }
        let rank = |rank: &BTreeMap<usize, Affine>| {
            let mut functions = rank.iter().map(|(&head, function)| {
                let variables = pairs[head].left.variables().unique();
                let names = variables.map(|own| signature.name(Head::Variable(own)).into_owned());
                format!(
                    "{} at pair {}",
                    function.as_sum(&names.collect_vec()),
                    head + 1
                )
            });
            functions.join(", ")
        };
        text += "  With all other calls unfolded, on each way round a cycle one of these ranks falls from 0 or more, and no earlier one rises:\n";
        text + &indented([indented(self.ranks.iter().map(rank))])
    }
}
