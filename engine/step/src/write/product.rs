//! Products, their shape representations, and the instances in assemblies.

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Colour, FaceId};
use brepress_product::tree::{Instance, Product};
use glam::DVec3;

use super::geometry::Geometry;
use super::header::Common;
use super::plan::Plan;
use super::records::{Attribute, DERIVED, Element, NO_NAME, Records, Reference, Typed, UNSET};
use super::style::{Drawn, Palette};

/// A solid, a sheet or a set of wires.
pub(super) struct Item {
    entity: Reference,
    drawn: Drawn,
    /// Its styled item, which the colours of faces and instances override.
    style: Option<Reference>,
}

/// The entities that a product was written as.
pub(super) struct WrittenProduct {
    definition: Reference,
    representation: Reference,
    origin: Reference,
    /// An assembly has none.
    items: Vec<Item>,
}

/// Writes one product, after its faces or after the products that it places.
pub(super) struct ProductWriter<'a> {
    product: &'a Product,
    common: &'a Common,
    palette: &'a mut Palette,
    geometry: Geometry,
    styled_items: Vec<Reference>,
}

/// A name on one line, as CAD systems show it.
pub(super) fn one_line(name: &str) -> String {
    name.replace(char::is_control, " ")
}

fn face_entity(face: FaceId) -> Reference {
    Reference::Earlier(Element::Face(face))
}

impl<'a> ProductWriter<'a> {
    /// The records must know their numbers, since later products refer to them.
    pub fn new(
        product: &'a Product,
        common: &'a Common,
        palette: &'a mut Palette,
        records: Records,
    ) -> Self {
        Self {
            product,
            common,
            palette,
            geometry: Geometry::new(records),
            styled_items: Vec::new(),
        }
    }

    pub fn into_records(self) -> Records {
        self.geometry.records
    }

    fn add(&mut self, kind: &str, attributes: &[&dyn Attribute]) -> Reference {
        self.geometry.records.add(kind, attributes)
    }

    /// `is_recoloured` says that some instance gives the part a colour of its own.
    pub fn part(
        &mut self,
        plan: &Plan,
        wireframe: &[Reference],
        is_recoloured: bool,
    ) -> WrittenProduct {
        let mut solids = Vec::new();
        for solid in &plan.shells.solids {
            let entity = self.solid(&solid.outer, &solid.voids);
            let item = self.item(entity, Drawn::Surfaces, is_recoloured);
            for shell in [&solid.outer].into_iter().chain(&solid.voids) {
                self.colour_faces(plan, shell, &item);
            }
            solids.push(item);
        }
        let mut sheets = Vec::new();
        for faces in &plan.shells.sheets {
            let shell = self.shell("OPEN_SHELL", faces);
            let entity = self.add("SHELL_BASED_SURFACE_MODEL", &[&NO_NAME, &[shell]]);
            let item = self.item(entity, Drawn::Surfaces, is_recoloured);
            self.colour_faces(plan, faces, &item);
            sheets.push(item);
        }
        let mut wires = Vec::new();
        if !wireframe.is_empty() {
            let entity = self.add("GEOMETRIC_CURVE_SET", &[&NO_NAME, &wireframe]);
            wires.push(self.item(entity, Drawn::Curves, is_recoloured));
        }

        let mut groups = vec![
            ("ADVANCED_BREP_SHAPE_REPRESENTATION", solids),
            ("MANIFOLD_SURFACE_SHAPE_REPRESENTATION", sheets),
            (
                "GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION",
                wires,
            ),
        ];
        groups.retain(|(_, items)| !items.is_empty());
        let records = &mut self.geometry.records;
        let context = self.common.context(records, plan.uncertainty());
        let origin = self.origin();
        let representation = self.part_representation(&groups, origin, context);
        self.present(context);
        WrittenProduct {
            definition: self.definition(representation),
            representation,
            origin,
            items: groups.into_iter().flat_map(|(_, items)| items).collect(),
        }
    }

