//! A body under simplification. Each removal is tried, checked, and then recorded or rolled back.
//!
//! The checks run from cheap to dear: how far the surface moved, how the volume changed, whether
//! the solid is still in one piece, whether distant faces are in the way, and last the kernel's
//! checker.

use std::collections::{BTreeSet, HashMap};

use brepress_brep::facets::{Facets, Nearest, Quality};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Bounds, FaceId, Graph, LoopId, Patch};
use glam::DVec3;

use super::clash::{self, EdgeIndex};
use super::dependence::{Dependence, Effect};
use super::deviation::Deviation;
use super::heal::Wire;
use super::kept::{Failure, Kept};
use super::limits::{Limits, is_protrusion};
use super::method::Method;
use super::record::{Counts, Feature, Recipe, Record};
use super::site::{self, Site, Volume};
use super::{cap, verify};
use crate::recognize::{Candidate, Faces, Kind};

pub(super) struct Workpiece {
    pub graph: Graph,
    pub facets: Facets,
    /// The removals so far, in order.
    pub features: Vec<(Feature, Record)>,
    /// The sheets that stand for each solid that was thinned.
    pub thinned: HashMap<u32, Faces>,
    /// For each face, how many removals there had been when it last changed.
    changed_at: HashMap<FaceId, usize>,
    /// The surface before any removal.
    original: Nearest,
    /// Faces with higher ids were made by removals.
    last_original_face: Option<FaceId>,
    edges: EdgeIndex,
    dependence: Dependence,
    /// For each removal, how deep it and those under it have cut into the original.
    cut_depths: Vec<f64>,
    /// The number of facets is the sum of a term for each loop and one for each face.
    loop_terms: HashMap<LoopId, i64>,
    face_terms: HashMap<FaceId, i64>,
}

/// An edit that has passed its checks.
struct Edit {
    effect: Effect,
    wire: Wire,
    /// The room that it needed.
    regions: Vec<Bounds>,
    deviation: Deviation,
}

/// Describes an edit that replaces whole solids, by thinning or by an envelope.
pub(super) struct Replacement {
    pub kind: Kind,
    pub area: f64,
    pub size: f64,
    pub deviation: f64,
    pub recipe: Recipe,
}

impl Workpiece {
    pub fn new(body: Body) -> Self {
        let facets = Facets::new(Quality::for_body(&body));
        let graph = Graph::new(body);
        let meshes: Vec<_> = graph
            .faces
            .keys()
            .map(|&face| facets.mesh(&graph, face))
            .collect();
        let original = Nearest::new(meshes.iter().flat_map(|mesh| mesh.corners()));
        let edges = EdgeIndex::new(&graph, &facets);
        let loop_terms = graph
            .loops
            .keys()
            .map(|&ring| (ring, facets.loop_term(&graph, ring)))
            .collect();
        let face_terms = graph
            .faces
            .keys()
            .map(|&face| (face, facets.face_term(&graph, face)))
            .collect();
        Self {
            last_original_face: graph.faces.keys().next_back().copied(),
            graph,
            facets,
            features: Vec::new(),
            thinned: HashMap::new(),
            changed_at: HashMap::new(),
            original,
            edges,
            dependence: Dependence::default(),
            cut_depths: Vec::new(),
            loop_terms,
            face_terms,
        }
    }

    /// The faces of a solid, or the sheets that stand for it.
    pub fn faces_of(&self, solid: u32) -> Faces {
        let mut faces = site::faces_of_solid(&self.graph, solid);
        if let Some(sheets) = self.thinned.get(&solid) {
            faces.extend(sheets);
        }
        faces
    }

    pub fn faces_of_all(&self, solids: &BTreeSet<u32>) -> Faces {
        solids
            .iter()
            .flat_map(|&solid| self.faces_of(solid))
            .collect()
    }

    /// Deletes all that is left of some solids, and returns the faces that they had.
    pub fn delete_solids(&mut self, solids: &BTreeSet<u32>) -> Faces {
        let faces = self.faces_of_all(solids);
        let shells: BTreeSet<_> = faces
            .iter()
            .filter_map(|&face| self.graph[face].shell)
            .collect();
        for &face in &faces {
            self.graph.delete_face(face);
        }
        for shell in shells {
            self.graph.put_shell(shell, None);
        }
        self.graph.sweep();
        faces
    }

    /// Whether a face has changed or gone since there were this many removals.
    pub fn has_changed(&self, face: FaceId, since: usize) -> bool {
        self.changed_at.get(&face).is_some_and(|&at| at > since)
    }

