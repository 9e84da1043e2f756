//! Formulas of CTL and LTL about a grammar.

use dpo_category::logic::{Formula, Temporal};
use dpo_hypergraph::engine::{Atom, Quantity, States};
use dpo_hypergraph::{Grammar, Name, Operator, RuleSchema, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lists::{DEEPEST, owned_name};
use crate::Source;
use crate::text::words::{comments, named_constant};
use crate::text::{Cursor, Parsed};

const COMPARISONS: [(&str, Operator); 10] = [
    ("<=", Operator::LessOrEqual),
    ("≤", Operator::LessOrEqual),
    (">=", Operator::GreaterOrEqual),
    ("≥", Operator::GreaterOrEqual),
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("≠", Operator::NotEqual),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("=", Operator::Equal),
];
/// Signs of other tools, and our words for them.
const FOREIGN: [(&str, &str); 9] = [
    ("&", "and"),
    ("|", "or"),
    ("!", "not"),
    ("->", "implies"),
    ("=>", "implies"),
    ("→", "implies"),
    ("[]", "G"),
    ("<>", "F"),
    ("~", "not"),
];
const WORDS: [&str; 6] = ["not", "true", "false", "enabled", "fired", "count"];

/// A temporal logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Logic {
    /// Computation tree logic.
    Ctl,
    /// Linear temporal logic.
    Ltl,
}

/// Formulas that were read, and the atoms that they share.
///
/// ```
/// use dpo_category::Budget;
/// use dpo_formats::grammars::Formulas;
/// use dpo_formats::{Document, Source};
/// use dpo_hypergraph::engine::Engine;
///
/// let Document::Grammar(grammar) = Source::from_text("g.hgr", "graph start { m(a) } rule r { delete m(x) }").read(None)? else { unreachable!() };
/// let engine = Engine::new(&grammar);
/// let states = engine.states(grammar.start().unwrap(), None, &Budget::default());
/// let mut all = Formulas::new(&grammar, &states);
/// all.read(&Source::from_text("f", "ctl EF enabled(r)\nltl enabled(r) U count(m) == 0"), None)?;
/// assert_eq!((all.formulas().len(), all.atoms().len()), (2, 2));
/// # Ok::<(), dpo_formats::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formulas<'a> {
    grammar: &'a Grammar,
    countable: Names,
    rules: Names,
    conditions: Names,
    formulas: Vec<Formula>,
    texts: Vec<String>,
    atoms: Vec<Atom>,
    atom_numbers: FxHashMap<Atom, usize>,
}

/// Different names, with their numbers.
#[derive(Clone, Debug)]
struct Names {
    all: Vec<Name>,
    numbers: FxHashMap<Name, usize>,
}

impl Names {
    fn new(all: Vec<Name>) -> Self {
        let numbers = all.iter().cloned().zip(0..).collect();
        Self { all, numbers }
    }

    fn of(rules: &[RuleSchema]) -> Self {
        Self::new(rules.iter().map(|rule| rule.name().into()).collect())
    }

    /// Passes a word, and reads some of these names in brackets after it.
    fn arguments(&self, what: &str, cursor: &mut Cursor<'_>) -> Parsed<Vec<usize>> {
        cursor.advance(cursor.peek_word().len());
        cursor.expect("(")?;
        let wanted = format!("a {what}");
        let mut numbers = Vec::new();
        loop {
            let start = cursor.clone();
            let name = owned_name(cursor, &wanted)?;
            let Some(&number) = self.numbers.get(&name) else {
                let hint = name.suggest(&self.all);
                return Err(start.error(format!("there is no {what} `{name}`{hint}")));
            };
            numbers.push(number);
            if !cursor.eat(",") {
                return cursor.expect(")").map(|()| numbers);
            }
        }
    }
}

impl<'a> Formulas<'a> {
    /// No formulas yet, about `states` of `grammar`.
    pub fn new(grammar: &'a Grammar, states: &States) -> Self {
        Self {
            grammar,
            countable: Names::new(states.countable()),
            rules: Names::of(grammar.rules()),
            conditions: Names::of(grammar.conditions()),
            formulas: Vec::new(),
            texts: Vec::new(),
            atoms: Vec::new(),
            atom_numbers: FxHashMap::default(),
        }
    }

    /// Adds one formula of this logic, or without one a file in which each starts a line with `ctl` or `ltl`.
    ///
    /// # Errors
    ///
    /// A mistake, with its place.
    pub fn read(&mut self, source: &Source, logic: Option<Logic>) -> Parsed<()> {
        source.constants.replace(self.grammar.constants().clone());
        source.decoded(self.add_all(source, logic))
    }

