//! `dpo explore`.

mod cheapest;
mod checkpoints;

#[cfg(feature = "cluster")]
mod hosts;
mod logic;
mod reduction;

use std::collections::HashSet;
use std::path::PathBuf;

use checkpoints::Checkpoints;
use dpo_category::explore::{Options, StateSpace, Stop, resume};
use dpo_formats::composed;
use dpo_formats::draw::Page;
use dpo_formats::graphs::{TransitionSyntax, TransitionSystem};
use dpo_formats::reports::{Counts, Findings, Model, Question, Subject, Witness, rule_name};
use dpo_hypergraph::engine::{Atom, Engine, Goal};
use dpo_hypergraph::{Name, RuleSchema};
use itertools::Itertools;

use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::model::{condition, is_file, named_graph};
use crate::session::Session;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("formula").multiple(true).conflicts_with_all(["find", "invariant"]))]
pub(crate) struct Arguments {
    /// A grammar (.hgr, .ggx, .gps, .gp2 or .pnml), or - for standard input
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
    /// With --find, take the state with the least sum of the first values of these edges. No step may lower that sum
    #[arg(long, value_name = "LABEL", requires = "find", value_parser = crate::model::name_argument)]
    #[arg(conflicts_with_all = ["finals", "properties", "export", "reduce", "hosts", "checkpoint", "resume"])]
    minimize: Option<String>,
    /// Find a shortest derivation to a state that breaks this condition, or one of several
    #[arg(long, value_name = "NAME", value_parser = crate::model::name_argument)]
    invariant: Vec<String>,
    /// Count the transitions with one source, rule and target once, not once for each match
    #[arg(long)]
    distinct: bool,
    /// Take independent steps in one order only. The final states and the answer to --find or --invariant stay the same
    #[arg(long)]
    reduce: bool,
    /// List the final states
    #[arg(long)]
    finals: bool,
    /// Tell whether the system is terminating, normalizing, confluent and locally confluent
    #[arg(long)]
    properties: bool,
    /// Show each rule's transitions and search effort on standard error, and the rules that never applied
    #[arg(long, conflicts_with_all = ["hosts", "resume"])]
    stats: bool,
    /// Write the transition system to a .dot, .json or .aut file
    #[arg(long, value_name = "FILE")]
    export: Option<Destination>,
    /// Save the derivation that was found, or the first counterexample, for `dpo replay`
    #[arg(long, value_name = "FILE")]
    save: Option<Destination>,
    /// Write a page that steps through the derivation that was found, or the counterexamples
    #[arg(long, value_name = "FILE")]
    html: Option<Destination>,
    /// Explore together with other processes: a file with one address:port for each
    #[arg(
        long,
        value_name = "FILE",
        requires = "process",
        help_heading = "Several machines"
    )]
    #[arg(conflicts_with_all = ["finals", "properties", "export", "ctl", "ltl", "formulas", "checkpoint", "resume"])]
    hosts: Option<PathBuf>,
    /// The line of this process among the hosts, counted from 0. Process 0 prints the result
    #[arg(
        long,
        value_name = "I",
        requires = "hosts",
        help_heading = "Several machines"
    )]
    process: Option<usize>,
    /// The secret that all processes share, as 64 hexadecimal digits [default: dpo/key in your configuration folder, which the first run makes]
    #[arg(
        long,
        value_name = "FILE",
        requires = "hosts",
        help_heading = "Several machines"
    )]
    key: Option<PathBuf>,
    #[command(flatten)]
    logic: logic::Arguments,
    #[command(flatten)]
    checkpoints: checkpoints::Arguments,
}

/// The counts, and the answer to `--find` or `--invariant`.
fn findings(
    arguments: &Arguments,
    subject: &Subject<'_>,
    counts: &Counts,
    space: &StateSpace<()>,
    session: &Session,
) -> Outcome<Findings> {
    let mut findings = Findings::new(counts, subject);
    for note in findings.notes() {
        session.note(note);
    }
    match &arguments.find {
        Some(name) => findings.add_goal(Question::Find(name), subject, counts.stop, space)?,
        None => findings.add_invariants(subject, counts.stop, space)?,
    }
    if let Some(label) = &arguments.minimize {
        cheapest::add_cost(label, subject, space, &mut findings)?;
    }
    Ok(findings)
}

