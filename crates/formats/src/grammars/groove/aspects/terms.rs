//! Tests, assignments and the expressions in them.
//!
//! An operation belongs to a type, and a field may hold values of several. So an expression is read in two passes, as in
//! GROOVE: first all the types that each part can have, and then the one reading that gives the wanted type.

use dpo_hypergraph::{Name, Value, ValueType};
use itertools::Itertools;

use super::super::expressions::{self, Syntax};
use super::super::folder::Spot;
use super::super::operations::{Operation, Overload, SORTS, Summary};
use super::super::pattern::{Claim, Fact, Nature, Node, Role, Term};
use super::super::values::Algebra;
use super::Reader;
use super::edges::Placed;
use crate::text::Parsed;

const AMBIGUOUS: &str = "the type of this is not clear; write it before a field, as in `int:f`";
const ILL_TYPED: &str = "the types in this expression do not fit";

/// What a name in an expression stands for.
enum Referent<'a> {
    Value(usize, ValueType),
    Field(usize, &'a str),
}

impl Reader<'_> {
    fn parse(&self, text: &str, spot: &Spot) -> Parsed<Syntax> {
        expressions::parse(text, self.vocabulary.escapes, spot)
    }

    /// `int:expression`, on a value.
    pub(super) fn definition(&mut self, edge: Placed<'_>, sort: ValueType) -> Parsed<()> {
        let Placed { arrow, role, level } = edge;
        let term = self.term(&self.parse(&arrow.rest, &arrow.spot)?, sort, edge)?;
        self.add(
            Claim::Equals(arrow.from, term),
            role.of_test(),
            level,
            &arrow.spot,
        )
    }

    /// `test:expression`.
    pub(super) fn test(&mut self, edge: Placed<'_>) -> Parsed<()> {
        let Placed { arrow, role, level } = edge;
        let mut term = self.term(
            &self.parse(&arrow.rest, &arrow.spot)?,
            ValueType::Bool,
            edge,
        )?;
        // GROOVE reads `not:test:e` on a matched node as: no values of the fields make `e` false.
        if role == Role::Forbidden && !self.pattern.nodes[arrow.from].role.is_forbidden() {
            term = Term::Apply(Operation::Not, ValueType::Bool, vec![term]);
        }
        self.add(Claim::Holds(term), role.of_test(), level, &arrow.spot)
    }

    /// `let:field = expression`.
    pub(super) fn assignment(&mut self, edge: Placed<'_>) -> Parsed<()> {
        let Placed { arrow, role, level } = edge;
        let spot = &arrow.spot;
        let (field, text) = arrow.assignment()?;
        let syntax = self.parse(text, spot)?;
        let sort = match self.declared_sort(arrow.from, field) {
            Some(sort) => sort,
            None => the_one(self.sorts(&syntax, edge)?, spot)?,
        };
        let term = self.term(&syntax, sort, edge)?;
        let inner = self.level_of(&term.nodes(), level, spot)?;
        let value = match term {
            Term::Node(value) => value,
            _ => {
                let value = self.add_value(sort, role, inner);
                self.add(Claim::Equals(value, term), role.of_test(), inner, spot)?;
                value
            }
        };
        let new = Claim::Field(field.into(), [arrow.from, value]);
        if role != Role::Kept {
            return self.add(new, role, inner, spot);
        }
        let old = self.field(arrow.from, field, sort, edge)?;
        self.add(
            Claim::Field(field.into(), [arrow.from, old]),
            Role::Deleted,
            level,
            spot,
        )?;
        self.add(new, Role::Created, inner, spot)
    }

    /// Says that `value` is the number of matches of the level `counted`.
    pub(super) fn count(&mut self, counted: usize, value: usize, spot: &Spot) -> Parsed<()> {
        let Node { role, nature, .. } = self.pattern.nodes[value];
        if nature != Nature::Value(ValueType::Int) {
            return Err(spot.error("a count is an `int:`"));
        }
        let one = Term::Constant(1.into());
        let count = self.folded(Summary::Count, ValueType::Int, counted, one, spot)?;
        let level = self.pattern.levels[counted].parent;
        self.add(Claim::Equals(value, count), role.of_test(), level, spot)
    }

    /// The type of a field of `owner`, if the type graph declares it.
    fn declared_sort(&self, owner: usize, field: &str) -> Option<ValueType> {
        if let Nature::Quantifier(_) = self.pattern.nodes[owner].nature {
            return Some(ValueType::Int);
        }
        self.pattern
            .facts
            .iter()
            .find_map(|fact| match &fact.claim {
                Claim::Type { node, sort, .. }
                    if *node == owner && self.pattern.is_own_type(fact) =>
                {
                    self.vocabulary.field_sort(sort, field)
                }
                _ => None,
            })
    }

    /// `None` unless `syntax` is a name, with or without an owner.
    fn referent<'s>(&self, syntax: &'s Syntax, edge: Placed<'_>) -> Parsed<Option<Referent<'s>>> {
        let holder = edge.arrow.from;
        Ok(Some(match syntax {
            Syntax::Name(name) => {
                let node = self.named.get(name);
                match node.map(|&node| (node, self.pattern.nodes[node].nature)) {
                    Some((node, Nature::Value(sort))) => Referent::Value(node, sort),
                    _ => Referent::Field(holder, name),
                }
            }
            Syntax::Field { owner, field } if owner == "self" => Referent::Field(holder, field),
            Syntax::Field { owner, field } => {
                let missing = || {
                    edge.arrow
                        .spot
                        .error(format!("there is no node `id:{owner}`"))
                };
                Referent::Field(*self.named.get(owner).ok_or_else(missing)?, field)
            }
            _ => return Ok(None),
        }))
    }

    /// The types that `syntax` can have.
    fn sorts(&self, syntax: &Syntax, edge: Placed<'_>) -> Parsed<Vec<ValueType>> {
        Ok(match (syntax, self.referent(syntax, edge)?) {
            (_, Some(Referent::Value(_, sort))) => vec![sort],
            (_, Some(Referent::Field(owner, field))) => {
                let declared = self.declared_sort(owner, field);
                declared.map_or(SORTS.into(), |sort| vec![sort])
            }
            (Syntax::Constant(value), _) => vec![ValueType::of(value)],
            (Syntax::Typed(sort, inner), _) if !matches!(**inner, Syntax::Apply(..)) => vec![*sort],
            (Syntax::Fold(summary, operand), _) => {
                let sorts = self.sorts(operand, edge)?.into_iter();
                sorts.filter(|&sort| summary.takes(sort)).collect()
            }
            (call, _) => {
                let overloads = self.overloads(call, edge)?;
                overloads.iter().map(|own| own.result).dedup().collect()
            }
        })
    }

    /// The readings of a call that its operands fit. A type before it is that of the operation, not of the result.
    fn overloads(&self, call: &Syntax, edge: Placed<'_>) -> Parsed<Vec<Overload>> {
        let mut overloads = Vec::new();
        if let Syntax::Typed(owner, inner) = call {
            overloads = self.overloads(inner, edge)?;
            overloads.retain(|own| own.owner == *owner);
        } else if let Syntax::Apply(operation, operands) = call {
            let possible = operands.iter().map(|own| self.sorts(own, edge));
            let possible: Vec<Vec<ValueType>> = possible.try_collect()?;
            overloads.extend(SORTS.into_iter().filter_map(|owner| operation.of(owner)));
            overloads.retain(|own| {
                let mut pairs = own.parameters.iter().zip(&possible);
                own.parameters.len() == possible.len()
                    && pairs.all(|(sort, all)| all.contains(sort))
            });
        }
        Ok(overloads)
    }

    /// `syntax` as a term of the type `sort`.
    fn term(&mut self, syntax: &Syntax, sort: ValueType, edge: Placed<'_>) -> Parsed<Term> {
        let spot = &edge.arrow.spot;
        let bare = match syntax {
            Syntax::Typed(_, inner) => inner,
            _ => syntax,
        };
        match (bare, self.referent(bare, edge)?) {
            (Syntax::Constant(value), _) => self.constant(value.clone(), sort, spot),
            _ if !self.sorts(syntax, edge)?.contains(&sort) => Err(spot.error(ILL_TYPED)),
            (_, Some(Referent::Value(node, own))) if own == sort => Ok(Term::Node(node)),
            (_, Some(Referent::Field(owner, field))) => {
                self.field(owner, field, sort, edge).map(Term::Node)
            }
            (Syntax::Fold(summary, operand), _) if summary.takes(sort) => {
                let operand = self.term(operand, sort, edge)?;
                let level = self.level_of(&operand.nodes(), 0, spot)?;
                self.folded(*summary, sort, level, operand, spot)
            }
            (Syntax::Apply(operation, operands), _) => {
                let mut overloads = self.overloads(syntax, edge)?;
                overloads.retain(|own| own.result == sort);
                let overload = the_one(overloads, spot)?;
                let typed = operands.iter().zip(overload.parameters);
                let operands = typed.map(|(own, sort)| self.term(own, sort, edge));
                let operands = operands.try_collect()?;
                self.applied(*operation, overload.owner, operands, spot)
            }
            _ => Err(spot.error(ILL_TYPED)),
        }
    }

    pub(super) fn constant(&self, value: Value, sort: ValueType, spot: &Spot) -> Parsed<Term> {
        let value = self.vocabulary.algebra.constant(value, Some(sort));
        value.map(Term::Constant).map_err(|cause| spot.error(cause))
    }

    pub(super) fn applied(
        &self,
        operation: Operation,
        owner: ValueType,
        operands: Vec<Term>,
        spot: &Spot,
    ) -> Parsed<Term> {
        let is_real = owner == ValueType::Real || operation == Operation::Cast(ValueType::Real);
        if is_real && self.vocabulary.algebra == Algebra::Big {
            return Err(spot.unsupported("reals in the algebra `big`"));
        }
        Ok(Term::Apply(operation, owner, operands))
    }

    pub(super) fn folded(
        &self,
        summary: Summary,
        sort: ValueType,
        level: usize,
        operand: Term,
        spot: &Spot,
    ) -> Parsed<Term> {
        if !self.is_universal(level) {
            return Err(spot.error("a count or a sum needs a `forall:` to run over"));
        }
        Ok(Term::Fold(summary, sort, level, Box::new(operand)))
    }

    /// The value that the rule reads from a field, which is matched here if it was not before.
    fn field(
        &mut self,
        owner: usize,
        field: &str,
        sort: ValueType,
        edge: Placed<'_>,
    ) -> Parsed<usize> {
        let spot = &edge.arrow.spot;
        let Node {
            level,
            role,
            nature,
            ..
        } = self.pattern.nodes[owner];
        match nature {
            Nature::Quantifier(counted) if field == "count" => {
                let value = self.add_value(ValueType::Int, Role::Kept, level);
                return self.count(counted, value, spot).map(|()| value);
            }
            Nature::Plain if !role.is_created() => {}
            _ => {
                let cause = format!("the field `{field}` is read from what is no matched node");
                return Err(spot.error(cause));
            }
        }
        let field = Name::from(field);
        let mut facts = self.pattern.facts.iter();
        if let Some(value) = facts.find_map(|fact| self.matched_value(fact, owner, &field, sort)) {
            return Ok(value);
        }
        let role = if role == Role::Forbidden {
            role
        } else {
            edge.role.of_test()
        };
        let value = self.add_value(sort, role, level);
        self.add(Claim::Field(field, [owner, value]), role, level, spot)?;
        Ok(value)
    }

    /// The value of `fact`, if that matches this field, and not just on a level that it names.
    fn matched_value(
        &self,
        fact: &Fact,
        owner: usize,
        field: &Name,
        sort: ValueType,
    ) -> Option<usize> {
        let Claim::Field(own, ends @ [from, value]) = &fact.claim else {
            return None;
        };
        let nodes = &self.pattern.nodes;
        let is_it = *from == owner && own == field && nodes[*value].nature == Nature::Value(sort);
        let is_on_its_level = ends.iter().any(|&end| nodes[end].level == fact.level);
        (is_it && is_on_its_level && fact.role.is_matched()).then_some(*value)
    }
}

fn the_one<T>(mut readings: Vec<T>, spot: &Spot) -> Parsed<T> {
    match readings.len() {
        0 => Err(spot.error(ILL_TYPED)),
        1 => Ok(readings.remove(0)),
        _ => Err(spot.error(AMBIGUOUS)),
    }
}
