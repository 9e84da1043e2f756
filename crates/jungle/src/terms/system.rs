//! Term rewriting systems, and plain term rewriting.

use std::fmt;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Head, RuleFault, Signature, Subterm, Symbol, Term, TermError};

/// A condition of a rule: two terms whose normal forms must be equal, or must differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Condition {
    /// The two terms.
    pub sides: [Term; 2],
    /// Whether they must be equal.
    pub equal: bool,
}

/// A term rewrite rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TermRule {
    /// The left side.
    pub left: Term,
    /// The right side.
    pub right: Term,
    /// What must hold, checked in this order.
    pub conditions: Vec<Condition>,
}

impl TermRule {
    /// The rule `left → right`.
    pub fn new(left: Term, right: Term) -> Self {
        Self {
            left,
            right,
            conditions: Vec::new(),
        }
    }

    /// The same rule with one more condition.
    pub fn with_condition(mut self, sides: [Term; 2], equal: bool) -> Self {
        self.conditions.push(Condition { sides, equal });
        self
    }

    /// Whether the right side is a variable.
    pub fn is_collapsing(&self) -> bool {
        self.right.head().variable().is_some()
    }

    /// Whether some variable occurs more often on the right than on the left.
    pub fn is_duplicating(&self) -> bool {
        let mut left = self.left.sorted_variables().into_iter();
        let mut right = self.right.sorted_variables().into_iter();
        // Each occurrence on the right uses up one on the left.
        !right.all(|variable| left.any(|own| own == variable))
    }

    /// The rule as people write it.
    pub fn show<'a>(&'a self, signature: &'a Signature) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            write!(
                f,
                "{} -> {}",
                self.left.show(signature),
                self.right.show(signature)
            )?;
            self.conditions.iter().enumerate().try_for_each(
                |(
                    index,
                    Condition {
                        sides: [left, right],
                        equal,
                    },
                )| {
                    let word = if index == 0 { "if" } else { "and" };
                    let sign = if *equal { "=" } else { "<>" };
                    write!(
                        f,
                        " {word} {} {sign} {}",
                        left.show(signature),
                        right.show(signature)
                    )
                },
            )
        })
    }
}

/// A signature with well-sorted rules over it.
///
/// ```
/// use dpo_jungle::{Signature, System, Term, TermRule};
///
/// let mut signature = Signature::default();
/// let not = signature.add_unsorted("not", 1)?;
/// let x = Term::from(signature.add_variable("x"));
/// let twice = Term::apply(not, [Term::apply(not, [&x])]);
/// let mut system = System::new(signature);
/// system.add_rule(TermRule::new(twice.clone(), x))?;
/// assert_eq!(system.steps(&twice).count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct System {
    signature: Signature,
    rules: Vec<TermRule>,
    /// For each symbol, the rules whose left side starts with it.
    by_symbol: Vec<SmallVec<[usize; 2]>>,
}

impl System {
    /// The system without rules.
    pub fn new(signature: Signature) -> Self {
        Self {
            signature,
            ..Self::default()
        }
    }

    /// Adds a rule. It need not be [executable](Self::check_executable): it may be meant as an equation.
    pub fn add_rule(&mut self, rule: TermRule) -> Result<(), TermError> {
        let conditions = rule
            .conditions
            .iter()
            .map(|condition| condition.sides.each_ref());
        let mut variables = FxHashMap::default();
        for sides in [[&rule.left, &rule.right]].into_iter().chain(conditions) {
            sides
                .iter()
                .try_for_each(|side| side.check(&self.signature, &mut variables))?;
            let sort = sides.iter().find_map(|side| match side.head() {
                Head::Symbol(symbol) => Some(self.signature.result(symbol)),
                head => variables.get(&head.variable()?).copied(),
            });
            for side in sides {
                self.signature
                    .check_sort(side.head(), sort.unwrap_or_default(), &mut variables)?;
            }
        }
        if let Some(Symbol(symbol)) = rule.left.head().symbol() {
            let count = self.by_symbol.len().max(symbol as usize + 1);
            self.by_symbol.resize_with(count, SmallVec::new);
            self.by_symbol[symbol as usize].push(self.rules.len());
        }
        self.rules.push(rule);
        Ok(())
    }

    /// Its signature.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Its signature, to declare more in. Replacing it with another leaves the rules meaningless.
    pub fn signature_mut(&mut self) -> &mut Signature {
        &mut self.signature
    }

    /// Its rules.
    pub fn rules(&self) -> &[TermRule] {
        &self.rules
    }

    /// The indices of the rules whose left side starts with `head`. With none, `head` is not a defined symbol.
    pub fn rules_for(&self, head: Head) -> &[usize] {
        head.symbol()
            .and_then(|symbol| self.by_symbol.get(symbol.0 as usize))
            .map_or(&[], SmallVec::as_slice)
    }

    /// The system with only the rules that have these indices.
    pub fn restrict(&self, rules: impl IntoIterator<Item = usize>) -> Self {
        let mut part = Self::new(self.signature.clone());
        for rule in rules.into_iter().filter_map(|index| self.rules.get(index)) {
            // It was accepted over this signature before.
            let _ = part.add_rule(rule.clone());
        }
        part
    }

    /// Fails if a left side is a variable, or a rule uses a variable that its left side lacks.
    pub fn check_executable(&self) -> Result<(), TermError> {
        for (index, rule) in self.rules.iter().enumerate() {
            if rule.left.head().symbol().is_none() {
                return Err(TermError::Rule(index, RuleFault::VariableLeft));
            }
            let bound = rule.left.sorted_variables();
            let used = rule
                .conditions
                .iter()
                .flat_map(|condition| &condition.sides)
                .chain([&rule.right]);
            if let Some(extra) = used
                .flat_map(Term::variables)
                .find(|variable| bound.binary_search(variable).is_err())
            {
                let name = self.signature.name(Head::Variable(extra));
                return Err(TermError::Rule(
                    index,
                    RuleFault::ExtraVariable(name.into()),
                ));
            }
        }
        Ok(())
    }

    /// Fails unless the system is executable and has no conditions.
    pub fn check_plain(&self) -> Result<(), TermError> {
        match self
            .rules
            .iter()
            .position(|rule| !rule.conditions.is_empty())
        {
            Some(index) => Err(TermError::Rule(index, RuleFault::Conditional)),
            None => self.check_executable(),
        }
    }

    /// The steps at the root of `term` by rules without conditions: the index of the rule, and the result.
    pub fn root_steps<'a>(&'a self, term: Subterm<'a>) -> impl Iterator<Item = (usize, Term)> + 'a {
        self.rules_for(term.head())
            .iter()
            .filter_map(move |&index| {
                let rule = Some(&self.rules[index]).filter(|rule| rule.conditions.is_empty())?;
                Some((index, term.rewrite(&rule.left, &rule.right)?))
            })
    }

    /// All steps from `term` by rules without conditions, outermost and leftmost first: position, rule and result.
    pub fn steps<'a>(&'a self, term: &'a Term) -> impl Iterator<Item = (usize, usize, Term)> + 'a {
        term.root()
            .subterms()
            .enumerate()
            .flat_map(move |(position, redex)| {
                self.root_steps(redex).map(move |(rule, result)| {
                    (position, rule, term.replace(position, result.root()))
                })
            })
    }
}
