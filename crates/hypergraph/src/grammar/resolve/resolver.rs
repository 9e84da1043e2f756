//! The variant that is being made, and the names that are in scope.

use super::apart::Sight;
use super::calls::Frame;
use super::{Counted, Fault, Mistake, Wanted};
use crate::grammar::lowered::{
    EdgePattern, Formula, MOST_ITEMS, RuleNode, Scope, Variable, Variant,
};
use crate::grammar::syntax::Item;
use crate::{Name, Signature};

/// What `count` counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counts {
    /// The ways to extend the match.
    Extensions,
    /// The matches of a pattern of its own.
    WholeGraph,
}

pub(super) struct Resolver<'a> {
    pub(super) rule: Variant,
    pub(super) signature: &'a Signature,
    /// What the enclosing patterns bind.
    pub(super) scope: Scope,
    /// The twins and new nodes of the enclosing levels. Only `create` sees them.
    pub(super) made: Vec<RuleNode>,
    /// The nodes that the enclosing levels delete.
    pub(super) deleted: Vec<RuleNode>,
    conditions: usize,
    /// What the names mean where it stands.
    pub(super) frame: Frame,
    /// One for each pattern so far.
    pub(super) sights: Vec<Sight>,
    pub(super) has_calls: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(blank: Variant, signature: &'a Signature) -> Self {
        Self {
            frame: Frame::new(blank.kind),
            rule: blank,
            signature,
            scope: Scope::default(),
            made: Vec::new(),
            deleted: Vec::new(),
            conditions: 0,
            sights: Vec::new(),
            has_calls: false,
        }
    }

    /// The nodes that have a name here.
    pub(super) fn named_nodes(&self) -> impl Iterator<Item = (&Name, RuleNode)> {
        let given = self.frame.nodes.iter().map(|(name, node)| (name, *node));
        let own = self
            .scope
            .nodes
            .iter()
            .filter(|node| !self.frame.hidden.nodes.contains(node));
        given.chain(own.map(|&node| (&self.rule.node_names[node], node)))
    }

    fn named_variables(&self) -> impl Iterator<Item = (&Name, Variable)> {
        let given = self
            .frame
            .variables
            .iter()
            .map(|(name, variable)| (name, *variable));
        let hidden = &self.frame.hidden.variables;
        let own = self
            .scope
            .variables
            .iter()
            .filter(|variable| !hidden.contains(variable));
        given.chain(own.map(|&variable| (&self.rule.variables[variable], variable)))
    }

    pub(super) fn find_node(&self, name: &Name) -> Option<RuleNode> {
        self.named_nodes()
            .find(|(own, _)| *own == name)
            .map(|(_, node)| node)
    }

    pub(super) fn find_made(&self, name: &Name) -> Option<RuleNode> {
        self.made
            .iter()
            .copied()
            .find(|&node| self.rule.node_names[node] == *name)
    }

    pub(super) fn find_variable(&self, name: &Name) -> Option<Variable> {
        self.named_variables()
            .find(|(own, _)| *own == name)
            .map(|(_, variable)| variable)
    }

    pub(super) fn unknown(&self, name: &Name, wanted: Wanted) -> Fault {
        let nodes = self.named_nodes().map(|(name, _)| name);
        wanted.missed(
            name,
            nodes.chain(self.named_variables().map(|(name, _)| name)),
        )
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

    pub(super) fn add_node(&mut self, name: &Name) -> Result<RuleNode, Fault> {
        let node = self.rule.node_names.add(name.clone());
        self.rule.sorts.add(Name::default());
        self.check_size(name).map(|()| node)
    }

    pub(super) fn add_made(&mut self, name: &Name) -> Result<RuleNode, Fault> {
        self.add_node(name).inspect(|&node| self.made.push(node))
    }

    pub(super) fn add_item(
        &mut self,
        item: &Item,
        nodes: Vec<RuleNode>,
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
            self.rule.edges.add(EdgePattern {
                label: item.name.clone(),
                values,
                sources: if is_symmetric { 2 } else { sources.len() },
                is_symmetric,
                nodes,
                role: self.rule.signature.roles.of(&item.name),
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

    pub(super) fn add_variable(&mut self, name: Name) -> Variable {
        let variable = self.rule.variables.add(name);
        self.scope.variables.push(variable);
        variable
    }
}
