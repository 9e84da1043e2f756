//! Final pullback complements and partial map classifiers of structures.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::copies::{Copies, Marks, Stop, copies};
use super::{Equation, Function, Structure};
use crate::approaches::Obstacle;
use crate::{Budget, Complement, Error, Morphism, Refusal};

/// What a construction on structures needs to know of their category.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// What every structure satisfies.
    pub equations: &'a [Equation],
    /// The limits on time and memory.
    pub budget: &'a Budget,
}

impl Stop {
    fn named(self, name: impl Fn(usize) -> String) -> Obstacle {
        match self {
            Self::Infinite(item) => Obstacle::Infinite(name(item)),
            Self::Limit(limit) => Obstacle::Limit(limit),
        }
    }
}

/// The preimages of each item of the codomain.
fn fibres(map: &Function) -> Vec<Vec<usize>> {
    let mut fibres = vec![Vec::new(); *map.codomain()];
    for (item, &image) in map.images().iter().enumerate() {
        fibres[image].push(item);
    }
    fibres
}

/// A copy of a host item picks a copy in `K` for each item of `L` that is matched to it.
struct Picks<'a> {
    left: &'a Structure,
    interface: &'a Structure,
    matched: &'a Function,
    /// The preimages in `L` of each item of `G`, and those in `K` of each item of `L`.
    preimages: Vec<Vec<usize>>,
    twins: Vec<Vec<usize>>,
}

impl Picks<'_> {
    /// The item of `K` that `mark` picks for `own`, an item of `L`. A mark has a digit for each.
    fn pick(&self, own: usize, mark: usize) -> usize {
        let before = self.preimages[self.matched[own]]
            .iter()
            .take_while(|&&other| other != own);
        let digit = before.fold(mark, |mark, &other| mark / self.twins[other].len());
        self.twins[own][digit % self.twins[own].len()]
    }
}

impl Marks for Picks<'_> {
    fn count(&self, item: usize) -> usize {
        self.preimages[item]
            .iter()
            .map(|&own| self.twins[own].len())
            .fold(1, usize::saturating_mul)
    }

    fn fits(&self, item: usize, mark: usize, place: usize, below: usize) -> bool {
        self.preimages[item].iter().all(|&own| {
            // An item that `L` has without its links says nothing of what lies below it.
            self.left.links(own).get(place).is_none_or(|&link| {
                self.interface.links(self.pick(own, mark))[place] == self.pick(link, below)
            })
        })
    }
}

/// A copy of a kind of item is undefined, with the mark 0, or is an item of that kind.
struct Definedness<'a> {
    object: &'a Structure,
    kinds: &'a Function,
    members: Vec<Vec<usize>>,
}

impl Marks for Definedness<'_> {
    fn count(&self, kind: usize) -> usize {
        1 + self.members[kind].len()
    }

    fn fits(&self, kind: usize, mark: usize, place: usize, below: usize) -> bool {
        let Some(index) = mark.checked_sub(1) else {
            return true;
        };
        let link = self.object.links(self.members[kind][index])[place];
        below
            .checked_sub(1)
            .is_some_and(|below| self.members[self.kinds[link]][below] == link)
    }
}

impl Copies {
    fn projection(&self, size: usize) -> Function {
        Function::unchecked(self.origins.iter().map(|&(item, _)| item).collect(), size)
    }
}

