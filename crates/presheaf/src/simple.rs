//! Simple graphs: a set of nodes with a relation on it.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow;

use dpo_category::finite::{Concrete, Function, Labeller, Outline, Structure};
use dpo_category::{
    Budget, Canonical, Category, Complement, Complements, Cospan, Error, Initial, Limit, MatchKind,
    Matching, Morphism, Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};
use itertools::{Itertools, iproduct};

use crate::Violation;

/// A directed graph on `0..n` without parallel edges. Loops are allowed.
#[derive(Clone, PartialEq, Eq)]
pub struct SimpleGraph {
    nodes: usize,
    edges: BTreeSet<(usize, usize)>,
}

/// A function on nodes that takes edges to edges.
#[derive(Clone, PartialEq, Eq)]
pub struct SimpleMorphism {
    domain: SimpleGraph,
    codomain: SimpleGraph,
    nodes: Function,
}

/// The category of simple graphs, with a choice of M.
///
/// ```
/// use dpo_category::{MatchKind, Matching};
/// use dpo_presheaf::{SimpleGraph, SimpleGraphs};
///
/// let edge = SimpleGraph::new(2, [(0, 1), (0, 1)]).unwrap();
/// assert_eq!(SimpleGraphs::EdgeReflecting.morphisms(&edge, &edge, MatchKind::Any).len(), 1);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimpleGraphs {
    /// M holds the inclusions of induced subgraphs. This is lawful; a rule deletes an edge only with one of its nodes.
    EdgeReflecting,
    /// M holds all injections. This is not lawful: a deleted edge may as well stay, so complements are not unique.
    AllMonomorphisms,
}

impl SimpleGraph {
    /// The graph on `0..nodes` with these edges, unless one leaves that range.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Option<Self> {
        Some(Self {
            nodes,
            edges: edges.into_iter().collect(),
        })
        .filter(|graph| graph.edges().all(|(from, to)| from.max(to) < nodes))
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        self.nodes
    }

    /// Its edges, in order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.edges.iter().copied()
    }

    fn pushed<'a>(&'a self, along: &'a Function) -> impl Iterator<Item = (usize, usize)> + 'a {
        self.edges().map(|(from, to)| (along[from], along[to]))
    }

    /// The graph on the domain of `along` with every edge that it takes to an edge of this one.
    fn pulled(&self, along: &Function) -> Self {
        let nodes = *along.domain();
        Self {
            nodes,
            edges: iproduct!(0..nodes, 0..nodes)
                .filter(|&(from, to)| self.edges.contains(&(along[from], along[to])))
                .collect(),
        }
    }

    /// The nodes, and with `edges` the edges after them.
    fn structure(&self, edges: bool) -> Structure {
        let mut structure = Structure::default();
        (0..self.nodes).for_each(|_| structure.push(0, []));
        self.edges()
            .filter(|_| edges)
            .for_each(|(from, to)| structure.push(1, [from, to]));
        structure
    }
}

impl SimpleMorphism {
    /// The morphism that `items`, a function on the nodes and then the edges, gives.
    fn of_items(domain: &SimpleGraph, codomain: &SimpleGraph, items: &Function) -> Option<Self> {
        let nodes = items.summands(&[domain.nodes], &[codomain.nodes])?.pop()?;
        Self::new(domain, codomain, nodes)
    }

    /// The morphism that `nodes` gives, if it is one.
    pub fn new(domain: &SimpleGraph, codomain: &SimpleGraph, nodes: Function) -> Option<Self> {
        let fits = (*nodes.domain(), *nodes.codomain()) == (domain.nodes, codomain.nodes);
        (fits
            && domain
                .pushed(&nodes)
                .all(|edge| codomain.edges.contains(&edge)))
        .then(|| Self {
            domain: domain.clone(),
            codomain: codomain.clone(),
            nodes,
        })
    }

    /// What it does to nodes.
    pub fn nodes(&self) -> &Function {
        &self.nodes
    }
}

fn arrow(
    domain: &SimpleGraph,
    codomain: &SimpleGraph,
    nodes: Function,
) -> Result<SimpleMorphism, Error> {
    SimpleMorphism::new(domain, codomain, nodes).ok_or(Error::NoMediator)
}

fn cover(
    [one, other]: [&SimpleGraph; 2],
    legs: Cospan<Function>,
) -> Result<Cospan<SimpleMorphism>, Error> {
    let apex = SimpleGraph {
        nodes: *legs.apex(),
        edges: one
            .pushed(&legs.left)
            .chain(other.pushed(&legs.right))
            .collect(),
    };
    Ok(Cospan {
        left: arrow(one, &apex, legs.left)?,
        right: arrow(other, &apex, legs.right)?,
    })
}

impl Morphism for SimpleMorphism {
    type Object = SimpleGraph;

    fn domain(&self) -> &SimpleGraph {
        &self.domain
    }

    fn codomain(&self) -> &SimpleGraph {
        &self.codomain
    }
}

