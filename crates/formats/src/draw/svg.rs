//! Scenes as SVG.

use itertools::Itertools;

use super::geometry::Point;
use super::scene::{Anchor, Scene, Shape};
use super::sketch::Tone;
use crate::text::escape::markup;

fn stroke(tone: Tone) -> String {
    format!(
        r##"stroke="#{}" stroke-width="1.3"{}"##,
        tone.colours()[0],
        if tone == Tone::Deleted {
            r#" stroke-dasharray="5 2""#
        } else {
            ""
        }
    )
}

fn list(points: &[Point]) -> String {
    points
        .iter()
        .map(|[x, y]| format!("{x:.1},{y:.1}"))
        .join(" ")
}

fn rectangle([x, y]: Point, [width, height]: Point, rest: &str) -> String {
    format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {rest}/>"#)
}

pub(super) fn write(scene: &Scene) -> String {
    let shapes = scene.shapes.iter().filter_map(|shape| {
        Some(match shape {
            Shape::Box(corner, size, radius, None) => {
                rectangle(*corner, *size, &format!(r##"rx="{radius}" fill="none" stroke="#BBBBBB""##))
            }
            Shape::Box(corner, size, radius, Some(tone)) => rectangle(
                *corner,
                *size,
                &format!(r##"rx="{radius}" fill="#{}" {}"##, tone.colours()[1], stroke(*tone)),
            ),
            Shape::Blank(corner, size) => rectangle(*corner, *size, r#"fill="white""#),
            Shape::Curve(points, tone) => {
                format!(r#"<path d="M{} C{}" fill="none" {}/>"#, list(&points[..1]), list(&points[1..]), stroke(*tone))
            }
            Shape::Head(points, tone) => {
                format!(r##"<polygon points="{}" fill="#{}"/>"##, list(points), tone.colours()[0])
            }
            Shape::Line([x, y], text, tone) => format!(
 r##"<text x="{x:.1}" y="{:.1}" text-anchor="middle" fill="#{}"{} xml:space="preserve">{}</text>"##,
 y + 4.0, tone.colours()[0], if *tone == Tone::Deleted { r#" text-decoration="line-through""# } else { "" }, markup(text)),
 Shape::Text(_, text, _) if text.is_empty() => return None,
            Shape::Text([x, y], text, anchor) => {
                let anchor = if *anchor == Anchor::Start { "start" } else { "middle" };
                format!(
                    r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}" xml:space="preserve">{}</text>"#,
                    y + 4.0,
                    markup(text)
                )
            }
        })
    });
    let [width, height] = scene.size.map(f64::ceil);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"12\">\n{}\n{}\n</svg>\n",
        rectangle([0.0; 2], [width, height], r#"fill="white""#),
        shapes.format("\n")
    )
}
