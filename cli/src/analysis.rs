//! The commands for analysts, `simplify` and `mesh`, and what they say of the assembly.

use std::path::Path;

use anyhow::{Result, ensure};
use brepress_engine::report::{AssemblyReport, Feature, Interference, MassChange};
use brepress_engine::{Detail, Drawing, Kind, Mesh, Model, Rules};
use serde_json::json;

use crate::arguments::ResolutionFlags;
use crate::commands::{Run, check_export};
use crate::drawing::DrawingFlags;
use crate::meshing::{self, MeshFlags};
use crate::rules::{RuleFlags, exact_kinds};
use crate::tables::{self, faces, measure, section};

impl Run {
    /// Also returns the solids that were offered to thinning, and the warnings.
    fn simplified(&mut self, rules: &RuleFlags) -> Result<(Model, Vec<Feature>, Vec<String>)> {
        let model = self.built_with(exact_kinds().with("interference", "report")?, rules)?;
        let (mut walls, mut warnings) = (model.features()?.features, model.warnings()?);
        walls.retain(|feature| feature.kind == Kind::Wall);
        let stays = |wall: &Feature| {
            Some(format!(
                "{} stays solid: {}",
                wall.part,
                wall.kept.as_ref()?.text
            ))
        };
        warnings.extend(walls.iter().filter_map(stays));
        Ok((model, walls, warnings))
    }

    pub fn simplify(
        mut self,
        output: &Path,
        weigh: bool,
        rules: &RuleFlags,
        resolution: &ResolutionFlags,
    ) -> Result<()> {
        check_export(output)?;
        let (model, walls, mut warnings) = self.simplified(rules)?;
        let selection = model.select(&resolution.resolution(Detail::Coarsest))?;
        let (mut json, mut text) = self.write(&model, &selection, output, &mut warnings)?;
        (json["walls"], json["assembly"]) = (json!(walls), json!(model.assembly_report()));
        text += &(tables::walls(&walls) + &assembly(model.assembly_report()));
        if weigh || self.common.voice.json || rules.has_preset() {
            // The model is written by now, so a part that cannot be weighed costs only the table.
            let changes = selection
                .mass_changes(&self.settings)
                .inspect_err(|error| warnings.push(error.to_string()))
                .ok();
            text += &masses(changes.as_deref().unwrap_or_default());
            json["mass"] = json!(changes);
        }
        json["warnings"] = json!(warnings);
        self.finish(&warnings, json, &text)
    }

    pub fn mesh(
        mut self,
        output: &Path,
        elements: &MeshFlags,
        drawing: &DrawingFlags,
        rules: &RuleFlags,
        resolution: &ResolutionFlags,
    ) -> Result<()> {
        Mesh::check_output(output)?;
        if Drawing::is_one(&self.common.model) {
            return self.mesh_drawing(output, elements, drawing, rules);
        }
        ensure!(
            !drawing.is_given(),
            "{} is no flat drawing, so the flags for drawings do not apply",
            self.common.model.display()
        );
        let (model, detail, warnings) = if rules.names_features() {
            let (model, _, warnings) = self.simplified(rules)?;
            (model, Detail::Coarsest, warnings)
        } else {
            self.settings.rules = rules.apply(if resolution.is_exact() {
                Rules::default().only(&[])
            } else {
                Rules::default()
            })?;
            let open = if rules.drops_parts() {
                Model::build
            } else {
                Model::open
            };
            let model = open(&self.common.model, &self.settings)?;
            let warnings = model.warnings()?;
            (model, Detail::Level(0), warnings)
        };
        let how = elements.settings(self.settings.rules.element_size(), output);
        let mesh = model
            .select(&resolution.resolution(detail))?
            .mesh(&how, &self.settings)?;
        mesh.save(output)?;
        let warnings = [meshing::warnings(output, mesh.report()), warnings].concat();
        let mut json = json!(mesh.report());
        (json["output"], json["warnings"]) = (json!(output.to_string_lossy()), json!(warnings));
        json["assembly"] = json!(model.assembly_report());
        self.finish(
            &warnings,
            json,
            &(meshing::text(output, mesh.report()) + &assembly(model.assembly_report())),
        )
    }
}

pub fn assembly(report: &AssemblyReport) -> String {
    let overlap = |each: &Interference| {
        let feature = [
            each.count.to_string(),
            each.kind.label().to_owned(),
            each.part.clone(),
            measure(each.size),
        ];
        [
            &feature[..],
            &[each.with.join(", "), faces(&each.step_faces)],
        ]
        .concat()
    };
    let headings = [
        ">count",
        "feature",
        "part",
        ">size mm",
        "overlaps",
        "STEP faces",
    ];
    let dropped = report
        .dropped
        .iter()
        .map(|each| vec![each.path.clone(), each.reason.to_owned()]);
    let touching = report
        .contacts
        .iter()
        .filter(|contact| contact.touching)
        .count();
    let coaxial = report
        .contacts
        .iter()
        .filter(|contact| contact.coaxial)
        .count();
    let mating = (touching + coaxial > 0).then(|| {
        format!("\nPairs of instances that touch: {touching}. With a coaxial fit: {coaxial}.\n")
    });
    mating.unwrap_or_default()
        + &section(
            "Removals that make parts overlap",
            &headings,
            report.interferences.iter().map(overlap).collect(),
            true,
        )
        + &section(
            "Left out",
            &["instance", "because it is"],
            dropped.collect(),
            true,
        )
}

fn masses(changes: &[MassChange]) -> String {
    let row = |change: &MassChange| {
        let [volume, inertia] =
            [change.volume_change, change.inertia_change].map(|share| 100.0 * share);
        let shift = format!("{:.3}", change.centre_shift);
        vec![
            change.part.clone(),
            measure(change.original.volume),
            format!("{volume:+.2}%"),
            shift,
            format!("{inertia:.2}%"),
        ]
    };
    let headings = [
        "part",
        ">volume mm³",
        ">change",
        ">centre moves mm",
        ">inertia changes",
    ];
    section(
        "Mass properties",
        &headings,
        changes.iter().map(row).collect(),
        true,
    )
}
