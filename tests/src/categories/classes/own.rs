//! Categories as a user writes them by hand: they neither list nor describe their objects.

use std::ops::ControlFlow;

use dpo_category::finite::{Labelled, LabelledMap, Structures};
use dpo_category::{
    Arrow, Canonical, Category, Cospan, Error, Matching, Pullbacks, Pushouts, Span, Visitor,
};
use dpo_laws::{Choices, Enumerate, Generate, Objects};
use itertools::Itertools;

use crate::categories::orders::Bits;

type Graph = Labelled<u8>;
type Map = LabelledMap<u8>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Variety {
    /// Acyclic graphs, with the induced subgraphs as M.
    AcyclicInduced,
    /// Acyclic graphs, with the closed injections as M.
    AcyclicClosed,
    /// Graphs of at most three nodes, with the injections that are bijective on nodes as M.
    ThreeNodes,
    /// Labelled graphs, which deny every pushout without a leg in M.
    Reluctant,
    /// Labelled graphs, whose matching filters the morphisms of unlabelled ones.
    Filtering,
}

/// With `LISTS` it lists its objects after all.
pub(super) struct Own<const LISTS: bool = false> {
    variety: Variety,
    graphs: Structures<Bits>,
}

fn edges(graph: &Graph) -> impl Iterator<Item = (usize, [usize; 2])> {
    (0..graph.labels().len())
        .filter_map(|item| Some((item, graph.structure().links(item).try_into().ok()?)))
}

fn nodes(graph: &Graph) -> usize {
    graph.labels().len() - edges(graph).count()
}

fn is_acyclic(graph: &Graph) -> bool {
    let mut left = edges(graph).map(|(_, ends)| ends).collect_vec();
    while let Some(first) = left
        .iter()
        .position(|[from, _]| left.iter().all(|[_, to]| to != from))
    {
        left.remove(first);
    }
    left.is_empty()
}

impl<const LISTS: bool> Own<LISTS> {
    pub(super) fn new(variety: Variety) -> Self {
        let labels: &[u8] = match variety {
            Variety::Reluctant => &[0, 1],
            Variety::Filtering => &[0, 1, 2, 3],
            _ => &[0],
        };
        Self {
            variety,
            graphs: Structures::graphs(Bits(labels)),
        }
    }

    fn contains(&self, graph: &Graph) -> bool {
        match self.variety {
            Variety::AcyclicInduced | Variety::AcyclicClosed => is_acyclic(graph),
            Variety::ThreeNodes => nodes(graph) <= 3,
            Variety::Reluctant | Variety::Filtering => true,
        }
    }

    fn retry(&self, object: &Graph, mut draw: impl FnMut() -> Map) -> Map {
        let found = (0..20).map(|_| draw()).find(|f| self.is_morphism(f));
        found.unwrap_or_else(|| self.identity(object))
    }
}

impl<const LISTS: bool> Category for Own<LISTS> {
    type Object = Graph;
    type Morphism = Map;

    fn identity(&self, graph: &Graph) -> Map {
        self.graphs.identity(graph)
    }

    fn compose(&self, f: &Map, g: &Map) -> Result<Map, Error> {
        self.graphs.compose(f, g)
    }

    fn is_in_m(&self, f: &Map) -> bool {
        let is_hit = |item: &usize| f.map.images().contains(item);
        let mut missed = edges(&f.codomain).filter(|(edge, _)| !is_hit(edge));
        self.graphs.is_in_m(f)
            && match self.variety {
                Variety::AcyclicInduced => missed.all(|(_, ends)| !ends.iter().all(is_hit)),
                Variety::AcyclicClosed => missed.all(|(_, [_, to])| !is_hit(&to)),
                Variety::ThreeNodes => nodes(&f.domain) == nodes(&f.codomain),
                Variety::Reluctant | Variety::Filtering => true,
            }
    }

    fn is_injective(&self, f: &Map) -> bool {
        f.map.is_injective()
    }
}

impl<const LISTS: bool> Pushouts for Own<LISTS> {
    fn pushout(&self, f: &Map, g: &Map) -> Result<Cospan<Map>, Error> {
        let glued = self.graphs.pushout(f, g)?;
        let is_denied = self.variety == Variety::Reluctant && !self.is_in_m(f) && !self.is_in_m(g);
        if is_denied || !self.contains(glued.apex()) {
            return Err(Error::NoPushout("it is not one of ours".into()));
        }
        Ok(glued)
    }

    fn pushout_mediator(&self, from: &Cospan<Map>, to: &Cospan<Map>) -> Result<Map, Error> {
        self.graphs.pushout_mediator(from, to)
    }
}

impl<const LISTS: bool> Pullbacks for Own<LISTS> {
    fn pullback(&self, f: &Map, g: &Map) -> Result<Span<Map>, Error> {
        let span = self.graphs.pullback(f, g)?;
        if !self.contains(span.apex()) {
            return Err(Error::Undefined("it is not one of ours".into()));
        }
        Ok(span)
    }

    fn pullback_mediator(&self, limit: &Span<Map>, cone: &Span<Map>) -> Result<Map, Error> {
        self.graphs.pullback_mediator(limit, cone)
    }
}

impl<const LISTS: bool> Matching for Own<LISTS> {
    fn for_each_morphism(
        &self,
        pattern: &Graph,
        host: &Graph,
        visit: Visitor<'_, Map>,
    ) -> ControlFlow<()> {
        if self.variety != Variety::Filtering {
            return self.graphs.for_each_morphism(pattern, host, visit);
        }
        // A search that cannot end in time fails the test at once, on any machine.
        let mut tries = 0;
        let plain = Structures::plain();
        let [from, to] = [pattern, host].map(|graph| plain.unlabelled(graph.structure().clone()));
        plain.for_each_morphism(&from, &to, &mut |found| {
            tries += 1;
            assert!(tries < 2_000_000, "the search is too large");
            let mut pairs = pattern.labels().iter().zip(found.map.images());
            if pairs.all(|(label, &image)| label & !host.labels()[image] == 0) {
                return visit(Arrow::new(pattern, host, found.map));
            }
            ControlFlow::Continue(())
        })
    }
}

impl<const LISTS: bool> Canonical for Own<LISTS> {
    fn canonical_key(&self, graph: &Graph) -> Vec<u8> {
        self.graphs.canonical_key(graph)
    }
}

impl<const LISTS: bool> Generate for Own<LISTS> {
    fn object(&self, choices: &mut Choices) -> Graph {
        let found = (0..20)
            .map(|_| self.graphs.object(choices))
            .find(|own| self.contains(own));
        found.unwrap_or_else(|| crate::categories::orders::nodes(&[]))
    }

    fn morphism_from(&self, graph: &Graph, choices: &mut Choices) -> Map {
        self.retry(graph, || self.graphs.morphism_from(graph, choices))
    }

    fn morphism_into(&self, graph: &Graph, choices: &mut Choices) -> Map {
        self.retry(graph, || self.graphs.morphism_into(graph, choices))
    }

    fn is_morphism(&self, f: &Map) -> bool {
        self.graphs.is_morphism(f) && self.contains(&f.domain) && self.contains(&f.codomain)
    }

    fn size(&self, graph: &Graph) -> usize {
        graph.labels().len()
    }
}

impl Enumerate for Own<true> {
    fn objects(&self, size: usize) -> Objects<'_, Graph> {
        Box::new(self.graphs.objects(size).filter(|own| self.contains(own)))
    }
}
