//! Entering the watches of one agenda: for the items of its query, and for all that its conditions read.

use std::sync::Arc;

use itertools::Itertools;

use super::agenda::AgendaId;
use super::reactions::{Reaction, Trail};
use super::ripples::Ripple;
use super::watches::{BroadWatch, Concern, DegreeWatch, Direction, Interest, Watch, Watches};
use crate::engine::matching::{CompiledRule, Item, Leg, Link, Matcher, Query};
use crate::grammar::lowered::{
    Automaton, Formula, Guard, Heading, Level, Polarity, Probe, RuleEdge, RuleNode,
};
use crate::grammar::syntax::Path;

const BOTH: [Direction; 2] = [Direction::Added, Direction::Removed];

struct Subscriber<'a> {
    watches: &'a mut Watches,
    agenda: AgendaId,
    rule: &'a CompiledRule,
    matcher: &'a Matcher,
    interest: Interest,
}

impl Watches {
    pub(crate) fn subscribe(
        &mut self,
        agenda: AgendaId,
        rule: &CompiledRule,
        matcher: &Matcher,
        interest: Interest,
    ) {
        let mut subscriber = Subscriber {
            watches: self,
            agenda,
            rule,
            matcher,
            interest,
        };
        subscriber.add_own_items();
        subscriber.add_conditions(&matcher.query, Direction::Added, &[]);
        if interest == Interest::Choices {
            subscriber.add_level(&rule.variant().top, &[]);
        }
    }
}

