//! From the labels of a GROOVE rule to its pattern.

use std::collections::BTreeMap;

use dpo_hypergraph::{Name, ValueType};
use itertools::Itertools;

use super::folder::Spot;
use super::gxl::{Arrow, Graph};
use super::labels::{Kind, Vocabulary};
use super::pattern::{Claim, Direction, Fact, Level, Nature, Node, Pattern, Quantity, Role, Term};
use super::regex::{self, Regex};
use crate::grammars::infix::{self, Infix};
use crate::text::Parsed;

const ROLES: [(&str, Role); 5] = [
    ("use", Role::Kept),
    ("del", Role::Deleted),
    ("new", Role::Created),
    ("cnew", Role::Ensured),
    ("not", Role::Forbidden),
];
const QUANTIFIERS: [(&str, Quantity); 4] = [
    ("forall", Quantity::Forall),
    ("forallx", Quantity::AtLeastOne),
    ("exists", Quantity::Exists),
    ("existsx", Quantity::Optional),
];
const FOLDS: [&str; 6] = ["sum", "prod", "bigmax", "bigmin", "bigand", "bigor"];
/// The most nodes and edges that a rule's file may have, and the most quantifiers.
const MOST_ITEMS: usize = 2000;
const MOST_LEVELS: usize = 30;

/// The properties of a grammar that change its rules.
#[derive(Clone, Copy)]
pub(super) struct Options {
    pub(super) is_injective: bool,
    pub(super) forbids_created_edges: bool,
    pub(super) forbids_all_created: bool,
}

struct Reader<'a> {
    pattern: Pattern,
    vocabulary: &'a mut Vocabulary,
    /// Nodes by `id:` and by `$number`, quantifiers by name.
    named: BTreeMap<String, usize>,
    parameters: BTreeMap<usize, (usize, Direction)>,
}

fn stated_role(arrow: &Arrow) -> Option<(Role, &str)> {
    ROLES
        .into_iter()
        .find_map(|(word, role)| Some((role, arrow.prefix(word)?)))
}

pub(super) fn read(
    graph: &Graph,
    options: Options,
    vocabulary: &mut Vocabulary,
) -> Parsed<Pattern> {
    if graph.ids.len() + graph.arrows.len() > MOST_ITEMS {
        return Err(graph.spot.error(format!(
            "a rule may have at most {MOST_ITEMS} nodes and labels"
        )));
    }
    let pattern = Pattern {
        nodes: (0..graph.ids.len())
            .map(|number| Node {
                name: format!("n{number}").into(),
                ..Node::default()
            })
            .collect(),
        facts: Vec::new(),
        levels: vec![Level {
            quantity: Quantity::Exists,
            parent: 0,
        }],
        parameters: Vec::new(),
        is_injective: options.is_injective
            || graph
                .attributes
                .get("injective")
                .is_some_and(|own| own == "true"),
        has_colour: false,
        spot: graph.spot.clone(),
    };
    let mut reader = Reader {
        pattern,
        vocabulary,
        named: BTreeMap::new(),
        parameters: BTreeMap::new(),
    };
    let mut edges = Vec::new();
    for arrow in &graph.arrows {
        if !(arrow.is_loop() && reader.describe(arrow)?) {
            edges.push(arrow);
        }
    }
    let (nesting, edges): (Vec<&Arrow>, Vec<&Arrow>) = edges
        .into_iter()
        .partition(|arrow| matches!(reader.pattern.nodes[arrow.to].nature, Nature::Quantifier(_)));
    reader.nest(&nesting)?;
    // Expressions read the fields that the plain edges have bound.
    for arrow in edges.iter().sorted_by_key(|arrow| {
        matches!(
            arrow.head(),
            Some("let" | "test" | "int" | "real" | "string" | "bool")
        )
    }) {
        reader.edge(arrow, &edges)?;
    }
    reader.finish(options)
}

