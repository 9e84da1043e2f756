//! Rules through serde. What is read is checked as if it were built.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Condition, MatchKind, Morphism, Rule};

#[derive(Deserialize, Serialize)]
#[serde(rename = "Rule", deny_unknown_fields)]
struct Stored<M> {
    left: M,
    right: M,
    matching: MatchKind,
    conditions: Vec<Condition<M>>,
}

impl<M: Morphism + Serialize> Serialize for Rule<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            left: self.left().clone(),
            right: self.right().clone(),
            matching: self.matching(),
            conditions: self.conditions().to_vec(),
        };
        stored.serialize(serializer)
    }
}

impl<'de, M: Morphism + Deserialize<'de>> Deserialize<'de> for Rule<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::<M>::deserialize(deserializer)?;
        let bare = Self::cloning(stored.left, stored.right).map_err(de::Error::custom)?;
        stored
            .conditions
            .into_iter()
            .try_fold(bare.with_matching(stored.matching), Self::with_condition)
            .map_err(de::Error::custom)
    }
}
