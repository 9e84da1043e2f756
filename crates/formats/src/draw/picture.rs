//! Pictures: graphs in a grid, with arrows between them.

use dpo_category::{Morphism as _, Step};
use dpo_hypergraph::{Hypergraph, Morphism};
use itertools::Itertools;

use super::sketch::{Part, Sketch, Style, Texts, Tone};
use super::tones::{Tones, reaches};

#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) sketch: Sketch,
}

impl Panel {
    /// Whether it only keeps a cell of the grid free.
    pub(super) fn is_blank(&self) -> bool {
        self.title.is_empty() && self.sketch.vertices.is_empty()
    }
}

/// Something drawn. Write it as SVG, TikZ or DOT.
///
/// ```
/// # use dpo_formats::{Document, Source, draw::*, grammars::*, graphs::*};
/// let source = Source::from_text("g.hgr", "graph start { m(a) } rule clear { delete m(x) }");
/// let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
/// assert!(Picture::schema(&grammar.rules()[0]).svg()?.contains("<svg"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture {
    /// Row by row.
    pub(super) panels: Vec<Panel>,
    pub(super) columns: usize,
    /// From one panel to another, with a text.
    pub(super) arrows: Vec<(usize, usize, String)>,
    /// Lines of text below.
    pub(super) notes: Vec<String>,
    pub(super) places: Places,
}

/// Which panels are laid out as one, so that a node has the same place in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Places {
    Own,
    ByRow,
    Shared,
}

fn panel(
    title: &str,
    graph: &Hypergraph,
    name: &dyn Fn(usize) -> String,
    tone: &dyn Fn(Part) -> Tone,
    texts: Texts,
) -> Panel {
    Panel {
        title: title.into(),
        sketch: Sketch::of_graph(
            graph,
            &Style {
                name,
                key: &|node| node.to_string(),
                tone,
                texts,
            },
        ),
    }
}

/// The same, with these keys for its nodes.
pub(super) fn keyed_panel(title: &str, graph: &Hypergraph, style: &Style<'_>) -> Panel {
    Panel {
        title: title.into(),
        sketch: Sketch::of_graph(graph, style),
    }
}

pub(super) fn names(graph: &Hypergraph) -> impl Fn(usize) -> String {
    |node| graph.node_name(node).into()
}

/// Names each node after its preimages, or else by `otherwise`.
fn carried<'a>(
    along: &'a Morphism,
    name: &'a dyn Fn(usize) -> String,
    otherwise: impl Fn(usize) -> String + 'a,
) -> impl Fn(usize) -> String + 'a {
    let images = along.nodes().images().iter().copied();
    let preimages = images.zip(0..).into_group_map();
    move |node| match preimages.get(&node) {
        Some(origins) => origins.iter().map(|&origin| name(origin)).join("="),
        None => otherwise(node),
    }
}

/// `a ↦ b` for each node.
fn mapping(
    morphism: &Morphism,
    from: &dyn Fn(usize) -> String,
    to: &dyn Fn(usize) -> String,
) -> String {
    morphism
        .nodes()
        .images()
        .iter()
        .enumerate()
        .map(|(node, &image)| format!("{} ↦ {}", from(node), to(image)))
        .join(", ")
}

/// The three panels of a span. `used` says which items of the middle one belong to the rule.
fn span(
    legs: [&Morphism; 2],
    titles: [&str; 3],
    used: Option<&Morphism>,
    new_name: &dyn Fn(usize) -> String,
    texts: Texts,
) -> [Panel; 3] {
    let keys: [&dyn Fn(usize) -> String; 2] =
        [&|node| node.to_string(), &|node| format!("new {node}")];
    keyed_span(legs, titles, used, new_name, texts, keys)
}

/// The same, with these keys for the nodes on the left and for the new ones on the right.
pub(super) fn keyed_span(
    [left, right]: [&Morphism; 2],
    titles: [&str; 3],
    used: Option<&Morphism>,
    new_name: &dyn Fn(usize) -> String,
    texts: Texts,
    [left_key, new_key]: [&dyn Fn(usize) -> String; 2],
) -> [Panel; 3] {
    let before = names(left.codomain());
    // Of several copies, the first goes by the name of the original.
    let firsts = left.nodes().preimages();
    let middle = |node: usize| match left.nodes()[node] {
        original if firsts[original] == Some(node) => before(original),
        _ => left.domain().node_name(node).into(),
    };
    let interface = match used {
        Some(used) => Tones::along(used, Tone::Plain, |_| Tone::Kept),
        None => Tones::all(left.domain(), Tone::Kept),
    };
    let host = Tones::along(left, Tone::Deleted, |part| interface.of(part));
    let result = Tones::along(right, Tone::Created, |part| interface.of(part));
    // A node has the key of the node on the left that it comes from.
    let middle_key = |node: usize| match left.nodes()[node] {
        original if firsts[original] == Some(node) => left_key(original),
        _ => format!("twin {node}"),
    };
    let origins = right.nodes().preimages();
    let right_key = |node: usize| origins[node].map_or_else(|| new_key(node), middle_key);
    [
        keyed_panel(
            titles[0],
            left.codomain(),
            &Style {
                name: &before,
                key: left_key,
                tone: &|part| host.of(part),
                texts,
            },
        ),
        keyed_panel(
            titles[1],
            left.domain(),
            &Style {
                name: &middle,
                key: &middle_key,
                tone: &|part| interface.of(part),
                texts,
            },
        ),
        keyed_panel(
            titles[2],
            right.codomain(),
            &Style {
                name: &carried(right, &middle, new_name),
                key: &right_key,
                tone: &|part| result.of(part),
                texts,
            },
        ),
    ]
}

