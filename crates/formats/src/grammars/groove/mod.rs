//! Grammars of GROOVE, which are folders. The manual's page on other tools says what is read.

mod archive;
mod aspects;
mod control;
mod dangling;
mod effects;
mod errors;
mod evaluation;
mod expressions;
mod folder;
mod gxl;
mod hosts;
mod identities;
mod labels;
mod matching;
mod mergers;
mod operations;
mod paths;
mod pattern;
mod policies;
mod properties;
mod regex;
mod typing;
mod values;

use std::rc::Rc;

use dpo_category::approaches::Approach;
use dpo_hypergraph::{Clause, Grammar, GrammarBuilder};
use itertools::Itertools;

use self::control::{Control, Translation};
use self::expressions::Escapes;
use self::folder::Folder;
use self::gxl::GraphKind;
use self::hosts::Host;
use self::labels::Vocabulary;
use self::pattern::{Direction, Pattern};
use self::policies::{Breaches, Checks, Policy};
use self::properties::Version;
use self::values::Algebra;
use crate::text::Parsed;
use crate::{Diagnostic, Source};

/// The most constraints that a grammar may have, since each nests its programs deeper.
const MOST_CONSTRAINTS: usize = 50;

/// Which start graphs and control programs of a folder count. By default its properties tell.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Active {
    graphs: Option<Vec<String>>,
    programs: Option<Vec<String>>,
}

impl Active {
    /// The union of these start graphs instead.
    pub fn with_graphs(self, names: Vec<String>) -> Self {
        Self {
            graphs: Some(names),
            ..self
        }
    }

