//! Rules that relabel edges and move roots.

use dpo_hypergraph::engine::{Engine, Outcome, RunOptions};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::check_run;
use crate::support::{grammar, on};

/// Labels whose edges can overwrite each other, with their number of nodes, and whether they have a value.
const FAMILIES: [(&[&str], usize, bool); 6] = [
    (&["root"], 1, false),
    (&["root", "m"], 1, false),
    (&["a", "b"], 1, true),
    (&["e", "f"], 2, true),
    (&["g", "s"], 2, false),
    (&["t"], 3, false),
];

#[derive(Clone)]
struct Edge {
    family: usize,
    label: &'static str,
    value: String,
    nodes: Vec<usize>,
}

impl Edge {
    fn draw(family: usize, nodes: usize, values: &[&str], choices: &mut Choices) -> Self {
        let (labels, arity, _) = FAMILIES[family];
        Self {
            family,
            label: choices.pick(labels).unwrap(),
            value: choices.pick(values).unwrap().to_string(),
            nodes: (0..arity).map(|_| choices.below(nodes)).collect(),
        }
    }

    fn any(nodes: usize, values: &[&str], choices: &mut Choices) -> Self {
        Self::draw(choices.below(FAMILIES.len()), nodes, values, choices)
    }

    fn has_value(&self) -> bool {
        FAMILIES[self.family].2
    }

    fn text(&self) -> String {
        let value = if self.has_value() {
            format!("[{}]", self.value)
        } else {
            String::new()
        };
        format!("{}{value}(x{})", self.label, self.nodes.iter().join(", x"))
    }
}

/// What becomes of `edge`, among so many nodes and with these values.
fn successor(edge: &Edge, nodes: usize, values: &[&str], choices: &mut Choices) -> Edge {
    let mut next = edge.clone();
    let other = Edge::draw(edge.family, nodes, values, choices);
    if choices.one_in(2) {
        next.label = other.label;
    }
    if choices.one_in(3) {
        next.value = format!("({} + 1) % 3", other.value);
    }
    if choices.one_in(2) {
        let place = choices.below(next.nodes.len());
        next.nodes[place] = other.nodes[place];
    }
    next
}

fn rule(name: usize, choices: &mut Choices) -> String {
    let nodes = 1 + choices.below(3);
    let drawn = ["i", "j", "k", "0"];
    let mut left = choices.list(2, |choices| Edge::any(nodes, &drawn, choices));
    left.extend(
        (0..1 + choices.below(2)).map(|family| Edge::draw(3 * family, nodes, &drawn, choices)),
    );
    let bound = left
        .iter()
        .filter(|edge| edge.has_value())
        .map(|edge| &*edge.value);
    let values = bound.chain(["1"]).collect_vec();
    let used = left
        .iter()
        .flat_map(|edge| &edge.nodes)
        .copied()
        .unique()
        .collect_vec();
    let mut clauses = Vec::new();
    for edge in &left {
        match choices.below(5) {
            0 => clauses.push(format!("keep {}", edge.text())),
            1 => clauses.push(format!("delete {}", edge.text())),
            _ => clauses.push(format!(
                "delete {} create {}",
                edge.text(),
                successor(edge, nodes, &values, choices).text()
            )),
        }
    }
    let mut condition = Edge::any(nodes, &["_", "_", "1"], choices);
    condition.nodes.fill_with(|| *choices.pick(&used).unwrap());
    let [one, other] = [(); 2].map(|()| *choices.pick(&values).unwrap());
    clauses.push(match choices.below(9) {
        0 | 1 => format!("forbid {}", condition.text()),
        2 => format!("require {}", condition.text()),
        3 => format!("when {one} <= {other}"),
        4 => format!("when 2 / {one} > 0"),
        5 => format!("delete y, g(x{}, y)", used[0]),
        6 => format!("create {}", Edge::any(nodes, &values, choices).text()),
        _ => String::new(),
    });
    format!("rule r{name} {{ {} }}\n", clauses.join(" "))
}

fn text(choices: &mut Choices) -> String {
    let mut text = String::from("symmetric s\n");
    text += if choices.one_in(4) {
        "matching any\n"
    } else {
        "matching injective\n"
    };
    for (line, odds) in [
        ("simple root", 2),
        ("attribute root", 2),
        ("simple g", 6),
        ("rewriting spo", 8),
    ] {
        if choices.one_in(odds) {
            text += &format!("{line}\n");
        }
    }
    let mut edges = (0..12)
        .map(|_| Edge::any(3, &["0", "1", "2"], choices).text())
        .collect_vec();
    edges.push("root(x0), g(x0, leaf)".into());
    text += &format!("graph start {{ {} }}\n", edges.join(", "));
    text.extend((0..3).map(|name| rule(name, choices)));
    if !choices.one_in(3) {
        // Each of the three parts takes steps back.
        let any = "(r0 | r1 | r2)";
        text += &format!(
            "program main = (try ({any}; {any}; {any}; fail)); (if ({any}; {any}) then skip); ({any}; r0)!"
        );
    }
    text
}

#[test]
fn courses_and_overwrites_make_the_steps_of_the_textbook() {
    property(600, |choices| {
        let text = text(choices);
        on(&text, || {
            check_run(&grammar(&text), |graph| graph.edge_count() < 20, choices)
        })
    });
}

/// Each visit of the hub takes a search, which wakes an agenda. Between the visits courses answer, and it falls asleep again.
#[test]
fn a_walk_misses_nothing_between_courses_and_searches() {
    let (arms, length) = (40, 700);
    let arm = |arm| {
        let links = (1..length).map(move |node| format!("e(a{arm}_{} -> a{arm}_{node})", node - 1));
        [format!("e(hub -> a{arm}_0)")].into_iter().chain(links)
    };
    let walk = grammar(&format!(
        "matching injective graph start {{ at(hub), {} }}
         rule down {{ delete at(x), e(x -> y) create at(y), back(x -> y) }}
         rule up {{ delete at(y), back(x -> y) create at(x), done(x -> y) }}
         program main = (down!; up)!",
        (0..arms).flat_map(arm).join(", ")
    ));
    let run = Engine::new(&walk)
        .run(walk.start().unwrap(), RunOptions::default())
        .unwrap();
    assert_eq!(run.outcome, Outcome::Done);
    assert_eq!(run.stepper().count_edges("done"), arms * length);
    let effort: u64 = run
        .stepper()
        .statistics()
        .iter()
        .map(|rule| rule.candidates)
        .sum();
    assert!(effort < 5 * run.steps, "{effort} candidates");
}
