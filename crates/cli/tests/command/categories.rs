//! The steps with known results in tests/cases/categories, through the library and through the command.

use dpo_category::approaches::{AgreeRule, Obstacle, PbpoRule, sesqui_pushout, single_pushout};
use dpo_category::{Budget, Matching, Morphism, Refusal, Rewriting, Rule, Span};
use dpo_presheaf::{Homomorphism, Instance, Presheaves, Schema, Violation};
use itertools::Itertools;
use serde_json::Value;

use crate::shell::{Shell, numbers, workspace};

struct Case {
    json: Value,
    category: Presheaves,
    /// The arrows as the file names them.
    arrows: Vec<String>,
}

fn list(value: &Value) -> Vec<usize> {
    value
        .as_array()
        .unwrap()
        .iter()
        .map(|number| number.as_u64().unwrap() as usize)
        .collect()
}

fn cases() -> Vec<Case> {
    let text =
        std::fs::read_to_string(workspace().join("tests/cases/categories/cases.json")).unwrap();
    let file: Value = serde_json::from_str(&text).unwrap();
    let case = |json: &Value| {
        let declared = &file["schemas"][json["schema"].as_str().unwrap()];
        let sorts = declared["sorts"].as_object().unwrap();
        let mut schema = sorts.keys().fold(Schema::default(), |schema, sort| {
            schema.with_sort(sort).unwrap()
        });
        let mut arrows = Vec::new();
        for (sort, leaving) in sorts {
            for (arrow, to) in leaving.as_object().unwrap() {
                schema = schema
                    .with_arrow(&format!("{sort}_{arrow}"), sort, to.as_str().unwrap())
                    .unwrap();
                arrows.push(format!("{sort}.{arrow}"));
            }
        }
        for equation in declared["equations"].as_array().unwrap() {
            let paths = [1, 2].map(|side| {
                let mut at = &equation[0];
                let step = |arrow: &Value| {
                    let [sort, arrow] = [at, arrow].map(|name| name.as_str().unwrap());
                    at = &sorts[sort][arrow];
                    format!("{sort}_{arrow}")
                };
                equation[side]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(step)
                    .collect_vec()
            });
            let [left, right] = paths
                .each_ref()
                .map(|path| path.iter().map(String::as_str).collect_vec());
            schema = schema.with_equation(&left, &right).unwrap();
        }
        Case {
            json: json.clone(),
            category: Presheaves::new(schema),
            arrows,
        }
    };
    file["cases"].as_array().unwrap().iter().map(case).collect()
}

impl Case {
    fn instance(&self, json: &Value) -> Instance {
        let sizes = self
            .category
            .schema()
            .sorts()
            .iter()
            .map(|sort| json["sizes"][sort].as_u64().unwrap() as usize);
        let actions = self.arrows.iter().map(|arrow| list(&json["arrows"][arrow]));
        self.category
            .instance(&sizes.collect_vec(), actions.collect())
            .unwrap()
    }

    fn morphism(&self, name: &str, from: &str, to: &str) -> Homomorphism {
        let images = self
            .category
            .schema()
            .sorts()
            .iter()
            .map(|sort| list(&self.json[name][sort]));
        Homomorphism::new(
            &self.instance(&self.json[from]),
            &self.instance(&self.json[to]),
            images.collect(),
        )
        .unwrap()
    }

    fn legs(&self) -> Span<Homomorphism> {
        Span {
            left: self.morphism("l", "K", "L"),
            right: self.morphism("r", "K", "R"),
        }
    }

