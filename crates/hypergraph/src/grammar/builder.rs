//! Collecting the declarations of a grammar, over a signature or over anything that is encoded by one.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use rustc_hash::FxHashMap;

use super::main_program::{Main, replace_main};
use super::resolve::definitions::check_calls;
use super::syntax::{Case, Clause, Expectation, Expr, Intervention, Program};
use super::{Constants, GrammarError};
use crate::{Name, Signature};

/// What the graphs of a grammar are: hypergraphs over a signature, or the instances of a schema.
pub trait Basis {
    /// Its graphs.
    type Graph;
    /// Its grammars.
    type Grammar;

    /// The grammar with these declarations.
    ///
    /// # Errors
    ///
    /// The first declaration that is at fault.
    fn grammar(self, declared: Declarations<Self::Graph>) -> Result<Self::Grammar, GrammarError>;
}

/// The [basis](Basis) of a [`Grammar`](crate::Grammar).
#[derive(Clone, Debug, Default)]
pub struct OverSignature {
    pub(super) signature: Signature,
    pub(super) rule_cases: Cases,
    pub(super) observable_cases: Cases,
}

/// All that a [`GrammarBuilder`] was given, as it was written but with its constants filled in. Its graphs have the type `G`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declarations<G> {
    /// The kind of match.
    pub kind: MatchKind,
    /// The approach.
    pub approach: Approach,
    /// The rules.
    pub rules: Vec<(Name, Vec<Clause>)>,
    /// The named conditions.
    pub conditions: Vec<(Name, Vec<Clause>)>,
    /// The observables.
    pub observables: Vec<(Name, Vec<Clause>)>,
    /// The named graphs.
    pub graphs: Vec<(Name, G)>,
    /// The programs.
    pub programs: Vec<(Name, Program)>,
    /// What happens at given times of a simulation.
    pub interventions: Vec<Intervention>,
    /// The named constants.
    pub constants: Constants,
    /// The tests of the grammar.
    pub expectations: Vec<Expectation>,
}

/// Collects the parts of a grammar. [`Grammar`](crate::Grammar) has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct GrammarBuilder<B: Basis = OverSignature> {
    basis: B,
    declared: Declarations<B::Graph>,
    /// The constants that are still to be filled in.
    unfilled: Constants,
    main: Option<Main>,
}

impl Default for GrammarBuilder {
    fn default() -> Self {
        Self::over(OverSignature::default())
    }
}

impl<B: Basis> GrammarBuilder<B> {
    /// A builder without declarations.
    pub fn over(basis: B) -> Self {
        let declared = Declarations {
            kind: MatchKind::default(),
            approach: Approach::default(),
            rules: Vec::new(),
            conditions: Vec::new(),
            observables: Vec::new(),
            graphs: Vec::new(),
            programs: Vec::new(),
            interventions: Vec::new(),
            constants: Constants::default(),
            expectations: Vec::new(),
        };
        Self {
            basis,
            declared,
            unfilled: Constants::default(),
            main: None,
        }
    }

    /// Takes over all of `declared` that names no node or edge: its options, programs and expectations, and its constants,
    /// which are filled in already. An encoding starts so.
    pub fn like<G>(mut self, declared: &Declarations<G>) -> Self {
        self.declared.kind = declared.kind;
        self.declared.approach = declared.approach;
        self.declared.programs.clone_from(&declared.programs);
        self.declared
            .interventions
            .clone_from(&declared.interventions);
        self.declared.constants.clone_from(&declared.constants);
        self.declared
            .expectations
            .clone_from(&declared.expectations);
        self
    }

    /// Sets the kind of match; by default any.
    pub fn matching(mut self, kind: MatchKind) -> Self {
        self.declared.kind = kind;
        self
    }

