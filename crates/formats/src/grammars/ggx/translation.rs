//! From what an AGG file says to a grammar.

use dpo_category::MatchKind;
use dpo_hypergraph::{Clause, Grammar, GrammarBuilder, Name};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::conditions::Conditions;
use super::control::{Breach, Check, Control, Translated};
use super::declarations::{self, Unset};
use super::model::Model;
use super::quotients::{self, Quotient};
use super::{Context, effects, name_of, unique};
use crate::text::Parsed;

/// The clauses of a grammar, under one kind of match.
struct Draft {
    /// For each rule, those that it becomes.
    rules: Vec<Vec<Vec<Clause>>>,
    constraints: Vec<Vec<Clause>>,
    kind: MatchKind,
    /// Whether `matching any` would let an edge of a condition share its image.
    confuses_edges: bool,
}

pub(super) fn grammar(model: &Model<'_, '_>) -> Parsed<Grammar> {
    let unset = Unset::of(&model.hosts, &model.rules);
    let draft = draft(model, &unset)?;
    let signature = declarations::signature(model.types, model.graphs(), &model.rules, &unset);
    let builder = Grammar::builder()
        .signature(signature)
        .rewriting(model.options.approach())
        .matching(model.system.source.matching.unwrap_or(draft.kind));
    let (builder, control) = with_declarations(with_hosts(builder, model)?, model, draft)?;
    let builder = match control.main(model.system)? {
        Some(main) => builder.program("main", main),
        None => builder,
    };
    builder.build().map_err(|error| {
        let mut rules = control.rules.iter();
        let rule = rules.find(|own| own.names.contains(&error.declaration));
        rule.map_or(model.system, |own| own.rule.element)
            .error(error)
    })
}

/// Where matches need not be injective, `matching any` is used if it makes AGG's steps. Otherwise the rules are split.
fn draft<'a>(model: &Model<'_, 'a>, unset: &Unset<'a>) -> Parsed<Draft> {
    let (rules, types, options) = (&model.rules, model.types, &model.options);
    let whole = rules
        .iter()
        .map(|rule| vec![quotients::discrete(rule)])
        .collect_vec();
    if options.matching() == MatchKind::Injective || model.system.source.matching.is_some() {
        return Draft::of(model, unset, MatchKind::Injective, &whole);
    }
    if !rules
        .iter()
        .any(|rule| quotients::are_needed(rule, types, options))
    {
        let draft = Draft::of(model, unset, MatchKind::Any, &whole)?;
        if !draft.confuses_edges {
            return Ok(draft);
        }
    }
    let split = rules
        .iter()
        .map(|rule| quotients::all(rule, types, options));
    Draft::of(
        model,
        unset,
        MatchKind::Injective,
        &split.collect::<Parsed<Vec<_>>>()?,
    )
}

impl Draft {
    fn of<'a>(
        model: &Model<'_, 'a>,
        unset: &Unset<'a>,
        kind: MatchKind,
        quotients: &[Vec<Quotient>],
    ) -> Parsed<Self> {
        let context = Context {
            types: model.types,
            unset,
            kind,
        };
        let mut draft = Self {
            rules: Vec::new(),
            constraints: Vec::new(),
            kind,
            confuses_edges: false,
        };
        for (rule, quotients) in model.rules.iter().zip(quotients) {
            let mut cases = Vec::new();
            for quotient in quotients {
                let (mut clauses, scope) = effects::clauses(rule, quotient, &context)?;
                let mut conditions = Conditions::new(&context);
                clauses.extend(conditions.of_rule(rule, &scope)?);
                draft.confuses_edges |= conditions.confuses_edges;
                cases.push(clauses);
            }
            draft.rules.push(cases);
        }
        for constraint in &model.constraints.all {
            let mut conditions = Conditions::new(&context);
            draft
                .constraints
                .push(model.constraints.clauses(constraint, &mut conditions)?);
            draft.confuses_edges |= conditions.confuses_edges;
        }
        Ok(draft)
    }
}

fn with_hosts(mut builder: GrammarBuilder, model: &Model<'_, '_>) -> Parsed<GrammarBuilder> {
    let mut taken = FxHashSet::default();
    for host in &model.hosts {
        let name = if taken.is_empty() {
            "start"
        } else {
            name_of(host.element).unwrap_or("")
        };
        builder = builder.graph(unique(&mut taken, name, "graph"), host.to_host()?);
    }
    Ok(builder)
}

/// Adds the rules and conditions, and returns them by their names.
fn with_declarations<'r, 'a>(
    mut builder: GrammarBuilder,
    model: &'r Model<'_, 'a>,
    draft: Draft,
) -> Parsed<(GrammarBuilder, Control<'r, 'a>)> {
    let mut taken = FxHashSet::from_iter([Name::from("main")]);
    let mut control = Control {
        options: &model.options,
        rules: Vec::new(),
        checks: Vec::new(),
        multiplicities: None,
    };
    for (rule, cases) in model.rules.iter().zip(draft.rules) {
        let mut names = vec![unique(&mut taken, rule.name, "rule")];
        for number in 2..=cases.len() {
            names.push(unique(&mut taken, &format!("{}/{number}", names[0]), ""));
        }
        for (name, clauses) in names.iter().zip(cases) {
            builder = builder.rule(name.clone(), clauses);
        }
        control.rules.push(Translated { rule, names });
    }
    for (constraint, clauses) in model.constraints.all.iter().zip(draft.constraints) {
        if Breach::under(&model.options) == Breach::Ends {
            constraint
                .element
                .warn("as in AGG, a run ends at the first graph that breaks a constraint");
        }
        let name = unique(&mut taken, constraint.name, "constraint");
        builder = builder.condition(name.clone(), clauses);
        control.checks.push(Check {
            name,
            ranks: &constraint.ranks,
        });
    }
    let bounds = model.bounds()?;
    if !bounds.is_empty() {
        let name = unique(&mut taken, "multiplicities", "");
        let clauses = bounds
            .iter()
            .map(|bound| bound.clause(draft.kind, model.types));
        builder = builder.condition(name.clone(), clauses);
        control.multiplicities = Some(name);
    }
    Ok((builder, control))
}
