//! From a GP 2 rule to one rule for each choice of its `any` marks and of the directions of its edges.

use dpo_hypergraph::{Clause, Expr, Item, Name, Operator, edge, node};
use itertools::Itertools;

use super::labels::{Variables, has_type, node_name};
use super::syntax::{Atom, Condition, Edge, Label, Mark, Rule, Type};
use crate::Source;
use crate::grammars::logic::{disjunction, equal, named, negation};
use crate::graphs::host::{MARKS, NODE_MARKS, ROOT, edge_label, node_label};
use crate::text::Parsed;

/// The most rules that one may become.
const MOST_VARIANTS: usize = 4096;

type Marked = Option<&'static str>;

/// What one variant takes an item of the left side to be.
#[derive(Clone, Copy)]
struct Reading {
    mark: Marked,
    is_reversed: bool,
}

fn marks(mark: Mark, all: &[&'static str]) -> Vec<Marked> {
    match mark {
        Mark::None => vec![None],
        Mark::Named(name) => vec![Some(name)],
        Mark::Any => all.iter().copied().map(Some).collect(),
    }
}

pub(super) fn variants(rule: &Rule<'_>, source: &Source) -> Parsed<Vec<Vec<Clause>>> {
    let readings = |label: &Label<'_>, all: &[&'static str], may_turn: bool| {
        let directions = [false, true].into_iter().take(1 + usize::from(may_turn));
        marks(label.mark, all)
            .into_iter()
            .cartesian_product(directions)
            .map(|(mark, is_reversed)| Reading { mark, is_reversed })
            .collect_vec()
    };
    let nodes = rule
        .left
        .nodes
        .iter()
        .map(|own| readings(&own.label, &NODE_MARKS, false));
    let edges = rule.left.edges.iter().map(|own| {
        readings(
            &own.label,
            &MARKS,
            own.is_bidirectional && own.ends[0] != own.ends[1],
        )
    });
    let mut choices = nodes
        .chain(edges)
        .multi_cartesian_product()
        .take(MOST_VARIANTS + 1)
        .collect_vec();
    if choices.len() > MOST_VARIANTS {
        return Err(source.error(rule.offset, format!("the marks `any` and the bidirectional edges of a rule may have at most {MOST_VARIANTS} combinations")));
    }
    // Saved derivations name a variant by its number, and in that order those with a grey edge come last.
    choices.sort_by_key(|readings| {
        let edges = &readings[rule.left.nodes.len()..];
        edges.iter().any(|edge| edge.mark == Some("grey"))
    });
    let mut variables = Variables::new(rule);
    let labels = rule
        .left
        .nodes
        .iter()
        .map(|own| (&own.label, own.offset))
        .chain(rule.left.edges.iter().map(|own| (&own.label, own.offset)));
    let mut values = Vec::new();
    // A variable that is a whole label needs no expression, so those come first.
    for (index, (label, offset)) in labels
        .enumerate()
        .sorted_by_key(|(_, (label, _))| !matches!(label.list[..], [Atom::Variable(_)]))
    {
        values.push((
            index,
            variables
                .pattern(&label.list, format!("label{index}'"))
                .map_err(|cause| source.error(offset, cause))?,
        ));
    }
    let values = values
        .into_iter()
        .sorted_by_key(|entry| entry.0)
        .map(|entry| entry.1)
        .collect_vec();
    choices
        .iter()
        .map(|readings| {
            Variant {
                rule,
                source,
                variables: &variables,
                values: &values,
                readings,
            }
            .clauses()
        })
        .collect()
}

struct Variant<'a> {
    rule: &'a Rule<'a>,
    source: &'a Source,
    variables: &'a Variables<'a>,
    /// For each node and then each edge of the left side.
    values: &'a [Expr],
    readings: &'a [Reading],
}

#[derive(Default)]
struct Sides {
    kept: Vec<Item>,
    deleted: Vec<Item>,
    created: Vec<Item>,
}

fn arrow(mark: Marked, value: Expr, [from, to]: [Name; 2]) -> Item {
    edge(edge_label(mark), [from], [to]).with_value(value)
}