impl Reader<'_> {
    /// Enters what a loop says of its node, and tells whether that is all it says.
    fn describe(&mut self, arrow: &Arrow) -> Parsed<bool> {
        let number = arrow.from;
        let node = &mut self.pattern.nodes[number];
        let is_bare = arrow.rest.is_empty();
        let role = stated_role(arrow).map(|(role, _)| role);
        match arrow.head() {
            Some("ask") => {
                return Err(arrow
                    .spot
                    .unsupported("values that are asked for (`ask:`, `valueOracle`)"));
            }
            Some("id") => _ = self.named.insert(arrow.rest.clone(), number),
            Some("color") => {
                node.is_anchor = true;
                self.pattern.has_colour = true;
            }
            Some(word @ ("par" | "parin" | "parout")) => {
                node.is_anchor = true;
                if !is_bare {
                    let place = arrow
                        .rest
                        .trim_start_matches('$')
                        .parse::<usize>()
                        .map_err(|_| arrow.spot.error("a parameter needs a number"))?;
                    let direction = match word {
                        "parin" => Direction::In,
                        "parout" => Direction::Out,
                        _ => Direction::Either,
                    };
                    self.parameters.insert(place, (number, direction));
                    self.named.insert(format!("${place}"), number);
                }
            }
            Some(sort @ ("int" | "real" | "string" | "bool")) if is_bare || role.is_none() => {
                node.nature = Nature::Value(ValueType::named(sort));
                node.role = role.unwrap_or(node.role);
                return Ok(is_bare);
            }
            None if let Some((quantity, name)) = QUANTIFIERS
                .into_iter()
                .find_map(|(word, quantity)| Some((quantity, arrow.prefix(word)?))) =>
            {
                node.nature = Nature::Quantifier(self.pattern.levels.len());
                self.pattern.levels.push(Level {
                    quantity,
                    parent: 0,
                });
                self.named.extend(
                    [name, &arrow.rest]
                        .into_iter()
                        .filter(|name| !name.is_empty())
                        .map(|name| (name.to_owned(), number)),
                );
            }
            None if is_bare && arrow.prefix("or").is_none() => {
                node.role = role.unwrap_or(node.role);
                if arrow.prefix("prod").is_some() {
                    node.nature = Nature::Product;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Puts nodes on their levels, and levels into each other.
    fn nest(&mut self, arrows: &[&Arrow]) -> Parsed<()> {
        let pattern = &mut self.pattern;
        for arrow in arrows {
            match (
                pattern.nodes[arrow.from].nature,
                arrow.rest.as_str(),
                pattern.nodes[arrow.to].nature,
            ) {
                (Nature::Quantifier(inner), "in", Nature::Quantifier(outer)) => {
                    pattern.levels[inner].parent = outer;
                    pattern.nodes[arrow.from].level = outer;
                }
                (_, "at" | "@", Nature::Quantifier(level)) => {
                    pattern.nodes[arrow.from].level = level
                }
                _ => {
                    return Err(arrow
                        .spot
                        .error("an edge to a quantifier must be `at`, `@` or `in`"));
                }
            }
        }
        let count = pattern.levels.len();
        if count > MOST_LEVELS
            || (0..count).any(|level| pattern.outwards(level).nth(count).is_some())
        {
            return Err(pattern.spot.error(format!(
                "the quantifiers must form a tree, of at most {MOST_LEVELS}"
            )));
        }
        // What a universal level needs must hold at each match of the one around it, and does not filter them.
        for level in 1..count {
            let Level { quantity, parent } = pattern.levels[level];
            if quantity.is_universal() && pattern.levels[parent].quantity.is_universal() {
                pattern.levels[level].parent = pattern.levels.len();
                pattern.levels.push(Level {
                    quantity: Quantity::Exists,
                    parent,
                });
            }
            let is_under_optional = pattern
                .outwards(parent)
                .any(|outer| pattern.levels[outer].quantity == Quantity::Optional);
            if is_under_optional && matches!(quantity, Quantity::Exists | Quantity::AtLeastOne) {
                return Err(pattern
                    .spot
                    .unsupported("`exists:` and `forallx:` inside `existsx:`"));
            }
        }
        Ok(())
    }

    fn level_of(&self, nodes: Vec<usize>, least: usize, spot: &Spot) -> Parsed<usize> {
        let levels = nodes
            .iter()
            .map(|&node| self.pattern.nodes[node].level)
            .chain([least]);
        self.pattern
            .innermost(levels)
            .ok_or_else(|| spot.error("this joins two levels of which neither lies in the other"))
    }

    fn add(&mut self, claim: Claim, role: Role, least: usize, spot: &Spot) -> Parsed<()> {
        match &claim {
            Claim::Edge(kind, label, _) => {
                _ = self.vocabulary.labels.insert((*kind, label.clone()))
            }
            Claim::Wildcard(..) => self.vocabulary.has_label_values = true,
            Claim::Field(field, [_, value]) => {
                if let Nature::Value(sort) = self.pattern.nodes[*value].nature {
                    self.vocabulary.add_field(field, sort);
                }
            }
            _ => {}
        }
        let level = self.level_of(claim.nodes(), least, spot)?;
        self.pattern.facts.push(Fact {
            claim,
            role,
            level,
            negation: None,
            spot: spot.clone(),
        });
        Ok(())
    }

    fn add_value(&mut self, sort: Option<ValueType>, role: Role, level: usize) -> usize {
        let role = if role == Role::Forbidden {
            role
        } else {
            Role::Kept
        };
        let number = self.pattern.nodes.len();
        self.pattern.nodes.push(Node {
            name: format!("n{number}").into(),
            role,
            nature: Nature::Value(sort),
            level,
            ..Node::default()
        });
        number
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

    fn edge(&mut self, arrow: &Arrow, all: &[&Arrow]) -> Parsed<()> {
        let Arrow {
            from,
            to,
            spot,
            rest,
            ..
        } = arrow;
        let ends = [*from, *to];
        let (role, level_name) = stated_role(arrow).unwrap_or((self.inherited_role(&ends), ""));
        let level = match self
            .named
            .get(level_name)
            .map(|&node| self.pattern.nodes[node].nature)
        {
            Some(Nature::Quantifier(level)) => level,
            _ if level_name.is_empty() => 0,
            _ => return Err(spot.error(format!("there is no quantifier `{level_name}`"))),
        };
        let level = self.level_of(ends.into(), level, spot)?;
        let test_role = if role == Role::Forbidden {
            role
        } else {
            Role::Kept
        };
        match (arrow.head(), self.pattern.nodes[*from].nature) {
            _ if arrow.prefix("or").is_some() => {
                self.add(Claim::Joined(ends), Role::Forbidden, level, spot)
            }
            (None, Nature::Quantifier(counted))
                if rest == "count" && self.pattern.levels[counted].quantity.is_universal() =>
            {
                let count = Term::Fold(
                    "count".into(),
                    Some(ValueType::Int),
                    counted,
                    Box::new(Term::Constant(1.into())),
                );
                self.add(
                    Claim::Equals(*to, count),
                    test_role,
                    self.pattern.levels[counted].parent,
                    spot,
                )
            }
            (Some("arg"), Nature::Product) => Ok(()),
            (Some(sort), Nature::Product) => self.operation(arrow, ValueType::named(sort), all),
            (Some("test"), _) => {
                // Only the test is negated, unless its node is forbidden too.
                let own_role = if self.pattern.nodes[*from].role == Role::Forbidden {
                    test_role
                } else {
                    Role::Kept
                };
                let term = self.parse(rest, None, *from, own_role, spot)?;
                let term = if own_role == test_role {
                    term
                } else {
                    Term::Apply("not".into(), None, vec![term])
                };
                self.add(Claim::Holds(term), own_role, level, spot)
            }
            (Some("let"), Nature::Plain) => self.assignment(arrow, role, level),
            (Some(sort @ ("int" | "real" | "string" | "bool")), Nature::Value(_))
                if arrow.is_loop() =>
            {
                let term = self.parse(rest, ValueType::named(sort), *from, test_role, spot)?;
                self.add(Claim::Equals(*from, term), test_role, level, spot)
            }
            (Some(sort @ ("int" | "real" | "string" | "bool")), Nature::Plain)
                if arrow.is_loop() =>
            {
                let value = self.add_value(ValueType::named(sort), role, level);
                self.add(
                    Claim::Field(rest.as_str().into(), [*from, value]),
                    role,
                    level,
                    spot,
                )
            }
            (Some(""), Nature::Plain) => self.labelled(
                Regex::Label(Kind::Binary, rest.as_str().into()),
                arrow,
                role,
                level,
            ),
            (None | Some("path"), Nature::Plain | Nature::Value(_)) => self.labelled(
                regex::parse(rest).map_err(|cause| spot.error(cause))?,
                arrow,
                role,
                level,
            ),
            _ => Err(spot.error("a rule cannot have this edge")),
        }
    }

    fn labelled(
        &mut self,
        regex: Regex,
        arrow: &Arrow,
        mut role: Role,
        level: usize,
    ) -> Parsed<()> {
        let ends = [arrow.from, arrow.to];
        let values = ends.map(|node| self.pattern.nodes[node].is_value());
        let owner = &mut self.pattern.nodes[arrow.from];
        let claim = match regex {
            Regex::Not(inner)
                if role == Role::Kept
                    || (role == Role::Deleted && stated_role(arrow).is_none()) =>
            {
                return self.labelled(*inner, arrow, Role::Forbidden, level);
            }
            Regex::Not(inner)
                if role == Role::Forbidden
                    && stated_role(arrow).is_none()
                    && *inner == Regex::Empty =>
            {
                let terms = ends.map(Term::Node).into();
                Claim::Holds(Term::Apply("distinct".into(), None, terms))
            }
            Regex::Empty if values[0] == values[1] => Claim::Same(ends),
            Regex::Label(Kind::Binary, field) if values == [false, true] => {
                Claim::Field(field, ends)
            }
            _ if values != [false; 2] => {
                return Err(arrow.spot.unsupported("paths and wildcards at values"));
            }
            Regex::Type(ref sort) | Regex::SharpType(ref sort)
                if arrow.is_loop()
                    && role == owner.role
                    && level == owner.level
                    && owner.sort.is_none() =>
            {
                owner.sort = Some(sort.clone());
                owner.is_sharp = matches!(regex, Regex::SharpType(_));
                self.vocabulary.sorts.insert(sort.clone());
                return Ok(());
            }
            Regex::Label(Kind::Flag, _) | Regex::Wildcard(Kind::Flag, _) if !arrow.is_loop() => {
                Claim::Path(regex, ends)
            }
            Regex::Label(kind, label) => Claim::Edge(kind, label, ends),
            Regex::Wildcard(kind, wildcard)
                if !wildcard.variable.is_empty() || role.is_changed() =>
            {
                Claim::Wildcard(kind, wildcard, ends)
            }
            path => Claim::Path(path, ends),
        };
        if role == Role::Deleted
            && stated_role(arrow).is_none()
            && matches!(claim, Claim::Path(..) | Claim::Same(_) | Claim::Holds(_))
        {
            role = Role::Kept;
        }
        match (&claim, role) {
            (Claim::Same(_), Role::Created)
                if ends
                    .iter()
                    .all(|&node| self.pattern.nodes[node].role.is_matched())
                    && values == [false; 2] => {}
            (Claim::Path(..) | Claim::Same(_), _) if role.is_changed() => {
                return Err(arrow
                    .spot
                    .unsupported("deleting or creating a path or a type, or merging a new node"));
            }
            _ => {}
        }
        self.add(claim, role, level, &arrow.spot)
    }

    /// The edge from a product to its result.
    fn operation(&mut self, arrow: &Arrow, sort: Option<ValueType>, all: &[&Arrow]) -> Parsed<()> {
        let product = &self.pattern.nodes[arrow.from];
        let level = product.level;
        let arguments = all
            .iter()
            .filter(|own| own.from == arrow.from && own.head() == Some("arg"))
            .sorted_by_key(|own| own.rest.parse::<usize>().ok());
        let mut nodes = arguments.map(|own| own.to).collect_vec();
        let mut operands = nodes.iter().copied().map(Term::Node).collect_vec();
        nodes.extend([arrow.from, arrow.to]);
        let role = stated_role(arrow).map_or_else(|| self.inherited_role(&nodes), |(role, _)| role);
        let role = if role == Role::Forbidden {
            role
        } else {
            Role::Kept
        };
        if FOLDS.contains(&arrow.rest.as_str())
            && operands.len() == 1
            && self.pattern.levels[level].quantity.is_universal()
        {
            let fold = Term::Fold(
                arrow.rest.clone(),
                sort,
                level,
                Box::new(operands.remove(0)),
            );
            return self.add(
                Claim::Equals(arrow.to, fold),
                role,
                self.pattern.levels[level].parent,
                &arrow.spot,
            );
        }
        self.add(
            Claim::Equals(arrow.to, Term::Apply(arrow.rest.clone(), sort, operands)),
            role,
            level,
            &arrow.spot,
        )
    }

    /// `let:field = expression`.
    fn assignment(&mut self, arrow: &Arrow, mut role: Role, level: usize) -> Parsed<()> {
        let spot = &arrow.spot;
        let (field, text) = arrow
            .rest
            .split_once('=')
            .ok_or_else(|| spot.error("`let:` needs a field, `=` and a value"))?;
        let field = Name::from(field.trim());
        let test_role = if role == Role::Forbidden {
            role
        } else {
            Role::Kept
        };
        let term = self.parse(text, None, arrow.from, test_role, spot)?;
        let level = self.level_of(term.nodes(), level, spot)?;
        let sort = if let Term::Constant(value) = &term {
            Some(ValueType::of(value))
        } else {
            None
        };
        let value = self.add_value(sort, role, level);
        if role == Role::Kept {
            let count = self.pattern.nodes.len();
            let old = self.field(arrow.from, &field, sort, role, spot)?;
            self.pattern.nodes[old].is_only_replaced = old == count;
            self.add(
                Claim::Field(field.clone(), [arrow.from, old]),
                Role::Deleted,
                level,
                spot,
            )?;
            self.add(
                Claim::Holds(Term::Apply(
                    "alike".into(),
                    None,
                    vec![Term::Node(old), Term::Node(value)],
                )),
                role,
                level,
                spot,
            )?;
            role = Role::Created;
        }
        self.add(Claim::Equals(value, term), test_role, level, spot)?;
        self.add(Claim::Field(field, [arrow.from, value]), role, level, spot)
    }

    /// The value that the rule reads from a field, which is matched now if it was not before.
    fn field(
        &mut self,
        owner: usize,
        field: &Name,
        sort: Option<ValueType>,
        role: Role,
        spot: &Spot,
    ) -> Parsed<usize> {
        let Node {
            level,
            role: own_role,
            nature,
            ..
        } = self.pattern.nodes[owner];
        if own_role.is_created() || nature != Nature::Plain {
            return Err(spot.error(format!(
                "the field `{field}` is read from what is no matched node"
            )));
        }
        let role = if own_role == Role::Forbidden {
            own_role
        } else {
            role
        };
        let is_seen = |fact: &&Fact| {
            fact.level == level
                && (fact.role.is_matched()
                    || (own_role == Role::Forbidden && fact.role == own_role))
        };
        let known = self
            .pattern
            .facts
            .iter()
            .filter(is_seen)
            .find_map(|fact| match &fact.claim {
                Claim::Field(own, [from, value]) if own == field && *from == owner => Some(*value),
                _ => None,
            });
        if let Some(value) = known {
            self.pattern.nodes[value].is_only_replaced = false;
            return Ok(value);
        }
        let value = self.add_value(sort, role, level);
        self.add(
            Claim::Field(field.clone(), [owner, value]),
            role,
            level,
            spot,
        )
        .map(|()| value)
    }

    /// The term of an expression that stands on the node `holder`.
    fn parse(
        &mut self,
        text: &str,
        sort: Option<ValueType>,
        holder: usize,
        role: Role,
        spot: &Spot,
    ) -> Parsed<Term> {
        let parsed = infix::parse(text).map_err(|cause| spot.error(cause))?;
        // The type of a node is that of the result, which need not be that of the operation.
        let sort = sort.filter(|_| !matches!(parsed, Infix::Call(..)));
        self.term(parsed, sort, holder, role, spot)
    }

    fn term(
        &mut self,
        parsed: Infix,
        sort: Option<ValueType>,
        holder: usize,
        role: Role,
        spot: &Spot,
    ) -> Parsed<Term> {
        Ok(match parsed {
            Infix::Literal(value) => Term::Constant(
                self.vocabulary
                    .algebra
                    .constant(value, sort)
                    .map_err(|cause| spot.error(cause))?,
            ),
            Infix::Typed(sort, inner) => self.term(*inner, Some(sort), holder, role, spot)?,
            Infix::Name(name) => match self.named.get(&name) {
                Some(&node) if self.pattern.nodes[node].is_value() => Term::Node(node),
                _ => Term::Node(self.field(holder, &name.into(), sort, role, spot)?),
            },
            Infix::Field(owner, field) => {
                let owner = match &*owner {
                    Infix::Name(name) if name == "self" => holder,
                    Infix::Name(name) => *self
                        .named
                        .get(name)
                        .ok_or_else(|| spot.error(format!("there is no node `id:{name}`")))?,
                    _ => return Err(spot.unsupported("fields of fields")),
                };
                Term::Node(self.field(owner, &field.into(), sort, role, spot)?)
            }
            Infix::Call(name, operands) => {
                let literal = operands.iter().find_map(|own| {
                    if let Infix::Literal(value) = own {
                        Some(ValueType::of(value))
                    } else {
                        None
                    }
                });
                let shared = sort.or(literal).filter(|_| name != "ite");
                let typed = |operand: Infix| {
                    let sort =
                        shared.filter(|_| matches!(operand, Infix::Name(_) | Infix::Field(..)));
                    self.term(operand, sort, holder, role, spot)
                };
                let mut operands: Vec<Term> = operands.into_iter().map(typed).try_collect()?;
                if !FOLDS.contains(&name.as_str()) || operands.len() != 1 {
                    return Ok(Term::Apply(name, sort, operands));
                }
                let level = self.level_of(operands[0].nodes(), 0, spot)?;
                if !self.pattern.levels[level].quantity.is_universal() {
                    return Err(spot.error(format!("`{name}` needs a value under `forall:`")));
                }
                Term::Fold(name, sort, level, Box::new(operands.remove(0)))
            }
            Infix::Method(_, name, _) => {
                return Err(spot.unsupported(format!("the method `{name}`")));
            }
        })
    }

    fn finish(mut self, options: Options) -> Parsed<Pattern> {
        if !self.parameters.keys().copied().eq(0..self.parameters.len()) {
            return Err(self
                .pattern
                .spot
                .error("the parameters must be numbered from 0, without a gap"));
        }
        let pattern = &mut self.pattern;
        pattern.parameters = self.parameters.into_values().collect();
        for (id, &node) in self.named.iter().filter(|(id, _)| {
            id.starts_with(char::is_alphabetic) && !id.ends_with(|c: char| c.is_ascii_digit())
        }) {
            pattern.nodes[node].name = id.into();
        }
        for node in &mut pattern.nodes {
            match node.nature {
                Nature::Plain => self.vocabulary.has_untyped_patterns |= node.sort.is_none(),
                Nature::Value(_) if node.role == Role::Forbidden => {}
                _ => node.role = Role::Kept,
            }
        }
        for fact in pattern
            .facts
            .iter_mut()
            .filter(|fact| fact.role == Role::Created)
        {
            let joins_matched = fact
                .claim
                .nodes()
                .into_iter()
                .all(|node| pattern.nodes[node].role.is_matched());
            if options.forbids_all_created || (options.forbids_created_edges && joins_matched) {
                fact.role = Role::Ensured;
            }
        }
        for node in pattern
            .nodes
            .iter_mut()
            .filter(|node| node.role == Role::Created && options.forbids_all_created)
        {
            node.role = Role::Ensured;
        }
        pattern.group_negations()?;
        Ok(self.pattern)
    }
}
