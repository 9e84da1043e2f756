use std::rc::Rc;

use dpo_category::Budget;
use dpo_hypergraph::lowered::{Arithmetic, Builtin, Check, Number, Probe, RuleNode, Variable};
use dpo_hypergraph::{Value, ValueType};
use itertools::{Itertools, iproduct};
use quickcheck::Gen;

use super::{Fact, Surroundings, Term};

struct Variables;

impl Surroundings for Variables {
    fn variable(&mut self, variable: Variable) -> Term {
        Term::Unknown(variable.index(), ValueType::List)
    }

    fn same_node(&mut self, _: RuleNode, _: RuleNode) -> Fact {
        unreachable!()
    }

    fn answer(&mut self, _: &Probe) -> Term {
        unreachable!()
    }

    fn image(&mut self, _: RuleNode) -> Term {
        unreachable!()
    }
}

fn grammar(test: &str, values: &str) -> dpo_hypergraph::Grammar {
    let text =
        format!("rule r {{ keep v[a, b, c](x) when {test} }} graph start {{ v[{values}](x) }}");
    crate::grammars::tests::grammar(&text)
}

/// The fact that `test` holds of the variables `a`, `b` and `c`.
fn fact(test: &str) -> Fact {
    let grammar = grammar(test, "0, 0, 0");
    let checks = &grammar.rules()[0].variants()[0].top().pattern.checks;
    Fact::all(checks.iter().map(|check| match check {
        Check::Guard(guard) => Variables.fact(guard),
        Check::Extension(..) => unreachable!(),
    }))
}

fn is_impossible(fact: &Fact) -> bool {
    fact.is_impossible(&Budget::default())
}

const INTEGERS: &str = "is(a, int) and is(b, int) and is(c, int)";

#[test]
fn integers_are_decided() {
    for test in [
        "a > 0 and a < 1",
        "2 * a == 2 * b + 1",
        "6 * a + 10 * b + 15 * c == 1 and c % 2 == 0",
        // It has real solutions, and its shadow has whole ones.
        "27 <= 11 * a + 13 * b and 11 * a + 13 * b <= 45 and -10 <= 7 * a - 9 * b and 7 * a - 9 * b <= 4",
        "a < 0 and a % 3 > 0",
        "a > 0 and b > 1 and a / b >= a",
        "a * a < 0",
        "a * (b + c) != c * a + b * a",
        "a == b and a * c != b * c",
        "min(a, b) + max(a, b) != a + b",
        "abs(a - b) < 0",
        "0 <= a and a < 9 and wrap(a + 1) <= a",
    ] {
        assert!(
            is_impossible(&fact(&format!("{INTEGERS} and {test}"))),
            "{test}"
        );
    }
}

#[test]
fn other_types_are_not_taken_for_integers() {
    for test in [
        "a > 0 and a < 1",
        "a - 1 == a",
        "is(a, int) and int(a) > 1",
        "a <= b and b <= a and a != b",
        "a + b != b + a",
        "a > 9007199254740992 and a <= b and b <= 9007199254740992",
    ] {
        assert!(!is_impossible(&fact(test)), "{test}");
    }
    for test in [
        "a > 5 and a < 3",
        "a > 1.5 and a < 1",
        "a < b and b < c and c < a",
        "a % 2 == 0 and is(a, real)",
        "a == \"red\" and a == \"blue\"",
        "a > \"b\" and a < \"a\"",
        "is(a, bool) and is(b, bool) and is(c, bool) and a != b and b != c and a != c",
        "a == b and slice(a, 0, 1) != slice(b, 0, 1)",
        "is(a, int) and is(a, string)",
    ] {
        assert!(is_impossible(&fact(test)), "{test}");
    }
}

fn pick<T: Copy>(random: &mut Gen, choices: &[T]) -> T {
    *random.choose(choices).unwrap()
}

fn expression(random: &mut Gen, depth: usize) -> String {
    let leaves = ["a", "b", "c", "a", "b", "0", "1", "2", "-3", "1.0", "\"s\""];
    let kind = if depth == 0 {
        0
    } else {
        pick(random, &[0, 1, 1, 2, 3])
    };
    if kind == 0 {
        return pick(random, &leaves).into();
    }
    let [one, other] = [(); 2].map(|()| expression(random, depth - 1));
    match kind {
        1 => format!(
            "({one} {} {other})",
            pick(random, &["+", "-", "*", "/", "%", ":"])
        ),
        2 => format!("{}({one}, {other})", pick(random, &["min", "max"])),
        _ => format!(
            "{}({one})",
            pick(random, &["abs", "int", "real", "string", "wrap", "length"])
        ),
    }
}

