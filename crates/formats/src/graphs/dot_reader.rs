//! Reading the DOT language.

use dpo_hypergraph::Value;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Draft;
use super::attributed::{Attributed, Edge, MOST_DEFAULTS};
use super::attributes::Attributes;
use super::dot_attributes::{Drawn, Lists, Stated, interpret, pass_over_of_graph};
use super::dot_names::OddNames;
use super::dot_tokens::{Id, comments, id, is_at, keyword};
use super::ends::Ends;
use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of subgraphs, and the most edges that subgraphs at their ends may stand for.
const DEEPEST: usize = 200;
const MOST_MULTIPLIED: usize = 10_000_000;

/// The defaults of a graph or a subgraph, and its nodes.
#[derive(Clone, Default)]
struct Scope {
    nodes: Stated,
    edges: Stated,
    members: Vec<usize>,
}

/// The nodes at one end of an edge statement.
type End = SmallVec<[usize; 2]>;

/// An end after the first.
struct Link {
    /// Whether the sign before it is an arrow.
    is_directed: bool,
    heads: End,
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    graph: Attributed,
    is_directed: bool,
    is_strict: bool,
    odd_names: OddNames<'a>,
    lists: Lists,
    drawn_nodes: Drawn,
    drawn_edges: Drawn,
    /// The edges that a later statement may name again: by their ends and their key.
    keyed: FxHashMap<([usize; 2], Option<Value>), usize>,
    /// A subgraph with a name may be opened again.
    subgraphs: FxHashMap<Id<'a>, Scope>,
    multiplied: usize,
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let mut cursor = Cursor::new(source, comments);
    let is_strict = keyword(&mut cursor, "strict");
    let is_directed = keyword(&mut cursor, "digraph");
    if !is_directed && !keyword(&mut cursor, "graph") {
        return Err(cursor.expected("`digraph`"));
    }
    if !cursor.rest().starts_with('{') {
        id(&mut cursor)?;
    }
    let mut reader = Reader {
        cursor,
        graph: Attributed::default(),
        is_directed,
        is_strict,
        odd_names: OddNames::default(),
        lists: Lists::new(),
        drawn_nodes: Drawn::default(),
        drawn_edges: Drawn::default(),
        keyed: FxHashMap::default(),
        subgraphs: FxHashMap::default(),
        multiplied: 0,
    };
    reader.statements(&mut Scope::default(), 0)?;
    while reader.cursor.eat(";") {}
    if ["strict", "digraph", "graph"]
        .iter()
        .any(|word| is_at(&reader.cursor, word))
    {
        return Err(source.unsupported(reader.cursor.offset(), "several graphs in one file"));
    }
    reader.cursor.expect_end()?;
    reader.odd_names.settle(&mut reader.graph);
    let drawn = [reader.drawn_nodes, reader.drawn_edges];
    interpret(&mut reader.graph, drawn, source)?;
    reader.graph.finish(source)
}

