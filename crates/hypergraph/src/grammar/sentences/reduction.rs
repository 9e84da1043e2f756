//! Taking out of a pattern what its tests, or the declarations, determine. The matches stay the same.

use super::parts::{Part, Rewriter};
use super::{Edge, Logic, Node, Pattern, Sentence, Substitution, Term};
use crate::Name;
use crate::grammar::lowered::Comparison;
use crate::graphs::Role;

/// A pattern, with a term that is read at its matches.
#[derive(Clone)]
pub(super) struct Valued {
    pub(super) value: Term,
    pub(super) pattern: Pattern,
}

impl From<Pattern> for Valued {
    fn from(pattern: Pattern) -> Self {
        Self {
            value: 1.into(),
            pattern,
        }
    }
}

impl Valued {
    pub(super) fn such_that(mut self, test: Sentence) -> Self {
        self.pattern.require(test);
        self
    }

    /// Applies `map` within the pattern, which goes on to bind the same things.
    fn apply(&mut self, map: &Substitution, logic: &Logic<'_>) {
        let within = map.with(&logic.supply);
        self.value = within.term(&self.value);
        self.pattern = within.within_pattern(&self.pattern);
        self.pattern
            .edges
            .iter_mut()
            .for_each(|edge| *edge = within.edge(edge));
    }

    /// Keeps the matches at which its edge `own` is `other`, which it must not bind later.
    pub(super) fn absorb(&mut self, own: &Edge, other: &Edge, logic: &Logic<'_>) {
        let mut map = Substitution::default();
        map.set_edge(own.id, other.id);
        self.pattern.edges.retain(|edge| edge.id != own.id);
        self.apply(&map, logic);
        self.pattern.require(logic.alike(own, other));
    }
}

/// Reduces patterns that stand where these edges are bound.
pub(super) struct Reducer<'a> {
    pub(super) logic: &'a Logic<'a>,
    pub(super) around: &'a [Edge],
}

