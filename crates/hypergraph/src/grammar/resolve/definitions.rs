//! The named conditions of a grammar, before any is called.

use std::sync::Arc;

use dpo_category::MatchKind;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::Parts;
use super::resolver::Resolver;
use super::substitution::with_paths_for_wildcards;
use super::{Counted, Fault, GrammarError, Mistake};
use crate::grammar::lowered::Variant;
use crate::grammar::syntax::{Clause, Contents, Definition, Definitions, Expr, Item, parameters};
use crate::{GraphError, Name, NodeFault};

/// How deep a condition may be nested, with all that it calls. Lowering it recurses so far.
const DEEPEST: usize = 200;

type Declaration = (Name, Vec<Clause>);

impl Definitions {
    /// Those of a grammar with this kind of match.
    pub(crate) fn of(
        conditions: &[Declaration],
        matching: MatchKind,
    ) -> Result<Self, GrammarError> {
        let mut definitions = Self {
            matching,
            ..Self::default()
        };
        for (name, clauses) in conditions {
            let parts = Parts::of(clauses).map_err(|fault| fault.within(name))?;
            let parameters = parameters(clauses);
            if let Some(twice) = parameters.iter().duplicates().next() {
                return Err(Mistake::DeclaredTwice.at(twice).within(name));
            }
            let tests = parts.conditions.into_iter().cloned().collect_vec();
            let definition = Definition {
                parameters,
                matching: parts.matching.unwrap_or(matching),
                tests: with_paths_for_wildcards(&tests),
            };
            definitions.conditions.insert(name.clone(), definition);
        }
        Ok(definitions)
    }
}

/// Looks for the faults that the condition of `blank` has whatever its arguments are. Each parameter may be a node or a value.
pub(crate) fn check_alone(blank: Variant) -> Result<(), Fault> {
    let (definitions, signature) = (Arc::clone(&blank.definitions), Arc::clone(&blank.signature));
    let definition = &definitions.conditions[&blank.name];
    let mut resolver = Resolver::new(blank, &signature);
    for name in &definition.parameters {
        let node = resolver.add_node(name)?;
        resolver.scope.nodes.push(node);
        resolver.add_variable(name.clone());
    }
    resolver.rule.top.pattern.checks = resolver.checks(definition.tests.iter())?;
    match resolver.rule.infer_sorts(&signature) {
        // A call may tell the sort.
        Err(fault)
            if matches!(
                fault.cause(),
                Mistake::IllTyped(GraphError::Node(_, NodeFault::NoSort))
            ) =>
        {
            Ok(())
        }
        other => other,
    }
}

/// How deep some syntax is nested, and what it calls.
#[derive(Default)]
struct Survey {
    depth: usize,
    calls: Vec<Name>,
}

impl Survey {
    fn add(&mut self, contents: Contents<'_>, depth: usize) {
        self.depth = self.depth.max(depth);
        let values = contents.items.iter_mut().flat_map(|item| &mut item.values);
        for expression in values.chain(contents.expressions) {
            if let Expr::Condition(name, _) = expression {
                self.calls.push(name.clone());
            }
            self.add(expression.contents(), depth + 1);
        }
        for clause in contents.clauses {
            self.add(clause.contents(), depth + 1);
        }
    }
}

/// Follows the calls among conditions.
struct CallGraph<'a> {
    surveys: &'a FxHashMap<Name, Survey>,
    /// The conditions whose calls are being followed.
    chain: Vec<Name>,
    /// For those that are done, the depth with all that they call.
    depths: FxHashMap<Name, usize>,
}

impl CallGraph<'_> {
    fn depth(&mut self, name: &Name) -> Result<usize, Fault> {
        let Some(survey) = self.surveys.get(name) else {
            return Ok(0);
        };
        if let Some(&depth) = self.depths.get(name) {
            return Ok(depth);
        }
        if let Some(first) = self.chain.iter().position(|own| own == name) {
            return Err(Mistake::Recursive(self.chain[first + 1..].to_vec()).at(name));
        }
        let too_deep = || Mistake::TooMany(Counted::Depth, DEEPEST).at(name);
        if self.chain.len() > DEEPEST {
            return Err(too_deep());
        }
        self.chain.push(name.clone());
        let mut called = 0;
        for callee in &survey.calls {
            called = called.max(self.depth(callee)?);
        }
        self.chain.pop();
        if called > 0 && survey.depth + called > DEEPEST {
            return Err(too_deep());
        }
        self.depths.insert(name.clone(), survey.depth + called);
        Ok(survey.depth + called)
    }
}

/// Fails if one of `conditions` calls itself, or its calls are nested too deep.
pub(crate) fn check_calls(conditions: &mut [Declaration]) -> Result<(), GrammarError> {
    let mut surveys = FxHashMap::default();
    for (name, clauses) in conditions.iter_mut() {
        let mut survey = Survey::default();
        survey.add(Contents::of_clauses(clauses), 0);
        surveys.insert(name.clone(), survey);
    }
    let mut calls = CallGraph {
        surveys: &surveys,
        chain: Vec::new(),
        depths: FxHashMap::default(),
    };
    for (name, _) in conditions.iter() {
        calls.depth(name).map_err(|fault| fault.within(name))?;
    }
    Ok(())
}

/// Fails if a `require` or `forbid` seems to call a condition: it has an edge that looks like the call, and nothing else in the
/// grammar shows that there is such a label. `is_label` knows those of the signature and the graphs.
pub(crate) fn check_labels(
    declarations: Vec<&mut Declaration>,
    definitions: &Definitions,
    is_label: impl Fn(&Name) -> bool,
) -> Result<(), GrammarError> {
    let mut labels = FxHashSet::default();
    let mut suspects = Vec::new();
    let looks_like_a_call = |item: &Item| {
        let arity = definitions
            .conditions
            .get(&item.name)
            .map(|own| own.parameters.len());
        let has_no_arrow = item
            .ends
            .as_ref()
            .is_some_and(|[_, targets]| targets.is_empty());
        has_no_arrow && item.values.is_empty() && arity == Some(item.nodes().count())
    };
    for (name, clauses) in declarations {
        let mut pending = Vec::from_iter(clauses);
        while let Some(clause) = pending.pop() {
            let is_test = clause.is_condition();
            let contents = clause.contents();
            for item in contents.items.iter().filter(|item| item.ends.is_some()) {
                if is_test && item.name != *name && looks_like_a_call(item) {
                    suspects.push((item.clone(), name.clone()));
                } else if definitions.conditions.contains_key(&item.name) {
                    labels.insert(item.name.clone());
                }
            }
            pending.extend(contents.clauses);
        }
    }
    match suspects
        .iter()
        .find(|(item, _)| !labels.contains(&item.name) && !is_label(&item.name))
    {
        Some((item, owner)) => {
            let arguments = item.nodes().cloned().collect();
            Err(Mistake::ConditionAsLabel(arguments)
                .at(&item.name)
                .within(owner))
        }
        None => Ok(()),
    }
}
