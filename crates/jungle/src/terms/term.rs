//! Terms, stored flat in preorder, so that nothing recurses on their depth.

use std::borrow::Borrow;
use std::fmt;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Head, Signature, Sort, Symbol, TermError, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Cell {
    head: Head,
    /// The size of the subterm that starts here.
    size: u32,
}

/// A term. A position in it is the index of a subterm in preorder; the root is 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(Vec<Cell>);

/// A borrowed term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subterm<'a>(&'a [Cell]);

/// Writes a term from left to right.
#[derive(Clone, Debug, Default)]
pub struct TermBuilder {
    cells: Vec<Cell>,
    open: Vec<usize>,
}

impl TermBuilder {
    /// Starts a subterm. Its arguments follow, then [`close`](Self::close).
    #[inline]
    pub fn open(&mut self, head: Head) {
        self.open.push(self.cells.len());
        self.cells.push(Cell { head, size: 1 });
    }

    /// Ends the innermost open subterm.
    #[inline]
    pub fn close(&mut self) {
        if let Some(start) = self.open.pop() {
            self.cells[start].size = (self.cells.len() - start) as u32;
        }
    }

    /// Ends the innermost open subterm, and gives it `head` instead of the one that it was opened with. That is for a
    /// reader which knows a symbol only when it has counted the arguments.
    #[inline]
    pub fn close_as(&mut self, head: Head) {
        if let Some(&start) = self.open.last() {
            self.cells[start].head = head;
        }
        self.close();
    }

    /// Writes a whole subterm.
    pub fn push(&mut self, term: Subterm<'_>) {
        self.cells.extend_from_slice(term.0);
    }

    /// The term, if exactly one was written and closed.
    pub fn finish(self) -> Option<Term> {
        self.is_complete().then_some(Term(self.cells))
    }

    /// Like [`finish`](Self::finish), but the builder starts afresh and keeps its memory for the next term.
    pub fn take(&mut self) -> Option<Term> {
        let term = self.is_complete().then(|| Term(self.cells.clone()));
        self.cells.clear();
        self.open.clear();
        term
    }

    fn is_complete(&self) -> bool {
        let size = self.cells.first().map(|root| root.size as usize);
        self.open.is_empty() && size == Some(self.cells.len())
    }
}

impl From<Head> for Term {
    fn from(head: Head) -> Self {
        Self(vec![Cell { head, size: 1 }])
    }
}

impl From<Variable> for Term {
    fn from(variable: Variable) -> Self {
        Head::Variable(variable).into()
    }
}

impl From<Symbol> for Term {
    fn from(constant: Symbol) -> Self {
        Head::Symbol(constant).into()
    }
}

impl Term {
    /// `symbol` applied to `arguments`.
    pub fn apply(symbol: Symbol, arguments: impl IntoIterator<Item = impl Borrow<Self>>) -> Self {
        let mut term = Self::from(symbol);
        arguments
            .into_iter()
            .for_each(|argument| term.0.extend_from_slice(&argument.borrow().0));
        term.0[0].size = term.0.len() as u32;
        term
    }

