//! Micro-benchmarks. Where the generic construction and the engine do the same job, they stand in one group.

use divan::Bencher;
use dpo_category::{
    Budget, Canonical, Derivation, MatchKind, Matching, Morphism as _, Pushouts, Rule, theory,
};
use dpo_formats::{Document, Source};
use dpo_hypergraph::engine::{Engine, RunOptions};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism};

const SIZES: [usize; 2] = [100, 1000];

fn main() {
    divan::main();
}

fn grammar(text: &str) -> (Grammar, Vec<Rule<Morphism>>) {
    let Ok(Document::Grammar(grammar)) = Source::from_text("bench.hgr", text).read(None) else {
        panic!("no grammar")
    };
    let rules = grammar
        .rules()
        .iter()
        .filter_map(|rule| rule.to_rule())
        .collect();
    (grammar, rules)
}

/// A graph in which each node but the first has an edge from `parent` of it.
fn tree(nodes: usize, parent: fn(usize) -> usize) -> Hypergraph {
    let mut builder = Hypergraph::builder();
    (0..nodes).for_each(|_| _ = builder.add_node(""));
    (1..nodes).for_each(|node| _ = builder.add_edge("e", [], &[parent(node)], &[node]));
    builder.build().expect("a graph")
}

fn binary_tree(nodes: usize) -> Hypergraph {
    tree(nodes, |node| (node - 1) / 2)
}

/// The same rule and graph, with each way of running it.
macro_rules! side_by_side {
    ($(#[$doc:meta])* $name:ident, $text:expr) => {
        $(#[$doc])*
        mod $name {
            use super::*;

            #[divan::bench(args = SIZES, sample_count = 10)]
            fn generic(bencher: Bencher, nodes: usize) {
                let (_, rules) = grammar($text);
                let host = binary_tree(nodes);
                bencher.bench(|| Derivation::new(host.clone()).normalize(&Hypergraphs, &rules, &Budget::default()));
            }

            #[divan::bench(args = SIZES)]
            fn engine(bencher: Bencher, nodes: usize) {
                let (grammar, _) = grammar($text);
                let host = binary_tree(nodes);
                let engine = Engine::new(&grammar);
                bencher.bench_local(|| engine.run(&host, RunOptions::default()));
            }
        }
    };
}

side_by_side!(
    /// Pruning a tree to its root.
    steps,
    include_str!("../tests/cases/grammars/prune.hgr")
);
side_by_side!(
    /// Finding that a tree has no triangle.
    matching,
    "rule triangle { delete e(a -> b), e(b -> c), e(c -> a) }"
);

/// The same work on symmetric edges and on directed ones.
mod symmetric_against_directed {
    use dpo_category::explore::{Options, explore};

    use super::*;

    const LABELS: [&str; 2] = ["symmetric e", ""];

    fn run(bencher: Bencher, text: &str, host: Hypergraph) {
        let (grammar, _) = grammar(text);
        let host = host.typed(grammar.signature()).expect("a graph");
        let engine = Engine::new(&grammar);
        bencher.bench_local(|| engine.run(&host, RunOptions::default()));
    }

    /// Pruning a tree to one node.
    #[divan::bench(args = LABELS)]
    fn prune(bencher: Bencher, label: &str) {
        let text = format!("{label}\nrule prune {{ delete leaf, e(parent -> leaf) }}");
        run(bencher, &text, binary_tree(10_000));
    }

    /// Spreading a mark from the root of a tree.
    #[divan::bench(args = LABELS)]
    fn spread(bencher: Bencher, label: &str) {
        let text =
            format!("{label}\nrule spread {{ keep fire(x) delete e(x -> y) create fire(y) }}");
        let mut builder = Hypergraph::builder();
        (0..10_000).for_each(|_| _ = builder.add_node(""));
        (1..10_000).for_each(|node| _ = builder.add_edge("e", [], &[(node - 1) / 2], &[node]));
        builder.add_edge("fire", [], &[0], &[]);
        run(bencher, &text, builder.build().expect("a graph"));
    }

    /// All undirected graphs on six nodes. Without the label, a bond is an edge each way.
    #[divan::bench(args = LABELS, sample_count = 10)]
    fn states(bencher: Bencher, label: &str) {
        let back = if label.is_empty() { ", e(y -> x)" } else { "" };
        let (grammar, _) = grammar(&format!(
            "matching injective {label}\ngraph start {{ a, b, c, d, f, g }}
             rule join {{ keep x, y create e(x -> y){back} forbid e(x -> y) }}"
        ));
        let (engine, options) = (Engine::new(&grammar), Options::default());
        let states = engine.states(grammar.start().expect("a start"), None, &options.budget);
        bencher.bench_local(|| explore(&states, &options).map(|space| space.transition_count()));
    }
}

/// Gluing two copies of a tree along their nodes.
#[divan::bench(args = SIZES)]
fn pushout(bencher: Bencher, nodes: usize) {
    let inclusion = Morphism::subgraph(&binary_tree(nodes), |_| true, |_| false);
    bencher.bench(|| {
        Hypergraphs
            .pushout(&inclusion, &inclusion)
            .map(|glued| glued.left.codomain().edge_count())
    });
}

/// All paths of three edges in a tree.
#[divan::bench(args = SIZES)]
fn all_matches(bencher: Bencher, nodes: usize) {
    let path = tree(4, |node| node - 1);
    let host = binary_tree(nodes);
    bencher.bench(|| Hypergraphs.morphisms(&path, &host, MatchKind::Injective));
}

#[divan::bench(args = SIZES)]
fn canonical_form(bencher: Bencher, nodes: usize) {
    let host = binary_tree(nodes);
    bencher.bench(|| Hypergraphs.canonical_key(&host));
}

#[divan::bench]
fn critical_pairs(bencher: Bencher) {
    let (_, rules) = grammar(include_str!("../tests/cases/grammars/philosophers.hgr"));
    bencher.bench(|| theory::conflicts(&Hypergraphs, &rules, &Budget::default()));
}
