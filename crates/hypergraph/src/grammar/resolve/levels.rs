//! From the clauses of one variant to its tree of levels.

use dpo_category::approaches::Approach;

use super::{Container, Counted, Fault, Mistake, Wanted};
use crate::grammar::lowered::{
    Arithmetic, Check, Child, Comparison, EdgePattern, Formula, Guard, Level, MOST_ITEMS, Pattern,
    Polarity, Probe, Scope, Variant,
};
use crate::grammar::syntax::{Clause, Expr, Item, Quantifier};
use crate::graphs::Role;
use crate::{Name, Signature};

pub(super) struct Resolver<'a> {
    pub(super) rule: Variant,
    pub(super) signature: &'a Signature,
    /// What the enclosing patterns bind.
    pub(super) scope: Scope,
    /// The twins and new nodes of the enclosing levels. Only `create` sees them.
    made: Vec<usize>,
    /// The nodes that the enclosing levels delete.
    deleted: Vec<usize>,
    conditions: usize,
    /// What `/` means where the resolver stands.
    pub(super) division: Arithmetic,
}

/// A pattern whose items are entered, and the tests that they imply.
pub(super) struct Outline<'c> {
    pattern: Pattern,
    /// The variables that stand for expressions.
    compound: Vec<(usize, &'c Expr)>,
}

/// Resolves `clauses`. `blank` has the name of the rule and all that is the same for each rule.
pub(super) fn resolve(
    blank: Variant,
    clauses: Vec<Clause>,
    signature: &Signature,
) -> Result<Variant, Fault> {
    let mut resolver = Resolver {
        rule: blank,
        signature,
        scope: Scope::default(),
        made: Vec::new(),
        deleted: Vec::new(),
        conditions: 0,
        division: Arithmetic::Divide,
    };
    let (mut top, needs) = resolver.level(&clauses)?;
    top.pattern.checks.extend(needs);
    let mut values = resolver.rule.edges.iter().flat_map(|edge| &edge.values);
    let mut rule = Variant {
        creates_from_probes: values.any(|value| !value.is_pure()),
        clauses,
        top,
        ..resolver.rule
    };
    if !rule.originals.is_empty() && (rule.needs_tree() || !rule.roles.subsorts.is_flat()) {
        return Err(Mistake::CloneBesideLevels.at(&rule.node_names[rule.twins().start]));
    }
    rule.infer_sorts(signature)?;
    Ok(rule)
}

