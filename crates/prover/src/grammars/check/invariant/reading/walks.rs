//! Repeated paths.
//!
//! All of a path is first-order but its repetitions. That one or more *rounds* of a path lead from a node to another is a
//! relation, of which only laws can be stated (compare Lev-Ami and others 2005). The most useful are inductions. They start
//! from a transitive *base*, such as the walks before the step, and from the few nodes at which the rule changes edges, its
//! *ports*. If each round is in the base or leads from port to port, then each walk consists of such pieces.

use dpo_hypergraph::Path;
use dpo_hypergraph::lowered::RuleEdge;
use itertools::Itertools;

use super::merges::Closure;
use super::paths::is_used_by;
use super::states::Node;
use super::{Case, Reader, State, Step};
use crate::grammars::check::invariant::{Period, Relation, Statement};

/// The most ports that an induction takes. With fewer it still holds, and says less.
const MOST_PORTS: usize = 8;
/// The most rounds of a short walk.
const SHORT: usize = 4;

/// The fields are those of an [`Obligation`](super::Obligation).
pub(super) struct Laws {
    /// Each round is a walk, and so are two walks in a row.
    pub(super) closure: Statement,
    pub(super) induction: Statement,
    pub(super) unfolding: Statement,
    pub(super) are_short: Statement,
}

impl<'a> State<'a> {
    pub(super) fn walks(self, round: &Path) -> Walks<'a> {
        let rounds = &mut *self.reader.rounds.borrow_mut();
        let index = rounds
            .iter()
            .position(|own| own == round)
            .unwrap_or_else(|| {
                rounds.push(round.clone());
                rounds.len() - 1
            });
        let period = if self.after.is_some() {
            Period::After
        } else {
            Period::Before
        };
        Walks {
            state: self,
            period,
            round: round.clone(),
            index,
        }
    }
}

/// The walks of one or more rounds of a path, in one period.
#[derive(Clone)]
pub(super) struct Walks<'a> {
    /// For walks throughout, the state after the step.
    state: State<'a>,
    period: Period,
    round: Path,
    index: usize,
}

