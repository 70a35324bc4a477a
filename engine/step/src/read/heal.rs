//! Hands an unsound item to the healer as a STEP file of its own, and checks what comes back.

use brepress_brep::Body;
use rustc_hash::FxHashSet;

use super::items::{Outcome, describe, faces_of, shells_of};
use super::structure::Item;
use super::{Healer, part};
use crate::part21::{Entity, Id};
use crate::solid::{Defect, ItemKind};

/// In millimetres, for a file that declares none.
const DEFAULT_UNCERTAINTY: f64 = 1e-6;

const HEADER: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
";

pub(super) fn heal(item: &Item, defect: &Defect, healer: &dyn Healer) -> Outcome {
    let cause = match healer.heal(file_of(item)) {
        Ok(body) if part::is_empty(&body) => "nothing was left".to_owned(),
        Ok(body) if !body.is_well_formed() => "the result is not well formed".to_owned(),
        Ok(body) => {
            return Outcome {
                loss: loss(item.entity, &body),
                body,
                edge_sources: Vec::new(),
                is_healed: true,
            };
        }
        Err(error) => error.to_string(),
    };
    let item = describe(item.entity);
    Outcome {
        loss: Some(format!(
            "{item} is broken and left out: {defect}, and healing failed: {cause}"
        )),
        ..Outcome::default()
    }
}

/// What a healed body lacks.
fn loss(item: Entity, healed: &Body) -> Option<String> {
    let shells = shells_of(item).into_iter();
    let faces = shells.flat_map(|shell| faces_of(shell.entity));
    let faces: FxHashSet<Id> = faces.map(|face| face.entity.id()).collect();
    let sources = healed.faces.values().flat_map(|face| &face.sources);
    let kept: FxHashSet<Id> = sources.map(|&source| Id::from(source)).collect();
    // A face that names no source may be any of those that are not accounted for.
    let nameless = healed.faces.values().filter(|face| face.sources.is_empty());
    let unaccounted = faces.difference(&kept).count();
    let lost = unaccounted.saturating_sub(nameless.count());

    let was_solid = ItemKind::of(item) == Some(ItemKind::Solid);
    let is_solid = healed.shells.values().any(|shell| shell.solid.is_some());
    let item = describe(item);
    if lost > 0 {
        let all = faces.len();
        Some(format!("{item} lost {lost} of its {all} faces in healing"))
    } else if was_solid && !is_solid {
        Some(format!(
            "{item} could not be closed, and is read as a sheet"
        ))
    } else {
        None
    }
}

/// The item in a product of its own. Its units are written afresh as we have understood them, so
/// that the healer cannot take them otherwise.
fn file_of(item: &Item) -> Vec<u8> {
    let file = item.entity.file();
    let mut text = Text {
        bytes: HEADER.into(),
        last_id: file.highest_id(),
    };
    text.bytes.extend(file.excerpt(item.entity.id()));
    let mut shape = format!("#{}", item.entity.id());
    if item.entity.is("OPEN_SHELL") || item.entity.is("CLOSED_SHELL") {
        shape = text.add(&format!("SHELL_BASED_SURFACE_MODEL('',({shape}))"));
    }
    let context = text.add_context(item);
    let representation = text.add(&format!("SHAPE_REPRESENTATION('',({shape}),{context})"));
    text.add_product(&representation);
    text.bytes.extend(b"ENDSEC;\nEND-ISO-10303-21;\n");
    text.bytes
}

struct Text {
    bytes: Vec<u8>,
    last_id: Id,
}

impl Text {
    /// Returns a reference to the new entity.
    fn add(&mut self, entity: &str) -> String {
        self.last_id = self.last_id.wrapping_add(1);
        let reference = format!("#{}", self.last_id);
        self.bytes
            .extend(format!("{reference}={entity};\n").bytes());
        reference
    }

    fn add_context(&mut self, item: &Item) -> String {
        let millimetre = self.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
        let radian = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        let steradian = self.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");

        let mut length = millimetre.clone();
        if item.units.length != 1.0 {
            let size = self.add_measure("LENGTH", item.units.length, &millimetre);
            let exponents = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
            length = self.add(&format!(
                "(CONVERSION_BASED_UNIT('LENGTH',{size})LENGTH_UNIT()NAMED_UNIT({exponents}))"
            ));
        }
        let mut angle = radian.clone();
        if item.units.angle != 1.0 {
            let size = self.add_measure("PLANE_ANGLE", item.units.angle, &radian);
            let exponents = self.add("DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.)");
            angle = self.add(&format!(
                "(CONVERSION_BASED_UNIT('ANGLE',{size})NAMED_UNIT({exponents})PLANE_ANGLE_UNIT())"
            ));
        }

        let gap = item.uncertainty.unwrap_or(DEFAULT_UNCERTAINTY) / item.units.length;
        let uncertainty = self.add(&format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({gap:.16E}),{length},\
             'distance_accuracy_value','')"
        ));
        self.add(&format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)\
             GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{steradian}))\
             REPRESENTATION_CONTEXT('',''))"
        ))
    }

    fn add_measure(&mut self, quantity: &str, value: f64, unit: &str) -> String {
        self.add(&format!(
            "{quantity}_MEASURE_WITH_UNIT({quantity}_MEASURE({value:.16E}),{unit})"
        ))
    }

    fn add_product(&mut self, representation: &str) {
        let application = self.add("APPLICATION_CONTEXT('mechanical design')");
        let discipline = self.add(&format!("PRODUCT_CONTEXT('',{application},'mechanical')"));
        let stage = self.add(&format!(
            "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"
        ));
        let product = self.add(&format!("PRODUCT('item','item','',({discipline}))"));
        let formation = self.add(&format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(&format!("PRODUCT_DEFINITION('','',{formation},{stage})"));
        let shape = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        self.add(&format!(
            "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"
        ));
    }
}
