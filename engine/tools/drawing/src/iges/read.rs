//! The independent curves of a file, with composite curves and subfigures expanded.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use crate::error::ReadError;
use crate::figure::{Appearance, Container, ContainerKind, Figure, MAX_NESTING};
use crate::iges::curves::strokes;
use crate::iges::entity::Field;
use crate::iges::file::{Iges, pointer_to};
use crate::iges::kind::{self, form};

/// Entities are named by their index in the file.
pub(crate) struct IgesReading<'a> {
    pub(super) file: &'a Iges,
    pub figure: Figure,
    /// For each mark, the independent entity that it belongs to.
    pub(super) entities: Vec<usize>,
    /// For each style, an entity that has it.
    pub(super) style_examples: Vec<usize>,
    style_numbers: HashMap<[[u8; 8]; 5], usize>,
    level_names: HashMap<i64, String>,
    /// The composite curves and subfigures that are being expanded, from the outermost.
    open_groups: Vec<usize>,
}

impl<'a> IgesReading<'a> {
    pub fn new(file: &'a Iges) -> Result<Self, ReadError> {
        let mut reading = Self {
            file,
            figure: Figure::in_unit(file.unit),
            entities: Vec::new(),
            style_examples: Vec::new(),
            style_numbers: HashMap::new(),
            level_names: level_names(file),
            open_groups: Vec::new(),
        };
        for (index, entity) in file.entities.iter().enumerate() {
            // Entities that are part of others are reached through those.
            if entity.is_part_of_another() || kind::is_auxiliary(entity.kind()) {
                continue;
            }
            reading.add_entity(index, DAffine3::IDENTITY, Container::default())?;
            reading.entities.resize(reading.figure.marks.len(), index);
        }
        Ok(reading)
    }

    /// `outer` and `container` are the placement and the container that its group gives it.
    fn add_entity(
        &mut self,
        index: usize,
        outer: DAffine3,
        mut container: Container,
    ) -> Result<(), ReadError> {
        let file = self.file;
        let id = self.figure.visit()?;
        if self.open_groups.contains(&index) {
            return Err(ReadError::EntityContainsItself {
                entity: pointer_to(index),
            });
        }
        if self.open_groups.len() >= MAX_NESTING {
            return Err(ReadError::SubfiguresTooDeep);
        }
        let placement = outer * placement_of(file, index);

        if let Some(group) = Group::of(file, index) {
            let container = Container {
                kind: group.container.max(container.kind),
                id,
            };
            self.open_groups.push(index);
            for member in group.members {
                self.add_entity(member, placement * group.placement, container)?;
            }
            self.open_groups.pop();
            return Ok(());
        }

        let Some(strokes) = strokes(file, index) else {
            self.figure
                .count_other(&kind::name(file.entities[index].kind()));
            return Ok(());
        };
        if strokes.len() > 1 {
            container = Container {
                kind: ContainerKind::Chain.max(container.kind),
                id,
            };
        }
        // The members of a composite curve are drawn as it is.
        let drawn_as = match self.open_groups.last() {
            Some(&group) if file.entities[group].kind() == kind::COMPOSITE_CURVE => group,
            _ => index,
        };
        let appearance = Appearance {
            container,
            ..self.appearance(drawn_as)
        };
        for stroke in strokes {
            let stroke = stroke.moved(&placement);
            if !stroke.is_sound() {
                return Err(ReadError::UnsoundMatrix {
                    entity: pointer_to(index),
                });
            }
            self.figure.add_curve(stroke, appearance);
        }
        Ok(())
    }

    fn appearance(&mut self, index: usize) -> Appearance {
        let entity = &self.file.entities[index];
        let style = *self.style_numbers.entry(entity.style()).or_insert_with(|| {
            self.style_examples.push(index);
            self.style_examples.len() - 1
        });
        // Levels are the layers, and one without a name is called by its number.
        let level = entity.get(Field::Level);
        let layer = match self.level_names.get(&level) {
            Some(name) => self.figure.layer(name),
            None => self.figure.layer(&level.to_string()),
        };
        Appearance {
            layer,
            style,
            colour: entity.colour(),
            dashed: entity.is_dashed(),
            ..Appearance::default()
        }
    }
}

