//! The cost of an event: at two sizes, and beside NFsim.
//!
//! Each model is run to two times. The difference leaves out the loading of the graph.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::measure::{Bench, heading};

#[derive(clap::Args)]
pub(crate) struct Simulators {
    /// The folder with BioNetGen's BNG2.pl and bin/NFsim
    #[arg(long, value_name = "PATH")]
    bionetgen: Option<PathBuf>,
}

/// About how many events are timed.
const EVENTS: f64 = 4e6;
const SIZES: [usize; 2] = [10_000, 1_000_000];
/// The number of agents beside NFsim.
const COMPARED: usize = 100_000;

/// Half the agents of each kind are bound at equilibrium, where each agent has half an event in a unit of time.
fn binding(agents: usize) -> String {
    format!(
        "rule bind rate {:e} {{ delete A(x), B(y) create bond(x -> y) }} rule part rate 1 {{ delete bond(x -> y) create A(x), B(y) }}
         observe share {{ keep bond(x -> y) }}",
        4.0 / agents as f64
    )
}

/// The infected recover without immunity, so the epidemic settles at about half of all.
fn epidemic(_: usize) -> String {
    "rule infect rate 0.5 { keep I(x), near(x -> y) delete S(y) create I(y) } rule recover rate 1 { delete I(x) create S(x) }
     observe share { keep I(x) }"
        .into()
}

struct Model {
    name: &'static str,
    rules: fn(usize) -> String,
    /// The count of its observable at equilibrium, for each agent.
    share: std::ops::Range<f64>,
    /// Its events there, for each agent and unit of time.
    pace: f64,
}

const MODELS: [Model; 2] = [
    Model {
        name: "binding",
        rules: binding,
        share: 0.23..0.27,
        pace: 0.5,
    },
    Model {
        name: "epidemic",
        rules: epidemic,
        share: 0.35..0.55,
        pace: 0.9,
    },
];

/// Two times, after the first of which the model has settled.
fn times(model: &Model, agents: usize) -> [f64; 2] {
    [2.0, 2.0 + EVENTS / (model.pace * agents as f64)]
}

/// Seconds for an event, from the seconds and events of two runs.
fn per_event([early, late]: [(f64, f64); 2]) -> f64 {
    (late.0 - early.0) / (late.1 - early.1)
}

fn ours(bench: &Bench, model: &Model, agents: usize) -> Outcome<f64> {
    let start = bench.input(model.name, agents)?;
    std::fs::write(bench.path("model.hgr"), (model.rules)(agents))?;
    let run = |until: f64| -> Outcome<(f64, f64)> {
        let mut command = bench.dpo("simulate", &bench.path("model.hgr"), 1);
        command
            .args(["--json", "--until", &until.to_string(), "--graph"])
            .arg(&start);
        let is_right = || {
            Ok(bench.json()?["observables"]["share"]["mean"][1]
                .as_f64()
                .is_some_and(|count| model.share.contains(&(count / agents as f64))))
        };
        let usage = bench.measure(&mut command, is_right)?;
        Ok((
            usage.cpu,
            bench.json()?["events"].as_f64().ok_or("no events")?,
        ))
    };
    let [early, late] = times(model, agents).map(run);
    Ok(per_event([early?, late?]))
}

fn nfsim(bench: &Bench, folder: &Path) -> Outcome<f64> {
    let half = COMPARED / 2;
    let model = format!(
        "begin model\nbegin molecule types\nA(b)\nB(a)\nend molecule types\nbegin seed species\nA(b) {half}\nB(a) {half}\nend seed species\n\
         begin observables\nMolecules bonds A(b!1).B(a!1)\nend observables\n\
         begin reaction rules\nA(b) + B(a) <-> A(b!1).B(a!1) {:e}, 1\nend reaction rules\nend model\nwriteXML()\n",
        4.0 / COMPARED as f64
    );
    std::fs::write(bench.path("peer.bngl"), model)?;
    bench.save(
        Command::new("perl")
            .arg(folder.join("BNG2.pl"))
            .arg("peer.bngl"),
        "peer.log",
    )?;
    let run = |until: f64| -> Outcome<(f64, f64)> {
        let mut command = Command::new(folder.join("bin/NFsim"));
        command.args([
            "-xml",
            "peer.xml",
            "-o",
            "peer.gdat",
            "-oSteps",
            "1",
            "-seed",
            "1",
            "-sim",
            &until.to_string(),
        ]);
        let is_right = || {
            let bonds: f64 = bench
                .read("peer.gdat")?
                .split_whitespace()
                .last()
                .ok_or("no output")?
                .parse()?;
            Ok(MODELS[0].share.contains(&(bonds / COMPARED as f64)))
        };
        let usage = bench.measure(&mut command, is_right)?;
        let log = bench.read("stdout")?;
        let events = log
            .split_once("You just simulated ")
            .and_then(|(_, rest)| rest.split_whitespace().next());
        Ok((usage.cpu, events.ok_or("no events")?.parse()?))
    };
    let [early, late] = times(&MODELS[0], COMPARED).map(run);
    Ok(per_event([early?, late?]))
}

pub(crate) fn table(bench: &Bench, executables: &Simulators) -> Outcome {
    heading(&[
        "An event of",
        "10,000 agents",
        "1,000,000 agents",
        "Times the time",
    ]);
    for model in &MODELS {
        let small = ours(bench, model, SIZES[0])?;
        let large = ours(bench, model, SIZES[1])?;
        println!(
            "| {} | {:.0} ns | {:.0} ns | {:.1} |",
            model.name,
            1e9 * small,
            1e9 * large,
            large / small
        );
    }
    let Some(folder) = &executables.bionetgen else {
        println!("\nNFsim: skipped, since --bionetgen is not given.");
        return Ok(());
    };
    let own = ours(bench, &MODELS[0], COMPARED)?;
    let peer = nfsim(bench, &folder.canonicalize()?)?;
    heading(&["Events a second", "dpo", "NFsim", "Times as fast"]);
    println!(
        "| Binding, 100,000 agents | {:.0} | {:.0} | {:.1} |",
        1.0 / own,
        1.0 / peer,
        peer / own
    );
    Ok(())
}
