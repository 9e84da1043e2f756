//! The negative, positive, nested and attribute conditions of an AGG rule.

use dpo_hypergraph::{Clause, Item};

use super::graphs::{Object, expression, objects, preimages, value_text};
use super::is_enabled;
use super::java::{self, JavaType, Refusal};
use super::scope::Scope;
use super::types::Types;
use crate::Source;
use crate::grammars::infix::Infix;
use crate::grammars::logic::{disjunction, equal, named, negation};
use crate::text::xml::Element;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of conditions, and of a formula.
const DEEPEST: usize = 10;

/// The items that a condition adds, the tests on them, and what its own nested conditions demand.
struct Extension {
    items: Vec<Item>,
    tests: Vec<Clause>,
    nested: Vec<Clause>,
}

/// An attribute condition. It is tested wherever its variables are first all bound.
#[derive(Clone)]
struct Test<'a> {
    parsed: Infix,
    element: Element<'a>,
}

pub(super) struct Conditions<'t, 'a> {
    types: &'t mut Types<'a>,
    /// The offsets of the attribute conditions that have found a place.
    placed: Vec<usize>,
}

fn parts<'a>(holder: Element<'a>) -> impl Iterator<Item = Element<'a>> + Clone {
    holder
        .all("ApplCondition")
        .flat_map(Element::children)
        .filter(is_enabled)
}

fn tests_in<'a>(holder: Element<'a>) -> Parsed<Vec<Test<'a>>> {
    let mut tests = Vec::new();
    for element in parts(holder)
        .filter(|part| part.name() == "AttrCondition")
        .flat_map(Element::children)
        .filter(is_enabled)
    {
        if let Some(text) = value_text(element)?.filter(|text| !text.trim().is_empty()) {
            tests.push(Test {
                parsed: expression(&text, element)?,
                element,
            });
        }
    }
    Ok(tests)
}

