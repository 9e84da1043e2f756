//! Labels as sets of marks, which the engine unites where the category joins.

use dpo_category::Error;
use dpo_category::finite::{FiniteLabels, Structures};
use itertools::Itertools;

/// Why the engine would not make the steps of a rule over labelled structures.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unfit<T: std::fmt::Debug> {
    #[error("the label {0:?} is not among `FiniteLabels::all`")]
    Unlisted(T),
    #[error(
        "the engine needs distributive labels, but {below:?} is below the join of {one:?} and {other:?}, and below neither"
    )]
    NotDistributive { one: T, other: T, below: T },
    #[error(
        "the rule may have to join the labels {one:?} and {other:?}, and the engine cannot tell that they have no join"
    )]
    NoJoin { one: T, other: T },
}

impl<T: std::fmt::Debug> From<Unfit<T>> for Error {
    fn from(unfit: Unfit<T>) -> Self {
        Self::Undefined(unfit.to_string())
    }
}

/// The marks of each label. A mark is the number of a label: where rules relabel its own, and else that of each
/// irreducible label below it (Birkhoff's representation).
pub(super) struct Marks<'a, L: FiniteLabels> {
    category: &'a Structures<L>,
    all: Vec<L::Label>,
    /// The labels that serve as marks, by number.
    marks: Vec<usize>,
}

impl<'a, L: FiniteLabels> Marks<'a, L> {
    pub(super) fn new(category: &'a Structures<L>) -> Self {
        let mut table = Self {
            category,
            all: category.labels().all(),
            marks: Vec::new(),
        };
        let is_mark = |label| category.labels().relabels() || table.is_irreducible(label);
        table.marks = table.all.iter().positions(is_mark).collect();
        table
    }

    /// The join of `labels`, which for none is the meet of all.
    fn join_all<'b>(&self, mut labels: impl Iterator<Item = &'b L::Label>) -> Option<L::Label>
    where
        L::Label: 'b,
    {
        let order = self.category.labels();
        let all = self.all.iter().cloned();
        let least = all.reduce(|one, other| order.meet(&one, &other))?;
        labels.try_fold(least, |one, other| order.join(&one, other))
    }

    /// Whether `label` is neither the least label nor the join of lesser ones.
    fn is_irreducible(&self, label: &L::Label) -> bool {
        let is_lesser = |own: &&L::Label| *own != label && self.category.is_below(own, label);
        self.join_all(self.all.iter().filter(is_lesser)).as_ref() != Some(label)
    }

    /// Every mark.
    pub(super) fn all(&self) -> &[usize] {
        &self.marks
    }

    /// The marks of `label`, in order.
    pub(super) fn of(&self, label: &L::Label) -> Result<Vec<usize>, Unfit<L::Label>> {
        if !self.all.contains(label) {
            return Err(Unfit::Unlisted(label.clone()));
        }
        let has = |&mark: &usize| {
            if self.category.labels().relabels() {
                self.all[mark] == *label
            } else {
                self.category.is_below(&self.all[mark], label)
            }
        };
        Ok(self.marks.iter().copied().filter(has).collect())
    }

    /// The least label that has these marks.
    pub(super) fn label(&self, marks: &[usize]) -> Option<L::Label> {
        let labels: Option<Vec<_>> = marks.iter().map(|&mark| self.all.get(mark)).collect();
        self.join_all(labels?.into_iter())
    }

    /// Fails unless the marks of each join are just those of its two parts.
    pub(super) fn check_distributive(&self) -> Result<(), Unfit<L::Label>> {
        let is_below = |lower, upper| self.category.is_below(lower, upper);
        for (one, other) in self.all.iter().tuple_combinations() {
            let Some(join) = self.category.labels().join(one, other) else {
                continue;
            };
            let mut marks = self.marks.iter().map(|&mark| &self.all[mark]);
            let is_new = |mark: &&L::Label| self.category.is_below(mark, &join);
            if let Some(below) =
                marks.find(|mark| is_new(mark) && !is_below(*mark, one) && !is_below(*mark, other))
            {
                let [one, other, below] = [one, other, below].map(Clone::clone);
                return Err(Unfit::NotDistributive { one, other, below });
            }
        }
        Ok(())
    }

    /// The labels that an item may have if it is matched by one with `label`.
    pub(super) fn above(&self, label: &L::Label) -> Vec<&L::Label> {
        let all = self.all.iter();
        all.filter(|own| self.category.is_below(label, own))
            .collect()
    }

    /// Fails unless each of `ones` has a listed join with each of `others`.
    pub(super) fn check_joins(
        &self,
        ones: &[&L::Label],
        others: &[&L::Label],
    ) -> Result<(), Unfit<L::Label>> {
        for (&one, &other) in itertools::iproduct!(ones, others) {
            match self.category.labels().join(one, other) {
                Some(join) if self.all.contains(&join) => {}
                Some(join) => return Err(Unfit::Unlisted(join)),
                None => {
                    let [one, other] = [one, other].map(Clone::clone);
                    return Err(Unfit::NoJoin { one, other });
                }
            }
        }
        Ok(())
    }
}
