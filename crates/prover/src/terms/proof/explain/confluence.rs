//! Proofs of confluence as people read them.

use dpo_jungle::{System, TermRule};
use itertools::Itertools;

use super::{chain, indented, joins, parts, rules};
use crate::terms::proof::{Confluence, GraphConfluence, Join};

fn labelling(system: &System, labels: &[usize], all: &[Join]) -> String {
    let labelled = system
        .rules()
        .iter()
        .zip(labels)
        .map(|(rule, label)| format!("{label}: {}", rule.show(system.signature())));
    format!(
        "Label each step by its rule:\n{}Then each critical pair has a decreasing join (van Oostrom):\n{}",
        indented(labelled),
        joins(all, system.signature())
    )
}

impl Confluence {
    pub(super) fn explain(&self, system: &System) -> String {
        let signature = system.signature();
        match self {
            Self::DevelopmentClosed(all) if all.is_empty() => {
                "The system is orthogonal: left-linear, and without critical pairs.\n".into()
            }
            Self::DevelopmentClosed(all) if all.iter().all(|[one, other]| one == other) => {
                format!(
                    "The system is weakly orthogonal: left-linear, and each critical pair is trivial.\n{}",
                    joins(all, signature)
                )
            }
            Self::DevelopmentClosed(all) => format!(
                "The system is left-linear, and its critical pairs are almost development closed (Huet, Toyama, van Oostrom).\nIn each line the second term reaches the end of the first derivation by contracting a set of its redexes at once:\n{}",
                joins(all, signature)
            ),
            Self::StronglyClosed(all) => format!(
                "The system is linear, and each critical pair joins with at most one step on either side (Huet):\n{}",
                joins(all, signature)
            ),
            Self::KnuthBendix(termination, all) => {
                format!(
                    "The system terminates:\n{}Each of its {} critical pairs joins (Knuth and Bendix):\n{}",
                    indented([termination.explain(system)]),
                    all.len(),
                    joins(all, signature)
                )
            }
            Self::RuleLabelling(labels, all) => {
                format!("The system is linear. {}", labelling(system, labels, all))
            }
            Self::Duplication(termination, labels, all) => {
                let weak = system
                    .rules()
                    .iter()
                    .positions(|rule| !rule.is_duplicating())
                    .collect_vec();
                format!(
                    "The system is left-linear, and its duplicating rules terminate relative to the others (Zankl, Felgenhauer and Middeldorp):\n{}{}",
                    indented([termination.explain_relative(system, &weak)]),
                    labelling(system, labels, all)
                )
            }
            Self::CriticalSteps(extended, termination, all) => {
                let [weak, strict] = [
                    0..system.rules().len(),
                    system.rules().len()..extended.rules().len(),
                ]
                .map(Vec::from_iter);
                format!(
                    "The system is left-linear, and its critical pairs join:\n{}Their steps are\n{}which terminate relative to the rules (Hirokawa and Middeldorp):\n{}",
                    joins(all, signature),
                    rules(extended.rules(), &strict, signature),
                    indented([termination.explain_relative(extended, &weak)])
                )
            }
            Self::Reversible(count, termination, all) => format!(
                "These rules can be reversed:\n{}The others are left-linear, and terminate:\n{}By them each critical pair that has one of them reaches two terms that are at most one reversible step apart (Aoto and Toyama):\n{}",
                rules(
                    system.rules(),
                    &(*count..system.rules().len()).collect_vec(),
                    signature
                ),
                indented([termination.explain(&system.restrict(0..*count))]),
                joins(all, signature)
            ),
            Self::Union(all) => format!(
                "The system is a union of confluent parts without common symbols (Toyama).\n{}",
                parts(system, all, Self::explain)
            ),
            Self::Equivalent(derivations, all, inner) => {
                let mut other = System::new(signature.clone());
                derivations.iter().for_each(|terms| {
                    _ = other.add_rule(TermRule::new(
                        terms[0].clone(),
                        terms[terms.len() - 1].clone(),
                    ))
                });
                format!(
                    "Take as rules the ends of these derivations:\n{}They join the sides of every given rule:\n{}So it suffices that they are confluent:\n{}",
                    indented(
                        derivations
                            .iter()
                            .map(|terms| chain(terms, " -> ", signature))
                    ),
                    joins(all, signature),
                    indented([inner.explain(&other)])
                )
            }
            Self::Graphs(inner) => format!(
                "Collapsed tree rewriting is confluent, so term rewriting is (Plump 1993, Theorem 6.19):\n{}",
                indented([inner.explain(system)])
            ),
        }
    }
}

impl GraphConfluence {
    pub(super) fn explain(&self, system: &System) -> String {
        let (Self::Terms(termination, _) | Self::Pairs(termination, _)) = self;
        let rest = match self {
            Self::Terms(_, proof) => format!("It is confluent because term rewriting is (Plump 1993, Corollary 6.22):\n{}", indented([proof.explain(system)])),
            Self::Pairs(_, all) if all.len() > 1 => format!(
                "The rules {} are crosswise disjoint and non-interfering (Plump 1993, Theorem 8.12).\nIn each part, both results of every critical pair have the same normal form at the track of each node (Figure 7.4).\n",
                all.iter().map(|part| format!("{{{}}}", part.iter().map(|rule| rule + 1).format(", "))).format(", ")
            ),
            Self::Pairs(..) => "Both results of every critical pair have the same normal form at the track of each node (Plump 1993, Figure 7.4).\n".into(),
        };
        format!(
            "Collapsed tree rewriting terminates:\n{}{rest}",
            indented([termination.explain(system)])
        )
    }
}
