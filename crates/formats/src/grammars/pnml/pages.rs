//! The objects on all pages of a net, and what their ids stand for.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::text::Parsed;
use crate::text::words::composed;
use crate::text::xml::Element;

/// By its index among its kind.
#[derive(Clone, Copy)]
pub(super) enum Node {
    Place(usize),
    Transition(usize),
}

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Node(Node),
    /// A reference to this id, which is still to be followed.
    Reference(&'a str),
}

/// Each kind in the order of the file.
#[derive(Default)]
pub(super) struct Objects<'a> {
    pub(super) places: Vec<Element<'a>>,
    pub(super) transitions: Vec<Element<'a>>,
    pub(super) arcs: Vec<Element<'a>>,
    references: Vec<Element<'a>>,
    ids: FxHashMap<Cow<'a, str>, Meaning<'a>>,
}

impl<'a> Objects<'a> {
    pub(super) fn of(net: Element<'a>) -> Parsed<Self> {
        let mut objects = Self::default();
        let mut open_pages = vec![net.children()];
        while let Some(page) = open_pages.last_mut() {
            match page.next() {
                Some(inner) if inner.name() == "page" => open_pages.push(inner.children()),
                Some(element) => objects.add(element)?,
                None => _ = open_pages.pop(),
            }
        }
        for reference in std::mem::take(&mut objects.references) {
            objects.resolve(reference)?;
        }
        Ok(objects)
    }

    fn add(&mut self, element: Element<'a>) -> Parsed<()> {
        let meaning = match element.name() {
            "place" => {
                self.places.push(element);
                Meaning::Node(Node::Place(self.places.len() - 1))
            }
            "transition" => {
                self.transitions.push(element);
                Meaning::Node(Node::Transition(self.transitions.len() - 1))
            }
            "referencePlace" | "referenceTransition" => {
                self.references.push(element);
                Meaning::Reference(element.attribute("ref")?)
            }
            "arc" => {
                self.arcs.push(element);
                return Ok(());
            }
            "net" => {
                return Err(element.unsupported("nets within a net, such as WoPeD's subprocesses"));
            }
            // It stays unused, so it is refused in the end unless it is inert.
            _ => return Ok(()),
        };
        let id = element.attribute("id")?;
        if id.is_empty() || self.ids.insert(composed(id), meaning).is_some() {
            return Err(element.error(format!("the id `{id}` is empty or used twice")));
        }
        Ok(())
    }

    /// Gives every reference on the way from this one its node, so that no chain is followed twice.
    fn resolve(&mut self, reference: Element<'a>) -> Parsed<()> {
        let mut passed = Vec::new();
        let mut id = reference.attribute("id")?;
        while let Some(&Meaning::Reference(further)) = self.ids.get(&composed(id)) {
            if passed.len() > self.ids.len() {
                return Err(
                    reference.error(format!("the references to `{id}` go round in a circle"))
                );
            }
            passed.push(id);
            id = further;
        }
        let node = self.node(id, reference)?;
        for id in passed {
            self.ids.insert(composed(id), Meaning::Node(node));
        }
        match (reference.name(), node) {
            ("referencePlace", Node::Place(_)) | ("referenceTransition", Node::Transition(_)) => {
                Ok(())
            }
            (kind, _) => {
                Err(reference.error(format!("this `{kind}` leads to a node of the other kind")))
            }
        }
    }

    /// The node that `user` means by `id`.
    pub(super) fn node(&self, id: &str, user: Element<'_>) -> Parsed<Node> {
        match self.ids.get(&*composed(id)) {
            Some(&Meaning::Node(node)) => Ok(node),
            _ => Err(user.error(format!("there is no place or transition `{id}`"))),
        }
    }
}
