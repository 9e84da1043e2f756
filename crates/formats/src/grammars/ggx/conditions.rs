//! From the conditions of an AGG rule to clauses.
//!
//! AGG matches what a condition adds injectively, even where the rule's own match need not be.

use dpo_category::MatchKind;
use dpo_hypergraph::{Clause, Expr, Item, Name, Operator};
use itertools::Itertools;

use super::Context;
use super::formula::Matches;
use super::java::{self, Java, JavaType, Refusal};
use super::rule::{Condition, Nested, Rule, Test};
use super::scope::{Matched, Scope};
use crate::grammars::logic::{equal, named, negation};
use crate::text::Parsed;

/// The most conditions in a rule or a constraint. A formula may name one several times, and each counts.
const MOST: usize = 500;

/// Items that a condition adds, and the tests on them.
#[derive(Clone, Default)]
struct Part {
    items: Vec<Item>,
    tests: Vec<Clause>,
}

struct Extension {
    /// What it says of the objects that are matched already: more special types, and attributes.
    known: Part,
    /// All that it says, but for its nested conditions.
    whole: Part,
    adds_objects: bool,
    nested: Vec<Clause>,
}

pub(super) struct Conditions<'c, 'a> {
    context: &'c Context<'c, 'a>,
    translated: usize,
    /// Each attribute condition is tested wherever its variables are first all bound. These have found a place.
    placed: Vec<Java>,
    /// Those that have lacked a variable somewhere, with its name.
    waiting: Vec<(Test<'a>, String)>,
    /// Whether `matching any` would let an edge of a condition share its image, which no test can prevent.
    pub(super) confuses_edges: bool,
}

impl<'c, 'a> Conditions<'c, 'a> {
    pub(super) fn new(context: &'c Context<'c, 'a>) -> Self {
        Self {
            context,
            translated: 0,
            placed: Vec::new(),
            waiting: Vec::new(),
            confuses_edges: false,
        }
    }

    pub(super) fn of_rule(&mut self, rule: &Rule<'a>, scope: &Scope<'a>) -> Parsed<Vec<Clause>> {
        let mut open = rule.tests.clone();
        let mut clauses = self.place(&mut open, scope)?;
        for condition in &rule.negative {
            clauses.extend(negation(self.extension(condition, scope, &open)?.exists()));
        }
        for condition in &rule.positive {
            clauses.extend(self.extension(condition, scope, &open)?.exists());
        }
        clauses.extend(self.nested(&rule.nested, scope, &open)?);
        self.check_placed(&rule.dormant).map(|()| clauses)
    }

    /// That each match of the premise meets what is nested in it.
    pub(super) fn of_constraint(&mut self, premise: &Condition<'a>) -> Parsed<Vec<Clause>> {
        let clauses = self.extension(premise, &Scope::default(), &[])?.for_all();
        self.check_placed(&[]).map(|()| clauses)
    }

    /// Takes those of `open` that can be tested in `scope`.
    fn place(&mut self, open: &mut Vec<Test<'a>>, scope: &Scope<'a>) -> Parsed<Vec<Clause>> {
        let mut clauses = Vec::new();
        for test in std::mem::take(open) {
            let value = java::translate(&test.java, &scope.variables);
            match value.and_then(|value| value.converted(JavaType::Boolean)) {
                Ok(value) => {
                    clauses.push(Clause::When(value.into_test(|value| value)));
                    self.placed.push(test.java);
                }
                Err(Refusal::Unbound(variable)) => {
                    self.waiting.push((test.clone(), variable));
                    open.push(test);
                }
                Err(refusal) => return Err(test.element.unsupported(refusal)),
            }
        }
        Ok(clauses)
    }

    fn check_placed(&self, dormant: &[String]) -> Parsed<()> {
        let is_off = |test: &Test<'_>| {
            let mut all = self.waiting.iter();
            all.any(|(own, variable)| own.java == test.java && dormant.contains(variable))
        };
        let mut waiting = self.waiting.iter();
        match waiting.find(|(test, _)| !self.placed.contains(&test.java) && !is_off(test)) {
            Some((test, variable)) => {
                Err(test.element.unsupported(Refusal::Unbound(variable.clone())))
            }
            None => Ok(()),
        }
    }

