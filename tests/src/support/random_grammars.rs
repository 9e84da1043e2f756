//! Random .hgr text, with merges, values, nested conditions and both kinds of match.

use dpo_laws::Choices;
use itertools::Itertools;

use super::random_undirected::{bond_grammar, undirected};

fn edge(nodes: &[&str], values: &[&str], choices: &mut Choices) -> String {
    let mut node = || choices.pick(nodes).copied().unwrap_or_default();
    let a = node();
    let b = node();
    let c = node();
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
    let deleted = &["d"][..usize::from(choices.one_in(3))];
    let new = &["w"][..usize::from(choices.one_in(4))];
    let left = [kept, deleted].concat();
    let right = [kept, new].concat();
    let patterns = if plain { &[][..] } else { &["n", "1"] };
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
    let rule = format!("r{}", choices.below(3));
    let shape = if depth == 0 {
        choices.below(2)
    } else {
        choices.below(17)
    };
    let mut part = || program(depth - 1, choices);
    match shape {
        0 | 1 => rule,
        2 | 3 => format!("({}; {})", part(), part()),
        4 => format!("({} | {})", part(), part()),
        5 => format!("({rule}; {})!", part()),
        6 => format!("(try {} then {} else {})", part(), part(), part()),
        7 => format!("(if {} then {} else {})", part(), part(), part()),
        8 => format!("{rule}!"),
        9 => format!("({} or {})", part(), part()),
        10 => format!("({rule}?; {})", part()),
        11 => format!(
            "({rule}; (try {} then break else {}); {})!",
            part(),
            part(),
            part()
        ),
        12 => format!("({rule}; ({} | break))!", part()),
        13 => format!("<{}; {}>", part(), part()),
        14 => format!("<{}; each {rule}; {}>", part(), part()),
        15 => format!("(<{}>?; {})", part(), part()),
        _ => choices.pick(["skip", "fail"]).unwrap().into(),
    }
}

/// Edges around the node `own`, some of them to `hub`.
fn arm(hub: &str, own: &str, value: &str, shape: usize) -> String {
    match shape {
        0 => format!("m({hub})"),
        1 => format!("e({hub} -> {own})"),
        2 => format!("e({hub} -> {own}), m({own})"),
        3 => format!("e({hub} -> {own}), m({own}), m({own})"),
        4 => format!("e({hub} -> {own}), v[{value}]({own})"),
        5 => format!("m({own})"),
        6 => own.into(),
        _ => format!("v[{value}]({hub})"),
    }
}

const ARM_SHAPES: usize = 8;

/// A rule with two or three like parts, to which it may do different things.
fn symmetric_rule(shape: usize, choices: &mut Choices) -> String {
    let clause = choices.pick(["keep", "delete"]).unwrap();
    let has_own = !matches!(shape, 0 | 7);
    let effect = choices.below(6);
    let condition = choices.below(6);
    let mut text = String::from(if matches!(shape, 5 | 6) && choices.one_in(2) {
        ""
    } else {
        "keep c "
    });
    for index in 0..2 + choices.below(2) {
        let own = format!("x{index}");
        let value = format!("n{index}");
        text += &format!("{clause} {} ", arm("c", &own, &value, shape));
        let target = if has_own { &own } else { "c" };
        text += &match if choices.one_in(6) {
            choices.below(6)
        } else {
            effect
        } {
            _ if shape == 6 && clause == "delete" => String::new(),
            0 => format!("create k({target}) "),
            1 if matches!(shape, 4 | 7) => format!("create w[{value}]() "),
            2 if has_own && clause == "delete" => format!("delete {own} "),
            3 => format!("create k({target} -> y{index}) "),
            _ => String::new(),
        };
        text += &match if choices.one_in(6) {
            choices.below(6)
        } else {
            condition
        } {
            0 => format!("forbid k({target}) "),
            1 => format!("forbid e({target} -> p) "),
            2 if matches!(shape, 4 | 7) => format!("when {value} < 1 "),
            _ => String::new(),
        };
    }
    text + ["", "", "keep e(c -> f) forbid m(f) ", "delete z() "][choices.below(4)]
}

/// A grammar whose rule and graph are both full of interchangeable parts.
pub(crate) fn symmetric_grammar(choices: &mut Choices) -> String {
    let shape = choices.below(ARM_SHAPES);
    let mut items = vec!["z()".to_owned()];
    for index in 0..3 + choices.below(2) {
        let own = if choices.one_in(4) {
            choices.below(ARM_SHAPES)
        } else {
            shape
        };
        let hub = if choices.one_in(6) { "g" } else { "h" };
        let leaf = if choices.one_in(6) { 0 } else { index };
        items.push(arm(
            hub,
            &format!("l{leaf}"),
            ["0", "0", "1"][choices.below(3)],
            own,
        ));
    }
    let matching = choices.pick(["any", "injective"]).unwrap();
    format!(
        "matching {matching}\ngraph start {{ {} }}\nrule r0 {{ {} }}\n",
        items.join(", "),
        symmetric_rule(shape, choices)
    )
}

/// A grammar whose left sides fall into parts with conditions of their own.
pub(crate) fn disconnected_grammar(choices: &mut Choices) -> String {
    let mut rule = |index: usize| {
        let parts = ["a", "b"].map(|node| {
            let clause = choices.pick(["keep", "delete"]).unwrap();
            let own = edge(&[node], &["n", "1"], choices);
            format!(
                "keep {node} {clause} {own} {}",
                conditions(&[node], &["n", "1"], 2, choices)
            )
        });
        let across = if choices.one_in(3) {
            conditions(&["a", "b"], &["1"], 1, choices)
        } else {
            String::new()
        };
        format!(
            "rule r{index} {{ {}{across}create {} }}\n",
            parts.join(""),
            edge(&["a", "b"], &["1"], choices)
        )
    };
    let rules = (0..2).map(&mut rule).join("");
    let matching = choices.pick(["any", "injective", "injective"]).unwrap();
    format!(
        "matching {matching}\ngraph start {{ {}, {} }}\n{rules}",
        items(4, choices),
        items(4, choices)
    )
}

/// A grammar of any of these families, under any approach and perhaps with simple or symmetric labels.
pub(crate) fn any_grammar(choices: &mut Choices) -> String {
    let mut text = [
        grammar,
        symmetric_grammar,
        disconnected_grammar,
        bond_grammar,
    ][choices.below(4)](choices);
    let approach = choices.pick(["dpo", "dpo", "dpo", "spo", "sqpo"]).unwrap();
    if approach == "sqpo" && !choices.one_in(3) {
        // Cloning uses up fuel, since a graph that keeps doubling is too large for the reference.
        let effect = choices
            .pick(["", "create e(twin -> a)", "merge twin = a"])
            .unwrap();
        text = text.replacen(
            "{ keep a",
            &format!("{{ clone twin = a {effect} delete fuel() keep a"),
            1,
        );
        text = text.replace("graph start {", "graph start { fuel(), ");
    }
    if !text.contains("symmetric") && choices.one_in(4) {
        text = undirected(&text, &["e"], choices);
    }
    let simple = if choices.one_in(5) {
        "simple e, v, z"
    } else {
        ""
    };
    format!("rewriting {approach} {simple}\n{text}")
}