impl<'a> Reader<'a> {
    fn statements(&mut self, scope: &mut Scope, depth: usize) -> Parsed<()> {
        if depth > DEEPEST {
            return Err(self
                .cursor
                .error(format!("subgraphs are nested more than {DEEPEST} deep")));
        }
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            let offset = self.cursor.offset();
            if self.cursor.eat(";") {
                continue;
            }
            if keyword(&mut self.cursor, "node") {
                scope.nodes.merge(self.attributes()?);
            } else if keyword(&mut self.cursor, "edge") {
                scope.edges.merge(self.attributes()?);
            } else if keyword(&mut self.cursor, "graph") {
                for name in self.attributes()?.data.names() {
                    pass_over_of_graph(name, self.cursor.source, offset);
                }
            } else {
                self.statement(scope, depth)?;
            }
            if scope.nodes.len() + scope.edges.len() > MOST_DEFAULTS {
                let cause = format!("at most {MOST_DEFAULTS} attributes may have a default");
                return Err(self.cursor.source.error(offset, cause));
            }
        }
        Ok(())
    }

    fn attributes(&mut self) -> Parsed<Stated> {
        self.lists.read(&mut self.cursor)
    }

    /// Nodes, a subgraph, a chain of edges between such, or an attribute of the graph.
    fn statement(&mut self, scope: &mut Scope, depth: usize) -> Parsed<()> {
        let offset = self.cursor.offset();
        let is_subgraph = self.subgraph_ahead();
        let first = if is_subgraph {
            self.subgraph(scope, depth)?
        } else {
            let name = id(&mut self.cursor)?;
            if self.cursor.eat("=") {
                pass_over_of_graph(&name.0, self.cursor.source, offset);
                return id(&mut self.cursor).map(drop);
            }
            self.listed_nodes(name, offset, scope)?
        };
        let links = self.links(scope, depth)?;
        if depth > 0 {
            scope.members.extend(&first);
            (scope.members).extend(links.iter().flat_map(|link| &link.heads));
        }
        let own = self.attributes()?;
        if !links.is_empty() {
            return self.add_edges(&first, &links, &own, scope, offset);
        }
        if !is_subgraph {
            for node in first {
                self.add_to_node(node, &own);
            }
        } else if own.len() > 0 {
            let cause = "attributes after a subgraph are passed over, as by Graphviz";
            self.cursor.source.warn(offset, cause);
        }
        Ok(())
    }

    fn links(&mut self, scope: &Scope, depth: usize) -> Parsed<SmallVec<[Link; 1]>> {
        let mut links = SmallVec::new();
        while let (place, Some(is_directed)) = (self.cursor.offset(), self.edge_sign()) {
            if is_directed != self.is_directed {
                self.cursor.source.warn(
                    place,
                    "Graphviz wants `->` in a digraph, and `--` in a graph",
                );
            }
            let heads = if self.subgraph_ahead() {
                self.subgraph(scope, depth)?
            } else {
                let offset = self.cursor.offset();
                let name = id(&mut self.cursor)?;
                self.listed_nodes(name, offset, scope)?
            };
            links.push(Link { is_directed, heads });
        }
        Ok(links)
    }

    fn edge_sign(&mut self) -> Option<bool> {
        if self.cursor.eat("--") {
            Some(false)
        } else {
            self.cursor.eat_arrow().then_some(true)
        }
    }

    fn subgraph_ahead(&self) -> bool {
        self.cursor.rest().starts_with('{') || is_at(&self.cursor, "subgraph")
    }

    fn subgraph(&mut self, outer: &Scope, depth: usize) -> Parsed<End> {
        let name = if keyword(&mut self.cursor, "subgraph") && !self.cursor.rest().starts_with('{')
        {
            Some(id(&mut self.cursor)?)
        } else {
            None
        };
        let earlier = name.as_ref().and_then(|name| self.subgraphs.remove(name));
        let mut scope = earlier.unwrap_or_else(|| Scope {
            nodes: outer.nodes.clone(),
            edges: outer.edges.clone(),
            members: Vec::new(),
        });
        if name.is_none() || self.cursor.rest().starts_with('{') {
            self.statements(&mut scope, depth + 1)?;
        }
        scope.members.sort_unstable();
        scope.members.dedup();
        let members = End::from_slice(&scope.members);
        self.subgraphs.extend(name.map(|name| (name, scope)));
        Ok(members)
    }

    /// The nodes of a list, whose first name has been taken from `offset`.
    fn listed_nodes(&mut self, mut name: Id<'a>, mut offset: usize, scope: &Scope) -> Parsed<End> {
        let source = self.cursor.source;
        let mut nodes = End::new();
        loop {
            let count = self.graph.node_count();
            let node = self.odd_names.node(&mut self.graph, source, name, offset)?;
            if node == count {
                self.add_to_node(node, &scope.nodes);
            }
            nodes.push(node);
            while self.cursor.eat(":") {
                source.warn(offset, "ports are passed over");
                id(&mut self.cursor)?;
            }
            if !self.cursor.eat(",") {
                return Ok(nodes);
            }
            offset = self.cursor.offset();
            name = id(&mut self.cursor)?;
        }
    }

    fn add_to_node(&mut self, node: usize, stated: &Stated) {
        self.graph.add_attributes(node, &stated.data);
        self.drawn_nodes.add(node, stated.drawing);
    }

    fn add_to_edge(&mut self, edge: usize, stated: &Stated) {
        self.graph.edges[edge].attributes.merge(&stated.data);
        self.drawn_edges.add(edge, stated.drawing);
    }

    fn add_edges(
        &mut self,
        first: &End,
        links: &[Link],
        own: &Stated,
        scope: &Scope,
        offset: usize,
    ) -> Parsed<()> {
        let key = own.data.get("key").filter(|_| !self.is_strict);
        let mut tails = first;
        for Link { is_directed, heads } in links {
            self.multiplied += (tails.len() * heads.len()).saturating_sub(1);
            if self.multiplied > MOST_MULTIPLIED {
                let cause = format!(
                    "the subgraphs at the ends of edges may stand for at most {MOST_MULTIPLIED} edges"
                );
                return Err(self.cursor.source.error(offset, cause));
            }
            for (&from, &to) in tails.iter().cartesian_product(heads) {
                let count = self.graph.edges.len();
                let edge = self.edge([from, to], *is_directed, key, offset);
                if edge == count {
                    self.add_to_edge(edge, &scope.edges);
                }
                self.add_to_edge(edge, own);
            }
            tails = heads;
        }
        Ok(())
    }

    /// The edge that a statement names, which is added if it is new.
    fn edge(
        &mut self,
        ends: [usize; 2],
        is_directed: bool,
        key: Option<&Value>,
        offset: usize,
    ) -> usize {
        let edges = &mut self.graph.edges;
        if self.is_strict || key.is_some() {
            let mut ends = ends;
            if !is_directed {
                ends.sort_unstable();
            }
            let known = *(self.keyed.entry((ends, key.cloned()))).or_insert(edges.len());
            if known < edges.len() {
                return known;
            }
        }
        edges.push(Edge {
            ends: Ends::pair(ends),
            is_directed,
            attributes: Attributes::default(),
            offset,
        });
        edges.len() - 1
    }
}
