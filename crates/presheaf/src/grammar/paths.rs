//! Paths over a schema. A step follows an arrow, or passes an element with two arrows from its first image to its second.

use std::collections::BTreeSet;

use dpo_hypergraph::{Hint, Name, Path, Value};
use itertools::Itertools;

use super::fault::{Fault, SchemaMistake};
use super::scope::Context;
use crate::named::Arrow;
use crate::{Encoding, ValueType};

type Sorts = BTreeSet<usize>;

/// A path whose names are resolved.
enum Route {
    Arrow(Arrow),
    /// To an element of `sort` whose values start with `values`, from its image at `places[0]`, and on to that at `places[1]`.
    Via {
        sort: usize,
        values: Vec<Value>,
        places: [usize; 2],
    },
    /// No step, at an element of this sort.
    At(usize),
    /// No step, at an element of `sort` that has `value` on the edge with `label`.
    Has {
        sort: usize,
        label: Name,
        value: Value,
    },
    Reverse(Box<Self>),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Repeat(Box<Self>),
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

/// The encoded `path`, between elements of these sorts. An error about the whole is shown at `subject`.
pub(super) fn encode(
    context: &Context,
    path: &Path,
    [from, to]: [usize; 2],
    subject: &Name,
) -> Result<Path, Fault> {
    let encoding = &context.encoding;
    let route = Route::new(encoding, path)?;
    if !route
        .ends(encoding, &Sorts::from([from]), Direction::Forward)
        .contains(&to)
    {
        let [from, to] = [from, to].map(|sort| encoding.sorts[sort].name.clone());
        return Err(SchemaMistake::PathMissesSort { from, to }.at(subject));
    }
    Ok(route.encoded(context))
}

/// The sorts at the two ends of `path`, where it and the `known` ones leave only one.
pub(super) fn implied_sorts(
    encoding: &Encoding,
    path: &Path,
    known: [Option<usize>; 2],
) -> [Option<usize>; 2] {
    let Ok(route) = Route::new(encoding, path) else {
        return known;
    };
    let only_end = |start: Option<usize>, direction| {
        let starts = start.map_or_else(
            || (0..encoding.sorts.len()).collect(),
            |sort| Sorts::from([sort]),
        );
        route
            .ends(encoding, &starts, direction)
            .into_iter()
            .exactly_one()
            .ok()
    };
    [
        only_end(known[1], Direction::Backward),
        only_end(known[0], Direction::Forward),
    ]
}

/// The path from an element to those of sort `upper` that point to it, however indirectly.
pub(super) fn up_to(context: &Context, upper: usize) -> Path {
    let encoding = &context.encoding;
    let sorts = encoding.below(upper).into_iter().chain([upper]).unique();
    let arrows = sorts
        .flat_map(|sort| encoding.leaving(sort))
        .map(Route::Arrow);
    let down = Route::Repeat(Box::new(Route::Choice(arrows.collect())));
    Route::Reverse(Box::new(down)).encoded(context)
}

/// The sorts with this many arrows.
fn with_arrows(encoding: &Encoding, count: usize) -> impl Iterator<Item = usize> {
    (0..encoding.sorts.len()).filter(move |&sort| encoding.sorts[sort].arrows.len() == count)
}

impl Route {
    fn new(encoding: &Encoding, path: &Path) -> Result<Self, Fault> {
        let each = |parts: &[Path]| {
            parts
                .iter()
                .map(|part| Self::new(encoding, part))
                .collect::<Result<_, _>>()
        };
        Ok(match path {
            Path::Edge(name, values) => Self::step(encoding, name, values)?,
            Path::AnyEdge => Self::any_step(encoding),
            Path::Flag(name, values) => Self::test(encoding, name, values)?,
            Path::Sort(name) => Self::At(encoding.sort(name).map_err(|misfit| misfit.at(name))?),
            Path::Reverse(inner) => Self::Reverse(Box::new(Self::new(encoding, inner)?)),
            Path::Sequence(parts) => Self::Sequence(each(parts)?),
            Path::Choice(parts) => Self::Choice(each(parts)?),
            Path::Repeat(inner) => Self::Repeat(Box::new(Self::new(encoding, inner)?)),
            _ => {
                return Err(SchemaMistake::PathBetweenPlaces.at(&Name::default()));
            }
        })
    }

    fn step(encoding: &Encoding, name: &Name, values: &[Value]) -> Result<Self, Fault> {
        let name_of = |sort: usize| &*encoding.sorts[sort].name;
        if let Some(sort) = with_arrows(encoding, 2).find(|&sort| *name == name_of(sort)) {
            return Self::via(encoding, sort, values, [0, 1], name);
        }
        match encoding.arrow(name) {
            Some(arrow) if values.is_empty() => Ok(Self::Arrow(arrow)),
            Some(_) => Err(SchemaMistake::MalformedArrow(name.clone()).at(name)),
            None => {
                let arrows = encoding.schema().arrows().iter().map(|arrow| &*arrow.0);
                let hint = Hint::among(name, arrows.chain(with_arrows(encoding, 2).map(name_of)));
                Err(SchemaMistake::NoStep(name.clone(), hint).at(name))
            }
        }
    }

    fn any_step(encoding: &Encoding) -> Self {
        let arrows = (0..encoding.sorts.len()).flat_map(|sort| encoding.leaving(sort));
        let passed = with_arrows(encoding, 2).map(|sort| Self::Via {
            sort,
            values: Vec::new(),
            places: [0, 1],
        });
        Self::Choice(arrows.map(Self::Arrow).chain(passed).collect())
    }

