//! CTL and LTL against their meaning on all short lassos, and explorations that stop and go on.

use std::convert::Infallible;
use std::ops::ControlFlow;

use dpo_category::explore::{Emit, Endings, Options, StateSpace, Stop, System, explore, resume};
use dpo_category::logic::{Checker, Counterexample, Formula, Temporal, Verdict};
use dpo_category::{Budget, Stopped};
use dpo_formats::grammars::{Formulas, Logic};
use dpo_formats::{Source, checkpoint};
use dpo_hypergraph::engine::Engine;
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, on, random_grammars};

/// For each state its labelled transitions and its two atoms; and the fair labels.
#[derive(Debug)]
struct Small {
    leaving: Vec<Vec<(u32, usize)>>,
    atoms: Vec<Vec<bool>>,
    fair: Vec<u32>,
    strongly_fair: Vec<u32>,
}

impl System for Small {
    type State = ();
    type Scratch = ();
    type Error = Infallible;

    fn start(&self) -> (Vec<u8>, ()) {
        (vec![0], ())
    }

    fn successors(
        &self,
        key: &[u8],
        _: &(),
        _: &mut (),
        _: &Budget,
        emit: Emit<'_, ()>,
    ) -> Result<Endings, Stopped<Infallible>> {
        _ = self.leaving[key[0] as usize]
            .iter()
            .try_for_each(|&(label, target)| emit(label, &[target as u8], (), 1));
        Ok(Endings::default())
    }
}

/// States with the labels that leave them, and the place to which the last one returns.
struct Lasso(Vec<(usize, Option<u32>)>, usize);

impl Lasso {
    /// The places from `place` on, each once.
    fn from(&self, place: usize) -> Vec<usize> {
        (place..self.0.len()).chain(self.1..place).collect()
    }

    /// The same path with one more round before its loop, so that each place has one step into it.
    fn unrolled(&self) -> Self {
        Self([&self.0[..], &self.0[self.1..]].concat(), self.0.len())
    }

    fn satisfies(
        &self,
        temporal: &Temporal,
        place: usize,
        holds: &dyn Fn(&Formula, usize) -> bool,
    ) -> bool {
        let later = self.from(place);
        match temporal {
            Temporal::Next(inner) => holds(
                inner,
                if place + 1 < self.0.len() {
                    place + 1
                } else {
                    self.1
                },
            ),
            Temporal::Eventually(goal) => later.iter().any(|&at| holds(goal, at)),
            Temporal::Always(inner) => later.iter().all(|&at| holds(inner, at)),
            Temporal::Until(before, goal) => later
                .iter()
                .find(|&&at| holds(goal, at) || !holds(before, at))
                .is_some_and(|&at| holds(goal, at)),
            Temporal::WeakUntil(before, goal) => later
                .iter()
                .find(|&&at| holds(goal, at) || !holds(before, at))
                .is_none_or(|&at| holds(goal, at)),
            Temporal::Release(end, during) => later
                .iter()
                .find(|&&at| holds(end, at) || !holds(during, at))
                .is_none_or(|&at| holds(during, at)),
            _ => unreachable!(),
        }
    }
}

impl Small {
    fn random(choices: &mut Choices) -> Self {
        let size = 1 + choices.below(4);
        Self {
            leaving: (0..size)
                .map(|_| {
                    (0..[2, 2, 1, 0][choices.below(4)])
                        .map(|_| (choices.below(3) as u32, choices.below(size)))
                        .collect()
                })
                .collect(),
            atoms: (0..size)
                .map(|_| vec![choices.one_in(2), choices.one_in(2)])
                .collect(),
            fair: (0..choices.below(3) as u32).collect(),
            strongly_fair: (0..3).filter(|_| choices.one_in(4)).collect(),
        }
    }

