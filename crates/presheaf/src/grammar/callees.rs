//! Conditions with parameters. The encoding of one depends on the sorts of its arguments, so there is one for each choice that
//! a call makes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dpo_hypergraph::{Clause, Mistake, Name};
use itertools::Itertools;

use super::fault::Fault;
use super::hints::sorts_of_names;
use super::level::parameters;
use super::scope::{Context, Scope};
use super::values::Values;

/// For each argument its sort, or `None` if it is a value.
type Sorts = Vec<Option<usize>>;

struct Callee {
    written: Name,
    sorts: Sorts,
    name: Name,
    clauses: Vec<Clause>,
    needs_nodes: Vec<bool>,
}

#[derive(Default)]
pub(super) struct Callees {
    /// All named conditions.
    written: Vec<(Name, Vec<Clause>)>,
    /// The names that no further encoding may have.
    taken: RefCell<Vec<Name>>,
    encoded: RefCell<Vec<Callee>>,
}

pub(super) fn has_parameters(clauses: &[Clause]) -> bool {
    parameters(clauses).next().is_some()
}

impl Callees {
    /// For a grammar with these conditions, whose graphs have these names.
    pub(super) fn new<'a>(
        conditions: &'a [(Name, Vec<Clause>)],
        graphs: impl Iterator<Item = &'a Name>,
    ) -> Rc<Self> {
        let taken = conditions.iter().map(|(name, _)| name).chain(graphs);
        Rc::new(Self {
            written: conditions.to_vec(),
            taken: RefCell::new(taken.cloned().collect()),
            encoded: RefCell::default(),
        })
    }

    /// The encoded conditions that have been called.
    pub(super) fn called(&self) -> Vec<(Name, Vec<Clause>)> {
        let encoded = self.encoded.borrow();
        encoded
            .iter()
            .map(|own| (own.name.clone(), own.clauses.clone()))
            .collect()
    }

    /// The name of the encoded condition that `caller` gets for `name` with arguments of these sorts.
    pub(super) fn encoded(
        &self,
        name: &Name,
        sorts: Sorts,
        caller: &Context,
    ) -> Result<Name, Fault> {
        // Any other is encoded as it stands, or is an error of the encoded grammar.
        let mut written = self
            .written
            .iter()
            .filter(|(_, clauses)| has_parameters(clauses));
        let Some((_, clauses)) = written.find(|(own, _)| own == name) else {
            return Ok(name.clone());
        };
        if parameters(clauses).count() != sorts.len() {
            return Err(Fault::new(
                name,
                Mistake::Parameters(parameters(clauses).cloned().collect()),
            ));
        }
        let is_wanted = |own: &Callee| own.written == *name && own.sorts == sorts;
        let known = self.encoded.borrow().iter().position(is_wanted);
        let index = match known {
            Some(index) => index,
            None => self.add(name, sorts, clauses, caller)?,
        };
        let callee = &self.encoded.borrow()[index];
        for sort in callee.needs_nodes.iter().positions(|&needs| needs) {
            caller.give_nodes(sort);
        }
        Ok(name.respelt(&*callee.name))
    }

    fn add(
        &self,
        written: &Name,
        sorts: Sorts,
        clauses: &[Clause],
        caller: &Context,
    ) -> Result<usize, Fault> {
        let context = Context::new(
            &caller.encoding,
            caller.approach,
            Vec::new(),
            &caller.callees,
        );
        let clauses = encode(&context, &sorts, clauses)?;
        let mut encoded = self.encoded.borrow_mut();
        let mut name = written.clone();
        if encoded.iter().any(|own| own.written == *written) {
            let mut taken = self.taken.borrow_mut();
            while taken.contains(&name) {
                name = name.respelt(format!("{name}'"));
            }
            taken.push(name.clone());
        }
        encoded.push(Callee {
            written: written.clone(),
            sorts,
            name,
            clauses,
            needs_nodes: context.needs_nodes.iter().map(Cell::get).collect(),
        });
        Ok(encoded.len() - 1)
    }
}

/// Looks for the faults that a condition has whatever its arguments are. A parameter whose sort it does not tell counts as a
/// value, which may be wrong. Then only a word that the schema lacks is certainly a fault.
pub(super) fn check_alone(context: &Context, clauses: &[Clause]) -> Result<(), Fault> {
    let hints = sorts_of_names(context, &[], clauses);
    let sorts = parameters(clauses)
        .map(|name| hints.get(name).copied())
        .collect_vec();
    match encode(context, &sorts, clauses) {
        Err(fault) if sorts.contains(&None) && !fault.is_about_a_word() => Ok(()),
        other => other.map(drop),
    }
}

fn encode(
    context: &Context,
    sorts: &[Option<usize>],
    clauses: &[Clause],
) -> Result<Vec<Clause>, Fault> {
    let mut scope = Scope::new(context);
    let mut variables = Vec::new();
    for (name, sort) in parameters(clauses).zip(sorts) {
        match *sort {
            Some(sort) => {
                let element = scope.add(sort)?;
                scope.give_name(element, name);
            }
            None => variables.push(name.clone()),
        }
    }
    scope.presentation.end_arguments();
    let values = Values::new(variables, &[]);
    let encoded = clauses.iter().map(|clause| {
        let test = values.condition(&scope, clause)?;
        Ok(test.unwrap_or_else(|| clause.clone()))
    });
    encoded.collect()
}
