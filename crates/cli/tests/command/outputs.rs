//! No output replaces an input or another output, and none is lost without a word.

use crate::shell::Shell;

const DECAY: &str = "graph start { atom(a), atom(b) }
rule decay rate 1 { delete atom(x) create dust(x) }
condition clean { forbid dust(x) }
observe left { keep atom(x) }";

/// Each flag that writes a file, in a command whose input is `IN.dot`.
const WRITERS: [&str; 14] = [
    "run IN.dot --save",
    "run IN.dot --html",
    "explore IN.dot --export",
    "explore IN.dot --invariant clean --save",
    "explore IN.dot --invariant clean --html",
    "explore IN.dot --checkpoint",
    "simulate IN.dot --until 1 --plot",
    "simulate IN.dot --until 1 --save",
    "simulate IN.dot --until 1 --final",
    "pairs IN.dot --html",
    "draw IN.dot -o",
    "convert IN.dot",
    "convert IN.dot -o",
    "eval IN.dot --html",
];

fn decay() -> Shell {
    Shell::new().with("decay.hgr", DECAY)
}

#[track_caller]
fn refuses_to_replace(shell: &Shell, file: &str, line: &str) {
    let before = std::fs::read(shell.path(file)).unwrap();
    assert_eq!(shell.fails(line, 2, "would overwrite the input"), "");
    assert_eq!(std::fs::read(shell.path(file)).unwrap(), before, "{line}");
}

#[test]
fn no_flag_replaces_an_input_under_any_name() {
    let shell = Shell::new().with("IN.dot", DECAY);
    shell.out("mkdir sub && ln IN.dot hard.dot && ln -s ../IN.dot sub/soft.dot");
    for writer in WRITERS {
        for name in ["IN.dot", "sub/../IN.dot", "hard.dot", "sub/soft.dot"] {
            let line = format!("dpo --format hgr {writer} {name}");
            refuses_to_replace(&shell, "IN.dot", &line);
        }
    }
}

