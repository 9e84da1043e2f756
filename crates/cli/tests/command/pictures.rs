//! `draw`, and the pages in a browser.

use crate::shell::Shell;

#[test]
fn every_subject_is_drawn_in_every_medium() {
    let shell = Shell::new();
    for (subject, label) in [
        ("docs/examples/mutex.hgr", "idle"),
        ("docs/examples/mutex.hgr --rule enter", "inside"),
        ("docs/examples/mutex.hgr --step 4", "holds"),
        ("docs/examples/mutex.hgr --pair 1", "waiting"),
        ("docs/examples/mutex.hgr --states", "leave"),
        (
            "docs/examples/sharing.trs --pair 1 --model graph",
            "overlap",
        ),
        ("docs/examples/arithmetic.trs --rule 4", "times"),
        ("--term 'mu a. Cons(One, a)'", "Cons"),
    ] {
        for (medium, start) in [
            ("svg", "<svg"),
            ("dot", "digraph"),
            ("tikz", "\\begin{tikzpicture}"),
        ] {
            let text = shell.out(&format!("dpo draw {subject} --to {medium}"));
            assert!(
                text.contains(start) && text.contains(label),
                "{subject} as {medium}"
            );
        }
    }
    assert!(
        shell
            .out("echo 'graph start { }' | dpo draw -")
            .contains("<svg")
    );
    shell.fails(
        "dpo laws simple-graphs-all-monos --draw c.svg",
        1,
        "not every law",
    );
    assert!(shell.read("c.svg").contains("pushout"));
}

#[test]
fn a_graph_too_large_to_draw_gets_a_message() {
    Shell::new().fails(
        "dpo run cases/grammars/sierpinski.hgr --max-steps 5000 | dpo draw -",
        3,
        "too large",
    );
}

#[test]
#[ignore = "needs chromium on the path"]
fn the_pages_step_and_browse_in_a_browser() {
    let hostile = "`</svg><script>document.title = 'taken'</script>`";
    let shell = Shell::new().with(
        "g.hgr",
        &format!(
            "graph start {{ m(a), m(b) }} rule r {{ delete m(x) create {hostile}(x) }} rule s {{ delete m(x), k(x) }}"
        ),
    );
    shell.out("dpo run g.hgr --html run.html && dpo pairs g.hgr --html pairs.html");
    for (page, click, wanted) in [
        ("run", "#next", "g.hgr / 2 of 3 / 1 / Step 2: r / true"),
        (
            "pairs",
            "td button[data-cell='1']",
            "g.hgr / 1 of 1 / 1 / 2. delete-use, r / true",
        ),
    ] {
        let probe = format!(
            r#"<script>document.querySelector("{click}").click();
            const shown = [...document.querySelectorAll("figure")].filter((figure) => figure.offsetHeight > 0);
            const caption = shown[0].querySelector("figcaption").textContent.split(" / ")[0];
            const isText = [...shown[0].querySelectorAll("text")].some((text) => text.textContent.includes("taken"));
            document.body.textContent = [document.title, place.textContent, shown.length, caption, isText].join(" / ");</script>"#
        );
        std::fs::write(
            shell.path("probe.html"),
            shell.read(&format!("{page}.html")) + &probe,
        )
        .unwrap();
        // Chromium's sandbox does not start as root.
        let browser = r#"chromium --headless $([ "$(id -u)" = 0 ] && echo --no-sandbox) --user-data-dir=profile --disable-gpu --disable-quic"#;
        let offline = "--no-first-run --disable-background-networking --disable-component-update --disable-sync";
        let document = shell.out(&format!(
            r#"{browser} {offline} --dump-dom "file://$PWD/probe.html""#
        ));
        assert!(document.contains(&format!("<body>{wanted}")), "{document}");
    }
}

/// The part of a DOT picture that is the panel with this title.
fn panel<'a>(dot: &'a str, title: &str) -> &'a str {
    let mut panels = dot.split("subgraph");
    let found = panels.find(|panel| panel.contains(&format!("label=\"{title}\";")));
    found.unwrap_or_else(|| panic!("no panel `{title}` in {dot}"))
}

/// The coordinate on this axis of each text of an SVG picture that is just `text`.
fn places(svg: &str, text: &str, axis: &str) -> Vec<f64> {
    let lines = svg
        .lines()
        .filter(|line| line.contains(&format!(">{text}</text>")));
    let place = |line: &str| {
        let (_, rest) = line.split_once(&format!(" {axis}=\"")).unwrap();
        rest.split('"').next().unwrap().parse().unwrap()
    };
    lines.map(place).collect()
}

