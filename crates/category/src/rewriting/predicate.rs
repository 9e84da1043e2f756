//! Conditions that are Rust functions.

use std::fmt;
use std::sync::Arc;

use crate::{Category, Error, Morphism};

/// A Rust function on matches, with a name for messages. [`Condition::function`](crate::Condition::function) makes one.
///
/// It is equal only to its clones.
#[derive(Clone)]
pub struct Predicate<M> {
    name: Arc<str>,
    function: Arc<dyn Fn(&M) -> bool + Send + Sync>,
    /// If it was shifted, the morphism from the object that the function speaks of.
    shift: Option<M>,
}

impl<M> Predicate<M> {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What a construction says that would have to see into it.
    pub(crate) fn opaque(&self) -> Error {
        Error::Opaque(self.name().into())
    }
}

impl<M: Morphism> Predicate<M> {
    pub(super) fn new(name: &str, function: impl Fn(&M) -> bool + Send + Sync + 'static) -> Self {
        Self {
            name: name.into(),
            function: Arc::new(function),
            shift: None,
        }
    }

    /// As for any other condition, it is false of a morphism that starts elsewhere.
    pub(super) fn holds<C: Category<Morphism = M>>(&self, category: &C, matched: &M) -> bool {
        match &self.shift {
            None => (self.function)(matched),
            Some(shift) => category
                .compose(shift, matched)
                .is_ok_and(|restricted| (self.function)(&restricted)),
        }
    }

    pub(super) fn is_over(&self, object: &M::Object) -> bool {
        let shift = self.shift.as_ref();
        shift.is_none_or(|shift| shift.codomain() == object)
    }

    /// The predicate that calls the function with the restriction of a match along `along`.
    pub(crate) fn shifted<C: Category<Morphism = M>>(
        &self,
        category: &C,
        along: &M,
    ) -> Result<Self, Error> {
        let shift = match &self.shift {
            None => along.clone(),
            Some(before) => category.compose(before, along)?,
        };
        Ok(Self {
            shift: Some(shift),
            ..self.clone()
        })
    }
}

impl<M> fmt::Debug for Predicate<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

impl<M: PartialEq> PartialEq for Predicate<M> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.function, &other.function) && self.shift == other.shift
    }
}

impl<M: Eq> Eq for Predicate<M> {}
