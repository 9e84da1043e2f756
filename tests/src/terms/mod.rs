mod cycles;
mod evaluators;
mod jungles;
mod narrowing;
mod overlaps;
mod reference;
mod sharing;
