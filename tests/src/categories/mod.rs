mod broken;
mod failures;
mod instances;
mod pushouts;