impl Subscriber<'_> {
    /// The directions to watch, if this one can give a new match.
    fn directions(&self, helpful: Direction) -> Vec<Direction> {
        match self.interest {
            Interest::New => vec![helpful],
            Interest::NewAndLost | Interest::Choices => vec![helpful, helpful.opposite()],
        }
    }

    fn watch(&mut self, item: Item, helpful: Direction, reaction: Reaction) {
        let watch = Watch {
            agenda: self.agenda,
            reaction,
        };
        for direction in self.directions(helpful) {
            let list = match item {
                Item::Node(node) => self
                    .watches
                    .nodes
                    .on(self.rule.shape.sorts[node].index(), direction),
                Item::Edge(edge) => self
                    .watches
                    .edges
                    .on(self.rule.shape.kinds[edge].index(), direction),
            };
            if list.last() != Some(&watch) {
                list.push(watch.clone());
            }
        }
    }

    /// Watches the images of `edge` by the [route](Reaction::route) from `starts`. A symmetric edge may be stored either way round.
    fn watch_route(
        &mut self,
        edge: RuleEdge,
        helpful: Direction,
        starts: &[(usize, RuleNode)],
        links: &[Link],
    ) {
        let (shape, matcher) = (&self.rule.shape, self.matcher);
        let item = Item::Edge(edge);
        self.watch(
            item,
            helpful,
            Reaction::route(shape, matcher, starts, links),
        );
        if shape.is_symmetric(item) {
            let turned = starts
                .iter()
                .map(|&(place, node)| (1 - place, node))
                .collect_vec();
            self.watch(
                item,
                helpful,
                Reaction::route(shape, matcher, &turned, links),
            );
        }
    }

    /// A node with an edge comes and goes with that edge, so it needs no watch of its own.
    fn is_isolated(&self, node: RuleNode, query: &Query) -> bool {
        self.rule
            .shape
            .places_of(node, &query.edges)
            .next()
            .is_none()
    }

    fn add_own_items(&mut self) {
        for (seed, &item) in (0..).zip(&self.matcher.seeds) {
            let Item::Node(node) = item else {
                self.watch(item, Direction::Added, Reaction::Seed(seed));
                continue;
            };
            if self.is_isolated(node, &self.matcher.query) {
                self.watch(item, Direction::Added, Reaction::Seed(seed));
            }
            if let Some(degree) = self.rule.shape.wanted_degree(node) {
                self.watches.watches_growth |= self.interest != Interest::New;
                for direction in self.directions(Direction::Removed) {
                    self.watches
                        .degrees
                        .on(self.rule.shape.sorts[node].index(), direction)
                        .push(DegreeWatch {
                            agenda: self.agenda,
                            item: seed,
                            degree,
                        });
                }
            }
        }
    }

    fn watch_broadly(&mut self, concern: Concern) {
        let watch = BroadWatch {
            agenda: self.agenda,
            concern,
        };
        if !self.watches.broad.contains(&watch) {
            self.watches.broad.push(watch);
        }
    }

    /// The way from `node` to the match, if there is one.
    fn trail(&self, node: RuleNode, links: &[Link]) -> Option<Trail> {
        Trail::find(&self.rule.shape, self.matcher, &[node], links).map(|(_, trail)| trail)
    }

    /// `helpful` is how a change of the items of `query` helps. `above` holds the links of the
    /// conditions around it.
    fn add_conditions(&mut self, query: &Query, helpful: Direction, above: &[Link]) {
        for (polarity, extension) in query.extensions() {
            match polarity {
                Polarity::Require => self.add_extension(extension, helpful, above),
                Polarity::Forbid => self.add_extension(extension, helpful.opposite(), above),
            }
        }
        for guard in query.guards() {
            self.add_guard(guard, helpful, above);
        }
    }

    /// A witness that comes or goes is whole in the graph that has the changed edge. So its links can be followed there.
    fn add_extension(&mut self, extension: &Query, helpful: Direction, above: &[Link]) {
        let links = [above, &self.rule.shape.links(extension)].concat();
        for &edge in &extension.edges {
            if let Some(reaction) = self.by_values(edge, extension, &links) {
                self.watch(Item::Edge(edge), helpful, reaction);
                continue;
            }
            let nodes = self.rule.shape.variant.edges[edge].nodes.iter().copied();
            self.watch_route(edge, helpful, &nodes.enumerate().collect_vec(), &links);
        }
        for &node in &extension.nodes {
            // A node comes and goes without edges. A trail then stays at it, so it is a node of the match itself.
            if self.is_isolated(node, extension) && self.trail(node, &links).is_none() {
                self.watch(Item::Node(node), helpful, Reaction::Rescan);
            }
            if helpful == Direction::Removed {
                self.add_suspects(node, &links);
            }
        }
        self.add_conditions(extension, helpful, &links);
    }

    /// The way from an edge of `extension` to an edge of the match with values that go with its own, unless edges lead there.
    fn by_values(&self, edge: RuleEdge, extension: &Query, links: &[Link]) -> Option<Reaction> {
        let shape = &self.rule.shape;
        let trail = Trail::find(shape, self.matcher, &shape.variant.edges[edge].nodes, links);
        if trail.is_some_and(|(_, trail)| {
            !trail
                .legs
                .iter()
                .any(|leg| matches!(leg, Leg::Values { .. }))
        }) {
            return None;
        }
        (0..).zip(&self.matcher.seeds).find_map(|(seed, &item)| {
            let Item::Edge(own) = item else { return None };
            let correlation = shape.correlation(edge, own, extension)?;
            Some(Reaction::Correlated(Box::new(correlation), seed))
        })
    }

    fn add_guard(&mut self, guard: &Guard, helpful: Direction, links: &[Link]) {
        match guard {
            Guard::Holds(Formula::Probe(Probe::Path(path, ends))) => {
                self.add_path(path, *ends, helpful, links)
            }
            Guard::Not(inner) => self.add_guard(inner, helpful.opposite(), links),
            // Where a part can fail, any change of another may uncover that.
            Guard::All(parts) | Guard::Any(parts) if !guard.may_fail() => {
                for part in parts {
                    self.add_guard(part, helpful, links);
                }
            }
            _ => self.add_probes(&guard.reads().probes, links),
        }
    }

    /// Watches for any change of their answers.
    fn add_probes(&mut self, probes: &[&Probe], links: &[Link]) {
        let rule = self.rule;
        for probe in probes {
            match **probe {
                Probe::Sort(_) | Probe::Is(..) | Probe::SameEdge(_) => {}
                Probe::Least => self.watch_broadly(Concern::Everything),
                Probe::Indegree(node) | Probe::Outdegree(node) => self.add_incidence(node, links),
                Probe::Path(ref path, ends) => {
                    for direction in BOTH {
                        self.add_path(path, ends, direction, links);
                    }
                }
                Probe::Aggregate(index) => {
                    let inside = self.add_all_matches(&rule.aggregates[index].query, links);
                    let value = &rule.variant().aggregates[index].value;
                    self.add_probes(&value.reads().probes, &inside);
                }
                Probe::Glues if rule.variant().merges_spread => {
                    self.watch_broadly(Concern::Everything)
                }
                Probe::Glues => self.add_level(&rule.variant().top, links),
            }
        }
    }

    /// Watches for each match of `query` that comes or goes, and returns the links that hold inside it.
    fn add_all_matches(&mut self, query: &Query, above: &[Link]) -> Vec<Link> {
        for direction in BOTH {
            self.add_extension(query, direction, above);
        }
        [above, &self.rule.shape.links(query)].concat()
    }

    /// Watches what the choices at a match of `level` depend on: its key, its blocks, and the edges that could dangle.
    fn add_level(&mut self, level: &Level, links: &[Link]) {
        let rule = self.rule;
        for part in level.per.iter().flatten() {
            self.add_probes(&part.reads().probes, links);
        }
        if rule.variant().blocks_may_dangle() {
            for &node in &level.deleted_nodes {
                self.add_incidence(node, links);
            }
        }
        for child in &level.children {
            let inside = self.add_all_matches(&rule.blocks[child.block].query, links);
            self.add_level(&rule.variant().blocks[child.block], &inside);
        }
    }

    fn add_incidence(&mut self, node: RuleNode, links: &[Link]) {
        self.watch_broadly(match self.trail(node, links) {
            Some(trail) => Concern::Incidence(self.rule.shape.sorts[node], trail),
            None => Concern::Everything,
        });
    }

    fn add_path(
        &mut self,
        path: &Arc<(Path, Automaton)>,
        [from, to]: [RuleNode; 2],
        helpful: Direction,
        links: &[Link],
    ) {
        // To go back over the path itself would only lead to the nodes of its other side, and more.
        let is_own =
            |link: &&Link| matches!(&link.leg, Leg::Path(own, _) if Arc::ptr_eq(own, path));
        let others = links
            .iter()
            .filter(|link| !is_own(link))
            .cloned()
            .collect_vec();
        let ends = [(Heading::Forward, to), (Heading::Backward, from)];
        let sides = ends.map(|(heading, end)| Some((heading, self.trail(end, &others)?)));
        let ripple = Ripple {
            path: Arc::clone(path),
            sides: sides.into_iter().flatten().collect(),
        };
        for direction in self.directions(helpful) {
            self.watch_broadly(Concern::Path(direction, ripple.clone()));
        }
    }

    /// A witness at `node` stops being certain when it gets the edges of a node of another part.
    fn add_suspects(&mut self, node: RuleNode, links: &[Link]) {
        let left = self
            .rule
            .shape
            .variant
            .top
            .pattern
            .edges
            .clone()
            .collect_vec();
        let is_rival = |&&hidden: &&RuleNode| {
            self.rule
                .shape
                .are_rivals(Item::Node(node), Item::Node(hidden))
        };
        for &hidden in self.matcher.hidden.iter().filter(is_rival).collect_vec() {
            for (edge, place) in self.rule.shape.places_of(hidden, &left) {
                self.watch_route(edge, Direction::Added, &[(place, node)], links);
            }
        }
    }
}
