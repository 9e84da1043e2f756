//! The curves of a simulation, as a table and as a plot.

use dpo_hypergraph::engine::{Curve, Curves};
use itertools::Itertools;
use plotters::prelude::{
    BLACK, ChartBuilder, Color, IntoDrawingArea, LineSeries, PathElement, Polygon, RGBColor,
    SVGBackend, SeriesLabelPosition, WHITE,
};

use crate::graphs::tables::guarded;
use crate::text::escape::hide_controls;

/// Okabe and Ito's colours, which most people can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const SIZE: (u32, u32) = (720, 420);
/// A plot has about this many points on a curve at most.
const MOST_POINTS: usize = 2000;

/// `name` as a cell that a spreadsheet takes for no formula, number or date.
fn cell(name: &str) -> String {
    guarded(&hide_controls(name)).into_owned()
}

/// The times and the means as CSV. After several runs a column `NAME sd` follows for each observable.
///
/// # Examples
///
/// ```
/// use dpo_formats::{Document, Source, curves};
/// use dpo_hypergraph::engine::{Engine, Experiment};
///
/// let text = "graph start { a(x) } rule r rate 1 { delete a(x) } observe left { keep a(x) }";
/// let Document::Grammar(grammar) = Source::from_text("decay.hgr", text).read(None)? else { unreachable!() };
/// let found = Engine::new(&grammar).simulate(grammar.start().unwrap(), &Experiment::new(vec![0.0, 99.0]))?;
/// assert_eq!(curves::write_csv(&found), "time,left\n0,1\n99,0\n");
/// assert!(curves::write_svg(&found).contains("left"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_csv(curves: &Curves) -> String {
    table(curves).expect("writing rows of one length into a string cannot fail")
}

fn table(curves: &Curves) -> Result<String, Box<dyn std::error::Error>> {
    let means = curves
        .observables
        .iter()
        .map(|curve| (cell(&curve.name), &curve.mean));
    let spreads = curves
        .observables
        .iter()
        .filter(|_| curves.runs > 1)
        .map(|curve| (cell(&format!("{} sd", curve.name)), &curve.sd));
    let columns = [("time".to_owned(), &curves.times)]
        .into_iter()
        .chain(means)
        .chain(spreads)
        .collect_vec();
    // Some spreadsheets split cells at `;`. The writer quotes every cell that holds its sign for comments.
    let mut writer = csv::WriterBuilder::new()
        .comment(Some(b';'))
        .from_writer(Vec::new());
    writer.write_record(columns.iter().map(|(name, _)| name))?;
    for row in 0..curves.times.len() {
        writer.write_record(columns.iter().map(|(_, numbers)| numbers[row].to_string()))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// The means as lines in SVG, each with a band of one standard deviation. [`write_csv`] has an example.
pub fn write_svg(curves: &Curves) -> String {
    let mut svg = String::new();
    plot(curves, &mut svg).expect("drawing into a string cannot fail");
    svg
}

fn plot(curves: &Curves, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
    let count = curves.times.len();
    let rows = (0..count)
        .step_by(count.div_ceil(MOST_POINTS).max(1))
        .chain(count.checked_sub(1))
        .dedup()
        .collect_vec();
    let line = |curve: &Curve, side: f64| {
        // The band of a count stays above 0.
        let is_signed = curve.mean.iter().any(|&mean| mean < 0.0);
        let floor = if is_signed { f64::MIN } else { 0.0 };
        let height = |row: usize| (curve.mean[row] + side * curve.sd[row]).max(floor);
        rows.iter()
            .map(|&row| (curves.times[row], height(row)))
            .collect_vec()
    };
    let bottoms = curves
        .observables
        .iter()
        .flat_map(|curve| line(curve, -1.0));
    let lowest = bottoms.map(|point| point.1).fold(0.0, f64::min);
    let highest = curves
        .observables
        .iter()
        .flat_map(|curve| line(curve, 1.0))
        .map(|point| point.1)
        .fold(1.0, f64::max);
    let end = curves
        .times
        .last()
        .copied()
        .filter(|&end| end > 0.0)
        .unwrap_or(1.0);
    let area = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(40)
        .y_label_area_size(72)
        .build_cartesian_2d(0.0..end, 1.05 * lowest..1.05 * highest)?;
    let number = |value: &f64| format!("{}", *value as f32);
    let font = ("sans-serif", 16);
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(font)
        .x_desc("time");
    mesh.x_label_formatter(&number)
        .y_label_formatter(&number)
        .draw()?;
    for (curve, colour) in curves.observables.iter().zip(COLOURS.into_iter().cycle()) {
        if curves.runs > 1 {
            let band = line(curve, 1.0)
                .into_iter()
                .chain(line(curve, -1.0).into_iter().rev())
                .collect_vec();
            chart.draw_series([Polygon::new(band, colour.mix(0.2))])?;
        }
        let stroke = colour.stroke_width(2);
        let series = chart.draw_series(LineSeries::new(line(curve, 0.0), stroke))?;
        series
            .label(hide_controls(&curve.name))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::MiddleRight)
        .label_font(font)
        .background_style(WHITE.mix(0.8))
        .draw()?;
    Ok(area.present()?)
}
