//! Simplifying a model for analysis, as `simplify` and `mesh` both do.

use anyhow::Result;
use brepress_engine::report::Feature;
use brepress_engine::{Kind, Model};

use crate::common::task::Task;
use crate::flags::rules::{RuleFlags, exact_rules};

pub struct Simplified {
    pub model: Model,
    /// The solids that were offered to thinning, whether or not they became sheets.
    pub walls: Vec<Feature>,
    pub warnings: Vec<String>,
}

impl Simplified {
    /// Unless the flags say otherwise, no solid is replaced and overlaps are reported.
    pub fn build(task: &mut Task, flags: &RuleFlags) -> Result<Self> {
        let defaults = exact_rules().with("interference", "report")?;
        task.settings.rules = flags.apply(defaults)?;
        let model = task.build_model()?;

        let mut walls = model.features()?.features;
        walls.retain(|feature| feature.kind == Kind::Wall);

        let mut warnings = model.warnings()?;
        for wall in &walls {
            if let Some(reason) = &wall.kept {
                warnings.push(format!("{} stays solid: {}", wall.part, reason.text));
            }
        }
        Ok(Self {
            model,
            walls,
            warnings,
        })
    }
}
