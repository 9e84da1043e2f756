//! Pictures as DOT, with a cluster for each panel.

use std::fmt::Write;

use super::Picture;
use super::sketch::{Sketch, Stroke, Tone};
use crate::text::escape::dot;

fn stroke(tone: Tone) -> &'static str {
    match tone.stroke() {
        Stroke::Solid => "solid",
        Stroke::Dashed => "dashed",
        Stroke::Bold => "bold",
    }
}

/// The identifiers of its vertices start with `prefix`.
fn write_graph(text: &mut String, sketch: &Sketch, prefix: &str) {
    for (index, vertex) in sketch.vertices.iter().enumerate() {
        let [line, fill] = vertex.tone.colours();
        let style = stroke(vertex.tone);
        let lines = std::iter::once(&vertex.text).chain(vertex.lines.iter().map(|(line, _)| line));
        let label = lines
            .map(|line| dot(line))
            .collect::<Vec<_>>()
            .join(r#" + "\n" + "#);
        let shape = if vertex.round { "ellipse" } else { "box" };
        let _ = writeln!(
            text,
            "    {prefix}_{index} [label={}, shape={shape}, width=0.15, height=0.15, style=\"filled,{style}\", color=\"#{line}\", fillcolor=\"#{fill}\"];",
            label
        );
        if let Some(inside) = &vertex.inside {
            let own = format!("{prefix}_{index}");
            let _ = writeln!(
                text,
                "    subgraph cluster_{own} {{\n    label=\"\"; color=\"#{line}\"; {own};"
            );
            write_graph(text, inside, &own);
            *text += "    }\n";
        }
    }
    for link in &sketch.links {
        let [from, to] = link.ends;
        let head = if link.arrow { "normal" } else { "none" };
        let _ = writeln!(
            text,
            "    {prefix}_{from} -> {prefix}_{to} [label={}, arrowhead={head}, style={}, color=\"#{}\"];",
            dot(&link.text),
            stroke(link.tone),
            link.tone.colours()[0]
        );
    }
}

pub(super) fn write(picture: &Picture) -> String {
    let mut text = format!(
        "digraph {{\n  compound=true; label={};\n",
        dot(&picture.notes.join("; "))
    );
    for (number, panel) in picture.panels.iter().enumerate() {
        if panel.is_blank() && picture.panels.len() > 1 {
            continue;
        }
        let _ = writeln!(
            text,
            "  subgraph cluster{number} {{\n    label={};\n    p{number} [shape=point, style=invis];",
            dot(&panel.title)
        );
        write_graph(&mut text, &panel.sketch, &format!("p{number}"));
        text += "  }\n";
    }
    for (from, to, label) in &picture.arrows {
        let _ = writeln!(
            text,
            "  p{from} -> p{to} [ltail=cluster{from}, lhead=cluster{to}, label={}, constraint={}];",
            dot(label),
            from.abs_diff(*to) > 1
        );
    }
    text + "}\n"
}