#[test]
fn conditions_and_blocks_are_panels_and_tests_are_text() {
    let shell = Shell::new().with(
        "g.hgr",
        "rule r { keep at(a) create made(fresh)
           forbid next(a -> b) { forbid `<done>`[k](b) { when k > 2 } }
           require owns(a -> c)
           forall { delete old(a -> d) create new(fresh -> d) optional { keep twin(d -> e) merge d = e } } }",
    );
    let dot = shell.out("dpo draw g.hgr --rule r --to dot");
    for (title, has, lacks) in [
        (
            "1 forbid",
            "label=\"next\", arrowhead=normal, style=bold",
            "done",
        ),
        ("1.1 forbid (see below)", "<done>[k]", "next"),
        ("2 require", "owns", "bold"),
        (
            "3 forall: L",
            "label=\"old\", arrowhead=normal, style=dashed",
            "fresh",
        ),
        ("3 forall: K", "\"d\"", "old"),
        ("3 forall: R", "fresh", "old"),
        ("3.1 optional (see below): R", "d=e", "fresh"),
    ] {
        let panel = panel(&dot, title);
        assert!(panel.contains(has) && !panel.contains(lacks), "{panel}");
    }
    assert!(dot.contains("in 1.1: when   k > 2"));
    assert!(
        shell
            .out("dpo draw g.hgr --rule r --to tikz")
            .contains("draw=dpoLineForbidden, very thick")
    );
    let svg = shell.out("dpo draw g.hgr --rule r");
    assert!(!svg.contains("<done>"));
    // L, the first condition and the block's L are in the first column.
    let across = places(&svg, "a", "x");
    assert_eq!(
        across.iter().filter(|&&x| x == across[0]).count(),
        3,
        "{across:?}"
    );
}

#[test]
fn a_block_over_a_schema_is_drawn_as_elements() {
    let dot = Shell::new()
        .with("g.hgr", "schema \"directed-graphs\" rule r { keep a: node forbid edge(a, a) forall { delete edge(a, b) } }")
        .out("dpo draw g.hgr --rule r --to dot");
    assert!(panel(&dot, "1 forbid").contains("source"));
    assert!(panel(&dot, "2 forall: L").contains(": edge"));
    assert!(!panel(&dot, "2 forall: K").contains(": edge"));
}

#[test]
fn unexplored_states_do_not_look_final() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { c[0](a) } rule up { delete c[n](x) create c[n + 1](x) when n < 4 }",
    );
    shell.fails(
        "dpo draw g.hgr --states --max-states 3 -o cut.dot",
        3,
        "stopped",
    );
    let cut = shell.read("cut.dot");
    let open = cut
        .lines()
        .find(|line| line.contains("label=\"2?\""))
        .unwrap();
    assert!(
        open.contains("dashed") && cut.contains("label=\"1\""),
        "{cut}"
    );
    let green = "#DFF5E3";
    assert!(!cut.contains(green));
    let whole = shell.out("dpo draw g.hgr --states --max-states 9 --to dot");
    assert!(whole.contains(green) && !whole.contains('?'), "{whole}");
    for medium in ["svg", "dot", "tikz"] {
        let plain = format!("dpo draw g.hgr --states --to {medium}");
        let full = shell.out(&format!("{plain} --state-graphs"));
        assert!((0..5).all(|value| full.matches(&format!("c[{value}]")).count() == 1));
        assert!(!shell.out(&plain).contains("c[0]"));
    }
    shell.fails(
        "dpo draw g.hgr --rule up --state-graphs",
        2,
        "--state-graphs",
    );
}

#[test]
fn a_counterexample_keeps_places_and_marks_what_breaks_the_condition() {
    let rules = "rule go { delete at(x) keep e(x -> y) create at(y), seen(x -> fresh) }
        condition safe { forbid at(x), bad(x) }";
    let shell = Shell::new().with(
        "g.hgr",
        &format!("graph start {{ at(a), e(a -> b), e(b -> c), bad(c), bad(d) }} {rules}"),
    );
    shell.out("dpo explore g.hgr --invariant safe --html p.html || test $? = 1");
    let page = shell.read("p.html");
    for node in ["a", "b", "c", "d"] {
        let across = places(&page, node, "x");
        assert_eq!(across, [across[0]; 3], "{node}");
    }
    let (earlier, last) = page.rsplit_once("<figure").unwrap();
    assert!(!earlier.contains("font-weight"));
    let bold: Vec<_> = last
        .lines()
        .filter(|line| line.contains("font-weight"))
        .collect();
    assert_eq!(bold.len(), 2, "{bold:?}");
    assert!(
        [">at<", ">bad<"]
            .iter()
            .all(|text| bold.concat().contains(text))
    );
}

#[test]
fn an_element_with_two_arrows_into_one_sort_can_be_an_edge() {
    let shell = Shell::new();
    let mesh = "dpo draw docs/examples/mesh.hgr";
    let nodes = |dot: &str| dot.matches("shape=ellipse").count();
    assert_eq!(nodes(&shell.out(&format!("{mesh} --to dot"))), 7);
    let dot = shell.out(&format!("{mesh} --edges --to dot"));
    assert_eq!((nodes(&dot), dot.matches(" -> ").count()), (4, 3));
    let vertex = |name: &str| {
        let line = dot
            .lines()
            .find(|line| line.contains(&format!("label=\"{name}: node\"")));
        line.unwrap().split_whitespace().next().unwrap()
    };
    assert!(dot.contains(&format!(
        "{} -> {} [label=\"ac: edge\"",
        vertex("a"),
        vertex("c")
    )));
    for subject in ["", "--rule split", "--step 1"] {
        for medium in ["svg", "dot", "tikz"] {
            let text = shell.out(&format!("{mesh} {subject} --edges --to {medium}"));
            assert!(text.contains("long") && !text.contains("source"), "{text}");
        }
    }
    shell.fails(
        "dpo draw docs/examples/mutex.hgr --edges",
        2,
        "needs a schema",
    );
}
