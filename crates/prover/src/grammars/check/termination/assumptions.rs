//! What a condition forbids in the start graph, and no step brings about.

use dpo_category::{Budget, MatchKind};
use dpo_hypergraph::lowered::{
    Check, EdgePattern, Formula, Guard, Level, Pattern, Polarity, Probe, RuleNode,
};
use dpo_hypergraph::{Name, Path, Variant};
use itertools::{Itertools, iproduct};

use super::gaps::is_local;
use super::occurrences::Binding;
use super::rules::{Question, Rule, Rules, clones, merges};
use super::scene::{Scene, may_agree};
use super::walks::Relation;

/// A `forbid` at the top of a condition.
pub(crate) struct Assumption<'a> {
    pub(crate) condition: &'a Variant,
    pub(super) forbidden: &'a Pattern,
}

/// Which way a path is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forwards,
    Backwards,
}

/// `forbid P+(x -> x)`: no node of the sort of `x` lies on a cycle.
pub(crate) struct Acyclic<'a> {
    /// `P+`.
    pub(crate) path: &'a Path,
    sort: &'a Name,
}

impl<'a> Assumption<'a> {
    pub(crate) fn of(question: &Question<'a>, check: usize) -> Option<Self> {
        let [condition] = question
            .grammar
            .conditions()
            .get(question.among?)?
            .variants()
        else {
            return None;
        };
        match condition.top().pattern.checks.get(check)? {
            Check::Extension(Polarity::Forbid, forbidden) => Some(Self {
                condition,
                forbidden,
            }),
            Check::Extension(Polarity::Require, _) | Check::Guard(_) => None,
        }
    }

    pub(crate) fn acyclic(&self) -> Option<Acyclic<'a>> {
        let node = self.forbidden.nodes.clone().exactly_one().ok()?;
        let sort = &self.condition.sorts()[node];
        let own_sort = Guard::Holds(Formula::Probe(Probe::Is(node, sort.clone())));
        let checks = self.forbidden.checks.iter();
        let checks =
            checks.filter(|check| !matches!(check, Check::Guard(guard) if *guard == own_sort));
        match checks.exactly_one().ok()? {
            Check::Guard(Guard::Holds(Formula::Probe(Probe::Path(path, _))))
                if self.forbidden.edges.is_empty() && matches!(path.0, Path::Repeat(_)) =>
            {
                Some(Acyclic {
                    path: &path.0,
                    sort,
                })
            }
            _ => None,
        }
    }

    /// Whether it forbids certain values on one edge, wherever that is. Then merging and copying bring nothing about.
    fn is_about_values(&self, rule: &Rule<'_>) -> bool {
        let [edge] = &self.condition.edges()[self.forbidden.edges.clone()] else {
            return false;
        };
        let signature = rule.grammar.signature();
        let is_pure = |check: &Check| matches!(check, Check::Guard(guard) if guard.is_pure());
        self.forbidden.checks.iter().all(is_pure)
            && edge.nodes.iter().all_unique()
            && edge.nodes.len() == self.forbidden.nodes.len()
            && (edge.nodes.len() < 2 || self.condition.matching() != MatchKind::Injective)
            && signature
                .sorts()
                .all(|sort| signature.supersorts(sort).next().is_none())
    }

    /// Whether no step leaves a match of the pattern, if all assumptions of `rules` hold before it.
    pub(crate) fn is_kept(&self, rules: &Rules<'_>) -> bool {
        rules
            .steps
            .iter()
            .all(|rule| self.is_kept_by(rule, rules.budget))
    }

    fn is_kept_by(&self, rule: &Rule<'_>, budget: &Budget) -> bool {
        let is_kept = match self.acyclic() {
            Some(acyclic) => acyclic.is_kept_by(rule),
            None => {
                let glues = merges(rule.variant) || clones(rule.variant);
                is_local(self.forbidden)
                    && (!glues || self.is_about_values(rule))
                    && rule
                        .levels()
                        .all(|(id, level)| self.uses_nothing_of(rule.scene(id), level, budget))
            }
        };
        is_kept || rule.never_applies(budget)
    }

    /// Whether no match of the pattern has an item that `level` creates.
    fn uses_nothing_of(&self, scene: &Scene<'a>, level: &Level, budget: &Budget) -> bool {
        let (condition, pattern) = (self.condition, self.forbidden);
        let edges = &condition.edges()[pattern.edges.clone()];
        // Any other node is new only if its edges are.
        let lone = pattern
            .nodes
            .clone()
            .filter(|node| edges.iter().all(|edge| !edge.nodes.contains(node)));
        let mut nodes = iproduct!(lone, level.new_nodes.clone());
        let mut edges = iproduct!(pattern.edges.clone(), level.new_edges.clone());
        nodes.all(|(own, new)| !scene.is_within(new, &condition.sorts()[own]))
            && edges.all(|(own, new)| {
                !may_agree(&condition.edges()[own], scene.edge(new))
                    || scene.facts.entails(
                        &!Binding::empty(scene, condition).may_use(pattern, own, new),
                        budget,
                    )
            })
    }
}

