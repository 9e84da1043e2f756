//! Petri nets, as the standard and other tools have them.

use std::collections::BTreeSet;

use dpo_laws::{Choices, property};
use itertools::Itertools;
use serde_json::json;

use crate::shell::{Shell, numbers};

/// The states, transitions and final states of the net in `text`.
#[track_caller]
fn counts(text: &str) -> [u64; 3] {
    let value = Shell::new()
        .with("n.pnml", text)
        .json("dpo explore n.pnml --threads 1");
    numbers(&value, ["states", "transitions", "final"])
}

fn net(objects: &str) -> String {
    format!("<pnml><net id='n' type='P/T net'>{objects}</net></pnml>")
}

#[test]
fn a_net_counts_its_tokens_also_as_a_grammar() {
    let shell = Shell::new();
    shell.out("dpo convert cases/formats/net.pnml net.hgr");
    for file in ["cases/formats/net.pnml", "net.hgr"] {
        let value = shell.json(&format!("dpo explore {file} --ctl 'AG count(hydrogen, water) == 1000000000000' --ltl 'F G count(water) == 6' --ltl 'G enabled(burn)'"));
        assert_eq!(
            numbers(&value, ["states", "transitions", "final"]),
            [4, 3, 1]
        );
        assert_eq!(value["verdicts"], json!([true, true, false]));
    }
}

#[test]
fn other_nets_are_refused_by_name() {
    for (old, new, message) in [
        ("grammar/ptnet", "grammar/symmetricnet", "coloured nets"),
        ("initialMarking", "hlinitialMarking", "coloured nets"),
        (">3<", ">-3<", "n.pnml:6:26: expected a number of tokens"),
        ("ref=\"burn\"", "ref=\"again\"", "in a circle"),
        (
            "source=\"again\"",
            "source=\"oxygen\"",
            "a place and a transition",
        ),
    ] {
        let shell = Shell::new();
        let text = shell.read("cases/formats/net.pnml").replace(old, new);
        shell
            .with("n.pnml", &text)
            .fails("dpo explore n.pnml", 2, message);
    }
}

#[test]
fn each_dialect_has_the_steps_that_its_tool_gives_it() {
    let shell = Shell::new();
    for (file, wanted) in [
        ("arc-type.pnml", [6, 6, 1]),
        ("capacity.pnml", [3, 2, 1]),
        ("editor-new.pnml", [3, 4, 0]),
        ("editor-old.pnml", [3, 4, 0]),
        ("final-marking.pnml", [6, 6, 1]),
        ("inhibitor.pnml", [4, 3, 1]),
        ("marking-attribute.pnml", [4, 3, 1]),
        ("pipe-inhibitor.pnml", [2, 1, 1]),
        ("pipe.pnml", [3, 2, 1]),
        ("pm4py.pnml", [3, 2, 1]),
        ("prom.pnml", [3, 2, 1]),
        ("reset.pnml", [4, 5, 1]),
        ("tapaal.tapn", [3, 2, 1]),
        ("weight-attribute.pnml", [3, 2, 1]),
        ("yasper.pnml", [3, 2, 1]),
    ] {
        assert_eq!(
            counts(&shell.read(&format!("cases/nets/{file}"))),
            wanted,
            "{file}"
        );
    }
}

#[test]
fn what_editors_add_to_a_plain_net_changes_no_step() {
    let plain = net(
        "<place id='p' initialMarking='2'/><place id='q'></place><transition id='t'></transition><arc source='p' target='t'></arc>",
    );
    for (old, new) in [
        (
            "</place>",
            "<initialMarking><text/></initialMarking></place>",
        ),
        ("</arc>", "<inscription><text> </text></inscription></arc>"),
        ("</arc>", "<type><text>ordinary</text></type></arc>"),
        (
            "</transition>",
            "<label><text>a</text></label></transition>",
        ),
        (
            "<pnml>",
            "<pnml xmlns:xmi='http://www.omg.org/XMI' xmi:version='2.0'>",
        ),
        ("P/T net", "http://www.pnml.org/version-2009/grammar/ptnet/"),
        (
            "P/T net",
            "http://www.informatik.hu-berlin.de/top/pnml/basicPNML.rng",
        ),
    ] {
        assert_eq!(counts(&plain.replace(old, new)), [3, 2, 1], "{new}");
    }
}

