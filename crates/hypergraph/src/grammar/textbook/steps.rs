//! All steps of a rule, by exhaustive search and the construction of its approach.

use std::borrow::Cow;

use dpo_category::approaches::{
    Approach, FinalComplements, Obstacle, sesqui_pushout, single_pushout,
};
use dpo_category::{Budget, Complements, Matching, Morphism as _, Refusal, Rewriting, Rule, Step};

use super::Part;
use super::matches::Match;
use super::spans::{erased, evaluated};
use crate::grammar::lowered::{
    Cause, Key, Keys, LevelId, Role, RuleEdge, RuleSchema, ValueError, ValueFault, Variant, lowest,
};
use crate::{Hypergraph, Hypergraphs, Morphism, Name, Value};

impl RuleSchema {
    /// Every step from `host`, one for each match, by exhaustive search and the textbook construction.
    ///
    /// # Errors
    ///
    /// If a computation fails at some match, or an edge of a step breaks its declaration.
    pub fn steps(&self, host: &Hypergraph) -> Result<Vec<Step<Morphism>>, ValueError> {
        let mut steps = Vec::new();
        let mut keys = Keys::default();
        for variant in self.general_variants() {
            if variant.earlier_siblings == 0 {
                keys.clear();
            }
            let own = variant.steps_where(host, &mut |key| keys.insert(key));
            steps.extend(own.map_err(|cause| variant.error(cause))?);
        }
        Ok(steps)
    }
}

impl Variant {
    /// Whether each step is that of an instance of the schema, and not of a rule put together for it.
    fn has_plain_steps(&self) -> bool {
        !self.needs_tree()
            && self.signature.roles.subsorts.is_flat()
            && (self.signature.roles.attributes.is_empty()
                || self.approach != Approach::DoublePushout)
    }

    /// Whether the step at a match is such a one. Under single pushouts a simple edge may be both kept and deleted. If it is
    /// then created again, the span would take the new edge for the kept one, and lose it.
    fn is_plain_at(&self, at: &Match<'_>) -> bool {
        let top = &self.top;
        let is_lost = |kept: RuleEdge| {
            let mut created = self.edges[top.new_edges.clone()].iter();
            top.deleted_edges
                .iter()
                .any(|&deleted| at.edges[deleted] == at.edges[kept])
                && created
                    .any(|edge| edge.role == Role::Simple && edge.label == self.edges[kept].label)
        };
        let mut kept = top
            .pattern
            .edges
            .clone()
            .filter(|edge| !top.deleted_edges.contains(edge));
        self.has_plain_steps() && !kept.any(is_lost)
    }

