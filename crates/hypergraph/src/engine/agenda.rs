//! Where each rule has still to be searched for.
//!
//! Invariant: every match of a rule contains a waiting seed, or an item that the rule's scan has yet to reach.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::plan::{CompiledRule, Start};
use super::search::{Halt, Search};
use super::store::Store;
use super::watch::{Reaction, Watches};

#[derive(Debug)]
pub(super) struct Agenda {
    /// Plans, each with the image of its first item.
    seeds: VecDeque<(u32, u32)>,
    /// For each plan, the images that are among the seeds.
    waiting: Vec<FixedBitSet>,
    /// The plan of the scan, and how many members of its kind or sort are left. Removal only moves a member down.
    scan: usize,
    left: usize,
    /// Whether a whole scan must follow the present one.
    again: bool,
}

fn members<'s>(rule: &CompiledRule<'_>, store: &'s Store, seed: usize) -> &'s [u32] {
    match rule.start(seed) {
        Start::Node(node) => &store.by_sort[rule.sorts[node] as usize].live,
        Start::Edge(edge) => &store.by_kind[rule.kinds[edge] as usize].live,
    }
}

impl Agenda {
    pub(super) fn new(rule: &CompiledRule<'_>) -> Self {
        Self {
            seeds: VecDeque::new(),
            waiting: vec![FixedBitSet::new(); rule.seeded.len()],
            scan: 0,
            left: 0,
            again: true,
        }
    }

    #[inline]
    fn seed(&mut self, plan: usize, image: u32) {
        if self.again && self.left == 0 {
            return;
        }
        let waiting = &mut self.waiting[plan];
        if waiting.len() <= image as usize {
            waiting.grow(2 * image as usize + 64);
        }
        if !waiting.put(image as usize) {
            self.seeds.push_back((plan as u32, image));
        }
    }

    /// Finds a match and leaves it in the bindings of `search`.
    pub(super) fn find(
        &mut self,
        rule: &CompiledRule<'_>,
        search: &mut Search<'_>,
    ) -> Result<bool, Halt> {
        if !search.run(&rule.gates, &mut |_| true)? {
            return Ok(false);
        }
        if rule.seeded.is_empty() {
            return search.run(&rule.whole, &mut |_| true);
        }
        let store = search.store;
        loop {
            if search.random.is_some() && self.again {
                self.start_scan(rule, store);
                members(rule, store, self.scan)
                    .iter()
                    .for_each(|&image| self.seed(self.scan, image));
                self.left = 0;
            }
            while !self.seeds.is_empty() {
                if let Some(random) = &mut search.random {
                    self.seeds.swap(0, random.below(self.seeds.len()));
                }
                let (plan, image) = self.seeds[0];
                if search.run_from(&rule.seeded[plan as usize], image)? {
                    return Ok(true);
                }
                self.waiting[plan as usize].remove(image as usize);
                self.seeds.pop_front();
            }
            let members = members(rule, store, self.scan);
            self.left = self.left.min(members.len());
            while self.left > 0 {
                if search.run_from(&rule.seeded[self.scan], members[self.left - 1])? {
                    return Ok(true);
                }
                self.left -= 1;
            }
            if !self.again {
                return Ok(false);
            }
            self.start_scan(rule, store);
        }
    }

    /// Starts a scan over the item with the fewest candidates.
    fn start_scan(&mut self, rule: &CompiledRule<'_>, store: &Store) {
        self.scan = (0..rule.seeded.len())
            .rev()
            .min_by_key(|&seed| members(rule, store, seed).len())
            .unwrap_or(0);
        (self.left, self.again) = (members(rule, store, self.scan).len(), false);
    }
}

impl Watches {
    /// Call this while `edge` is in the store: after it is added, or before it is removed.
    #[inline]
    pub(super) fn edge_changes(
        &self,
        store: &Store,
        agendas: &mut [Agenda],
        edge: u32,
        added: bool,
    ) {
        let Some(reactions) = self.edges.get(store.kind(edge) as usize) else {
            return;
        };
        for (rule, reaction) in &reactions[usize::from(added)] {
            let agenda = &mut agendas[*rule];
            match reaction {
                Reaction::Seed(plan) => agenda.seed(*plan, edge),
                Reaction::Rescan => agenda.again = true,
                Reaction::Adjacent(places) => {
                    let images = places
                        .iter()
                        .map(|&(place, node)| (node, store.node_at(edge, place)));
                    if let Some((node, image)) =
                        images.min_by_key(|&(_, image)| store.nodes[image as usize].degree)
                    {
                        agenda.seed(node, image);
                    }
                }
                Reaction::Distant(place, hops, node) => {
                    let mut reached = vec![store.node_at(edge, *place)];
                    for &(kind, from, to) in hops {
                        let lists = reached
                            .iter()
                            .filter_map(|&image| store.port(image, kind, from));
                        reached = lists
                            .flat_map(|list| store.walk(list, from))
                            .map(|over| store.node_at(over, to))
                            .collect();
                        reached.sort_unstable();
                        reached.dedup();
                    }
                    reached
                        .into_iter()
                        .for_each(|image| agenda.seed(*node, image));
                }
            }
        }
    }

    pub(super) fn node_changes(
        &self,
        store: &Store,
        agendas: &mut [Agenda],
        node: u32,
        added: bool,
    ) {
        let Some(reactions) = self.nodes.get(store.nodes[node as usize].sort as usize) else {
            return;
        };
        for (rule, reaction) in &reactions[usize::from(added)] {
            match reaction {
                Reaction::Seed(plan) => agendas[*rule].seed(*plan, node),
                _ => agendas[*rule].again = true,
            }
        }
    }

    #[inline]
    pub(super) fn degree_fell(&self, store: &Store, agendas: &mut [Agenda], node: u32) {
        let record = &store.nodes[node as usize];
        for &(rule, plan, degree) in self.degrees.get(record.sort as usize).into_iter().flatten() {
            if record.degree == degree {
                agendas[rule].seed(plan, node);
            }
        }
    }
}
