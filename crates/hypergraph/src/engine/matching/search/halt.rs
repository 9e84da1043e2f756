//! Why a search or a step stops before its end.

use dpo_category::Limit;

use crate::grammar::lowered::Cause;
use crate::{ValueError, Variant};

/// Why a search or a step could not be finished.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(Limit),
    Value(Box<ValueError>),
}

impl Halt {
    pub(crate) fn value(rule: &Variant, cause: Cause) -> Self {
        cause
            .limit()
            .map_or_else(|| Self::Value(Box::new(rule.error(cause))), Self::Limit)
    }

    pub(super) fn into_cause(self) -> Cause {
        match self {
            Self::Limit(limit) => limit.into(),
            Self::Value(error) => error.kind().because(error.cause),
        }
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Halt> for ValueError {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Limit(limit) => limit.into(),
            Halt::Value(error) => *error,
        }
    }
}
