//! `dpo pairs`.

use std::path::PathBuf;

use dpo_category::{Limit, MatchKind};
use dpo_formats::draw::{Page, Picture};
use dpo_formats::terms::Problem;
use dpo_formats::{Document, Source};
use dpo_jungle::TermGraph;
use dpo_jungle::analysis::{jungle_pairs, term_pairs};
use itertools::Itertools;
use serde_json::json;

use super::pairs_of_grammars::{Request, of_hypergraphs, of_schema};
use super::prove::Model;
use crate::failure::{Failure, Outcome};
use crate::session::{Session, count};

/// With more rules than this, no matrix is printed.
const WIDEST_MATRIX: usize = 60;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Matching {
    Injective,
    Any,
}

/// Which pairs are meant.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Selection {
    /// For a grammar, the kind of match [default: the grammar's]
    #[arg(long, value_enum)]
    matching: Option<Matching>,
    /// For a grammar, list the dependencies after the conflicts
    #[arg(long)]
    dependencies: bool,
    /// For a grammar, list only the pairs of which all others are instances
    #[arg(long)]
    initial: bool,
    /// For a rewriting system, what is rewritten
    #[arg(long, value_enum, default_value = "term")]
    model: Model,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar or a rewriting system, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// Write a page that browses the matrix
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

pub(crate) struct Entry<'a> {
    pub(super) rules: [usize; 2],
    pub(super) kind: String,
    pub(super) description: String,
    /// Whether it is strongly joinable, if that is known.
    pub(super) joins: Option<bool>,
    pub(crate) picture: Box<dyn Fn() -> Option<Picture> + 'a>,
}

pub(crate) struct Listing<'a> {
    pub(super) rules: Vec<String>,
    pub(crate) entries: Vec<Entry<'a>>,
    pub(super) exact: bool,
    pub(super) limit: Option<Limit>,
}

pub(crate) fn list<'a>(
    document: &'a Document,
    source: &Source,
    selection: &Selection,
    session: &Session,
) -> Outcome<Listing<'a>> {
    let kind = selection.matching.map(|matching| match matching {
        Matching::Any => MatchKind::Any,
        Matching::Injective => MatchKind::Injective,
    });
    let request = Request {
        kind,
        selection: dpo_prover::Selection {
            initial: selection.initial,
            dependencies: selection.dependencies,
        },
        session,
    };
    match document {
        Document::Grammar(grammar) => of_hypergraphs(grammar, &request),
        Document::SchemaGrammar(grammar) => of_schema(grammar, &request),
        Document::Terms(_) if selection.initial => Err(Failure::input("--initial needs a grammar")),
        Document::Terms(problem) => of_system(problem, source, selection.model, session),
        _ => Err(crate::files::unfit(
            source.name().as_ref(),
            "a grammar or a rewriting system",
        )),
    }
}

fn of_system<'a>(
    problem: &'a Problem,
    source: &Source,
    model: Model,
    session: &Session,
) -> Outcome<Listing<'a>> {
    let system = &problem.system;
    let signature = problem.system.signature();
    crate::files::term_rules(problem)?;
    let rules = std::rc::Rc::new(
        system
            .graph_rules()
            .map_err(|error| problem.locate(source, &error))?,
    );
    let kind = |at_root: bool| if at_root { "root" } else { "inner" }.to_owned();
    let mut listing = Listing {
        rules: (1..=rules.len())
            .map(|number| format!("r{number}"))
            .collect(),
        entries: Vec::new(),
        exact: true,
        limit: None,
    };
    if model == Model::Graph {
        for pair in jungle_pairs(&rules, signature, &session.budget)? {
            let results = pair.results(&rules).into_iter().flatten().map(|result| {
                result
                    .below(result.root(), &[])
                    .show_shared(signature)
                    .to_string()
            });
            let description = format!(
                "{} gives {}",
                pair.peak.show_shared(signature),
                results.format(" and ")
            );
            let rules = rules.clone();
            let used = pair.rules;
            let at_root = pair.redex == pair.peak.root();
            listing.entries.push(Entry {
                rules: used,
                kind: kind(at_root),
                description,
                joins: None,
                picture: Box::new(move || Picture::jungle_pair(&pair, &rules, signature)),
            });
        }
        return Ok(listing);
    }
    for pair in term_pairs(system, &session.budget)
        .filter_ok(|pair| pair.position > 0 || pair.rules[0] < pair.rules[1])
    {
        let Ok(pair) = pair.inspect_err(|&limit| listing.limit = Some(limit)) else {
            break;
        };
        let description = format!(
            "{} gives {} and {}",
            pair.peak.show(signature),
            pair.results[0].show(signature),
            pair.results[1].show(signature)
        );
        let used = pair.rules;
        let at_root = pair.position == 0;
        let picture = move || {
            let peak = TermGraph::tree(&pair.peak);
            Some(Picture::jungle(
                &peak,
                signature,
                peak.node_at(&pair.peak.path(pair.position)),
            ))
        };
        listing.entries.push(Entry {
            rules: used,
            kind: kind(at_root),
            description,
            joins: None,
            picture: Box::new(picture),
        });
    }
    Ok(listing)
}

