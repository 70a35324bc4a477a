//! The bodies that the options leave on, and the tree that places their parts.

use std::collections::HashMap;

use glam::DAffine3;

use super::library::{outwards, part_of};
use super::node::{Node, Outcome};
use super::option::is_within;
use super::placing::{PLACING_KEYS, reflection};
use super::shape::{Action, Form, Join, Step};
use super::values::Values;
use brepress_base::error::suggestion;
use brepress_brep::Colour;
use brepress_model::assembly::{Content, Instance, Product};

pub(super) struct PlannedBody {
    pub steps: Vec<Step>,
    /// Where it differs from its part's.
    pub colour: Option<Colour>,
}

#[derive(Default)]
pub(super) struct Plan {
    pub products: Vec<Product>,
    pub parts: Vec<Vec<PlannedBody>>,
    /// None for a product that the options leave empty.
    places: HashMap<String, Option<usize>>,
}

fn colour(node: &Node) -> Outcome<Colour> {
    let digits = node
        .text()?
        .trim()
        .strip_prefix('#')
        .filter(|digits| digits.len() == 6);
    let rgb = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    rgb.map(|rgb| (rgb << 8 | 0xff).to_be_bytes())
        .ok_or_else(|| node.fault("write a colour such as \"#3f72a8\""))
}

impl<'a> Values<'a> {
    /// Works out every parameter, frame and body, used or not.
    pub fn plan(&mut self) -> Outcome<Plan> {
        let (library, mut plan) = (self.library, Plan::default());
        (0..library.parameters.len()).try_for_each(|place| self.parameter(place).map(drop))?;
        for frame in library.frames.values() {
            self.if_wanted(false, |values| values.frame(&frame.node, &frame.scope))?;
        }
        let mut parts: HashMap<&str, Vec<_>> = HashMap::new();
        for (key, body) in self.bodies()? {
            parts.entry(part_of(key)).or_default().push(body);
        }
        self.assembly(
            &library.name,
            library.root.need("place")?,
            &mut parts,
            &mut plan,
        )?
        .ok_or_else(|| library.root.misfit("these choices leave no body"))?;
        Ok(plan)
    }

    /// With the key of each.
    fn bodies(&mut self) -> Outcome<Vec<(&'a str, PlannedBody)>> {
        let (library, mut bodies) = (self.library, Vec::new());
        let on = library
            .options
            .values()
            .filter(|option| option.number() == Some(1.0));
        let symmetries: Vec<_> = on.filter_map(|option| option.symmetry.as_ref()).collect();
        for (key, body) in &library.bodies {
            let list = body.node.get("steps").map_or(Ok(&body.node), |steps| {
                body.node
                    .only(&["steps", "colour", "when", "about"])
                    .map(|_| steps)
            })?;
            let is_mirrored = symmetries
                .iter()
                .any(|symmetry| is_within(key, &symmetry.target));
            let is_on = !is_mirrored && library.options.values().all(|option| option.allows(key));
            self.trail.clear();
            let planned = self.if_wanted(is_on, |values| {
                values.when(&body.node, &body.scope, |values| {
                    values.steps(list, &body.scope, &mut 0)
                })
            })?;
            let inherited = || {
                outwards(&body.scope)
                    .filter(|scope| scope.contains('.'))
                    .find_map(|scope| library.scopes.get(scope)?.as_ref())
            };
            let colour = body
                .node
                .get("colour")
                .or_else(inherited)
                .map(colour)
                .transpose()?;
            let Some(steps) = planned.flatten().filter(|steps| !steps.is_empty()) else {
                continue;
            };
            let images = symmetries
                .iter()
                .filter(|symmetry| is_within(key, &symmetry.reference))
                .map(|symmetry| {
                    let action = Action::Make {
                        form: Form::Group(steps.clone()),
                        placements: vec![reflection(symmetry.normal)],
                        join: Join::Unite,
                    };
                    vec![Step {
                        action,
                        ..steps[0].clone()
                    }]
                });
            bodies.extend(
                [steps.clone()]
                    .into_iter()
                    .chain(images)
                    .map(|steps| (key.as_str(), PlannedBody { steps, colour })),
            );
        }
        Ok(bodies)
    }

    fn assembly(
        &mut self,
        name: &str,
        place: &Node,
        parts: &mut HashMap<&str, Vec<PlannedBody>>,
        plan: &mut Plan,
    ) -> Outcome<Option<usize>> {
        let mut instances = Vec::new();
        for entry in place.list()? {
            let target = entry
                .only(&[&["use"][..], &PLACING_KEYS].concat())?
                .need("use")?;
            let placements: Vec<DAffine3> = self
                .when(entry, "", |values| values.placements(entry, ""))?
                .unwrap_or_default();
            if let Some(product) = self.product(target, !placements.is_empty(), parts, plan)? {
                instances.extend(placements.into_iter().map(|placement| Instance {
                    name: String::new(),
                    product,
                    placement,
                    colour: None,
                }));
            }
        }
        Ok((!instances.is_empty()).then(|| {
            plan.products.push(Product {
                name: name.to_owned(),
                colour: None,
                content: Content::Assembly(instances),
            });
            plan.products.len() - 1
        }))
    }

    fn product(
        &mut self,
        target: &Node,
        is_placed: bool,
        parts: &mut HashMap<&str, Vec<PlannedBody>>,
        plan: &mut Plan,
    ) -> Outcome<Option<usize>> {
        let (library, name) = (self.library, target.text()?);
        let (assemblies, part) = (
            library.root.section("assemblies")?,
            library.scopes.get(name).filter(|_| !name.contains('.')),
        );
        let place = match (assemblies.iter().find(|(key, _)| key == name), part) {
            (None, None) => {
                let known = assemblies
                    .iter()
                    .chain(library.root.section("parts")?)
                    .map(|(key, _)| key.as_str());
                return Err(target.fault(format!(
                    "there is no part or assembly '{name}'{}",
                    suggestion(name, known)
                )));
            }
            (Some((_, twin)), Some(_)) => return Err(twin.fault("a part has this name too")),
            _ if !is_placed => return Ok(None),
            _ if plan.places.contains_key(name) => return Ok(plan.places[name]),
            (Some((_, place)), None) => {
                self.within(&format!("assembly {name}"), target, |values| {
                    values.assembly(name, place, parts, plan)
                })?
            }
            (None, Some(own)) => {
                let colour = own.as_ref().map(colour).transpose()?;
                parts.remove(name).map(|bodies| {
                    plan.products.push(Product {
                        name: name.to_owned(),
                        colour,
                        content: Content::Part(plan.parts.len()),
                    });
                    plan.parts.push(bodies);
                    plan.products.len() - 1
                })
            }
        };
        plan.places.insert(name.to_owned(), place);
        Ok(place)
    }
}
