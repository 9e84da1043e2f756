//! A number in a graph file is read exactly, or refused at its place.

use dpo_formats::graphs::{self, Syntax};
use dpo_formats::{Diagnostic, Document, Source};
use dpo_laws::property;

/// A file of each kind of JSON, with `@` for its one value.
const FILES: [&str; 3] = [
    r#"{"nodes": [], "edges": [{"label": "v", "values": [@]}]}"#,
    r#"{"directed": true, "nodes": [{"id": "elements", "v": @}], "links": []}"#,
    r#"{"schema": {"sorts": ["s"], "values": [{"name": "v", "from": "s", "to": "list"}]}, "elements": [{"sort": "s", "values": {"v": @}}]}"#,
];

fn as_hgr(text: &str) -> Result<String, Diagnostic> {
    Ok(match Source::from_text("g", text).read(None)? {
        Document::Graph(graph) => graphs::write(&graph, Syntax::Hgr),
        Document::Instance(instance) => graphs::write_instance(&instance, Syntax::Hgr),
        other => panic!("{other:?}"),
    })
}

#[test]
fn every_real_is_read_as_itself() {
    property(500, |choices| {
        let [over, under] = [0, 1].map(|_| 1.0 + choices.below(1000) as f64);
        let real = format!(
            "{:?}",
            over / under * 10_f64.powi(choices.below(60) as i32 - 30)
        );
        for file in FILES {
            let read = as_hgr(&file.replace('@', &format!("[{real}, -{real}]"))).unwrap();
            assert!(
                read.contains(&format!("[{real} : -{real}]")),
                "{real}: {read}"
            );
        }
        true
    });
}

#[test]
fn a_number_that_does_not_fit_is_refused_at_its_place() {
    for file in FILES {
        for number in [
            "9223372036854775808",
            "18446744073709551616",
            "-9223372036854775809",
            "1e999",
            "NaN",
            "Infinity",
        ] {
            // In the files of networkx, this is a missing value.
            if number == "NaN" && file.contains("links") {
                continue;
            }
            let error = as_hgr(&file.replace('@', number)).unwrap_err();
            assert_eq!(error.column, file.find('@').unwrap() + 1, "{error}");
            assert!(error.cause.contains("number"), "{error}");
        }
        let least = as_hgr(&file.replace('@', "-9223372036854775808")).unwrap();
        assert!(least.contains("[-9223372036854775808]"), "{least}");
    }
}

#[test]
fn large_ids_stay_apart() {
    let text = r#"{"directed": true, "nodes": [{"id": 18446744073709551616}, {"id": 18446744073709551617}],
        "links": [{"source": 18446744073709551616, "target": 18446744073709551617}]}"#;
    let read = as_hgr(text).unwrap();
    assert!(
        read.contains("e(18446744073709551616 -> 18446744073709551617)"),
        "{read}"
    );
}

#[test]
fn a_weight_that_another_tool_has_changed_is_not_passed_over() {
    let dot = |weight: u8| {
        as_hgr(&format!(
            r#"digraph {{ a -> b [values="3", weight={weight}] }}"#
        ))
    };
    assert!(dot(3).unwrap().contains("e[3](a -> b)"));
    assert!(dot(4).unwrap_err().cause.contains("`weight` differs"));
}

#[test]
fn a_schema_beyond_its_limit_is_told_the_limit() {
    let sorts: Vec<String> = (0..1001).map(|number| format!("s{number}")).collect();
    let text = format!("schema {{ sort {} }}", sorts.join(", "));
    assert!(as_hgr(&text).unwrap_err().cause.contains("at most 1000"));
}
