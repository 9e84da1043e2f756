//! Edges that GROOVE loses when it merges two nodes.
//!
//! One of the nodes stays, and the edges of the other move to it. GROOVE drops an edge if its moved copy was in the old
//! graph, even where the rule deletes that copy. Then neither is left.

use dpo_hypergraph::{Clause, Expr, Function, Item, Operator, Quantifier, edge};
use itertools::Itertools;

use super::labels::{Kind, Typing};
use super::matching::{Meanings, Translator};
use super::pattern::{Claim, Fact, Role};
use super::values::any_of;
use crate::grammars::logic::{call, equal, named, not};
use crate::text::Parsed;

/// One way in which two matched nodes may be merged.
struct Merger {
    stays: usize,
    goes: usize,
    /// When it is this way, if there is another.
    test: Option<Expr>,
}

impl Translator<'_> {
    /// The blocks of the rule that delete those edges, where its step merges one pair of nodes.
    ///
    /// With more pairs, the order in GROOVE's tables decides which node stays. Such a step loses no edge here.
    pub(super) fn losses(&self) -> Parsed<Vec<Clause>> {
        let Some((level, ends)) = self.only_merger() else {
            return Ok(Vec::new());
        };
        let mut meanings = Meanings::default();
        self.matched(0, &mut meanings)?;
        if level == 0 {
            return Ok(self.losses_on(level, ends, &meanings));
        }
        if self.pattern.levels[level].parent != 0 {
            return Ok(Vec::new());
        }
        let (items, conditions) = self.matched(level, &mut meanings)?.extension();
        let losses = self.losses_on(level, ends, &meanings);
        if losses.is_empty() {
            return Ok(losses);
        }
        let is_alone = equal(Expr::count(items.clone(), conditions.clone()), 1);
        let each = [vec![Clause::Keep(items)], conditions, losses].concat();
        let inner = vec![
            Clause::When(is_alone),
            Clause::Block(Quantifier::Forall, each),
        ];
        Ok(vec![Clause::Block(Quantifier::Forall, inner)])
    }

    /// The blocks for what the rule and `level` delete, if the nodes `ends` are merged there.
    fn losses_on(&self, level: usize, ends: [usize; 2], meanings: &Meanings) -> Vec<Clause> {
        let deleted = self.pattern.facts.iter().positions(|fact| {
            [0, level].contains(&fact.level) && self.deletes_between_kept_nodes(fact)
        });
        let mergers = self.mergers(ends);
        deleted
            .cartesian_product(&mergers)
            .flat_map(|(index, merger)| self.losses_by(index, merger, meanings))
            .collect()
    }

    /// The level and the ends of the rule's merging edge, if it has just one, between matched nodes.
    fn only_merger(&self) -> Option<(usize, [usize; 2])> {
        let all = self
            .pattern
            .facts
            .iter()
            .filter_map(|fact| match fact.claim {
                Claim::Same(ends) if fact.role.is_created() => Some((fact.level, ends)),
                _ => None,
            });
        let only = all.exactly_one().ok();
        only.filter(|(_, ends)| ends.iter().all(|&node| self.is_kept(node)))
    }

    fn is_kept(&self, node: usize) -> bool {
        self.pattern.nodes[node].role == Role::Kept
    }

    fn deletes_between_kept_nodes(&self, fact: &Fact) -> bool {
        let mut nodes = fact.claim.nodes().into_iter();
        fact.role == Role::Deleted
            && nodes.all(|node| self.is_kept(node) || self.pattern.nodes[node].is_value())
    }

    /// The source of the merging edge stays, unless the type of its target is more special.
    fn mergers(&self, [source, target]: [usize; 2]) -> Vec<Merger> {
        let subsorts = self.vocabulary.subsorts.iter().map(|(lower, _)| lower);
        let tests = subsorts.unique().map(|sort| {
            let has_it = |node| call(Function::Is, [self.node(node), named(sort.clone())]);
            Expr::binary(has_it(target), Operator::And, not(has_it(source)))
        });
        let is_special = any_of(tests).filter(|_| self.vocabulary.typing == Typing::Sorts);
        let mut mergers = vec![Merger {
            stays: source,
            goes: target,
            test: is_special.clone().map(not),
        }];
        mergers.extend(is_special.map(|test| Merger {
            stays: target,
            goes: source,
            test: Some(test),
        }));
        mergers
    }

    fn node(&self, node: usize) -> Expr {
        named(self.name(node).clone())
    }

    /// A block for each edge that `merger` may move onto the one that the fact with this index deletes.
    fn losses_by(&self, index: usize, merger: &Merger, meanings: &Meanings) -> Vec<Clause> {
        let ends = match self.pattern.facts[index].claim {
            Claim::Edge(Kind::Binary, _, ends) | Claim::Wildcard(Kind::Binary, _, ends) => {
                ends.to_vec()
            }
            Claim::Edge(.., [owner, _])
            | Claim::Wildcard(.., [owner, _])
            | Claim::Field(_, [owner, _]) => vec![owner],
            _ => return Vec::new(),
        };
        // Nothing moves onto an edge of the node that goes.
        if ends.contains(&merger.goes) {
            return Vec::new();
        }
        let origins = ends.iter().map(|&end| [end, merger.goes]);
        let mut blocks = Vec::new();
        for origin in origins.multi_cartesian_product().filter(|own| *own != ends) {
            let Some(item) = self.edge_at(index, &origin, meanings) else {
                continue;
            };
            // Matches need not be injective, so any end may be one of the merged nodes.
            let open = ends
                .iter()
                .zip(&origin)
                .filter(|(end, _)| **end != merger.stays);
            let tests = open.map(|(&end, &from)| {
                let is = |node| equal(self.node(end), self.node(node));
                if from == merger.goes {
                    is(merger.stays)
                } else {
                    not(is(merger.goes))
                }
            });
            let mut clauses = vec![Clause::Delete(vec![item])];
            clauses.extend(tests.chain(merger.test.clone()).map(Clause::When));
            blocks.push(Clause::Block(Quantifier::Forall, clauses));
        }
        blocks
    }

    /// The edge of the fact with this index, at other `ends`.
    fn edge_at(&self, index: usize, ends: &[usize], meanings: &Meanings) -> Option<Item> {
        let names = [ends.first()?, ends.last()?].map(|&node| self.name(node));
        Some(match &self.pattern.facts[index].claim {
            Claim::Edge(kind, label, _) => {
                self.vocabulary
                    .item(*kind, Expr::Value(label.clone().into()), names)
            }
            Claim::Wildcard(kind, wildcard, _) => {
                let label = meanings.labels.get(&wildcard.name(index))?;
                self.vocabulary.item(*kind, label.clone(), names)
            }
            Claim::Field(field, [_, value]) => edge(field.clone(), [names[0].clone()], [])
                .with_value(self.known(*value, meanings)?),
            _ => return None,
        })
    }
}
