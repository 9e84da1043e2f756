//! Grammars, and their builder.

use std::sync::Arc;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_category::program::Control;
use itertools::Itertools;

use super::expand::{with_arguments, with_labels};
use super::resolve::{Fault, ONLY_CONDITIONS};
use super::{Clause, Program, RuleSchema};
use crate::{Hypergraph, Name, Place, Signature};

/// Why some declarations are not a grammar.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in `{declaration}`: {cause}")]
#[non_exhaustive]
pub struct GrammarError {
    /// The rule, condition, program or graph at fault.
    pub declaration: Name,
    /// The name in it that is at fault; empty if there is none.
    pub subject: Name,
    /// What is wrong.
    pub cause: String,
}

impl GrammarError {
    /// For the crates that encode grammars.
    #[doc(hidden)]
    pub fn new(declaration: Name, subject: Name, cause: String) -> Self {
        Self {
            declaration,
            subject,
            cause,
        }
    }

    /// Where the subject stands, or else the declaration, if they were read from a file.
    pub fn place(&self) -> Option<&Place> {
        self.subject.place().or(self.declaration.place())
    }
}

/// Rules, start graphs, programs and named conditions, all checked against one signature.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, Program, edge, node};
///
/// let grammar = Grammar::builder()
///     .rule("mark", [Clause::Create(vec![edge("seen", ["x"], [])]), Clause::Keep(vec![node("x")])])
///     .program("main", Program::Call("mark".into()))
///     .build()?;
/// let host = Hypergraph::from_items([node("a"), node("b")])?;
/// assert_eq!(grammar.rules()[0].steps(&host)?.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    signature: Signature,
    kind: MatchKind,
    approach: Approach,
    rules: Vec<RuleSchema>,
    conditions: Vec<RuleSchema>,
    observables: Vec<RuleSchema>,
    graphs: Vec<(Name, Hypergraph)>,
    programs: Vec<(Name, Program)>,
    pub(crate) control: Control,
}

/// Collects the parts of a [`Grammar`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GrammarBuilder {
    signature: Signature,
    kind: MatchKind,
    approach: Approach,
    rules: Vec<(Name, Vec<Clause>)>,
    conditions: Vec<(Name, Vec<Clause>)>,
    observables: Vec<(Name, Vec<Clause>)>,
    graphs: Vec<(Name, Hypergraph)>,
    programs: Vec<(Name, Program)>,
}

impl GrammarBuilder {
    /// Sets the signature; by default the grammar is untyped.
    pub fn signature(self, signature: Signature) -> Self {
        Self { signature, ..self }
    }