    /// Sets what a step does with the edges at a node that it deletes; by default they forbid the step.
    ///
    /// ```
    /// use dpo_category::approaches::Approach;
    /// use dpo_hypergraph::engine::{Engine, RunOptions};
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge, node};
    ///
    /// let grammar = Grammar::builder()
    ///     .rewriting(Approach::SinglePushout)
    ///     .rule("drop", [Clause::Delete(vec![node("x"), edge("ill", ["x"], [])])])
    ///     .build()?;
    /// let start = Hypergraph::from_items([edge("e", ["a"], ["b"]), edge("ill", ["b"], [])])?;
    /// let run = Engine::new(&grammar).run(&start, RunOptions::default())?;
    /// assert_eq!(run.graph().to_string(), "{a}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rewriting(mut self, approach: Approach) -> Self {
        self.declared.approach = approach;
        self
    }

    /// Adds a rule.
    pub fn rule(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.declared
            .rules
            .push((name.into(), clauses.into_iter().collect()));
        self
    }

    /// Adds a named condition on whole graphs, made of `Require`, `Forbid` and `When` clauses. One with `Parameters` is about
    /// some nodes and values, and is only for [calls](Expr::Condition).
    pub fn condition(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.declared
            .conditions
            .push((name.into(), clauses.into_iter().collect()));
        self
    }

    /// Adds a pattern whose matches a [simulation](crate::engine::Simulation) counts: `Keep` clauses, and conditions.
    /// Or it is the value of a [`Measure`](Clause::Measure).
    pub fn observable(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.declared
            .observables
            .push((name.into(), clauses.into_iter().collect()));
        self
    }

    /// Adds a named graph. The labels of a hypergraph's symmetric edges become symmetric in the whole grammar.
    pub fn graph(mut self, name: impl Into<Name>, graph: B::Graph) -> Self {
        self.declared.graphs.push((name.into(), graph));
        self
    }

    /// Adds a program. The one named `main` is what runs.
    pub fn program(mut self, name: impl Into<Name>, program: Program) -> Self {
        self.declared.programs.push((name.into(), program));
        self
    }

    /// Runs something else instead of the program `main`. That keeps its meaning for the programs that call it, under a
    /// new name.
    ///
    /// ```
    /// use dpo_hypergraph::{Grammar, Main, Program};
    ///
    /// let twice = Program::Sequence(vec![Program::Call("main".into()); 2]);
    /// let builder = Grammar::builder().rule("r", []).program("main", Program::Call("r".into())).program("twice", twice);
    /// let grammar = builder.main(Main::Program("twice".into())).build()?;
    /// assert_eq!(grammar.program("main"), Some(&Program::Call("twice".into())));
    /// assert_eq!(grammar.program("main'"), Some(&Program::Call("r".into())));
    /// # Ok::<(), dpo_hypergraph::GrammarError>(())
    /// ```
    pub fn main(mut self, main: Main) -> Self {
        self.main = Some(main);
        self
    }

    /// Adds an [`Intervention`]. Those at one time happen in the order in which they are added.
    pub fn intervention(mut self, intervention: Intervention) -> Self {
        self.declared.interventions.push(intervention);
        self
    }

    /// Sets the named constants. [`Constants`] has an example.
    pub fn constants(mut self, constants: Constants) -> Self {
        self.declared.constants.clone_from(&constants);
        self.unfilled = constants;
        self
    }

    /// Adds a test of the grammar. [`Expectation`] has an example.
    pub fn expectation(mut self, expectation: Expectation) -> Self {
        self.declared.expectations.push(expectation);
        self
    }

    /// Resolves all names and infers all sorts.
    ///
    /// # Errors
    ///
    /// The first declaration that is at fault.
    pub fn build(mut self) -> Result<B::Grammar, GrammarError> {
        let declared = &mut self.declared;
        let written = [
            &mut declared.rules,
            &mut declared.conditions,
            &mut declared.observables,
        ];
        for (_, clauses) in written.into_iter().flatten() {
            self.unfilled.fill_in(clauses);
        }
        check_calls(&mut declared.conditions)?;
        if let Some(main) = self.main {
            replace_main(declared, main)?;
        }
        self.basis.grammar(self.declared)
    }
}

impl GrammarBuilder {
    /// Sets the signature; by default the grammar is untyped.
    pub fn signature(mut self, signature: Signature) -> Self {
        self.basis.signature = signature;
        self
    }

    /// Adds one rule that applies wherever one of `cases` does. They must have the same parameters and priority.
    /// Only the first is shown as its [clauses](crate::RuleSchema::clauses), so such a grammar is for running, not for writing.
    ///
    /// ```
    /// use dpo_hypergraph::{Case, Clause, Grammar, edge};
    ///
    /// let case = |label: &str, item| Case::new(vec![label.into()], vec![Clause::Delete(vec![item])]);
    /// let cases = vec![case("flag", edge("flag", ["x"], [])), case("link", edge("link", ["x"], ["y"]))];
    /// let grammar = Grammar::builder().rule_in_cases("clear", cases).build()?;
    /// assert_eq!(grammar.rules()[0].variants()[1].name(), "clear/link");
    /// # Ok::<(), dpo_hypergraph::GrammarError>(())
    /// ```
    pub fn rule_in_cases(mut self, name: impl Into<Name>, cases: Vec<Case>) -> Self {
        let name = name.into();
        let clauses = enter_cases(&mut self.basis.rule_cases, &name, cases);
        self.rule(name, clauses)
    }

    /// The same for an [observable](Self::observable), which counts the matches of all its cases.
    pub fn observable_in_cases(mut self, name: impl Into<Name>, cases: Vec<Case>) -> Self {
        let name = name.into();
        let clauses = enter_cases(&mut self.basis.observable_cases, &name, cases);
        self.observable(name, clauses)
    }
}

/// The cases of those declarations that have several, by name.
pub(super) type Cases = FxHashMap<Name, Vec<Case>>;

/// Enters `cases` if they have labels, and returns the clauses that stand for them all.
fn enter_cases(all: &mut Cases, name: &Name, cases: Vec<Case>) -> Vec<Clause> {
    let Some(first) = cases.first().cloned() else {
        return vec![Clause::When(Expr::Truth(false))];
    };
    if cases.len() > 1 || !first.labels.is_empty() {
        all.insert(name.clone(), cases);
    }
    first.clauses
}
