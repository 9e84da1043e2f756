//! What all work on one grammar shares.

use std::sync::Arc;

use super::matching::CompiledRule;
use super::rewriting::Rewriter;
use super::store::{Vocabulary, load};
use super::tracking::{Agenda, AgendaId, Interest, Watches, agendas_of};
use crate::{Grammar, Hypergraph};

#[derive(Debug)]
pub(super) struct Compiled {
    pub(super) grammar: Grammar,
    pub(super) vocabulary: Vocabulary,
    pub(super) rules: Vec<CompiledRule>,
    pub(super) conditions: Vec<CompiledRule>,
    pub(super) observables: Vec<CompiledRule>,
    /// For each rule, the first of its agendas.
    pub(super) first_agendas: Vec<AgendaId>,
    watches: Arc<Watches>,
}

impl Compiled {
    pub(super) fn new(grammar: Grammar) -> Self {
        let mut vocabulary = Vocabulary::new(grammar.signature().roles.clone());
        let [rules, conditions, observables] =
            [grammar.rules(), grammar.conditions(), grammar.observables()].map(|schemas| {
                let compiled = schemas
                    .iter()
                    .map(|schema| CompiledRule::new(schema, &mut vocabulary));
                compiled.collect::<Vec<_>>()
            });
        let mut watches = Watches::default();
        let mut first_agendas = Vec::new();
        let mut next = AgendaId(0);
        for rule in &rules {
            first_agendas.push(next);
            for matcher in agendas_of(rule) {
                watches.subscribe(next, &rule.shape, matcher, Interest::New);
                next.0 += 1;
            }
        }
        Self {
            grammar,
            vocabulary,
            rules,
            conditions,
            observables,
            first_agendas,
            watches: Arc::new(watches),
        }
    }

    /// The rule with this index, or beyond the rules a condition, as a program's tests number them.
    pub(super) fn rule_or_condition(&self, index: usize) -> &CompiledRule {
        self.rules
            .get(index)
            .unwrap_or_else(|| &self.conditions[index - self.rules.len()])
    }

    /// A rewriter for `graph`, with the agendas of all rules.
    pub(super) fn rewriter(&self, graph: &Hypergraph) -> Rewriter {
        let mut rewriter = Rewriter::new(load(self.vocabulary.clone(), graph));
        rewriter.watches = Arc::clone(&self.watches);
        for matcher in self.rules.iter().flat_map(agendas_of) {
            rewriter.agendas.get_mut().push(Agenda::new(matcher));
        }
        rewriter
    }
}