impl<'t, 'a> Conditions<'t, 'a> {
    pub(super) fn of_rule(
        rule: Element<'a>,
        left: &[Object<'a>],
        scope: &Scope<'a>,
        types: &'t mut Types<'a>,
        with_nacs: bool,
    ) -> Parsed<Vec<Clause>> {
        let mut reader = Self {
            types,
            placed: Vec::new(),
        };
        let mut open = tests_in(rule)?;
        let mut clauses = reader.place(&mut open, scope)?;
        for part in parts(rule) {
            let clause = match part.name() {
                "NAC" if with_nacs => Clause::Forbid,
                "NAC" => {
                    part.warn("negative conditions are passed over, since the option NACs is off");
                    continue;
                }
                "PAC" => Clause::Require,
                "NestedAC" | "AttrCondition" => continue,
                other => {
                    return Err(
                        part.unsupported(format!("application conditions of the kind `{other}`"))
                    );
                }
            };
            let Extension {
                items,
                tests,
                nested,
            } = reader.extension(part, left, scope, &open, 0)?;
            clauses.push(clause(items, [tests, nested].concat()));
        }
        clauses.extend(reader.nested(rule, rule.get("formula"), left, scope, &open, 0)?);
        reader.check_placed(&open, scope)?;
        Ok(clauses)
    }

    /// Takes those of `open` that can be tested in `scope`.
    fn place(&mut self, open: &mut Vec<Test<'a>>, scope: &Scope<'a>) -> Parsed<Vec<Clause>> {
        let mut clauses = Vec::new();
        for test in std::mem::take(open) {
            match java::translate(&test.parsed, &scope.variables)
                .and_then(|value| java::converted(value, JavaType::Boolean))
            {
                Ok(value) => {
                    self.placed.push(test.element.offset());
                    clauses.push(Clause::When(value));
                }
                Err(Refusal::Unbound(_)) => open.push(test),
                Err(refusal) => return Err(test.element.unsupported(refusal)),
            }
        }
        Ok(clauses)
    }

    fn check_placed(&self, open: &[Test<'a>], scope: &Scope<'a>) -> Parsed<()> {
        for test in open
            .iter()
            .filter(|test| !self.placed.contains(&test.element.offset()))
        {
            java::translate(&test.parsed, &scope.variables)
                .map_err(|refusal| test.element.unsupported(refusal))?;
        }
        Ok(())
    }

    fn extension(
        &mut self,
        condition: Element<'a>,
        from: &[Object<'a>],
        outer: &Scope<'a>,
        open: &[Test<'a>],
        depth: usize,
    ) -> Parsed<Extension> {
        if depth > DEEPEST {
            return Err(condition.error(format!("conditions are nested more than {DEEPEST} deep")));
        }
        let own = objects(
            condition
                .only(&["Graph", "Morphism", "ApplCondition"])?
                .child("Graph")?,
            self.types,
        )?;
        let origins = preimages(condition.child("Morphism")?, from, &own, self.types)?;
        let mut scope = outer.clone();
        scope.enter(&own, &origins);
        let mut items = Vec::new();
        let mut tests = Vec::new();
        for (object, origins) in own.iter().zip(&origins) {
            let values = scope.bind(object, |_| object.ends.is_some());
            // Of an item that is matched already, only a more special type and further attributes are new.
            let is_known = from
                .iter()
                .any(|origin| origins.contains(&origin.id) && origin.type_name == object.type_name);
            items.extend(
                scope
                    .items(object, values)
                    .into_iter()
                    .skip(usize::from(is_known)),
            );
            tests.extend(origins.iter().skip(1).map(|other| {
                Clause::When(equal(
                    named(outer.names[origins[0]].clone()),
                    named(outer.names[other].clone()),
                ))
            }));
        }
        let mut open = [open, &tests_in(condition)?].concat();
        tests.extend(scope.tests(&own)?);
        tests.extend(self.place(&mut open, &scope)?);
        // Each nested condition repeats the formula over all of them.
        let formula = condition
            .all("ApplCondition")
            .flat_map(|all| all.all("NestedAC"))
            .filter_map(|inner| inner.get("formula"))
            .last();
        let nested = self.nested(condition, formula, &own, &scope, &open, depth + 1)?;
        Ok(Extension {
            items,
            tests,
            nested,
        })
    }

    /// What `formula` demands of the nested conditions of `holder`. By default it is all of them.
    fn nested(
        &mut self,
        holder: Element<'a>,
        formula: Option<&str>,
        from: &[Object<'a>],
        scope: &Scope<'a>,
        open: &[Test<'a>],
        depth: usize,
    ) -> Parsed<Vec<Clause>> {
        let mut atoms = Vec::new();
        for part in parts(holder).filter(|part| part.name() == "NestedAC") {
            atoms.push(self.extension(part, from, scope, open, depth)?);
        }
        match formula.map(str::trim) {
            _ if atoms.is_empty() => Ok(Vec::new()),
            None | Some("" | "true") => Ok(atoms.iter().map(Extension::exists).collect()),
            Some(text) => {
                let source = Source::from_text("", text);
                let mut cursor = Cursor::new(&source, |_| 0);
                let parsed = alternatives(&mut cursor, &atoms, 0)
                    .and_then(|clauses| cursor.expect_end().map(|()| clauses));
                parsed.map_err(|error| {
                    holder.unsupported(format!("the formula `{text}`: {}", error.cause))
                })
            }
        }
    }
}

impl Extension {
    fn exists(&self) -> Clause {
        Clause::Require(self.items.clone(), [&self.tests[..], &self.nested].concat())
    }

    fn for_all(&self) -> Clause {
        Clause::Forbid(
            self.items.clone(),
            [self.tests.clone(), negation(self.nested.clone())].concat(),
        )
    }
}

fn alternatives(cursor: &mut Cursor<'_>, atoms: &[Extension], depth: usize) -> Parsed<Vec<Clause>> {
    let mut all = Vec::new();
    loop {
        let mut clauses = operand(cursor, atoms, depth)?;
        while cursor.eat("&") {
            clauses.extend(operand(cursor, atoms, depth)?);
        }
        all.push(clauses);
        if !cursor.eat("|") {
            return Ok(if all.len() == 1 {
                all.remove(0)
            } else {
                disjunction(all)
            });
        }
    }
}

/// A condition by its number from 1; `$` or `A` before it means all its matches.
fn operand(cursor: &mut Cursor<'_>, atoms: &[Extension], depth: usize) -> Parsed<Vec<Clause>> {
    if depth > DEEPEST {
        return Err(cursor.error(format!("it is nested more than {DEEPEST} deep")));
    }
    if cursor.eat("!") {
        return operand(cursor, atoms, depth + 1).map(negation);
    }
    if cursor.eat("(") {
        let inner = alternatives(cursor, atoms, depth + 1)?;
        return cursor.expect(")").map(|()| inner);
    }
    let is_universal = cursor.eat("$") || cursor.eat("A");
    let atom = cursor
        .peek_word()
        .parse::<usize>()
        .ok()
        .and_then(|number| atoms.get(number.checked_sub(1)?));
    let atom = atom.ok_or_else(|| cursor.expected("the number of a condition"))?;
    cursor.advance(cursor.peek_word().len());
    Ok(vec![if is_universal {
        atom.for_all()
    } else {
        atom.exists()
    }])
}
