//! Pushouts of spans that the category refuses. A refusal alone is no counterexample, since the pushout may exist.

use std::cell::{Cell, RefCell};

use dpo_category::{Cospan, Error, Morphism, Pushouts, Span};

use super::backs::LARGEST_COMPARED;
use crate::catalogue::Catalogue;
use crate::meter::{Halt, Meter};
use crate::{Choices, Generate};

/// The most work for one span.
const WORK: u64 = 60_000;
/// Without a full list of objects, cocones are also sought along so many random paths of morphisms, of this length.
const PATHS: u64 = 30;
const PATH: usize = 3;

#[derive(Clone)]
pub(super) enum Gluing<M> {
    Found(Cospan<M>),
    /// As in [`Flaw::NoPushout`](super::Flaw::NoPushout).
    Missing {
        listed_up_to: Option<usize>,
    },
    Unknown,
}

/// What a search for cocones shows.
enum Cocones<M> {
    /// None was found.
    Absent {
        listed_up_to: Option<usize>,
    },
    /// All up to this size were found, and none of them is universal.
    Incomparable {
        listed_up_to: usize,
    },
    Universal(Cospan<M>),
    /// There is one, but not all are known.
    Present,
}

pub(super) struct Gluer<M> {
    refused: RefCell<Vec<(Span<M>, Gluing<M>)>>,
    /// Whether the category has said "no pushout" only of spans for which the search bears that out.
    is_trusted: Cell<bool>,
}

impl<M: Morphism> Gluer<M> {
    pub(super) fn new() -> Self {
        Self {
            refused: RefCell::default(),
            is_trusted: Cell::new(true),
        }
    }

    pub(super) fn pushout<C>(
        &self,
        catalogue: &Catalogue<'_, C>,
        span: &Span<M>,
        meter: &Meter<'_>,
    ) -> Result<Gluing<M>, Halt>
    where
        C: Generate<Morphism = M, Object = M::Object> + Pushouts,
    {
        let error = match catalogue.category.pushout(&span.left, &span.right) {
            Ok(cospan) => return Ok(Gluing::Found(cospan)),
            Err(error) => error,
        };
        if let Some((_, known)) = self.refused.borrow().iter().find(|(own, _)| own == span) {
            return Ok(known.clone());
        }
        let gluing = match meter.within(WORK, |meter| search(catalogue, span, meter))? {
            Some(cocones) if matches!(error, Error::NoPushout(_)) => self.weigh(cocones),
            Some(Cocones::Universal(cospan)) => Gluing::Found(cospan),
            Some(_) | None => Gluing::Unknown,
        };
        self.refused
            .borrow_mut()
            .push((span.clone(), gluing.clone()));
        Ok(gluing)
    }

    /// How many refused pushouts a search has found.
    pub(super) fn found(&self) -> usize {
        let refused = self.refused.borrow();
        refused
            .iter()
            .filter(|(_, own)| matches!(own, Gluing::Found(_)))
            .count()
    }

    /// Sets the search against the category's word that there is no pushout. No search can see all cocones, so the word
    /// of a category that has been wrong counts only where a full list has no cocone at all.
    fn weigh(&self, cocones: Cocones<M>) -> Gluing<M> {
        if matches!(cocones, Cocones::Universal(_) | Cocones::Present) {
            self.is_trusted.set(false);
        }
        match cocones {
            Cocones::Universal(cospan) => Gluing::Found(cospan),
            Cocones::Absent { listed_up_to } if listed_up_to.is_some() || self.is_trusted.get() => {
                Gluing::Missing { listed_up_to }
            }
            Cocones::Incomparable { listed_up_to } if self.is_trusted.get() => Gluing::Missing {
                listed_up_to: Some(listed_up_to),
            },
            Cocones::Absent { .. } | Cocones::Incomparable { .. } | Cocones::Present => {
                Gluing::Unknown
            }
        }
    }
}

/// Gluing makes no new items, so a pushout is no larger than the two feet together.
fn search<C: Generate>(
    catalogue: &Catalogue<'_, C>,
    span: &Span<C::Morphism>,
    meter: &Meter<'_>,
) -> Result<Cocones<C::Morphism>, Halt> {
    let category = catalogue.category;
    let size = category.size(span.left.codomain()) + category.size(span.right.codomain());
    if !catalogue.is_complete_up_to(size)? {
        let nearby = nearby(category, span);
        for host in nearby.iter().chain(catalogue.objects(size)?) {
            if !catalogue.cocones(span, host, meter)?.is_empty() {
                return Ok(Cocones::Present);
            }
        }
        return Ok(Cocones::Absent { listed_up_to: None });
    }
    let mut cocones = Vec::new();
    for host in catalogue.objects(size)? {
        cocones.extend(catalogue.cocones(span, host, meter)?);
    }
    for candidate in &cocones {
        if catalogue.is_below(candidate, &cocones, meter)? {
            return Ok(Cocones::Universal(candidate.clone()));
        }
    }
    Ok(match cocones.as_slice() {
        [] => Cocones::Absent {
            listed_up_to: Some(size),
        },
        _ => Cocones::Incomparable { listed_up_to: size },
    })
}

/// The feet of `span`, and objects that the generators reach from them.
fn nearby<C: Generate>(category: &C, span: &Span<C::Morphism>) -> Vec<C::Object> {
    let feet = [span.left.codomain(), span.right.codomain()];
    let mut objects = Vec::from(feet.map(Clone::clone));
    for seed in 0..PATHS {
        let choices = &mut Choices::from_seed(seed);
        let mut object = feet[choices.below(2)].clone();
        for _ in 0..PATH {
            object = category.morphism_from(&object, choices).codomain().clone();
            if category.size(&object) <= LARGEST_COMPARED {
                objects.push(object.clone());
            }
        }
    }
    objects
}
