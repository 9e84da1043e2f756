//! The nets of the Model Checking Contest: counting states beside Spin, and formulas beside an earlier release.

use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use serde_json::Value;

use crate::measure::{Bench, Usage, corpus, expected, heading, installed};
use crate::{Outcome, spin};

/// So many of the nets with the most states are measured. The others are only checked.
const LARGEST: usize = 5;

struct Net {
    name: String,
    file: PathBuf,
    states: u64,
    verdicts: Value,
}

impl Net {
    fn counting(&self, bench: &Bench) -> Outcome<Usage> {
        let mut command = bench.dpo("explore", &self.file, 1);
        bench.measure(command.arg("--json"), || {
            Ok(bench.json()?["states"] == self.states)
        })
    }

    fn with_formulas(&self, bench: &Bench) -> Command {
        let mut command = bench.dpo("explore", &self.file, 1);
        command
            .args(["--json", "--formulas"])
            .arg(self.file.with_extension("formulas"));
        command
    }

    fn checking(&self, bench: &Bench, command: &mut Command) -> Outcome<Usage> {
        bench.measure(command, || {
            let found = bench.json()?;
            Ok(found["verdicts"] == self.verdicts && found["states"] == self.states)
        })
    }
}

fn beside_spin(bench: &Bench, nets: &[Net]) -> Outcome {
    heading(&["Net", "States", "dpo", "Spin", "Times its time"]);
    for net in nets {
        let own = net.counting(bench)?;
        let peer = match installed(&["spin"]).and(installed(&["cc"])) {
            Some(_) => {
                let peer = spin::count_states(bench, &net.file, net.states)?;
                format!("{peer} | {:.2}", own.cpu / peer.cpu)
            }
            None => "skipped |".into(),
        };
        println!("| {} | {} | {own} | {peer} |", net.name, net.states);
    }
    Ok(())
}

fn with_formulas(bench: &Bench, nets: &[Net], release: Option<&Path>) -> Outcome {
    heading(&[
        "Net",
        "With 64 formulas",
        "The earlier release",
        "Times as fast",
    ]);
    for net in nets {
        let mut command = net.with_formulas(bench);
        let own = net.checking(bench, &mut command)?;
        let peer = match release {
            Some(release) => {
                let mut earlier = Command::new(release.canonicalize()?);
                let peer = net.checking(bench, earlier.args(command.get_args()))?;
                format!("{peer} | {:.1}", peer.cpu / own.cpu)
            }
            None => "skipped |".into(),
        };
        println!("| {} | {own} | {peer} |", net.name);
    }
    Ok(())
}

pub(crate) fn table(bench: &Bench, release: Option<&Path>) -> Outcome {
    let Some(folder) = corpus("mcc", "Nets")? else {
        return Ok(());
    };
    let net = |row: Vec<String>| -> Outcome<Net> {
        Ok(Net {
            name: row[0].clone(),
            file: folder.join(format!("{}.pnml", row[0])),
            states: row[1].parse()?,
            verdicts: row[3].chars().map(|verdict| verdict == 'T').collect(),
        })
    };
    let mut nets: Vec<Net> = expected(&folder)?.into_iter().map(net).try_collect()?;
    nets.sort_by_key(|net| std::cmp::Reverse(net.states));
    let (largest, others) = nets.split_at(LARGEST.min(nets.len()));
    // Counterexamples are long, and reading them raises the memory that later children start from.
    beside_spin(bench, largest)?;
    for net in others {
        net.checking(bench, &mut net.with_formulas(bench))?;
    }
    with_formulas(bench, largest, release)
}
