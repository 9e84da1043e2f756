//! The rules that the programs call.
//!
//! A variable is an edge of the graph, so a call that reads or changes variables is a rule of its own. So are a call of a
//! recursive procedure and its return, which shift a stack of edges whose top is number 0.

use std::collections::BTreeMap;

use dpo_hypergraph::{Clause, Expr, Item, Name, Operator, Quantifier, Value, edge};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::calls::{Content, Variable};
use super::frames::{Application, Change, Site, Slot};
use super::symbols::Symbols;
use super::syntax::Sort;
use crate::grammars::groove::Action;
use crate::grammars::groove::labels::Vocabulary;
use crate::grammars::groove::matching::{Translator, variable};
use crate::grammars::groove::pattern::{Claim, Direction, Fact, Nature, Node, Pattern, Role, Term};
use crate::grammars::groove::values::Algebra;
use crate::grammars::logic::named;
use crate::text::Parsed;

/// The node or the value that an edge holds. No rule of GROOVE has this name.
const HELD: &str = "$held";

pub(in crate::grammars::groove) struct Rule {
    /// The action that it makes, unless it only keeps the stack.
    pub(in crate::grammars::groove) action: Option<usize>,
    pub(in crate::grammars::groove) clauses: Vec<Clause>,
}

pub(super) struct Rules<'a> {
    actions: &'a [Action],
    vocabulary: &'a Vocabulary,
    symbols: &'a Symbols,
    names: FxHashMap<Application, Name>,
    pub(super) all: BTreeMap<Name, Rule>,
    /// An edge with each label that they add to the grammar's own.
    pub(super) edges: BTreeMap<Name, Item>,
}

fn for_all(clauses: impl Into<Vec<Clause>>) -> Clause {
    Clause::Block(Quantifier::Forall, clauses.into())
}

fn replace_all(old: Item, new: Item) -> Clause {
    for_all([Clause::Delete(vec![old]), Clause::Create(vec![new])])
}

fn plus(name: &str, amount: i64) -> Expr {
    Expr::binary(named(name), Operator::Add, amount)
}

/// The entry at `place` of the stack of sites.
fn site_edge(place: Expr, site: Expr) -> Item {
    edge("$$call", [], []).with_value(place).with_value(site)
}

/// A variable that waits at the site at `place`.
fn saved_edge(is_node: bool, place: Expr, label: Expr) -> Item {
    if is_node {
        edge("$$node", [Name::from(HELD)], [])
            .with_value(place)
            .with_value(label)
    } else {
        edge("$$value", [], [])
            .with_value(place)
            .with_value(label)
            .with_value(named(HELD))
    }
}

/// The edges of the stack at `place`, whatever they hold.
fn stack_edges(place: &Expr) -> [Item; 3] {
    [
        site_edge(place.clone(), named("site")),
        saved_edge(true, place.clone(), named("variable")),
        saved_edge(false, place.clone(), named("variable")),
    ]
}

impl<'a> Rules<'a> {
    pub(super) fn new(
        actions: &'a [Action],
        vocabulary: &'a Vocabulary,
        symbols: &'a Symbols,
    ) -> Self {
        Self {
            actions,
            vocabulary,
            symbols,
            names: FxHashMap::default(),
            all: BTreeMap::new(),
            edges: BTreeMap::new(),
        }
    }

    fn is_node(&self, variable: Variable) -> bool {
        self.symbols.variable(variable).sort == Sort::Node
    }

    /// The name in the label of a slot's edge.
    fn label(&mut self, slot: Slot) -> Name {
        let own = &self.symbols.variable(slot.variable).label;
        let label = slot.site.map_or_else(
            || own.clone(),
            |site| format!("{own} for call {site}").into(),
        );
        let item = self.edge_named(&label, slot.variable);
        self.edges.insert(item.name.clone(), item);
        label
    }

    fn edge_named(&self, label: &Name, own: Variable) -> Item {
        variable(
            label,
            if self.is_node(own) {
                Err(HELD.into())
            } else {
                Ok(named(HELD))
            },
        )
    }

    /// The edge of a slot, whatever it holds.
    fn edge(&mut self, slot: Slot) -> Item {
        let label = self.label(slot);
        self.edge_named(&label, slot.variable)
    }

