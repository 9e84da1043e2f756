mod approaches;
mod broken;
mod failures;
mod faulty;
mod instances;
mod pushouts;
