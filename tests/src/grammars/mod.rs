mod blocks;
mod canonical;
mod engine;
mod faults;
mod programs;
mod schemas;
mod stepper;
