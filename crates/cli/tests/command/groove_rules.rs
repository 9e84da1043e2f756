//! GROOVE's rules, values and files. All counts are those of GROOVE 7.5.3.
//!
//! In the tables, a paragraph is a grammar: a sentence, a line for each file, and the result after `=>`. A graph has edges
//! `from label to`, labels `node label` and properties `. key value`, between semicolons.

use std::io::Write;

use itertools::Itertools;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::shell::{Shell, numbers, workspace};

const COUNTS: [&str; 3] = ["states", "transitions", "final"];
const NAMESPACE: &str = r#"<gxl xmlns="http://www.gupro.de/GXL/gxl-1.0.dtd""#;

fn gxl(items: &str) -> String {
    let mut nodes = Vec::new();
    let mut parts = Vec::new();
    for item in items.split("; ") {
        let item = item.replace('&', "&amp;").replace('<', "&lt;");
        let attr = |name, value| format!("<attr name='{name}'><string>{value}</string></attr>");
        let [from, label, to] = match item.split(' ').collect_vec()[..] {
            [".", key, value] => {
                parts.push(attr(key, value));
                continue;
            }
            [node, label] => [node, label, node],
            [from, label, to] => [from, label, to],
            _ => panic!("`{item}` is no item"),
        };
        nodes.extend([from, to].map(|id| format!("<node id='{id}'/>")));
        parts.push(format!(
            "<edge from='{from}' to='{to}'>{}</edge>",
            attr("label", label)
        ));
    }
    let all = nodes.iter().unique().chain(&parts).format("\n");
    format!("{NAMESPACE}><graph>{all}</graph></gxl>")
}

/// A shell with the folder g.gps, which has the files that these lines describe.
fn folder<'a>(lines: impl IntoIterator<Item = &'a str>) -> Shell {
    let mut shell = Shell::new();
    std::fs::create_dir(shell.path("g.gps")).unwrap();
    for line in lines {
        let (name, text) = line.split_once(": ").unwrap();
        let text = if name.ends_with(".properties") {
            text.replace("; ", "\n")
        } else if name.ends_with(".gcp") {
            text.into()
        } else {
            gxl(text)
        };
        shell = shell.with(&format!("g.gps/{name}"), &text);
    }
    shell
}

/// Shows `check` the sentence, the grammar and the result of each paragraph of a table.
pub(crate) fn for_each_case(table: &str, check: impl Fn(&str, Shell, &str)) {
    let text = Shell::new().read(&format!("cases/groove/{table}"));
    for paragraph in text.trim_end().split("\n\n") {
        let (grammar, result) = paragraph.split_once("\n=> ").unwrap();
        let (sentence, files) = grammar.split_once('\n').unwrap();
        check(sentence, folder(files.lines()), result);
    }
}

/// The counts of a grammar, which its translation must have too.
pub(crate) fn counts(shell: &Shell, grammar: &str) -> [u64; 3] {
    shell.out(&format!("dpo convert {grammar} --to hgr > translated.hgr"));
    let [own, translated] = [grammar, "translated.hgr"].map(|file| {
        numbers(
            &shell.json(&format!("dpo explore {file} --threads 1")),
            COUNTS,
        )
    });
    assert_eq!(own, translated, "{grammar}");
    own
}

#[test]
fn rules_mean_what_they_mean_in_groove() {
    for_each_case("rules.txt", |sentence, shell, wanted| {
        assert_eq!(
            counts(&shell, "g.gps").iter().join(" "),
            wanted,
            "{sentence}"
        );
    });
}

#[test]
fn what_is_not_translated_is_refused_by_name() {
    for_each_case("refused-rules.txt", |_, shell, message| {
        shell.fails("dpo explore g.gps", 2, message);
    });
}

#[test]
fn saved_grammars_have_grooves_counts() {
    let shell = Shell::new();
    for (name, wanted) in [
        ("sibling-exists.gps", [3, 2, 2]),
        ("sibling-fails.gps", [2, 1, 1]),
        ("sibling-forall.gps", [3, 2, 2]),
        ("forallx-inside.gps", [2, 1, 1]),
        ("own-properties.gps", [1, 0, 1]),
        ("backslash.gps", [2, 1, 1]),
        ("backslash-label.gps", [2, 1, 1]),
        ("length.gps", [2, 1, 1]),
        ("real-to-int.gps", [2, 1, 1]),
        ("string-to-int.gps", [2, 1, 1]),
        ("strict-operands.gps", [1, 0, 1]),
        ("count-test.gps", [2, 1, 1]),
        ("count-field.gps", [2, 2, 1]),
        ("merge-new.gps", [2, 2, 1]),
        ("negation-inside.gps", [2, 1, 1]),
        ("type-variable.gps", [4, 4, 1]),
        ("path-to-value.gps", [2, 1, 1]),
        ("dangling-quantified.gps", [2, 1, 1]),
        ("strings.gps", [2, 1, 1]),
        ("cast.gps", [2, 1, 1]),
        ("bad-number.gps", [2, 1, 1]),
        ("lone-backslash.gps", [2, 1, 1]),
        ("zip.gps.zip", [6, 8, 1]),
        ("single-quotes.gps", [2, 1, 1]),
    ] {
        assert_eq!(
            counts(&shell, &format!("cases/groove/{name}")),
            wanted,
            "{name}"
        );
    }
}