    /// The match of `found`, a morphism from the erased left side to the erased `host`, if the values
    /// agree, the checks hold, and the items may share their images as they do.
    fn match_at<'a>(
        &'a self,
        found: &Morphism,
        host: &'a Hypergraph,
    ) -> Result<Option<Match<'a>>, Cause> {
        match self.candidate_at(found, host)? {
            Some(at) if at.satisfies(&self.top.pattern)? => Ok(Some(at)),
            _ => Ok(None),
        }
    }

    /// The same, whatever the checks say.
    fn candidate_at<'a>(
        &'a self,
        found: &Morphism,
        host: &'a Hypergraph,
    ) -> Result<Option<Match<'a>>, Cause> {
        let Some(at) = Match::start(self, found, host) else {
            return Ok(None);
        };
        let glues = if self.has_plain_steps() {
            self.glues(&self.left_leg(&erased)?.1, found)
        } else {
            self.may_glue(&at)
        };
        Ok(glues.then_some(at))
    }

    fn candidates<'a>(&'a self, host: &'a Hypergraph) -> Result<Vec<Match<'a>>, Cause> {
        let left = self.outline(&Part::default().with(&self.top.pattern))?;
        let mut matches = Vec::new();
        for found in Hypergraphs.morphisms(&left, &self.erase(host), self.kind) {
            matches.extend(self.candidate_at(&found, host)?);
        }
        Ok(matches)
    }

    /// The lowest cost of a match at which one of its contenders could be applied.
    pub(super) fn least_cost(&self, host: &Hypergraph) -> Result<Option<Value>, Cause> {
        let mut least = None;
        for contender in self.contenders() {
            for at in contender.candidates(host)? {
                if at.satisfies(&contender.top.pattern) != Ok(false)
                    && contender.has_step(&at) != Ok(false)
                {
                    least = lowest(least, contender.cost_in(&mut &at)?);
                }
            }
        }
        Ok(least)
    }

    /// Whether some choice among the matches of its blocks glues. A step that would fail counts.
    fn has_step(&self, at: &Match<'_>) -> Result<bool, Cause> {
        if self.has_plain_steps() {
            return Ok(true);
        }
        let tree = self.tree(LevelId::Top, at.clone())?;
        let mut steps = tree
            .selections()
            .map(|own| self.amalgamated_step(&own, &|_| Name::default()));
        Ok(steps.any(|step| !matches!(step, Ok(None))))
    }

    fn plain_step(&self, at: &Match<'_>) -> Result<Step<Morphism>, Cause> {
        let rule = self.span(&evaluated(&at.values))?;
        let nodes = at.nodes[self.top.pattern.nodes.clone()].to_vec();
        let edges = at.edges[self.top.pattern.edges.clone()].to_vec();
        let matched = Morphism::new(rule.left().codomain(), at.host, nodes, edges)
            .map_err(ValueFault::NoMorphism)?;
        self.construct(&rule, &matched)
    }

    /// Every step from `host`, one for each match, also for those that `per` counts as one.
    ///
    /// # Errors
    ///
    /// If a computation fails at some match, or an edge of a step breaks its declaration.
    pub fn steps(&self, host: &Hypergraph) -> Result<Vec<Step<Morphism>>, ValueError> {
        self.steps_where(host, &mut |_| true)
            .map_err(|cause| self.error(cause))
    }

    /// `counts` is asked about the key of each step that has one.
    fn steps_where(
        &self,
        host: &Hypergraph,
        counts: &mut dyn FnMut(Key) -> bool,
    ) -> Result<Vec<Step<Morphism>>, Cause> {
        // No pattern would match such an edge, and the steps would be too few without a word.
        if let Some(edge) = host
            .edges()
            .find(|edge| !edge.is_symmetric && self.signature.is_symmetric(edge.label))
        {
            return Err(ValueFault::DirectedEdge(edge.label.clone()).into());
        }
        let mut steps = Vec::new();
        for at in self.candidates(host)? {
            if !at.satisfies(&self.top.pattern)? {
                continue;
            }
            if self.is_plain_at(&at) {
                steps.push(self.plain_step(&at)?);
                continue;
            }
            for selection in self.tree(LevelId::Top, at)?.selections() {
                if let Some(step) = self.amalgamated_step(&selection, &|_| Name::default())?
                    && (!self.has_keys() || counts(selection.key()))
                {
                    steps.push(step);
                }
            }
        }
        Ok(steps)
    }

    /// The step from `host` at these images of the nodes and of the edges, and with these choices, if
    /// they are a match. `new_name` names each new node.
    pub(crate) fn step_by(
        &self,
        host: &Hypergraph,
        [nodes, edges]: [Vec<usize>; 2],
        choices: &[usize],
        new_name: &dyn Fn(usize) -> Name,
    ) -> Result<Option<Step<Morphism>>, Cause> {
        let left = self.outline(&Part::default().with(&self.top.pattern))?;
        let Ok(found) = Morphism::new(&left, &self.erase(host), nodes, edges) else {
            return Ok(None);
        };
        let Some(at) = self.match_at(&found, host)? else {
            return Ok(None);
        };
        if !self.is_plain_at(&at) {
            return self
                .amalgamated_step(&self.tree(LevelId::Top, at)?.select_by(choices), new_name);
        }
        let mut named = Cow::Borrowed(self);
        for (index, node) in self.top.new_nodes.clone().enumerate() {
            named.to_mut().node_names[node] = new_name(index);
        }
        named.plain_step(&at).map(Some)
    }

    /// Whether the left square of a step exists. One that may be infinite counts, and fails the step.
    fn glues(&self, left: &Morphism, matched: &Morphism) -> bool {
        let category = self.signature.category();
        match self.approach {
            Approach::SinglePushout => true,
            Approach::SesquiPushout => !matches!(
                category.final_complement(left, matched, &Budget::default()),
                Err(Refusal::Gluing(Obstacle::Conflict(..)))
            ),
            _ => category.check_gluing(left, matched).is_ok(),
        }
    }

    /// The step of `rule`, an instance of this schema, at a match that [glues](Self::glues).
    fn construct(
        &self,
        rule: &Rule<Morphism>,
        matched: &Morphism,
    ) -> Result<Step<Morphism>, Cause> {
        let category = self.signature.category();
        match self.approach {
            Approach::SinglePushout => single_pushout(&category, rule, matched)
                .map(|partial| partial.step)
                .map_err(|why| ValueFault::Refused(why.map(|never| match never {})).into()),
            Approach::SesquiPushout => sesqui_pushout(&category, rule, matched, &Budget::default())
                .map_err(|why| ValueFault::Copies(why).into()),
            _ => category.apply(rule, matched).map_err(Cause::from),
        }
    }
}
