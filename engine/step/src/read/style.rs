//! The colours of surfaces, with their transparency.

use brepress_brep::Colour;
use brepress_product::tree::MAX_DEPTH;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::{Links, subject_of};
use super::representation::sort_as_written;
use crate::part21::{Entity, EntityError, File, Id, Value};

const OVERRIDING: &str = "OVER_RIDING_STYLED_ITEM";
const IN_CONTEXT: &str = "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM";

/// A colour lies six entities below its style assignment. Many more is a cycle.
const MAX_NESTING: usize = 10;

/// Each of a representation, an item, a shell or a face may have a colour.
#[derive(Default)]
pub(super) struct Styles {
    colours: FxHashMap<Id, Colour>,
    pub overrides: Vec<Override>,
}

/// A colour that something has only in one occurrence.
pub(super) struct Override {
    pub target: Id,
    /// The occurrences, relationships or mapped items that lead to it, and perhaps other entities.
    pub context: Vec<Id>,
    pub colour: Colour,
}

impl Styles {
    pub fn read(file: &File, links: &Links) -> Self {
        let mut entities = file.entities_of(&["STYLED_ITEM", OVERRIDING, IN_CONTEXT]);
        sort_as_written(&mut entities);
        let mut palette = Palette::default();
        // A broken style costs only its colour.
        let mut styled: Vec<_> = entities
            .into_iter()
            .filter_map(|entity| StyledItem::read(entity, links, &mut palette).ok())
            .flatten()
            .collect();

        // The last one wins: overriding styles after plain ones, and those that are overridden
        // in their turn before those that are not.
        let overridden: FxHashSet<Id> = styled
            .iter()
            .filter(|item| item.context.is_empty())
            .filter_map(|item| item.overrides)
            .collect();
        styled.sort_by_key(|item| (item.overrides.is_some(), !overridden.contains(&item.id)));
        let mut styles = Self::default();
        for item in styled {
            if item.context.is_empty() {
                styles.colours.insert(item.target, item.colour);
            } else {
                styles.overrides.push(Override {
                    target: item.target,
                    context: item.context,
                    colour: item.colour,
                });
            }
        }
        styles
    }

    pub fn colour(&self, entity: Id) -> Option<Colour> {
        self.colours.get(&entity).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.colours.is_empty()
    }
}

/// One colour that a styled item gives.
struct StyledItem {
    id: Id,
    target: Id,
    overrides: Option<Id>,
    context: Vec<Id>,
    colour: Colour,
}

impl StyledItem {
    fn read(
        entity: Entity,
        links: &Links,
        palette: &mut Palette,
    ) -> Result<Vec<Self>, EntityError> {
        let attributes = entity.own_attributes("STYLED_ITEM", 1)?;
        let target = attributes.get(1).id()?;
        let mut overrides = None;
        if entity.is(OVERRIDING) || entity.is(IN_CONTEXT) {
            overrides = entity.own_attributes(OVERRIDING, 3)?.get(0).id().ok();
        }
        let mut own_context = Vec::new();
        if entity.is(IN_CONTEXT) {
            let steps = entity.own_attributes(IN_CONTEXT, 4)?.get(0).entities()?;
            let steps = steps.into_iter().take(MAX_DEPTH);
            own_context = steps.flat_map(|step| occurrences_at(step, links)).collect();
        }

        let mut items = Vec::new();
        for assignment in entities_in(attributes.get(0)) {
            let Some(colour) = palette.appearance(assignment, 0).colour() else {
                continue;
            };
            let mut context = own_context.clone();
            if context.is_empty() && assignment.kind() == "PRESENTATION_STYLE_BY_CONTEXT" {
                context = occurrences_at(assignment.attributes()?.get(1).entity()?, links);
            }
            items.push(Self {
                id: entity.id(),
                target,
                overrides,
                context,
                colour,
            });
        }
        Ok(items)
    }
}

/// The steps down the tree that a style's context stands for. A product's shape stands for none.
fn occurrences_at(context: Entity, links: &Links) -> Vec<Id> {
    let mut step = links
        .subjects
        .get(&context.id())
        .copied()
        .unwrap_or(context);
    if step.is("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
        let shape = step.attributes().and_then(|all| all.get(1).entity());
        step = shape.and_then(subject_of).unwrap_or(step);
    }
    // A higher usage names the last step, and the usage that leads up to it.
    let mut path = Vec::new();
    while step.kind() == "SPECIFIED_HIGHER_USAGE_OCCURRENCE" && path.len() < MAX_DEPTH {
        let Ok(attributes) = step.attributes() else {
            break;
        };
        let (Ok(upper), Ok(next)) = (attributes.get(6).entity(), attributes.get(7).id()) else {
            break;
        };
        path.push(next);
        step = upper;
    }
    let is_step = |kind: &String| {
        kind.ends_with("USAGE_OCCURRENCE")
            || kind.contains("REPRESENTATION_RELATIONSHIP")
            || kind == "MAPPED_ITEM"
    };
    if step.kinds().iter().any(is_step) {
        path.push(step.id());
    }
    path.reverse();
    path
}

