//! What every file starts with: the header, the application protocol and the units.

use brepress_product::tree::Schema;

use super::records::{DERIVED, NO_NAME, Records, Reference, Token, Typed, UNSET};
use crate::part21::escape;

/// The header must have a time. A fixed one keeps the bytes the same for the same model.
const TIME_STAMP: &str = "1970-01-01T00:00:00";

/// The longest name that the header's schema allows, in characters.
const MAX_NAME: usize = 256;

pub(super) const FOOTER: &str = "ENDSEC;\nEND-ISO-10303-21;\n";

struct Protocol {
    identifier: &'static str,
    application: &'static str,
    model: &'static str,
    year: usize,
}

fn protocol(schema: Schema) -> Protocol {
    match schema {
        Schema::Ap214 => Protocol {
            identifier: "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }",
            application: "core data for automotive mechanical design processes",
            model: "automotive_design",
            year: 2000,
        },
        // The first edition, which every reader of AP242 knows.
        Schema::Ap242 => Protocol {
            identifier: "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }",
            application: "managed model based 3d engineering",
            model: "ap242_managed_model_based_3d_engineering",
            year: 2014,
        },
    }
}

/// The text before the first entity.
pub(super) fn header(name: &str, schema: Schema) -> String {
    let name = escape(&name.chars().take(MAX_NAME).collect::<String>());
    let identifier = protocol(schema).identifier;
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('{name}','{TIME_STAMP}',(''),(''),'brepress','brepress','');\n\
         FILE_SCHEMA(('{identifier}'));\nENDSEC;\nDATA;\n"
    )
}

/// The entities that all products refer to.
pub(super) struct Common {
    pub product_context: Reference,
    pub definition_context: Reference,
    millimetre: Reference,
    radian: Reference,
    steradian: Reference,
}

impl Common {
    pub fn new(records: &mut Records, schema: Schema) -> Self {
        let protocol = protocol(schema);
        let application = records.add("APPLICATION_CONTEXT", &[&protocol.application]);
        records.add(
            "APPLICATION_PROTOCOL_DEFINITION",
            &[
                &"international standard",
                &protocol.model,
                &protocol.year,
                &application,
            ],
        );
        Self {
            product_context: records
                .add("PRODUCT_CONTEXT", &[&NO_NAME, &application, &"mechanical"]),
            definition_context: records.add(
                "PRODUCT_DEFINITION_CONTEXT",
                &[&"part definition", &application, &"design"],
            ),
            millimetre: records.add_complex(&[
                Typed("LENGTH_UNIT", &[]),
                Typed("NAMED_UNIT", &[&DERIVED]),
                Typed("SI_UNIT", &[&Token(".MILLI."), &Token(".METRE.")]),
            ]),
            radian: records.add_complex(&[
                Typed("NAMED_UNIT", &[&DERIVED]),
                Typed("PLANE_ANGLE_UNIT", &[]),
                Typed("SI_UNIT", &[&UNSET, &Token(".RADIAN.")]),
            ]),
            steradian: records.add_complex(&[
                Typed("NAMED_UNIT", &[&DERIVED]),
                Typed("SI_UNIT", &[&UNSET, &Token(".STERADIAN.")]),
                Typed("SOLID_ANGLE_UNIT", &[]),
            ]),
        }
    }

    /// A space of coordinates. Each product has its own, since a placement relates two of them.
    pub fn context(&self, records: &mut Records, uncertainty: f64) -> Reference {
        let uncertainty = records.add(
            "UNCERTAINTY_MEASURE_WITH_UNIT",
            &[
                &Typed("LENGTH_MEASURE", &[&uncertainty]),
                &self.millimetre,
                &"distance_accuracy_value",
                &NO_NAME,
            ],
        );
        let units = [self.millimetre, self.radian, self.steradian];
        records.add_complex(&[
            Typed("GEOMETRIC_REPRESENTATION_CONTEXT", &[&3_usize]),
            Typed("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT", &[&[uncertainty]]),
            Typed("GLOBAL_UNIT_ASSIGNED_CONTEXT", &[&units]),
            Typed("REPRESENTATION_CONTEXT", &[&NO_NAME, &"3D"]),
        ])
    }
}