    fn nested(
        &mut self,
        nested: &Nested<'a>,
        scope: &Scope<'a>,
        open: &[Test<'a>],
    ) -> Parsed<Vec<Clause>> {
        nested.formula.clauses(&mut |matches, place| {
            let condition = &nested.conditions[place];
            let extension = self.extension(condition, scope, open)?;
            Ok(match matches {
                Matches::All => extension.for_all(),
                Matches::Some if condition.nested.formula.has_universal() => {
                    let cause = "as in AGG, this condition is for all its matches, since its own formula has an `A`";
                    condition.graph.element.warn(cause);
                    extension.for_all()
                }
                Matches::Some => extension.exists(),
            })
        })
    }

    fn extension(
        &mut self,
        condition: &Condition<'a>,
        outer: &Scope<'a>,
        open: &[Test<'a>],
    ) -> Parsed<Extension> {
        self.translated += 1;
        if self.translated > MOST {
            return Err(condition
                .graph
                .element
                .error(format!("a rule may have at most {MOST} conditions")));
        }
        let mut scope = outer.clone();
        let mut known = Part {
            items: Vec::new(),
            tests: self.enter(condition, &mut scope),
        };
        let objects = condition.graph.objects.iter().zip(scope.names.clone());
        let (old, new): (Vec<_>, Vec<_>) =
            objects.partition(|(_, name)| outer.find(name).is_some());
        let mut items = Vec::new();
        for (object, name) in old.iter().chain(&new) {
            let values = scope.bind(name, object, |_| false);
            let mut own = object.items(name, &scope.names, values);
            let Some(matched) = outer.find(name) else {
                items.extend(own);
                continue;
            };
            if !object.is_node()
                || self
                    .context
                    .types
                    .is_within(&matched.type_name, &object.type_name)
            {
                own.remove(0);
            }
            known.items.extend(own);
        }
        let mut tests = self.apart(&scope, outer.matched.len());
        for (object, name) in old.iter().chain(&new) {
            let is_simple = |stated: &Java| matches!(stated, Java::Literal(_) | Java::Name(_));
            // An expression may use a variable of a new object.
            let is_known = outer.find(name).is_some()
                && object
                    .fields
                    .iter()
                    .flat_map(|field| &field.stated)
                    .all(is_simple);
            let own = scope.tests(name, object, self.context.unset)?;
            if is_known {
                &mut known.tests
            } else {
                &mut tests
            }
            .extend(own);
        }
        let mut open = [open, &condition.tests].concat();
        tests.extend(self.place(&mut open, &scope)?);
        Ok(Extension {
            whole: Part {
                items: [known.items.clone(), items].concat(),
                tests: [known.tests.clone(), tests].concat(),
            },
            known,
            adds_objects: !new.is_empty(),
            nested: self.nested(&condition.nested, &scope, &open)?,
        })
    }

    /// Names the objects of `condition`. Returns the tests that those with one image in it have one in the graph.
    fn enter(&mut self, condition: &Condition<'a>, scope: &mut Scope<'a>) -> Vec<Clause> {
        let around = std::mem::take(&mut scope.names);
        let mut tests = Vec::new();
        for (place, object) in condition.graph.objects.iter().enumerate() {
            let origins = condition
                .mapping
                .iter()
                .positions(|&image| image == Some(place));
            let mut origins = origins.map(|origin| around[origin].clone()).unique();
            let Some(name) = origins.next() else {
                scope.add(object, &object.type_name, false);
                continue;
            };
            for other in origins {
                self.confuses_edges |= !object.is_node();
                tests.push(Clause::When(if object.is_node() {
                    equal(named(name.clone()), named(other))
                } else {
                    Expr::Truth(false)
                }));
            }
            scope.names.push(name);
        }
        tests
    }

    /// The tests that what is matched from `first` on differs from all before it.
    fn apart(&mut self, scope: &Scope<'a>, first: usize) -> Vec<Clause> {
        let mut tests = Vec::new();
        if self.context.kind == MatchKind::Injective {
            return tests;
        }
        for (place, new) in scope.matched.iter().enumerate().skip(first) {
            for old in &scope.matched[..place] {
                if new.ends.is_some() {
                    self.confuses_edges |= self.may_be_one_edge(new, old, scope);
                } else if old.ends.is_none()
                    && self.context.types.overlap(&new.type_name, &old.type_name)
                {
                    let [new, old] = [new, old].map(|node| named(node.name.clone()));
                    tests.push(Clause::When(Expr::binary(new, Operator::NotEqual, old)));
                }
            }
        }
        tests
    }

    fn may_be_one_edge(&self, one: &Matched, other: &Matched, scope: &Scope<'a>) -> bool {
        let types = self.context.types;
        let may_be_one_node = |one: &Name, other: &Name| {
            let nodes = scope.find(one).zip(scope.find(other));
            let on_left = nodes.filter(|(one, other)| one.is_on_left && other.is_on_left);
            one == other
                || on_left
                    .is_some_and(|(one, other)| types.overlap(&one.type_name, &other.type_name))
        };
        let ends = one.ends.as_ref().zip(other.ends.as_ref());
        one.type_name == other.type_name
            && ends.is_some_and(|(own, theirs)| {
                types.ends_agree(
                    &one.type_name,
                    own.each_ref(),
                    theirs.each_ref(),
                    may_be_one_node,
                )
            })
    }
}

impl Extension {
    fn exists(self) -> Vec<Clause> {
        vec![Clause::Require(
            self.whole.items,
            [self.whole.tests, self.nested].concat(),
        )]
    }

    /// For AGG this fails, rather than holds for lack of matches, if what is matched already does not fit.
    fn for_all(self) -> Vec<Clause> {
        if !self.adds_objects {
            return self.exists();
        }
        let mut clauses = Vec::new();
        if !self.known.items.is_empty() || !self.known.tests.is_empty() {
            clauses.push(Clause::Require(self.known.items, self.known.tests));
        }
        let unmet = [self.whole.tests, negation(self.nested)].concat();
        clauses.push(Clause::Forbid(self.whole.items, unmet));
        clauses
    }
}
