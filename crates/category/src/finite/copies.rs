//! All ways to copy the items of a structure.
//!
//! Each item has some marks to choose from. A copy is a mark together with a copy of everything that
//! the item links to, such that the equations hold. Without cycles that is a product for each item.
//! On a cycle a copy is an infinite tree, so trees of growing depth are built until nothing changes.

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Structure, strong_components};
use crate::{Budget, Limit};

/// The trees that may be tried for one cycle, and as many more for each of its items.
const EFFORT: usize = 200_000;
const EFFORT_PER_ITEM: usize = 64;
const CHECK_EVERY: usize = 1 << 12;
/// Whatever the budget says, there are no more copies than this.
const MOST_COPIES: usize = 1 << 27;
/// A link within a cycle, in a tree of depth 0.
const UNKNOWN: usize = usize::MAX;

/// From every item of this colour, both paths lead to the same item. A path lists the places of the
/// links that it follows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    /// Where the paths start.
    pub colour: usize,
    /// The two paths.
    pub paths: [Vec<usize>; 2],
}

/// Why there are no copies to give.
pub(super) enum Stop {
    /// The copies of this item did not settle.
    Infinite(usize),
    Limit(Limit),
}

pub(super) trait Marks {
    fn count(&self, item: usize) -> usize;
    /// Whether a copy of `item` with `mark` may link, at this place, to one with the mark `below`.
    fn fits(&self, item: usize, mark: usize, place: usize, below: usize) -> bool;
}

/// The copies, grouped by item. The first of each is the one that makes every first choice.
pub(super) struct Copies {
    pub(super) structure: Structure,
    /// For each copy, its item and its mark.
    pub(super) origins: Vec<(usize, usize)>,
}

/// A copy, or on a cycle its top down to some depth.
#[derive(Clone)]
struct Tree {
    mark: usize,
    /// For each link, which of the target's copies it leads to; within a cycle, which of its trees
    /// of one depth less.
    links: SmallVec<[usize; 4]>,
    /// The same tree, cut off one level higher.
    stump: usize,
    is_live: bool,
}

/// Where a path ends.
#[derive(Clone, Copy, PartialEq)]
struct Point {
    item: usize,
    /// `None` for a finished copy.
    depth: Option<usize>,
    index: usize,
}

struct Copier<'a, M> {
    host: &'a Structure,
    marks: &'a M,
    equations: &'a [Equation],
    budget: &'a Budget,
    finished: Vec<Vec<Tree>>,
    /// For each item of the present component, its place in it.
    member: Vec<Option<usize>>,
    /// The trees of the present component, by depth and member.
    levels: Vec<Vec<Vec<Tree>>>,
    effort: usize,
    /// The effort at which a cycle is given up, and an item of it.
    deadline: Option<(usize, usize)>,
    copies: usize,
}

pub(super) fn copies(
    host: &Structure,
    marks: &impl Marks,
    equations: &[Equation],
    budget: &Budget,
) -> Result<Copies, Stop> {
    let mut copier = Copier {
        host,
        marks,
        equations,
        budget,
        finished: vec![Vec::new(); host.len()],
        member: vec![None; host.len()],
        levels: Vec::new(),
        effort: 0,
        deadline: None,
        copies: 0,
    };
    for component in strong_components(host.len(), |item| host.links(item).iter().copied()) {
        copier.finish(&component)?;
    }
    let sizes = copier.finished.iter().map(Vec::len);
    let starts = sizes
        .scan(0, |start, size| {
            Some(std::mem::replace(start, *start + size))
        })
        .collect_vec();
    let mut result = Copies {
        structure: Structure::default(),
        origins: Vec::new(),
    };
    for (item, trees) in copier.finished.iter().enumerate() {
        for tree in trees {
            let links = host
                .links(item)
                .iter()
                .zip(&tree.links)
                .map(|(&target, index)| starts[target] + index);
            result.structure.push(host.colours[item], links);
            result.origins.push((item, tree.mark));
        }
    }
    Ok(result)
}

