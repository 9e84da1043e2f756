//! Rules and conditions for what the random language lacks: no declarations, several supersorts, and schemas of their own.

use dpo_laws::Choices;
use itertools::Itertools;

/// Any of its rules goes with any of its conditions, under each kind of matching and each approach that allows the rule.
pub(super) struct World {
    pub(super) declarations: &'static str,
    pub(super) rules: &'static [&'static str],
    pub(super) conditions: &'static [&'static str],
    /// The items that each graph has, and those that it may have. Each `#` stands for 0, 1 or 2, and `@` for a new name.
    items: [&'static [&'static str]; 2],
}

impl World {
    pub(super) fn graph(&self, choices: &mut Choices) -> String {
        let [always, perhaps] = self.items;
        let further = (0..1 + choices.below(5)).map(|_| *choices.pick(perhaps).unwrap());
        let items = always.iter().copied().chain(further).collect_vec();
        let items = items.into_iter().enumerate().map(|(index, item)| {
            let filled = item.chars().map(|letter| match letter {
                '#' => choices.below(3).to_string(),
                '@' => format!("x{index}"),
                _ => letter.to_string(),
            });
            { filled }.join("")
        });
        format!("graph start {{ {} }}\n", { items }.join(", "))
    }
}

const UNDECLARED: World = World {
    declarations: "",
    rules: &[
        "delete e(x -> y) create e(x -> n), e(n -> y)",
        "delete n, e(x -> n), e(n -> y) create e(x -> y)",
        "delete x, m(x)",
        "delete x forall { delete e(x -> y) }",
        "keep e(x -> y) create e(y -> x)",
        "keep m(x), m(y) merge x = y",
        "keep e(a -> b), e(c -> d) merge a = b, c = d",
        "delete e(x -> y), e(y -> z) create m(x), m(z)",
        "keep x forall { delete e(x -> y) merge x = y }",
        "delete v[n](x) create v[n + 1](x), v[\"s\"](x) when is(n, int)",
        "keep m(x) create n: Other, h(x, x -> n)",
    ],
    conditions: &[
        "forbid e+(x -> x)",
        "forbid m(x), m(y) { when not (e | -e)*(x -> y) }",
        "forbid (e . [m] . e)(x -> y)",
        "forbid e(x -> y), e(x -> z) { when y != z }",
        "forbid x { when outdegree(x) > 1 }",
        "when count(e(x -> y), e(y -> z)) < 3",
        "when count(x) == 3",
        "forbid v[n](x), v[k](y) { when n != k }",
        "forbid m(x) { forbid e(y -> x) { forbid m(y) } }",
        "forbid { forbid m(x), m(x) forbid y: Other }",
    ],
    items: [
        &["n0", "n1", "n2"],
        &[
            "e(n# -> n#)",
            "e(n# -> n#)",
            "e(n# -> n#)",
            "m(n#)",
            "m(n#)",
            "v[#](n#)",
        ],
    ],
};

const PETS: World = World {
    declarations:
        "sort Dog < Animal, Dog < Pet, Toy < Pet, Wolf < Animal simple likes, age symmetric likes
        edge owns(Pet -> Pet), likes(Animal, Animal), barks(Dog), age[int](Animal)",
    rules: &[
        "keep x: Animal, y: Dog merge x = y",
        "keep x: Dog, y: Pet create owns(y -> x), barks(x)",
        "delete likes(x, y) create n: Dog, likes(x, n)",
        "keep x: Animal forall { keep y: Dog create likes(x, y) }",
        "delete age[n](x) create age[n - 1](x) when n > 0",
        "delete x: Pet optional { delete owns(x -> y) }",
    ],
    conditions: &[
        "forbid x: Animal, y: Animal, likes(x, y) { forbid x: Dog }",
        "forbid x: Dog, age[n](x) { when n < 1 }",
        "forbid x: Pet, owns(x -> y) { when sort(x) == sort(y) }",
        "when count(likes(x, y)) < 3",
        "when sum(n for age[n](x)) > 0",
        "forbid x: Animal { require age[_](x) when max(n for age[n](x)) == 1 }",
        "forbid x: Dog { forbid barks(x) when indegree(x) > 0 }",
    ],
    items: [
        &["a0: Animal, a1: Dog, a2: Wolf, p0: Toy, p1: Dog, p2: Pet"],
        &[
            "likes(a#, a#)",
            "likes(a#, p1)",
            "owns(p# -> p#)",
            "owns(a1 -> p#)",
            "barks(a1)",
            "age[#](a#)",
            "age[#](p1)",
        ],
    ],
};

