//! From a rule to its span, with the patterns of its left side and its conditions.

use dpo_category::Morphism as _;
use itertools::Itertools;

use super::effects::{Effects, SideEffect, side_effects};
use super::formulas::{Formulas, Tables};
use super::readings::{Readings, chooses};
use super::sorts::{SortTest, repeats_sort};
use super::spans::{LevelSpan, Spans};
use super::{Block, Pattern, RuleView, Slot, Term, Test, Twin, View};
use crate::grammar::lowered;
use crate::grammar::lowered::{
    Cause, Check, Child, EdgePattern, Formula, Level, Number, Polarity, Variable, Variant,
};
use crate::grammar::textbook::{Part, inclusion};
use crate::graphs::Role;
use crate::{EdgeType, Name, ValueType};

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
    let part = Part::default().with(&rule.top.pattern);
    let top = translator.spans().span(&part, &rule.top)?;
    let mut left = translator.pattern(&Part::default(), &rule.top.pattern)?;
    let created = translator.created(&top);
    for edge in &rule.edges[rule.top.new_edges.clone()] {
        left.tests.extend(translator.fits_declaration(edge));
    }
    let blocks = translator.blocks(&part, &rule.top)?;
    let first_twin = top.span.left().domain().node_count() - rule.originals.len();
    let twins = (first_twin..).zip(&rule.originals);
    let twins = twins.map(|(node, original)| Twin {
        node,
        original: original.index(),
    });
    let side_effects = side_effects(rule);
    // Two sorts may not be mergeable, and blocks may give an element two values.
    let may_clash = side_effects.contains(&SideEffect::SpecialisesSorts)
        || rule.blocks_give_values()
        || rule.merges_spread;
    // On a cycle of a schema the copies can be infinitely many.
    let may_overflow = !rule.originals.is_empty() && view.has_schema();
    Ok(RuleView {
        name: rule.name.clone(),
        span: top.span,
        left,
        created,
        sort_tests: SortTest::all(rule),
        blocks,
        twins: twins.collect(),
        priority: rule.priority,
        side_effects,
        effects: Effects::of(view, rule),
        readings: Readings::disturbing(view, rule),
        enablers: Readings::enabling(view, rule),
        chooses: chooses(rule),
        may_fail: translator.formulas.may_fail || may_clash || may_overflow,
        numbers: translator.formulas.numbers,
        supposed: translator.supposed,
    })
}

impl<'a> Translator<'a> {
    fn spans(&self) -> Spans<'a> {
        Spans {
            view: self.view,
            rule: self.rule,
        }
    }

    /// The blocks directly in `level`, which has matched `part`.
    fn blocks(&mut self, part: &Part, level: &Level) -> Result<Vec<Block>, Cause> {
        let children = level.children.iter();
        children.map(|&child| self.block(part, child)).collect()
    }

    fn block(&mut self, outer: &Part, child: Child) -> Result<Block, Cause> {
        let rule = self.rule;
        let level = &rule.blocks[child.block];
        let part = outer.with(&level.pattern);
        let own = self.spans().span(&part, level)?;
        let outer_types = self.formulas.types.clone();
        let left = self.pattern(outer, &level.pattern)?;
        let created = self.created(&own);
        let new_edges = rule.edges[level.new_edges.clone()].iter();
        let fits = new_edges.flat_map(|edge| self.fits_declaration(edge));
        let fits = fits.collect();
        let blocks = self.blocks(&part, level)?;
        self.formulas.types = outer_types;
        Ok(Block {
            quantifier: child.quantifier,
            along: inclusion(&self.spans().graph(outer), own.span.left().codomain())?,
            span: own.span,
            inherited: own.inherited,
            left,
            created,
            fits,
            blocks,
        })
    }

    /// The open places of the edges that the right leg misses.
    fn created(&mut self, level: &LevelSpan) -> Vec<(Slot, Term)> {
        let rule = self.rule;
        let origins = level.span.right().edges().preimages();
        let sizes = level.created.iter().map(|&(_, image)| image).counts();
        let mut created = Vec::new();
        for &(own, image) in &level.created {
            let edge = &rule.edges[own];
            let slots = self.slots(image, edge);
            if origins[image].is_none() && sizes[&image] == 1 {
                created.extend(slots);
                continue;
            }
            // A merge has made some of them one. A simple edge that is made one with another has no open place.
            self.formulas.may_fail |= edge.role != Role::Simple;
            if origins[image].is_none() {
                created.extend(slots.into_iter().map(|(slot, _)| (slot, Term::Unknown)));
            }
        }
        created.into_iter().unique_by(|(slot, _)| *slot).collect()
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
        let rule = self.rule;
        for check in pattern.checks.iter().filter(|own| !repeats_sort(rule, own)) {
            tests.push(match check {
                Check::Guard(guard) => self.formulas.test(guard, &part),
                Check::Extension(Polarity::Require, inner) => self.extension(&part, inner)?,
                Check::Extension(Polarity::Forbid, inner) => !self.extension(&part, inner)?,
            });
        }
        tests.extend(typing);
        Ok(Pattern {
            values,
            tests,
            matching: rule.kind,
        })
    }

    fn extension(&mut self, part: &Part, inner: &lowered::Pattern) -> Result<Test, Cause> {
        let spans = self.spans();
        let along = inclusion(&spans.graph(part), &spans.graph(&part.with(inner)))?;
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
