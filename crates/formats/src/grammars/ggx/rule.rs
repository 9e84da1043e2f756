//! A rule with its conditions, as the file draws it.

use itertools::Itertools;

use super::formula::Formula;
use super::graphs::{Graph, Mapping};
use super::java::{Java, JavaType};
use super::options::{Options, Switch};
use super::types::Types;
use super::{flag, name_of, values};
use crate::text::Parsed;
use crate::text::xml::Element;

/// The deepest nesting of conditions.
const DEEPEST: usize = 10;
/// The most nodes and edges in a graph of a rule or a constraint.
const LARGEST: usize = 500;

pub(super) struct Rule<'a> {
    pub(super) name: &'a str,
    pub(super) left: Graph<'a>,
    pub(super) right: Graph<'a>,
    pub(super) mapping: Mapping,
    pub(super) negative: Vec<Condition<'a>>,
    pub(super) positive: Vec<Condition<'a>>,
    pub(super) nested: Nested<'a>,
    pub(super) tests: Vec<Test<'a>>,
    /// The variables of the conditions that are off. A test on one of them is off too.
    pub(super) dormant: Vec<String>,
    pub(super) parameters: Vec<Parameter<'a>>,
    pub(super) ranks: Ranks,
    pub(super) is_trigger: bool,
    pub(super) element: Element<'a>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Ranks {
    pub(super) layer: u32,
    pub(super) priority: u32,
}

/// A variable with a saved value.
pub(super) struct Parameter<'a> {
    pub(super) name: &'a str,
    pub(super) value: Java,
    pub(super) role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The value holds for the whole rule.
    Input,
    /// The value serves the right side where no match gives one.
    Saved,
}

/// A graph to which the match of the graph around it may extend.
pub(super) struct Condition<'a> {
    pub(super) graph: Graph<'a>,
    /// From the graph around it.
    pub(super) mapping: Mapping,
    pub(super) tests: Vec<Test<'a>>,
    pub(super) nested: Nested<'a>,
}

pub(super) struct Nested<'a> {
    pub(super) conditions: Vec<Condition<'a>>,
    pub(super) formula: Formula,
}

/// An attribute condition.
#[derive(Clone)]
pub(super) struct Test<'a> {
    pub(super) java: Java,
    pub(super) element: Element<'a>,
}

/// The children of `holder` with this name, but for those that are disabled.
pub(super) fn enabled<'a>(holder: Element<'a>, name: &'a str) -> Parsed<Vec<Element<'a>>> {
    let mut found = Vec::new();
    for child in holder.all(name) {
        match flag(child, "enabled")? {
            Some(false) => child.pass_over(),
            _ => found.push(child),
        }
    }
    Ok(found)
}

pub(super) fn pattern<'a>(element: Element<'a>, types: &Types<'a>) -> Parsed<Graph<'a>> {
    let graph = Graph::read(element, types)?;
    if graph.objects.len() > LARGEST {
        return Err(element.error(format!(
            "a pattern may have at most {LARGEST} nodes and edges"
        )));
    }
    Ok(graph)
}

/// Those in the `AttrCondition` of `holder`.
pub(super) fn tests(holder: Element<'_>) -> Parsed<Vec<Test<'_>>> {
    let mut tests = Vec::new();
    for all in holder.all("AttrCondition") {
        for element in enabled(all, "Condition")? {
            if let Some(text) = values::text(element)?.filter(|text| !text.trim().is_empty()) {
                let java = values::expression(&text, element)?;
                tests.push(Test { java, element });
            }
        }
    }
    Ok(tests)
}

impl<'a> Condition<'a> {
    /// The condition in `element`, with nothing nested in it.
    pub(super) fn plain(
        element: Element<'a>,
        around: &Graph<'a>,
        types: &Types<'a>,
    ) -> Parsed<Self> {
        let graph = pattern(element.child("Graph")?, types)?;
        Ok(Self {
            mapping: around.mapping(element, &graph, types)?,
            graph,
            tests: Vec::new(),
            nested: Nested::none(),
        })
    }

    /// Its graph, and those of all that is nested in it.
    pub(super) fn graphs(&self) -> Vec<&Graph<'a>> {
        let inner = self.nested.conditions.iter().flat_map(Self::graphs);
        [&self.graph].into_iter().chain(inner).collect()
    }
}

