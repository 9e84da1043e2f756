//! From the labels of a GROOVE rule to its pattern.
//!
//! Loops first say what each node is, and nesting edges on which level it lies. The other edges then become facts.

mod edges;
mod nodes;
mod terms;

use std::collections::BTreeMap;

use dpo_hypergraph::ValueType;
use itertools::Itertools;

use super::folder::Spot;
use super::gxl::{Arrow, Graph};
use super::labels::{Kind, Vocabulary};
use super::pattern::{Claim, Direction, Fact, Level, Nature, Node, Pattern, Quantity, Role};
use crate::text::Parsed;

const ROLES: [(&str, Role); 5] = [
    ("use", Role::Kept),
    ("del", Role::Deleted),
    ("new", Role::Created),
    ("cnew", Role::Ensured),
    ("not", Role::Forbidden),
];
const QUANTIFIERS: [(&str, Quantity); 4] = [
    ("forall", Quantity::Forall),
    ("forallx", Quantity::AtLeastOne),
    ("exists", Quantity::Exists),
    ("existsx", Quantity::Optional),
];
/// The most nodes and edges that a rule's file may have.
const MOST_ITEMS: usize = 2000;

/// The properties of a grammar that change its rules.
#[derive(Clone, Copy)]
pub(super) struct Options {
    pub(super) is_injective: bool,
    pub(super) forbids_created_edges: bool,
    pub(super) forbids_all_created: bool,
    /// Whether a value that is asked for is the default of its type.
    pub(super) has_default_oracle: bool,
}

struct Reader<'a> {
    pattern: Pattern,
    options: Options,
    vocabulary: &'a mut Vocabulary,
    /// Nodes by their `id:`, and quantifiers by their names.
    named: BTreeMap<String, usize>,
    parameters: BTreeMap<usize, (usize, Direction)>,
}

/// What the prefix of `arrow` from `table` means, and what follows its `=`. A second such prefix is an error.
fn stated<'a, T: Copy>(arrow: &'a Arrow, table: &[(&str, T)]) -> Parsed<Option<(T, &'a str)>> {
    let found = table
        .iter()
        .filter_map(|&(word, meaning)| Some((meaning, arrow.prefix(word)?)));
    found
        .at_most_one()
        .map_err(|_| arrow.spot.error("these prefixes contradict each other"))
}

pub(super) fn read(
    graph: &Graph,
    options: Options,
    vocabulary: &mut Vocabulary,
) -> Parsed<Pattern> {
    if graph.ids.len() + graph.arrows.len() > MOST_ITEMS {
        return Err(graph.spot.error(format!(
            "a rule may have at most {MOST_ITEMS} nodes and labels"
        )));
    }
    let pattern = Pattern {
        nodes: (0..graph.ids.len()).map(Node::numbered).collect(),
        facts: Vec::new(),
        levels: vec![Level {
            quantity: Quantity::Exists,
            parent: 0,
        }],
        parameters: Vec::new(),
        is_injective: graph.flag("injective", false)? || options.is_injective,
        counts_as_change: false,
        spot: graph.spot.clone(),
    };
    let mut reader = Reader {
        pattern,
        options,
        vocabulary,
        named: BTreeMap::new(),
        parameters: BTreeMap::new(),
    };
    let mut edges = Vec::new();
    for arrow in &graph.arrows {
        if !(arrow.is_loop() && reader.describe(arrow)?) {
            edges.push(arrow);
        }
    }
    let (nesting, edges): (Vec<&Arrow>, Vec<&Arrow>) = edges
        .into_iter()
        .partition(|arrow| reader.is_nesting(arrow));
    reader.nest(&nesting)?;
    for arrow in edges
        .iter()
        .sorted_by_key(|arrow| reader.turn(arrow))
        .collect_vec()
    {
        reader.edge(arrow, &edges)?;
    }
    reader.finish()
}