    fn typed_step(&self, matched: &Homomorphism) -> Result<Instance, &'static str> {
        let typings = [
            self.morphism("tL", "L", "L'"),
            self.morphism("tK", "K", "K'"),
        ];
        let rule = PbpoRule::new(
            &self.category,
            self.legs(),
            typings,
            self.morphism("l'", "K'", "L'"),
        )
        .unwrap();
        let steps = rule
            .steps(&self.category, matched, &Budget::default())
            .unwrap();
        assert_eq!(steps.len(), self.json["adherences"], "{}", self.json["id"]);
        let taken = steps
            .iter()
            .find(|done| done.adherence == self.morphism("adherence", "G", "L'"));
        Ok(taken.ok_or("no step")?.step.result().clone())
    }

    fn step(&self, approach: &str) -> Result<Instance, &'static str> {
        let rule = Rule::cloning(self.legs().left, self.legs().right).unwrap();
        let matched = self.morphism("m", "L", "G");
        let step = match approach {
            "DPO" => self
                .category
                .apply(&rule, &matched)
                .map_err(|refusal| match refusal {
                    Refusal::Gluing(Violation::Dangling { .. }) => "dangling",
                    Refusal::Gluing(Violation::Identified { .. }) => "identification",
                    other => panic!("{other}"),
                })?,
            "SPO" => {
                single_pushout(&self.category, &rule, &matched)
                    .unwrap()
                    .step
            }
            "SqPO" => sesqui_pushout(&self.category, &rule, &matched, &Budget::default()).map_err(
                |refusal| match refusal {
                    Refusal::Gluing(Obstacle::Conflict(..)) => "no final pullback complement",
                    other => panic!("{other}"),
                },
            )?,
            _ => return self.typed_step(&matched),
        };
        Ok(step.result().clone())
    }

    /// Each element with its sort and its number.
    fn elements(&self, instance: &Instance) -> Vec<(usize, usize)> {
        instance
            .sizes()
            .iter()
            .enumerate()
            .flat_map(|(sort, &size)| (0..size).map(move |element| (sort, element)))
            .collect()
    }

    fn item(
        &self,
        instance: &Instance,
        (sort, element): (usize, usize),
        name: &dyn Fn(usize, usize) -> String,
    ) -> String {
        let schema = self.category.schema();
        let leaving = schema
            .arrows()
            .iter()
            .zip(instance.actions())
            .filter(|(arrow, _)| arrow.1 == sort);
        let images = leaving.map(|(arrow, action)| name(arrow.2, action[element]));
        format!(
            "{}: {}({})",
            name(sort, element),
            schema.sorts()[sort],
            images.format(", ")
        )
    }

    /// The elements are named first, so that they are numbered in order.
    fn graph(&self, title: &str, instance: &Instance) -> String {
        let elements = self.elements(instance);
        let names = elements
            .iter()
            .map(|&(sort, element)| own_name(sort, element));
        format!(
            "graph {title} {{ {} }}\n",
            names
                .chain(
                    elements
                        .iter()
                        .map(|&element| self.item(instance, element, &own_name))
                )
                .format(", ")
        )
    }

    fn schema(&self) -> String {
        let schema = self.category.schema();
        let arrows = schema.arrows().iter().map(|(name, from, to)| {
            format!(
                "arrow {name}: {} -> {}",
                schema.sorts()[*from],
                schema.sorts()[*to]
            )
        });
        let equations = schema.equations().map(|paths| {
            format!(
                "equation {}",
                paths
                    .iter()
                    .map(|path| ["id"].iter().chain(path).format("."))
                    .format(" = ")
            )
        });
        format!(
            "schema {{ sort {} {} }}\n",
            schema.sorts().join(", "),
            arrows.chain(equations).format(" ")
        )
    }

    fn rule(&self) -> String {
        let Span { left, right } = self.legs();
        let kept = left
            .components()
            .iter()
            .map(|component| component.preimages())
            .collect_vec();
        let in_interface = |sort: usize, element: usize| match left.components()[sort][element] {
            original if kept[sort][original] == Some(element) => own_name(sort, original),
            _ => format!("twin{sort}_{element}"),
        };
        let origin = |sort: usize, element: usize| right.components()[sort].preimages()[element];
        let on_right = |sort: usize, element: usize| {
            origin(sort, element).map_or(format!("new{sort}_{element}"), |origin| {
                in_interface(sort, origin)
            })
        };
        let fate = |(sort, element): (usize, usize)| {
            if kept[sort][element].is_some() {
                "keep"
            } else {
                "delete"
            }
        };
        let matched = self.elements(left.codomain());
        let mut clauses = matched
            .iter()
            .map(|&element| format!("{} {}", fate(element), own_name(element.0, element.1)))
            .collect_vec();
        clauses.extend(matched.iter().map(|&element| {
            format!(
                "{} {}",
                fate(element),
                self.item(left.codomain(), element, &own_name)
            )
        }));
        for (sort, element) in self.elements(left.domain()) {
            let name = in_interface(sort, element);
            if name.starts_with("twin") {
                clauses.push(format!(
                    "clone {name} = {}",
                    own_name(sort, left.components()[sort][element])
                ));
            }
            clauses.push(format!(
                "merge {name} = {}",
                on_right(sort, right.components()[sort][element])
            ));
        }
        let new = self
            .elements(right.codomain())
            .into_iter()
            .filter(|&(sort, element)| origin(sort, element).is_none());
        clauses.extend(
            new.map(|element| {
                format!("create {}", self.item(right.codomain(), element, &on_right))
            }),
        );
        format!("rule r {{\n{}\n}}\n", clauses.join("\n"))
    }

    fn derivation(&self) -> String {
        let matched = self.morphism("m", "L", "G");
        let all = self.elements(matched.codomain());
        let image = |(sort, element): (usize, usize)| {
            let number = all
                .iter()
                .position(|&own| own == (sort, matched.components()[sort][element]));
            format!("{} = {}", own_name(sort, element), number.unwrap())
        };
        format!(
            "derivation 1 r({})",
            self.elements(matched.domain())
                .into_iter()
                .map(image)
                .format(", ")
        )
    }
}

