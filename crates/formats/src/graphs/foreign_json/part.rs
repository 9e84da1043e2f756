//! Taking JSON apart one level at a time, so that each value keeps its place and its digits.

use std::collections::BTreeMap;
use std::fmt::Display;

use dpo_hypergraph::Value;
use itertools::Itertools;
use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType};

use crate::graphs::attributes::Attributes;
use crate::graphs::json_values::{number, offset_in};
use crate::text::Parsed;
use crate::{Diagnostic, Source};

/// A value of JSON, as it stands in its file.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) source: &'a Source,
    pub(super) text: &'a str,
}

/// The fields of an object that are not read yet.
pub(super) struct Fields<'a> {
    pub(super) object: Part<'a>,
    unread: BTreeMap<String, Part<'a>>,
}

impl<'a> Part<'a> {
    pub(super) fn whole(source: &'a Source) -> Self {
        let text = source.text().trim_ascii();
        Self { source, text }
    }

    pub(super) fn offset(self) -> usize {
        offset_in(self.source, self.text)
    }

    pub(super) fn error(self, cause: impl Display) -> Diagnostic {
        self.source.error(self.offset(), cause)
    }

    pub(super) fn warn(self, cause: impl Display) {
        self.source.warn(self.offset(), cause);
    }

    pub(super) fn is_array(self) -> bool {
        self.text.starts_with('[')
    }

    pub(super) fn is_object(self) -> bool {
        self.text.starts_with('{')
    }

    pub(super) fn is_string(self) -> bool {
        self.text.starts_with('"')
    }

    /// Whether it is `null`, or a string, list or object with nothing in it.
    pub(super) fn is_empty(self) -> bool {
        let inner = self.text.strip_prefix(['"', '[', '{']);
        self.text == "null" || inner.is_some_and(|rest| rest.trim_ascii().len() == 1)
    }

    /// Runs `read` on a parser of this part, which must come to its end.
    fn parse<T>(self, read: impl FnOnce(&mut Jiter<'a>) -> Result<T, JiterError>) -> Parsed<T> {
        let mut parser = Jiter::new(self.text.as_bytes()).with_allow_inf_nan();
        let result = read(&mut parser).and_then(|result| parser.finish().map(|()| result));
        result.map_err(|error| {
            let offset = self.offset() + error.index;
            match error.error_type {
                JiterErrorType::JsonError(JsonErrorType::RecursionLimitExceeded) => self
                    .source
                    .error(offset, "lists and objects are nested more than 200 deep"),
                JiterErrorType::JsonError(cause) => self
                    .source
                    .error(offset, format!("this is not well-formed JSON: {cause}")),
                cause => self.source.error(offset, cause),
            }
        })
    }

    /// Passes the value that `parser` is at.
    fn next(self, parser: &mut Jiter<'a>) -> Result<Self, JiterError> {
        let kind = parser.peek()?;
        let start = parser.current_index();
        parser.known_skip(kind)?;
        let text = &self.text[start..parser.current_index()];
        Ok(Self { text, ..self })
    }

    pub(super) fn string(self) -> Parsed<String> {
        self.parse(|parser| parser.next_str().map(String::from))
    }

    pub(super) fn items(self) -> Parsed<Vec<Self>> {
        self.parse(|parser| {
            let mut items = Vec::new();
            let mut ahead = parser.next_array()?;
            while ahead.is_some() {
                items.push(self.next(parser)?);
                ahead = parser.array_step()?;
            }
            Ok(items)
        })
    }

    pub(super) fn fields(self) -> Parsed<Fields<'a>> {
        let entries = self.parse(|parser| {
            let mut entries = Vec::new();
            let mut ahead = parser.next_object()?.map(String::from);
            while let Some(name) = ahead {
                entries.push((name, self.next(parser)?));
                ahead = parser.next_key()?.map(String::from);
            }
            Ok(entries)
        })?;
        let mut unread = BTreeMap::new();
        for (name, part) in entries {
            if unread.contains_key(&name) {
                return Err(part.error(format!("the field `{name}` is given twice")));
            }
            unread.insert(name, part);
        }
        Ok(Fields {
            object: self,
            unread,
        })
    }

    fn single(self) -> Parsed<Option<Value>> {
        Ok(match self.text {
            "true" => Some(true.into()),
            "false" => Some(false.into()),
            "null" | "NaN" => None,
            "Infinity" | "-Infinity" => {
                return Err(self.error("a number must be finite; write `null` for a missing one"));
            }
            _ if self.is_string() => Some(self.string()?.into()),
            _ if self.is_array() || self.is_object() => None,
            digits => Some(number(self.source, digits)?),
        })
    }

    /// There is none for a missing value, an object, or a list that holds such or lists.
    fn value(self) -> Parsed<Option<Value>> {
        if !self.is_array() {
            return self.single();
        }
        let items: Option<Vec<Value>> =
            self.items()?.into_iter().map(Self::single).try_collect()?;
        Ok(items.map(Value::list))
    }
}

impl<'a> Fields<'a> {
    /// No fields, at the place of `object`.
    pub(super) fn none(object: Part<'a>) -> Self {
        let unread = BTreeMap::new();
        Self { object, unread }
    }

    pub(super) fn peek(&self, name: &str) -> Option<Part<'a>> {
        self.unread.get(name).copied()
    }

    pub(super) fn take(&mut self, name: &str) -> Option<Part<'a>> {
        self.unread.remove(name)
    }

    pub(super) fn require(&mut self, name: &str) -> Parsed<Part<'a>> {
        self.take(name)
            .ok_or_else(|| self.object.error(format!("missing field `{name}`")))
    }

    pub(super) fn flag(&mut self, name: &str) -> Parsed<Option<bool>> {
        let stated = self.take(name).filter(|part| part.text != "null");
        stated.map(|part| part.parse(Jiter::next_bool)).transpose()
    }

    /// Refuses each field that is left, unless it is `inert`.
    pub(super) fn refuse_unused(self, inert: &[&str]) -> Parsed<()> {
        match self
            .unread
            .iter()
            .find(|(name, _)| !inert.contains(&name.as_str()))
        {
            Some((name, part)) => Err(part
                .source
                .unsupported(part.offset(), format!("the field `{name}`"))),
            None => Ok(()),
        }
    }

    /// Reads the fields that are left as the attributes of a node or an edge.
    pub(super) fn attributes(self) -> Parsed<Attributes> {
        let mut attributes = Attributes::default();
        for (name, part) in self.unread {
            match part.value()? {
                Some(value) => attributes.insert(name.into(), value),
                None if ["null", "NaN"].contains(&part.text) => {}
                None => part.warn(format!(
                    "the attribute `{name}` is passed over where it is no number, string, truth value or list of those"
                )),
            }
        }
        Ok(attributes)
    }
}
