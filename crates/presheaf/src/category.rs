//! Limits and colimits of instances, taken sort by sort.

use dpo_category::finite::Function;
use dpo_category::{
    Category, Complement, Complements, Cospan, Error, Initial, Morphism, Pullbacks, Pushouts,
    Refusal, Span,
};
use itertools::Itertools;

use crate::{Homomorphism, Instance, Presheaves};

/// A failure of the gluing condition.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An element of the host is kept, but what it refers to is deleted.
    #[error("element {element} of the host is kept, but its `{arrow}` is deleted")]
    Dangling {
        /// The arrow by which it refers.
        arrow: String,
        /// The element.
        element: usize,
    },
    /// Two elements of the left side have one image, and the first is deleted.
    #[error("{sort} {} of the left side is deleted, and has the same image as {sort} {}", elements[0], elements[1])]
    Identified {
        /// Their sort.
        sort: String,
        /// The two elements.
        elements: [usize; 2],
    },
}

fn sortwise<T>(
    f: &Homomorphism,
    g: &Homomorphism,
    make: impl Fn(&Function, &Function) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    f.components
        .iter()
        .zip(&g.components)
        .map(|(f, g)| make(f, g))
        .collect()
}

pub(crate) fn cover(
    feet: [&Instance; 2],
    legs: Vec<Cospan<Function>>,
) -> Result<Cospan<Homomorphism>, Error> {
    let apex = Instance::image(
        feet,
        &legs
            .iter()
            .map(|legs| [&legs.left, &legs.right])
            .collect_vec(),
    )?;
    let (left, right) = legs.into_iter().map(|legs| (legs.left, legs.right)).unzip();
    Ok(Cospan {
        left: Homomorphism::unchecked(feet[0], &apex, left),
        right: Homomorphism::unchecked(feet[1], &apex, right),
    })
}

/// The inclusion of these elements, which must be closed under the arrows.
fn inclusion(whole: &Instance, parts: Vec<Function>) -> Result<Homomorphism, Error> {
    let part = whole.like(
        parts.iter().map(|part| *part.domain()).collect(),
        |arrow, from, to| {
            parts[from]
                .then(&whole.actions()[arrow])?
                .lift(&parts[to])
                .ok_or(Error::NoMediator)
        },
    )?;
    Ok(Homomorphism::unchecked(&part, whole, parts))
}

type Mediate = fn([&Function; 2], [&Function; 2]) -> Result<Function, Error>;

fn mediate(
    ends: [&Instance; 2],
    legs: [[&Homomorphism; 2]; 2],
    of_sort: Mediate,
) -> Result<Homomorphism, Error> {
    let component = |sort: usize| {
        of_sort(
            legs[0].map(|leg| &leg.components[sort]),
            legs[1].map(|leg| &leg.components[sort]),
        )
    };
    Ok(Homomorphism::unchecked(
        ends[0],
        ends[1],
        (0..ends[0].sizes().len()).map(component).try_collect()?,
    ))
}

impl Category for Presheaves {
    type Object = Instance;
    type Morphism = Homomorphism;

    fn identity(&self, instance: &Instance) -> Homomorphism {
        Homomorphism::unchecked(
            instance,
            instance,
            instance
                .sizes()
                .iter()
                .map(|&size| Function::identity(size))
                .collect(),
        )
    }

    fn compose(&self, f: &Homomorphism, g: &Homomorphism) -> Result<Homomorphism, Error> {
        if f.codomain != g.domain {
            return Err(Error::Mismatch);
        }
        Ok(Homomorphism::unchecked(
            &f.domain,
            &g.codomain,
            sortwise(f, g, Function::then)?,
        ))
    }

    fn is_in_m(&self, f: &Homomorphism) -> bool {
        f.components.iter().all(Function::is_injective)
    }
}

impl Pushouts for Presheaves {
    fn has_all_pushouts(&self) -> bool {
        true
    }

    fn pushout(&self, f: &Homomorphism, g: &Homomorphism) -> Result<Cospan<Homomorphism>, Error> {
        Span::check(f, g)?;
        cover(
            [&f.codomain, &g.codomain],
            sortwise(f, g, Function::pushout)?,
        )
    }

    fn pushout_mediator(
        &self,
        from: &Cospan<Homomorphism>,
        to: &Cospan<Homomorphism>,
    ) -> Result<Homomorphism, Error> {
        from.check_feet(to)?;
        mediate(
            [from.apex(), to.apex()],
            [from, to].map(|legs| [&legs.left, &legs.right]),
            Function::pushout_mediator,
        )
    }
}

impl Pullbacks for Presheaves {
    fn pullback(&self, f: &Homomorphism, g: &Homomorphism) -> Result<Span<Homomorphism>, Error> {
        Cospan::check(f, g)?;
        let legs = sortwise(f, g, Function::pullback)?;
        let apex = f.domain.like(
            legs.iter().map(|legs| *legs.apex()).collect(),
            |arrow, from, to| {
                let onward = [
                    legs[from].left.then(&f.domain.actions()[arrow])?,
                    legs[from].right.then(&g.domain.actions()[arrow])?,
                ];
                Function::pullback_mediator([&legs[to].left, &legs[to].right], onward.each_ref())
            },
        )?;
        let (left, right) = legs.into_iter().map(|legs| (legs.left, legs.right)).unzip();
        Ok(Span {
            left: Homomorphism::unchecked(&apex, &f.domain, left),
            right: Homomorphism::unchecked(&apex, &g.domain, right),
        })
    }

    fn pullback_mediator(
        &self,
        limit: &Span<Homomorphism>,
        cone: &Span<Homomorphism>,
    ) -> Result<Homomorphism, Error> {
        limit.check_feet(cone)?;
        mediate(
            [cone.apex(), limit.apex()],
            [limit, cone].map(|legs| [&legs.left, &legs.right]),
            Function::pullback_mediator,
        )
    }
}

impl Complements for Presheaves {
    type Violation = Violation;

    fn complement(
        &self,
        left: &Homomorphism,
        matched: &Homomorphism,
    ) -> Result<Complement<Homomorphism>, Refusal<Violation>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        if !self.is_in_m(left) {
            return Err(Error::NotInM.into());
        }
        let host = &matched.codomain;
        for (sort, name) in host.schema().sorts().iter().enumerate() {
            if let Some(elements) =
                Function::identification(&left.components[sort], &matched.components[sort])
            {
                return Err(Refusal::Gluing(Violation::Identified {
                    sort: name.clone(),
                    elements: elements.into(),
                }));
            }
        }
        let parts = sortwise(left, matched, Function::complement)?;
        for ((name, from, to), action) in host.schema().arrows().iter().zip(host.actions()) {
            let kept = parts[*to].inclusion.preimages();
            if let Some(&element) = parts[*from]
                .inclusion
                .images()
                .iter()
                .find(|&&element| kept[action[element]].is_none())
            {
                return Err(Refusal::Gluing(Violation::Dangling {
                    arrow: name.clone(),
                    element,
                }));
            }
        }
        let (interface, kept) = parts
            .into_iter()
            .map(|part| (part.interface, part.inclusion))
            .unzip();
        let inclusion = inclusion(host, kept)?;
        Ok(Complement {
            interface: Homomorphism::unchecked(&left.domain, &inclusion.domain, interface),
            inclusion,
        })
    }
}

impl Initial for Presheaves {
    fn initial_morphism(&self, instance: &Instance) -> Homomorphism {
        let nothing = instance
            .sizes()
            .iter()
            .map(|&size| Function::subset(size, |_| false))
            .collect();
        inclusion(instance, nothing).expect("the empty part is closed under the arrows")
    }
}
