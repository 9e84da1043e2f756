//! A category with other classes has the objects and morphisms of its base.

use dpo_category::combinators::WithClasses;
use dpo_category::figure::Description;

use crate::{Choices, Describe, Enumerate, Generate, Objects};

impl<C: Generate> Generate for WithClasses<C> {
    fn object(&self, choices: &mut Choices) -> C::Object {
        self.base().object(choices)
    }

    fn morphism_from(&self, object: &C::Object, choices: &mut Choices) -> C::Morphism {
        self.base().morphism_from(object, choices)
    }

    fn morphism_into(&self, object: &C::Object, choices: &mut Choices) -> C::Morphism {
        self.base().morphism_into(object, choices)
    }

    fn is_morphism(&self, f: &C::Morphism) -> bool {
        self.base().is_morphism(f)
    }

    fn size(&self, object: &C::Object) -> usize {
        self.base().size(object)
    }
}

impl<C: Enumerate> Enumerate for WithClasses<C> {
    fn objects(&self, size: usize) -> Objects<'_, C::Object> {
        self.base().objects(size)
    }
}

impl<C: Describe> Describe for WithClasses<C> {
    fn describe(&self, object: &C::Object) -> Description {
        self.base().describe(object)
    }

    fn images(&self, f: &C::Morphism) -> Vec<usize> {
        self.base().images(f)
    }
}
