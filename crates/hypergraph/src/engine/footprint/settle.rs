//! The watches under which a test keeps its value.
//!
//! A pattern that is there stays there as long as one of its matches does, and a conjunction stays false as long as one of
//! its parts does. So it pays to know the value. Where that is not known, all that the test looks at is watched.

use std::ops::ControlFlow;

use dpo_category::Limit;
use smallvec::SmallVec;

use super::{Binding, Change, End, Items, Look, Motive, Query, Reading, Scout, Sum, Test, Watch};
use crate::Value;
use crate::engine::store::EdgeSlot;
use crate::grammar::lowered::{Cause, Number, Probe, RuleNode, Scene, Variable};

/// A match, for a guard whose nodes and variables it binds and that looks at nothing else.
struct Match<'s, 'a>(&'s Scout<'a>, &'s Binding);

impl Scene for Match<'_, '_> {
    fn value(&self, variable: Variable) -> &Value {
        let value = self.1.values[variable.index()].as_ref();
        value.expect("the guard's variables are bound")
    }

    fn image(&self, node: RuleNode) -> usize {
        self.1.node(node).expect("its nodes are bound").index()
    }

    fn answer(&mut self, probe: &Probe) -> Result<Value, Cause> {
        let Scout { subject, store, .. } = self.0;
        let sort = |node: &RuleNode| {
            let image = self.1.node(*node).expect("its nodes are bound");
            &subject.vocabulary[store.sort(image)]
        };
        let subsorts = &subject.shape.variant.signature.roles.subsorts;
        match probe {
            Probe::Sort(node) => Ok(sort(node).clone().into()),
            Probe::Is(node, wanted) => Ok(subsorts.is_within(sort(node), wanted).into()),
            _ => unreachable!("the guard asks only for sorts"),
        }
    }
}

impl Scout<'_> {
    /// The value of `test`, if `binding` alone settles it and there is no error.
    pub(super) fn value_at(&self, test: &Test, binding: &Binding) -> Option<bool> {
        let Test::Guard { guard, .. } = test else {
            return None;
        };
        let reads = guard.reads();
        let is_settled = reads.nodes.iter().all(|&node| binding.node(node).is_some())
            && (reads.variables.iter()).all(|own| binding.values[own.index()].is_some())
            && (reads.probes.iter()).all(|own| matches!(own, Probe::Sort(_) | Probe::Is(..)));
        is_settled.then(|| guard.holds(&mut Match(self, binding)).ok())?
    }

    /// Does `work`, and keeps its watches only if it succeeds.
    fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        let before = self.watches.len();
        let succeeds = work(self)?;
        if !succeeds {
            self.watches.truncate(before);
        }
        Ok(succeeds)
    }

    /// Whether `test` is known to have this value. If so, the new watches see to it that it stays so.
    fn settle(&mut self, test: &Test, value: bool, binding: &Binding) -> Result<bool, Limit> {
        match (test, value) {
            (Test::Not(inner), _) => self.settle(inner, !value, binding),
            (Test::All(parts), true) => self.confirm(parts, binding),
            (Test::All(parts), false) => self.refute(parts, binding),
            (Test::Exists(query), true) => Ok(self.witnesses(query, binding, 1)? == 1),
            (Test::Exists(query), false) => {
                self.attempt(|own| Ok(own.rivals(query, binding, 0)? == 0))
            }
            (Test::AtLeastZero(sum), true) => self.attempt(|own| own.reach(sum, binding)),
            (Test::AtLeastZero(sum), false) => {
                self.attempt(|own| own.reach(&sum.opposite(), binding))
            }
            (Test::Guard { .. }, _) => Ok(self.value_at(test, binding) == Some(value)),
        }
    }

    /// Whether all `tests` are known to hold, and stay so under the new watches.
    fn confirm(&mut self, tests: &[Test], binding: &Binding) -> Result<bool, Limit> {
        self.attempt(|own| {
            for test in tests {
                if !own.settle(test, true, binding)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Whether one of `tests` is known to be false. It watches the one that the fewest steps can change.
    pub(crate) fn refute(&mut self, tests: &[Test], binding: &Binding) -> Result<bool, Limit> {
        let before = self.watches.len();
        let mut best: Option<(usize, Vec<Watch>)> = None;
        for test in tests {
            if self.settle(test, false, binding)? {
                let own = self.watches.split_off(before);
                let cost = own.iter().map(|watch| self.breadth(watch)).sum();
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, own));
                }
            }
        }
        Ok(best.map(|(_, own)| self.watches.extend(own)).is_some())
    }

    /// An edge that would dangle at a morphism from the left side, if there is one.
    pub(crate) fn dangling(&self, binding: &Binding) -> Option<Items> {
        let (variant, store) = (&self.subject.shape.variant, self.store);
        let deleted = variant
            .top
            .deleted_nodes
            .iter()
            .filter(|&&node| variant.must_not_dangle(node));
        let mut edges = deleted
            .filter_map(|&node| binding.node(node))
            .flat_map(|node| store.incident(node));
        let dangles = |&edge: &EdgeSlot| {
            !binding.edges.contains(&Some(edge))
                && !store.vocabulary().is_attribute(store.kind(edge))
        };
        edges.find(dangles).map(|edge| Items::one(edge, store))
    }

    /// A guess at how many steps can be what `watch` looks out for.
    fn breadth(&self, watch: &Watch) -> usize {
        let Items::Edges(edges) = &watch.items else {
            return 1;
        };
        if edges.only.is_some() {
            return 1;
        }
        let open = edges.ends.iter().filter(|&&end| end == End::Any).count();
        self.supply[edges.kind.index()] * (1 + 4 * open)
    }

    /// Finds up to `wanted` matches of `query`, sees to it that they stay, and tells how many they are.
    fn witnesses(&mut self, query: &Query, binding: &Binding, wanted: i128) -> Result<i128, Limit> {
        let before = self.watches.len();
        let mut kept = Vec::new();
        let mut found = 0;
        _ = self.cover(query, binding, &mut |own, wider| {
            own.watches.truncate(before);
            if own.confirm(&query.tests, wider)? {
                own.keep_items(query, wider);
                kept.extend(own.watches.drain(before..));
                found += 1;
            }
            Ok(break_if(found >= wanted))
        })?;
        self.watches.truncate(before);
        self.watches.extend(kept);
        Ok(found)
    }

    /// Counts what may be matches of `query`, and sees to it that no other comes. It stops once they are more than `most`.
    fn rivals(&mut self, query: &Query, binding: &Binding, most: i128) -> Result<i128, Limit> {
        let mut found = 0;
        _ = self.cover(query, binding, &mut |own, wider| {
            found += i128::from(!own.refute(&query.tests, wider)?);
            Ok(break_if(found > most))
        })?;
        Ok(found)
    }

    /// Whether `sum` is known not to be negative: its negative terms must not grow, and enough of the others must stay.
    fn reach(&mut self, sum: &Sum, binding: &Binding) -> Result<bool, Limit> {
        let first = self.watches.len();
        let mut total = sum.constant;
        for (factor, query) in sum.terms.iter().filter(|(factor, _)| *factor < 0) {
            total += factor * self.rivals(query, binding, i128::MAX)?;
        }
        for (factor, query) in sum.terms.iter().filter(|(factor, _)| *factor > 0) {
            if total < 0 {
                total += factor * self.witnesses(query, binding, (factor - 1 - total) / factor)?;
            }
        }
        self.blame_probe(first);
        Ok(total >= 0)
    }

    /// Sees to it that the items of a match stay.
    fn keep_items(&mut self, query: &Query, binding: &Binding) {
        for edge in query.edges.clone() {
            let items = self.subject.edge_form(edge).at(binding, self.store);
            self.watch(items, self.subject.reading(edge), Change::Leave);
        }
        for &node in &query.isolated {
            let items = self.subject.node_form(node).at(binding, self.store);
            self.watch(items, Reading::NONE, Change::Leave);
        }
    }

    /// Sees to it that a match of `query` stays one, and that all looks the same from there.
    pub(crate) fn keep(&mut self, query: &Query, binding: &Binding) -> Result<(), Limit> {
        self.keep_items(query, binding);
        for test in &query.tests {
            if !self.settle(test, true, binding)? {
                self.freeze(test, binding)?;
            }
        }
        self.levels
            .extend(query.level.map(|level| (level, binding.clone())));
        self.look(&query.looks, binding)
    }

    /// Sees to it that `test` keeps its value, whatever that is.
    pub(crate) fn freeze(&mut self, test: &Test, binding: &Binding) -> Result<(), Limit> {
        match test {
            Test::All(parts) => parts.iter().try_for_each(|part| self.freeze(part, binding)),
            Test::Not(inner) => self.freeze(inner, binding),
            Test::Exists(query) => self.keep_matches(query, binding),
            Test::AtLeastZero(sum) => {
                let mut terms = sum.terms.iter();
                terms.try_for_each(|(_, query)| self.keep_matches(query, binding))
            }
            Test::Guard { looks, .. } => self.look(looks, binding),
        }
    }

    /// Sees to it that `query` has just the matches that it has.
    fn keep_matches(&mut self, query: &Query, binding: &Binding) -> Result<(), Limit> {
        let first = self.watches.len();
        _ = self.cover(query, binding, &mut |own, wider| {
            if !own.refute(&query.tests, wider)? {
                own.keep(query, wider)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        self.blame_probe(first);
        Ok(())
    }

    /// Says of the watches against new matches, from this index on, that no `forbid` is behind them.
    fn blame_probe(&mut self, first: usize) {
        for watch in &mut self.watches[first..] {
            if (watch.change, watch.motive) == (Change::Enter, Motive::Pattern) {
                watch.motive = Motive::Probe;
            }
        }
    }

    pub(crate) fn look(&mut self, looks: &[Look], binding: &Binding) -> Result<(), Limit> {
        for look in looks {
            self.tick()?;
            match look {
                Look::Matches(query) => self.keep_matches(query, binding)?,
                Look::Items {
                    form,
                    reading,
                    wants,
                    motive,
                } => {
                    let items = form.at(binding, self.store);
                    self.watches
                        .extend(wants.harmed_by().iter().map(|&change| Watch {
                            items: items.clone(),
                            reading: *reading,
                            change,
                            motive: *motive,
                            except: SmallVec::new(),
                        }));
                }
            }
        }
        Ok(())
    }
}

fn break_if(is_done: bool) -> ControlFlow<()> {
    if is_done {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}
