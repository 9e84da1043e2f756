//! The elements that some part of a rule can see, with their names.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use dpo_category::approaches::Approach;
use dpo_hypergraph::{Clause, Hint, Item, Mistake, Name, Wanted, edge, node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::callees::Callees;
use super::fault::{Fault, SchemaMistake};
use super::hints::sorts_of_names;
use super::items::images_of;
use crate::Encoding;
use crate::named::{Arrow, Clash, Endless, Flaw, Mention, Misfit, Presentation};

/// The most elements that a part of a rule can see.
pub(super) const MOST_ELEMENTS: usize = 500;

/// What is the same in all parts of a rule.
pub(super) struct Context {
    pub(super) encoding: Encoding,
    pub(super) approach: Approach,
    /// The sort or the arrow that each wildcard stands for.
    pub(super) labels: Vec<(Name, Name)>,
    /// For each sort, whether the rule needs its elements to be nodes.
    pub(super) needs_nodes: Vec<Cell<bool>>,
    pub(super) callees: Rc<Callees>,
}

/// What the word before the brackets of an item is.
#[derive(Clone, Copy)]
pub(super) enum Word {
    /// The item is a bare name.
    None,
    Sort(usize),
    Arrow(Arrow),
}

impl Context {
    pub(super) fn new(
        encoding: &Encoding,
        approach: Approach,
        labels: Vec<(Name, Name)>,
        callees: &Rc<Callees>,
    ) -> Self {
        Self {
            encoding: encoding.clone(),
            approach,
            labels,
            needs_nodes: encoding.has_nodes.iter().copied().map(Cell::new).collect(),
            callees: Rc::clone(callees),
        }
    }

    pub(super) fn give_nodes(&self, sort: usize) {
        self.needs_nodes[sort].set(true);
    }

    /// The word of `item`, as it is written or as its wildcard stands for it.
    fn spelling(&self, item: &Item) -> Result<Name, Fault> {
        if !item.is_wildcard {
            return Ok(item.sort.clone());
        }
        match self.labels.iter().find(|(name, _)| *name == item.name) {
            Some((_, label)) => Ok(item.name.respelt(&**label)),
            None => Err(Fault::new(&item.name, Mistake::WildcardUnbound)),
        }
    }

    pub(super) fn word(&self, item: &Item) -> Result<Word, Fault> {
        let word = self.spelling(item)?;
        if word.is_empty() && item.ends.is_none() && item.values.is_empty() {
            return Ok(Word::None);
        }
        match (self.encoding.sort(&word), self.encoding.arrow(&word)) {
            (Ok(sort), _) => Ok(Word::Sort(sort)),
            (Err(_), Some(arrow)) => Ok(Word::Arrow(arrow)),
            (Err(misfit), None) => Err(misfit.at(&word)),
        }
    }
}

#[derive(Clone)]
pub(super) struct Scope<'c> {
    pub(super) context: &'c Context,
    pub(super) presentation: Presentation,
    /// The name of each element as a node. That of a fresh one is empty until it is complete.
    pub(super) names: Vec<Name>,
    /// The elements by the names that the rule gives them.
    pub(super) known: FxHashMap<Name, usize>,
    /// The elements that the rule lists or names.
    pub(super) given: FxHashSet<usize>,
    /// For the elements that items list, the word in the item that states the sort.
    listed: FxHashMap<usize, Name>,
    /// The sorts that the rule states for names.
    hints: FxHashMap<Name, usize>,
    /// The names of the nodes that the levels around it create.
    pub(super) reserved: Vec<Name>,
}

impl<'c> Scope<'c> {
    pub(super) fn new(context: &'c Context) -> Self {
        Self {
            context,
            presentation: Presentation::new(context.encoding.clone()),
            names: Vec::new(),
            known: FxHashMap::default(),
            given: FxHashSet::default(),
            listed: FxHashMap::default(),
            hints: FxHashMap::default(),
            reserved: Vec::new(),
        }
    }