impl Structure {
    /// The final pullback complement `K → D → G` of the morphisms `left: K → L` and `matched: L → G`,
    /// where this is `G`, and `sides` are `K` and `L`. The copies of each item are together, in the
    /// order of `G`. `names` describe the items of `L` and of `G`.
    ///
    /// # Errors
    ///
    /// If there is none, if it is infinite, or at a limit.
    ///
    /// # Panics
    ///
    /// It may, unless the functions are morphisms between these structures.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::Budget;
    /// use dpo_category::finite::{Function, Setting, Structure};
    ///
    /// // Clone a node. Its loop becomes four edges.
    /// let [one, two, host] = [Structure::graph(1, []), Structure::graph(2, []), Structure::graph(1, [[0, 0]])];
    /// let twins = Function::new(vec![0, 0], one.len()).unwrap();
    /// let matched = Function::new(vec![0], host.len()).unwrap();
    /// let setting = Setting { equations: &[], budget: &Budget::default() };
    /// let name = |item: usize| format!("item {item}");
    /// let (context, _) = host.final_complement([&two, &one], [&twins, &matched], &setting, [&name, &name])?;
    /// assert_eq!(context.len(), 2 + 4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn final_complement(
        &self,
        [interface, left]: [&Self; 2],
        [leg, matched]: [&Function; 2],
        setting: &Setting<'_>,
        names: [&dyn Fn(usize) -> String; 2],
    ) -> Result<(Self, Complement<Function>), Obstacle> {
        let picks = Picks {
            left,
            interface,
            matched,
            preimages: fibres(matched),
            twins: fibres(leg),
        };
        let conflict = |own: usize| {
            let shared = [&picks.preimages[matched[own]]]
                .into_iter()
                .chain(&picks.preimages)
                .find(|items| items.len() > 1);
            let [one, other] = shared.map_or([own; 2], |items| [items[0], items[1]]);
            Obstacle::Conflict(names[0](one), names[0](other))
        };
        // Seen early, this spares a search that might not settle.
        let twin_count = |&own: &usize| picks.twins[own].len();
        if let Some(shared) = picks
            .preimages
            .iter()
            .find(|items| !items.iter().map(twin_count).all_equal())
        {
            let other = shared
                .iter()
                .find(|own| twin_count(own) != twin_count(&shared[0]));
            return Err(Obstacle::Conflict(
                names[0](shared[0]),
                names[0](*other.unwrap_or(&shared[0])),
            ));
        }
        let found = copies(self, &picks, setting.equations, setting.budget)
            .map_err(|stop| stop.named(names[1]))?;
        // The square is a pullback if each item of `K` is picked by exactly one copy.
        let mut images = vec![None; interface.len()];
        for (copy, &(item, mark)) in found.origins.iter().enumerate() {
            for &own in &picks.preimages[item] {
                if images[picks.pick(own, mark)].replace(copy).is_some() {
                    return Err(conflict(own));
                }
            }
        }
        let images = images
            .into_iter()
            .enumerate()
            .map(|(twin, image)| image.ok_or_else(|| conflict(leg[twin])));
        let complement = Complement {
            interface: Function::unchecked(images.try_collect()?, found.structure.len()),
            inclusion: found.projection(self.len()),
        };
        Ok((found.structure, complement))
    }

    /// The classifier `T(B)` of this structure `B`, with `B → T(B) → types`. `types` has one item for
    /// each kind of item, and `kinds: B → types`. `name` describes the items of `types`.
    ///
    /// # Errors
    ///
    /// If it is infinite, or at a limit.
    ///
    /// # Panics
    ///
    /// It may, unless the functions are morphisms between these structures.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::Budget;
    /// use dpo_category::finite::{Function, Setting, Structure};
    ///
    /// // The classifier of a node adds an undefined node, and an undefined edge between any two.
    /// let [node, types] = [Structure::graph(1, []), Structure::graph(1, [[0, 0]])];
    /// let kinds = Function::new(vec![0], types.len()).unwrap();
    /// let budget = &Budget::default();
    /// let setting = Setting { equations: &[], budget };
    /// let (classifier, legs) = node.classifier(&types, &kinds, &setting, &|kind| format!("kind {kind}"))?;
    /// assert_eq!(classifier.len(), 2 + 4);
    ///
    /// // Classify the part of an edge that is its source.
    /// let edge = Structure::graph(2, [[0, 1]]);
    /// let source = Function::new(vec![0], edge.len()).unwrap();
    /// let found = edge.classify([&source, &Function::identity(1), &legs.interface], &classifier, budget)?;
    /// assert!(found[0] == legs.interface[0] && found[1] != found[0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn classifier(
        &self,
        types: &Self,
        kinds: &Function,
        setting: &Setting<'_>,
        name: &dyn Fn(usize) -> String,
    ) -> Result<(Self, Complement<Function>), Obstacle> {
        let marks = Definedness {
            object: self,
            kinds,
            members: fibres(kinds),
        };
        let found = copies(types, &marks, setting.equations, setting.budget)
            .map_err(|stop| stop.named(name))?;
        let mut unit = vec![0; self.len()];
        for (copy, &(kind, mark)) in found
            .origins
            .iter()
            .enumerate()
            .filter(|(_, origin)| origin.1 > 0)
        {
            unit[marks.members[kind][mark - 1]] = copy;
        }
        let legs = Complement {
            interface: Function::unchecked(unit, found.structure.len()),
            inclusion: found.projection(types.len()),
        };
        Ok((found.structure, legs))
    }

    /// The morphism from this structure to `classifier` that is `map` and then `unit` on `part`, and
    /// undefined elsewhere. Each item goes to the one that no chain of links tells from it.
    ///
    /// # Errors
    ///
    /// If the classifier has no room for some item, or at a limit.
    ///
    /// # Panics
    ///
    /// It may, unless the functions are morphisms between these structures.
    ///
    /// See [`classifier`](Self::classifier) for an example.
    pub fn classify(
        &self,
        [part, map, unit]: [&Function; 3],
        classifier: &Self,
        budget: &Budget,
    ) -> Result<Function, Refusal<Obstacle>> {
        let own_marks = part
            .preimages()
            .into_iter()
            .map(|origin| origin.map(|origin| map[origin]));
        let marks = unit.preimages().into_iter().chain(own_marks);
        let items = || {
            (0..classifier.len())
                .map(|item| (classifier, item, 0))
                .chain((0..self.len()).map(|item| (self, item, classifier.len())))
        };
        let mut classes = numbered(items().map(|(side, item, _)| side.colours[item]).zip(marks));
        loop {
            budget.check()?;
            let finer = numbered(items().map(|(side, item, offset)| {
                let below = side.links(item).iter().map(|&link| classes[offset + link]);
                (classes[offset + item], below.collect_vec())
            }));
            if finer == classes {
                break;
            }
            classes = finer;
        }
        // No two items of a classifier are alike, so each has its own number as its class.
        let found = Function::new(classes.split_off(classifier.len()), classifier.len());
        Ok(found.ok_or(Error::NoMediator)?)
    }
}

