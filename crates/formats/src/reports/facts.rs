//! What a file holds, in brief.

use dpo_category::{Budget, Limit, MatchKind};
use dpo_hypergraph::Grammar;
use dpo_jungle::GraphRule;
use dpo_jungle::analysis::Properties;
use dpo_presheaf::SchemaGrammar;
use itertools::Itertools;
use serde_json::{Value, json};

use super::{Size, printable};
use crate::Document;
use crate::terms::Problem;

pub struct Facts(Value);

impl Facts {
    pub fn of(document: &Document, budget: &Budget) -> Result<Self, Limit> {
        let facts = match document {
            Document::Grammar(grammar) => of_grammar(grammar),
            Document::SchemaGrammar(grammar) => of_schema_grammar(grammar),
            Document::Instance(instance) => Size::of_instance(instance.schema(), &instance.sizes())
                .after(json!({"kind": "instance", "rules": 0})),
            Document::Graph(graph) => {
                json!({"kind": "graph", "rules": 0, "nodes": graph.node_count(), "edges": graph.edge_count()})
            }
            Document::Terms(problem) => of_system(problem, budget)?,
            Document::Schema(schema) => {
                json!({"kind": "schema", "rules": 0, "sorts": schema.sorts().len(), "arrows": schema.arrows().len()})
            }
        };
        Ok(Self(facts))
    }

    pub fn json(&self) -> Value {
        self.0.clone()
    }

    pub fn text(&self) -> String {
        let fields = self.0.as_object().into_iter().flatten();
        fields
            .map(|(key, value)| format!("{}: {}\n", key.replace('_', " "), printable(&show(value))))
            .collect()
    }
}

fn show(value: &Value) -> String {
    match value {
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
        Value::String(text) => text.clone(),
        Value::Array(all) if all.is_empty() => "none".into(),
        Value::Array(all) => all.iter().map(show).join(", "),
        Value::Object(graph) => match (
            graph.get("name").filter(|name| name.is_string()),
            graph.get("elements"),
        ) {
            (Some(name), Some(elements)) => format!("{} ({})", show(name), show(elements)),
            (Some(name), None) => format!(
                "{} ({} nodes, {} edges)",
                show(name),
                graph["nodes"],
                graph["edges"]
            ),
            (None, _) => graph
                .iter()
                .map(|(sort, size)| format!("{size} {sort}"))
                .join(", "),
        },
        other => other.to_string(),
    }
}

fn of_grammar(grammar: &Grammar) -> Value {
    let graphs = grammar
        .graphs()
        .iter()
        .map(|(name, graph)| Size::of_graph(graph.node_count(), graph.edge_count()).named(name));
    let mut facts = json!({
        "kind": "graph grammar",
        "rules": grammar.rules().len(),
        "rule_names": grammar.rules().iter().map(|rule| rule.name()).collect_vec(),
        "graphs": graphs.collect_vec(),
        "conditions": grammar.conditions().iter().map(|rule| rule.name()).collect_vec(),
        "programs": grammar.programs().iter().map(|(name, _)| &**name).collect_vec(),
        "matching": if grammar.matching() == MatchKind::Injective { "injective" } else { "any" },
        "typed": !grammar.signature().is_untyped(),
        "rewriting": grammar.approach().to_string(),
    });
    if !grammar.observables().is_empty() {
        facts["observables"] = grammar.observables().iter().map(|own| own.name()).collect();
    }
    facts
}

fn of_schema_grammar(grammar: &SchemaGrammar) -> Value {
    let schema = grammar.schema();
    let graphs = grammar
        .graphs()
        .iter()
        .map(|(name, instance)| Size::of_instance(schema, &instance.sizes()).named(name));
    let mut facts = of_grammar(grammar.encoded());
    facts["graphs"] = graphs.collect();
    facts["typed"] = true.into();
    facts["sorts"] = schema.sorts().len().into();
    facts["arrows"] = schema.arrows().len().into();
    facts
}

fn of_system(problem: &Problem, budget: &Budget) -> Result<Value, Limit> {
    let system = &problem.system;
    let signature = problem.system.signature();
    if !problem.graph_rules.is_empty() {
        return Ok(
            json!({"kind": "term graph rewriting system", "rules": problem.graph_rules.len(), "orthogonal": GraphRule::are_orthogonal(&problem.graph_rules)}),
        );
    }
    let properties = Properties::of(system, budget)?;
    let (constructors, defined): (Vec<_>, Vec<_>) = signature.symbols().partition(|&symbol| {
        system
            .rules_for(dpo_jungle::Head::Symbol(symbol))
            .is_empty()
    });
    Ok(json!({
        "kind": "term rewriting system",
        "rules": system.rules().len(),
        "terms": problem.terms.len(),
        "sorts": signature.sorts().len().max(1),
        "defined_symbols": defined.len(),
        "constructors": constructors.iter().map(|&symbol| signature.symbol_name(symbol)).collect_vec(),
        "executable": system.check_executable().is_ok(),
        "conditional": properties.conditional,
        "left_linear": properties.left_linear,
        "right_linear": properties.right_linear,
        "orthogonal": properties.orthogonal,
        "weakly_orthogonal": properties.weakly_orthogonal,
        "constructor_system": properties.constructor_system,
        "duplicating": properties.duplicating,
        "collapsing": properties.collapsing,
    }))
}
