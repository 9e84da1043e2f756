//! The XML format of TPDB.

use dpo_jungle::{Head, Signature, Term, TermRule};

use super::Problem;
use super::syntax::{self, Nest};
use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element};

pub(super) fn read(source: &Source) -> Parsed<Problem> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "problem")?.only(&[
        "trs",
        "strategy",
        "startterm",
        "status",
        "metainformation",
    ])?;
    let mut problem = Problem::default();
    for strategy in root.all("strategy") {
        problem.set_strategy(source, strategy.text().trim(), strategy.offset())?;
    }
    if let Some(start) = root
        .all("startterm")
        .find(|start| start.children().any(|kind| kind.name() != "full"))
    {
        return Err(start.unsupported("problems with restricted start terms"));
    }
    let trs = root
        .child("trs")?
        .only(&["rules", "signature", "comment", "conditiontype"])?;
    for symbol in trs
        .all("signature")
        .flat_map(|signature| signature.all("funcsym"))
    {
        for (element, feature) in [
            ("theory", "rewriting modulo an equational theory"),
            ("replacementmap", "context-sensitive rewriting"),
        ] {
            symbol
                .all(element)
                .try_for_each(|found| Err(found.unsupported(feature)))?;
        }
        let arity = syntax::arity(
            source,
            (symbol.child("arity")?.text().trim(), symbol.offset()),
        )?;
        problem
            .system
            .signature_mut()
            .add_unsorted(symbol.child("name")?.text().trim(), arity)
            .map_err(|error| symbol.error(error))?;
    }
    let rules = trs.child("rules")?;
    let mut all: Vec<_> = rules.only(&["rule", "relrules"])?.all("rule").collect();
    let strict = all.len();
    for group in rules.all("relrules") {
        all.extend(group.only(&["rule"])?.children());
    }
    problem.relative.extend(strict..all.len());
    for element in all {
        let signature = problem.system.signature_mut();
        let mut sides = |parent: Element<'_>| -> Parsed<[Term; 2]> {
            Ok([
                term(parent.child("lhs")?, signature)?,
                term(parent.child("rhs")?, signature)?,
            ])
        };
        let [left, right] = sides(element.only(&["lhs", "rhs", "conditions"])?)?;
        let mut rule = TermRule::new(left, right);
        for condition in element.all("conditions").flat_map(Element::children) {
            rule = rule.with_condition(sides(condition)?, true);
        }
        problem.add_rule(source, element.offset(), rule)?;
    }
    match trs
        .all("conditiontype")
        .next()
        .map(|kind| (kind.text(), kind))
    {
        Some((text, _)) if text.trim() == "JOIN" => Ok(problem),
        Some((text, kind)) if text.trim() != "ORIENTED" => {
            Err(kind.unsupported(format!("conditional rules of the type {}", text.trim())))
        }
        _ => problem.check_oriented(source).map(|()| problem),
    }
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
            pending.extend([None].into_iter().chain(element.all("arg").map(Some)));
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
