//! Tree automata whose languages are closed under rewriting, by SAT (Endrullis and Zantema 2015).

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::Budget;
use dpo_jungle::{Head, Subterm, Symbol, System, Term, TermRule, Variable};
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::terms::number;
use crate::effort::Effort;
use crate::sat::{Bit, Circuit};
use crate::terms::proof::{Automaton, Proof};

/// The most clauses, roughly, at the lowest effort.
const LARGEST: usize = 60_000;
/// The most ways in which terms can match the parts of the left sides.
const MOST_PROFILES: usize = 40;
/// A larger automaton is not searched for.
const MOST_TRANSITIONS: usize = 200;

type States = BTreeMap<Variable, usize>;

/// An automaton whose transitions are unknowns.
struct Unknown<'a> {
    circuit: Circuit,
    size: usize,
    /// For a symbol and the states of its arguments, whether it gives each state.
    transitions: BTreeMap<(usize, Vec<usize>), Vec<Bit>>,
    runs: FxHashMap<(Subterm<'a>, Vec<usize>), Vec<Bit>>,
}

fn arities<'a>(terms: impl Iterator<Item = &'a Term>) -> BTreeMap<usize, usize> {
    let parts = terms
        .flat_map(|term| term.root().subterms())
        .filter(|part| part.head().symbol().is_some());
    parts
        .map(|part| (number(part.head()), part.arguments().count()))
        .collect()
}

fn tuples(size: usize, length: usize) -> impl Iterator<Item = Vec<usize>> + Clone {
    (0..length).map(|_| 0..size).multi_cartesian_product()
}

/// About how many clauses the runs of `term` take.
fn cost(term: &Term, size: usize) -> usize {
    let exponent = |part: Subterm<'_>| {
        part.heads().filter_map(Head::variable).unique().count()
            + part
                .arguments()
                .filter(|argument| argument.head().symbol().is_some())
                .count()
            + 1
    };
    term.root()
        .subterms()
        .map(|part| size.saturating_pow(exponent(part) as u32))
        .fold(0, usize::saturating_add)
}

impl<'a> Unknown<'a> {
    /// `None` if `terms` would take too many clauses.
    fn new(terms: &[&Term], size: usize, effort: Effort, budget: &Budget) -> Option<Self> {
        if terms
            .iter()
            .map(|term| cost(term, size))
            .fold(0, usize::saturating_add)
            > effort.scale(LARGEST) / 4
        {
            return None;
        }
        let mut circuit = Circuit::new(effort, budget);
        let mut transitions = BTreeMap::new();
        for (symbol, arity) in arities(terms.iter().copied()) {
            size.checked_pow(arity as u32)
                .filter(|&count| count <= LARGEST)?;
            for from in tuples(size, arity) {
                transitions.insert((symbol, from), (0..size).map(|_| circuit.bit()).collect());
            }
        }
        Some(Self {
            circuit,
            size,
            transitions,
            runs: FxHashMap::default(),
        })
    }

    /// Whether `term` has each state.
    fn run(&mut self, term: Subterm<'a>, variables: &States) -> Vec<Bit> {
        if let Head::Variable(variable) = term.head() {
            return (0..self.size)
                .map(|state| {
                    self.circuit
                        .constant(variables.get(&variable) == Some(&state))
                })
                .collect();
        }
        let key = (
            term,
            term.heads()
                .filter_map(|head| variables.get(&head.variable()?).copied())
                .collect(),
        );
        if let Some(known) = self.runs.get(&key) {
            return known.clone();
        }
        let never = !self.circuit.yes;
        let possible = |bits: Vec<Bit>| {
            bits.into_iter()
                .enumerate()
                .filter(|&(_, bit)| bit != never)
                .collect_vec()
        };
        let below = term
            .arguments()
            .map(|argument| possible(self.run(argument, variables)))
            .collect_vec();
        let mut ways = vec![Vec::new(); self.size];
        for arguments in below.into_iter().multi_cartesian_product() {
            let (from, bits): (Vec<usize>, Vec<Bit>) = arguments.into_iter().unzip();
            let has_arguments = self.circuit.all(bits);
            for (way, &transition) in ways
                .iter_mut()
                .zip(&self.transitions[&(number(term.head()), from)])
            {
                way.push((has_arguments, transition));
            }
        }
        let bits = ways
            .into_iter()
            .map(|way| self.circuit.any_pair(way))
            .collect_vec();
        self.runs.insert(key, bits.clone());
        bits
    }

    /// Requires that, if `is_used`, a step by `rule` loses no state.
    fn close(&mut self, rule: &'a TermRule, is_used: Bit) {
        for states in tuples(self.size, rule.left.variables().count()) {
            let variables: States = rule.left.variables().zip(states).collect();
            let [before, after] =
                [&rule.left, &rule.right].map(|side| self.run(side.root(), &variables));
            before
                .into_iter()
                .zip(after)
                .for_each(|(before, after)| self.circuit.require([!is_used, !before, after]));
        }
    }

