//! Random labelled structures.

use dpo_category::Morphism;
use dpo_category::finite::{FiniteLabels, Labelled, LabelledMap, Structure, Structures};
use itertools::Itertools;

use crate::{Choices, Generate};

#[derive(Clone)]
struct Item<T> {
    colour: usize,
    links: Vec<usize>,
    label: T,
}

fn items<T: Clone>(object: &Labelled<T>) -> Vec<Item<T>> {
    let structure = object.structure();
    let item = |(item, label): (usize, &T)| Item {
        colour: structure.colours()[item],
        links: structure.links(item).to_vec(),
        label: label.clone(),
    };
    object.labels().iter().enumerate().map(item).collect()
}

fn finish<T>(items: Vec<Item<T>>) -> Labelled<T> {
    let mut structure = Structure::default();
    for item in &items {
        structure.push(item.colour, item.links.iter().copied());
    }
    Labelled::new(
        structure,
        items.into_iter().map(|item| item.label).collect(),
    )
    .expect("every link leads to an item")
}

/// The first labels come up most often, so that patterns find matches.
fn some_label<L: FiniteLabels>(labels: &L, choices: &mut Choices) -> L::Label {
    let all = labels.all();
    let among = if choices.one_in(2) { all.len() } else { 2 };
    choices
        .pick(all.into_iter().take(among))
        .expect("there is a label")
}

/// Adds up to `most` items, with what they link to.
fn add<L: FiniteLabels>(
    category: &Structures<L>,
    items: &mut Vec<Item<L::Label>>,
    most: usize,
    choices: &mut Choices,
) {
    let types = category.types();
    let mut spare = most;
    let mut next = items.len();
    let new_item = |colour: usize, choices: &mut Choices| Item {
        colour,
        links: Vec::new(),
        label: some_label(category.labels(), choices),
    };
    if !types.is_empty() {
        items.extend(choices.list(most, |choices| {
            new_item(choices.below(types.len()), choices)
        }));
    }
    while next < items.len() {
        for &colour in types.links(items[next].colour) {
            let old = items
                .iter()
                .positions(|item| item.colour == colour)
                .collect_vec();
            let link = old
                .get(choices.below(old.len() + spare.min(1)))
                .copied()
                .unwrap_or_else(|| {
                    spare = spare.saturating_sub(1);
                    items.push(new_item(colour, choices));
                    items.len() - 1
                });
            items[next].links.push(link);
        }
        next += 1;
    }
}

/// Perhaps makes two items with the same links one, and updates `images`.
fn merge<L: FiniteLabels>(
    labels: &L,
    items: &mut Vec<Item<L::Label>>,
    images: &mut [usize],
    choices: &mut Choices,
) -> Option<()> {
    let are_alike = |&(one, other): &(usize, usize)| {
        items[one].colour == items[other].colour && items[one].links == items[other].links
    };
    let (kept, lost) = choices.pick((0..items.len()).tuple_combinations().filter(are_alike))?;
    items[kept].label = labels.join(&items[kept].label, &items[lost].label)?;
    items.remove(lost);
    for item in items
        .iter_mut()
        .flat_map(|item| &mut item.links)
        .chain(images)
    {
        *item = if *item == lost {
            kept
        } else {
            *item - usize::from(*item > lost)
        };
    }
    Some(())
}

impl<L: FiniteLabels> Generate for Structures<L> {
    fn object(&self, choices: &mut Choices) -> Labelled<L::Label> {
        let mut items = Vec::new();
        for _ in 0..2 {
            add(self, &mut items, 2, choices);
        }
        finish(items)
    }

    fn morphism_from(
        &self,
        object: &Labelled<L::Label>,
        choices: &mut Choices,
    ) -> LabelledMap<L::Label> {
        let mut items = items(object);
        let mut images = (0..items.len()).collect_vec();
        while choices.one_in(3) && merge(self.labels(), &mut items, &mut images, choices).is_some()
        {
        }
        if choices.one_in(3) {
            for item in &mut items {
                let raised = choices.one_in(2).then(|| {
                    self.labels()
                        .join(&item.label, &some_label(self.labels(), choices))
                });
                item.label = raised.flatten().unwrap_or_else(|| item.label.clone());
            }
        }
        add(self, &mut items, 2, choices);
        self.morphism(object, &finish(items), images)
            .expect("links and colours are kept, and labels rise")
    }

    fn morphism_into(
        &self,
        object: &Labelled<L::Label>,
        choices: &mut Choices,
    ) -> LabelledMap<L::Label> {
        let all = items(object);
        let mut origins = crate::generate::some_items(all.len(), choices.one_in(3), choices);
        while let Some(dangling) = origins
            .iter()
            .position(|&origin| all[origin].links.iter().any(|link| !origins.contains(link)))
        {
            origins.remove(dangling);
        }
        let lowers = choices.one_in(3);
        let mut copies = origins
            .iter()
            .map(|&origin| all[origin].clone())
            .collect_vec();
        for copy in &mut copies {
            for link in &mut copy.links {
                *link =
                    crate::generate::some_copy(&origins, link, choices).expect("nothing dangles");
            }
            if lowers && choices.one_in(2) {
                copy.label = self
                    .labels()
                    .meet(&copy.label, &some_label(self.labels(), choices));
            }
        }
        self.morphism(&finish(copies), object, origins)
            .expect("copies lie below their originals")
    }

    fn is_morphism(&self, f: &LabelledMap<L::Label>) -> bool {
        self.morphism(f.domain(), f.codomain(), f.map.images().to_vec())
            .is_ok()
    }

    fn size(&self, object: &Labelled<L::Label>) -> usize {
        object.labels().len()
    }
}
