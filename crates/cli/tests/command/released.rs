//! Files that release fc7b28e wrote, in version 1 of each format.

use crate::shell::Shell;

#[test]
fn a_released_grammar_and_its_graphs_open_whole() {
    let shell = Shell::new();
    assert_eq!(
        shell.out("dpo convert cases/released/grammar.hgr"),
        shell.read("cases/released/grammar.hgr")
    );
    let start = shell.out("dpo convert cases/released/grammar.hgr --graph start");
    for format in ["json", "graphml", "dot"] {
        assert_eq!(
            shell.out(&format!("dpo convert cases/released/graph.{format}")),
            start,
            "{format}"
        );
    }
}

#[test]
fn a_released_derivation_replays_to_its_result() {
    let shell = Shell::new();
    shell.out("dpo replay cases/released/grammar.hgr cases/released/run.derivation > replayed.hgr");
    let same = shell
        .with("none.hgr", "matching any")
        .json("dpo explore none.hgr --graph replayed.hgr --find cases/released/result.hgr");
    assert_eq!(same["answer"], "YES");
}

/// A transition system without the graphs of its states, and those graphs.
fn without_graphs(text: &str) -> (String, Vec<String>) {
    let mut frame = String::new();
    let mut graphs = Vec::new();
    for line in text.lines() {
        match line.find("\"{").zip(line.rfind("}\"")) {
            Some((start, end)) => {
                graphs.push(serde_json::from_str(&line[start..end + 2]).unwrap());
                frame.extend([&line[..start], &line[end + 2..]]);
            }
            None => frame += line,
        }
        frame.push('\n');
    }
    (frame, graphs)
}

#[test]
fn a_transition_system_is_written_as_it_was_up_to_isomorphism() {
    let shell = Shell::new();
    for (format, count) in [("json", 4), ("dot", 4), ("aut", 0)] {
        shell.out(&format!(
            "dpo explore cases/released/grammar.hgr --export states.{format}"
        ));
        let [(frame, graphs), (old_frame, old_graphs)] = ["", "cases/released/"]
            .map(|folder| without_graphs(&shell.read(&format!("{folder}states.{format}"))));
        assert_eq!(frame, old_frame);
        assert_eq!(graphs.len(), count);
        for (graph, old) in graphs.iter().zip(old_graphs) {
            let same = Shell::new()
                .with("now.hgr", &format!("graph start {graph}"))
                .with("then.hgr", &format!("graph start {old}"))
                .json("dpo explore now.hgr --find then.hgr");
            assert_eq!(same["answer"], "YES", "{graph}");
        }
    }
}
