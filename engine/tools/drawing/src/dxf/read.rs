//! The curves of model space or of one block, with inserts expanded and their styles inherited.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DVec3};

use crate::dxf::code;
use crate::dxf::curves::{Curves, curves};
use crate::dxf::file::{Block, Dxf, Entity};
use crate::dxf::numbers::{Numbers, object_axes};
use crate::dxf::style::Style;
use crate::error::ReadError;
use crate::figure::{Appearance, Container, ContainerKind, Figure, MAX_NESTING};

pub(crate) struct DxfReading<'a> {
    pub file: &'a Dxf,
    pub figure: Figure,
    /// The blocks that are inserted, by name in upper case, each with its largest scale.
    pub block_scales: BTreeMap<Vec<u8>, f64>,
    /// For each mark, the entity that was read. For a curve in a block it is the outermost insert.
    pub(super) entities: Vec<Entity>,
    /// For each mark.
    pub(super) polyline_parts: Vec<PolylinePart>,
    /// By the number that an [`Appearance`] has for its style.
    pub(super) styles: Vec<Style<'a>>,
    appearances: HashMap<Style<'a>, Appearance>,
    /// The BLOCK records of the inserts that are being expanded, from the outermost.
    open_blocks: Vec<usize>,
}

/// What it takes to write a curve as a part of a polyline again.
pub(super) struct PolylinePart {
    /// At its start and its end.
    pub widths: [f64; 2],
    /// None if the curve is from no flat polyline.
    pub polyline: Option<FlatPolyline>,
}

/// One showing of a flat polyline.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct FlatPolyline {
    id: usize,
    pub normal: DVec3,
}

/// One showing of a block, through which its entities are seen.
struct Insertion<'a> {
    /// From the block's coordinates to those of the drawing.
    placement: DAffine3,
    style: Style<'a>,
    outermost_insert: Entity,
    id: usize,
}

impl<'a> DxfReading<'a> {
    pub fn of_model_space(file: &'a Dxf) -> Result<Self, ReadError> {
        let mut reading = Self::new(file);
        for entity in &file.index.entities {
            if is_in_paper_space(file, entity) {
                reading.figure.count_other("paper space entity");
            } else {
                reading.add_entity(entity, None)?;
            }
        }
        Ok(reading)
    }

    /// Only the block's own curves, and not those of the blocks that it inserts.
    pub fn of_block(file: &'a Dxf, name: &[u8]) -> Result<Self, ReadError> {
        let mut reading = Self::new(file);
        if let Some(block) = file.index.blocks.get(name) {
            for entity in &block.entities {
                if file.kind(entity.start) != b"INSERT" {
                    reading.add_entity(entity, None)?;
                }
            }
        }
        Ok(reading)
    }

    fn new(file: &'a Dxf) -> Self {
        Self {
            file,
            figure: Figure::in_unit(file.header.unit),
            block_scales: BTreeMap::new(),
            entities: Vec::new(),
            polyline_parts: Vec::new(),
            styles: Vec::new(),
            appearances: HashMap::new(),
            open_blocks: Vec::new(),
        }
    }

    fn add_entity(
        &mut self,
        entity: &Entity,
        within: Option<&Insertion<'a>>,
    ) -> Result<(), ReadError> {
        let file = self.file;
        let id = self.figure.visit()?;
        if let Some(block) = file.inserted_block(entity) {
            return self.add_insert(entity, block, within);
        }
        match curves(file, entity)? {
            Some(curves) => self.add_curves(entity, id, curves, within),
            None => {
                self.figure
                    .count_other(&file.header.decode(file.kind(entity.start)));
                Ok(())
            }
        }
    }

    fn add_curves(
        &mut self,
        entity: &Entity,
        id: usize,
        curves: Curves,
        within: Option<&Insertion<'a>>,
    ) -> Result<(), ReadError> {
        // In a block, the loose curves of one showing may merge, and each polyline stays apart.
        let container = match (within, curves.container) {
            (None, ContainerKind::Loose) => Container::default(),
            (None, kind) => Container { kind, id },
            (Some(insertion), ContainerKind::Loose) => Container {
                kind: ContainerKind::Block,
                id: insertion.id,
            },
            (Some(_), _) => Container {
                kind: ContainerKind::Block,
                id,
            },
        };
        let shared = Appearance {
            container,
            ..self.appearance(self.style(entity, within))
        };
        let placement = within.map_or(DAffine3::IDENTITY, |insertion| insertion.placement);
        let outermost = within.map_or(entity, |insertion| &insertion.outermost_insert);
        let polyline = curves.polyline_normal.map(|normal| FlatPolyline {
            id,
            normal: placed_normal(normal, &placement),
        });

        for segment in curves.segments {
            let widths = segment
                .widths
                .map(|width| width * placement.matrix3.x_axis.length());
            let widest = widths[0].max(widths[1]).max(0.0);
            let mut appearance = Appearance {
                width_bits: (widest as f32).to_bits(),
                ..shared
            };
            // Wide segments are shapes of their own, and are never merged.
            if appearance.width_bits > 0 {
                appearance.container.id = self.figure.visit()?;
            }
            let stroke = segment.stroke.moved(&placement);
            if !stroke.is_sound() {
                return Err(ReadError::UnsoundInsert);
            }
            self.figure.add_curve(stroke, appearance);
            self.entities.push(outermost.clone());
            self.polyline_parts.push(PolylinePart { widths, polyline });
        }
        Ok(())
    }

