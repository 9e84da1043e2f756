//! Control programs.

use rustc_hash::FxHashSet;

use crate::{Name, Real, Value};

/// A control program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Program {
    /// A rule, applied once or failing; or another program.
    Call(Name),
    /// Each in turn. With none it succeeds at once.
    Sequence(Vec<Self>),
    /// One that succeeds; those that fail are undone. With none it fails.
    Choice(Vec<Self>),
    /// Again and again, until a round fails, which is undone, or tries no step.
    Loop(Box<Self>),
    /// The first; then the second if it succeeded, or else, with the first undone, the third.
    Try(Box<[Self; 3]>),
    /// Like `Try`, but the first is undone either way.
    If(Box<[Self; 3]>),
    /// A rule with values for its [parameters](super::Clause::Parameters). `None` leaves one to the pattern.
    CallWith(Name, Vec<Option<Value>>),
    /// Any one of them, whether or not it succeeds.
    Either(Vec<Self>),
    /// Succeeds if this rule could be applied, or this condition holds. It makes no step.
    Enabled(Name),
    /// Leaves the innermost loop, and keeps the steps of its round.
    Break,
    /// Ends the run where it stands, with no result. Nothing is undone, and the state is not final.
    Halt,
    /// A transaction: any run of it that succeeds, whatever matches and branches that takes. It fails only if there is
    /// none. All its steps are one transition: one for each first rule and result.
    Atomic(Box<Self>),
    /// Succeeds if some run of it does, and makes no step.
    Possible(Box<Self>),
    /// This call of a rule. The innermost `Atomic` around it has a transition for each of its matches, and is named after
    /// its first such step.
    Each(Box<Self>),
}

/// A program that a [simulation](crate::engine::Simulation) runs at once, at a given time. If it fails it is undone.
///
/// ```
/// use dpo_hypergraph::engine::{Simulation, Stepper};
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, Intervention, Program, node};
///
/// let sow = Intervention::new(2.5, Program::Call("sow".into())).unwrap();
/// let grammar = Grammar::builder().rule("sow", [Clause::Create(vec![node("seed")])]).intervention(sow).build()?;
/// let mut simulation = Simulation::new(Stepper::new(grammar, &Hypergraph::default())?, 0)?;
/// simulation.advance_to(2.0)?;
/// assert_eq!(simulation.stepper().node_count(), 0);
/// simulation.advance_to(9.0)?;
/// assert_eq!(simulation.stepper().node_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervention {
    time: Real,
    pub(crate) program: Program,
}

impl Intervention {
    /// `None` unless `time` is finite and not negative.
    pub fn new(time: f64, program: Program) -> Option<Self> {
        let time = Real::try_from(time).ok().filter(|_| time >= 0.0)?;
        Some(Self { time, program })
    }

    /// When it happens.
    pub fn time(&self) -> f64 {
        self.time.into()
    }

    /// What happens.
    pub fn program(&self) -> &Program {
        &self.program
    }
}

impl Program {
    /// The programs that it is directly made of.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) | Self::Either(parts) => parts,
            Self::Try(parts) | Self::If(parts) => &parts[..],
            Self::Loop(body) | Self::Atomic(body) | Self::Possible(body) | Self::Each(body) => {
                std::slice::from_ref(body)
            }
            Self::Call(_) | Self::CallWith(..) | Self::Enabled(_) | Self::Break | Self::Halt => &[],
        }
    }

    /// The same, to be changed.
    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) | Self::Either(parts) => parts,
            Self::Try(parts) | Self::If(parts) => &mut parts[..],
            Self::Loop(body) | Self::Atomic(body) | Self::Possible(body) | Self::Each(body) => {
                std::slice::from_mut(body)
            }
            Self::Call(_) | Self::CallWith(..) | Self::Enabled(_) | Self::Break | Self::Halt => {
                &mut []
            }
        }
    }

    /// Itself and all programs in it, in the order of the text.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().iter().rev());
            Some(next)
        })
    }

    /// The same, with the programs that it calls in the end. `body` gives the program with a name.
    pub(crate) fn reach<'a>(&'a self, body: impl Fn(&str) -> Option<&'a Self>) -> Vec<&'a Self> {
        let mut called = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(command) = pending.pop() {
            found.push(command);
            pending.extend(command.parts().iter().rev());
            if let Self::Call(name) = command
                && called.insert(name)
            {
                pending.extend(body(name));
            }
        }
        found
    }
}
