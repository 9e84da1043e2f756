mod broken;
mod instances;
mod pushouts;