    fn is_fair(&self, lasso: &Lasso) -> bool {
        let cycle = || lasso.0[lasso.1..].iter();
        let is_taken = |label: u32| cycle().any(|own| own.1 == Some(label));
        let lacks =
            |state: usize, label: u32| self.leaving[state].iter().all(|step| step.0 != label);
        let is_weakly = |&label: &u32| is_taken(label) || cycle().any(|own| lacks(own.0, label));
        let is_strongly = |&label: &u32| is_taken(label) || cycle().all(|own| lacks(own.0, label));
        self.fair.iter().all(is_weakly) && self.strongly_fair.iter().all(is_strongly)
    }

    /// The same system with states that remember their last label. Its atom 1 says that this is 0.
    fn remembering(&self) -> Self {
        let copies = || (0..self.atoms.len()).cartesian_product([None, Some(0), Some(1), Some(2)]);
        let entered = |&(label, target): &(u32, usize)| (label, 4 * target + label as usize + 1);
        Self {
            leaving: copies()
                .map(|(state, _)| self.leaving[state].iter().map(entered).collect())
                .collect(),
            atoms: copies()
                .map(|(state, last)| vec![self.atoms[state][0], last == Some(0)])
                .collect(),
            fair: self.fair.clone(),
            strongly_fair: self.strongly_fair.clone(),
        }
    }

    /// The fair lassos that continue `path` from `state`, with at most `most` further states.
    fn lassos(&self, path: Vec<(usize, Option<u32>)>, state: usize, most: usize) -> Vec<Lasso> {
        let loops = path
            .iter()
            .positions(|own| own.0 == state)
            .map(|place| Lasso(path.clone(), place));
        let mut all = loops.filter(|lasso| self.is_fair(lasso)).collect_vec();
        if self.leaving[state].is_empty() {
            all.push(Lasso([&path[..], &[(state, None)]].concat(), path.len()));
        }
        for &(label, target) in self.leaving[state].iter().filter(|_| most > 0) {
            all.extend(self.lassos(
                [&path[..], &[(state, Some(label))]].concat(),
                target,
                most - 1,
            ));
        }
        all
    }

    fn ltl(&self, formula: &Formula, lasso: &Lasso, place: usize) -> bool {
        match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(atom) => self.atoms[lasso.0[place].0][*atom],
            Formula::Fired(labels) => {
                place > 0
                    && lasso.0[place - 1]
                        .1
                        .is_some_and(|label| labels.contains(&label))
            }
            Formula::Not(inner) => !self.ltl(inner, lasso, place),
            Formula::And(parts) => parts.iter().all(|part| self.ltl(part, lasso, place)),
            Formula::Or(parts) => parts.iter().any(|part| self.ltl(part, lasso, place)),
            Formula::Path(inner) => {
                lasso.satisfies(inner, place, &|part, at| self.ltl(part, lasso, at))
            }
            _ => unreachable!(),
        }
    }

    /// Whether `temporal` holds of a maximal path, in which a state without a transition has no next one.
    fn along(&self, temporal: &Temporal, paths: &[Lasso], all: &[Vec<Lasso>]) -> Vec<bool> {
        let parts = match temporal {
            Temporal::Until(one, other)
            | Temporal::WeakUntil(one, other)
            | Temporal::Release(one, other) => vec![one, other],
            Temporal::Next(inner) | Temporal::Eventually(inner) | Temporal::Always(inner) => {
                vec![inner]
            }
            _ => unreachable!(),
        };
        let values = parts.iter().map(|part| self.ctl(part, all)).collect_vec();
        let holds = |lasso: &Lasso| {
            lasso.satisfies(temporal, 0, &|part, at| {
                values[parts.iter().position(|own| *own == part).unwrap()][lasso.0[at].0]
            })
        };
        paths
            .iter()
            .filter(|lasso| !matches!(temporal, Temporal::Next(_)) || lasso.0[0].1.is_some())
            .map(holds)
            .collect()
    }

    fn ctl(&self, formula: &Formula, all: &[Vec<Lasso>]) -> Vec<bool> {
        let value = |state: usize| match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(atom) => self.atoms[state][*atom],
            Formula::Not(inner) => !self.ctl(inner, all)[state],
            Formula::And(parts) => parts.iter().all(|part| self.ctl(part, all)[state]),
            Formula::Or(parts) => parts.iter().any(|part| self.ctl(part, all)[state]),
            Formula::All(inner) => !self.along(inner, &all[state], all).contains(&false),
            Formula::Exists(inner) => self.along(inner, &all[state], all).contains(&true),
            _ => unreachable!(),
        };
        (0..self.atoms.len()).map(value).collect()
    }

    fn check(&self, formula: &Formula, budget: Budget) -> (Verdict, StateSpace<()>) {
        let mut checker = self
            .fair
            .iter()
            .fold(Checker::new(vec![formula.clone()]), |checker, &label| {
                checker.with_fairness(vec![label])
            });
        for &label in &self.strongly_fair {
            checker = checker.with_strong_fairness(vec![label]);
        }
        let space = checker
            .explore(
                self,
                &|key, _, _| Ok(self.atoms[key[0] as usize].clone()),
                &Options::new(budget),
            )
            .unwrap();
        (checker.verdicts()[0].clone(), space)
    }

    /// The fair lassos that a counterexample stands for, after a check that its steps exist.
    fn continuations(&self, found: &Counterexample, space: &StateSpace<()>) -> Vec<Lasso> {
        let mut state = 0;
        let mut path = Vec::new();
        for step in found.steps() {
            let target = space.key(step.target as usize)[0] as usize;
            assert!(
                space.key(step.source as usize) == [state as u8]
                    && self.leaving[state].contains(&(step.label, target))
            );
            path.push((state, Some(step.label)));
            state = target;
        }
        let Some(start) = found.loop_start().filter(|&start| start < path.len()) else {
            assert!(found.loop_start().is_none() || self.leaving[state].is_empty());
            let length = path.len();
            return self
                .lassos(path, state, 5)
                .into_iter()
                .filter(|lasso| lasso.0.len() > length)
                .collect();
        };
        assert_eq!(path[start].0, state);
        let lasso = Lasso(path, start);
        assert!(self.is_fair(&lasso));
        vec![lasso]
    }
}

