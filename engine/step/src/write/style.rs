//! Colours, as the styles of items, faces and instances. Each colour is written once in a file.

use brepress_brep::Colour;
use rustc_hash::FxHashMap;

use super::records::{NO_NAME, Records, Reference, Token, Typed};

/// The width that wires are drawn with, in millimetres. STEP wants one, and we hold none.
const WIRE_WIDTH: f64 = 0.1;

/// What a style is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Drawn {
    Surfaces,
    Curves,
}

#[derive(Default)]
pub(super) struct Palette {
    styles: FxHashMap<(Colour, Drawn), Reference>,
    assignments: FxHashMap<Option<Reference>, Reference>,
}

impl Palette {
    /// What a styled item lists as its styles. Without a colour, the reader chooses one.
    pub fn assignment(
        &mut self,
        records: &mut Records,
        colour: Option<Colour>,
        drawn: Drawn,
    ) -> [Reference; 1] {
        let style = colour.map(|colour| self.style(records, colour, drawn));
        let kind = "PRESENTATION_STYLE_ASSIGNMENT";
        let known = self.assignments.entry(style);
        [*known.or_insert_with(|| match style {
            Some(style) => records.add(kind, &[&[style]]),
            None => records.add(kind, &[&Token("(NULL_STYLE(.NULL.))")]),
        })]
    }

    pub fn style(&mut self, records: &mut Records, colour: Colour, drawn: Drawn) -> Reference {
        *self.styles.entry((colour, drawn)).or_insert_with(|| {
            let [red, green, blue, opacity] = colour.map(|channel| f64::from(channel) / 255.0);
            let rgb = records.add("COLOUR_RGB", &[&NO_NAME, &red, &green, &blue]);
            match drawn {
                Drawn::Surfaces => surface_style(records, rgb, opacity),
                Drawn::Curves => curve_style(records, rgb),
            }
        })
    }
}

fn surface_style(records: &mut Records, rgb: Reference, opacity: f64) -> Reference {
    let colour = records.add("FILL_AREA_STYLE_COLOUR", &[&NO_NAME, &rgb]);
    let fill = records.add("FILL_AREA_STYLE", &[&NO_NAME, &[colour]]);
    let mut elements = vec![records.add("SURFACE_STYLE_FILL_AREA", &[&fill])];
    if opacity < 1.0 {
        let transparency = records.add("SURFACE_STYLE_TRANSPARENT", &[&(1.0 - opacity)]);
        elements.push(records.add(
            "SURFACE_STYLE_RENDERING_WITH_PROPERTIES",
            &[&Token(".NORMAL_SHADING."), &rgb, &[transparency]],
        ));
    }
    let side = records.add("SURFACE_SIDE_STYLE", &[&NO_NAME, &elements]);
    records.add("SURFACE_STYLE_USAGE", &[&Token(".BOTH."), &side])
}

fn curve_style(records: &mut Records, rgb: Reference) -> Reference {
    let font = records.add("DRAUGHTING_PRE_DEFINED_CURVE_FONT", &[&"continuous"]);
    let width = Typed("POSITIVE_LENGTH_MEASURE", &[&WIRE_WIDTH]);
    records.add("CURVE_STYLE", &[&NO_NAME, &font, &width, &rgb])
}
