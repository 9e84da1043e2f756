//! Checking that an uncurried system has a step for each step of the given one.

use dpo_jungle::System;

use super::trees::{self, Rule, Tree};
use super::{Checked, ensure};
use crate::terms::proof::Uncurrying;

impl Uncurrying {
    /// `function`, which is uncurried, applied to `argument`.
    fn apply(&self, function: &Tree, argument: Tree) -> Tree {
        match function.symbol().and_then(|symbol| self.next.get(&symbol)) {
            Some(&next) => Tree::App(next, [function.arguments(), &[argument]].concat()),
            None => Tree::App(self.application, vec![function.clone(), argument]),
        }
    }

    fn uncurried(&self, term: &Tree) -> Tree {
        let Tree::App(symbol, arguments) = term else {
            return term.clone();
        };
        let arguments: Vec<Tree> = arguments
            .iter()
            .map(|argument| self.uncurried(argument))
            .collect();
        match &arguments[..] {
            [function, argument] if *symbol == self.application => {
                self.apply(function, argument.clone())
            }
            _ => Tree::App(*symbol, arguments),
        }
    }
}

pub(super) fn simulates(system: &System, uncurrying: &Uncurrying) -> Checked {
    let Uncurrying {
        application,
        next,
        system: other,
    } = uncurrying;
    let listed = trees::rules(other);
    let require = |rule: &Rule| {
        ensure(
            listed
                .iter()
                .any(|own| trees::standard(own.each_ref()) == trees::standard(rule.each_ref())),
            "an uncurried rule is missing",
        )
    };
    ensure(
        !next.contains_key(application) && other.signature().sorts().len() <= 1,
        "the uncurrying is not admissible",
    )?;
    for symbol in other
        .signature()
        .symbols()
        .filter(|symbol| next.contains_key(&(symbol.0 as usize)))
    {
        let arity = other.signature().arguments(symbol).len() as u32;
        let function = Tree::App(symbol.0 as usize, (0..arity).map(Tree::Var).collect());
        require(&[
            Tree::App(*application, vec![function.clone(), Tree::Var(arity)]),
            uncurrying.apply(&function, Tree::Var(arity)),
        ])?;
    }
    for rule in trees::rules(system) {
        let applies_variable = |part: &&Tree| {
            part.symbol() == Some(*application) && matches!(part.arguments(), [Tree::Var(_), ..])
        };
        ensure(
            rule[0].symbol().is_some() && !rule[0].subterms().iter().any(applies_variable),
            "a left side applies a variable",
        )?;
        let mut rule = rule.each_ref().map(|side| uncurrying.uncurried(side));
        // Each longer rule must be listed, so this ends.
        require(&rule)?;
        while rule[0]
            .symbol()
            .is_some_and(|symbol| next.contains_key(&symbol))
        {
            let fresh = rule
                .iter()
                .flat_map(Tree::variables)
                .max()
                .map_or(0, |last| last + 1);
            rule = rule
                .each_ref()
                .map(|side| uncurrying.apply(side, Tree::Var(fresh)));
            require(&rule)?;
        }
    }
    Ok(())
}