impl fmt::Debug for SimpleGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{{{}}}",
            (0..self.nodes)
                .map(|node| node.to_string())
                .chain(self.edges().map(|(a, b)| format!("{a}->{b}")))
                .format(", ")
        )
    }
}

impl fmt::Debug for SimpleMorphism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} → {:?} by {:?}",
            self.domain, self.codomain, self.nodes
        )
    }
}

impl Category for SimpleGraphs {
    type Object = SimpleGraph;
    type Morphism = SimpleMorphism;

    fn identity(&self, graph: &SimpleGraph) -> SimpleMorphism {
        SimpleMorphism {
            domain: graph.clone(),
            codomain: graph.clone(),
            nodes: Function::identity(graph.nodes),
        }
    }

    fn compose(&self, f: &SimpleMorphism, g: &SimpleMorphism) -> Result<SimpleMorphism, Error> {
        if f.codomain == g.domain {
            arrow(&f.domain, &g.codomain, f.nodes.then(&g.nodes)?)
        } else {
            Err(Error::Mismatch)
        }
    }

    fn is_in_m(&self, f: &SimpleMorphism) -> bool {
        self.is_injective(f)
            && (*self == Self::AllMonomorphisms || f.codomain.pulled(&f.nodes) == f.domain)
    }

    fn is_injective(&self, f: &SimpleMorphism) -> bool {
        f.nodes.is_injective()
    }
}

impl Pushouts for SimpleGraphs {
    fn has_all_pushouts(&self) -> bool {
        true
    }

    fn pushout(
        &self,
        f: &SimpleMorphism,
        g: &SimpleMorphism,
    ) -> Result<Cospan<SimpleMorphism>, Error> {
        Span::check(f, g)?;
        cover(
            [&f.codomain, &g.codomain],
            Function::pushout(&f.nodes, &g.nodes)?,
        )
    }

    fn pushout_mediator(
        &self,
        from: &Cospan<SimpleMorphism>,
        to: &Cospan<SimpleMorphism>,
    ) -> Result<SimpleMorphism, Error> {
        from.check_feet(to)?;
        arrow(
            from.apex(),
            to.apex(),
            Function::pushout_mediator(
                [&from.left.nodes, &from.right.nodes],
                [&to.left.nodes, &to.right.nodes],
            )?,
        )
    }
}

impl Pullbacks for SimpleGraphs {
    fn pullback(
        &self,
        f: &SimpleMorphism,
        g: &SimpleMorphism,
    ) -> Result<Span<SimpleMorphism>, Error> {
        Cospan::check(f, g)?;
        let legs = Function::pullback(&f.nodes, &g.nodes)?;
        let apex = SimpleGraph {
            nodes: *legs.apex(),
            edges: &f.domain.pulled(&legs.left).edges & &g.domain.pulled(&legs.right).edges,
        };
        Ok(Span {
            left: arrow(&apex, &f.domain, legs.left)?,
            right: arrow(&apex, &g.domain, legs.right)?,
        })
    }

    fn pullback_mediator(
        &self,
        limit: &Span<SimpleMorphism>,
        cone: &Span<SimpleMorphism>,
    ) -> Result<SimpleMorphism, Error> {
        limit.check_feet(cone)?;
        arrow(
            cone.apex(),
            limit.apex(),
            Function::pullback_mediator(
                [&limit.left.nodes, &limit.right.nodes],
                [&cone.left.nodes, &cone.right.nodes],
            )?,
        )
    }
}

impl Complements for SimpleGraphs {
    type Violation = Violation;

    fn complement(
        &self,
        left: &SimpleMorphism,
        matched: &SimpleMorphism,
    ) -> Result<Complement<SimpleMorphism>, Refusal<Violation>> {
        let kept = self.compose(left, matched)?;
        let host = &matched.codomain;
        if !self.is_in_m(left) {
            return Err(Error::NotInM.into());
        }
        if let Some(elements) = Function::identification(&left.nodes, &matched.nodes) {
            return Err(Refusal::Gluing(Violation::Identified {
                sort: "node".into(),
                elements: elements.into(),
            }));
        }
        let nodes = Function::complement(&left.nodes, &matched.nodes)?;
        let used = left.codomain.pushed(&matched.nodes).collect_vec();
        let renumbered = nodes.inclusion.preimages();
        let mut edges = BTreeSet::new();
        for (element, edge) in host.edges().enumerate() {
            if used.contains(&edge) && !kept.domain.pushed(&kept.nodes).contains(&edge) {
                continue;
            }
            let dangling = |arrow: &str| {
                Refusal::Gluing(Violation::Dangling {
                    arrow: arrow.into(),
                    element,
                })
            };
            edges.insert((
                renumbered[edge.0].ok_or_else(|| dangling("source"))?,
                renumbered[edge.1].ok_or_else(|| dangling("target"))?,
            ));
        }
        let context = SimpleGraph {
            nodes: *nodes.inclusion.domain(),
            edges,
        };
        Ok(Complement {
            interface: arrow(&left.domain, &context, nodes.interface)?,
            inclusion: arrow(&context, host, nodes.inclusion)?,
        })
    }
}

