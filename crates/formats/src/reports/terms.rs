//! The reports on rewriting systems.

use std::rc::Rc;

use dpo_category::{Budget, Limit};
use dpo_hypergraph::view::Joinability;
use dpo_jungle::analysis::{Properties, jungle_pairs, term_pairs};
use dpo_jungle::{GraphRule, Signature, System, TermGraph};
use itertools::Itertools;
use serde_json::{Value, json};

use super::{Entry, Listing};
use crate::draw::Picture;
use crate::terms::Problem;

pub(super) fn facts(problem: &Problem, budget: &Budget) -> Result<Value, Limit> {
    let system = &problem.system;
    let signature = problem.system.signature();
    if !problem.graph_rules.is_empty() {
        return Ok(
            json!({"kind": "term graph rewriting system", "rules": problem.graph_rules.len(), "orthogonal": GraphRule::are_orthogonal(&problem.graph_rules)}),
        );
    }
    let properties = Properties::of(system, budget)?;
    let (constructors, defined): (Vec<_>, Vec<_>) = signature.symbols().partition(|&symbol| {
        system
            .rules_for(dpo_jungle::Head::Symbol(symbol))
            .is_empty()
    });
    Ok(json!({
        "kind": "term rewriting system",
        "rules": system.rules().len(),
        "terms": problem.terms.len(),
        "sorts": signature.sorts().len().max(1),
        "defined_symbols": defined.len(),
        "constructors": constructors.iter().map(|&symbol| signature.symbol_name(symbol)).collect_vec(),
        "executable": system.check_executable().is_ok(),
        "conditional": properties.conditional,
        "left_linear": properties.left_linear,
        "right_linear": properties.right_linear,
        "orthogonal": properties.orthogonal,
        "weakly_orthogonal": properties.weakly_orthogonal,
        "constructor_system": properties.constructor_system,
        "duplicating": properties.duplicating,
        "collapsing": properties.collapsing,
    }))
}

fn kind(at_root: bool) -> String {
    if at_root { "root" } else { "inner" }.into()
}

impl<'a> Listing<'a> {
    /// No pairs yet, of rules that have numbers for names.
    fn numbered(rules: usize) -> Self {
        Self {
            rules: (1..=rules).map(|number| format!("r{number}")).collect(),
            entries: Vec::new(),
            exact: true,
            approximations: Vec::new(),
            limit: None,
        }
    }

    /// The pairs of rewriting on term graphs.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    pub fn of_jungles(
        rules: Vec<GraphRule>,
        signature: &'a Signature,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut listing = Self::numbered(rules.len());
        let rules = Rc::new(rules);
        for pair in jungle_pairs(&rules, signature, budget)? {
            let results = pair.results(&rules).into_iter().flatten().map(|result| {
                result
                    .below(result.root(), &[])
                    .show_shared(signature)
                    .to_string()
            });
            let description = format!(
                "{} gives {}",
                pair.peak.show_shared(signature),
                results.format(" and ")
            );
            let rules = rules.clone();
            let used = pair.rules;
            let at_root = pair.redex == pair.peak.root();
            listing.entries.push(Entry {
                rules: used,
                kind: kind(at_root),
                description,
                joins: Joinability::Unknown,
                shows_cause: true,
                picture: Box::new(move || Picture::jungle_pair(&pair, &rules, signature)),
            });
        }
        Ok(listing)
    }

    /// The pairs of rewriting on terms, as far as the budget goes. An overlap at the root is listed in one order.
    pub fn of_terms(system: &'a System, budget: &Budget) -> Self {
        let mut listing = Self::numbered(system.rules().len());
        let signature = system.signature();
        for pair in term_pairs(system, budget)
            .filter_ok(|pair| pair.position > 0 || pair.rules[0] < pair.rules[1])
        {
            let Ok(pair) = pair.inspect_err(|&limit| listing.limit = Some(limit)) else {
                break;
            };
            let description = format!(
                "{} gives {} and {}",
                pair.peak.show(signature),
                pair.results[0].show(signature),
                pair.results[1].show(signature)
            );
            let used = pair.rules;
            let at_root = pair.position == 0;
            let picture = move || {
                let peak = TermGraph::tree(&pair.peak);
                Some(Picture::jungle(
                    &peak,
                    signature,
                    peak.node_at(&pair.peak.path(pair.position)),
                ))
            };
            listing.entries.push(Entry {
                rules: used,
                kind: kind(at_root),
                description,
                joins: Joinability::Unknown,
                shows_cause: true,
                picture: Box::new(picture),
            });
        }
        listing
    }
}
