//! Small grammars whose rules often conflict, with the features that are hard on a prover, and graphs for them.

use dpo_formats::Document;
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::Choices;
use dpo_presheaf::Encoding;
use itertools::Itertools;

use crate::support::{random_grammars, read};

/// A kind of random grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// Hyperedges of several shapes, with merges and nested conditions.
    Shapes,
    /// Declared integers, with guards and conditions on them.
    Integers,
    /// Values of several types, type tests, and steps that fail.
    Values,
    /// Paths, degrees, counts, `per`, merges and `require`.
    Readings,
    /// Elements of a schema, with values and an equation.
    Schema,
    /// Symmetric edges, turned round, folded to loops, forbidden and walked along.
    Undirected,
}

/// A grammar as text, which may be extended before it is read.
pub(super) struct Sample {
    pub(super) text: String,
    family: Family,
}

fn pick(options: &[&'static str], choices: &mut Choices) -> &'static str {
    choices.pick(options).unwrap()
}

/// One or two rules, each with a clause from every list. `|` separates the clauses of a list.
fn rules(lists: &[&'static str], choices: &mut Choices) -> String {
    let rule = |name: &&str| {
        let clause = |list: &&str| choices.pick(list.split('|')).unwrap().trim().to_owned();
        format!(
            "rule {name} {{ {} }}\n",
            lists.iter().map(clause).join("\n")
        )
    };
    ["r0", "r1", "r2"].iter().map(rule).collect::<Vec<_>>()[..[1, 2, 2, 3][choices.below(4)]]
        .concat()
}

const INTEGERS: &[&str] = &[
    "keep x: N",
    "delete v[a](x) | delete v[a](x) | keep v[a](x) forbid m(x) create m(x) | delete w[a](x)",
    "| | delete m(x) | keep e(x -> y) | delete v[b](x) when a <= b | delete e(x -> y) | keep w[b](y) when a < b",
    "| create m(x) | create k(x) | create v[a - 1](x) when a > 0 | create w[a](x) | create v[2 - a](x)
     | create k(x) when a % 2 == 0 | create w[a / 2](x) | create w[2 / a](x) | create w[min(a, 1)](x)",
    "| | when a > 0 | when a != 1 | when a < 2",
    "| | | forbid m(x) | forbid k(x) | forbid w[a](x) | forbid w[c](z) { when c > a } | require m(z)
     | forbid e(x -> z) { forbid m(z) }",
];

const VALUES: &[&str] = &[
    "delete v[a](x) | delete v[a](x) | keep v[a](x) forbid m(x) create m(x) | delete w[a](x)",
    "| | | | delete v[b](x) when a < b | delete v[b](x) create w[max(a, b)](x) | delete v[b](x) create w[a + b](x)",
    "| create m(x) | create k(x) | create w[a](x) | create v[a](x) | create v[a - 1](x) when a > 0 | create w[2 / a](x)
     | create w[real(a)](x) | create w[string(a)](x) | create w[if(a == 0, 0.5, 1)](x) | create w[a * 1](x)",
    "| when a > 0 | when a < 1 | when a > 0 and a < 1 | when a >= 1 and a <= 1 and a != 1 | when a == \"s\" | when a % 2 == 0
     | when real(a) == 0.5 | when int(a) > 1 | when int(a) == a | when a <= 0 | when min(a, 1) == 1",
    "| | | when is(a, int) | when is(a, real) | when not is(a, int) | when is(a, string) | when not is(a, int) or a > 1
     | forbid w[c](x) { when is(c, int) and c > a }",
];

const READINGS: &[&str] = &[
    "keep x, y",
    "delete e(x -> y) | delete m(x) | delete k(x) | keep e(x -> y) delete m(y) | delete v[a](x) | delete z, e(x -> z)",
    "| | create k(x) | create m(y) | create e(y -> x) | create e(x -> n) | merge x = y | merge x = y create k(x)
     | create v[outdegree(x)](y), v[1](x) | create v[count(m(p))](x)",
    "| | | forbid k(x) | forbid m(y) | require k(p) | require e(y -> p) | forbid e(p -> q), k(q) | when x != y
     | forbid v[a](y) | require e(x -> p) { forbid m(p) }",
    "| | | | | | | | | | require e+(x -> y) | forbid e+(y -> y) | forbid (e . -e)(x -> p) { when x != p } | when outdegree(x) < 2
     | when indegree(y) > 0 | when count(k(p)) < 2 | when count(e(p -> y)) == 1 | forbid m(p) { when indegree(p) > 0 }
     | per { x } | per { y }",
];

const UNDIRECTED: &[&str] = &[
    "keep x, y",
    "delete e(x, y) | delete e(y, x), m(x) | delete m(x) | keep e(x, y) delete m(y) | delete z, e(x, z) | delete e(x, x)
     | delete z, e(x, z), e(z, y) | keep e(x, y) delete k(x) | keep m(x), k(y) forbid e(x, y) | keep e(x, y) forbid e(y, p), k(p)",
    "| | create k(x) | create m(y) | create e(y, x) | create e(y, x) | create e(x, n) | create e(y, n), k(n) | create e(y, y)
     | merge x = y",
    "| | | | | | | | forbid k(x) | forbid e(y, x) | forbid e(p, y) | require e(p, x) | when x != y | forbid e+(y -> y)
     | require e+(y -> x) | when indegree(x) < 2 | forbid ?(y -> p) | when outdegree(y) > 0",
];

const SCHEMA: &str = "schema {
  sort node, edge, mark, fork
  arrow source, target: edge -> node
  arrow at: mark -> node
  arrow left, right: fork -> edge
  equation left.source = right.source
  value n: node -> int
}";

const OVER_SCHEMA: &[&str] = &[
    "keep x: node[a] | keep x: node | keep x: node[0]",
    "delete mark(x) | delete mark(x) | delete edge(x, y) | delete edge(x, y) merge x = y | keep edge(x, y) delete mark(y)
     | keep f: edge(x, y) delete fork(f, f) | forbid mark(p) create mark(x)",
    "| | create mark(x) | set x.n = 1 | set x.n = 0 | create edge(x, x)",
    "| | | forbid mark(x) | require edge(x, p) | forbid edge(x, p), p: node[1]",
];

impl Sample {
    pub(super) fn new(family: Family, choices: &mut Choices) -> Self {
        let matching = pick(&["any", "injective"], choices);
        let declared = |values: &str| {
            format!("sort N edge v[{values}](N), w[int](N), m(N), k(N), e(N -> N)\n")
        };
        let body = match family {
            Family::Shapes => {
                let whole = random_grammars::grammar_with(choices.one_in(2), "", "", choices);
                whole.lines().skip(2).take(1 + choices.below(2)).join("\n")
            }
            Family::Integers => declared("int") + &rules(INTEGERS, choices),
            Family::Values if choices.one_in(3) => {
                let rules = rules(VALUES, choices);
                declared("list") + &rules.replace("real(a)]", "int(a)]")
            }
            Family::Values => rules(VALUES, choices),
            Family::Readings => rules(READINGS, choices),
            Family::Undirected => "symmetric e\n".to_owned() + &rules(UNDIRECTED, choices),
            Family::Schema => SCHEMA.to_owned() + &rules(OVER_SCHEMA, choices),
        };
        let text = format!("matching {matching}\n{body}\n");
        Self { text, family }
    }

    /// The grammar that the engine runs, and over a schema its encoding.
    pub(super) fn read(&self) -> (Grammar, Option<Encoding>) {
        match read("test.hgr", &self.text) {
            Document::Grammar(grammar) => (grammar, None),
            Document::SchemaGrammar(own) => (own.encoded().clone(), Some(own.encoding().clone())),
            _ => panic!("no grammar"),
        }
    }

    /// A graph that the grammar accepts.
    pub(super) fn graph(&self, choices: &mut Choices) -> Hypergraph {
        let items = match self.family {
            Family::Shapes => random_grammars::items(4, choices),
            Family::Schema => instance(choices),
            _ => (0..2 + choices.below(4))
                .map(|_| self.edge(choices))
                .join(", "),
        };
        let whole = Self {
            text: format!("{}\ngraph start {{ {items} }}", self.text),
            ..*self
        };
        whole.read().0.start().unwrap().clone()
    }

    fn edge(&self, choices: &mut Choices) -> String {
        let integer = choices.below(4).to_string();
        let (value, kinds) = match self.family {
            Family::Values => {
                let values = ["0", "1", "2", "0.5", "0.5", "1.0", "2.5", "1e300", "\"s\""];
                (pick(&values, choices), "vvvww")
            }
            Family::Integers => (&*integer, "vvwwmke"),
            Family::Undirected => (&*integer, "eeeemmk"),
            _ => (&*integer, "eeemmkkv"),
        };
        let node = choices.below(
            if matches!(self.family, Family::Readings | Family::Undirected) {
                3
            } else {
                2
            },
        );
        match choices.pick(kinds.chars()).unwrap() {
            'w' if self.text.contains("w[int]") => format!("w[{integer}](n{node})"),
            label @ ('v' | 'w') => format!("{label}[{value}](n{node})"),
            'e' => format!("e(n{node} -> n{})", choices.below(3)),
            label => format!("{label}(n{node})"),
        }
    }
}

/// Its edges have no names unless a fork needs one, so that it has the encoding of the grammar alone.
fn instance(choices: &mut Choices) -> String {
    let count = 1 + choices.below(3);
    let mut items = (0..count)
        .map(|node| format!("n{node}: node[{}]", choices.below(2)))
        .collect_vec();
    for index in 0..1 + choices.below(3) {
        let [one, other] = [(); 2].map(|()| choices.below(count));
        items.push(match choices.below(5) {
            0 | 1 => format!("mark(n{one})"),
            2 | 3 => format!("edge(n{one}, n{other})"),
            _ => format!("f{index}: edge(n{one}, n{other}), fork(f{index}, f{index})"),
        });
    }
    items.join(", ")
}
