//! The further approaches: the constructions on the items, and then the greatest labels that work.

use super::{FiniteLabels, Labelled, LabelledMap, Labels, Structures};
use crate::approaches::{Classifier, FinalComplements, Obstacle, PartialPushouts};
use crate::finite::{Function, Setting};
use crate::{Arrow, Budget, Complement, Error, Morphism, Refusal};

/// The label of an item of the left side, and that of one of its copies in the interface.
#[derive(Clone)]
struct Cut<'a, T> {
    matched: &'a T,
    kept: &'a T,
}

/// For each item that `place` leads to from the interface, what the leg `left` does to its label.
fn cuts<'a, T: Clone>(left: &'a LabelledMap<T>, place: &Function) -> Vec<Vec<Cut<'a, T>>> {
    let mut cuts = vec![Vec::new(); *place.codomain()];
    for (item, kept) in left.domain.labels.iter().enumerate() {
        let matched = &left.codomain.labels[left.map[item]];
        cuts[place[item]].push(Cut { matched, kept });
    }
    cuts
}

impl<L: Labels> Structures<L> {
    /// Whether `label` has no more of each matched label than is kept.
    fn obeys(&self, label: &L::Label, cuts: &[Cut<'_, L::Label>]) -> bool {
        let is_obeyed =
            |cut: &Cut<'_, _>| self.is_below(&self.labels.meet(label, cut.matched), cut.kept);
        cuts.iter().all(is_obeyed)
    }

    /// The greatest label below `label` that obeys `cuts`, if that takes no search: each cut lowers nothing, or has
    /// matched the whole label.
    fn plainly_lowered(&self, label: &L::Label, cuts: &[Cut<'_, L::Label>]) -> Option<L::Label> {
        let whole = cuts.iter().filter(|cut| cut.matched == label);
        let bound = whole.fold(label.clone(), |bound, cut| {
            self.labels.meet(&bound, cut.kept)
        });
        self.obeys(&bound, cuts).then_some(bound)
    }
}

impl<L: FiniteLabels> Structures<L> {
    /// The greatest label below `label` that obeys `cuts`. In a distributive lattice there always is one: the meet of
    /// `label` with each implication `matched → kept`.
    fn lowered(
        &self,
        label: &L::Label,
        cuts: &[Cut<'_, L::Label>],
    ) -> Result<Option<L::Label>, Error> {
        if let Some(lowered) = self.plainly_lowered(label, cuts) {
            return Ok(Some(lowered));
        }
        let mut candidates = self.labels.all();
        if !candidates.contains(label) {
            return Err(Error::Undefined(format!(
                "the label {label:?} is not among `FiniteLabels::all`"
            )));
        }
        candidates.retain(|own| self.is_below(own, label) && self.obeys(own, cuts));
        Ok(self
            .join_of(candidates)
            .filter(|join| self.obeys(join, cuts)))
    }

    fn join_of(&self, labels: impl IntoIterator<Item = L::Label>) -> Option<L::Label> {
        let mut labels = labels.into_iter();
        let first = labels.next()?;
        labels.try_fold(first, |join, label| self.labels.join(&join, &label))
    }

    /// The labels of the final complement whose items `legs` give.
    fn context_labels(
        &self,
        [left, matched]: [&LabelledMap<L::Label>; 2],
        legs: &Complement<Function>,
    ) -> Result<Vec<L::Label>, Refusal<Obstacle>> {
        let in_left = |item| self.item(&left.codomain.structure, item).name;
        let in_host = |item| self.item(&matched.codomain.structure, item).name;
        let mut labels = Vec::new();
        for (&origin, cuts) in legs
            .inclusion
            .images()
            .iter()
            .zip(cuts(left, &legs.interface))
        {
            let lowered = self.lowered(&matched.codomain.labels[origin], &cuts)?;
            labels.push(lowered.ok_or_else(|| Refusal::Gluing(Obstacle::Label(in_host(origin))))?);
        }
        // An item loses what it should keep if another, with the same image, is to lose that.
        for (item, kept) in left.domain.labels.iter().enumerate() {
            if !self.is_below(kept, &labels[legs.interface[item]]) {
                let own = left.map[item];
                let is_rival =
                    |&other: &usize| other != own && matched.map[other] == matched.map[own];
                let rival = (0..*matched.map.domain()).find(is_rival).unwrap_or(own);
                return Err(Refusal::Gluing(Obstacle::Conflict(
                    in_left(own),
                    in_left(rival),
                )));
            }
        }
        Ok(labels)
    }

    /// The label of the undefined items of a classifier, which every other must be below.
    fn top(&self, objects: &[&Labelled<L::Label>]) -> Result<L::Label, Obstacle> {
        if self.labels.relabels() {
            return Err(Obstacle::NoClassifier(
                "the morphisms in M may raise labels",
            ));
        }
        let used = objects
            .iter()
            .flat_map(|object| object.labels.iter().cloned());
        self.join_of(self.labels.all().into_iter().chain(used))
            .ok_or(Obstacle::NoClassifier("no label is above all others"))
    }
}

/// An item is deleted whatever its label. Where rules [relabel](Labels::relabels), `along` should be a match.
impl<L: Labels> PartialPushouts for Structures<L> {
    fn surviving_part(
        &self,
        part: &Self::Morphism,
        along: &Self::Morphism,
    ) -> Result<Self::Morphism, Error> {
        if part.codomain != along.domain {
            return Err(Error::Mismatch);
        }
        let whole = &along.codomain;
        self.check_types(&whole.structure)?;
        let inclusion = whole.structure.surviving(&part.map, &along.map);
        let rest = whole
            .structure
            .part(&inclusion)
            .map_err(|_| Error::NoMediator)?;
        let cuts = cuts(part, &part.map.then(&along.map)?);
        let label = |&item: &usize| {
            let lowered = self.plainly_lowered(&whole.labels[item], &cuts[item]);
            lowered.ok_or_else(|| {
                Error::Undefined(format!(
                    "{} is relabelled, but only a part of its label is matched",
                    self.item(&whole.structure, item)
                ))
            })
        };
        let labels: Result<_, _> = inclusion.images().iter().map(label).collect();
        Ok(Arrow::new(
            &Labelled::unchecked(rest, labels?),
            whole,
            inclusion,
        ))
    }
}

/// A copy has the label of its original, less what the left leg takes away.
///
/// ```
/// use dpo_category::approaches::sesqui_pushout;
/// use dpo_category::finite::{FiniteLabels, Labelled, Labels, Structure, Structures};
/// use dpo_category::{Budget, Category, Rule};
///
/// struct Rights;
/// impl Labels for Rights {
///     type Label = u8;
///     fn join(&self, a: &u8, b: &u8) -> Option<u8> { Some(a | b) }
///     fn meet(&self, a: &u8, b: &u8) -> u8 { a & b }
/// }
/// impl FiniteLabels for Rights {
///     fn all(&self) -> Vec<u8> { vec![0, 1, 2, 3] }
/// }
///
/// // Clone a node that has the right 1. The twin gets all its other rights.
/// let graphs = Structures::graphs(Rights);
/// let nodes = |labels: &[u8]| Labelled::new(Structure::graph(labels.len(), []), labels.to_vec()).unwrap();
/// let twins = nodes(&[1, 0]);
/// let rule = Rule::cloning(graphs.morphism(&twins, &nodes(&[1]), vec![0, 0])?, graphs.identity(&twins))?;
/// let matched = graphs.morphism(&nodes(&[1]), &nodes(&[3]), vec![0])?;
/// assert_eq!(sesqui_pushout(&graphs, &rule, &matched, &Budget::default())?.result().labels(), [3, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<L: FiniteLabels> FinalComplements for Structures<L> {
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
        let in_left = |item| self.item(&left.codomain.structure, item).name;
        let in_host = |item| self.item(&matched.codomain.structure, item).name;
        let found = matched.codomain.structure.final_complement(
            sides,
            [&left.map, &matched.map],
            &setting,
            [&in_left, &in_host],
        );
        let (context, legs) = found.map_err(Refusal::Gluing)?;
        let context = Labelled::unchecked(context, self.context_labels([left, matched], &legs)?);
        Ok(Complement {
            interface: Arrow::new(&left.domain, &context, legs.interface),
            inclusion: Arrow::new(&context, &matched.codomain, legs.inclusion),
        })
    }
}

/// An undefined item has the greatest label. There is no classifier without one, nor where rules
/// [relabel](Labels::relabels).
impl<L: FiniteLabels> Classifier for Structures<L> {
    fn classifier(
        &self,
        object: &Self::Object,
        context: &[&Self::Object],
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        self.check_types(&object.structure).map_err(Error::from)?;
        let top = self
            .top(&[&[object], context].concat())
            .map_err(Refusal::Gluing)?;
        let kinds = Function::new(object.structure.colours().to_vec(), self.types.len())
            .ok_or(Error::Mismatch)?;
        let setting = Setting {
            equations: &[],
            budget,
        };
        let name = |colour: usize| format!("an item of the sort `{}`", self.sorts[colour].name());
        let (classifier, legs) = object
            .structure
            .classifier(&self.types, &kinds, &setting, &name)
            .map_err(Refusal::Gluing)?;
        let origins = legs.interface.preimages().into_iter();
        let labels = origins.map(|origin| origin.map_or(&top, |item| &object.labels[item]).clone());
        let classifier = Labelled::unchecked(classifier, labels.collect());
        Ok(Arrow::new(object, &classifier, legs.interface))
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
        Ok(self.arrow(&part.codomain, &unit.codomain, found)?)
    }
}
