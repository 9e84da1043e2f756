//! `dpo laws`.

mod json;

use std::path::Path;

use dpo_category::figure::Figure;
use dpo_category::finite::{PartialLabels, Structures};
use dpo_category::{Pullbacks, Pushouts};
use dpo_formats::Document;
use dpo_formats::draw::Picture;
use dpo_hypergraph::{Hypergraphs, Signature};
use dpo_jungle::Jungles;
use dpo_laws::classes::{Adhesivity, Classification};
use dpo_laws::{Generate, Kit, Report, SignatureFeature, kit};
use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};
use itertools::Itertools;

use super::draw::Medium;
use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A file with a schema or a grammar, or one of: hypergraphs, jungles, sets, directed-graphs, symmetric-graphs, reflexive-graphs,
    /// petri-nets, semi-simplicial-sets, simple-graphs, simple-graphs-all-monos, partially-labelled-graphs. Or the graphs
    /// over a signature with some of these, joined by `+`: subsorts, simple-labels, attributes, symmetric-labels
    category: String,
    /// Also search for counterexamples to each class: adhesive, rm-adhesive, rm-quasiadhesive, m-adhesive, mn-adhesive
    #[arg(long)]
    classify: bool,
    /// Draw the first counterexample to this file: with --classify to a class, and otherwise to a law
    #[arg(long, value_name = "FILE")]
    draw: Option<Destination>,
    /// Draw the counterexample to this class
    #[arg(long, value_name = "CLASS", value_parser = class, requires_all = ["classify", "draw"])]
    class: Option<Adhesivity>,
    /// Try each law about this often. The effort of --classify grows in proportion
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
}

fn class(text: &str) -> Result<Adhesivity, String> {
    let is_meant = |class: &Adhesivity| {
        [class.key(), &class.to_string()]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(text))
    };
    let keys = || Adhesivity::ALL.map(Adhesivity::key).iter().join(", ");
    Adhesivity::ALL
        .into_iter()
        .find(is_meant)
        .ok_or_else(|| format!("expected one of {}", keys()))
}

/// The features in a name such as `subsorts+attributes`.
fn features(name: &str) -> Option<Vec<SignatureFeature>> {
    let feature = |word: &str| SignatureFeature::NAMED.iter().find(|(own, _)| *own == word);
    name.split('+').map(|word| Some(feature(word)?.1)).collect()
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    // An extension that no picture has is refused before the work.
    Medium::of(arguments.draw.as_ref())?;
    let job = Job { arguments, session };
    let over = |signature: &Signature| job.run(kit!(&signature.category()));
    if let Some(features) = features(&arguments.category) {
        return over(&SignatureFeature::signature(&features));
    }
    let schema = match arguments.category.as_str() {
        "hypergraphs" => return job.run(kit!(&Hypergraphs)),
        "jungles" => return job.run(kit!(&Jungles)),
        "partially-labelled-graphs" => {
            return job.run(kit!(&Structures::graphs(PartialLabels::default())));
        }
        "simple-graphs" => return job.run(kit!(&SimpleGraphs::EdgeReflecting)),
        "simple-graphs-all-monos" => return job.run(kit!(&SimpleGraphs::AllMonomorphisms)),
        name => match Schema::named().find(|(own, _)| *own == name) {
            Some((_, schema)) => schema,
            None => match session.document(Path::new(name))?.0 {
                Document::Schema(schema) => schema,
                Document::SchemaGrammar(grammar) => grammar.schema().clone(),
                Document::Grammar(grammar) => return over(grammar.signature()),
                Document::Instance(instance) => instance.schema().clone(),
                _ => {
                    return Err(crate::files::unfit(
                        Path::new(name),
                        "a schema or a grammar",
                    ));
                }
            },
        },
    };
    job.run(kit!(&Presheaves::new(schema)))
}

struct Job<'a> {
    arguments: &'a Arguments,
    session: &'a Session,
}

impl Job<'_> {
    fn run<C: Generate + Pushouts + Pullbacks>(&self, kit: Kit<'_, C>) -> Outcome {
        let Self { arguments, session } = self;
        let observer = |task: &str| session.enter_phase(Some(format!("starting on: {task}")));
        let kit = kit
            .cases(arguments.cases)
            .budget(session.budget.clone())
            .progress(&observer);
        let report = kit.run();
        let classes = arguments.classify.then(|| kit.classify());
        let classes = classes.as_ref();
        let text = || match classes {
            Some(classes) => format!("{report}\n{classes}"),
            None => report.to_string(),
        };
        session.report_with_files(
            || json::report(&report, classes),
            text,
            || self.draw(&report, classes),
        )?;
        match report.limit().or_else(|| classes?.limit()) {
            Some(limit) => Err(Failure::Limit(limit, String::new())),
            None if report.is_lawful() => Ok(()),
            None => Err(Failure::Program("not every law passed".into())),
        }
    }

    fn figure<'r, M: std::fmt::Debug>(
        &self,
        report: &'r Report<M>,
        classes: Option<&'r Classification<M>>,
    ) -> Option<&'r Figure> {
        let Some(classes) = classes else {
            return report.failures().next().map(|(_, failure)| &failure.figure);
        };
        let is_wanted = |class| self.arguments.class.is_none_or(|wanted| wanted == class);
        let mut findings = classes.findings().filter(|&(class, _)| is_wanted(class));
        findings.find_map(|(_, finding)| Some(&finding.counterexample()?.figure))
    }

    fn draw<M: std::fmt::Debug>(
        &self,
        report: &Report<M>,
        classes: Option<&Classification<M>>,
    ) -> Outcome {
        let Some(file) = &self.arguments.draw else {
            return Ok(());
        };
        match self.figure(report, classes) {
            Some(figure) => self.session.write(
                file,
                &Medium::of(Some(file))?.render(&Picture::figure(figure))?,
            ),
            None => {
                self.session
                    .note("note: there is no counterexample to draw");
                Ok(())
            }
        }
    }
}
