//! The members among what the base generates.

use dpo_category::combinators::Subcategory;
use dpo_category::figure::Description;
use dpo_category::{Category, Morphism};

use super::ATTEMPTS;
use crate::{Choices, Describe, Enumerate, Generate, Objects};

/// How many objects of the base are drawn in search of a member, from the case's choices and then from fixed seeds.
const OWN_DRAWS: usize = 40;
const FIXED_DRAWS: u64 = 100_000;

impl<C: Generate, K> Generate for Subcategory<C, K> {
    /// # Panics
    ///
    /// If the base's generator gives no member.
    fn object(&self, choices: &mut Choices) -> C::Object {
        let own = (0..OWN_DRAWS).map(|_| self.base().object(choices));
        // Shrunk choices end in zeros, which give one object over and over.
        let fixed = (0..FIXED_DRAWS).map(|seed| self.base().object(&mut Choices::from_seed(seed)));
        let member = own.chain(fixed).find(|object| self.contains(object));
        member.unwrap_or_else(|| {
            let adjective = self.adjective();
            panic!("none of {FIXED_DRAWS} small objects of the base category is {adjective}")
        })
    }

    fn morphism_from(&self, object: &C::Object, choices: &mut Choices) -> C::Morphism {
        (0..ATTEMPTS)
            .map(|_| self.base().morphism_from(object, choices))
            .find(|f| self.contains(f.codomain()))
            .unwrap_or_else(|| self.identity(object))
    }

    fn morphism_into(&self, object: &C::Object, choices: &mut Choices) -> C::Morphism {
        (0..ATTEMPTS)
            .map(|_| self.base().morphism_into(object, choices))
            .find(|f| self.contains(f.domain()))
            .unwrap_or_else(|| self.identity(object))
    }

    fn is_morphism(&self, f: &C::Morphism) -> bool {
        self.base().is_morphism(f) && self.contains(f.domain()) && self.contains(f.codomain())
    }

    fn size(&self, object: &C::Object) -> usize {
        self.base().size(object)
    }
}

impl<C: Enumerate, K> Enumerate for Subcategory<C, K> {
    fn objects(&self, size: usize) -> Objects<'_, C::Object> {
        let all = self.base().objects(size);
        Box::new(all.filter(|object| self.contains(object)))
    }
}

impl<C: Describe, K> Describe for Subcategory<C, K> {
    fn describe(&self, object: &C::Object) -> Description {
        self.base().describe(object)
    }

    fn images(&self, f: &C::Morphism) -> Vec<usize> {
        self.base().images(f)
    }
}
