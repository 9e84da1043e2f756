//! Scenes as TikZ.

use itertools::Itertools;

use super::layout::Point;
use super::scene::{Scene, Shape};
use super::sketch::Tone;
use crate::text::escape::hide_controls;

fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '↦' => r"$\mapsto$".into(),
        '′' => "$'$".into(),
        '×' => r"$\times$".into(),
        '•' => r"$\bullet$".into(),
        ' ' => r"\ ".into(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' | '`' | '<' | '>'
        | '|' => {
            format!(r"{{\char{}}}", c as u32)
        }
        _ => c.to_string(),
    };
    hide_controls(text).chars().map(one).collect()
}

fn at([x, y]: Point) -> String {
    format!("({x:.1},{y:.1})")
}

fn line(tone: Tone) -> String {
    format!(
        "draw=dpoLine{tone:?}{}",
        if tone == Tone::Deleted {
            ", dashed"
        } else {
            ""
        }
    )
}

pub(super) fn write(scene: &Scene) -> String {
    let colours = [Tone::Plain, Tone::Kept, Tone::Deleted, Tone::Created].map(|tone| {
        let [line, fill] = tone.colours();
        format!(r"\definecolor{{dpoLine{tone:?}}}{{HTML}}{{{line}}}\definecolor{{dpoFill{tone:?}}}{{HTML}}{{{fill}}}")
    });
    let shapes = scene.shapes.iter().filter_map(|shape| {
        Some(match shape {
            Shape::Box(corner, size, radius, tone) => {
                let style = tone.map_or("draw=lightgray".into(), |tone| {
                    format!("{}, fill=dpoFill{tone:?}", line(tone))
                });
                format!(
                    r"\path[{style}, rounded corners={:.1}pt] {} rectangle +{};",
                    radius * 0.74,
                    at(*corner),
                    at(*size)
                )
            }
            Shape::Blank(corner, size) => {
                format!(r"\fill[white] {} rectangle +{};", at(*corner), at(*size))
            }
            Shape::Curve(points, tone) => {
                let segments = points[1..].chunks(3).map(|own| {
                    format!(
                        " .. controls {} and {} .. {}",
                        at(own[0]),
                        at(own[1]),
                        at(own[2])
                    )
                });
                format!(
                    r"\path[{}] {}{};",
                    line(*tone),
                    at(points[0]),
                    segments.format("")
                )
            }
            Shape::Head(points, tone) => format!(
                r"\fill[dpoLine{tone:?}] {} -- cycle;",
                points.map(at).join(" -- ")
            ),
            Shape::Text(_, text, _) if text.is_empty() => return None,
            Shape::Text(point, text, start) => format!(
                r"\node[inner sep=0{}] at {} {{{}}};",
                if *start { ", anchor=west" } else { "" },
                at(*point),
                escape(text)
            ),
        })
    });
    format!(
        "\\begin{{tikzpicture}}[x=0.75pt, y=-0.75pt, font=\\ttfamily\\small]\n{}\n{}\n\\end{{tikzpicture}}\n",
        colours.join("\n"),
        shapes.format("\n")
    )
}