impl Resolver<'_> {
    /// The level of a rule or a block, and what its blocks need in order to apply.
    fn level(&mut self, clauses: &[Clause]) -> Result<(Level, Vec<Check>), Fault> {
        let mut level = Level {
            scope: self.scope.clone(),
            inherited: self.made.clone(),
            ..Level::default()
        };
        let outer_deleted = self.deleted.len();
        let outline = self.left_side(clauses, &mut level)?;
        let created = self.right_side(clauses, &mut level)?;
        level.pattern = self.with_checks(
            outline,
            clauses.iter().filter(|clause| clause.is_condition()),
        )?;
        for (edge, item) in level
            .new_edges
            .clone()
            .zip(created.into_iter().filter(|item| item.ends.is_some()))
        {
            self.rule.edges[edge].values = item
                .values
                .iter()
                .map(|value| self.formula(value))
                .collect::<Result<_, _>>()?;
        }
        let mut needs = Vec::new();
        for clause in clauses {
            match clause {
                Clause::Block(quantifier, inner) => {
                    needs.extend(self.block(*quantifier, inner, &mut level)?)
                }
                Clause::Per(names) => {
                    let key: Vec<Formula> = names
                        .iter()
                        .map(|name| self.node_or_formula(name))
                        .collect::<Result<_, _>>()?;
                    level.per.get_or_insert_default().extend(key);
                }
                Clause::Priority(priority) => self.rule.priority = *priority,
                Clause::Rate(rate) => self.set_rate(rate)?,
                _ => {}
            }
        }
        self.scope = level.scope.clone();
        self.made.truncate(level.inherited.len());
        self.deleted.truncate(outer_deleted);
        Ok((level, needs))
    }

    /// Adds a block to `parent`, and returns what it needs in order to apply.
    fn block(
        &mut self,
        quantifier: Quantifier,
        clauses: &[Clause],
        parent: &mut Level,
    ) -> Result<Option<Check>, Fault> {
        self.count_condition()?;
        if clauses.iter().any(|clause| {
            matches!(
                clause,
                Clause::Clone(..) | Clause::Priority(_) | Clause::Rate(_) | Clause::Parameters(_)
            )
        }) {
            return Err(Mistake::Misplaced(Container::Block).without_subject());
        }
        let (mut level, needs) = self.level(clauses)?;
        let need = match quantifier {
            Quantifier::Forall if needs.is_empty() => None,
            Quantifier::Forall => {
                let mut unmet = level.pattern.clone();
                unmet.checks.push(Check::Extension(
                    Polarity::Forbid,
                    Pattern {
                        checks: needs,
                        ..Pattern::default()
                    },
                ));
                Some(Check::Extension(Polarity::Forbid, unmet))
            }
            Quantifier::Exists | Quantifier::Optional => {
                level.pattern.checks.extend(needs);
                (quantifier == Quantifier::Exists)
                    .then(|| Check::Extension(Polarity::Require, level.pattern.clone()))
            }
        };
        if level.changes_graph() || level.per.is_some() {
            let block = self.rule.blocks.len();
            parent.children.push(Child { quantifier, block });
            self.rule.blocks.push(level);
        }
        Ok(need)
    }

    /// Enters what `keep` and `delete` list.
    fn left_side<'c>(
        &mut self,
        clauses: &'c [Clause],
        level: &mut Level,
    ) -> Result<Outline<'c>, Fault> {
        let listed = clauses.iter().filter_map(|clause| match clause {
            Clause::Keep(items) | Clause::Delete(items) => {
                Some((items, matches!(clause, Clause::Delete(_))))
            }
            _ => None,
        });
        let mut left: Vec<(&Item, bool)> = listed
            .flat_map(|(items, is_deleted)| items.iter().map(move |item| (item, is_deleted)))
            .collect();
        for name in left.iter().flat_map(|(item, _)| item.nodes()) {
            if self.find_made(name).is_some() {
                return Err(Mistake::NewNodeMatched.at(name));
            }
        }
        left.retain(|&(item, is_deleted)| {
            let outer = self.matched_already(item).filter(|_| is_deleted);
            level.deleted_edges.extend(outer);
            outer.is_none()
        });
        let outline = self.outline(left.iter().map(|(item, _)| *item))?;
        for (item, _) in left
            .iter()
            .filter(|(item, is_deleted)| *is_deleted && item.ends.is_none())
        {
            if let Some(node) = self
                .find_node(&item.name)
                .filter(|node| !self.deleted.contains(node))
            {
                self.deleted.push(node);
                level.deleted_nodes.push(node);
            }
        }
        let mut edges = outline.pattern.edges.clone();
        for (item, is_deleted) in left {
            let edge = item.ends.as_ref().and_then(|_| edges.next());
            if is_deleted {
                level.deleted_edges.extend(edge);
            } else {
                // A block may read the edges of a node that the rule around it deletes.
                self.check_kept(item.nodes(), &level.deleted_nodes)?;
            }
        }
        Ok(outline)
    }

    /// The edge of an enclosing pattern that `item` can only be, since an element has one body and each value once.
    /// A block deletes that very edge: an injective match could not find it again.
    fn matched_already(&self, item: &Item) -> Option<usize> {
        let is_any = |value: &Expr| matches!(value, Expr::Name(name) if *name == "_");
        if item.ends.is_none() || !item.values.iter().all(is_any) {
            return None;
        }
        let nodes: Option<Vec<usize>> = item.nodes().map(|name| self.find_node(name)).collect();
        let nodes = nodes?;
        self.scope.edges.iter().copied().find(|&edge| {
            let edge = &self.rule.edges[edge];
            matches!(edge.role, Role::Body | Role::Value)
                && edge.label == item.name
                && edge.nodes == nodes
        })
    }

    /// Enters the twins, the merges and what `create` lists, without values. Returns the latter.
    fn right_side<'c>(
        &mut self,
        clauses: &'c [Clause],
        level: &mut Level,
    ) -> Result<Vec<&'c Item>, Fault> {
        for clause in clauses {
            if let Clause::Clone(twin, original) = clause {
                self.add_twin(twin, original)?;
            }
        }
        let mut created = Vec::new();
        for clause in clauses {
            match clause {
                Clause::Merge(one, other) => {
                    self.check_kept([one, other], &self.deleted)?;
                    let twin = |name: &Name| {
                        self.find_made(name)
                            .filter(|node| !level.inherited.contains(node))
                    };
                    let [one, other] = [one, other].map(|name| {
                        self.find_node(name)
                            .or_else(|| twin(name))
                            .ok_or_else(|| self.unknown(name, Wanted::KeptNode))
                    });
                    level.merges.push((one?, other?));
                }
                Clause::Create(items) => created.extend(items),
                Clause::Set(element, ..) => {
                    return Err(Mistake::SetWithoutSchema.at(element));
                }
                _ => {}
            }
        }
        self.check_kept(created.iter().flat_map(|item| item.nodes()), &self.deleted)?;
        let first_node = self.rule.sorts.len();
        let first_edge = self.rule.edges.len();
        for item in &created {
            let mut nodes = Vec::new();
            for name in item.nodes() {
                let known = self.find_node(name).or_else(|| self.find_made(name));
                nodes.push(match known {
                    Some(node) => node,
                    None => self.add_made(name)?,
                });
            }
            self.add_item(item, nodes, Vec::new())?;
        }
        level.new_nodes = first_node..self.rule.sorts.len();
        level.new_edges = first_edge..self.rule.edges.len();
        Ok(created)
    }

    fn add_twin(&mut self, twin: &Name, original: &Name) -> Result<(), Fault> {
        if self.rule.approach != Approach::SesquiPushout {
            return Err(Mistake::CloneUnder(self.rule.approach).at(twin));
        }
        self.check_kept([original], &self.deleted)?;
        let node = self
            .find_node(original)
            .ok_or_else(|| self.unknown(original, Wanted::KeptNode))?;
        if self
            .find_node(twin)
            .or_else(|| self.find_made(twin))
            .is_some()
        {
            return Err(Mistake::TwinNameTaken.at(twin));
        }
        self.rule.originals.push(node);
        self.add_made(twin).map(drop)
    }

    fn check_kept<'n>(
        &self,
        names: impl IntoIterator<Item = &'n Name>,
        deleted: &[usize],
    ) -> Result<(), Fault> {
        match names.into_iter().find(|name| {
            self.find_node(name)
                .is_some_and(|node| deleted.contains(&node))
        }) {
            Some(name) => Err(Mistake::DeletedNodeUsed.at(name)),
            None => Ok(()),
        }
    }

    pub(super) fn find_node(&self, name: &Name) -> Option<usize> {
        self.scope
            .nodes
            .iter()
            .copied()
            .find(|&node| self.rule.node_names[node] == *name)
    }

    fn find_made(&self, name: &Name) -> Option<usize> {
        self.made
            .iter()
            .copied()
            .find(|&node| self.rule.node_names[node] == *name)
    }

    pub(super) fn find_variable(&self, name: &Name) -> Option<usize> {
        self.scope
            .variables
            .iter()
            .copied()
            .find(|&variable| self.rule.variables[variable] == *name)
    }

    pub(super) fn unknown(&self, name: &Name, wanted: Wanted) -> Fault {
        let nodes = self
            .scope
            .nodes
            .iter()
            .map(|&node| &self.rule.node_names[node]);
        let known = nodes.chain(
            self.scope
                .variables
                .iter()
                .map(|&variable| &self.rule.variables[variable]),
        );
        wanted.missed(name, known)
    }

    fn check_size(&self, name: &Name) -> Result<(), Fault> {
        if self.rule.sorts.len() + self.rule.edges.len() + self.conditions > MOST_ITEMS {
            return Err(Mistake::TooMany(Counted::Items, MOST_ITEMS).at(name));
        }
        Ok(())
    }

    pub(super) fn count_condition(&mut self) -> Result<(), Fault> {
        self.conditions += 1;
        self.check_size(&Name::default())
    }

    fn add_node(&mut self, name: &Name) -> Result<usize, Fault> {
        self.rule.node_names.push(name.clone());
        self.rule.sorts.push(Name::default());
        self.check_size(name).map(|()| self.rule.sorts.len() - 1)
    }

    fn add_made(&mut self, name: &Name) -> Result<usize, Fault> {
        self.add_node(name).inspect(|&node| self.made.push(node))
    }

    fn add_item(
        &mut self,
        item: &Item,
        nodes: Vec<usize>,
        values: Vec<Formula>,
    ) -> Result<(), Fault> {
        if item.is_wildcard {
            return Err(Mistake::WildcardUnbound.at(&item.name));
        }
        if let Some([sources, _]) = &item.ends {
            let is_symmetric = self.signature.is_symmetric(&item.name);
            if is_symmetric && nodes.len() != 2 {
                return Err(Mistake::SymmetricNotBinary.at(&item.name));
            }
            self.rule.edges.push(EdgePattern {
                label: item.name.clone(),
                values,
                sources: if is_symmetric { 2 } else { sources.len() },
                is_symmetric,
                nodes,
                role: self.rule.roles.of(&item.name),
                types: Vec::new(),
                value_types: Vec::new(),
            });
        } else if !item.sort.is_empty() {
            let sort = &mut self.rule.sorts[nodes[0]];
            if !sort.is_empty() && *sort != item.sort {
                return Err(Mistake::SecondSort(sort.clone()).at(&item.name));
            }
            *sort = item.sort.clone();
        }
        self.check_size(&item.name)
    }

    fn add_variable(&mut self, name: Name) -> usize {
        self.scope.variables.push(self.rule.variables.len());
        self.rule.variables.push(name);
        self.rule.variables.len() - 1
    }

    /// Enters the items of a pattern. A compound value becomes a new variable.
    pub(super) fn outline<'c>(
        &mut self,
        items: impl Iterator<Item = &'c Item>,
    ) -> Result<Outline<'c>, Fault> {
        let first_node = self.rule.sorts.len();
        let first_edge = self.rule.edges.len();
        let first_variable = self.rule.variables.len();
        let mut compound = Vec::new();
        let mut checks = Vec::new();
        for item in items {
            let values = item.values.iter().map(|value| match value {
                Expr::Value(value) => Formula::Constant(value.clone()),
                Expr::Truth(truth) => Formula::Constant((*truth).into()),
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
            let mut nodes = Vec::new();
            for name in item.nodes() {
                nodes.push(match self.find_node(name) {
                    Some(node) => node,
                    None => self
                        .add_node(name)
                        .inspect(|&node| self.scope.nodes.push(node))?,
                });
            }
            if !item.sort.is_empty()
                && item.ends.is_none()
                && nodes[0] < first_node
                && !self.rule.roles.subsorts.is_flat()
            {
                checks.push(Check::Guard(Guard::Holds(
                    self.probe(Probe::Is(nodes[0], item.sort.clone()))?,
                )));
            } else {
                self.add_item(item, nodes, values)?;
            }
        }
        let pattern = Pattern {
            checks,
            nodes: first_node..self.rule.sorts.len(),
            edges: first_edge..self.rule.edges.len(),
            variables: first_variable..self.rule.variables.len(),
        };
        self.scope.edges.extend(pattern.edges.clone());
        Ok(Outline { pattern, compound })
    }

    /// The pattern with the tests that its items imply, and those of `clauses`.
    pub(super) fn with_checks<'c>(
        &mut self,
        outline: Outline<'_>,
        clauses: impl Iterator<Item = &'c Clause>,
    ) -> Result<Pattern, Fault> {
        let Outline {
            mut pattern,
            compound,
        } = outline;
        for (variable, value) in compound {
            pattern.checks.push(Check::Guard(Guard::Compare(
                Comparison::Equal,
                [Formula::Variable(variable), self.formula(value)?],
            )));
        }
        for clause in clauses {
            self.count_condition()?;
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
                _ => return Err(Mistake::Misplaced(Container::Condition).without_subject()),
            }
        }
        Ok(pattern)
    }

    fn extension(
        &mut self,
        polarity: Polarity,
        items: &[Item],
        inner: &[Clause],
    ) -> Result<Check, Fault> {
        let outer = self.scope.clone();
        let outline = self.outline(items.iter())?;
        let extension = self.with_checks(outline, inner.iter())?;
        self.scope = outer;
        Ok(Check::Extension(polarity, extension))
    }
}

/// Each side of an `and` becomes a check of its own, so that it can be tested as soon as it is ready.
fn add_conjuncts(guard: Guard, checks: &mut Vec<Check>) {
    match guard {
        Guard::All(parts) => parts
            .into_iter()
            .for_each(|part| add_conjuncts(part, checks)),
        other => checks.push(Check::Guard(other)),
    }
}
