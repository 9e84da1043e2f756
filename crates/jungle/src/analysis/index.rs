//! A discrimination tree: the left sides of a system, by their symbols in preorder.

use rustc_hash::FxHashMap;

use crate::{Head, Subterm, System};

/// What a left side has at one position. All variables are alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Token {
    Variable,
    Symbol(Head),
}

#[derive(Default)]
struct Branch {
    /// The branches below, each with the arity of the token that leads there.
    children: Vec<(usize, usize)>,
    /// The rules whose left sides end here.
    rules: Vec<usize>,
}

pub(super) struct LeftSides {
    branches: Vec<Branch>,
    steps: FxHashMap<(usize, Token), usize>,
}

const ROOT: usize = 0;

fn token(term: Subterm<'_>) -> Token {
    match term.head() {
        Head::Variable(_) => Token::Variable,
        head => Token::Symbol(head),
    }
}

/// A point of the walk through the tree and a term together.
#[derive(Clone, Copy)]
struct Point {
    branch: usize,
    position: usize,
    /// How many whole subterms of the left sides are to be passed over first.
    skipping: usize,
}

impl LeftSides {
    /// The index of the left sides that start with a symbol.
    pub(super) fn new(system: &System) -> Self {
        let mut index = Self {
            branches: vec![Branch::default()],
            steps: FxHashMap::default(),
        };
        for (number, rule) in system.rules().iter().enumerate() {
            if rule.left.head().symbol().is_some() {
                let end = rule
                    .left
                    .root()
                    .subterms()
                    .fold(ROOT, |branch, part| index.extend(branch, part));
                index.branches[end].rules.push(number);
            }
        }
        index
    }

    fn extend(&mut self, branch: usize, part: Subterm<'_>) -> usize {
        *self.steps.entry((branch, token(part))).or_insert_with(|| {
            let child = self.branches.len();
            self.branches[branch]
                .children
                .push((child, part.arguments().count()));
            self.branches.push(Branch::default());
            child
        })
    }

    /// The rules, in order, whose left sides agree with `term` wherever both have a symbol.
    pub(super) fn agreeing(&self, term: Subterm<'_>) -> Vec<usize> {
        let mut rules = Vec::new();
        let mut pending = vec![Point {
            branch: ROOT,
            position: 0,
            skipping: 0,
        }];
        while let Some(point) = pending.pop() {
            if point.skipping > 0 {
                pending.extend(self.branches[point.branch].children.iter().map(
                    |&(branch, arity)| Point {
                        branch,
                        skipping: point.skipping - 1 + arity,
                        ..point
                    },
                ));
                continue;
            }
            if point.position == term.size() {
                rules.extend(&self.branches[point.branch].rules);
                continue;
            }
            let part = term.at(point.position);
            let after = |token: Token, passed: usize| {
                let branch = *self.steps.get(&(point.branch, token))?;
                let position = point.position + passed;
                Some(Point {
                    branch,
                    position,
                    skipping: 0,
                })
            };
            match token(part) {
                Token::Variable => pending.push(Point {
                    position: point.position + 1,
                    skipping: 1,
                    ..point
                }),
                symbol => pending.extend(
                    after(symbol, 1)
                        .into_iter()
                        .chain(after(Token::Variable, part.size())),
                ),
            }
        }
        rules.sort_unstable();
        rules
    }
}