    pub fn tolerances(&self) -> Tolerances {
        Tolerances::for_part(self.facets.quality.diagonal)
    }

    /// Tries each method in turn. Where all fail, the reason is that of the first.
    pub fn remove(&mut self, candidate: &Candidate, limits: Limits) -> Result<(), Failure> {
        limits.check_volume_change(candidate.volume.unwrap_or(0.0))?;
        let mut first_failure = None;
        for method in Method::all_for(&self.graph, candidate, limits.wrap, self.tolerances()) {
            let Err(failure) = self.remove_by(&method, candidate, limits) else {
                return Ok(());
            };
            first_failure.get_or_insert(failure);
        }
        Err(first_failure.unwrap_or(Kept::NoRim.into()))
    }

    /// Records the removal, or leaves the body as it was.
    pub fn remove_by(
        &mut self,
        method: &Method,
        candidate: &Candidate,
        limits: Limits,
    ) -> Result<(), Failure> {
        // Each removal uses up an original face or adds none, so the search must end.
        let has_only_new_faces = candidate.faces.first().copied() > self.last_original_face;
        if matches!(method, Method::Loft(_)) && has_only_new_faces {
            return Err(Kept::NeighboursDoNotClose.into());
        }
        match self.edit_and_check(method, candidate, limits) {
            Ok(edit) => {
                self.record(candidate, edit);
                Ok(())
            }
            Err(failure) => {
                self.forget_edited_facets();
                self.graph.roll_back();
                Err(failure)
            }
        }
    }

    fn forget_edited_facets(&mut self) {
        self.facets.forget(&self.graph, self.graph.journal());
    }

    fn edit_and_check(
        &mut self,
        method: &Method,
        candidate: &Candidate,
        limits: Limits,
    ) -> Result<Edit, Failure> {
        let site = Site::new(&self.graph, &self.facets, &candidate.faces);
        let tolerances = self.tolerances();
        let wire = method.apply(&mut self.graph, candidate, tolerances)?;
        self.forget_edited_facets();

        let effect = match method {
            Method::Cap if is_protrusion(candidate.kind) => Effect::Cuts,
            Method::Cap => Effect::Fills,
            _ => Effect::Reshapes,
        };
        let new_edges = site::new_stretches(&self.graph, &self.facets);
        let deviation = Deviation::of_edit(
            &self.graph,
            &self.original,
            candidate.kind,
            &site,
            &new_edges.concat(),
            effect,
        );
        if deviation.largest() > limits.max_deviation {
            return Err(Kept::Outline {
                deviation: deviation.largest(),
            }
            .into());
        }

        // Capping makes no geometry, and checks for itself that the solid stays in one piece.
        if effect == Effect::Reshapes {
            if candidate.ribbons.is_empty() {
                self.check_volume(candidate.kind, &site, limits)?;
            }
            if !cap::are_connected(&self.graph, &site::changed_faces(&self.graph)) {
                return Err(Kept::Splits.into());
            }
        }
        let regions = self.room_needed(candidate, &site, &new_edges);
        clash::check(
            &self.graph,
            &self.facets,
            &self.edges,
            &site,
            &regions,
            effect,
        )?;
        if effect == Effect::Reshapes
            && let Some(defect) = verify::edit_defect(&self.graph, &self.facets, &regions)
        {
            return Err(Kept::Invalid(defect).into());
        }
        Ok(Edit {
            effect,
            wire,
            regions,
            deviation,
        })
    }

    /// Boxes around the removed faces and the new stretches of edges.
    fn room_needed(
        &self,
        candidate: &Candidate,
        site: &Site,
        new_edges: &[Vec<DVec3>],
    ) -> Vec<Bounds> {
        let margin = self.facets.quality.chord();
        if candidate.ribbons.is_empty() {
            let new_bounds = Bounds::of(new_edges.iter().flatten().copied());
            return vec![site.bounds().union(new_bounds).grown(margin)];
        }
        // A chain of blends can run all round a part, so one box would hold far too much.
        let pieces = site.face_points.iter().chain(new_edges);
        pieces
            .map(|points| Bounds::of(points.iter().copied()).grown(margin))
            .collect()
    }