impl Variant<'_> {
    fn clauses(&self) -> Parsed<Vec<Clause>> {
        let mut sides = Sides::default();
        self.add_nodes(&mut sides)?;
        self.add_edges(&mut sides)?;
        let listed = [
            (sides.kept, Clause::Keep as fn(_) -> _),
            (sides.deleted, Clause::Delete),
            (sides.created, Clause::Create),
        ];
        let mut clauses = listed
            .into_iter()
            .filter(|(items, _)| !items.is_empty())
            .map(|(items, clause)| clause(items))
            .collect_vec();
        clauses.extend(self.variables.tests.iter().cloned());
        if let Some((condition, offset)) = &self.rule.condition {
            clauses.extend(
                self.condition(condition)
                    .map_err(|cause| self.source.error(*offset, cause))?,
            );
        }
        Ok(clauses)
    }

    /// The mark and the value of an item on the right. `origin` is the index of the item that it comes from.
    fn computed(
        &self,
        label: &Label<'_>,
        origin: Option<(usize, &Label<'_>)>,
        offset: usize,
    ) -> Parsed<(Marked, Expr)> {
        let mark = match (label.mark, origin) {
            (Mark::None, _) => None,
            (Mark::Named(name), _) => Some(name),
            (Mark::Any, Some((index, old))) if old.mark == Mark::Any => self.readings[index].mark,
            (Mark::Any, _) => {
                return Err(self.source.error(
                    offset,
                    "the mark `any` on the right needs the same item with `any` on the left",
                ));
            }
        };
        let value = match origin {
            Some((index, old)) if old.list == label.list => self.values[index].clone(),
            _ => self
                .variables
                .list(&label.list)
                .map_err(|cause| self.source.error(offset, cause))?,
        };
        Ok((mark, value))
    }

    fn right_name(&self, id: &str) -> Name {
        if self.rule.interface.contains(&id) {
            node_name(id)
        } else {
            format!("{}'", node_name(id)).into()
        }
    }

    fn add_nodes(&self, sides: &mut Sides) -> Parsed<()> {
        let items = |name: Name, mark: Marked, value: Expr, is_root: bool| {
            let root = is_root.then(|| edge(ROOT, [name.clone()], []));
            [edge(node_label(mark), [name], []).with_value(value)]
                .into_iter()
                .chain(root)
        };
        for (index, own) in self.rule.left.nodes.iter().enumerate() {
            if !self.rule.interface.contains(&own.id) {
                sides.deleted.push(node(node_name(own.id)));
            }
            sides.deleted.extend(items(
                node_name(own.id),
                self.readings[index].mark,
                self.values[index].clone(),
                own.is_root,
            ));
        }
        for own in &self.rule.right.nodes {
            let origin = self
                .rule
                .left
                .nodes
                .iter()
                .find_position(|old| old.id == own.id && self.rule.interface.contains(&own.id));
            let (mark, value) = self.computed(
                &own.label,
                origin.map(|(index, old)| (index, &old.label)),
                own.offset,
            )?;
            items(self.right_name(own.id), mark, value, own.is_root)
                .for_each(|item| sides.add_result(item));
        }
        Ok(())
    }

    /// The edges of the left side, each with its index among all items and its ends in this variant.
    fn left_edges(&self) -> impl Iterator<Item = (usize, &Edge<'_>, [&str; 2])> {
        (self.rule.left.nodes.len()..)
            .zip(&self.rule.left.edges)
            .map(|(index, own)| {
                (
                    index,
                    own,
                    if self.readings[index].is_reversed {
                        [own.ends[1], own.ends[0]]
                    } else {
                        own.ends
                    },
                )
            })
    }

    fn add_edges(&self, sides: &mut Sides) -> Parsed<()> {
        for (index, _, ends) in self.left_edges() {
            sides.deleted.push(arrow(
                self.readings[index].mark,
                self.values[index].clone(),
                ends.map(node_name),
            ));
        }
        for own in &self.rule.right.edges {
            let joins_same =
                |old: &Edge<'_>| old.ends == own.ends || old.ends == [own.ends[1], own.ends[0]];
            let ends = if own.is_bidirectional {
                let turnable = self
                    .left_edges()
                    .filter(|(_, old, _)| old.is_bidirectional && joins_same(old))
                    .min_by_key(|(_, old, _)| old.id != own.id);
                turnable.ok_or_else(|| self.source.error(own.offset, "a bidirectional edge on the right needs one between the same nodes on the left"))?.2
            } else {
                // An edge that stays keeps its direction, whichever way it was matched.
                let stays = own.ends.iter().all(|id| self.rule.interface.contains(id));
                let mut left = self.left_edges();
                let same =
                    left.find(|(_, old, _)| stays && old.id == own.id && old.ends == own.ends);
                same.map_or(own.ends, |(.., ends)| ends)
            };
            let origin = self
                .left_edges()
                .filter(|(_, old, _)| old.id == own.id)
                .min_by_key(|(_, old, _)| !joins_same(old));
            let (mark, value) = self.computed(
                &own.label,
                origin.map(|(index, old, _)| (index, &old.label)),
                own.offset,
            )?;
            sides.add_result(arrow(mark, value, ends.map(|id| self.right_name(id))));
        }
        Ok(())
    }

    fn condition(&self, condition: &Condition<'_>) -> Result<Vec<Clause>, String> {
        let variables = self.variables;
        let each = |parts: &[Condition<'_>]| {
            parts
                .iter()
                .map(|part| self.condition(part))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match condition {
            Condition::HasType(name, own) => {
                vec![Clause::When(has_type(&variables.meaning(name)?, *own))]
            }
            Condition::Compare(operator @ (Operator::Equal | Operator::NotEqual), [one, other]) => {
                vec![Clause::When(Expr::binary(
                    variables.list(one)?,
                    *operator,
                    variables.list(other)?,
                ))]
            }
            Condition::Compare(operator, [one, other]) => match (&one[..], &other[..]) {
                ([one], [other]) => vec![Clause::When(Expr::binary(
                    variables.typed(one, &[Type::Int])?,
                    *operator,
                    variables.typed(other, &[Type::Int])?,
                ))],
                _ => return Err("only integers can be ordered".into()),
            },
            Condition::Edge(ends, label) => self.has_edge(*ends, label.as_ref())?,
            Condition::Not(inner) => negation(self.condition(inner)?),
            Condition::All(parts) => each(parts)?.concat(),
            Condition::Any(parts) if parts.len() == 1 => self.condition(&parts[0])?,
            Condition::Any(parts) => disjunction(each(parts)?),
        })
    }

    /// A condition sees only the edges that are not matched, so the matched ones are tested beside it.
    fn has_edge(&self, ends: [&str; 2], label: Option<&Label<'_>>) -> Result<Vec<Clause>, String> {
        let names = [self.variables.node(ends[0])?, self.variables.node(ends[1])?];
        let wanted = label
            .map(|label| self.variables.list(&label.list))
            .transpose()?;
        let marks = label.map_or_else(
            || [vec![None], marks(Mark::Any, &MARKS)].concat(),
            |label| marks(label.mark, &MARKS),
        );
        let matched = self
            .left_edges()
            .filter(|(index, _, own)| *own == ends && marks.contains(&self.readings[*index].mark));
        let matched = matched.map(|(index, ..)| {
            Clause::When(wanted.clone().map_or(Expr::Truth(true), |wanted| {
                equal(self.values[index].clone(), wanted)
            }))
        });
        let others = marks.iter().map(|&mark| {
            Clause::Require(
                vec![arrow(
                    mark,
                    wanted.clone().unwrap_or_else(|| named("_")),
                    names.clone(),
                )],
                Vec::new(),
            )
        });
        Ok(disjunction(
            matched.chain(others).map(|clause| vec![clause]),
        ))
    }
}

impl Sides {
    /// An item of the right side is kept if the left has it, and else created.
    fn add_result(&mut self, item: Item) {
        match self.deleted.iter().position(|old| *old == item) {
            Some(index) => self.kept.push(self.deleted.remove(index)),
            None => self.created.push(item),
        }
    }
}