impl Nested<'_> {
    fn none() -> Self {
        Self {
            conditions: Vec::new(),
            formula: Formula::All(Vec::new()),
        }
    }
}

impl<'a> Rule<'a> {
    pub(super) fn read(element: Element<'a>, types: &Types<'a>, options: &Options) -> Parsed<Self> {
        if flag(element, "parallel")? == Some(true) {
            return Err(element.unsupported("rules with parallel matching"));
        }
        let [left, right] = [side(element, 0, "LHS")?, side(element, 1, "RHS")?];
        let [left, right] = [pattern(left, types)?, pattern(right, types)?];
        let mut rule = Self {
            name: name_of(element)?,
            mapping: left.mapping(element, &right, types)?,
            left,
            right,
            negative: Vec::new(),
            positive: Vec::new(),
            nested: Nested::none(),
            tests: Vec::new(),
            dormant: Vec::new(),
            parameters: parameters(element)?,
            ranks: ranks(element)?,
            is_trigger: flag(element, "trigger")? == Some(true),
            element,
        };
        let formula = element.get("formula");
        if let Some(all) = element.optional("ApplCondition")? {
            rule.add_conditions(all, formula, types, options)?;
        }
        Ok(rule)
    }

    fn add_conditions(
        &mut self,
        all: Element<'a>,
        formula: Option<&str>,
        types: &Types<'a>,
        options: &Options,
    ) -> Parsed<()> {
        if let Some(post) = all.optional("PostApplicationCondition")? {
            return Err(post.unsupported("post application conditions"));
        }
        let mut reader = Reader {
            types,
            options,
            dormant: Vec::new(),
        };
        let plain = |element| Condition::plain(element, &self.left, types);
        let negative = reader.active(all, "NAC", Switch::NegativeConditions)?;
        self.negative = negative.into_iter().map(plain).try_collect()?;
        let positive = reader.active(all, "PAC", Switch::PositiveConditions)?;
        self.positive = positive.into_iter().map(plain).try_collect()?;
        self.nested = reader.nested(all, formula, &self.left, 0)?;
        self.tests = tests(all)?;
        self.dormant = reader.dormant;
        Ok(())
    }

    pub(super) fn graphs(&self) -> impl Iterator<Item = &Graph<'a>> {
        let conditions = [&self.negative, &self.positive, &self.nested.conditions];
        let inner = conditions.into_iter().flatten().flat_map(Condition::graphs);
        [&self.left, &self.right].into_iter().chain(inner)
    }

    /// The places in the right side of what it creates.
    pub(super) fn created(&self) -> Vec<usize> {
        let all = 0..self.right.objects.len();
        all.filter(|&place| !self.mapping.contains(&Some(place)))
            .collect()
    }
}

/// Older files have no `kind`, and go by the order.
fn side<'a>(rule: Element<'a>, place: usize, kind: &str) -> Parsed<Element<'a>> {
    let graphs = rule.children().filter(|child| child.name() == "Graph");
    let marked = graphs.clone().find(|graph| graph.get("kind") == Some(kind));
    let found = marked.or(graphs
        .clone()
        .nth(place)
        .filter(|graph| graph.get("kind").is_none()));
    match graphs.clone().nth(2) {
        Some(third) => Err(third.error("a rule has only two sides")),
        None => found.ok_or_else(|| rule.error(format!("the rule has no {kind}"))),
    }
}

