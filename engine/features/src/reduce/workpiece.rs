//! A body under simplification. Each removal is tried, checked, and then recorded or rolled back.

use std::collections::{BTreeSet, HashMap};

use glam::DVec3;

use super::clash::{self, EdgeIndex};
use super::dependence::{Dependence, Effect};
use super::deviation::Shift;
use super::heal::Wire;
use super::site::{self, Site};
use super::way::Method;
use super::{Counts, Failure, Feature, Kept, Recipe, Record, cap, verify};
use crate::recognize::Kind;
use crate::recognize::{Candidate, Faces};
use crate::rules::Wrap;
use brepress_brep::facets::{Facets, Nearest, Quality};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Bounds, FaceId, Graph, LoopId, Patch};

pub(super) struct Workpiece {
    pub graph: Graph,
    pub facets: Facets,
    pub features: Vec<(Feature, Record)>,
    /// The sheets that stand for each solid that was thinned.
    pub thinned: HashMap<u32, Faces>,
    /// For each face, how many removals there had been when it last changed.
    changed_at: HashMap<FaceId, usize>,
    original: Nearest,
    /// Faces with higher ids were made by removals.
    last_original: Option<FaceId>,
    edges: EdgeIndex,
    dependence: Dependence,
    /// For each removal, how deep it and those under it have cut into the original.
    cut_depths: Vec<f64>,
    loop_terms: HashMap<LoopId, i64>,
    face_terms: HashMap<FaceId, i64>,
}

/// What one removal may do.
#[derive(Clone, Copy)]
pub(super) struct Licence {
    pub wrap: Wrap,
    /// The solid's volume, and the share by which it may change.
    pub volume: f64,
    pub share: f64,
    /// How far the surface may move.
    pub deviation: f64,
}

impl Licence {
    fn allows(self, change: f64) -> Result<(), Kept> {
        let share = (change / self.volume).abs();
        if share > self.share {
            Err(Kept::MainShape { share })
        } else {
            Ok(())
        }
    }
}