impl Reducer<'_> {
    /// Reduces `valued` as far as it goes, and tells whether that changed it.
    pub(super) fn reduce(&self, valued: &mut Valued) -> bool {
        let mut has_changed = false;
        while !valued.pattern.is_void()
            && (self.use_test(valued)
                || self.join_descriptions(valued)
                || self.use_equation(valued))
        {
            has_changed = true;
        }
        if !valued.pattern.edges.iter().all(|edge| self.may_exist(edge)) {
            valued.pattern.require(Sentence::FALSE);
        }
        has_changed
    }

    fn edges<'p>(&'p self, pattern: &'p Pattern) -> impl Iterator<Item = &'p Edge> + Clone {
        self.around.iter().chain(&pattern.edges)
    }

    /// Whether some declaration fits `edge`.
    fn may_exist(&self, edge: &Edge) -> bool {
        !self.logic.knows_all_shapes()
            || self.logic.shapes_of(edge).any(|shape| {
                let mut values = edge.values.iter().zip(&shape.values);
                values.all(|(value, wanted)| {
                    value
                        .value_type()
                        .zip(*wanted)
                        .is_none_or(|(own, wanted)| own == wanted)
                })
            })
    }

    /// The one-point rule: where a test says what a bound item is, puts that in its place.
    fn use_test(&self, valued: &mut Valued) -> bool {
        let mut tests = valued.pattern.tests.iter().enumerate();
        let found =
            tests.find_map(|(index, test)| Some((index, self.settled_by(test, &valued.pattern)?)));
        let Some((index, settled)) = found else {
            return false;
        };
        let pattern = &mut valued.pattern;
        pattern.tests.remove(index);
        let mut map = Substitution::default();
        match settled {
            Settled::Node(own, other) => {
                pattern.nodes.retain(|node| *node != own);
                pattern.require(self.logic.is(&other, &own.sort));
                map.set_node(&own, other);
            }
            Settled::Sort(own, sort) => {
                let special = Node {
                    sort,
                    ..own.clone()
                };
                pattern
                    .nodes
                    .iter_mut()
                    .filter(|node| **node == own)
                    .for_each(|node| *node = special.clone());
                map.set_node(&own, special);
            }
            Settled::Edge(own, other) => {
                valued.absorb(&own, &other, self.logic);
                return true;
            }
            Settled::Value(own, value) => {
                pattern.variables.retain(|variable| *variable != own);
                map.set_value(&own, value);
            }
        }
        valued.apply(&map, self.logic);
        true
    }

    /// Of two items that are both bound here, the one that was made first stays, and so does its name.
    pub(super) fn settled_by(&self, test: &Sentence, pattern: &Pattern) -> Option<Settled> {
        match test {
            Sentence::SameNode(one, other) if one != other => {
                let own = pattern
                    .nodes
                    .iter()
                    .rfind(|node| [one, other].contains(node))?;
                Some(Settled::Node(
                    own.clone(),
                    if own == one { other } else { one }.clone(),
                ))
            }
            Sentence::Is(node, sort) if pattern.nodes.contains(node) => {
                let is_below = self.logic.roles().subsorts.is_within(sort, &node.sort);
                is_below.then(|| Settled::Sort(node.clone(), sort.clone()))
            }
            &Sentence::SameEdge(one, other) if one != other => {
                let own = pattern
                    .edges
                    .iter()
                    .rfind(|edge| [one, other].contains(&edge.id))?;
                let other = if own.id == one { other } else { one };
                let other = self.edges(pattern).find(|edge| edge.id == other)?;
                Some(Settled::Edge(own.clone(), other.clone()))
            }
            Sentence::Compare(Comparison::Equal, sides)
                if sides[0] != sides[1] && sides.iter().all(Term::is_plain) =>
            {
                let own = pattern
                    .variables
                    .iter()
                    .filter(|&own| sides.contains(&Term::Variable(own.clone())));
                let own = own.max_by_key(|own| own.name.is_empty())?;
                let other = sides
                    .iter()
                    .find(|side| **side != Term::Variable(own.clone()))?;
                Some(Settled::Value(own.clone(), other.clone()))
            }
            _ => None,
        }
    }

    /// An element of a schema has one body, and each of its values once.
    fn join_descriptions(&self, valued: &mut Valued) -> bool {
        let pattern = &valued.pattern;
        let mut describing = pattern
            .edges
            .iter()
            .filter(|edge| matches!(self.logic.roles().of(&edge.label), Role::Body | Role::Value));
        let twice = describing.find_map(|own| {
            let mut earlier = self.edges(pattern).take_while(|other| other.id != own.id);
            let other =
                earlier.find(|other| other.label == own.label && other.ends[0] == own.ends[0])?;
            Some([own.clone(), other.clone()])
        });
        twice
            .map(|[own, other]| valued.absorb(&own, &other, self.logic))
            .is_some()
    }

    /// Adds a test that an equation of the schema implies.
    fn use_equation(&self, valued: &mut Valued) -> bool {
        let roles = self.logic.roles();
        let pattern = &valued.pattern;
        let mut implied = self.edges(pattern).flat_map(|edge| {
            let own = roles
                .equations
                .iter()
                .filter(|own| own.colour == roles.colour(&edge.label));
            own.filter_map(move |equation| {
                let [one, other] = equation
                    .paths
                    .each_ref()
                    .map(|path| self.end_of(path, edge, pattern));
                Some(self.logic.same_node(one?, other?))
            })
        });
        let new = implied.find(|test| !test.is_true() && !pattern.tests.contains(test));
        drop(implied);
        new.map(|test| valued.pattern.require(test)).is_some()
    }

    /// Where a path of arrows leads from the element that `edge` is, or is the body of.
    fn end_of<'p>(
        &'p self,
        path: &[usize],
        edge: &'p Edge,
        pattern: &'p Pattern,
    ) -> Option<&'p Node> {
        let roles = self.logic.roles();
        let first_image = usize::from(roles.of(&edge.label) == Role::Body);
        let Some((first, rest)) = path.split_first() else {
            return edge.ends[..first_image].first();
        };
        rest.iter()
            .try_fold(edge.ends.get(first_image + first)?, |at, place| {
                let is_body =
                    |own: &&Edge| roles.of(&own.label) == Role::Body && own.ends[0] == *at;
                self.edges(pattern).find(is_body)?.ends.get(1 + place)
            })
    }

    /// Takes out the values of elements that nothing reads. Each element has exactly one of each.
    pub(super) fn drop_unread_values(&self, valued: &mut Valued) {
        let Valued { value, pattern } = valued;
        for edge in pattern.edges.clone() {
            if let (Role::Value, [Term::Variable(own)]) =
                (self.logic.roles().of(&edge.label), &edge.values[..])
                && pattern.variables.contains(own)
            {
                let others = pattern.edges.iter().filter(|other| other.id != edge.id);
                let tests = pattern.tests.iter().map(Part::Sentence);
                let parts = others
                    .map(Part::Edge)
                    .chain(tests)
                    .chain([Part::Term(value)]);
                let is_read = { parts }.any(|part| part.mentions().contains(&own.id));
                if !is_read {
                    pattern.edges.retain(|other| other.id != edge.id);
                    pattern.variables.retain(|other| other != own);
                }
            }
        }
    }
}

/// What a test says that an item of the pattern is.
pub(super) enum Settled {
    Node(Node, Node),
    Sort(Node, Name),
    Edge(Edge, Edge),
    Value(super::Variable, Term),
}