    fn add_insert(
        &mut self,
        insert: &Entity,
        block: &Block,
        within: Option<&Insertion<'a>>,
    ) -> Result<(), ReadError> {
        let file = self.file;
        if self.open_blocks.contains(&block.begin) {
            let name = file.header.decode(file.tags(block.begin).word(code::NAME));
            return Err(ReadError::BlockContainsItself { name });
        }
        if self.open_blocks.len() >= MAX_NESTING {
            return Err(ReadError::BlocksTooDeep);
        }
        let numbers = Numbers::of(file, insert.start)?;
        let base_point = Numbers::of(file, block.begin)?.point(code::POINT);

        // The steps of an array turn with the insert, but are not scaled. So the placement has two
        // parts, and the steps go between them.
        let position = within.map_or(DAffine3::IDENTITY, |outer| outer.placement)
            * object_axes(numbers.normal())
            * DAffine3::from_translation(numbers.point(code::POINT))
            * DAffine3::from_rotation_z(numbers.get(code::insert::ROTATION).to_radians());
        let scaling =
            DAffine3::from_scale(scales(&numbers)) * DAffine3::from_translation(-base_point);

        let axes = (position * scaling).matrix3;
        let largest = self.block_scales.entry(file.name(block.begin)).or_default();
        *largest = largest.max(axes.x_axis.length()).max(axes.y_axis.length());

        let columns = (numbers.get(code::insert::COLUMNS) as usize).max(1);
        let rows = (numbers.get(code::insert::ROWS) as usize).max(1);
        let column_spacing = numbers.get(code::insert::COLUMN_SPACING);
        let row_spacing = numbers.get(code::insert::ROW_SPACING);
        let style = self.style(insert, within);
        let outermost_insert = within.map_or(insert, |outer| &outer.outermost_insert);

        self.open_blocks.push(block.begin);
        for row in 0..rows {
            for column in 0..columns {
                let step = DVec3::new(
                    column as f64 * column_spacing,
                    row as f64 * row_spacing,
                    0.0,
                );
                let insertion = Insertion {
                    placement: position * DAffine3::from_translation(step) * scaling,
                    style: style.clone(),
                    outermost_insert: outermost_insert.clone(),
                    id: self.figure.visit()?,
                };
                for entity in &block.entities {
                    self.add_entity(entity, Some(&insertion))?;
                }
            }
        }
        self.open_blocks.pop();
        Ok(())
    }

    fn style(&self, entity: &Entity, within: Option<&Insertion<'a>>) -> Style<'a> {
        Style::of(
            self.file.tags(entity.start),
            within.map(|insertion| &insertion.style),
        )
    }

    fn appearance(&mut self, style: Style<'a>) -> Appearance {
        if let Some(&appearance) = self.appearances.get(&style) {
            return appearance;
        }
        let appearance = Appearance {
            layer: self.figure.layer(&self.file.header.decode(style.layer())),
            style: self.styles.len(),
            ..style.appearance(self.file)
        };
        self.styles.push(style.clone());
        self.appearances.insert(style, appearance);
        appearance
    }
}

fn is_in_paper_space(file: &Dxf, entity: &Entity) -> bool {
    // The flag is among the tags that all entities share, which come before any geometry.
    file.tags(entity.start)
        .take_while(|tag| !matches!(tag.code, code::POINT | code::APPLICATION_NAME))
        .any(|tag| tag.code == code::PAPER_SPACE && tag.word() == b"1")
}

/// The normal of a plane after a placement, which may mirror it or scale it unevenly.
fn placed_normal(normal: DVec3, placement: &DAffine3) -> DVec3 {
    let axes = object_axes(normal).matrix3;
    let x = placement.transform_vector3(axes.x_axis);
    let y = placement.transform_vector3(axes.y_axis);
    x.cross(y).normalize_or(DVec3::Z)
}

/// A scale that is missing or 0 counts as 1.
fn scales(insert: &Numbers) -> DVec3 {
    let stated = code::insert::SCALES.map(|code| insert.get(code));
    DVec3::from(stated.map(|scale| if scale == 0.0 { 1.0 } else { scale }))
}
