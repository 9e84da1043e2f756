//! New rules from old ones: two in a row, two at once, and one backwards.
//!
//! Each result is a [`Grammar`] with the declarations of the given one, which can be run or written. It is exact in the graphs
//! where no computation fails. Where no rule would be, the answer is an [`Inexact`]. Priorities, rates and `per` change no
//! step's result, and are left out. A rule stands for all its wildcards' labels and all arguments that programs give it.
//!
//! The way is the same for all three.
//!
//! | File | Step |
//! | --- | --- |
//! | `draft` | A rule is read as a draft, whose conditions are [sentences](crate::sentences) |
//! | `sequence`, `parallel`, `inverse` | Drafts are combined or turned round, and their conditions cross the step |
//! | `settling`, `deletion` | The new draft is split into the cases that the grammar's matching tells apart |
//! | `writing` | Each case becomes clauses |

mod deletion;
mod draft;
mod inverse;
mod parallel;
mod refusal;
mod sequence;
mod settling;
mod solving;
mod writing;

use dpo_category::approaches::Approach;
use dpo_category::{Budget, MatchKind, Stopped};
use itertools::{Itertools, iproduct};

use self::draft::Draft;
use self::inverse::Inverter;
pub use self::refusal::{Inexact, Obstacle};
use self::refusal::{Outcome, blame, inexpressible};
use self::sequence::Sequence;
use self::settling::{MOST_RULES, Matching, Settler};
use self::writing::Writer;
use super::sentences::{Logic, Pattern, Step};
use crate::{Clause, Expr, Grammar, GrammarError, Name, Program, Quantifier, RuleSchema};

/// The grammar whose `main` makes in one step exactly what `first` and then `second` make.
///
/// It has the graphs, conditions and observables of `grammar`, and one rule for each way in which the second match can lie on
/// what the first step leaves. There can be exponentially many. It has the same kind of match, unless only `matching injective`
/// can ask for two deleted edges to differ.
///
/// ```
/// use dpo_category::Budget;
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, algebra, edge};
///
/// let turn = |from, to| [Clause::Delete(vec![edge(from, ["x"], [])]), Clause::Create(vec![edge(to, ["x"], [])])];
/// let grammar = Grammar::builder().rule("cook", turn("raw", "hot")).rule("eat", turn("hot", "gone")).build()?;
/// let [cook, eat] = grammar.rules() else { unreachable!() };
///
/// // The second step eats another dish, or the one that the first has cooked.
/// let both = algebra::compose(&grammar, cook, eat, &Budget::default())?;
/// assert_eq!(both.rules().len(), 2);
/// let steps = both.rules()[1].steps(&Hypergraph::from_items([edge("raw", ["a"], [])])?)?;
/// assert_eq!(steps[0].result().to_string(), "{gone(a)}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If no rules make exactly those steps, or the budget runs out.
pub fn compose(
    grammar: &Grammar,
    first: &RuleSchema,
    second: &RuleSchema,
    budget: &Budget,
) -> Result<Grammar, Stopped<Inexact>> {
    let name = format!("{}_{}", first.name, second.name);
    combine(
        grammar,
        [first, second],
        &name,
        budget,
        |logic, [one, other]| Sequence::after(logic, one)?.then(&Draft::of(other)?),
    )
}

/// The grammar whose `main` makes a step of each rule at once, wherever the two are independent.
///
/// They are if their matches share only what both keep, and each would do the same after the other. Both orders then give the
/// result. The grammar is as for [`compose`].
///
/// ```
/// use dpo_category::Budget;
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, algebra, edge};
///
/// let grammar = Grammar::builder().rule("take", [Clause::Delete(vec![edge("coin", [], [])])]).build()?;
/// let take = &grammar.rules()[0];
/// let twice = algebra::parallel(&grammar, take, take, &Budget::default())?;
/// assert!(twice.rules()[0].steps(&Hypergraph::from_items([edge("coin", [], [])])?)?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If no rules make exactly those steps, or the budget runs out.
pub fn parallel(
    grammar: &Grammar,
    first: &RuleSchema,
    second: &RuleSchema,
    budget: &Budget,
) -> Result<Grammar, Stopped<Inexact>> {
    let name = format!("{}_and_{}", first.name, second.name);
    combine(grammar, [first, second], &name, budget, |logic, steps| {
        Ok(vec![parallel::side_by_side(logic, steps)?])
    })
}

