//! Explorations whose questions or edges could take quadratic or exponential time.

use itertools::Itertools;
use serde_json::Value;

use crate::Outcome;
use crate::measure::{Bench, Usage, heading};

const GROWTH: usize = 10;
const PROCESSES: usize = 12;

/// A grammar with formulas, which must all be true.
struct Input {
    grammar: String,
    formulas: Vec<String>,
    states: usize,
}

struct Family {
    name: &'static str,
    size: usize,
    input: fn(usize) -> Input,
}

const FAMILIES: [Family; 4] = [
    Family {
        name: "Assumptions of strong fairness in one formula",
        size: 5_000,
        input: assumptions,
    },
    Family {
        name: "Formulas with an atom each",
        size: 10_000,
        input: many_formulas,
    },
    Family {
        name: "A long edge that stays",
        size: 10_000,
        input: |size| long_edge(size, ""),
    },
    Family {
        name: "A long edge beside new nodes",
        size: 10_000,
        input: |size| long_edge(size, ", twin(x)"),
    },
];

/// Processes share a lock. Each assumption is about one of them, and has an atom of its own.
fn assumptions(size: usize) -> Input {
    let rules = (0..PROCESSES).map(|own| {
        format!(
            "rule enter{own} {{ delete free() create busy{own}() }} rule leave{own} {{ delete busy{own}() create free() }}"
        )
    });
    let assumptions = (0..size).map(|index| {
        let own = index % PROCESSES;
        format!(
            "(G F (enabled(enter{own}) and count(free) <= {}) implies G F count(busy{own}) > 0)",
            index + 1
        )
    });
    Input {
        grammar: format!("graph start {{ free() }} {}", rules.format("\n")),
        formulas: vec![format!(
            "ltl ({}) implies G F count(busy0) > 0",
            assumptions.format(" and ")
        )],
        states: PROCESSES + 1,
    }
}

fn many_formulas(size: usize) -> Input {
    Input {
        grammar: "graph start { m(a) } rule r { delete m(x) }".into(),
        formulas: (1..=size)
            .map(|most| format!("ctl AG count(m) <= {most}"))
            .collect(),
        states: 2,
    }
}

/// One edge on many nodes, beside a counter whose steps create `more` too.
fn long_edge(size: usize, more: &str) -> Input {
    let nodes = (0..size).map(|node| format!("n{node}")).join(", ");
    Input {
        grammar: format!(
            "graph start {{ c[0](), h({nodes}) }} rule tick {{ delete c[k]() create c[k + 1](){more} when k < 9 }}"
        ),
        formulas: vec!["ctl AG count(h) == 1".into()],
        states: 10,
    }
}

fn measure(bench: &Bench, input: &Input) -> Outcome<Usage> {
    std::fs::write(bench.path("model.hgr"), &input.grammar)?;
    std::fs::write(bench.path("formulas"), input.formulas.join("\n"))?;
    let mut command = bench.dpo("explore", &bench.path("model.hgr"), 1);
    let verdicts = Value::from(vec![true; input.formulas.len()]);
    bench.measure(command.args(["--json", "--formulas", "formulas"]), || {
        let found = bench.json()?;
        Ok(found["states"] == input.states && found["verdicts"] == verdicts)
    })
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&["Family", "Small", "Ten times as large", "Times the time"]);
    for Family { name, size, input } in FAMILIES {
        let small = measure(bench, &input(size))?.cpu;
        let large = measure(bench, &input(GROWTH * size))?.cpu;
        println!(
            "| {name} | {small:.3} s | {large:.3} s | {:.1} |",
            large / small
        );
    }
    Ok(())
}
