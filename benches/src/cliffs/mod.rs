//! Families of inputs on which a naive engine is quadratic or factorial. A rule's clauses are tried
//! in every order, and the worst growth counts.

mod equations;
mod events;
mod extremes;
mod family;
mod paths;
mod plans;

use family::{Family, lines};
use itertools::Itertools;

use crate::Outcome;
use crate::measure::{Bench, Usage, heading};

const GROWTH: usize = 10;

fn measure(bench: &Bench, family: &Family, clauses: &[&&str], size: usize) -> Outcome<Usage> {
    let grammar = bench.path("rules.hgr");
    std::fs::write(
        &grammar,
        format!(
            "rule r {} {{ {} }} {}",
            family.rate,
            clauses.iter().format(" "),
            family.rest
        ),
    )?;
    let (field, wanted) = (family.result)(size);
    let mut command = bench.dpo(family.command[0], &grammar, 1);
    command
        .args(&family.command[1..])
        .args(["--json", "--timeout", "60", "--graph"])
        .arg(bench.path(&format!("{size}.hgr")));
    bench.measure(&mut command, || {
        let found = bench
            .json()?
            .pointer(field)
            .and_then(serde_json::Value::as_f64);
        Ok(found == Some(wanted as f64))
    })
}

fn row(name: &str, orders: usize, small: Usage, large: Usage) {
    println!(
        "| {name} | {orders} | {:.3} s | {:.3} s | {:.1} |",
        small.cpu,
        large.cpu,
        large.cpu / small.cpu
    );
}

/// A system that grows with a number, and what to ask of it.
fn terms(
    bench: &Bench,
    name: &str,
    size: usize,
    arguments: &[&str],
    system: fn(usize) -> String,
) -> Outcome {
    let measure = |size: usize| {
        let file = bench.path("system.trs");
        std::fs::write(&file, system(size))?;
        let mut command = bench.dpo(arguments[0], &file, 1);
        command.args(&arguments[1..]).arg("--json");
        bench.measure(&mut command, || {
            let found = bench.json()?;
            Ok(found["orthogonal"] == true || found["results"][0]["term"] == "t")
        })
    };
    row(name, 1, measure(size)?, measure(GROWTH * size)?);
    Ok(())
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&[
        "Family",
        "Orders",
        "Small",
        "Ten times as large",
        "Times the time, at worst",
    ]);
    let families = [
        plans::FAMILIES,
        equations::FAMILIES,
        extremes::FAMILIES,
        paths::FAMILIES,
        events::FAMILIES,
    ];
    for family in families.into_iter().flatten() {
        let sizes = [family.size, GROWTH * family.size];
        for size in sizes {
            std::fs::write(
                bench.path(&format!("{size}.hgr")),
                format!("graph start {{ {} }}", (family.graph)(size)),
            )?;
        }
        let mut all = Vec::new();
        for clauses in family.clauses.iter().permutations(family.clauses.len()) {
            all.push([
                measure(bench, family, &clauses, sizes[0])?,
                measure(bench, family, &clauses, sizes[1])?,
            ]);
        }
        let growth = |[small, large]: &&[Usage; 2]| large.cpu / small.cpu;
        let worst = all
            .iter()
            .max_by(|one, other| growth(one).total_cmp(&growth(other)));
        let &[small, large] = worst.ok_or("no order")?;
        row(family.name, all.len(), small, large);
    }
    terms(
        bench,
        "Checking a table of term rules",
        20_000,
        &["check"],
        |size| {
            format!(
                "(RULES {})",
                lines(size, |rule| format!("next(c{rule}) -> c{}", rule + 1))
            )
        },
    )?;
    terms(bench, "A wide left side", 900, &["eval", "go"], |size| {
        format!(
            "(RULES go -> f({0}) f({0}) -> t)",
            vec!["a"; size].join(",")
        )
    })?;
    terms(
        bench,
        "A shared condition, outermost",
        10_000,
        &["eval", "go", "--strategy", "outermost"],
        |size| {
            let rules = "ev(0) -> t  ev(s(x)) -> f | ev(x) == t  ev(s(x)) -> t | ev(x) == f";
            format!(
                "(CONDITIONTYPE JOIN) (VAR x) (RULES {rules} go -> ev({}0{}))",
                "s(".repeat(size),
                ")".repeat(size)
            )
        },
    )
}
