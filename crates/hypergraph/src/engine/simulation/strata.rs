//! Drawing from parts whose heaviest members clash.
//!
//! Where one drop has nearly all the mass, nearly each try to join two drops draws it twice. So the heaviest few members of
//! each pool are taken one by one, and the others as a lump. A cell is one of these from each pool. The cells whose single
//! members clash have no match, and are left out. What clashes in the others weighs no more than some true matches do.

use itertools::Itertools;
use smallvec::SmallVec;

use super::channel::pick;
use super::pool::Pool;
use crate::engine::matching::{Bindings, CompiledRule, Item};
use crate::engine::random::Random;
use crate::engine::store::Store;

/// The number of cells grows very fast with that of the pools that are divided.
const MOST_POOLS: usize = 4;

/// A member of a pool, or with `None` all but its heavy ones.
#[derive(Clone, Copy, Debug)]
struct Stratum {
    member: Option<usize>,
    weight: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Strata {
    /// For each pool, its heavy members.
    heavy: Vec<Vec<usize>>,
    /// Those that may have a match, with a stratum for each pool.
    cells: Vec<Vec<Stratum>>,
}

fn weight(cell: &[Stratum]) -> f64 {
    cell.iter().map(|stratum| stratum.weight).product()
}

impl Strata {
    /// Divides the pools as they are now, and returns the weight of the cells.
    pub(super) fn renew(
        &mut self,
        pools: &mut [Pool],
        rule: &CompiledRule,
        store: &Store,
        bindings: &mut Bindings,
    ) -> f64 {
        let weighted = pools.iter().positions(|pool| pool.weights().is_some());
        let divided = weighted.take(MOST_POOLS).collect_vec();
        self.heavy.clear();
        let mut strata = Vec::new();
        for (index, pool) in pools.iter_mut().enumerate() {
            let mut rest = pool.weight(rule, store);
            let mut heavy = Vec::new();
            let mut own = Vec::new();
            if let Some(weights) = pool.weights_mut().filter(|_| divided.contains(&index)) {
                // So many can be in the way of one part, since the others have them.
                heavy = weights.heaviest(divided.len() - 1);
                rest = weights.without(&heavy, |others| others.total());
                own.extend(heavy.iter().map(|&member| Stratum {
                    member: Some(member),
                    weight: weights.get(member),
                }));
            }
            own.push(Stratum {
                member: None,
                weight: rest,
            });
            strata.push(own);
            self.heavy.push(heavy);
        }
        let cells = strata.into_iter().multi_cartesian_product();
        self.cells = cells
            .filter(|cell| !clashes(cell, pools, rule, store, bindings))
            .collect();
        self.cells.iter().map(|cell| weight(cell)).sum()
    }

    /// A member of each pool. The weight of the cells must be positive.
    pub(super) fn draw(
        &self,
        pools: &mut [Pool],
        rule: &CompiledRule,
        store: &Store,
        random: &Random,
    ) -> SmallVec<[usize; 4]> {
        let weights = || self.cells.iter().map(|cell| weight(cell));
        let cell = &self.cells[pick(weights(), random.fraction() * weights().sum::<f64>())];
        let member =
            |(index, pool): (usize, &mut Pool)| match (cell[index].member, pool.weights_mut()) {
                (Some(member), _) => member,
                (None, Some(weights)) => weights.without(&self.heavy[index], |others| {
                    others.row_at(random.fraction())
                }),
                (None, None) => pool.draw(rule, store, random),
            };
        pools.iter_mut().enumerate().map(member).collect()
    }
}

/// Whether the single members of `cell` share an item that they must not.
fn clashes(
    cell: &[Stratum],
    pools: &[Pool],
    rule: &CompiledRule,
    store: &Store,
    bindings: &mut Bindings,
) -> bool {
    let mut bound: Vec<Item> = Vec::new();
    for (stratum, pool) in cell.iter().zip(pools) {
        if let Some((member, table)) = stratum.member.zip(pool.table()) {
            pool.bind(rule, store, member, bindings);
            bound.extend(&table.matcher.seeds);
        }
    }
    rule.rivals().iter().any(|(one, other)| {
        bound.contains(one)
            && bound.contains(other)
            && bindings.image(*one) == bindings.image(*other)
    })
}
