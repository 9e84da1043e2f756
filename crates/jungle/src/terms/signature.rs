//! Sorts, function symbols and variables.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::TermError;
use super::names::Names;

/// A sort, by its number in a [`Signature`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort(pub u32);

/// A function symbol, by its number in a [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

/// A variable. Any number is one; a [`Signature`] names the first few.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

/// What stands at a position of a term, or at a node of a term graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// A function symbol.
    Symbol(Symbol),
    /// A variable.
    Variable(Variable),
    /// The black hole, the value of `a = a`.
    BlackHole,
}

impl Head {
    /// The function symbol, if it is one.
    pub fn symbol(self) -> Option<Symbol> {
        if let Self::Symbol(symbol) = self {
            Some(symbol)
        } else {
            None
        }
    }

    /// The variable, if it is one.
    pub fn variable(self) -> Option<Variable> {
        if let Self::Variable(variable) = self {
            Some(variable)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Profile {
    /// A part of [`Signature::argument_sorts`].
    arguments: Range<u32>,
    result: Sort,
}

/// Names and profiles. Sort 0 exists even if none is declared. As with slices, a symbol out of range panics.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    sorts: Vec<String>,
    symbols: Vec<Profile>,
    symbol_names: Names,
    argument_sorts: Vec<Sort>,
    /// Whether some profile has another sort than 0.
    is_many_sorted: bool,
    variables: Vec<String>,
    sort_numbers: FxHashMap<String, Sort>,
    variable_names: Names,
}

impl Signature {
    /// The sort with this name, declared if it is new.
    pub fn add_sort(&mut self, name: &str) -> Sort {
        *self.sort_numbers.entry(name.into()).or_insert_with(|| {
            self.sorts.push(name.into());
            Sort(self.sorts.len() as u32 - 1)
        })
    }

    /// Declares a symbol. Declaring it again in the same way changes nothing.
    pub fn add_symbol(
        &mut self,
        name: &str,
        arguments: Vec<Sort>,
        result: Sort,
    ) -> Result<Symbol, TermError> {
        self.declare(name, arguments.into_iter(), result)
    }

    /// Declares a symbol whose arguments and result all have sort 0.
    pub fn add_unsorted(&mut self, name: &str, arity: usize) -> Result<Symbol, TermError> {
        self.declare(name, std::iter::repeat_n(Sort(0), arity), Sort(0))
    }

    fn declare(
        &mut self,
        name: &str,
        arguments: impl Iterator<Item = Sort>,
        result: Sort,
    ) -> Result<Symbol, TermError> {
        if let Some(symbol) = self.symbol(name) {
            let is_same = self.result(symbol) == result
                && arguments.eq(self.arguments(symbol).iter().copied());
            return is_same
                .then_some(symbol)
                .ok_or_else(|| TermError::Redeclared(name.into()));
        }
        let start = self.argument_sorts.len();
        self.argument_sorts.extend(arguments);
        let mut sorts = self.argument_sorts[start..].iter().chain([&result]);
        self.is_many_sorted |= sorts.any(|&sort| sort != Sort(0));
        self.symbols.push(Profile {
            arguments: start as u32..self.argument_sorts.len() as u32,
            result,
        });
        Ok(Symbol(self.symbol_names.push(name)))
    }

    /// The variable with this name, declared if it is new.
    pub fn add_variable(&mut self, name: &str) -> Variable {
        self.variable(name).unwrap_or_else(|| {
            self.variables.push(name.into());
            Variable(self.variable_names.push(name))
        })
    }

    /// The sort with this name.
    pub fn sort(&self, name: &str) -> Option<Sort> {
        self.sort_numbers.get(name).copied()
    }

    /// The symbol with this name.
    #[inline]
    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbol_names.number(name).map(Symbol)
    }

    /// The variable with this name.
    #[inline]
    pub fn variable(&self, name: &str) -> Option<Variable> {
        self.variable_names.number(name).map(Variable)
    }

    /// The names of the declared sorts, by number.
    pub fn sorts(&self) -> &[String] {
        &self.sorts
    }

    /// The names of the declared variables, by number.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// All symbols.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + Clone + use<> {
        (0..self.symbols.len() as u32).map(Symbol)
    }

