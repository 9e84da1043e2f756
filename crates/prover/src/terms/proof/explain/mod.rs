//! Proofs as people read them.

mod confluence;
mod orders;
mod sizes;
mod termination;

use dpo_jungle::{Signature, Symbol, System, Term, TermGraph, TermRule};
use itertools::Itertools;

use super::{Automaton, Join, Proof, Termination, Validity};
use crate::text::one_line;

/// A larger term is not written out as a tree.
const LARGEST_WRITTEN: u64 = 200;

/// The name of a symbol, on one line.
fn symbol_name(signature: &Signature, symbol: usize) -> String {
    one_line(signature.symbol_name(Symbol(symbol as u32)))
}

fn indented(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    lines
        .into_iter()
        .map(|text| {
            text.as_ref()
                .lines()
                .map(|line| format!("  {line}\n"))
                .join("")
        })
        .collect()
}

fn chain(terms: &[Term], arrow: &str, signature: &Signature) -> String {
    terms.iter().map(|term| term.show(signature)).join(arrow)
}

fn steps(terms: &[Term], signature: &Signature) -> String {
    indented([format!("   {}", chain(terms, "\n-> ", signature))])
}

fn graph(graph: &TermGraph, signature: &Signature) -> String {
    if graph.tree_size() == Some(graph.nodes().len() as u64) {
        graph.show(signature).to_string()
    } else {
        graph.show_shared(signature).to_string()
    }
}

fn graph_steps(graphs: &[TermGraph], signature: &Signature) -> String {
    indented([format!(
        "   {}",
        graphs.iter().map(|own| graph(own, signature)).join("\n=> ")
    )])
}

fn joins(joins: &[Join], signature: &Signature) -> String {
    indented(
        joins
            .iter()
            .map(|[one, other]| {
                format!(
                    "{}   and   {}",
                    chain(one, " -> ", signature),
                    chain(other, " -> ", signature)
                )
            })
            .unique(),
    )
}

fn rules(rules: &[TermRule], chosen: &[usize], signature: &Signature) -> String {
    indented(
        chosen
            .iter()
            .map(|&index| rules[index].show(signature).to_string()),
    )
}

/// `signature` with a constant for each variable up to those of `term`.
fn with_constants(signature: &Signature, term: &Term) -> Signature {
    let mut extended = signature.clone();
    for variable in (0..term.variable_bound()).map(dpo_jungle::Variable) {
        let name =
            extended.unused_name(signature.name(dpo_jungle::Head::Variable(variable)).into());
        let _ = extended.add_unsorted(&name, 0);
    }
    extended
}

fn transitions(automaton: &Automaton, signature: &Signature) -> String {
    indented(automaton.iter().map(|(symbol, arguments, state)| {
        let name = symbol_name(signature, *symbol);
        if arguments.is_empty() {
            format!("{name} -> q{state}")
        } else {
            format!("{name}(q{}) -> q{state}", arguments.iter().format(", q"))
        }
    }))
}

fn all_rules(system: &System) -> String {
    indented(
        system
            .rules()
            .iter()
            .map(|rule| rule.show(system.signature()).to_string()),
    )
}

fn lemmas(all: &[Vec<Term>], signature: &Signature) -> String {
    let lines = indented(all.iter().map(|lemma| chain(lemma, " = ", signature)));
    format!(
        "These equations follow from the rules, each step by a rule or an earlier line:\n{lines}"
    )
}

fn parts<P>(
    system: &System,
    parts: &[(Vec<usize>, P)],
    explain: impl Fn(&P, &System) -> String,
) -> String {
    let part = |(number, (chosen, proof)): (usize, &(Vec<usize>, P))| {
        let inner = indented([explain(proof, &system.restrict(chosen.iter().copied()))]);
        format!(
            "Part {}:\n{}{inner}",
            number + 1,
            rules(system.rules(), chosen, system.signature())
        )
    };
    parts.iter().enumerate().map(part).collect()
}

