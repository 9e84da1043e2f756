//! From clauses with names to a rule schema.

use dpo_category::approaches::Approach;

use super::formula::{Formula, Guard};
use super::schema::{Check, EdgePattern, MOST_ITEMS, Pattern, Polarity, RuleSchema};
use super::{Clause, Expr, Item, Operator};
use crate::graphs::Use;
use crate::{GraphError, Name, Signature, Value};

/// The name at fault, and the cause.
pub(super) type Fault = (Name, String);

#[derive(Default)]
struct Resolver {
    rule: RuleSchema,
    visible_nodes: Vec<usize>,
    visible_variables: Vec<usize>,
    conditions: usize,
}

/// Resolves `clauses`. `blank` has the name of the rule and all that is the same for each rule.
pub(super) fn resolve(
    blank: RuleSchema,
    clauses: Vec<Clause>,
    signature: &Signature,
) -> Result<RuleSchema, Fault> {
    let mut resolver = Resolver {
        rule: blank,
        ..Resolver::default()
    };
    resolver.rule(&clauses)?;
    let mut rule = RuleSchema {
        clauses,
        ..resolver.rule
    };
    let known = |value: &Formula| match value {
        Formula::Constant(value) => Some(matches!(value, Value::Int(_))),
        _ => None,
    };
    // A twin has the sort of its original, so it stands for that node while sorts are inferred.
    let ends: Vec<Vec<usize>> = rule
        .edges
        .iter()
        .map(|edge| edge.nodes.iter().map(|&node| rule.original(node)).collect())
        .collect();
    let mut sorts = rule.sorts.clone();
    let placeholder = signature.sorts().next().cloned().unwrap_or_default();
    for twin in rule.twins() {
        let stated = std::mem::replace(&mut sorts[twin], placeholder.clone());
        if !stated.is_empty() && stated != sorts[rule.original(twin)] {
            return Err((
                rule.node_names[twin].clone(),
                "a twin has the sort of its original; state the sort there".into(),
            ));
        }
    }
    let uses = rule.edges.iter().zip(&ends).map(|(edge, nodes)| Use {
        label: &edge.label,
        values: edge.values.iter().map(known).collect(),
        sources: edge.sources,
        nodes,
    });
    signature
        .infer(&mut sorts, uses)
        .map_err(|error| match error {
            GraphError::Node(node, cause) => (rule.node_names[node].clone(), cause),
            GraphError::Edge(edge, cause) => (rule.edges[edge].label.clone(), cause),
        })?;
    rule.sorts = (0..sorts.len())
        .map(|node| sorts[rule.original(node)].clone())
        .collect();
    if let Some(&(one, other)) = rule
        .merges
        .iter()
        .find(|&&(one, other)| rule.sorts[one] != rule.sorts[other])
    {
        let [one, other] = [one, other].map(|node| rule.node_names[node].clone());
        return Err((
            other.clone(),
            format!("`{one}` and `{other}` have different sorts, so they cannot be merged"),
        ));
    }
    for edge in rule.edges.iter_mut().filter(|edge| !edge.values.is_empty()) {
        let sorts: Vec<Name> = edge
            .nodes
            .iter()
            .map(|&node| rule.sorts[node].clone())
            .collect();
        edge.types = signature.types_on(&edge.label, edge.sources, &sorts, edge.values.len());
    }
    Ok(rule)
}

impl Resolver {
    fn rule(&mut self, clauses: &[Clause]) -> Result<(), Fault> {
        let mut left = Vec::new();
        let mut deleted = Vec::new();
        let mut created = Vec::new();
        let mut merges = Vec::new();
        let mut clones = Vec::new();
        for clause in clauses {
            match clause {
                Clause::Keep(items) | Clause::Delete(items) => {
                    left.extend(items);
                    deleted.resize(left.len(), matches!(clause, Clause::Delete(_)));
                }
                Clause::Create(items) => created.extend(items),
                Clause::Merge(one, other) => merges.push([one, other]),
                Clause::Clone(twin, original) => clones.push([twin, original]),
                Clause::Set(..) => {
                    return Err((
                        "set".into(),
                        "`set` needs a schema; here, delete the edge and create another".into(),
                    ));
                }
                _ => {}
            }
        }
        let mut pattern = self.pattern(&left)?;
        let mut edges = pattern.edges.clone();
        for (item, _) in left.iter().zip(&deleted).filter(|(_, deleted)| **deleted) {
            if item.ends.is_none() && !self.is_deleted(&item.name) {
                self.rule.deleted_nodes.extend(self.find_node(&item.name));
            }
        }
        for (item, &deleted) in left.iter().zip(&deleted) {
            let edge = item.ends.as_ref().and_then(|_| edges.next());
            if deleted {
                self.rule.deleted_edges.extend(edge)
            } else {
                self.check_kept(item.nodes())?
            }
        }
        for [twin, original] in clones {
            self.add_twin(twin, original, &pattern)?;
        }
        for names in merges {
            self.check_kept(names)?;
            let [one, other] = names.map(|name| {
                self.find_node(name)
                    .ok_or_else(|| self.unknown(name, "is not a node that the rule keeps"))
            });
            self.rule.merges.push((one?, other?));
        }
        self.check_kept(created.iter().flat_map(|item| item.nodes()))?;
        for item in created {
            let values = item
                .values
                .iter()
                .map(|value| self.formula(value))
                .collect::<Result<_, _>>()?;
            self.add_item(item, values)?;
        }
        self.rule.new_nodes = pattern.nodes.end + self.rule.originals.len()..self.rule.sorts.len();
        self.rule.new_edges = pattern.edges.end..self.rule.edges.len();
        self.visible_nodes.truncate(pattern.nodes.end);
        let conditions = clauses.iter().filter(|c| {
            matches!(
                c,
                Clause::Require(..) | Clause::Forbid(..) | Clause::When(_)
            )
        });
        self.add_checks(&mut pattern, conditions)?;
        self.rule.left = pattern;
        Ok(())
    }