    /// Each kind of item has its own kind of representation. A plain one ties several together.
    fn part_representation(
        &mut self,
        groups: &[(&str, Vec<Item>)],
        origin: Reference,
        context: Reference,
    ) -> Reference {
        let mut representations = Vec::new();
        for (kind, items) in groups {
            let entities = items.iter().map(|item| item.entity);
            let members: Vec<_> = [origin].into_iter().chain(entities).collect();
            representations.push(self.add(kind, &[&NO_NAME, &members, &context]));
        }
        if let [only] = representations[..] {
            return only;
        }
        let whole = self.add("SHAPE_REPRESENTATION", &[&NO_NAME, &[origin], &context]);
        for representation in representations {
            self.add(
                "SHAPE_REPRESENTATION_RELATIONSHIP",
                &[&NO_NAME, &NO_NAME, &whole, &representation],
            );
        }
        whole
    }

    fn shell(&mut self, kind: &str, faces: &[FaceId]) -> Reference {
        let faces: Vec<_> = faces.iter().copied().map(face_entity).collect();
        self.add(kind, &[&NO_NAME, &faces])
    }

    fn solid(&mut self, outer: &[FaceId], voids: &[Vec<FaceId>]) -> Reference {
        let outer = self.shell("CLOSED_SHELL", outer);
        if voids.is_empty() {
            return self.add("MANIFOLD_SOLID_BREP", &[&NO_NAME, &outer]);
        }
        let mut reversed = Vec::new();
        for faces in voids {
            let shell = self.shell("CLOSED_SHELL", faces);
            reversed.push(self.add(
                "ORIENTED_CLOSED_SHELL",
                &[&NO_NAME, &DERIVED, &shell, &false],
            ));
        }
        self.add("BREP_WITH_VOIDS", &[&NO_NAME, &outer, &reversed])
    }

    fn item(&mut self, entity: Reference, drawn: Drawn, is_recoloured: bool) -> Item {
        let colour = self.product.colour;
        let needs_style = colour.is_some() || is_recoloured;
        let style = needs_style.then(|| self.colour(entity, colour, drawn, None));
        Item {
            entity,
            drawn,
            style,
        }
    }

    fn colour_faces(&mut self, plan: &Plan, faces: &[FaceId], item: &Item) {
        for &face in faces {
            let colour = plan.body[face].colour;
            if colour.is_some() {
                self.colour(face_entity(face), colour, Drawn::Surfaces, item.style);
            }
        }
    }

    fn colour(
        &mut self,
        target: Reference,
        colour: Option<Colour>,
        drawn: Drawn,
        overridden: Option<Reference>,
    ) -> Reference {
        let records = &mut self.geometry.records;
        let styles = self.palette.assignment(records, colour, drawn);
        let styled = match overridden {
            Some(base) => records.add(
                "OVER_RIDING_STYLED_ITEM",
                &[&NO_NAME, &styles, &target, &base],
            ),
            None => records.add("STYLED_ITEM", &[&NO_NAME, &styles, &target]),
        };
        self.styled_items.push(styled);
        styled
    }

    /// Readers look for styled items in this representation.
    fn present(&mut self, context: Reference) {
        let styled_items = std::mem::take(&mut self.styled_items);
        if !styled_items.is_empty() {
            self.add(
                "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION",
                &[&NO_NAME, &styled_items, &context],
            );
        }
    }

    fn origin(&mut self) -> Reference {
        self.geometry.placement(DVec3::ZERO, DVec3::Z, DVec3::X)
    }

    /// The chain from the product to its shape. Returns the product's definition.
    fn definition(&mut self, representation: Reference) -> Reference {
        let name = one_line(&self.product.name);
        let name = name.as_str();
        let common = self.common;
        let product = self.add(
            "PRODUCT",
            &[&name, &name, &NO_NAME, &[common.product_context]],
        );
        self.add(
            "PRODUCT_RELATED_PRODUCT_CATEGORY",
            &[&"part", &UNSET, &[product]],
        );
        let version = self.add(
            "PRODUCT_DEFINITION_FORMATION",
            &[&NO_NAME, &NO_NAME, &product],
        );
        let definition = self.add(
            "PRODUCT_DEFINITION",
            &[&"design", &NO_NAME, &version, &common.definition_context],
        );
        let shape = self.add(
            "PRODUCT_DEFINITION_SHAPE",
            &[&NO_NAME, &NO_NAME, &definition],
        );
        self.add(
            "SHAPE_DEFINITION_REPRESENTATION",
            &[&shape, &representation],
        );
        definition
    }

