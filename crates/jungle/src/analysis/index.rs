//! A discrimination tree: the left sides of a system, by their symbols in preorder.
//!
//! It branches only where many left sides have agreed so far. A few are simply compared with the term, so most symbols
//! need no tree at all.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Head, Subterm, Symbol, System, Variable};

/// So many left sides are compared one by one.
const FEW: usize = 4;

/// All variables are alike.
const ANY: Head = Head::Variable(Variable(0));

fn token(head: Head) -> Head {
    match head {
        Head::Variable(_) => ANY,
        other => other,
    }
}

/// Whether both have the same symbols wherever both have one.
fn agree(one: Subterm<'_>, other: Subterm<'_>) -> bool {
    let [mut here, mut there] = [0, 0];
    while here < one.size() {
        let parts = [one.at(here), other.at(there)];
        let tokens = parts.map(|part| token(part.head()));
        if tokens.contains(&ANY) {
            here += parts[0].size();
            there += parts[1].size();
        } else if tokens[0] == tokens[1] {
            here += 1;
            there += 1;
        } else {
            return false;
        }
    }
    true
}

/// The left sides that start with the same tokens.
struct Branch {
    /// The last of those.
    token: Head,
    /// A part of [`LeftSides::rules`].
    rules: Range<u32>,
    /// The branches below, in the order of their tokens. There are none if its left sides are few, or end here.
    children: Range<u32>,
}

fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// The numbers of some rules.
pub(super) type Rules = SmallVec<[usize; FEW]>;

pub(super) struct LeftSides<'a> {
    system: &'a System,
    /// The branches of the symbols with many rules.
    roots: FxHashMap<Symbol, usize>,
    branches: Vec<Branch>,
    rules: Vec<u32>,
}

/// A point of the walk through the tree and a term together.
#[derive(Clone, Copy)]
struct Point {
    branch: usize,
    position: usize,
    /// How many whole subterms of the left sides are to be passed over first.
    skipping: usize,
}

impl<'a> LeftSides<'a> {
    /// The index of the left sides that start with a symbol.
    pub(super) fn new(system: &'a System) -> Self {
        let mut index = Self {
            system,
            roots: FxHashMap::default(),
            branches: Vec::new(),
            rules: Vec::new(),
        };
        for symbol in system.signature().symbols() {
            if system.rules_for(Head::Symbol(symbol)).len() > FEW {
                index.add_tree(symbol);
            }
        }
        index
    }

    fn left(&self, rule: usize) -> Subterm<'a> {
        self.system.rules()[rule].left.root()
    }

    fn add_tree(&mut self, symbol: Symbol) {
        let token = Head::Symbol(symbol);
        let start = self.rules.len() as u32;
        let rules = self.system.rules_for(token).iter();
        self.rules.extend(rules.map(|&rule| rule as u32));
        let mut level = self.branches.len()..self.branches.len() + 1;
        self.roots.insert(symbol, level.start);
        self.branches.push(Branch {
            token,
            rules: start..self.rules.len() as u32,
            children: 0..0,
        });
        let mut position = 1;
        while !level.is_empty() {
            for branch in level.clone() {
                self.split(branch, position);
            }
            level = level.end..self.branches.len();
            position += 1;
        }
    }

    /// Gives `branch` a child for each token that its left sides have at `position`.
    fn split(&mut self, branch: usize, position: usize) {
        let range = indices(&self.branches[branch].rules);
        let rules = &self.rules[range.clone()];
        // No term starts with a whole other one, so the left sides of a branch end together.
        if rules.len() <= FEW || self.left(rules[0] as usize).size() == position {
            return;
        }
        let with_token = |&rule: &u32| (token(self.left(rule as usize).at(position).head()), rule);
        let mut sorted: Vec<(Head, u32)> = rules.iter().map(with_token).collect();
        sorted.sort_unstable();
        for (slot, &(_, rule)) in self.rules[range.clone()].iter_mut().zip(&sorted) {
            *slot = rule;
        }
        let first_child = self.branches.len() as u32;
        let mut start = range.start as u32;
        for group in sorted.chunk_by(|one, other| one.0 == other.0) {
            let end = start + group.len() as u32;
            self.branches.push(Branch {
                token: group[0].0,
                rules: start..end,
                children: 0..0,
            });
            start = end;
        }
        self.branches[branch].children = first_child..self.branches.len() as u32;
    }

    fn child(&self, branch: &Branch, token: Head) -> Option<usize> {
        let children = &self.branches[indices(&branch.children)];
        let found = children.binary_search_by_key(&token, |child| child.token);
        Some(branch.children.start as usize + found.ok()?)
    }

    fn arity(&self, branch: usize) -> usize {
        let symbol = self.branches[branch].token.symbol();
        symbol.map_or(0, |symbol| self.system.signature().arguments(symbol).len())
    }

    /// The rules of the leaves that `term` leads to from `root`.
    fn candidates(&self, root: usize, term: Subterm<'_>) -> Rules {
        let mut rules = Rules::new();
        let mut pending = SmallVec::<[Point; 8]>::from_slice(&[Point {
            branch: root,
            position: 1,
            skipping: 0,
        }]);
        while let Some(point) = pending.pop() {
            let branch = &self.branches[point.branch];
            if branch.children.is_empty() {
                let own = self.rules[indices(&branch.rules)].iter();
                rules.extend(own.map(|&rule| rule as usize));
            } else if point.skipping > 0 {
                pending.extend(indices(&branch.children).map(|child| Point {
                    branch: child,
                    skipping: point.skipping - 1 + self.arity(child),
                    ..point
                }));
            } else {
                let part = term.at(point.position);
                let after = |token: Head, passed: usize| {
                    Some(Point {
                        branch: self.child(branch, token)?,
                        position: point.position + passed,
                        skipping: 0,
                    })
                };
                match token(part.head()) {
                    ANY => pending.push(Point {
                        position: point.position + 1,
                        skipping: 1,
                        ..point
                    }),
                    own => pending.extend(after(own, 1).into_iter().chain(after(ANY, part.size()))),
                }
            }
        }
        rules.sort_unstable();
        rules
    }

    /// The rules, in order, whose left sides agree with `term` wherever both have a symbol.
    pub(super) fn agreeing(&self, term: Subterm<'_>) -> Rules {
        let root = term.head().symbol().and_then(|own| self.roots.get(&own));
        let mut rules = match root {
            Some(&root) => self.candidates(root, term),
            None => Rules::from_slice(self.system.rules_for(term.head())),
        };
        rules.retain(|rule| agree(self.left(*rule), term));
        rules
    }
}