fn goal(arguments: &Arguments, model: &Model, session: &Session) -> Outcome<Option<Goal>> {
    let grammar = model.grammar();
    let Some(name) = &arguments.find else {
        let invariants = arguments.invariant.iter().unique();
        let invariants: Vec<usize> = invariants
            .map(|name| condition(grammar, name))
            .try_collect()?;
        return Ok((!invariants.is_empty()).then(|| Goal::breaking(invariants)));
    };
    match grammar.condition_named(&composed(name)) {
        Ok(index) => return Ok(Some(Goal::Satisfies(index))),
        Err(error) if error.has_parameters => return Err(Failure::input(error)),
        Err(_) => {}
    }
    if named_graph(grammar, name).is_some() || is_file(name) {
        return Ok(Some(Goal::Graph(session.graph(model, Some(name))?)));
    }
    let conditions = grammar.conditions().iter().map(RuleSchema::name);
    let graphs = grammar.graphs().iter().map(|(name, _)| &**name);
    let hint = Name::from(name.as_str()).suggest(conditions.chain(graphs));
    Err(Failure::input(format!(
        "there is no condition, graph or file `{name}`{hint}"
    )))
}

/// The conditions that the goal and the formulas name.
fn used_conditions<'a>(subject: &Subject<'a>, atoms: &[Atom]) -> Vec<&'a RuleSchema> {
    let atoms: HashSet<&Atom> = atoms.iter().collect();
    let is_used = |index: usize| {
        subject
            .goal
            .iter()
            .flat_map(Goal::conditions)
            .contains(&index)
            || atoms.contains(&Atom::Condition(index))
    };
    let conditions = subject.model.grammar().conditions();
    let used = (0..conditions.len()).filter(|&index| is_used(index));
    used.map(|index| &conditions[index]).collect()
}

fn export_syntax(file: &Destination) -> Outcome<TransitionSyntax> {
    match file.extension().as_deref() {
        Some("dot" | "gv") => Ok(TransitionSyntax::Dot),
        Some("json") => Ok(TransitionSyntax::Json),
        Some("aut") => Ok(TransitionSyntax::Aut),
        _ => Err(Failure::input(
            "the file of --export must end in .dot, .json or .aut",
        )),
    }
}

fn export(
    file: &Destination,
    syntax: TransitionSyntax,
    subject: &Subject<'_>,
    space: &StateSpace<()>,
    session: &Session,
) -> Outcome {
    let Subject { model, states, .. } = subject;
    let label = |label: u32| rule_name(model.grammar(), label);
    let describe = |state: usize| model.line(&states.graph(space.key(state)));
    let Some(system) = TransitionSystem::new(space, &label, &describe) else {
        return Ok(());
    };
    session.write(file, &system.write(syntax))?;
    if space.reduced().is_some() {
        session.note(format_args!(
            "note: {file} has only the states and transitions that --reduce took"
        ));
    }
    if space.stop() != Stop::Done {
        session.note(format_args!(
            "note: {file} has only the states found so far"
        ));
    }
    Ok(())
}

