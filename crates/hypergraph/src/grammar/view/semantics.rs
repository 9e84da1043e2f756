//! The steps of a rule's span on blank graphs, for the theory that is written once for all approaches.

use std::ops::ControlFlow;

use dpo_category::approaches::{
    Approach, Dangling, NotApplied, PartialPushouts, Residual, Residuals, Semantics, SesquiPushout,
    SinglePushout,
};
use dpo_category::finite::Function;
use dpo_category::{
    Budget, Category, Complement, Error, Matching, Morphism as _, Pushouts, Refusal, Rule, Span,
    Step, Stopped, Visitor,
};
use itertools::Itertools;

use super::View;
use crate::{GraphsOver, Hypergraph, Morphism, Name, Violation};

/// How the span of a rule is applied in the [category of blank graphs](View::blank_category).
///
/// It follows the grammar's approach. It also lets a deleted node have a more special sort, and takes its attributes with
/// it. It knows no blocks, so it takes any edge with it that some block may delete.
///
/// ```
/// use dpo_category::approaches::Semantics;
/// use dpo_hypergraph::view::View;
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, Signature, edge, node};
///
/// let mut signature = Signature::default();
/// signature.add_attribute("name");
/// let grammar = Grammar::builder().signature(signature).rule("drop", [Clause::Delete(vec![node("x")])]).build()?;
/// let view = View::of(&grammar)?;
/// let graph = Hypergraph::from_items([edge("name", ["a"], []), edge("busy", ["b"], [])])?;
/// assert_eq!(view.semantics(0).steps_within(&view.rules[0].span, &graph, &Default::default())?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpanSteps<'a> {
    category: GraphsOver<'a>,
    approach: Approach,
    /// Under the double pushout, the labels of the edges that do not dangle.
    loose: Vec<&'a Name>,
    /// Whether all steps of the grammar are double pushouts in a category of multigraphs.
    is_classical: bool,
}

impl View<'_> {
    /// How the span of the rule with this index is applied.
    ///
    /// # Panics
    ///
    /// If there is no such rule.
    pub fn semantics(&self, rule: usize) -> SpanSteps<'_> {
        let signature = self.grammar.signature();
        let own = self.variants[rule];
        let deleted = own.blocks.iter().flat_map(|block| &block.deleted_edges);
        let labels = deleted.map(|&edge| &own.edges[edge].label);
        let is_classical = self.grammar.approach() == Approach::DoublePushout
            && signature
                .attribute_labels()
                .chain(signature.simple_labels())
                .next()
                .is_none()
            && signature.roles.subsorts.is_flat()
            && !self.has_open_images()
            && !self.variants.iter().any(|variant| variant.has_blocks());
        SpanSteps {
            category: self.blank_category(),
            approach: self.grammar.approach(),
            loose: signature.attribute_labels().chain(labels).collect(),
            is_classical,
        }
    }
}

