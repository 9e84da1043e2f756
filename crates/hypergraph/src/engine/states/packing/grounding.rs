//! Finding the instances of rules, as planners ground their actions.
//!
//! The matcher searches one graph that has the frame and each fact so far, once. A state with some of those facts is a
//! subgraph of it, so its matches are those whose facts it has. The same goes for the patterns of conditions. The facts that
//! the matches create join the graph for the next round. If that does not end soon, the last full round serves for the states
//! that it covers.

use std::sync::Arc;

use dpo_category::Budget;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Frame;
use super::facts::{Catalogue, Fact, FactId};
use super::ground::{Condition, Ground, Instance, Premise};
use crate::Value;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{
    Bindings, CompiledRule, Context, Enumeration, Item, Mode, Nested, Search, Shape, Work,
};
use crate::engine::states::effects::is_flat;
use crate::engine::store::{Store, Vocabulary};
use crate::grammar::lowered::{Check, Formula, Guard, Pattern, Polarity, Probe, RuleEdge, Scope};

/// The limits of all rounds together. A search looks at its budget once in some thousand candidates.
const MOST_ROUNDS: usize = 64;
const MOST_MATCHES: usize = 1 << 15;
const MOST_LOOKS: u64 = 256;
const MOST_BYTES: usize = 1 << 20;
/// The bytes of the values of one fact. The other limits count tests, and one of larger values may be slow.
const LARGEST_FACT: usize = 128;

/// A pattern that is searched for with its guards, but without the patterns in it.
struct Layer<'a> {
    pattern: &'a Pattern,
    search: Nested,
    inner: Vec<(Polarity, Self)>,
}

/// Whether `guard` has one answer at a match, whichever other edges there are.
fn is_local(guard: &Guard) -> bool {
    guard.reads().probes.iter().all(|probe| match probe {
        Probe::Sort(_) | Probe::Is(..) | Probe::SameEdge(_) => true,
        Probe::Indegree(_)
        | Probe::Outdegree(_)
        | Probe::Path(..)
        | Probe::Aggregate(_)
        | Probe::Least
        | Probe::Glues => false,
    })
}

impl<'a> Layer<'a> {
    fn new(shape: &Shape, pattern: &'a Pattern, scope: &Scope) -> Option<Self> {
        let mut wider = scope.clone();
        wider.nodes.extend(pattern.nodes.clone());
        wider.edges.extend(pattern.edges.clone());
        wider.variables.extend(pattern.variables.clone());
        let mut bare = pattern.clone();
        bare.checks.clear();
        let mut inner = Vec::new();
        for check in &pattern.checks {
            match check {
                Check::Guard(guard) if is_local(guard) => bare.checks.push(check.clone()),
                Check::Guard(_) => return None,
                Check::Extension(polarity, own) => {
                    inner.push((*polarity, Self::new(shape, own, &wider)?))
                }
            }
        }
        let query = shape.query(&bare, &Item::all_in(scope));
        Some(Self {
            pattern,
            search: Nested::of_query(shape, query, scope),
            inner,
        })
    }
}

/// A match with what it needs, unless it is in no state.
struct Candidate {
    bindings: Bindings,
    premise: Premise,
}

/// Its methods return `None` at a limit, and at a failed computation, which no state need come to.
struct Grounder<'a> {
    frame: &'a Frame,
    catalogue: Catalogue,
    store: Store,
    /// The stamp of the first fact. The others follow in the order of the catalogue.
    first_stamp: u32,
    work: Work,
    budget: Budget,
    matches_left: usize,
}

/// The instances of the rules for the states from the graph with the key `start`, unless some rule is more than a pattern with
/// conditions.
pub(super) fn ground(
    frame: &Frame,
    compiled: &Compiled,
    vocabulary: &Arc<Vocabulary>,
    start: &[u8],
) -> Option<Ground> {
    let mut rules = Vec::new();
    for rule in &compiled.variants {
        let left = is_flat(rule.variant()).then_some(&rule.variant().top.pattern)?;
        rules.push((rule, Layer::new(&rule.shape, left, &Scope::default())?));
    }
    let mut grounder = Grounder::new(frame, vocabulary, start)?;
    let mut covered = 0;
    let mut instances = None;
    for _ in 0..MOST_ROUNDS {
        let known = grounder.catalogue.len();
        grounder.load_facts(covered..known);
        let Some(found) = grounder.round(&rules) else {
            break;
        };
        (covered, instances) = (known, Some(found));
        if grounder.catalogue.len() == covered {
            break;
        }
    }
    Some(Ground::new(grounder.catalogue, covered, instances?))
}

impl<'a> Grounder<'a> {
    /// It knows the facts of `start` with their images, since a key may be any image of its state.
    fn new(frame: &'a Frame, vocabulary: &Arc<Vocabulary>, start: &[u8]) -> Option<Self> {
        let mut catalogue = Catalogue::new(&frame.sites);
        for fact in Fact::all_in(start) {
            for site in frame.sites.images(fact.site) {
                let values = fact.values.clone();
                catalogue.enter(Fact { site, values }, &frame.sites);
            }
            if catalogue.bytes() > MOST_BYTES || fact.values.len() > LARGEST_FACT {
                return None;
            }
        }
        let mut store = Store::default();
        Some(Self {
            frame,
            catalogue,
            first_stamp: frame.load_fixed(vocabulary, &mut store),
            store,
            work: Work::default(),
            budget: Budget::default().with_work(MOST_LOOKS),
            matches_left: MOST_MATCHES,
        })
    }

