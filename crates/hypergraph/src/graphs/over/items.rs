//! A graph as nodes and edges that can be identified two at a time.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dpo_category::finite::{Classes, Function};
use dpo_category::{
    Category, Complement, Cospan, Items, Itemwise, MatchKind, Matching, Morphism as _, Pushouts,
};
use itertools::{Itertools, iproduct};

use super::GraphsOver;
use crate::graphs::Role;
use crate::graphs::category::cover;
use crate::{Hypergraph, Morphism};

/// Some nodes and edges of a graph.
struct Chosen {
    nodes: BTreeSet<usize>,
    edges: BTreeSet<usize>,
}

/// For each item of its codomain, the number of preimages.
fn fibres(function: &Function) -> Vec<usize> {
    let mut sizes = vec![0; *function.codomain()];
    function
        .images()
        .iter()
        .for_each(|&image| sizes[image] += 1);
    sizes
}

impl Chosen {
    /// Chooses nodes and edges in the same way, by the functions of two morphisms.
    fn by(morphisms: [&Morphism; 2], choose: impl Fn([&Function; 2]) -> BTreeSet<usize>) -> Self {
        Self {
            nodes: choose(morphisms.map(Morphism::nodes)),
            edges: choose(morphisms.map(Morphism::edges)),
        }
    }

    fn image(morphism: &Morphism) -> Self {
        Self::by([morphism; 2], |[own, _]| {
            own.images().iter().copied().collect()
        })
    }

    fn changed(leg: &Morphism, matched: &Morphism) -> Self {
        Self::by([leg, matched], |[leg, matched]| {
            let changed = fibres(leg).into_iter().positions(|size| size != 1);
            changed.map(|item| matched[item]).collect()
        })
    }

    fn of(items: &Items<Morphism>) -> Self {
        match items {
            Items::Image(morphism) => Self::image(morphism),
            Items::Changed { leg, matched } => Self::changed(leg, matched),
            Items::Attached { leg, matched } => {
                let [changed, inside] = [Self::changed(leg, matched), Self::image(matched)];
                let edges = matched.codomain.edges();
                let attached = edges
                    .positions(|edge| edge.nodes.iter().any(|node| changed.nodes.contains(node)));
                Self {
                    nodes: BTreeSet::new(),
                    edges: attached
                        .filter(|edge| !inside.edges.contains(edge))
                        .collect(),
                }
            }
            Items::Identified { leg, placed } => Self::by([leg, placed], |[leg, placed]| {
                let sizes = fibres(leg);
                let identified = leg.images().iter().positions(|&image| sizes[image] > 1);
                identified.map(|item| placed[item]).collect()
            }),
            Items::Origins(track, later) => {
                let later = Self::of(later);
                let origins = |back: &Function, onward: &Function, later: &BTreeSet<usize>| {
                    let kept = onward
                        .images()
                        .iter()
                        .positions(|image| later.contains(image));
                    kept.map(|item| back[item]).collect()
                };
                Self {
                    nodes: origins(&track.left.nodes, &track.right.nodes, &later.nodes),
                    edges: origins(&track.left.edges, &track.right.edges, &later.edges),
                }
            }
        }
    }
}

/// Each pair of two different items, one from each set, once.
fn pairs(ones: &BTreeSet<usize>, others: &BTreeSet<usize>) -> BTreeSet<[usize; 2]> {
    let different = iproduct!(ones, others).filter(|(one, other)| one != other);
    different
        .map(|(&one, &other)| [one.min(other), one.max(other)])
        .collect()
}

fn side_by_side(one: &Hypergraph, other: &Hypergraph) -> Cospan<Morphism> {
    let sum = |one: usize, other: usize| Cospan {
        left: Function::subset(one + other, |item| item < one),
        right: Function::subset(one + other, |item| item >= one),
    };
    let nodes = sum(one.node_count(), other.node_count());
    cover(
        [one, other],
        nodes,
        sum(one.edge_count(), other.edge_count()),
    )
}

