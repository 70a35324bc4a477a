//! Strokes as entities, in a new file or in the one that they came from.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::COLOURS;
use super::file::{Entity, Iges, lines, split};
use super::read::{Reading, members, strokes};
use crate::figure::{Figure, decimal};
use brepress_brep::{Bounds, Curve};
use brepress_kernel::rows;
use brepress_planar::{Mark, Stroke, Tidied};

impl Iges {
    /// Returns the pointer to it.
    fn add(&mut self, entry: Entity, kind: i64, form: i64, parameters: &[String]) -> usize {
        self.entities
            .push(entry.holding(kind, form, parameters, self.delimiters));
        2 * self.entities.len() - 1
    }

    fn draw(&mut self, stroke: &Stroke, mut entry: Entity) {
        let decimals = |numbers: &[f64]| {
            numbers
                .iter()
                .map(|&number| decimal(number))
                .collect::<Vec<_>>()
        };
        entry.set(Entity::MATRIX, 0);
        entry.fields[Entity::STATUS] = *b"00000000";
        let Some(plane) = stroke.conic() else {
            let Curve::Spline(spline) = &stroke.curve else {
                self.add(
                    entry,
                    110,
                    0,
                    &decimals(
                        stroke
                            .ends()
                            .map(DVec3::into)
                            .map(|end: [f64; 3]| end)
                            .as_flattened(),
                    ),
                );
                return;
            };
            let spline = spline.trimmed(stroke.range);
            let is_polynomial = spline.poles.iter().all(|pole| (pole.w - 1.0).abs() < 1e-12);
            let counts = [
                spline.poles.len() - 1,
                spline.basis.degree,
                0,
                0,
                is_polynomial.into(),
                0,
            ]
            .map(|count| count.to_string());
            let weights = spline.poles.iter().map(|pole| pole.w);
            let points = spline
                .poles
                .iter()
                .flat_map(|pole| pole.truncate().to_array());
            let numbers: Vec<_> = spline
                .basis
                .knots
                .iter()
                .copied()
                .chain(weights)
                .chain(points)
                .chain(stroke.range)
                .collect();
            self.add(entry, 126, 0, &[&counts[..], &decimals(&numbers)].concat());
            return;
        };
        let normal = plane.x.cross(plane.y);
        if normal.z < -1e-9 {
            return self.draw(&stroke.reversed(), entry);
        }
        let mut frame = DAffine3::IDENTITY;
        if normal.truncate().length() > 1e-12 || stroke.kind() == "ellipse" {
            frame = DAffine3::from_mat3_translation(
                DMat3::from_cols(plane.x, plane.y, normal),
                plane.centre,
            );
            entry.set(
                Entity::MATRIX,
                self.add(Entity::blank(), 124, 0, &decimals(&rows(frame))) as i64,
            );
        }
        let local = |point: DVec3| frame.inverse().transform_point3(point);
        let [from, to] = [0.0, if stroke.is_whole() { 0.0 } else { 1.0 }]
            .map(|share| local(stroke.at(share)).truncate());
        let (centre, ends) = (
            local(plane.centre),
            [from, to]
                .map(DVec2::into)
                .map(|end: [f64; 2]| end)
                .concat(),
        );
        match stroke.curve {
            Curve::Ellipse { major, minor, .. } => {
                let terms = [
                    1.0,
                    0.0,
                    (major / minor).powi(2),
                    0.0,
                    0.0,
                    -major * major,
                    0.0,
                ];
                self.add(entry, 104, 1, &decimals(&[&terms[..], &ends].concat()))
            }
            _ => self.add(
                entry,
                100,
                0,
                &decimals(&[&[centre.z, centre.x, centre.y][..], &ends].concat()),
            ),
        };
    }

