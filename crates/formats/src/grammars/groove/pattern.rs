//! A GROOVE rule as nodes, quantified levels, and facts about the nodes.

use dpo_category::finite::Classes;
use dpo_hypergraph::{Name, Value, ValueType};
use itertools::Itertools;

use super::folder::Spot;
use super::labels::Kind;
use super::operations::{Operation, Summary};
use super::paths::Way;
use super::regex::{Regex, Wildcard};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Kept,
    Deleted,
    Created,
    /// Forbidden, and then created.
    Ensured,
    Forbidden,
}

impl Role {
    pub(super) fn is_matched(self) -> bool {
        matches!(self, Self::Kept | Self::Deleted)
    }

    pub(super) fn is_created(self) -> bool {
        matches!(self, Self::Created | Self::Ensured)
    }

    pub(super) fn is_forbidden(self) -> bool {
        matches!(self, Self::Forbidden | Self::Ensured)
    }

    pub(super) fn is_changed(self) -> bool {
        self == Self::Deleted || self.is_created()
    }

    /// The role of the values and tests that an item with this role brings along.
    pub(super) fn of_test(self) -> Self {
        match self {
            Self::Forbidden => self,
            _ => Self::Kept,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Nature {
    #[default]
    Plain,
    Value(ValueType),
    /// It only holds the arguments of an operation.
    Product,
    /// It stands for the level with this index.
    Quantifier(usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub(super) name: Name,
    pub(super) role: Role,
    pub(super) nature: Nature,
    pub(super) sort: Option<Name>,
    pub(super) level: usize,
    /// The negative condition that it belongs to, as a level.
    pub(super) negation: Option<usize>,
    /// Whether it tells matches apart although the rule leaves it as it is: a parameter, or a coloured node.
    pub(super) is_anchor: bool,
}

impl Node {
    pub(super) fn numbered(number: usize) -> Self {
        Self {
            name: format!("n{number}").into(),
            ..Self::default()
        }
    }

    pub(super) fn is_value(&self) -> bool {
        matches!(self.nature, Nature::Value(_))
    }
}

/// An expression over the values of nodes.
#[derive(Clone, Debug)]
pub(super) enum Term {
    Constant(Value),
    Node(usize),
    /// An operation of this type.
    Apply(Operation, ValueType, Vec<Self>),
    /// An operation of this type over all matches of a level.
    Fold(Summary, ValueType, usize, Box<Self>),
}

impl Term {
    /// The nodes that it reads, outside of folds.
    pub(super) fn nodes(&self) -> Vec<usize> {
        match self {
            Self::Node(node) => vec![*node],
            Self::Apply(_, _, operands) => operands.iter().flat_map(Self::nodes).collect(),
            Self::Constant(_) | Self::Fold(..) => Vec::new(),
        }
    }

    /// Whether each of its folds, on `level`, runs over a quantifier that lies directly in that.
    pub(super) fn folds_directly_below(&self, level: usize, levels: &[Level]) -> bool {
        match self {
            Self::Constant(_) | Self::Node(_) => true,
            Self::Apply(_, _, operands) => operands
                .iter()
                .all(|own| own.folds_directly_below(level, levels)),
            Self::Fold(_, _, inner, operand) => {
                levels[*inner].parent == level && operand.folds_directly_below(*inner, levels)
            }
        }
    }

    /// Whether it divides by something that may be zero.
    fn may_divide_by_zero(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Node(_) => false,
            Self::Apply(operation, _, operands) => {
                let is_safe = matches!(&operands[..], [_, Self::Constant(divisor)] if divisor.as_number() != Some(0.0));
                (operation.divides() && !is_safe) || operands.iter().any(Self::may_divide_by_zero)
            }
            Self::Fold(.., operand) => operand.may_divide_by_zero(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Claim {
    Edge(Kind, Name, [usize; 2]),
    /// An edge whose label is a variable.
    Wildcard(Kind, Wildcard, [usize; 2]),
    /// It becomes the sort of its node, an edge or a test, once all rules are read.
    Type {
        node: usize,
        sort: Name,
        /// Whether subtypes do not count.
        is_exact: bool,
    },
    /// From a node to a value.
    Field(Name, [usize; 2]),
    Path(Regex, [usize; 2]),
    /// A path from a node to a value.
    Reach(Vec<Way>, [usize; 2]),
    Not(Box<Self>),
    /// The nodes are equal, or are merged.
    Same([usize; 2]),
    Equals(usize, Term),
    Holds(Term),
    /// A variable of the control program holds the node.
    Variable(Name, usize),
    /// Two negative conditions are one.
    Joined([usize; 2]),
}

impl Claim {
    pub(super) fn nodes(&self) -> Vec<usize> {
        match self {
            Self::Edge(.., ends)
            | Self::Wildcard(.., ends)
            | Self::Field(_, ends)
            | Self::Path(_, ends)
            | Self::Reach(_, ends)
            | Self::Same(ends)
            | Self::Joined(ends) => ends.into(),
            Self::Equals(node, term) => [vec![*node], term.nodes()].concat(),
            Self::Holds(term) => term.nodes(),
            Self::Variable(_, node) | Self::Type { node, .. } => vec![*node],
            Self::Not(inner) => inner.nodes(),
        }
    }

    /// Whether it is one edge of GROOVE's graph, which a rule can delete or create.
    pub(super) fn is_edge(&self) -> bool {
        matches!(
            self,
            Self::Edge(..) | Self::Wildcard(..) | Self::Type { .. } | Self::Field(..)
        )
    }

    /// Whether both are one edge of the rule: they have the same ends and the same label.
    pub(super) fn is_same_edge(&self, other: &Self) -> bool {
        let has_same_label = match (self, other) {
            (Self::Edge(kind, label, _), Self::Edge(own, others, _)) => {
                kind == own && label == others
            }
            (Self::Wildcard(kind, label, _), Self::Wildcard(own, others, _)) => {
                kind == own && label == others && !label.variable.is_empty()
            }
            (Self::Field(label, _), Self::Field(others, _))
            | (Self::Type { sort: label, .. }, Self::Type { sort: others, .. }) => label == others,
            _ => false,
        };
        has_same_label && self.nodes() == other.nodes()
    }

    pub(super) fn unnegated(&self) -> &Self {
        match self {
            Self::Not(inner) => inner.unnegated(),
            _ => self,
        }
    }
}

#[derive(Clone)]
pub(super) struct Fact {
    pub(super) claim: Claim,
    pub(super) role: Role,
    pub(super) level: usize,
    pub(super) negation: Option<usize>,
    pub(super) spot: Spot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Forall,
    AtLeastOne,
    Exists,
    Optional,
    None,
}

impl Quantity {
    pub(super) fn is_universal(self) -> bool {
        matches!(self, Self::Forall | Self::AtLeastOne)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub(super) quantity: Quantity,
    pub(super) parent: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    In,
    Out,
    Either,
}

#[derive(Clone)]
pub(super) struct Pattern {
    pub(super) nodes: Vec<Node>,
    pub(super) facts: Vec<Fact>,
    /// The first is the rule itself.
    pub(super) levels: Vec<Level>,
    pub(super) parameters: Vec<(usize, Direction)>,
    pub(super) is_injective: bool,
    /// Whether GROOVE takes it for a change even if it makes none: it sets a colour, or creates what it matches.
    pub(super) counts_as_change: bool,
    pub(super) spot: Spot,
}

impl Pattern {
    /// `level`, and the levels around it.
    pub(super) fn outwards(&self, level: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(level), |&level| {
            (level != 0).then(|| self.levels[level].parent)
        })
    }

    pub(super) fn children(&self, level: usize) -> impl Iterator<Item = usize> {
        (1..self.levels.len()).filter(move |&child| self.levels[child].parent == level)
    }

    /// The innermost of `levels`, if the others lie around it.
    pub(super) fn innermost(&self, levels: impl Iterator<Item = usize> + Clone) -> Option<usize> {
        let deepest = levels
            .clone()
            .max_by_key(|&level| self.outwards(level).count())
            .unwrap_or(0);
        levels
            .into_iter()
            .all(|level| self.outwards(deepest).contains(&level))
            .then_some(deepest)
    }

    pub(super) fn is_modifying(&self) -> bool {
        self.counts_as_change
            || self.nodes.iter().any(|node| node.role.is_changed())
            || self.facts.iter().any(|fact| fact.role.is_changed())
    }

    /// The fields, with their types, that may get the result of a division by zero.
    pub(super) fn fields_at_risk(&self) -> Vec<(Name, ValueType)> {
        let divides = |fact: &Fact| matches!(&fact.claim, Claim::Equals(_, term) if term.may_divide_by_zero());
        if !self.facts.iter().any(divides) {
            return Vec::new();
        }
        let created = self.facts.iter().filter(|fact| fact.role.is_created());
        let fields = created.filter_map(|fact| match &fact.claim {
            Claim::Field(field, [_, value]) => match self.nodes[*value].nature {
                Nature::Value(sort) => Some((field.clone(), sort)),
                _ => None,
            },
            _ => None,
        });
        fields.collect()
    }

    /// Makes a level of each group of forbidden items that forbidden nodes connect.
    pub(super) fn group_negations(&mut self) -> crate::text::Parsed<()> {
        let count = self.nodes.len();
        let mut classes = Classes::new(count + self.facts.len());
        for (index, fact) in self
            .facts
            .iter()
            .enumerate()
            .filter(|(_, fact)| fact.role.is_forbidden())
        {
            for node in fact
                .claim
                .nodes()
                .into_iter()
                .filter(|&node| self.nodes[node].role.is_forbidden())
            {
                classes.union(count + index, node);
            }
        }
        let roles = self
            .nodes
            .iter()
            .map(|node| (node.role, node.level))
            .chain(self.facts.iter().map(|fact| (fact.role, fact.level)));
        let members = roles
            .enumerate()
            .filter(|(_, (role, _))| role.is_forbidden())
            .map(|(item, (_, level))| (classes.find(item), item, level));
        for group in members
            .sorted()
            .collect_vec()
            .chunk_by(|one, other| one.0 == other.0)
        {
            let parent = self
                .innermost(group.iter().map(|member| member.2))
                .filter(|_| group.iter().map(|member| member.2).all_equal());
            let parent = parent.ok_or_else(|| {
                self.spot
                    .unsupported("a negative condition that spans several levels")
            })?;
            for &(_, item, _) in group {
                let own = match item.checked_sub(count) {
                    Some(fact) => &mut self.facts[fact].negation,
                    None => &mut self.nodes[item].negation,
                };
                *own = Some(self.levels.len());
            }
            self.levels.push(Level {
                quantity: Quantity::None,
                parent,
            });
        }
        Ok(())
    }
}
