//! Chooses the isotherms that become the die's sections.
//!
//! The paper takes equal steps of the field's value. In a deep slot all values are tiny, so such
//! steps would close the whole slot between the first two sections. Here, steps are instead equal
//! in how far the streamlines move:
//!
//! 1. Pilot streamlines are traced, and each records the length at which it reaches each value.
//! 2. From one value to the next, the pilots' moves are combined into one measure of progress, in
//!    which those that move most count most.
//! 3. The values are read from that table at the wanted shares of the whole progress.

use brepress_brep::spaced;
use brepress_planar::Ring;
use rayon::prelude::*;

use crate::field::{BILLET_VALUE, Field, OUTLET_VALUE};

/// As many as the least number of elements along the outlet, at a fineness of 1.
const PILOTS: usize = 400;
/// The table of progress has about this many rows, several for each of the default 33 sections.
const PROGRESS_ROWS: usize = 600;
/// The pilots' moves are combined by this norm. It is near their maximum, but smooth.
const NORM: i32 = 4;

/// The field's value at each of `shares` of the way from the outlet to the billet.
pub(crate) fn isotherm_levels(field: &Field, outlet: &Ring, shares: &[f64]) -> Vec<f64> {
    let places: Vec<_> = spaced([0.0, outlet.length()], PILOTS).skip(1).collect();
    let pilots: Vec<_> = places
        .into_par_iter()
        .map(|place| length_by_value(field, outlet, place))
        .collect();
    let table = value_by_progress(&pilots);
    let whole = table.last().input;
    shares
        .iter()
        .map(|share| table.look_up(share * whole))
        .collect()
}

/// How long the streamline from a place on the outlet is when it reaches each value.
fn length_by_value(field: &Field, outlet: &Ring, place: f64) -> Table {
    let start = field.streamline_start(outlet.at(place));
    let mut table = Table::from_origin();
    let mut previous = start.point;
    field.climb(start, BILLET_VALUE, |step| {
        let last = table.last();
        // A step may lose a little height, but the table must not fall.
        table.push(
            step.value.max(last.input),
            last.output + previous.distance(step.point),
        );
        previous = step.point;
    });
    table
}

fn value_by_progress(pilots: &[Table]) -> Table {
    // Sampling the values that the pilots met puts rows wherever they move, however tiny the
    // values are there.
    let mut values: Vec<_> = pilots
        .iter()
        .flat_map(|pilot| &pilot.rows)
        .map(|row| row.input)
        .filter(|&value| value > OUTLET_VALUE && value < BILLET_VALUE)
        .collect();
    values.sort_by(f64::total_cmp);
    let stride = values.len().div_ceil(PROGRESS_ROWS).max(1);

    let mut table = Table::from_origin();
    let mut lengths_before = vec![0.0; pilots.len()];
    for value in values.into_iter().step_by(stride).chain([BILLET_VALUE]) {
        let lengths: Vec<_> = pilots.iter().map(|pilot| pilot.look_up(value)).collect();
        let moves = lengths
            .iter()
            .zip(&lengths_before)
            .map(|(now, before)| now - before);
        let powers: f64 = moves.map(|distance| distance.powi(NORM)).sum();
        let progress = powers.powf(1.0 / f64::from(NORM));
        table.push(table.last().input + progress, value);
        lengths_before = lengths;
    }
    table
}

/// A piecewise linear function that starts at (0, 0). Its inputs never fall.
struct Table {
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    input: f64,
    output: f64,
}

impl Table {
    fn from_origin() -> Self {
        Self {
            rows: vec![Row {
                input: 0.0,
                output: 0.0,
            }],
        }
    }

    fn push(&mut self, input: f64, output: f64) {
        self.rows.push(Row { input, output });
    }

    fn last(&self) -> Row {
        self.rows[self.rows.len() - 1]
    }

    /// Past the last row, the output stays as it is there.
    fn look_up(&self, input: f64) -> f64 {
        let index = self
            .rows
            .partition_point(|row| row.input < input)
            .min(self.rows.len() - 1);
        let low = self.rows[index.saturating_sub(1)];
        let high = self.rows[index];
        if high.input > low.input {
            let share = (input - low.input) / (high.input - low.input);
            low.output + (high.output - low.output) * share.min(1.0)
        } else {
            high.output
        }
    }
}
