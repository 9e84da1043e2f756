//! From the clauses of one variant to its tree of levels.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::parts::{Matched, Parts};
use super::patterns::Outline;
use super::resolver::Resolver;
use super::{Container, Fault, Mistake, Wanted};
use crate::grammar::lowered::{
    Check, Child, Level, Pattern, Polarity, RuleEdge, RuleNode, Variant,
};
use crate::grammar::syntax::{Clause, Expr, Item, Quantifier};
use crate::graphs::Role;
use crate::{Name, Signature};

/// Resolves `clauses`. `blank` has the name of the rule and all that is the same for each rule.
pub(super) fn resolve(
    blank: Variant,
    clauses: Vec<Clause>,
    signature: &Signature,
) -> Result<Variant, Fault> {
    let parts = Parts::of(&clauses)?;
    let kind = parts.matching.unwrap_or(blank.definitions.matching);
    let mut resolver = Resolver::new(Variant { kind, ..blank }, signature);
    let (mut top, needs) = resolver.level(&parts)?;
    top.pattern.checks.extend(needs);
    let mut values = resolver.rule.edges.iter().flat_map(|edge| &edge.values);
    let mut rule = Variant {
        creates_from_probes: values.any(|value| !value.is_pure()),
        is_left_injective: kind == MatchKind::Injective,
        clauses,
        top,
        ..resolver.rule
    };
    if !rule.originals.is_empty() && (rule.needs_tree() || !rule.signature.roles.subsorts.is_flat())
    {
        return Err(Mistake::CloneBesideLevels.at(&rule.node_names[rule.twins().start]));
    }
    rule.infer_sorts(signature)?;
    if resolver.has_calls {
        rule.keep_apart(&resolver.sights);
    }
    let merges_spread = rule.levels().any(|level| rule.merges_open_element(level));
    if merges_spread && !rule.originals.is_empty() {
        return Err(Mistake::CloneBesideOpenMerge.at(&rule.node_names[rule.twins().start]));
    }
    rule.merges_spread = merges_spread;
    Ok(rule)
}

/// The check that one of `checks` fails.
pub(super) fn not_all(checks: Vec<Check>) -> Check {
    let pattern = Pattern {
        checks,
        ..Pattern::default()
    };
    Check::Extension(Polarity::Forbid, pattern)
}