    /// Each instance comes with the product that it places. `first_instance` numbers the first.
    pub fn assembly(
        &mut self,
        instances: &[(&Instance, &WrittenProduct)],
        first_instance: usize,
    ) -> WrittenProduct {
        let context = self.common.context(&mut self.geometry.records, RESOLUTION);
        let origin = self.origin();
        let mut placements = Vec::with_capacity(instances.len());
        for (instance, _) in instances {
            let axes = instance.placement.matrix3;
            let place = instance.placement.translation;
            placements.push(self.geometry.placement(place, axes.z_axis, axes.x_axis));
        }
        // The items of a representation are a set, and instances may share a placement.
        let mut listed = rustc_hash::FxHashSet::default();
        let members = [origin].into_iter().chain(placements.iter().copied());
        let members: Vec<_> = members.filter(|&member| listed.insert(member)).collect();
        let representation = self.add("SHAPE_REPRESENTATION", &[&NO_NAME, &members, &context]);
        let assembly = WrittenProduct {
            definition: self.definition(representation),
            representation,
            origin,
            items: Vec::new(),
        };
        if self.product.colour.is_some() {
            self.colour(representation, self.product.colour, Drawn::Surfaces, None);
        }
        for (index, (&(instance, child), placement)) in instances.iter().zip(placements).enumerate()
        {
            let number = first_instance + index;
            let written = self.instance(instance, number, placement, child, &assembly);
            if let Some(colour) = instance.colour {
                self.colour_instance(&written, colour, child, context);
                self.override_part(&written, colour, child);
            }
        }
        self.present(context);
        assembly
    }

    fn instance(
        &mut self,
        instance: &Instance,
        number: usize,
        placement: Reference,
        child: &WrittenProduct,
        parent: &WrittenProduct,
    ) -> WrittenInstance {
        let usage = self.add(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
            &[
                &number.to_string().as_str(),
                &one_line(&instance.name).as_str(),
                &NO_NAME,
                &parent.definition,
                &child.definition,
                &UNSET,
            ],
        );
        let shape = self.add("PRODUCT_DEFINITION_SHAPE", &[&NO_NAME, &NO_NAME, &usage]);
        let motion = self.add(
            "ITEM_DEFINED_TRANSFORMATION",
            &[&NO_NAME, &NO_NAME, &child.origin, &placement],
        );
        let relationship = self.geometry.records.add_complex(&[
            Typed(
                "REPRESENTATION_RELATIONSHIP",
                &[
                    &NO_NAME,
                    &NO_NAME,
                    &child.representation,
                    &parent.representation,
                ],
            ),
            Typed(
                "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION",
                &[&motion],
            ),
            Typed("SHAPE_REPRESENTATION_RELATIONSHIP", &[]),
        ]);
        self.add(
            "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
            &[&relationship, &shape],
        );
        WrittenInstance {
            shape,
            placement,
            relationship,
        }
    }

    /// The other form of an instance's colour, which overrides the style of one item. It is written
    /// where that item is the whole part, for the readers that know only this form.
    fn override_part(&mut self, at: &WrittenInstance, colour: Colour, part: &WrittenProduct) {
        if let [item] = &part.items[..]
            && let Some(base) = item.style
        {
            let records = &mut self.geometry.records;
            let styles = self.palette.assignment(records, Some(colour), item.drawn);
            self.styled_items.push(records.add(
                "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM",
                &[&NO_NAME, &styles, &item.entity, &base, &[at.relationship]],
            ));
        }
    }

    /// The instance gets a representation of its own, which holds its placement, and the style
    /// of the placed shape applies in the context of that. OpenCASCADE reads this form.
    fn colour_instance(
        &mut self,
        at: &WrittenInstance,
        colour: Colour,
        child: &WrittenProduct,
        context: Reference,
    ) {
        let own = self.add(
            "SHAPE_REPRESENTATION",
            &[&NO_NAME, &[at.placement], &context],
        );
        self.add("SHAPE_DEFINITION_REPRESENTATION", &[&at.shape, &own]);
        let records = &mut self.geometry.records;
        let style = self.palette.style(records, colour, Drawn::Surfaces);
        let assignment = records.add("PRESENTATION_STYLE_BY_CONTEXT", &[&[style], &own]);
        let styled = records.add(
            "STYLED_ITEM",
            &[&NO_NAME, &[assignment], &child.representation],
        );
        self.styled_items.push(styled);
    }
}

/// The entities that an instance was written as.
struct WrittenInstance {
    shape: Reference,
    placement: Reference,
    relationship: Reference,
}