    /// The transitions that some term uses, and a small term for each state that has one.
    fn solve(&mut self) -> Option<(Automaton, BTreeMap<usize, Term>)> {
        self.circuit.solve().ok()?;
        let all = self.transitions.iter().flat_map(|((symbol, from), bits)| {
            bits.iter()
                .positions(|&bit| self.circuit.holds(bit))
                .map(|to| (*symbol, from.clone(), to))
        });
        let mut automaton: Automaton = all.collect();
        let mut terms = BTreeMap::<usize, Term>::new();
        loop {
            let built = automaton.iter().filter(|(_, from, to)| {
                !terms.contains_key(to) && from.iter().all(|state| terms.contains_key(state))
            });
            let built = built.map(|(symbol, from, to)| {
                (
                    *to,
                    Term::apply(
                        Symbol(*symbol as u32),
                        from.iter().map(|state| &terms[state]),
                    ),
                )
            });
            let Some((state, term)) = built.min_by_key(|(_, term)| term.size()) else {
                break;
            };
            terms.insert(state, term);
        }
        automaton.retain(|(_, from, _)| from.iter().all(|state| terms.contains_key(state)));
        Some((automaton, terms))
    }
}

/// An automaton that keeps the reducts of two ground terms apart. `rules` are those that can apply to them.
pub(super) fn apart(
    ends: [&Term; 2],
    rules: &[&TermRule],
    size: usize,
    effort: Effort,
    budget: &Budget,
) -> Option<Automaton> {
    if !rules.iter().all(|rule| rule.left.is_linear()) {
        return None;
    }
    let terms = rules
        .iter()
        .flat_map(|rule| [&rule.left, &rule.right])
        .chain(ends)
        .collect_vec();
    let mut unknown = Unknown::new(&terms, size, effort, budget)
        .filter(|unknown| unknown.transitions.len() <= MOST_TRANSITIONS)?;
    for rule in rules {
        unknown.close(rule, unknown.circuit.yes);
    }
    for (state, end) in ends.into_iter().enumerate() {
        let is_accepted = unknown.run(end.root(), &States::new())[state];
        unknown.circuit.require([is_accepted]);
    }
    let Unknown {
        circuit,
        transitions,
        ..
    } = &mut unknown;
    let shared: BTreeMap<(usize, usize), Bit> = iproduct!(0..size, 0..size)
        .map(|both| (both, circuit.bit()))
        .collect();
    circuit.require([!shared[&(0, 1)]]);
    for (((_, ours), one), ((_, theirs), other)) in
        iproduct!(&*transitions, &*transitions).filter(|(one, other)| one.0.0 == other.0.0)
    {
        let below = ours
            .iter()
            .zip(theirs)
            .map(|(&our, &their)| !shared[&(our, their)])
            .collect_vec();
        for (&(our, their), &is_shared) in &shared {
            circuit.require(
                below
                    .iter()
                    .copied()
                    .chain([!one[our], !other[their], is_shared]),
            );
        }
    }
    Some(unknown.solve()?.0)
}

/// The parts of the left sides that a term is an instance of, variables aside.
type Profile = BTreeSet<usize>;

/// The parts of the left sides, with one variable for all.
struct Parts(Vec<Term>);

impl Parts {
    fn index(&self, part: Subterm<'_>) -> Option<usize> {
        self.0.iter().position(|own| own.root() == part)
    }

    /// The profiles that matter as this argument of `symbol`, each with the indices of the `profiles` that come to it.
    fn classes(
        &self,
        symbol: usize,
        place: usize,
        profiles: &[Profile],
    ) -> Vec<(Profile, Vec<usize>)> {
        let users = self.0.iter().filter(|part| number(part.head()) == symbol);
        let relevant: Profile = users
            .filter_map(|part| self.index(part.root().arguments().nth(place)?))
            .collect();
        let mut classes = BTreeMap::<Profile, Vec<usize>>::new();
        for (index, profile) in profiles.iter().enumerate() {
            classes.entry(profile & &relevant).or_default().push(index);
        }
        classes.into_iter().collect()
    }

    fn profile(&self, symbol: usize, arguments: &[&Profile]) -> Profile {
        let matches = |part: &Term| {
            number(part.head()) == symbol
                && part
                    .root()
                    .arguments()
                    .zip(arguments)
                    .all(|(own, argument)| {
                        self.index(own).is_none_or(|own| argument.contains(&own))
                    })
        };
        self.0.iter().positions(matches).collect()
    }

    /// The profiles of all terms. `None` if they are too many.
    fn profiles(&self, arities: &BTreeMap<usize, usize>) -> Option<Vec<Profile>> {
        let mut profiles = Vec::new();
        loop {
            let known = profiles.len();
            for (&symbol, &arity) in arities {
                let classes = (0..arity)
                    .map(|place| self.classes(symbol, place, &profiles))
                    .collect_vec();
                for arguments in classes
                    .iter()
                    .map(|class| class.iter().map(|own| &own.0))
                    .multi_cartesian_product()
                {
                    let profile = self.profile(symbol, &arguments);
                    if !profiles.contains(&profile) {
                        profiles.push(profile);
                    }
                    if profiles.len() > MOST_PROFILES {
                        return None;
                    }
                }
            }
            if profiles.len() == known {
                return Some(profiles);
            }
        }
    }
}

