//! The machine around the interpreter: memory policy, the budget, and the walk over the input.

use dpo_category::{Budget, Limit};
use itertools::Itertools;

use super::code::{Code, Role, Target};
use super::compile::compile;
use super::heap::{Call, Heap, LINK, LINKS};
use super::tables::{Row, Table};
use crate::eval::decision::Decisions;
use crate::eval::{Evaluation, Options, Sharing};
use crate::{Node, System, TermGraph};

/// Words allocated between collections: small enough to stay in the cache.
const NURSERY: usize = 1 << 17;
/// The old part may grow by this many words beyond twice its live size.
const SLACK: usize = 1 << 21;
/// After most of a nursery has survived, so many are not collected.
const REPRIEVE: u32 = 7;
/// Code that has been interpreted so often becomes machine code.
#[cfg(feature = "native")]
pub(super) const WARM_UP: u32 = 3000;
/// Steps between checks of the budget.
const SLICE: u64 = 1 << 16;

#[derive(Debug)]
pub(in crate::eval) struct Machine {
    pub(super) code: Code,
    pub(super) heap: Heap,
    pub(super) stack: Vec<u32>,
    pub(super) options: Options,
    /// The heap may be filled up to here. `heap.words` is at least this long.
    pub(super) limit: usize,
    /// The size of the old part at which everything is collected.
    full_at: usize,
    /// The steps that have been allowed, and those of them that are still to be made.
    granted: u64,
    pub(super) fuel: u64,
    pub(super) idle_ticks: u32,
    /// How many more nurseries grow old without a collection.
    reprieve: u32,
    /// For each instruction, how many more calls or returns to it are interpreted.
    #[cfg(feature = "native")]
    pub(super) warm_up: Vec<u32>,
    #[cfg(feature = "native")]
    pub(super) native: Option<super::native::Native>,
}

impl Machine {
    pub(in crate::eval) fn new(system: &System, decisions: &Decisions, options: Options) -> Self {
        let mut heap = Heap::new(system.signature());
        let code = compile(system, decisions, options, &mut heap);
        let mut machine = Self {
            #[cfg(feature = "native")]
            warm_up: vec![u32::MAX; code.instructions.len()],
            #[cfg(feature = "native")]
            native: None,
            code,
            heap,
            stack: Vec::new(),
            options,
            limit: 0,
            full_at: 0,
            granted: 0,
            fuel: 0,
            idle_ticks: 0,
            reprieve: 0,
        };
        machine.fill_tables();
        #[cfg(feature = "native")]
        if !options.folds() {
            machine.warm_up.fill(options.warm_up.unwrap_or(WARM_UP));
        }
        machine
    }

    fn restart(&mut self) {
        if self.options.sharing != Sharing::Memo {
            self.heap.clear();
        }
        self.granted = 0;
        self.fuel = 0;
        self.limit = 0;
        self.full_at = self.heap.next + SLACK;
        self.reprieve = 0;
    }

    /// Calls the function at `entry`, and leaves the result at index `top` of the stack.
    fn call(
        &mut self,
        entry: Target,
        arguments: &[u32],
        top: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let base = top + LINKS as usize;
        self.reserve_stack(base, budget)?;
        self.stack[top..base].fill(LINK);
        self.stack[base..][..arguments.len()].copy_from_slice(arguments);
        self.interpret(entry, base, budget)
    }

    /// None of these calls can take long, since they reach no recursion.
    fn fill_tables(&mut self) {
        let budget = Budget::default();
        for table in 0..self.code.tables.len() {
            let Table {
                symbol, domains, ..
            } = &self.code.tables[table];
            let entry = self.code.entries[symbol.0 as usize];
            for (row, arguments) in domains
                .clone()
                .into_iter()
                .multi_cartesian_product()
                .enumerate()
            {
                self.restart();
                if self.call(entry, &arguments, 0, &budget).is_ok()
                    && self.code.tables[table].results.contains(&self.stack[0])
                {
                    self.code.tables[table].rows[row] = Row {
                        result: self.stack[0],
                        steps: (self.granted - self.fuel) as u32,
                    };
                }
            }
        }
    }

    /// `graph` must be acyclic and fit the signature.
    pub(in crate::eval) fn evaluate(&mut self, graph: &TermGraph, budget: &Budget) -> Evaluation {
        self.restart();
        let result = self.walk(graph, budget).map(|()| {
            let roots: Vec<u32> = graph
                .roots()
                .iter()
                .map(|&root| self.stack[root as usize])
                .collect();
            self.heap.to_graph(&roots)
        });
        Evaluation {
            steps: self.granted - self.fuel,
            result,
        }
    }