fn level_names(file: &Iges) -> HashMap<i64, String> {
    let mut names = HashMap::new();
    for (index, entity) in file.entities.iter().enumerate() {
        if entity.kind() != kind::PROPERTY || entity.get(Field::Form) != form::LEVEL_FUNCTION {
            continue;
        }
        // The name follows the count of values and a code for the level's function.
        if let Some(name) = file.parameters(index).nth(2)
            && !name.is_empty()
        {
            names.insert(
                entity.get(Field::Level),
                String::from_utf8_lossy(name).into_owned(),
            );
        }
    }
    names
}

/// What a composite curve or an instance of a subfigure shows.
pub(super) struct Group {
    pub members: Vec<usize>,
    /// From the members' coordinates to the group's.
    placement: DAffine3,
    container: ContainerKind,
}

impl Group {
    /// None for any other entity, and for a group that is blanked or has a broken pointer.
    pub fn of(file: &Iges, index: usize) -> Option<Self> {
        let entity = &file.entities[index];
        if entity.is_blanked() {
            return None;
        }
        match entity.kind() {
            kind::COMPOSITE_CURVE => Some(Self {
                members: listed_entities(file, &file.numbers(index))?,
                placement: DAffine3::IDENTITY,
                container: ContainerKind::Chain,
            }),
            kind::SUBFIGURE_INSTANCE => Self::of_subfigure(file, index),
            _ => None,
        }
    }

    fn of_subfigure(file: &Iges, instance: usize) -> Option<Self> {
        let [pointer, x, y, z, scale] = leading_numbers(file, instance);
        let definition = file.follow(pointer)?;
        if file.entities[definition].kind() != kind::SUBFIGURE_DEFINITION {
            return None;
        }
        // The definition's list follows its depth of nesting and its name.
        let members = listed_entities(file, file.numbers(definition).get(2..)?)?;
        let placement = DAffine3::from_translation(DVec3::new(x, y, z))
            * DAffine3::from_scale(DVec3::splat(subfigure_scale(scale)))
            * placement_of(file, definition);
        Some(Self {
            members,
            placement,
            container: ContainerKind::Block,
        })
    }
}

/// A scale that is left out reads as 0, and means 1.
pub(super) fn subfigure_scale(stated: f64) -> f64 {
    if stated == 0.0 { 1.0 } else { stated }
}

/// The entities of a list that has a count, and then as many pointers.
fn listed_entities(file: &Iges, list: &[f64]) -> Option<Vec<usize>> {
    let (&count, pointers) = list.split_first()?;
    pointers
        .iter()
        .take(count as usize)
        .map(|&pointer| file.follow(pointer))
        .collect()
}

/// An entity's first numbers, with 0 for those that are missing.
fn leading_numbers<const N: usize>(file: &Iges, index: usize) -> [f64; N] {
    let numbers = file.numbers(index);
    std::array::from_fn(|position| numbers.get(position).copied().unwrap_or(0.0))
}

/// The transformation by an entity's matrix. A matrix may itself have one, which acts after it.
fn placement_of(file: &Iges, mut index: usize) -> DAffine3 {
    let mut placement = DAffine3::IDENTITY;
    // The limit ends a chain of matrices that runs in a circle.
    for _ in 0..MAX_NESTING {
        let Some(matrix) = file.follow(file.entities[index].get(Field::Matrix) as f64) else {
            break;
        };
        // The file has three rows of four, with the translation in the last column.
        let rows: [f64; 12] = leading_numbers(file, matrix);
        let columns = [0, 1, 2, 3].map(|column| [rows[column], rows[4 + column], rows[8 + column]]);
        placement = DAffine3::from_cols_array_2d(&columns) * placement;
        index = matrix;
    }
    placement
}
