//! What the attributes of DOT mean here. Each is read, or only says how to draw, or gets a warning.

use std::hash::BuildHasher;

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::attributed::{Attributed, Edge, number_or_truth};
use super::attributes::Attributes;
use super::dot_tokens::id;
use crate::Source;
use crate::text::{Cursor, Parsed};

/// The attributes by which Graphviz draws nodes and edges.
const DRAWING: &str = "URL area arrowhead arrowsize arrowtail class color colorscheme comment constraint decorate distortion edgeURL \
    edgehref edgetarget edgetooltip fillcolor fixedsize fontcolor fontname fontsize gradientangle group headURL head_lp headclip headhref \
    headlabel headport headtarget headtooltip height href id image imagepos imagescale labelURL labelangle labeldistance labelfloat \
    labelfontcolor labelfontname labelfontsize labelhref labelloc labeltarget labeltooltip layer len lhead lp ltail margin minlen nojustify \
    ordering orientation penwidth peripheries pin pos radius rects regular root samehead sametail samplepoints shape shapefile showboxes sides skew \
    sortv style tailURL tail_lp tailclip tailhref taillabel tailport tailtarget tailtooltip target tooltip vertices width xlabel xlp z \
    _draw_ _hdraw_ _hldraw_ _ldraw_ _tdraw_ _tldraw_";

/// The further ones by which it draws a graph or a cluster.
const GRAPH_DRAWING: &str = "Damping K TBbalance _background bb beautify bgcolor center charset cluster clusterrank compound \
    concentrate defaultdist dim dimen diredgeconstraints dpi epsilon esep fontnames fontpath forcelabels imagepath inputscale label \
    label_scheme labeljust landscape layerlistsep layers layerselect layersep layout levels levelsgap lheight linelength lwidth maxiter \
    mclimit mindist mode model name newrank nodesep normalize notranslate nslimit nslimit1 oneblock outputorder overlap overlap_scaling \
    overlap_shrink pack packmode pad page pagedir pencolor quadtree quantum rank rankdir ranksep ratio remincross repulsiveforce \
    resolution rotate rotation scale searchsize sep size smoothing splines start stylesheet truecolor viewport voro_margin xdotversion";

/// Passes over an attribute of a graph or a subgraph.
pub(super) fn pass_over_of_graph(name: &str, source: &Source, offset: usize) {
    let mut known = GRAPH_DRAWING.split(' ').chain(DRAWING.split(' '));
    if !known.contains(&name) {
        let cause = format!("the attribute `{name}` of the graph as a whole is passed over");
        source.warn(offset, cause);
    }
}

/// Some of the attributes for drawing: a bit for each, in the order of their names. Their values are never needed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Drawing(u128);

impl Drawing {
    /// Each name, with the set of just that attribute.
    fn each() -> impl Iterator<Item = (&'static str, Self)> {
        let names = DRAWING.split(' ').sorted();
        names.zip((0..u128::BITS).map(|bit| Self(1 << bit)))
    }
}

/// What stands between square brackets.
#[derive(Clone, Default)]
pub(super) struct Stated {
    pub(super) data: Attributes,
    pub(super) drawing: Drawing,
}

impl Stated {
    pub(super) fn len(&self) -> usize {
        self.data.len() + self.drawing.0.count_ones() as usize
    }

    /// Adds `later`, whose values win.
    pub(super) fn merge(&mut self, later: Self) {
        self.data.merge(&later.data);
        self.drawing.0 |= later.drawing.0;
    }
}

/// What the name of an attribute says about its value.
#[derive(Clone)]
enum Kind {
    Drawing(Drawing),
    Text(Name),
    /// It may be a number or a truth value.
    Guessed(Name),
}

/// So many recent texts are kept, to be shared by the items that repeat them.
const RECENT_TEXTS: usize = 1 << 8;

/// Reads lists of attributes.
pub(super) struct Lists {
    kinds: FxHashMap<Name, Kind>,
    /// By their hashes.
    recent: Vec<Name>,
}

impl Lists {
    pub(super) fn new() -> Self {
        let drawing = Drawing::each().map(|(name, own)| (name.into(), Kind::Drawing(own)));
        let texts = ["sort", "label", "values"].map(|name| (name.into(), Kind::Text(name.into())));
        Self {
            kinds: drawing.chain(texts).collect(),
            recent: vec![Name::default(); RECENT_TEXTS],
        }
    }

    fn kind(&mut self, name: &str) -> Kind {
        self.kinds.get(name).cloned().unwrap_or_else(|| {
            let kind = Kind::Guessed(name.into());
            self.kinds.insert(name.into(), kind.clone());
            kind
        })
    }

    fn text(&mut self, text: &str) -> Value {
        let recent = &mut self.recent[FxBuildHasher.hash_one(text) as usize % RECENT_TEXTS];
        if **recent != *text {
            *recent = text.into();
        }
        Value::Text(recent.clone())
    }

