//! A rule as it is declared, and its variants.
//!
//! A wildcard changes the sorts of nodes, and an argument turns a variable into a constant that a search can look up. So
//! each choice is resolved on its own, to a variant. To everything that counts or names rules they are still one.

use std::ops::Range;

use dpo_category::{Rule, Step};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::blocks::Keys;
use super::expand::{with_arguments, with_labels};
use super::formula::Formula;
use super::resolve::Fault;
use super::schema::VariantId;
use super::{Clause, Expr, Item, ValueError, Variant};
use crate::{Hypergraph, Morphism, Name, Signature, Value};

/// For each parameter of a rule its value, or `None` to leave it to the match.
pub(super) type Arguments = Vec<Option<Value>>;

/// One way to call a rule. Without arguments it is called by its name alone.
pub(super) type Call = Option<Arguments>;

/// A rule of a [`Grammar`](crate::Grammar), with variables for values, and perhaps with wildcards and parameters.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, Program, edge};
///
/// let atom = |value| edge("atom", ["x"], []).with_value(value);
/// let grammar = Grammar::builder()
///     .rule("decay", [Clause::Parameters(vec!["k".into()]), Clause::Delete(vec![atom(dpo_hypergraph::Expr::from("k"))])])
///     .program("first", Program::CallWith("decay".into(), vec![Some(1.into())]))
///     .build()?;
/// let [decay] = grammar.rules() else { unreachable!() };
/// assert_eq!(decay.variants()[1].name(), "decay(1)");
/// assert_eq!(decay.steps(&Hypergraph::from_items([atom(1.into())])?)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct RuleSchema {
    pub(crate) name: Name,
    clauses: Vec<Clause>,
    pub(crate) variants: Vec<Variant>,
    /// So many of the first variants are general.
    general: usize,
    /// The variants of each call.
    calls: FxHashMap<Call, Range<usize>>,
}

pub(super) fn parameters(clauses: &[Clause]) -> Vec<Name> {
    let lists = clauses.iter().filter_map(|clause| match clause {
        Clause::Parameters(names) => Some(names),
        _ => None,
    });
    lists.flatten().cloned().collect()
}

/// Whether the left side has `parameter` as a value, so that a match gives it one.
fn is_matched(parameter: &Name, clauses: &[Clause]) -> bool {
    let items = clauses.iter().flat_map(|clause| match clause {
        Clause::Keep(items) | Clause::Delete(items) => &items[..],
        _ => &[],
    });
    items
        .flat_map(|item| &item.values)
        .contains(&Expr::Name(parameter.clone()))
}

/// Whether some values suit both calls.
fn are_compatible(one: &Call, other: &Call) -> bool {
    let mut pairs = one.iter().flatten().zip(other.iter().flatten());
    pairs.all(|(one, other)| one.is_none() || other.is_none() || one == other)
}

/// Resolves the variants of one rule.
pub(super) struct Expander<'a> {
    /// It has the name of the rule, and all that is the same for each rule.
    pub(super) blank: Variant,
    pub(super) signature: &'a Signature,
}

impl Expander<'_> {
    /// The rule with these clauses, whose programs make these `calls`.
    pub(super) fn rule(&self, clauses: Vec<Clause>, calls: &[Call]) -> Result<RuleSchema, Fault> {
        let parameters = parameters(&clauses);
        // A call is a special case of the one that gives only the arguments which no match can give.
        let generalised = |call: &Call| -> Call {
            let pairs = parameters.iter().zip(call.iter().flatten());
            let needed =
                pairs.map(|(name, value)| value.clone().filter(|_| !is_matched(name, &clauses)));
            Some(needed.collect_vec()).filter(|needed| needed.iter().any(Option::is_some))
        };
        let general = [None]
            .into_iter()
            .chain(calls.iter().map(generalised))
            .unique()
            .collect_vec();
        let mut rule = RuleSchema {
            name: self.blank.name.clone(),
            clauses: clauses.clone(),
            variants: Vec::new(),
            general: 0,
            calls: FxHashMap::default(),
        };
        let mut overlaps = FxHashMap::default();
        for call in general.iter().chain(calls).unique() {
            let variants = match self.variants(&clauses, call) {
                // The rule applies only with the arguments that programs give.
                Err(_) if call.is_none() && general.len() > 1 && !calls.contains(&None) => continue,
                variants => variants?,
            };
            let may_overlap = calls
                .iter()
                .any(|other| other != call && are_compatible(call, other));
            let first = rule.variants.len();
            for (earlier_siblings, (labels, variant)) in variants.into_iter().enumerate() {
                let next = overlaps.len();
                let overlap = *overlaps.entry((generalised(call), labels)).or_insert(next);
                rule.variants.push(Variant {
                    earlier_siblings,
                    overlap: (may_overlap && calls.contains(call)).then_some(overlap),
                    ..variant
                });
            }
            rule.calls.insert(call.clone(), first..rule.variants.len());
            if general.contains(call) {
                rule.general = rule.variants.len();
            }
        }
        Ok(rule)
    }

    fn variants(
        &self,
        clauses: &[Clause],
        call: &Call,
    ) -> Result<Vec<(Vec<Name>, Variant)>, Fault> {
        let Some(arguments) = call else {
            return with_labels(&self.blank, clauses.to_vec(), self.signature);
        };
        let shown = arguments
            .iter()
            .map(|own| own.as_ref().map_or("_".into(), Value::to_string));
        let name = &self.blank.name;
        let blank = Variant {
            name: name.respelt(format!("{name}({})", shown.format(", "))),
            ..self.blank.clone()
        };
        let clauses = with_arguments(clauses, &parameters(clauses), arguments);
        with_labels(&blank, clauses, self.signature)
    }
}