fn own_name(sort: usize, element: usize) -> String {
    format!("x{sort}_{element}")
}

#[test]
fn every_case_holds_through_the_library() {
    let all = cases();
    for case in &all {
        for (approach, expected) in case.json["expected"].as_object().unwrap() {
            match case.step(approach) {
                Ok(result) => assert!(
                    case.category
                        .isomorphism(&result, &case.instance(expected))
                        .is_some(),
                    "{} {approach}: {result:?}",
                    case.json["id"]
                ),
                Err(reason) => assert_eq!(expected, reason, "{} {approach}", case.json["id"]),
            }
        }
    }
    assert_eq!(all.len(), 39);
}

#[test]
fn cloning_only_outgoing_edges_is_an_agree_rule() {
    let case = cases()
        .into_iter()
        .find(|case| case.json["id"] == "E6")
        .unwrap();
    let rule = AgreeRule::new(&case.category, case.legs(), case.morphism("tK", "K", "K'")).unwrap();
    let done = rule
        .apply(
            &case.category,
            &case.morphism("m", "L", "G"),
            &Budget::default(),
        )
        .unwrap();
    assert!(
        case.category
            .isomorphism(
                done.step.result(),
                &case.instance(&case.json["expected"]["PBPO+"])
            )
            .is_some()
    );
}

#[test]
fn every_case_that_a_grammar_can_say_holds_through_the_command() {
    let mut tried = 0;
    for case in cases() {
        // In A8 the interface moves one end of a matched loop to the twin. A grammar deletes and creates it.
        let rule = if case.json["id"] == "A8" {
            "rule r { keep x0_0 delete x1_0: edge(x0_0, x0_0) clone b = x0_0 create edge(x0_0, b) }"
                .into()
        } else {
            case.rule()
        };
        for (approach, expected) in case.json["expected"]
            .as_object()
            .unwrap()
            .iter()
            .filter(|(approach, _)| *approach != "PBPO+")
        {
            let text = format!(
                "rewriting {}\n{}{}{rule}",
                approach.to_lowercase(),
                case.schema(),
                case.graph("start", &case.instance(&case.json["G"]))
            );
            let shell = Shell::new()
                .with("case.hgr", &text)
                .with("step", &case.derivation());
            tried += 1;
            if expected.is_string() {
                shell.fails("dpo replay case.hgr step", 1, "step 1 does not apply");
                continue;
            }
            let shell = shell.with(
                "expected.hgr",
                &case.graph("start", &case.instance(expected)),
            );
            let found = shell.json("dpo replay case.hgr step > result.hgr && dpo explore result.hgr --find expected.hgr");
            assert_eq!(found["answer"], "YES", "{text}");
        }
    }
    assert!(tried > 60);
}

