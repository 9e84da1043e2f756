//! Whether a grammar stops: measures and loops are searched for in turn, with growing effort.

use dpo_category::Budget;
use dpo_hypergraph::Grammar;
use dpo_hypergraph::view::View;

use super::Measures;
use super::loops::{Loop, Loops};
use crate::effort::Effort;
use crate::grammars::{GrammarProof, LEVELS, advice, out_of_scope, refuted};
use crate::phases::is_unrestricted;
use crate::text::names;
use crate::verdict::{Answer, Evidence, Verdict};

/// Whether the grammar stops on every graph.
///
/// YES comes from measures that remove the rules one by one: counts of labels, of subgraphs and of what a rule forbids
/// and creates, ranks of values, and weighted type graphs. NO comes from a derivation that returns to its start, or to
/// a larger graph around it. It answers MAYBE unless the grammar has plain rules and double pushouts.
///
/// A YES holds whatever types the undeclared values have. If only integers have a proof, the MAYBE says what to declare.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, edge};
///
/// let grammar = Grammar::builder().rule("cut", [Clause::Delete(vec![edge("e", ["a"], ["b"])])]).build()?;
/// let verdict = dpo_prover::grammar_termination(&grammar, &Default::default());
/// assert_eq!(verdict.answer, dpo_prover::Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn grammar_termination(grammar: &Grammar, budget: &Budget) -> Verdict {
    let view = match grammar
        .check_is_classical()
        .and_then(|()| View::of(grammar))
    {
        Ok(view) => view,
        Err(feature) => return out_of_scope(&feature, budget),
    };
    let is_unrestricted = is_unrestricted(&view);
    if !is_unrestricted && grammar.may_spin() {
        return Verdict::maybe(
            "A loop of the program may undo its steps and go on; `explore` tells for one start graph.",
            budget,
        );
    }
    let mut measures = Measures::begin(&view);
    let mut loops = Loops::new(grammar, None);
    let mut advice = None;
    for effort in Effort::levels(budget).take(LEVELS) {
        if measures.extend(&view, effort, budget) {
            let text = || measures.explain(&view);
            let verdict =
                Verdict::checked(Answer::Yes, measures.check(&view, budget), text, budget);
            let proof = measures
                .as_weights(view.rules.len())
                .map_or(GrammarProof::Measured(measures), GrammarProof::Terminating);
            return verdict.with(Evidence::Grammar(proof));
        }
        if let Some(found) = loops.find(&view.variants, effort, budget) {
            let text = |found: &Loop| found.explain(grammar);
            return refuted(found, text, GrammarProof::Loop, budget);
        }
        advice = advice.or_else(|| {
            advice::on_integers(&view, |amended| {
                let mut measures = Measures::begin(amended);
                measures.extend(amended, effort, budget) && measures.check(amended, budget).is_ok()
            })
        });
    }
    let rest = if is_unrestricted {
        "and no loop was found"
    } else {
        "but the program may still end; `explore` tells for one start graph"
    };
    let remaining = names(&view, &measures.remaining());
    let why = format!("No measure was found that removes the rules {remaining}, {rest}.");
    let mut verdict = Verdict::maybe(&why, budget);
    verdict.explanation.extend(advice);
    verdict
}
