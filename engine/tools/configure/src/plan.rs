//! The plan of one configuration: the bodies that the options leave on, and the tree that places
//! their parts.
//!
//! Planning reads every definition, also those that are switched off, so that a mistake in a
//! library shows under any choice of options. A part without bodies is left out of the tree, and
//! so is an assembly without instances.

use std::collections::HashMap;

use brepress_base::error::suggestion;
use brepress_brep::Colour;
use brepress_model::assembly::{Content, Instance, Product, Tree};
use glam::DVec3;

use crate::evaluator::Evaluator;
use crate::fault::Outcome;
use crate::key::{self, ASSEMBLY_SCOPE};
use crate::library::{Library, Part, Scoped};
use crate::node::Node;
use crate::option::{ShapeOption, Symmetry};
use crate::placement::{PLACEMENT_KEYS, reflection};
use crate::shape::step::{Action, Form, Join, Step};

pub(crate) struct Plan {
    pub tree: Tree,
    /// The bodies of each part, by the index that the tree has for it.
    pub parts: Vec<Vec<PlannedBody>>,
}

#[derive(Clone)]
pub(crate) struct PlannedBody {
    /// Never empty.
    pub steps: Vec<Step>,
    /// The colour of the body or of its sub-part. Without one, it has its part's.
    pub colour: Option<Colour>,
}

impl PlannedBody {
    /// The mirror image. A failure to make it is reported at the original's first step.
    fn mirrored(&self, normal: DVec3) -> Self {
        let first = &self.steps[0];
        let step = Step {
            action: Action::Make {
                form: Form::Group(self.steps.clone()),
                placements: vec![reflection(normal)],
                join: Join::Unite,
            },
            location: first.location.clone(),
            blame: first.blame.clone(),
        };
        Self {
            steps: vec![step],
            colour: self.colour,
        }
    }
}

/// The bodies that are switched on, by the name of their part.
type BodiesByPart<'a> = HashMap<&'a str, Vec<PlannedBody>>;

/// What the `use` of an instance refers to.
enum Target<'a> {
    /// A sub-assembly, with its list of instances.
    Assembly(&'a Node),
    Part(&'a Part),
}

/// A tree under construction. Each product is added after those that it places.
struct TreeBuilder<'a> {
    /// The bodies of the parts that have not been placed yet.
    unplaced: BodiesByPart<'a>,
    products: Vec<Product>,
    parts: Vec<Vec<PlannedBody>>,
    /// The index of each product that has been met, or None if the options leave it empty.
    product_indices: HashMap<String, Option<usize>>,
}

impl TreeBuilder<'_> {
    fn add_product(&mut self, name: &str, colour: Option<Colour>, content: Content) -> usize {
        self.products.push(Product {
            name: name.to_owned(),
            colour,
            content,
        });
        self.products.len() - 1
    }

    /// Returns the new product's index, or None if the part has no bodies.
    fn add_part(&mut self, name: &str, colour: Option<Colour>) -> Option<usize> {
        let bodies = self.unplaced.remove(name)?;
        let content = Content::Part(self.parts.len());
        self.parts.push(bodies);
        Some(self.add_product(name, colour, content))
    }
}

impl<'a> Evaluator<'a> {
    /// Works out every parameter, frame and body, used or not, and then the tree.
    pub fn plan(&mut self) -> Outcome<Plan> {
        let library = self.library;
        for index in 0..library.parameters.len() {
            self.parameter(index)?;
        }
        for frame in library.frames.values() {
            self.check_only(|evaluator| evaluator.frame(&frame.node, &frame.scope))?;
        }

        let mut builder = TreeBuilder {
            unplaced: self.plan_bodies()?,
            products: Vec::new(),
            parts: Vec::new(),
            product_indices: HashMap::new(),
        };
        let instances = library.root.require("place")?;
        let root = self.add_assembly(&library.name, instances, &mut builder)?;
        if root.is_none() {
            return Err(library.root.value_fault("these choices leave no body"));
        }
        Ok(Plan {
            tree: Tree::new(builder.products),
            parts: builder.parts,
        })
    }

    fn plan_bodies(&mut self) -> Outcome<BodiesByPart<'a>> {
        let library = self.library;
        let options = library.options.values();
        let symmetries: Vec<&Symmetry> = options
            .clone()
            .filter_map(ShapeOption::active_symmetry)
            .collect();

