//! Which lists of images are morphisms.

use super::{Labelled, LabelledMap, Labels, Structures};
use crate::finite::Function;
use crate::{Arrow, Error, Flaw};

impl<L: Labels> Structures<L> {
    /// The morphism with these images of the items.
    ///
    /// # Errors
    ///
    /// Unless both ends are objects of this category, it preserves sorts and links, and it lowers no label. The
    /// [`Flaw`] names the first item at fault.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::finite::{Structure, Structures};
    ///
    /// let graphs = Structures::plain();
    /// let edge = graphs.unlabelled(Structure::graph(2, [[0, 1]]));
    /// assert!(graphs.morphism(&edge, &edge, vec![0, 1, 2]).is_ok());
    /// assert_eq!(
    ///     graphs.morphism(&edge, &edge, vec![1, 0, 2]).unwrap_err().to_string(),
    ///     "this is no morphism: e0 goes to e0, so source(e0) must go to v0, but it goes to v1"
    /// );
    /// ```
    pub fn morphism(
        &self,
        domain: &Labelled<L::Label>,
        codomain: &Labelled<L::Label>,
        images: Vec<usize>,
    ) -> Result<LabelledMap<L::Label>, Error> {
        for end in [domain, codomain] {
            self.check_types(&end.structure)?;
        }
        if images.len() != domain.labels.len() {
            let flaw = Flaw::ImageCount {
                items: domain.labels.len(),
                images: images.len(),
            };
            return Err(flaw.into());
        }
        let items = codomain.labels.len();
        if let Some(item) = images.iter().position(|&image| image >= items) {
            let flaw = Flaw::OutOfRange {
                item: self.item(&domain.structure, item),
                image: images[item],
                items,
            };
            return Err(flaw.into());
        }
        let f = Arrow::new(domain, codomain, Function::unchecked(images, items));
        // Links are compared only once all sorts agree, since a wrong sort would also show as a wrong link.
        let items = || 0..domain.labels.len();
        let flaw = items()
            .find_map(|item| self.sort_flaw(&f, item))
            .or_else(|| items().find_map(|item| self.link_flaw(&f, item)))
            .or_else(|| items().find_map(|item| self.label_flaw(&f, item)));
        flaw.map_or(Ok(f), |flaw| Err(flaw.into()))
    }

    fn sort_flaw(&self, f: &LabelledMap<L::Label>, item: usize) -> Option<Flaw> {
        let [from, to] = [&f.domain, &f.codomain].map(Labelled::structure);
        (from.colours()[item] != to.colours()[f.map[item]]).then(|| Flaw::Sort {
            item: self.item(from, item),
            image: self.item(to, f.map[item]),
        })
    }

    fn link_flaw(&self, f: &LabelledMap<L::Label>, item: usize) -> Option<Flaw> {
        let [from, to] = [&f.domain, &f.codomain].map(Labelled::structure);
        let [own, wanted] = [from.links(item), to.links(f.map[item])];
        let place = (0..own.len()).find(|&place| f.map[own[place]] != wanted[place])?;
        Some(Flaw::Link {
            item: self.item(from, item),
            image: self.item(to, f.map[item]),
            link: self.link_name(from.colours()[item], place),
            wanted: self.item(to, wanted[place]),
            found: self.item(to, f.map[own[place]]),
        })
    }

    fn label_flaw(&self, f: &LabelledMap<L::Label>, item: usize) -> Option<Flaw> {
        let label = &f.domain.labels[item];
        let above = &f.codomain.labels[f.map[item]];
        (!self.is_below(label, above)).then(|| Flaw::Label {
            item: self.item(&f.domain.structure, item),
            label: format!("{label:?}"),
            image: self.item(&f.codomain.structure, f.map[item]),
            above: format!("{above:?}"),
        })
    }
}
