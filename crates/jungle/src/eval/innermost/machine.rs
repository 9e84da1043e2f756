//! The machine around the interpreter: memory policy, the budget, and the walk over the input.

use dpo_category::{Budget, Limit};

use super::code::Code;
use super::compile::compile;
use super::heap::{Call, Heap, LINK};
use crate::eval::decision::Decisions;
use crate::eval::{Evaluation, Options, Sharing};
use crate::{System, TermGraph};

/// Words allocated between collections: small enough to stay in the cache.
const NURSERY: usize = 1 << 17;
/// The old part may grow by this many words beyond twice its live size.
const SLACK: usize = 1 << 21;
/// Steps between checks of the budget.
const SLICE: u64 = 1 << 16;

#[derive(Debug)]
pub(in crate::eval) struct Machine {
    pub(super) code: Code,
    pub(super) heap: Heap,
    pub(super) stack: Vec<u32>,
    options: Options,
    /// The heap may be filled up to here. `heap.words` is at least this long.
    pub(super) limit: usize,
    /// The size of the old part at which everything is collected.
    full_at: usize,
    /// The steps that have been allowed, and those of them that are still to be made.
    granted: u64,
    pub(super) fuel: u64,
    pub(super) idle_ticks: u32,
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
        Self {
            #[cfg(feature = "native")]
            warm_up: vec![
                if options.folds() {
                    u32::MAX
                } else {
                    options.warm_up.unwrap_or(3000)
                };
                code.instructions.len()
            ],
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
        }
    }

    /// `graph` must be acyclic and fit the signature.
    pub(in crate::eval) fn evaluate(&mut self, graph: &TermGraph, budget: &Budget) -> Evaluation {
        if self.options.sharing != Sharing::Memo {
            self.heap.clear();
        }
        (self.granted, self.fuel, self.limit, self.full_at) = (0, 0, 0, self.heap.next + SLACK);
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
        for node in graph.nodes() {
            let (top, head) = (node as usize, self.heap.word(graph.head(node)));
            self.reserve_stack(top + 2, budget)?;
            let call = |stack: &[u32]| -> Call {
                [head]
                    .into_iter()
                    .chain(
                        graph
                            .arguments(node)
                            .iter()
                            .map(|&below| stack[below as usize]),
                    )
                    .collect()
            };
            let wanted = call(&self.stack);
            let Some(&entry) = self.code.entries.get(head as usize) else {
                self.stack[top] = if self.options.folds() {
                    self.heap.intern(&wanted)
                } else {
                    self.heap.push(&wanted)
                };
                continue;
            };
            if let Some(&known) = self.heap.results.get(&wanted) {
                self.stack[top] = known;
                continue;
            }
            self.stack[top..top + 2].fill(LINK);
            self.stack[top + 2..][..wanted.len() - 1].copy_from_slice(&wanted[1..]);
            self.interpret(entry, top + 2, budget)?;
            if self.options.folds() {
                self.heap.results.insert(call(&self.stack), self.stack[top]);
            }
        }
        Ok(())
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

    /// Allows some more steps, at least one.
    #[cold]
    pub(super) fn refuel(&mut self, budget: &Budget) -> Result<(), Limit> {
        if self.granted >= budget.max_steps() {
            return Err(Limit::Steps);
        }
        self.check(budget)?;
        self.fuel = SLICE.min(budget.max_steps() - self.granted);
        self.granted += self.fuel;
        Ok(())
    }

    /// Makes room for a whole frame at `base`.
    pub(super) fn reserve_stack(&mut self, base: usize, budget: &Budget) -> Result<(), Limit> {
        if self.stack.len() < base + self.code.widest_frame {
            self.stack
                .resize(base + self.code.widest_frame + (base / 8).max(1024), 0);
            self.check(budget)?;
        }
        Ok(())
    }

    /// Makes room for `needed` words. The first `roots` words of the stack are live.
    #[cold]
    pub(super) fn reserve_heap(
        &mut self,
        needed: usize,
        roots: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (heap, roots) = (&mut self.heap, &mut self.stack[..roots]);
        if self.options.sharing != Sharing::Memo && heap.next >= self.full_at {
            heap.collect(heap.statics, roots, self.options.folds());
            self.full_at = 2 * heap.next + SLACK;
        } else if !self.options.folds() && heap.next - heap.old >= NURSERY / 2 {
            heap.collect(heap.old, roots, false);
        }
        // Start small, for the sake of short evaluations. A deep stack is scanned less often.
        let room = (self.granted as usize)
            .saturating_add(heap.next)
            .min(NURSERY)
            .max(roots.len());
        self.limit = heap.next + needed + room;
        heap.words.resize(heap.words.len().max(self.limit), 0);
        self.check(budget)
    }
}
