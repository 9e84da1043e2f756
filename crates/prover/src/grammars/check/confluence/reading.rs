//! The facts that a rule's checks state about a fragment.
//!
//! What only the context can tell is a flag or an unknown that nothing else uses. So in every whole graph, some choice of
//! those gives a fact just the truth value of its check. A fact can therefore be assumed as well as shown.

use dpo_hypergraph::lowered::{
    Check, Formula, Number, Pattern, Polarity, Probe, RuleNode, Variable,
};
use dpo_hypergraph::view::Slot;
use dpo_hypergraph::{Grammar, Name, Path, ValueType, Variant};
use itertools::Itertools;

use super::{Checker, Peak};
use crate::fragments::{Changes, Fragment, Images, Reach, Shape, Sorts, Source, Widening};
use crate::grammars::check::values::{Fact, Surroundings, Term};

/// The most placements of one pattern that are looked at.
pub(super) const MOST_PLACEMENTS: usize = 5000;

/// A pattern of a rule, with its shape and those of the patterns in it.
pub(super) struct Query<'a> {
    pub(super) rule: &'a Variant,
    pub(super) pattern: &'a Pattern,
    pub(super) shape: Shape,
    /// One for each check.
    pub(super) inner: Vec<Option<Self>>,
}

/// The values of a rule's variables, as far as they are bound.
pub(super) type Variables = Vec<Option<Term>>;

/// A peak, or a fragment that was derived from one, with its values.
#[derive(Clone)]
pub(super) struct Scene {
    pub(super) graph: Fragment,
    /// The values of the edges of the peak, and of those that steps have created.
    pub(super) given: Vec<Vec<Term>>,
    pub(super) made: Vec<Vec<Term>>,
    pub(super) changes: Changes,
}

/// Reads checks in a scene.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) checker: &'a Checker<'a>,
    pub(super) scene: &'a Scene,
    /// The peak that the scene comes from. Without one, nothing is known of the context.
    pub(super) peak: Option<&'a Peak<'a>>,
}

/// A match, for the expressions at it.
pub(super) struct Match<'a> {
    reader: Reader<'a>,
    query: &'a Query<'a>,
    at: &'a Images,
    pub(super) variables: Variables,
}

impl<'a> Query<'a> {
    pub(super) fn left_side(grammar: &Grammar, rule: &'a Variant) -> Self {
        let shape = Shape::left_side(grammar.signature(), rule);
        Self::new(grammar, rule, &rule.top().pattern, shape)
    }

    fn new(grammar: &Grammar, rule: &'a Variant, pattern: &'a Pattern, shape: Shape) -> Self {
        let inner = pattern.checks.iter().map(|check| match check {
            Check::Guard(_) => None,
            Check::Extension(_, inner) => {
                let wider = shape.with(grammar.signature(), rule, inner);
                Some(Self::new(grammar, rule, inner, wider))
            }
        });
        Self {
            rule,
            pattern,
            inner: inner.collect(),
            shape,
        }
    }
}

impl Checker<'_> {
    fn number(&self) -> usize {
        self.unknowns.replace(self.unknowns.get() + 1)
    }

    pub(super) fn flag(&self) -> Fact {
        Fact::Flag(self.number())
    }

    /// Adds values for the edges of `first` that `given` has none for.
    pub(super) fn add_values(&self, first: &Fragment, given: &mut Vec<Vec<Term>>) {
        for edge in &first.edges[given.len()..] {
            let places = edge.kind.constants.iter().enumerate();
            let values = places.map(|(place, constant)| match constant {
                Some(value) => Term::Constant(value.clone()),
                None => {
                    let declared = self.grammar.signature().value_type(&edge.kind.label, place);
                    Term::Unknown(self.number(), declared)
                }
            });
            given.push(values.collect());
        }
    }
}

impl Scene {
    pub(super) fn values(&self, edge: usize) -> &[Term] {
        match self.graph.edges[edge].source {
            Source::Given(given) => &self.given[given],
            Source::Made(made) => &self.made[made],
        }
    }

    pub(super) fn value(&self, (edge, place): Slot) -> &Term {
        &self.values(edge)[place]
    }

    /// That no two of these edges are one simple edge.
    pub(super) fn are_distinct(&self, edges: &[usize]) -> Fact {
        let all = &self.graph.edges;
        let twos = edges.iter().copied().tuple_combinations();
        let alike = twos.filter(|&(one, other)| one != other && all[one].may_repeat(&all[other]));
        !Fact::any(alike.map(|(one, other)| are_equal(self.values(one), self.values(other))))
    }
}