/// An edit that has passed its checks.
struct Edit {
    effect: Effect,
    wire: Wire,
    /// The room that it needed.
    regions: Vec<Bounds>,
    shift: Shift,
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
        Self {
            original: Nearest::new(meshes.iter().flat_map(|mesh| mesh.corners())),
            last_original: graph.faces.keys().next_back().copied(),
            edges: EdgeIndex::new(&graph, &facets),
            loop_terms: graph
                .loops
                .keys()
                .map(|&ring| (ring, facets.loop_term(&graph, ring)))
                .collect(),
            face_terms: graph
                .faces
                .keys()
                .map(|&face| (face, facets.face_term(&graph, face)))
                .collect(),
            dependence: Dependence::default(),
            changed_at: HashMap::new(),
            cut_depths: Vec::new(),
            features: Vec::new(),
            thinned: HashMap::new(),
            graph,
            facets,
        }
    }

    pub fn faces_of(&self, solid: u32) -> Faces {
        let own = self
            .graph
            .faces
            .keys()
            .filter(|&&face| self.graph.solid_of(face) == Some(solid));
        own.chain(self.thinned.get(&solid).into_iter().flatten())
            .copied()
            .collect()
    }

    /// Deletes all that is left of some solids, and returns the faces that they had.
    pub fn delete_solids(&mut self, solids: &BTreeSet<u32>) -> Faces {
        let old: Faces = solids
            .iter()
            .flat_map(|&solid| self.faces_of(solid))
            .collect();
        let shells: BTreeSet<_> = old
            .iter()
            .filter_map(|&face| self.graph[face].shell)
            .collect();
        old.iter().for_each(|&face| self.graph.delete_face(face));
        shells
            .into_iter()
            .for_each(|shell| self.graph.put_shell(shell, None));
        self.graph.sweep();
        old
    }

    /// Whether a face has changed or gone since there were this many removals.
    pub fn has_changed(&self, face: FaceId, since: usize) -> bool {
        self.changed_at.get(&face).is_some_and(|&at| at > since)
    }

    pub fn tolerances(&self) -> Tolerances {
        Tolerances::for_part(self.facets.quality.diagonal)
    }

    /// Where all methods fail, the reason is that of the first.
    pub fn remove(&mut self, candidate: &Candidate, licence: Licence) -> Result<(), Failure> {
        licence.allows(candidate.volume.unwrap_or(0.0))?;
        let mut first = None;
        for method in Method::all_for(&self.graph, candidate, licence.wrap, self.tolerances()) {
            match self.remove_by(&method, candidate, licence) {
                Ok(()) => return Ok(()),
                Err(failure) => first = first.or(Some(failure)),
            }
        }
        Err(first.unwrap_or(Kept::NoRim.into()))
    }

    pub fn remove_by(
        &mut self,
        method: &Method,
        candidate: &Candidate,
        licence: Licence,
    ) -> Result<(), Failure> {
        // Each removal uses up an original face or adds none, so the search must end.
        if matches!(method, Method::Loft(_))
            && candidate.faces.first().copied() > self.last_original
        {
            return Err(Kept::NeighboursDoNotClose.into());
        }
        let site = Site::new(&self.graph, &self.facets, &candidate.faces);
        let edit = self
            .edit(method, candidate, &site, licence)
            .inspect_err(|_| {
                self.facets.forget(&self.graph, self.graph.journal());
                self.graph.roll_back();
            })?;
        self.record(candidate, edit);
        Ok(())
    }

    fn edit(
        &mut self,
        method: &Method,
        candidate: &Candidate,
        site: &Site,
        licence: Licence,
    ) -> Result<Edit, Failure> {
        let (tolerances, cuts) = (
            self.tolerances(),
            matches!(candidate.kind, Kind::Boss | Kind::Rib),
        );
        let wire = method.apply(&mut self.graph, candidate, tolerances)?;
        self.facets.forget(&self.graph, self.graph.journal());
        let (chord, stretches) = (
            self.facets.quality.chord(),
            site::new_points(&self.graph, &self.facets),
        );
        let (new_points, capped) = (stretches.concat(), matches!(method, Method::Cap));
        let shift = Shift::of_edit(
            &self.graph,
            &self.original,
            candidate.kind,
            site,
            &new_points,
            capped,
        );
        if shift.gained.max(shift.lost) > licence.deviation {
            return Err(Kept::Outline {
                deviation: shift.gained.max(shift.lost),
            }
            .into());
        }
        let mut edit = Edit {
            effect: Effect::Reshapes,
            wire,
            regions: Vec::new(),
            shift,
        };
        if candidate.ribbons.is_empty() {
            edit.regions
                .push(site.bounds().union(Bounds::of(new_points)).grown(chord));
        } else {
            let around = |points: &Vec<DVec3>| Bounds::of(points.iter().copied()).grown(chord);
            edit.regions
                .extend(site.patches.iter().chain(&stretches).map(around));
        }
        if capped {
            edit.effect = if cuts { Effect::Cuts } else { Effect::Fills };
        } else {
            if candidate.ribbons.is_empty() {
                let (change, doubt) = self.volume_change(site.bounds().low);
                if change.abs() > doubt && (change < 0.0) != cuts {
                    return Err(Kept::WrongWay { adds: cuts }.into());
                }
                licence.allows(change)?;
            }
            if !cap::are_connected(&self.graph, &site::changed_faces(&self.graph)) {
                return Err(Kept::Splits.into());
            }
        }
        clash::check(
            &self.graph,
            &self.facets,
            &self.edges,
            site,
            &edit.regions,
            edit.effect,
        )?;
        let defect = (edit.effect == Effect::Reshapes)
            .then(|| verify::edit_defect(&self.graph, &self.facets, &edit.regions));
        defect
            .flatten()
            .map_or(Ok(edit), |defect| Err(Kept::Invalid(defect).into()))
    }

    /// Steps back for a moment to measure the same faces as they were.
    fn volume_change(&mut self, apex: DVec3) -> (f64, f64) {
        let touched = Facets::touched_faces(&self.graph, self.graph.journal());
        let [before, after] = [(); 2].map(|()| {
            self.graph.flip();
            self.facets.forget(&self.graph, self.graph.journal());
            let present = touched
                .iter()
                .copied()
                .filter(|face| self.graph.faces.contains_key(face))
                .collect();
            site::volume(&self.graph, &self.facets, &present, apex)
        });
        (after.0 - before.0, after.1.max(before.1))
    }

    fn record(&mut self, candidate: &Candidate, edit: Edit) {
        let (undo, index) = (self.graph.commit(), self.features.len());
        let after =
            self.dependence
                .add(index as u32, &undo, &self.graph, &edit.regions, edit.effect);
        undo.edges
            .keys()
            .for_each(|&edge| self.edges.add(&self.graph, &self.facets, edge));
        self.changed_at.extend(
            Facets::touched_faces(&self.graph, &undo)
                .into_iter()
                .map(|face| (face, index + 1)),
        );
        let under = after
            .iter()
            .map(|&earlier| self.cut_depths[earlier as usize])
            .fold(0.0, f64::max);
        self.cut_depths.push(if edit.shift.lost > 0.0 {
            under + edit.shift.lost
        } else {
            0.0
        });
        let feature = Feature {
            kind: candidate.kind,
            count: 1,
            area: candidate.area,
            size: candidate.size,
            deviation: edit.shift.gained.max(self.cut_depths[index]),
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

    pub fn facets_of(&self, faces: &Faces) -> i64 {
        let loops = faces
            .iter()
            .flat_map(|&face| self.graph.loops_of(face))
            .map(|ring| self.loop_terms[ring]);
        loops
            .chain(faces.iter().map(|face| self.face_terms[face]))
            .sum()
    }

    pub fn count_savings(&mut self, undo: &Patch) -> Counts {
        let (graph, facets) = (&self.graph, &self.facets);
        let mut saves = Counts::default();
        for ring in Facets::touched_loops(graph, undo) {
            let now = if graph.loops.contains_key(&ring) {
                facets.loop_term(graph, ring)
            } else {
                0
            };
            saves.facets += self.loop_terms.insert(ring, now).unwrap_or(0) - now;
        }
        for face in Facets::touched_faces(graph, undo) {
            let now = if graph.faces.contains_key(&face) {
                facets.face_term(graph, face)
            } else {
                0
            };
            saves.facets += self.face_terms.insert(face, now).unwrap_or(0) - now;
        }
        for (face, old) in &undo.faces {
            saves.faces += i64::from(old.is_some()) - i64::from(graph.faces.contains_key(face));
        }
        saves
    }
}
