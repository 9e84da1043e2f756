//! `dpo bisimilar`.

use dpo_formats::reports::printable;
use dpo_formats::terms::Unknown;
use dpo_jungle::Signature;
use itertools::Itertools;
use serde_json::json;

use crate::failure::Outcome;
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A term, a mu-term or recursion equations, or - for standard input
    first: String,
    /// Another
    second: String,
    /// For bisimilar graphs, also print the minimal graph, the join and the meet
    #[arg(long)]
    lattice: bool,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let mut signature = Signature::default();
    let [one, other] = [&arguments.first, &arguments.second]
        .map(|text| session.term_graph(text, &mut signature, Unknown::Constant));
    let one = one?;
    let other = other?;
    if let Err(difference) = one.bisimilar(&other) {
        let path = difference.path.iter().map(|index| index + 1).collect_vec();
        let [first, second] = difference.heads.map(|head| signature.name(head));
        let place = if path.is_empty() {
            "the root".into()
        } else {
            format!("position {}", path.iter().format("."))
        };
        return session.report(
            || json!({"answer": "NO", "path": path, "symbols": [first, second]}),
            || {
                let [first, second] = [printable(&first), printable(&second)];
                format!("NO\nAt {place} the first has {first} and the second {second}.\n")
            },
        );
    }
    let mut value = json!({"answer": "YES"});
    let mut text = String::from("YES\n");
    if arguments.lattice {
        for (name, graph) in [
            ("minimal", Some(one.collapse())),
            ("join", one.join(&other)),
            ("meet", one.meet(&other)),
        ] {
            let shown = graph.map_or_else(String::new, |graph| {
                graph.show_shared(&signature).to_string()
            });
            text += &format!("{name}: {shown}\n");
            value[name] = shown.into();
        }
    }
    session.report(|| value, || text)
}
