//! Innermost evaluation with variables, as in a logic program: each call is a goal that relates normal forms.

use std::cell::Cell;
use std::collections::BTreeMap;

use dpo_category::Budget;
use dpo_jungle::{Head, Subterm, Symbol, Term, TermRule, Variable};
use itertools::Itertools;

use super::super::pairs::unify;
use super::cones::{Cone, Vector, shortened};
use crate::terms::proof::Linear;
use crate::terms::search::terms::number;

/// No clause holds a larger term.
const LARGEST_TERM: usize = 200;

/// How the size of a term follows from those of its arguments. A symbol that is not listed has size 0.
pub(super) type Norm = BTreeMap<usize, Linear>;

/// Adds `factor` times the size of `term` to `sum`, which has the constant under `None`.
pub(super) fn add_size(
    sum: &mut BTreeMap<Option<Variable>, i64>,
    factor: i64,
    term: Subterm<'_>,
    norm: &Norm,
) {
    let mut add = |key, amount: i64| {
        if amount != 0 {
            let entry = sum.entry(key).or_default();
            *entry = entry.saturating_add(amount).clamp(-1 << 32, 1 << 32);
        }
    };
    if let Head::Variable(variable) = term.head() {
        add(Some(variable), factor);
    } else if let Some(own) = norm.get(&number(term.head())) {
        add(None, factor.saturating_mul(own.constant));
        for (argument, &inner) in term.arguments().zip(&own.factors) {
            add_size(sum, factor.saturating_mul(inner as i64), argument, norm);
        }
    }
}

/// One way in which calls of a function end.
#[derive(Clone)]
pub(super) struct Case {
    /// The root of the result with its arity, if that is known.
    pub(super) root: Option<(Symbol, usize)>,
    /// Sums that are not negative: a constant, and factors for the sizes of the arguments and of the result.
    pub(super) facts: Vec<Vector>,
}

/// A call on normal forms, and the normal form that it gives.
#[derive(Clone)]
struct Goal {
    call: Term,
    result: Term,
    /// Whether it is resolved by the rules even if its function has a summary.
    is_peeled: bool,
}

/// Some normal forms, and what relates them.
#[derive(Clone, Default)]
pub(super) struct Clause<'a> {
    /// Those that the caller asks about.
    pub(super) ends: Vec<Term>,
    /// The others.
    values: Vec<Term>,
    goals: Vec<Goal>,
    /// Facts about the arguments and the result of a call.
    known: Vec<(&'a [Vector], Vec<Term>)>,
    variables: u32,
}

impl Clause<'_> {
    fn fresh(&mut self) -> Term {
        self.variables += 1;
        Variable(self.variables - 1).into()
    }

    /// `symbol` with new variables as its arguments.
    pub(super) fn open(&mut self, symbol: Symbol, arity: usize) -> Term {
        Term::apply(symbol, (0..arity).map(|_| self.fresh()).collect_vec())
    }

    /// A copy of `rule` with new variables.
    pub(super) fn renamed(&mut self, rule: &TermRule) -> TermRule {
        let first = self.variables;
        self.variables += rule.left.variable_bound();
        let shift = |side: &Term| side.rename(|variable| Variable(variable.0 + first));
        TermRule::new(shift(&rule.left), shift(&rule.right))
    }

    /// The instance in which the two terms are the same.
    pub(super) fn unified(mut self, one: &Term, other: &Term) -> Option<Self> {
        let unifier = unify(one.root(), other.root())?;
        let goals = self.goals.iter_mut();
        let terms = (self.ends.iter_mut().chain(&mut self.values))
            .chain(goals.flat_map(|goal| [&mut goal.call, &mut goal.result]))
            .chain(self.known.iter_mut().flat_map(|entry| &mut entry.1));
        terms.for_each(|term| *term = unifier.apply(term.root()));
        Some(self)
    }

    /// Notes that the arguments of `call` are normal forms.
    pub(super) fn note_arguments(&mut self, call: &Term) {
        let arguments = call.root().arguments();
        self.values.extend(arguments.map(Subterm::to_term));
    }

    /// The polyhedron of the sizes that the ends can have. It has no generators if it is empty.
    pub(super) fn sizes(&self, norm: &Norm) -> Option<Vec<Vector>> {
        let sum = |constant: i64, factors: &[i64], terms: &[Term]| {
            let mut sum = BTreeMap::from([(None, constant)]);
            for (&factor, term) in factors.iter().zip(terms) {
                add_size(&mut sum, factor, term.root(), norm);
            }
            sum
        };
        let facts = self
            .known
            .iter()
            .flat_map(|(facts, terms)| facts.iter().map(|fact| sum(fact[0], &fact[1..], terms)));
        let facts = facts.collect_vec();
        let ends = self.ends.chunks(1).map(|end| sum(0, &[1], end));
        let ends = [sum(1, &[], &[])].into_iter().chain(ends).collect_vec();
        let keys = facts.iter().chain(&ends).flat_map(BTreeMap::keys);
        let keys = keys.sorted().dedup().collect_vec();
        let dense = |sum: &BTreeMap<_, i64>| -> Vector {
            let entry = |key: &&Option<Variable>| sum.get(*key).copied().unwrap_or(0);
            keys.iter().map(entry).collect()
        };
        let cone = Cone::orthant(keys.len())?.within(&facts.iter().map(dense).collect_vec())?;
        let generators = cone.generators();
        if generators.iter().all(|generator| generator[0] == 0) {
            return Some(Vec::new());
        }
        let ends = ends.iter().map(dense).collect_vec();
        let image = |generator: &Vector| {
            let sizes = ends.iter().map(|end| super::cones::dot(end, generator));
            shortened(sizes.collect())
        };
        generators.iter().map(image).unique().collect()
    }
}

