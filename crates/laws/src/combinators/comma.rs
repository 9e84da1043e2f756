//! Two objects, and a link that is found by search.

use dpo_category::combinators::{Comma, Functor, Linked, Origin, Origins, PreservesColimits};
use dpo_category::figure::Description;
use dpo_category::{Arrow, Category, Initial, MatchKind, Matching, Morphism};
use itertools::Itertools;

use super::{ATTEMPTS, MOST_CANDIDATES, some_lift};
use crate::generate::first_few;
use crate::{Choices, Describe, Enumerate, Generate, Objects};

/// Some extension of `given` along `along`, if there is one.
fn some_extension<C: Matching>(
    category: &C,
    [along, given]: [&C::Morphism; 2],
    choices: &mut Choices,
) -> Option<C::Morphism> {
    choices.pick(first_few(MOST_CANDIDATES, |visit| {
        category.for_each_extension(along, given, MatchKind::Any, visit)
    }))
}

impl<F, G> Generate for Comma<F, G>
where
    F: PreservesColimits<Source: Generate + Initial, Target: Generate + Initial>,
    G: Functor<Source: Generate, Target = F::Target>,
{
    /// The left part grows by a few items at a time. A search for the whole link would vary only its last items.
    fn object(&self, choices: &mut Choices) -> Self::Object {
        let lefts = self.left().source();
        let target = self.left().target();
        let right = self.right().source().object(choices);
        let mut left = lefts
            .initial_morphism(&lefts.object(choices))
            .domain()
            .clone();
        let mut link = target.initial_morphism(&self.right().object(&right));
        for _ in 0..2 {
            let growth = lefts.morphism_from(&left, choices);
            let along = self.left().morphism(&growth);
            if let Some(extended) = some_extension(target, [&along, &link], choices) {
                left = growth.codomain().clone();
                link = extended;
            }
        }
        Linked { left, right, link }
    }

    fn morphism_from(&self, object: &Self::Object, choices: &mut Choices) -> Self::Morphism {
        let target = self.left().target();
        let attempt = |_| {
            let left = self.left().source().morphism_from(&object.left, choices);
            let right = self.right().source().morphism_from(&object.right, choices);
            let given = target.compose(&object.link, &self.right().morphism(&right));
            let along = self.left().morphism(&left);
            let codomain = Linked {
                left: left.codomain().clone(),
                right: right.codomain().clone(),
                link: some_extension(target, [&along, &given.ok()?], choices)?,
            };
            Some(Arrow::new(object, &codomain, (left, right)))
        };
        (0..ATTEMPTS)
            .find_map(attempt)
            .unwrap_or_else(|| self.identity(object))
    }

    fn morphism_into(&self, object: &Self::Object, choices: &mut Choices) -> Self::Morphism {
        let target = self.left().target();
        let attempt = |_| {
            let left = self.left().source().morphism_into(&object.left, choices);
            let right = self.right().source().morphism_into(&object.right, choices);
            let wanted = target.compose(&self.left().morphism(&left), &object.link);
            let wanted = wanted.ok()?;
            let through = self.right().morphism(&right);
            let domain = Linked {
                left: left.domain().clone(),
                right: right.domain().clone(),
                link: some_lift(target, [&wanted, &through], choices)?,
            };
            Some(Arrow::new(&domain, object, (left, right)))
        };
        (0..ATTEMPTS)
            .find_map(attempt)
            .unwrap_or_else(|| self.identity(object))
    }

    fn is_morphism(&self, f: &Self::Morphism) -> bool {
        let is_object = |object: &Self::Object| {
            let Linked { left, right, link } = object.clone();
            self.left().target().is_morphism(&link) && self.linked(left, right, link).is_ok()
        };
        let (left, right) = f.map.clone();
        self.left().source().is_morphism(&left)
            && self.right().source().is_morphism(&right)
            && is_object(&f.domain)
            && is_object(&f.codomain)
            && self.morphism(&f.domain, &f.codomain, left, right).is_ok()
    }

    fn size(&self, object: &Self::Object) -> usize {
        self.left().source().size(&object.left) + self.right().source().size(&object.right)
    }
}

impl<F, G> Enumerate for Comma<F, G>
where
    F: PreservesColimits<Source: Enumerate + Initial, Target: Generate + Initial>,
    G: Functor<Source: Enumerate, Target = F::Target>,
{
    fn objects(&self, size: usize) -> Objects<'_, Self::Object> {
        let pairs = (0..=size).flat_map(move |first| {
            let rights = self.right().source().objects(size - first).collect_vec();
            let lefts = self.left().source().objects(first);
            lefts.cartesian_product(rights)
        });
        Box::new(pairs.flat_map(|(left, right)| {
            let [from, to] = [self.left().object(&left), self.right().object(&right)];
            let links = self.left().target().morphisms(&from, &to, MatchKind::Any);
            links.into_iter().map(move |link| Linked {
                left: left.clone(),
                right: right.clone(),
                link,
            })
        }))
    }
}

/// The items of the left part, with links to those of the right part. Origins are taken as places in descriptions.
impl<F, G> Describe for Comma<F, G>
where
    F: Origins<Source: Describe, Target: Describe>,
    G: Origins<Source: Describe, Target = F::Target>,
{
    fn describe(&self, object: &Self::Object) -> Description {
        let mut description = self.left().source().describe(&object.left);
        let mut right = self.right().source().describe(&object.right);
        let is_taken = |name: String| description.items.iter().any(|own| own.name == name);
        let mut suffix = String::from(G::SUFFIX);
        while right
            .items
            .iter()
            .any(|item| is_taken(item.name.clone() + &suffix))
        {
            suffix.push('\'');
        }
        for item in &mut right.items {
            item.name.push_str(&suffix);
        }
        let offset = description.items.len();
        description.append("", right);

        let starts = self.left().origins(&object.left);
        let ends = self.right().origins(&object.right);
        for (start, end) in starts.iter().zip(self.left().target().images(&object.link)) {
            let moved = |origin: &Origin| Origin {
                item: offset + origin.item,
                place: origin.place,
            };
            let origins = ends[end].iter().map(moved).collect_vec();
            if let Some(start) = start.first() {
                let item = &mut description.items[start.item];
                *item = self.right().show_link(item.clone(), &origins);
            }
        }
        description
    }

    fn images(&self, f: &Self::Morphism) -> Vec<usize> {
        let lefts = self.left().source();
        let offset = lefts.describe(&f.codomain.left).items.len();
        let rights = self.right().source().images(&f.map.1);
        let mut images = lefts.images(&f.map.0);
        images.extend(rights.iter().map(|image| offset + image));
        images
    }
}
