//! Writing the old syntax of TPDB and COPS.

use dpo_jungle::{Head, Signature, System, Term, TermRule};
use itertools::Itertools;

use super::Unwritable;
use super::ari::{has_conditions, terms_of};
use super::trs::ends_name;

/// The words that the parsers of COPS or TPDB take for no name.
const RESERVED: [&str; 9] = [
    "", "|", "==", "VAR", "SIG", "RULES", "COMMENT", "THEORY", "STRATEGY",
];

fn is_unfit(name: &&str) -> bool {
    let breaks =
        |(at, c): (usize, char)| c.is_whitespace() || "{}".contains(c) || ends_name(c, &name[at..]);
    RESERVED.contains(name) || name.char_indices().any(breaks)
}

fn profiles(signature: &Signature) -> String {
    let mut profiles = signature.symbols().map(|symbol| {
        let name = signature.symbol_name(symbol);
        let arguments = signature.arguments(symbol);
        if signature.sorts().is_empty() {
            return format!("({name} {})", arguments.len());
        }
        let sorts = arguments
            .iter()
            .map(|&sort| format!("{} ", signature.sort_name(sort)))
            .join("");
        format!(
            "({name} {sorts}-> {})",
            signature.sort_name(signature.result(symbol))
        )
    });
    profiles.join(" ")
}

fn show(rule: &TermRule, signature: &Signature) -> String {
    let conditions = rule
        .conditions
        .iter()
        .map(|condition| {
            condition
                .sides
                .iter()
                .map(|side| side.show(signature))
                .join(" == ")
        })
        .join(", ");
    let bar = if conditions.is_empty() { "" } else { " | " };
    let [left, right] = [&rule.left, &rule.right].map(|side| side.show(signature));
    format!("  {left} -> {right}{bar}{conditions}\n")
}

/// Whether the rules alone tell the signature.
fn shows_signature(system: &System) -> bool {
    let terms = system.rules().iter().flat_map(terms_of);
    let used = terms
        .flat_map(|term| term.root().heads())
        .filter_map(|head| head.symbol());
    let signature = system.signature();
    signature.sorts().is_empty() && used.unique().count() == signature.symbols().count()
}

/// Writes `system` in the old syntax. Fails if that cannot express it.
///
/// # Errors
///
/// If the format cannot say the system.
///
/// # Examples
///
/// ```
/// # use dpo_formats::{Document, Source, terms::*};
/// let source = Source::from_text("twice.trs", "(VAR x) (RULES twice(x) -> pair(x, x))");
/// let Document::Terms(mut problem) = source.read(None)? else { unreachable!() };
/// assert!(write_trs(&problem.system)?.contains("(VAR x)"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_trs(system: &System) -> Result<String, Unwritable> {
    let signature = system.signature();
    let terms = system.rules().iter().flat_map(terms_of);
    let variables = terms
        .flat_map(Term::variables)
        .unique()
        .map(|variable| signature.name(Head::Variable(variable)))
        .collect_vec();
    let symbols = signature
        .symbols()
        .map(|symbol| signature.symbol_name(symbol));
    let mut names = symbols
        .chain(variables.iter().map(|name| &**name))
        .chain(signature.sorts().iter().map(String::as_str));
    if let Some(name) = names.find(is_unfit) {
        return Err(Unwritable::NameInTrs(name.into()));
    }
    if let Some(name) = variables
        .iter()
        .find(|name| signature.symbol(name).is_some())
    {
        return Err(Unwritable::VariableAndSymbol(name.to_string()));
    }
    // COPS has no VAR section beside sorts, and no SIG section beside conditions.
    let is_conditional = has_conditions(system)?;
    let mut text = String::new();
    if is_conditional {
        text += "(CONDITIONTYPE JOIN)\n";
    }
    if is_conditional || signature.sorts().is_empty() {
        text += &format!("(VAR {})\n", variables.join(" "));
    }
    if !is_conditional || !shows_signature(system) {
        text += &format!("(SIG {})\n", profiles(signature));
    }
    let rules = system.rules().iter().map(|rule| show(rule, signature));
    Ok(format!("{text}(RULES\n{})\n", rules.format("")))
}