    fn load_facts(&mut self, numbers: std::ops::Range<usize>) {
        for id in numbers.map(|number| FactId(number as u32)) {
            let stamp = self.first_stamp + id.0;
            self.frame
                .load_fact(&self.catalogue[id], stamp, &mut self.store);
        }
    }

    /// The instances in the present graph, each with the number of its matches.
    fn round(&mut self, rules: &[(&CompiledRule, Layer<'_>)]) -> Option<Vec<(Instance, u64)>> {
        let mut instances = IndexMap::<Instance, u64, FxBuildHasher>::default();
        for (rule, left) in rules {
            self.work.fit(rule.variant());
            let candidates = self.candidates(rule, left)?;
            let own = match &rule.variant().top.per {
                Some(per) => self.instances_per(per, rule, candidates)?,
                None => {
                    let each = candidates.into_iter().map(|own| self.instance(rule, own));
                    each.collect::<Option<_>>()?
                }
            };
            for instance in own {
                *instances.entry(instance).or_default() += 1;
            }
        }
        Some(instances.into_iter().collect())
    }

    /// One instance for the candidates that agree on `per`, which applies where one of them is there. They must do the same.
    fn instances_per(
        &mut self,
        per: &[Formula],
        rule: &CompiledRule,
        candidates: Vec<Candidate>,
    ) -> Option<Vec<Instance>> {
        let mut groups = IndexMap::<Vec<Value>, Vec<Instance>, FxBuildHasher>::default();
        for candidate in candidates {
            let value = |formula: &Formula| match formula {
                Formula::Node(node) => Some(Value::Int(candidate.bindings.nodes[*node].0.into())),
                other => other.value_at(&candidate.bindings.values),
            };
            let key = per.iter().map(value).collect::<Option<_>>()?;
            groups
                .entry(key)
                .or_default()
                .push(self.instance(rule, candidate)?);
        }
        groups.into_values().map(Instance::any_of).collect()
    }

    fn instance(&mut self, rule: &CompiledRule, candidate: Candidate) -> Option<Instance> {
        let Candidate { bindings, premise } = candidate;
        let top = &rule.variant().top;
        let mut created = Vec::new();
        for edge in top.new_edges.clone() {
            let own = self
                .catalogue
                .enter_created(edge, rule, &bindings, self.frame);
            created.push(
                own.ok()
                    .filter(|own| self.catalogue[own.id].values.len() <= LARGEST_FACT)?,
            );
        }
        created.sort_unstable();
        (self.catalogue.bytes() <= MOST_BYTES).then(|| Instance {
            variant: rule.variant().id.overall,
            premise,
            deleted: self.facts(top.deleted_edges.iter().copied(), &bindings),
            created,
        })
    }

    /// The facts among the images of `edges`, as a set.
    fn facts(&self, edges: impl Iterator<Item = RuleEdge>, bindings: &Bindings) -> Vec<FactId> {
        let stamps = edges.map(|edge| self.store.edge_id(bindings.edges[edge]).stamp);
        let numbers = stamps.filter_map(|stamp| stamp.checked_sub(self.first_stamp));
        numbers.map(FactId).sorted_unstable().dedup().collect()
    }

    /// The matches of `layer` that extend the present bindings.
    fn candidates(&mut self, rule: &CompiledRule, layer: &Layer<'_>) -> Option<Vec<Candidate>> {
        let mut all = Vec::new();
        'matches: for bindings in self.matches(rule, layer)? {
            let mut conditions = Vec::new();
            for (polarity, inner) in &layer.inner {
                self.work.bindings.clone_from(&bindings);
                let found = self.candidates(rule, inner)?.into_iter();
                let premises = found.map(|own| own.premise).collect_vec();
                let is_certain = |own: &Premise| own.facts.is_empty() && own.conditions.is_empty();
                if !premises.is_empty() && !premises.iter().any(is_certain) {
                    conditions.push(Condition {
                        polarity: *polarity,
                        premises,
                    });
                } else if !polarity.is_met_if(!premises.is_empty()) {
                    continue 'matches;
                }
            }
            let facts = self.facts(layer.pattern.edges.clone(), &bindings);
            let premise = Premise { facts, conditions };
            all.push(Candidate { bindings, premise });
        }
        Some(all)
    }

    fn matches(&mut self, rule: &CompiledRule, layer: &Layer<'_>) -> Option<Vec<Bindings>> {
        let context = Context {
            store: &self.store,
            rule,
            budget: &self.budget,
            mode: Mode::List,
        };
        let mut search = Enumeration::all(Search::new(context, layer.search.plan(&rule.shape)));
        let mut all = Vec::new();
        while let Some((bindings, _)) = search.next(&mut self.work).ok()? {
            self.matches_left = self.matches_left.checked_sub(1)?;
            all.push(bindings.clone());
        }
        Some(all)
    }
}