impl Walks<'_> {
    /// That one of them leads from one node to the other.
    pub(super) fn join(&self, from: &Node, to: &Node) -> Statement {
        let makers = [from.maker, to.maker];
        if self.period != Period::After && makers != [None, None] {
            return Statement::FALSE;
        }
        let relation = Relation::Walk(self.index, self.period, makers);
        self.state
            .reader
            .logic
            .holds(relation, [&from.items[..], &to.items].concat())
    }

    /// That a single round does.
    fn is_round(&self, from: &Node, to: &Node) -> Statement {
        let reader = self.state.reader;
        let earlier = (self.period == Period::Throughout)
            .then(|| reader.before().leads(&self.round, from, to));
        reader.logic.all(
            earlier
                .into_iter()
                .chain([self.state.leads(&self.round, from, to)]),
        )
    }

    fn nodes(&self) -> Vec<Case<Node>> {
        let mut nodes = self.state.nodes();
        nodes.retain(|node| self.period == Period::After || node.thing.maker.is_none());
        nodes
    }

    fn pairs(&self) -> Vec<Case<(Node, Node)>> {
        self.state.reader.pairs(&self.nodes(), &self.nodes())
    }

    fn same(&self, one: &Node, other: &Node) -> Statement {
        match self.period {
            Period::After => self.state.same_node(one, other),
            Period::Before | Period::Throughout => self.state.reader.identical(one, other),
        }
    }

    /// That `wanted` holds of the ends of each.
    fn all(&self, wanted: impl Fn(&Node, &Node) -> Statement) -> Statement {
        let reader = self.state.reader;
        reader.every(&self.pairs(), |(from, to)| {
            reader.logic.implies(self.join(from, to), wanted(from, to))
        })
    }

    fn are_closed(&self) -> Statement {
        let (reader, logic) = (self.state.reader, &self.state.reader.logic);
        let have_rounds = reader.every(&self.pairs(), |(from, to)| {
            logic.implies(self.is_round(from, to), self.join(from, to))
        });
        let joined = reader.those(self.pairs(), |(from, to)| self.join(from, to));
        let may_merge = self.period == Period::After && self.state.after.is_some_and(Step::merges);
        let go_on = reader.every(
            &reader.pairs(&joined, &self.nodes()),
            |((from, to), third)| {
                let is_same = |end| {
                    if may_merge {
                        self.same(end, third)
                    } else {
                        Statement::FALSE
                    }
                };
                let onwards = logic.implies(
                    logic.any([self.join(to, third), is_same(to)]),
                    self.join(from, third),
                );
                logic.all([onwards, logic.implies(is_same(from), self.join(third, to))])
            },
        );
        logic.all([have_rounds, go_on])
    }

    /// That each consists of pieces of `base`, which is transitive, and of rounds between `ports`, unless some round is neither.
    fn consist_of(&self, base: impl Fn(&Node, &Node) -> Statement, ports: &[Node]) -> Statement {
        let (reader, logic) = (self.state.reader, &self.state.reader.logic);
        let ports = ports
            .iter()
            .filter(|port| self.period == Period::After || port.maker.is_none());
        let closure = Closure::new(reader, ports.cloned().collect(), |from, to| {
            logic.any([base(from, to), self.is_round(from, to)])
        });
        let is_port = |node: &Node| {
            logic.any(
                closure
                    .ports
                    .iter()
                    .map(|port| reader.identical(port, node)),
            )
        };
        let strays = reader.some(&self.pairs(), |(from, to)| {
            logic.all([
                self.is_round(from, to),
                !base(from, to),
                !logic.all([is_port(from), is_port(to)]),
            ])
        });
        let reaches =
            |from: &Node, to: &Node| logic.any([reader.identical(from, to), base(from, to)]);
        let consist = self.all(|from, to| {
            let passes_ports =
                closure.is_passed(reader, |port| reaches(from, port), |port| reaches(port, to));
            logic.any([base(from, to), passes_ports])
        });
        logic.any([strays, consist])
    }

    /// That a shortest walk has a first round, and that two walks from one node lie along each other until rounds fork. With
    /// `turn` the same is said backwards.
    fn unfold(&self, turn: impl for<'n> Fn(&'n Node, &'n Node) -> [&'n Node; 2]) -> Statement {
        let (reader, logic) = (self.state.reader, &self.state.reader.logic);
        let join = |one: &Node, other: &Node| self.join(turn(one, other)[0], turn(one, other)[1]);
        let is_round =
            |one: &Node, other: &Node| self.is_round(turn(one, other)[0], turn(one, other)[1]);
        let joined = || reader.those(self.pairs(), |(from, to)| join(from, to));
        let start = reader.every(&joined(), |(from, to)| {
            reader.some(&self.nodes(), |next| {
                let goes_on = logic.all([join(next, to), !self.same(next, from)]);
                logic.all([
                    is_round(from, next),
                    logic.any([self.same(next, to), goes_on]),
                ])
            })
        });
        let forks = reader.some(
            &reader.pairs(&self.nodes(), &self.pairs()),
            |(fork, (one, other))| {
                logic.all([
                    is_round(fork, one),
                    is_round(fork, other),
                    !self.same(one, other),
                ])
            },
        );
        let are_in_line = reader.every(
            &reader.pairs(&joined(), &self.nodes()),
            |((from, one), other)| {
                logic.any([
                    !join(from, other),
                    self.same(one, other),
                    join(one, other),
                    join(other, one),
                ])
            },
        );
        logic.all([start, logic.any([forks, are_in_line])])
    }

    /// That a walk of at most so many rounds leads from one node to the other.
    fn join_within(&self, rounds: usize, from: &Node, to: &Node) -> Statement {
        let (reader, logic) = (self.state.reader, &self.state.reader.logic);
        let longer = (rounds > 1 && reader.has_room(0)).then(|| {
            let [first, second] = [rounds / 2, rounds - rounds / 2];
            reader.some(&self.nodes(), |between| {
                logic.all([
                    self.join_within(first, from, between),
                    self.join_within(second, between, to),
                ])
            })
        });
        logic.any(longer.into_iter().chain([self.is_round(from, to)]))
    }
}