    /// A copy of an entity without its curves, if anything else is in it. Returns the pointer.
    fn without_curves(
        &mut self,
        place: usize,
        known: &mut HashMap<usize, Option<usize>>,
    ) -> Option<usize> {
        let Some((members, _)) = members(self, place) else {
            return strokes(self, place).is_none().then_some(2 * place + 1);
        };
        if let Some(copy) = known.get(&place) {
            return *copy;
        }
        let left: Vec<_> = members
            .into_iter()
            .filter_map(|member| self.without_curves(member, known))
            .collect();
        let list: Vec<_> = [left.len()]
            .iter()
            .chain(&left)
            .map(usize::to_string)
            .collect();
        let (entry, numbers) = (self.entities[place].clone(), self.numbers(place));
        let copy = match self.target(numbers.first().copied().unwrap_or(0.0)) {
            _ if left.is_empty() => None,
            Some(target) if entry.get(Entity::KIND) == 408 => {
                let definition = self.entities[target].clone();
                let depth =
                    String::from_utf8_lossy(split(&definition.text, self.delimiters).get(1)?)
                        .into_owned();
                let pointer = self.add(
                    definition,
                    308,
                    0,
                    &[&[depth, string(&format!("notes{place}"))], &list[..]].concat(),
                );
                let rest = numbers[1..].iter().take(4).enumerate().map(|(i, &number)| {
                    decimal(if i == 3 && number == 0.0 { 1.0 } else { number })
                });
                Some(
                    self.add(
                        entry,
                        408,
                        0,
                        &[pointer.to_string()]
                            .into_iter()
                            .chain(rest)
                            .collect::<Vec<_>>(),
                    ),
                )
            }
            _ => Some(self.add(entry, 102, 0, &list)),
        };
        known.insert(place, copy);
        copy
    }
}

fn string(text: &str) -> String {
    let plain = text.replace(char::is_control, " ");
    format!("{}H{plain}", plain.len())
}

/// None if nothing has changed.
pub fn rewrite(reading: &Reading, tidied: &Tidied) -> Option<Vec<u8>> {
    let (mut file, mut first, mut changed) = (reading.file.clone(), 0, false);
    let mut known = HashMap::new();
    for origins in reading.origins.chunk_by(|a, b| a == b) {
        let range = first..first + origins.len();
        first = range.end;
        if tidied.changes(range.clone()) {
            file.without_curves(origins[0], &mut known);
            file.entities[origins[0]] = Entity::blank().holding(0, 0, &[], file.delimiters);
            for mark in tidied.heirs(&reading.figure.marks, range) {
                file.draw(
                    &mark.stroke,
                    reading.file.entities[reading.styles[reading.figure.looks[mark.pen].style]]
                        .clone(),
                );
            }
            changed = true;
        }
    }
    changed.then(|| file.to_bytes())
}

/// Layers that are named by numbers keep them as their levels. The others get a level and a name for it.
pub fn write_fresh(figure: &Figure, marks: &[&Mark]) -> Vec<u8> {
    const DELIMITERS: [u8; 2] = *b",;";
    // A real date would make two runs differ.
    const DATE: &str = "20000101.000000";
    let bounds = marks.iter().fold(Bounds::of([DVec3::ZERO]), |all, mark| {
        all.union(mark.stroke.bounds())
    });
    let (name, unit) = (string("brepress"), figure.unit);
    let [date, unit_name] = [DATE, &unit.name.to_uppercase()].map(string);
    let global = [
        "1H,",
        "1H;",
        &name,
        &name,
        &name,
        &name,
        "32",
        "38",
        "6",
        "308",
        "15",
        &name,
        "1.0",
        &unit.iges.to_string(),
        &unit_name,
        "1",
        "1.0",
        &date,
        "1.0E-7",
        &decimal(bounds.low.abs().max(bounds.high).max_element()),
        "",
        "",
        "11",
        "0",
        &date,
    ];
    let global = lines(&global.map(str::to_owned), DELIMITERS, 72);
    let mut file = Iges {
        start: vec![b' '; 72],
        global,
        entities: Vec::new(),
        delimiters: DELIMITERS,
        unit,
    };
    let numbered = |name: &String| {
        name.parse::<u16>()
            .ok()
            .filter(|level| level.to_string() == *name)
            .map(i64::from)
    };
    let mut free = figure.layers.iter().filter_map(numbered).max().unwrap_or(0) + 1..;
    let mut entries = Vec::new();
    for name in &figure.layers {
        let mut entry = Entity::blank();
        entry.set(
            Entity::LEVEL,
            numbered(name).or_else(|| free.next()).unwrap_or(0),
        );
        if numbered(name).is_none() {
            file.add(
                entry.clone(),
                406,
                3,
                &["2".into(), "0".into(), string(name)],
            );
        }
        entries.push(entry);
    }
    for mark in marks {
        let (look, mut entry) = (
            figure.looks[mark.pen],
            entries[figure.looks[mark.pen].layer].clone(),
        );
        entry.set(
            Entity::COLOUR,
            COLOURS
                .iter()
                .position(|&colour| colour == look.colour)
                .unwrap_or(0) as i64,
        );
        entry.set(Entity::FONT, if look.dashed { 2 } else { 1 });
        file.draw(&mark.stroke, entry);
    }
    file.to_bytes()
}
