//! From the lowered form to sentences.

use std::collections::BTreeMap;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::{Direction, Edge, Logic, Node, Pattern, Sentence, Step, Term, Variable};
use crate::grammar::lowered::{
    self, Check, Comparison, Formula, Guard, Polarity, Probe, RuleEdge, RuleNode, RuleSchema,
    Variant,
};
use crate::{Feature, Gap};

/// What the nodes, edges and variables of a variant are called in a sentence.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Translation {
    /// Its nodes.
    pub nodes: BTreeMap<RuleNode, Node>,
    /// Its edges.
    pub edges: BTreeMap<RuleEdge, Edge>,
    /// Its variables.
    pub variables: BTreeMap<lowered::Variable, Variable>,
}

/// Reads the parts of a variant that lie within some patterns.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    logic: &'a Logic<'a>,
    variant: &'a Variant,
    /// What those patterns bind.
    pub(super) scope: Translation,
}

impl<'a> Reader<'a> {
    pub(super) fn new(logic: &'a Logic<'a>, variant: &'a Variant) -> Self {
        Self {
            logic,
            variant,
            scope: Translation::default(),
        }
    }

    /// Reads `pattern`, and stands within it afterwards.
    pub(super) fn enter(&mut self, pattern: &lowered::Pattern) -> Pattern {
        let mut own = Pattern::default();
        for node in pattern.nodes.clone() {
            self.add_node(node, &mut own);
        }
        for edge in pattern.edges.clone() {
            self.add_edge(edge, &mut own);
        }
        for check in &pattern.checks {
            own.require(self.check(check));
        }
        own
    }

    fn add_node(&mut self, number: RuleNode, pattern: &mut Pattern) {
        let Self { logic, variant, .. } = *self;
        let node = logic.node(&variant.node_names[number], &variant.sorts[number]);
        if variant.kind == MatchKind::Injective {
            for other in self.scope.nodes.values() {
                pattern.require(!logic.same_node(other, &node));
            }
        }
        self.scope.nodes.insert(number, node.clone());
        pattern.nodes.push(node);
    }

    fn add_edge(&mut self, number: RuleEdge, pattern: &mut Pattern) {
        let Self { logic, variant, .. } = *self;
        let lowered = &variant.edges[number];
        let ends = lowered.nodes.iter().map(|&end| self.node(end)).collect();
        let blanks = vec![Term::from(0); lowered.values.len()];
        let mut edge = logic.edge(&lowered.label, blanks, lowered.sources, ends);
        for (place, value) in lowered.values.iter().enumerate() {
            if let Formula::Variable(number) = value
                && !self.scope.variables.contains_key(number)
            {
                let name = &variant.variables[*number];
                let variable = logic.variable(name, logic.type_at(&edge, place));
                self.scope.variables.insert(*number, variable.clone());
                pattern.variables.push(variable);
            }
            edge.values[place] = self.term(value);
        }
        if variant.kind == MatchKind::Injective {
            for other in self.scope.edges.values() {
                pattern.require(!logic.same_edge(other, &edge));
            }
        }
        self.scope.edges.insert(number, edge.clone());
        pattern.edges.push(edge);
    }

    pub(super) fn node(&self, number: RuleNode) -> Node {
        self.scope.nodes[&number].clone()
    }

    fn check(&self, check: &Check) -> Sentence {
        match check {
            Check::Guard(guard) => self.guard(guard),
            Check::Extension(polarity, pattern) => {
                let is_found = Sentence::exists(self.clone().enter(pattern));
                match polarity {
                    Polarity::Require => is_found,
                    Polarity::Forbid => !is_found,
                }
            }
        }
    }

    fn guard(&self, guard: &Guard) -> Sentence {
        match guard {
            Guard::Holds(formula) => self.truth(formula),
            Guard::SameNode(one, other) => {
                self.logic.same_node(&self.node(*one), &self.node(*other))
            }
            Guard::HasType(formula, wanted) => Sentence::HasType(self.term(formula), *wanted),
            Guard::Compare(comparison, [left, right]) => {
                Sentence::compare(self.term(left), *comparison, self.term(right))
            }
            Guard::Not(inner) => !self.guard(inner),
            Guard::All(parts) => Sentence::all(parts.iter().map(|part| self.guard(part))),
            Guard::Any(parts) => Sentence::any(parts.iter().map(|part| self.guard(part))),
        }
    }

