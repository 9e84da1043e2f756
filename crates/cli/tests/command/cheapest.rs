//! `explore --minimize`.

use crate::shell::Shell;

const BRIDGE: &str = "matching injective
    graph start { west[1](a), west[2](b), west[5](c), west[10](d), lamp_west(), clock[0]() }
    rule over { delete west[s](x), west[t](y), lamp_west(), clock[c]() create east[s](x), east[t](y), lamp_east(), clock[c + t]() when s < t }
    rule back { delete east[t](x), lamp_east(), clock[c]() create west[t](x), lamp_west(), clock[c + t]() }
    condition across { forbid west[t](x) }
    condition never { require lamp_west(), lamp_east() }";

#[test]
fn the_cheapest_goal_is_found_on_any_number_of_threads() {
    let shell = Shell::new().with("g.hgr", BRIDGE);
    let line = "dpo explore g.hgr --find across --minimize clock --save way.derivation";
    let [one, several] = [1, 3].map(|threads| shell.json(&format!("{line} --threads {threads}")));
    assert_eq!(one, several);
    assert!(one["answer"] == "YES" && one["cost"] == 17);
    shell.fails("dpo replay g.hgr way.derivation", 0, "5 steps checked");
    assert_eq!(
        shell.json(&format!("{line} --max-states 5"))["answer"],
        "MAYBE"
    );
    assert_eq!(
        shell.json("dpo explore g.hgr --find never --minimize clock")["answer"],
        "NO"
    );
}

#[test]
fn a_longer_way_wins_if_it_is_cheaper() {
    let text = "graph start { at(a), road[2.5](a -> c), road[1](a -> b), road[1](b -> c), goal(c) }
        rule drive { keep road[w](x -> y) delete at(x) create at(y), paid[w]() }
        condition there { require at(x), goal(x) }";
    let found = Shell::new()
        .with("g.hgr", text)
        .json("dpo explore g.hgr --find there --minimize paid");
    assert!(found["cost"] == 2 && found["derivation"].as_array().unwrap().len() == 2);
}

#[test]
fn a_sum_that_falls_or_is_none_is_an_error() {
    let shell = Shell::new().with(
        "g.hgr",
        &format!("{BRIDGE} rule rewind {{ delete clock[2]() create clock[1]() }}"),
    );
    let line = "dpo explore g.hgr --find across --minimize";
    shell.fails(
        &format!("{line} clock"),
        1,
        "a step of `rewind` lowers the sum of `clock`",
    );
    shell.fails(
        &format!("{line} lamp_west"),
        1,
        "no number as its first value",
    );
    shell.fails(&format!("{line} clokc"), 2, "did you mean `clock`?");
}

#[test]
fn the_cost_may_be_that_of_named_elements() {
    let shell = Shell::new().with(
        "g.hgr",
        "schema { sort k  value v: k -> int } graph start { x: k[0] }
        rule pay { keep x: k[n] set x.v = n + 2 } condition paid { require k[4] }",
    );
    assert_eq!(
        shell.json("dpo explore g.hgr --find paid --minimize k")["cost"],
        4
    );
}
