//! Random .hgr text with symmetric labels.

use dpo_laws::Choices;
use itertools::Itertools;

/// `text` with these labels symmetric, and each of their edges written either way round. A flag with such a label gets another.
pub(crate) fn undirected(text: &str, labels: &[&str], choices: &mut Choices) -> String {
    let mut result = format!("symmetric {}\n", labels.join(", "));
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('(') {
        let word = before.rsplit(|own: char| !own.is_alphanumeric()).next();
        result += before;
        rest = after;
        if !labels.contains(&word.unwrap()) {
            result += "(";
            continue;
        }
        let (nodes, later) = after.split_once(')').unwrap();
        result += &match nodes.split_once(" -> ") {
            Some((one, other)) if choices.one_in(2) => format!("({other}, {one})"),
            Some(_) => format!("({nodes})"),
            None => format!("_flag({nodes})"),
        };
        rest = later;
    }
    result + rest
}

/// The item that declares the node `name`. Those from `s` on have a sort, so that a bond may join two sorts.
fn node(name: &str) -> String {
    if name >= "s" {
        format!("{name}: Site")
    } else {
        name.into()
    }
}

fn edge(nodes: &[&str], values: &[&str], choices: &mut Choices) -> String {
    let [a, b] = [0; 2].map(|_| choices.pick(nodes).unwrap());
    match choices.below(7) {
        0..=3 => format!("e({a}, {b})"),
        4 | 5 => format!("w[{}]({a}, {b})", choices.pick(values).unwrap()),
        _ => format!("m({a})"),
    }
}

fn edges(count: usize, nodes: &[&str], values: &[&str], choices: &mut Choices) -> String {
    (0..count).map(|_| edge(nodes, values, choices)).join(", ")
}

/// A condition on one of `known`, which may reach two edges far, or lie apart from it.
fn condition(known: &[&str], choices: &mut Choices) -> String {
    let near = choices.pick(known).unwrap();
    let [p, q] = [["p", "u"], ["q", "v"]].map(|names| choices.pick(names).unwrap());
    let [own_p, own_q] = [p, q].map(node);
    let items = match choices.below(6) {
        0 => format!("{own_p}, e({p}, {near})"),
        1 => format!("{own_p}, e({near}, {p}), m({p})"),
        2 => format!("{own_p}, {own_q}, e({p}, {near}), e({p}, {q})"),
        3 => format!("{own_p}, {own_q}, e({near}, {p}), w[n]({q}, {p}), m({q})"),
        4 => format!("{own_p}, {own_q}, w[n]({p}, {q})"),
        _ => edge(known, &["n", "1"], choices),
    };
    let keyword = choices.pick(["forbid", "forbid", "require"]).unwrap();
    format!("{keyword} {items} {{}}")
}

fn rule(choices: &mut Choices) -> String {
    let kept = choices
        .pick([
            &["a", "b"][..],
            &["a", "s"],
            &["a", "b", "c"],
            &["a", "b", "s"],
        ])
        .unwrap();
    let gone = &["d"][..usize::from(choices.one_in(5))];
    let left = [kept, gone].concat();
    let patterns = ["n", "k", "1"];
    let mut clauses = vec![format!(
        "keep {}",
        kept.iter().map(|name| node(name)).join(", ")
    )];
    clauses.extend(gone.iter().map(|name| format!("delete {name}")));
    clauses.extend(
        choices
            .one_in(2)
            .then(|| format!("keep {}", edge(kept, &patterns, choices))),
    );
    clauses.push(format!(
        "delete {}",
        edges(1 + choices.below(2), &left, &patterns, choices)
    ));
    clauses.extend(
        choices
            .one_in(2)
            .then(|| format!("create {}", edge(kept, &["0", "1"], choices))),
    );
    clauses.extend((kept[1] == "b" && choices.one_in(6)).then(|| "merge a = b".to_owned()));
    clauses.extend(choices.one_in(2).then(|| condition(kept, choices)));
    clauses.join(" ")
}

/// A grammar whose bonds have values, and join nodes of one sort or of two.
pub(crate) fn bond_grammar(choices: &mut Choices) -> String {
    let start = edges(
        3 + choices.below(7),
        &["a", "b", "c", "s", "t"],
        &["0", "1"],
        choices,
    );
    let rules = (0..3)
        .map(|index| format!("rule r{index} {{ {} }}\n", rule(choices)))
        .join("");
    let matching = choices.pick(["any", "injective"]).unwrap();
    let roles = choices.pick(["", "", "", "simple w"]).unwrap();
    format!(
        "matching {matching}\nsymmetric e, w\n{roles}\ngraph start {{ s: Site, t: Site, {start} }}\n{rules}"
    )
}
