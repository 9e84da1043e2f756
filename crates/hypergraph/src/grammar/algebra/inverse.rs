//! A step backwards, as a draft.
//!
//! The inverse matches what the rule leaves, deletes what it made, and makes what it deleted. The rule's conditions spoke of
//! the graph that the inverse gives, so they cross the inverse like any postcondition.

use dpo_category::Budget;
use dpo_category::approaches::Approach;
use itertools::{Itertools, iproduct};

use super::draft::{Draft, Level};
use super::refusal::{Obstacle, Outcome};
use super::sequence::Sequence;
use super::settling::Settler;
use super::solving::{Solution, Solver};
use crate::Name;
use crate::grammar::sentences::{
    Edge, Effects, Logic, NewEdge, Node, Origin, Pattern, Sentence, Shape, Step, Term, Translation,
};
use crate::graphs::Role;

/// Inverts one step of a rule.
pub(super) struct Inverter<'a> {
    pub(super) logic: &'a Logic<'a>,
    pub(super) step: &'a Step<'a>,
}

impl<'a> Inverter<'a> {
    /// The inverse of each case of `draft`, with the variables that it may round. `settler` must keep deleted items apart.
    pub(super) fn cases(
        &self,
        draft: Draft,
        settler: &Settler<'_>,
    ) -> Outcome<Vec<(Draft, Vec<Name>)>> {
        Self::check_effects(&draft)?;
        let mut inverses = Vec::new();
        for draft in self.with_different_creations(draft, settler.budget)? {
            for case in settler.settle(draft)? {
                inverses.push(self.invert(&case.top)?);
            }
        }
        Ok(inverses)
    }

    /// Fails if the effects of `draft` lose something, whatever its match.
    fn check_effects(draft: &Draft) -> Outcome<()> {
        let mut merges = draft.levels().flat_map(|level| &level.merges);
        if let Some([node, _]) = merges.find(|[one, other]| one != other) {
            return Err(Obstacle::Merge.at(&node.name));
        }
        let Some(level) = draft.foralls.first() else {
            return Ok(());
        };
        let edges = level.pattern.edges.iter().chain(&level.new_edges);
        let place = edges.map(|edge| edge.label.clone()).next();
        Err(Obstacle::Forall.at(&place.unwrap_or_default()))
    }

    /// Drafts in each of which the simple edges that `draft` creates all differ.
    fn with_different_creations(&self, draft: Draft, budget: &Budget) -> Outcome<Vec<Draft>> {
        let after = Sequence::after(self.logic, self.step)?;
        let made = draft.top.new_edges.clone();
        let simple = made.iter().filter(|edge| after.is_simple(edge));
        let mut drafts = vec![draft];
        for (one, other) in simple.tuple_combinations() {
            let alike = after.ends_as(one, other);
            for draft in std::mem::take(&mut drafts) {
                budget.check()?;
                let mut once = draft.clone().such_that(alike.clone());
                once.top.new_edges.retain(|own| own.id != other.id);
                drafts.extend([draft.such_that(!alike.clone()), once]);
            }
            drafts.retain(|draft| !self.is_impossible(&draft.top, Sentence::TRUE));
        }
        Ok(drafts)
    }