fn formula(logic: Logic, atoms: &[Formula], depth: usize, choices: &mut Choices) -> Formula {
    let kind = if depth == 0 { 0 } else { choices.below(10) };
    if kind == 0 {
        return if choices.one_in(8) {
            Formula::Constant(choices.one_in(2))
        } else {
            atoms[choices.below(atoms.len())].clone()
        };
    }
    let [one, other] = [(); 2].map(|()| formula(logic, atoms, depth - 1, choices));
    let temporal = Box::new(match kind {
        1 => return Formula::Not(Box::new(one)),
        2 => return Formula::And(vec![one, other]),
        3 => return Formula::Or(vec![one, other]),
        4 => Temporal::Next(one),
        5 => Temporal::Eventually(one),
        6 => Temporal::Always(one),
        7 => Temporal::WeakUntil(one, other),
        8 => Temporal::Release(one, other),
        _ => Temporal::Until(one, other),
    });
    match logic {
        Logic::Ltl => Formula::Path(temporal),
        _ if choices.one_in(2) => Formula::All(temporal),
        _ => Formula::Exists(temporal),
    }
}

/// The verdict on a part of the system is unknown, or that on the whole.
fn assert_sound_in_part(system: &Small, formula: &Formula, whole: &Verdict, choices: &mut Choices) {
    let (partial, _) = system.check(
        formula,
        Budget::default().with_states(1 + choices.below(3) as u64),
    );
    assert!(
        partial == Verdict::Unknown || (partial == Verdict::Holds) == (*whole == Verdict::Holds)
    );
}

fn check_ltl(system: &Small, formula: &Formula, choices: &mut Choices) -> bool {
    on(&format!("{system:?} {formula:?}"), || {
        let (verdict, space) = system.check(formula, Budget::default());
        assert_sound_in_part(system, formula, &verdict, choices);
        match verdict {
            Verdict::Holds => assert!(
                system
                    .lassos(Vec::new(), 0, 7)
                    .iter()
                    .all(|lasso| system.ltl(formula, &lasso.unrolled(), 0))
            ),
            Verdict::Fails(found) => assert!(
                system
                    .continuations(&found, &space)
                    .iter()
                    .all(|lasso| !system.ltl(formula, &lasso.unrolled(), 0))
            ),
            _ => panic!("undecided"),
        }
        true
    })
}

