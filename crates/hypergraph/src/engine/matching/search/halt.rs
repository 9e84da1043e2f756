//! Why a search or a step stops before its end.

use dpo_category::{Limit, Stopped};

use crate::grammar::lowered::Cause;
use crate::{ValueError, Variant};

/// Why a search or a step could not be finished.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(Limit),
    Value(Box<ValueError>),
}

impl Halt {
    pub(crate) fn value(variant: &Variant, cause: Cause) -> Self {
        match cause.in_rule(&variant.name) {
            Stopped::Limit(limit) => Self::Limit(limit),
            Stopped::Failed(error) => Self::Value(Box::new(error)),
        }
    }

    pub(super) fn into_cause(self) -> Cause {
        match self {
            Self::Limit(limit) => limit.into(),
            Self::Value(error) => (*error).into(),
        }
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Halt> for Stopped<ValueError> {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Limit(limit) => Self::Limit(limit),
            Halt::Value(error) => Self::Failed(*error),
        }
    }
}
