//! What each command does.

use std::io::{Read, Write, stdin, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use brepress_engine::{Detail, Model, Resolution, Rules, Selection, Settings, check_output};
use clap::CommandFactory;
use serde_json::{Value, json};

use crate::arguments::{Arguments, Command, Common, ResolutionFlags};
use crate::progress::Status;
use crate::rules::{RuleFlags, exact_kinds};
use crate::tally::tally;
use crate::{analysis, configure, die, drawing, serve, tables, tokens, transfer};

/// One run of a command on one model.
pub struct Run {
    pub common: Common,
    pub settings: Settings,
    status: Status,
}

pub fn run(arguments: Arguments, settings: Settings) -> Result<()> {
    match arguments.command {
        Command::Build {
            common,
            output,
            rules,
        } => Run::new(common, settings).build(output, &rules),
        Command::Info {
            common,
            all,
            resolution,
        } => Run::new(common, settings).info(all, &resolution),
        Command::Features {
            common,
            output,
            rules,
        } => Run::new(common, settings).features(output.as_deref(), &rules),
        Command::Export {
            common,
            output,
            resolution,
        } => Run::new(common, settings).export(&output, &resolution),
        Command::Simplify {
            common,
            output,
            mass,
            rules,
            resolution,
        } => Run::new(common, settings).simplify(&output, mass, &rules, &resolution),
        Command::Restore {
            common,
            from,
            part,
            output,
        } => Run::new(common, settings).restore(&from, part.as_deref(), &output),
        Command::Mesh {
            common,
            output,
            elements,
            drawing,
            rules,
            resolution,
        } => Run::new(common, settings).mesh(&output, &elements, &drawing, &rules, &resolution),
        Command::Tidy(flags) => drawing::run(&flags, settings),
        Command::Configure(flags) => configure::run(&flags, settings),
        Command::Die(flags) => die::run(&flags, &settings),
        Command::Similar { common, flags } => Run::new(common, settings).similar(&flags),
        Command::Compare {
            common,
            other,
            part,
            other_part,
            how,
        } => Run::new(common, settings).compare(
            &other,
            [part.as_deref(), other_part.as_deref()],
            &how,
        ),
        Command::Serve { common, flags } => serve::run(common, flags, false, settings),
        Command::View { common, flags } => serve::run(common, flags, true, settings),
        Command::Pull(flags) => transfer::run(flags, settings),
        Command::Share {
            common,
            output,
            resolution,
        } => Run::new(common, settings).share(&output, &resolution),
        Command::Token(command) => tokens::run(command, &settings),
        Command::Work => {
            let mut request = Vec::new();
            stdin().read_to_end(&mut request)?;
            Ok(stdout().write_all(&brepress_engine::answer_relayed(&request, &settings)?)?)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "brepress", &mut script);
            Ok(stdout().write_all(&script)?)
        }
    }
}

pub fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension()
        .is_some_and(|ending| endings.iter().any(|each| ending.eq_ignore_ascii_case(each)))
}

pub fn is_mra(path: &Path) -> bool {
    ends_in(path, &["mra"])
}

pub fn print_result(as_json: bool, json: &Value, text: &str) -> Result<()> {
    let result = if as_json {
        format!("{json:#}\n")
    } else {
        text.to_owned()
    };
    Ok(stdout().write_all(result.as_bytes())?)
}

impl Run {
    fn new(common: Common, settings: Settings) -> Self {
        let (status, mut settings) = (Status::new(common.voice.quiet), common.applied_to(settings));
        settings.on_progress = Some(status.listener());
        Self {
            common,
            settings,
            status,
        }
    }

    pub fn built_with(&mut self, defaults: Rules, flags: &RuleFlags) -> Result<Model> {
        self.settings.rules = flags.apply(defaults)?;
        Ok(Model::build(&self.common.model, &self.settings)?)
    }

    pub fn finish(self, warnings: &[String], json: Value, text: &str) -> Result<()> {
        self.status.finish(warnings);
        print_result(self.common.voice.json, &json, text)
    }

    fn build(mut self, output: Option<PathBuf>, rules: &RuleFlags) -> Result<()> {
        let output = output.unwrap_or_else(|| self.common.model.with_extension("mra"));
        ensure!(
            is_mra(&output),
            "cannot write {}: a build is written as .mra; 'export' writes other formats",
            output.display()
        );
        check_output(&output)?;
        let model = self.built_with(Rules::default(), rules)?;
        model.save(&output)?;
        let summary = model.summary()?;
        let mut json = json!(summary);
        json["assembly"] = json!(model.assembly_report());
        self.finish(
            &summary.warnings,
            json,
            &(tables::built(&output, &summary) + &analysis::assembly(model.assembly_report())),
        )
    }

    fn info(self, all: bool, resolution: &ResolutionFlags) -> Result<()> {
        let model = Model::open(&self.common.model, &self.settings)?;
        let (summary, features) = (model.summary()?, model.features()?.features);
        let (mut json, mut text) = (json!(summary), tables::info(&summary, &features, all));
        json["features"] = json!(features);
        json["kept"] = tally(&features).iter().map(|row| row.json()).collect();
        if resolution.is_given() {
            let extent = model
                .select(&resolution.resolution(Detail::Level(0)))?
                .extent();
            json["selection"] = json!(extent);
            text += &format!(
                "\nSelected: {}\n",
                tables::extent(&extent, &summary.levels[0].extent)
            );
        }
        self.finish(&[], json, &text)
    }

