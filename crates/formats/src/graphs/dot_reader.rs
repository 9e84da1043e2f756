//! Reading the DOT language.

use dpo_hypergraph::Value;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Draft;
use super::attributed::{Attributed, Attributes, Edge, MOST_DEFAULTS, Node, guess};
use super::dot_attributes::{interpret, pass_over_of_graph};
use super::dot_tokens::{Id, comments, id, keyword};
use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of subgraphs, and the most edges that subgraphs at their ends may stand for.
const DEEPEST: usize = 200;
const MOST_MULTIPLIED: usize = 10_000_000;

/// The defaults of a graph or a subgraph, and its nodes.
#[derive(Clone, Default)]
struct Scope {
    nodes: Attributes,
    edges: Attributes,
    members: Vec<usize>,
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    graph: Attributed,
    is_directed: bool,
    is_strict: bool,
    numbers: FxHashMap<Id, usize>,
    /// The edges that a later statement may name again: by their ends and their key.
    keyed: FxHashMap<([usize; 2], Option<Value>), usize>,
    /// A subgraph with a name may be opened again.
    subgraphs: FxHashMap<Id, Scope>,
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
        numbers: FxHashMap::default(),
        keyed: FxHashMap::default(),
        subgraphs: FxHashMap::default(),
        multiplied: 0,
    };
    reader.statements(&mut Scope::default(), 0)?;
    while reader.cursor.eat(";") {}
    if ["strict", "digraph", "graph"]
        .iter()
        .any(|word| keyword(&mut reader.cursor.clone(), word))
    {
        return Err(source.unsupported(reader.cursor.offset(), "several graphs in one file"));
    }
    reader.cursor.expect_end()?;
    interpret(&mut reader.graph, source)?;
    reader.graph.finish(source)
}

