//! Grammars over a schema.

use std::rc::Rc;
use std::sync::Arc;

use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Basis, Clause, Declarations, Grammar, GrammarBuilder, GrammarError, Name};

use super::callees::{Callees, check_alone, has_parameters};
use super::fault::SchemaMistake;
use super::scope::Context;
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
    pub(super) declared: Box<Declarations<NamedInstance>>,
    encoding: Encoding,
    encoded: Grammar,
}

fn other_schema(name: &Name) -> GrammarError {
    SchemaMistake::OtherSchema.at(&Name::default()).within(name)
}

impl Basis for Encoding {
    type Graph = NamedInstance;
    type Grammar = SchemaGrammar;

    /// Fills in missing images, and encodes the grammar. More sorts may get nodes for that.
    fn grammar(self, declared: Declarations<NamedInstance>) -> Result<SchemaGrammar, GrammarError> {
        let mut encoding = self;
        for (_, instance) in &declared.graphs {
            encoding.widen(&instance.encoding);
        }
        let new_callees = || {
            Callees::new(
                &declared.conditions,
                declared.graphs.iter().map(|(name, _)| name),
            )
        };
        let cases_with = |(name, clauses): &(Name, Vec<Clause>),
                          encoding: &mut Encoding,
                          callees: &Rc<Callees>| {
            wildcards::cases(clauses, encoding, declared.approach, callees)
                .map_err(|fault| fault.within(name))
        };
        let (called, conditions): (Vec<_>, Vec<_>) = declared
            .conditions
            .iter()
            .partition(|(_, own)| has_parameters(own));
        for (name, clauses) in called {
            let context = Context::new(&encoding, declared.approach, Vec::new(), &new_callees());
            check_alone(&context, clauses).map_err(|fault| fault.within(name))?;
        }
        // The first pass only finds the sorts that need nodes.
        let callees = new_callees();
        for declaration in declared
            .rules
            .iter()
            .chain(conditions.iter().copied())
            .chain(&declared.observables)
        {
            cases_with(declaration, &mut encoding, &callees)?;
        }
        let callees = new_callees();
        let cases_of =
            |declaration, encoding: &mut Encoding| cases_with(declaration, encoding, &callees);
        let mut builder = Grammar::builder()
            .like(&declared)
            .signature(encoding.signature());
        for rule in &declared.rules {
            builder = builder.rule_in_cases(rule.0.clone(), cases_of(rule, &mut encoding)?);
        }
        for condition in conditions {
            // Only a left side has wildcards, and a condition with one is refused, so one case says all.
            let case = cases_of(condition, &mut encoding)?.swap_remove(0);
            builder = builder.condition(condition.0.clone(), case.clauses);
        }
        for observable in &declared.observables {
            builder = builder
                .observable_in_cases(observable.0.clone(), cases_of(observable, &mut encoding)?);
        }
        for (name, clauses) in callees.called() {
            builder = builder.condition(name, clauses);
        }
        for (name, instance) in &declared.graphs {
            let graph = encoding
                .encode(instance)
                .ok_or_else(|| other_schema(name))?;
            builder = builder.graph(name.clone(), graph);
        }
        let encoded = builder.build().map_err(GrammarError::about_elements)?;
        Ok(SchemaGrammar {
            declared: Box::new(declared),
            encoding,
            encoded,
        })
    }
}

impl SchemaGrammar {
    /// A builder for a grammar over `schema`.
    pub fn builder(schema: &Schema) -> GrammarBuilder<Encoding> {
        GrammarBuilder::over(Encoding::lean(Arc::new(schema.clone())))
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        self.encoding().schema()
    }

    /// Its rules, as written.
    pub fn rules(&self) -> &[(Name, Vec<Clause>)] {
        &self.declared.rules
    }

    /// Its named conditions, with and without parameters, as written.
    pub fn conditions(&self) -> &[(Name, Vec<Clause>)] {
        &self.declared.conditions
    }

    /// Its observables, as written.
    pub fn observables(&self) -> &[(Name, Vec<Clause>)] {
        &self.declared.observables
    }

    /// Its named instances.
    pub fn graphs(&self) -> &[(Name, NamedInstance)] {
        &self.declared.graphs
    }

    /// The grammar that the engine runs. It has the same rules, conditions without parameters, graphs and programs, in order.
    pub fn encoded(&self) -> &Grammar {
        &self.encoded
    }

    /// How the graphs of [`encoded`](Self::encoded) stand for instances.
    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// The same grammar with an encoding in which no element of `instance` loses its name.
    ///
    /// # Errors
    ///
    /// If a rule grows beyond the limit on its size.
    pub fn keeping_names(&self, instance: &NamedInstance) -> Result<Self, GrammarError> {
        let mut encoding = self.encoding.clone();
        encoding.widen(&instance.encoding);
        encoding.grammar(*self.declared.clone())
    }

    /// The same grammar with an encoding in which every element is a node, so that each can be followed through steps.
    ///
    /// # Errors
    ///
    /// If a rule grows beyond the limit on its size.
    pub fn with_all_nodes(&self) -> Result<Self, GrammarError> {
        let mut encoding = self.encoding.clone();
        encoding.has_nodes.fill(true);
        encoding.grammar(*self.declared.clone())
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