impl GraphsOver<'_> {
    /// The least quotients of `graph` that identify these pairs of nodes. There is one for each choice of most general
    /// sorts, and so none if two of the nodes have no sort in common.
    ///
    /// ```
    /// use dpo_category::Morphism as _;
    /// use dpo_hypergraph::{Hypergraph, Signature, edge};
    ///
    /// let mut signature = Signature::default();
    /// signature.add_simple("red");
    /// let graph = Hypergraph::from_items([edge("red", ["a"], []), edge("red", ["b"], [])])?;
    /// let quotients = signature.category().identifying(&graph, &[[0, 1]]);
    /// assert_eq!(quotients[0].codomain().to_string(), "{red(a)}");
    /// # Ok::<(), dpo_hypergraph::GraphError>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `graph` has no such node.
    pub fn identifying(&self, graph: &Hypergraph, nodes: &[[usize; 2]]) -> Vec<Morphism> {
        self.quotients(graph, nodes, None)
    }

    /// The same with a pair of edges, whose nodes are among those pairs.
    fn quotients(
        &self,
        graph: &Hypergraph,
        nodes: &[[usize; 2]],
        edges: Option<[usize; 2]>,
    ) -> Vec<Morphism> {
        let nodes = self.node_classes(graph, nodes);
        let members = (0..graph.node_count()).into_group_map_by(|&node| nodes[node]);
        let sorts = (0..members.len()).map(|class| {
            let sorts = members[&class].iter().map(|&node| &graph.sorts()[node]);
            self.subsorts().greatest_below(&sorts.collect_vec())
        });
        let sorts = sorts.collect_vec();
        if sorts.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut classes = Classes::new(graph.edge_count());
        edges
            .into_iter()
            .for_each(|[one, other]| _ = classes.union(one, other));
        let edges = classes.quotient();
        let image = Hypergraph::image([(graph, &nodes, &edges); 2]);
        let sorted = sorts
            .into_iter()
            .multi_cartesian_product()
            .filter_map(|sorts| {
                let image = image.with_sorts(sorts.into_iter().cloned().collect());
                let onto = Morphism::unchecked(graph, &image, nodes.clone(), edges.clone());
                self.compose(&onto, &self.signature.roles.collapse(&image))
                    .ok()
            });
        sorted.collect()
    }

    /// The classes of nodes that these pairs make. To identify two elements of a schema identifies their images.
    fn node_classes(&self, graph: &Hypergraph, pairs: &[[usize; 2]]) -> Function {
        let mut classes = Classes::new(graph.node_count());
        pairs
            .iter()
            .for_each(|&[one, other]| _ = classes.union(one, other));
        let is_body = |label| self.signature.roles.of(label) == Role::Body;
        let bodies = graph
            .edges()
            .filter(|edge| is_body(edge.label))
            .collect_vec();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (one, other) in bodies.iter().tuple_combinations() {
                if classes.find(one.nodes[0]) == classes.find(other.nodes[0]) {
                    for (&one, &other) in one.nodes.iter().zip(other.nodes) {
                        has_grown |= classes.union(one, other);
                    }
                }
            }
        }
        classes.quotient()
    }

    fn identifying_edges(&self, graph: &Hypergraph, edges: [usize; 2]) -> Vec<Morphism> {
        let [one, other] = edges.map(|edge| graph.edge(edge));
        let shape =
            |edge: crate::Edge<'_>| (edge.sources.len(), edge.nodes.len(), edge.is_symmetric);
        if one.label != other.label || one.values != other.values || shape(one) != shape(other) {
            return Vec::new();
        }
        let mut ways = vec![other.nodes.to_vec()];
        if one.is_symmetric {
            ways.push(other.nodes.iter().rev().copied().collect());
        }
        let quotients = ways.into_iter().dedup().flat_map(|ends| {
            let nodes = one.nodes.iter().zip(ends).map(|(&own, end)| [own, end]);
            self.quotients(graph, &nodes.collect_vec(), Some(edges))
        });
        quotients.collect()
    }
}

