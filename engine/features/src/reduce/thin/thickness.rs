//! Measures the wall that each piece of sheet stands for, and drops the pieces that stand for none.

use std::collections::BTreeMap;

use super::panel::Panel;
use crate::reduce::Sheet;
use brepress_brep::facets::{Facets, Quality, Skin, Spot};
use brepress_brep::{FaceId, Graph};

const SAMPLES: usize = 24;
/// A piece that is in no wall is a stub if this share of its border is free. A stub has half; the band
/// beneath a rib has next to none.
const FREE_SHARE: f64 = 0.3;

/// A sheet for each face. Its thickness is zero if the face lies between no pair.
pub(super) fn gauge(graph: &Graph, solid: &Skin, panels: &[Panel], quality: Quality) -> Vec<Sheet> {
    let pairs: BTreeMap<_, _> = panels
        .iter()
        .flat_map(|panel| &panel.pairs)
        .map(|pair| (pair.faces, pair.thickness))
        .collect();
    let reach = 1.5 * pairs.values().copied().fold(0.0, f64::max);
    // The heights of a wall's two faces over a spot.
    let wall_at = |spot: &Spot| {
        let hits = solid.hits(spot.point, spot.normal, [-reach, reach]);
        let walls = hits
            .windows(2)
            .filter(|pair| !pair[0].leaves && pair[1].leaves);
        let apart = |pair: &&[brepress_brep::facets::Hit]| pair[0].distance.max(-pair[1].distance);
        let wall = walls.min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
        let usual = pairs.get(&[
            wall[0].face.min(wall[1].face),
            wall[0].face.max(wall[1].face),
        ])?;
        let [low, high] = [wall[0], wall[1]].map(|hit| {
            (solid.foot(hit.face, hit.uv, spot.point).point - spot.point).dot(spot.normal)
        });
        (high - low < 2.0 * usual && apart(&wall) < *usual).then_some([low, high])
    };
    let skin = Skin::new(graph, [], quality);
    let sheet = |&face: &FaceId| {
        let spots = skin.samples(face, SAMPLES);
        let mut walls: Vec<_> = spots
            .iter()
            .filter_map(|spot| Some((wall_at(spot)?, *spot)))
            .collect();
        walls.sort_by(|([a, b], _), ([c, d], _)| (b - a).total_cmp(&(d - c)));
        let usual = walls
            .get(walls.len() / 2)
            .filter(|_| 6 * walls.len() >= SAMPLES)
            .copied();
        let ([low, high], Spot { point, normal, .. }) =
            usual.or(spots.first().map(|&spot| ([0.0; 2], spot)))?;
        Some(Sheet {
            face,
            thickness: high - low,
            offset: low.midpoint(high),
            area: skin.area(face),
            point,
            normal,
        })
    };
    graph.faces.keys().filter_map(sheet).collect()
}

/// Drops stubs. Any other piece without a thickness takes a neighbour's.
pub(super) fn keep_walls(graph: &Graph, sheets: Vec<Sheet>, quality: Quality) -> Vec<Sheet> {
    let (facets, mut sheets) = (
        Facets::new(quality),
        BTreeMap::from_iter(sheets.into_iter().map(|sheet| (sheet.face, sheet))),
    );
    let beside = |face: FaceId, edge| {
        graph
            .uses(edge)
            .iter()
            .map(|&ring| graph[ring].face)
            .filter(move |&other| other != face)
    };
    loop {
        let is_stub = |&face: &FaceId| {
            let (mut free, mut all) = (0.0, 0.0);
            for edge in graph
                .coedges(face)
                .map(|coedge| coedge.edge)
                .filter(|&edge| !matches!(graph.uses(edge), [a, b] if a == b))
            {
                let length: f64 = facets
                    .polyline(graph, edge)
                    .points
                    .windows(2)
                    .map(|c| c[0].distance(c[1]))
                    .sum();
                all += length;
                free += if beside(face, edge).any(|other| sheets.contains_key(&other)) {
                    0.0
                } else {
                    length
                };
            }
            sheets[&face].thickness == 0.0 && free >= FREE_SHARE * all
        };
        let stubs: Vec<_> = sheets.keys().copied().filter(is_stub).collect();
        if stubs.is_empty() {
            break;
        }
        sheets.retain(|face, _| !stubs.contains(face));
    }
    loop {
        let loan = sheets
            .values()
            .filter(|sheet| sheet.thickness == 0.0)
            .find_map(|sheet| {
                let lenders = graph
                    .coedges(sheet.face)
                    .flat_map(|c| beside(sheet.face, c.edge))
                    .filter_map(|other| sheets.get(&other));
                let alike = |other: &&Sheet| other.normal.dot(sheet.normal).abs();
                let lender = lenders
                    .filter(|other| other.thickness > 0.0)
                    .max_by(|a, b| alike(a).total_cmp(&alike(b)))?;
                Some(Sheet {
                    thickness: lender.thickness,
                    offset: lender.offset * lender.normal.dot(sheet.normal).round(),
                    ..*sheet
                })
            });
        let Some(sheet) = loan else {
            return sheets
                .into_values()
                .filter(|sheet| sheet.thickness > 0.0)
                .collect();
        };
        sheets.insert(sheet.face, sheet);
    }
}
