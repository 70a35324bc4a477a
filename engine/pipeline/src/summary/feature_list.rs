//! The list of a model's features: those that are removed, and those that stayed.

use brepress_base::error::Error;
use brepress_features::recognize::Kind;
use brepress_features::reduce::{KeptFeature, Record};
use brepress_model::store::Archive;
use serde::Serialize;

use crate::summary::walls::{self, Beam, Sheet};

/// The features of a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FeatureList {
    /// Those that are removed, by level, and then those that stayed.
    pub features: Vec<Feature>,
}

/// A feature, or a pattern of equal ones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Feature {
    /// What it is.
    pub kind: Kind,
    /// The name of its part.
    pub part: String,
    /// How many equal features it stands for.
    pub count: u32,
    /// The area of one of them, in mm².
    pub area: f64,
    /// A fillet's radius, the width of a chamfer or a hole, or the longest span of anything else.
    pub size: f64,
    /// The first level without it, unless it stayed.
    pub level: Option<usize>,
    /// How far its removal leaves the surface from the original, unless it stayed.
    pub deviation: Option<f64>,
    /// Why it stayed, if it did.
    pub kept: Option<Reason>,
    /// The `ADVANCED_FACE` entity numbers of its faces in the source file.
    pub step_faces: Vec<u32>,
    /// The faces of a wall's mid-surface.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sheets: Vec<Sheet>,
    /// The section of each solid that became a centre line.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub beams: Vec<Beam>,
}

/// Why a feature stayed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// For programs, such as `too-large`.
    pub code: String,
    /// For people.
    pub text: String,
}

/// What only a feature's record can tell. It is empty if the file lacks that record.
#[derive(Default)]
struct RecordDetails {
    step_faces: Vec<u32>,
    sheets: Vec<Sheet>,
    beams: Vec<Beam>,
}

impl RecordDetails {
    fn of(record: &Record) -> Self {
        Self {
            step_faces: record.step_faces(),
            sheets: walls::sheets(record),
            beams: walls::beams(record),
        }
    }
}

pub fn features(archive: &Archive) -> Result<FeatureList, Error> {
    let uses = archive.tree.part_uses(archive.catalogue.parts.len());
    let names: Vec<&str> = uses.into_iter().map(|(name, _)| name).collect();
    let mut features = removed_features(archive, &names)?;
    for (of_part, name) in archive.notes()?.kept.into_iter().zip(names) {
        features.extend(of_part.into_iter().map(|kept| kept_feature(kept, name)));
    }
    Ok(FeatureList { features })
}

fn removed_features(archive: &Archive, names: &[&str]) -> Result<Vec<Feature>, Error> {
    // Records are stored from the last removal to the first, so popping gives them by level.
    let mut details_by_part: Vec<Vec<RecordDetails>> = Vec::new();
    for part in 0..names.len() {
        let records = archive.records(part, archive.missing(part))?;
        details_by_part.push(records.iter().map(RecordDetails::of).collect());
    }
    let mut features = Vec::new();
    for ((part, index), level) in archive.catalogue.steps().zip(1..) {
        let feature = &archive.catalogue.parts[part].features[index];
        let details = if index >= archive.missing(part) {
            details_by_part[part].pop().unwrap_or_default()
        } else {
            RecordDetails::default()
        };
        features.push(Feature {
            kind: feature.kind,
            part: names[part].to_owned(),
            count: feature.count,
            area: feature.area,
            size: feature.size,
            level: Some(level),
            deviation: Some(feature.deviation),
            kept: None,
            step_faces: details.step_faces,
            sheets: details.sheets,
            beams: details.beams,
        });
    }
    Ok(features)
}

fn kept_feature(kept: KeptFeature, part: &str) -> Feature {
    Feature {
        kind: kept.kind,
        part: part.to_owned(),
        count: 1,
        area: kept.area,
        size: kept.size,
        level: None,
        deviation: None,
        kept: Some(Reason {
            code: kept.code,
            text: kept.reason,
        }),
        step_faces: kept.step_faces,
        sheets: Vec::new(),
        beams: Vec::new(),
    }
}