#[test]
fn ltl_agrees_with_its_meaning_on_lassos() {
    property(1500, |choices| {
        let system = Small::random(choices);
        let atoms = [
            Formula::Atom(0),
            Formula::Atom(1),
            Formula::Fired(vec![0]),
            Formula::Fired(vec![0, 1]),
        ];
        let formula = formula(Logic::Ltl, &atoms[..2 + choices.below(3)], 3, choices);
        check_ltl(&system, &formula, choices)
    });
}

/// A formula that says what must hold again and again if something else does, or that nearly says so.
fn assumption(atoms: &[Formula], choices: &mut Choices) -> Formula {
    let always = |inner| Formula::Path(Box::new(Temporal::Always(inner)));
    let eventually = |inner| Formula::Path(Box::new(Temporal::Eventually(inner)));
    let parts = (0..2 + usize::from(choices.one_in(4))).map(|_| {
        let inner = formula(Logic::Ltl, atoms, usize::from(choices.one_in(3)), choices);
        let inner = if choices.one_in(2) {
            Formula::Not(Box::new(inner))
        } else {
            inner
        };
        match choices.below(7) {
            0..3 => always(eventually(inner)),
            3..6 => eventually(always(inner)),
            _ => eventually(inner),
        }
    });
    let either = Formula::Or(parts.collect());
    if choices.one_in(3) {
        always(either)
    } else {
        either
    }
}

#[test]
fn ltl_under_assumptions_of_fairness_agrees_with_its_meaning_on_lassos() {
    property(1000, |choices| {
        let system = Small::random(choices);
        let atoms = [Formula::Atom(0), Formula::Atom(1), Formula::Fired(vec![0])];
        let claims = (0..1 + usize::from(choices.one_in(4))).map(|_| {
            let assumptions = (0..1 + choices.below(2)).map(|_| assumption(&atoms, choices));
            let premise = Formula::Not(Box::new(Formula::And(assumptions.collect())));
            Formula::Or(vec![premise, formula(Logic::Ltl, &atoms, 2, choices)])
        });
        check_ltl(&system, &Formula::And(claims.collect()), choices)
    });
}

/// The states of a system without fairness in which a formula with only `E` holds, by repeating its equations.
fn by_fixed_points(system: &Small, formula: &Formula) -> Vec<bool> {
    let of = |inner: &Formula| by_fixed_points(system, inner);
    let each = |value: &dyn Fn(usize) -> bool| (0..system.atoms.len()).map(value).collect_vec();
    let leads_into =
        |state: usize, set: &[bool]| system.leaving[state].iter().any(|step| set[step.1]);
    let repeated = |first: bool, value: &dyn Fn(usize, &[bool]) -> bool| {
        let next =
            |set: &Vec<bool>| Some(each(&|state| value(state, set))).filter(|new| new != set);
        std::iter::successors(Some(each(&|_| first)), next)
            .last()
            .unwrap()
    };
    match formula {
        Formula::Atom(atom) => each(&|state| system.atoms[state][*atom]),
        Formula::Not(inner) => of(inner).into_iter().map(|value| !value).collect(),
        Formula::Exists(inner) => match &**inner {
            Temporal::Next(inner) => {
                let set = of(inner);
                each(&|state| leads_into(state, &set))
            }
            Temporal::Until(before, goal) => {
                let [before, goal] = [of(before), of(goal)];
                repeated(false, &|state, set| {
                    goal[state] || (before[state] && leads_into(state, set))
                })
            }
            Temporal::Always(inner) => {
                let inside = of(inner);
                repeated(true, &|state, set| {
                    inside[state] && (system.leaving[state].is_empty() || leads_into(state, set))
                })
            }
            _ => unreachable!(),
        },
        _ => unreachable!(),
    }
}