    /// These control programs instead, which may be none.
    pub fn with_programs(self, names: Vec<String>) -> Self {
        Self {
            programs: Some(names),
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    Transformer,
    Condition,
    Forbidden,
    Invariant,
}

/// An active rule.
struct Action {
    name: String,
    pattern: Pattern,
    priority: i64,
    purpose: Purpose,
    /// For the states that break it, if it is a constraint.
    policy: Policy,
}

impl Action {
    fn is_transformer(&self) -> bool {
        self.purpose == Purpose::Transformer
    }
}

/// Reads the folder, or the .zip file of one, that `source` was [opened](Source::open) on. Exploring the grammar gives the
/// states, transitions and final states that GROOVE counts.
///
/// # Errors
///
/// If an active file is wrong, or has a feature that is [not supported](crate::DiagnosticKind::Unsupported).
///
/// # Examples
///
/// ```no_run
/// use dpo_formats::Source;
/// use dpo_formats::grammars::groove::{self, Active};
///
/// let folder = Source::open("ferryman.gps".as_ref())?;
/// let grammar = groove::read(&folder, &Active::default().with_graphs(vec!["start".into()]))?;
/// println!("{} rules", grammar.rules().len());
/// # Ok::<(), dpo_formats::Diagnostic>(())
/// ```
pub fn read(source: &Source, active: &Active) -> Parsed<Grammar> {
    let folder = Folder::open(source)?;
    let mut vocabulary = vocabulary(&folder)?;
    let mut checks = Checks::default();
    for name in folder.words("typeGraph") {
        let graph = folder.graph(GraphKind::Type, name)?;
        typing::declare_fields(&graph, &mut vocabulary);
        hosts::add_types(&graph, &mut vocabulary, &mut checks)?;
    }
    if folder.words("typePolicy") == ["off"] {
        checks = Checks::default();
    }

    let graphs = active.graphs.as_ref().map_or_else(
        || folder.start_graphs(),
        |names| names.iter().map(String::as_str).collect(),
    );
    let mut host = Host::default();
    for name in graphs.iter().unique() {
        let prefix = if graphs.len() > 1 {
            format!("{name}.")
        } else {
            String::new()
        };
        host.add(
            &folder.graph(GraphKind::Start, name)?,
            &prefix,
            &mut vocabulary,
        )?;
    }
    let mut actions = actions(&folder, &mut vocabulary)?;
    let patterns = actions.iter_mut().map(|action| &mut action.pattern);
    typing::settle(&host, patterns.collect(), &mut vocabulary)?;
    vocabulary.has_identities = identities::are_needed(&folder, &actions)?;

    let programs = active.programs.as_ref().map_or_else(
        || folder.words("controlProgram"),
        |names| names.iter().map(String::as_str).collect(),
    );
    let programs: Vec<Rc<Source>> = programs
        .into_iter()
        .unique()
        .map(|name| folder.read("gcp", name))
        .try_collect()?;
    let control = Control::read(&programs, &actions, &vocabulary, source)?;
    let checks_any_node = !checks.is_empty() || errors::may_be_stored(&actions, &vocabulary);
    vocabulary.close(checks_any_node || control.needs_top_sort() || vocabulary.has_identities);
    let breaches = Breaches::new(&checks, &actions, &vocabulary, &folder);
    let control = control.translate(&vocabulary, &breaches)?;

    let mut builder = assemble(&control, &breaches, &actions, &vocabulary);
    if !graphs.is_empty() {
        builder = builder.graph("start", host.graph(&vocabulary));
    }
    let grammar = builder.build().map_err(|error| {
        match control
            .rules
            .get(&error.declaration)
            .and_then(|rule| rule.action)
        {
            Some(action) => actions[action].pattern.spot.error(error),
            None => Diagnostic::of_file(source.name(), error),
        }
    })?;
    breaches.check_start(&grammar, &actions, source)?;
    Ok(grammar)
}

/// All of the grammar but its start graph.
fn assemble(
    control: &Translation,
    breaches: &Breaches,
    actions: &[Action],
    vocabulary: &Vocabulary,
) -> GrammarBuilder {
    let mut others = control.edges.clone();
    if vocabulary.has_identities {
        others.extend(identities::edges());
    }
    let mut builder = Grammar::builder()
        .rewriting(Approach::SinglePushout)
        .signature(vocabulary.signature(&others));
    for (name, clauses) in &breaches.conditions {
        builder = builder.condition(name.clone(), clauses.clone());
    }
    for (name, rule) in &control.rules {
        let priority = rule.action.map(|action| actions[action].priority);
        let priority = priority.filter(|&own| own != 0 && control.programs.is_empty());
        let clauses = priority.map(Clause::Priority).into_iter();
        builder = builder.rule(name.clone(), clauses.chain(rule.clauses.iter().cloned()));
    }
    for (name, program) in &control.programs {
        builder = builder.program(name.clone(), program.clone());
    }
    builder
}

/// The vocabulary with the grammar's options, if those are supported.
fn vocabulary(folder: &Folder<'_>) -> Parsed<Vocabulary> {
    let supported: [(&str, &[&str]); 7] = [
        ("algebraFamily", &["default", "big", "point"]),
        ("typePolicy", &["error", "off", "remove"]),
        // A state that is stuck is counted and not final, whether or not it is an error.
        ("deadlockPolicy", &["error", "off"]),
        ("storeOutParameters", &["false"]),
        ("valueOracle", &["none", "default"]),
        ("parallelEdges", &["false", "true", "none"]),
        ("userOperations", &[]),
    ];
    for (key, values) in supported {
        if let Some((value, spot)) = folder.property(key)
            && !values.contains(&value)
        {
            return Err(spot.unsupported(format!("the property `{key}={value}`")));
        }
    }
    let algebra = match folder.words("algebraFamily")[..] {
        ["big"] => Algebra::Big,
        ["point"] => Algebra::Point,
        _ => Algebra::Java,
    };
    let checks_dangling = folder.flag("checkDangling", false)?;
    let escapes = if folder.version() > Version::RELEASED {
        Escapes::QuoteAndBackslash
    } else {
        Escapes::Quote
    };
    Ok(Vocabulary {
        algebra,
        escapes,
        stores_errors: folder.words("typePolicy") != ["off"],
        checks_dangling,
        has_label_values: checks_dangling,
        ..Vocabulary::default()
    })
}

fn actions(folder: &Folder<'_>, vocabulary: &mut Vocabulary) -> Parsed<Vec<Action>> {
    let options = aspects::Options {
        is_injective: folder.flag("matchInjective", false)?,
        forbids_created_edges: folder.flag("checkCreatorEdges", false)?,
        forbids_all_created: folder.flag("rhsIsNAC", false)?,
        has_default_oracle: folder.words("valueOracle") == ["default"],
    };
    let switches = folder.words("ruleEnabling");
    let policies = folder.words("actionPolicy");
    let mut actions = Vec::new();
    for name in folder.names("gpr") {
        let is_switched = |sign: char| {
            switches
                .iter()
                .any(|word| word.strip_prefix(sign) == Some(name))
        };
        let policy = policies
            .iter()
            .find_map(|word| word.strip_prefix(name)?.strip_prefix(':'));
        if is_switched('-') || policy == Some("off") {
            continue;
        }
        let graph = folder.graph(GraphKind::Rule, name)?;
        let attribute = |key: &str| {
            graph
                .attributes
                .get(key)
                .map(String::as_str)
                .filter(|value| !value.is_empty())
        };
        if !graph.flag("enabled", true)? && !is_switched('+') {
            continue;
        }
        if attribute("matchFilter").is_some() {
            return Err(graph.spot.unsupported("match filters"));
        }
        let priority = attribute("priority")
            .unwrap_or("0")
            .parse()
            .map_err(|_| graph.spot.error("the priority is not an integer"))?;
        let pattern = aspects::read(&graph, options, vocabulary)?;
        let is_property = !pattern.is_modifying()
            && priority == 0
            && pattern
                .parameters
                .iter()
                .all(|parameter| parameter.1 != Direction::In);
        let purpose = match (attribute("actionRole"), policy) {
            (Some("transformer"), _) => Purpose::Transformer,
            (None, _) if !is_property => Purpose::Transformer,
            (Some(role), _) if !is_property => {
                return Err(graph.spot.error(format!(
                    "a rule with effects, inputs or a priority cannot be `{role}`"
                )));
            }
            (None | Some("condition"), _) | (_, Some("silent")) => Purpose::Condition,
            (Some("forbidden"), _) => Purpose::Forbidden,
            (Some("invariant"), _) => Purpose::Invariant,
            (Some(role), _) => return Err(graph.spot.unsupported(format!("the role `{role}`"))),
        };
        actions.push(Action {
            name: name.into(),
            pattern,
            priority,
            purpose,
            policy: match (purpose, policy) {
                (Purpose::Forbidden | Purpose::Invariant, Some("remove")) => Policy::Remove,
                _ => Policy::Error,
            },
        });
    }
    if actions
        .iter()
        .filter(|action| matches!(action.purpose, Purpose::Forbidden | Purpose::Invariant))
        .count()
        > MOST_CONSTRAINTS
    {
        return Err(Diagnostic::of_file(
            folder.source.name(),
            format!("a grammar may have at most {MOST_CONSTRAINTS} constraints"),
        ));
    }
    Ok(actions)
}
