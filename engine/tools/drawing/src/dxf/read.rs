//! The curves of model space or of one block, with inserts expanded and their styles inherited.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DVec3};

use super::curves::{Curves, Numbers, curves, object_axes};
use super::file::{Block, Dxf, Entity};
use crate::figure::{Figure, Holder, Look, MAX_NESTING};

/// The tags that say how an entity is drawn, in the order that they are written. Defaults are left out.
pub(super) type Style<'a> = Vec<(i32, &'a [u8])>;

const STYLE_CODES: [i32; 9] = [8, 6, 62, 420, 430, 440, 370, 48, 39];

/// Where a mark came from.
pub(super) struct Origin {
    /// The entity that was read, which is the outermost insert for a curve in a block.
    pub entity: Entity,
    pub width: [f64; 2],
    /// A flat polyline's number and normal.
    pub polyline: Option<(usize, DVec3)>,
}

pub struct Reading<'a> {
    pub file: &'a Dxf,
    pub figure: Figure,
    pub(super) origins: Vec<Origin>,
    pub(super) styles: Vec<Style<'a>>,
    /// The blocks that are inserted, each with its largest scale.
    pub blocks: BTreeMap<Vec<u8>, f64>,
    known: HashMap<Style<'a>, Look>,
    open: Vec<usize>,
}

/// An insert that entities are seen through.
struct Frame<'a> {
    placement: DAffine3,
    style: Style<'a>,
    outermost: Entity,
    number: usize,
}

impl<'a> Reading<'a> {
    pub fn of_model_space(file: &'a Dxf) -> Result<Self, String> {
        let mut reading = Self::new(file);
        for entity in &file.entities {
            let mut common = file
                .tags(entity.start)
                .take_while(|tag| !matches!(tag.code, 10 | 1001));
            if common.any(|tag| tag.code == 67 && tag.word() == b"1") {
                reading.figure.pass("paper space entity");
            } else {
                reading.add(entity, None)?;
            }
        }
        Ok(reading)
    }

    /// Only the block's own curves.
    pub fn of_block(file: &'a Dxf, name: &[u8]) -> Result<Self, String> {
        let mut reading = Self::new(file);
        let entities = file
            .blocks
            .get(name)
            .into_iter()
            .flat_map(|block| &block.entities);
        entities
            .filter(|entity| file.kind(entity.start) != b"INSERT")
            .try_for_each(|entity| reading.add(entity, None))?;
        Ok(reading)
    }

    fn new(file: &'a Dxf) -> Self {
        let (origins, styles, blocks, known, open) = Default::default();
        Self {
            file,
            figure: Figure::in_unit(file.unit),
            origins,
            styles,
            blocks,
            known,
            open,
        }
    }

    fn add(&mut self, entity: &Entity, frame: Option<&Frame<'a>>) -> Result<(), String> {
        let (file, number) = (self.file, self.figure.visit()?);
        if let Some(block) = inserted(file, entity) {
            return self.insert(entity, block, frame);
        }
        let Some(Curves {
            strokes,
            holder,
            plane,
        }) = curves(file, entity).map_err(|fault| file.explain(fault))?
        else {
            self.figure.pass(&file.decode(file.kind(entity.start)));
            return Ok(());
        };
        let mut look = self.look(self.style(entity, frame));
        look.holder = match (frame, holder) {
            (None, Holder::None) => (holder, 0),
            (None, _) => (holder, number),
            (Some(frame), Holder::None) => (Holder::Block, frame.number),
            (Some(_), _) => (Holder::Block, number),
        };
        let placement = frame.map_or(DAffine3::IDENTITY, |frame| frame.placement);
        let polyline = plane.map(|normal| {
            let [x, y] = [0, 1]
                .map(|axis| placement.transform_vector3(object_axes(normal).matrix3.col(axis)));
            (number, x.cross(y).normalize_or(DVec3::Z))
        });
        for (stroke, width) in strokes {
            let width = width.map(|width| width * placement.matrix3.x_axis.length());
            let mut look = Look {
                width: (width[0].max(width[1]).max(0.0) as f32).to_bits(),
                ..look
            };
            // Wide segments are shapes of their own, and are never joined.
            if look.width > 0 {
                look.holder.1 = self.figure.visit()?;
            }
            let stroke = stroke.moved(&placement);
            if !stroke.is_sound() {
                return Err("a block is inserted too large, too small or too far away".into());
            }
            self.figure.draw(stroke, look);
            let entity = frame.map_or(entity, |frame| &frame.outermost).clone();
            self.origins.push(Origin {
                entity,
                width,
                polyline,
            });
        }
        Ok(())
    }

