//! Refuses the STEP files that would send the kernel round in circles, or on for ever, and says why.

use std::collections::HashMap;
use std::ops::Range;

use memchr::{memchr, memmem};
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use brepress_model::assembly::{MAX_DEPTH, MAX_INSTANCES};

/// Real files open four or five brackets within each other.
const MAX_BRACKETS: usize = 100;
/// The kernel follows the references of the entities whose names hold one of these.
const FOLLOWED: [&str; 9] = [
    "CURVE",
    "SURFACE",
    "EDGE",
    "LOOP",
    "FACE",
    "SHELL",
    "MAPPED_ITEM",
    "REPRESENTATION_MAP",
    "SHAPE_REPRESENTATION",
];

/// Only those that refer to others are kept.
struct Entity<'a> {
    id: u64,
    /// The first of them, in a complex entity.
    kind: &'a [u8],
    references: Range<usize>,
    /// A product's id and name.
    texts: [&'a [u8]; 2],
}

#[derive(Default)]
struct Scan<'a> {
    entities: Vec<Entity<'a>>,
    references: Vec<u64>,
    places: HashMap<u64, usize>,
}

pub fn check_structure(text: &[u8]) -> Result<(), String> {
    let scan = Scan::new(text)?;
    let kind = |place: usize| scan.entities[place].kind;
    let is_followed = |place: &usize| {
        FOLLOWED.iter().any(|word| {
            kind(*place)
                .windows(word.len())
                .any(|piece| piece.eq_ignore_ascii_case(word.as_bytes()))
        })
    };
    let all = 0..scan.entities.len();
    let geometry: Vec<_> = all
        .clone()
        .filter(is_followed)
        .flat_map(|from| scan.targets(from).map(move |to| (from, to)))
        .collect();
    if let Err(place) = expansion(&geometry) {
        return Err(format!(
            "the entity #{} ({}) refers back to itself",
            scan.entities[place].id,
            kind(place).escape_ascii()
        ));
    }

    let is = |place: usize, name: &str| kind(place).eq_ignore_ascii_case(name.as_bytes());
    let uses =
        all.filter(|&place| is(place, "NEXT_ASSEMBLY_USAGE_OCCURRENCE") || is(place, "NAUO"));
    let mut placings: Vec<_> = uses
        .filter_map(|place| scan.targets(place).next().zip(scan.targets(place).nth(1)))
        .collect();
    // A mapped item places a representation, by way of a map.
    for &(from, item) in geometry.iter().filter(|(_, to)| is(*to, "MAPPED_ITEM")) {
        let placed = scan
            .targets(item)
            .next()
            .and_then(|map| scan.targets(map).last());
        placings.extend(placed.map(|placed| (from, placed)));
    }
    match expansion(&placings) {
        Err(place) => Err(format!(
            "the assembly '{}' contains itself",
            scan.name(place)
        )),
        Ok((depth, _)) if depth > MAX_DEPTH => {
            Err(format!("its assemblies nest more than {MAX_DEPTH} deep"))
        }
        Ok((_, count)) if count > MAX_INSTANCES => {
            Err(format!("it expands to more than {MAX_INSTANCES} instances"))
        }
        Ok(_) => Ok(()),
    }
}

/// The longest way along some edges, and the most ways that start at one node. Fails with a node of a cycle.
fn expansion(edges: &[(usize, usize)]) -> Result<(usize, i64), usize> {
    let graph = DiGraph::<(), (), usize>::from_edges(edges);
    let order = toposort(&graph, None).map_err(|cycle| {
        // The node that the sort names may only lie beyond a cycle.
        let is_cycle = |nodes: &Vec<NodeIndex<usize>>| {
            nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0])
        };
        petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .find(is_cycle)
            .map_or(cycle.node_id(), |nodes| nodes[0])
            .index()
    })?;
    let mut below = vec![(0, 0_i64); graph.node_count()];
    for node in order.into_iter().rev() {
        let onward = graph.neighbors(node).map(|next| below[next.index()]);
        below[node.index()] = onward.fold((0, 0), |(depth, ways), next| {
            (
                depth.max(next.0 + 1),
                next.1.saturating_add(1).saturating_add(ways),
            )
        });
    }
    Ok(below.into_iter().fold((0, 0), |most, each| {
        (most.0.max(each.0), most.1.max(each.1))
    }))
}

impl<'a> Scan<'a> {
    fn new(text: &'a [u8]) -> Result<Self, String> {
        let (mut scan, mut open) = (Self::default(), None::<Entity>);
        let (mut at, mut depth, mut texts) = (0, 0_usize, 0);
        while let Some(&byte) = text.get(at) {
            let rest = &text[at + 1..];
            let run = |test: fn(&u8) -> bool| {
                rest.iter()
                    .position(|byte| !test(byte))
                    .unwrap_or(rest.len())
            };
            at += 1 + match byte {
                b'\'' => {
                    let length = memchr(b'\'', rest).unwrap_or(rest.len());
                    open.iter_mut()
                        .filter(|_| texts < 2)
                        .for_each(|entity| entity.texts[texts] = &rest[..length]);
                    texts += 1;
                    length + 1
                }
                b'/' if rest.starts_with(b"*") => {
                    memmem::find(&rest[1..], b"*/").map_or(rest.len(), |end| end + 3)
                }
                b'#' => {
                    let digits = run(u8::is_ascii_digit);
                    let id = rest[..digits].iter().fold(0_u64, |id, digit| {
                        id.wrapping_mul(10).wrapping_add((digit - b'0').into())
                    });
                    if open.is_some() {
                        scan.references.push(id);
                    } else {
                        (open, texts) = (
                            Some(Entity {
                                id,
                                kind: &[],
                                references: scan.references.len()..0,
                                texts: [&[]; 2],
                            }),
                            0,
                        );
                    }
                    digits
                }
                b'A'..=b'Z' | b'a'..=b'z' => {
                    let length = run(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
                    open.iter_mut()
                        .filter(|entity| entity.kind.is_empty())
                        .for_each(|entity| entity.kind = &text[at..=at + length]);
                    length
                }
                b'(' if depth >= MAX_BRACKETS => {
                    return Err(format!("its brackets nest more than {MAX_BRACKETS} deep"));
                }
                b'(' | b')' => {
                    depth = if byte == b'(' {
                        depth + 1
                    } else {
                        depth.saturating_sub(1)
                    };
                    0
                }
                b';' => {
                    if let Some(entity) = open
                        .take()
                        .filter(|entity| entity.references.start < scan.references.len())
                    {
                        scan.places.insert(entity.id, scan.entities.len());
                        scan.entities.push(Entity {
                            references: entity.references.start..scan.references.len(),
                            ..entity
                        });
                    }
                    depth = 0;
                    0
                }
                _ => 0,
            };
        }
        Ok(scan)
    }

    fn targets(&self, place: usize) -> impl Iterator<Item = usize> {
        self.references[self.entities[place].references.clone()]
            .iter()
            .filter_map(|id| self.places.get(id).copied())
    }

    /// A definition refers first to its formation, and that to its product.
    fn name(&self, definition: usize) -> String {
        let product = self
            .targets(definition)
            .next()
            .and_then(|formation| self.targets(formation).next());
        let name = product.and_then(|product| {
            self.entities[product]
                .texts
                .into_iter()
                .rfind(|text| !text.is_empty())
        });
        name.map_or_else(
            || format!("#{}", self.entities[definition].id),
            |name| String::from_utf8_lossy(name).into_owned(),
        )
    }
}
