//! `dpo explore`.

use std::path::PathBuf;

use dpo_category::explore::{Options, StateSpace, Stop, explore};
use dpo_formats::graphs::{TransitionSyntax, TransitionSystem};
use dpo_hypergraph::engine::{Engine, Goal, States};
use dpo_hypergraph::{Grammar, Hypergraph, Name};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::model::{Model, is_file};
use crate::session::{Session, count};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar (.hgr, .ggx, .gps or .gp2), or - for standard input
    grammar: PathBuf,
    /// The start graph: a name in the grammar, or a file. A GROOVE folder takes several names
    #[arg(long, value_name = "NAME-or-FILE")]
    graph: Vec<String>,
    /// Stop at this many states
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_states: Option<u64>,
    /// Find a shortest derivation to a state that satisfies this condition, or is this graph
    #[arg(long, value_name = "NAME-or-FILE", conflicts_with = "invariant")]
    find: Option<String>,
    /// Find a shortest derivation to a state that breaks this condition
    #[arg(long, value_name = "NAME")]
    invariant: Option<String>,
    /// Count the transitions with one source, rule and target once, not once for each match
    #[arg(long)]
    distinct: bool,
    /// List the final states
    #[arg(long)]
    finals: bool,
    /// Tell whether the system is terminating, normalizing, confluent and locally confluent
    #[arg(long)]
    properties: bool,
    /// Write the transition system to a .dot, .json or .aut file
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
}

pub(crate) fn rule_name(grammar: &Grammar, label: u32) -> String {
    grammar
        .rules()
        .get(label as usize)
        .map_or("(undo)", |rule| rule.name())
        .into()
}

fn goal(arguments: &Arguments, model: &Model, session: &Session) -> Outcome<Option<Goal>> {
    let grammar = model.grammar();
    let Some(name) = arguments.find.as_deref().or(arguments.invariant.as_deref()) else {
        return Ok(None);
    };
    let names = || {
        grammar
            .conditions()
            .iter()
            .map(|condition| condition.name())
    };
    match (
        names().position(|own| own == name),
        arguments.find.is_some(),
    ) {
        (Some(index), find) => Ok(Some(if find {
            Goal::Satisfies(index)
        } else {
            Goal::Breaks(index)
        })),
        (None, true) if grammar.graph(name).is_some() || is_file(name) => {
            Ok(Some(Goal::Graph(model.graph(Some(name), session)?)))
        }
        (None, find) => {
            let hint = Name::from(name)
                .suggest(names().chain(grammar.graphs().iter().map(|(name, _)| &**name)));
            Err(Failure::input(format!(
                "there is no condition{} `{name}`{hint}",
                if find { ", graph or file" } else { "" }
            )))
        }
    }
}