#[test]
fn what_the_engine_finds_true_is_never_impossible() {
    let values = [
        "0",
        "1",
        "-2",
        "7",
        "0.5",
        "1.0",
        "\"s\"",
        "\"1\"",
        "true",
        "[]",
        "4294967297",
    ];
    let mut random = Gen::from_size_and_seed(10, 26);
    let mut true_tests = 0;
    for _ in 0..1500 {
        let [one, other] = [(); 2].map(|()| expression(&mut random, 2));
        let test = match pick(
            &mut random,
            &["<", "<=", "==", "!=", "int", "real", "string"],
        ) {
            kind @ ("int" | "real" | "string") => format!("is({one}, {kind})"),
            comparison => format!("{one} {comparison} {other}"),
        };
        let [a, b, c] = [(); 3].map(|()| pick(&mut random, &values));
        for test in [format!("not ({test})"), test] {
            let grammar = grammar(&test, &format!("{a}, {b}, {c}"));
            let steps = grammar.rules()[0].steps(grammar.start().unwrap());
            if steps.is_ok_and(|steps| !steps.is_empty()) {
                let pinned = format!("{test} and a == {a} and b == {b} and c == {c}");
                assert!(!is_impossible(&fact(&pinned)), "{pinned}");
                true_tests += 1;
            }
        }
    }
    assert!(true_tests > 500, "{true_tests}");
}

#[test]
fn linear_facts_are_impossible_exactly_if_no_integers_satisfy_them() {
    let mut random = Gen::from_size_and_seed(10, 26);
    let unknowns = [0, 1, 2].map(|number| Term::Unknown(number, ValueType::Int));
    let sizes = (-7..=7).collect_vec();
    let mut impossible = 0;
    for _ in 0..300 {
        let rows = [(); 4].map(|()| [(); 5].map(|()| pick(&mut random, &sizes)));
        let near = |sum: i64, row: &[i64; 5]| row[3] <= sum && sum <= row[3] + row[4].abs();
        let is_solvable = iproduct!(-4..=4, -4..=4, -4..=4).any(|(x, y, z)| {
            let is_near = |row: &[i64; 5]| near(row[0] * x + row[1] * y + row[2] * z, row);
            rows[..2].iter().all(is_near) && rows[2][0] * x >= rows[3][0] * y + rows[3][1]
        });
        let times = |factor: i64, unknown: usize| Term::int(factor) * unknowns[unknown].clone();
        let bands = rows[..2].iter().map(|row| {
            let sum = times(row[0], 0) + times(row[1], 1) + times(row[2], 2);
            Fact::at_most(&Term::int(row[3]), &sum)
                .and(Fact::at_most(&sum, &Term::int(row[3] + row[4].abs())))
        });
        let sizes = unknowns.iter().map(|own| {
            Fact::at_most(
                &Term::Call(Builtin::Abs, Rc::new([own.clone()])),
                &Term::int(4),
            )
        });
        let slope = Fact::at_most(
            &(times(rows[3][0], 1) + Term::int(rows[3][1])),
            &times(rows[2][0], 0),
        );
        let fact = Fact::all(bands.chain(sizes).chain([slope]));
        assert_eq!(is_impossible(&fact), !is_solvable, "{rows:?}");
        impossible += usize::from(!is_solvable);
    }
    assert!((20..280).contains(&impossible), "{impossible}");
}

#[test]
fn a_truth_value_and_a_division_by_zero_keep_their_meaning() {
    let budget = Budget::default();
    let holds = Fact::equal(
        &Term::truth_of(Fact::Flag(0)),
        &Term::Constant(Value::Bool(true)),
    );
    assert!(holds.entails(&Fact::Flag(0), &budget) && !holds.entails(&Fact::Flag(1), &budget));
    let by_zero = Term::Operator(Arithmetic::Divide, Rc::new([Term::int(1), Term::int(0)]));
    assert!(!is_impossible(&Fact::equal(&by_zero, &Term::int(5))));
}
