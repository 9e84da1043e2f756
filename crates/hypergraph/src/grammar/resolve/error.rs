//! What can be wrong with the declarations of a grammar.

use std::error::Error;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use dpo_category::approaches::Approach;
use dpo_category::program::ControlError;

use crate::{GraphError, Hint, Name, Place, Value, ValueError};

/// Why some declarations are not a grammar; or, as a [warning](crate::Grammar::warnings), why they look wrong.
///
/// ```
/// use dpo_hypergraph::{Grammar, Hint, Mistake, Program, Wanted};
///
/// let grammar = Grammar::builder().rule("grow", []).program("main", Program::Call("gorw".into()));
/// let error = grammar.build().unwrap_err();
/// assert_eq!(*error.cause, Mistake::Unknown { wanted: Wanted::RuleOrProgram, hint: Hint(Some("grow".into())) });
/// assert_eq!(error.to_string(), "in `main`: there is no rule or program `gorw`; did you mean `grow`?");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GrammarError {
    /// The rule, condition, program or graph at fault.
    pub declaration: Name,
    /// The name in it that is at fault; empty if there is none.
    pub subject: Name,
    /// What is wrong with the subject.
    pub cause: Box<Mistake>,
    /// What the message calls the things that a rule names.
    pub items: ItemKind,
}

/// What the names in a rule stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemKind {
    /// Nodes of a hypergraph.
    Node,
    /// Elements of an instance of a schema.
    Element,
}

/// What is wrong with the subject of a [`GrammarError`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// Nothing of the wanted kind has this name.
    Unknown {
        /// What it had to name.
        wanted: Wanted,
        /// A name that it may be a misspelling of.
        hint: Hint,
    },
    /// Two declarations have this name.
    DeclaredTwice,
    /// The sort lies below itself.
    CircularSort,
    /// The label is symmetric, but an edge or a type of it has not two nodes.
    SymmetricNotBinary,
    /// The label of an undirected edge has a type, and is not symmetric.
    DeclaredDirected,
    /// A rule or a program has the name of a command that the grammar uses.
    NameOfCommand,
    /// A node or an edge does not fit the signature.
    IllTyped(GraphError),
    /// The node has been given this other sort.
    SecondSort(Name),
    /// The node has a sort that cannot be merged with that of this one.
    UnmergeableWith(Name),
    /// A pattern names a node that the rule creates.
    NewNodeMatched,
    /// A node that the rule deletes is kept, merged, cloned or given an edge.
    DeletedNodeUsed,
    /// A clause stands where it may not.
    Misplaced(Container),
    /// `set` is used without a schema.
    SetWithoutSchema,
    /// `clone` is used under this approach.
    CloneUnder(Approach),
    /// `clone` is used with blocks, `per`, subsorts, or values that read the graph.
    CloneBesideLevels,
    /// `clone` is used in a rule that merges an element with open images.
    CloneBesideOpenMerge,
    /// The name of a twin is that of another node.
    TwinNameTaken,
    /// A twin is given another sort than its original.
    TwinWithOwnSort,
    /// The grammar has no declarations that could say what the wildcard stands for.
    WildcardUntyped,
    /// No choice of declared labels fits the wildcards.
    WildcardsUnfit,
    /// A call gives the wildcard this argument, which is no label that fits it.
    NoLabel(Value),
    /// The wildcard stands outside the left side, which does not bind it.
    WildcardUnbound,
    /// A node stands where a value is needed.
    NodeAsValue,
    /// A condition uses the parameter as a node, but a call gives it a value.
    ValueAsNode,
    /// The condition calls itself, through these others.
    Recursive(Vec<Name>),
    /// A `require` or `forbid` has an edge on these nodes, whose label is no label but a condition.
    ConditionAsLabel(Vec<Name>),
    /// A rule has this clause twice, and may have only one.
    Repeated,
    /// A value stands where a test is needed.
    ValueAsTest,
    /// The function takes the name of a node.
    NodeNeeded,
    /// The arguments of `is` are neither a node and a sort, nor a value and a type.
    MalformedIs,
    /// The function is given the wrong number of arguments.
    Arity {
        /// How many it takes.
        wanted: RangeInclusive<usize>,
        /// How many it has.
        found: usize,
    },
    /// A constant depends on a graph.
    NotConstant,
    /// The computation of a constant fails.
    Fails(ValueError),
    /// A rule has a measure, which only an observable may have.
    MeasureInRule,
    /// A rate reads more than the values of the match and counts of the whole graph.
    RateReadsGraph,
    /// No edge with this label has the shape that a step of a path needs.
    PathCannotFollow,
    /// No edge with this label has the shape that a test in a path needs.
    PathCannotTest,
    /// A call does not give one argument for each of these parameters.
    Parameters(Vec<Name>),
    /// A rule has a priority although there is a program `main`.
    PriorityBesideMain,
    /// The program can call itself before it makes a step.
    Unguarded,
    /// The programs cannot be compiled for another reason.
    Control(ControlError),
    /// There are more of something than a stated limit allows.
    TooMany(Counted, usize),
    /// The encoding of another category refuses the declaration.
    Encoding(EncodingError),
    /// It is legal, but probably not meant.
    Doubtful(Doubt),
}

