mod blocks;
mod canonical;
mod engine;
mod faults;
mod logic;
mod programs;
mod schemas;
mod stepper;
