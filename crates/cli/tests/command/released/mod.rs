//! What users stored with a release opens whole. Each release has a folder of files that it wrote.

mod b044013;
mod fc7b28e;

use crate::shell::Shell;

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

/// The transition system of `grammar`, which has so many states, is the stored one up to isomorphism.
fn assert_exports(release: &str, grammar: &str, states: usize) {
    let shell = Shell::new();
    let stored = format!("cases/released/{release}/");
    for (format, count) in [("json", states), ("dot", states), ("aut", 0)] {
        shell.out(&format!(
            "dpo explore {stored}{grammar} --export states.{format}"
        ));
        let [(frame, graphs), (old_frame, old_graphs)] = ["", &stored]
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