/// Writes the files of `--save` and `--html`.
fn write_witnesses(
    arguments: &Arguments,
    model: &Model,
    witnesses: &[Witness],
    session: &Session,
) -> Outcome {
    let Some(first) = witnesses.first() else {
        if arguments.save.is_some() || arguments.html.is_some() {
            session.note("note: there is no derivation to write");
        }
        return Ok(());
    };
    if let Some(file) = &arguments.save {
        session.write(file, &first.derivation(model))?;
    }
    if let Some(file) = &arguments.html {
        let mut page = Page::new(&arguments.grammar.display().to_string(), &[]);
        witnesses
            .iter()
            .for_each(|witness| witness.add_to(&mut page, model));
        session.write(file, &page.html())?;
    }
    Ok(())
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    reduction::check(arguments)?;
    let syntax = arguments.export.as_ref().map(export_syntax).transpose()?;
    let (model, start) = session.model(&arguments.grammar, &arguments.graph)?;
    let (model, start) = arguments.logic.suit(model, start)?;
    let goal = goal(arguments, &model, session)?;
    let engine = Engine::new(model.grammar());
    let mut options = Options::new(session.limited(None, arguments.max_states));
    let mut states = engine.states(&start, goal.clone(), &options.budget);
    if arguments.stats {
        states = states.with_statistics();
    }
    let subject = Subject {
        model: &model,
        start: &start,
        goal,
        states: &states,
        is_distinct: arguments.distinct,
    };
    let mut logic = arguments.logic.read(&subject, session)?;
    let atoms = logic
        .as_ref()
        .map_or(&[][..], |(formulas, _)| formulas.atoms());
    session.warn_about(used_conditions(&subject, atoms), &model, &start);
    options.transitions = syntax.is_some() || arguments.properties || logic.is_some();
    if arguments.distinct || (options.transitions && syntax.is_none()) {
        options = options.with_distinct();
    }
    match &arguments.hosts {
        #[cfg(feature = "cluster")]
        Some(path) => {
            // The user's key is an input too, though no argument names it.
            if let Ok(key) = dpo_category::cluster::Key::user_file() {
                session.claims().add_input(&key)?;
            }
            return hosts::run(path, arguments, &subject, &options, session);
        }
        #[cfg(not(feature = "cluster"))]
        Some(_) => {
            return Err(Failure::input(
                "not supported: --hosts; this dpo was built without the feature `cluster`",
            ));
        }
        None => {}
    }

    let flags = [u8::from(syntax.is_some()) | u8::from(arguments.reduce) << 1];
    let identity = || [&subject.identity(&options)[..], &flags].concat();
    let former = || {
        let all = subject.former_identities(&options).into_iter();
        all.map(|own| [&own[..], &flags].concat()).collect()
    };
    let mut checkpoints = Checkpoints::new(&arguments.checkpoints, session, identity);
    let space = checkpoints.start(&states, &options, former)?;
    let options = checkpoints.with_rescue(options);
    let observer = &mut |space: &StateSpace<()>| checkpoints.observe(space);
    let mut space = match &mut logic {
        Some((formulas, checker)) => checker.resume(
            &states,
            &states.labelling(formulas.atoms()),
            space,
            &options,
            observer,
        )?,
        None if let Some(label) = &arguments.minimize => {
            cheapest::explore(label, &subject, &options)?
        }
        None if arguments.reduce => reduction::resume(&states, space, &options, observer, session)?,
        None => resume(&states, space, &options, observer)?,
    };
    // These need all states, also when the formulas did not.
    if space.stop() == Stop::Paused
        && (syntax.is_some() || arguments.properties || arguments.finals)
    {
        space = resume(&states, space, &options, observer)?;
    }
    checkpoints.check()?;
    let counts = Counts::of(&space, &subject);
    let brief = Findings::new(&counts, &subject);
    session.hold(|| brief.json(), || brief.text());
    session.enter_phase(Some(format!(
        "{}, while writing the result",
        counts.progress()
    )));
    let saved = checkpoints.finish(&space);

    let statistics = states.statistics();
    let mut findings = findings(arguments, &subject, &counts, &space, session)?;
    if let Some((formulas, checker)) = &logic {
        findings.add_verdicts(formulas.texts(), checker, &subject, &space)?;
    }
    if arguments.properties {
        findings.add_properties(&space);
    }
    if arguments.finals {
        findings.add_finals(&subject, &space);
    }
    let write_files = || {
        write_witnesses(arguments, &model, findings.witnesses(), session)?;
        if let Some((file, syntax)) = arguments.export.as_ref().zip(syntax) {
            export(file, syntax, &subject, &space, session)?;
        }
        saved
    };
    let mut value = findings.json();
    if arguments.stats {
        session.show_statistics(model.grammar(), &statistics, &mut value);
    }
    session.report_with_files(|| value, || findings.text(), write_files)?;
    match space.stop() {
        Stop::Limit(limit) => Err(Failure::Limit(limit, counts.progress())),
        _ => Ok(()),
    }
}
