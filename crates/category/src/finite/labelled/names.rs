//! The names of sorts, links and items.

use std::sync::Arc;

use itertools::Itertools;

use super::{Labelled, Labels, Structures};
use crate::NamedItem;
use crate::finite::Structure;

/// A sort of item with its links, for [`Structures::named`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    name: String,
    links: Vec<Link>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Link {
    name: String,
    to: String,
}

impl Sort {
    /// A sort without links.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            links: Vec::new(),
        }
    }

    /// The same sort with one more link, which leads to an item of the sort `to`.
    pub fn link(mut self, name: impl Into<String>, to: impl Into<String>) -> Self {
        self.links.push(Link {
            name: name.into(),
            to: to.into(),
        });
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its links, in order.
    pub fn links(&self) -> impl Iterator<Item = &str> {
        self.links.iter().map(|link| link.name.as_str())
    }

    /// The letter that its items start with. As is the custom, that of nodes is `v`.
    fn letter(&self) -> Option<char> {
        match self.name.as_str() {
            "node" => Some('v'),
            name => name.chars().next().filter(|first| first.is_alphabetic()),
        }
    }
}

/// Why sorts make no category, or a name is none of theirs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadSorts {
    /// No sort has this name.
    #[error("there is no sort `{0}`")]
    Unknown(String),
    /// Two sorts have this name.
    #[error("there are two sorts `{0}`")]
    RepeatedSort(String),
    /// Two links of one sort have one name.
    #[error("the sort `{sort}` has two links `{link}`")]
    RepeatedLink {
        /// The sort.
        sort: String,
        /// The name of the links.
        link: String,
    },
}

fn colour_of(sorts: &[Sort], name: &str) -> Result<usize, BadSorts> {
    let colour = sorts.iter().position(|sort| sort.name == name);
    colour.ok_or_else(|| BadSorts::Unknown(name.into()))
}

/// The sorts of directed graphs.
pub(super) fn graph_sorts() -> Arc<[Sort]> {
    let edge = Sort::new("edge")
        .link("source", "node")
        .link("target", "node");
    Arc::new([Sort::new("node"), edge])
}

/// Sorts for `types`, with numbers for names.
pub(super) fn numbered_sorts(types: &Structure) -> Arc<[Sort]> {
    let sort_name = |colour: usize| format!("sort{colour}");
    let sort = |colour: usize| {
        let links = types.links(colour).iter().enumerate();
        links.fold(Sort::new(sort_name(colour)), |sort, (place, &to)| {
            sort.link(format!("link{place}"), sort_name(to))
        })
    };
    (0..types.len()).map(sort).collect()
}

impl Structures<()> {
    /// Finite sets, whose elements are of a sort with this name.
    pub fn sets(sort: &str) -> Self {
        Self {
            types: Structure::graph(1, []),
            sorts: Arc::new([Sort::new(sort)]),
            labels: (),
        }
    }

    /// The object with this many items of the first sort, and no others.
    ///
    /// # Panics
    ///
    /// If there is no such object, since that sort has links.
    #[track_caller]
    pub fn set(&self, size: usize) -> Labelled<()> {
        self.unlabelled(Structure::graph(size, []))
    }
}

impl<L: Labels> Structures<L> {
    /// The structures with these sorts. The colour of an item is the place of its sort in the list.
    ///
    /// # Errors
    ///
    /// If a name is given twice, or a link leads to no sort.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::finite::{Sort, Structure, Structures};
    ///
    /// let nets = Structures::named([Sort::new("place"), Sort::new("token").link("at", "place")], ())?;
    /// let marked = Structure::of(&[(0, &[]), (0, &[]), (1, &[1])]);
    /// assert_eq!(nets.item_names(&marked), ["p0", "p1", "t0"]);
    ///
    /// let stacked = Structure::of(&[(0, &[]), (1, &[0]), (1, &[1])]);
    /// let error = nets.object_of(stacked, vec![(); 3]).unwrap_err();
    /// assert_eq!(error.to_string(), "at(t1) is no item of the sort `place`");
    /// # Ok::<(), dpo_category::finite::BadSorts>(())
    /// ```
    pub fn named(sorts: impl IntoIterator<Item = Sort>, labels: L) -> Result<Self, BadSorts> {
        let sorts: Arc<[Sort]> = sorts.into_iter().collect();
        if let Some(name) = sorts.iter().map(Sort::name).duplicates().next() {
            return Err(BadSorts::RepeatedSort(name.into()));
        }
        let mut types = Structure::default();
        for (colour, sort) in sorts.iter().enumerate() {
            if let Some(link) = sort.links().duplicates().next() {
                return Err(BadSorts::RepeatedLink {
                    sort: sort.name.clone(),
                    link: link.into(),
                });
            }
            let links = sort.links.iter().map(|link| colour_of(&sorts, &link.to));
            types.push(colour, links.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(Self {
            types,
            sorts,
            labels,
        })
    }

    /// Its sorts, by colour.
    pub fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    /// The colour of the sort with this name.
    ///
    /// # Errors
    ///
    /// If there is no such sort.
    pub fn colour_of(&self, sort: &str) -> Result<usize, BadSorts> {
        colour_of(&self.sorts, sort)
    }

    /// The name of each item: the first letter of its sort, and its number within that sort. Sorts that share a letter
    /// are spelled out.
    pub fn item_names(&self, structure: &Structure) -> Vec<String> {
        let prefixes = self.sorts.iter().map(|sort| self.prefix(sort));
        let mut sorts = prefixes.map(|prefix| (prefix, 0..)).collect_vec();
        let name = |(item, &colour): (usize, &usize)| match sorts.get_mut(colour) {
            Some((prefix, numbers)) => format!("{prefix}{}", numbers.next().unwrap_or(item)),
            None => format!("item {item}"),
        };
        structure.colours().iter().enumerate().map(name).collect()
    }

    fn prefix(&self, sort: &Sort) -> String {
        let alike = |other: &&Sort| other.letter() == sort.letter();
        match sort.letter() {
            Some(letter) if self.sorts.iter().filter(alike).count() == 1 => letter.into(),
            _ if sort.name.ends_with(char::is_alphabetic) => sort.name.clone(),
            _ => format!("{}_", sort.name),
        }
    }

    /// One item, named as in [`item_names`](Self::item_names).
    pub(super) fn item(&self, structure: &Structure, number: usize) -> NamedItem {
        let colours = structure.colours();
        let colour = colours[number];
        let before = colours[..number].iter().filter(|&&own| own == colour);
        let name = match self.sorts.get(colour) {
            Some(sort) => format!("{}{}", self.prefix(sort), before.count()),
            None => format!("item {number}"),
        };
        NamedItem { number, name }
    }

    pub(super) fn link_name(&self, colour: usize, place: usize) -> String {
        self.sorts[colour].links[place].name.clone()
    }
}
