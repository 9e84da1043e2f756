//! Rules that stand for several: those with wildcard labels, and those that programs give arguments.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::resolve::{Fault, resolve};
use super::schema::Check;
use super::{Clause, Expr, Item, Path, Program, RuleSchema, node};
use crate::{Name, Signature, Value};

/// The most rules that one with wildcards may stand for.
const MOST_VARIANTS: usize = 4096;

/// The values of some variables.
#[derive(Clone, Default)]
struct Substitution(BTreeMap<Name, Value>);

impl Substitution {
    fn clauses(&self, clauses: &[Clause]) -> Vec<Clause> {
        clauses.iter().map(|clause| self.clause(clause)).collect()
    }

    fn clause(&self, clause: &Clause) -> Clause {
        match clause {
            Clause::Keep(items) => Clause::Keep(self.items(items)),
            Clause::Delete(items) => Clause::Delete(self.items(items)),
            Clause::Create(items) => Clause::Create(self.items(items)),
            Clause::Require(items, inner) => {
                let (items, inner) = self.condition(items, inner);
                Clause::Require(items, inner)
            }
            Clause::Forbid(items, inner) => {
                let (items, inner) = self.condition(items, inner);
                Clause::Forbid(items, inner)
            }
            Clause::When(test) => Clause::When(self.expr(test)),
            Clause::Rate(rate) => Clause::Rate(self.expr(rate)),
            Clause::Block(quantifier, inner) => Clause::Block(*quantifier, self.clauses(inner)),
            Clause::Per(key) => Clause::Per(key.iter().map(|part| self.expr(part)).collect()),
            other => other.clone(),
        }
    }

    /// In a condition, a wildcard without a name between two nodes is a path.
    fn condition(&self, items: &[Item], inner: &[Clause]) -> (Vec<Item>, Vec<Clause>) {
        let mut inner = self.clauses(inner);
        let mut listed = Vec::new();
        for item in self.items(items) {
            match &item.ends {
                Some([from, to])
                    if item.is_wildcard
                        && item.name.is_empty()
                        && item.values.is_empty()
                        && from.len() == 1
                        && to.len() == 1 =>
                {
                    listed.extend(item.nodes().cloned().map(node));
                    inner.push(Clause::When(Expr::Path(
                        Box::new(Path::AnyEdge),
                        from[0].clone(),
                        to[0].clone(),
                    )));
                }
                _ => listed.push(item),
            }
        }
        (listed, inner)
    }

    fn items(&self, items: &[Item]) -> Vec<Item> {
        let substituted = |item: &Item| {
            let mut item = Item {
                values: item.values.iter().map(|value| self.expr(value)).collect(),
                ..item.clone()
            };
            if item.is_wildcard
                && let Some(Value::Text(label)) = self.0.get(&item.name)
            {
                item.name = item.name.respelt(&**label);
                item.is_wildcard = false;
            }
            item
        };
        items.iter().map(substituted).collect()
    }

    fn expr(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Name(name) if self.0.contains_key(name) => Expr::Value(self.0[name].clone()),
            Expr::Not(inner) => Expr::Not(Box::new(self.expr(inner))),
            Expr::Binary(operator, parts) => {
                Expr::binary(self.expr(&parts[0]), *operator, self.expr(&parts[1]))
            }
            Expr::Call(function, arguments) => Expr::Call(
                *function,
                arguments
                    .iter()
                    .map(|argument| self.expr(argument))
                    .collect(),
            ),
            Expr::Fold(fold, value, items, inner) => Expr::Fold(
                *fold,
                Box::new(self.expr(value)),
                self.items(items),
                self.clauses(inner),
            ),
            other => other.clone(),
        }
    }
}

fn left_side(clauses: &mut [Clause]) -> impl Iterator<Item = &mut Item> {
    clauses.iter_mut().flat_map(|clause| match clause {
        Clause::Keep(items) | Clause::Delete(items) => &mut items[..],
        _ => &mut [],
    })
}

