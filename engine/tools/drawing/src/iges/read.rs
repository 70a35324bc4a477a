//! The independent curves of a file, with composite curves and subfigures expanded.

use std::collections::HashMap;

use glam::DAffine3;

use super::COLOURS;
use super::curves::curves;
use super::file::{Entity, Iges, number, split};
use crate::figure::{Figure, Holder, Look, MAX_NESTING};

pub struct Reading<'a> {
    pub(super) file: &'a Iges,
    pub figure: Figure,
    /// For each mark, the independent entity that it belongs to.
    pub(super) origins: Vec<usize>,
    /// For each style, an entity that has it.
    pub(super) styles: Vec<usize>,
    level_names: HashMap<i64, String>,
    known: HashMap<Vec<[u8; 8]>, usize>,
    open: Vec<usize>,
}

impl<'a> Reading<'a> {
    pub fn new(file: &'a Iges) -> Result<Self, String> {
        let named = file.entities.iter().filter(|entity| {
            [Entity::KIND, Entity::FORM].map(|field| entity.get(field)) == [406, 3]
        });
        let name = |entity: &Entity| match split(&entity.text, file.delimiters)[..] {
            [_, _, _, name, ..] if !name.is_empty() => Some((
                entity.get(Entity::LEVEL),
                String::from_utf8_lossy(name).into_owned(),
            )),
            _ => None,
        };
        let (origins, styles, known, open) = Default::default();
        let level_names = named.filter_map(name).collect();
        let mut reading = Self {
            file,
            figure: Figure::in_unit(file.unit),
            origins,
            styles,
            level_names,
            known,
            open,
        };
        for (place, entity) in file.entities.iter().enumerate() {
            // Entities that are physically part of others are reached through those.
            if entity.switch(1) & 1 == 0
                && !matches!(entity.get(Entity::KIND), 0 | 124 | 308 | 314 | 406)
            {
                reading.add(place, DAffine3::IDENTITY, (Holder::None, 0))?;
                reading.origins.resize(reading.figure.marks.len(), place);
            }
        }
        Ok(reading)
    }

    fn add(
        &mut self,
        place: usize,
        outer: DAffine3,
        mut holder: (Holder, usize),
    ) -> Result<(), String> {
        let (file, visit) = (self.file, self.figure.visit()?);
        let (entity, placement) = (&file.entities[place], outer * matrix(file, place));
        if self.open.contains(&place) {
            return Err(format!("entity {} contains itself", 2 * place + 1));
        } else if self.open.len() >= MAX_NESTING {
            return Err(format!("its subfigures nest more than {MAX_NESTING} deep"));
        }
        if let Some((members, inner)) = members(file, place) {
            let kind = if entity.get(Entity::KIND) == 102 {
                Holder::Chain
            } else {
                Holder::Block
            };
            self.open.push(place);
            members.into_iter().try_for_each(|member| {
                self.add(member, placement * inner, (kind.max(holder.0), visit))
            })?;
            self.open.pop();
            return Ok(());
        }
        let Some(strokes) = strokes(file, place) else {
            self.figure.pass(&kind_name(entity.get(Entity::KIND)));
            return Ok(());
        };
        if strokes.len() > 1 {
            holder = (Holder::Chain.max(holder.0), visit);
        }
        // The members of a composite curve are drawn as it is.
        let drawn_as = self
            .open
            .last()
            .copied()
            .filter(|&outer| file.entities[outer].get(Entity::KIND) == 102);
        let look = Look {
            holder,
            ..self.look(drawn_as.unwrap_or(place))
        };
        for stroke in strokes.into_iter().map(|stroke| stroke.moved(&placement)) {
            if !stroke.is_sound() {
                return Err(format!(
                    "the matrix of entity {} is not sound",
                    2 * place + 1
                ));
            }
            self.figure.draw(stroke, look);
        }
        Ok(())
    }

    fn look(&mut self, place: usize) -> Look {
        let entity = &self.file.entities[place];
        let level = entity.get(Entity::LEVEL);
        let key =
            [Entity::FONT, Entity::LEVEL, 5, 10, Entity::COLOUR].map(|field| entity.fields[field]);
        let style = *self.known.entry(key.to_vec()).or_insert_with(|| {
            self.styles.push(place);
            self.styles.len() - 1
        });
        Look {
            layer: self.figure.layer(
                &self
                    .level_names
                    .get(&level)
                    .cloned()
                    .unwrap_or_else(|| level.to_string()),
            ),
            style,
            colour: usize::try_from(entity.get(Entity::COLOUR))
                .ok()
                .and_then(|colour| *COLOURS.get(colour)?),
            dashed: !matches!(entity.get(Entity::FONT), 0 | 1),
            ..Look::default()
        }
    }
}

/// None for blanked curves, and for those that are parts of annotation or lie in a surface's parameters.
pub(super) fn strokes(file: &Iges, place: usize) -> Option<Vec<brepress_planar::Stroke>> {
    let entity = &file.entities[place];
    (entity.switch(0) == 0 && entity.switch(2) != 5).then(|| {
        curves(
            entity.get(Entity::KIND),
            entity.get(Entity::FORM),
            &file.numbers(place),
        )
    })?
}

/// The entities of a composite curve or of a subfigure's instance, and their placement in it.
pub(super) fn members(file: &Iges, place: usize) -> Option<(Vec<usize>, DAffine3)> {
    let listed = |numbers: &[f64]| {
        let (count, pointers) = numbers.split_first()?;
        pointers
            .iter()
            .take(*count as usize)
            .map(|&pointer| file.target(pointer))
            .collect::<Option<Vec<_>>>()
    };
    match file.entities[place].get(Entity::KIND) {
        _ if file.entities[place].switch(0) != 0 => None,
        102 => Some((listed(&file.numbers(place))?, DAffine3::IDENTITY)),
        408 => {
            let mut numbers = file.numbers(place);
            numbers.resize(5, 0.0);
            let definition = file
                .target(numbers[0])
                .filter(|&target| file.entities[target].get(Entity::KIND) == 308)?;
            let scale = glam::DVec3::splat(if numbers[4] == 0.0 { 1.0 } else { numbers[4] });
            let shift = DAffine3::from_translation(glam::DVec3::from_slice(&numbers[1..]));
            Some((
                listed(file.numbers(definition).get(2..)?)?,
                shift * DAffine3::from_scale(scale) * matrix(file, definition),
            ))
        }
        _ => None,
    }
}

/// A matrix may itself have a matrix.
fn matrix(file: &Iges, place: usize) -> DAffine3 {
    let next = |&place: &usize| file.target(file.entities[place].get(Entity::MATRIX) as f64);
    std::iter::successors(next(&place), next)
        .take(MAX_NESTING)
        .fold(DAffine3::IDENTITY, |inner, matrix| {
            let mut rows = split(&file.entities[matrix].text, file.delimiters)
                .into_iter()
                .skip(1)
                .map(number);
            let rows: [f64; 12] = std::array::from_fn(|_| rows.next().unwrap_or_default());
            DAffine3::from_cols_array(&std::array::from_fn(|i| rows[4 * (i % 3) + i / 3])) * inner
        })
}

fn kind_name(kind: i64) -> String {
    let name = match kind {
        116 => "point",
        106 => "point list",
        202 | 204 | 206 | 216 | 218 | 220 | 222 => "dimension",
        208..=214 | 228 => "note",
        230 => "hatch",
        108 | 114 | 118 | 120 | 122 | 128 | 140 | 143 | 144 => "surface",
        186 => "solid",
        402 => "group",
        404 | 410 => "view",
        _ => "entity",
    };
    format!("{name} ({kind})")
}