    /// Sets the kind of match; by default any.
    pub fn matching(self, kind: MatchKind) -> Self {
        Self { kind, ..self }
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
    pub fn rewriting(self, approach: Approach) -> Self {
        Self { approach, ..self }
    }

    /// Adds a rule.
    pub fn rule(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.rules
            .push((name.into(), clauses.into_iter().collect()));
        self
    }

    /// Adds a named condition on whole graphs, made of `Require`, `Forbid` and `When` clauses.
    pub fn condition(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.conditions
            .push((name.into(), clauses.into_iter().collect()));
        self
    }

    /// Adds a pattern whose matches a [simulation](crate::engine::Simulation) counts: `Keep` clauses, and conditions.
    pub fn observable(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.observables
            .push((name.into(), clauses.into_iter().collect()));
        self
    }

    /// Adds a named graph.
    pub fn graph(mut self, name: impl Into<Name>, graph: Hypergraph) -> Self {
        self.graphs.push((name.into(), graph));
        self
    }

    /// Adds a program. The one named `main` is what runs.
    pub fn program(mut self, name: impl Into<Name>, program: Program) -> Self {
        self.programs.push((name.into(), program));
        self
    }

    /// Resolves all names and infers all sorts.
    pub fn build(self) -> Result<Grammar, GrammarError> {
        let Self {
            signature,
            kind,
            approach,
            mut rules,
            conditions,
            observables,
            graphs,
            mut programs,
        } = self;
        let error = |declaration: Name, (subject, cause): Fault| GrammarError {
            declaration,
            subject,
            cause,
        };
        if let Some(sort) = signature.circular_sort() {
            return Err(error(
                sort.clone(),
                (sort.clone(), format!("the sort `{sort}` lies below itself")),
            ));
        }
        let callable = rules
            .iter()
            .map(|(name, _)| name)
            .chain(programs.iter().map(|(name, _)| name))
            .duplicates();
        let testable = graphs
            .iter()
            .map(|(name, _)| name)
            .chain(conditions.iter().map(|(name, _)| name))
            .duplicates();
        let observed = observables.iter().map(|(name, _)| name).duplicates();
        if let Some(name) = callable.chain(testable).chain(observed).next() {
            return Err(error(
                name.clone(),
                (name.clone(), format!("`{name}` is declared twice")),
            ));
        }
        if let Some((name, _)) = conditions
            .iter()
            .find(|(_, clauses)| !clauses.iter().all(Clause::is_condition))
        {
            return Err(error(
                name.clone(),
                (Name::default(), ONLY_CONDITIONS.into()),
            ));
        }
        let only_reads =
            |clause: &Clause| clause.is_condition() || matches!(clause, Clause::Keep(_));
        if let Some((name, _)) = observables
            .iter()
            .find(|(_, clauses)| !clauses.iter().all(only_reads))
        {
            return Err(error(
                name.clone(),
                (
                    Name::default(),
                    "an observable may hold only `keep`, `forbid`, `require` and `when`".into(),
                ),
            ));
        }
        for (word, keyword) in [("break", Program::Break), ("halt", Program::Halt)] {
            let is_taken = rules
                .iter()
                .map(|rule| &rule.0)
                .chain(programs.iter().map(|program| &program.0))
                .any(|name| **name == *word);
            if is_taken && programs.iter().any(|(_, body)| body.mentions(&keyword)) {
                return Err(error(
                    word.into(),
                    (
                        word.into(),
                        format!(
                            "a grammar that uses `{word}` cannot also give that name to a rule or a program"
                        ),
                    ),
                ));
            }
        }
        with_arguments(&mut rules, &mut programs).map_err(|(name, fault)| error(name, fault))?;
        let roles = Arc::new(signature.roles.clone());
        let variants = |(name, clauses): (Name, Vec<Clause>)| {
            let blank = RuleSchema {
                name: name.clone(),
                kind,
                approach,
                roles: Arc::clone(&roles),
                ..RuleSchema::default()
            };
            with_labels(&blank, clauses, &signature).map_err(|fault| error(name, fault))
        };
        let mut resolved = Vec::new();
        for (name, clauses) in rules {
            let own = variants((name.clone(), clauses))?;
            if own[0].name != name {
                programs
                    .iter_mut()
                    .for_each(|(_, program)| program.choose_among(&name, &own));
            }
            resolved.extend(own);
        }
        let rules = resolved;
        let conditions: Vec<RuleSchema> = conditions
            .into_iter()
            .map(variants)
            .flatten_ok()
            .try_collect()?;
        let observables = observables
            .into_iter()
            .map(variants)
            .flatten_ok()
            .try_collect()?;
        let typed = |(name, graph): (Name, Hypergraph)| match graph.typed(&signature) {
            Ok(graph) => Ok((name, graph)),
            Err(cause) => Err(error(name, (Name::default(), cause.to_string()))),
        };
        let graphs = graphs.into_iter().map(typed).try_collect()?;
        let control = super::control::compile(&programs, &rules, &conditions)
            .map_err(|(name, fault)| error(name, fault))?;
        Ok(Grammar {
            signature,
            kind,
            approach,
            rules,
            conditions,
            observables,
            graphs,
            programs,
            control,
        })
    }
}

impl Grammar {
    /// A builder for a new grammar.
    pub fn builder() -> GrammarBuilder {
        GrammarBuilder::default()
    }

    /// The same grammar for another kind of match.
    pub fn with_matching(mut self, kind: MatchKind) -> Self {
        self.kind = kind;
        self.rules
            .iter_mut()
            .chain(&mut self.conditions)
            .chain(&mut self.observables)
            .for_each(|rule| rule.kind = kind);
        self
    }

    /// Its signature.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The kind of its matches.
    pub fn matching(&self) -> MatchKind {
        self.kind
    }

    /// The approach that its rules are read in.
    pub fn approach(&self) -> Approach {
        self.approach
    }

    /// Its rules. One with wildcards is here once for each choice of labels, as `name/label`, and each call
    /// with arguments has a rule of its own, such as `name(1)`.
    pub fn rules(&self) -> &[RuleSchema] {
        &self.rules
    }

    /// Its named conditions, each as a rule with empty sides that applies exactly where the condition holds.
    pub fn conditions(&self) -> &[RuleSchema] {
        &self.conditions
    }

    /// Its observables, each as a rule that changes nothing.
    pub fn observables(&self) -> &[RuleSchema] {
        &self.observables
    }

    /// Its named graphs.
    pub fn graphs(&self) -> &[(Name, Hypergraph)] {
        &self.graphs
    }

    /// Whether its programs might go on for ever although every derivation is finite, by making steps and undoing them.
    #[doc(hidden)]
    pub fn may_spin(&self) -> bool {
        self.control.may_spin()
    }

    /// The first of its features that plain double-pushout rules on hypergraphs cannot stand for.
    #[doc(hidden)]
    pub fn feature_beyond_spans(&self) -> Option<&'static str> {
        self.rules.iter().find_map(RuleSchema::feature_beyond_spans)
    }

    /// Its programs.
    pub fn programs(&self) -> &[(Name, Program)] {
        &self.programs
    }

    /// The graph with this name.
    pub fn graph(&self, name: &str) -> Option<&Hypergraph> {
        self.graphs
            .iter()
            .find(|(own, _)| **own == *name)
            .map(|(_, graph)| graph)
    }

    /// The graph named `start`, or else the only graph.
    pub fn start(&self) -> Option<&Hypergraph> {
        self.graph("start").or_else(|| {
            self.graphs
                .iter()
                .exactly_one()
                .ok()
                .map(|(_, graph)| graph)
        })
    }
}
