//! From a rule to its span, with the patterns of its left side and its conditions.

use dpo_category::Morphism as _;
use itertools::Itertools;

use super::formulas::{Formulas, Tables};
use super::readings::{Readings, chooses};
use super::{Pattern, RuleView, Slot, Term, Test, View};
use crate::grammar::lowered;
use crate::grammar::lowered::{
    Cause, Check, EdgePattern, Formula, Number, Polarity, Variable, Variant,
};
use crate::grammar::textbook::{Part, inclusion};
use crate::{EdgeType, Morphism, Name, Value, ValueType};

struct Translator<'a> {
    view: &'a View<'a>,
    rule: &'a Variant,
    formulas: Formulas<'a>,
    supposed: Vec<Name>,
}

/// The view of `rule`. Of `view` it reads only the open places and the types.
pub(super) fn translate(
    view: &View<'_>,
    rule: &Variant,
    tables: &mut Tables,
) -> Result<RuleView, Cause> {
    let mut translator = Translator {
        view,
        rule,
        formulas: Formulas::new(tables, rule.variables.len()),
        supposed: Vec::new(),
    };
    let span = rule.span(&|edge| blank(view, edge))?;
    let mut left = translator.pattern(&Part::default(), &rule.top.pattern)?;
    let created = translator.created(span.right());
    for edge in &rule.edges[rule.top.new_edges.clone()] {
        left.tests.extend(translator.fits_declaration(edge));
    }
    Ok(RuleView {
        name: rule.name.clone(),
        span,
        left,
        created,
        readings: Readings::of(rule),
        chooses: chooses(rule),
        may_fail: translator.formulas.may_fail,
        numbers: translator.formulas.numbers,
        supposed: translator.supposed,
    })
}

/// The values of `edge`, with 0 in the open places.
fn blank(view: &View<'_>, edge: &EdgePattern) -> Result<Vec<Value>, Cause> {
    let value = |(place, formula): (usize, &Formula)| match formula {
        Formula::Constant(value) if !view.is_open(&edge.label, place) => value.clone(),
        _ => Value::Int(0),
    };
    Ok(edge.values.iter().enumerate().map(value).collect())
}

impl Translator<'_> {
    /// The open places of the edges that the right leg misses.
    fn created(&mut self, right: &Morphism) -> Vec<(Slot, Term)> {
        let rule = self.rule;
        let origins = right.edges().preimages();
        let new_edges = origins.iter().positions(Option::is_none).collect_vec();
        let mut created = Vec::new();
        if new_edges.len() == rule.top.new_edges.len() {
            for (edge, own) in new_edges.into_iter().zip(rule.top.new_edges.clone()) {
                created.extend(self.slots(edge, &rule.edges[own]));
            }
        } else {
            // A merge has made some of them one.
            self.formulas.may_fail = true;
            for edge in new_edges {
                let places = 0..right.codomain().edge(edge).values.len();
                created.extend(places.map(|place| ((edge, place), Term::Unknown)));
            }
        }
        created
    }

    /// The tests without which creating `edge` is an error, and so no step. They let an analysis trust the
    /// declarations in every graph that it derives.
    fn fits_declaration(&mut self, edge: &EdgePattern) -> Vec<Test> {
        let types = edge.values.iter().map(|own| self.formulas.types.of(own));
        let types = types.collect_vec();
        let is_sure = |declared: &EdgeType| {
            let mut both = declared.values().iter().zip(&types);
            both.all(|(wanted, known)| wanted.includes(*known))
        };
        self.formulas.may_fail |= !edge.types.is_empty() && !edge.types.iter().any(is_sure);
        let mut tests = Vec::new();
        for (place, formula) in edge.values.iter().enumerate() {
            let wanted = self.view.value_type(&edge.label, place);
            if !wanted.includes(types[place]) {
                self.formulas.may_fail = true;
                tests.push(self.formulas.has_type(formula, wanted));
            }
        }
        tests
    }

    fn slots(&mut self, number: usize, edge: &EdgePattern) -> Vec<(Slot, Term)> {
        let mut slots = Vec::new();
        for (place, formula) in edge.values.iter().enumerate() {
            let term = self.formulas.term(formula);
            if self.view.is_open(&edge.label, place) {
                slots.push(((number, place), term));
            }
        }
        slots
    }

    /// Gives the variables in `edges` the types that their places are declared to have.
    fn declare(&mut self, edges: &[EdgePattern]) {
        for (edge, place, variable) in variables_in(edges) {
            let known = &mut self.formulas.types.0[variable];
            if *known == ValueType::List {
                *known = self.view.value_type(&edge.label, place);
            }
        }
    }

    /// The tests `is(n, int)` that the view supposes for the variables of `pattern`.
    fn suppose(&mut self, pattern: &lowered::Pattern) -> Vec<Test> {
        let rule = self.rule;
        let mut tests = Vec::new();
        for (edge, place, variable) in variables_in(&rule.edges[pattern.edges.clone()]) {
            let known = &mut self.formulas.types.0[variable];
            if *known == ValueType::List
                && pattern.variables.contains(&variable)
                && !rule.variables[variable].is_empty()
                && self.view.supposes_test(&edge.label, place)
            {
                *known = ValueType::Int;
                self.supposed.push(rule.variables[variable].clone());
                tests.push(Test::HasType(
                    Term::Variable(variable.index()),
                    ValueType::Int,
                ));
            }
        }
        tests
    }

    /// It leaves the types as they are within `pattern`.
    fn pattern(&mut self, outer: &Part, pattern: &lowered::Pattern) -> Result<Pattern, Cause> {
        let edges = &self.rule.edges[pattern.edges.clone()];
        let mut values = Vec::new();
        for (number, edge) in (outer.edges.len()..).zip(edges) {
            values.extend(self.slots(number, edge));
        }
        self.declare(edges);
        let mut typing = self.suppose(pattern);
        let guards = pattern.checks.iter().filter_map(|check| match check {
            Check::Guard(guard) => Some((guard, true)),
            Check::Extension(..) => None,
        });
        typing.extend(self.formulas.assume(&guards.collect_vec()));
        let part = outer.with(pattern);
        let mut tests = Vec::new();
        for check in &pattern.checks {
            tests.push(match check {
                Check::Guard(guard) => self.formulas.test(guard, &part),
                Check::Extension(Polarity::Require, inner) => self.extension(&part, inner)?,
                Check::Extension(Polarity::Forbid, inner) => !self.extension(&part, inner)?,
            });
        }
        tests.extend(typing);
        Ok(Pattern { values, tests })
    }

    fn extension(&mut self, part: &Part, inner: &lowered::Pattern) -> Result<Test, Cause> {
        let graph = |part: &Part| self.rule.plain(part, &|edge| blank(self.view, edge));
        let along = inclusion(&graph(part)?, &graph(&part.with(inner))?)?;
        let outer = self.formulas.types.clone();
        let pattern = self.pattern(part, inner)?;
        self.formulas.types = outer;
        Ok(Test::Exists(along, Box::new(pattern)))
    }
}

/// Each variable that stands alone as a value of one of `edges`, after that edge and the place.
pub(super) fn variables_in(
    edges: &[EdgePattern],
) -> impl Iterator<Item = (&EdgePattern, usize, Variable)> {
    edges.iter().flat_map(|edge| {
        let values = edge.values.iter().enumerate();
        values.filter_map(move |(place, formula)| match formula {
            Formula::Variable(variable) => Some((edge, place, *variable)),
            _ => None,
        })
    })
}