/// An error of the encoding of another category, which has a type of its own. Two are equal if they say the same.
///
/// ```
/// use std::num::ParseIntError;
///
/// let error = dpo_hypergraph::EncodingError::new("x".parse::<u8>().unwrap_err());
/// assert!(error.downcast_ref::<ParseIntError>().is_some());
/// ```
#[derive(Clone, Debug)]
pub struct EncodingError(Arc<dyn Error + Send + Sync>);

impl EncodingError {
    /// It holds `error`.
    pub fn new(error: impl Error + Send + Sync + 'static) -> Self {
        Self(Arc::new(error))
    }

    /// The error that it holds, if that has this type.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}

impl PartialEq for EncodingError {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for EncodingError {}

impl fmt::Display for EncodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a name had to stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// A node that the rule keeps.
    KeptNode,
    /// A node that some pattern matches.
    MatchedNode,
    /// A variable that some pattern binds.
    Variable,
    /// A constant that is defined earlier.
    Constant,
    /// A declared sort.
    Sort,
    /// A declared label.
    Label,
    /// A type of values.
    Type,
    /// A rule.
    Rule,
    /// A program.
    Program,
    /// A rule or a program.
    RuleOrProgram,
    /// A rule or a condition without parameters.
    RuleOrCondition,
    /// A function or a condition.
    Function,
}

/// What may hold only some clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// A condition, named or nested.
    Condition,
    /// An observable.
    Observable,
    /// `forall`, `exists` or `optional`.
    Block,
}

/// What a limit on grammars counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counted {
    /// The nodes, edges and conditions of one rule.
    Items,
    /// The choices of labels for the wildcards of one rule.
    Combinations,
    /// The different priorities of a grammar.
    Priorities,
    /// The nesting of a condition, with all that it calls.
    Depth,
}

/// Why something legal is probably not meant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The new node is named only once. It may be a misspelling of this one.
    LoneNode(Hint),
    /// The rule forbids what its left side has.
    ForbidsItself,
    /// The rule's `when` is false for every label of its wildcards.
    NoLabelPasses,
    /// The rule needs arguments, and there is no program `main` to give them.
    NeverCalled,
    /// The rule needs an item that no derivation from the grammar's graphs makes.
    Unreachable(Missing),
    /// A test looks for an item that no graph has and no rule creates.
    Unprovided(Missing),
    /// An observable counts the edges of a counter, and not their values.
    CounterObserved,
}

/// The item that nothing provides. The subject is its sort or its label.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Missing {
    /// Whether it is an edge, and not a node.
    pub is_edge: bool,
    /// A name that the subject may be a misspelling of.
    pub hint: Hint,
}

/// A [`GrammarError`] before its declaration is known.
#[derive(Debug)]
pub(crate) struct Fault {
    subject: Name,
    cause: Box<Mistake>,
}

impl Mistake {
    pub(crate) fn at(self, subject: &Name) -> Fault {
        Fault {
            subject: subject.clone(),
            cause: Box::new(self),
        }
    }

    /// It is shown at the declaration.
    pub(crate) fn without_subject(self) -> Fault {
        self.at(&Name::default())
    }
}

impl Wanted {
    /// `name` is none of `known`.
    pub(crate) fn missed(
        self,
        name: &Name,
        known: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Fault {
        let hint = Hint::among(name, known);
        Mistake::Unknown { wanted: self, hint }.at(name)
    }
}

impl Fault {
    pub(super) fn cause(&self) -> &Mistake {
        &self.cause
    }

    /// Its subject, if the fault is that no pattern binds that.
    pub(super) fn unbound_variable(&self) -> Option<&Name> {
        let is_unbound = matches!(
            *self.cause,
            Mistake::Unknown {
                wanted: Wanted::Variable,
                ..
            }
        );
        is_unbound.then_some(&self.subject)
    }

    pub(crate) fn within(self, declaration: &Name) -> GrammarError {
        GrammarError::new(declaration.clone(), self.subject, *self.cause)
    }
}

impl GrammarError {
    /// The error that `subject`, in `declaration`, has this cause. An encoding of another category makes its errors so.
    pub fn new(declaration: Name, subject: Name, cause: Mistake) -> Self {
        Self {
            declaration,
            subject,
            cause: Box::new(cause),
            items: ItemKind::Node,
        }
    }

    /// An error about a declaration as a whole.
    pub(crate) fn about(declaration: &Name, cause: Mistake) -> Self {
        cause.at(declaration).within(declaration)
    }

    /// The same, worded for a grammar over a schema.
    #[must_use]
    pub fn about_elements(self) -> Self {
        Self {
            items: ItemKind::Element,
            ..self
        }
    }

    /// Where the subject stands, or else the declaration, if they were read from a file.
    pub fn place(&self) -> Option<&Place> {
        self.subject.place().or(self.declaration.place())
    }
}

impl Error for GrammarError {}