impl<M: Marks> Copier<'_, M> {
    /// Finds the copies of a strongly connected component, all below which is finished.
    fn finish(&mut self, component: &[usize]) -> Result<(), Stop> {
        let first = component[0];
        self.levels.clear();
        self.deadline = None;
        if component.len() == 1 && !self.host.links(first).contains(&first) {
            self.finished[first] = self.shallowest(first)?;
            return Ok(());
        }
        self.deadline = Some((
            self.effort + EFFORT + EFFORT_PER_ITEM * component.len(),
            first,
        ));
        for (place, &item) in component.iter().enumerate() {
            self.member[item] = Some(place);
        }
        let shallowest = component
            .iter()
            .map(|&item| self.shallowest(item))
            .try_collect()?;
        self.levels.push(shallowest);
        loop {
            let deeper = component
                .iter()
                .map(|&item| self.deeper(item))
                .try_collect()?;
            self.levels.push(deeper);
            self.prune(component)?;
            if self.settle(component) {
                return Ok(());
            }
        }
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.effort += 1;
        if let Some((_, item)) = self.deadline.filter(|&(most, _)| self.effort > most) {
            return Err(Stop::Infinite(item));
        }
        if !self.effort.is_multiple_of(CHECK_EVERY) {
            return Ok(());
        }
        if self.copies > MOST_COPIES.min(self.budget.max_memory() / (2 * size_of::<Tree>())) {
            return Err(Stop::Limit(Limit::Memory));
        }
        self.budget.check().map_err(Stop::Limit)
    }

    /// The trees of depth 0: a mark, and the links that leave the component.
    fn shallowest(&mut self, item: usize) -> Result<Vec<Tree>, Stop> {
        let mut trees = Vec::new();
        for mark in 0..self.marks.count(item) {
            let options = self
                .host
                .links(item)
                .iter()
                .enumerate()
                .map(|(place, &target)| {
                    let fits = |below: &Tree| self.marks.fits(item, mark, place, below.mark);
                    match self.member[target] {
                        Some(_) => vec![UNKNOWN],
                        None => self.finished[target].iter().positions(fits).collect(),
                    }
                });
            self.add_products(item, mark, 0, &options.collect_vec(), &mut trees)?;
        }
        Ok(trees)
    }

    /// The trees of `item` that are one level deeper than the deepest so far.
    fn deeper(&mut self, item: usize) -> Result<Vec<Tree>, Stop> {
        let depth = self.levels.len() - 1;
        let mut trees = Vec::new();
        for stump in 0..self.trees(item, Some(depth)).len() {
            let own = &self.trees(item, Some(depth))[stump];
            if !own.is_live {
                continue;
            }
            let mut looked_at = 0;
            let options = self
                .host
                .links(item)
                .iter()
                .zip(&own.links)
                .enumerate()
                .map(|(place, (&target, &link))| {
                    let continues = |below: &Tree| match link {
                        UNKNOWN => self.marks.fits(item, own.mark, place, below.mark),
                        _ => below.stump == link,
                    };
                    if self.member[target].is_none() {
                        return vec![link];
                    }
                    let candidates = self.trees(target, Some(depth));
                    // They are sorted by their stumps.
                    let start = if link == UNKNOWN {
                        0
                    } else {
                        candidates.partition_point(|below| below.stump < link)
                    };
                    let near = (start..candidates.len())
                        .take_while(|&index| link == UNKNOWN || candidates[index].stump == link);
                    near.inspect(|_| looked_at += 1)
                        .filter(|&index| candidates[index].is_live && continues(&candidates[index]))
                        .collect()
                });
            let options = options.collect_vec();
            let mark = own.mark;
            self.effort += looked_at / EFFORT_PER_ITEM;
            self.add_products(item, mark, stump, &options, &mut trees)?;
        }
        Ok(trees)
    }

    /// Adds a tree for each choice among `options` that the equations allow, as far as they can tell.
    fn add_products(
        &mut self,
        item: usize,
        mark: usize,
        stump: usize,
        options: &[Vec<usize>],
        trees: &mut Vec<Tree>,
    ) -> Result<(), Stop> {
        for links in options
            .iter()
            .map(|options| options.iter().copied())
            .multi_cartesian_product()
        {
            self.tick()?;
            let tree = Tree {
                mark,
                links: links.into(),
                stump,
                is_live: true,
            };
            if self.satisfies(item, &tree, None) {
                self.copies += 1;
                trees.push(tree);
            }
        }
        Ok(())
    }

    fn trees(&self, item: usize, depth: Option<usize>) -> &[Tree] {
        match depth.zip(self.member[item]) {
            Some((depth, member)) => &self.levels[depth][member],
            None => &self.finished[item],
        }
    }

    /// Whether the equations hold of `tree`: the finished copy with this index, or else a tree one
    /// deeper than those so far.
    fn satisfies(&self, item: usize, tree: &Tree, finished: Option<usize>) -> bool {
        let mut own = self
            .equations
            .iter()
            .filter(|equation| equation.colour == self.host.colours[item]);
        own.all(|equation| {
            let [one, other] = equation
                .paths
                .each_ref()
                .map(|path| self.follow(item, tree, finished, path));
            one.zip(other)
                .is_none_or(|(one, other)| self.cut(one, other.depth) == self.cut(other, one.depth))
        })
    }

    /// Where `path` leads; `None` if the tree is too shallow to tell, or an item lacks the link.
    fn follow(
        &self,
        mut item: usize,
        tree: &Tree,
        finished: Option<usize>,
        path: &[usize],
    ) -> Option<Point> {
        let mut depth = self.levels.len();
        let mut tree = tree;
        let mut point = match finished {
            Some(index) => Some(Point {
                item,
                depth: None,
                index,
            }),
            None => depth.checked_sub(1).map(|depth| Point {
                item,
                depth: Some(depth),
                index: tree.stump,
            }),
        };
        for &place in path {
            item = *self.host.links(item).get(place)?;
            let is_inside = self.member[item].is_some();
            if is_inside {
                depth = depth.checked_sub(1)?;
            }
            let next = Point {
                item,
                depth: is_inside.then_some(depth),
                index: tree.links[place],
            };
            tree = &self.trees(item, next.depth)[next.index];
            point = Some(next);
        }
        point
    }

    /// The stump of `point` that is no deeper than `depth`.
    fn cut(&self, mut point: Point, depth: Option<usize>) -> Point {
        while let Some(own) = point
            .depth
            .filter(|_| point.depth > depth && depth.is_some())
        {
            point.index = self.trees(point.item, point.depth)[point.index].stump;
            point.depth = Some(own - 1);
        }
        point
    }

    /// Drops the trees that cannot be made deeper, and the deeper ones that link to them.
    fn prune(&mut self, component: &[usize]) -> Result<(), Stop> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let [.., shallow, deep] = &mut self.levels[..] else {
                return Ok(());
            };
            for (stumps, trees) in shallow.iter_mut().zip(deep.iter()) {
                stumps.iter_mut().for_each(|stump| stump.is_live = false);
                trees
                    .iter()
                    .filter(|tree| tree.is_live)
                    .for_each(|tree| stumps[tree.stump].is_live = true);
            }
            for (&item, trees) in component.iter().zip(deep) {
                for tree in trees.iter_mut().filter(|tree| tree.is_live) {
                    let mut links = self.host.links(item).iter().zip(&tree.links);
                    tree.is_live = links.all(|(&target, &link)| {
                        self.member[target].is_none_or(|member| shallow[member][link].is_live)
                    });
                    has_changed |= !tree.is_live;
                }
            }
            self.tick()?;
        }
        Ok(())
    }

    /// If each tree has one way to go on, and the equations then hold, those are the copies.
    fn settle(&mut self, component: &[usize]) -> bool {
        let [.., deep] = &self.levels[..] else {
            return false;
        };
        let live = deep.iter().map(|trees| {
            trees
                .iter()
                .filter(|tree| tree.is_live)
                .cloned()
                .collect_vec()
        });
        let live = live.collect_vec();
        if !live.iter().all(|trees| {
            trees
                .iter()
                .tuple_windows()
                .all(|(one, other)| one.stump != other.stump)
        }) {
            return false;
        }
        for (&item, trees) in component.iter().zip(&live) {
            let mut trees = trees.clone();
            for tree in &mut trees {
                for (&target, link) in self.host.links(item).iter().zip(&mut tree.links) {
                    if let Some(member) = self.member[target] {
                        *link = live[member].partition_point(|below| below.stump < *link);
                    }
                }
            }
            self.finished[item] = trees;
        }
        component.iter().for_each(|&item| self.member[item] = None);
        let holds = |&item: &usize| {
            (0..)
                .zip(&self.finished[item])
                .all(|(index, tree)| self.satisfies(item, tree, Some(index)))
        };
        let is_settled = component.iter().all(holds);
        if !is_settled {
            (0..)
                .zip(component)
                .for_each(|(place, &item)| self.member[item] = Some(place));
        }
        is_settled
    }
}
