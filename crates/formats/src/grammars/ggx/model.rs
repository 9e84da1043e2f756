//! All that an AGG file says, before it is translated.

use itertools::Itertools;

use super::constraints::Constraints;
use super::graphs::Graph;
use super::multiplicities::{self, Bound};
use super::options::{Level, Options};
use super::rule::{self, Rule};
use super::type_graph::TypeGraph;
use super::types::Types;
use crate::text::Parsed;
use crate::text::xml::Element;

pub(super) struct Model<'t, 'a> {
    pub(super) options: Options,
    pub(super) types: &'t Types<'a>,
    pub(super) type_graph: Option<TypeGraph<'t, 'a>>,
    pub(super) hosts: Vec<Graph<'a>>,
    /// Those that are enabled.
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) constraints: Constraints<'a>,
    pub(super) system: Element<'a>,
}

impl<'t, 'a> Model<'t, 'a> {
    pub(super) fn read(system: Element<'a>, types: &'t Types<'a>) -> Parsed<Self> {
        if let Some(scheme) = system.all("RuleScheme").next() {
            return Err(scheme.unsupported("rule schemes"));
        }
        let options = Options::read(system)?;
        let type_graph = system.child("Types")?.optional("Graph")?;
        let type_graph = type_graph.map(|own| Graph::read(own, types)).transpose()?;
        let rules = rule_elements(system)?.into_iter();
        let mut model = Self {
            type_graph: type_graph.map(|graph| TypeGraph { graph, types }),
            hosts: system
                .all("Graph")
                .map(|own| Graph::read(own, types))
                .try_collect()?,
            rules: rules
                .map(|own| Rule::read(own, types, &options))
                .try_collect()?,
            constraints: Constraints::read(system, types, options.order())?,
            options,
            types,
            system,
        };
        model.apply_type_graph()?;
        Ok(model)
    }

    /// Those of the rules and the constraints.
    fn patterns(&self) -> impl Iterator<Item = &Graph<'a>> {
        self.rules
            .iter()
            .flat_map(Rule::graphs)
            .chain(self.constraints.graphs())
    }

    pub(super) fn graphs(&self) -> impl Iterator<Item = &Graph<'a>> {
        let type_graph = self.type_graph.iter().map(|own| &own.graph);
        type_graph.chain(&self.hosts).chain(self.patterns())
    }

    /// Its defaults count at every level.
    fn apply_type_graph(&mut self) -> Parsed<()> {
        let Some(type_graph) = &self.type_graph else {
            return Ok(());
        };
        for host in &mut self.hosts {
            (0..host.objects.len()).for_each(|place| type_graph.complete(host, place));
        }
        for rule in &mut self.rules {
            for place in rule.created() {
                type_graph.complete(&mut rule.right, place);
            }
        }
        if self.options.level == Level::Disabled {
            return Ok(());
        }
        let mut graphs = self.hosts.iter().chain(self.patterns());
        graphs.try_for_each(|graph| type_graph.check(graph))
    }

    /// The multiplicities that count. AGG gives them all up if the file itself breaks one.
    pub(super) fn bounds(&self) -> Parsed<Vec<Bound<'_>>> {
        let Some(type_graph) = &self.type_graph else {
            return Ok(Vec::new());
        };
        let bounds = multiplicities::read(type_graph, self.options.level)?;
        let is_broken = |bound: &Bound<'_>, graph| !bound.holds_in(graph, self.types);
        let mut hosts = self.hosts.iter();
        let host = hosts.find(|graph| bounds.iter().any(|bound| is_broken(bound, graph)));
        let maxima = bounds.iter().filter(|bound| bound.is_maximum());
        let mut sides = self.rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
        let side = sides.find(|graph| maxima.clone().any(|bound| is_broken(bound, graph)));
        match host.or(side) {
            None => Ok(bounds),
            Some(graph) => {
                graph
                    .element
                    .warn("this graph breaks a multiplicity, so none is tested, as in AGG");
                Ok(Vec::new())
            }
        }
    }
}

/// Verigraph takes the rules named `2rule_…` for parts of rules that rewrite rules. To AGG they are like any other.
fn rule_elements(system: Element<'_>) -> Parsed<Vec<Element<'_>>> {
    let mut rules = Vec::new();
    for element in rule::enabled(system, "Rule")? {
        if !super::name_of(element)?.starts_with("2rule_") {
            rules.push(element);
        } else if system.source.matching.is_some() {
            element.warn("Verigraph's second-order rules are left out");
            element.pass_over();
        } else {
            element.warn("as in AGG, Verigraph's second-order rules are rules like any other");
            rules.push(element);
        }
    }
    Ok(rules)
}