impl Reader<'_> {
    /// The innermost of `least` and the levels of `nodes`.
    fn level_of(&self, nodes: &[usize], least: usize, spot: &Spot) -> Parsed<usize> {
        let levels = nodes.iter().map(|&node| self.pattern.nodes[node].level);
        self.pattern
            .innermost(levels.chain([least]))
            .ok_or_else(|| spot.error("this joins two levels of which neither lies in the other"))
    }

    fn add(&mut self, claim: Claim, role: Role, least: usize, spot: &Spot) -> Parsed<()> {
        self.declare(&claim);
        let level = self.level_of(&claim.nodes(), least, spot)?;
        if let Claim::Equals(_, term) | Claim::Holds(term) = &claim
            && !term.folds_directly_below(level, &self.pattern.levels)
        {
            return Err(
                spot.error("a count or a sum belongs on the level just above its `forall:`")
            );
        }
        self.pattern.facts.push(Fact {
            claim,
            role,
            level,
            negation: None,
            spot: spot.clone(),
        });
        Ok(())
    }

    /// Enters the labels of `claim` in the vocabulary.
    fn declare(&mut self, claim: &Claim) {
        let vocabulary = &mut *self.vocabulary;
        match claim {
            Claim::Edge(kind, label, _) => _ = vocabulary.labels.insert((*kind, label.clone())),
            Claim::Type { sort, .. } => _ = vocabulary.sorts.insert(sort.clone()),
            Claim::Wildcard(kind, ..) => {
                vocabulary.has_label_values |= *kind != Kind::Type || !vocabulary.has_type_graph;
            }
            Claim::Field(field, _) => _ = vocabulary.fields.insert(field.clone()),
            Claim::Not(inner) => self.declare(inner),
            _ => {}
        }
    }

    fn add_value(&mut self, sort: ValueType, role: Role, level: usize) -> usize {
        let number = self.pattern.nodes.len();
        self.pattern.nodes.push(Node {
            role: role.of_test(),
            nature: Nature::Value(sort),
            level,
            ..Node::numbered(number)
        });
        number
    }

    fn finish(mut self) -> Parsed<Pattern> {
        let pattern = &mut self.pattern;
        if !self.parameters.keys().copied().eq(0..self.parameters.len()) {
            return Err(pattern
                .spot
                .error("the parameters must be numbered from 0, without a gap"));
        }
        pattern.parameters = self.parameters.into_values().collect();
        // The names that we make up end in a digit, or have a colon.
        let is_safe = |id: &str| {
            id.starts_with(char::is_alphabetic) && !id.ends_with(|c: char| c.is_ascii_digit())
        };
        for (id, &node) in self.named.iter().filter(|(id, _)| is_safe(id)) {
            pattern.nodes[node].name = id.into();
        }
        for node in &mut pattern.nodes {
            match node.nature {
                Nature::Plain => {}
                Nature::Value(_) => node.role = node.role.of_test(),
                Nature::Product | Nature::Quantifier(_) => node.role = Role::Kept,
            }
        }
        drop_idle_colours(pattern);
        forbid_what_is_created(pattern, self.options);
        keep_what_is_created_again(pattern);
        pattern.group_negations()?;
        Ok(self.pattern)
    }
}

/// A colour tells matches apart only at the top, or on a level that deletes or creates something.
fn drop_idle_colours(pattern: &mut Pattern) {
    let nodes = pattern.nodes.iter().map(|node| (node.role, node.level));
    let facts = pattern.facts.iter().map(|fact| (fact.role, fact.level));
    let changed = nodes.chain(facts).filter(|(role, _)| role.is_changed());
    let busy = changed.map(|(_, level)| level).collect_vec();
    for node in &mut pattern.nodes {
        node.is_anchor &= node.level == 0 || busy.contains(&node.level);
    }
}

/// An edge that one level both matches and creates is on both its sides. So it is kept, and no part of the anchor.
fn keep_what_is_created_again(pattern: &mut Pattern) {
    let facts = &mut pattern.facts;
    let is_pair = |&(matched, created): &(usize, usize)| {
        let [one, other] = [&facts[matched], &facts[created]];
        one.role.is_matched()
            && other.role.is_created()
            && one.level == other.level
            && one.claim.is_same_edge(&other.claim)
    };
    let all = (0..facts.len()).cartesian_product(0..facts.len());
    for (matched, created) in all.filter(is_pair).collect_vec() {
        facts[matched].role = Role::Kept;
        facts[created].role = if facts[created].role.is_forbidden() {
            Role::Forbidden
        } else {
            Role::Kept
        };
        pattern.counts_as_change = true;
    }
}

/// Obeys `checkCreatorEdges` and `rhsIsNAC`.
fn forbid_what_is_created(pattern: &mut Pattern, options: Options) {
    for fact in &mut pattern.facts {
        let is_matched = |node: usize| pattern.nodes[node].role.is_matched();
        let joins_matched = fact.claim.nodes().into_iter().all(is_matched);
        if fact.role == Role::Created
            && (options.forbids_all_created || (options.forbids_created_edges && joins_matched))
        {
            fact.role = Role::Ensured;
        }
    }
    for node in &mut pattern.nodes {
        if node.role == Role::Created && options.forbids_all_created {
            node.role = Role::Ensured;
        }
    }
}
