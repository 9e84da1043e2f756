//! Objects with marks from an interface.

use dpo_category::combinators::{Coslice, Cospans};
use dpo_category::figure::Description;
use dpo_category::{Arrow, Category, Initial, MatchKind, Morphism, Pushouts};

use super::{ATTEMPTS, some_lift};
use crate::{Choices, Describe, Enumerate, Generate, Objects};

impl<C: Generate, S> Generate for Coslice<C, S> {
    /// One morphism adds only a few items to the interface, so this takes two.
    fn object(&self, choices: &mut Choices) -> C::Morphism {
        let first = self.base().morphism_from(self.interface(), choices);
        self.morphism_from(&first, choices).codomain
    }

    fn morphism_from(&self, object: &C::Morphism, choices: &mut Choices) -> Self::Morphism {
        let map = self.base().morphism_from(object.codomain(), choices);
        self.inherit(object, map)
            .unwrap_or_else(|_| self.identity(object))
    }

    fn morphism_into(&self, object: &C::Morphism, choices: &mut Choices) -> Self::Morphism {
        let base = self.base();
        let attempt = |_| {
            let map = base.morphism_into(object.codomain(), choices);
            let marks = some_lift(base, [object, &map], choices)?;
            Some(Arrow::new(&marks, object, map))
        };
        (0..ATTEMPTS)
            .find_map(attempt)
            .unwrap_or_else(|| self.initial_morphism(object))
    }

    fn is_morphism(&self, f: &Self::Morphism) -> bool {
        let parts = [&f.domain, &f.codomain, &f.map];
        parts.into_iter().all(|part| self.base().is_morphism(part))
            && self.morphism(&f.domain, &f.codomain, f.map.clone()).is_ok()
    }

    fn size(&self, object: &C::Morphism) -> usize {
        self.base().size(object.codomain())
    }
}

impl<C: Enumerate, S> Enumerate for Coslice<C, S> {
    fn objects(&self, size: usize) -> Objects<'_, C::Morphism> {
        let base = self.base();
        let marks = move |object| base.morphisms(self.interface(), &object, MatchKind::Any);
        Box::new(base.objects(size).flat_map(marks))
    }
}

/// Adds to the label of each image under `leg` the word `role`, and the name of its preimage.
fn mark<C: Describe>(base: &C, description: &mut Description, role: &str, leg: &C::Morphism) {
    let marks = base.describe(leg.domain());
    for (mark, image) in marks.items.iter().zip(base.images(leg)) {
        let label = &mut description.items[image].label;
        let separator = if label.is_empty() { "" } else { " & " };
        *label = format!("{label}{separator}{role} {}", mark.name);
    }
}

/// The label of a marked item ends with `mark` and the name of the interface's item.
impl<C: Describe> Describe for Coslice<C> {
    fn describe(&self, object: &C::Morphism) -> Description {
        let mut description = self.base().describe(object.codomain());
        mark(self.base(), &mut description, "mark", object);
        description
    }

    fn images(&self, f: &Self::Morphism) -> Vec<usize> {
        self.base().images(&f.map)
    }
}

/// The label of a marked item ends with `input` or `output`, and the name of the interface's item.
impl<C: Describe + Pushouts + Initial> Describe for Cospans<C> {
    fn describe(&self, object: &C::Morphism) -> Description {
        let mut description = self.base().describe(object.codomain());
        if let Ok(legs) = self.legs(object) {
            mark(self.base(), &mut description, "input", &legs.left);
            mark(self.base(), &mut description, "output", &legs.right);
        }
        description
    }

    fn images(&self, f: &Self::Morphism) -> Vec<usize> {
        self.base().images(&f.map)
    }
}
