//! Reduced explorations and the causes of steps, against all orders.

pub(super) mod causes;
mod draw;
mod jobs;
pub(super) mod reduction;
