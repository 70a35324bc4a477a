//! The curves of a drawing, whatever file they came from.

use std::collections::{BTreeMap, HashMap};

use brepress_planar::{Mark, Pen, Stroke};

/// Limits, far above real use, that keep blocks within blocks from exhausting the stack or the memory.
pub(super) const MAX_NESTING: usize = 100;
const MAX_ENTITIES: usize = 20_000_000;

/// A length unit, with its codes in DXF and IGES.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    pub name: &'static str,
    pub millimetres: f64,
    pub dxf: i64,
    pub iges: i64,
}

impl Unit {
    pub const ALL: [Self; 10] = [
        Self::new("mm", 1.0, 4, 2),
        Self::new("in", 25.4, 1, 1),
        Self::new("ft", 304.8, 2, 4),
        Self::new("mi", 1_609_344.0, 3, 5),
        Self::new("cm", 10.0, 5, 10),
        Self::new("m", 1e3, 6, 6),
        Self::new("km", 1e6, 7, 7),
        Self::new("uin", 25.4e-6, 8, 11),
        Self::new("mil", 25.4e-3, 9, 8),
        Self::new("um", 1e-3, 13, 9),
    ];

    const fn new(name: &'static str, millimetres: f64, dxf: i64, iges: i64) -> Self {
        Self {
            name,
            millimetres,
            dxf,
            iges,
        }
    }
}

impl Default for Unit {
    fn default() -> Self {
        Self::ALL[0]
    }
}

/// What holds a curve. Curves of different holders are not joined, and the later kinds are kept whole first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Holder {
    #[default]
    None,
    Chain,
    Outline,
    Block,
}

/// What tells pens apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Look {
    pub layer: usize,
    /// The file's own number for all that affects how a curve is drawn.
    pub style: usize,
    /// One of DXF's first seven colours.
    pub colour: Option<u8>,
    pub hidden: bool,
    pub dashed: bool,
    /// The bits of an `f32`, which sort as the number does.
    pub width: u32,
    /// With the number of the one holder.
    pub holder: (Holder, usize),
}

#[derive(Default)]
pub(super) struct Figure {
    pub marks: Vec<Mark>,
    pub pens: Vec<Pen>,
    /// For each pen.
    pub looks: Vec<Look>,
    pub layers: Vec<String>,
    pub unit: Unit,
    /// The entities that are no curves, counted by kind.
    pub others: BTreeMap<String, usize>,
    known_looks: HashMap<Look, usize>,
    known_layers: HashMap<String, usize>,
    visited: usize,
}

impl Figure {
    pub fn in_unit(unit: Unit) -> Self {
        Self {
            unit,
            ..Self::default()
        }
    }

    /// Layer names ignore case.
    pub fn layer(&mut self, name: &str) -> usize {
        *self
            .known_layers
            .entry(name.to_lowercase())
            .or_insert_with(|| {
                self.layers.push(name.to_owned());
                self.layers.len() - 1
            })
    }

    pub fn draw(&mut self, stroke: Stroke, look: Look) {
        let pen = *self.known_looks.entry(look).or_insert_with(|| {
            // What would be missed most from the picture keeps a shared stretch.
            let rank = u64::from(!look.hidden) << 41
                | u64::from(!look.dashed) << 40
                | u64::from(look.width) << 8
                | look.holder.0 as u64;
            self.pens.push(Pen {
                layer: look.layer,
                rank,
            });
            self.looks.push(look);
            self.pens.len() - 1
        });
        self.marks.push(Mark::new(stroke, pen, self.marks.len()));
    }

    pub fn pass(&mut self, kind: &str) {
        *self.others.entry(kind.to_owned()).or_default() += 1;
    }

    /// Counts an entity, and returns a number that no other visit has.
    pub fn visit(&mut self) -> Result<usize, String> {
        self.visited += 1;
        if self.visited.max(self.marks.len()) > MAX_ENTITIES {
            return Err(format!("it expands to more than {MAX_ENTITIES} entities"));
        }
        Ok(self.visited)
    }

    /// Lets curves join whatever holds them, for a format that keeps no blocks and no polylines of this one.
    pub fn flatten(&mut self) {
        let mut first = HashMap::new();
        let plain =
            |(pen, look): (usize, &Look)| *first.entry((look.layer, look.colour)).or_insert(pen);
        let pens: Vec<_> = self.looks.iter().enumerate().map(plain).collect();
        self.marks
            .iter_mut()
            .for_each(|mark| mark.pen = pens[mark.pen]);
    }
}

/// A number for a file. Rounding takes off the noise of the arithmetic, and leaves what was typed.
pub(super) fn decimal(number: f64) -> String {
    let scale = 10_f64.powi(13 - (number.abs().log10().max(0.0) as i32).min(13));
    let text = ((number * scale).round() / scale + 0.0).to_string();
    if text.contains('.') {
        text
    } else {
        text + ".0"
    }
}
