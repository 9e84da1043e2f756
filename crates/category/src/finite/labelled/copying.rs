//! The further approaches, on structures without labels.

use super::{Labelled, Structures};
use crate::approaches::{Classifier, FinalComplements, Obstacle, PartialPushouts};
use crate::finite::{Function, Setting};
use crate::{Arrow, Budget, Complement, Error, Refusal};

fn name(item: usize) -> String {
    format!("item {item}")
}

impl PartialPushouts for Structures<()> {
    fn surviving_part(
        &self,
        part: &Self::Morphism,
        along: &Self::Morphism,
    ) -> Result<Self::Morphism, Error> {
        if part.codomain != along.domain {
            return Err(Error::Mismatch);
        }
        let whole = along.codomain.structure();
        self.check_types(whole)?;
        let inclusion = whole.surviving(&part.map, &along.map);
        let rest = self.unlabelled(whole.part(&inclusion).map_err(|_| Error::NoMediator)?);
        Ok(Arrow::new(&rest, &along.codomain, inclusion))
    }
}

impl FinalComplements for Structures<()> {
    fn final_complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Complement<Self::Morphism>, Refusal<Obstacle>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        for object in [&left.domain, &matched.codomain] {
            self.check_types(&object.structure).map_err(Error::from)?;
        }
        let sides = [&left.domain, &left.codomain].map(Labelled::structure);
        let setting = Setting {
            equations: &[],
            budget,
        };
        let found = matched.codomain.structure.final_complement(
            sides,
            [&left.map, &matched.map],
            &setting,
            [&name, &name],
        );
        let (context, legs) = found.map_err(Refusal::Gluing)?;
        let context = self.unlabelled(context);
        Ok(Complement {
            interface: Arrow::new(&left.domain, &context, legs.interface),
            inclusion: Arrow::new(&context, &matched.codomain, legs.inclusion),
        })
    }
}

impl Classifier for Structures<()> {
    fn classifier(
        &self,
        object: &Labelled<()>,
        _: &[&Labelled<()>],
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        self.check_types(&object.structure).map_err(Error::from)?;
        let kinds = Function::new(object.structure.colours().to_vec(), self.types.len())
            .ok_or(Error::Mismatch)?;
        let setting = Setting {
            equations: &[],
            budget,
        };
        let name = |colour: usize| format!("an item of colour {colour}");
        let (classifier, legs) = object
            .structure
            .classifier(&self.types, &kinds, &setting, &name)
            .map_err(Refusal::Gluing)?;
        Ok(Arrow::new(
            object,
            &self.unlabelled(classifier),
            legs.interface,
        ))
    }

    fn classify(
        &self,
        part: &Self::Morphism,
        map: &Self::Morphism,
        unit: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        if part.domain != map.domain || map.codomain != unit.domain {
            return Err(Error::Mismatch.into());
        }
        let found = part.codomain.structure.classify(
            [&part.map, &map.map, &unit.map],
            &unit.codomain.structure,
            budget,
        )?;
        Ok(Arrow::new(&part.codomain, &unit.codomain, found))
    }
}