/// For each state, bits that must be set if a normal form of the used rules has that state.
fn normal_forms(unknown: &mut Unknown<'_>, rules: &[(&TermRule, Bit)]) -> Option<Vec<Vec<Bit>>> {
    let lefts = rules
        .iter()
        .map(|(rule, _)| rule.left.rename(|_| Variable(0)))
        .collect_vec();
    let parts = lefts
        .iter()
        .flat_map(|left| left.root().subterms())
        .filter(|part| part.head().symbol().is_some());
    let parts = Parts(parts.unique().map(Subterm::to_term).collect());
    let Unknown {
        circuit,
        transitions,
        size,
        ..
    } = unknown;
    let arities: BTreeMap<usize, usize> = transitions
        .keys()
        .map(|(symbol, from)| (*symbol, from.len()))
        .collect();
    let profiles = parts.profiles(&arities)?;
    let reached: Vec<Vec<Bit>> = (0..*size)
        .map(|_| profiles.iter().map(|_| circuit.bit()).collect())
        .collect();
    for (&symbol, &arity) in &arities {
        let classes = (0..arity)
            .map(|place| parts.classes(symbol, place, &profiles))
            .collect_vec();
        for arguments in classes.iter().multi_cartesian_product() {
            let profile = parts.profile(
                symbol,
                &arguments.iter().map(|class| &class.0).collect_vec(),
            );
            let index = profiles.iter().position(|own| *own == profile)?;
            let redexes = lefts.iter().zip(rules).filter(|(left, _)| {
                parts
                    .index(left.root())
                    .is_some_and(|own| profile.contains(&own))
            });
            let excuses = redexes.map(|(_, rule)| rule.1).collect_vec();
            let mut within = |members: &[usize]| {
                reached
                    .iter()
                    .map(|bits| circuit.any(members.iter().map(|&member| bits[member])))
                    .collect_vec()
            };
            let below = arguments.iter().map(|class| within(&class.1)).collect_vec();
            for from in tuples(*size, arity).take(if circuit.is_full() { 0 } else { usize::MAX }) {
                let premises = from
                    .iter()
                    .zip(&below)
                    .map(|(&state, bits)| !bits[state])
                    .chain(excuses.iter().copied())
                    .collect_vec();
                for (&transition, bits) in transitions[&(symbol, from)].iter().zip(&reached) {
                    circuit.require(premises.iter().copied().chain([!transition, bits[index]]));
                }
            }
        }
    }
    Some(reached)
}

/// A language with this many states that is not empty, has no normal form, and is closed under some of the rules.
pub(super) fn endless(
    system: &System,
    size: usize,
    effort: Effort,
    budget: &Budget,
) -> Option<Proof> {
    if system.signature().sorts().len() > 1 || system.check_executable().is_err() {
        return None;
    }
    let linear = system
        .rules()
        .iter()
        .positions(|rule| rule.left.is_linear())
        .collect_vec();
    let terms = linear
        .iter()
        .map(|&rule| &system.rules()[rule])
        .flat_map(|rule| [&rule.left, &rule.right])
        .collect_vec();
    // Without a constant, a variable has to start the terms.
    let filler = Term::apply(
        Symbol(system.signature().symbols().len() as u32),
        [] as [Term; 0],
    );
    let mut unknown = Unknown::new(&[&terms[..], &[&filler]].concat(), size, effort, budget)?;
    let rules = linear
        .iter()
        .map(|&rule| (&system.rules()[rule], unknown.circuit.bit()))
        .collect_vec();
    for &(rule, is_used) in &rules {
        unknown.close(rule, is_used);
    }
    let reached = normal_forms(&mut unknown, &rules)?;
    let Unknown {
        circuit,
        transitions,
        ..
    } = &mut unknown;
    let mut accepting = Vec::new();
    for (state, normal) in reached.into_iter().enumerate() {
        // Each state has a term that is made of earlier ones.
        circuit.require(
            transitions
                .iter()
                .filter(|((_, from), _)| from.iter().all(|&own| own < state))
                .map(|(_, bits)| bits[state]),
        );
        accepting.push(!circuit.any(normal));
    }
    circuit.require(accepting.iter().copied());
    let (automaton, mut terms) = unknown.solve()?;
    let state = accepting
        .iter()
        .position(|&bit| unknown.circuit.holds(bit))?;
    let used = linear
        .into_iter()
        .zip(rules)
        .filter(|(_, rule)| unknown.circuit.holds(rule.1))
        .map(|(index, _)| index)
        .collect();
    let start = terms.remove(&state)?.map_heads(|head| {
        if head == filler.head() {
            Head::Variable(Variable(0))
        } else {
            head
        }
    });
    Some(Proof::Endless(automaton, state, used, start))
}