impl Reader<'_> {
    fn statements(&mut self, scope: &mut Scope, depth: usize) -> Parsed<()> {
        if depth > DEEPEST {
            return Err(self
                .cursor
                .error(format!("subgraphs are nested more than {DEEPEST} deep")));
        }
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            let offset = self.cursor.offset();
            if keyword(&mut self.cursor, "node") {
                scope.nodes.extend(self.attributes()?);
            } else if keyword(&mut self.cursor, "edge") {
                scope.edges.extend(self.attributes()?);
            } else if keyword(&mut self.cursor, "graph") {
                for name in self.attributes()?.keys() {
                    pass_over_of_graph(name, self.cursor.source, offset);
                }
            } else if !self.cursor.eat(";") {
                self.statement(scope, depth)?;
            }
            if scope.nodes.len() + scope.edges.len() > MOST_DEFAULTS {
                let cause = format!("at most {MOST_DEFAULTS} attributes may have a default");
                return Err(self.cursor.source.error(offset, cause));
            }
        }
        Ok(())
    }

    fn attributes(&mut self) -> Parsed<Attributes> {
        let cursor = &mut self.cursor;
        let mut found = Attributes::new();
        while cursor.eat("[") {
            while !cursor.eat("]") {
                let name = id(cursor)?.decoded();
                cursor.expect("=")?;
                let is_quoted = cursor.rest().starts_with('"');
                let text = id(cursor)?.decoded();
                let value = if ["sort", "label", "values"].contains(&name.as_str()) {
                    text.into()
                } else if !is_quoted && ["NaN", "nan"].contains(&text.as_str()) {
                    // This is how igraph and networkx write that an item has no value.
                    "".into()
                } else {
                    guess(&text)
                };
                found.insert(name.into(), value);
                let _ = cursor.eat(",") || cursor.eat(";");
            }
        }
        Ok(found)
    }

    /// Nodes, a subgraph, a chain of edges between such, or an attribute of the graph.
    fn statement(&mut self, scope: &mut Scope, depth: usize) -> Parsed<()> {
        let offset = self.cursor.offset();
        let is_subgraph = self.subgraph_ahead();
        let mut ahead = self.cursor.clone();
        if !is_subgraph
            && let Ok(name) = id(&mut ahead)
            && ahead.eat("=")
        {
            pass_over_of_graph(&name.0, self.cursor.source, offset);
            self.cursor = ahead;
            return id(&mut self.cursor).map(drop);
        }
        // Each end, and whether the sign before it is an arrow.
        let mut chain = vec![(self.end(scope, depth)?, true)];
        while let (place, Some(is_directed)) = (self.cursor.offset(), self.edge_sign()) {
            if is_directed != self.is_directed {
                self.cursor.source.warn(
                    place,
                    "Graphviz wants `->` in a digraph, and `--` in a graph",
                );
            }
            chain.push((self.end(scope, depth)?, is_directed));
        }
        let own = self.attributes()?;
        if let ([only], false) = (&chain[..], is_subgraph) {
            for &node in &only.0 {
                self.graph.nodes[node].attributes.extend(own.clone());
            }
        }
        if chain.len() == 1 && is_subgraph && !own.is_empty() {
            let cause = "attributes after a subgraph are passed over, as by Graphviz";
            self.cursor.source.warn(offset, cause);
        }
        for ((tails, _), (heads, is_directed)) in chain.iter().tuple_windows() {
            self.multiplied += (tails.len() * heads.len()).saturating_sub(1);
            if self.multiplied > MOST_MULTIPLIED {
                return Err(self.cursor.source.error(offset, format!("the subgraphs at the ends of edges may stand for at most {MOST_MULTIPLIED} edges")));
            }
            for (&from, &to) in tails.iter().cartesian_product(heads) {
                self.add_edge([from, to], *is_directed, &own, scope, offset);
            }
        }
        Ok(())
    }

    fn edge_sign(&mut self) -> Option<bool> {
        if self.cursor.eat("--") {
            Some(false)
        } else {
            self.cursor.eat_arrow().then_some(true)
        }
    }

    fn subgraph_ahead(&self) -> bool {
        self.cursor.rest().starts_with('{') || keyword(&mut self.cursor.clone(), "subgraph")
    }

    /// The nodes of a subgraph or of a list.
    fn end(&mut self, scope: &mut Scope, depth: usize) -> Parsed<Vec<usize>> {
        let nodes = if self.subgraph_ahead() {
            self.subgraph(scope, depth)?
        } else {
            self.listed_nodes(scope)?
        };
        if depth > 0 {
            scope.members.extend(&nodes);
        }
        Ok(nodes)
    }

    fn subgraph(&mut self, outer: &Scope, depth: usize) -> Parsed<Vec<usize>> {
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
        let members = scope.members.clone();
        self.subgraphs.extend(name.map(|name| (name, scope)));
        Ok(members)
    }

    fn listed_nodes(&mut self, scope: &Scope) -> Parsed<Vec<usize>> {
        let mut nodes = Vec::new();
        loop {
            let offset = self.cursor.offset();
            let all = &mut self.graph.nodes;
            nodes.push(
                *self
                    .numbers
                    .entry(id(&mut self.cursor)?)
                    .or_insert_with_key(|name| {
                        all.push(Node {
                            name: name.0.clone(),
                            attributes: scope.nodes.clone(),
                            offset,
                        });
                        all.len() - 1
                    }),
            );
            while self.cursor.eat(":") {
                self.cursor.source.warn(offset, "ports are passed over");
                id(&mut self.cursor)?;
            }
            if !self.cursor.eat(",") {
                return Ok(nodes);
            }
        }
    }

    fn add_edge(
        &mut self,
        mut ends: [usize; 2],
        is_directed: bool,
        own: &Attributes,
        scope: &Scope,
        offset: usize,
    ) {
        let edges = &mut self.graph.edges;
        let new = Edge {
            ends: ends.map(|end| vec![end]),
            is_directed,
            attributes: scope.edges.clone(),
            offset,
        };
        let key = own.get("key").filter(|_| !self.is_strict).cloned();
        if !is_directed {
            ends.sort_unstable();
        }
        let index = if self.is_strict || key.is_some() {
            *self.keyed.entry((ends, key)).or_insert(edges.len())
        } else {
            edges.len()
        };
        if index == edges.len() {
            edges.push(new);
        }
        edges[index].attributes.extend(own.clone());
    }
}