    fn add_twin(&mut self, twin: &Name, original: &Name, left: &Pattern) -> Result<(), Fault> {
        if self.rule.approach != Approach::SesquiPushout {
            return Err((
                "clone".into(),
                format!(
                    "`clone` needs `rewriting sqpo`, but this grammar has `{}`",
                    self.rule.approach
                ),
            ));
        }
        self.check_kept([original])?;
        let node = self
            .find_node(original)
            .filter(|node| left.nodes.contains(node));
        let node =
            node.ok_or_else(|| self.unknown(original, "is not a node that the rule keeps"))?;
        if self.find_node(twin).is_some() {
            return Err((
                twin.clone(),
                format!("a twin needs a new name, but `{twin}` is taken"),
            ));
        }
        self.rule.originals.push(node);
        self.add_item(&super::node(twin.clone()), Vec::new())
    }

    fn is_deleted(&self, name: &Name) -> bool {
        self.find_node(name)
            .is_some_and(|node| self.rule.deleted_nodes.contains(&node))
    }

    fn check_kept<'a>(&self, names: impl IntoIterator<Item = &'a Name>) -> Result<(), Fault> {
        match names.into_iter().find(|name| self.is_deleted(name)) {
            Some(name) => Err((
                name.clone(),
                format!(
                    "the node `{name}` is deleted, so only `delete` and conditions may name it"
                ),
            )),
            None => Ok(()),
        }
    }

    fn find_node(&self, name: &Name) -> Option<usize> {
        self.visible_nodes
            .iter()
            .copied()
            .find(|&node| self.rule.node_names[node] == *name)
    }

    fn find_variable(&self, name: &Name) -> Option<usize> {
        self.visible_variables
            .iter()
            .copied()
            .find(|&variable| self.rule.variables[variable] == *name)
    }

    fn unknown(&self, name: &Name, cause: &str) -> Fault {
        let nodes = self
            .visible_nodes
            .iter()
            .map(|&node| &self.rule.node_names[node]);
        let known = nodes.chain(
            self.visible_variables
                .iter()
                .map(|&variable| &self.rule.variables[variable]),
        );
        (
            name.clone(),
            format!("`{name}` {cause}{}", name.suggest(known)),
        )
    }

    fn check_size(&self, name: &Name) -> Result<(), Fault> {
        if self.rule.sorts.len() + self.rule.edges.len() + self.conditions > MOST_ITEMS {
            return Err((
                name.clone(),
                format!("a rule may have at most {MOST_ITEMS} nodes, edges and conditions"),
            ));
        }
        Ok(())
    }

    fn add_item(&mut self, item: &Item, values: Vec<Formula>) -> Result<(), Fault> {
        let mut nodes = Vec::new();
        for name in item.nodes() {
            nodes.push(self.find_node(name).unwrap_or_else(|| {
                self.visible_nodes.push(self.rule.sorts.len());
                self.rule.node_names.push(name.clone());
                self.rule.sorts.push(Name::default());
                self.rule.sorts.len() - 1
            }));
            self.check_size(name)?;
        }
        if let Some([sources, _]) = &item.ends {
            self.rule.edges.push(EdgePattern {
                label: item.name.clone(),
                values,
                sources: sources.len(),
                nodes,
                role: self.rule.roles.of(&item.name),
                types: Vec::new(),
            });
        } else if !item.sort.is_empty() {
            let sort = &mut self.rule.sorts[nodes[0]];
            if !sort.is_empty() && *sort != item.sort {
                return Err((
                    item.name.clone(),
                    format!("this node has the sort `{sort}` already"),
                ));
            }
            *sort = item.sort.clone();
        }
        self.check_size(&item.name)
    }

    fn add_variable(&mut self, name: Name) -> usize {
        self.visible_variables.push(self.rule.variables.len());
        self.rule.variables.push(name);
        self.rule.variables.len() - 1
    }

    /// Adds the items of a pattern. A compound value becomes a new variable and a check that compares the two.
    fn pattern(&mut self, items: &[&Item]) -> Result<Pattern, Fault> {
        let start = (
            self.rule.sorts.len(),
            self.rule.edges.len(),
            self.rule.variables.len(),
        );
        let mut compound = Vec::new();
        for item in items {
            let values = item.values.iter().map(|value| match value {
                Expr::Value(value) => Formula::Constant(value.clone()),
                Expr::Name(name) if &**name == "_" => {
                    Formula::Variable(self.add_variable(Name::default()))
                }
                Expr::Name(name) => Formula::Variable(
                    self.find_variable(name)
                        .unwrap_or_else(|| self.add_variable(name.clone())),
                ),
                other => {
                    compound.push((self.add_variable(Name::default()), other));
                    Formula::Variable(self.rule.variables.len() - 1)
                }
            });
            let values = values.collect();
            self.add_item(item, values)?;
        }
        let checks = compound.into_iter().map(|(variable, value)| {
            Ok(Check::Guard(Guard::Compare(
                Operator::Equal,
                [Formula::Variable(variable), self.formula(value)?],
            )))
        });
        Ok(Pattern {
            checks: checks.collect::<Result<_, Fault>>()?,
            nodes: start.0..self.rule.sorts.len(),
            edges: start.1..self.rule.edges.len(),
            variables: start.2..self.rule.variables.len(),
        })
    }

    fn add_checks<'a>(
        &mut self,
        pattern: &mut Pattern,
        clauses: impl Iterator<Item = &'a Clause>,
    ) -> Result<(), Fault> {
        for clause in clauses {
            self.conditions += 1;
            self.check_size(&Name::default())?;
            match clause {
                Clause::When(expr) => add_conjuncts(self.guard(expr)?, &mut pattern.checks),
                Clause::Require(items, inner) => {
                    pattern
                        .checks
                        .push(self.extension(Polarity::Require, items, inner)?)
                }
                Clause::Forbid(items, inner) => {
                    pattern
                        .checks
                        .push(self.extension(Polarity::Forbid, items, inner)?)
                }
                _ => {
                    return Err((
                        Name::default(),
                        "a condition may hold only `forbid`, `require` and `when`".into(),
                    ));
                }
            }
        }
        Ok(())
    }

    fn extension(
        &mut self,
        polarity: Polarity,
        items: &[Item],
        inner: &[Clause],
    ) -> Result<Check, Fault> {
        let outer_nodes = self.visible_nodes.len();
        let outer_variables = self.visible_variables.len();
        let mut extension = self.pattern(&items.iter().collect::<Vec<_>>())?;
        self.add_checks(&mut extension, inner.iter())?;
        self.visible_nodes.truncate(outer_nodes);
        self.visible_variables.truncate(outer_variables);
        Ok(Check::Extension(polarity, extension))
    }

    fn formula(&self, expr: &Expr) -> Result<Formula, Fault> {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        match expr {
            Expr::Value(value) => Ok(Formula::Constant(value.clone())),
            Expr::Name(name) => match self.find_variable(name) {
                Some(variable) => Ok(Formula::Variable(variable)),
                None if self.find_node(name).is_some() => {
                    Err((name.clone(), format!("`{name}` is a node, not a value")))
                }
                None => Err(self.unknown(name, "is not bound by a pattern")),
            },
            Expr::Binary(operator @ (Add | Subtract | Multiply | Divide | Remainder), operands) => {
                Ok(Formula::Arithmetic(
                    *operator,
                    Box::new([self.formula(&operands[0])?, self.formula(&operands[1])?]),
                ))
            }
            _ => Err((
                Name::default(),
                "a truth value stands where an integer or a string is needed".into(),
            )),
        }
    }

    fn guard(&self, expr: &Expr) -> Result<Guard, Fault> {
        use Operator::{And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
        let node = |expr: &Expr| match expr {
            Expr::Name(name) if self.find_variable(name).is_none() => self.find_node(name),
            _ => None,
        };
        match expr {
            Expr::Truth(truth) => Ok(Guard::Truth(*truth)),
            Expr::Not(inner) => Ok(Guard::Not(Box::new(self.guard(inner)?))),
            Expr::Binary(operator @ (And | Or), parts) => Ok(Guard::Either(
                *operator == And,
                Box::new([self.guard(&parts[0])?, self.guard(&parts[1])?]),
            )),
            Expr::Binary(
                operator @ (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual),
                parts,
            ) => Ok(match (operator, node(&parts[0]).zip(node(&parts[1]))) {
                (Equal, Some((one, other))) => Guard::SameNode(one, other),
                (NotEqual, Some((one, other))) => Guard::Not(Box::new(Guard::SameNode(one, other))),
                _ => Guard::Compare(
                    *operator,
                    [self.formula(&parts[0])?, self.formula(&parts[1])?],
                ),
            }),
            _ => Err((
                "when".into(),
                "`when` needs a comparison, not a value".into(),
            )),
        }
    }
}

/// Each side of an `and` becomes a check of its own, so that it can be tested as soon as it is ready.
fn add_conjuncts(guard: Guard, checks: &mut Vec<Check>) {
    match guard {
        Guard::Either(true, parts) => parts
            .into_iter()
            .for_each(|part| add_conjuncts(part, checks)),
        other => checks.push(Check::Guard(other)),
    }
}