#[test]
fn the_weight_of_an_inhibitor_arc_counts_as_in_the_tool_that_wrote_it() {
    let into = "source='p' target='t'";
    for (arc, states) in [
        (
            format!("{into} type='inhibitor'><inscription><text>3</text></inscription>"),
            4,
        ),
        (
            format!("{into}><inscription><text>3</text></inscription><type value='inhibitor'/>"),
            4,
        ),
        (
            format!(
                "{into}><inscription><text>3</text></inscription><arctype><text>inhibitor</text></arctype>"
            ),
            2,
        ),
        (
            format!(
                "{into}><inscription><value>Default,3</value></inscription><type value='inhibitor'/>"
            ),
            2,
        ),
        (
            format!("{into}><inscription><value>3</value></inscription><type value='inhibitor'/>"),
            4,
        ),
        (
            format!("{into}><inscription><value/></inscription><type value='inhibitor'/>"),
            2,
        ),
        (
            "source='t' target='p'><type><text>inhibitor</text></type>".into(),
            2,
        ),
    ] {
        let text = net(&format!(
            "<place id='p'/><transition id='t'/><arc source='t' target='p'/><arc {arc}</arc>"
        ));
        assert_eq!(counts(&text)[0], states, "{arc}");
    }
}

#[test]
fn what_would_change_the_steps_is_refused_by_name() {
    for (file, old, new, message) in [
        (
            "pm4py.pnml",
            "id=\"a\"",
            "id=\"a\" guard=\"x &gt; 1\"",
            "nets with data",
        ),
        (
            "pm4py.pnml",
            "id=\"a\"/>",
            "id=\"a\"><writeVariable>x</writeVariable></transition>",
            "nets with data",
        ),
        (
            "pm4py.pnml",
            "id=\"a\"",
            "id=\"a\" delay=\"2\"",
            "7:20: not supported: the attribute `delay` of `transition`",
        ),
        (
            "pm4py.pnml",
            "id=\"a\"",
            "id=\"a\" priority=\"2\"",
            "unequal values of `priority`",
        ),
        (
            "pm4py.pnml",
            "<place id=\"sink\"/>",
            "<place id=\"sink\">3</place>",
            "text in `place`",
        ),
        (
            "pm4py.pnml",
            "<place id=\"sink\"/>",
            "<place id=\"sink\"/><module/>",
            "the element `module` in `page`",
        ),
        (
            "pm4py.pnml",
            "<place id=\"source\"",
            "<place initialMarking=\"2\" id=\"source\"",
            "is given as `1` and as `2`",
        ),
        ("pm4py.pnml", "</net>", "</net><net/>", "several nets"),
        (
            "pm4py.pnml",
            "</page>",
            "<net type='ptnet'/></page>",
            "subprocesses",
        ),
        (
            "pm4py.pnml",
            "</page>",
            "<referencePlace id=\"r\" ref=\"a\"/></page>",
            "the other kind",
        ),
        (
            "reset.pnml",
            ">reset<",
            ">transfer<",
            "arcs of the type `transfer`",
        ),
        (
            "reset.pnml",
            "source=\"p\" target=\"clear\"",
            "source=\"clear\" target=\"p\"",
            "must run from its place",
        ),
        ("pipe.pnml", "Default,4", "Default,4,Red,1", "coloured nets"),
        (
            "pipe.pnml",
            "Default,4",
            "4,000",
            "expected a number of tokens",
        ),
        ("pipe.pnml", "Default,2", "Default,#(p)", "formulas"),
        (
            "capacity.pnml",
            "Default,0",
            "Default,3",
            "its capacity is 2",
        ),
        (
            "yasper.pnml",
            "id=\"t\"/>",
            "id=\"t\"><type><text>XOR</text></type></transition>",
            "type `XOR`",
        ),
        ("tapaal.tapn", "[0,inf)", "[1,inf)", "timed nets"),
        ("tapaal.tapn", "&lt; inf", "&lt;= 5", "timed nets"),
        (
            "tapaal.tapn",
            "urgent=\"false\"",
            "urgent=\"true\"",
            "timed nets",
        ),
        (
            "tapaal.tapn",
            "isColored=\"false\"",
            "isColored=\"true\"",
            "coloured nets",
        ),
        (
            "tapaal.tapn",
            "isStochastic=\"false\"",
            "isStochastic=\"true\"",
            "stochastic nets",
        ),
    ] {
        let shell = Shell::new();
        let text = shell.read(&format!("cases/nets/{file}")).replace(old, new);
        shell
            .with("n.pnml", &text)
            .fails("dpo explore n.pnml", 2, message);
    }
}

