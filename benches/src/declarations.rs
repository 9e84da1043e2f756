//! Grammars with many declarations of one kind. Ten times as many should cost about ten times as much.

use itertools::Itertools;

use crate::Outcome;
use crate::measure::{Bench, Usage, heading};

const GROWTH: usize = 10;

/// A grammar, in which `#` stands for a number and `@` for the next. In `once`, `#` is how many there are.
struct Family {
    name: &'static str,
    size: usize,
    once: &'static str,
    /// The declarations for each number.
    each: &'static str,
    /// The items of the start graph for each number.
    items: &'static str,
    /// The steps of a run.
    steps: fn(usize) -> usize,
}

/// In each, the start graph also has `l0(a)`.
const FAMILIES: &[Family] = &[
    Family {
        name: "Rules that enable each other",
        size: 2000,
        once: "",
        each: "rule r# { delete l#(x) create l@(x) }",
        items: "",
        steps: |size| size,
    },
    Family {
        name: "Rules that each get a warning",
        size: 2000,
        once: "",
        each: "rule r# { delete l#(x) create l@(x) forbid stop#(x) }",
        items: "",
        steps: |size| size,
    },
    Family {
        name: "Rules with paths",
        size: 1000,
        once: "",
        each: "rule r# { delete l#(x) create l@(x) keep e#+(x -> x) }",
        items: "e#(a -> a)",
        steps: |size| size,
    },
    Family {
        name: "Labels with types",
        size: 2000,
        once: "sort N edge l0(N) rule r { delete l0(x) }",
        each: "sort S# edge m#(S#)",
        items: "m#(b#)",
        steps: |_| 1,
    },
    Family {
        name: "Conditions",
        size: 2000,
        once: "rule r { delete l0(x) }",
        each: "condition c# { require m#(x) }",
        items: "m#(b#)",
        steps: |_| 1,
    },
    Family {
        name: "Programs that call each other",
        size: 900,
        once: "rule r { delete l0(x) } program main = p0 program p# = r",
        each: "program p# = p@",
        items: "",
        steps: |_| 1,
    },
    Family {
        name: "Constants that build on each other",
        size: 2000,
        once: "const C0 = 0 rule r { delete l0(x) }",
        each: "const C@ = C# + 1",
        items: "m[C#](b#)",
        steps: |_| 1,
    },
    Family {
        name: "Subsorts of one sort",
        size: 2000,
        once: "edge l0(S0) rule r { delete l0(x) }",
        each: "sort S@ < S0",
        items: "b#: S@ l0(b#)",
        steps: |size| size + 1,
    },
    Family {
        name: "A chain of subsorts, and nodes without a sort",
        size: 2000,
        once: "edge l0(S0) rule r { delete l0(x) }",
        each: "sort S@ < S#",
        items: "l0(b#)",
        steps: |size| size + 1,
    },
];

fn numbered(text: &str, number: usize) -> String {
    text.replace('#', &number.to_string())
        .replace('@', &(number + 1).to_string())
}

impl Family {
    fn grammar(&self, size: usize) -> String {
        let all = |text: &str| (0..size).map(|number| numbered(text, number)).join("\n");
        let [once, each, items] = [numbered(self.once, size), all(self.each), all(self.items)];
        format!("{once}\n{each}\ngraph start {{ l0(a)\n{items} }}")
    }

    /// What `check` and `run` take.
    fn measure(&self, bench: &Bench, size: usize) -> Outcome<[Usage; 2]> {
        let file = bench.path("many.hgr");
        std::fs::write(&file, self.grammar(size))?;
        let check = bench.measure(bench.dpo("check", &file, 1).arg("--json"), || {
            Ok(bench.json()?["graphs"][0]["name"] == "start")
        })?;
        let run = bench.measure(bench.dpo("run", &file, 1).arg("--json"), || {
            Ok(bench.json()?["steps"] == (self.steps)(size))
        })?;
        Ok([check, run])
    }
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&[
        "Family",
        "How many",
        "`check`",
        "Times the time for a tenth",
        "`run`",
        "Times the time for a tenth",
    ]);
    for family in FAMILIES {
        let size = GROWTH * family.size;
        let [small, large] = [
            family.measure(bench, family.size)?,
            family.measure(bench, size)?,
        ];
        let cell = |(small, large): (Usage, Usage)| {
            format!("{:.3} s | {:.1}", large.cpu, large.cpu / small.cpu)
        };
        let cells = small.into_iter().zip(large).map(cell).join(" | ");
        println!("| {} | {size} | {cells} |", family.name);
    }
    Ok(())
}
