//! What binding one item involves.

use std::sync::Arc;

use itertools::Itertools;

use super::arms::Twins;
use super::known::{Known, OpenTwins};
use super::plan::{
    Attachment, Branch, FreshNode, Plan, Planner, Shortcut, Source, Step, ValuePattern,
};
use super::twins;
use crate::engine::matching::queries::{Item, Solution};
use crate::grammar::lowered::{Formula, RuleNode};

impl Plan {
    /// The step of the branch with this index.
    #[inline]
    pub(crate) fn step<'a>(
        &self,
        branch: &'a Branch,
        index: usize,
        planner: Planner<'_>,
    ) -> &'a Step {
        branch
            .step
            .get_or_init(|| Box::new(planner.step(self, branch, index)))
    }
}

impl Planner<'_> {
    fn step(self, plan: &Plan, branch: &Branch, index: usize) -> Step {
        let before = &plan.known;
        let mut known = Known {
            seed: None,
            level: before.level + 1,
            detours: before.detours + usize::from(index > 0),
            ..before.clone()
        };
        let twin = self.enter_twins(plan, branch, &mut known);
        let (nodes, formulas) = match &branch.item {
            Item::Node(node) => (std::slice::from_ref(node), &[][..]),
            Item::Edge(edge) => {
                let pattern = &self.shape.variant.edges[*edge];
                (&pattern.nodes[..], &pattern.values[..])
            }
        };
        let mut anchors = Vec::new();
        let mut fresh = Vec::new();
        let mut repeats = Vec::new();
        let mut apart = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            let at = Attachment { place, node };
            if before.has_node(node) {
                anchors.push(at);
            } else if known.has_node(node) {
                repeats.push(at);
            } else {
                self.bind(Item::Node(node), &mut known, &mut apart);
                fresh.push(self.fresh_node(at, branch.item, plan));
            }
        }
        if let Item::Edge(_) = branch.item {
            self.bind(branch.item, &mut known, &mut apart);
        }
        let values = formulas
            .iter()
            .map(|formula| value_pattern(formula, branch.item, &mut known));
        let values = values.collect();
        // The last arm stays on the stack until it is complete, so that it is bound like the others.
        while let Some(last) = known.twins.last()
            && last.arm + 1 == last.twins.arms.len()
            && last.twins.arms[last.arm]
                .items
                .iter()
                .all(|&item| known.items.contains(item))
        {
            known.twins.pop();
        }
        let looked_up = match &branch.source {
            Source::Shortcut(Shortcut::Route(route)) => vec![Item::Node(route.from)],
            Source::Shortcut(Shortcut::Cases(_, cases)) => {
                let needs = cases.iter().flat_map(Solution::needs);
                needs.filter_map(|own| before.binder(own)).collect()
            }
            _ => self.binders_of_look_ups(branch.item, plan),
        };
        let binds = fresh
            .iter()
            .map(|fresh: &FreshNode| Item::Node(fresh.at.node))
            .chain([branch.item])
            .collect();
        Step {
            item: branch.item,
            symmetric: self
                .shape
                .is_symmetric(branch.item)
                .then(|| self.shape.sorts[nodes[0]]),
            is_listed: matches!(branch.source, Source::Shortcut(_)),
            reads: anchors
                .iter()
                .map(|at| Item::Node(at.node))
                .chain(looked_up)
                .collect(),
            anchors,
            fresh,
            repeats,
            values,
            apart,
            binds,
            twin,
            next: self.shape.plan(&plan.query, known),
        }
    }

    /// The edges whose values tell an index where the images of `item` are.
    fn binders_of_look_ups(self, item: Item, plan: &Plan) -> Vec<Item> {
        let Item::Edge(edge) = item else {
            return Vec::new();
        };
        let look_ups = self.look_ups(edge, plan).into_iter();
        let variables = look_ups.flat_map(|(_, wanted)| wanted.variables());
        variables.filter_map(|own| plan.known.binder(own)).collect()
    }

    /// Marks `item` as bound, and lists the earlier items that it must differ from.
    fn bind(self, item: Item, known: &mut Known, apart: &mut Vec<(Item, Item)>) {
        let nodes = self.shape.sorts.numbers().map(Item::Node);
        let all = nodes.chain(self.shape.kinds.numbers().map(Item::Edge));
        let rivals =
            all.filter(|&other| known.items.contains(other) && self.shape.are_rivals(item, other));
        apart.extend(rivals.map(|other| (item, other)));
        known.items.insert(item);
    }

    /// `item` is bound together with the node.
    fn fresh_node(self, at: Attachment, item: Item, plan: &Plan) -> FreshNode {
        let known = &plan.known;
        let mut others = plan.query.edges.clone();
        others.retain(|&edge| Item::Edge(edge) != item);
        let ports = self.shape.port_set(at.node, &others, self.vocabulary);
        let is_rival = |&&hidden: &&RuleNode| {
            known.hinders
                && self
                    .shape
                    .are_rivals(Item::Node(at.node), Item::Node(hidden))
        };
        let rivals = known.hidden.iter().filter(is_rival);
        FreshNode {
            at,
            ports,
            degree: self.shape.wanted_degree(at.node),
            suspects: rivals
                .map(|&rival| self.shape.ports_of(rival))
                .unique()
                .collect(),
        }
    }

    /// Notes in `known` the arm of twins that this branch opens, if it opens one.
    fn enter_twins(
        self,
        plan: &Plan,
        branch: &Branch,
        known: &mut Known,
    ) -> Option<(Arc<Twins>, usize)> {
        let level = plan.known.level;
        match branch.source {
            Source::Seed | Source::Shortcut(_) => return None,
            Source::AfterTwin(_) => {
                let last = known.twins.last_mut()?;
                last.arm += 1;
                last.level = level;
            }
            _ => {
                let within = plan
                    .known
                    .twins
                    .last()
                    .map(|outer| &outer.twins.arms[outer.arm].items[..]);
                let twins = twins::find(self.shape, &plan.query, &plan.known, branch.item, within)?;
                known.twins.push(OpenTwins {
                    twins: Arc::new(twins),
                    arm: 0,
                    level,
                });
            }
        }
        known
            .twins
            .last()
            .map(|last| (Arc::clone(&last.twins), last.arm))
    }
}

fn value_pattern(formula: &Formula, edge: Item, known: &mut Known) -> ValuePattern {
    match formula {
        Formula::Variable(variable) if known.binder(*variable).is_some() => {
            ValuePattern::Variable(*variable)
        }
        Formula::Variable(variable) => {
            known.variables.push((*variable, edge));
            ValuePattern::Bind(*variable)
        }
        Formula::Constant(value) => ValuePattern::Constant(value.clone()),
        _ => unreachable!("a pattern has only constants and variables"),
    }
}