#[test]
fn a_name_stands_for_an_id_that_is_only_a_number() {
    let named = |kind: &str, id: &str, name: &str| {
        format!("<{kind} id='{id}'><name><text>{name}</text></name></{kind}>")
    };
    let objects = [
        "<place id='1' name='in tray' initialMarking='1'/><place id='7'/>".into(),
        named("place", "done", "Finished"),
        named("place", "8", "done"),
        named("transition", "2", "check"),
        named("transition", "3", "pay"),
        named("transition", "4", "pay"),
        "<arc source='1' target='2'/><arc source='2' target='done'/>".into(),
    ];
    let shell = Shell::new().with("n.pnml", &net(&objects.concat()));
    let formulas = [
        "AG (enabled(check) implies count(`in tray`) == 1)",
        "EF count(done) == 1",
        "AG (count(done_8, `7`) == 0 and enabled(pay_3) and enabled(pay_4))",
    ];
    let options = formulas
        .iter()
        .map(|formula| format!("--ctl '{formula}'"))
        .join(" ");
    let value = shell.json(&format!("dpo explore n.pnml {options}"));
    assert_eq!(value["verdicts"], json!([true, true, true]));
    let trace = shell
        .run("dpo explore n.pnml --ctl 'AG count(done) == 0'")
        .out;
    assert!(trace.contains("check"), "{trace}");
}

#[test]
fn formulas_and_derivations_may_use_ids_that_are_numbers() {
    let objects = "<place id='1' name='due' initialMarking='1'/><transition id='7' name='pay'/><arc source='1' target='7'/>";
    let shell = Shell::new()
        .with("n.pnml", &net(objects))
        .with("d", "derivation 1\n7[n0 = 1]()\n");
    shell.fails("dpo replay n.pnml d", 2, "give `--ids`");
    assert!(shell.out("dpo replay n.pnml d --ids").contains("1[0]()"));
    let value = shell.json("dpo explore n.pnml --ids --ctl 'AF count(`1`) == 0'");
    assert_eq!(value["verdicts"], json!([true]));
}

const PLACES: usize = 3;
type Marking = [usize; PLACES];

/// The weights of a transition's arcs at one place, with 0 for no arc.
struct Arcs {
    input: usize,
    output: usize,
    read: usize,
    inhibitor: usize,
    reset: usize,
}

struct Transition {
    arcs: [Arcs; PLACES],
    /// A timed one has none.
    priority: Option<usize>,
}

struct RandomNet {
    start: Marking,
    capacities: Marking,
    transitions: Vec<Transition>,
}

