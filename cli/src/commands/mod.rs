//! The list of commands. Each has a file of its own, with its flags, its work and its tables.
//!
//! To add a command, write a file with an `Args` struct and a `run` function, and give it a variant
//! of `Command` and an arm in `Arguments::run`. The variant's doc comment is its line in `--help`.

mod build;
mod compare;
mod completions;
mod configure;
mod die;
mod export;
mod features;
mod info;
mod mesh;
mod pull;
mod restore;
mod serve;
mod share;
mod similar;
mod simplify;
mod tidy;
mod token;
mod view;
mod work;

use anyhow::Result;
use brepress_engine::Settings;
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  brepress build gearbox.step -o gearbox.mra
  brepress info gearbox.mra
  brepress export gearbox.mra --level max --full 'gearbox/input-shaft' -o mine.step
  brepress export gearbox.mra --facets 25% -o light.glb
  brepress features bracket.step -o features.glb
  brepress simplify bracket.step --remove fillet,hole --max-size 6mm -o fea.step
  brepress simplify cover.step --remove wall -o midsurface.step
  brepress restore edited.step --from gearbox.mra --part housing -o detailed.step
  brepress mesh cover.step --remove wall --size 2 -o cover.inp
  brepress similar bracket.step --in library/
  brepress tidy tread.dxf -o clean.dxf
  brepress die profile.dxf --billet 120 --length 60 -o die.step
  brepress configure assemblies/bicycle --set crank.chainrings=3 -o bicycle.step
  brepress view gearbox.mra
  brepress share gearbox.mra --level max -o supplier.mra
  brepress pull http://127.0.0.1:8080/ -o gearbox.mra";

/// Makes huge CAD assemblies light without giving up exact geometry.
#[derive(Parser)]
#[command(name = "brepress", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Store every resolution of a model in one .mra file
    Build(build::BuildArgs),
    /// Show the tree, the features by area, and a table of levels
    Info(info::InfoArgs),
    /// List what is recognised, and on which faces
    Features(features::FeaturesArgs),
    /// Write a model at a chosen resolution [default: full detail]
    Export(export::ExportArgs),
    /// Remove chosen kinds of feature and write the result
    Simplify(simplify::SimplifyArgs),
    /// Put stored features back on a coarse part that someone has edited
    Restore(restore::RestoreArgs),
    /// Mesh the surfaces of a model, or the regions of a drawing, for analysis. With flags that say
    /// what to remove, it simplifies first
    Mesh(mesh::MeshArgs),
    /// Find the parts of a library that are like one, and tell how they differ
    Similar(similar::SimilarArgs),
    /// Tell how the second of two parts differs from the first
    Compare(compare::CompareArgs),
    /// Remove the curves of a DXF or IGES drawing that are drawn over each other, and find its
    /// regions
    Tidy(tidy::TidyArgs),
    /// Design a streamlined extrusion die for a profile
    Die(die::DieArgs),
    /// Make an assembly from a library of parts with options
    Configure(configure::ConfigureArgs),
    /// Serve a model, or a folder of .mra files, to browsers and to 'pull'. Prints the URL first
    Serve(serve::ServeArgs),
    /// Serve a model and open it in a browser
    View(serve::ServeArgs),
    /// Fetch a model from a server, or add detail to a copy that is already here
    Pull(pull::PullArgs),
    /// Write a .mra file that holds nothing finer than a chosen resolution
    Share(share::ShareArgs),
    /// Make, list and revoke the links of 'serve --tokens'
    #[command(subcommand)]
    Token(token::TokenCommand),
    /// Answer one job of a cluster's driver, from stdin to stdout
    #[command(hide = true)]
    Work,
    /// Print a completion script for a shell
    Completions(completions::CompletionsArgs),
}

impl Arguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        match self.command {
            Command::Build(args) => build::run(&args, settings),
            Command::Info(args) => info::run(&args, settings),
            Command::Features(args) => features::run(&args, settings),
            Command::Export(args) => export::run(&args, settings),
            Command::Simplify(args) => simplify::run(&args, settings),
            Command::Restore(args) => restore::run(&args, settings),
            Command::Mesh(args) => mesh::run(&args, settings),
            Command::Similar(args) => similar::run(&args, settings),
            Command::Compare(args) => compare::run(&args, settings),
            Command::Tidy(args) => tidy::run(&args, settings),
            Command::Die(args) => die::run(&args, settings),
            Command::Configure(args) => configure::run(&args, settings),
            Command::Serve(args) => serve::run(&args, settings),
            Command::View(args) => view::run(&args, settings),
            Command::Pull(args) => pull::run(&args, settings),
            Command::Share(args) => share::run(&args, settings),
            Command::Token(command) => token::run(&command, &settings),
            Command::Work => work::run(&settings),
            Command::Completions(args) => completions::run(&args, Self::command()),
        }
    }
}
