//! Systems of recursion equations (Ariola and Klop 1995, sections 3 and 4).

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::show::fresh_names;
use super::{Arguments, Draft, TermGraph};
use crate::{Head, Signature, Term, TermBuilder, TermError, Variable};

/// Equations `variable = term`, of which the first is the root. Unlike a [`TermGraph`] it tells named nodes from unnamed
/// ones. A variable without an equation is free. Every operation keeps the unwinding and drops unreachable equations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equations(Vec<(Variable, Term)>);

impl Equations {
    /// The system of these equations: at least one, and at most one for each variable.
    pub fn new(equations: Vec<(Variable, Term)>) -> Result<Self, TermError> {
        if equations.is_empty() || !equations.iter().map(|(variable, _)| variable).all_unique() {
            return Err(TermError::NotOneEquationEach);
        }
        Ok(Self(equations))
    }

    /// The equations.
    pub fn equations(&self) -> &[(Variable, Term)] {
        &self.0
    }

    /// The graph. A cycle of equations between names alone is a black hole.
    pub fn to_graph(&self) -> TermGraph {
        let mut draft = Draft::default();
        let nodes: FxHashMap<_, _> = self
            .0
            .iter()
            .map(|(name, _)| (*name, draft.add(Head::BlackHole, Arguments::new())))
            .collect();
        for (node, (_, term)) in (0..).zip(&self.0) {
            let body = draft.add_term(term.root(), |_, variable| nodes.get(&variable).copied());
            draft.redirect(node, body);
        }
        draft.finish(&[0])
    }

    fn body(&self, name: Variable) -> Option<&Term> {
        self.0
            .iter()
            .find(|(own, _)| *own == name)
            .map(|(_, term)| term)
    }

    fn next_name(&self) -> u32 {
        self.0
            .iter()
            .map(|(name, term)| term.variable_bound().max(name.0 + 1))
            .max()
            .unwrap_or(0)
    }

    fn tidy(mut self) -> Self {
        let bodies = self
            .0
            .iter()
            .map(|(name, term)| (*name, term))
            .collect::<FxHashMap<_, _>>();
        let mut live = rustc_hash::FxHashSet::default();
        let mut pending = vec![self.0[0].0];
        while let Some(name) = pending.pop() {
            if live.insert(name) {
                pending.extend(
                    bodies
                        .get(&name)
                        .into_iter()
                        .flat_map(|term| term.variables()),
                );
            }
        }
        self.0.retain(|(name, _)| live.contains(name));
        self
    }

    /// Replaces `name` by its right side throughout the equation of `within`.
    pub fn substitute(&self, within: Variable, name: Variable) -> Option<Self> {
        let value = self.body(name)?;
        let mut result = self.clone();
        let (_, term) = result.0.iter_mut().find(|(own, _)| *own == within)?;
        *term = term
            .root()
            .substitute(|variable| (variable == name).then(|| value.root()));
        Some(result.tidy())
    }

    /// Gives the first occurrence of `name` in the equation of `within` an equation of its own.
    pub fn copy(&self, within: Variable, name: Variable) -> Option<Self> {
        let fresh = Variable(self.next_name());
        let mut result = self.clone();
        result.0.push((fresh, self.body(name)?.clone()));
        let (_, term) = result.0.iter_mut().find(|(own, _)| *own == within)?;
        let position = term
            .root()
            .heads()
            .position(|head| head == Head::Variable(name))?;
        *term = term.replace(position, Term::from(fresh).root());
        Some(result.tidy())
    }

    /// Removes the name of a node that is referred to once and is not the root. The graph stays the same.
    pub fn hide(&self, name: Variable) -> Option<Self> {
        let uses = self.0.iter().flat_map(|(own, term)| {
            term.variables()
                .filter(|&used| used == name)
                .map(move |_| *own)
        });
        let within = uses
            .exactly_one()
            .ok()
            .filter(|&within| within != name && name != self.0[0].0)?;
        self.substitute(within, name)
    }

    /// Names every node, so that each right side has at most one symbol. The graph stays the same.
    pub fn flatten(&self) -> Self {
        let mut next = self.next_name();
        let mut flat = Vec::new();
        let mut pending: std::collections::VecDeque<_> = self
            .0
            .iter()
            .map(|(name, term)| (*name, term.root()))
            .collect();
        while let Some((name, term)) = pending.pop_front() {
            let mut builder = TermBuilder::default();
            builder.open(term.head());
            for argument in term.arguments() {
                let variable = argument.head().variable().unwrap_or_else(|| {
                    pending.push_back((Variable(next), argument));
                    next += 1;
                    Variable(next - 1)
                });
                builder.push(Term::from(variable).root());
            }
            builder.close();
            flat.extend(builder.finish().map(|body| (name, body)));
        }
        Self(flat)
    }

    /// The variable whose equation [`show`](Self::show) gives this name.
    pub fn named(&self, name: &str, signature: &Signature) -> Option<Variable> {
        self.0
            .iter()
            .zip(fresh_names(signature))
            .find(|(_, own)| own == name)
            .map(|((variable, _), _)| *variable)
    }

    /// The equations as people write them. They are named `a`, `b`, … in order.
    pub fn show<'a>(&'a self, signature: &'a Signature) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            let mut named = signature.clone();
            let names = self.0.iter().zip(fresh_names(signature));
            let heads: FxHashMap<_, _> = names
                .filter_map(|((own, _), name)| {
                    Some((*own, Head::Symbol(named.add_unsorted(&name, 0).ok()?)))
                })
                .collect();
            let rename = |head: Head| {
                head.variable()
                    .and_then(|own| heads.get(&own).copied())
                    .unwrap_or(head)
            };
            let shown = self.0.iter().map(|(name, term)| {
                format!(
                    "{} = {}",
                    named.name(rename(Head::Variable(*name))),
                    term.map_heads(rename).show(&named)
                )
            });
            write!(f, "{{{}}}", shown.format(", "))
        })
    }
}