impl SpanSteps<'_> {
    /// The same without a gluing condition. It gives a step to show in an overlap that stands for its instances.
    #[must_use]
    pub fn lenient(&self) -> Self {
        Self {
            approach: Approach::SinglePushout,
            is_classical: false,
            ..self.clone()
        }
    }

    fn copies(&self, left: &Morphism) -> bool {
        !self.category.is_injective(left)
    }

    /// The identification condition. No instance mends a failure.
    fn keeps_apart(&self, left: &Function, matched: &Function) -> bool {
        let kept = left.preimages();
        match self.approach {
            Approach::SinglePushout => true,
            Approach::SesquiPushout => (0..kept.len()).tuple_combinations().all(|(one, other)| {
                matched[one] != matched[other] || kept[one].is_some() == kept[other].is_some()
            }),
            _ => Function::identification(left, matched).is_none(),
        }
    }

    /// The dangling condition, where `rest` is what the step leaves of the host.
    fn check_dangling(
        &self,
        matched: &Morphism,
        rest: &Morphism,
    ) -> Result<(), Refusal<Violation>> {
        let kept = rest.nodes().preimages();
        for (index, edge) in matched.codomain().edges().enumerate() {
            if let Some(&node) = edge.nodes.iter().find(|&&node| kept[node].is_none())
                && !self.loose.contains(&edge.label)
                && !matched.edges().images().contains(&index)
            {
                return Err(Refusal::Gluing(Violation::Dangling { node, edge: index }));
            }
        }
        Ok(())
    }

    fn deleting_step(
        &self,
        rule: &Rule<Morphism>,
        matched: &Morphism,
        budget: &Budget,
    ) -> Result<Step<Morphism>, NotApplied<Violation>> {
        let category = &self.category;
        let left = rule.left();
        if !(rule.matching().admits(category, matched)
            && self.keeps_apart(left.nodes(), matched.nodes())
            && self.keeps_apart(left.edges(), matched.edges()))
        {
            return Err(Refusal::NotAMatch.into());
        }
        let inclusion = category.surviving_part(left, matched)?;
        if self.approach == Approach::DoublePushout {
            self.check_dangling(matched, &inclusion)?;
        }
        let mut conditions = rule.conditions().iter();
        if let Some(index) =
            conditions.position(|own| !own.holds(category, matched, rule.matching()))
        {
            return Err(Refusal::Condition(index).into());
        }
        let Some(interface) = category.lift(&category.compose(left, matched)?, &inclusion) else {
            // Something that the rule keeps is deleted too.
            let step = SinglePushout(category).step_at(rule, matched, budget);
            return step.map_err(without_violation);
        };
        let mut right = rule.right().clone();
        if !category.has_pushouts_along(&right) {
            right = category
                .with_meets(&interface, &right)
                .ok_or(Refusal::NotAMatch)?;
        }
        let span = Span {
            left: left.clone(),
            right,
        };
        Ok(Step::glue(
            category,
            span,
            matched,
            Complement {
                interface,
                inclusion,
            },
        )?)
    }
}

/// The other approaches refuse a match only for what it identifies.
fn without_violation<V>(why: NotApplied<V>) -> NotApplied<Violation> {
    match why {
        NotApplied::Refused(Refusal::Condition(index)) => Refusal::Condition(index).into(),
        NotApplied::Refused(Refusal::Construction(error)) => error.into(),
        NotApplied::Stopped(stopped) => stopped.into(),
        _ => Refusal::NotAMatch.into(),
    }
}

impl<'a> Semantics for SpanSteps<'a> {
    type Object = Hypergraph;
    type Morphism = Morphism;
    type Category = GraphsOver<'a>;
    type Rule = Rule<Morphism>;
    type Match = Morphism;
    type Violation = Violation;

    fn category(&self) -> &GraphsOver<'a> {
        &self.category
    }

    fn for_each_candidate(
        &self,
        rule: &Self::Rule,
        host: &Hypergraph,
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Stopped> {
        self.category.for_each_candidate(rule, host, budget, visit)
    }

    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &Morphism,
        budget: &Budget,
    ) -> Result<Step<Morphism>, NotApplied<Violation>> {
        if self.is_classical {
            self.category.step_at(rule, matched, budget)
        } else if self.copies(rule.left()) {
            let step = SesquiPushout(&self.category).step_at(rule, matched, budget);
            step.map_err(without_violation)
        } else {
            self.deleting_step(rule, matched, budget)
        }
    }
}

impl Residuals for SpanSteps<'_> {
    fn residual(
        &self,
        step: &Step<Morphism>,
        matched: &Morphism,
    ) -> Result<Residual<Morphism>, Error> {
        if self.copies(&step.rule().left) {
            SesquiPushout(&self.category).residual(step, matched)
        } else {
            self.category.residual(step, matched)
        }
    }

    fn deletion_wins(&self) -> bool {
        self.approach == Approach::SinglePushout
    }

    fn dangling(&self) -> Dangling {
        match self.approach {
            _ if self.is_classical => Dangling::Refused,
            Approach::DoublePushout => Dangling::Either,
            _ => Dangling::Deleted,
        }
    }
}
