//! What is written reads back.

use dpo_formats::Source;
use dpo_formats::draw::Picture;
use dpo_formats::grammars::{read_derivation, write_derivation, write_hgr};
use dpo_formats::graphs::{self, Syntax};
use dpo_formats::terms::{write_ari, write_trs};
use dpo_hypergraph::engine::{Engine, Event};
use dpo_hypergraph::{Hypergraph, Value};
use dpo_jungle::{Signature, System, Term, TermRule};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::random_systems::{self, Kind};
use crate::support::{assert_isomorphic, grammar, problem, random_grammars, steps};

fn awkward(choices: &mut Choices) -> String {
    let parts = [
        "a", "rule", "node", "1", " ", "\"", "\\", "`", "<b>", "&amp;", "]]>", "é", "→", "->",
        "\n", "\t", "\r", "\u{a0}", "\u{1}", "#", "%", "{", "|", ",", "(", "😀", "n0", "N",
    ];
    (0..1 + choices.below(3))
        .map(|_| *choices.pick(&parts).unwrap())
        .collect()
}

fn awkward_graph(choices: &mut Choices) -> Hypergraph {
    let mut builder = Hypergraph::builder();
    let nodes = choices.list(4, |choices| {
        if choices.one_in(3) {
            builder.add_node(awkward(choices))
        } else {
            builder.node(&awkward(choices))
        }
    });
    for _ in 0..choices.below(4) {
        let values = choices.list(2, |choices| {
            if choices.one_in(2) {
                Value::Text(awkward(choices).into())
            } else {
                Value::Int([0, -3, i64::MIN][choices.below(3)])
            }
        });
        if !nodes.is_empty() && choices.one_in(3) {
            let ends = [0, 1].map(|_| *choices.pick(&nodes).unwrap());
            // No other label ends so.
            builder.add_symmetric_edge(awkward(choices) + "~", values, ends);
            continue;
        }
        let [sources, targets] = [0, 1]
            .map(|_| choices.list(nodes.len().min(2), |choices| *choices.pick(&nodes).unwrap()));
        builder.add_edge(
            if choices.one_in(9) {
                String::new()
            } else {
                awkward(choices)
            },
            values,
            &sources,
            &targets,
        );
    }
    builder.build().unwrap()
}

#[test]
fn graphs_read_back_whatever_their_labels_hold() {
    for syntax in [
        Syntax::Hgr,
        Syntax::Json,
        Syntax::Graphml,
        Syntax::Dot,
        Syntax::Networkx,
        Syntax::Csv,
    ] {
        property(1000, |choices| {
            let graph = awkward_graph(choices);
            let text = graphs::write(&graph, syntax);
            let read = Source::from_text(&format!("graph.{syntax:?}"), &text)
                .read_graph(None, &Default::default());
            let read = read.unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_isomorphic(&read, &graph);
            for node in 0..graph.node_count() {
                assert_eq!(read.node_name(node), graph.node_name(node), "{text}");
            }
            graph.edge_count() > 0
        });
    }
}

#[test]
fn a_label_with_edges_of_both_kinds_is_never_misread() {
    let mut builder = Hypergraph::builder();
    let [a, b] = ["a", "b"].map(|name| builder.node(name));
    builder.add_symmetric_edge("e", [], [a, b]);
    builder.add_edge("e", [], &[a], &[b]);
    let graph = builder.build().unwrap();
    for syntax in [
        Syntax::Hgr,
        Syntax::Json,
        Syntax::Graphml,
        Syntax::Dot,
        Syntax::Networkx,
        Syntax::Csv,
    ] {
        let source = Source::from_text(&format!("graph.{syntax:?}"), graphs::write(&graph, syntax));
        let error = source.read(None).unwrap_err().to_string();
        assert!(
            error.contains("only some edges e") || error.contains("no undirected edge"),
            "{error}"
        );
    }
}

#[test]
fn labels_stay_text_in_pictures() {
    property(200, |choices| {
        let graph = awkward_graph(choices);
        let picture = Picture::graph(&graph);
        let svg = picture.svg().unwrap();
        let tikz = picture.tikz().unwrap();
        let document =
            roxmltree::Document::parse(&svg).unwrap_or_else(|error| panic!("{error}\n{svg}"));
        assert!(
            document
                .descendants()
                .all(|element| element.tag_name().name() != "b")
        );
        let bare = tikz
            .replace("\\\\", "")
            .replace("\\{", "")
            .replace("\\}", "")
            .replace("\\%", "")
            .replace("\\#", "");
        assert!(
            bare.matches('{').count() == bare.matches('}').count() && !bare.contains('#'),
            "{tikz}"
        );
        graph.edge_count() > 0
    });
}

#[test]
fn grammars_and_derivations_read_back() {
    property(300, |choices| {
        let first = grammar(&format!(
            "{}program main = {}",
            random_grammars::grammar(choices),
            random_grammars::program(2, choices)
        ));
        let second = grammar(&write_hgr(&first));
        assert!(
            first
                .rules()
                .iter()
                .map(|rule| rule.clauses())
                .eq(second.rules().iter().map(|rule| rule.clauses()))
        );
        assert_eq!(
            (first.programs(), first.matching()),
            (second.programs(), second.matching())
        );
        assert_isomorphic(first.start().unwrap(), second.start().unwrap());
        let mut made = Vec::new();
        let observer = |event| {
            made.extend(if let Event::Step(application) = event {
                Some(application)
            } else {
                None
            })
        };
        let mut stepper = Engine::new(&first).stepper(first.start().unwrap()).unwrap();
        stepper.set_budget(steps(5));
        stepper.run_observed(observer).unwrap();
        assert_eq!(
            read_derivation(
                &Source::from_text("", write_derivation(&first, &made)),
                &second
            )
            .unwrap(),
            made
        );
        !made.is_empty()
    });
}

#[test]
fn systems_read_back() {
    property(300, |choices| {
        let system = random_systems::system(
            5,
            Kind {
                conditional: false,
                wide: true,
            },
            choices,
        );
        for (name, write) in [
            ("rules.ari", write_ari as fn(&System) -> _),
            ("rules.trs", write_trs),
        ] {
            assert_eq!(
                random_systems::show(&problem(name, &write(&system).unwrap()).system),
                random_systems::show(&system)
            );
        }
        true
    });
}

#[test]
fn awkward_symbols_read_back_or_are_refused() {
    property(1000, |choices| {
        let mut signature = Signature::default();
        let sort = choices
            .one_in(2)
            .then(|| signature.add_sort(&awkward(choices)));
        let [one, other] = [0, 1].map(|_| match sort {
            Some(sort) => signature
                .add_symbol(&awkward(choices), Vec::new(), sort)
                .unwrap(),
            None => signature.add_unsorted(&awkward(choices), 0).unwrap(),
        });
        let mut system = System::new(signature);
        system
            .add_rule(TermRule::new(Term::from(one), Term::from(other)))
            .unwrap();
        let written = [
            ("rules.ari", write_ari(&system)),
            ("rules.trs", write_trs(&system)),
        ];
        let texts = written
            .iter()
            .filter_map(|(name, text)| Some((name, text.as_ref().ok()?)))
            .collect_vec();
        texts.iter().for_each(|(name, text)| {
            assert_eq!(
                random_systems::show(&problem(name, text).system),
                random_systems::show(&system)
            )
        });
        !texts.is_empty()
    });
}
