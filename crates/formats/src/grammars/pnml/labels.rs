//! The labels of a net's objects, wherever a tool keeps them, and the numbers of tokens in them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::text::Parsed;
use crate::text::xml::Element;

/// Where the text of a label stands. This tells the tools apart where they differ in its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// `<label><text>3</text></label>`, as in the standard, or just `<label>3</label>`.
    Text,
    /// `<label><value>3</value></label>`, as PIPE writes.
    Value,
    /// `label="3"`, as TAPAAL writes, or `<label value="3"/>`.
    Attribute,
}

pub(super) struct Label<'a> {
    /// Without blanks around it.
    pub(super) text: String,
    pub(super) style: Style,
    /// Where an error is shown.
    pub(super) element: Element<'a>,
}

impl<'a> Label<'a> {
    fn new(text: &str, style: Style, element: Element<'a>) -> Self {
        let text = text.trim().into();
        Self {
            text,
            style,
            element,
        }
    }

    /// The label that is a child of `owner`. Editors write an empty one where there is none.
    pub(super) fn child(owner: Element<'a>, name: &'static str) -> Parsed<Option<Self>> {
        let Some(element) = owner.optional(name)? else {
            return Ok(None);
        };
        let label = if let Some(text) = element.optional("text")? {
            Self::new(&text.text(), Style::Text, element)
        } else if let Some(value) = element.optional("value")? {
            Self::new(&value.text(), Style::Value, element)
        } else if let Some(value) = element.get("value") {
            Self::new(value, Style::Attribute, element)
        } else {
            Self::new(&element.text(), Style::Text, element)
        };
        Ok(Some(label).filter(|label| !label.text.is_empty()))
    }

    pub(super) fn attribute(owner: Element<'a>, name: &str) -> Option<Self> {
        let text = owner.get(name)?;
        Some(Self::new(text, Style::Attribute, owner))
    }

    /// The child and the attribute with this name, as far as `owner` has them.
    pub(super) fn both(owner: Element<'a>, name: &'static str) -> Parsed<Vec<Self>> {
        let child = Self::child(owner, name)?;
        Ok(child
            .into_iter()
            .chain(Self::attribute(owner, name))
            .collect())
    }

    pub(super) fn number(&self, what: &str) -> Parsed<i64> {
        natural(&self.text).ok_or_else(|| self.unexpected(what))
    }

    pub(super) fn unexpected(&self, what: &str) -> crate::Diagnostic {
        let cause = format!("expected {what}, found `{}`", self.text);
        self.element.error(cause)
    }
}

fn natural(text: &str) -> Option<i64> {
    text.trim().parse().ok().filter(|&number| number >= 0)
}

/// What all of `labels` say, which stand for the same thing.
pub(super) fn agreed<'a, T: PartialEq>(
    labels: &[Label<'a>],
    what: &str,
    read: impl FnMut(&Label<'a>) -> Parsed<T>,
) -> Parsed<Option<T>> {
    let mut values: Vec<T> = labels.iter().map(read).try_collect()?;
    if values.iter().all_equal() {
        return Ok(values.pop());
    }
    let texts = labels.iter().map(|label| &label.text).join("` and as `");
    Err(labels[0]
        .element
        .error(format!("the {what} is given as `{texts}`")))
}

pub(super) fn flag(owner: Element<'_>, name: &'static str) -> Parsed<Option<bool>> {
    let labels = Label::both(owner, name)?;
    agreed(&labels, name, |label| match &*label.text.to_lowercase() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(label.unexpected(&format!("`true` or `false` for `{name}`"))),
    })
}

/// Reads markings and weights.
pub(super) struct Counts<'a> {
    /// TAPAAL's, by their names.
    constants: FxHashMap<&'a str, Element<'a>>,
    /// The kind of PIPE's tokens that the net has shown so far. With only one, the net is a plain one.
    colour: Option<String>,
}

impl<'a> Counts<'a> {
    pub(super) fn new(root: Element<'a>) -> Parsed<Self> {
        let mut constants = FxHashMap::default();
        for constant in root.all("constant") {
            let name = constant.attribute("name")?;
            if constants.insert(name, constant).is_some() {
                return Err(constant.error(format!("the constant `{name}` is declared twice")));
            }
        }
        Ok(Self {
            constants,
            colour: None,
        })
    }

    pub(super) fn tokens(&mut self, label: &Label<'_>) -> Parsed<i64> {
        const WHAT: &str = "a number of tokens";
        if label.style == Style::Value {
            return self.coloured(label);
        }
        match self.constants.get(&*label.text) {
            Some(&constant) => {
                Label::new(constant.attribute("value")?, Style::Attribute, constant).number(WHAT)
            }
            None => label.number(WHAT),
        }
    }

    /// Reads a list such as `Default,3,Red,0`. A number alone is of the colour `Default`.
    fn coloured(&mut self, label: &Label<'_>) -> Parsed<i64> {
        let mut parts = label.text.split(',').map(str::trim).collect_vec();
        if parts.len() == 1 {
            parts.insert(0, "Default");
        }
        let mut tokens = 0;
        for pair in parts.chunks(2) {
            let (colour, count) = match *pair {
                // `1,000` is no list.
                [colour, count] if natural(colour).is_none() => (colour, count),
                _ => return Err(label.unexpected("a number of tokens")),
            };
            if count.contains(['#', '(', '*', '/']) {
                return Err(label
                    .element
                    .unsupported(format!("formulas such as `{count}`")));
            }
            let count = natural(count).ok_or_else(|| label.unexpected("a number of tokens"))?;
            if count == 0 {
                continue;
            }
            let known = self.colour.get_or_insert_with(|| colour.into());
            if known != colour {
                let feature = format!("coloured nets; this has tokens `{known}` and `{colour}`");
                return Err(label.element.unsupported(feature));
            }
            if tokens > 0 {
                return Err(label.unexpected("each colour once"));
            }
            tokens = count;
        }
        Ok(tokens)
    }
}
