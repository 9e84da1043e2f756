//! Grammars over a schema, and their builder.

use std::sync::Arc;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Clause, Grammar, GrammarError, Name, Program};

use super::fault::SchemaMistake;
use super::wildcards;
use crate::{Encoding, NamedInstance, Schema};

/// Rules, instances, programs and named conditions over one schema.
///
/// The items of its clauses are [elements](crate::element). It runs on the hypergraph engine, through
/// its [`Encoding`].
///
/// ```
/// use dpo_hypergraph::Clause;
/// use dpo_presheaf::{NamedInstance, Schema, SchemaGrammar, ValueType, element};
///
/// let schema = Schema::directed_graphs().with_value("length", "edge", ValueType::Int)?;
/// let road = |from, to| element("", "edge", [from, to]);
/// let grammar = SchemaGrammar::builder(&schema)
///     .rule("split", [
///         Clause::Delete(vec![road("a", "b").with_value(2)]),
///         Clause::Create(vec![road("a", "m").with_value(1), road("m", "b").with_value(1)]),
///     ])
///     .build()?;
///
/// let mut stepper = grammar.stepper(&NamedInstance::from_items(&schema, [road("x", "y").with_value(2)])?)?;
/// stepper.run()?;
/// let result = grammar.encoding().decode(&stepper.graph()).unwrap();
/// assert_eq!(result.to_string(), "{edge[1](x, n2), edge[1](n2, y)}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SchemaGrammar {
    parts: SchemaGrammarBuilder,
    encoded: Grammar,
}

/// Collects the parts of a [`SchemaGrammar`]. Its methods are those of
/// [`GrammarBuilder`](dpo_hypergraph::GrammarBuilder).
#[derive(Clone, Debug)]
#[must_use]
pub struct SchemaGrammarBuilder {
    encoding: Encoding,
    kind: MatchKind,
    approach: Approach,
    rules: Vec<(Name, Vec<Clause>)>,
    conditions: Vec<(Name, Vec<Clause>)>,
    observables: Vec<(Name, Vec<Clause>)>,
    graphs: Vec<(Name, NamedInstance)>,
    programs: Vec<(Name, Program)>,
}

fn other_schema(name: &Name) -> GrammarError {
    SchemaMistake::OtherSchema.at(&Name::default()).within(name)
}

