//! What can be wrong with a rule over a schema, beyond what can be wrong with any rule.

use dpo_hypergraph::{GrammarError, Mistake, Name};

use crate::named::{Endless, Hint, Misfit, WrongSort};

/// A [`GrammarError`] before its declaration is known.
#[derive(Debug)]
pub(super) struct Fault {
    subject: Name,
    cause: Box<Mistake>,
}

impl Fault {
    pub(super) fn new(subject: &Name, cause: Mistake) -> Self {
        Self {
            subject: subject.clone(),
            cause: Box::new(cause),
        }
    }

    pub(super) fn within(self, declaration: &Name) -> GrammarError {
        GrammarError::new(declaration.clone(), self.subject, *self.cause).about_elements()
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error(transparent)]
    Misfit(Misfit),
    /// `element` is its name, or a phrase such as "this edge".
    #[error("{element} {flaw}")]
    Element { element: String, flaw: Flaw },
    /// Two given elements would have to be one; the presentation says why.
    #[error("{0}")]
    Clash(String),
    #[error("a rule may have at most {most} elements")]
    TooManyElements { most: usize },
    #[error("`{name}` has no sort; state it")]
    NoSort { name: Name },
    #[error("`{name}` is not a value that a pattern binds{hint}")]
    Unbound { name: Name, hint: Hint },
    #[error("`{element}` has no value `{value}`{hint}")]
    NoValue {
        element: Name,
        value: Name,
        hint: Hint,
    },
    #[error("the value `{value}` of `{element}` is set twice")]
    SetTwice { element: Name, value: Name },
    #[error(
        "`{arrow}` is an arrow, and an element keeps its images; delete the element and create another"
    )]
    ArrowChanged { arrow: Name },
    #[error("`{arrow}` is an arrow, so it stands between two elements and has no values")]
    MalformedArrow { arrow: Name },
    #[error("a path follows arrows, and sorts with two arrows; `{name}` is neither{hint}")]
    NoStep { name: Name, hint: Hint },
    #[error(
        "a path tests for a sort with one arrow, or for one value as in `[size[1]]`; `{name}` is neither{hint}"
    )]
    NoTest { name: Name, hint: Hint },
    #[error("this path never leads from an element of sort `{from}` to one of sort `{to}`")]
    PathMissesSort { from: Name, to: Name },
    #[error("no sort or arrow of the schema fits this wildcard")]
    WildcardUnfit,
    #[error("`{name}` is a parameter, so over a schema it cannot be a wildcard too")]
    WildcardAsParameter { name: Name },
    #[error("{feature} has no meaning over a schema")]
    Meaningless { feature: &'static str },
    #[error("the instance has another schema")]
    OtherSchema,
}

/// The end of a sentence about an element.
#[derive(Debug, thiserror::Error)]
pub(super) enum Flaw {
    #[error(transparent)]
    WrongSort(WrongSort),
    #[error(transparent)]
    Endless(Endless),
    #[error("is created, so it needs its values")]
    NeedsValues,
    #[error("has other values already")]
    OtherValues,
    #[error("exists already, so `create` cannot give it images or values")]
    Exists,
    #[error("is kept, but points to a deleted element; delete it too")]
    Dangles,
    #[error("is deleted, so only `delete` and conditions may name it")]
    Deleted,
    #[error(
        "has open images, which a `merge` would have to merge without end; give the merged elements the same images"
    )]
    MergedOpen,
    #[error("would take ever more of its images with it; give its images")]
    DrawsInAll,
}

impl Cause {
    pub(super) fn at(self, subject: &Name) -> Fault {
        Fault::new(subject, Mistake::Encoding(self.to_string()))
    }
}

impl Misfit {
    pub(super) fn at(self, subject: &Name) -> Fault {
        Cause::Misfit(self).at(subject)
    }
}
