//! The elements that some part of a rule can see, with their names.

use std::collections::VecDeque;

use dpo_hypergraph::{Clause, Item, Name, edge, node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fault;
use crate::Encoding;
use crate::named::{Clash, Presentation};

/// The most elements that a part of a rule can see.
const MOST_ELEMENTS: usize = 500;

#[derive(Clone)]
pub(super) struct Scope {
    pub(super) presentation: Presentation,
    /// The name of each element as a node. That of a fresh one is empty until it is complete.
    pub(super) names: Vec<Name>,
    /// The elements by the names that the rule gives them.
    known: FxHashMap<Name, usize>,
    /// The elements that the rule lists or names.
    pub(super) given: FxHashSet<usize>,
    /// For the elements that items list, the word in the item that states the sort.
    listed: FxHashMap<usize, Name>,
    /// The sorts that the rule states for names.
    hints: FxHashMap<Name, usize>,
    /// For each sort, whether some element of it is referred to.
    pub(super) needs_nodes: Vec<bool>,
}

pub(super) fn items_of(clause: &Clause) -> &[Item] {
    match clause {
        Clause::Keep(items)
        | Clause::Delete(items)
        | Clause::Create(items)
        | Clause::Require(items, _)
        | Clause::Forbid(items, _) => items,
        _ => &[],
    }
}

fn images_of(item: &Item) -> impl Iterator<Item = &Name> {
    item.ends.iter().flatten().flatten()
}

/// Adds the first sort that `items` or `clauses` state for each name, the outermost first.
fn add_hints(
    items: &[Item],
    clauses: &[Clause],
    encoding: &Encoding,
    hints: &mut FxHashMap<Name, usize>,
) {
    let is_condition =
        |clause: &&Clause| matches!(clause, Clause::Require(..) | Clause::Forbid(..));
    let own = clauses
        .iter()
        .filter(|clause| !is_condition(clause))
        .flat_map(items_of);
    for item in items.iter().chain(own) {
        if let Ok(sort) = encoding.sort(&item.sort) {
            hints.entry(item.name.clone()).or_insert(sort);
            for (name, arrow) in images_of(item).zip(&encoding.sorts[sort].arrows) {
                hints.entry(name.clone()).or_insert(arrow.1);
            }
        }
    }
    for _ in 0..clauses.len().min(MOST_ELEMENTS) {
        for clause in clauses {
            if let Clause::Merge(one, other) | Clause::Clone(one, other) = clause
                && let Some(&sort) = hints.get(one).or(hints.get(other))
            {
                hints.entry(one.clone()).or_insert(sort);
                hints.entry(other.clone()).or_insert(sort);
            }
        }
    }
    for clause in clauses {
        if let Clause::Require(items, inner) | Clause::Forbid(items, inner) = clause {
            add_hints(items, inner, encoding, hints);
        }
    }
}

impl Scope {
    pub(super) fn new(encoding: &Encoding) -> Self {
        Self {
            presentation: Presentation::new(encoding.clone()),
            names: Vec::new(),
            known: FxHashMap::default(),
            given: FxHashSet::default(),
            listed: FxHashMap::default(),
            hints: FxHashMap::default(),
            needs_nodes: encoding.has_nodes.clone(),
        }
    }

    pub(super) fn encoding(&self) -> &Encoding {
        &self.presentation.encoding
    }

    pub(super) fn len(&self) -> usize {
        self.presentation.len()
    }

    /// Takes the sorts of the names that follow from what these items and clauses say.
    pub(super) fn look_ahead(&mut self, items: &[Item], clauses: &[Clause]) {
        self.hints.clear();
        add_hints(items, clauses, &self.presentation.encoding, &mut self.hints);
    }

    pub(super) fn has_node(&self, element: usize) -> bool {
        self.encoding().has_nodes[self.presentation.sort(element)]
    }

    /// The name of the node that `element` is.
    pub(super) fn node_name(&self, element: usize) -> Name {
        self.names[self.presentation.find(element)].clone()
    }

    /// The element that the rule has given this name. It will need a node.
    pub(super) fn refer(&mut self, name: &Name) -> Option<usize> {
        let element = *self.known.get(name)?;
        self.needs_nodes[self.presentation.sort(element)] = true;
        Some(element)
    }

    /// The same, or else an error.
    pub(super) fn kept(&mut self, name: &Name) -> Result<usize, Fault> {
        self.refer(name).ok_or_else(|| {
            let hint = name.suggest(self.known.keys());
            (
                name.clone(),
                format!("`{name}` is not an element that the rule keeps{hint}"),
            )
        })
    }

    /// Adds an element without a name.
    pub(super) fn add(&mut self, sort: usize) -> Result<usize, Fault> {
        self.names.push(Name::default());
        let element = self.presentation.add_of_sort(sort);
        self.check_size()?;
        Ok(element)
    }

    pub(super) fn give_name(&mut self, element: usize, name: &Name) {
        self.names[element] = name.clone();
        self.known.insert(name.clone(), element);
        self.given.insert(element);
    }

    fn check_size(&self) -> Result<(), Fault> {
        if self.presentation.classes_from(0).count() > MOST_ELEMENTS {
            return Err((
                Name::default(),
                format!("a rule may have at most {MOST_ELEMENTS} elements"),
            ));
        }
        Ok(())
    }

    /// The element with this name, which is added if it is new.
    fn mention(&mut self, name: &Name, sort: Option<usize>) -> Result<usize, Fault> {
        let about = |ending: String| (name.clone(), format!("`{name}` {ending}"));
        if let Some(element) = self.refer(name) {
            sort.map_or(Ok(()), |sort| self.presentation.set_sort(element, sort))
                .map_err(about)?;
            return Ok(element);
        }
        let only = (self.encoding().sorts.len() == 1).then_some(0);
        let sort = sort.or(self.hints.get(name).copied()).or(only);
        let element = self.add(sort.ok_or_else(|| about("has no sort; state it".into()))?)?;
        self.given.insert(element);
        if !name.is_empty() {
            self.give_name(element, name);
        }
        Ok(element)
    }

    /// Adds what `item` says, except its values, and returns its element.
    pub(super) fn add_item(&mut self, item: &Item) -> Result<usize, Fault> {
        if item.sort.is_empty() && item.ends.is_none() && item.values.is_empty() {
            return self.mention(&item.name, None);
        }
        let fault = |cause: String| (item.sort.clone(), cause);
        let sort = self.encoding().sort(&item.sort).map_err(fault)?;
        let images = item.ends.as_ref().map(|_| images_of(item).count());
        self.encoding()
            .check_counts(sort, item.values.len(), images)
            .map_err(fault)?;
        let element = self.mention(&item.name, Some(sort))?;
        self.listed.insert(element, item.sort.clone());
        for (place, name) in images_of(item).enumerate() {
            let image = self.mention(name, Some(self.encoding().sorts[sort].arrows[place].1))?;
            self.presentation.link(element, place, image);
        }
        Ok(element)
    }

    /// The fault whose cause is a sentence about `element` with this ending.
    pub(super) fn fault(&self, element: usize, ending: &str) -> Fault {
        (
            self.subject(element),
            format!("{} {ending}", self.describe(element)),
        )
    }

    /// The word at which an error about `element` is shown.
    fn subject(&self, element: usize) -> Name {
        if self.known.contains_key(&self.names[element]) {
            return self.names[element].clone();
        }
        let sort = &self.encoding().sorts[self.presentation.sort(element)];
        self.listed.get(&element).unwrap_or(&sort.name).clone()
    }

    pub(super) fn describe(&self, element: usize) -> String {
        let name = &self.names[element];
        let is_anonymous =
            name.is_empty() || (self.given.contains(&element) && !self.known.contains_key(name));
        self.presentation
            .describe(element, (!is_anonymous).then_some(name))
    }

    pub(super) fn explain(&self, clash: Clash) -> Fault {
        (
            self.subject(clash.at),
            self.presentation
                .explain(clash, |element| self.describe(element)),
        )
    }

    /// Completes the elements from `first` on, and names them. Returns the given ones that became one.
    pub(super) fn complete(&mut self, first: usize) -> Result<Vec<Clash>, Fault> {
        self.presentation
            .complete(first)
            .map_err(|(element, ending)| self.fault(element, &ending))?;
        self.check_size()?;
        self.names.resize(self.len(), Name::default());
        // A fresh element is named by the shortest path to it.
        let mut pending: VecDeque<usize> = self
            .presentation
            .classes_from(first)
            .filter(|element| self.given.contains(element))
            .collect();
        while let Some(element) = pending.pop_front() {
            let sort = self.encoding().sorts[self.presentation.sort(element)].clone();
            if self.names[element].is_empty() {
                self.names[element] = self.unused(format!("{}#{element}", sort.name));
            }
            for (image, (arrow, _)) in self
                .presentation
                .images(element)
                .collect_vec()
                .into_iter()
                .zip(&sort.arrows)
            {
                if self.names[image].is_empty() {
                    self.names[image] = self.unused(format!("{}.{arrow}", self.names[element]));
                    pending.push_back(image);
                }
            }
        }
        Ok(self.presentation.take_clashes())
    }

    fn unused(&self, mut name: String) -> Name {
        while self.hints.contains_key(name.as_str()) || self.names.iter().any(|own| **own == *name)
        {
            name.push('\'');
        }
        name.into()
    }

    /// The items that say what `element` is, without its values.
    pub(super) fn encode(&self, element: usize, images: impl Iterator<Item = Name>) -> Vec<Item> {
        let sort = &self.encoding().sorts[self.presentation.sort(element)];
        if !self.has_node(element) {
            return vec![edge(sort.name.clone(), images, [])];
        }
        let name = self.names[element].clone();
        let body =
            (!sort.arrows.is_empty()).then(|| edge(sort.name.clone(), [name.clone()], images));
        [node(name).of_sort(sort.name.clone())]
            .into_iter()
            .chain(body)
            .collect()
    }

    pub(super) fn image_names(&self, element: usize) -> impl Iterator<Item = Name> {
        self.presentation
            .images(element)
            .map(|image| self.names[image].clone())
    }
}
