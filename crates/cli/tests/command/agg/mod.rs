//! Grammars of AGG. The results are those of AGG 2.1.

mod control;
mod file;
mod matches;
mod values;

use self::file::{File, Rule, USUAL, rule};
use crate::shell::Shell;

#[test]
fn saved_grammars_apply_their_rule_where_agg_does() {
    let applying = "negative-injective positive-off nested-off float octal length forall formula-words literals";
    let stuck = "positive-injective nested-injective formula-order operator-order forall-fails";
    let shell = Shell::new();
    for (names, transitions) in [(applying, 1), (stuck, 0)] {
        for name in names.split(' ') {
            let found = shell.json(&format!("dpo explore cases/agg/{name}.ggx"));
            assert_eq!(found["transitions"], transitions, "{name}");
        }
    }
}

#[test]
fn a_derivation_by_unsplit_rules_replays() {
    let files = "cases/released/b044013/identifying";
    let line = format!("dpo replay {files}.ggx {files}.derivation");
    let shell = Shell::new();
    shell.fails(&line, 1, "step 1 does not apply");
    let result = shell.out(&format!("{line} --unsplit"));
    assert!(
        result.contains(": Done") && !result.contains(": A"),
        "{result}"
    );
}

#[test]
fn what_is_neither_used_nor_inert_is_refused_by_name() {
    let text = File::new(USUAL, "x:A").rule(rule("r", "x:A", "")).text();
    for (old, new, feature) in [
        (
            "\"PACs\"",
            "\"xyPosAttribute\"",
            "the option `xyPosAttribute`",
        ),
        ("\"layer\"", "\"weight\"", "the option `weight` of a rule"),
        (
            "<Rule ",
            "<Rule rate=\"2\" ",
            "the attribute `rate` of `Rule`",
        ),
        (
            "<Rule ",
            "<Rule parallel=\"true\" ",
            "rules with parallel matching",
        ),
        ("<Rule ", "<RuleScheme/><Rule ", "rule schemes"),
        (
            "</Types>",
            "<Enum/></Types>",
            "the element `Enum` in `Types`",
        ),
        (
            "</Morphism>",
            "<Map/></Morphism>",
            "the element `Map` in `Morphism`",
        ),
        (
            "</ApplCondition>",
            "<XAC/></ApplCondition>",
            "the element `XAC` in `ApplCondition`",
        ),
        (
            "</ApplCondition>",
            "<PostApplicationCondition/></ApplCondition>",
            "post application conditions",
        ),
        (
            "parallel=\"true\"",
            "parallel=\"false\"",
            "graphs without parallel edges",
        ),
    ] {
        let shell = Shell::new().with("g.ggx", &text.replace(old, new));
        shell.fails("dpo check g.ggx", 2, &format!("not supported: {feature}"));
    }
    let drawn = text.replace("</Node>", r#"<NodeLayout X="1" Y="2"/></Node>"#);
    let saved = drawn.replace("</Rule>", r#"<Input order="0"/></Rule><Matches/>"#);
    let output = Shell::new().with("g.ggx", &saved).run("dpo check g.ggx");
    assert_eq!((output.status, output.err.as_str()), (0, ""));
}

#[test]
fn an_enabled_type_graph_must_have_each_edge() {
    let file = |level| File::new(USUAL, "x:A; k:e(x>x)").typed(level, "a:A; b:B; k:e(a>b)");
    assert_eq!(file("DISABLED").result(), "A e");
    file("ENABLED")
        .shell()
        .fails("dpo run g.ggx", 2, "the type graph has no edge `e`");
}

#[test]
fn second_order_rules_are_ordinary_unless_the_caller_picks_the_matches() {
    let file = File::new(USUAL, "x:A").rule(rule("2rule_left_r", "x:A", "y:B"));
    assert_eq!(file.result(), "B");
    // Pairs need flat sorts.
    let shell = Shell::new().with("g.ggx", &file.text().replace(r#"<Parent pID="B"/>"#, ""));
    let pairs = |flags| {
        shell.json(&format!("dpo pairs g.ggx {flags}"))["pairs"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!([pairs(""), pairs("--matching injective")], [1, 0]);
}

#[test]
fn input_past_a_limit_is_refused() {
    let refuses = |options, rule: Rule<'_>, message| {
        File::new(options, "")
            .rule(rule)
            .shell()
            .fails("dpo check g.ggx", 2, message);
    };
    let test = format!("{}true", "!".repeat(5000));
    refuses(
        USUAL,
        Rule {
            test: &test,
            ..rule("r", "", "")
        },
        "nested more than 40 deep",
    );
    let test = format!("\"a\"{}.isEmpty()", ".substring(0)".repeat(30));
    refuses(
        USUAL,
        Rule {
            test: &test,
            ..rule("r", "", "")
        },
        "nested more than 40 deep",
    );
    let flags = format!("formula=\"{}1\"", "(".repeat(5000));
    let conditions = &[["NestedAC", "x:A"]];
    refuses(
        USUAL,
        Rule {
            flags: &flags,
            conditions,
            ..rule("r", "", "")
        },
        "nested more than 60 deep",
    );
    let many = "a:A; b:A; c:A; d:A; e:A; f:A; g:A; h:A; i:A; j:A; k:A; l:A";
    refuses(
        "dangling identification",
        rule("r", many, ""),
        "more than 4096 ways",
    );
    let long = File::new("ruleSequence", "")
        .rule(rule("r", "", ""))
        .sequence("r:1000000000000", "1");
    long.shell()
        .fails("dpo check g.ggx", 2, "more than 10000 commands");
}

#[test]
fn agg_rules_compute_and_follow_their_order() {
    let shell = Shell::new();
    for (file, sort) in [
        ("priority-zero", ": C"),
        ("layered-loop", ": C"),
        ("saved-match", ": B"),
    ] {
        assert!(
            shell
                .out(&format!("dpo run cases/faults/agg-{file}.ggx"))
                .contains(sort),
            "{file}"
        );
    }
    let result = shell.out("dpo run cases/grammars/accounts.ggx");
    for line in [
        "balance[4](rich)",
        "owner[\"ann+3+3\"](rich)",
        "balance[50](frozen)",
        "balance[40](lonely)",
    ] {
        assert!(result.contains(line), "{result}");
    }
    assert!(!result.contains("empty"), "{result}");
    shell.fails(
        "sed 's/b - fee/new Random().nextInt()/' cases/grammars/accounts.ggx | dpo check -",
        2,
        "not supported: this Java",
    );
}
