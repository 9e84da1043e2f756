//! Proofs about terms, as plain data. Rules and symbols are given by their numbers.

mod explain;
mod orders;
mod sizes;

use std::collections::BTreeMap;

use dpo_jungle::{System, Term, TermGraph, TermRule};

use crate::Answer;

pub(crate) use orders::Monotonicity;
pub use orders::{Algebra, Filter, Interpretation, Linear, Order, Role, Status, WeightedPath};
pub use sizes::{Affine, Outcome, Sizes};

/// Terms of which each rewrites to the next.
pub type Steps = Vec<Term>;

/// Why a question about a term rewriting system has its answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Proof {
    /// Every derivation of terms is finite.
    Terminating(Termination),
    /// The last term contains an instance of the first.
    Loop(Steps),
    /// The system terminates because its uncurried form does.
    Uncurried(Box<Uncurrying>, Termination),
    /// The system terminates because its labelled form does.
    Labelled(Box<Labelling>, Termination),
    /// Two terminating parts without common symbols. No rule of the first collapses or duplicates.
    Disjoint([(Vec<usize>, Termination); 2]),
    /// The automaton accepts this term in this state. Each term that it accepts there has a step, by one of the rules with
    /// these numbers, to another. Variables are symbols, numbered after the others.
    Endless(Automaton, usize, Vec<usize>, Term),
    /// Every innermost derivation is finite.
    InnermostTerminating(Termination),
    /// A loop that gives an infinite innermost derivation.
    InnermostLoop(Steps),
    /// No derivation has infinitely many steps by other rules than these. The proof may leave them over.
    RelativeTerminating(Vec<usize>, Termination),
    /// A loop with a step by another rule than these.
    RelativeLoop(Vec<usize>, Steps),
    /// Every derivation of graphs is finite.
    GraphTerminating(GraphTermination),
    /// The last graph contains an instance of the first in which its function nodes stay distinct.
    GraphLoop(Vec<TermGraph>),
    /// The system is confluent on terms.
    Confluent(Confluence),
    /// Refutes confluence in both models.
    Peak(Peak),
    /// The system is confluent on graphs.
    GraphConfluent(GraphConfluence),
    /// Two derivations from one graph, whose ends reach finitely many graphs and none in common.
    GraphPeak([Vec<TermGraph>; 2]),
    /// Two terms, and why they are equal or not.
    Equation([Term; 2], Validity),
}

/// A system with symbols of their own for partial applications (Hirokawa, Middeldorp and Zankl).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Uncurrying {
    /// The number of the binary symbol that applies.
    pub application: usize,
    /// For a symbol, the one that stands for it with one more argument.
    pub next: BTreeMap<usize, usize>,
    /// The rules in these symbols, also with further arguments, and the rules that bring the symbols in.
    pub system: System,
}

/// A system in which each symbol is split by the values of its arguments in a finite model of the rules (Zantema).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Labelling {
    /// The number of values.
    pub size: usize,
    /// The label for a symbol's number and the values of its arguments.
    pub labels: BTreeMap<(usize, Vec<usize>), Label>,
    /// Each rule with its labels, for all values of its variables.
    pub system: System,
}

/// What a symbol becomes where its arguments have certain values.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The number of its symbol in the labelled system.
    pub symbol: usize,
    /// The value of the term.
    pub value: usize,
}

/// A tree automaton. A transition has a symbol's number, the states of its arguments, and the state that it gives.
pub type Automaton = Vec<(usize, Vec<usize>, usize)>;

/// Why rewriting terms terminates. A marked symbol `f#` has the number of `f` plus the number of symbols.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Termination {
    /// Monotone orders, each with the rules that it removes.
    pub removals: Vec<(Order, Vec<usize>)>,
    /// Whether only innermost steps count from here on. Unless that is the question, the remaining rules overlap only at the
    /// root, and their critical pairs join.
    pub is_innermost: bool,
    /// The dependency pairs of the remaining rules, and then those that replace them.
    pub pairs: Vec<TermRule>,
    /// How those pairs are removed, in order.
    pub steps: Vec<PairStep>,
}

/// The removal of some dependency pairs from one component of their graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PairStep {
    /// The numbers of its pairs.
    pub component: Vec<usize>,
    /// The numbers of those that decrease strictly.
    pub removed: Vec<usize>,
    /// Why they do.
    pub method: Method,
}

/// A way to remove dependency pairs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Method {
    /// The subterm criterion, with the argument that each marked symbol is projected to.
    Subterm(Vec<(usize, usize)>),
    /// An order that the component and its usable rules respect.
    Order(Order),
    /// The sizes of normal forms end all cycles of the component. This needs innermost rewriting.
    Sizes(Box<Sizes>),
    /// One pair is replaced by those with these numbers.
    Replace(Transformation, Vec<usize>),
}

/// A way to replace a dependency pair by more special ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transformation {
    /// Its call takes a step whose outcome is certain. This needs innermost rewriting.
    Rewriting,
    /// It is instantiated by what the pairs before it can give.
    Instantiation,
    /// It is instantiated by what the pairs after it need.
    ForwardInstantiation,
    /// Its call takes each step that an instance can, since one is needed.
    Narrowing,
}

