mod canonical;
mod engine;
mod faults;
mod programs;
mod stepper;