fn parameters(rule: Element<'_>) -> Parsed<Vec<Parameter<'_>>> {
    let mut parameters = Vec::new();
    for element in rule.all("Parameter") {
        let name = element.attribute("name")?;
        let java_type = JavaType::named(element.attribute("type")?);
        let role = match element.get("PTYPE") {
            Some("input" | "inout") => Role::Input,
            _ => Role::Saved,
        };
        let text = element.get("value").filter(|text| !text.is_empty());
        // No attribute has another type, so such a variable is refused where it is used.
        if let Some((text, java_type)) = text.zip(java_type) {
            let value = values::constant(text, java_type, element)?;
            parameters.push(Parameter { name, value, role });
        }
    }
    Ok(parameters)
}

fn ranks(rule: Element<'_>) -> Parsed<Ranks> {
    let mut ranks = Ranks::default();
    for tagged in rule.all("TaggedValue") {
        let tag = tagged.attribute("Tag")?;
        let rank = match tag {
            "layer" => &mut ranks.layer,
            "priority" => &mut ranks.priority,
            _ => return Err(tagged.unsupported(format!("the option `{tag}` of a rule"))),
        };
        let text = tagged.get("TagValue").or_else(|| tagged.get("Value"));
        let number = text.unwrap_or("0").trim().parse::<i32>();
        let number = number.map_err(|_| tagged.error(format!("the {tag} is not an integer")))?;
        // AGG takes a negative one for 0.
        *rank = number.try_into().unwrap_or(0);
    }
    Ok(ranks)
}

struct Reader<'r, 'a> {
    types: &'r Types<'a>,
    options: &'r Options,
    dormant: Vec<String>,
}

impl<'a> Reader<'_, 'a> {
    /// The conditions of one kind that AGG tests.
    fn active(
        &mut self,
        all: Element<'a>,
        kind: &'a str,
        switch: Switch,
    ) -> Parsed<Vec<Element<'a>>> {
        let mut active = Vec::new();
        for condition in all.all(kind) {
            if flag(condition, "enabled")? == Some(false) {
                self.switch_off(condition);
            } else if self.options.has(switch) {
                active.push(condition);
            } else {
                let option = if kind == "NestedAC" { "GAC" } else { kind };
                condition.warn(format!(
                    "as in AGG, this condition is not tested, since the option {option}s is off"
                ));
                self.switch_off(condition);
            }
        }
        Ok(active)
    }

    fn switch_off(&mut self, condition: Element<'a>) {
        condition.pass_over();
        let variables = condition
            .descendants()
            .filter(|own| own.get("variable").is_some());
        let names = variables.filter_map(|own| values::text(own).ok().flatten());
        self.dormant
            .extend(names.map(|name| name.trim().to_owned()));
    }

    fn nested(
        &mut self,
        all: Element<'a>,
        formula: Option<&str>,
        around: &Graph<'a>,
        depth: usize,
    ) -> Parsed<Nested<'a>> {
        let elements = self.active(all, "NestedAC", Switch::NestedConditions)?;
        let mut conditions = Vec::new();
        for &element in &elements {
            conditions.push(self.general(element, around, depth)?);
        }
        let each = Formula::All(Formula::atoms(conditions.len()));
        let formula = match formula.map(str::trim) {
            _ if conditions.is_empty() => each,
            None | Some("" | "true") => each,
            Some("false") => Formula::Not(Box::new(each)),
            Some(text) => Formula::read(text, conditions.len(), all)?,
        };
        for (place, element) in elements.into_iter().enumerate() {
            if !formula.names(place) {
                self.switch_off(element);
            }
        }
        Ok(Nested {
            conditions,
            formula,
        })
    }

    fn general(
        &mut self,
        element: Element<'a>,
        around: &Graph<'a>,
        depth: usize,
    ) -> Parsed<Condition<'a>> {
        if depth >= DEEPEST {
            return Err(element.error(format!("conditions are nested more than {DEEPEST} deep")));
        }
        let mut condition = Condition::plain(element, around, self.types)?;
        if let Some(all) = element.optional("ApplCondition")? {
            // Each nested condition repeats the formula over all of them, and AGG keeps the last.
            let formulas = all.all("NestedAC").map(|inner| inner.get("formula"));
            let formula = formulas.last().flatten();
            condition.nested = self.nested(all, formula, &condition.graph, depth + 1)?;
            condition.tests = tests(all)?;
        }
        Ok(condition)
    }
}
