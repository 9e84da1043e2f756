//! Recognising the checkpoints of release b044013 that count one rule as several.
//!
//! Their hash is that of a grammar with a rule for each choice of labels and for each call with arguments. Their
//! transitions belong to those rules, and some are there twice, so the search has to be made again.

use dpo_hypergraph::{Clause, Expr, Grammar, Name, Program, RuleSchema, Variant};
use itertools::Itertools;

/// `grammar` as that release resolved it.
pub(crate) fn with_variants_as_rules(grammar: &Grammar) -> Option<Grammar> {
    let mut builder = Grammar::builder()
        .signature(grammar.signature().clone())
        .matching(grammar.matching())
        .rewriting(grammar.approach());
    for (name, graph) in grammar.graphs() {
        builder = builder.graph(name.clone(), graph.clone());
    }
    let commands = grammar.programs().iter().flat_map(|(_, body)| body.walk());
    let called = commands
        .filter(|command| matches!(command, Program::CallWith(..)))
        .filter_map(|command| grammar.variants_called_by(command))
        .flatten()
        .unique_by(|variant| variant.name())
        .collect_vec();
    let is_listed = |&(index, rule): &(usize, &RuleSchema)| {
        binds_its_parameters(rule) || called.iter().all(|variant| variant.rule() != index)
    };
    let listed = grammar.rules().iter().enumerate().filter(is_listed);
    let free = listed.flat_map(|(_, rule)| rule.free_variants());
    for variant in free.chain(called.iter().copied()) {
        builder = builder.rule(variant.name(), variant.clauses().to_vec());
    }
    for variant in grammar.conditions().iter().flat_map(RuleSchema::variants) {
        builder = builder.condition(variant.name(), variant.clauses().to_vec());
    }
    for variant in grammar.observables().iter().flat_map(RuleSchema::variants) {
        builder = builder.observable(variant.name(), variant.clauses().to_vec());
    }
    for (name, body) in grammar.programs() {
        let mut body = body.clone();
        name_variants(&mut body, grammar);
        builder = builder.program(name.clone(), body);
    }
    builder.build().ok()
}

fn binds_its_parameters(rule: &RuleSchema) -> bool {
    let mut parameters: Vec<&Name> = Vec::new();
    let mut matched: Vec<&Expr> = Vec::new();
    for clause in rule.clauses() {
        match clause {
            Clause::Parameters(names) => parameters.extend(names),
            Clause::Keep(items) | Clause::Delete(items) => {
                matched.extend(items.iter().flat_map(|item| &item.values));
            }
            _ => {}
        }
    }
    parameters
        .into_iter()
        .all(|name| matched.contains(&&Expr::Name(name.clone())))
}

/// The variants that `command` calls or tests, if it names a rule.
fn variants_of<'a>(command: &Program, grammar: &'a Grammar) -> Option<&'a [Variant]> {
    match command {
        Program::Enabled(name) => grammar.variants_called_by(&Program::Call(name.clone())),
        _ => grammar.variants_called_by(command),
    }
}

/// Makes each call of a rule a call of its variant, or with wildcards a choice among its variants.
fn name_variants(command: &mut Program, grammar: &Grammar) {
    let Some(variants) = variants_of(command, grammar) else {
        for part in command.parts_mut() {
            name_variants(part, grammar);
        }
        return;
    };
    let mention = |variant: &Variant| match command {
        Program::Enabled(_) => Program::Enabled(variant.name().into()),
        _ => Program::Call(variant.name().into()),
    };
    *command = match variants {
        [only] if !has_wildcards(&grammar.rules()[only.rule()]) => mention(only),
        _ => Program::Choice(variants.iter().map(mention).collect()),
    };
}

fn has_wildcards(rule: &RuleSchema) -> bool {
    rule.clauses().iter().any(|clause| match clause {
        Clause::Keep(items) | Clause::Delete(items) => items.iter().any(|item| item.is_wildcard),
        _ => false,
    })
}