/// The two forms of the result, built side by side.
struct Findings(Value, String);

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let syntax = arguments.export.as_deref().map(|path| {
        match crate::files::extension(Some(path)).as_deref() {
            Some("dot" | "gv") => Ok(TransitionSyntax::Dot),
            Some("json") => Ok(TransitionSyntax::Json),
            Some("aut") => Ok(TransitionSyntax::Aut),
            _ => Err(Failure::input(
                "the file of --export must end in .dot, .json or .aut",
            )),
        }
    });
    let syntax = syntax.transpose()?;
    let (model, start) = session.model(&arguments.grammar, &arguments.graph)?;
    let goal = goal(arguments, &model, session)?;
    let grammar = model.grammar();
    let engine = Engine::new(grammar);
    let mut options = Options::new(session.limited(None, arguments.max_states));
    options.transitions = syntax.is_some() || arguments.properties;
    if arguments.distinct || (arguments.properties && syntax.is_none()) {
        options = options.with_distinct();
    }
    let states = engine.states(&start, goal, &options.budget);
    let space = explore(&states, &options)?;

    let label = |label: u32| rule_name(grammar, label);
    let describe = |state: usize| model.line(&states.graph(space.key(state)));
    if let Some((syntax, system)) = syntax.zip(TransitionSystem::new(&space, &label, &describe)) {
        session.write(arguments.export.as_deref(), &system.write(syntax))?;
    }
    let found = space.states().len();
    let transitions = if arguments.distinct {
        space.transition_count()
    } else {
        space.match_count()
    };
    let finals = space.finals().len();
    let stop = match space.stop() {
        Stop::Done => "done",
        Stop::Found(_) => "found",
        _ => "limit",
    };
    let mut findings = Findings(
        json!({"stop": stop, "states": found, "transitions": transitions, "final": finals}),
        format!("states: {found}\ntransitions: {transitions}\nfinal: {finals}\n"),
    );
    if transitions == u64::MAX {
        findings.0["transitions"] = Value::Null;
        findings.1 = findings
            .1
            .replace("transitions: ", "transitions: at least ");
        session.note("note: there are too many matches to count; --distinct counts the transitions without them");
    }
    let failed = space
        .finals()
        .iter()
        .filter(|&&state| space.endings(state).fails())
        .count();
    if !grammar.programs().is_empty() {
        findings.0["failed"] = failed.into();
    }
    if failed > 0 {
        findings.1 += &format!("failed: {failed}\n");
    }
    findings.add_goal(arguments, &model, &start, &states, &space);
    if let Some(properties) = arguments.properties.then(|| space.properties()).flatten() {
        let all = [
            ("terminating", properties.terminating),
            ("normalizing", properties.normalizing),
            ("confluent", properties.confluent),
            ("locally_confluent", properties.locally_confluent),
        ];
        for (name, holds) in all {
            findings.0[name] = holds.into();
            findings.1 += &format!(
                "{}: {}\n",
                name.replace('_', " "),
                if holds { "yes" } else { "no" }
            );
        }
    }
    if arguments.finals {
        findings.add_finals(&model, &states, &space);
    }
    session.report(|| findings.0, || findings.1)?;
    match space.stop() {
        Stop::Limit(limit) => Err(Failure::Limit(
            limit,
            format!(
                "{} and {}",
                count(found, "state"),
                count(transitions, "transition")
            ),
        )),
        _ => Ok(()),
    }
}

impl Findings {
    fn add_goal(
        &mut self,
        arguments: &Arguments,
        model: &Model,
        start: &Hypergraph,
        states: &States<'_>,
        space: &StateSpace<()>,
    ) {
        let (name, [found, absent], wanted) = match (&arguments.find, &arguments.invariant) {
            (Some(name), _) => (name, ["is reached", "is never reached"], true),
            (_, Some(name)) => (name, ["is broken", "holds in every state"], false),
            _ => return,
        };
        let (answer, text) = match space.stop() {
            Stop::Found(state) => {
                let path = space.path_to(state);
                let graphs = states
                    .derivation(start, space, &path)
                    .into_iter()
                    .map(|graph| model.line(&graph));
                let steps = path
                    .iter()
                    .map(|step| rule_name(model.grammar(), step.label))
                    .zip(graphs)
                    .collect_vec();
                self.0["derivation"] = steps
                    .iter()
                    .map(|(rule, graph)| json!({"rule": rule, "graph": graph}))
                    .collect();
                let lines = steps
                    .iter()
                    .map(|(rule, graph)| format!("\n  => {graph}   by {rule}"))
                    .join("");
                (
                    if wanted { "YES" } else { "NO" },
                    format!(
                        "{found} after {}:\n  {}{lines}",
                        count(steps.len(), "step"),
                        model.line(start)
                    ),
                )
            }
            Stop::Done => (if wanted { "NO" } else { "YES" }, absent.into()),
            _ => ("MAYBE", "is undecided".into()),
        };
        self.0["answer"] = answer.into();
        self.1 += &format!("{name} {text}\n");
    }

    fn add_finals(&mut self, model: &Model, states: &States<'_>, space: &StateSpace<()>) {
        let mut listed = Vec::new();
        for &state in space.finals() {
            let graph = model.declaration(&states.graph(space.key(state)));
            let endings = space.endings(state);
            let remark = match (endings.succeeds(), endings.fails()) {
                (true, false) => "",
                (true, true) => ", where the program may also fail",
                (false, _) => ", where the program fails",
            };
            self.1 += &format!("\n# state {state}{remark}\n{graph}");
            let mut entry = json!({"state": state, "failed": !endings.succeeds(), "graph": graph});
            if endings.succeeds() && endings.fails() {
                entry["may_fail"] = true.into();
            }
            listed.push(entry);
        }
        self.0["final_states"] = listed.into();
    }
}
