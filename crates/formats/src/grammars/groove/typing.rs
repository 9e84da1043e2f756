//! The types of nodes: as sorts where they behave so, and else as labels.
//!
//! With a type graph a node has one type for life. Without one, `type:T` is a loop like any other, which a rule may
//! delete or add. Most such grammars never do, and their types become sorts too.

use dpo_hypergraph::{Name, ValueType};

use super::gxl::Graph;
use super::hosts::Host;
use super::labels::{Kind, Typing, Vocabulary};
use super::pattern::{Claim, Fact, Nature, Pattern, Role};
use super::regex::{Regex, Wildcard};
use crate::text::Parsed;

/// Enters the fields that a type graph declares, by a loop `int:f` or by an edge to a node `int:`.
pub(super) fn declare_fields(graph: &Graph, vocabulary: &mut Vocabulary) {
    let mut sorts = vec![None; graph.ids.len()];
    let mut value_types = vec![None; graph.ids.len()];
    for arrow in graph.arrows.iter().filter(|arrow| arrow.is_loop()) {
        if let Some(sort) = arrow.after("type:") {
            sorts[arrow.from] = Some(Name::from(sort));
        } else if arrow.rest.is_empty() {
            value_types[arrow.from] = value_types[arrow.from].or(arrow.value_type());
        }
    }
    for arrow in &graph.arrows {
        let value_type: Option<ValueType> = arrow.value_type().or(value_types[arrow.to]);
        if let Some((sort, value_type)) = sorts[arrow.from].clone().zip(value_type) {
            let field = Name::from(arrow.rest.as_str());
            vocabulary.fields.insert(field.clone());
            vocabulary
                .field_sorts
                .entry(field)
                .or_default()
                .push((sort, value_type));
        }
    }
    vocabulary.has_type_graph = true;
}

/// Decides what types are, once the start graph and all rules are read.
pub(super) fn settle(
    host: &Host,
    mut patterns: Vec<&mut Pattern>,
    vocabulary: &mut Vocabulary,
) -> Parsed<()> {
    let keeps_types = |pattern: &&mut Pattern| pattern.keeps_types(vocabulary.checks_dangling);
    let are_for_life = host.has_single_types() && patterns.iter().all(keeps_types);
    if !vocabulary.has_type_graph && !are_for_life {
        vocabulary.typing = Typing::Labels;
        let sorts = std::mem::take(&mut vocabulary.sorts).into_iter();
        vocabulary
            .labels
            .extend(sorts.map(|sort| (Kind::Type, sort)));
    }
    for pattern in &mut patterns {
        if vocabulary.typing == Typing::Sorts {
            pattern.take_sorts()?;
        }
        for fact in &mut pattern.facts {
            restate(&mut fact.claim, vocabulary.typing);
        }
        let mut nodes = pattern.nodes.iter();
        vocabulary.has_untyped_patterns |=
            nodes.any(|node| node.nature == Nature::Plain && node.sort.is_none());
    }
    Ok(())
}

/// Turns a claim about a type into an edge or a test.
fn restate(claim: &mut Claim, typing: Typing) {
    match claim {
        Claim::Not(inner) => restate(inner, typing),
        Claim::Type {
            node,
            sort,
            is_exact,
        } => {
            let (sort, ends) = (sort.clone(), [*node; 2]);
            *claim = match typing {
                Typing::Labels => Claim::Edge(Kind::Type, sort, ends),
                Typing::Sorts if *is_exact => {
                    Claim::Wildcard(Kind::Type, Wildcard::only(sort), ends)
                }
                Typing::Sorts => Claim::Path(Regex::Label(Kind::Type, sort), ends),
            };
        }
        _ => {}
    }
}

impl Pattern {
    /// Whether `fact` gives a type that has the role and the level of its node.
    pub(super) fn is_own_type(&self, fact: &Fact) -> bool {
        let (Claim::Type { node, .. } | Claim::Wildcard(Kind::Type, _, [node, _])) = fact.claim
        else {
            return false;
        };
        self.nodes[node].role == fact.role && self.nodes[node].level == fact.level
    }

    fn own_types(&self, wanted: usize) -> Vec<&Name> {
        let own = self.facts.iter().filter(|fact| self.is_own_type(fact));
        own.filter_map(|fact| match &fact.claim {
            Claim::Type { node, sort, .. } if *node == wanted => Some(sort),
            _ => None,
        })
        .collect()
    }

    /// Whether it does the same if each node has at most one type, for life, and a type is no edge.
    fn keeps_types(&self, checks_dangling: bool) -> bool {
        let is_harmless = |fact: &Fact| match fact.claim.unnegated() {
            Claim::Wildcard(Kind::Type, ..) => false,
            Claim::Type { node, .. } if fact.role.is_changed() => {
                self.is_own_type(fact) && self.own_types(*node).len() == 1
            }
            Claim::Same([one, other]) if fact.role.is_created() => {
                let [one, other] = [one, other].map(|&node| self.own_types(node));
                one.len() == 1 && one == other
            }
            _ => true,
        };
        let may_leave_a_type =
            |node: usize| self.nodes[node].role == Role::Deleted && self.own_types(node).is_empty();
        self.facts.iter().all(is_harmless)
            && !(checks_dangling && (0..self.nodes.len()).any(may_leave_a_type))
    }

    /// Makes the first own type of each node its sort. What else is said of types stays as a test.
    fn take_sorts(&mut self) -> Parsed<()> {
        for mut fact in std::mem::take(&mut self.facts) {
            let is_own = self.is_own_type(&fact);
            match &fact.claim {
                Claim::Type {
                    node,
                    sort,
                    is_exact,
                } if is_own && self.nodes[*node].sort.is_none() => {
                    self.nodes[*node].sort = Some(sort.clone());
                    if !is_exact || fact.role == Role::Created {
                        continue;
                    }
                    if fact.role == Role::Ensured {
                        fact.role = Role::Forbidden;
                    }
                }
                Claim::Wildcard(Kind::Type, ..) if is_own => {}
                Claim::Type { .. } | Claim::Wildcard(Kind::Type, ..) if fact.role.is_changed() => {
                    return Err(fact
                        .spot
                        .error("with a type graph, a node keeps its one type"));
                }
                _ => {}
            }
            self.facts.push(fact);
        }
        Ok(())
    }
}
