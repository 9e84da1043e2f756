//! Substitutions, matching and unification.

use smallvec::SmallVec;

use super::{Head, Subterm, Term, Variable};

/// A unifier may have this many positions more than the terms that it unifies. It can be exponentially large.
const LARGEST_GROWTH: usize = 1 << 20;

/// A finite map from variables to terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Substitution(Vec<(Variable, Term)>);

/// The parts of a term that a pattern's variables stand for.
type Parts<'a> = SmallVec<[(Variable, Subterm<'a>); 8]>;

fn part<'a>(parts: &Parts<'a>, variable: Variable) -> Option<Subterm<'a>> {
    parts
        .iter()
        .find(|(own, _)| *own == variable)
        .map(|(_, value)| *value)
}

impl<'a> Subterm<'a> {
    fn parts(self, pattern: Subterm<'_>) -> Option<Parts<'a>> {
        let mut parts = Parts::new();
        let mut position = 0;
        for head in pattern.heads() {
            let here = (position < self.size()).then(|| self.at(position))?;
            position += match head {
                Head::Variable(variable) => {
                    match part(&parts, variable) {
                        Some(earlier) if earlier != here => return None,
                        Some(_) => {}
                        None => parts.push((variable, here)),
                    }
                    here.size()
                }
                _ if head == here.head() => 1,
                _ => return None,
            };
        }
        Some(parts)
    }

    /// Whether some substitution turns `pattern` into this term.
    pub fn is_instance_of(self, pattern: Subterm<'_>) -> bool {
        self.parts(pattern).is_some()
    }

    /// If this term is an instance of `left`, the same instance of `right`.
    pub fn rewrite(self, left: &Term, right: &Term) -> Option<Term> {
        let parts = self.parts(left.root())?;
        Some(right.root().substitute(|variable| part(&parts, variable)))
    }
}

impl FromIterator<(Variable, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Variable, Term)>>(bindings: I) -> Self {
        Self(bindings.into_iter().collect())
    }
}

impl Substitution {
    /// The substitution that turns `pattern` into `term`.
    pub fn matching(pattern: Subterm<'_>, term: Subterm<'_>) -> Option<Self> {
        Some(
            term.parts(pattern)?
                .into_iter()
                .map(|(variable, value)| (variable, value.to_term()))
                .collect(),
        )
    }

    /// The most general unifier, if there is one. It is `Some(Err(_))` if it is too large to write out.
    pub fn unifier(
        left: Subterm<'_>,
        right: Subterm<'_>,
    ) -> Option<Result<Self, dpo_category::Limit>> {
        let mut bound = Parts::new();
        let mut pending: SmallVec<[_; 8]> = smallvec::smallvec![(left, right)];
        let mut work = 0;
        let most = LARGEST_GROWTH + left.size() + right.size();
        while let Some((one, other)) = pending.pop() {
            let [one, other] = [one, other].map(|mut term| {
                while let Some(value) = term
                    .head()
                    .variable()
                    .and_then(|variable| part(&bound, variable))
                {
                    term = value;
                }
                term
            });
            match (one.head(), other.head()) {
                (a, b) if a == b => pending.extend(one.arguments().zip(other.arguments())),
                (_, Head::Variable(variable)) if !occurs(variable, one, &bound) => {
                    bound.push((variable, one))
                }
                (Head::Variable(variable), _) if !occurs(variable, other, &bound) => {
                    bound.push((variable, other))
                }
                _ => return None,
            }
            work += 1;
            if work > most {
                return Some(Err(dpo_category::Limit::Memory));
            }
        }
        // Each round writes out the bindings whose own variables are all settled.
        let mut solved = Self::default();
        let mut size = 0;
        while !bound.is_empty() {
            let settled = |value: Subterm<'_>| {
                value
                    .heads()
                    .filter_map(Head::variable)
                    .all(|own| part(&bound, own).is_none())
            };
            let (variable, value) =
                bound.remove(bound.iter().rposition(|&(_, value)| settled(value))?);
            size += value
                .heads()
                .map(|head| {
                    head.variable()
                        .and_then(|own| solved.get(own))
                        .map_or(1, Term::size)
                })
                .sum::<usize>();
            if size > most {
                return Some(Err(dpo_category::Limit::Memory));
            }
            solved.0.push((variable, solved.apply(value)));
        }
        Some(Ok(solved))
    }

    /// The value of `variable`, if it has one.
    pub fn get(&self, variable: Variable) -> Option<&Term> {
        self.0
            .iter()
            .find(|(own, _)| *own == variable)
            .map(|(_, value)| value)
    }

    /// The instance of `term`.
    pub fn apply(&self, term: Subterm<'_>) -> Term {
        term.substitute(|variable| self.get(variable).map(Term::root))
    }
}

fn occurs(variable: Variable, term: Subterm<'_>, bound: &Parts<'_>) -> bool {
    let mut seen: SmallVec<[Variable; 8]> = SmallVec::new();
    let mut pending: SmallVec<[_; 8]> = smallvec::smallvec![term];
    while let Some(term) = pending.pop() {
        for own in term.heads().filter_map(Head::variable) {
            if !seen.contains(&own) {
                seen.push(own);
                pending.extend(part(bound, own));
            }
        }
    }
    seen.contains(&variable)
}
