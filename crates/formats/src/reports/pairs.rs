//! A list of critical pairs: as text with a matrix, as JSON, and as a page.

use std::rc::Rc;

use dpo_category::{Budget, Limit};
use dpo_hypergraph::view::Joinability;
use dpo_jungle::analysis::{jungle_pairs, term_pairs};
use dpo_jungle::{GraphRule, Signature, System, TermGraph};
use itertools::Itertools;
use serde_json::{Value, json};

use super::{count, printable};
use crate::draw::{Page, Picture};

/// With more rules than this, no matrix is printed.
const WIDEST_MATRIX: usize = 60;

/// With more than this, a page has none either.
const WIDEST_ON_PAGE: usize = 300;

pub struct Entry<'a> {
    pub(super) rules: [usize; 2],
    pub(super) kind: String,
    pub(super) description: String,
    pub(super) joins: Joinability,
    pub picture: Box<dyn Fn() -> Option<Picture> + 'a>,
}

pub struct Listing<'a> {
    pub rules: Vec<String>,
    pub entries: Vec<Entry<'a>>,
    pub exact: bool,
    pub limit: Option<Limit>,
}

fn kind(at_root: bool) -> String {
    if at_root { "root" } else { "inner" }.into()
}

impl<'a> Listing<'a> {
    /// No pairs yet, of rules that have numbers for names.
    fn numbered(rules: usize) -> Self {
        Self {
            rules: (1..=rules).map(|number| format!("r{number}")).collect(),
            entries: Vec::new(),
            exact: true,
            limit: None,
        }
    }

    pub fn of_jungles(
        rules: Vec<GraphRule>,
        signature: &'a Signature,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut listing = Self::numbered(rules.len());
        let rules = Rc::new(rules);
        for pair in jungle_pairs(&rules, signature, budget)? {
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
                joins: Joinability::Unknown,
                picture: Box::new(move || Picture::jungle_pair(&pair, &rules, signature)),
            });
        }
        Ok(listing)
    }

    pub fn of_terms(system: &'a System, budget: &Budget) -> Self {
        let mut listing = Self::numbered(system.rules().len());
        let signature = system.signature();
        for pair in term_pairs(system, budget)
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
                joins: Joinability::Unknown,
                picture: Box::new(picture),
            });
        }
        listing
    }

    pub fn json(&self) -> Value {
        let pair = |entry: &Entry<'_>| {
            json!({
                "first": self.rules[entry.rules[0]],
                "second": self.rules[entry.rules[1]],
                "kind": entry.kind,
                "description": entry.description,
                "joins": match entry.joins {
                    Joinability::Joins => Some(true),
                    Joinability::Apart => Some(false),
                    Joinability::JoinsUnlessError | Joinability::Unknown => None,
                },
                "joins_unless_error": entry.joins == Joinability::JoinsUnlessError,
            })
        };
        json!({
            "stop": if self.limit.is_some() { "limit" } else { "done" },
            "exact": self.exact && self.limit.is_none(),
            "rules": self.rules,
            "pairs": self.entries.iter().map(pair).collect_vec(),
        })
    }

    /// The page leads with the pairs of `initial`.
    pub fn page(&self, title: &str, initial: Option<&Self>) -> Page {
        let has_matrix = self.rules.len() <= WIDEST_ON_PAGE;
        let mut page = Page::new(title, if has_matrix { &self.rules } else { &[] });
        for (number, entry) in initial.iter().flat_map(|own| &own.entries).enumerate() {
            let caption = format!("Initial {}", self.caption(number, entry));
            page.add(&caption, None, &entry.picture);
        }
        for (number, entry) in self.entries.iter().enumerate() {
            page.add(
                &self.caption(number, entry),
                Some(entry.rules),
                &entry.picture,
            );
        }
        page
    }

    fn caption(&self, number: usize, entry: &Entry<'_>) -> String {
        format!(
            "{}. {}, {} / {}: {}{}",
            number + 1,
            entry.kind,
            self.rules[entry.rules[0]],
            self.rules[entry.rules[1]],
            entry.description,
            match entry.joins {
                Joinability::Joins => "; joins",
                Joinability::JoinsUnlessError => "; joins unless a step ends in an error",
                Joinability::Apart => "; does not join",
                Joinability::Unknown => "",
            }
        )
    }

    pub fn text(&self) -> String {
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
                .map(|name| printable(name).chars().count())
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
                let name = printable(name);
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
                text + &printable(&self.caption(number, entry)) + "\n"
            })
    }
}