impl Matching for SimpleGraphs {
    fn for_each_morphism(
        &self,
        pattern: &SimpleGraph,
        host: &SimpleGraph,
        visit: Visitor<'_, SimpleMorphism>,
    ) -> ControlFlow<()> {
        self.for_each_extension(
            &self.initial_morphism(pattern),
            &self.initial_morphism(host),
            MatchKind::Any,
            visit,
        )
    }

    fn for_each_match_within(
        &self,
        pattern: &SimpleGraph,
        host: &SimpleGraph,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, SimpleMorphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let [along, matched] = [pattern, host].map(|end| self.initial_morphism(end));
        self.for_each_extension_within(&along, &matched, kind, budget, visit)
    }

    fn for_each_extension(
        &self,
        along: &SimpleMorphism,
        matched: &SimpleMorphism,
        kind: MatchKind,
        visit: Visitor<'_, SimpleMorphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &SimpleMorphism,
        matched: &SimpleMorphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, SimpleMorphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let pattern = &along.codomain;
        let host = &matched.codomain;
        pattern.structure(true).for_each_morphism_within(
            &host.structure(true),
            [&along.nodes, &matched.nodes],
            kind,
            &|_, _| true,
            budget,
            &mut |found| {
                SimpleMorphism::of_items(pattern, host, &found)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            },
        )
    }

    fn for_each_adherence(
        &self,
        matched: &SimpleMorphism,
        typing: &SimpleMorphism,
        over: &[Cospan<SimpleMorphism>],
        budget: &Budget,
        visit: Visitor<'_, SimpleMorphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        if matched.domain != typing.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let (host, types) = (&matched.codomain, &typing.codomain);
        let fits = |item: usize, image: usize| {
            item >= host.nodes
                || over
                    .iter()
                    .all(|own| own.left.nodes[item] == own.right.nodes[image])
        };
        host.structure(true).for_each_adherence(
            &types.structure(true),
            [&matched.nodes, &typing.nodes],
            &fits,
            budget,
            &mut |found| {
                SimpleMorphism::of_items(host, types, &found)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            },
        )
    }

    fn lift(&self, f: &SimpleMorphism, through: &SimpleMorphism) -> Option<SimpleMorphism> {
        SimpleMorphism::new(&f.domain, &through.domain, f.nodes.lift(&through.nodes)?)
            .filter(|_| f.codomain == through.codomain)
    }
}

impl Initial for SimpleGraphs {
    fn initial_morphism(&self, graph: &SimpleGraph) -> SimpleMorphism {
        let nodes = Function::subset(graph.nodes, |_| false);
        SimpleMorphism {
            domain: graph.pulled(&nodes),
            codomain: graph.clone(),
            nodes,
        }
    }
}

impl Overlaps for SimpleGraphs {
    fn for_each_overlap(
        &self,
        left: &SimpleMorphism,
        right: &SimpleMorphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<SimpleMorphism>>,
    ) -> ControlFlow<()> {
        let feet = [&left.codomain, &right.codomain];
        let [one, other] = feet.map(|foot| foot.structure(false));
        Structure::for_each_overlap(
            [(&one, &left.nodes), (&other, &right.nodes)],
            kind,
            &mut |legs| cover(feet, legs).map_or(ControlFlow::Continue(()), &mut *visit),
        )
    }
}

impl Canonical for SimpleGraphs {
    fn canonical_key(&self, graph: &SimpleGraph) -> Vec<u8> {
        let mut labeller = Labeller::default();
        let mut key = Vec::new();
        (0..graph.nodes).for_each(|_| _ = labeller.add_vertex(0));
        graph
            .edges()
            .for_each(|(from, to)| labeller.add_tuple(0, [from as u32, to as u32]));
        labeller.write_key(&mut key);
        key
    }
}

impl dpo_category::CanonicalTypings for SimpleGraphs {
    fn typing_key(&self, typing: &SimpleMorphism) -> Vec<u8> {
        let colour = |item: usize| {
            typing
                .nodes
                .images()
                .get(item)
                .map_or(0, |&own| own as u32 + 1)
        };
        let mut key = Vec::new();
        typing.domain.structure(true).write_key(colour, &mut key);
        key
    }
}

/// The nodes, then the edges.
impl Concrete for SimpleGraphs {
    fn outline(&self, graph: &SimpleGraph) -> Outline {
        Outline::from(&graph.structure(true))
    }

    fn item_map(&self, f: &SimpleMorphism) -> Function {
        let all = f.codomain.edges().collect_vec();
        let place = |edge| all.partition_point(|&other| other < edge);
        let images = f.domain.pushed(&f.nodes).map(place).collect();
        let edges = Function::new(images, all.len()).expect("a morphism keeps edges");
        Function::sum([&f.nodes, &edges])
    }
}
