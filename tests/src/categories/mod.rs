mod approaches;
mod broken;
mod exactness;
mod failures;
mod faulty;
mod instances;
mod orders;
mod pushouts;
