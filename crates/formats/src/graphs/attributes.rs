//! The named attributes of one node or edge.

use dpo_hypergraph::{Name, Value};
use smallvec::SmallVec;

/// Values by their names, in the order of the names. Most items have one or none, which needs no memory of its own.
#[derive(Clone, Default)]
pub(super) struct Attributes(SmallVec<[(Name, Value); 1]>);

impl Attributes {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.0.iter().map(|(name, value)| (name, value))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Name> {
        self.0.iter().map(|(name, _)| name)
    }

    #[inline]
    fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|own| **own == *name)
    }

    #[inline]
    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        self.position(name).map(|position| &self.0[position].1)
    }

    #[inline]
    pub(super) fn has(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    #[inline]
    pub(super) fn remove(&mut self, name: &str) -> Option<Value> {
        self.position(name)
            .map(|position| self.0.remove(position).1)
    }

    /// A value that the name had is replaced.
    #[inline]
    pub(super) fn insert(&mut self, name: Name, value: Value) {
        if self.is_empty() {
            return self.0.push((name, value));
        }
        match self.0.binary_search_by(|(own, _)| own.cmp(&name)) {
            Ok(position) => self.0[position].1 = value,
            Err(position) => self.0.insert(position, (name, value)),
        }
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(&Name, &Value) -> bool) {
        self.0.retain(|(name, value)| is_kept(name, value));
    }

    /// Adds `later`, whose values win.
    #[inline]
    pub(super) fn merge(&mut self, later: &Self) {
        for (name, value) in later.iter() {
            self.insert(name.clone(), value.clone());
        }
    }
}

impl IntoIterator for Attributes {
    type Item = (Name, Value);
    type IntoIter = smallvec::IntoIter<[(Name, Value); 1]>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl FromIterator<(Name, Value)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (Name, Value)>>(all: I) -> Self {
        let mut attributes = Self::default();
        for (name, value) in all {
            attributes.insert(name, value);
        }
        attributes
    }
}