impl Itemwise<Morphism> for GraphsOver<'_> {
    fn apart(&self, one: &Hypergraph, other: &Hypergraph) -> Cospan<Morphism> {
        let legs = side_by_side(one, other);
        // A simple edge without nodes is shared in every overlap.
        let collapse = self.signature.roles.collapse(legs.apex());
        let [left, right] = [legs.left, legs.right].map(|leg| {
            self.compose(&leg, &collapse)
                .expect("it starts at the apex")
        });
        Cospan { left, right }
    }

    fn folds(&self, graph: &Hypergraph, items: &[Items<Morphism>; 2]) -> Vec<Morphism> {
        let [ones, others] = items.each_ref().map(Chosen::of);
        let family = |node: usize| self.subsorts().family(&graph.sorts()[node]);
        let nodes = pairs(&ones.nodes, &others.nodes).into_iter();
        let nodes = nodes.filter(|&[one, other]| family(one) == family(other));
        let edges = pairs(&ones.edges, &others.edges).into_iter();
        let of_nodes = nodes.flat_map(|pair| self.identifying(graph, &[pair]));
        of_nodes
            .chain(edges.flat_map(|pair| self.identifying_edges(graph, pair)))
            .collect()
    }

    fn leads_to(&self, general: [&Morphism; 2], special: [&Morphism; 2]) -> bool {
        // This rules out most, before any graph is built.
        let keeps_together = |part: fn(&Morphism) -> &Function| {
            let mut onward = vec![None; *part(general[0]).codomain()];
            let [from, to] =
                [general, special].map(|legs| legs.into_iter().flat_map(|leg| part(leg).images()));
            from.zip(to)
                .all(|(&item, &image)| *onward[item].get_or_insert(image) == image)
        };
        if !(keeps_together(Morphism::nodes) && keeps_together(Morphism::edges))
            || general.map(|leg| &leg.domain) != special.map(|leg| &leg.domain)
        {
            return false;
        }
        let sum = side_by_side(&general[0].domain, &general[1].domain);
        let [from, to] = [general, special].map(|[left, right]| {
            let (left, right) = (left.clone(), right.clone());
            self.pushout_mediator(&sum, &Cospan { left, right })
        });
        let mut stop = |_| ControlFlow::Break(());
        from.ok().zip(to.ok()).is_some_and(|(from, to)| {
            self.for_each_extension(&from, &to, MatchKind::Any, &mut stop)
                .is_break()
        })
    }

    fn least_context(
        &self,
        right: &Morphism,
        comatch: &Morphism,
        old: Option<&Morphism>,
    ) -> Option<Complement<Morphism>> {
        let graph = &comatch.codomain;
        let placed = self.compose(right, comatch).ok()?;
        let kept = [Some(&placed), old]
            .into_iter()
            .flatten()
            .map(Chosen::image)
            .collect_vec();
        let mut new = Chosen::changed(right, comatch);
        let origins = right.nodes.preimages();
        let sizes = fibres(&comatch.nodes);
        for node in origins.iter().positions(Option::is_none) {
            let image = comatch.nodes[node];
            let is_old = kept.iter().any(|own| own.nodes.contains(&image));
            if is_old || sizes[image] > 1 || graph.sorts()[image] != comatch.domain.sorts()[node] {
                return None;
            }
        }
        let sizes = fibres(&comatch.edges);
        for edge in new.edges.clone() {
            let is_old = kept.iter().any(|own| own.edges.contains(&edge));
            let is_simple = self.signature.roles.of(graph.edge(edge).label) == Role::Simple;
            if !is_simple && (is_old || sizes[edge] > 1) {
                return None;
            }
            if is_old {
                new.edges.remove(&edge);
            }
        }
        let inclusion = Morphism::subgraph(
            graph,
            |node| !new.nodes.contains(&node),
            |edge| !new.edges.contains(&edge),
        );
        let dangles = inclusion.domain.edge_count() + new.edges.len() < graph.edge_count();
        let interface = placed.lifted(&inclusion).filter(|_| !dangles)?;
        Some(Complement {
            interface,
            inclusion,
        })
    }
}
