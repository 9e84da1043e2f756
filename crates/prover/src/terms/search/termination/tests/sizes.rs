//! Proofs by sizes, on loops with two counters.

use dpo_category::Budget;
use dpo_jungle::System;
use itertools::iproduct;

use super::{ARITHMETIC, check_step, problem, system};
use crate::effort::Effort;
use crate::terms::proof::{Affine, Method, Sizes};
use crate::terms::search::termination::sizes;

/// The two pairs of a loop that follows the rules of arithmetic.
const LOOP: [usize; 2] = [3, 5];

/// A term, and what it computes from `x` and `y`.
type Expression<T> = (&'static str, fn(u64, u64) -> T);

/// A loop that sets `x` and `y` while `test` gives `answer`.
fn counter(test: &str, answer: bool, x: &str, y: &str) -> System {
    system(&format!(
        "{ARITHMETIC} f(x, y) -> if({test}, x, y)  if({answer}, x, y) -> f({x}, {y})"
    ))
}

fn by_sizes(system: &System) -> Option<Sizes> {
    sizes::by_sizes(&problem(system), &LOOP, Effort::LEAST, &Budget::default())
}

fn check_sizes(system: &System, sizes: &Sizes) -> Result<(), String> {
    check_step(system, &LOOP, Method::Sizes(Box::new(sizes.clone())))
}

#[test]
fn sizes_end_only_loops_that_stop_on_numbers() {
    let tests: [Expression<bool>; 2] = [("lt(x, y)", |x, y| x < y), ("lt(0, y)", |_, y| 0 < y)];
    let firsts: [Expression<u64>; 4] = [
        ("x", |x, _| x),
        ("s(x)", |x, _| x + 1),
        ("p(x)", |x, _| x.saturating_sub(1)),
        ("plus(x, x)", |x, _| 2 * x),
    ];
    let seconds: [Expression<u64>; 4] = [
        ("y", |_, y| y),
        ("s(y)", |_, y| y + 1),
        ("p(y)", |_, y| y.saturating_sub(1)),
        ("half(y)", |_, y| y / 2),
    ];
    let mut forged = by_sizes(&counter("lt(x, y)", true, "plus(x, x)", "half(y)")).unwrap();
    let [mut stopping, mut proved] = [0, 0];
    for (test, answer, first, second) in iproduct!(tests, [true, false], firsts, seconds) {
        let round = |&(x, y): &(u64, u64)| {
            (test.1(x, y) == answer).then(|| (first.1(x, y), second.1(x, y)))
        };
        let stops = iproduct!(0..6, 0..6)
            .all(|start| std::iter::successors(Some(start), round).nth(30).is_none());
        let name = format!("{} {answer} {} {}", test.0, first.0, second.0);
        let system = counter(test.0, answer, first.0, second.0);
        stopping += usize::from(stops);
        if let Some(sizes) = by_sizes(&system) {
            assert!(stops, "{name}");
            assert_eq!(check_sizes(&system, &sizes), Ok(()), "{name}");
            proved += 1;
        }
        for factors in [[-1, 1], [1, -1], [0, 1]].into_iter().filter(|_| !stops) {
            let rank = Affine {
                factors: factors.into(),
                constant: 0,
            };
            forged.ranks = vec![[(LOOP[0], rank)].into()];
            assert!(check_sizes(&system, &forged).is_err(), "{name}");
        }
    }
    assert!(
        proved >= 20 && proved + 4 >= stopping,
        "{proved} of {stopping}"
    );
}

#[test]
fn a_corrupt_proof_by_sizes_is_refused() {
    let rising = counter("lt(x, y)", true, "s(x)", "y");
    let good = by_sizes(&rising).unwrap();
    assert_eq!(check_sizes(&rising, &good), Ok(()));
    let refusal = |corrupt: &dyn Fn(&mut Sizes)| {
        let mut sizes = good.clone();
        corrupt(&mut sizes);
        check_sizes(&rising, &sizes).unwrap_err()
    };
    let (&test, outcomes) = good.summaries.first_key_value().unwrap();
    for (index, outcome) in outcomes.iter().enumerate() {
        let dropped = refusal(&|sizes| _ = sizes.summaries.get_mut(&test).unwrap().remove(index));
        assert_eq!(dropped, "a summary misses a result");
        for fact in 0..outcome.facts.len() {
            let stronger = refusal(&|sizes| {
                sizes.summaries.get_mut(&test).unwrap()[index].facts[fact].constant -= 1
            });
            assert_eq!(stronger, "a summary misses a result");
        }
    }
    let with_rank = |factors: [i64; 2], constant: i64| {
        let rank = Affine {
            factors: factors.into(),
            constant,
        };
        refusal(&|sizes| sizes.ranks = vec![[(LOOP[0], rank.clone())].into()])
    };
    assert_eq!(with_rank([1, 0], 0), "a rank may rise");
    assert_eq!(with_rank([0, 1], 0), "no rank ends a cycle");
    assert_eq!(with_rank([-1, 0], 100), "no rank ends a cycle");
    assert_eq!(refusal(&|sizes| sizes.heads.clear()), "a cycle has no head");
    assert_eq!(
        refusal(&|sizes| sizes.summaries.clear()),
        "a recursive function has no summary"
    );
    let negative = refusal(&|sizes| sizes.norm.values_mut().for_each(|own| own.constant = -1));
    assert_eq!(negative, "a size is negative");
}

#[test]
fn sizes_count_calls_that_are_stuck_and_need_innermost_steps() {
    // If everything passes the test, the loop goes on with `p(p(a))`, which is a normal form.
    let rules = "f(x) -> if(some(x), x)  if(true, x) -> f(p(x))  p(s(x)) -> x  some(s(x)) -> true";
    let find = |system: &System| {
        sizes::by_sizes(&problem(system), &[0, 2], Effort::LEAST, &Budget::default())
    };
    let good = Method::Sizes(Box::new(find(&system(rules)).unwrap()));
    assert_eq!(check_step(&system(rules), &[0, 2], good.clone()), Ok(()));
    let stuck =
        system("f(x) -> if(some(x), x)  if(true, x) -> f(p(x))  p(s(x)) -> x  some(y) -> true");
    assert!(find(&stuck).is_none() && check_step(&stuck, &[0, 2], good.clone()).is_err());
    let choice = system(&format!("{rules}  a -> s(a)  a -> true"));
    assert!(find(&choice).is_none());
    assert_eq!(
        check_step(&choice, &[0, 2], good).unwrap_err(),
        "sizes need innermost steps"
    );
}