/// The steps of `rule`. It fails here if one has no draft, so that the fault is laid at this rule.
fn steps<'g>(logic: &Logic<'g>, rule: &'g RuleSchema) -> Result<Vec<Step<'g>>, Stopped<Inexact>> {
    let steps = logic.steps_of_rule(rule).map_err(inexpressible);
    let read = steps.and_then(|steps| {
        steps
            .iter()
            .try_for_each(|step| Draft::of(step).map(drop))?;
        Ok(steps)
    });
    read.map_err(blame(&rule.name))
}

fn combine(
    grammar: &Grammar,
    rules: [&RuleSchema; 2],
    stem: &str,
    budget: &Budget,
    drafts: impl for<'a> Fn(&'a Logic<'a>, [&'a Step<'a>; 2]) -> Outcome<Vec<Draft>>,
) -> Result<Grammar, Stopped<Inexact>> {
    let refusal = match combine_in(grammar, rules, stem, budget, &drafts) {
        Err(Stopped::Failed(refusal)) if refusal.cause == Obstacle::ParallelEdges => refusal,
        other => return other,
    };
    // Injective matching tells parallel edges apart, at the price of a rule for each way in which items can coincide.
    let injective = as_injective(grammar);
    match injective.map(|own| combine_in(&own, rules, stem, budget, &drafts)) {
        None | Some(Err(Stopped::Failed(_))) => Err(Stopped::Failed(refusal)),
        Some(other) => other,
    }
}

/// `grammar` under `matching injective`, with conditions that still say the same, unless it has a schema or observables.
fn as_injective(grammar: &Grammar) -> Option<Grammar> {
    if !grammar.signature().roles.elements.is_empty() || !grammar.observables().is_empty() {
        return None;
    }
    let injective = grammar.clone().with_matching(MatchKind::Injective);
    let logic = Logic::of(&injective);
    let mut conditions = Vec::new();
    for condition in grammar.conditions() {
        let clauses = logic.clauses(&Pattern::default(), &logic.condition(condition));
        conditions.push((condition.name.clone(), clauses.ok()?));
    }
    for (name, clauses) in grammar.conditions_with_parameters() {
        let mut clauses = clauses.clone();
        if !clauses.iter().any(|own| matches!(own, Clause::Matching(_))) {
            clauses.push(Clause::Matching(grammar.matching()));
        }
        conditions.push((name.clone(), clauses));
    }
    let rebuilt = injective.rebuilt(|declared| declared.conditions = conditions);
    rebuilt.ok()
}

/// The rules are written for the kind of match of `grammar`, whichever the given ones have.
fn combine_in(
    grammar: &Grammar,
    [first, second]: [&RuleSchema; 2],
    stem: &str,
    budget: &Budget,
    drafts: impl for<'a> Fn(&'a Logic<'a>, [&'a Step<'a>; 2]) -> Outcome<Vec<Draft>>,
) -> Result<Grammar, Stopped<Inexact>> {
    let logic = &Logic::of(grammar);
    let matching = Matching {
        kind: grammar.matching(),
        gluing: grammar.approach(),
    };
    let settler = Settler {
        logic,
        matching,
        budget,
    };
    let [ones, others] = [steps(logic, first)?, steps(logic, second)?];
    let whole = || {
        let mut bodies = Vec::new();
        for (one, other) in iproduct!(&ones, &others) {
            for draft in drafts(logic, [one, other])? {
                settler.write(draft, &mut bodies)?;
            }
        }
        let is_single = bodies.len() == 1;
        let names = (1..).map(|number| match is_single {
            true => Name::from(stem),
            false => format!("{stem}_{number}").into(),
        });
        let rules = names.zip(bodies).collect_vec();
        let calls = rules.iter().map(|(name, _)| Program::Call(name.clone()));
        let main = calls
            .exactly_one()
            .unwrap_or_else(|all| Program::Choice(all.collect()));
        let programs = vec![("main".into(), main)];
        grammar.with_rules(rules, programs).map_err(unwritable)
    };
    whole().map_err(blame(&second.name))
}

fn unwritable(error: GrammarError) -> Stopped<refusal::Fault> {
    Obstacle::Unwritable(error.to_string()).anywhere()
}

impl Settler<'_> {
    /// Adds the clauses of each case of `draft` to `bodies`, unless they are there.
    fn write(&self, draft: Draft, bodies: &mut Vec<Vec<Clause>>) -> Outcome<()> {
        for case in self.settle(draft)? {
            self.budget.check()?;
            let clauses = Writer::new(self.logic, self.matching).rule(&case)?;
            if !clauses.contains(&Clause::When(Expr::Truth(false))) && !bodies.contains(&clauses) {
                bodies.push(clauses);
            }
        }
        if bodies.len() > MOST_RULES {
            return Err(Obstacle::TooManyRules(MOST_RULES).anywhere());
        }
        Ok(())
    }
}