/// Tells each variant of `rules` its numbers.
pub(super) fn number(rules: &mut [RuleSchema]) {
    let mut overall = 0;
    for (rule, own) in rules.iter_mut().enumerate() {
        for (within, variant) in own.variants.iter_mut().enumerate() {
            variant.id = VariantId {
                rule,
                within,
                overall,
            };
            overall += 1;
        }
    }
}

impl RuleSchema {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its clauses, as written.
    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }

    /// Its priority; 0 unless it states one.
    pub fn priority(&self) -> i64 {
        self.variants.first().map_or(0, |variant| variant.priority)
    }

    /// One variant for each choice of labels, and again for the arguments of each call in the grammar's programs.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The first variants. Each match of the rule belongs to exactly one of them.
    pub fn general_variants(&self) -> &[Variant] {
        &self.variants[..self.general]
    }

    /// The variants that a call with these arguments tries, if some program of the grammar makes it. Without arguments
    /// there are some unless the rule needs those.
    pub fn called_with(&self, arguments: Option<&[Option<Value>]>) -> Option<&[Variant]> {
        let range = self.calls.get(&arguments.map(<[_]>::to_vec))?;
        Some(&self.variants[range.clone()])
    }

    /// The variants that apply where no program calls them: with no `main`, and in a simulation.
    pub fn free_variants(&self) -> &[Variant] {
        self.called_with(None).unwrap_or_default()
    }

    /// The names of the nodes of its left side, in the order that matches use.
    pub fn node_names(&self) -> &[Name] {
        self.variants.first().map_or(&[], Variant::node_names)
    }

    /// The names of the variables that the left side of its first variant binds, in the order that matches use.
    pub fn variable_names(&self) -> &[Name] {
        self.variants.first().map_or(&[], Variant::variable_names)
    }

    /// The plain rule that it is, if it has no variables, wildcards, `when`, blocks, subsorts, attributes or priority.
    pub fn to_rule(&self) -> Option<Rule<Morphism>> {
        self.general_variants().iter().exactly_one().ok()?.to_rule()
    }

    /// `L ← K → R` for display, as it is written: with `?name` for a wildcard, and for each expression what `show` makes of it.
    pub fn outline(&self, show: impl Fn(&Expr) -> Value) -> Rule<Morphism> {
        let mut matched: Vec<&Item> = Vec::new();
        let mut created: Vec<&Item> = Vec::new();
        for clause in &self.clauses {
            match clause {
                Clause::Keep(items) | Clause::Delete(items) => matched.extend(items),
                Clause::Create(items) => created.extend(items),
                _ => {}
            }
        }
        let written = matched.into_iter().chain(created);
        let written = written.filter(|item| item.ends.is_some());
        let mut variant = self.variants.first().cloned().unwrap_or_default();
        for (edge, item) in variant.edges.iter_mut().zip(written) {
            if item.is_wildcard {
                edge.label = format!("?{}", item.name).into();
            }
            let values = item.values.iter().map(&show);
            edge.values = values.map(Formula::Constant).collect();
        }
        variant
            .span(&|edge| {
                edge.values
                    .iter()
                    .map(|value| value.evaluate(&[]))
                    .collect()
            })
            .expect("constants have values")
    }

    /// Every step from `host`, one for each match, by exhaustive search and the textbook construction.
    ///
    /// # Errors
    ///
    /// If a computation fails at some match, or an edge of a step breaks its declaration.
    pub fn steps(&self, host: &Hypergraph) -> Result<Vec<Step<Morphism>>, ValueError> {
        let mut steps = Vec::new();
        let mut keys = Keys::default();
        for variant in self.general_variants() {
            if variant.earlier_siblings == 0 {
                keys.clear();
            }
            steps.extend(variant.steps_beside(host, &mut keys)?);
        }
        Ok(steps)
    }
}
