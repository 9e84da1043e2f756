//! Proofs, as plain data. This is all that the search and the checker have in common.

mod explain;
mod orders;

use dpo_jungle::{System, Term, TermGraph, TermRule};

use crate::Answer;
pub(crate) use orders::{Algebra, Filter, Interpretation, Order, Status};

/// Terms of which each rewrites to the next.
pub(crate) type Steps = Vec<Term>;

#[derive(Clone, Debug)]
pub(crate) enum Proof {
    Terminating(Termination),
    /// The last term contains an instance of the first.
    Loop(Steps),
    GraphTerminating(GraphTermination),
    /// The last graph contains an instance of the first in which its function nodes stay distinct.
    GraphLoop(Vec<TermGraph>),
    Confluent(Confluence),
    /// Refutes confluence in both models.
    Peak(Peak),
    GraphConfluent(GraphConfluence),
    /// Two derivations from one graph, whose ends reach finitely many graphs and none in common.
    GraphPeak([Vec<TermGraph>; 2]),
    /// Two terms, and why they are equal or not.
    Equation([Term; 2], Validity),
}

/// A marked symbol `f#` has the number of `f` plus the number of symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Termination {
    /// Monotone orders, each with the rules that it removes.
    pub(crate) removals: Vec<(Order, Vec<usize>)>,
    /// The dependency pairs of the remaining rules.
    pub(crate) pairs: Vec<TermRule>,
    pub(crate) steps: Vec<PairStep>,
}

#[derive(Clone, Debug)]
pub(crate) struct PairStep {
    pub(crate) component: Vec<usize>,
    pub(crate) removed: Vec<usize>,
    pub(crate) method: Method,
}

#[derive(Clone, Debug)]
pub(crate) enum Method {
    /// The subterm criterion, with the argument that each marked symbol is projected to.
    Subterm(Vec<(usize, usize)>),
    /// An order that the component and its usable rules respect.
    Order(Order),
}

#[derive(Clone, Debug)]
pub(crate) enum GraphTermination {
    /// Corollary 6.7.
    Terms(Termination),
    /// Parts that are pairwise crosswise disjoint, or with the flag constructor-sharing.
    Union(bool, Vec<(Vec<usize>, Self)>),
    /// The system over tops terminates. Each of its symbols is an old one with a partition of its arguments.
    Tops(Box<System>, Vec<Top>, Termination),
}

/// A symbol's number and, unless it is left unlabelled, for each argument the first that is the same node.
pub(crate) type Top = (usize, Vec<usize>);

/// Steps from the outer and from the inner result of a critical pair.
pub(crate) type Join = [Steps; 2];

#[derive(Clone, Debug)]
pub(crate) enum Confluence {
    /// Terminating, with every critical pair joined.
    KnuthBendix(Termination, Vec<Join>),
    /// Linear, and each pair has a join with at most one step on the one side, and another with at most one on the other.
    StronglyClosed(Vec<Join>),
    /// Left-linear, and the inner result reaches the end of these steps from the outer one in one multistep. There are
    /// such steps only for overlaps at the root.
    DevelopmentClosed(Vec<Join>),
    /// Linear, with a label for each rule such that every pair has a decreasing join.
    RuleLabelling(Vec<usize>, Vec<Join>),
    /// Parts without common symbols.
    Union(Vec<(Vec<usize>, Self)>),
    /// Another system, each rule of which is a derivation, and which joins the two sides of each rule.
    Equivalent(Vec<Steps>, Vec<Join>, Box<Self>),
    /// Theorem 6.19.
    Graphs(Box<GraphConfluence>),
}

/// Two derivations from one term.
#[derive(Clone, Debug)]
pub(crate) struct Peak {
    pub(crate) sides: [Steps; 2],
    /// Whether the ends have finitely many reducts and none in common. Otherwise they differ where no step can reach.
    pub(crate) finite: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum GraphConfluence {
    /// Corollary 6.22.
    Terms(GraphTermination, Confluence),
    /// Figure 7.4, on each of some crosswise disjoint and non-interfering parts.
    Pairs(GraphTermination, Vec<Vec<usize>>),
}

/// Consequences of some equations. Consecutive terms of a chain are one step apart, by an equation or by the two ends of
/// an earlier chain.
pub(crate) type Lemmas = Vec<Vec<Term>>;

#[derive(Clone, Debug)]
pub(crate) struct Completion {
    pub(crate) system: System,
    pub(crate) order: Order,
    pub(crate) lemmas: Lemmas,
}

#[derive(Clone, Debug)]
pub(crate) enum Validity {
    /// Both terms have this normal form.
    Same(TermGraph),
    Joined(Join),
    /// Their normal forms differ, and the system is confluent.
    Different([TermGraph; 2], Confluence),
    /// Their normal forms in the completed system.
    Completed(Box<Completion>, [TermGraph; 2]),
}

impl Proof {
    pub(crate) fn answer(&self) -> Answer {
        match self {
            Self::Loop(_)
            | Self::GraphLoop(_)
            | Self::Peak(_)
            | Self::GraphPeak(_)
            | Self::Equation(_, Validity::Different(..)) => Answer::No,
            Self::Equation(_, Validity::Completed(_, [one, other])) if one != other => Answer::No,
            _ => Answer::Yes,
        }
    }
}