    /// Takes all the lists that the cursor is at.
    pub(super) fn read(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Stated> {
        let mut found = Stated::default();
        while cursor.eat("[") {
            while !cursor.eat("]") {
                let kind = self.kind(&id(cursor)?.decoded());
                cursor.expect("=")?;
                let is_quoted = cursor.rest().starts_with('"');
                let text = id(cursor)?;
                match kind {
                    Kind::Drawing(own) => found.drawing.0 |= own.0,
                    Kind::Text(name) => found.data.insert(name, self.text(&text.decoded())),
                    // This is how igraph and networkx write that an item has no value.
                    Kind::Guessed(name) if !is_quoted && ["NaN", "nan"].contains(&&*text.0) => {
                        found.data.insert(name, "".into());
                    }
                    Kind::Guessed(name) => {
                        let text = text.decoded();
                        let value = number_or_truth(&text).unwrap_or_else(|| self.text(&text));
                        found.data.insert(name, value);
                    }
                }
                let _ = cursor.eat(",") || cursor.eat(";");
            }
        }
        Ok(found)
    }
}

/// The attributes for drawing of each node, or of each edge. Those after the last that has some are left out.
#[derive(Default)]
pub(super) struct Drawn(Vec<Drawing>);

impl Drawn {
    pub(super) fn add(&mut self, item: usize, drawing: Drawing) {
        if drawing != Drawing::default() {
            self.0
                .resize(self.0.len().max(item + 1), Drawing::default());
            self.0[item].0 |= drawing.0;
        }
    }
}

/// The attributes for drawing that the author wrote, in the order of their first items.
#[derive(Default)]
struct PassedOver {
    all: Drawing,
    names: Vec<&'static str>,
    offset: Option<usize>,
}

impl PassedOver {
    fn note(&mut self, drawing: Drawing, offset: usize) {
        let new = drawing.0 & !self.all.0;
        if new != 0 {
            let named = Drawing::each().filter(|(_, own)| own.0 & new != 0);
            self.names.extend(named.map(|(name, _)| name));
            self.all.0 |= new;
            self.offset.get_or_insert(offset);
        }
    }

    fn warn(&self, source: &Source) {
        if let Some(offset) = self.offset {
            let names = self.names.join(", ");
            let cause = format!("the attributes for drawing are passed over: {names}");
            source.warn(offset, cause);
        }
    }
}

/// An empty value takes a default back.
fn remove_empty(attributes: &mut Attributes) {
    attributes.retain(|name, value| *value != "" || *name == "label");
}

/// Leaves only the attributes that are data, and gives each edge the direction in which it is drawn.
pub(super) fn interpret(
    graph: &mut Attributed,
    [drawn_nodes, drawn_edges]: [Drawn; 2],
    source: &Source,
) -> Parsed<()> {
    // dpo itself says how to draw a hyperedge and its tentacles, which needs no warning.
    let is_box = |node: &Attributes| node.get("hyperedge") == Some(&Value::Bool(true));
    let mut is_box = graph.nodes.iter().map(is_box).collect_vec();
    is_box.resize(graph.node_count(), false);
    let mut passed_over = PassedOver::default();
    for (node, drawing) in drawn_nodes.0.into_iter().enumerate() {
        if !is_box[node] {
            passed_over.note(drawing, graph.node_offset(node));
        }
    }
    for (edge, drawing) in graph.edges.iter().zip(drawn_edges.0) {
        if !edge.ends.meet(&is_box) {
            passed_over.note(drawing, edge.offset);
        }
    }
    interpret_nodes(graph, &is_box, source);
    for edge in &mut graph.edges {
        remove_empty(&mut edge.attributes);
        edge.attributes.remove("key");
    }
    if graph.edges.iter().any(|edge| edge.attributes.has("dir")) {
        for edge in std::mem::take(&mut graph.edges) {
            add_as_drawn(edge, &mut graph.edges, source)?;
        }
    }
    passed_over.warn(source);
    Ok(())
}

fn interpret_nodes(graph: &mut Attributed, is_box: &[bool], source: &Source) {
    let mut first_labelled = None;
    for (node, attributes) in graph.nodes.iter_mut().enumerate() {
        if !is_box[node]
            && attributes
                .remove("label")
                .is_some_and(|label| label != "\\N")
        {
            first_labelled.get_or_insert(node);
        }
        remove_empty(attributes);
    }
    if let Some(node) = first_labelled {
        let cause = "the labels of nodes are passed over; `sort` gives a node its sort";
        source.warn(graph.node_offset(node), cause);
    }
}

/// Adds one edge for each arrowhead that `dir` gives `edge`, or an undirected one if it gives none.
fn add_as_drawn(mut edge: Edge, edges: &mut Vec<Edge>, source: &Source) -> Parsed<()> {
    let Some(way) = edge.attributes.remove("dir") else {
        edges.push(edge);
        return Ok(());
    };
    edge.is_directed = way != "none";
    // Programs that do not draw take no notice of `dir`, so the last two cases get a warning.
    match way.as_str() {
        Some("forward" | "none") => {}
        Some("back") => {
            source.warn(edge.offset, "`dir=back` turns an edge round");
            edge.ends.reverse();
        }
        Some("both") => {
            source.warn(edge.offset, "`dir=both` gives an edge in each direction");
            if edge.ends.with(|sources, targets| sources != targets) {
                edges.push(edge.clone());
                edge.ends.reverse();
            }
        }
        _ => {
            let cause = format!("`dir` is `forward`, `back`, `both` or `none`, not {way}");
            return Err(source.error(edge.offset, cause));
        }
    }
    edges.push(edge);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_attribute_for_drawing_has_a_bit() {
        assert_eq!(Drawing::each().count(), DRAWING.split(' ').count());
    }
}
