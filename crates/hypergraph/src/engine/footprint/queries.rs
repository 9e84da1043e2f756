//! What a rule looks for and looks at, in a form that shows which changes it would notice.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::counters::bound;
use super::{Change, End, Form, Motive, Range, Reading, Subject};
use crate::engine::store::KindId;
use crate::grammar::lowered::{
    Arithmetic, Automaton, Check, Comparison, Formula, Guard, Level, LevelId, Move, Numbers,
    Pattern, Polarity, Probe, RuleEdge, RuleNode, Variable,
};
use crate::graphs::Role;
use crate::{Fold, Value, Variant};

/// A pattern: of the left side, a condition, a block or an aggregate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Query {
    pub(crate) nodes: Numbers<RuleNode>,
    pub(crate) edges: Numbers<RuleEdge>,
    pub(crate) variables: Numbers<Variable>,
    /// Its nodes that none of its edges has. The others come and go with an edge.
    pub(crate) isolated: Vec<RuleNode>,
    pub(crate) tests: Vec<Test>,
    /// What is looked at from each of its matches.
    pub(crate) looks: Vec<Look>,
    /// The level whose effects happen at its matches.
    pub(crate) level: Option<LevelId>,
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    /// One that is false counts before an error in another.
    All(Vec<Self>),
    Not(Box<Self>),
    Exists(Query),
    /// The sum is not negative.
    AtLeastZero(Sum),
    /// Its value depends on the match, and on what it looks at.
    Guard {
        guard: Guard,
        looks: Vec<Look>,
        may_fail: bool,
    },
}

/// A constant plus multiples of the numbers of some queries' matches. No error can come of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub(crate) constant: i128,
    pub(crate) terms: Vec<(i128, Query)>,
}

/// Which changes of some items do harm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wants {
    Present,
    Absent,
    Same,
}

#[derive(Clone, Debug)]
pub(crate) enum Look {
    Items {
        form: Form,
        reading: Reading,
        wants: Wants,
        motive: Motive,
    },
    /// At all matches of a block or an aggregate.
    Matches(Query),
}

impl Wants {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Present => Self::Absent,
            Self::Absent => Self::Present,
            Self::Same => Self::Same,
        }
    }

    pub(crate) fn harmed_by(self) -> &'static [Change] {
        match self {
            Self::Present => &[Change::Leave],
            Self::Absent => &[Change::Enter],
            Self::Same => &[Change::Enter, Change::Leave],
        }
    }
}

impl Test {
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// Whether it can end in an error.
    pub(crate) fn may_fail(&self) -> bool {
        match self {
            Self::All(parts) | Self::Exists(Query { tests: parts, .. }) => {
                parts.iter().any(Self::may_fail)
            }
            Self::Not(inner) => inner.may_fail(),
            Self::AtLeastZero(_) => false,
            Self::Guard { may_fail, .. } => *may_fail,
        }
    }
}

impl Sum {
    fn plus(mut self, factor: i128, other: Self) -> Self {
        self.constant += factor * other.constant;
        let terms = other.terms.into_iter();
        self.terms
            .extend(terms.map(|(own, query)| (factor * own, query)));
        self
    }

    /// The sum that is not negative exactly where this one is.
    pub(crate) fn opposite(&self) -> Self {
        Self::default().plus(-1, self.clone()).less_one()
    }

    fn less_one(mut self) -> Self {
        self.constant -= 1;
        self
    }
}

fn looks_at(forms: Vec<Form>, wants: Wants, motive: Motive) -> impl Iterator<Item = Look> {
    let reading = match motive {
        Motive::Copy => Reading::Exact,
        _ => Reading::Within(Range::ALL),
    };
    forms.into_iter().map(move |form| Look::Items {
        form,
        reading,
        wants,
        motive,
    })
}

/// Whether edges that no pattern of `variant` has may decide where it applies.
fn reads_any_edge(variant: &Variant) -> bool {
    let deletes_nodes = variant
        .levels()
        .any(|level| !level.deleted_nodes.is_empty());
    variant.has_probes
        || variant.merges_spread
        || (deletes_nodes && variant.approach == Approach::DoublePushout)
}

fn has_isolated_node(variant: &Variant) -> bool {
    variant.patterns().into_iter().any(|pattern| {
        let edges = &variant.edges[pattern.edges.clone()];
        pattern
            .nodes
            .clone()
            .any(|node| edges.iter().all(|edge| !edge.nodes.contains(&node)))
    })
}

