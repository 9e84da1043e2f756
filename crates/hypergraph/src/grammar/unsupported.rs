//! What an analysis cannot do.

use std::fmt;

use dpo_category::approaches::Approach;

use super::{Grammar, ValueError, Variant};
use crate::{Name, Place};

/// A feature of a grammar that an analysis does not take, and where it stands.
///
/// ```
/// use dpo_hypergraph::{Clause, Feature, Grammar};
///
/// let grammar = Grammar::builder().rule("hurry", [Clause::Priority(1)]).build()?;
/// let refusal = grammar.check_is_classical().unwrap_err();
/// assert_eq!((&refusal.feature, &*refusal.subject), (&Feature::Priority, "hurry"));
/// assert_eq!(refusal.to_string(), "priorities, as in `hurry`");
/// # Ok::<(), dpo_hypergraph::GrammarError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsupported {
    /// The feature.
    pub feature: Feature,
    /// The first rule, sort or label that has it; empty if it belongs to the whole grammar.
    pub subject: Name,
}

/// What an analysis may refuse.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// An approach other than double pushouts.
    Approach(Approach),
    /// A simple label.
    SimpleLabel,
    /// An attribute label.
    AttributeLabel,
    /// A sort below another, or an abstract one.
    Subsort,
    /// `forall`, `exists`, `optional` or `either` with effects.
    Block,
    /// A priority.
    Priority,
    /// A `per` that spans the labels of a wildcard.
    PerBesideWildcards,
    /// An element of a recursive schema that is matched without its images. The subject is that element.
    OpenImages,
    /// A computation that fails at every match.
    FailingValue(ValueError),
    /// Something that no condition says exactly.
    Inexpressible(Gap),
}

/// Why no condition says exactly what holds before a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Gap {
    /// A path would have to avoid what the step deletes.
    #[error("a path that must avoid a deleted edge")]
    WalkAroundDeleted,
    /// A path may use any number of the edges that a step makes, or of the nodes that it merges.
    #[error("a path over what `forall` or `clone` makes or merges")]
    WalkThroughMany,
    /// Each match of a `forall` makes a choice of its own.
    #[error("`exists`, `optional` or `either` within `forall`")]
    ChoiceWithinForall,
    /// Merged nodes may form a chain of any length.
    #[error("merges that may form long chains")]
    ChainOfMerges,
    /// Several items before the step may be counted as one after it.
    #[error("a count or sum of items that may become one")]
    CountOfMerged,
    /// A sum or a product would have to be taken in another order, which changes reals and strings.
    #[error("a sum or product of values that are not declared as `int`")]
    OrderOfSum,
    /// A degree changes by edges whose labels the grammar need not mention.
    #[error("a degree that changes by edges with undeclared labels")]
    UndeclaredLabels,
    /// Over a schema, a merge, a copy or a deletion reaches elements at any distance.
    #[error("a change that spreads along the arrows of the schema")]
    Spreading,
    /// A condition would have to tell one edge from a parallel one.
    #[error("a test that tells parallel edges apart")]
    ParallelEdges,
    /// No pattern has the sorts that would be needed.
    #[error("a pattern that the declarations do not allow")]
    IllTyped,
    /// The cases are too many.
    #[error("a condition with too many cases")]
    TooLarge,
}

impl Feature {
    /// The refusal of it, where `subject` has it.
    pub fn of(self, subject: &Name) -> Unsupported {
        Unsupported {
            feature: self,
            subject: subject.clone(),
        }
    }
}

impl Unsupported {
    /// Where the subject stands, if it was read from a file.
    pub fn place(&self) -> Option<&Place> {
        self.subject.place()
    }
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.subject;
        match &self.feature {
            Feature::Approach(approach) => write!(f, "`rewriting {approach}`"),
            Feature::SimpleLabel => write!(f, "simple labels, such as `{name}`"),
            Feature::AttributeLabel => write!(f, "`attribute` labels, such as `{name}`"),
            Feature::Subsort => write!(f, "subsorts, as with `{name}`"),
            Feature::Block => write!(
                f,
                "`forall`, `exists`, `optional` or `either`, as in `{name}`"
            ),
            Feature::Priority => write!(f, "priorities, as in `{name}`"),
            Feature::PerBesideWildcards => write!(f, "`per` beside wildcards, as in `{name}`"),
            Feature::OpenImages => write!(f, "elements with open images, such as `{name}`"),
            Feature::FailingValue(error) => write!(f, "a value that always fails ({error})"),
            Feature::Inexpressible(gap) if name.is_empty() => write!(f, "{gap}"),
            Feature::Inexpressible(gap) => write!(f, "{gap}, as with `{name}`"),
        }?;
        match self.place() {
            Some(place) => write!(f, " at {place}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Unsupported {}

impl Variant {
    /// Fails unless each of its steps is that of a plain span, with only values left to fill in.
    pub(super) fn check_is_span(&self) -> Result<(), Unsupported> {
        if self.has_blocks() {
            Err(Feature::Block.of(&self.name))
        } else if let Some(sort) = self.signature.roles.subsorts.first_special() {
            Err(Feature::Subsort.of(sort))
        } else if let Some(label) = self.signature.roles.attributes.first() {
            Err(Feature::AttributeLabel.of(label))
        } else if self.priority != 0 {
            Err(Feature::Priority.of(&self.name))
        } else if self.earlier_siblings > 0 && self.top.per.is_some() {
            Err(Feature::PerBesideWildcards.of(&self.name))
        } else {
            Ok(())
        }
    }
}

impl Grammar {
    /// Fails unless it is double-pushout rewriting with plain spans, for which the provers' theorems hold.
    ///
    /// # Errors
    ///
    /// The first feature that a span cannot stand for.
    pub fn check_is_classical(&self) -> Result<(), Unsupported> {
        if self.approach() != Approach::DoublePushout {
            return Err(Feature::Approach(self.approach()).of(&Name::default()));
        }
        if let Some(label) = self.signature().simple_labels().next() {
            return Err(Feature::SimpleLabel.of(label));
        }
        self.variants().try_for_each(Variant::check_is_span)?;
        // An overlap of patterns with open images is no instance, and need not extend to one.
        let conditions = self.conditions().iter().flat_map(|own| own.variants());
        for variant in self.variants().chain(conditions) {
            if let Some(node) = variant.open_element(&variant.top.pattern) {
                return Err(Feature::OpenImages.of(&variant.node_names[node]));
            }
        }
        Ok(())
    }
}
