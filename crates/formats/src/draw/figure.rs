//! Diagrams of any category, such as the counterexamples of the law kit.

use dpo_category::figure::{Cell, Content, Description, Figure, Item, NamedObject, Shape};
use itertools::Itertools;

use super::Picture;
use super::picture::Panel;
use super::sketch::{Link, Sketch, Tone, Vertex};

/// The two items that `item` is drawn between, unless it is a vertex.
fn ends(description: &Description, place: usize) -> Option<[usize; 2]> {
    let item = &description.items[place];
    let mut links = description.items.iter().flat_map(|other| &other.links);
    let is_edge = item.shape != Shape::Vertex && links.all(|link| link.item != place);
    match item.links.as_slice() {
        [from, to] if is_edge => Some([from.item, to.item]),
        _ => None,
    }
}

fn vertex(item: &Item) -> Vertex {
    Vertex {
        round: item.links.is_empty(),
        ..Vertex::node(item.to_string(), Tone::Plain)
    }
}

fn sketch(description: &Description) -> Sketch {
    let items = &description.items;
    let vertices = (0..items.len())
        .filter(|&item| ends(description, item).is_none())
        .collect_vec();
    let link = |ends: [usize; 2], text: String, shape: Shape| {
        let [from, to] = ends.map(|end| vertices.binary_search(&end).ok());
        Some(Link {
            ends: [from?, to?],
            text,
            arrow: shape != Shape::Line,
            tone: Tone::Plain,
        })
    };
    let mut links = Vec::new();
    for (place, item) in items.iter().enumerate() {
        match ends(description, place) {
            Some(ends) => links.extend(link(ends, item.to_string(), item.shape)),
            None => links.extend(
                item.links
                    .iter()
                    .filter_map(|own| link([place, own.item], own.name.clone(), Shape::Arrow)),
            ),
        }
    }
    Sketch {
        vertices: vertices.iter().map(|&item| vertex(&items[item])).collect(),
        links,
        is_network: true,
        ..Sketch::default()
    }
}

fn panel(object: &NamedObject) -> Panel {
    let sketch = match &object.content {
        Content::Items(description) => sketch(description),
        Content::Text(text) => Sketch {
            vertices: vec![Vertex {
                round: false,
                ..Vertex::node(text.clone(), Tone::Plain)
            }],
            ..Sketch::default()
        },
    };
    Panel {
        title: object.name.clone(),
        sketch,
    }
}

impl Picture {
    /// A diagram, with what each morphism does written below. If every object has a cell of its own, each is drawn
    /// once, there. Otherwise each morphism gets a row.
    ///
    /// ```
    /// use dpo_category::figure::{Content, Description, Figure, Item};
    /// use dpo_formats::draw::Picture;
    ///
    /// let mut figure = Figure::default();
    /// let point = figure.add_object("A", Content::Items(Description::from_iter([Item::new("x")])), None);
    /// figure.add_morphism("f", [point, point], "x ↦ x");
    /// assert!(Picture::figure(&figure).svg()?.contains("x ↦ x"));
    /// # Ok::<(), dpo_formats::draw::TooLarge>(())
    /// ```
    pub fn figure(figure: &Figure) -> Self {
        let cells: Option<Vec<Cell>> = figure.objects().iter().map(|object| object.cell).collect();
        let has_loop = figure
            .morphisms()
            .iter()
            .any(|own| own.ends[0] == own.ends[1]);
        let picture = match cells {
            Some(cells)
                if !has_loop
                    && cells
                        .iter()
                        .map(|cell| (cell.row, cell.column))
                        .all_unique() =>
            {
                Self::in_cells(figure, &cells)
            }
            _ => Self::in_rows(figure),
        };
        Self {
            notes: figure.legend().collect(),
            ..picture
        }
    }

    fn in_cells(figure: &Figure, cells: &[Cell]) -> Self {
        let count = |last: Option<u8>| usize::from(last.unwrap_or(0)) + 1;
        let rows = count(cells.iter().map(|cell| cell.row).max());
        let columns = count(cells.iter().map(|cell| cell.column).max());
        let place = |object: usize| {
            usize::from(cells[object].row) * columns + usize::from(cells[object].column)
        };
        let blank = Panel {
            title: String::new(),
            sketch: Sketch::default(),
        };
        let mut panels = vec![blank; rows * columns];
        for (number, object) in figure.objects().iter().enumerate() {
            panels[place(number)] = panel(object);
        }
        let arrows = figure.morphisms().iter();
        let arrows = arrows.map(|own| (place(own.ends[0]), place(own.ends[1]), own.name.as_str()));
        Self {
            columns,
            ..Self::row(panels, &arrows.collect_vec())
        }
    }

    fn in_rows(figure: &Figure) -> Self {
        let morphisms = figure.morphisms();
        let ends = morphisms.iter().flat_map(|own| own.ends);
        let panels = ends.map(|end| panel(&figure.objects()[end])).collect_vec();
        let arrows = morphisms.iter().enumerate();
        let arrows = arrows.map(|(row, own)| (2 * row, 2 * row + 1, own.name.as_str()));
        Self {
            columns: 2,
            ..Self::row(panels, &arrows.collect_vec())
        }
    }
}