    fn add_all(&mut self, source: &Source, logic: Option<Logic>) -> Parsed<()> {
        let mut cursor = Cursor::new(source, comments);
        loop {
            let own = match logic {
                Some(logic) => logic,
                None if cursor.eat_word("ctl") => Logic::Ctl,
                None if cursor.eat_word("ltl") => Logic::Ltl,
                None => return Err(cursor.expected("`ctl` or `ltl`")),
            };
            let start = cursor.offset();
            let mut reader = Reader {
                all: self,
                cursor: &mut cursor,
                logic: own,
            };
            let formula = reader.implication(0)?;
            let is_next = logic.is_none() && cursor.on_new_line;
            if !cursor.is_done() && !is_next {
                return Err(mistake(
                    &cursor,
                    "`and`, `or`, `implies` or the end of the formula",
                ));
            }
            let lines = source.text()[start..cursor.offset()].lines().map(str::trim);
            self.texts.push(
                lines
                    .filter(|line| !line.is_empty() && comments(line) == 0)
                    .join(" "),
            );
            self.formulas.push(formula);
            if cursor.is_done() {
                return Ok(());
            }
        }
    }

    /// The formulas, in the order in which they were read.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    /// Each formula as it was written.
    pub fn texts(&self) -> &[String] {
        &self.texts
    }

    /// The atoms, by the indices that the formulas use.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }
}

/// The error that `wanted` is not here, with our word for another tool's sign.
fn mistake(cursor: &Cursor<'_>, wanted: &str) -> crate::Diagnostic {
    match FOREIGN.iter().find(|(sign, _)| cursor.rest().starts_with(sign)) {
        Some((sign, word)) => cursor.error(format!("`{sign}` is no operator; write `{word}`")),
        None if let word = cursor.peek_word() && binary(word).is_some() => cursor.error(format!(
            "in CTL, `{word}` stands directly in `A(p {word} q)` or `E(p {word} q)`; put brackets around `p` and `q`"
        )),
        None => cursor.expected(wanted),
    }
}

fn unary(letter: char) -> Option<fn(Formula) -> Temporal> {
    match letter {
        'X' => Some(Temporal::Next),
        'F' => Some(Temporal::Eventually),
        'G' => Some(Temporal::Always),
        _ => None,
    }
}

fn binary(word: &str) -> Option<fn(Formula, Formula) -> Temporal> {
    match word {
        "U" => Some(Temporal::Until),
        "W" => Some(Temporal::WeakUntil),
        "R" => Some(Temporal::Release),
        _ => None,
    }
}

fn quantifier(letter: char) -> Option<fn(Box<Temporal>) -> Formula> {
    match letter {
        'A' => Some(Formula::All),
        'E' => Some(Formula::Exists),
        _ => None,
    }
}

struct Reader<'r, 'a, 's> {
    all: &'r mut Formulas<'a>,
    cursor: &'r mut Cursor<'s>,
    logic: Logic,
}

