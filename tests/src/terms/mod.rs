mod cycles;
mod evaluators;
mod jungles;
mod narrowing;
mod reference;
mod sharing;