impl Subject<'_> {
    pub(super) fn left_side(self) -> Query {
        self.level(LevelId::Top)
    }

    fn query(self, pattern: &Pattern) -> Query {
        let edges = &self.shape.variant.edges[pattern.edges.clone()];
        let is_isolated = |node: &RuleNode| edges.iter().all(|edge| !edge.nodes.contains(node));
        let is_reading =
            |guard| bound(guard).is_some_and(|(variable, _)| self.usage.gauges.contains(&variable));
        let tests = pattern.checks.iter().filter_map(|check| match check {
            Check::Guard(guard) if is_reading(guard) => None,
            Check::Guard(guard) => Some(self.guard(guard)),
            Check::Extension(Polarity::Require, inner) => Some(Test::Exists(self.query(inner))),
            Check::Extension(Polarity::Forbid, inner) => {
                Some(Test::Exists(self.query(inner)).negated())
            }
        });
        Query {
            nodes: pattern.nodes.clone(),
            edges: pattern.edges.clone(),
            variables: pattern.variables.clone(),
            isolated: pattern.nodes.clone().filter(is_isolated).collect(),
            tests: tests.collect(),
            looks: Vec::new(),
            level: None,
        }
    }

    fn level(self, id: LevelId) -> Query {
        let variant = &self.shape.variant;
        // Every field is named, so that a new one cannot be overlooked. A step would then seem to read too little.
        let Level {
            pattern,
            new_edges,
            per,
            children,
            scope: _,
            deleted_nodes: _,
            deleted_edges: _,
            new_nodes: _,
            merges: _,
            inherited: _,
        } = &variant[id];
        let mut looks = self.looks_of_effects(id);
        let created = variant.edges[new_edges.clone()].iter();
        let formulas = created.flat_map(|edge| &edge.values);
        for formula in formulas.chain(per.iter().flatten()) {
            looks.extend(self.probes(&formula.reads().probes));
        }
        let blocks = children.iter();
        looks.extend(blocks.map(|child| Look::Matches(self.level(LevelId::Block(child.block)))));
        Query {
            looks,
            level: Some(id),
            ..self.query(pattern)
        }
    }

    /// What decides whether the effects of a level are possible, and what comes of them.
    fn looks_of_effects(self, id: LevelId) -> Vec<Look> {
        let variant = &self.shape.variant;
        let level = &variant[id];
        let mut looks = Vec::new();
        if variant.approach == Approach::DoublePushout {
            // With blocks, an edge that goes may let other choices glue.
            let wants = if variant.has_blocks() {
                Wants::Same
            } else {
                Wants::Absent
            };
            for &node in &level.deleted_nodes {
                let is_firm = |kind| !self.vocabulary.is_attribute(kind);
                let forms = self.edges_at(self.shape.sorts[node], self.end(node), is_firm);
                looks.extend(looks_at(forms, wants, Motive::Dangling));
            }
        }
        let simple = level
            .new_edges
            .clone()
            .filter(|&edge| variant.edges[edge].role != Role::Plain && !self.usage.renews(edge));
        let simple = simple.map(|edge| self.edge_form(edge)).collect();
        looks.extend(looks_at(simple, Wants::Present, Motive::Simple));
        for (family, end) in self.remade(id) {
            let forms = self.edges_at(family, end, |_| true);
            looks.extend(looks_at(forms, Wants::Same, Motive::Copy));
        }
        looks
    }

    fn guard(self, guard: &Guard) -> Test {
        let probes = guard.reads().probes;
        let counts = probes.iter().any(|own| matches!(own, Probe::Aggregate(_)));
        // The parts of a guard are tried in turn. Only without errors is that the same as `All`.
        let parted = counts.then(|| self.parted(guard)).flatten();
        parted
            .filter(|test| !test.may_fail())
            .unwrap_or_else(|| Test::Guard {
                guard: guard.clone(),
                looks: self.probes(&probes),
                may_fail: self.may_fail(guard),
            })
    }

    /// `guard`, with its comparisons of counts made visible.
    fn parted(self, guard: &Guard) -> Option<Test> {
        Some(match guard {
            Guard::Not(inner) => self.guard(inner).negated(),
            Guard::All(parts) => Test::All(parts.iter().map(|part| self.guard(part)).collect()),
            Guard::Any(parts) => {
                let negated = parts.iter().map(|part| self.guard(part).negated());
                Test::All(negated.collect()).negated()
            }
            Guard::Compare(comparison, [left, right]) => {
                let over = self.sum(left)?.plus(-1, self.sum(right)?);
                let under = Sum::default().plus(-1, over.clone());
                let all =
                    |sums: Vec<Sum>| Test::All(sums.into_iter().map(Test::AtLeastZero).collect());
                match comparison {
                    Comparison::Equal => all(vec![over, under]),
                    Comparison::NotEqual => all(vec![over, under]).negated(),
                    Comparison::Less => Test::AtLeastZero(under.less_one()),
                    Comparison::LessOrEqual => Test::AtLeastZero(under),
                    Comparison::Greater => Test::AtLeastZero(over.less_one()),
                    Comparison::GreaterOrEqual => Test::AtLeastZero(over),
                }
            }
            Guard::Holds(_) | Guard::SameNode(..) | Guard::HasType(..) => return None,
        })
    }

    /// `formula`, if it adds and subtracts counts and constants that are too small to overflow.
    fn sum(self, formula: &Formula) -> Option<Sum> {
        match formula {
            Formula::Constant(value) => Some(Sum {
                constant: i32::try_from(value.as_int()?).ok()?.into(),
                terms: Vec::new(),
            }),
            Formula::Arithmetic(operator @ (Arithmetic::Add | Arithmetic::Subtract), operands) => {
                let sign = if *operator == Arithmetic::Add { 1 } else { -1 };
                Some(self.sum(&operands[0])?.plus(sign, self.sum(&operands[1])?))
            }
            Formula::Probe(Probe::Aggregate(index)) => {
                let aggregate = &self.shape.variant.aggregates[*index];
                let query = self.query(&aggregate.pattern);
                let is_count = aggregate.fold == Fold::Sum
                    && aggregate.value == Formula::Constant(Value::Int(1))
                    && !query.tests.iter().any(Test::may_fail);
                is_count.then(|| Sum {
                    constant: 0,
                    terms: vec![(1, query)],
                })
            }
            _ => None,
        }
    }

    fn probes(self, probes: &[&Probe]) -> Vec<Look> {
        let mut looks = Vec::new();
        for probe in probes {
            match probe {
                Probe::Indegree(node) | Probe::Outdegree(node) => {
                    // A degree counts no edge that has only sources.
                    let counts = |kind: KindId| {
                        let kind = &self.vocabulary[kind];
                        kind.is_symmetric || kind.sources < kind.sorts.len()
                    };
                    let forms = self.edges_at(self.shape.sorts[*node], self.end(*node), counts);
                    looks.extend(looks_at(forms, Wants::Same, Motive::Probe));
                }
                Probe::Path(path, _) => {
                    looks.extend(self.kinds_on(&path.1).map(|kind| Look::Items {
                        form: Form::Edges(self.all_edges(kind)),
                        reading: Reading::Exact,
                        wants: Wants::Same,
                        motive: Motive::Probe,
                    }));
                }
                Probe::Aggregate(index) => {
                    let aggregate = &self.shape.variant.aggregates[*index];
                    looks.push(Look::Matches(Query {
                        looks: self.probes(&aggregate.value.reads().probes),
                        ..self.query(&aggregate.pattern)
                    }));
                }
                Probe::Least => looks.extend(self.looks_of_contenders()),
                // Only a merge changes a node's sort, and that counts as making a new node. No rule asks whether it glues.
                Probe::Sort(_) | Probe::Is(..) | Probe::SameEdge(_) | Probe::Glues => {}
            }
        }
        looks
    }

    /// All items that may decide where the rule's contenders apply, and at what cost.
    fn looks_of_contenders(self) -> impl Iterator<Item = Look> {
        let contenders = self.shape.variant.contenders();
        let is_read = move |&kind: &KindId| {
            let label = &self.vocabulary[kind].label;
            contenders
                .iter()
                .any(|own| reads_any_edge(own) || own.edges.iter().any(|edge| edge.label == *label))
        };
        let edges = self.vocabulary.kinds().filter(is_read);
        let edges = edges.map(move |kind| Form::Edges(self.all_edges(kind)));
        let reads_nodes = contenders.iter().any(has_isolated_node);
        let sorts = self.vocabulary.sorts().filter(move |_| reads_nodes);
        let nodes = sorts.map(move |sort| Form::Nodes(self.vocabulary.family(sort), End::Any));
        edges.chain(nodes).map(|form| Look::Items {
            form,
            reading: Reading::Exact,
            wants: Wants::Same,
            motive: Motive::Probe,
        })
    }

    /// The kinds of edge that a path may follow or test.
    fn kinds_on(self, path: &Automaton) -> impl Iterator<Item = KindId> {
        let moves = path.0.iter().flatten().map(|(own, _)| own).collect_vec();
        self.vocabulary.kinds().filter(move |&kind| {
            let kind = &self.vocabulary[kind];
            moves.iter().any(|own| match own {
                Move::Free | Move::Sort(_) => false,
                Move::Edge { label: None, .. } => kind.sorts.len() == 2,
                Move::Edge {
                    label: Some(label), ..
                }
                | Move::Through { label, .. } => *label == kind.label,
            })
        })
    }
}