    /// The sorts of the arguments of `symbol`.
    #[inline]
    pub fn arguments(&self, symbol: Symbol) -> &[Sort] {
        let Range { start, end } = self.symbols[symbol.0 as usize].arguments;
        &self.argument_sorts[start as usize..end as usize]
    }

    /// The sort of the result of `symbol`.
    pub fn result(&self, symbol: Symbol) -> Sort {
        self.symbols[symbol.0 as usize].result
    }

    /// The name of `sort`; empty if it has none.
    pub fn sort_name(&self, sort: Sort) -> &str {
        self.sorts.get(sort.0 as usize).map_or("", String::as_str)
    }

    /// The name of `symbol`.
    pub fn symbol_name(&self, symbol: Symbol) -> &str {
        self.symbol_names.get(symbol.0)
    }

    /// A name for `head`, such that different heads have different names.
    pub fn name(&self, head: Head) -> Cow<'_, str> {
        match head {
            Head::Symbol(symbol) => self.symbol_name(symbol).into(),
            Head::BlackHole => "•".into(),
            Head::Variable(Variable(number)) => match self.variables.get(number as usize) {
                Some(name) if self.symbol(name).is_none() => name.into(),
                _ => self.unused_name(format!("v{number}")).into(),
            },
        }
    }

    /// Whether `name` is that of a symbol or a variable.
    pub fn is_taken(&self, name: &str) -> bool {
        self.symbol(name).is_some() || self.variable(name).is_some()
    }

    /// `name`, with as many primes as make it new.
    ///
    /// ```
    /// let mut signature = dpo_jungle::Signature::default();
    /// signature.add_variable("x");
    /// assert_eq!(signature.unused_name("x".into()), "x'");
    /// ```
    pub fn unused_name(&self, mut name: String) -> String {
        while self.is_taken(&name) {
            name.push('\'');
        }
        name
    }

    /// The name of `head` as it stands in a term: between bars if it could be misread, and on one line.
    pub(crate) fn quoted(&self, head: Head) -> Cow<'_, str> {
        let name = self.name(head);
        let ends_early = name.contains("->")
            || name.contains(|c: char| c.is_whitespace() || "(),{}→\u{200b}\u{feff}".contains(c));
        let like_binder = name.contains('.')
            && !name.contains('|')
            && ["mu", "μ", "µ"].iter().any(|mu| name.starts_with(mu));
        let plain = !(name.is_empty() || ends_early || like_binder);
        if plain {
            name
        } else {
            format!("|{}|", name.replace('\n', "\\n")).into()
        }
    }

    /// Checks one application, given the heads of its arguments. Records the sorts that its variables must have.
    pub(crate) fn check(
        &self,
        head: Head,
        arguments: impl Iterator<Item = Head> + Clone,
        variables: &mut FxHashMap<Variable, Sort>,
    ) -> Result<(), TermError> {
        let wanted = match head {
            Head::Symbol(symbol) => self.arguments(self.declared(symbol)?),
            _ => &[],
        };
        let count = arguments.clone().count();
        if count != wanted.len() {
            return Err(TermError::Arity {
                name: self.name(head).into(),
                wanted: wanted.len(),
                found: count,
            });
        }
        arguments
            .zip(wanted)
            .try_for_each(|(argument, &sort)| self.check_sort(argument, sort, variables))
    }

    fn declared(&self, symbol: Symbol) -> Result<Symbol, TermError> {
        if (symbol.0 as usize) < self.symbols.len() {
            Ok(symbol)
        } else {
            Err(TermError::UnknownSymbol(symbol))
        }
    }

    pub(crate) fn check_sort(
        &self,
        head: Head,
        wanted: Sort,
        variables: &mut FxHashMap<Variable, Sort>,
    ) -> Result<(), TermError> {
        let found = match head {
            Head::Symbol(symbol) => self.result(self.declared(symbol)?),
            Head::Variable(variable) if self.is_many_sorted => {
                *variables.entry(variable).or_insert(wanted)
            }
            Head::Variable(_) | Head::BlackHole => wanted,
        };
        if found == wanted {
            return Ok(());
        }
        Err(TermError::WrongSort {
            name: self.name(head).into(),
            wanted: self.sort_name(wanted).into(),
            found: self.sort_name(found).into(),
        })
    }
}