pub(super) fn are_equal(ours: &[Term], theirs: &[Term]) -> Fact {
    Fact::all(
        ours.iter()
            .zip(theirs)
            .map(|(one, other)| Fact::equal(one, other)),
    )
}

/// The labels of a path such as `(a | b)+`.
fn walk_labels(path: &Path) -> Option<Vec<Name>> {
    let label = |part: &Path| match part {
        Path::Edge(label, values) if values.is_empty() => Some(label.clone()),
        _ => None,
    };
    match path {
        Path::Repeat(inner) if let Path::Choice(parts) = &**inner => {
            parts.iter().map(label).collect()
        }
        Path::Repeat(inner) => Some(vec![label(inner)?]),
        _ => None,
    }
}

impl<'a> Reader<'a> {
    /// A placement in the scene as a match, and the fact that its edges have the values of the pattern.
    pub(super) fn bind(
        self,
        query: &'a Query<'a>,
        at: &'a Images,
        outer: &[Option<Term>],
    ) -> (Match<'a>, Fact) {
        let mut variables = outer.to_vec();
        variables.resize(query.rule.variables().len(), None);
        let own = &query.rule.edges()[query.pattern.edges.clone()];
        let images = &at.edges[at.edges.len() - own.len()..];
        let both = own.iter().zip(images);
        let places =
            both.flat_map(|(edge, &image)| edge.values.iter().zip(self.scene.values(image)));
        for (formula, value) in places.clone() {
            if let Formula::Variable(variable) = formula
                && query.pattern.variables.contains(variable)
            {
                variables[variable.index()] = Some(value.clone());
            }
        }
        let mut found = Match {
            reader: self,
            query,
            at,
            variables,
        };
        let agree =
            Fact::all(places.map(|(formula, value)| Fact::equal(&found.value(formula), value)));
        (found, agree.and(self.scene.are_distinct(&at.edges)))
    }

    /// That a placement in the scene is a match. One of a left side must also create only values that fit their declarations,
    /// since its step ends in an error otherwise.
    pub(super) fn matches(
        self,
        query: &'a Query<'a>,
        at: &'a Images,
        outer: &[Option<Term>],
    ) -> Fact {
        let (mut found, agree) = self.bind(query, at, outer);
        let checks = Fact::all((0..query.inner.len()).map(|check| found.passes(check)));
        let is_left_side = std::ptr::eq(query.pattern, &query.rule.top().pattern);
        Fact::all(
            [agree, checks]
                .into_iter()
                .chain(is_left_side.then(|| found.fits())),
        )
    }

    /// That the whole graph passes the check with this index of the condition.
    pub(super) fn satisfies(self, clause: usize) -> Fact {
        let nowhere = Images::default();
        let condition = self.checker.among.as_ref();
        condition.map_or(Fact::truth(true), |own| {
            self.bind(own, &nowhere, &[]).0.passes(clause)
        })
    }

    /// That the whole graph has a match of `query` that continues `given`.
    pub(super) fn occurs(
        self,
        query: &'a Query<'a>,
        given: &Images,
        outer: &[Option<Term>],
    ) -> Fact {
        let has_items = !(query.pattern.nodes.is_empty() && query.pattern.edges.is_empty());
        let reach = self.peak.map_or(Reach::Inside, |_| Reach::Anywhere);
        let Some(all) = (query.shape).placements(&self.scene.graph, given, reach, MOST_PLACEMENTS)
        else {
            return self.checker.flag();
        };
        let unseen = (reach == Reach::Inside && has_items).then(|| self.checker.flag());
        Fact::any(
            all.iter()
                .map(|at| self.is_match(query, at, outer))
                .chain(unseen),
        )
    }

    /// That a placement, which may reach into the context, is a match.
    pub(super) fn is_match(self, query: &Query<'_>, at: &Images, outer: &[Option<Term>]) -> Fact {
        if query.shape.lies_in(&self.scene.graph, at) {
            return self.matches(query, at, outer);
        }
        let graphs = |peak: &'a Peak<'a>| [&peak.scene.graph, &self.scene.graph];
        let widenings = self
            .peak
            .and_then(|peak| query.shape.widenings(graphs(peak), at));
        self.has_widening(widenings, |wider| wider.matches(query, at, outer))
    }

