//! `dpo laws --classify`.

use crate::shell::Shell;

#[test]
fn classes_are_reported_whatever_the_class_m() {
    let shell = Shell::new();
    let found = shell.json("dpo laws simple-graphs --classify --cases 30");
    let classes = [
        "adhesive",
        "rm-adhesive",
        "rm-quasiadhesive",
        "m-adhesive",
        "mn-adhesive",
    ];
    assert_eq!(
        classes.map(|class| found["classes"][class].as_bool()),
        [false, false, true, true, true].map(Some)
    );
    let diagram = &found["evidence"]["rm-adhesive"]["diagram"];
    assert_eq!(diagram["objects"]["C"], "{v0}");
    assert_eq!(diagram["morphisms"].as_array().unwrap().len(), 12);
    assert!(found["complete_up_to"]["squares"].as_u64() >= Some(3));
    assert!(
        shell
            .json("dpo laws sets --cases 30")
            .get("classes")
            .is_none()
    );
}

#[test]
fn a_limit_leaves_every_class_without_an_answer() {
    let line = "dpo laws sets --classify --cases 100000000 --timeout 0.2 --json";
    let found: serde_json::Value = serde_json::from_str(&Shell::new().run(line).out).unwrap();
    assert_eq!(found["stop"], "limit");
    assert!(found["lawful"].is_null() && found["classes"]["adhesive"].is_null());
}

#[test]
fn the_manual_shows_the_cube_that_the_command_draws() {
    let shell = Shell::new();
    shell.out("dpo laws simple-graphs --cases 30 --classify --class rm-adhesive --draw cube.svg");
    assert!(shell.read("cube.svg") == shell.read("docs/pictures/cube.svg"));
    shell.fails(
        "dpo laws sets --classify --class sticky --draw c.svg",
        2,
        "rm-quasiadhesive",
    );
}
