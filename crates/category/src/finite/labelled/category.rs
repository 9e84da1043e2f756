//! Limits and colimits of labelled structures: those of the items, with labels joined or met.

use super::{Labelled, LabelledMap, Labels, Structures};
use crate::finite::{Function, Structure};
use crate::{
    Arrow, Category, Complement, Complements, Cospan, Error, Initial, NamedItem, Pullbacks,
    Pushouts, Refusal, Span,
};

/// Why a match of labelled structures has no complement.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// This item of the host is kept, but links to that one, which is deleted.
    #[error("{0} of the host would dangle from its deleted item {1}")]
    Dangling(NamedItem, NamedItem),
    /// These two items of the left side have one image, and the first is deleted.
    #[error("{0} of the left side is deleted, and has the same image as {1}")]
    Identified(NamedItem, NamedItem),
    /// The rule deletes or relabels this item of the left side, but its image has a higher label.
    #[error("{0} of the left side does not have the whole label of its image")]
    Label(NamedItem),
}

fn keeps_labels<T: PartialEq>(f: &LabelledMap<T>) -> bool {
    f.domain.labels.iter().eq(f
        .map
        .images()
        .iter()
        .map(|&image| &f.codomain.labels[image]))
}

impl<L: Labels> Structures<L> {
    /// The two legs into the object that jointly surjective functions cover.
    pub(super) fn cover(
        &self,
        feet: [&Labelled<L::Label>; 2],
        legs: Cospan<Function>,
    ) -> Result<Cospan<LabelledMap<L::Label>>, Error> {
        let mut labels: Vec<Option<L::Label>> = vec![None; *legs.apex()];
        for (foot, leg) in [(feet[0], &legs.left), (feet[1], &legs.right)] {
            for (label, &image) in foot.labels.iter().zip(leg.images()) {
                let old = labels[image].as_ref().unwrap_or(label);
                let clash =
                    || Error::NoPushout(format!("no label is above both {old:?} and {label:?}"));
                labels[image] = Some(self.labels.join(old, label).ok_or_else(clash)?);
            }
        }
        let structure = Structure::cover(feet.map(Labelled::structure), &legs);
        let apex = Labelled::unchecked(structure, labels.into_iter().flatten().collect());
        Ok(Cospan {
            left: Arrow::new(feet[0], &apex, legs.left),
            right: Arrow::new(feet[1], &apex, legs.right),
        })
    }
}

impl<L: Labels> Category for Structures<L> {
    type Object = Labelled<L::Label>;
    type Morphism = LabelledMap<L::Label>;

    fn identity(&self, object: &Self::Object) -> Self::Morphism {
        Arrow::new(object, object, Function::identity(object.labels.len()))
    }

    fn compose(&self, f: &Self::Morphism, g: &Self::Morphism) -> Result<Self::Morphism, Error> {
        if f.codomain != g.domain {
            return Err(Error::Mismatch);
        }
        Ok(Arrow::new(&f.domain, &g.codomain, f.map.then(&g.map)?))
    }

    fn is_in_m(&self, f: &Self::Morphism) -> bool {
        f.map.is_injective() && (self.labels.relabels() || keeps_labels(f))
    }

    fn is_injective(&self, f: &Self::Morphism) -> bool {
        f.map.is_injective()
    }

    fn is_match(&self, f: &Self::Morphism) -> bool {
        !self.labels.relabels() || (f.map.is_injective() && keeps_labels(f))
    }
}

impl<L: Labels> Pushouts for Structures<L> {
    fn has_all_pushouts(&self) -> bool {
        self.labels.has_all_joins()
    }

    fn no_pushout_means_no_cocone(&self) -> bool {
        true
    }

    fn pushout(
        &self,
        f: &Self::Morphism,
        g: &Self::Morphism,
    ) -> Result<Cospan<Self::Morphism>, Error> {
        Span::check(f, g)?;
        self.cover(
            [&f.codomain, &g.codomain],
            Function::pushout(&f.map, &g.map)?,
        )
    }