/// What some style entities say about a surface.
#[derive(Clone, Copy, Default)]
struct Appearance {
    fill: Option<[u8; 3]>,
    rendering: Option<[u8; 3]>,
    /// The colour of the inside, which counts only where the outside has none.
    back: Option<[u8; 3]>,
    opacity: Option<u8>,
}

impl Appearance {
    fn or(self, other: Self) -> Self {
        Self {
            fill: self.fill.or(other.fill),
            rendering: self.rendering.or(other.rendering),
            back: self.back.or(other.back),
            opacity: self.opacity.or(other.opacity),
        }
    }

    fn rgb(self) -> Option<[u8; 3]> {
        self.rendering.or(self.fill).or(self.back)
    }

    fn colour(self) -> Option<Colour> {
        let [red, green, blue] = self.rgb()?;
        Some([red, green, blue, self.opacity.unwrap_or(u8::MAX)])
    }
}

/// Reads each style entity once, since thousands of faces may share it.
#[derive(Default)]
struct Palette {
    known: FxHashMap<Id, Appearance>,
}

impl Palette {
    fn appearance(&mut self, style: Entity, depth: usize) -> Appearance {
        if let Some(&known) = self.known.get(&style.id()) {
            return known;
        }
        if depth > MAX_NESTING {
            return Appearance::default();
        }
        let appearance = self.read(style, depth).unwrap_or_default();
        self.known.insert(style.id(), appearance);
        appearance
    }

    /// What one style or a list of them says.
    fn below(&mut self, styles: Value, depth: usize) -> Appearance {
        let mut all = Appearance::default();
        for style in entities_in(styles) {
            all = all.or(self.appearance(style, depth + 1));
        }
        all
    }

    fn read(&mut self, style: Entity, depth: usize) -> Result<Appearance, EntityError> {
        let attributes = style.attributes()?;
        let mut appearance = Appearance::default();
        match style.kind() {
            "PRESENTATION_STYLE_ASSIGNMENT"
            | "PRESENTATION_STYLE_BY_CONTEXT"
            | "SURFACE_STYLE_FILL_AREA" => appearance = self.below(attributes.get(0), depth),
            "SURFACE_SIDE_STYLE" | "FILL_AREA_STYLE" | "FILL_AREA_STYLE_COLOUR" => {
                appearance = self.below(attributes.get(1), depth);
            }
            "SURFACE_STYLE_USAGE" => {
                let side = self.below(attributes.get(1), depth);
                if attributes.get(0).enumeration() == Ok("NEGATIVE") {
                    appearance.back = side.rgb();
                } else {
                    appearance = side;
                }
            }
            "SURFACE_STYLE_RENDERING" | "SURFACE_STYLE_RENDERING_WITH_PROPERTIES" => {
                appearance.rendering = self.below(attributes.get(1), depth).fill;
                appearance.opacity = self.below(attributes.get(2), depth).opacity;
            }
            "SURFACE_STYLE_TRANSPARENT" => {
                appearance.opacity = Some(channel(1.0 - attributes.get(0).number()?));
            }
            "COLOUR_RGB" => {
                let [red, green, blue] = [1, 2, 3].map(|index| attributes.get(index).number());
                appearance.fill = Some(rgb([red?, green?, blue?]));
            }
            "DRAUGHTING_PRE_DEFINED_COLOUR" | "PRE_DEFINED_COLOUR" => {
                appearance.fill = predefined(&attributes.get(0).name());
            }
            _ => {}
        }
        Ok(appearance)
    }
}

/// The entities that a reference or a list leads to. Null styles and missing ones are passed over.
fn entities_in(value: Value<'_>) -> impl Iterator<Item = Entity<'_>> {
    let values = value.list().into_iter().flatten().chain([value]);
    values.filter_map(|value| value.entity().ok())
}

/// Channels run from 0 to 1. Where one is larger, all are scaled down so that the hue stays.
fn rgb(channels: [f64; 3]) -> [u8; 3] {
    let largest = channels.into_iter().fold(1.0, f64::max);
    channels.map(|share| channel(share / largest))
}

fn channel(share: f64) -> u8 {
    (share.clamp(0.0, 1.0) * 255.0).round() as u8
}

fn predefined(name: &str) -> Option<[u8; 3]> {
    Some(match name.to_ascii_lowercase().as_str() {
        "black" => [0, 0, 0],
        "red" => [255, 0, 0],
        "green" => [0, 255, 0],
        "blue" => [0, 0, 255],
        "yellow" => [255, 255, 0],
        "magenta" => [255, 0, 255],
        "cyan" => [0, 255, 255],
        "white" => [255, 255, 255],
        _ => return None,
    })
}