    /// Leaves the normal form of each node at that index of the stack.
    fn walk(&mut self, graph: &TermGraph, budget: &Budget) -> Result<(), Limit> {
        self.reserve_stack(graph.nodes().len(), budget)?;
        for node in graph.nodes() {
            let head = self.heap.word(graph.head(node));
            self.stack[node as usize] = match self.code.roles.get(head as usize) {
                Some(&Role::Constant(address)) => address,
                Some(Role::Function) => self.normal_form(head, graph, node, budget)?,
                Some(Role::Successor | Role::Constructor) | None => {
                    self.construct(head, graph, node, budget)?
                }
            };
        }
        Ok(())
    }

    /// `head`, and the normal forms of the arguments of `node`. A collection moves them.
    #[inline]
    fn application(&self, head: u32, graph: &TermGraph, node: Node) -> Call {
        let mut call = Call::from_slice(&[head]);
        for &below in graph.arguments(node) {
            call.push(self.stack[below as usize]);
        }
        call
    }

    fn construct(
        &mut self,
        head: u32,
        graph: &TermGraph,
        node: Node,
        budget: &Budget,
    ) -> Result<u32, Limit> {
        let arguments = graph.arguments(node);
        if self.heap.next + 1 + arguments.len() > self.limit {
            self.reserve_heap(1 + arguments.len(), node as usize, budget)?;
        }
        if self.options.folds() {
            let wanted = self.application(head, graph, node);
            return Ok(self.heap.intern(&wanted));
        }
        let arguments = arguments.iter().map(|&below| self.stack[below as usize]);
        Ok(self.heap.push(head, arguments))
    }

    fn normal_form(
        &mut self,
        head: u32,
        graph: &TermGraph,
        node: Node,
        budget: &Budget,
    ) -> Result<u32, Limit> {
        let wanted = self.application(head, graph, node);
        if let Some(&known) = self.heap.results.get(&wanted) {
            return Ok(known);
        }
        let top = node as usize;
        self.call(self.code.entries[head as usize], &wanted[1..], top, budget)?;
        if self.options.folds() {
            let call = self.application(head, graph, node);
            self.heap.results.insert(call, self.stack[top]);
        }
        Ok(self.stack[top])
    }

    pub(super) fn check(&self, budget: &Budget) -> Result<(), Limit> {
        if self.heap.next.max(self.stack.len()) > LINK as usize / 2 {
            return Err(Limit::Memory);
        }
        budget.report(
            self.granted - self.fuel,
            0,
            self.heap.bytes() + self.stack.len() * 4,
        )
    }

    /// Counts `cost` steps, for which the fuel does not suffice.
    #[cold]
    pub(super) fn refuel(&mut self, mut cost: u64, budget: &Budget) -> Result<(), Limit> {
        while cost > self.fuel {
            cost -= std::mem::take(&mut self.fuel);
            if self.granted >= budget.max_steps() {
                return Err(Limit::Steps);
            }
            self.check(budget)?;
            self.fuel = SLICE.min(budget.max_steps() - self.granted);
            self.granted += self.fuel;
        }
        self.fuel -= cost;
        Ok(())
    }

    /// Makes room for a whole frame at `base`.
    #[inline]
    pub(super) fn reserve_stack(&mut self, base: usize, budget: &Budget) -> Result<(), Limit> {
        if self.stack.len() < base + self.code.widest_frame {
            self.stack
                .resize(base + self.code.widest_frame + (base / 8).max(1024), 0);
            self.check(budget)?;
        }
        Ok(())
    }

    /// Collects whichever part of the heap is due. The first `roots` words of the stack are live.
    fn collect(&mut self, roots: usize) {
        let heap = &mut self.heap;
        let roots = &mut self.stack[..roots];
        let young = heap.next - heap.old;
        if self.options.sharing != Sharing::Memo && heap.next >= self.full_at {
            if self.options.folds() {
                heap.collect_folded(roots);
            } else {
                heap.collect(heap.statics, roots);
            }
            self.full_at = 2 * heap.next + SLACK;
            return;
        }
        if self.options.folds() || young < NURSERY / 2 {
            return;
        }
        if self.reprieve > 0 {
            self.reprieve -= 1;
            heap.old = heap.next;
        } else {
            let from = heap.old;
            heap.collect(from, roots);
            if heap.next - from > young / 2 {
                self.reprieve = REPRIEVE;
            }
        }
    }

    /// Makes room for `needed` words. The first `roots` words of the stack are live.
    #[cold]
    pub(super) fn reserve_heap(
        &mut self,
        needed: usize,
        roots: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        self.collect(roots);
        let heap = &mut self.heap;
        // Start small, for the sake of short evaluations. A deep stack is scanned less often.
        let room = (self.granted as usize)
            .saturating_add(heap.next)
            .min(NURSERY)
            .max(roots);
        self.limit = heap.next + needed + room;
        heap.words.resize(heap.words.len().max(self.limit), 0);
        self.check(budget)
    }
}
