//! What all work on one grammar shares.

use std::sync::Arc;

use dpo_category::Limit;

use super::matching::{Anchors, Bindings, CompiledRule, Context, Halt, Work};
use super::rewriting::{Rewriter, Script};
use super::store::{Vocabulary, load};
use super::tracking::{Agenda, AgendaId, Hearing, Interest, Watches, agendas_of};
use crate::grammar::lowered::Keys;
use crate::{Grammar, Hypergraph, RuleSchema, Variant};

#[derive(Debug)]
pub(super) struct Compiled {
    pub(super) grammar: Grammar,
    pub(super) vocabulary: Vocabulary,
    /// The variants of all rules, by their overall numbers.
    pub(super) variants: Vec<CompiledRule>,
    pub(super) conditions: Vec<CompiledRule>,
    /// The variants of all observables.
    pub(super) observables: Vec<CompiledRule>,
    /// For each variant.
    pub(super) anchors: Vec<Anchors>,
    /// For each variant, its effects as overwrites, if it has only plain ones.
    pub(super) scripts: Vec<Option<Script>>,
    /// For each variant, the first of its agendas.
    pub(super) first_agendas: Vec<AgendaId>,
    watches: Arc<Watches>,
}

impl Compiled {
    pub(super) fn new(grammar: Grammar) -> Self {
        let mut vocabulary = Vocabulary::new(grammar.signature().roles.clone());
        let [variants, conditions, observables] =
            [grammar.rules(), grammar.conditions(), grammar.observables()].map(|rules| {
                CompiledRule::all(rules.iter().flat_map(RuleSchema::variants), &mut vocabulary)
            });
        let scripts = variants
            .iter()
            .map(|rule| Script::new(rule, &mut vocabulary))
            .collect();
        let anchors = variants
            .iter()
            .map(|rule| Anchors::new(&rule.shape, &rule.whole.query, &vocabulary))
            .collect();
        let mut watches = Watches::default();
        let mut first_agendas = Vec::new();
        let mut next = AgendaId(0);
        for rule in &variants {
            first_agendas.push(next);
            for matcher in agendas_of(rule) {
                watches.subscribe(next, rule, matcher, Interest::New);
                next.0 += 1;
            }
        }
        Self {
            grammar,
            vocabulary,
            variants,
            conditions,
            observables,
            anchors,
            scripts,
            first_agendas,
            watches: Arc::new(watches),
        }
    }

    /// The variant with this index in the rule with that one.
    pub(super) fn variant(&self, rule: usize, within: usize) -> Option<&CompiledRule> {
        let variant = self.grammar.rules().get(rule)?.variants().get(within)?;
        Some(self.compiled(variant))
    }

    pub(super) fn compiled(&self, variant: &Variant) -> &CompiledRule {
        &self.variants[variant.id.overall]
    }

    /// Shows `visit` each match of a variant with levels, with its choices, and only the first with each key. It does not test that variant's gates.
    pub(super) fn for_each_choice(
        &self,
        index: usize,
        context: Context<'_>,
        work: &mut Work,
        visit: &mut dyn FnMut(&Bindings) -> Result<(), Limit>,
    ) -> Result<(), Halt> {
        let rule = &self.variants[index];
        let mut keys = Keys::default();
        let has_keys = rule.variant().has_keys();
        if has_keys {
            // Matches that agree on `per` are one, whatever their labels. The first variant that has one takes it.
            for sibling in &self.variants[index - rule.variant().earlier_siblings..index] {
                let context = Context {
                    rule: sibling,
                    ..context
                };
                let work = &mut Work::new(sibling.variant());
                if sibling.gates_are_open(context, work)? {
                    sibling.for_each_choice(context, work, &mut |_, key| {
                        keys.insert(key);
                        Ok(())
                    })?;
                }
            }
        }
        rule.for_each_choice(context, work, &mut |bindings, key| {
            if !has_keys || keys.insert(key) {
                visit(bindings)
            } else {
                Ok(())
            }
        })
    }

    /// The variant with this index, or beyond those a condition, as a program's tests number them.
    pub(super) fn rule_or_condition(&self, index: usize) -> &CompiledRule {
        self.variants
            .get(index)
            .unwrap_or_else(|| &self.conditions[index - self.variants.len()])
    }

    /// A rewriter for `graph`, with the agendas of all rules.
    pub(super) fn rewriter(&self, graph: &Hypergraph) -> Rewriter {
        let mut rewriter = Rewriter::new(load(self.vocabulary.clone(), graph));
        rewriter.watches = Arc::clone(&self.watches);
        let agendas = rewriter.agendas.get_mut();
        for rule in &self.variants {
            for matcher in agendas_of(rule) {
                agendas.push_hearing(Agenda::new(matcher), Hearing::of_new_matches(rule, matcher));
            }
        }
        rewriter
    }
}