impl Listing<'_> {
    fn caption(&self, number: usize, entry: &Entry<'_>) -> String {
        format!(
            "{}. {}, {} / {}: {}{}",
            number + 1,
            entry.kind,
            self.rules[entry.rules[0]],
            self.rules[entry.rules[1]],
            entry.description,
            match entry.joins {
                Some(true) => "; joins",
                Some(false) => "; does not join",
                None => "",
            }
        )
    }

    fn text(&self) -> String {
        let mut text = count(self.entries.len(), "critical pair") + "\n";
        if !self.entries.is_empty() && self.rules.len() <= WIDEST_MATRIX {
            let counts = self.entries.iter().map(|entry| entry.rules).counts();
            let width = counts
                .values()
                .max()
                .map_or(0, |most| most.to_string().len())
                .max(2)
                + 1;
            let names = self
                .rules
                .iter()
                .map(|name| name.chars().count())
                .max()
                .unwrap_or(0);
            text += &format!(
                "\n   {:names$}{}\n",
                "",
                (1..=self.rules.len())
                    .map(|column| format!("{column:>width$}"))
                    .join("")
            );
            for (row, name) in self.rules.iter().enumerate() {
                let cells = (0..self.rules.len()).map(|column| {
                    format!(
                        "{:>width$}",
                        counts
                            .get(&[row, column])
                            .map_or(".".into(), usize::to_string)
                    )
                });
                text += &format!("{:>2} {name:names$}{}\n", row + 1, cells.format(""));
            }
            text.push('\n');
        }
        self.entries
            .iter()
            .enumerate()
            .fold(text, |text, (number, entry)| {
                text + &self.caption(number, entry) + "\n"
            })
    }
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let (document, source) = session.document(&arguments.file)?;
    let listing = list(&document, &source, &arguments.selection, session)?;
    if !listing.exact {
        session.note("note: with values, merges or conditions other than a plain `forbid`, some of these pairs may be impossible; conflicts through paths, degrees, counts, or a merge that changes a condition are not listed");
    }
    if let Some(path) = &arguments.html {
        let mut page = Page::new(
            source.name(),
            if listing.rules.len() <= 5 * WIDEST_MATRIX {
                &listing.rules
            } else {
                &[]
            },
        );
        if !arguments.selection.initial && !matches!(document, Document::Terms(_)) {
            let initial = list(
                &document,
                &source,
                &Selection {
                    initial: true,
                    ..arguments.selection
                },
                session,
            )?;
            for (number, entry) in initial.entries.iter().enumerate() {
                page.add(
                    &format!("Initial {}", initial.caption(number, entry)),
                    None,
                    &entry.picture,
                );
            }
        }
        for (number, entry) in listing.entries.iter().enumerate() {
            page.add(
                &listing.caption(number, entry),
                Some(entry.rules),
                &entry.picture,
            );
        }
        session.write(Some(path), &page.html())?;
    }
    let pair = |entry: &Entry<'_>| {
        json!({
            "first": listing.rules[entry.rules[0]],
            "second": listing.rules[entry.rules[1]],
            "kind": entry.kind,
            "description": entry.description,
            "joins": entry.joins,
        })
    };
    let stop = if listing.limit.is_some() {
        "limit"
    } else {
        "done"
    };
    session.report(|| json!({"stop": stop, "exact": listing.exact, "rules": listing.rules, "pairs": listing.entries.iter().map(pair).collect_vec()}), || listing.text())?;
    listing.limit.map_or(Ok(()), |limit| {
        Err(Failure::Limit(limit, count(listing.entries.len(), "pair")))
    })
}
