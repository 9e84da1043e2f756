//! Proofs as people read them.

use dpo_jungle::{Signature, Symbol, System, Term, TermGraph, TermRule};
use itertools::Itertools;

use super::{
    Algebra, Automaton, Confluence, Filter, GraphConfluence, GraphTermination, Join, Method, Order,
    Proof, Status, Termination, Transformation, Validity,
};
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
                "This derivation loops, and gives an infinite innermost one, since it stays innermost or the rules overlap only trivially at the root:\n{}",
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

impl Termination {
    fn explain(&self, system: &System) -> String {
        self.explain_relative(system, &[])
    }

    fn explain_relative(&self, system: &System, weak: &[usize]) -> String {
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
            text += "Innermost chains suffice: that is the question, or else the rules overlap only trivially at the root (Gramlich).\n";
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

impl Order {
    fn explain(&self, signature: &Signature) -> String {
        let name = |symbol: usize| symbol_name(signature, symbol);
        let precedence = |ranks: Vec<(u64, usize)>| {
            ranks
                .into_iter()
                .sorted()
                .rev()
                .map(|(_, symbol)| name(symbol))
                .join(" > ")
        };
        match self {
            Self::Path(table) => {
                let notes = table.iter().filter_map(|(&symbol, (_, status, filter))| {
                    let kept = match filter {
                        Filter::Collapse(index) => {
                            return Some(format!(
                                "{} stands for its argument {}",
                                name(symbol),
                                index + 1
                            ));
                        }
                        Filter::Keep(kept) => kept,
                    };
                    let how = [
                        (Status::Left, "from the left"),
                        (Status::Right, "from the right"),
                        (Status::Multiset, "as a multiset"),
                    ];
                    let (_, how) = how.into_iter().find(|entry| entry.0 == *status)?;
                    let which = kept
                        .iter()
                        .positions(|&stays| stays)
                        .map(|index| index + 1)
                        .join(", ");
                    (kept.len() > 1 || kept.contains(&false))
                        .then(|| format!("{} compares the arguments [{which}] {how}", name(symbol)))
                });
                let ranks = table
                    .iter()
                    .filter(|(_, entry)| matches!(entry.2, Filter::Keep(_)))
                    .map(|(&symbol, entry)| (entry.0, symbol));
                format!(
                    "the recursive path order with\n{}",
                    indented([precedence(ranks.collect())].into_iter().chain(notes))
                )
            }
            Self::Maxima(table) => {
                let linear = |own: &super::Linear| {
                    let used = (1..).zip(&own.factors).filter(|(_, factor)| **factor > 0);
                    let sum = used
                        .map(|(index, &factor)| {
                            if factor == 1 {
                                format!("x{index}")
                            } else {
                                format!("{factor}*x{index}")
                            }
                        })
                        .join(" + ");
                    match own.constant {
                        constant if sum.is_empty() => constant.to_string(),
                        0 => sum,
                        constant => format!(
                            "{sum} {} {}",
                            if constant < 0 { '-' } else { '+' },
                            constant.abs()
                        ),
                    }
                };
                let lines = table.iter().map(|(&symbol, all)| match &all[..] {
                    [only] if only.constant >= 0 => format!("{} = {}", name(symbol), linear(only)),
                    _ => format!(
                        "{} = max(0, {})",
                        name(symbol),
                        all.iter().map(linear).format(", ")
                    ),
                });
                format!(
                    "the interpretation in the natural numbers\n{}",
                    indented(lines)
                )
            }
            Self::KnuthBendix(variable, table) => {
                let weights = table
                    .iter()
                    .map(|(&symbol, entry)| format!("{} {}", name(symbol), entry.1))
                    .join(", ");
                let ranks = precedence(
                    table
                        .iter()
                        .map(|(&symbol, entry)| (entry.0, symbol))
                        .collect(),
                );
                format!(
                    "the Knuth-Bendix order with\n{}",
                    indented([ranks, format!("weights {weights}; a variable {variable}")])
                )
            }
            Self::Matrix(algebra, dimension, table) => {
                let arctic = *algebra == Algebra::Arctic;
                let entry = |&value: &u64| {
                    if arctic {
                        value
                            .checked_sub(1)
                            .map_or("-inf".into(), |value| value.to_string())
                    } else {
                        value.to_string()
                    }
                };
                let matrix = |entries: &[u64]| {
                    if entries.len() == 1 {
                        entry(&entries[0])
                    } else {
                        format!(
                            "[{}]",
                            entries
                                .chunks(*dimension)
                                .map(|row| row.iter().map(entry).join(" "))
                                .join("; ")
                        )
                    }
                };
                let lines = table.iter().map(|(&symbol, own)| {
                    let used = own
                        .matrices
                        .iter()
                        .enumerate()
                        .filter(|(_, entries)| entries.iter().any(|&value| value > 0));
                    let terms = used
                        .map(|(index, entries)| match (arctic, &entries[..]) {
                            (false, [1]) => format!("x{}", index + 1),
                            _ => format!(
                                "{}{}x{}",
                                matrix(entries),
                                if arctic { " + " } else { "*" },
                                index + 1
                            ),
                        })
                        .chain([matrix(&own.constant)])
                        .enumerate()
                        .filter_map(|(place, term)| {
                            (arctic || place == 0 || term != "0").then_some(term)
                        })
                        .collect_vec();
                    format!(
                        "{} = {}",
                        name(symbol),
                        if arctic {
                            format!("max({})", terms.join(", "))
                        } else {
                            terms.join(" + ")
                        }
                    )
                });
                let kind = if arctic {
                    "max-plus"
                } else if *dimension == 1 {
                    "polynomial"
                } else {
                    "matrix"
                };
                format!("the {kind} interpretation\n{}", indented(lines))
            }
        }
    }
}

impl GraphTermination {
    fn explain(&self, system: &System) -> String {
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
    fn explain(&self, system: &System) -> String {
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
    fn explain(&self, system: &System) -> String {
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