/// What [`invert`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inverse {
    /// The signature, the approach and the kind of match of the given grammar, and one rule under a name that is new to that.
    pub grammar: Grammar,
    /// The variables that may be reals. Arithmetic rounds those, so several lead to one, and the inverse gives at most one of them.
    /// With none of these it is exact.
    pub rounded: Vec<Name>,
}

/// The rule that leads from `H` to `G` exactly if `rule` leads from `G` to `H`.
///
/// If `rule` has several cases, as with a wildcard or an `either`, the inverse has an `either` block for each.
///
/// ```
/// use dpo_category::{Budget, Stopped};
/// use dpo_hypergraph::algebra::{Obstacle, invert};
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
///
/// let grammar = Grammar::builder()
///     .rule("cut", [Clause::Delete(vec![edge("e", ["x"], ["y"])]), Clause::Create(vec![edge("scar", ["x", "y"], [])])])
///     .rule("fuse", [Clause::Delete(vec![edge("e", ["x"], ["y"])]), Clause::Merge("x".into(), "y".into())])
///     .build()?;
/// let [cut, fuse] = grammar.rules() else { unreachable!() };
///
/// let heal = invert(&grammar, cut, &Budget::default())?.grammar;
/// let steps = heal.rules()[0].steps(&Hypergraph::from_items([edge("scar", ["a", "b"], [])])?)?;
/// assert_eq!(steps[0].result().to_string(), "{e(a -> b)}");
///
/// let Err(Stopped::Failed(refusal)) = invert(&grammar, fuse, &Budget::default()) else { unreachable!() };
/// assert_eq!(refusal.cause, Obstacle::Merge);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If a step of `rule` loses something, no rule says exactly where it can be undone, or the budget runs out.
pub fn invert(
    grammar: &Grammar,
    rule: &RuleSchema,
    budget: &Budget,
) -> Result<Inverse, Stopped<Inexact>> {
    let logic = &Logic::of(grammar);
    let steps = steps(logic, rule)?;
    let whole = || {
        let settler = |gluing| Settler {
            logic,
            matching: Matching {
                kind: grammar.matching(),
                gluing,
            },
            budget,
        };
        let mut inverses = Vec::new();
        let mut rounded = Vec::new();
        for step in &steps {
            let inverter = Inverter { logic, step };
            for (inverse, own) in
                inverter.cases(Draft::of(step)?, &settler(Approach::DoublePushout))?
            {
                inverses.push(inverse);
                rounded.extend(own);
            }
        }
        let written = |gluing| -> Outcome<_> {
            let mut bodies = Vec::new();
            let mut drafts = inverses.iter().cloned();
            drafts.try_for_each(|draft| settler(gluing).write(draft, &mut bodies))?;
            Ok(bodies)
        };
        let clauses = match &written(grammar.approach())?[..] {
            [] => vec![Clause::When(Expr::Truth(false))],
            [only] => only.clone(),
            // The items of a block may share their images as under single pushouts.
            _ => (written(Approach::SinglePushout)?.into_iter())
                .map(|body| Clause::Block(Quantifier::Either, body))
                .collect(),
        };
        let alone = Grammar::builder()
            .signature(grammar.signature().clone())
            .matching(grammar.matching())
            .rewriting(grammar.approach())
            .rule(new_name(grammar, &format!("undo_{}", rule.name)), clauses);
        Ok(Inverse {
            grammar: alone.build().map_err(unwritable)?,
            rounded: rounded.into_iter().unique().collect(),
        })
    };
    whole().map_err(blame(&rule.name))
}

/// `stem`, with a number if `grammar` has a rule, a condition or a program of that name.
fn new_name(grammar: &Grammar, stem: &str) -> String {
    let is_free = |name: &String| {
        let mut named = grammar.rules().iter().chain(grammar.conditions());
        let is_called = grammar
            .conditions_with_parameters()
            .iter()
            .any(|(own, _)| **own == **name);
        grammar.program(name).is_none() && !is_called && named.all(|own| own.name() != name)
    };
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    let mut names = [stem.to_owned()].into_iter().chain(numbered);
    names.find(is_free).unwrap_or_default()
}
