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
