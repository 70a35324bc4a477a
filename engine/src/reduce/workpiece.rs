//! A body under simplification. Each removal is tried, checked, and then recorded or rolled back.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::clash::{EdgeIndex, pierces};
use super::dependence::{Dependence, Effect};
use super::{Counts, Feature, Kept, Recipe, Record, cap, deviation};
use crate::Kind;
use crate::brep::{Body, Bounds, FaceId, Graph, LoopId, Patch};
use crate::facets::{Facets, Nearest, Quality};
use crate::recognize::{Candidate, Faces};

pub(super) struct Workpiece {
    pub graph: Graph,
    pub facets: Facets,
    pub features: Vec<(Feature, Record)>,
    original: Nearest,
    edges: EdgeIndex,
    dependence: Dependence,
    /// For each removal, how deep it and those under it have cut into the original.
    cut_depths: Vec<f64>,
    loop_terms: HashMap<LoopId, i64>,
    face_terms: HashMap<FaceId, i64>,
}

/// A feature's surroundings, measured before it is removed.
struct Site {
    area: f64,
    points: Vec<DVec3>,
    /// For each neighbour, points on its border with the feature.
    rims: BTreeMap<FaceId, Vec<DVec3>>,
    solid: Option<u32>,
}

impl Workpiece {
    pub fn new(body: Body) -> Self {
        let facets = Facets::new(Quality::for_body(&body));
        let graph = Graph::new(body);
        let meshes: Vec<_> = graph.faces.keys().map(|&face| facets.mesh(&graph, face)).collect();
        Self {
            original: Nearest::new(meshes.iter().flat_map(|mesh| mesh.corners())),
            edges: EdgeIndex::new(&graph, &facets),
            loop_terms: graph.loops.keys().map(|&ring| (ring, facets.loop_term(&graph, ring))).collect(),
            face_terms: graph.faces.keys().map(|&face| (face, facets.face_term(&graph, face))).collect(),
            dependence: Dependence::default(),
            cut_depths: Vec::new(),
            features: Vec::new(),
            graph,
            facets,
        }
    }

    pub fn faces_of(&self, solid: u32) -> Faces {
        self.graph.faces.keys().copied().filter(|&face| self.graph.solid_of(face) == Some(solid)).collect()
    }

    pub fn remove(&mut self, candidate: &Candidate) -> Result<(), Kept> {
        let site = self.site(&candidate.faces);
        let region = Bounds::of(site.points.iter().copied()).grown(self.facets.quality.chord());
        let effect = if candidate.kind == Kind::Boss { Effect::Cuts } else { Effect::Fills };
        let edited = cap::cap(&mut self.graph, &candidate.faces);
        self.facets.forget(&self.graph, self.graph.journal());
        if let Err(reason) = edited.and_then(|()| self.check(&site, region, effect)) {
            self.facets.forget(&self.graph, self.graph.journal());
            self.graph.roll_back();
            return Err(reason);
        }
        let undo = self.graph.commit();
        let after = self.dependence.add(self.features.len() as u32, &undo, &self.graph, region, effect);
        undo.edges.keys().for_each(|&edge| self.edges.add(&self.graph, &self.facets, edge));
        let feature = Feature {
            kind: candidate.kind,
            count: 1,
            area: site.area,
            size: candidate.size,
            deviation: self.deviation(&site, effect, &after),
            saves: self.count_savings(&undo),
            after,
        };
        let recipes = vec![Recipe::Sheet { faces: candidate.faces.iter().copied().collect() }];
        self.features.push((feature, Record { undo, recipes }));
        Ok(())
    }

    fn site(&self, faces: &Faces) -> Site {
        let solid = faces.first().and_then(|&face| self.graph.solid_of(face));
        let mut site = Site { area: 0.0, points: Vec::new(), rims: BTreeMap::new(), solid };
        for &face in faces {
            let mesh = self.facets.mesh(&self.graph, face);
            site.area += mesh.area();
            site.points.extend(&mesh.points);
            for (edge, other) in self.graph.neighbours(face).filter(|(_, other)| !faces.contains(other)) {
                site.rims.entry(other).or_default().extend(&self.facets.polyline(&self.graph, edge).points);
            }
        }
        site
    }

    fn check(&self, site: &Site, region: Bounds, effect: Effect) -> Result<(), Kept> {
        let graph = &self.graph;
        let face_at = |edge| graph.uses(edge).first().map(|&ring| graph[ring].face);
        let in_solid = |edge: &_| face_at(*edge).is_some_and(|face| graph.solid_of(face) == site.solid);
        let near: Vec<_> = self.edges.near(graph, region).into_iter().filter(in_solid).collect();
        // A void inside a boss crosses no lid, but would be left floating.
        let shell = site.rims.keys().next().and_then(|&host| graph[host].shell);
        let other_shell = |&edge: &_| face_at(edge).is_some_and(|face| graph[face].shell != shell);
        let strands_void = effect != Effect::Fills
            && near.iter().any(|edge| other_shell(edge) && region.contains(graph[graph[*edge].start].point));
        if strands_void || site.rims.keys().any(|&host| pierces(graph, &self.facets, host, &near, region)) {
            return Err(Kept::Clashes);
        }
        Ok(())
    }

    fn deviation(&mut self, site: &Site, effect: Effect, after: &[u32]) -> f64 {
        let hosts: Vec<_> = site.rims.keys().copied().collect();
        let mut cut = 0.0;
        if effect != Effect::Fills {
            let under = after.iter().map(|&earlier| self.cut_depths[earlier as usize]).fold(0.0, f64::max);
            cut = under + deviation::of_loss(&self.graph, &site.points, &hosts);
        }
        self.cut_depths.push(cut);
        let lids =
            site.rims.iter().map(|(&host, rim)| deviation::of_growth(&self.graph, &self.original, host, rim));
        let centre = site.points.iter().sum::<DVec3>() / site.points.len() as f64;
        let void = hosts.is_empty().then(|| self.original.distance(centre));
        lids.chain(void).fold(cut, f64::max)
    }

    fn count_savings(&mut self, undo: &Patch) -> Counts {
        let (graph, facets) = (&self.graph, &self.facets);
        let mut saves = Counts::default();
        for ring in Facets::touched_loops(graph, undo) {
            let now = if graph.loops.contains_key(&ring) { facets.loop_term(graph, ring) } else { 0 };
            saves.facets += self.loop_terms.insert(ring, now).unwrap_or(0) - now;
        }
        for face in Facets::touched_faces(graph, undo) {
            let now = if graph.faces.contains_key(&face) { facets.face_term(graph, face) } else { 0 };
            saves.facets += self.face_terms.insert(face, now).unwrap_or(0) - now;
        }
        for (face, old) in &undo.faces {
            saves.faces += i64::from(old.is_some()) - i64::from(graph.faces.contains_key(face));
        }
        saves
    }
}