    fn pushout_mediator(
        &self,
        from: &Cospan<Self::Morphism>,
        to: &Cospan<Self::Morphism>,
    ) -> Result<Self::Morphism, Error> {
        from.check_feet(to)?;
        let map = Function::pushout_mediator(
            [&from.left.map, &from.right.map],
            [&to.left.map, &to.right.map],
        )?;
        self.arrow(from.apex(), to.apex(), map)
    }
}

impl<L: Labels> Pullbacks for Structures<L> {
    fn pullback(
        &self,
        f: &Self::Morphism,
        g: &Self::Morphism,
    ) -> Result<Span<Self::Morphism>, Error> {
        Cospan::check(f, g)?;
        let legs = Function::pullback(&f.map, &g.map)?;
        let structure = Structure::pairs([&f.domain.structure, &g.domain.structure], &legs)?;
        let pairs = legs.left.images().iter().zip(legs.right.images());
        let labels = pairs.map(|(&one, &other)| {
            self.labels
                .meet(&f.domain.labels[one], &g.domain.labels[other])
        });
        let apex = Labelled::unchecked(structure, labels.collect());
        Ok(Span {
            left: Arrow::new(&apex, &f.domain, legs.left),
            right: Arrow::new(&apex, &g.domain, legs.right),
        })
    }

    fn pullback_mediator(
        &self,
        limit: &Span<Self::Morphism>,
        cone: &Span<Self::Morphism>,
    ) -> Result<Self::Morphism, Error> {
        limit.check_feet(cone)?;
        let map = Function::pullback_mediator(
            [&limit.left.map, &limit.right.map],
            [&cone.left.map, &cone.right.map],
        )?;
        self.arrow(cone.apex(), limit.apex(), map)
    }
}

impl<L: Labels> Complements for Structures<L> {
    type Violation = Violation;

    /// The natural complement: an item that the rule relabels has its label from the interface.
    fn complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
    ) -> Result<Complement<Self::Morphism>, Refusal<Violation>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        if !self.is_in_m(left) {
            return Err(Error::NotInM.into());
        }
        let of_left_side = |item| self.item(&left.codomain.structure, item);
        if let Some((deleted, other)) = Function::identification(&left.map, &matched.map) {
            let violation = Violation::Identified(of_left_side(deleted), of_left_side(other));
            return Err(Refusal::Gluing(violation));
        }
        let host = &matched.codomain;
        let mut labels = host.labels.to_vec();
        for (item, origin) in left.map.preimages().into_iter().enumerate() {
            let kept = origin.map(|origin| &left.domain.labels[origin]);
            let own = &left.codomain.labels[item];
            if kept != Some(own) {
                if host.labels[matched.map[item]] != *own {
                    return Err(Refusal::Gluing(Violation::Label(of_left_side(item))));
                }
                labels[matched.map[item]] = kept.unwrap_or(own).clone();
            }
        }
        let Complement {
            interface,
            inclusion,
        } = Function::complement(&left.map, &matched.map)?;
        let dangling = |items: [usize; 2]| {
            let [item, deleted] = items.map(|item| self.item(&host.structure, item));
            Refusal::Gluing(Violation::Dangling(item, deleted))
        };
        let structure = host.structure.part(&inclusion).map_err(dangling)?;
        let rest = Labelled::unchecked(
            structure,
            inclusion
                .images()
                .iter()
                .map(|&item| labels[item].clone())
                .collect(),
        );
        Ok(Complement {
            interface: self.arrow(&left.domain, &rest, interface)?,
            inclusion: Arrow::new(&rest, host, inclusion),
        })
    }
}

impl<L: Labels> Initial for Structures<L> {
    fn initial_morphism(&self, object: &Self::Object) -> Self::Morphism {
        let empty = Labelled::unchecked(Structure::default(), Vec::new());
        Arrow::new(
            &empty,
            object,
            Function::subset(object.labels.len(), |_| false),
        )
    }
}