        let mut bodies = BodiesByPart::new();
        for (key, definition) in &library.bodies {
            let is_replaced_by_image = symmetries
                .iter()
                .any(|symmetry| key::is_within(key, &symmetry.target));
            let is_on = !is_replaced_by_image && options.clone().all(|option| option.allows(key));
            let Some(body) = self.plan_body(definition, is_on)? else {
                continue;
            };

            let images: Vec<_> = symmetries
                .iter()
                .filter(|symmetry| key::is_within(key, &symmetry.reference))
                .map(|symmetry| body.mirrored(symmetry.normal))
                .collect();
            let bodies_of_part = bodies.entry(key::part_of(key)).or_default();
            bodies_of_part.push(body);
            bodies_of_part.extend(images);
        }
        Ok(bodies)
    }

    /// None if the options, its `when`, or the `when` of all its steps switch the body off.
    fn plan_body(&mut self, definition: &Scoped, is_on: bool) -> Outcome<Option<PlannedBody>> {
        let Scoped { node, scope } = definition;
        // A body is either a list of steps, or a table that holds that list.
        let list = match node.get("steps") {
            Some(list) => {
                node.check_keys(&["steps", "colour", "when", "about"])?;
                list
            }
            None => node,
        };

        self.inputs.clear();
        let steps = self.if_wanted(is_on, |evaluator| {
            evaluator.if_enabled(node, scope, |evaluator| evaluator.body_steps(list, scope))
        })?;
        let steps = steps.flatten().unwrap_or_default();

        let colour_node = node
            .get("colour")
            .or_else(|| sub_part_colour(self.library, scope));
        let colour = read_colour(colour_node)?;
        Ok((!steps.is_empty()).then_some(PlannedBody { steps, colour }))
    }

    /// Adds an assembly after all that it places. Returns its index, or None if it is empty.
    fn add_assembly(
        &mut self,
        name: &str,
        entries: &Node,
        builder: &mut TreeBuilder,
    ) -> Outcome<Option<usize>> {
        let mut instances = Vec::new();
        for entry in entries.list()? {
            entry.check_keys(&[&["use"][..], &PLACEMENT_KEYS].concat())?;
            let target_name = entry.require("use")?;
            let placements = self.if_enabled(entry, ASSEMBLY_SCOPE, |evaluator| {
                evaluator.placements(entry, ASSEMBLY_SCOPE)
            })?;
            let placements = placements.unwrap_or_default();

            // The name is checked even if there is nothing to place.
            let target = find_target(self.library, target_name)?;
            if placements.is_empty() {
                continue;
            }
            let Some(product) = self.product_index(target_name, target, builder)? else {
                continue;
            };
            for placement in placements {
                instances.push(Instance {
                    name: String::new(),
                    product,
                    placement,
                    colour: None,
                });
            }
        }
        if instances.is_empty() {
            return Ok(None);
        }
        let content = Content::Assembly(instances);
        Ok(Some(builder.add_product(name, None, content)))
    }

    /// The index of the target's product, which is added when it is first placed.
    fn product_index(
        &mut self,
        name_node: &Node,
        target: Target,
        builder: &mut TreeBuilder,
    ) -> Outcome<Option<usize>> {
        let name = name_node.text()?;
        if let Some(&index) = builder.product_indices.get(name) {
            return Ok(index);
        }
        let index = match target {
            Target::Assembly(entries) => {
                self.within_definition(&format!("assembly {name}"), name_node, |evaluator| {
                    evaluator.add_assembly(name, entries, builder)
                })?
            }
            Target::Part(part) => builder.add_part(name, read_colour(part.colour.as_ref())?),
        };
        builder.product_indices.insert(name.to_owned(), index);
        Ok(index)
    }
}

fn find_target<'a>(library: &'a Library, name_node: &Node) -> Outcome<Target<'a>> {
    let name = name_node.text()?;
    let assemblies = library.root.optional_table("assemblies")?;
    let assembly = assemblies.iter().find(|(known, _)| known == name);
    // A sub-part cannot be placed on its own.
    let part = library.parts.get(name).filter(|_| !key::is_nested(name));
    match (assembly, part) {
        (Some((_, entries)), None) => Ok(Target::Assembly(entries)),
        (None, Some(part)) => Ok(Target::Part(part)),
        (Some((_, entries)), Some(_)) => Err(entries.fault("a part has this name too")),
        (None, None) => {
            let parts = library.root.optional_table("parts")?;
            let known = assemblies.iter().chain(parts);
            let hint = suggestion(name, known.map(|(known, _)| known.as_str()));
            Err(name_node.fault(format!("there is no part or assembly '{name}'{hint}")))
        }
    }
}

/// The colour of the innermost sub-part around a scope that has one. A part's own colour is not
/// among these, because it goes on the product and not on the faces.
fn sub_part_colour<'a>(library: &'a Library, scope: &str) -> Option<&'a Node> {
    key::scopes_outwards(scope)
        .filter(|scope| key::is_nested(scope))
        .find_map(|sub_part| library.parts.get(sub_part)?.colour.as_ref())
}

fn read_colour(node: Option<&Node>) -> Outcome<Option<Colour>> {
    let Some(node) = node else {
        return Ok(None);
    };
    if let Some(digits) = node.text()?.trim().strip_prefix('#')
        && digits.len() == "rrggbb".len()
        && let Ok(rgb) = u32::from_str_radix(digits, 16)
    {
        let [_, red, green, blue] = rgb.to_be_bytes();
        return Ok(Some([red, green, blue, u8::MAX]));
    }
    Err(node.fault("write a colour such as \"#3f72a8\""))
}
