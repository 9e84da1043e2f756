//! `dpo draw`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use dpo_category::Limit;
use dpo_category::explore::{Options, Stop, explore};
use dpo_formats::Document;
use dpo_formats::draw::Picture;
use dpo_formats::graphs::TransitionSystem;
use dpo_formats::reports::{Model, count, rule_name};
use dpo_formats::terms::{Problem, Unknown};
use dpo_hypergraph::Name;
use dpo_hypergraph::engine::{Engine, View};
use dpo_jungle::{JungleRules, TermGraph};

use super::pairs::{self, Selection};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// No larger state space is explored for a picture.
const MOST_STATES: u64 = 1000;
/// The run may go on for so many steps beyond the one drawn, since that may be taken back.
const SPARE_STEPS: u64 = 10_000;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Medium {
    Svg,
    #[value(alias = "gv")]
    Dot,
    #[value(alias = "tex")]
    Tikz,
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("subject").args(["rule", "step", "pair", "states", "term"])))]
pub(crate) struct Arguments {
    /// A grammar, a graph or a rewriting system, or - for standard input
    #[arg(required_unless_present = "term")]
    file: Option<PathBuf>,
    /// The graph of a grammar to draw or to start from: a name, or a file
    #[arg(long, value_name = "NAME-or-FILE")]
    graph: Vec<String>,
    /// Draw this rule: by name, or in a rewriting system by number
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// Draw this step of a grammar's run, as a double pushout
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    step: Option<u64>,
    /// Draw the critical pair that `dpo pairs` gives this number
    #[arg(long, value_name = "N")]
    pair: Option<usize>,
    /// Draw a grammar's state space
    #[arg(long)]
    states: bool,
    /// Draw this term or term graph as a jungle
    #[arg(long)]
    term: Option<String>,
    #[command(flatten)]
    selection: Selection,
    /// Draw an edge on one node as a box beside it, not as a line inside it
    #[arg(long)]
    boxes: bool,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format to write [default: by the extension of the output; else svg]
    #[arg(long, value_enum)]
    to: Option<Medium>,
}

pub(crate) fn save(
    picture: &Picture,
    path: Option<&Path>,
    medium: Option<Medium>,
    session: &Session,
) -> Outcome {
    let by_extension = crate::files::extension(path)
        .filter(|_| medium.is_none())
        .map(|extension| {
            Medium::from_str(&extension, true).map_err(|_| {
                Failure::input(format!(
                    "pictures are written as .svg, .dot or .tikz, not as .{extension}"
                ))
            })
        });
    let text = match medium.or(by_extension.transpose()?).unwrap_or(Medium::Svg) {
        Medium::Svg => picture.svg(),
        Medium::Tikz => picture.tikz(),
        Medium::Dot => Ok(picture.dot()),
    };
    session.write(
        path,
        &text.map_err(|error| Failure::Refused(error.to_string()))?,
    )
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let is_plain = arguments.term.is_none()
        && arguments.rule.is_none()
        && arguments.step.is_none()
        && !arguments.states;
    let mut graphs = arguments.graph.clone();
    let source = arguments
        .file
        .as_deref()
        .map(|path| session.open(path))
        .transpose()?;
    let document = source
        .as_ref()
        .map(|source| session.read(source, &mut graphs))
        .transpose()?;
    let picture = match (document.zip(source), arguments.pair) {
        (Some((document, source)), Some(number)) => {
            let entries = pairs::list(&document, &source, &arguments.selection, session)?.entries;
            let picture = number
                .checked_sub(1)
                .and_then(|index| (entries.get(index)?.picture)());
            picture.ok_or_else(|| {
                Failure::input(format!(
                    "there is no pair {number}; the file has {}",
                    count(entries.len(), "critical pair")
                ))
            })?
        }
        (Some((document @ (Document::Grammar(_) | Document::SchemaGrammar(_)), source)), _)
            if arguments.term.is_none() =>
        {
            let model = session
                .model_in(document, &source)
                .map_err(|_| Failure::input("this is no grammar"))?;
            of_grammar(
                model,
                graphs.first().map(String::as_str),
                arguments,
                session,
            )?
        }
        (Some((Document::Graph(graph), _)), _) if is_plain => Picture::graph(&graph),
        (Some((Document::Instance(instance), _)), _) if is_plain => {
            Picture::graph(&instance.picture())
        }
        (Some((Document::Terms(problem), _)), _)
            if arguments.step.is_none() && !arguments.states =>
        {
            of_system(problem, Unknown::Variable, arguments, session)?
        }
        (None, _) => of_system(Problem::default(), Unknown::Constant, arguments, session)?,
        _ => return Err(Failure::input("this kind of file has no such picture")),
    };
    let picture = if arguments.boxes {
        picture.with_boxes()
    } else {
        picture
    };
    save(&picture, arguments.output.as_deref(), arguments.to, session)
}