    /// The whole term, borrowed.
    pub fn root(&self) -> Subterm<'_> {
        Subterm(&self.0)
    }

    /// The subterm at `position`. As with slices, a position out of range panics.
    pub fn at(&self, position: usize) -> Subterm<'_> {
        self.root().at(position)
    }

    /// What stands at the root.
    pub fn head(&self) -> Head {
        self.0[0].head
    }

    /// How many positions it has.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The occurrences of variables, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.root().heads().filter_map(Head::variable)
    }

    /// The occurrences of function symbols, from left to right.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + Clone {
        self.root().heads().filter_map(Head::symbol)
    }

    /// Whether no variable occurs twice.
    pub fn is_linear(&self) -> bool {
        self.sorted_variables().is_sorted_by(|one, next| one < next)
    }

    /// The occurrences of variables, in the order of their numbers.
    pub(super) fn sorted_variables(&self) -> SmallVec<[Variable; 8]> {
        let mut variables: SmallVec<_> = self.variables().collect();
        variables.sort_unstable();
        variables
    }

    /// The number of symbols on its longest path.
    pub fn depth(&self) -> usize {
        let mut ends = Vec::new();
        let mut depth = 0;
        for (position, cell) in self.0.iter().enumerate() {
            while ends.pop_if(|end| *end <= position).is_some() {}
            ends.push(position + cell.size as usize);
            depth = depth.max(ends.len());
        }
        depth
    }

    /// The term with `replacement` at `position`.
    pub fn replace(&self, position: usize, replacement: Subterm<'_>) -> Self {
        let old = self.0[position].size;
        let mut cells = [
            &self.0[..position],
            replacement.0,
            &self.0[position + old as usize..],
        ]
        .concat();
        for (start, cell) in cells[..position].iter_mut().enumerate() {
            if start + cell.size as usize > position {
                cell.size = cell.size - old + replacement.size() as u32;
            }
        }
        Self(cells)
    }

    /// The same shape with other heads. Each must take as many arguments as the one that it replaces.
    pub fn map_heads(&self, mut rename: impl FnMut(Head) -> Head) -> Self {
        Self(
            self.0
                .iter()
                .map(|cell| Cell {
                    head: rename(cell.head),
                    size: cell.size,
                })
                .collect(),
        )
    }

    /// The term with its variables renamed.
    pub fn rename(&self, mut rename: impl FnMut(Variable) -> Variable) -> Self {
        self.map_heads(|head| {
            head.variable()
                .map_or(head, |variable| Head::Variable(rename(variable)))
        })
    }

    /// The terms with their variables numbered from 0 in order of appearance: equal exactly for variants.
    pub fn standardize<const N: usize>(terms: [&Self; N]) -> [Self; N] {
        let mut numbers = FxHashMap::default();
        terms.map(|term| {
            term.rename(|variable| {
                let next = Variable(numbers.len() as u32);
                *numbers.entry(variable).or_insert(next)
            })
        })
    }

    /// The least number above all its variables. Adding it to those of another term [renames](Self::rename) that apart.
    pub fn variable_bound(&self) -> u32 {
        self.variables()
            .map(|variable| variable.0 + 1)
            .max()
            .unwrap_or(0)
    }

    /// The way from the root to `position`, as argument indices from 0.
    pub fn path(&self, position: usize) -> Vec<usize> {
        let mut path = Vec::new();
        let mut at = 0;
        while at < position {
            let mut index = 0;
            at += 1;
            while at + self.0[at].size as usize <= position {
                at += self.0[at].size as usize;
                index += 1;
            }
            path.push(index);
        }
        path
    }

    /// The term as people write it: `f(a, g(x))`.
    pub fn show<'a>(&'a self, signature: &'a Signature) -> impl fmt::Display + 'a {
        self.root().show(signature)
    }

    pub(crate) fn check(
        &self,
        signature: &Signature,
        variables: &mut FxHashMap<Variable, Sort>,
    ) -> Result<(), TermError> {
        self.root().subterms().try_for_each(|term| {
            signature.check(term.head(), term.arguments().map(Subterm::head), variables)
        })
    }
}

impl<'a> Subterm<'a> {
    /// What stands at the root.
    pub fn head(self) -> Head {
        self.0[0].head
    }

    /// How many positions it has.
    pub fn size(self) -> usize {
        self.0.len()
    }

    /// The subterm at `position`. As with slices, a position out of range panics.
    pub fn at(self, position: usize) -> Self {
        Self(&self.0[position..][..self.0[position].size as usize])
    }

    /// The arguments of the root.
    pub fn arguments(self) -> impl Iterator<Item = Self> + Clone {
        let mut rest = &self.0[1..];
        std::iter::from_fn(move || rest.split_off(..rest.first()?.size as usize).map(Self))
    }

    /// The subterm at each position.
    pub fn subterms(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..self.size()).map(move |position| self.at(position))
    }

    /// What stands at each position.
    pub fn heads(self) -> impl Iterator<Item = Head> + Clone + 'a {
        self.0.iter().map(|cell| cell.head)
    }

    /// A copy.
    pub fn to_term(self) -> Term {
        Term(self.0.to_vec())
    }

    /// The term with each variable replaced by what `value` gives for it, if anything.
    pub fn substitute<'v>(self, value: impl Fn(Variable) -> Option<Subterm<'v>>) -> Term {
        let mut builder = TermBuilder::default();
        let mut ends = Vec::new();
        for (position, cell) in self.0.iter().enumerate() {
            if let Some(value) = cell.head.variable().and_then(&value) {
                builder.push(value);
            } else {
                builder.open(cell.head);
                ends.push(position + cell.size as usize);
            }
            while ends.pop_if(|end| *end == position + 1).is_some() {
                builder.close();
            }
        }
        Term(builder.cells)
    }

    /// The term as people write it: `f(a, g(x))`.
    pub fn show(self, signature: &'a Signature) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            let mut ends = Vec::new();
            for (position, cell) in self.0.iter().enumerate() {
                f.write_str(&signature.quoted(cell.head))?;
                if cell.size > 1 {
                    ends.push(position + cell.size as usize);
                    f.write_str("(")?;
                    continue;
                }
                while ends.pop_if(|end| *end == position + 1).is_some() {
                    f.write_str(")")?;
                }
                f.write_str(if ends.is_empty() { "" } else { ", " })?;
            }
            Ok(())
        })
    }
}