    /// The inverse of a level whose deleted items share no image, and the variables that it may round.
    fn invert(&self, rule: &Level) -> Outcome<(Draft, Vec<Name>)> {
        let logic = self.logic;
        self.check_losses(rule)?;
        let mut solver = Solver::new(logic, &rule.pattern.variables, &rule.pattern.tests);
        let kept = rule.pattern.edges.iter().filter(|edge| !rule.deletes(edge));
        let edges = kept.chain(&rule.new_edges).map(|edge| solver.read(edge));
        let edges = edges.collect_vec();
        let Solution {
            bound,
            values,
            tests,
            implied,
            rounded,
        } = solver.solve()?;

        let kept = rule
            .pattern
            .nodes
            .iter()
            .filter(|node| !rule.deleted_nodes.contains(node));
        let mut inverse = Level {
            pattern: Pattern {
                nodes: kept.chain(&rule.new_nodes).cloned().collect(),
                edges,
                variables: bound,
                tests: Vec::new(),
            },
            deleted_nodes: rule.new_nodes.clone(),
            deleted_edges: rule.new_edges.iter().map(|edge| edge.id).collect(),
            new_nodes: rule
                .deleted_nodes
                .iter()
                .map(|node| self.restored(node))
                .try_collect()?,
            new_edges: rule.own_deleted_edges().cloned().collect(),
            merges: Vec::new(),
        };
        let mut values = values;
        for (node, restored) in rule.deleted_nodes.iter().zip(&inverse.new_nodes) {
            values.set_node(node, restored.clone());
        }
        inverse.substitute(logic, &values);

        let fitting = inverse
            .new_edges
            .iter()
            .map(|edge| self.fits_a_declaration(edge));
        let stated = rule
            .pattern
            .tests
            .iter()
            .filter(|own| !implied.contains(own));
        let earlier = stated.cloned().chain(tests).chain(fitting);
        let earlier = logic.substituted(&Sentence::all(earlier), &values);
        let step = self.as_step(&inverse);
        let tests = [
            self.is_just_made(&inverse, &step),
            logic.before(&step, &earlier),
        ];
        inverse.pattern.require(Sentence::all(tests));
        let foralls = Vec::new();
        Ok((
            Draft {
                top: inverse,
                foralls,
            },
            rounded,
        ))
    }

    fn is_impossible(&self, level: &Level, claim: Sentence) -> bool {
        let somewhere = level.somewhere(self.logic, claim);
        self.logic.simplified(&somewhere).is_false()
    }

    /// Fails if two graphs may lead to one, by an edge that is in only one of them.
    fn check_losses(&self, rule: &Level) -> Outcome<()> {
        let logic = self.logic;
        let is_open = self.tears_unknown_edges();
        let deleted = rule.own_deleted_edges().cloned().collect_vec();
        for node in &rule.deleted_nodes {
            if is_open || !self.is_impossible(rule, self.has_torn_edge(node, &deleted)) {
                return Err(Obstacle::LostEdges.at(&node.name));
            }
        }
        if let Some(node) = rule.new_nodes.first().filter(|_| is_open) {
            return Err(Obstacle::UndeclaredEdges.at(&node.name));
        }
        for edge in &rule.new_edges {
            let may_be_old = logic.roles().of(&edge.label) == Role::Simple
                && !edge.ends.iter().any(|end| rule.new_nodes.contains(end));
            if may_be_old && !self.is_impossible(rule, self.has_another(edge, &deleted)) {
                return Err(Obstacle::MayHaveBeenThere.at(&edge.label));
            }
        }
        Ok(())
    }

    /// Whether deleting a node takes edges along of which no condition can speak.
    fn tears_unknown_edges(&self) -> bool {
        let tears = self.step.variant.approach != Approach::DoublePushout
            || !self.logic.roles().attributes.is_empty();
        tears && !self.logic.knows_all_shapes()
    }

    /// `node` has an edge that would go with it, and that is none of `listed`.
    fn has_torn_edge(&self, node: &Node, listed: &[Edge]) -> Sentence {
        let logic = self.logic;
        let is_torn = |shape: &Shape| {
            self.step.variant.approach != Approach::DoublePushout
                || logic.roles().attributes.contains(&shape.label)
        };
        let mut cases = Vec::new();
        for pattern in logic.all_edges(is_torn) {
            let edge = &pattern.edges[0];
            let is_other = Sentence::all(listed.iter().map(|own| !logic.same_edge(edge, own)));
            for end in &edge.ends {
                let at_node = Sentence::all([logic.same_node(end, node), is_other.clone()]);
                cases.push(Sentence::exists(
                    logic.copy(&pattern.clone().such_that(at_node)).0,
                ));
            }
        }
        Sentence::any(cases)
    }

    /// The graph has an edge like `edge` that is none of `listed`.
    fn has_another(&self, edge: &Edge, listed: &[Edge]) -> Sentence {
        let logic = self.logic;
        let other = logic.edge(
            &edge.label,
            edge.values.clone(),
            edge.sources,
            edge.ends.clone(),
        );
        let is_other = Sentence::all(listed.iter().map(|own| !logic.same_edge(&other, own)));
        let pattern = Pattern {
            edges: vec![other],
            ..Pattern::default()
        };
        // The copy gives each computed value a variable.
        Sentence::exists(logic.copy(&pattern.such_that(is_other)).0)
    }

