//! Values that pass the tests of a pattern, found by trying.

use dpo_hypergraph::lowered::{Check, Comparison, Formula, Guard, Number, Pattern};
use dpo_hypergraph::{Grammar, Value, ValueType, Variant};
use itertools::Itertools;

use super::dice::Dice;

/// How many choices of values are tried for one pattern.
const TRIES: usize = 60;

/// Draws values near the constants of a grammar.
#[derive(Clone)]
pub(crate) struct Sampler {
    /// Small integers, the constants, and their neighbours.
    usual: Vec<Value>,
    /// Those, and values of every other type.
    all: Vec<Value>,
    dice: Dice,
}

/// The constants in the edges and the tests of `rule`.
fn constants(rule: &Variant) -> Vec<Value> {
    let mut formulas = rule
        .edges()
        .iter()
        .flat_map(|edge| &edge.values)
        .collect_vec();
    let mut patterns = rule.levels().map(|level| &level.pattern).collect_vec();
    let mut guards = Vec::new();
    while let Some(pattern) = patterns.pop() {
        for check in &pattern.checks {
            match check {
                Check::Guard(guard) => guards.push(guard),
                Check::Extension(_, inner) => patterns.push(inner),
            }
        }
    }
    while let Some(guard) = guards.pop() {
        match guard {
            Guard::Compare(_, operands) => formulas.extend(operands),
            Guard::Not(inner) => guards.push(inner),
            Guard::All(parts) | Guard::Any(parts) => guards.extend(parts),
            Guard::Holds(_) | Guard::SameNode(..) | Guard::HasType(..) => {}
        }
    }
    formulas.into_iter().filter_map(Formula::constant).collect()
}

fn guards(pattern: &Pattern) -> impl Iterator<Item = &Guard> {
    pattern.checks.iter().filter_map(|check| match check {
        Check::Guard(guard) => Some(guard),
        Check::Extension(..) => None,
    })
}

/// Gives each variable of `pattern` that an equation defines the value of the other side.
fn solve_equations(pattern: &Pattern, values: &mut [Value]) {
    for guard in guards(pattern) {
        let Guard::Compare(Comparison::Equal, [left, right]) = guard else {
            continue;
        };
        for (one, other) in [(left, right), (right, left)] {
            if let Formula::Variable(variable) = one
                && pattern.variables.contains(variable)
                && let Some(value) = other.value_at(values)
            {
                values[variable.index()] = value;
            }
        }
    }
}

impl Sampler {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let conditions = grammar.conditions().iter().flat_map(|own| own.variants());
        let constants = grammar.variants().chain(conditions).flat_map(constants);
        let mut usual = [0, 1, 2, 3, -1].map(Value::Int).to_vec();
        let mut unusual = vec![true.into(), false.into(), "a".into(), "b".into()];
        unusual.extend([0.0, 0.5, 1.0].into_iter().filter_map(Value::real));
        unusual.push(Value::list([]));
        for constant in constants.unique() {
            if let Some(number) = constant.as_int() {
                usual.extend([number.saturating_add(1), number.saturating_sub(1)].map(Value::Int));
            }
            let further = constant
                .as_int()
                .into_iter()
                .flat_map(|own| [own.saturating_add(2), own.saturating_sub(2)]);
            unusual.extend(further.map(Value::Int));
            let number = constant.as_number().into_iter();
            let near = number.flat_map(|number| [number - 0.5, number + 0.5]);
            unusual.extend(near.filter_map(Value::real));
            usual.push(constant);
        }
        Self {
            all: usual.iter().cloned().chain(unusual).unique().collect(),
            usual: usual.into_iter().unique().collect(),
            dice: Dice::new(),
        }
    }

    /// A value of this type, and a usual one if the type has some.
    pub(super) fn value(&mut self, wanted: ValueType) -> Value {
        self.value_among(wanted, false)
    }

    fn value_among(&mut self, wanted: ValueType, is_bold: bool) -> Value {
        let fits = |value: &&Value| wanted.includes(ValueType::of(value));
        let mut options = self.usual.iter().filter(fits).collect_vec();
        if is_bold || options.len() < 2 {
            options = self.all.iter().filter(fits).collect();
        }
        let picked = self.dice.pick(&options);
        picked.map_or(Value::Int(0), |&value| value.clone())
    }

    /// One value for each variable of `rule`, of which none means anything yet.
    pub(crate) fn blank(rule: &Variant) -> Vec<Value> {
        vec![Value::Int(0); rule.variables().len()]
    }

    /// Draws the variables of `pattern`, and tells whether they pass those of its tests that read only values.
    pub(crate) fn satisfy(
        &mut self,
        rule: &Variant,
        pattern: &Pattern,
        values: &mut [Value],
    ) -> bool {
        let tries = if pattern.variables.is_empty() {
            1
        } else {
            TRIES
        };
        (0..tries).any(|attempt| {
            // If all fail, the last values stay. Usual ones are the least likely to end in an error.
            let is_bold = (TRIES / 2..TRIES - 1).contains(&attempt);
            for edge in &rule.edges()[pattern.edges.clone()] {
                let declared = edge.types.first();
                let types = declared.map_or(&edge.value_types[..], |own| own.values());
                for (place, formula) in edge.values.iter().enumerate() {
                    if let Formula::Variable(variable) = formula
                        && pattern.variables.contains(variable)
                    {
                        let wanted = types.get(place).copied().unwrap_or(ValueType::List);
                        values[variable.index()] = self.value_among(wanted, is_bold);
                    }
                }
            }
            solve_equations(pattern, values);
            let mut tests = guards(pattern).filter(|guard| guard.is_pure());
            tests.all(|guard| guard.truth_at(values) == Some(true))
        })
    }
}