#[test]
fn ctl_on_larger_systems_agrees_with_its_fixed_points() {
    let exists = |temporal| Formula::Exists(Box::new(temporal));
    property(150, |choices| {
        let size = 2 + choices.below(100);
        // The first state leads to each other, and each has an atom of its own.
        let mut leaving = vec![(1..size).map(|target| (0, target)).collect_vec()];
        for _ in 1..size {
            let steps = (0..[1, 1, 1, 2, 2, 2, 0][choices.below(7)])
                .map(|_| (0, 1 + choices.below(size - 1)));
            leaving.push(steps.collect());
        }
        let mut values = |state: usize| {
            let own = [!choices.one_in(5), choices.one_in(12)];
            own.into_iter()
                .chain((0..size).map(|other| other == state))
                .collect()
        };
        let system = Small {
            leaving,
            atoms: (0..size).map(&mut values).collect(),
            fair: Vec::new(),
            strongly_fair: Vec::new(),
        };
        let mut formula = Formula::Atom(choices.below(2));
        for _ in 0..1 + choices.below(2) {
            formula = match choices.below(4) {
                0 => exists(Temporal::Next(formula)),
                1 => exists(Temporal::Until(Formula::Atom(0), formula)),
                2 => exists(Temporal::Always(formula)),
                _ => exists(Temporal::Always(Formula::Not(Box::new(formula)))),
            };
        }
        let at = |state: usize| Formula::And(vec![Formula::Atom(2 + state), formula.clone()]);
        let mut checker = Checker::new(
            (1..size)
                .map(|state| exists(Temporal::Next(at(state))))
                .collect(),
        );
        let labelling = |key: &[u8], _: &(), _: &mut ()| Ok(system.atoms[key[0] as usize].clone());
        checker
            .explore(&system, &labelling, &Options::default())
            .unwrap();
        let found = checker
            .verdicts()
            .iter()
            .map(|own| *own == Verdict::Holds)
            .collect_vec();
        assert_eq!(
            found,
            by_fixed_points(&system, &formula)[1..],
            "{formula:?}"
        );
        !found.iter().all_equal()
    });
}

#[test]
fn ctl_agrees_with_its_meaning_on_lassos() {
    property(700, |choices| {
        let system = Small::random(choices);
        let formula = formula(Logic::Ctl, &[0, 1].map(Formula::Atom), 2, choices);
        on(&format!("{system:?} {formula:?}"), || {
            let all = (0..system.atoms.len())
                .map(|state| system.lassos(Vec::new(), state, 8))
                .collect_vec();
            let (verdict, space) = system.check(&formula, Budget::default());
            assert_sound_in_part(&system, &formula, &verdict, choices);
            assert_eq!(verdict == Verdict::Holds, system.ctl(&formula, &all)[0]);
            if let Verdict::Fails(found) = &verdict {
                let paths = system.continuations(found, &space);
                if let Formula::All(inner) = &formula {
                    assert!(!system.along(inner, &paths, &all).contains(&true));
                }
            }
            verdict != Verdict::Unknown
        })
    });
}

/// `formula`, with its atom 1 for each [`Formula::Fired`].
fn without_fired(formula: &Formula) -> Formula {
    let inside = |temporal: &Temporal| {
        Box::new(match temporal {
            Temporal::Next(one) => Temporal::Next(without_fired(one)),
            Temporal::Eventually(one) => Temporal::Eventually(without_fired(one)),
            Temporal::Always(one) => Temporal::Always(without_fired(one)),
            Temporal::Until(one, other) => {
                Temporal::Until(without_fired(one), without_fired(other))
            }
            Temporal::WeakUntil(one, other) => {
                Temporal::WeakUntil(without_fired(one), without_fired(other))
            }
            Temporal::Release(one, other) => {
                Temporal::Release(without_fired(one), without_fired(other))
            }
            _ => unreachable!(),
        })
    };
    match formula {
        Formula::Fired(_) => Formula::Atom(1),
        Formula::Not(inner) => Formula::Not(Box::new(without_fired(inner))),
        Formula::And(parts) => Formula::And(parts.iter().map(without_fired).collect()),
        Formula::Or(parts) => Formula::Or(parts.iter().map(without_fired).collect()),
        Formula::All(inner) => Formula::All(inside(inner)),
        Formula::Exists(inner) => Formula::Exists(inside(inner)),
        other => other.clone(),
    }
}