    /// The sorts that a node may have where a pattern says `sort`.
    fn concrete_sorts<'s>(&'s self, sort: &'s Name) -> Vec<&'s Name> {
        let signature = self.logic.grammar().signature();
        if self.logic.roles().subsorts.is_flat() {
            return vec![sort];
        }
        let is_possible =
            |own: &&Name| signature.is_subsort(own, sort) && !signature.is_abstract(own);
        signature.sorts().filter(is_possible).collect()
    }

    /// A deleted node, with the one sort that it can have had.
    fn restored(&self, node: &Node) -> Outcome<Node> {
        match self.concrete_sorts(&node.sort)[..] {
            [sort] => Ok(Node {
                sort: sort.clone(),
                ..node.clone()
            }),
            _ => Err(Obstacle::LostSort.at(&node.name)),
        }
    }

    /// The values of an edge that is restored are such as a graph can have.
    fn fits_a_declaration(&self, edge: &Edge) -> Sentence {
        let logic = self.logic;
        if !logic.knows_all_shapes() {
            return Sentence::TRUE;
        }
        Sentence::any(logic.shapes_of(edge).map(|shape| {
            let ends = edge.ends.iter().zip(&shape.sorts);
            let values = edge.values.iter().zip(&shape.values);
            let types = values.filter_map(|(value, &wanted)| {
                let wanted = wanted.filter(|&own| value.value_type() != Some(own))?;
                Some(Sentence::HasType(value.clone(), wanted))
            });
            Sentence::all(ends.map(|(end, sort)| logic.is(end, sort)).chain(types))
        }))
    }

    /// What `inverse` deletes is just as the rule makes it, and what it restores is not there.
    fn is_just_made(&self, inverse: &Level, step: &Step<'_>) -> Sentence {
        let logic = self.logic;
        let made = &step.effects[0].deleted_edges;
        let mut tests = Vec::new();
        for (node, other) in iproduct!(&inverse.deleted_nodes, &inverse.pattern.nodes) {
            tests.extend((node != other).then(|| !logic.same_node(other, node)));
        }
        for (edge, other) in iproduct!(made, &inverse.pattern.edges) {
            tests.extend((edge.id != other.id).then(|| !logic.same_edge(other, edge)));
        }
        for node in &inverse.deleted_nodes {
            tests.push(!self.has_torn_edge(node, made));
            if self.concrete_sorts(&node.sort).len() > 1 {
                let exact = Term::Constant(node.sort.clone().into());
                tests.push(Sentence::equal(&Term::Sort(node.clone()), &exact));
            }
        }
        for edge in &inverse.new_edges {
            let is_at_old_nodes = !edge.ends.iter().any(|end| inverse.new_nodes.contains(end));
            if logic.roles().of(&edge.label) == Role::Simple && is_at_old_nodes {
                tests.push(!self.has_another(edge, made));
            }
        }
        Sentence::all(tests)
    }

    /// `level` as a step that sentences can cross.
    fn as_step(&self, level: &Level) -> Step<'a> {
        let origin = |node: &Node| {
            if level.new_nodes.contains(node) {
                Origin::Made(node.clone(), Default::default())
            } else {
                Origin::Old(node.clone())
            }
        };
        let new_edges = level.new_edges.iter().map(|edge| NewEdge {
            edge: edge.clone(),
            ends: edge.ends.iter().map(origin).collect(),
        });
        let effects = Effects {
            deleted_nodes: level.deleted_nodes.clone(),
            deleted_edges: level.own_deleted_edges().cloned().collect(),
            new_nodes: level.new_nodes.iter().map(origin).collect(),
            new_edges: new_edges.collect(),
            ..Effects::default()
        };
        Step {
            variant: self.step.variant,
            pattern: level.pattern.clone(),
            translation: Translation::default(),
            effects: vec![effects],
            twins: Vec::new(),
            dangling: 0,
        }
    }
}