/// The rules that `clauses` stand for: one for each choice of labels that fits the declarations.
pub(super) fn with_labels(
    blank: &RuleSchema,
    mut clauses: Vec<Clause>,
    signature: &Signature,
) -> Result<Vec<RuleSchema>, Fault> {
    let mut ranges: Vec<(Name, Vec<&Name>)> = Vec::new();
    for item in left_side(&mut clauses).filter(|item| item.is_wildcard) {
        if signature.is_untyped() {
            return Err((
                item.name.clone(),
                "a wildcard label needs `edge` declarations, which say what it can stand for"
                    .into(),
            ));
        }
        if item.name.is_empty() {
            item.name = format!("?{}", ranges.len()).into();
        }
        let ends = item.ends.as_ref().map(|ends| ends.each_ref().map(Vec::len));
        let alike = signature.edges().filter(|(_, own)| {
            Some([own.sources().len(), own.targets().len()]) == ends
                && own.values().len() == item.values.len()
        });
        if ranges.iter().all(|(name, _)| *name != item.name) {
            ranges.push((
                item.name.clone(),
                alike.map(|(label, _)| label).dedup().collect(),
            ));
        }
    }
    if ranges.is_empty() {
        return Ok(vec![resolve(
            blank.clone(),
            Substitution::default().clauses(&clauses),
            signature,
        )?]);
    }
    if ranges.iter().fold(1, |count: usize, (_, labels)| {
        count.saturating_mul(labels.len())
    }) > MOST_VARIANTS
    {
        return Err((
            Name::default(),
            format!("the wildcards of a rule may have at most {MOST_VARIANTS} combinations"),
        ));
    }
    let mut variants = Vec::new();
    let mut fault = (
        Name::default(),
        "no declared label fits the wildcards".to_owned(),
    );
    for labels in ranges
        .iter()
        .map(|(_, labels)| labels.iter().copied())
        .multi_cartesian_product()
    {
        let values = ranges
            .iter()
            .zip(&labels)
            .map(|((name, _), &label)| (name.clone(), label.clone().into()));
        let blank = RuleSchema {
            name: blank
                .name
                .respelt(format!("{}/{}", blank.name, labels.iter().format("/"))),
            ..blank.clone()
        };
        match resolve(
            blank,
            Substitution(values.collect()).clauses(&clauses),
            signature,
        ) {
            Ok(rule)
                if rule
                    .left
                    .checks
                    .iter()
                    .any(|check| matches!(check, Check::Guard(guard) if guard.is_false())) => {}
            Ok(rule) => variants.push(rule),
            Err(own) => fault = own,
        }
    }
    if variants.is_empty() {
        Err(fault)
    } else {
        Ok(variants)
    }
}

fn parameters(clauses: &[Clause]) -> Vec<Name> {
    let lists = clauses.iter().filter_map(|clause| {
        if let Clause::Parameters(names) = clause {
            Some(names)
        } else {
            None
        }
    });
    lists.flatten().cloned().collect()
}

/// Makes a rule of each call with arguments, and drops the rules that cannot apply without some.
/// An error comes with the name of its declaration.
pub(super) fn with_arguments(
    rules: &mut Vec<(Name, Vec<Clause>)>,
    programs: &mut [(Name, Program)],
) -> Result<(), (Name, Fault)> {
    let declared = rules.len();
    let mut is_called = vec![false; declared];
    for (owner, program) in programs {
        program.visit(&mut |call| {
            let Program::CallWith(name, arguments) = call else {
                return Ok(());
            };
            let fault = |cause: String| (owner.clone(), (name.clone(), cause));
            let index = rules.iter().position(|(own, _)| own == name);
            let index = index.ok_or_else(|| {
                fault(format!(
                    "there is no rule `{name}`{}",
                    name.suggest(rules.iter().map(|rule| &rule.0))
                ))
            })?;
            let parameters = parameters(&rules[index].1);
            if parameters.len() != arguments.len() {
                return Err(fault(format!(
                    "the parameters of `{name}` are ({})",
                    parameters.iter().format(", ")
                )));
            }
            let shown = arguments
                .iter()
                .map(|argument| argument.as_ref().map_or("_".into(), Value::to_string));
            let special = rules[index]
                .0
                .respelt(format!("{name}({})", shown.format(", ")));
            if rules.iter().all(|(own, _)| *own != special) {
                let given = parameters
                    .into_iter()
                    .zip(arguments.iter())
                    .filter_map(|(name, value)| Some((name, value.clone()?)));
                let mut clauses = Substitution(given.collect()).clauses(&rules[index].1);
                clauses.retain(|clause| !matches!(clause, Clause::Parameters(_)));
                rules.push((special.clone(), clauses));
            }
            is_called[index] = true;
            *call = Program::Call(special);
            Ok(())
        })?;
    }
    let mut is_called = is_called.into_iter();
    rules.retain_mut(|(_, clauses)| {
        let wanted = parameters(clauses);
        let bound = left_side(clauses)
            .flat_map(|item| item.values.clone())
            .collect_vec();
        is_called.next() != Some(true)
            || wanted
                .into_iter()
                .all(|name| bound.contains(&Expr::Name(name)))
    });
    Ok(())
}

impl Program {
    /// Calls `visit` on each part that has no parts.
    pub(super) fn visit<E>(
        &mut self,
        visit: &mut impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) | Self::Either(parts) => {
                parts.iter_mut().try_for_each(|part| part.visit(visit))
            }
            Self::Try(parts) | Self::If(parts) => {
                parts.iter_mut().try_for_each(|part| part.visit(visit))
            }
            Self::Loop(body) => body.visit(visit),
            _ => visit(self),
        }
    }

    pub(super) fn mentions(&self, command: &Self) -> bool {
        self.clone()
            .visit(&mut |part| if part == command { Err(()) } else { Ok(()) })
            .is_err()
    }

    /// Replaces each mention of the rule `name` by a choice among `variants`.
    pub(super) fn choose_among(&mut self, name: &Name, variants: &[RuleSchema]) {
        let among = |make: fn(Name) -> Self| {
            Self::Choice(
                variants
                    .iter()
                    .map(|rule| make(rule.name.clone()))
                    .collect(),
            )
        };
        let Ok(()) = self.visit::<std::convert::Infallible>(&mut |part| {
            match part {
                Self::Call(own) if own == name => *part = among(Self::Call),
                Self::Enabled(own) if own == name => *part = among(Self::Enabled),
                _ => {}
            }
            Ok(())
        });
    }
}
