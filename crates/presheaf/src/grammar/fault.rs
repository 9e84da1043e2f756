//! What can be wrong with a rule over a schema, beyond what can be wrong with any rule.

use dpo_hypergraph::{EncodingError, GrammarError, Hint, Mistake, Name};

use crate::Misfit;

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

    /// Whether it is that the schema has no sort or arrow of some name.
    pub(super) fn is_about_a_word(&self) -> bool {
        let Mistake::Encoding(cause) = &*self.cause else {
            return false;
        };
        matches!(
            cause.downcast_ref(),
            Some(SchemaMistake::Misfit(Misfit::UnknownSort(..)))
        )
    }

    pub(super) fn within(self, declaration: &Name) -> GrammarError {
        GrammarError::new(declaration.clone(), self.subject, *self.cause).about_elements()
    }
}

/// What is wrong with a declaration over a schema, where no [`Mistake`] of hypergraphs says it.
///
/// ```
/// use dpo_hypergraph::Clause;
/// use dpo_presheaf::{Misfit, Schema, SchemaGrammar, SchemaMistake, element};
///
/// let cut = [Clause::Delete(vec![element("", "edge", ["a"])])];
/// let error = SchemaGrammar::builder(&Schema::directed_graphs()).rule("cut", cut).build().unwrap_err();
/// assert!(matches!(SchemaMistake::of(&error), Some(SchemaMistake::Misfit(Misfit::Images { given: 1, .. }))));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SchemaMistake {
    /// An element does not fit the schema.
    #[error(transparent)]
    Misfit(Misfit),
    /// A rule has more elements than this.
    #[error("a rule may have at most {0} elements")]
    TooManyElements(usize),
    /// No pattern binds this variable.
    #[error("`{0}` is not a value that a pattern binds{1}")]
    Unbound(Name, Hint),
    /// `set` names a value that the element does not have.
    #[error("`{element}` has no value `{value}`{hint}")]
    NoValue {
        /// The element.
        element: Name,
        /// The value.
        value: Name,
        /// A value that it has.
        hint: Hint,
    },
    /// One value is set twice.
    #[error("the value `{value}` of `{element}` is set twice")]
    SetTwice {
        /// The element.
        element: Name,
        /// The value.
        value: Name,
    },
    /// This arrow is set or deleted.
    #[error(
        "`{0}` is an arrow, and an element keeps its images; delete the element and create another"
    )]
    ArrowChanged(Name),
    /// This arrow is written with values, or without two elements.
    #[error("`{0}` is an arrow, so it stands between two elements and has no values")]
    MalformedArrow(Name),
    /// A path cannot follow what has this name.
    #[error("a path follows arrows, and sorts with two arrows; `{0}` is neither{1}")]
    NoStep(Name, Hint),
    /// A path cannot test for what has this name.
    #[error(
        "a path tests for a sort with one arrow, or for one value as in `[size[1]]`; `{0}` is neither{1}"
    )]
    NoTest(Name, Hint),
    /// A path cannot lead between the sorts of its ends.
    #[error("this path never leads from an element of sort `{from}` to one of sort `{to}`")]
    PathMissesSort {
        /// The sort of its start.
        from: Name,
        /// The sort of its end.
        to: Name,
    },
    /// Nothing has the shape of a wildcard.
    #[error("no sort or arrow of the schema fits this wildcard")]
    WildcardUnfit,

    /// A clause has no encoding.
    #[error("this kind of clause has no meaning over a schema")]
    UnknownClause,
    /// An expression has no encoding.
    #[error("this kind of expression has no meaning over a schema")]
    UnknownExpression,
    /// A path leads between the places of an edge.
    #[error("a path between the places of an edge has no meaning over a schema")]
    PathBetweenPlaces,
    /// An instance is not one of the grammar's schema.
    #[error("the instance has another schema")]
    OtherSchema,
}

impl SchemaMistake {
    /// The cause of `error`, if it is one of these.
    pub fn of(error: &GrammarError) -> Option<&Self> {
        match &*error.cause {
            Mistake::Encoding(cause) => cause.downcast_ref(),
            _ => None,
        }
    }

    pub(super) fn at(self, subject: &Name) -> Fault {
        Fault::new(subject, Mistake::Encoding(EncodingError::new(self)))
    }
}

impl Misfit {
    pub(super) fn at(self, subject: &Name) -> Fault {
        SchemaMistake::Misfit(self).at(subject)
    }
}
