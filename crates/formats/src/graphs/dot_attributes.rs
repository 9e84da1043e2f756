//! What the attributes of DOT mean here. Each is read, or only says how to draw, or gets a warning.

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::attributed::{Attributed, Attributes, Edge};
use super::dot_tokens::Id;
use crate::Source;
use crate::text::Parsed;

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

/// Removes the attributes for drawing, and remembers which the author wrote.
struct Cleaner {
    drawing: FxHashSet<&'static str>,
    /// Each with the offset of its first item.
    passed_over: Vec<(Name, usize)>,
}

impl Cleaner {
    fn note(&mut self, attributes: &Attributes, offset: usize) {
        for name in attributes
            .keys()
            .filter(|name| self.drawing.contains(&***name))
        {
            if self.passed_over.iter().all(|(earlier, _)| earlier != name) {
                self.passed_over.push((name.clone(), offset));
            }
        }
    }

    /// An empty value takes a default back, so it goes too.
    fn clean(&self, attributes: &mut Attributes) {
        attributes.retain(|name, value| {
            !self.drawing.contains(&**name) && (*value != "" || *name == "label")
        });
    }

    fn warn(&self, source: &Source) {
        if let Some(&(_, offset)) = self.passed_over.first() {
            let names = self.passed_over.iter().map(|(name, _)| name).format(", ");
            source.warn(
                offset,
                format!("the attributes for drawing are passed over: {names}"),
            );
        }
    }
}

/// Leaves only the attributes that are data, and gives each edge the direction in which it is drawn.
pub(super) fn interpret(graph: &mut Attributed, source: &Source) -> Parsed<()> {
    decode_names(graph);
    let mut cleaner = Cleaner {
        drawing: DRAWING.split(' ').collect(),
        passed_over: Vec::new(),
    };
    // dpo itself says how to draw a hyperedge and its tentacles, which needs no warning.
    let mut is_box = Vec::new();
    for node in &mut graph.nodes {
        let stands_for_edge = node.attributes.get("hyperedge") == Some(&Value::Bool(true));
        is_box.push(stands_for_edge);
        if !stands_for_edge {
            cleaner.note(&node.attributes, node.offset);
            if node
                .attributes
                .remove("label")
                .is_some_and(|label| label != "\\N")
            {
                let cause = "the labels of nodes are passed over; `sort` gives a node its sort";
                source.warn(node.offset, cause);
            }
        }
        cleaner.clean(&mut node.attributes);
    }
    for mut edge in std::mem::take(&mut graph.edges) {
        if !edge.ends.iter().flatten().any(|&end| is_box[end]) {
            cleaner.note(&edge.attributes, edge.offset);
        }
        cleaner.clean(&mut edge.attributes);
        edge.attributes.remove("key");
        add_as_drawn(edge, &mut graph.edges, source)?;
    }
    cleaner.warn(source);
    Ok(())
}

/// Two names stay apart even if they decode alike.
fn decode_names(graph: &mut Attributed) {
    let raw: FxHashSet<String> = graph.nodes.iter().map(|node| node.name.clone()).collect();
    let decoded = graph
        .nodes
        .iter()
        .map(|node| Id(node.name.clone()).decoded())
        .collect_vec();
    let repeated: FxHashSet<&String> = decoded.iter().duplicates().collect();
    for (node, name) in graph.nodes.iter_mut().zip(&decoded) {
        if !repeated.contains(name) && !raw.contains(name) {
            node.name.clone_from(name);
        }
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
            if edge.ends[0] != edge.ends[1] {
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