/// Whether some walk of `path` may pass an edge with this label.
fn may_pass(path: &Path, label: &Name) -> bool {
    match path {
        Path::Edge(own, _) | Path::Through(own, ..) | Path::Flag(own, _) => own == label,
        Path::Sort(_) => false,
        Path::Reverse(inner) | Path::Repeat(inner) => may_pass(inner, label),
        Path::Sequence(parts) | Path::Choice(parts) => {
            parts.iter().any(|part| may_pass(part, label))
        }
        _ => true,
    }
}

/// Whether each walk of `path` passes some edge.
fn needs_an_edge(path: &Path) -> bool {
    match path {
        Path::Edge(..) | Path::Through(..) | Path::Flag(..) | Path::AnyEdge => true,
        Path::Reverse(inner) | Path::Repeat(inner) => needs_an_edge(inner),
        Path::Sequence(parts) => parts.iter().any(needs_an_edge),
        Path::Choice(parts) => parts.iter().all(needs_an_edge),
        _ => false,
    }
}

/// Whether the walks of `path` are those along any edges with certain labels.
fn follows_labels(path: &Path) -> bool {
    match path {
        Path::Edge(_, values) => values.is_empty(),
        Path::Repeat(inner) => follows_labels(inner),
        Path::Choice(parts) => parts.iter().all(follows_labels),
        _ => false,
    }
}

impl Acyclic<'_> {
    /// Whether the second node surely reaches fewer nodes than the first. It reaches no others, and not itself.
    pub(super) fn leads_down(
        &self,
        scene: &Scene<'_>,
        [upper, lower]: [RuleNode; 2],
        direction: Direction,
    ) -> bool {
        let ends = match direction {
            Direction::Forwards => [upper, lower],
            Direction::Backwards => [lower, upper],
        };
        scene.is_within(lower, self.sort) && scene.relation(self.path).contains(&ends)
    }

    /// Whether `is_harmless` holds of the steps of the path that each level of `rule` creates. It does not if the rule
    /// makes walks in another way.
    fn creates_only(
        &self,
        rule: &Rule<'_>,
        is_harmless: impl Fn(&Scene<'_>, &Level, Relation) -> bool,
    ) -> bool {
        let step = |edge: &EdgePattern| {
            let is_arrow = edge.sources == 1 && edge.nodes.len() == 2 && follows_labels(self.path);
            is_arrow.then(|| [edge.nodes[0], edge.nodes[1]])
        };
        let mut levels = rule.levels();
        !(merges(rule.variant) || clones(rule.variant))
            && needs_an_edge(self.path)
            && levels.all(|(id, level)| {
                let created = rule.variant.edges()[level.new_edges.clone()].iter();
                let steps: Option<Relation> = created
                    .filter(|edge| may_pass(self.path, &edge.label))
                    .map(step)
                    .collect();
                steps.is_some_and(|steps| {
                    steps.is_empty() || is_harmless(rule.scene(id), level, steps)
                })
            })
    }

    /// Whether no node reaches more after a step of `rule`: it creates only short cuts.
    pub(super) fn reaches_no_further(&self, rule: &Rule<'_>) -> bool {
        self.creates_only(rule, |scene, _, steps| {
            steps.is_subset(&scene.relation(self.path))
        })
    }

    /// Whether each new walk between old nodes stands for an old one, and none returns to a new node.
    fn is_kept_by(&self, rule: &Rule<'_>) -> bool {
        self.creates_only(rule, |scene, level, mut walks| {
            for middle in level.new_nodes.clone() {
                let through = iproduct!(&walks, &walks)
                    .filter(|(one, other)| one[1] == middle && other[0] == middle);
                walks.extend(through.map(|(one, other)| [one[0], other[1]]).collect_vec());
            }
            let old = scene.relation(self.path);
            walks.iter().all(|ends @ [from, to]| {
                let has_new_end = ends.iter().any(|end| level.new_nodes.contains(end));
                // An old walk lies on no cycle only if it passes a node of the sort.
                (old.contains(ends)
                    && (level.new_nodes.is_empty() || scene.is_within(*from, self.sort)))
                    || (has_new_end
                        && from != to
                        && !ends.iter().any(|end| level.inherited.contains(end)))
            })
        })
    }
}