#[test]
fn no_file_that_is_read_on_the_way_is_replaced() {
    let shell = decay()
        .with("g.json", r#"{"nodes": [], "edges": []}"#)
        .with("s.schema", "sort point")
        .with("over.hgr", r#"schema "s.schema" graph start { a: point }"#)
        .with("formulas", "ctl AG clean")
        .with("hosts", "127.0.0.1:1")
        .with("script", "load decay.hgr\ndraw script")
        .with("a.rec", "REC-SPEC A : B\nEND-SPEC\n")
        .with("b.rec", "REC-SPEC B : C\nEND-SPEC\n")
        .with("c.rec", "REC-SPEC C\nSORTS\nS\nEND-SPEC\n");
    shell.out("mkdir m.gps && echo 'grammarVersion=3.2' > m.gps/system.properties");
    shell.out("ln s.schema s.svg");
    shell.out("echo unused > m.gps/other.gst; dpo explore decay.hgr --checkpoint saved");
    for (file, line) in [
        ("g.json", "explore decay.hgr --graph g.json --export g.json"),
        ("g.json", "explore decay.hgr --find g.json --export g.json"),
        ("s.schema", "run over.hgr --save s.schema"),
        ("s.schema", "laws s.schema --draw s.svg"),
        (
            "formulas",
            "explore decay.hgr --formulas formulas --save formulas",
        ),
        (
            "hosts",
            "explore decay.hgr --hosts hosts --process 0 --save hosts",
        ),
        ("saved", "explore decay.hgr --resume saved --save saved"),
        ("c.rec", "convert a.rec --to ari -o c.rec"),
        (
            "m.gps/other.gst",
            "convert m.gps --to hgr -o m.gps/other.gst",
        ),
        ("decay.hgr", "run - --save decay.hgr < decay.hgr"),
        ("decay.hgr", "run /dev/stdin --save decay.hgr < decay.hgr"),
        ("script", "repl < script"),
    ] {
        refuses_to_replace(&shell, file, &format!("dpo {line}"));
    }
    shell.out("dpo explore decay.hgr --resume saved --checkpoint ./saved");
}

#[test]
#[cfg(all(feature = "cluster", target_os = "linux"))]
fn no_key_is_replaced() {
    let shell = decay()
        .with("hosts", "127.0.0.1:1")
        .with("key", &"a".repeat(64));
    shell.out("mkdir -p .config/dpo && cp key .config/dpo");
    for (file, flag) in [("key", "--key key"), (".config/dpo/key", "")] {
        let line = format!("dpo explore decay.hgr --hosts hosts --process 0 {flag} --save {file}");
        refuses_to_replace(&shell, file, &line);
    }
}

#[test]
fn the_shell_draws_again_but_not_over_what_it_has_read() {
    let shell = decay().with("g.dot", "digraph { a -> b }");
    shell.out("printf 'draw p.dot\\ndraw p.dot' | dpo repl decay.hgr");
    let line = "printf 'graph g.dot\\ndraw g.dot' | dpo repl decay.hgr > /dev/null";
    refuses_to_replace(&shell, "g.dot", line);
}

#[test]
fn two_outputs_do_not_share_a_place() {
    let shell = decay().with("old", "old");
    shell.out("ln old hard && ln -s new soft");
    for flags in [
        "--checkpoint new --save ./new",
        "--save new --html soft",
        "--save old --html hard",
        "--save - --html /dev/stdout",
        "--save - --json",
        "--save /dev/stdout --json",
    ] {
        let line = format!("dpo explore decay.hgr --invariant clean {flags}");
        assert_eq!(shell.fails(&line, 2, "would both write to"), "");
    }
    assert!(!shell.path("new").exists());
    shell.out("dpo run decay.hgr --save /dev/null --html /dev/null --json > /dev/null");
}

#[test]
fn what_cannot_be_written_is_refused_before_the_work() {
    let shell = decay().with("kept", "precious");
    shell.out("chmod 444 kept && mkdir folder && ln -s loop loop && ln -s missing/d astray");
    for name in ["kept", "folder", "missing/d", "missing/", "loop", "astray"] {
        let output = shell.run(&format!("dpo run decay.hgr --trace --save {name}"));
        assert_eq!((output.status, &*output.out), (2, ""), "{name}");
        assert!(
            output
                .err
                .starts_with(&format!("error: cannot write {name}:")),
            "{output:?}"
        );
    }
    assert_eq!(shell.read("kept"), "precious");
}

#[test]
fn a_stream_keeps_what_else_is_written_to_it() {
    let shell = decay();
    for (name, descriptor) in [
        ("/dev/stdout", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/3", 3),
        ("log", 1),
    ] {
        shell.out(&format!(
            "echo old > log; dpo convert decay.hgr --graph start -o {name} {descriptor}>> log"
        ));
        assert_eq!(
            shell.read("log"),
            "old\ngraph start {\n  atom(a)\n  atom(b)\n}\n"
        );
    }
    shell.out("dpo run decay.hgr --save /dev/stdout > out");
    let out = shell.read("out");
    assert!(
        out.starts_with("derivation 1\n") && out.contains("graph start {"),
        "{out}"
    );
}

#[test]
fn a_link_to_a_new_file_stays_a_link() {
    let shell = decay();
    shell.out("ln -s target.hgr link.hgr && dpo convert decay.hgr link.hgr");
    assert!(shell.path("link.hgr").is_symlink());
    assert!(shell.read("target.hgr").contains("rule decay"));
}

#[test]
fn a_result_and_its_files_do_not_lose_each_other() {
    let shell = decay();
    let full = "trap '' XFSZ; ulimit -f 0; dpo explore decay.hgr --export s.json";
    assert!(
        shell
            .fails(full, 2, "cannot write s.json")
            .starts_with("states: 3\n")
    );

    // The reader of the pipe has come and gone before the command starts.
    shell.out("mkfifo pipe; true < pipe & exec > pipe; wait; dpo eval docs/examples/arithmetic.trs 0 --html e.html");
    assert!(shell.read("e.html").contains("The normal form"));
}

#[test]
fn a_file_that_is_not_written_is_named() {
    let shell = decay().with(
        "bad.hgr",
        "graph start { n[0]() } rule r { delete n[k]() create n[1 / k]() }",
    );
    shell.fails("dpo explore decay.hgr --save d", 0, "d was not written");
    shell.fails("dpo run bad.hgr --save d", 1, "d was not written");
    assert_eq!(shell.json("dpo run bad.hgr")["stop"], "error");
    assert_eq!(shell.json("dpo convert decay.hgr g.hgr")["file"], "g.hgr");
}