impl Step<'_> {
    /// The node that `node` is a twin of, or else itself.
    fn original<'n>(&'n self, node: &'n Node) -> &'n Node {
        let twin = node.maker.filter(|maker| self.rule.twins().contains(maker));
        twin.map_or(node, |twin| &self.top.at.nodes[&self.rule.original(twin)])
    }

    /// The nodes at which the top level changes edges that `round` may use.
    fn ports(&self, round: &Path) -> Vec<Node> {
        let (vocabulary, top) = (self.reader.vocabulary, self.rule.top());
        let is_used = |edge: &RuleEdge| {
            is_used_by(
                round,
                &vocabulary.shapes[vocabulary.shape_of(&self.rule.edges()[*edge])],
            )
        };
        let changed = top
            .deleted_edges
            .iter()
            .copied()
            .chain(top.new_edges.clone())
            .filter(is_used);
        let nodes = changed.flat_map(|edge| &self.rule.edges()[edge].nodes);
        nodes
            .map(|node| self.top.at.nodes[node].clone())
            .unique()
            .take(MOST_PORTS)
            .collect()
    }
}

impl<'a> Reader<'a> {
    /// The laws of all repetitions that have been read, and of those inside them.
    pub(super) fn laws_of_walks(&'a self, after: Option<State<'a>>) -> Laws {
        let logic = &self.logic;
        let [mut closure, mut induction, mut unfolding, mut are_short] =
            [(); 4].map(|()| Vec::new());
        for round in (0..).map_while(|index| self.rounds.borrow().get(index).cloned()) {
            let earlier = self.before().walks(&round);
            let later = after.map(|after| after.walks(&round));
            for walks in later.iter().chain([&earlier]) {
                closure.push(walks.are_closed());
                are_short.push(walks.all(|from, to| walks.join_within(SHORT, from, to)));
            }
            unfolding.extend([
                earlier.unfold(|one, other| [one, other]),
                earlier.unfold(|one, other| [other, one]),
            ]);
            let Some((later, step)) = later.zip(after.and_then(|after| after.after)) else {
                continue;
            };
            let lasting = Walks {
                period: Period::Throughout,
                ..later.clone()
            };
            unfolding.extend([
                lasting.unfold(|one, other| [one, other]),
                lasting.unfold(|one, other| [other, one]),
            ]);
            unfolding.extend([
                later.unfold(|one, other| [one, other]),
                later.unfold(|one, other| [other, one]),
            ]);
            // A walk after the step joins only nodes that are left.
            let are_left = [&lasting, &later].map(|walks| {
                self.every(
                    &self.pairs(&self.old_nodes(), &self.old_nodes()),
                    |(from, to)| {
                        logic.implies(
                            walks.join(from, to),
                            !logic.any([step.kills(from), step.kills(to)]),
                        )
                    },
                )
            });
            induction.extend(are_left);
            induction.push(lasting.are_closed());
            induction.push(
                lasting.all(|from, to| logic.all([earlier.join(from, to), later.join(from, to)])),
            );
            let ports = step.ports(&round);
            induction.extend([
                later.consist_of(|from, to| lasting.join(from, to), &ports),
                earlier.consist_of(|from, to| lasting.join(from, to), &ports),
                later.consist_of(
                    |from, to| earlier.join(step.original(from), step.original(to)),
                    &ports,
                ),
                earlier.consist_of(|from, to| later.join(from, to), &ports),
            ]);
        }
        let [closure, induction, unfolding, are_short] =
            [closure, induction, unfolding, are_short].map(|laws| logic.all(laws));
        Laws {
            closure,
            induction,
            unfolding,
            are_short,
        }
    }
}