const SUCCESSOR: &str = "rewriting sqpo schema { sort state arrow next: state -> state }";

#[test]
fn a_cycle_may_have_finitely_many_copies_or_is_refused() {
    let finite = format!(
        "{SUCCESSOR} graph start {{ z: state(z), a: state(z), b: state(a) }} rule r {{ keep z: state(z) clone y = z }} program main = r"
    );
    let ring = "rewriting sqpo schema { sort owner, cell arrow next: cell -> cell arrow by: cell -> owner }
        graph start { c: cell(c, o) } rule r { keep o: owner clone p = o }";
    let twice = "graph start { z: state(z), a: state(z), b: state(a), y: state(y), c: state(y), d: state(c) }";
    let shell = Shell::new()
        .with("finite.hgr", &finite)
        .with("ring.hgr", ring)
        .with("twice.hgr", twice);
    assert_eq!(
        shell.json("dpo explore finite.hgr --find twice.hgr")["answer"],
        "YES"
    );
    shell.fails(
        "dpo run ring.hgr",
        1,
        "an element of sort `cell` would have infinitely many copies",
    );
}

#[test]
fn weights_of_parallel_edges_add_up() {
    let text =
        "schema { sort node, edge arrow source, target: edge -> node value weight: edge -> int }
        graph start { edge[10](a, a), edge[20](a, a), edge[100](a, a) }
        rule add { delete edge[x](a, b), edge[y](a, b) create edge[x + y](a, b) }";
    let found = Shell::new()
        .with("add.hgr", text)
        .json("dpo explore add.hgr --finals");
    assert_eq!(numbers(&found, ["states", "final"]), [5, 1]);
    assert!(
        found["final_states"][0]["graph"]
            .as_str()
            .unwrap()
            .contains("edge[130](n0, n0)")
    );
}

#[test]
fn the_triangulations_of_a_polygon_are_counted_by_catalan() {
    for (corners, states, transitions) in [
        (6, 14, 21),
        (8, 132, 330),
        (10, 1430, 5005),
        (12, 16_796, 75_582),
    ] {
        let nodes = (0..corners).map(|corner| format!("v{corner}: node[{corner}]"));
        let rim = (2..corners).map(|corner| format!("e{corner}: edge(v{}, v{corner})", corner - 1));
        let spokes = (1..corners).map(|corner| format!("s{corner}: edge(v0, v{corner})"));
        let fan =
            (2..corners).map(|corner| format!("triangle(s{}, e{corner}, s{corner})", corner - 1));
        let text = format!(
            "schema {{ sort node, edge, triangle arrow source, target: edge -> node arrow first, second, long: triangle -> edge
               equation first.source = long.source equation first.target = second.source equation second.target = long.target
               value corner: node -> int }}
             graph start {{ {} }}
             rule flip {{ keep ab: edge(a, b), bc: edge(b, c), cd: edge(c, d), ad: edge(a, d)
               delete ac: edge(a, c), triangle(ab, bc, ac), triangle(ac, cd, ad)
               create bd: edge(b, d), triangle(ab, bd, ad), triangle(bc, cd, bd) }}",
            nodes.chain(rim).chain(spokes).chain(fan).format(", ")
        );
        let found = Shell::new()
            .with("flips.hgr", &text)
            .json("dpo explore flips.hgr");
        assert_eq!(
            numbers(&found, ["states", "transitions", "final"]),
            [states, transitions, 1]
        );
    }
}