    fn saved(&self, variable: Variable) -> Item {
        let label = Value::from(self.symbols.variable(variable).label.clone());
        saved_edge(self.is_node(variable), 0.into(), label.into())
    }

    /// Drops variables and copies others. One whose node is deleted has no edge, so each takes a block.
    fn copies(&mut self, change: &Change) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for &variable in &change.dropped {
            clauses.push(for_all([Clause::Delete(vec![self.edge(Slot {
                variable,
                site: None,
            })])]));
        }
        for (&slot, content) in &change.assigned {
            let source = match *content {
                Content::Held(variable) => self.edge(Slot {
                    variable,
                    site: None,
                }),
                Content::Saved(variable) => self.saved(variable),
                Content::Parameter(_) | Content::Constant(_) | Content::Apply(..) => continue,
            };
            clauses.push(for_all([
                Clause::Keep(vec![source]),
                Clause::Create(vec![self.edge(slot)]),
            ]));
        }
        clauses
    }

    pub(super) fn application(&mut self, application: &Application) -> Parsed<Name> {
        if let Some(known) = self.names.get(application) {
            return Ok(known.clone());
        }
        let pattern = self.pattern(application)?;
        let translator = Translator {
            action: &self.actions[application.action].name,
            pattern: &pattern,
            vocabulary: self.vocabulary,
        };
        let clauses = [translator.clauses()?, self.copies(&application.change)].concat();
        let mut name = self.describe(application);
        while self.all.contains_key(name.as_str())
            || ["main", "halt", "break"].contains(&name.as_str())
        {
            name.push('\'');
        }
        let name = Name::from(name);
        self.all.insert(
            name.clone(),
            Rule {
                action: Some(application.action),
                clauses,
            },
        );
        self.names.insert(application.clone(), name.clone());
        Ok(name)
    }

    fn show(&self, content: &Content) -> String {
        match content {
            Content::Held(own) | Content::Saved(own) => {
                self.symbols.variable(*own).label.to_string()
            }
            Content::Parameter(_) => "_".into(),
            Content::Constant(value) => value.to_string(),
            Content::Apply(..) => "…".into(),
        }
    }

    /// As in `link(x, out y) without x`.
    fn describe(
        &self,
        Application {
            action,
            inputs,
            change,
        }: &Application,
    ) -> String {
        let label = |variable: &Variable| &self.symbols.variable(*variable).label;
        let argument = |(index, input): (usize, &Option<Content>)| {
            let output = change
                .assigned
                .iter()
                .find(|(_, own)| **own == Content::Parameter(index));
            match (input, output) {
                (Some(input), _) => self.show(input),
                (None, Some((slot, _))) => format!("out {}", label(&slot.variable)),
                (None, None) => "_".into(),
            }
        };
        let arguments = inputs.iter().enumerate().map(argument).collect_vec();
        let mut name = self.actions[*action].name.clone();
        if arguments.iter().any(|own| own != "_") {
            name += &format!("({})", arguments.join(", "));
        }
        if !change.dropped.is_empty() {
            name += &format!(" without {}", change.dropped.iter().map(label).format(", "));
        }
        name
    }

    /// The action's own, with the facts that read its inputs and write what it computes.
    fn pattern(&mut self, application: &Application) -> Parsed<Pattern> {
        let mut pattern = self.actions[application.action].pattern.clone();
        let parameters = pattern.parameters.clone();
        for (&(node, direction), input) in parameters.iter().zip(&application.inputs) {
            let claim = match input {
                None if direction == Direction::In && self.vocabulary.algebra != Algebra::Point => {
                    return Err(pattern
                        .spot
                        .error("this rule is called without a value for its `parin:`"));
                }
                None => continue,
                Some(_) if !pattern.nodes[node].role.is_matched() => {
                    return Err(pattern.spot.error("an argument does not fit its parameter"));
                }
                Some(Content::Held(variable)) => Claim::Variable(
                    self.label(Slot {
                        variable: *variable,
                        site: None,
                    }),
                    node,
                ),
                Some(content) => Claim::Equals(node, self.term(content, &mut pattern)),
            };
            add_fact(&mut pattern, claim, Role::Kept);
        }
        for (&slot, content) in &application.change.assigned {
            let node = match *content {
                Content::Held(_) | Content::Saved(_) => continue,
                Content::Parameter(index) => parameters[index].0,
                Content::Constant(_) | Content::Apply(..) => {
                    let term = self.term(content, &mut pattern);
                    let node = self.add_value(slot.variable, &mut pattern);
                    add_fact(&mut pattern, Claim::Equals(node, term), Role::Kept);
                    node
                }
            };
            if pattern.nodes[node].role != Role::Deleted {
                add_fact(
                    &mut pattern,
                    Claim::Variable(self.label(slot), node),
                    Role::Created,
                );
            }
        }
        Ok(pattern)
    }

    /// Adds a node for a value of the type of `variable`.
    fn add_value(&self, variable: Variable, pattern: &mut Pattern) -> usize {
        let nature = match self.symbols.variable(variable).sort {
            Sort::Value(sort) => Nature::Value(sort),
            Sort::Node => Nature::Plain,
        };
        let number = pattern.nodes.len();
        pattern.nodes.push(Node {
            nature,
            ..Node::numbered(number)
        });
        number
    }

    fn term(&mut self, content: &Content, pattern: &mut Pattern) -> Term {
        match content {
            Content::Held(variable) | Content::Saved(variable) => {
                let node = self.add_value(*variable, pattern);
                let label = self.label(Slot {
                    variable: *variable,
                    site: None,
                });
                add_fact(pattern, Claim::Variable(label, node), Role::Kept);
                Term::Node(node)
            }
            Content::Parameter(index) => Term::Node(pattern.parameters[*index].0),
            Content::Constant(value) => Term::Constant(value.clone()),
            Content::Apply(operation, sort, operands) => Term::Apply(
                *operation,
                *sort,
                operands.iter().map(|own| self.term(own, pattern)).collect(),
            ),
        }
    }

    /// Rules of GROOVE cannot have such a name, which has a blank.
    fn add_stack_rule(&mut self, name: String, clauses: Vec<Clause>) -> Name {
        for item in stack_edges(&0.into()) {
            self.edges.insert(item.name.clone(), item);
        }
        let name = Name::from(name);
        self.all.insert(
            name.clone(),
            Rule {
                action: None,
                clauses,
            },
        );
        name
    }

    /// Puts a site on the stack, with the variables that the step before has set aside for its site number `order`.
    pub(super) fn push(&mut self, number: usize, site: &Site, order: usize) -> Name {
        let mut clauses = vec![Clause::Create(vec![site_edge(
            0.into(),
            (number as i64).into(),
        )])];
        let moved = stack_edges(&named("place"))
            .into_iter()
            .zip(stack_edges(&plus("place", 1)));
        clauses.extend(moved.map(|(old, new)| replace_all(old, new)));
        for &variable in &site.saved {
            clauses.push(replace_all(
                self.edge(Slot {
                    variable,
                    site: Some(order),
                }),
                self.saved(variable),
            ));
        }
        self.add_stack_rule(format!("call {number}{}", "'".repeat(order)), clauses)
    }

    /// Returns to a site, if it is the topmost.
    pub(super) fn pop(&mut self, number: usize, site: &Site) -> Name {
        let mut clauses = vec![Clause::Keep(vec![site_edge(
            0.into(),
            (number as i64).into(),
        )])];
        clauses.extend(stack_edges(&0.into()).map(|top| for_all([Clause::Delete(vec![top])])));
        for (old, new) in stack_edges(&named("place"))
            .into_iter()
            .zip(stack_edges(&plus("place", -1)))
        {
            let is_below = Clause::When(Expr::binary(named("place"), Operator::Greater, 0));
            clauses.push(for_all([
                Clause::Delete(vec![old]),
                Clause::Create(vec![new]),
                is_below,
            ]));
        }
        clauses.extend(self.copies(&site.change));
        self.add_stack_rule(format!("return {number}"), clauses)
    }
}

fn add_fact(pattern: &mut Pattern, claim: Claim, role: Role) {
    pattern.facts.push(Fact {
        claim,
        role,
        level: 0,
        negation: None,
        spot: pattern.spot.clone(),
    });
}
