//! Recognising a rule that only counts.

use itertools::Itertools;

use super::LARGE;
use crate::Value;
use crate::engine::matching::CompiledRule;
use crate::engine::states::effects::is_flat;
use crate::engine::store::KindId;
use crate::grammar::lowered::{Arithmetic, Check, Comparison, Formula, Guard, RuleEdge, Variable};

#[derive(Clone, Copy, Debug)]
pub(super) enum Update {
    Add(i64),
    Set(i64),
}

impl Update {
    #[inline]
    pub(super) fn apply(self, content: i64) -> i64 {
        match self {
            Self::Add(difference) => content + difference,
            Self::Set(new) => new,
        }
    }
}

/// What a rule does with the edge of one kind, where that holds a natural number. It leaves one there.
pub(super) struct Counting {
    pub(super) kind: KindId,
    variable: Option<Variable>,
    pub(super) least: i64,
    pub(super) most: i64,
    pub(super) update: Option<Update>,
}

fn small_constant(formula: &Formula) -> Option<i64> {
    let number = formula.constant()?.as_int()?;
    (-LARGE < number && number < LARGE).then_some(number)
}

impl Counting {
    /// One for each edge of the left side of `rule`, if they say all that it does.
    pub(super) fn all_of(rule: &CompiledRule) -> Option<Vec<Self>> {
        let variant = rule.variant();
        let top = &variant.top;
        if !is_flat(variant) || top.per.is_some() || !variant.sorts.is_empty() {
            return None;
        }
        let edges = top.pattern.edges.clone();
        let mut all: Vec<Self> = edges
            .map(|edge| Self::matching(edge, rule))
            .collect::<Option<_>>()?;
        let kinds = |edges: &mut dyn Iterator<Item = RuleEdge>| {
            edges
                .map(|edge| rule.shape.kinds[edge])
                .sorted()
                .collect_vec()
        };
        let is_plain = all.iter().map(|own| own.kind).all_unique()
            && all.iter().filter_map(|own| own.variable).all_unique()
            && kinds(&mut top.deleted_edges.iter().copied()) == kinds(&mut top.new_edges.clone());
        if !is_plain {
            return None;
        }
        for check in &top.pattern.checks {
            match check {
                Check::Guard(guard) => narrow(&mut all, guard)?,
                Check::Extension(..) => return None,
            }
        }
        // Declarations speak of the types of values, so one step shows whether they admit all.
        let zeros = vec![Value::Int(0); variant.variables.len()];
        for edge in top.new_edges.clone() {
            let own = all
                .iter_mut()
                .find(|own| own.kind == rule.shape.kinds[edge])?;
            own.update = Some(own.update_to(&variant.edges[edge].values[0])?);
            variant.edges[edge].compute(&zeros, &mut Vec::new()).ok()?;
        }
        Some(all)
    }

    fn matching(edge: RuleEdge, rule: &CompiledRule) -> Option<Self> {
        let mut own = Self {
            kind: rule.shape.kinds[edge],
            variable: None,
            least: 0,
            most: i64::MAX,
            update: None,
        };
        match &rule.variant().edges[edge].values[..] {
            [Formula::Variable(variable)] => own.variable = Some(*variable),
            [other] => own.bound(Comparison::Equal, small_constant(other)?)?,
            _ => return None,
        }
        Some(own)
    }

    fn is(&self, formula: &Formula) -> bool {
        matches!(formula, Formula::Variable(variable) if Some(*variable) == self.variable)
    }

    /// Adds that its content compares so with `number`.
    fn bound(&mut self, comparison: Comparison, number: i64) -> Option<()> {
        let (least, most) = match comparison {
            Comparison::Equal => (number, number),
            Comparison::NotEqual if number == 0 => (1, i64::MAX),
            Comparison::NotEqual => return None,
            Comparison::Less => (0, number - 1),
            Comparison::LessOrEqual => (0, number),
            Comparison::Greater => (number + 1, i64::MAX),
            Comparison::GreaterOrEqual => (number, i64::MAX),
        };
        self.least = self.least.max(least);
        self.most = self.most.min(most);
        Some(())
    }

    /// The update that gives it this value, if that is always a natural number.
    fn update_to(&self, value: &Formula) -> Option<Update> {
        let update = match value {
            _ if self.is(value) => Update::Add(0),
            Formula::Arithmetic(operator, operands) if self.is(&operands[0]) => match operator {
                Arithmetic::Add => Update::Add(small_constant(&operands[1])?),
                Arithmetic::Subtract => Update::Add(-small_constant(&operands[1])?),
                _ => return None,
            },
            _ => Update::Set(small_constant(value)?),
        };
        (update.apply(self.least) >= 0).then_some(update)
    }
}

/// Adds `guard` to the bounds, if it compares variables with constants.
fn narrow(all: &mut [Counting], guard: &Guard) -> Option<()> {
    let (comparison, [left, right]) = match guard {
        Guard::All(parts) => return parts.iter().try_for_each(|part| narrow(all, part)),
        Guard::Compare(comparison, sides) => (*comparison, sides),
        _ => return None,
    };
    if let Some(own) = all.iter_mut().find(|own| own.is(left)) {
        return own.bound(comparison, small_constant(right)?);
    }
    let own = all.iter_mut().find(|own| own.is(right))?;
    own.bound(comparison.converse(), small_constant(left)?)
}