    /// That the value of `formula` is `true`.
    fn truth(&self, formula: &Formula) -> Sentence {
        let yes = Term::Constant(true.into());
        match self.term(formula) {
            Term::If(test, branches)
                if *branches == [yes.clone(), Term::Constant(false.into())] =>
            {
                *test
            }
            term => Sentence::equal(&term, &yes),
        }
    }

    pub(super) fn term(&self, formula: &Formula) -> Term {
        match formula {
            Formula::Constant(value) => Term::Constant(value.clone()),
            Formula::Variable(variable) => Term::Variable(self.scope.variables[variable].clone()),
            Formula::Node(_) => unreachable!("only the key of a `per` has nodes as values"),
            Formula::Arithmetic(operator, parts) => {
                self.term(&parts[0]).with(*operator, self.term(&parts[1]))
            }
            Formula::Call(function, parts) => Term::Call(
                *function,
                parts.iter().map(|own| self.term(own)).collect_vec(),
            ),
            Formula::If(test, parts) => {
                Term::choice(self.guard(test), self.term(&parts[0]), self.term(&parts[1]))
            }
            Formula::Probe(probe) => self.probe(probe),
        }
    }

    fn probe(&self, probe: &Probe) -> Term {
        let as_value = |test| {
            let [yes, no] = [true, false].map(|truth| Term::Constant(truth.into()));
            Term::choice(test, yes, no)
        };
        match probe {
            Probe::Indegree(node) => Term::Degree(Direction::In, self.node(*node)),
            Probe::Outdegree(node) => Term::Degree(Direction::Out, self.node(*node)),
            Probe::Sort(node) => Term::Sort(self.node(*node)),
            Probe::Is(node, sort) => as_value(self.logic.is(&self.node(*node), sort)),
            Probe::Path(path, ends) => as_value(Sentence::Walk(
                path.0.clone(),
                ends.map(|end| self.node(end)),
            )),
            Probe::Aggregate(index) => {
                let aggregate = &self.variant.aggregates[*index];
                let mut within = self.clone();
                let pattern = within.enter(&aggregate.pattern);
                Term::fold(aggregate.fold, within.term(&aggregate.value), pattern)
            }
            Probe::SameEdge([one, other]) => {
                let edges = &self.scope.edges;
                as_value(self.logic.same_edge(&edges[one], &edges[other]))
            }
            Probe::Least => {
                let contenders = self.variant.contenders().iter();
                as_value(!Sentence::any(contenders.map(|own| self.is_beaten_by(own))))
            }
            Probe::Glues => unreachable!("only the engine's plans ask this"),
        }
    }

    fn cost(&self) -> Term {
        self.term(self.variant.cost().expect("the rule has a `least`"))
    }

    /// That `contender` has a step that costs less than the present match.
    fn is_beaten_by(&self, contender: &'a Variant) -> Sentence {
        let logic = self.logic;
        let may_dangle = contender.approach == Approach::DoublePushout
            && contender
                .levels()
                .any(|level| !level.deleted_nodes.is_empty());
        if may_dangle && !logic.knows_all_shapes() {
            return Sentence::unknown(
                Feature::Inexpressible(Gap::LeastOfDangling).of(&contender.name),
            );
        }
        let is_cheaper = |step: Step<'a>| {
            let other = Self {
                logic,
                variant: contender,
                scope: step.translation,
            };
            let test = Sentence::compare(other.cost(), Comparison::Less, self.cost());
            Sentence::exists(step.pattern.such_that(test))
        };
        match logic.steps(contender) {
            Ok(steps) => Sentence::any(steps.into_iter().map(is_cheaper)),
            Err(cause) => Sentence::unknown(cause),
        }
    }
}

impl Logic<'_> {
    /// What one of the grammar's [named conditions](crate::Grammar::conditions) says. Nothing is free in it.
    pub fn condition(&self, condition: &RuleSchema) -> Sentence {
        let variants = condition.general_variants().iter();
        Sentence::any(variants.map(|variant| {
            Sentence::exists(Reader::new(self, variant).enter(&variant.top.pattern))
        }))
    }
}