/// Numbers `keys` in the order of their first appearance.
fn numbered<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let number = |key: K| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    keys.map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many items there are once the owner of a ring of one cell is cloned.
    fn cloned_owner(equations: &[Equation]) -> Result<usize, Obstacle> {
        let mut ring = Structure::graph(1, []);
        ring.push(1, [1, 0]);
        let sides = [&Structure::graph(2, []), &Structure::graph(1, [])];
        let legs = [
            &Function::unchecked(vec![0, 0], 1),
            &Function::unchecked(vec![0], 2),
        ];
        let setting = Setting {
            equations,
            budget: &Budget::default(),
        };
        let name = |item: usize| item.to_string();
        Ok(ring
            .final_complement(sides, legs, &setting, [&name, &name])?
            .0
            .len())
    }

    #[test]
    fn equations_decide_whether_a_cycle_has_finitely_many_copies() {
        let equation = |one: &[usize], other: &[usize]| Equation {
            colour: 1,
            paths: [one.to_vec(), other.to_vec()],
        };
        assert_eq!(cloned_owner(&[]), Err(Obstacle::Infinite("1".into())));
        assert_eq!(cloned_owner(&[equation(&[0, 1], &[1])]), Ok(2 + 2));
        assert_eq!(cloned_owner(&[equation(&[0, 0, 0], &[])]), Ok(2 + 8));
        assert_eq!(cloned_owner(&[equation(&[0, 0, 1], &[0, 1])]), Ok(2 + 4));
    }
}