    fn insert(
        &mut self,
        entity: &Entity,
        block: &Block,
        outer: Option<&Frame<'a>>,
    ) -> Result<(), String> {
        let (file, name) = (self.file, self.file.name(block.bounds[0]));
        if self.open.contains(&block.bounds[0]) {
            return Err(format!(
                "the block '{}' contains itself",
                file.decode(file.tags(block.bounds[0]).word(2))
            ));
        } else if self.open.len() >= MAX_NESTING {
            return Err(format!("its blocks nest more than {MAX_NESTING} deep"));
        }
        let numbers = |record| Numbers::of(file.tags(record)).map_err(|fault| file.explain(fault));
        let (own, base) = (numbers(entity.start)?, numbers(block.bounds[0])?.point(10));
        let place = outer.map_or(DAffine3::IDENTITY, |frame| frame.placement)
            * object_axes(own.normal())
            * DAffine3::from_translation(own.point(10))
            * DAffine3::from_rotation_z(own.or(50, 0.0).to_radians());
        let shape = DAffine3::from_scale(scales(&own)) * DAffine3::from_translation(-base);
        let scale = [0, 1].map(|axis| (place * shape).matrix3.col(axis).length());
        let largest = self.blocks.entry(name).or_default();
        *largest = largest.max(scale[0]).max(scale[1]);

        self.open.push(block.bounds[0]);
        let [columns, rows] = [70, 71].map(|code| (own.or(code, 1.0) as usize).max(1));
        let (style, outermost) = (
            self.style(entity, outer),
            outer.map_or(entity, |frame| &frame.outermost).clone(),
        );
        let mut frame = Frame {
            placement: place,
            style,
            outermost,
            number: 0,
        };
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let step = DVec3::new(
                column as f64 * own.or(44, 0.0),
                row as f64 * own.or(45, 0.0),
                0.0,
            );
            (frame.placement, frame.number) = (
                place * DAffine3::from_translation(step) * shape,
                self.figure.visit()?,
            );
            block
                .entities
                .iter()
                .try_for_each(|entity| self.add(entity, Some(&frame)))?;
        }
        self.open.pop();
        Ok(())
    }

    /// In a block, layer 0 and the values "by block" stand for those of the insert.
    fn style(&self, entity: &Entity, frame: Option<&Frame<'a>>) -> Style<'a> {
        let mut style = Style::new();
        for tag in self
            .file
            .tags(entity.start)
            .filter(|tag| STYLE_CODES.contains(&tag.code))
        {
            let is = |name: &[u8]| tag.word().eq_ignore_ascii_case(name);
            let (by_block, is_default) = match tag.code {
                8 | 62 => (is(b"0"), tag.code == 62 && is(b"256")),
                6 => (is(b"BYBLOCK"), is(b"BYLAYER")),
                370 => (is(b"-2"), is(b"-1")),
                48 => (false, tag.number().is_ok_and(|scale| scale == 1.0)),
                39 => (false, tag.number().is_ok_and(|thickness| thickness == 0.0)),
                _ => (false, false),
            };
            match frame.filter(|_| by_block) {
                Some(frame) => {
                    let belongs = |code: i32| {
                        code == tag.code || (tag.code == 62 && matches!(code, 420 | 430))
                    };
                    style.extend(frame.style.iter().filter(|(code, _)| belongs(*code)));
                }
                None if !is_default => style.push((tag.code, tag.word())),
                None => {}
            }
        }
        style.push((
            8,
            frame
                .and_then(|frame| value(&frame.style, 8))
                .unwrap_or(b"0"),
        ));
        style.sort_by_key(|(code, _)| STYLE_CODES.iter().position(|known| known == code));
        style.dedup_by_key(|(code, _)| *code);
        style
    }

    fn look(&mut self, style: Style<'a>) -> Look {
        if let Some(look) = self.known.get(&style) {
            return *look;
        }
        let (file, name) = (self.file, value(&style, 8).unwrap_or_default());
        let layer = file
            .layers
            .get(&name.to_ascii_uppercase())
            .map(|&record| file.tags(record));
        let of_layer = |code| layer.as_ref().map_or(&[][..], |tags| tags.word(code));
        let whole = |word: &[u8]| String::from_utf8_lossy(word).parse().unwrap_or(0_i64);
        let line_type = value(&style, 6).unwrap_or(of_layer(6)).to_ascii_uppercase();
        let look = Look {
            layer: self.figure.layer(&file.decode(name)),
            style: self.styles.len(),
            colour: u8::try_from(whole(value(&style, 62).unwrap_or(of_layer(62))))
                .ok()
                .filter(|colour| (1..8).contains(colour)),
            hidden: whole(of_layer(62)) < 0 || whole(of_layer(70)) & 1 != 0,
            dashed: !matches!(&line_type[..], b"" | b"CONTINUOUS" | b"BYBLOCK")
                && !file.solid_line_types.contains(&line_type),
            ..Look::default()
        };
        self.styles.push(style.clone());
        self.known.insert(style, look);
        look
    }
}

fn value<'a>(style: &Style<'a>, code: i32) -> Option<&'a [u8]> {
    style
        .iter()
        .find(|(own, _)| *own == code)
        .map(|(_, value)| *value)
}

fn scales(insert: &Numbers) -> DVec3 {
    DVec3::from([41, 42, 43].map(|code| {
        Some(insert.or(code, 1.0))
            .filter(|scale| *scale != 0.0)
            .unwrap_or(1.0)
    }))
}

/// The block that an entity shows in full, if it is such an insert.
pub(super) fn inserted<'a>(file: &'a Dxf, entity: &Entity) -> Option<&'a Block> {
    let tags = file.tags(entity.start);
    let is_shown = || tags.word(60) != b"1" && !file.clipped.contains(tags.word(5));
    let block = (tags.word(0) == b"INSERT" && is_shown())
        .then(|| file.blocks.get(&file.name(entity.start)))?;
    // An empty one refers to another file.
    block.filter(|block| !block.entities.is_empty())
}
