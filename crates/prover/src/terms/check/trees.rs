//! Terms as plain trees, with matching, unification and rewriting.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::Budget;
use dpo_jungle::{Head, Subterm, System, Term, TermGraph};

use super::{Checked, ensure, in_time};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Tree {
    Var(u32),
    App(usize, Vec<Tree>),
}

use Tree::{App, Var};

/// The checker gives up on a term with more reducts.
const MOST_REDUCTS: usize = 100_000;

pub(super) type Rule = [Tree; 2];
type Bindings<'a> = BTreeMap<u32, &'a Tree>;

fn convert(term: Subterm<'_>) -> Tree {
    match term.head() {
        Head::Variable(variable) => Var(variable.0),
        head => App(
            head.symbol().map_or(usize::MAX, |symbol| symbol.0 as usize),
            term.arguments().map(convert).collect(),
        ),
    }
}

pub(super) fn tree(term: &Term) -> Tree {
    convert(term.root())
}

pub(super) fn rules(system: &System) -> Vec<Rule> {
    system
        .rules()
        .iter()
        .map(|rule| [tree(&rule.left), tree(&rule.right)])
        .collect()
}

impl Tree {
    pub(super) fn symbol(&self) -> Option<usize> {
        if let App(symbol, _) = self {
            Some(*symbol)
        } else {
            None
        }
    }

    pub(super) fn arguments(&self) -> &[Self] {
        if let App(_, arguments) = self {
            arguments
        } else {
            &[]
        }
    }

    /// Itself first.
    pub(super) fn subterms(&self) -> Vec<&Self> {
        let mut all = Vec::new();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            all.push(term);
            pending.extend(term.arguments().iter().rev());
        }
        all
    }

    pub(super) fn variables(&self) -> Vec<u32> {
        self.subterms()
            .into_iter()
            .filter_map(|term| {
                if let Var(variable) = term {
                    Some(*variable)
                } else {
                    None
                }
            })
            .collect()
    }

    pub(super) fn symbols(&self) -> BTreeSet<usize> {
        self.subterms()
            .into_iter()
            .filter_map(Self::symbol)
            .collect()
    }

    pub(super) fn is_linear(&self) -> bool {
        self.variables().len() == self.variables().iter().collect::<BTreeSet<_>>().len()
    }

    pub(super) fn map(&self, value: &impl Fn(u32) -> Self) -> Self {
        match self {
            Var(variable) => value(*variable),
            App(symbol, arguments) => App(
                *symbol,
                arguments
                    .iter()
                    .map(|argument| argument.map(value))
                    .collect(),
            ),
        }
    }

    fn bind<'a>(&self, term: &'a Self, bindings: &mut Bindings<'a>) -> bool {
        match self {
            Var(variable) => *bindings.entry(*variable).or_insert(term) == term,
            App(symbol, own) => {
                term.symbol() == Some(*symbol)
                    && own
                        .iter()
                        .zip(term.arguments())
                        .all(|(pattern, part)| pattern.bind(part, bindings))
            }
        }
    }

    pub(super) fn matching<'a>(&self, term: &'a Self) -> Option<Bindings<'a>> {
        let mut bindings = Bindings::new();
        self.bind(term, &mut bindings).then_some(bindings)
    }

    /// Every term that comes from replacing one subterm by something that `replace` gives for it.
    pub(super) fn replacements(&self, replace: &impl Fn(&Self) -> Vec<Self>) -> Vec<Self> {
        let mut all = replace(self);
        if let App(symbol, arguments) = self {
            for (index, argument) in arguments.iter().enumerate() {
                let around = |new: Self| {
                    App(
                        *symbol,
                        [&arguments[..index], &[new], &arguments[index + 1..]].concat(),
                    )
                };
                all.extend(argument.replacements(replace).into_iter().map(around));
            }
        }
        all
    }

    pub(super) fn rewrite(&self, [left, right]: &Rule) -> Option<Self> {
        left.matching(self).map(|bindings| {
            right.map(&|variable| {
                bindings
                    .get(&variable)
                    .map_or(Var(variable), |&value| value.clone())
            })
        })
    }

    /// Whether one step by `rule` leads to `next`. Variables that only its right side has may take any value.
    pub(super) fn steps_to(&self, next: &Self, rule: &Rule) -> bool {
        let mut bindings = Bindings::new();
        if rule[0].bind(self, &mut bindings) && rule[1].bind(next, &mut bindings) {
            return true;
        }
        let pairs = || self.arguments().iter().zip(next.arguments());
        let differing = pairs().filter(|(one, other)| one != other).count();
        self.symbol() == next.symbol()
            && differing <= 1
            && pairs()
                .any(|(one, other)| (differing == 0 || one != other) && one.steps_to(other, rule))
    }

    /// Whether they agree wherever both have a symbol.
    pub(super) fn is_compatible(&self, other: &Self) -> bool {
        match (self, other) {
            (App(one, ones), App(other, others)) => {
                one == other
                    && ones
                        .iter()
                        .zip(others)
                        .all(|(one, other)| one.is_compatible(other))
            }
            _ => true,
        }
    }

    /// The top part that no instance can have changed by steps whose left sides are `patterns`; the rest is variables.
    pub(super) fn cap(&self, patterns: &[&Self]) -> Self {
        let top = self.cap_below(patterns);
        if patterns.iter().any(|pattern| pattern.is_compatible(&top)) {
            Var(0)
        } else {
            top
        }
    }

    /// The same for steps below the root.
    pub(super) fn cap_below(&self, patterns: &[&Self]) -> Self {
        self.symbol().map_or(Var(0), |symbol| {
            App(
                symbol,
                self.arguments()
                    .iter()
                    .map(|argument| argument.cap(patterns))
                    .collect(),
            )
        })
    }
}

