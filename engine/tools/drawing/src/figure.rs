//! The curves of a drawing, whatever file they came from.
//!
//! Each curve is a [`Mark`] that is drawn with a [`Pen`]. Tidying merges only marks of the same
//! pen, and where marks of two pens overlap, the pen of higher rank keeps the shared stretch.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use brepress_brep::{Basis, Curve, SplineCurve};
use brepress_planar::{Mark, Pen, Stroke, Tidied};
use glam::DVec4;

use crate::error::ReadError;
use crate::unit::Unit;

/// Far above real use. It keeps blocks within blocks from exhausting the stack.
pub(crate) const MAX_NESTING: usize = 100;
/// Far above real use. It keeps blocks within blocks from exhausting the memory.
pub(crate) const MAX_ENTITIES: usize = 20_000_000;

/// Where curves overlap, those in the later kinds are the ones that stay whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum ContainerKind {
    /// The curve is an entity by itself.
    #[default]
    Loose,
    /// An open polyline of DXF, or any polyline or composite curve of IGES.
    Chain,
    ClosedPolyline,
    /// A block of DXF, or a subfigure of IGES.
    Block,
}

/// What holds a curve. Curves of different containers are not merged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Container {
    pub kind: ContainerKind,
    /// Tells containers apart. It is a number from [`Figure::visit`], or 0 for loose curves.
    pub id: usize,
}

/// All that tells pens apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Appearance {
    pub layer: usize,
    /// The reader's own number for all that affects how a curve is drawn.
    pub style: usize,
    /// One of DXF's first seven colours.
    pub colour: Option<u8>,
    pub hidden: bool,
    pub dashed: bool,
    /// The bits of an `f32` that is not negative, which sort as the number does.
    pub width_bits: u32,
    pub container: Container,
}

impl Appearance {
    /// Higher for what would be missed more from the picture: visible before hidden, then solid
    /// before dashed, then wide before thin, and then by the kind of container.
    fn rank(&self) -> u64 {
        u64::from(!self.hidden) << 41
            | u64::from(!self.dashed) << 40
            | u64::from(self.width_bits) << 8
            | self.container.kind as u64
    }
}

#[derive(Default)]
pub(crate) struct Figure {
    pub marks: Vec<Mark>,
    pub pens: Vec<Pen>,
    /// The names of the layers that have curves.
    pub layers: Vec<String>,
    pub unit: Unit,
    /// The entities that are no curves, counted by kind.
    pub other_entities: BTreeMap<String, usize>,
    /// For each pen.
    appearances: Vec<Appearance>,
    pen_by_appearance: HashMap<Appearance, usize>,
    layer_by_name: HashMap<String, usize>,
    visits: usize,
}

impl Figure {
    pub fn in_unit(unit: Unit) -> Self {
        Self {
            unit,
            ..Self::default()
        }
    }

    /// The index of a layer, which is added if it is new. Names ignore case.
    pub fn layer(&mut self, name: &str) -> usize {
        let entry = self.layer_by_name.entry(name.to_lowercase());
        *entry.or_insert_with(|| {
            self.layers.push(name.to_owned());
            self.layers.len() - 1
        })
    }

    pub fn appearance(&self, mark: &Mark) -> Appearance {
        self.appearances[mark.pen]
    }

    pub fn add_curve(&mut self, stroke: Stroke, appearance: Appearance) {
        let entry = self.pen_by_appearance.entry(appearance);
        let pen = *entry.or_insert_with(|| {
            self.pens.push(Pen {
                layer: appearance.layer,
                rank: appearance.rank(),
            });
            self.appearances.push(appearance);
            self.pens.len() - 1
        });
        self.marks.push(Mark::new(stroke, pen, self.marks.len()));
    }

    /// Counts an entity that is no curve.
    pub fn count_other(&mut self, kind: &str) {
        *self.other_entities.entry(kind.to_owned()).or_default() += 1;
    }

    /// Counts an entity against the limit, and returns a number that no other visit has.
    pub fn visit(&mut self) -> Result<usize, ReadError> {
        self.visits += 1;
        if self.visits.max(self.marks.len()) > MAX_ENTITIES {
            return Err(ReadError::TooManyEntities);
        }
        Ok(self.visits)
    }

    /// Gives all curves of one layer and colour the same pen, so that they merge whatever holds
    /// them. That suits an output which keeps none of the file's blocks and polylines.
    pub fn flatten(&mut self) {
        let mut first_pens = HashMap::new();
        let mut new_pens = Vec::new();
        for (pen, appearance) in self.appearances.iter().enumerate() {
            let key = (appearance.layer, appearance.colour);
            new_pens.push(*first_pens.entry(key).or_insert(pen));
        }
        for mark in &mut self.marks {
            mark.pen = new_pens[mark.pen];
        }
    }

    /// All curves after tidying, with those that took no part in it.
    pub fn marks_after<'a>(&'a self, tidied: &'a Tidied) -> Vec<&'a Mark> {
        tidied.heirs(&self.marks, 0..self.marks.len())
    }
}

/// The ranges of marks that came from one entity each, of those entities that tidying has changed.
/// `entities` names the entity of each mark.
pub(crate) fn changed_ranges<E: PartialEq>(entities: &[E], tidied: &Tidied) -> Vec<Range<usize>> {
    let mut changed = Vec::new();
    let mut start = 0;
    for run in entities.chunk_by(|a, b| a == b) {
        let marks = start..start + run.len();
        start = marks.end;
        if tidied.changes(marks.clone()) {
            changed.push(marks);
        }
    }
    changed
}

/// The whole of a B-spline from a file, whose poles have their weights in w. None if its degree,
/// knots and poles do not fit together.
pub(crate) fn spline_stroke(degree: usize, knots: Vec<f64>, poles: Vec<DVec4>) -> Option<Stroke> {
    let basis = Basis {
        degree,
        periodic: false,
        poles: poles.len(),
        knots,
    };
    whole_spline(SplineCurve { basis, poles })
}

/// None if the spline is not well formed.
pub(crate) fn whole_spline(spline: SplineCurve) -> Option<Stroke> {
    if !spline.is_well_formed() {
        return None;
    }
    Some(Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    })
}