impl SchemaGrammarBuilder {
    /// Sets the kind of match; by default any.
    pub fn matching(self, kind: MatchKind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the approach; by default the double pushout.
    pub fn rewriting(self, approach: Approach) -> Self {
        Self { approach, ..self }
    }

    /// Adds a rule.
    pub fn rule(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.rules.push((name.into(), Vec::from_iter(clauses)));
        self
    }

    /// Adds a named condition on whole instances.
    pub fn condition(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.conditions.push((name.into(), Vec::from_iter(clauses)));
        self
    }

    /// Adds a pattern whose matches a simulation counts.
    pub fn observable(
        mut self,
        name: impl Into<Name>,
        clauses: impl IntoIterator<Item = Clause>,
    ) -> Self {
        self.observables
            .push((name.into(), Vec::from_iter(clauses)));
        self
    }

    /// Adds a named instance.
    pub fn graph(mut self, name: impl Into<Name>, instance: NamedInstance) -> Self {
        self.graphs.push((name.into(), instance));
        self
    }

    /// Adds a program. The one named `main` is what runs.
    pub fn program(mut self, name: impl Into<Name>, program: Program) -> Self {
        self.programs.push((name.into(), program));
        self
    }

    /// Resolves all names, fills in missing images, and encodes the grammar.
    ///
    /// # Errors
    ///
    /// The first declaration that is at fault.
    pub fn build(mut self) -> Result<SchemaGrammar, GrammarError> {
        let mut encoding = self.encoding.clone();
        for (_, instance) in &self.graphs {
            encoding.widen(&instance.encoding);
        }
        let cases_of = |(name, clauses): &(Name, Vec<Clause>), encoding: &mut Encoding| {
            wildcards::cases(clauses, encoding, self.approach).map_err(|fault| fault.within(name))
        };
        // The first pass only finds the sorts that need nodes.
        for declaration in self
            .rules
            .iter()
            .chain(&self.conditions)
            .chain(&self.observables)
        {
            cases_of(declaration, &mut encoding)?;
        }
        let mut builder = Grammar::builder()
            .matching(self.kind)
            .rewriting(self.approach)
            .signature(encoding.signature());
        for rule in &self.rules {
            builder = builder.rule_in_cases(rule.0.clone(), cases_of(rule, &mut encoding)?);
        }
        for condition in &self.conditions {
            // Only a left side has wildcards, and a condition with one is refused, so one case says all.
            let case = cases_of(condition, &mut encoding)?.swap_remove(0);
            builder = builder.condition(condition.0.clone(), case.clauses);
        }
        for observable in &self.observables {
            builder = builder
                .observable_in_cases(observable.0.clone(), cases_of(observable, &mut encoding)?);
        }
        for (name, instance) in &mut self.graphs {
            let graph = encoding
                .encode(instance)
                .ok_or_else(|| other_schema(name))?;
            builder = builder.graph(name.clone(), graph);
        }
        for (name, program) in &self.programs {
            builder = builder.program(name.clone(), program.clone());
        }
        let encoded = builder.build().map_err(GrammarError::about_elements)?;
        Ok(SchemaGrammar {
            parts: Self { encoding, ..self },
            encoded,
        })
    }
}

impl SchemaGrammar {
    /// A builder for a grammar over `schema`.
    pub fn builder(schema: &Schema) -> SchemaGrammarBuilder {
        SchemaGrammarBuilder {
            encoding: Encoding::lean(Arc::new(schema.clone())),
            kind: MatchKind::default(),
            approach: Approach::default(),
            rules: Vec::new(),
            conditions: Vec::new(),
            observables: Vec::new(),
            graphs: Vec::new(),
            programs: Vec::new(),
        }
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        self.encoding().schema()
    }

    /// Its rules, as written.
    pub fn rules(&self) -> &[(Name, Vec<Clause>)] {
        &self.parts.rules
    }

    /// Its named conditions, as written.
    pub fn conditions(&self) -> &[(Name, Vec<Clause>)] {
        &self.parts.conditions
    }

    /// Its observables, as written.
    pub fn observables(&self) -> &[(Name, Vec<Clause>)] {
        &self.parts.observables
    }

    /// Its named instances.
    pub fn graphs(&self) -> &[(Name, NamedInstance)] {
        &self.parts.graphs
    }

    /// The grammar that the engine runs. It has the same rules, conditions, graphs and programs, in order.
    pub fn encoded(&self) -> &Grammar {
        &self.encoded
    }

    /// How the graphs of [`encoded`](Self::encoded) stand for instances.
    pub fn encoding(&self) -> &Encoding {
        &self.parts.encoding
    }

    /// The same grammar with an encoding in which no element of `instance` loses its name.
    ///
    /// # Errors
    ///
    /// If a rule grows beyond the limit on its size.
    pub fn keeping_names(&self, instance: &NamedInstance) -> Result<Self, GrammarError> {
        let mut parts = self.parts.clone();
        parts.encoding.widen(&instance.encoding);
        parts.build()
    }

    /// A stepper at `start`. Read its graph with the [encoding](Self::encoding).
    ///
    /// # Errors
    ///
    /// If `start` has another schema.
    pub fn stepper(&self, start: &NamedInstance) -> Result<Stepper, GrammarError> {
        let stepper = self
            .encoding()
            .encode(start)
            .and_then(|graph| Stepper::new(self.encoded.clone(), &graph).ok());
        stepper.ok_or_else(|| other_schema(&"start".into()))
    }
}