/// `terms` under the most general unifier of `one` and `other`.
pub(super) fn unified(one: &Tree, other: &Tree, mut terms: Vec<Tree>) -> Option<Vec<Tree>> {
    let mut pending = vec![[one.clone(), other.clone()]];
    while let Some(pair) = pending.pop() {
        match pair {
            [one, other] if one == other => {}
            [Var(variable), value] | [value, Var(variable)] => {
                if value.variables().contains(&variable) {
                    return None;
                }
                for term in pending.iter_mut().flatten().chain(&mut terms) {
                    *term = term.map(&|own| {
                        if own == variable {
                            value.clone()
                        } else {
                            Var(own)
                        }
                    });
                }
            }
            [App(one, ones), App(other, others)] => pending.extend(
                (one == other)
                    .then_some(ones)?
                    .into_iter()
                    .zip(others)
                    .map(<[Tree; 2]>::from),
            ),
        }
    }
    Some(terms)
}

/// The two terms with their variables numbered in order of appearance.
pub(super) fn standard([one, other]: [&Tree; 2]) -> Rule {
    let order = [one.variables(), other.variables()].concat();
    [one, other].map(|term| {
        term.map(&|variable| Var(order.iter().position(|&own| own == variable).unwrap_or(0) as u32))
    })
}

pub(super) struct CriticalPair {
    /// Standardized. The result of the outer rule comes first.
    pub(super) results: Rule,
    pub(super) rules: [usize; 2],
    pub(super) at_root: bool,
}

/// The results of `outer` at the root and of `inner` at each position that it overlaps, with whether that is the root.
pub(super) fn overlaps(outer: &Rule, inner: &Rule) -> Vec<(Rule, bool)> {
    let outer = outer
        .each_ref()
        .map(|side| side.map(&|variable| Var(2 * variable)));
    let inner = inner
        .each_ref()
        .map(|side| side.map(&|variable| Var(2 * variable + 1)));
    let replaced = outer[0].replacements(&|part| {
        if part.symbol() == inner[0].symbol() {
            vec![inner[1].clone()]
        } else {
            Vec::new()
        }
    });
    let places = outer[0]
        .subterms()
        .into_iter()
        .enumerate()
        .filter(|(_, part)| part.symbol() == inner[0].symbol());
    let pair = |((position, part), result): ((usize, &Tree), Tree)| {
        unified(part, &inner[0], vec![outer[1].clone(), result])
            .map(|terms| (standard([&terms[0], &terms[1]]), position == 0))
    };
    places.zip(replaced).filter_map(pair).collect()
}

pub(super) fn critical_pairs(rules: &[Rule], budget: &Budget) -> Checked<Vec<CriticalPair>> {
    let mut pairs = Vec::new();
    for (first, second) in itertools::iproduct!(0..rules.len(), 0..rules.len()) {
        in_time(budget)?;
        let proper = overlaps(&rules[first], &rules[second])
            .into_iter()
            .filter(|&(_, at_root)| first != second || !at_root);
        pairs.extend(proper.map(|(results, at_root)| CriticalPair {
            results,
            rules: [first, second],
            at_root,
        }));
    }
    Ok(pairs)
}

/// Checks that `terms` is a derivation from a well-sorted term, and gives its two ends.
pub(super) fn derivation(system: &System, rules: &[Rule], terms: &[Term]) -> Checked<Rule> {
    ensure(
        !terms.is_empty()
            && terms
                .iter()
                .all(|term| TermGraph::tree(term).check(system.signature()).is_ok()),
        "a term is not well-sorted",
    )?;
    let trees: Vec<Tree> = terms.iter().map(tree).collect();
    ensure(
        trees
            .windows(2)
            .all(|pair| rules.iter().any(|rule| pair[0].steps_to(&pair[1], rule))),
        "a step is by no rule",
    )?;
    Ok([trees[0].clone(), trees[trees.len() - 1].clone()])
}

/// All that `start` reaches. If that is infinite, only the budget ends the search.
pub(super) fn closure<T: Clone + Eq + std::hash::Hash>(
    start: T,
    successors: impl Fn(&T) -> Checked<Vec<T>>,
    budget: &Budget,
) -> Checked<std::collections::HashSet<T>> {
    let mut reached = std::collections::HashSet::new();
    let mut pending = vec![start];
    while let Some(next) = pending.pop() {
        in_time(budget).and(ensure(
            reached.len() < MOST_REDUCTS,
            "there are too many reducts",
        ))?;
        if reached.insert(next.clone()) {
            pending.extend(successors(&next)?);
        }
    }
    Ok(reached)
}
