//! From the regular expressions of a rule to paths.

use std::collections::BTreeMap;

use dpo_hypergraph::{Expr, Name, Operator, Path, Value};
use itertools::Itertools;

use super::folder::Spot;
use super::labels::{Kind, Typing, Vocabulary};
use super::regex::{Regex, Wildcard};
use super::values::any_of;
use crate::grammars::logic::equal;
use crate::text::Parsed;

/// Of the label variables in paths, these are refused.
pub(super) const VARIABLES: &str = "two label variables in a path, or one in a path to a value";

/// One way in which a path can end in a value: it leads to a node, and then over one of its fields.
#[derive(Clone, Debug)]
pub(super) struct Way {
    pub(super) approach: Vec<Regex>,
    /// A label or a wildcard.
    pub(super) last: Regex,
}

impl Regex {
    /// The same walks from their other end.
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Reverse(inner) => *inner,
            Self::Sequence(parts) => {
                Self::Sequence(parts.into_iter().rev().map(Self::reversed).collect())
            }
            Self::Choice(parts) => Self::Choice(parts.into_iter().map(Self::reversed).collect()),
            Self::Star(inner) => Self::Star(Box::new(inner.reversed())),
            Self::Plus(inner) => Self::Plus(Box::new(inner.reversed())),
            step => Self::Reverse(Box::new(step)),
        }
    }

    /// Whether it admits the walk of no step, with no test on the way.
    fn may_be_empty(&self) -> bool {
        match self {
            Self::Empty | Self::Star(_) => true,
            Self::Reverse(inner) | Self::Plus(inner) => inner.may_be_empty(),
            Self::Sequence(parts) => parts.iter().all(Self::may_be_empty),
            Self::Choice(parts) => parts.iter().any(Self::may_be_empty),
            Self::Label(..) | Self::Wildcard(..) | Self::ExactType(_) | Self::Not(_) => false,
        }
    }

    fn is_step(&self) -> bool {
        matches!(
            self,
            Self::Label(..) | Self::Wildcard(..) | Self::ExactType(_) | Self::Empty | Self::Not(_)
        )
    }

    /// All ways in which it can lead from a node to a value.
    pub(super) fn ways_to_a_value(&self) -> Vec<Way> {
        let after = |before: &[Self], part: &Self| {
            let mut ways = part.ways_to_a_value();
            for way in &mut ways {
                way.approach.splice(0..0, before.iter().cloned());
            }
            ways
        };
        match self {
            Self::Label(Kind::Binary, _) | Self::Wildcard(Kind::Binary, _) => vec![Way {
                approach: Vec::new(),
                last: self.clone(),
            }],
            Self::Reverse(inner) if !inner.is_step() => inner.clone().reversed().ways_to_a_value(),
            Self::Choice(parts) => parts.iter().flat_map(Self::ways_to_a_value).collect(),
            Self::Star(inner) | Self::Plus(inner) => after(&[Self::Star(inner.clone())], inner),
            Self::Sequence(parts) => {
                let first = parts.iter().rposition(|part| !part.may_be_empty());
                let lasts = first.unwrap_or(0)..parts.len();
                lasts
                    .flat_map(|last| after(&parts[..last], &parts[last]))
                    .collect()
            }
            // No edge starts at a value, and it has no flag or type.
            _ => Vec::new(),
        }
    }

    /// Whether it is a step that admits this label.
    pub(super) fn admits(&self, label: &Name) -> bool {
        match self {
            Self::Label(_, own) | Self::ExactType(own) => own == label,
            Self::Wildcard(_, wildcard) => wildcard.admits(label),
            _ => false,
        }
    }

    /// Whether some step may follow a field forwards, and whether some may backwards.
    fn field_steps(&self, vocabulary: &Vocabulary) -> [bool; 2] {
        match self {
            Self::Label(Kind::Binary, _) | Self::Wildcard(Kind::Binary, _) => [
                vocabulary.fields.iter().any(|field| self.admits(field)),
                false,
            ],
            Self::Reverse(inner) => {
                let [forwards, backwards] = inner.field_steps(vocabulary);
                [backwards, forwards]
            }
            Self::Star(inner) | Self::Plus(inner) => inner.field_steps(vocabulary),
            Self::Sequence(parts) | Self::Choice(parts) => {
                let each = parts.iter().map(|part| part.field_steps(vocabulary));
                each.fold([false; 2], |all, own| [all[0] || own[0], all[1] || own[1]])
            }
            _ => [false; 2],
        }
    }

    /// Whether one of its walks may take several steps.
    fn may_go_on(&self) -> bool {
        match self {
            Self::Reverse(inner) => inner.may_go_on(),
            Self::Choice(parts) => parts.iter().any(Self::may_go_on),
            _ => !self.is_step(),
        }
    }

    /// The first wildcard in it that has a variable.
    fn variable(&self) -> Option<(Kind, &Wildcard)> {
        match self {
            Self::Wildcard(kind, wildcard) if !wildcard.variable.is_empty() => {
                Some((*kind, wildcard))
            }
            Self::Reverse(inner) | Self::Star(inner) | Self::Plus(inner) => inner.variable(),
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().find_map(Self::variable),
            _ => None,
        }
    }

    /// The same, where `variable` stands for `label`.
    fn given(&self, variable: &Name, label: &Name) -> Self {
        let inside = |part: &Self| part.given(variable, label);
        match self {
            Self::Wildcard(kind, wildcard) if wildcard.variable == *variable => {
                if wildcard.admits(label) {
                    Self::Wildcard(*kind, Wildcard::only(label.clone()))
                } else {
                    Self::Choice(Vec::new())
                }
            }
            Self::Reverse(inner) => Self::Reverse(Box::new(inside(inner))),
            Self::Star(inner) => Self::Star(Box::new(inside(inner))),
            Self::Plus(inner) => Self::Plus(Box::new(inside(inner))),
            Self::Sequence(parts) => Self::Sequence(parts.iter().map(inside).collect()),
            Self::Choice(parts) => Self::Choice(parts.iter().map(inside).collect()),
            other => other.clone(),
        }
    }

    /// The test that it leads from one of `ends` to the other. A variable in it stands for what `labels` say.
    pub(super) fn test(
        &self,
        [from, to]: [&Name; 2],
        labels: &BTreeMap<Name, Expr>,
        vocabulary: &Vocabulary,
        spot: &Spot,
    ) -> Parsed<Expr> {
        let leads = |regex: &Self| {
            let path = regex.path(vocabulary, spot)?;
            Ok(Expr::Path(Box::new(path), from.clone(), to.clone()))
        };
        let Some((kind, wildcard)) = self.variable() else {
            return leads(self);
        };
        let bound = labels.get(&Wildcard::name_of(&wildcard.variable));
        let bound = bound
            .ok_or_else(|| spot.error("a label variable in a path must be bound by an edge"))?;
        let case = |label: &Name| {
            let is_it = equal(bound.clone(), Value::from(label.clone()));
            let path = leads(&self.given(&wildcard.variable, label))?;
            Ok(Expr::binary(is_it, Operator::And, path))
        };
        let of_kind = vocabulary
            .labels
            .iter()
            .filter(|own| own.0 == kind)
            .map(|own| &own.1);
        let sorts = vocabulary.sorts.iter().filter(|_| kind == Kind::Type);
        let cases: Vec<Expr> = of_kind.chain(sorts).map(case).collect::<Parsed<_>>()?;
        Ok(any_of(cases).unwrap_or(Expr::Truth(false)))
    }

    /// The path that it stands for between two nodes that are no values.
    pub(super) fn path(&self, vocabulary: &Vocabulary, spot: &Spot) -> Parsed<Path> {
        // A walk that enters a value can leave it only backwards over a field. Without both, fields play no part.
        if self.may_go_on() && self.field_steps(vocabulary) == [true; 2] {
            return Err(spot.unsupported("paths that may lead through a value"));
        }
        self.over_nodes(vocabulary, spot)
    }

    fn over_nodes(&self, vocabulary: &Vocabulary, spot: &Spot) -> Parsed<Path> {
        let inside = |part: &Self| part.over_nodes(vocabulary, spot);
        let has_sorts = vocabulary.typing == Typing::Sorts;
        Ok(match self {
            Self::Wildcard(_, wildcard) if !wildcard.variable.is_empty() => {
                return Err(spot.unsupported(VARIABLES));
            }
            Self::Label(Kind::Type, sort) if has_sorts && vocabulary.sorts.contains(sort) => {
                Path::Sort(sort.clone())
            }
            Self::Wildcard(Kind::Type, _) | Self::ExactType(_) if has_sorts => {
                self.sort_test(vocabulary, spot)?
            }
            Self::Label(kind, _) | Self::Wildcard(kind, _) => {
                vocabulary.step(*kind, |label| self.admits(label))
            }
            Self::ExactType(_) => vocabulary.step(Kind::Type, |label| self.admits(label)),
            Self::Empty => Path::Sequence(Vec::new()),
            Self::Reverse(inner) => Path::Reverse(Box::new(inside(inner)?)),
            Self::Sequence(parts) => Path::Sequence(parts.iter().map(inside).try_collect()?),
            Self::Choice(parts) => Path::Choice(parts.iter().map(inside).try_collect()?),
            Self::Star(inner) => inside(inner)?.star(),
            Self::Plus(inner) => Path::Repeat(Box::new(inside(inner)?)),
            Self::Not(_) => return Err(spot.error("`!` can only stand before a whole path")),
        })
    }

    /// The test for the sorts that it admits. In a path, a sort stands for those below it too.
    fn sort_test(&self, vocabulary: &Vocabulary, spot: &Spot) -> Parsed<Path> {
        let mut subsorts = vocabulary.subsorts.iter();
        if subsorts.any(|(lower, upper)| self.admits(upper) && !self.admits(lower)) {
            return Err(spot.unsupported("a type without its subtypes inside a path"));
        }
        let sorts = vocabulary.sorts.iter().filter(|sort| self.admits(sort));
        Ok(Path::Choice(sorts.cloned().map(Path::Sort).collect()))
    }
}
