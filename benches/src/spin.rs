//! A place/transition net in Promela: a variable for each place, and one `d_step` for each transition.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use roxmltree::{Document, Node};

use crate::Outcome;
use crate::measure::{Bench, Usage};

/// The tokens that a transition takes from a place, and gives to it.
#[derive(Clone, Copy, Default)]
struct Flow {
    taken: i64,
    given: i64,
}

/// The number in the child of `element` with this name.
fn number(element: Node<'_, '_>, name: &str) -> Outcome<Option<i64>> {
    let label = element.children().find(|child| child.has_tag_name(name));
    let text = label.and_then(|own| own.children().find(|child| child.has_tag_name("text")));
    let digits = text.and_then(|own| own.text());
    Ok(digits.map(|own| own.trim().parse()).transpose()?)
}

/// `flows` are by the numbers of their places.
fn d_step(flows: &BTreeMap<usize, Flow>) -> String {
    let needed = flows.iter().filter(|(_, flow)| flow.taken > 0);
    let tests = needed.map(|(place, flow)| format!("p{place} >= {}", flow.taken));
    let guard = tests.pad_using(1, |_| "true".into()).join(" && ");
    let changed = flows.iter().filter(|(_, flow)| flow.given != flow.taken);
    let changes = changed
        .map(|(place, flow)| format!("; p{place} = p{place} + ({})", flow.given - flow.taken));
    format!(":: d_step {{ {guard}{} }}", changes.format(""))
}

fn promela(pnml: &str) -> Outcome<String> {
    let document = Document::parse(pnml)?;
    let all = |name: &'static str| {
        document
            .descendants()
            .filter(move |own| own.has_tag_name(name))
    };
    let mut places = BTreeMap::new();
    let mut tokens = Vec::new();
    for place in all("place") {
        places.insert(place.attribute("id"), tokens.len());
        tokens.push(number(place, "initialMarking")?.unwrap_or(0));
    }
    let mut transitions: BTreeMap<_, BTreeMap<usize, Flow>> = BTreeMap::new();
    for arc in all("arc") {
        let [source, target] = ["source", "target"].map(|end| arc.attribute(end));
        let weight = number(arc, "inscription")?.unwrap_or(1);
        if let Some(&place) = places.get(&source) {
            transitions
                .entry(target)
                .or_default()
                .entry(place)
                .or_default()
                .taken += weight;
        } else {
            let &place = places.get(&target).ok_or("an arc has no place")?;
            transitions
                .entry(source)
                .or_default()
                .entry(place)
                .or_default()
                .given += weight;
        }
    }
    // An overflow would show in the number of states.
    let size = if tokens.iter().all(|&own| own < 128) {
        "byte"
    } else {
        "int"
    };
    let variables = tokens
        .iter()
        .enumerate()
        .map(|(place, own)| format!("{size} p{place} = {own};"));
    Ok(format!(
        "{}\nactive proctype net() {{\nend: do\n{}\nod\n}}\n",
        variables.format("\n"),
        transitions.values().map(d_step).format("\n")
    ))
}

/// The run of Spin's verifier on a net with so many states. The time to generate and compile it is not counted.
pub(crate) fn count_states(bench: &Bench, net: &Path, states: u64) -> Outcome<Usage> {
    std::fs::write(
        bench.path("net.pml"),
        promela(&std::fs::read_to_string(net)?)?,
    )?;
    // Without -o2 a place that no transition reads is left out of the states.
    bench.save(
        Command::new("spin").args(["-o2", "-a", "net.pml"]),
        "spin.log",
    )?;
    let flags = ["-O2", "-DNOREDUCE", "-DSAFETY", "-o", "pan", "pan.c"];
    bench.save(Command::new("cc").args(flags), "cc.log")?;
    // Its stack and its table are as large as this net needs, so that it clears no memory in vain.
    let mut verifier = Command::new(bench.path("pan"));
    verifier.args([
        "-n".into(),
        format!("-m{}", states + 1),
        format!("-w{}", states.ilog2() + 2),
    ]);
    let wanted = format!(" {states} states, stored");
    bench.measure(&mut verifier, || {
        Ok(bench.read("stdout")?.contains(&wanted))
    })
}
