//! A new IGES 5.3 file.

use brepress_brep::Bounds;
use brepress_planar::Mark;
use glam::DVec3;

use crate::figure::Figure;
use crate::iges::entity::{Entity, Field};
use crate::iges::file::{DATA_COLUMNS, Iges};
use crate::iges::kind::{self, form};
use crate::iges::parameters::{Delimiters, hollerith};
use crate::iges::write::add_stroke;
use crate::unit::Unit;
use crate::writing::decimal;

/// A real date would make two runs differ.
const DATE: &str = "20000101.000000";

/// A file with these curves of a figure, on their layers and in their colours.
pub(crate) fn write(figure: &Figure, marks: &[&Mark]) -> Vec<u8> {
    let mut file = Iges {
        start: vec![b' '; DATA_COLUMNS],
        global: global_section(figure.unit, largest_coordinate(marks)),
        entities: Vec::new(),
        delimiters: Delimiters::DEFAULT,
        unit: figure.unit,
    };
    let levels = add_levels(&mut file, &figure.layers);
    for mark in marks {
        let appearance = figure.appearance(mark);
        let mut entry = entry_on(levels[appearance.layer]);
        entry.set_colour(appearance.colour);
        entry.set_dashed(appearance.dashed);
        add_stroke(&mut file, &mark.stroke, entry);
    }
    file.to_bytes()
}

fn largest_coordinate(marks: &[&Mark]) -> f64 {
    let mut bounds = Bounds::of([DVec3::ZERO]);
    for mark in marks {
        bounds = bounds.union(mark.stroke.bounds());
    }
    bounds.low.abs().max(bounds.high).max_element()
}

fn global_section(unit: Unit, largest_coordinate: f64) -> Vec<u8> {
    let program = hollerith("brepress");
    let date = hollerith(DATE);
    let unit_flag = unit.iges_code.to_string();
    let unit_name = hollerith(&unit.name.to_uppercase());
    let largest = decimal(largest_coordinate);
    let parameters = [
        "1H,",      // The delimiter of parameters.
        "1H;",      // The delimiter of records.
        &program,   // The sender's name for the product.
        &program,   // The file's name.
        &program,   // The sending system.
        &program,   // The version of its writer.
        "32",       // The bits of an integer.
        "38",       // The largest power of ten in single precision,
        "6",        // and the significant digits.
        "308",      // The largest power of ten in double precision,
        "15",       // and the significant digits.
        &program,   // The receiver's name for the product.
        "1.0",      // The scale of the model.
        &unit_flag, // The unit as a number,
        &unit_name, // and by name.
        "1",        // The number of line weights,
        "1.0",      // and the width of the heaviest.
        &date,      // When the file was written.
        "1.0E-7",   // The resolution.
        &largest,   // The largest coordinate.
        "",         // The author.
        "",         // The author's organisation.
        "11",       // The version of IGES, which is 5.3.
        "0",        // No drafting standard.
        &date,      // When the model was changed.
    ];
    Delimiters::DEFAULT.join(&parameters.map(str::to_owned), DATA_COLUMNS)
}

/// Returns the level of each layer. A layer that is named by a number keeps it. Each other one gets
/// a level above those, and a property that gives the level its name.
fn add_levels(file: &mut Iges, layers: &[String]) -> Vec<i64> {
    let mut highest = layers
        .iter()
        .filter_map(|name| level_in_name(name))
        .max()
        .unwrap_or(0);
    let mut levels = Vec::new();
    for name in layers {
        if let Some(level) = level_in_name(name) {
            levels.push(level);
            continue;
        }
        highest += 1;
        levels.push(highest);
        // The property has two values: no code for the level's function, and its name.
        let parameters = ["2".into(), "0".into(), hollerith(name)];
        file.add(
            entry_on(highest),
            kind::PROPERTY,
            form::LEVEL_FUNCTION,
            &parameters,
        );
    }
    levels
}

/// The level that would be read back under this very name, if there is one. There is none for "07".
fn level_in_name(name: &str) -> Option<i64> {
    let level: u16 = name.parse().ok()?;
    (level.to_string() == name).then_some(level.into())
}

fn entry_on(level: i64) -> Entity {
    let mut entry = Entity::new();
    entry.set(Field::Level, level);
    entry
}
