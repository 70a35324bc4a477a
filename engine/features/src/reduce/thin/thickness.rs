//! Measures the wall that each piece of sheet stands for, and drops the pieces that stand for none.
//!
//! Splitting leaves pieces that lie between no pair of faces. Some are stubs that ran past a
//! junction, and go. Others lie within a junction, such as the band beneath a rib, and are needed
//! to connect their neighbours, whose thickness they take.

use std::collections::BTreeMap;

use brepress_brep::facets::{Facets, Hit, Quality, Skin, Spot};
use brepress_brep::{EdgeId, FaceId, Graph};

use super::panel::Panel;
use crate::reduce::record::Sheet;

/// Each piece is measured at this many spots.
const SAMPLES: usize = 24;
/// A piece lies in a wall if this many of its spots do, which is a sixth of them.
const MIN_SAMPLES_IN_WALL: usize = SAMPLES / 6;
/// Rays go this many times the greatest thickness each way, so that they pass through the whole
/// wall even from a sheet that lies on one of its faces.
const RAY_REACH: f64 = 1.5;
/// Two paired faces are no wall where they are this many times as far apart as usual.
const MAX_THICKENING: f64 = 2.0;
/// A piece that is in no wall is a stub if this share of its border is free. A stub has half; the
/// band beneath a rib has next to none.
const MIN_FREE_SHARE: f64 = 0.3;

/// The heights of a wall's two faces over a spot, along the spot's normal.
#[derive(Clone, Copy)]
struct Reading {
    spot: Spot,
    low: f64,
    high: f64,
}

impl Reading {
    fn thickness(&self) -> f64 {
        self.high - self.low
    }
}

/// Measures walls by casting rays through the solid.
struct Caliper<'a> {
    solid: &'a Skin<'a>,
    /// The usual thickness between each two paired faces.
    thicknesses: BTreeMap<[FaceId; 2], f64>,
    reach: f64,
}

impl Caliper<'_> {
    /// The wall nearest to a spot, if it lies between paired faces.
    fn read(&self, spot: Spot) -> Option<Reading> {
        let hits = self
            .solid
            .hits(spot.point, spot.normal, [-self.reach, self.reach]);
        let nearest = hits
            .windows(2)
            .map(|pair| [pair[0], pair[1]])
            .filter(|[entry, exit]| !entry.leaves && exit.leaves)
            .min_by(|a, b| distance_outside(a).total_cmp(&distance_outside(b)))?;
        let [entry, exit] = nearest;
        let faces = [entry.face.min(exit.face), entry.face.max(exit.face)];
        let usual = *self.thicknesses.get(&faces)?;

        let reading = Reading {
            spot,
            low: self.height(entry, spot),
            high: self.height(exit, spot),
        };
        let is_wall =
            reading.thickness() < MAX_THICKENING * usual && distance_outside(&nearest) < usual;
        is_wall.then_some(reading)
    }

    /// A ray hits only the mesh, so the height is taken from the exact surface there.
    fn height(&self, hit: Hit, spot: Spot) -> f64 {
        let foot = self.solid.foot(hit.face, hit.uv, spot.point);
        (foot.point - spot.point).dot(spot.normal)
    }

    /// The reading of median thickness, or one of no thickness if too few spots are in a wall.
    fn median(&self, spots: &[Spot]) -> Option<Reading> {
        let mut readings: Vec<_> = spots.iter().filter_map(|&spot| self.read(spot)).collect();
        if readings.len() < MIN_SAMPLES_IN_WALL {
            return spots.first().map(|&spot| Reading {
                spot,
                low: 0.0,
                high: 0.0,
            });
        }
        readings.sort_by(|a, b| a.thickness().total_cmp(&b.thickness()));
        Some(readings[readings.len() / 2])
    }
}

/// How far a ray's origin is outside the material between two hits. It is negative inside.
fn distance_outside([entry, exit]: &[Hit; 2]) -> f64 {
    entry.distance.max(-exit.distance)
}

