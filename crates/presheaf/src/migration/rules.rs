//! Moving rules and conditions: each of their morphisms moves.

use dpo_category::approaches::{AgreeRule, PbpoRule};
use dpo_category::{Budget, Category, Condition, Rule};

use super::{Migrate, MigrationError, SchemaMorphism};
use crate::Homomorphism;

impl Migrate for Condition<Homomorphism> {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        self.map(&|own| own.pull_back(along))
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        self.map(&|own| own.push_forward(along, budget))
    }
}

/// A rule keeps its kind of match, and its conditions move with it.
impl Migrate for Rule<Homomorphism> {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        self.map(&|own| own.pull_back(along))
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        let pushed = self.map(&|own| own.push_forward(along, budget))?;
        if along.source.is_in_m(self.left()) && !along.target.is_in_m(pushed.left()) {
            return Err(MigrationError::Cloning);
        }
        Ok(pushed)
    }
}

/// Pulling back always gives a rule. Pushing forward fails if the embedding does not stay injective.
impl Migrate for AgreeRule<Homomorphism> {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        self.map(&along.source, &|own| own.pull_back(along))
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        self.map(&along.target, &|own| own.push_forward(along, budget))
    }
}

/// Pulling back always gives a rule. Pushing forward fails if the typing does not stay injective, or the square a pullback.
impl Migrate for PbpoRule<Homomorphism> {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        self.map(&along.source, &|own| own.pull_back(along))
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        self.map(&along.target, &|own| own.push_forward(along, budget))
    }
}