#[test]
fn a_stored_division_by_zero_stops_the_run_where_it_makes_no_error_state() {
    let files = [
        "start.gst: a let:n=0",
        "r.gpr: x let:n=1/n",
        "system.properties: typePolicy=off",
    ];
    folder(files).fails("dpo explore g.gps", 1, "division of 1 by zero");
}

#[test]
fn from_version_3_12_on_two_backslashes_are_one() {
    for (version, transitions) in [("3.11", 0), ("3.12", 1)] {
        let properties = format!("system.properties: startGraph=start; grammarVersion={version}");
        let files = [
            r#"start.gst: a let:s="\\n""#,
            "r.gpr: x test:length(s)==2",
            &properties,
        ];
        assert_eq!(counts(&folder(files), "g.gps"), [1, transitions, 1]);
    }
}

#[test]
fn a_property_of_the_users_own_gets_a_warning() {
    let shell = folder([
        "start.gst: a flag:f",
        "system.properties: matchInjectiv=true",
    ]);
    let said = shell.out("dpo check g.gps 2>&1");
    assert!(
        said.contains("`matchInjectiv` means nothing to GROOVE")
            && said.contains("`matchInjective`")
    );
}

#[test]
fn every_part_of_a_graph_file_is_accounted_for() {
    for (old, new, message) in [
        ("<graph>", "<graph><rel/>", "the element `rel` in `graph`"),
        (
            "<graph>",
            "<graph weight='1'>",
            "the attribute `weight` of `graph`",
        ),
        (
            "<node id='a'/>",
            "<node id='a'><graph/></node>",
            "the element `graph` in `node`",
        ),
        (
            "</edge>",
            "<attr name='weight'><int>2</int></attr></edge>",
            "the `attr` `weight` of this edge",
        ),
    ] {
        let shell = folder([]).with("g.gps/start.gst", &gxl("a flag:f").replace(old, new));
        shell.fails("dpo check g.gps", 2, message);
    }
}

fn zipped(files: &[(&str, &str)]) -> Shell {
    let shell = Shell::new();
    let mut archive = ZipWriter::new(std::fs::File::create(shell.path("g.gps.zip")).unwrap());
    for (name, text) in files {
        let options = SimpleFileOptions::default().compression_level(Some(1));
        archive.start_file(*name, options).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    shell
}

#[test]
fn a_zipped_grammar_opens_like_its_folder() {
    let [start, rule] = ["a flag:f; b flag:f", "x del:flag:f"].map(gxl);
    let shell = zipped(&[
        ("m.gps/one.gst", &start),
        ("m.gps/package/r.gpr", &rule),
        ("m.gps/m.properties", "startGraph=one"),
        ("__MACOSX/m.gps/._one.gst", "\0"),
    ]);
    assert_eq!(counts(&shell, "g.gps.zip"), [3, 3, 1]);
    shell.out(
        "dpo run g.gps.zip --graph one --program none && dpo check g.gps.zip && dpo draw g.gps.zip",
    );
    zipped(&[("m.gps/start.gst", "<gxl>")]).fails(
        "dpo check g.gps.zip",
        2,
        "g.gps.zip/m.gps/start.gst:1",
    );
    zipped(&[("m.gps/start.gst", &start), ("n.gps/start.gst", &start)]).fails(
        "dpo check g.gps.zip",
        2,
        "several grammars",
    );
    Shell::new()
        .with("g.gps.zip", "text")
        .fails("dpo check g.gps.zip", 2, "g.gps.zip");
}

#[test]
fn a_zipped_grammar_may_not_unpack_to_too_much() {
    let blank = " ".repeat((64 << 20) + 1);
    zipped(&[("start.gst", &blank)]).fails("dpo check g.gps.zip", 2, "at most 64 MiB");
}

/// GROOVE opens no graph without the namespace of GXL.
#[test]
fn our_example_has_the_namespace_that_groove_needs() {
    let files = std::fs::read_dir(workspace().join("docs/examples/vending.gps")).unwrap();
    let texts = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap());
    let graphs = texts.filter(|text| text.contains("<gxl")).collect_vec();
    assert!(graphs.len() == 3 && graphs.iter().all(|text| text.contains(NAMESPACE)));
}
