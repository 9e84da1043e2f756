//! The facts that the edges of a rule state.

use dpo_hypergraph::ValueType;
use itertools::Itertools;

use super::super::expressions::is_in_identifier;
use super::super::gxl::Arrow;
use super::super::labels::Kind;
use super::super::operations::{Operation, Summary};
use super::super::pattern::{Claim, Nature, Role, Term};
use super::super::regex::{self, Regex};
use super::super::values::default_value;
use super::{QUANTIFIERS, ROLES, Reader, stated};
use crate::text::Parsed;

/// The order in which edges are read. An expression takes the field that an earlier edge has matched, if there is one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    Plain,
    Definition,
    Assignment,
    Test,
    /// `del:int:f` and its like, which no expression reads.
    Field,
}

/// An edge with its role and level.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) arrow: &'a Arrow,
    pub(super) role: Role,
    pub(super) level: usize,
}

impl Reader<'_> {
    pub(super) fn turn(&self, arrow: &Arrow) -> Turn {
        match (arrow.head(), self.pattern.nodes[arrow.from].nature) {
            (Some("let"), _) => Turn::Assignment,
            (Some("test"), _) => Turn::Test,
            (None | Some("" | "path"), _) => Turn::Plain,
            (_, Nature::Plain) if arrow.is_loop() => Turn::Field,
            _ => Turn::Definition,
        }
    }

    /// The role of an edge that states none.
    fn inherited_role(&self, nodes: &[usize]) -> Role {
        let has = |role: &Role| {
            nodes
                .iter()
                .any(|&node| self.pattern.nodes[node].role == *role)
        };
        [Role::Forbidden, Role::Ensured, Role::Created, Role::Deleted]
            .into_iter()
            .find(has)
            .unwrap_or(Role::Kept)
    }

    fn placed<'a>(&self, arrow: &'a Arrow) -> Parsed<Placed<'a>> {
        let ends = [arrow.from, arrow.to];
        let (role, name) = stated(arrow, &ROLES)?.unwrap_or((self.inherited_role(&ends), ""));
        // GROOVE leaves out an edge such as `exists=q:a`, which was once the way to write `use=q:a`.
        if stated(arrow, &QUANTIFIERS)?.is_some() {
            return Err(arrow
                .spot
                .unsupported("a quantifier before the label of an edge; write `use=NAME:`"));
        }
        let named = self.named.get(name);
        let level = match named.map(|&node| self.pattern.nodes[node].nature) {
            // To GROOVE a test or an assignment lies on the level of its node, whatever level it names.
            Some(Nature::Quantifier(_)) if matches!(arrow.head(), Some("let" | "test")) => 0,
            Some(Nature::Quantifier(level)) => level,
            _ if name.is_empty() => 0,
            _ => return Err(arrow.spot.error(format!("there is no quantifier `{name}`"))),
        };
        let level = self.level_of(&ends, level, &arrow.spot)?;
        Ok(Placed { arrow, role, level })
    }

    pub(super) fn edge(&mut self, arrow: &Arrow, all: &[&Arrow]) -> Parsed<()> {
        let edge = self.placed(arrow)?;
        let Placed { role, level, .. } = edge;
        let Arrow { from, to, spot, .. } = arrow;
        let sort = arrow.head().and_then(ValueType::named);
        let misplaced = || spot.error("a rule cannot have this edge");
        match (arrow.head(), sort, self.pattern.nodes[*from].nature) {
            (None, _, Nature::Quantifier(counted)) if arrow.rest == "count" => {
                self.count(counted, *to, spot)
            }
            _ if arrow.prefix("nested").or(arrow.prefix("prod")).is_some() => Err(misplaced()),
            _ if arrow.prefix("or").is_some() => {
                self.add(Claim::Joined([*from, *to]), Role::Forbidden, level, spot)
            }
            // A node with arguments is a product, whether or not it says so.
            (Some("arg"), ..) => self.set_nature(Nature::Product, arrow),
            (_, Some(owner), _) if !arrow.is_loop() => self.operation(edge, owner, all),
            (Some("test"), ..) if arrow.is_loop() => self.test(edge),
            (Some("let"), _, Nature::Plain) if arrow.is_loop() => self.assignment(edge),
            (Some("ask"), _, Nature::Value(sort)) => {
                let answer = self.constant(default_value(sort), sort, spot)?;
                self.add(Claim::Equals(*from, answer), Role::Kept, level, spot)
            }
            (_, Some(sort), Nature::Value(_)) => self.definition(edge, sort),
            (_, Some(sort), Nature::Plain) if is_field_name(&arrow.rest) => {
                let value = self.add_value(sort, role, level);
                let field = Claim::Field(arrow.rest.as_str().into(), [*from, value]);
                self.add(field, role, level, spot)
            }
            (Some(""), _, Nature::Plain) => {
                self.labelled(Regex::Label(Kind::Binary, arrow.rest.as_str().into()), edge)
            }
            (None | Some("path"), _, Nature::Plain | Nature::Value(_)) => {
                self.labelled(regex::parse(&arrow.rest, self.vocabulary, spot)?, edge)
            }
            _ => Err(misplaced()),
        }
    }

    fn labelled(&mut self, regex: Regex, edge: Placed<'_>) -> Parsed<()> {
        let Placed { arrow, level, .. } = edge;
        let claim = self.claim(regex, edge)?;
        let ends = [arrow.from, arrow.to].map(|node| &self.pattern.nodes[node]);
        let is_merge = matches!(claim, Claim::Same(_)) && !ends[0].is_value();
        let role = match edge.role {
            role if claim.is_edge() || !role.is_changed() => role,
            role if is_merge && role.is_created() => role,
            // What is only tested stays a test at a deleted node.
            Role::Deleted if ends.iter().any(|end| end.role == Role::Deleted) => Role::Kept,
            _ => {
                return Err(arrow
                    .spot
                    .error("a path or a negation cannot be deleted or created"));
            }
        };
        self.add(claim, role, level, &arrow.spot)
    }

    /// What `regex` says of the ends of `edge`.
    fn claim(&mut self, regex: Regex, edge: Placed<'_>) -> Parsed<Claim> {
        let Placed { arrow, role, level } = edge;
        let [from, to] = [arrow.from, arrow.to];
        let ends = [from, to];
        let natures = ends.map(|node| self.pattern.nodes[node].nature);
        // A quantifier has a match for each edge that a wildcard stands for, but not for each way of a path.
        let tells_edges_apart =
            role.is_changed() || (role.is_matched() && self.is_universal(level));
        Ok(match (regex, natures) {
            (Regex::Not(inner), _) => {
                let role = Role::Forbidden;
                Claim::Not(Box::new(self.claim(*inner, Placed { role, ..edge })?))
            }
            (
                Regex::Empty,
                [Nature::Plain, Nature::Plain] | [Nature::Value(_), Nature::Value(_)],
            ) => Claim::Same(ends),
            (Regex::Label(Kind::Binary, field), [Nature::Plain, Nature::Value(_)]) => {
                Claim::Field(field, ends)
            }
            (Regex::Wildcard(_, wildcard), [Nature::Plain, Nature::Value(_)])
                if tells_edges_apart || !wildcard.variable.is_empty() =>
            {
                let feature = "wildcards for fields that are named, changed or quantified";
                return Err(arrow.spot.unsupported(feature));
            }
            (path, [Nature::Plain, Nature::Value(_)]) => self.reach(path, ends),
            (path, [Nature::Value(_), Nature::Plain]) => self.reach(path.reversed(), [to, from]),
            (_, [Nature::Value(_), Nature::Value(_)]) => {
                return Err(arrow.spot.unsupported("paths from a value to a value"));
            }
            (_, natures) if natures != [Nature::Plain; 2] => {
                return Err(arrow.spot.error("a rule cannot have this edge"));
            }
            (path @ (Regex::Label(kind, _) | Regex::Wildcard(kind, _)), _)
                if kind != Kind::Binary && from != to =>
            {
                Claim::Path(path, ends)
            }
            (Regex::Label(Kind::Type, sort), _) => Claim::Type {
                node: from,
                sort,
                is_exact: false,
            },
            (Regex::ExactType(sort), _) if from == to => Claim::Type {
                node: from,
                sort,
                is_exact: true,
            },
            (Regex::Label(kind, label), _) => Claim::Edge(kind, label, ends),
            (Regex::Wildcard(kind, wildcard), _)
                if tells_edges_apart || kind == Kind::Type || !wildcard.variable.is_empty() =>
            {
                Claim::Wildcard(kind, wildcard, ends)
            }
            (path, _) => Claim::Path(path, ends),
        })
    }

    fn reach(&mut self, path: Regex, ends: [usize; 2]) -> Claim {
        let ways = path.ways_to_a_value();
        if let [only] = &ways[..]
            && let Regex::Label(_, field) = &only.last
        {
            self.vocabulary.fields.insert(field.clone());
        }
        Claim::Reach(ways, ends)
    }

    /// The edge from a product to its result, which names an operation of the type `owner`.
    fn operation(&mut self, edge: Placed<'_>, owner: ValueType, all: &[&Arrow]) -> Parsed<()> {
        let Arrow { from, to, spot, .. } = edge.arrow;
        let name = &edge.arrow.rest;
        self.set_nature(Nature::Product, edge.arrow)?;
        let mut nodes = arguments(*from, all).ok_or_else(|| {
            spot.error("the arguments of a product must be numbered from 0, without a gap")
        })?;
        let mut operands = nodes.iter().copied().map(Term::Node).collect_vec();
        let mut level = self.pattern.nodes[*from].level;
        let overload = Operation::named(name).and_then(|own| Some((own, own.of(owner)?)));
        let summary = Summary::named(name).filter(|own| own.takes(owner) && operands.len() == 1);
        let (term, sorts) = if let Some((operation, overload)) = overload {
            let sorts = [overload.parameters, vec![overload.result]].concat();
            (self.applied(operation, owner, operands, spot)?, sorts)
        } else if let Some(summary) = summary {
            let fold = self.folded(summary, owner, level, operands.remove(0), spot)?;
            level = self.pattern.levels[level].parent;
            (fold, vec![owner; 2])
        } else {
            return Err(spot.error(format!("there is no operation `{owner}:{name}`")));
        };
        nodes.push(*to);
        let natures = nodes.iter().map(|&node| self.pattern.nodes[node].nature);
        if !natures.eq(sorts.into_iter().map(Nature::Value)) {
            return Err(spot.error(format!("these values do not fit `{owner}:{name}`")));
        }
        nodes.push(*from);
        let role = stated(edge.arrow, &ROLES)?.map_or(self.inherited_role(&nodes), |own| own.0);
        self.add(Claim::Equals(*to, term), role.of_test(), level, spot)
    }
}

fn is_field_name(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| is_in_identifier(c) || c == '-')
}

/// The arguments of `product` in their order, if they are numbered properly.
fn arguments(product: usize, all: &[&Arrow]) -> Option<Vec<usize>> {
    let edges = all
        .iter()
        .filter(|own| own.from == product && own.head() == Some("arg"));
    let numbered = edges.map(|own| (own.rest.parse::<usize>().ok(), own.to));
    let in_order = numbered.sorted().dedup().enumerate();
    in_order
        .map(|(place, (number, node))| (number == Some(place)).then_some(node))
        .collect()
}
