//! The places where one actor reads and writes, however deep in its conditions and blocks.

use crate::engine::footprint::{Deed, Footprint, Form, Look, Query, Reading, Subject, Test, Wants};
use crate::grammar::lowered::RuleEdge;

/// A place where an actor reads.
#[derive(Debug)]
pub(super) struct Site {
    pub(super) actor: usize,
    pub(super) form: Form,
    reading: Reading,
    wants: Wants,
    /// The edges of the nested patterns around it that no rule creates.
    pub(super) context: Vec<RuleEdge>,
}

impl Site {
    pub(super) fn is_harmed_by(&self, deed: Deed) -> bool {
        let mut changes = self.wants.harmed_by().iter();
        changes.any(|&change| deed.may_be(change, self.reading))
    }

    pub(super) fn is_helped_by(&self, deed: Deed) -> bool {
        let mut changes = self.wants.opposite().harmed_by().iter();
        changes.any(|&change| deed.may_be(change, self.reading))
    }
}

/// A place where an actor changes something.
#[derive(Debug)]
pub(super) struct Writer {
    pub(super) actor: usize,
    pub(super) form: Form,
    pub(super) deed: Deed,
    /// As for a [`Site`].
    pub(super) context: Vec<RuleEdge>,
}

/// A walk through the queries of one actor.
pub(super) struct Survey<'a> {
    actor: usize,
    subject: Subject<'a>,
    footprint: &'a Footprint,
    supply: &'a [usize],
    pub(super) sites: Vec<Site>,
    pub(super) writers: Vec<Writer>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        actor: usize,
        subject: Subject<'a>,
        footprint: &'a Footprint,
        supply: &'a [usize],
    ) -> Self {
        Self {
            actor,
            subject,
            footprint,
            supply,
            sites: Vec::new(),
            writers: Vec::new(),
        }
    }

    fn site(&mut self, form: Form, reading: Reading, wants: Wants, context: &[RuleEdge]) {
        self.sites.push(Site {
            actor: self.actor,
            form,
            reading,
            wants,
            context: context.to_vec(),
        });
    }

    pub(super) fn items(&mut self, query: &Query, wants: Wants, context: &[RuleEdge]) {
        for edge in query.edges.clone() {
            self.site(
                self.subject.edge_form(edge),
                self.subject.reading(edge),
                wants,
                context,
            );
        }
        for &node in &query.isolated {
            self.site(self.subject.node_form(node), Reading::NONE, wants, context);
        }
    }

    fn nested(&mut self, query: &Query, wants: Wants, outer: &[RuleEdge]) {
        let is_fixed = |&edge: &RuleEdge| self.supply[self.subject.shape.kinds[edge].index()] == 0;
        let fixed = query.edges.clone().filter(is_fixed);
        let context: Vec<RuleEdge> = outer.iter().copied().chain(fixed).collect();
        self.items(query, wants, &context);
        query
            .tests
            .iter()
            .for_each(|test| self.test(test, wants, &context));
        self.around(query, &context);
    }

    /// What is looked at and changed at each match of `query`.
    pub(super) fn around(&mut self, query: &Query, context: &[RuleEdge]) {
        self.looks(&query.looks, context);
        let effects = self.footprint.effects.iter();
        let effects = effects.filter(|effect| Some(effect.level) == query.level);
        self.writers.extend(effects.map(|effect| Writer {
            actor: self.actor,
            form: effect.form.clone(),
            deed: effect.deed,
            context: context.to_vec(),
        }));
    }

    pub(super) fn test(&mut self, test: &Test, wants: Wants, context: &[RuleEdge]) {
        match test {
            Test::All(parts) => parts
                .iter()
                .for_each(|part| self.test(part, wants, context)),
            Test::Not(inner) => self.test(inner, wants.opposite(), context),
            Test::Exists(query) => self.nested(query, wants, context),
            Test::AtLeastZero(sum) => {
                for (factor, query) in &sum.terms {
                    self.nested(
                        query,
                        if *factor < 0 { wants.opposite() } else { wants },
                        context,
                    );
                }
            }
            Test::Guard { looks, .. } => self.looks(looks, context),
        }
    }

    fn looks(&mut self, looks: &[Look], context: &[RuleEdge]) {
        for look in looks {
            match look {
                Look::Matches(query) => self.nested(query, Wants::Same, context),
                Look::Items {
                    form,
                    reading,
                    wants,
                    ..
                } => {
                    self.site(form.clone(), *reading, *wants, context);
                }
            }
        }
    }
}