    fn test(encoding: &Encoding, name: &Name, values: &[Value]) -> Result<Self, Fault> {
        let name_of = |sort: usize| &encoding.sorts[sort].name;
        if let Some(sort) = with_arrows(encoding, 1).find(|&sort| name == name_of(sort)) {
            return Self::via(encoding, sort, values, [0, 0], name);
        }
        let sorts = encoding.sorts.iter().enumerate();
        let fields =
            sorts.flat_map(|(sort, own)| own.fields.iter().map(move |field| (sort, field)));
        let named = fields
            .clone()
            .filter(|(_, field)| field.name == *name)
            .collect_vec();
        let ([value], [(_, first), ..]) = (values, &named[..]) else {
            let known = fields
                .map(|(_, field)| &field.name)
                .chain(with_arrows(encoding, 1).map(name_of));
            let hint = Hint::among(name, known);
            return Err(SchemaMistake::NoTest(name.clone(), hint).at(name));
        };
        let found = ValueType::of(value);
        if named.iter().all(|(_, field)| field.check(found).is_err()) {
            first.check(found).map_err(|misfit| misfit.at(name))?;
        }
        let tests = named.iter().map(|&(sort, field)| Self::Has {
            sort,
            label: field.label.clone(),
            value: value.clone(),
        });
        Ok(Self::Choice(tests.collect()))
    }

    fn via(
        encoding: &Encoding,
        sort: usize,
        values: &[Value],
        places: [usize; 2],
        name: &Name,
    ) -> Result<Self, Fault> {
        let own = &encoding.sorts[sort];
        if values.len() > own.fields.len() {
            return Err(own.wrong_values(values.len()).at(name));
        }
        for (field, value) in own.fields.iter().zip(values) {
            field
                .check(ValueType::of(value))
                .map_err(|misfit| misfit.at(name))?;
        }
        let values = values.to_vec();
        Ok(Self::Via {
            sort,
            values,
            places,
        })
    }

    /// The sorts at which it can end, if it starts at one of `starts`.
    fn ends(&self, encoding: &Encoding, starts: &Sorts, direction: Direction) -> Sorts {
        let between = |from: usize, to: usize| {
            let (entry, exit) = match direction {
                Direction::Forward => (from, to),
                Direction::Backward => (to, from),
            };
            starts
                .contains(&entry)
                .then_some(exit)
                .into_iter()
                .collect()
        };
        let onward = |reached: Sorts, part: &Self| part.ends(encoding, &reached, direction);
        match (self, direction) {
            (Self::Arrow(arrow), _) => between(arrow.from, arrow.to),
            (Self::Via { sort, places, .. }, _) => {
                let [from, to] = places.map(|place| encoding.sorts[*sort].arrows[place].1);
                between(from, to)
            }
            (Self::At(sort) | Self::Has { sort, .. }, _) => between(*sort, *sort),
            (Self::Reverse(inner), Direction::Forward) => {
                inner.ends(encoding, starts, Direction::Backward)
            }
            (Self::Reverse(inner), Direction::Backward) => {
                inner.ends(encoding, starts, Direction::Forward)
            }
            (Self::Sequence(parts), Direction::Forward) => {
                parts.iter().fold(starts.clone(), onward)
            }
            (Self::Sequence(parts), Direction::Backward) => {
                parts.iter().rfold(starts.clone(), onward)
            }
            (Self::Choice(parts), _) => parts
                .iter()
                .flat_map(|part| part.ends(encoding, starts, direction))
                .collect(),
            (Self::Repeat(inner), _) => {
                let mut reached = Sorts::new();
                let mut pending = starts.clone();
                while !pending.is_empty() {
                    pending = onward(pending, inner);
                    pending.retain(|&sort| reached.insert(sort) && !starts.contains(&sort));
                }
                reached
            }
        }
    }

    fn encoded(&self, context: &Context) -> Path {
        let each = |parts: &[Self]| parts.iter().map(|part| part.encoded(context)).collect();
        let sorts = &context.encoding.sorts;
        match self {
            Self::Arrow(arrow) => {
                context.give_nodes(arrow.from);
                // The body of an element has its node first, and then its images.
                Path::Through(
                    sorts[arrow.from].name.clone(),
                    Vec::new(),
                    [0, 1 + arrow.place],
                )
            }
            Self::Via {
                sort,
                values,
                places,
            } if !context.encoding.has_nodes[*sort] => {
                Path::Through(sorts[*sort].name.clone(), values.clone(), *places)
            }
            Self::Via {
                sort,
                values,
                places,
            } => {
                let body = |places| Path::Through(sorts[*sort].name.clone(), Vec::new(), places);
                let fields = sorts[*sort].fields.iter().zip(values);
                let mut steps = vec![body([1 + places[0], 0])];
                steps
                    .extend(fields.map(|(field, value)| {
                        Path::Flag(field.label.clone(), vec![value.clone()])
                    }));
                steps.push(body([0, 1 + places[1]]));
                Path::Sequence(steps)
            }
            // A path gets to an element only as its start or along an arrow, and either gives it a node.
            Self::At(sort) => Path::Sort(sorts[*sort].name.clone()),
            Self::Has { label, value, .. } => Path::Flag(label.clone(), vec![value.clone()]),
            Self::Reverse(inner) => Path::Reverse(Box::new(inner.encoded(context))),
            Self::Sequence(parts) => Path::Sequence(each(parts)),
            Self::Choice(parts) => Path::Choice(each(parts)),
            Self::Repeat(inner) => Path::Repeat(Box::new(inner.encoded(context))),
        }
    }
}
