//! Proofs of termination as people read them.

use dpo_jungle::{Signature, System};
use itertools::Itertools;

use super::{all_rules, indented, parts, rules, symbol_name};
use crate::terms::proof::{GraphTermination, Labelling, Method, Termination, Transformation};

impl Termination {
    pub(super) fn explain(&self, system: &System) -> String {
        self.explain_relative(system, &[])
    }

    pub(super) fn explain_relative(&self, system: &System, weak: &[usize]) -> String {
        let mut signature = system.signature().clone();
        for symbol in signature.symbols() {
            let name = signature.unused_name(format!("{}#", signature.symbol_name(symbol)));
            let _ = signature.add_unsorted(&name, signature.arguments(symbol).len());
        }
        let mut text = String::new();
        for (order, removed) in &self.removals {
            text += &format!(
                "No remaining rule increases in {}These decrease, and are removed:\n{}",
                order.explain(&signature),
                rules(system.rules(), removed, &signature)
            );
        }
        let is_removed =
            |rule: &usize| self.removals.iter().any(|removal| removal.1.contains(rule));
        if !weak.is_empty()
            && (0..system.rules().len()).all(|rule| weak.contains(&rule) || is_removed(&rule))
        {
            return text + "Only relative rules remain, so the others apply finitely often.\n";
        }
        if self.is_innermost && !self.pairs.is_empty() {
            text += "Innermost chains suffice: that is the question, or else the rules overlap only at the root and join there (Gramlich).\n";
        }
        if self.pairs.is_empty() {
            return text + "What remains has no dependency pairs, so the system terminates.\n";
        }
        text += "The dependency pairs, and any that replace them, are:\n";
        text += &indented(
            self.pairs
                .iter()
                .enumerate()
                .map(|(index, pair)| format!("{}: {}", index + 1, pair.show(&signature))),
        );
        let numbers = |pairs: &[usize]| pairs.iter().map(|pair| pair + 1).join(", ");
        for step in &self.steps {
            text += &format!(
                "In the component {{{}}} of the dependency graph, ",
                numbers(&step.component)
            );
            text += &match &step.method {
                Method::Replace(kind, results) => {
                    let how = match kind {
                        Transformation::Rewriting => "rewriting its call",
                        Transformation::Instantiation => "instantiating it by the pairs before it",
                        Transformation::ForwardInstantiation => {
                            "instantiating it by the pairs after it"
                        }
                        Transformation::Narrowing => "narrowing its call",
                    };
                    text += &format!(
                        "pair {} becomes {{{}}}, by {how}.\n",
                        numbers(&step.removed),
                        numbers(results)
                    );
                    continue;
                }
                Method::Sizes(sizes) => sizes.explain(&self.pairs, &signature),
                Method::Order(order) => {
                    format!(
                        "no pair and no usable rule increases in {}",
                        order.explain(&signature)
                    )
                }
                Method::Subterm(projection) => {
                    let each = projection.iter().map(|&(symbol, index)| {
                        format!(
                            "argument {} of {}",
                            index + 1,
                            symbol_name(&signature, symbol)
                        )
                    });
                    format!("each pair leads to a subterm in {}.\n", each.format(", "))
                }
            };
            text += &format!(
                "  The pairs {{{}}} decrease, and are removed.\n",
                numbers(&step.removed)
            );
        }
        text + "The dependency graph has no cycle left, so the system terminates.\n"
    }
}

impl GraphTermination {
    pub(super) fn explain(&self, system: &System) -> String {
        match self {
            Self::Terms(proof) => format!(
                "Term rewriting terminates, so collapsed tree rewriting does (Plump 1993, Corollary 6.7):\n{}",
                indented([proof.explain(system)])
            ),
            Self::Union(constructors, all) => {
                let why = if *constructors {
                    "share only constructors (Plump 1998)"
                } else {
                    "are crosswise disjoint (Plump 1993, Theorem 8.3)"
                };
                format!(
                    "The system is a union of terminating parts that {why}.\n{}",
                    parts(system, all, Self::explain)
                )
            }
            Self::Tops(labelled, _, proof) => format!(
                "Label each symbol with its top, which gives for each argument the first that is the same node (Plump 1998).\nEach step, however its left side is shared, and each collapsing of a top is then one of\n{}These rules terminate:\n{}",
                all_rules(labelled),
                indented([proof.explain(labelled)])
            ),
        }
    }
}

impl Labelling {
    pub(super) fn explain(&self, signature: &Signature) -> String {
        let entries = self.labels.iter().map(|((symbol, values), label)| {
            let name = symbol_name(signature, *symbol);
            match values[..] {
                [] => format!("{name} = {}", label.value),
                _ => format!("{name}({}) = {}", values.iter().format(", "), label.value),
            }
        });
        format!(
            "No rule changes the value of a term in the model\n{}Label each symbol with the values of its arguments (Zantema).\n",
            indented(entries)
        )
    }
}