    pub(super) fn encoding(&self) -> &'c Encoding {
        &self.context.encoding
    }

    pub(super) fn len(&self) -> usize {
        self.presentation.len()
    }

    /// Takes the sorts of the names that follow from what these items and clauses say.
    pub(super) fn look_ahead(&mut self, items: &[&Item], clauses: &[Clause]) {
        let known = self.known.iter().map(|(name, &element)| {
            let sort = &self.encoding().sorts[self.presentation.sort(element)];
            node(name.clone()).of_sort(sort.name.clone())
        });
        let known = known.collect_vec();
        let all = known.iter().chain(items.iter().copied()).collect_vec();
        self.hints = sorts_of_names(self.context, &all, clauses);
    }

    pub(super) fn has_node(&self, element: usize) -> bool {
        self.encoding().has_nodes[self.presentation.sort(element)]
    }

    /// The name of the node that `element` is.
    pub(super) fn node_name(&self, element: usize) -> Name {
        self.names[self.presentation.find(element)].clone()
    }

    /// The element that the rule has given this name. It will need a node.
    pub(super) fn refer(&self, name: &Name) -> Option<usize> {
        let element = *self.known.get(name)?;
        self.context.give_nodes(self.presentation.sort(element));
        Some(element)
    }

    /// The same as the one that stands for its class, or else an error.
    pub(super) fn find(&self, name: &Name, wanted: Wanted) -> Result<usize, Fault> {
        let element = self.refer(name).ok_or_else(|| {
            let hint = Hint::among(name, self.known.keys());
            Fault::new(name, Mistake::Unknown { wanted, hint })
        })?;
        Ok(self.presentation.find(element))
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
            return Err(SchemaMistake::TooManyElements(MOST_ELEMENTS).at(&Name::default()));
        }
        Ok(())
    }

    /// The element with this name, which is added if it is new.
    fn mention(&mut self, name: &Name, sort: Option<usize>) -> Result<usize, Fault> {
        if let Some(element) = self.refer(name) {
            let checked = sort.map_or(Ok(()), |sort| self.presentation.set_sort(element, sort));
            return checked
                .map(|()| element)
                .map_err(|flaw| Misfit::Element(self.describe(element), flaw).at(name));
        }
        let only = (self.encoding().sorts.len() == 1).then_some(0);
        let sort = sort.or(self.hints.get(name).copied()).or(only);
        let no_sort = || Misfit::Element(Mention::Named(name.clone()), Flaw::NoSort).at(name);
        let element = self.add(sort.ok_or_else(no_sort)?)?;
        self.given.insert(element);
        if !name.is_empty() {
            self.give_name(element, name);
        }
        Ok(element)
    }

    /// Adds what `item` says, except its values, and returns its element. That of `arrow(x -> y)` is `x`.
    pub(super) fn add_item(&mut self, item: &Item) -> Result<usize, Fault> {
        match self.context.word(item)? {
            Word::None => self.mention(&item.name, None),
            Word::Sort(sort) => self.add_element(item, sort),
            Word::Arrow(arrow) => self.add_image(item, arrow),
        }
    }

    fn add_element(&mut self, item: &Item, sort: usize) -> Result<usize, Fault> {
        let word = self.context.spelling(item)?;
        let images = item.ends.as_ref().map(|_| images_of(item).count());
        self.encoding()
            .check_counts(sort, item.values.len(), images)
            .map_err(|misfit| misfit.at(&word))?;
        let name = if item.is_wildcard {
            &Name::default()
        } else {
            &item.name
        };
        let element = self.mention(name, Some(sort))?;
        self.listed.insert(element, word);
        for (name, arrow) in images_of(item).zip(self.encoding().leaving(sort)) {
            let image = self.mention(name, Some(arrow.to))?;
            self.presentation.link(element, arrow.place, image);
        }
        Ok(element)
    }

    fn add_image(&mut self, item: &Item, arrow: Arrow) -> Result<usize, Fault> {
        let is_bare = item.values.is_empty() && (item.is_wildcard || item.name.is_empty());
        let Some([from, to]) = images_of(item).collect_array().filter(|_| is_bare) else {
            let word = self.context.spelling(item)?;
            return Err(SchemaMistake::MalformedArrow(word.clone()).at(&word));
        };
        let element = self.mention(from, Some(arrow.from))?;
        let image = self.mention(to, Some(arrow.to))?;
        self.presentation.link(element, arrow.place, image);
        Ok(element)
    }

    pub(super) fn fault(&self, element: usize, flaw: Flaw) -> Fault {
        Misfit::Element(self.describe(element), flaw).at(&self.subject(element))
    }

    /// The word at which an error about `element` is shown.
    pub(super) fn subject(&self, element: usize) -> Name {
        if self.known.contains_key(&self.names[element]) {
            return self.names[element].clone();
        }
        self.sort_name(element)
    }

    /// The name of the sort of `element`, at the place where the rule speaks of that element.
    pub(super) fn sort_name(&self, element: usize) -> Name {
        let sort = &self.encoding().sorts[self.presentation.sort(element)];
        let word = self.listed.get(&element).unwrap_or(&self.names[element]);
        word.respelt(&*sort.name)
    }

    pub(super) fn describe(&self, element: usize) -> Mention {
        let name = &self.names[element];
        let is_anonymous =
            name.is_empty() || (self.given.contains(&element) && !self.known.contains_key(name));
        self.presentation
            .describe(element, (!is_anonymous).then_some(name))
    }

    pub(super) fn explain(&self, clash: Clash) -> Fault {
        let why = self
            .presentation
            .explain(clash, |element| self.describe(element));
        why.at(&self.subject(clash.at))
    }

    /// Makes up images by `complete`, and names the elements from `first` on. Returns the given ones that became one.
    pub(super) fn grow(
        &mut self,
        first: usize,
        complete: impl FnOnce(&mut Presentation) -> Result<(), Endless>,
    ) -> Result<Vec<Clash>, Fault> {
        complete(&mut self.presentation)
            .map_err(|endless| self.fault(endless.at, Flaw::Endless))?;
        self.check_size()?;
        self.names.resize(self.len(), Name::default());
        let own = self.presentation.classes_from(first);
        self.name_from(own.filter(|element| self.given.contains(element)).collect());
        // An open element from before may have got its images.
        let earlier = self.presentation.classes_from(0);
        self.name_from(earlier.take_while(|&element| element < first).collect());
        Ok(self.presentation.take_clashes())
    }

    /// Names each fresh element by the shortest path to it from one of `pending`.
    fn name_from(&mut self, mut pending: VecDeque<usize>) {
        while let Some(element) = pending.pop_front() {
            let sort = &self.encoding().sorts[self.presentation.sort(element)];
            if self.names[element].is_empty() {
                self.names[element] = self.unused(element, format!("{}#{element}", sort.name));
            }
            if self.presentation.is_open(element) {
                continue;
            }
            let images = self.presentation.images(element).collect_vec();
            for (image, (arrow, _)) in images.into_iter().zip(&sort.arrows) {
                if self.names[image].is_empty() {
                    self.names[image] =
                        self.unused(element, format!("{}.{arrow}", self.names[element]));
                    pending.push_back(image);
                }
            }
        }
    }

    /// `name` with enough primes to be new, at the place of `origin`.
    fn unused(&self, origin: usize, mut name: String) -> Name {
        let taken = || self.names.iter().chain(&self.reserved);
        while self.hints.contains_key(name.as_str()) || taken().any(|own| **own == *name) {
            name.push('\'');
        }
        self.sort_name(origin).respelt(name)
    }

    /// The node of `element`, if it has one.
    pub(super) fn node(&self, element: usize) -> Option<Item> {
        self.has_node(element)
            .then(|| node(self.names[element].clone()).of_sort(self.sort_name(element)))
    }

    /// The edge from the node of `element` to its images, if it needs one. Without a node, that edge is the element.
    pub(super) fn body(&self, element: usize) -> Option<Item> {
        let images = self.presentation.images(element);
        let images = images.map(|image| self.names[image].clone()).collect_vec();
        let label = self.sort_name(element);
        if !self.has_node(element) {
            return Some(edge(label, images, []));
        }
        let has_body = !images.is_empty() && !self.presentation.is_open(element);
        has_body.then(|| edge(label, [self.names[element].clone()], images))
    }
}
