//! Sparse random graphs, and rules that change them in every way.

use dpo_laws::Choices;
use itertools::Itertools;

/// The rules that stir a graph, with rates that keep its size about the same.
pub(super) const STIRRING: [&str; 14] = [
    "rate 0.3 { keep e(x -> y), e(y -> z) delete f(z -> w) create f(x -> w) }",
    "rate 0.03 { keep a(x), b(y) create e(y -> x) }",
    "rate 0.03 { keep a(x), b(y) create e(x -> y) }",
    "rate 0.3 { delete e(x -> y) }",
    "rate 0.3 { delete e(x -> y) create f(y -> x) }",
    "rate 0.3 { delete f(x -> y) create e(x -> y) }",
    "rate 0.3 { delete a(x) }",
    "rate 0.3 { delete b(x) }",
    "rate 0.2 { keep x create a(x) forbid a(x) }",
    "rate 0.2 { keep x create b(x) forbid b(x) }",
    "rate 0.5 { delete v[i](x) create v[(i + 1) % 3](x) }",
    "rate 0.3 { create x }",
    "rate 0.3 { delete x }",
    "rate 0.02 { delete f(x -> y) merge x = y }",
];

/// Declarations, and a start graph with so many nodes.
pub(super) fn world(nodes: usize, choices: &mut Choices) -> String {
    let declarations = ["matching injective\n", "symmetric f\n"];
    let declarations = declarations.iter().filter(|_| choices.one_in(2)).join("");
    let mut items = vec!["tick[0]()".to_owned()];
    for node in 0..nodes {
        let [near, far] = [0; 2].map(|_| choices.below(nodes));
        let perhaps = [
            (format!("a(n{node})"), 8),
            (format!("b(n{node})"), 8),
            (format!("e(n{node} -> n{near})"), 2),
            (format!("v[{}](n{node})", far % 3), 3),
        ];
        items.push(format!("n{node}"));
        items.extend(
            perhaps
                .into_iter()
                .filter(|own| !choices.one_in(own.1))
                .map(|own| own.0),
        );
        items.extend(choices.one_in(3).then(|| format!("f(n{node} -> n{far})")));
    }
    format!("{declarations}graph start {{ {} }}\n", items.join(", "))
}

pub(super) fn stirring() -> String {
    let rules = STIRRING.iter().enumerate();
    rules
        .map(|(number, rule)| format!("rule stir{number} {rule}\n"))
        .collect()
}

/// A path between two nodes.
pub(super) fn path(from: &str, to: &str, choices: &mut Choices) -> String {
    let paths = [
        "e+",
        "e*",
        "(-e)+",
        "(e | f)+",
        "(e . f)",
        "(e . [b])+",
        "(e . -e)",
        "(f* . e . ?)",
        "([v[1]] . (e | -f)*)",
    ];
    format!("{}({from} -> {to})", choices.pick(paths).unwrap())
}

/// A condition on `x` and `y` that few pairs satisfy.
pub(super) fn link(choices: &mut Choices) -> String {
    let links = [
        format!("when {}", path("x", "y", choices)),
        format!("when {}", path("y", "x", choices)),
        format!("require {}, e(y -> m) {{}}", path("x", "m", choices)),
        format!(
            "require {}, {} {{}}",
            path("x", "m", choices),
            path("y", "m", choices)
        ),
        "require e(x -> m), e(y -> m) {}".to_owned(),
        "require f(x -> m) { require e(m -> y) }".to_owned(),
        "require f(y -> x) {}".to_owned(),
        "require v[g](x), v[g](y) {}".to_owned(),
        "require v[g](x), v[h](m), e(m -> y) { when g - h == 2 }".to_owned(),
        "require e(x -> m) { when m == y }".to_owned(),
    ];
    choices.pick(links).unwrap()
}

/// A condition on `x`.
pub(super) fn test(choices: &mut Choices) -> String {
    let [one, other] = [0; 2].map(|_| path("x", "t", choices));
    let tests = [
        format!("forbid {one} {{}}"),
        format!("forbid {one}, v[0](t) {{}}"),
        format!("require {one} {{ forbid a(t) }}"),
        format!("forbid {one} {{ when not {other} }}"),
        format!("forbid {one}, {}, f(u -> w) {{}}", path("u", "t", choices)),
        format!("require b(t) {{ when {one} or {other} }}"),
        format!("when not {}", path("x", "x", choices)),
        format!("when count({one}, a(t)) != 1"),
        format!("require {one} {{ when indegree(t) > 3 }}"),
        "when sum(outdegree(t) for e(x -> t)) < 2".to_owned(),
        "forbid e(x -> t) {}".to_owned(),
        "forbid v[g](x), v[g + 1](t), f(t -> u) {}".to_owned(),
        "require f(x -> t) { forbid e(t -> u) }".to_owned(),
        format!("forbid f(t -> u) {{ when {} }}", path("u", "t", choices)),
    ];
    choices.pick(tests).unwrap()
}