#[test]
fn in_ctl_fired_is_an_atom_of_states_that_remember_their_last_step() {
    property(700, |choices| {
        let system = Small::random(choices);
        let formula = formula(
            Logic::Ctl,
            &[Formula::Atom(0), Formula::Fired(vec![0])],
            3,
            choices,
        );
        on(&format!("{system:?} {formula:?}"), || {
            let (verdict, space) = system.check(&formula, Budget::default());
            let (wanted, _) = system
                .remembering()
                .check(&without_fired(&formula), Budget::default());
            assert_eq!(verdict == Verdict::Holds, wanted == Verdict::Holds);
            assert_sound_in_part(&system, &formula, &verdict, choices);
            if let Verdict::Fails(found) = &verdict {
                system.continuations(found, &space);
            }
            verdict != Verdict::Unknown
        })
    });
}

#[test]
fn counterexamples_of_grammars_replay() {
    property(150, |choices| {
        let text = random_grammars::any_grammar(choices);
        on(&text, || {
            let grammar = grammar(&text);
            let start = grammar.start().unwrap();
            let engine = Engine::new(&grammar);
            let options = Options::new(Budget::default().with_states(12));
            let states = engine.states(start, None, &options.budget);
            let mut all = Formulas::new(&grammar, &states);
            all.read(
                &Source::from_text(
                    "f",
                    "ltl F G not enabled(r0)\nltl X X enabled(r0)\nctl AG enabled(r0)",
                ),
                None,
            )
            .unwrap();
            let mut checker = Checker::new(all.formulas().to_vec());
            let Ok(space) = checker.explore(&states, &states.labelling(all.atoms()), &options)
            else {
                return false;
            };
            for verdict in checker.verdicts() {
                let Verdict::Fails(found) = verdict else {
                    continue;
                };
                let trace = states.trace(start, &space, found.steps()).unwrap();
                let steps: Vec<_> = grammar
                    .replay(start, trace.applications())
                    .try_collect()
                    .unwrap();
                assert_eq!(steps.len(), found.steps().len());
                for (step, transition) in steps.iter().zip(found.steps()) {
                    assert_isomorphic(
                        step.result(),
                        &states.graph(space.key(transition.target as usize)),
                    );
                }
            }
            true
        })
    });
}

#[test]
fn an_exploration_goes_on_from_a_checkpoint_to_the_same_result() {
    property(150, |choices| {
        let text = random_grammars::any_grammar(choices);
        on(&text, || {
            let grammar = grammar(&text);
            let engine = Engine::new(&grammar);
            let within = |states: usize| {
                Options::new(Budget::default().with_states(states as u64)).with_transitions()
            };
            let states = engine.states(grammar.start().unwrap(), None, &Budget::default());
            let Ok(whole) = explore(&states, &within(15)) else {
                return false;
            };
            let mut file = Vec::new();
            checkpoint::write(
                &explore(&states, &within(1 + choices.below(10))).unwrap(),
                b"it",
                &mut file,
            )
            .unwrap();
            let part = checkpoint::read("file", &file[..], b"it", &states).unwrap();
            let resumed = resume(&states, part, &within(15), &mut |_| {
                ControlFlow::Continue(())
            })
            .unwrap();
            let facts = |space: &StateSpace<()>| {
                (
                    space.stop(),
                    space.transitions().unwrap().to_vec(),
                    space.match_count(),
                    space.finals().to_vec(),
                    space.properties(),
                )
            };
            assert_eq!(facts(&resumed), facts(&whole));

            let place = choices.below(file.len());
            assert!(checkpoint::read("file", &file[..place], b"it", &states).is_err());
            file[place] ^= 1 << choices.below(8);
            assert!(checkpoint::read("file", &file[..], b"it", &states).is_err());
            whole.stop() == Stop::Done
        })
    });
}