    /// A protrusion's removal must take material away, and any other's must add some.
    fn check_volume(&mut self, kind: Kind, site: &Site, limits: Limits) -> Result<(), Kept> {
        let touched = Vec::from_iter(Facets::touched_faces(&self.graph, self.graph.journal()));
        let apex = site.bounds().low;
        // Step back for a moment to measure the same faces as they were.
        let before = self.flip_and_measure(&touched, apex);
        let after = self.flip_and_measure(&touched, apex);

        let change = after.value - before.value;
        let is_certain = change.abs() > after.uncertainty.max(before.uncertainty);
        let should_shrink = is_protrusion(kind);
        if is_certain && (change < 0.0) != should_shrink {
            return Err(Kept::WrongWay {
                adds: should_shrink,
            });
        }
        limits.check_volume_change(change)
    }

    /// Undoes or redoes the present edit, and measures those of `faces` that then exist.
    fn flip_and_measure(&mut self, faces: &[FaceId], apex: DVec3) -> Volume {
        self.graph.flip();
        self.forget_edited_facets();
        let present = faces
            .iter()
            .copied()
            .filter(|face| self.graph.faces.contains_key(face))
            .collect();
        Volume::of_cones(&self.graph, &self.facets, &present, apex)
    }

    fn record(&mut self, candidate: &Candidate, edit: Edit) {
        let undo = self.graph.commit();
        let index = self.features.len();
        let after =
            self.dependence
                .add(index as u32, &undo, &self.graph, &edit.regions, edit.effect);
        for &edge in undo.edges.keys() {
            self.edges.add(&self.graph, &self.facets, edge);
        }
        for face in Facets::touched_faces(&self.graph, &undo) {
            self.changed_at.insert(face, index + 1);
        }

        // A boss that carried another stood as far out as both together.
        let cut_depth = if edit.deviation.lost > 0.0 {
            let earlier_depths = after
                .iter()
                .map(|&earlier| self.cut_depths[earlier as usize]);
            earlier_depths.fold(0.0, f64::max) + edit.deviation.lost
        } else {
            0.0
        };
        self.cut_depths.push(cut_depth);

        let feature = Feature {
            kind: candidate.kind,
            count: 1,
            area: candidate.area,
            size: candidate.size,
            deviation: edit.deviation.gained.max(cut_depth),
            saves: self.count_savings(&undo),
            after,
        };
        let faces = candidate.faces.iter().copied().collect();
        let recipe = if candidate.ribbons.is_empty() {
            Recipe::Sheet { faces }
        } else {
            Recipe::Blend {
                faces,
                wire: edit.wire,
            }
        };
        self.features.push((
            feature,
            Record {
                undo,
                recipes: vec![recipe],
            },
        ));
    }

    /// Commits the present edit as one feature, which depends on the first `earlier` removals.
    pub fn record_replacement(&mut self, replacement: Replacement, earlier: usize) {
        let undo = self.graph.commit();
        self.facets.forget(&self.graph, &undo);
        let feature = Feature {
            kind: replacement.kind,
            count: 1,
            area: replacement.area,
            size: replacement.size,
            deviation: replacement.deviation,
            saves: self.count_savings(&undo),
            after: (0..earlier as u32).collect(),
        };
        self.features.push((
            feature,
            Record {
                undo,
                recipes: vec![replacement.recipe],
            },
        ));
    }

    /// How many facets some faces have.
    pub fn facets_of(&self, faces: &Faces) -> i64 {
        let loops = faces.iter().flat_map(|&face| self.graph.loops_of(face));
        let of_loops: i64 = loops.map(|ring| self.loop_terms[ring]).sum();
        let of_faces: i64 = faces.iter().map(|face| self.face_terms[face]).sum();
        of_loops + of_faces
    }

    /// Brings the facet counts up to date after a committed edit, and returns what it saved.
    pub fn count_savings(&mut self, undo: &Patch) -> Counts {
        let graph = &self.graph;
        let mut saves = Counts::default();
        for ring in Facets::touched_loops(graph, undo) {
            let exists = graph.loops.contains_key(&ring);
            let now = if exists {
                self.facets.loop_term(graph, ring)
            } else {
                0
            };
            let before = self.loop_terms.insert(ring, now).unwrap_or(0);
            saves.facets += before - now;
        }
        for face in Facets::touched_faces(graph, undo) {
            let exists = graph.faces.contains_key(&face);
            let now = if exists {
                self.facets.face_term(graph, face)
            } else {
                0
            };
            let before = self.face_terms.insert(face, now).unwrap_or(0);
            saves.facets += before - now;
        }
        for (face, old) in &undo.faces {
            saves.faces += i64::from(old.is_some()) - i64::from(graph.faces.contains_key(face));
        }
        saves
    }
}
