//! Peaks that provably cannot join.

use dpo_jungle::{Head, Substitution, Symbol, Term, Variable};
use itertools::Itertools;

use super::Subject;
use crate::proof::Peak;
use crate::search::terms::{Patterns, agree};

impl Subject<'_> {
    pub(super) fn peak(&self) -> Option<Peak> {
        let starts = self
            .pairs
            .iter()
            .map(|pair| pair.peak.clone())
            .chain(self.unfolded_starts());
        let lefts = Patterns::new(self.system.rules().iter().map(|rule| &rule.left));
        starts
            .unique()
            .take(self.effort.scale(150))
            .find_map(|start| self.diverges(&start, &lefts))
            .or_else(|| {
                // Normal forms that are too far away for a search in breadth.
                self.pairs.iter().find_map(|pair| {
                    let [(one, true), (other, true)] =
                        pair.results.each_ref().map(|side| self.normalize(side))
                    else {
                        return None;
                    };
                    (one.last() != other.last()).then(|| Peak {
                        sides: [one, other].map(|steps| [vec![pair.peak.clone()], steps].concat()),
                        finite: true,
                    })
                })
            })
    }

    /// The sides of the rules; and left sides with one step undone or made possible inside, at a variable too.
    fn unfolded_starts(&self) -> impl Iterator<Item = Term> {
        let rules = self.system.rules();
        let inside = itertools::iproduct!(rules, rules, [false, true]).flat_map(
            move |(outer, inner, undo)| {
                let offset = outer.left.variable_bound();
                let [left, right] = [&inner.left, &inner.right]
                    .map(|side| side.rename(|variable| Variable(variable.0 + offset)));
                (1..outer.left.size()).filter_map(move |position| {
                    let unifier = Substitution::unifier(
                        outer.left.at(position),
                        if undo { right.root() } else { left.root() },
                    )?
                    .ok()?;
                    let [start] = Term::standardize([
                        &unifier.apply(outer.left.replace(position, left.root()).root())
                    ]);
                    dpo_jungle::TermGraph::tree(&start)
                        .check(self.system.signature())
                        .ok()
                        .map(|()| start)
                })
            },
        );
        rules
            .iter()
            .map(|rule| rule.left.clone())
            .chain(inside.take_while(|_| self.budget.check().is_ok()))
    }

    fn diverges(&self, start: &Term, lefts: &Patterns<'_>) -> Option<Peak> {
        let reach = self.reducts(start, 40);
        let frozen = |head: Head| {
            head.variable()
                .map_or(head, |variable| Head::Symbol(Symbol(u32::MAX - variable.0)))
        };
        let caps = reach
            .states
            .iter()
            .map(|state| lefts.cap(state.map_heads(frozen).root()))
            .enumerate()
            .unique_by(|entry| entry.1.clone())
            .take(200)
            .collect_vec();
        let clash = caps
            .iter()
            .tuple_combinations()
            .find(|(one, other)| !agree(one.1.root(), other.1.root()));
        let rigid = clash.map(|(one, other)| Peak {
            sides: [reach.path(one.0), reach.path(other.0)],
            finite: false,
        });
        rigid.or_else(|| {
            reach.two_traps().map(|sides| Peak {
                sides,
                finite: true,
            })
        })
    }
}