/// Why rewriting graphs terminates. The numbers are those of Plump 1993.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum GraphTermination {
    /// Corollary 6.7.
    Terms(Termination),
    /// Parts that are pairwise crosswise disjoint, or with the flag constructor-sharing.
    Union(bool, Vec<(Vec<usize>, Self)>),
    /// The system over tops terminates. Each of its symbols is an old one with a partition of its arguments.
    Tops(Box<System>, Vec<Top>, Termination),
}

/// A symbol's number and, unless it is left unlabelled, for each argument the first that is the same node.
pub type Top = (usize, Vec<usize>);

/// Steps from the outer and from the inner result of a critical pair.
pub type Join = [Steps; 2];

/// Why rewriting terms is confluent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Confluence {
    /// Terminating, with every critical pair joined.
    KnuthBendix(Termination, Vec<Join>),
    /// Linear, and each pair has a join with at most one step on the one side, and another with at most one on the other.
    StronglyClosed(Vec<Join>),
    /// Left-linear, and the inner result reaches the end of these steps from the outer one in one multistep. There are
    /// such steps only for overlaps at the root.
    DevelopmentClosed(Vec<Join>),
    /// Linear, with a label for each rule such that every pair has a decreasing join.
    RuleLabelling(Vec<usize>, Vec<Join>),
    /// Left-linear, with labels and joins as in `RuleLabelling`, and the duplicating rules terminate relative to the others.
    Duplication(Termination, Vec<usize>, Vec<Join>),
    /// Left-linear, with every critical pair joined. In this system the given rules come first, and then the steps of the pairs
    /// that are not trivial, which terminate relative to them.
    CriticalSteps(Box<System>, Termination, Vec<Join>),
    /// The first so many rules are left-linear and terminate, and each of the others has its reverse among them. Each
    /// critical pair with one of the first joins by the first, but for one step by the others between the two ends.
    Reversible(usize, Termination, Vec<Join>),
    /// Parts without common symbols.
    Union(Vec<(Vec<usize>, Self)>),
    /// Another system, each rule of which is a derivation, and which joins the two sides of each rule.
    Equivalent(Vec<Steps>, Vec<Join>, Box<Self>),
    /// Theorem 6.19.
    Graphs(Box<GraphConfluence>),
}

/// Two derivations from one term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Peak {
    /// The two derivations.
    pub sides: [Steps; 2],
    /// Whether the ends have finitely many reducts and none in common. Otherwise they differ where no step can reach.
    pub finite: bool,
    /// If there is one, it is the reason instead: the first end is greater than the second, no step from it decreases, and no
    /// step from the second increases. Variables are symbols, numbered after the others.
    pub separation: Option<Order>,
    /// If there is one, it is the reason instead: it accepts the ends and all their reducts in the states 0 and 1, and no
    /// term in both. Variables are symbols here too.
    pub automaton: Option<Automaton>,
}

/// Why rewriting graphs is confluent. The numbers are those of Plump 1993.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum GraphConfluence {
    /// Corollary 6.22.
    Terms(GraphTermination, Confluence),
    /// Figure 7.4, on each of some crosswise disjoint and non-interfering parts.
    Pairs(GraphTermination, Vec<Vec<usize>>),
}

/// Consequences of some equations. Consecutive terms of a chain are one step apart, by an equation or by the two ends of
/// an earlier chain.
pub type Lemmas = Vec<Vec<Term>>;

/// A convergent system with the same consequences as some equations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completion {
    /// Its rules.
    pub system: System,
    /// The order in which they decrease.
    pub order: Order,
    /// Why they follow from the equations.
    pub lemmas: Lemmas,
}

/// Why an equation holds, or does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Validity {
    /// Both terms have this normal form.
    Same(TermGraph),
    /// Both terms rewrite to one.
    Joined(Join),
    /// Their normal forms differ, and the system is confluent.
    Different([TermGraph; 2], Confluence),
    /// Their normal forms in the completed system.
    Completed(Box<Completion>, [TermGraph; 2]),
    /// The last chain leads from one term to the other.
    Derived(Lemmas),
    /// Their different normal forms, under equations that are used wherever they decrease, and are then confluent on ground
    /// terms. The variables of the terms are constants, numbered after the other symbols.
    Saturated(Box<Completion>, [Term; 2]),
}

impl Proof {
    pub(crate) fn answer(&self) -> Answer {
        match self {
            Self::Loop(_)
            | Self::Endless(..)
            | Self::InnermostLoop(_)
            | Self::RelativeLoop(..)
            | Self::GraphLoop(_)
            | Self::Peak(_)
            | Self::GraphPeak(_)
            | Self::Equation(_, Validity::Different(..) | Validity::Saturated(..)) => Answer::No,
            Self::Equation(_, Validity::Completed(_, [one, other])) if one != other => Answer::No,
            _ => Answer::Yes,
        }
    }
}
