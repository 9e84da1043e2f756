//! Items that refer to items.

/// Numbered items, each with a colour and a list of links to items. A morphism preserves both.
///
/// An edge of a graph, for example, is an item with links to its two ends. Items of one colour should have equally many
/// links, and a search panics if a link leads to no item.
#[derive(Clone, Debug, Default)]
pub struct Structure {
    pub(super) colours: Vec<usize>,
    ends: Vec<usize>,
    links: Vec<usize>,
}

impl Structure {
    /// Adds the next item. Its links may lead to later items.
    pub fn push(&mut self, colour: usize, links: impl IntoIterator<Item = usize>) {
        self.colours.push(colour);
        self.links.extend(links);
        self.ends.push(self.links.len());
    }

    pub(super) fn len(&self) -> usize {
        self.colours.len()
    }

    pub(super) fn links(&self, item: usize) -> &[usize] {
        &self.links[item.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[item]]
    }

    /// For each item, the items that link to it, with the place of the link.
    pub(super) fn users(&self) -> Vec<Vec<(usize, usize)>> {
        let mut users = vec![Vec::new(); self.len()];
        for item in 0..self.len() {
            for (place, &link) in self.links(item).iter().enumerate() {
                users[link].push((item, place));
            }
        }
        users
    }
}
