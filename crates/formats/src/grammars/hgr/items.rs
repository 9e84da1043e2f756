//! Reading the items of a clause.

use dpo_hypergraph::{Clause, Expr, Item, Name, Path, edge, node};

use super::bare_words::looks_like_a_keyword;
use super::clauses::{RuleReader, block_ahead, clause_ahead};
use super::paths;
use crate::grammars::lists::{named_ends, owned_name, starts_edge};
use crate::text::words::{BLOCKS, name};
use crate::text::{Cursor, Parsed};

/// What the items of a grammar are.
#[derive(Clone, Copy)]
pub(super) enum Items {
    NodesAndEdges,
    Elements,
}

/// What a list of items does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Keep,
    /// It is deleted or created, so it cannot hold a path.
    Change,
    /// It is searched for, and a block of conditions may follow it.
    Test,
}

/// The items of one clause.
#[derive(Default)]
pub(super) struct List {
    pub(super) items: Vec<Item>,
    /// A path stands for its two nodes among the items, and for one of these tests.
    pub(super) tests: Vec<Clause>,
    /// The items that are a word and no more, and are certainly nodes.
    pub(super) words: Vec<Name>,
}

impl List {
    fn has_edge_at(&self, word: &str) -> bool {
        let edges = self.items.iter().filter(|item| item.ends.is_some());
        edges.flat_map(Item::nodes).any(|node| *node == word)
    }
}

/// Whether a keyword stands here as the label of an edge.
fn is_label(cursor: &Cursor<'_>) -> Parsed<bool> {
    let mut ahead = cursor.clone();
    name(&mut ahead, "")?;
    Ok(starts_edge(&ahead) && paths::between(&mut ahead)?.is_none())
}

impl RuleReader<'_, '_> {
    /// The items up to the end of the clause.
    pub(super) fn items(&mut self, purpose: Purpose) -> Parsed<List> {
        let mut list = List::default();
        let mut is_separated = true;
        while !self.is_at_end(&list, purpose)? {
            if !self.path(&mut list, purpose)? {
                self.item(&mut list, is_separated)?;
            }
            is_separated = self.cursor.eat(",");
        }
        Ok(list)
    }

    fn is_at_end(&self, list: &List, purpose: Purpose) -> Parsed<bool> {
        let word = self.cursor.peek_word();
        if self.cursor.rest().starts_with(['{', '}', ')'])
            || word == "when"
            || self.is_at_soft_clause()
        {
            return Ok(true);
        }
        if block_ahead(self.cursor) {
            // The brace could also open the conditions on a node that an edge has just named.
            return Ok(purpose != Purpose::Test || !list.has_edge_at(word));
        }
        Ok(clause_ahead(self.cursor) && !is_label(self.cursor)?)
    }

    /// Reads a path of more than one edge, if one is ahead.
    fn path(&mut self, list: &mut List, purpose: Purpose) -> Parsed<bool> {
        let mut ahead = self.cursor.clone();
        let Some((path, [from, to])) = paths::between(&mut ahead)? else {
            return Ok(false);
        };
        if matches!(path, Path::Edge(..) | Path::AnyEdge) || clause_ahead(self.cursor) {
            return Ok(false);
        }
        if purpose == Purpose::Change {
            return Err(self
                .cursor
                .error("a path can be neither deleted nor created"));
        }
        *self.cursor = ahead;
        self.words.add_used([&from, &to]);
        list.items.extend([node(from.clone()), node(to.clone())]);
        list.tests
            .push(Clause::When(Expr::Path(Box::new(path), from, to)));
        Ok(true)
    }

    fn item(&mut self, list: &mut List, is_separated: bool) -> Parsed<()> {
        let is_word = !self.cursor.peek_word().is_empty();
        let item = match self.syntax {
            Items::NodesAndEdges => self.node_or_edge()?,
            Items::Elements if self.cursor.rest().starts_with('?') => self.node_or_edge()?,
            Items::Elements => self.element()?,
        };
        if !is_word || item != node(item.name.clone()) {
            self.words.add_used(item.nodes());
            if let Items::Elements = self.syntax {
                self.words.add_used([&item.name]);
            }
        } else if self.shows_a_node(&item.name, is_separated)? {
            list.words.push(item.name.clone());
        } else {
            self.words.add_doubtful(item.name.clone());
        }
        list.items.push(item);
        Ok(())
    }

    /// Whether what follows the bare `word` shows that it is a node.
    fn shows_a_node(&self, word: &Name, is_separated: bool) -> Parsed<bool> {
        if self.cursor.rest().starts_with([',', '}', ')']) {
            return Ok(true);
        }
        if looks_like_a_keyword(word) {
            return Ok(false);
        }
        if self.cursor.rest().starts_with('{') {
            let may_open_a_block = !word.suggest(BLOCKS).is_empty();
            return Ok(is_separated || !may_open_a_block);
        }
        Ok(self.cursor.on_new_line
            || self.cursor.is_done()
            || self.is_at_end(&List::default(), Purpose::Keep)?)
    }

    fn node_or_edge(&mut self) -> Parsed<Item> {
        let is_wildcard = self.cursor.eat("?");
        let first = if is_wildcard && starts_edge(self.cursor) {
            Name::default()
        } else {
            owned_name(self.cursor, "a node, an edge, a clause or `}`")?
        };
        if !is_wildcard && !starts_edge(self.cursor) {
            return Ok(node(first).of_sort(self.sort()?));
        }
        let values = self.values()?;
        let [sources, targets] = named_ends(self.cursor)?;
        let mut item = edge(first, sources, targets);
        item.values = values;
        item.is_wildcard = is_wildcard;
        self.wildcards
            .extend(is_wildcard.then(|| item.name.clone()));
        Ok(item)
    }

    /// `name: sort[values](images)`, of which the name or all the rest may be missing.
    fn element(&mut self) -> Parsed<Item> {
        let start = self.cursor.clone();
        let first = owned_name(self.cursor, "an element, a clause or `}`")?;
        if first.is_empty() {
            return Err(start.error("an element needs a name or a sort"));
        }
        let mut item = if starts_edge(self.cursor) {
            node("").of_sort(first)
        } else {
            node(first).of_sort(self.sort()?)
        };
        item.values = self.values()?;
        if self.cursor.rest().starts_with('(') {
            item.ends = Some([named_ends(self.cursor)?.concat(), Vec::new()]);
        }
        Ok(item)
    }

    /// `: Sort`, or else the empty name.
    fn sort(&mut self) -> Parsed<Name> {
        if self.cursor.eat(":") {
            owned_name(self.cursor, "a sort")
        } else {
            Ok(Name::default())
        }
    }

    fn values(&mut self) -> Parsed<Vec<Expr>> {
        if !self.cursor.eat("[") {
            return Ok(Vec::new());
        }
        let values = self.expressions("]")?;
        for value in &values {
            if let Expr::Name(name) = value {
                self.variables.push(name.clone());
            }
        }
        Ok(values)
    }
}
