//! Reading the DOT language.

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use super::attributed::{Attributed, Attributes, Edge, Node, guess};
use super::dot_tokens::{Id, comments, id, keyword};
use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of subgraphs, and the most edges that subgraphs at their ends may stand for.
const DEEPEST: usize = 200;
const MOST_MULTIPLIED: usize = 10_000_000;

/// The attributes by which Graphviz draws nodes and edges.
const DRAWING: &str = "URL area arrowhead arrowsize arrowtail class color colorscheme comment constraint decorate distortion edgeURL \
    edgehref edgetarget edgetooltip fillcolor fixedsize fontcolor fontname fontsize gradientangle group headURL head_lp headclip headhref \
    headlabel headport headtarget headtooltip height href id image imagepos imagescale labelURL labelangle labeldistance labelfloat \
    labelfontcolor labelfontname labelfontsize labelhref labelloc labeltarget labeltooltip layer len lhead lp ltail margin minlen nojustify \
    ordering orientation penwidth peripheries pin pos rects regular root samehead sametail samplepoints shape shapefile showboxes sides skew \
    sortv style tailURL tail_lp tailclip tailhref taillabel tailport tailtarget tailtooltip target tooltip vertices width xlabel xlp z";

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
    reader.finish()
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
            if keyword(&mut self.cursor, "node") {
                scope.nodes.extend(self.attributes()?);
            } else if keyword(&mut self.cursor, "edge") {
                scope.edges.extend(self.attributes()?);
            } else if keyword(&mut self.cursor, "graph") {
                self.attributes()?;
            } else if !self.cursor.eat(";") {
                self.statement(scope, depth)?;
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
                let text = id(cursor)?.decoded();
                let value = if ["sort", "label", "values"].contains(&name.as_str()) {
                    text.into()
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
        if !is_subgraph && id(&mut ahead).is_ok() && ahead.eat("=") {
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

    fn finish(mut self) -> Parsed<Draft> {
        let source = self.cursor.source;
        let drawing: FxHashSet<&str> = DRAWING.split(' ').collect();
        let is_box = self
            .graph
            .nodes
            .iter()
            .map(|node| node.attributes.get("hyperedge") == Some(&Value::Bool(true)))
            .collect_vec();
        let mut passed_over: Vec<(Name, usize)> = Vec::new();
        let mut clean = |attributes: &mut Attributes, offset: usize, is_own: bool| {
            attributes.retain(|name, value| {
                let is_drawing = drawing.contains(&**name);
                if is_drawing && !is_own && passed_over.iter().all(|earlier| earlier.0 != *name) {
                    passed_over.push((name.clone(), offset));
                }
                // An empty value takes a default back.
                !is_drawing && (*value != "" || *name == "label")
            });
        };
        let raw: FxHashSet<String> = self
            .graph
            .nodes
            .iter()
            .map(|node| node.name.clone())
            .collect();
        let decoded = self
            .graph
            .nodes
            .iter()
            .map(|node| Id(node.name.clone()).decoded())
            .collect_vec();
        let repeated: FxHashSet<&String> = decoded.iter().duplicates().collect();
        for ((node, name), &is_box) in self.graph.nodes.iter_mut().zip(&decoded).zip(&is_box) {
            // Two names stay apart even if they decode alike.
            if !repeated.contains(name) && !raw.contains(name) {
                node.name.clone_from(name);
            }
            clean(&mut node.attributes, node.offset, is_box);
            if !is_box
                && node
                    .attributes
                    .remove("label")
                    .is_some_and(|label| label != "\\N")
            {
                source.warn(
                    node.offset,
                    "the labels of nodes are passed over; `sort` gives a node its sort",
                );
            }
        }
        for edge in &mut self.graph.edges {
            clean(
                &mut edge.attributes,
                edge.offset,
                edge.ends.iter().flatten().any(|&end| is_box[end]),
            );
            edge.attributes.remove("key");
            match edge.attributes.remove("dir") {
                None => {}
                Some(way) if way == "forward" => edge.is_directed = true,
                Some(way) if way == "none" => edge.is_directed = false,
                Some(_) => source.warn(
                    edge.offset,
                    "`dir` is passed over, unless it is `forward` or `none`",
                ),
            }
        }
        if let Some(&(_, offset)) = passed_over.first() {
            source.warn(
                offset,
                format!(
                    "the attributes for drawing are passed over: {}",
                    passed_over.iter().map(|entry| &entry.0).format(", ")
                ),
            );
        }
        self.graph.finish(source)
    }
}
