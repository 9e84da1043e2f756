//! Random terms and rewriting systems over one small signature.

use dpo_jungle::{Head, Signature, Symbol, System, Term, TermGraph, TermRule, Variable};
use dpo_laws::Choices;
use itertools::Itertools;

/// Constructors first.
const SYMBOLS: [(&str, usize); 9] = [
    ("a", 0),
    ("b", 0),
    ("s", 1),
    ("c", 2),
    ("t", 4),
    ("f", 1),
    ("g", 2),
    ("h", 0),
    ("k", 5),
];
const CONSTRUCTORS: [usize; 6] = [0, 1, 2, 2, 3, 3];
const ANY: [usize; 10] = [0, 1, 2, 3, 5, 5, 6, 6, 7, 2];
const WIDE: [usize; 12] = [0, 1, 2, 3, 5, 5, 6, 6, 7, 2, 4, 8];

#[derive(Clone, Copy, Default)]
pub(crate) struct Kind {
    pub(crate) conditional: bool,
    /// Whether there are symbols of many arguments.
    pub(crate) wide: bool,
}

pub(crate) fn signature() -> Signature {
    let mut signature = Signature::default();
    SYMBOLS
        .iter()
        .for_each(|(name, arity)| _ = signature.add_unsorted(name, *arity).unwrap());
    ["x", "y", "z", "u"]
        .iter()
        .for_each(|name| _ = signature.add_variable(name));
    signature
}

fn apply(symbol: usize, mut argument: impl FnMut() -> Term) -> Term {
    Term::apply(
        Symbol(symbol as u32),
        (0..SYMBOLS[symbol].1).map(|_| argument()).collect_vec(),
    )
}

fn over(symbols: &[usize], variables: &[Variable], depth: usize, choices: &mut Choices) -> Term {
    if !variables.is_empty()
        && choices.below(2 + depth) < 1 + usize::from(depth == 0 || choices.one_in(3))
    {
        return (*choices.pick(variables).unwrap()).into();
    }
    let symbol = *choices
        .pick(
            symbols
                .iter()
                .filter(|&&symbol| depth > 0 || SYMBOLS[symbol].1 == 0),
        )
        .unwrap();
    apply(symbol, || over(symbols, variables, depth - 1, choices))
}

/// A term that starts with a defined symbol, and sometimes has a variable.
pub(crate) fn term(depth: usize, choices: &mut Choices) -> Term {
    let variables = &[Variable(0)][..usize::from(choices.one_in(4))];
    apply(5 + choices.below(2), || {
        over(&ANY, variables, depth - 1, choices)
    })
}

/// The tree of a random term, which often repeats a subterm, after some folding steps.
pub(crate) fn shared(depth: usize, choices: &mut Choices) -> TermGraph {
    let term = term(depth, choices);
    let twice = choices.one_in(3);
    let part = term.at(choices.below(term.size())).to_term();
    let tree = TermGraph::tree(&if twice {
        Term::apply(Symbol(3), [term, part])
    } else {
        term
    });
    (0..choices.below(10)).fold(tree, |graph, _| {
        choices.pick(graph.collapsings()).unwrap_or(graph)
    })
}

/// Recursion equations as text.
pub(crate) fn equations(choices: &mut Choices) -> String {
    let count = 1 + choices.below(5);
    let body = |choices: &mut Choices| match (
        choices.below(5),
        choices.below(count),
        choices.below(count),
    ) {
        (0..=2, one, _) => format!("F(n{one})"),
        (3, one, other) => format!("G(n{one}, F(n{other}))"),
        _ => "C".into(),
    };
    format!(
        "{{{}}}",
        (0..count)
            .map(|node| format!("n{node} = {}", body(choices)))
            .join(", ")
    )
}

pub(crate) fn system(most: usize, kind: Kind, choices: &mut Choices) -> System {
    let mut system = System::new(signature());
    let symbols = if kind.wide { &WIDE[..] } else { &ANY };
    for _ in 0..1 + choices.below(most) {
        let below = if choices.one_in(4) {
            symbols
        } else {
            &CONSTRUCTORS
        };
        let root = [5, 6, 5, 6, 7, 8][choices.below(5 + usize::from(kind.wide))];
        let left = apply(root, || {
            over(
                below,
                &[0, 1, 2, 3].map(Variable),
                choices.below(3),
                choices,
            )
        });
        let variables = left.variables().collect_vec();
        let mut rule = TermRule::new(left, over(symbols, &variables, choices.below(3), choices));
        while kind.conditional && rule.conditions.len() < 2 && choices.one_in(3) {
            rule = rule.with_condition(
                [0, 1].map(|_| over(symbols, &variables, 1, choices)),
                choices.one_in(2),
            );
        }
        system.add_rule(rule).unwrap();
    }
    system
}

pub(crate) fn show(system: &System) -> String {
    system
        .rules()
        .iter()
        .map(|rule| rule.show(system.signature()))
        .join("; ")
}

/// The symbol at the root of `term`, applied to other arguments.
pub(crate) fn with_arguments(term: &Term, arguments: Vec<Term>) -> Term {
    if let Head::Symbol(symbol) = term.head() {
        Term::apply(symbol, arguments)
    } else {
        term.clone()
    }
}
