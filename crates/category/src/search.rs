//! The terms of a search for morphisms.

use std::ops::ControlFlow;

use crate::{Budget, Limit, MatchKind, Matching, Morphism, Visitor};

/// Which morphisms are sought, and within which budget. A search that prunes in a further way takes one of these.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use dpo_category::finite::Structures;
/// use dpo_category::{Budget, MatchKind, Search};
///
/// let sets = Structures::sets("element");
/// let (two, three, budget) = (sets.set(2), sets.set(3), Budget::default());
/// let mut count = 0;
/// let _ = Search::matches(&two, &three, MatchKind::Injective, &budget).run(&sets, &mut |_| {
///     count += 1;
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(count, 6);
/// # Ok::<(), dpo_category::Limit>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Search<'a, M: Morphism> {
    /// Their domain.
    pub pattern: &'a M::Object,
    /// Their codomain.
    pub host: &'a M::Object,
    /// Morphisms into the pattern and into the host, if each result must take the first to the second.
    pub given: Option<[&'a M; 2]>,
    /// Their kind.
    pub kind: MatchKind,
    /// What may cut the search short.
    pub budget: &'a Budget,
}

impl<'a, M: Morphism> Search<'a, M> {
    /// The search for all morphisms `pattern → host` of this kind.
    pub fn matches(
        pattern: &'a M::Object,
        host: &'a M::Object,
        kind: MatchKind,
        budget: &'a Budget,
    ) -> Self {
        Self {
            pattern,
            host,
            given: None,
            kind,
            budget,
        }
    }

    /// The search for the [extensions](Matching::for_each_extension) of `matched` along `along`.
    pub fn extensions(along: &'a M, matched: &'a M, kind: MatchKind, budget: &'a Budget) -> Self {
        Self {
            given: Some([along, matched]),
            ..Self::matches(along.codomain(), matched.codomain(), kind, budget)
        }
    }

    /// Visits each result.
    ///
    /// # Errors
    ///
    /// The limit that cut the search short.
    pub fn run<C: Matching<Morphism = M, Object = M::Object> + ?Sized>(
        &self,
        category: &C,
        visit: Visitor<'_, M>,
    ) -> Result<ControlFlow<()>, Limit> {
        match self.given {
            Some([along, matched]) => {
                category.for_each_extension_within(along, matched, self.kind, self.budget, visit)
            }
            None => category.for_each_match_within(
                self.pattern,
                self.host,
                self.kind,
                self.budget,
                visit,
            ),
        }
    }

    /// The same search in one part of a combinator, given that part of objects and of morphisms.
    pub(crate) fn part<N: Morphism>(
        &self,
        object: impl Fn(&'a M::Object) -> &'a N::Object,
        morphism: impl Fn(&'a M) -> &'a N,
    ) -> Search<'a, N> {
        Search {
            pattern: object(self.pattern),
            host: object(self.host),
            given: self.given.map(|given| given.map(morphism)),
            kind: self.kind,
            budget: self.budget,
        }
    }
}
