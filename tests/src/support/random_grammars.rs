//! Random .hgr text, with merges, values, nested conditions and both kinds of match.

use dpo_laws::Choices;
use itertools::Itertools;

fn edge(nodes: &[&str], values: &[&str], choices: &mut Choices) -> String {
    let mut node = || choices.pick(nodes).copied().unwrap_or_default();
    let (a, b, c) = (node(), node(), node());
    match if nodes.is_empty() {
        7
    } else {
        choices.below(8)
    } {
        0..=2 => format!("e({a} -> {b})"),
        3 => format!("m({a})"),
        4 if !values.is_empty() => format!("v[{}]({a})", choices.pick(values).unwrap()),
        4 | 5 => format!("e({a})"),
        6 => format!("t({a} -> {b}, {c})"),
        _ => "z()".into(),
    }
}

fn edges(most: usize, nodes: &[&str], values: &[&str], choices: &mut Choices) -> Vec<String> {
    (0..choices.below(most + 1))
        .map(|_| edge(nodes, values, choices))
        .collect()
}

fn clause(keyword: &str, items: &[String]) -> String {
    if items.is_empty() {
        String::new()
    } else {
        format!("{keyword} {} ", items.join(", "))
    }
}

/// Clauses on the nodes `known`, nested at most `depth` deep.
pub(crate) fn conditions(
    known: &[&str],
    values: &[&str],
    depth: usize,
    choices: &mut Choices,
) -> String {
    let one = |choices: &mut Choices| {
        let local = [["p", "q"], ["r", "s"]][depth % 2];
        let nodes = [known, &local[..choices.below(3)]].concat();
        let mut items = nodes[known.len()..]
            .iter()
            .map(|node| node.to_string())
            .collect_vec();
        items.extend(
            [edge(&nodes, values, choices)]
                .into_iter()
                .skip(usize::from(!items.is_empty() && choices.one_in(5))),
        );
        items.extend(choices.one_in(3).then(|| edge(&nodes, values, choices)));
        let inner = if depth > 1 {
            conditions(&nodes, values, depth - 1, choices)
        } else {
            String::new()
        };
        format!(
            "{} {{ {inner}}} ",
            clause(["forbid", "forbid", "require"][choices.below(3)], &items)
        )
    };
    (0..[0, 0, 1, 1, 2][choices.below(5)])
        .map(|_| one(choices))
        .join("")
}

/// The clauses of a rule. A `plain` one has no values.
pub(crate) fn rule(plain: bool, choices: &mut Choices) -> String {
    let kept = &["a", "b"][..[2, 2, 1, 0][choices.below(4)]];
    let (deleted, new) = (
        &["d"][..usize::from(choices.one_in(3))],
        &["w"][..usize::from(choices.one_in(4))],
    );
    let (left, right, patterns) = (
        [kept, deleted].concat(),
        [kept, new].concat(),
        if plain { &[][..] } else { &["n", "1"] },
    );
    let named = |nodes: &[&str], edges: Vec<String>| {
        nodes
            .iter()
            .map(|node| node.to_string())
            .chain(edges)
            .collect_vec()
    };
    let mut text = clause("keep", &named(kept, edges(1, kept, patterns, choices)));
    text += &clause(
        "delete",
        &named(deleted, edges(2, &left, patterns, choices)),
    );
    let binds = text.contains("[n]");
    let values = if binds {
        &["(n + 1) % 3", "n"]
    } else {
        &["0", "1"][..patterns.len()]
    };
    text += &clause("create", &named(new, edges(2, &right, values, choices)));
    text += if kept.len() == 2 && choices.one_in(4) {
        "merge a = b "
    } else {
        ""
    };
    text += if !plain && kept.len() == 2 && choices.one_in(6) {
        "when a != b "
    } else {
        ""
    };
    text += if binds && choices.one_in(3) {
        "when n < 2 "
    } else {
        ""
    };
    text + &conditions(&left, patterns, 2, choices)
}

pub(crate) fn items(most: usize, choices: &mut Choices) -> String {
    let nodes = &["a", "b", "c", "d", "f"][..1 + choices.below(most.min(5))];
    let edges = (0..2).flat_map(|_| edges(most, nodes, &["0", "1", "2"], choices));
    nodes
        .iter()
        .map(|node| node.to_string())
        .chain(edges)
        .join(", ")
}

/// A grammar with the rules r0, r1 and r2, to each of which `extra` is added, and with the further items `start`.
pub(crate) fn grammar_with(plain: bool, extra: &str, start: &str, choices: &mut Choices) -> String {
    let rules = (0..3)
        .map(|index| format!("rule r{index} {{ {}{extra} }}\n", rule(plain, choices)))
        .join("");
    let matching = choices.pick(["any", "injective"]).unwrap();
    format!(
        "matching {matching}\ngraph start {{ {} {start} }}\n{rules}",
        items(4, choices)
    )
}

pub(crate) fn grammar(choices: &mut Choices) -> String {
    grammar_with(false, "", "", choices)
}

/// A program over r0, r1 and r2. Each round of a loop begins with a rule.
pub(crate) fn program(depth: usize, choices: &mut Choices) -> String {
    let (rule, shape) = (
        format!("r{}", choices.below(3)),
        if depth == 0 {
            choices.below(2)
        } else {
            choices.below(10)
        },
    );
    let mut part = || program(depth - 1, choices);
    match shape {
        0 | 1 => rule,
        2 | 3 => format!("({}; {})", part(), part()),
        4 => format!("({} | {})", part(), part()),
        5 => format!("({rule}; {})!", part()),
        6 => format!("(try {} then {} else {})", part(), part(), part()),
        7 => format!("(if {} then {} else {})", part(), part(), part()),
        8 => format!("{rule}!"),
        _ => choices.pick(["skip", "fail"]).unwrap().into(),
    }
}
