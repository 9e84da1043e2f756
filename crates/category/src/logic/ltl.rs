//! LTL: a formula fails if the product of the system with its automaton has a fair loop.

use itertools::Itertools;

use super::automaton::Automaton;
use super::graph::shortest_path;
use super::lasso::Loops;
use super::product::{Product, Reach};
use super::structure::Structure;
use super::{Counterexample, Formula, Verdict};
use crate::{Budget, Limit};

pub(super) fn check(
    formula: &Formula,
    structure: &Structure<'_>,
    budget: &Budget,
) -> Result<Verdict, Limit> {
    let mut automaton = Automaton::default();
    let cases = automaton.cases_against(formula);
    let atoms = automaton.atoms.iter();
    let atoms = atoms.map(|atom| structure.states_with(atom)).collect_vec();
    let mut verdict = Verdict::Holds;
    for case in cases {
        let assumptions = case.assumptions(&automaton, &atoms, structure.size);
        let mut product = Product::new(structure, &atoms, assumptions);
        let reach = product.search(&mut automaton, case.start, budget)?;
        match judge(&product, reach, structure) {
            Verdict::Holds => {}
            Verdict::Unknown => verdict = Verdict::Unknown,
            broken @ Verdict::Fails(_) => return Ok(broken),
        }
    }
    Ok(verdict)
}

fn judge(product: &Product<'_>, reach: Reach, structure: &Structure<'_>) -> Verdict {
    let mut trace = Counterexample::default();
    if let Reach::Broken(pair) = reach {
        let path = if pair == 0 {
            None
        } else {
            shortest_path(product, 0, |_| true, |arc| arc.target == pair)
        };
        trace.extend(structure, path.iter().flatten().filter_map(|arc| arc.step));
        if path.iter().flatten().any(|arc| arc.step.is_none()) {
            trace.close(structure, &[Vec::new(), Vec::new()]);
        }
        return Verdict::Fails(trace);
    }
    match (Loops::of(product).lasso(product, 0), reach) {
        (Some(lasso), _) => {
            trace.close(structure, &lasso);
            Verdict::Fails(trace)
        }
        (None, Reach::Complete) => Verdict::Holds,
        (None, _) => Verdict::Unknown,
    }
}