impl Proof {
    pub(crate) fn explain(&self, system: &System) -> String {
        let signature = system.signature();
        match self {
            Self::Terminating(proof) => proof.explain(system),
            Self::Uncurried(uncurrying, proof) => format!(
                "Give each partial application a symbol of its own (Hirokawa, Middeldorp and Zankl). Each step is then one or more by\n{}These rules terminate:\n{}",
                all_rules(&uncurrying.system),
                indented([proof.explain(&uncurrying.system)])
            ),
            Self::Labelled(labelling, proof) => format!(
                "{}Each step is then one by\n{}These rules terminate:\n{}",
                labelling.explain(signature),
                all_rules(&labelling.system),
                indented([proof.explain(&labelling.system)])
            ),
            Self::Disjoint(both) => format!(
                "The system is a union of terminating parts without common symbols, and the first neither collapses nor duplicates (Middeldorp).\n{}",
                parts(system, both, Termination::explain)
            ),
            Self::Endless(automaton, state, used, start) => format!(
                "The tree automaton\n{}takes {} to q{state}. Each term that it takes there has a redex of one of\n{}and these rules keep it there, so there is an infinite derivation (Endrullis and Zantema).\n",
                transitions(
                    automaton,
                    &with_constants(signature, &dpo_jungle::Variable(0).into())
                ),
                start.show(signature),
                rules(system.rules(), used, signature)
            ),
            Self::InnermostTerminating(proof) => {
                format!("Only innermost steps count.\n{}", proof.explain(system))
            }
            Self::RelativeTerminating(weak, proof) => proof.explain_relative(system, weak),
            Self::InnermostLoop(terms) => format!(
                "This derivation loops, and gives an infinite innermost one, since it stays innermost or the rules overlap only at the root and join there:\n{}",
                steps(terms, signature)
            ),
            Self::RelativeLoop(_, terms) => format!(
                "This derivation loops, and has a step by a rule that is not relative:\n{}",
                steps(terms, signature)
            ),
            Self::GraphTerminating(proof) => proof.explain(system),
            Self::Confluent(proof) => proof.explain(system),
            Self::GraphConfluent(proof) => proof.explain(system),
            Self::Loop(terms) => format!(
                "This derivation loops, since its last term contains an instance of its first:\n{}",
                steps(terms, signature)
            ),
            Self::GraphLoop(graphs) => format!(
                "This derivation loops, since its last graph contains an instance of its first with no more sharing:\n{}",
                graph_steps(graphs, signature)
            ),
            Self::Peak(peak) => format!(
                "From one term there are the derivations\n{}and\n{}{}\nSo neither term rewriting nor collapsed tree rewriting is confluent (Plump 1993, Theorem 6.19).\n",
                steps(&peak.sides[0], signature),
                steps(&peak.sides[1], signature),
                match (&peak.separation, &peak.automaton) {
                    (_, Some(automaton)) => format!(
                        "This tree automaton takes the first end and its reducts to q0, the second and its reducts to q1, and no term to both:\n{}They have no common reduct.",
                        transitions(automaton, &with_constants(signature, &peak.sides[0][0]))
                    ),
                    (Some(order), _) => format!(
                        "No rule that can apply to the first end decreases, none for the second increases, and the first is the greater, in {}They have no common reduct.",
                        order.explain(&with_constants(signature, &peak.sides[0][0]))
                    ),
                    _ if peak.finite =>
                        "Each end has finitely many reducts, and they have none in common.".into(),
                    _ => "The two ends differ at a position that no step can ever change.".into(),
                }
            ),
            Self::GraphPeak([one, other]) => format!(
                "From one collapsed tree there are the derivations\n{}and\n{}Each end has finitely many reducts, and they have none in common.\n",
                graph_steps(one, signature),
                graph_steps(other, signature)
            ),
            Self::Equation(_, validity) => validity.explain(system),
        }
    }
}

impl Validity {
    fn explain(&self, system: &System) -> String {
        let signature = system.signature();
        let forms = |forms: &[TermGraph]| {
            indented(forms.iter().map(|form| {
                if form.tree_size().is_some_and(|size| size < LARGEST_WRITTEN) {
                    form.show(signature).to_string()
                } else {
                    graph(form, signature)
                }
            }))
        };
        match self {
            Self::Same(form) => format!(
                "Both terms evaluate to this normal form (Plump 1993, Figure 6.4):\n{}",
                forms(std::slice::from_ref(form))
            ),
            Self::Joined(join) => format!(
                "Both terms rewrite to one term:\n{}and\n{}",
                steps(&join[0], signature),
                steps(&join[1], signature)
            ),
            Self::Different(both, proof) => format!(
                "The terms have the different normal forms\n{}and the system is confluent:\n{}",
                forms(both),
                indented([proof.explain(system)])
            ),
            Self::Derived(all) => lemmas(all, signature),
            Self::Saturated(completion, both) => {
                let signature = completion.system.signature();
                format!(
                    "{}Use\n{}in either direction, wherever that decreases a term in {}They then join their critical pairs and the given rules, so they decide validity (unfailing completion). With the variables as constants, the normal forms are\n{}",
                    lemmas(&completion.lemmas, signature),
                    indented(completion.system.rules().iter().map(|rule| format!(
                        "{} = {}",
                        rule.left.show(signature),
                        rule.right.show(signature)
                    ))),
                    completion.order.explain(signature),
                    indented(both.iter().map(|form| form.show(signature).to_string()))
                )
            }
            Self::Completed(completion, both) => format!(
                "{}Among them are the rules\n{}which decrease in {}They join their critical pairs and the given rules, so they decide validity. The normal forms are\n{}",
                lemmas(&completion.lemmas, signature),
                indented(
                    completion
                        .system
                        .rules()
                        .iter()
                        .map(|rule| rule.show(signature).to_string())
                ),
                completion.order.explain(signature),
                forms(both)
            ),
        }
    }
}