impl Transition {
    fn random(choices: &mut Choices) -> Self {
        let priority = [Some(1), Some(1), Some(1), Some(2), None][choices.below(5)];
        let mut weight = |odds: usize| {
            if choices.below(odds) == 0 {
                1 + choices.below(2)
            } else {
                0
            }
        };
        let arcs = [(); PLACES].map(|()| Arcs {
            input: weight(3),
            output: weight(3),
            read: weight(8),
            inhibitor: weight(8),
            reset: weight(8),
        });
        Self { arcs, priority }
    }

    fn fire(&self, mut marking: Marking, capacities: Marking) -> Option<Marking> {
        for ((tokens, arcs), capacity) in marking.iter_mut().zip(&self.arcs).zip(capacities) {
            if *tokens < arcs.read || (arcs.inhibitor > 0 && *tokens >= arcs.inhibitor) {
                return None;
            }
            let left = tokens.checked_sub(arcs.input)?;
            *tokens = arcs.output + if arcs.reset > 0 { 0 } else { left };
            if *tokens > capacity {
                return None;
            }
        }
        Some(marking)
    }

    fn write(&self, id: &str) -> String {
        let rank = match self.priority {
            Some(priority) => format!("<priority><value>{priority}</value></priority>"),
            None => "<timed><value>true</value></timed>".into(),
        };
        let mut text = format!("<transition id='{id}'>{rank}</transition>");
        for (place, arcs) in self.arcs.iter().enumerate() {
            let inwards = format!("source='p{place}' target='{id}'");
            let outwards = format!("source='{id}' target='p{place}'");
            for (ends, kind, weight) in [
                (&inwards, "normal", arcs.input),
                (&outwards, "normal", arcs.output),
                (&inwards, "read", arcs.read),
                (&inwards, "inhibitor", arcs.inhibitor),
                (&inwards, "reset", arcs.reset),
            ] {
                if weight > 0 {
                    text += &format!("<arc {ends} type='{kind}' weight='{weight}'/>");
                }
            }
        }
        text
    }
}

impl RandomNet {
    fn random(choices: &mut Choices) -> Self {
        let capacities = [(); PLACES].map(|()| 1 + choices.below(5));
        Self {
            start: capacities.map(|capacity| choices.below(capacity + 1)),
            capacities,
            transitions: (0..5).map(|_| Transition::random(choices)).collect(),
        }
    }

    fn successors(&self, marking: Marking) -> Vec<Marking> {
        let steps = self.transitions.iter().filter_map(|transition| {
            Some((
                transition.priority,
                transition.fire(marking, self.capacities)?,
            ))
        });
        let highest = steps.max_set_by_key(|&(priority, _)| priority);
        highest.into_iter().map(|(_, after)| after).collect()
    }

    fn counts(&self) -> [u64; 3] {
        let mut seen = BTreeSet::from([self.start]);
        let mut pending = vec![self.start];
        let [mut steps, mut finals] = [0, 0];
        while let Some(marking) = pending.pop() {
            let successors = self.successors(marking);
            steps += successors.len() as u64;
            finals += u64::from(successors.is_empty());
            pending.extend(successors.into_iter().filter(|&after| seen.insert(after)));
        }
        [seen.len() as u64, steps, finals]
    }

    fn write(&self) -> String {
        let places = (0..PLACES).map(|place| {
            let [tokens, capacity] = [self.start[place], self.capacities[place]];
            format!("<place id='p{place}' initialMarking='{tokens}' capacity='{capacity}'/>")
        });
        let transitions = self.transitions.iter().zip(0..);
        let transitions =
            transitions.map(|(transition, number)| transition.write(&format!("t{number}")));
        net(&places.chain(transitions).join("\n"))
    }
}

#[test]
fn a_net_has_the_steps_of_the_firing_rule() {
    property(100, |choices| {
        let net = RandomNet::random(choices);
        let wanted = net.counts();
        assert_eq!(counts(&net.write()), wanted, "{}", net.write());
        wanted[0] > 1
    });
}