impl Resolver<'_> {
    /// The level of a rule or a block, and what its blocks need in order to apply.
    fn level(&mut self, parts: &Parts<'_>) -> Result<(Level, Vec<Check>), Fault> {
        let mut level = Level {
            scope: self.scope.clone(),
            inherited: self.made.clone(),
            ..Level::default()
        };
        let outer_deleted = self.deleted.len();
        // Items are numbered as they are entered, and those of the left side, and then the new ones, must come first.
        let outline = self.left_side(&parts.left, &mut level)?;
        let late_merges = self.right_side(parts, &mut level)?;
        level.pattern = self.with_checks(outline, parts.conditions.iter().copied())?;
        let created_edges = parts.created.iter().filter(|item| item.ends.is_some());
        for (edge, item) in level.new_edges.clone().zip(created_edges) {
            let values = item.values.iter().map(|value| self.formula(value));
            self.rule.edges[edge].values = values.try_collect()?;
        }
        let mut needs = self.blocks(&parts.blocks, &mut level)?;
        // A block sees the new nodes of the level around it, and this one applies exactly once.
        if !late_merges.is_empty() {
            needs.extend(self.blocks(&[(Quantifier::Forall, &late_merges)], &mut level)?);
        }
        if let Some(key) = &parts.per {
            level.per = Some(
                key.iter()
                    .map(|part| self.node_or_formula(part))
                    .try_collect()?,
            );
        }
        if let Some(cost) = parts.cost {
            self.rule.cost = Some(self.formula(cost)?);
        }
        if let Some(priority) = parts.priority {
            self.rule.priority = priority;
        }
        if let Some(rate) = parts.rate {
            self.set_rate(rate)?;
        }
        if let Some(measure) = parts.measure {
            self.rule.measure = Some(self.with_tallies(measure)?);
        }
        self.scope = level.scope.clone();
        self.made.truncate(level.inherited.len());
        self.deleted.truncate(outer_deleted);
        Ok((level, needs))
    }

    /// Adds `blocks` to `parent`, and returns what they need in order to apply.
    fn blocks(
        &mut self,
        blocks: &[(Quantifier, &[Clause])],
        parent: &mut Level,
    ) -> Result<Vec<Check>, Fault> {
        let mut needs = Vec::new();
        let mut alternatives = Vec::new();
        for &(quantifier, clauses) in blocks {
            let (level, need) = self.block(quantifier, clauses)?;
            needs.extend(need);
            if quantifier == Quantifier::Either {
                alternatives.push(level);
            } else if level.is_part_of_a_step() {
                self.adopt(quantifier, level, parent);
            }
        }
        if !alternatives.is_empty() {
            let patterns = alternatives.iter().map(|level| level.pattern.clone());
            let is_absent = |pattern| Check::Extension(Polarity::Forbid, pattern);
            needs.push(not_all(patterns.map(is_absent).collect()));
        }
        // To do nothing is a choice too, beside an alternative that does something.
        if alternatives.iter().any(Level::is_part_of_a_step) {
            for level in alternatives {
                self.adopt(Quantifier::Either, level, parent);
            }
        }
        Ok(needs)
    }

    fn adopt(&mut self, quantifier: Quantifier, level: Level, parent: &mut Level) {
        let block = self.rule.blocks.len();
        parent.children.push(Child { quantifier, block });
        self.rule.blocks.push(level);
    }

    /// The level of a block, and what it needs by itself in order to apply.
    fn block(
        &mut self,
        quantifier: Quantifier,
        clauses: &[Clause],
    ) -> Result<(Level, Option<Check>), Fault> {
        self.count_condition()?;
        let parts = Parts::of(clauses)?;
        if parts.speaks_of_the_rule() {
            return Err(Mistake::Misplaced(Container::Block).without_subject());
        }
        let (mut level, needs) = self.level(&parts)?;
        let need = match quantifier {
            Quantifier::Forall if needs.is_empty() => None,
            // No match of the block may lack what the blocks in it need.
            Quantifier::Forall => {
                let mut unmet = level.pattern.clone();
                unmet.checks.push(not_all(needs));
                Some(Check::Extension(Polarity::Forbid, unmet))
            }
            Quantifier::Exists | Quantifier::Optional | Quantifier::Either => {
                level.pattern.checks.extend(needs);
                (quantifier == Quantifier::Exists)
                    .then(|| Check::Extension(Polarity::Require, level.pattern.clone()))
            }
        };
        Ok((level, need))
    }

    /// Enters what `keep` and `delete` list.
    fn left_side<'c>(
        &mut self,
        left: &[Matched<'c>],
        level: &mut Level,
    ) -> Result<Outline<'c>, Fault> {
        let mut names = left.iter().flat_map(|own| own.item.nodes());
        if let Some(name) = names.find(|name| self.find_made(name).is_some()) {
            return Err(Mistake::NewNodeMatched.at(name));
        }
        let mut searched = Vec::new();
        for &own in left {
            match self.matched_already(own.item).filter(|_| own.is_deleted) {
                Some(edge) => level.deleted_edges.push(edge),
                None => searched.push(own),
            }
        }
        let outline = self.outline(searched.iter().map(|own| own.item))?;
        for own in searched
            .iter()
            .filter(|own| own.is_deleted && own.item.ends.is_none())
        {
            if let Some(node) = self
                .find_node(&own.item.name)
                .filter(|node| !self.deleted.contains(node))
            {
                self.deleted.push(node);
                level.deleted_nodes.push(node);
            }
        }
        let mut edges = outline.pattern.edges.clone();
        for Matched { item, is_deleted } in searched {
            let edge = item.ends.as_ref().and_then(|_| edges.next());
            if is_deleted {
                level.deleted_edges.extend(edge);
            } else {
                // A block may read the edges of a node that the rule around it deletes.
                self.check_kept(item.nodes(), &level.deleted_nodes)?;
            }
        }
        Ok(outline)
    }

    /// The edge of an enclosing pattern that `item` can only be, since an element has one body and each value once.
    /// A block deletes that very edge: an injective match could not find it again.
    fn matched_already(&self, item: &Item) -> Option<RuleEdge> {
        let is_any = |value: &Expr| matches!(value, Expr::Name(name) if *name == "_");
        if item.ends.is_none() || !item.values.iter().all(is_any) {
            return None;
        }
        let nodes: Option<Vec<RuleNode>> = item.nodes().map(|name| self.find_node(name)).collect();
        let nodes = nodes?;
        self.scope.edges.iter().copied().find(|&edge| {
            let edge = &self.rule.edges[edge];
            matches!(edge.role, Role::Body | Role::Value)
                && edge.label == item.name
                && edge.nodes == nodes
        })
    }

    /// Enters the twins, the merges and what `create` lists, without values. Returns the merges of nodes that
    /// this level creates, which are left to do.
    fn right_side(&mut self, parts: &Parts<'_>, level: &mut Level) -> Result<Vec<Clause>, Fault> {
        for twin in &parts.twins {
            self.add_twin(twin.name, twin.original)?;
        }
        let mut late_merges = Vec::new();
        for &names in &parts.merges {
            self.check_kept(names, &self.deleted)?;
            let [one, other] = names.map(|name| {
                let node = self.find_node(name).or_else(|| self.find_made(name));
                let mut created = parts.created.iter().flat_map(|item| item.nodes());
                match node {
                    None if !created.contains(name) => Err(self.unknown(name, Wanted::KeptNode)),
                    node => Ok(node),
                }
            });
            match one?.zip(other?) {
                Some(pair) => level.merges.push(pair),
                None => late_merges.push(Clause::Merge(names[0].clone(), names[1].clone())),
            }
        }
        let created = &parts.created;
        self.check_kept(created.iter().flat_map(|item| item.nodes()), &self.deleted)?;
        let first_node = self.rule.sorts.next_number();
        let first_edge = self.rule.edges.next_number();
        for item in created {
            let mut nodes = Vec::new();
            for name in item.nodes() {
                let known = self.find_node(name).or_else(|| self.find_made(name));
                nodes.push(match known {
                    Some(node) => node,
                    None => self.add_made(name)?,
                });
            }
            self.add_item(item, nodes, Vec::new())?;
        }
        level.new_nodes = self.rule.sorts.numbers_from(first_node);
        level.new_edges = self.rule.edges.numbers_from(first_edge);
        Ok(late_merges)
    }

    fn add_twin(&mut self, twin: &Name, original: &Name) -> Result<(), Fault> {
        if self.rule.approach != Approach::SesquiPushout {
            return Err(Mistake::CloneUnder(self.rule.approach).at(twin));
        }
        self.check_kept([original], &self.deleted)?;
        let node = self
            .find_node(original)
            .ok_or_else(|| self.unknown(original, Wanted::KeptNode))?;
        if self
            .find_node(twin)
            .or_else(|| self.find_made(twin))
            .is_some()
        {
            return Err(Mistake::TwinNameTaken.at(twin));
        }
        self.rule.originals.push(node);
        self.add_made(twin).map(drop)
    }

    fn check_kept<'n>(
        &self,
        names: impl IntoIterator<Item = &'n Name>,
        deleted: &[RuleNode],
    ) -> Result<(), Fault> {
        match names.into_iter().find(|name| {
            self.find_node(name)
                .is_some_and(|node| deleted.contains(&node))
        }) {
            Some(name) => Err(Mistake::DeletedNodeUsed.at(name)),
            None => Ok(()),
        }
    }
}