fn of_grammar(
    mut model: Model,
    graph: Option<&str>,
    arguments: &Arguments,
    session: &Session,
) -> Outcome<Picture> {
    if let Some(name) = &arguments.rule {
        let hint = || {
            Name::from(name.as_str())
                .suggest(model.grammar().rules().iter().map(|rule| rule.name()))
        };
        return model
            .rule_picture(name)
            .ok_or_else(|| Failure::input(format!("there is no rule `{name}`{}", hint())));
    }
    let start = session.start_graph(&mut model, graph)?;
    let grammar = model.grammar();
    if let Some(number) = arguments.step {
        // Steps may be undone, so the run goes on for a while beyond the one that is wanted.
        let (_, applications) = super::run::record(
            grammar,
            &start,
            session.limited(Some(number.saturating_add(SPARE_STEPS)), None),
            None,
            None,
            true,
        )?;
        let Some((wanted, earlier)) = applications
            .get(..number as usize)
            .and_then(<[_]>::split_last)
        else {
            session.budget.check()?;
            let steps = count(applications.len(), "step");
            return Err(Failure::input(format!(
                "there is no step {number}; the run has {steps}"
            )));
        };
        let mut replay = Engine::new(grammar)
            .replay(&start)
            .map_err(Failure::input)?;
        replay.set_budget(session.budget.clone());
        for application in earlier {
            replay.step(application, View::Local)?;
        }
        return Ok(model.step_picture(&replay.step(wanted, View::Whole)?));
    }
    if !arguments.states {
        return Ok(model.picture(&start));
    }
    let engine = Engine::new(grammar);
    let options = Options::new(session.limited(None, Some(MOST_STATES))).with_transitions();
    let space = explore(&engine.states(&start, None, &options.budget), &options)?;
    let label = |label: u32| rule_name(grammar, label);
    let describe = |_: usize| String::new();
    let system =
        TransitionSystem::new(&space, &label, &describe).filter(|_| space.stop() == Stop::Done);
    if let Stop::Limit(limit) = space.stop()
        && limit != Limit::States
    {
        return Err(limit.into());
    }
    system.map(|system| Picture::states(&system)).ok_or_else(|| {
        Failure::Refused(format!(
            "this is too large to draw: there are more than {MOST_STATES} states; `explore --export` has no limit"
        ))
    })
}

fn of_system(
    mut problem: Problem,
    unknown: Unknown,
    arguments: &Arguments,
    session: &Session,
) -> Outcome<Picture> {
    if let Some(number) = &arguments.rule {
        let total = problem.graph_rules.len() + problem.system.rules().len();
        let index = number
            .trim_start_matches('r')
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1))
            .filter(|&index| index < total);
        let index = index.ok_or_else(|| {
            Failure::input(format!(
                "there is no rule `{number}`; the rules are numbered from 1 to {total}"
            ))
        })?;
        return Ok(match problem.graph_rules.get(index) {
            Some(rule) => Picture::graph_rule(rule, problem.system.signature()),
            None => {
                Picture::rule(&JungleRules::new(&problem.system.restrict([index]))?.evaluation()[0])
            }
        });
    }
    let graph = match &arguments.term {
        Some(text) => session.term_graph(text, problem.system.signature_mut(), unknown)?,
        None => problem
            .terms
            .first()
            .map(TermGraph::tree)
            .ok_or_else(|| Failure::input("say what to draw, with --term, --rule or --pair"))?,
    };
    Ok(Picture::jungle(&graph, problem.system.signature(), None))
}