/// The rules, and a bound on the work with them.
pub(super) struct Program<'a> {
    pub(super) functions: BTreeMap<usize, Vec<&'a TermRule>>,
    pub(super) fuel: Cell<usize>,
    pub(super) budget: &'a Budget,
}

/// The cases of some functions. The others are resolved by their rules.
pub(super) type Summaries = BTreeMap<usize, Vec<Case>>;

impl Program<'_> {
    fn has_redex(&self, term: &Term) -> bool {
        term.root().subterms().any(|part| {
            let mut rules = self
                .functions
                .get(&number(part.head()))
                .into_iter()
                .flatten();
            rules.any(|rule| part.is_instance_of(rule.left.root()))
        })
    }

    /// The normal form of `term`, with a new variable and a goal for each call. If `peels`, a call with an argument that
    /// is not a variable is peeled.
    pub(super) fn value(&self, clause: &mut Clause<'_>, term: Subterm<'_>, peels: bool) -> Term {
        let Some(symbol) = term.head().symbol() else {
            return term.to_term();
        };
        let arguments = term.arguments().map(|own| self.value(clause, own, peels));
        let call = Term::apply(symbol, arguments.collect_vec());
        if !self.functions.contains_key(&number(call.head())) {
            return call;
        }
        let result = clause.fresh();
        clause.goals.push(Goal {
            is_peeled: peels && call.symbols().count() > 1,
            call,
            result: result.clone(),
        });
        result
    }

    /// The ways in which `call` gives `result`: by one of its rules, or by being a normal form.
    pub(super) fn unfolded<'a>(
        &self,
        clause: &Clause<'a>,
        call: &Term,
        result: &Term,
    ) -> Vec<Clause<'a>> {
        let by_rule = |rule: &&TermRule| {
            let mut clause = clause.clone();
            let rule = clause.renamed(rule);
            let value = self.value(&mut clause, rule.right.root(), false);
            clause.note_arguments(call);
            let both = |call: &Term, result: &Term| Term::apply(Symbol(0), [call, result]);
            clause.unified(&both(call, result), &both(&rule.left, &value))
        };
        let mut stuck = clause.clone();
        stuck.values.push(call.clone());
        let rules = self.functions[&number(call.head())].iter();
        rules
            .filter_map(by_rule)
            .chain(stuck.unified(call, result))
            .collect()
    }

    /// The instances of `pending` in which all goals are resolved. `None` if they take too much work.
    pub(super) fn resolved<'a>(
        &self,
        mut pending: Vec<Clause<'a>>,
        summaries: &'a Summaries,
    ) -> Option<Vec<Clause<'a>>> {
        let mut done = Vec::new();
        while let Some(mut clause) = pending.pop() {
            self.fuel.set(self.fuel.get().checked_sub(1)?);
            self.budget.check().ok()?;
            if clause.values.iter().any(|own| own.size() > LARGEST_TERM) {
                return None;
            }
            if clause.values.iter().any(|value| self.has_redex(value)) {
                continue;
            }
            // The outermost call comes first, since more is known of its result.
            let Some(goal) = clause.goals.pop() else {
                done.push(clause);
                continue;
            };
            let summary = summaries.get(&number(goal.call.head()));
            let Some(cases) = summary.filter(|_| !goal.is_peeled) else {
                pending.extend(self.unfolded(&clause, &goal.call, &goal.result));
                continue;
            };
            clause.note_arguments(&goal.call);
            let arguments = goal.call.root().arguments().map(Subterm::to_term);
            let terms = arguments.chain([goal.result.clone()]).collect_vec();
            pending.extend(cases.iter().filter_map(|case| {
                let mut clause = clause.clone();
                clause.known.push((&case.facts, terms.clone()));
                let Some((root, arity)) = case.root else {
                    return Some(clause);
                };
                let shape = clause.open(root, arity);
                clause.unified(&shape, &goal.result)
            }));
        }
        Some(done)
    }
}