const TOWNS: World = World {
    declarations:
        "schema { sort town, road, toll arrow from, to: road -> town arrow on: toll -> road
        value size: town -> int value price: toll -> int }",
    rules: &[
        "keep x: town[n] set x.size = n + 1",
        "delete x: town",
        "delete r: road(x, y) create road(y, x)",
        "keep road(x, y) merge x = y",
        "keep r: road create toll[1](r)",
        "keep x: town forall { keep road(x, y), y: town[n] set y.size = n - 1 }",
        "keep r: road forall { delete toll(r) }",
        "keep x: town[n] create y: town[n], road(x, y)",
    ],
    conditions: &[
        "forbid x: town[n] { when n > 1 }",
        "forbid road(x, y), x: town[n], y: town[n]",
        "forbid r: road { forbid toll(r) }",
        "forbid x: town { when indegree(x) > 2 }",
        "when sum(n for x: town[n]) < 4",
        "when count(t: toll) < 2",
        "forbid x: town, road+(x -> x)",
    ],
    items: [
        &["t0: town[#], t1: town[#], t2: town[#]", "r: road(t#, t#)"],
        &["road(t#, t#)", "road(t#, t#)", "toll[#](r)"],
    ],
};

const CELLS: World = World {
    declarations: "schema { sort cell arrow next: cell -> cell value load: cell -> int }",
    rules: &[
        "keep x: cell[n] set x.load = n - 1 when n > 0",
        "keep x: cell create cell[0](x)",
        "delete x: cell(y)",
    ],
    conditions: &[
        "forbid x: cell[0]",
        "forbid x: cell[n](y), y: cell[k] { when n < k }",
        "forbid x: cell { forbid cell(x) }",
        "forbid x: cell[0], y: cell[2], next+(x -> y)",
    ],
    items: [
        &["c0: cell[#](c#), c1: cell[#](c#), c2: cell[#](c#)"],
        &["@: cell[#](c#)"],
    ],
};

const MESH: World = World {
    declarations: "schema \"semi-simplicial-sets\"",
    rules: &[
        "keep ab: edge(a, b), bc: edge(b, c) create ac: edge(a, c), triangle(ab, bc, ac)",
        "delete e: edge",
        "delete x: node",
        "delete t: triangle",
    ],
    conditions: &[
        "forbid t: triangle",
        "forbid e: edge(x, x)",
        "require e: edge { forbid triangle(e, f, g) }",
        "when count(e: edge) > 3",
    ],
    items: [
        &[
            "n0: node, n1: node, n2: node, l: edge(n0, n0), a: edge(n0, n1), b: edge(n1, n2), c: edge(n0, n2)",
        ],
        &[
            "edge(n#, n#)",
            "triangle(a, b, c)",
            "triangle(l, a, a)",
            "triangle(l, l, l)",
            "@: node",
        ],
    ],
};

const TWO_WAY: World = World {
    declarations: "schema \"symmetric-graphs\"",
    rules: &[
        "delete e: edge",
        "keep x: node, y: node create e: edge(x, y, r)",
        "delete x: node",
    ],
    conditions: &[
        "forbid e: edge(x, x, r)",
        "forbid x: node { forbid edge(x, y, r) }",
        "when count(e: edge) < 3",
    ],
    items: [
        &["n0: node, n1: node, n2: node"],
        &["@: edge(n#, n#, r@)", "@: edge(n0, n0, @)"],
    ],
};

const COPIES: World = World {
    declarations: "sort N symmetric b simple k edge e(N -> N), k(N -> N), b(N, N), m(N)",
    rules: &[
        "keep m(x) clone c = x",
        "keep b(x, y) clone c = x",
        "keep e(x -> y) clone c = x, d = y create k(c -> d)",
        "keep k(x -> y) clone c = x merge c = y",
    ],
    conditions: &[
        "when count(b(x, y)) < 5",
        "forbid x: N { when indegree(x) > 2 }",
        "forbid b(x, y), b(x, y)",
        "when count(k(x -> y)) + count(e(x -> x)) < 3",
        "forbid m(x), (e . b)(x -> y)",
    ],
    items: [
        &["n0: N, n1: N, n2: N"],
        &[
            "e(n# -> n#)",
            "k(n# -> n#)",
            "b(n#, n#)",
            "b(n#, n#)",
            "m(n#)",
        ],
    ],
};

const COPIED_ELEMENTS: World = World {
    declarations: "schema { sort town, road arrow from, to: road -> town value size: town -> int }",
    rules: &[
        "keep x: town[n] clone c = x set c.size = n + 1",
        "keep road(x, y) clone c = x",
    ],
    conditions: &[
        "forbid road(x, y), x: town[n], y: town[k] { when n > k }",
        "when count(road(x, y)) < 4",
    ],
    items: [
        &["t0: town[#], t1: town[#], t2: town[#]"],
        &["road(t#, t#)"],
    ],
};

pub(super) const WORLDS: [World; 8] = [
    COPIED_ELEMENTS,
    COPIES,
    UNDECLARED,
    PETS,
    TOWNS,
    CELLS,
    MESH,
    TWO_WAY,
];
