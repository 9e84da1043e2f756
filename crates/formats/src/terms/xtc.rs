//! The XML format of TPDB.

use dpo_jungle::{Head, Signature, Term, TermRule};

use super::Problem;
use super::syntax::{self, Nest};
use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element, Inert};

const INERT: [Inert; 2] = [
    // The command says which question is asked of the system.
    Inert {
        within: &["problem"],
        children: &["status", "metainformation"],
        attributes: &["type"],
    },
    Inert {
        within: &["trs"],
        children: &["comment"],
        attributes: &[],
    },
];

pub(super) fn read(source: &Source) -> Parsed<Problem> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "problem")?;
    let mut problem = Problem::default();
    if let Some(strategy) = root.optional("strategy")? {
        problem.set_strategy(source, strategy.text().trim(), strategy.offset())?;
    }
    if let Some(start) = root.optional("startterm")? {
        for kind in start.children() {
            if kind.name() != "full" {
                return Err(start.unsupported("problems with restricted start terms"));
            }
            kind.pass_over();
        }
    }
    let trs = root.child("trs")?;
    if let Some(signature) = trs.optional("higherOrderSignature")? {
        return Err(signature.unsupported("higher-order rewriting"));
    }
    for symbol in trs.all("signature").flat_map(|all| all.all("funcsym")) {
        add_symbol(symbol, &mut problem)?;
    }
    let rules = trs.child("rules")?;
    let mut all: Vec<_> = rules.all("rule").collect();
    let strict = all.len();
    all.extend(rules.all("relrules").flat_map(|group| group.all("rule")));
    problem.relative.extend(strict..all.len());
    for rule in all {
        add_rule(rule, &mut problem)?;
    }
    let kind = trs.optional("conditiontype")?;
    match kind.map(|kind| (kind.text(), kind)) {
        Some((text, _)) if text.trim() == "JOIN" => {}
        Some((text, kind)) if text.trim() != "ORIENTED" => {
            return Err(kind.unsupported(format!("conditional rules of the type {}", text.trim())));
        }
        _ => problem.check_oriented(source)?,
    }
    document.refuse_unused(&INERT)?;
    Ok(problem)
}

fn add_symbol(symbol: Element<'_>, problem: &mut Problem) -> Parsed<()> {
    for (element, feature) in [
        ("theory", "rewriting modulo an equational theory"),
        ("replacementmap", "context-sensitive rewriting"),
    ] {
        if let Some(found) = symbol.optional(element)? {
            return Err(found.unsupported(feature));
        }
    }
    let arity = symbol.child("arity")?.text();
    let arity = syntax::arity(symbol.source, (arity.trim(), symbol.offset()))?;
    problem
        .system
        .signature_mut()
        .add_unsorted(symbol.child("name")?.text().trim(), arity)
        .map_err(|error| symbol.error(error))?;
    Ok(())
}

fn add_rule(element: Element<'_>, problem: &mut Problem) -> Parsed<()> {
    let signature = problem.system.signature_mut();
    let mut sides = |parent: Element<'_>| -> Parsed<[Term; 2]> {
        Ok([
            term(parent.child("lhs")?, signature)?,
            term(parent.child("rhs")?, signature)?,
        ])
    };
    let [left, right] = sides(element)?;
    let mut rule = TermRule::new(left, right);
    for condition in element
        .all("conditions")
        .flat_map(|all| all.all("condition"))
    {
        rule = rule.with_condition(sides(condition)?, true);
    }
    problem.add_rule(element.source, element.offset(), rule)
}

/// The term that is the one child of `holder`.
fn term(holder: Element<'_>, signature: &mut Signature) -> Parsed<Term> {
    // Each holder still to be entered, or `None` for an application to be closed with the last of `names`.
    let mut pending = vec![Some(holder)];
    let mut names = Vec::new();
    let mut nest = Nest::default();
    while let Some(next) = pending.pop() {
        if let Some(holder) = next {
            let element =
                itertools::Itertools::exactly_one(holder.only(&["var", "funapp"])?.children())
                    .map_err(|_| holder.error("expected one term"))?;
            let variable = element.name() == "var";
            names.push((
                if variable {
                    element
                } else {
                    element.only(&["name", "arg"])?.child("name")?
                }
                .text(),
                variable,
            ));
            nest.open(("", element.offset()));
            let first = pending.len() + 1;
            pending.push(None);
            if !variable {
                pending.extend(element.all("arg").map(Some));
            }
            pending[first..].reverse();
        } else if let Some((name, variable)) = names.pop()
            && let Some(term) = nest.close(&mut |(_, offset), arguments| {
                if variable {
                    Ok(Head::Variable(signature.add_variable(name.trim())))
                } else {
                    syntax::inferred(holder.source, signature, (name.trim(), offset), arguments)
                }
            })?
        {
            return Ok(term);
        }
    }
    Err(holder.error("expected a term"))
}