/// A sheet for each face. Its thickness is zero if the face lies between no pair.
pub(super) fn measure(
    graph: &Graph,
    solid: &Skin,
    panels: &[Panel],
    quality: Quality,
) -> Vec<Sheet> {
    let pairs = panels.iter().flat_map(|panel| &panel.pairs);
    let thicknesses: BTreeMap<_, _> = pairs.map(|pair| (pair.faces, pair.thickness)).collect();
    let reach = RAY_REACH * thicknesses.values().copied().fold(0.0, f64::max);
    let caliper = Caliper {
        solid,
        thicknesses,
        reach,
    };

    // No ray is cast at the pieces, so their skin needs no faces in its index.
    let pieces = Skin::new(graph, [], quality);
    let mut sheets = Vec::new();
    for &face in graph.faces.keys() {
        let Some(reading) = caliper.median(&pieces.samples(face, SAMPLES)) else {
            continue;
        };
        sheets.push(Sheet {
            face,
            thickness: reading.thickness(),
            offset: reading.low.midpoint(reading.high),
            area: pieces.area(face),
            point: reading.spot.point,
            normal: reading.spot.normal,
        });
    }
    sheets
}

type Sheets = BTreeMap<FaceId, Sheet>;

/// Drops stubs. Any other piece without a thickness takes a neighbour's.
pub(super) fn keep_walls(graph: &Graph, sheets: Vec<Sheet>, quality: Quality) -> Vec<Sheet> {
    let facets = Facets::new(quality);
    let mut sheets: Sheets = sheets
        .into_iter()
        .map(|sheet| (sheet.face, sheet))
        .collect();
    // Dropping a stub frees the border of its neighbours, which may make stubs of them.
    loop {
        let stubs: Vec<_> = sheets
            .values()
            .filter(|sheet| is_stub(graph, &facets, &sheets, sheet))
            .map(|sheet| sheet.face)
            .collect();
        if stubs.is_empty() {
            break;
        }
        sheets.retain(|face, _| !stubs.contains(face));
    }
    while let Some(sheet) = sheets
        .values()
        .filter(|sheet| sheet.thickness == 0.0)
        .find_map(|sheet| with_neighbours_thickness(graph, &sheets, sheet))
    {
        sheets.insert(sheet.face, sheet);
    }
    sheets
        .into_values()
        .filter(|sheet| sheet.thickness > 0.0)
        .collect()
}

/// The other faces on an edge of a face. At a junction there are several.
fn faces_across(graph: &Graph, face: FaceId, edge: EdgeId) -> impl Iterator<Item = FaceId> {
    let faces = graph.uses(edge).iter().map(|&ring| graph[ring].face);
    faces.filter(move |&other| other != face)
}

fn is_stub(graph: &Graph, facets: &Facets, sheets: &Sheets, sheet: &Sheet) -> bool {
    if sheet.thickness != 0.0 {
        return false;
    }
    let mut border = 0.0;
    let mut free = 0.0;
    for coedge in graph.coedges(sheet.face) {
        let is_seam = matches!(graph.uses(coedge.edge), [a, b] if a == b);
        if is_seam {
            continue;
        }
        let polyline = facets.polyline(graph, coedge.edge);
        let length: f64 = polyline
            .points
            .windows(2)
            .map(|chord| chord[0].distance(chord[1]))
            .sum();
        border += length;
        if !faces_across(graph, sheet.face, coedge.edge).any(|other| sheets.contains_key(&other)) {
            free += length;
        }
    }
    free >= MIN_FREE_SHARE * border
}

/// The sheet with the thickness of the most nearly parallel neighbour that has one.
fn with_neighbours_thickness(graph: &Graph, sheets: &Sheets, sheet: &Sheet) -> Option<Sheet> {
    let (neighbour, cosine) = graph
        .coedges(sheet.face)
        .flat_map(|coedge| faces_across(graph, sheet.face, coedge.edge))
        .filter_map(|face| sheets.get(&face))
        .filter(|other| other.thickness > 0.0)
        .map(|other| (other, other.normal.dot(sheet.normal)))
        .max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()))?;
    // The offset changes sign if the two face opposite ways, and is dropped across a corner.
    let offset = neighbour.offset * cosine.round();
    Some(Sheet {
        thickness: neighbour.thickness,
        offset,
        ..*sheet
    })
}
