//! Running a search plan against the store.

use dpo_category::{Budget, Limit};

use super::plan::{BindEdge, BindNode, Operation};
use super::store::{List, Store, pair_key, value_key};
use crate::{RuleSchema, Value};

/// Why a search or a step could not be finished.
#[derive(Debug)]
pub(super) enum Halt {
    Limit(Limit),
    Value(Box<crate::ValueError>),
}

impl Halt {
    pub(super) fn value(rule: &RuleSchema, cause: String) -> Self {
        Self::Value(Box::new(crate::ValueError {
            rule: rule.name.clone(),
            cause,
        }))
    }
}

/// The images of a rule's nodes and edges, and the values of its variables.
#[derive(Clone, Debug, Default)]
pub(super) struct Bindings {
    pub(super) nodes: Vec<u32>,
    pub(super) edges: Vec<u32>,
    pub(super) values: Vec<Value>,
    /// For each edge and node, where the last scan of a whole kind or sort succeeded.
    resume: Vec<usize>,
}

impl Bindings {
    pub(super) fn reset(&mut self, rule: &RuleSchema) {
        self.nodes.resize(rule.sorts.len(), 0);
        self.edges.resize(rule.edges.len(), 0);
        self.values.resize(rule.variables.len(), Value::Int(0));
        self.resume.clear();
        self.resume.resize(rule.edges.len() + rule.sorts.len(), 0);
    }
}

/// A small random number generator (SplitMix64). It is written out so that a seed means the same in every release.
#[derive(Clone, Debug)]
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ mixed >> 31) * bound as u128) >> 64) as usize
    }
}

pub(super) struct Search<'a> {
    pub(super) store: &'a Store,
    pub(super) rule: &'a RuleSchema,
    pub(super) bindings: &'a mut Bindings,
    pub(super) budget: &'a Budget,
    pub(super) random: Option<&'a mut Random>,
    pub(super) ticks: &'a mut u32,
}

/// Gets each match, and says whether to stop.
type Visit<'a> = &'a mut dyn FnMut(&Bindings) -> bool;

/// How far a seeded search may skip ahead in a list.
const LONGEST_SKIP: usize = 64;