impl Reader<'_, '_, '_> {
    fn implication(&mut self, depth: usize) -> Parsed<Formula> {
        let premise = self.joined("or", Formula::Or, |reader| {
            reader.joined("and", Formula::And, |reader| reader.until(depth))
        })?;
        if !self.cursor.eat_word("implies") {
            return Ok(premise);
        }
        Ok(Formula::Or(vec![
            Formula::Not(Box::new(premise)),
            self.implication(depth + 1)?,
        ]))
    }

    fn joined(
        &mut self,
        word: &str,
        many: fn(Vec<Formula>) -> Formula,
        mut part: impl FnMut(&mut Self) -> Parsed<Formula>,
    ) -> Parsed<Formula> {
        let mut parts = vec![part(self)?];
        while self.cursor.eat_word(word) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            many(parts)
        })
    }

    fn until(&mut self, depth: usize) -> Parsed<Formula> {
        let before = self.prefixed(depth)?;
        if self.logic == Logic::Ctl {
            return Ok(before);
        }
        Ok(match self.binary() {
            Some(operator) => Formula::Path(Box::new(operator(before, self.until(depth + 1)?))),
            None => before,
        })
    }

    /// Takes `U`, `W` or `R`, if one is ahead.
    fn binary(&mut self) -> Option<fn(Formula, Formula) -> Temporal> {
        let word = self.cursor.peek_word();
        binary(word).inspect(|_| _ = self.cursor.advance(word.len()))
    }

    fn prefixed(&mut self, depth: usize) -> Parsed<Formula> {
        if depth > DEEPEST {
            return Err(self
                .cursor
                .error(format!("this is nested more than {DEEPEST} deep")));
        }
        if self.cursor.eat_word("not") {
            return Ok(Formula::Not(Box::new(self.prefixed(depth + 1)?)));
        }
        if self.cursor.eat("(") {
            let inner = self.implication(depth + 1)?;
            return self.close().map(|()| inner);
        }
        let word = self.cursor.peek_word();
        let mut letters = word.chars();
        let (first, second) = letters
            .next()
            .map_or((' ', None), |first| (first, letters.next()));
        let is_short = letters.next().is_none();
        match (
            self.logic,
            quantifier(first),
            second.map_or(unary(first), unary),
        ) {
            (Logic::Ctl, Some(paths), Some(operator)) if is_short => {
                self.cursor.advance(word.len());
                Ok(paths(Box::new(operator(self.prefixed(depth + 1)?))))
            }
            (Logic::Ctl, Some(paths), None) if second.is_none() && self.is_call() => {
                self.cursor.advance(word.len());
                self.cursor.expect("(")?;
                let before = self.prefixed(depth + 1)?;
                let operator = self.binary().ok_or_else(|| {
                    self.cursor.expected(
                        "`U`, `W` or `R`, which bind more tightly than `and`, `or` and `implies`",
                    )
                })?;
                let goal = self.prefixed(depth + 1)?;
                self.close()
                    .map(|()| paths(Box::new(operator(before, goal))))
            }
            (Logic::Ltl, None, Some(operator)) if second.is_none() => {
                self.cursor.advance(word.len());
                Ok(Formula::Path(Box::new(operator(self.prefixed(depth + 1)?))))
            }
            _ => self.atom(),
        }
    }

    fn close(&mut self) -> Parsed<()> {
        if self.cursor.eat(")") {
            Ok(())
        } else {
            Err(mistake(self.cursor, "`)`"))
        }
    }

    /// Whether a bracket follows the next word.
    fn is_call(&self) -> bool {
        let mut ahead = self.cursor.clone();
        ahead.advance(ahead.peek_word().len());
        ahead.eat("(")
    }

    /// Whether the name of a constant is ahead, and then a comparison.
    fn compares_constant(&self) -> bool {
        let mut ahead = self.cursor.clone();
        named_constant(&mut ahead).is_some() && COMPARISONS.iter().any(|(sign, _)| ahead.eat(sign))
    }

    fn atom(&mut self) -> Parsed<Formula> {
        let word = self.cursor.peek_word();
        let is_number = self
            .cursor
            .rest()
            .trim_start_matches(['-', '−'])
            .starts_with(|c: char| c.is_ascii_digit());
        let atom = match word {
            "true" | "false" => {
                return Ok(Formula::Constant(self.cursor.advance(word.len()) == "true"));
            }
            "enabled" if self.is_call() => Atom::Enabled(self.rules()?),
            "fired" if self.is_call() => {
                let labels = self.rules()?.into_iter().map(|rule| rule as u32);
                return Ok(Formula::Fired(labels.collect()));
            }
            _ if is_number || (word == "count" && self.is_call()) || self.compares_constant() => {
                let left = self.quantity()?;
                let comparison = COMPARISONS.iter().find(|(sign, _)| self.cursor.eat(sign));
                let operator = comparison
                    .ok_or_else(|| self.cursor.expected("a comparison such as `<=`"))?
                    .1;
                Atom::Compare(left, operator, self.quantity()?)
            }
            _ => self.condition()?,
        };
        let number = self
            .all
            .atom_numbers
            .entry(atom)
            .or_insert_with_key(|atom| {
                self.all.atoms.push(atom.clone());
                self.all.atoms.len() - 1
            });
        Ok(Formula::Atom(*number))
    }

    /// Passes a word, and gives the indices of the rules in brackets after it.
    fn rules(&mut self) -> Parsed<Vec<usize>> {
        let numbers = self.all.rules.arguments("rule", self.cursor)?;
        Ok(numbers.into_iter().sorted().dedup().collect())
    }

    fn condition(&mut self) -> Parsed<Atom> {
        let start = self.cursor.clone();
        let name = owned_name(self.cursor, "").map_err(|_| mistake(&start, "a formula"))?;
        let conditions = || {
            self.all
                .grammar
                .conditions()
                .iter()
                .map(|condition| condition.name())
        };
        if let Some(&index) = self.all.conditions.numbers.get(&name) {
            return Ok(Atom::Condition(index));
        }
        if let Err(error) = self.all.grammar.condition_named(&name)
            && error.has_parameters
        {
            return Err(start.error(error));
        }
        let is_operators = name.chars().all(|letter| "AEXFG".contains(letter));
        let hint = match self.logic {
            Logic::Ctl if is_operators => "; CTL's operators are AX, AF, AG, EX, EF, EG, A(p U q) and E(p U q), with blanks between them".into(),
            Logic::Ltl if is_operators => "; LTL's operators are X, F, G, U, W and R, with blanks between them".into(),
            _ if self.all.rules.numbers.contains_key(&name) => format!("; did you mean `enabled({name})`?"),
            _ if self.all.countable.numbers.contains_key(&name) => format!("; did you mean `count({name}) > 0`?"),
            _ => name.suggest(conditions().chain(WORDS)),
        };
        Err(start.error(format!("there is no condition `{name}`{hint}")))
    }

    fn quantity(&mut self) -> Parsed<Quantity> {
        if self.cursor.peek_word() == "count" {
            let known = &self.all.countable;
            let numbers = known.arguments("label or sort", self.cursor)?.into_iter();
            return Ok(Quantity::Count(
                numbers.map(|number| known.all[number].clone()).collect(),
            ));
        }
        let start = self.cursor.clone();
        let value = self.cursor.value()?;
        match value.or_else(|| named_constant(self.cursor)) {
            Some(Value::Int(number)) => Ok(Quantity::Constant(number)),
            _ => Err(start.expected("an integer or `count`")),
        }
    }
}