    fn features(mut self, output: Option<&Path>, rules: &RuleFlags) -> Result<()> {
        if let Some(output) = output {
            ensure!(
                ends_in(output, &["glb", "step", "stp"]),
                "cannot write {}: coloured features are written as .glb or .step",
                output.display()
            );
            check_output(output)?;
        }
        let model = if rules.is_given() {
            self.built_with(exact_kinds(), rules)?
        } else {
            self.settings.rules = exact_kinds();
            Model::open(&self.common.model, &self.settings)?
        };
        let mut list = model.features()?;
        // A stored build has walls and envelopes that nobody asked for here.
        list.features
            .retain(|feature| rules.is_given() || !feature.kind.replaces_solid());
        let (mut json, mut text) = (json!(list), tables::features_with_faces(&list.features));
        if let Some(output) = output {
            let legend = model.export_features(output, &self.settings)?;
            (json["output"], json["legend"]) = (json!(output.to_string_lossy()), json!(legend));
            text += &tables::legend(output, &legend);
        }
        self.finish(&model.warnings()?, json, &text)
    }

    fn export(mut self, output: &Path, resolution: &ResolutionFlags) -> Result<()> {
        check_export(output)?;
        if resolution.is_exact() {
            self.settings.rules = self.settings.rules.only(&[]);
        }
        let model = Model::open(&self.common.model, &self.settings)?;
        // The warnings of a stored build were shown when it was made.
        let mut warnings = if is_mra(&self.common.model) {
            Vec::new()
        } else {
            model.warnings()?
        };
        let finest = Resolution::new(Detail::Level(0)).or_finest();
        if resolution.takes_what_is_there() && model.select(&finest)?.extent().deviation > 0.0 {
            warnings.push(format!(
                "{} lacks some detail of the original",
                self.common.model.display()
            ));
        }
        let selection = model.select(&resolution.resolution(Detail::Level(0)))?;
        let (json, text) = self.write(&model, &selection, output, &mut warnings)?;
        self.finish(&warnings, json, &text)
    }

    fn restore(self, from: &Path, part: Option<&str>, output: &Path) -> Result<()> {
        check_export(output)?;
        let outcome = Model::open(from, &self.settings)?.restore(
            &self.common.model,
            part,
            output,
            &self.settings,
        )?;
        let mut json = json!(outcome);
        json["output"] = json!(output.to_string_lossy());
        self.finish(&[], json, &tables::restored(output, &outcome))
    }

    fn share(self, output: &Path, resolution: &ResolutionFlags) -> Result<()> {
        ensure!(
            is_mra(output),
            "cannot write {}: a shared copy is written as .mra",
            output.display()
        );
        let is_source = output.canonicalize().is_ok_and(|path| {
            self.common
                .model
                .canonicalize()
                .is_ok_and(|model| model == path)
        });
        ensure!(
            !is_source,
            "cannot write {}: it is the model itself, which would lose its detail",
            output.display()
        );
        check_output(output)?;
        let (model, resolution) = (
            Model::open(&self.common.model, &self.settings)?,
            resolution.resolution(Detail::Level(0)),
        );
        let (copy, selection) = (model.share(&resolution)?, model.select(&resolution)?);
        copy.save(output)?;
        let finest = |model: &Model| {
            model
                .select(&Resolution::new(Detail::Level(0)))
                .map(|all| all.extent())
        };
        let (shared, original, withheld) = (
            finest(&copy)?,
            finest(&model)?,
            model.max_level() - copy.max_level(),
        );
        let text = format!(
            "Wrote {}: {}; {withheld} of {} features are withheld\n",
            tables::printable(&output.to_string_lossy()),
            tables::extent(&shared, &original),
            model.max_level(),
        );
        let json = json!({"output": output.to_string_lossy(), "selection": shared, "original": original, "withheld": withheld, "max_level": copy.max_level()});
        self.finish(&sharing_warnings(&selection), json, &text)
    }

    /// Exports a selection, and returns the result as JSON and as text.
    pub fn write(
        &self,
        model: &Model,
        selection: &Selection,
        output: &Path,
        warnings: &mut Vec<String>,
    ) -> Result<(Value, String)> {
        selection.export(output, &self.settings)?;
        let (extent, original) = (
            selection.extent(),
            model.select(&Resolution::new(Detail::Level(0)))?.extent(),
        );
        if !selection.is_within_budget() {
            warnings.insert(0, tables::over_budget(&extent));
        }
        let text = format!(
            "Wrote {}: {}\n",
            tables::printable(&output.to_string_lossy()),
            tables::extent(&extent, &original)
        );
        Ok((
            json!({"output": output.to_string_lossy(), "selection": extent, "original": original, "warnings": warnings}),
            text,
        ))
    }
}

/// Where a recipient gets more than the flags seem to say.
pub fn sharing_warnings(selection: &Selection) -> Vec<String> {
    let mixed = selection.mixed_parts().into_iter();
    let mixed = mixed
        .map(|part| format!("'{part}' is shared in detail in one place, so all its instances are"));
    (!selection.is_within_budget())
        .then(|| tables::over_budget(&selection.extent()))
        .into_iter()
        .chain(mixed)
        .collect()
}

pub fn check_export(output: &Path) -> Result<()> {
    ensure!(
        !is_mra(output),
        "cannot write {}: 'build' writes .mra files",
        output.display()
    );
    Ok(check_output(output)?)
}