/// The bottom row of a step. A new node is named as in the rule, with a prime.
fn bottom_row(step: &Step<Morphism>, titles: [&str; 3]) -> [Panel; 3] {
    let rule = names(step.comatch().domain());
    let new_name = |node: usize| {
        step.comatch()
            .nodes()
            .images()
            .iter()
            .position(|&own| own == node)
            .map_or_else(String::new, |own| rule(own) + "′")
    };
    span(
        [&step.track().left, &step.track().right],
        titles,
        Some(step.interface()),
        &new_name,
        Texts::Quoted,
    )
}

impl Picture {
    pub(super) fn row(panels: impl Into<Vec<Panel>>, arrows: &[(usize, usize, &str)]) -> Self {
        let panels = panels.into();
        let arrows = arrows
            .iter()
            .map(|&(from, to, text)| (from, to, text.into()))
            .collect();
        Self {
            columns: panels.len(),
            panels,
            arrows,
            notes: Vec::new(),
            places: Places::Own,
        }
    }

    /// A row of panels in which each node keeps its place.
    fn aligned(panels: impl Into<Vec<Panel>>, arrows: &[(usize, usize, &str)]) -> Self {
        Self {
            places: Places::ByRow,
            ..Self::row(panels, arrows)
        }
    }

    /// The same picture with a box for each edge on one node, as in Plump's thesis, instead of a line inside the node.
    #[must_use]
    pub fn with_boxes(mut self) -> Self {
        self.panels
            .iter_mut()
            .for_each(|panel| panel.sketch.unfold());
        self
    }

    pub(super) fn single(sketch: Sketch) -> Self {
        Self::row(
            [Panel {
                title: String::new(),
                sketch,
            }],
            &[],
        )
    }

    /// A hypergraph.
    pub fn graph(graph: &Hypergraph) -> Self {
        Self::row(
            [panel(
                "",
                graph,
                &names(graph),
                &|_| Tone::Plain,
                Texts::Quoted,
            )],
            &[],
        )
    }

    /// A plain rule, as `L ← K → R`.
    pub fn rule(rule: &dpo_category::Rule<Morphism>) -> Self {
        Self::aligned(
            span(
                [rule.left(), rule.right()],
                ["L", "K", "R"],
                None,
                &|node| format!("{}′", rule.right().codomain().node_name(node)),
                Texts::Quoted,
            ),
            &[(1, 0, ""), (1, 2, "")],
        )
    }

    /// A step, as the whole double-pushout diagram.
    pub fn step(step: &Step<Morphism>) -> Self {
        let top = span(
            [&step.rule().left, &step.rule().right],
            ["L", "K", "R"],
            None,
            &names(step.comatch().domain()),
            Texts::Quoted,
        );
        let panels = top
            .into_iter()
            .chain(bottom_row(step, ["G", "D", "H"]))
            .collect_vec();
        let arrows = [
            (1, 0, ""),
            (1, 2, ""),
            (4, 3, ""),
            (4, 5, ""),
            (0, 3, "match"),
            (1, 4, ""),
            (2, 5, "comatch"),
        ];
        let notes = vec![format!(
            "match: {}",
            mapping(
                step.matched(),
                &names(step.matched().domain()),
                &names(step.host())
            )
        )];
        Self {
            columns: 3,
            notes,
            ..Self::aligned(panels, &arrows)
        }
    }

    /// A critical pair: its graph between the results of two rules. What either deletes is marked.
    pub fn pair(steps: &[Step<Morphism>; 2], rules: [&str; 2]) -> Self {
        let [[_, _, one], [_, _, other]] = [0, 1]
            .map(|side| bottom_row(&steps[side], ["", "", &format!("after {}", rules[side])]));
        let tone = |part: Part| {
            if steps.iter().all(|step| reaches(&step.track().left, part)) {
                Tone::Kept
            } else {
                Tone::Deleted
            }
        };
        let host = names(steps[0].host());
        let note = |side: usize| {
            format!(
                "{}: {}",
                rules[side],
                mapping(
                    steps[side].matched(),
                    &names(steps[side].matched().domain()),
                    &host
                )
            )
        };
        Self {
            notes: vec![note(0), note(1)],
            ..Self::aligned(
                [
                    one,
                    panel("overlap", steps[0].host(), &host, &tone, Texts::Quoted),
                    other,
                ],
                &[(1, 0, ""), (1, 2, "")],
            )
        }
    }
}