impl<'a> Search<'a> {
    /// Runs `plan` with the item that its first operation binds mapped to `image`.
    pub(super) fn run_from(&mut self, plan: &[Operation<'_>], image: u32) -> Result<bool, Halt> {
        let fits = match &plan[0] {
            Operation::Node(_, bind) => self.store.has_node(image) && self.bind_node(bind, image),
            Operation::Edge(bind) => self.store.has_edge(image) && self.bind_edge(bind, image),
            _ => false,
        };
        Ok(fits && self.run(&plan[1..], &mut |_| true)?)
    }

    /// Whether `visit` stopped at some match; the bindings then hold that match.
    pub(super) fn run(&mut self, plan: &[Operation<'_>], visit: Visit<'_>) -> Result<bool, Halt> {
        let Some((operation, rest)) = plan.split_first() else {
            return Ok(visit(self.bindings));
        };
        *self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(1 << 12) {
            self.budget.check().map_err(Halt::Limit)?;
        }
        let store = self.store;
        match operation {
            Operation::Guard(guard) => {
                let holds = guard.holds(&self.bindings.nodes, &self.bindings.values);
                Ok(holds.map_err(|cause| Halt::value(self.rule, cause))?
                    && self.run(rest, visit)?)
            }
            Operation::Extension(wanted, inner) => {
                Ok(self.run(inner, &mut |_| true)? == *wanted && self.run(rest, visit)?)
            }
            Operation::Node(sort, bind) => {
                let resume = self.rule.edges.len() + bind.node;
                self.scan(
                    &store.by_sort[*sort as usize].live,
                    resume,
                    |search, node| Ok(search.bind_node(bind, node) && search.run(rest, visit)?),
                )
            }
            Operation::Edge(bind) if bind.anchors.is_empty() && bind.value_index.is_none() => self
                .scan(
                    &store.by_kind[bind.kind as usize].live,
                    bind.edge,
                    |search, edge| Ok(search.bind_edge(bind, edge) && search.run(rest, visit)?),
                ),
            Operation::Edge(bind) => {
                let Some((list, link)) = self.shortest_list(bind) else {
                    return Ok(false);
                };
                if let Some(random) = &mut self.random {
                    let skip = random.below(LONGEST_SKIP.min(list.len as usize));
                    list.head
                        .set(store.walk(list, link).nth(skip).unwrap_or(list.head.get()));
                }
                for edge in store.walk(list, link) {
                    if self.bind_edge(bind, edge) && self.run(rest, visit)? {
                        list.head.set(edge);
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }

    /// Tries each of `items`, starting where the last such scan succeeded.
    fn scan(
        &mut self,
        items: &[u32],
        resume: usize,
        mut attempt: impl FnMut(&mut Self, u32) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let start = match &mut self.random {
            Some(random) => random.below(items.len()),
            None => self.bindings.resume[resume].min(items.len()),
        };
        for position in (start..items.len()).chain(0..start) {
            if attempt(self, items[position])? {
                self.bindings.resume[resume] = position;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The shortest list that holds every candidate for an edge, with its link; `None` if there is no candidate.
    #[inline]
    fn shortest_list(&self, bind: &BindEdge<'_>) -> Option<(&'a List, usize)> {
        let (store, nodes) = (self.store, &self.bindings.nodes);
        let mut best: Option<(&List, usize)> = None;
        let mut offer = |(list, link): (&'a List, usize)| {
            if best.is_none_or(|(shortest, _)| list.len < shortest.len) {
                best = Some((list, link));
            }
        };
        for &(place, node) in &bind.anchors {
            offer((store.port(nodes[node], bind.kind, place)?, place));
        }
        if let Some(index) = bind.pair_index {
            let (one, other) = (nodes[bind.anchors[0].1], nodes[bind.anchors[1].1]);
            if store.is_heavy(one) && store.is_heavy(other) {
                offer(store.lookup(bind.kind, index, pair_key(one, other))?);
            }
        }
        if let Some((index, formula)) = bind.value_index {
            offer(store.lookup(
                bind.kind,
                index,
                value_key(&formula.evaluate(&self.bindings.values).ok()?),
            )?);
        }
        best
    }

    #[inline]
    fn bind_node(&mut self, bind: &BindNode, image: u32) -> bool {
        let nodes = &mut self.bindings.nodes;
        nodes[bind.node] = image;
        bind.degree
            .is_none_or(|degree| self.store.nodes[image as usize].degree == degree)
            && bind.distinct.iter().all(|&other| nodes[other] != image)
    }

    #[inline]
    fn bind_edge(&mut self, bind: &BindEdge<'_>, image: u32) -> bool {
        let store = self.store;
        let agree = |places: &[(usize, usize)], nodes: &[u32]| {
            places
                .iter()
                .all(|&(place, node)| store.node_at(image, place) == nodes[node])
        };
        self.bindings.edges[bind.edge] = image;
        agree(&bind.anchors, &self.bindings.nodes)
            && bind
                .distinct
                .iter()
                .all(|&other| self.bindings.edges[other] != image)
            && bind
                .fresh
                .iter()
                .all(|(place, node)| self.bind_node(node, store.node_at(image, *place)))
            && agree(&bind.repeats, &self.bindings.nodes)
            && (bind.values.is_empty() || self.bind_values(bind, store.edge_values(image)))
    }

    fn bind_values(&mut self, bind: &BindEdge<'_>, found: &[Value]) -> bool {
        use crate::grammar::formula::Formula;
        let values = &mut self.bindings.values;
        bind.values
            .iter()
            .zip(found)
            .all(|(&(formula, binds), value)| match formula {
                Formula::Variable(variable) if binds => {
                    values[*variable].clone_from(value);
                    true
                }
                _ => formula.evaluate(values).as_ref() == Ok(value),
            })
    }
}
