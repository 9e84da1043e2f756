mod cycles;
mod evaluators;
mod jungles;
mod machine_code;
mod narrowing;
mod overlaps;
mod reference;
mod sharing;