    /// That the context has the items of one of `widenings`, with values of which `found` holds.
    pub(super) fn has_widening(
        self,
        widenings: Option<Vec<Widening>>,
        found: impl Fn(Reader<'_>) -> Fact,
    ) -> Fact {
        let Some((peak, widenings)) = self.peak.zip(widenings) else {
            return self.checker.flag();
        };
        let cases = widenings.into_iter().map(|Widening { first, derived }| {
            let mut scene = Scene {
                graph: derived,
                ..self.scene.clone()
            };
            self.checker.add_values(&first, &mut scene.given);
            let found = found(Reader {
                scene: &scene,
                peak: None,
                checker: self.checker,
            });
            scene.graph = first;
            found.and(peak.known_of(&scene))
        });
        let possible = cases.filter(|case| !case.is_impossible(self.checker.budget));
        Fact::any(possible).and(self.checker.flag())
    }
}

impl Match<'_> {
    /// That it passes the check with this index.
    pub(super) fn passes(&mut self, check: usize) -> Fact {
        let query = self.query;
        match (&query.pattern.checks[check], &query.inner[check]) {
            (Check::Guard(guard), _) => self.fact(guard),
            (Check::Extension(polarity, _), Some(inner)) => {
                let occurs = self.reader.occurs(inner, self.at, &self.variables);
                if *polarity == Polarity::Require {
                    occurs
                } else {
                    !occurs
                }
            }
            (Check::Extension(..), None) => self.reader.checker.flag(),
        }
    }

    /// The values of the edges that the rule creates at it.
    pub(super) fn created(&mut self) -> Vec<Vec<Term>> {
        let rule = self.query.rule;
        let edges = rule.edges()[rule.top().new_edges.clone()].iter();
        edges
            .map(|edge| edge.values.iter().map(|own| self.value(own)).collect())
            .collect()
    }

    fn fits(&mut self) -> Fact {
        let rule = self.query.rule;
        let signature = self.reader.checker.grammar.signature();
        let edges = rule.edges()[rule.top().new_edges.clone()].iter();
        let typed = edges.zip(self.created()).flat_map(|(edge, values)| {
            let places = values.into_iter().enumerate();
            places.map(|(place, value)| (value, signature.value_type(&edge.label, place)))
        });
        let declared = typed.filter(|(_, wanted)| *wanted != ValueType::List);
        Fact::all(declared.map(|(value, wanted)| Fact::has_type(&value, wanted)))
    }

    fn node(&self, node: RuleNode) -> usize {
        self.at.nodes[self.query.shape.number(node)]
    }

    fn unknown(&self, value_type: ValueType) -> Term {
        Term::Unknown(self.reader.checker.number(), value_type)
    }
}

impl Surroundings for Match<'_> {
    fn variable(&mut self, variable: Variable) -> Term {
        let value = self.variables[variable.index()].clone();
        value.unwrap_or_else(|| self.unknown(ValueType::List))
    }

    fn same_node(&mut self, one: RuleNode, other: RuleNode) -> Fact {
        Fact::truth(self.node(one) == self.node(other))
    }

    fn answer(&mut self, probe: &Probe) -> Term {
        let checker = self.reader.checker;
        let graph = &self.reader.scene.graph;
        let truth =
            |known: Option<bool>| Term::truth_of(known.map_or_else(|| checker.flag(), Fact::truth));
        match probe {
            Probe::Is(node, sort) => {
                let own = &graph.nodes[self.node(*node)].sorts;
                let wanted = &Sorts::within(checker.grammar.signature(), sort);
                let is_known = own.is_within(wanted) || !own.overlaps(wanted);
                truth(is_known.then(|| own.is_within(wanted)))
            }
            Probe::Path(path, ends) => {
                let ends = ends.map(|node| self.node(node));
                let is_there = walk_labels(&path.0).is_some_and(|own| graph.has_walk(&own, ends));
                truth(is_there.then_some(true))
            }
            Probe::Glues | Probe::SameEdge(_) | Probe::Least => truth(None),
            Probe::Indegree(_) | Probe::Outdegree(_) => self.unknown(ValueType::Int),
            Probe::Sort(_) => self.unknown(ValueType::Text),
            Probe::Aggregate(_) => self.unknown(ValueType::List),
        }
    }

    fn image(&mut self, node: RuleNode) -> Term {
        Term::int(self.node(node) as i64)
    }
}
