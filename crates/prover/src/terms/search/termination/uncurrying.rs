//! Symbols of their own for the partial applications in an applicative system (Hirokawa, Middeldorp and Zankl 2013).

use std::collections::BTreeMap;

use dpo_jungle::{Head, Signature, Subterm, Symbol, System, Term, TermRule, Variable};
use itertools::Itertools;

use crate::terms::proof::Uncurrying;
use crate::terms::search::terms::number;

struct Symbols {
    application: Symbol,
    next: BTreeMap<usize, usize>,
}

impl Symbols {
    fn apply(&self, function: &Term, argument: Term) -> Term {
        match self.next.get(&number(function.head())) {
            Some(&next) => Term::apply(
                Symbol(next as u32),
                function
                    .root()
                    .arguments()
                    .map(Subterm::to_term)
                    .chain([argument]),
            ),
            None => Term::apply(self.application, [function, &argument]),
        }
    }

    fn uncurried(&self, term: Subterm<'_>) -> Term {
        let Some(symbol) = term.head().symbol() else {
            return term.to_term();
        };
        let arguments = term
            .arguments()
            .map(|argument| self.uncurried(argument))
            .collect_vec();
        match &arguments[..] {
            [function, argument] if symbol == self.application => {
                self.apply(function, argument.clone())
            }
            _ => Term::apply(symbol, arguments),
        }
    }
}

/// What `term` applies, and to how many arguments.
fn spine(mut term: Subterm<'_>, application: Symbol) -> (Head, usize) {
    let mut count = 0;
    while let Some(function) = term
        .arguments()
        .next()
        .filter(|_| term.head() == Head::Symbol(application))
    {
        term = function;
        count += 1;
    }
    (term.head(), count)
}

fn with_application(system: &System, application: Symbol) -> Option<Uncurrying> {
    let mut most = BTreeMap::<Symbol, usize>::new();
    for rule in system.rules() {
        if rule
            .left
            .root()
            .subterms()
            .any(|part| matches!(spine(part, application), (Head::Variable(_), 1..)))
        {
            return None;
        }
        for part in rule
            .left
            .root()
            .subterms()
            .chain(rule.right.root().subterms())
        {
            if let (Head::Symbol(symbol), count @ 1..) = spine(part, application) {
                most.entry(symbol)
                    .and_modify(|most| *most = count.max(*most))
                    .or_insert(count);
            }
        }
    }
    let mut signature: Signature = system.signature().clone();
    let mut symbols = Symbols {
        application,
        next: BTreeMap::new(),
    };
    let mut rules = Vec::new();
    for (symbol, most) in most {
        let mut last = symbol;
        for count in 1..=most {
            let arity = signature.arguments(last).len();
            let name = signature.unused_name(format!("{}_{count}", signature.symbol_name(symbol)));
            let next = signature.add_unsorted(&name, arity + 1).ok()?;
            symbols.next.insert(last.0 as usize, next.0 as usize);
            let function = Term::apply(
                last,
                (0..arity as u32).map(|index| Term::from(Variable(index))),
            );
            let argument = Term::from(Variable(arity as u32));
            rules.push([
                Term::apply(application, [&function, &argument]),
                symbols.apply(&function, argument),
            ]);
            last = next;
        }
    }
    for rule in system.rules() {
        let mut sides = [&rule.left, &rule.right].map(|side| symbols.uncurried(side.root()));
        while symbols.next.contains_key(&number(sides[0].head())) {
            let fresh = Variable(sides[0].variable_bound());
            let longer = sides
                .each_ref()
                .map(|side| symbols.apply(side, fresh.into()));
            rules.push(std::mem::replace(&mut sides, longer));
        }
        rules.push(sides);
    }
    let mut system = System::new(signature);
    for [left, right] in rules {
        system.add_rule(TermRule::new(left, right)).ok()?;
    }
    (!symbols.next.is_empty()).then_some(Uncurrying {
        application: application.0 as usize,
        next: symbols.next,
        system,
    })
}

/// The uncurried system, if most rules define one binary symbol, and no left side applies a variable by it.
pub(crate) fn uncurry(system: &System) -> Option<Uncurrying> {
    let signature = system.signature();
    let defines =
        |symbol: Symbol| 2 * system.rules_for(Head::Symbol(symbol)).len() > system.rules().len();
    let application = signature
        .symbols()
        .find(|&symbol| signature.arguments(symbol).len() == 2 && defines(symbol))?;
    if signature.sorts().len() > 1 || system.check_executable().is_err() {
        return None;
    }
    with_application(system, application)
}
