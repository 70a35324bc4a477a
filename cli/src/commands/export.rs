//! `export`: writes a model at a chosen resolution.

use std::path::{Path, PathBuf};

use anyhow::Result;
use brepress_engine::{Model, Resolution, Settings, convert};
use clap::Args;

use crate::common::selection::{check_export_path, export, export_outcome};
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::flags::schema::SchemaFlag;
use crate::paths::is_mra;

#[derive(Args)]
pub struct ExportArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// The file to write: .step, .iges, .brep, .stl or .glb
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    schema: SchemaFlag,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

pub fn run(args: &ExportArgs, settings: Settings) -> Result<()> {
    check_export_path(&args.output)?;
    let mut task = Task::start(&args.input, args.schema.apply(settings));
    if args.resolution.is_plain_original() && !Model::is_stored(&task.model_path) {
        return convert_directly(task, &args.output);
    }
    if args.resolution.is_exact() {
        // An export of the original need not wait for levels that it will not use.
        task.settings.rules = task.settings.rules.only(&[]);
    }
    let model = task.open_model()?;

    // The warnings of a stored build were shown when it was made.
    let mut warnings = if is_mra(&task.model_path) {
        Vec::new()
    } else {
        model.warnings()?
    };
    if args.resolution.accepts_missing_detail() && lacks_detail(&model)? {
        warnings.push(format!(
            "{} lacks some detail of the original",
            task.model_path.display()
        ));
    }

    let selection = model.select(&args.resolution.resolution(FULL_DETAIL))?;
    let outcome = export(
        &model,
        &selection,
        &args.output,
        &task.settings,
        &mut warnings,
    )?;
    task.finish(&warnings, outcome)
}

fn convert_directly(mut task: Task, output: &Path) -> Result<()> {
    let conversion = convert(&task.model_path, output, &task.settings)?;
    task.import = conversion.import;
    let extent = &conversion.extent;
    let outcome = export_outcome(output, extent, extent, &conversion.warnings);
    task.finish(&conversion.warnings, outcome)
}

/// Whether even the finest that a file holds deviates from the original, as after a partial pull.
fn lacks_detail(model: &Model) -> Result<bool> {
    let finest = Resolution::new(FULL_DETAIL).or_finest();
    Ok(model.select(&finest)?.extent().deviation > 0.0)
}
