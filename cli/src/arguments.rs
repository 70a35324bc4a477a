//! What users type.

use std::path::PathBuf;
use std::time::Duration;

use brepress_engine::{Detail, Resolution, Settings, parse_length};
use clap::{Args, FromArgMatches, Parser, Subcommand, ValueHint};

use crate::configure::ConfigureFlags;
use crate::die::DieFlags;
use crate::drawing::{DrawingFlags, TidyFlags};
use crate::meshing::MeshFlags;
use crate::rules::RuleFlags;
use crate::serve::ServeFlags;
use crate::similar::{CompareFlags, SimilarFlags};
use crate::tokens::TokenCommand;
use crate::transfer::PullFlags;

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
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Store every resolution of a model in one .mra file
    Build {
        #[command(flatten)]
        common: Common,
        /// The .mra file to write [default: the model's name with .mra]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        rules: RuleFlags,
    },
    /// Show the tree, the features by area, and a table of levels
    Info {
        #[command(flatten)]
        common: Common,
        /// List every part and feature, and each one that stayed with its reason
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        resolution: ResolutionFlags,
    },
    /// List what is recognised, and on which faces
    Features {
        #[command(flatten)]
        common: Common,
        /// Also write the model with its faces coloured by kind of feature: .glb or .step
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        rules: RuleFlags,
    },
    /// Write a model at a chosen resolution [default: full detail]
    Export {
        #[command(flatten)]
        common: Common,
        /// The file to write: .step, .iges, .brep, .stl or .glb
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        resolution: ResolutionFlags,
    },
    /// Remove chosen kinds of feature and write the result
    Simplify {
        #[command(flatten)]
        common: Common,
        /// The file to write: .step, .iges, .brep, .stl or .glb
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// Show each part's change in volume, centre of mass and inertia, as --preset and --json do
        #[arg(long)]
        mass: bool,
        #[command(flatten)]
        rules: RuleFlags,
        #[command(flatten)]
        resolution: ResolutionFlags,
    },
    /// Put stored features back on a coarse part that someone has edited
    Restore {
        #[command(flatten)]
        common: Common,
        /// The .mra file that the coarse part was exported from
        #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        from: PathBuf,
        /// The part's name there [default: every part that both files have]
        #[arg(long, value_name = "NAME")]
        part: Option<String>,
        /// The file to write: .step, .iges, .brep, .stl or .glb
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
    },
    /// Mesh the surfaces of a model, or the regions of a drawing, for analysis. With flags that say what to remove, it simplifies first
    Mesh {
        #[command(flatten)]
        common: Common,
        /// The file to write: .stl, .msh, .vtu or .inp
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        elements: MeshFlags,
        #[command(flatten)]
        drawing: DrawingFlags,
        #[command(flatten)]
        rules: RuleFlags,
        #[command(flatten)]
        resolution: ResolutionFlags,
    },
    /// Find the parts of a library that are like one, and tell how they differ
    // With --duplicates the library may stand in either place, and then the model is not read.
    #[command(mut_arg("model", |model| model.required(false).required_unless_present_all(["duplicates", "library"]).default_value_if("duplicates", "true", ".")))]
    Similar {
        #[command(flatten)]
        flags: SimilarFlags,
        #[command(flatten)]
        common: Common,
    },
    /// Tell how the second of two parts differs from the first
    Compare {
        #[command(flatten)]
        common: Common,
        /// The second model
        #[arg(value_hint = ValueHint::FilePath)]
        other: PathBuf,
        /// The part of the first model [default: the largest]
        #[arg(long, value_name = "NAME")]
        part: Option<String>,
        /// The part of the second model [default: the largest]
        #[arg(long, value_name = "NAME")]
        other_part: Option<String>,
        #[command(flatten)]
        how: CompareFlags,
    },
    /// Remove the curves of a DXF or IGES drawing that are drawn over each other, and find its regions
    Tidy(TidyFlags),
    /// Design a streamlined extrusion die for a profile
    Die(DieFlags),
    /// Make an assembly from a library of parts with options
    Configure(ConfigureFlags),
    /// Serve a model, or a folder of .mra files, to browsers and to 'pull'. Prints the URL first
    Serve {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        flags: ServeFlags,
    },
    /// Serve a model and open it in a browser
    View {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        flags: ServeFlags,
    },
    /// Fetch a model from a server, or add detail to a copy that is already here
    Pull(PullFlags),
    /// Write a .mra file that holds nothing finer than a chosen resolution
    #[command(group = clap::ArgGroup::new("cap").args(["level", "facets", "error", "full", "coarse"]).multiple(true).required(true))]
    Share {
        #[command(flatten)]
        common: Common,
        /// The .mra file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        resolution: ResolutionFlags,
    },
    /// Make, list and revoke the links of 'serve --tokens'
    #[command(subcommand)]
    Token(TokenCommand),
    /// Answer one job of a cluster's driver, from stdin to stdout
    #[command(hide = true)]
    Work,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// What a command prints.
#[derive(Args)]
pub struct Voice {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print no progress and no warnings
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Common {
    /// A .mra, STEP, IGES or BREP file, which may be gzip or zip compressed
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    #[command(flatten)]
    pub voice: Voice,
    /// How many parts to simplify at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Running")]
    pub jobs: Option<std::num::NonZeroUsize>,
    /// Leave a part as it is if simplifying it takes longer [default: 300]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Running")]
    pub part_timeout: Option<Duration>,
    /// Neither use nor keep the parts that earlier runs have simplified
    #[arg(long, help_heading = "Running")]
    pub no_cache: bool,
    /// The most that the cache of simplified parts may hold [default: 2000]
    #[arg(long, value_name = "MB", help_heading = "Running")]
    pub cache_size: Option<u64>,
    /// Follow STEP references to files outside the model's folder
    #[arg(long, help_heading = "Running")]
    pub allow_outside_references: bool,
}

impl Common {
    pub fn applied_to(&self, mut settings: Settings) -> Settings {
        settings.jobs = self.jobs.map_or(settings.jobs, usize::from);
        settings.part_timeout = self.part_timeout.unwrap_or(settings.part_timeout);
        settings.cache = settings.cache.filter(|_| !self.no_cache);
        settings.cache_bytes = self
            .cache_size
            .map_or(settings.cache_bytes, |size| size.saturating_mul(1_000_000));
        settings.allow_outside_references = self.allow_outside_references;
        settings
    }
}

#[derive(Args)]
#[command(next_help_heading = "Resolution")]
pub struct ResolutionFlags {
    /// Remove the N smallest features: 0 is full detail, and 'max' the coarsest
    #[arg(long, value_name = "N|max", value_parser = level, group = "detail")]
    level: Option<Detail>,
    /// Keep at most this share (25%) or count (50000, 50k) of facets
    #[arg(long, value_name = "SHARE|COUNT", value_parser = facets, group = "detail")]
    facets: Option<Detail>,
    /// Stay within this distance of the original (0.5, 2mm, 0.1in)
    #[arg(long, value_name = "LENGTH", value_parser = parse_length, group = "detail")]
    error: Option<f64>,
    /// Keep instances exact whose path matches, such as 'gearbox/input-*'
    #[arg(long, value_name = "GLOB")]
    full: Vec<String>,
    /// Make instances as coarse as they go whose path matches
    #[arg(long, value_name = "GLOB")]
    coarse: Vec<String>,
}

impl ResolutionFlags {
    fn detail(&self) -> Option<Detail> {
        self.level.or(self.facets).or(self.error.map(Detail::Error))
    }

    pub fn is_given(&self) -> bool {
        self.detail().is_some() || !self.full.is_empty() || !self.coarse.is_empty()
    }

    /// Whether nothing needs to be removed for an export.
    pub fn is_exact(&self) -> bool {
        !self.is_given() || (self.detail() == Some(Detail::Level(0)) && self.coarse.is_empty())
    }

    /// Whether no flag asks for detail that a partly pulled file might lack.
    pub fn takes_what_is_there(&self) -> bool {
        self.detail().is_none() && self.full.is_empty()
    }

    /// Whether the flags would mean something else for another build of the model.
    pub fn names_a_level(&self) -> bool {
        matches!(self.level, Some(Detail::Level(1..)))
    }

    /// The flags as they could be typed.
    pub fn arguments(&self) -> Vec<String> {
        let detail = self.detail().map(|detail| match detail {
            Detail::Level(level) => format!("--level={level}"),
            Detail::Facets(count) => format!("--facets={count}"),
            Detail::FacetShare(share) => format!("--facets={}%", (share * 1e11).round() / 1e9),
            Detail::Error(length) => format!("--error={length}"),
            _ => "--level=max".into(),
        });
        let full = self.full.iter().map(|glob| format!("--full={glob}"));
        detail
            .into_iter()
            .chain(full)
            .chain(self.coarse.iter().map(|glob| format!("--coarse={glob}")))
            .collect()
    }

    pub fn from_arguments(arguments: &[String]) -> Result<Self, String> {
        let parser = Self::augment_args(clap::Command::new("resolution").no_binary_name(true));
        let parsed = parser
            .try_get_matches_from(arguments)
            .and_then(|matches| Self::from_arg_matches(&matches));
        parsed.map_err(|error| {
            format!(
                "cannot use the resolution '{}': {}",
                arguments.join(" "),
                error.kind()
            )
        })
    }

    /// `--full` alone means that the rest is coarse, since otherwise it would say nothing.
    pub fn resolution(&self, default: Detail) -> Resolution {
        let implied = if self.coarse.is_empty() && !self.full.is_empty() {
            Detail::Coarsest
        } else {
            default
        };
        let whole = Resolution::new(self.detail().unwrap_or(implied));
        let whole = if self.takes_what_is_there() {
            whole.or_finest()
        } else {
            whole
        };
        let with_full = self
            .full
            .iter()
            .fold(whole, |resolution, glob| resolution.full(glob));
        self.coarse
            .iter()
            .fold(with_full, |resolution, glob| resolution.coarse(glob))
    }
}

fn level(text: &str) -> Result<Detail, &'static str> {
    if text.trim().eq_ignore_ascii_case("max") {
        return Ok(Detail::Coarsest);
    }
    text.trim()
        .parse()
        .map(Detail::Level)
        .map_err(|_| "write a whole number from 0 up, or 'max'")
}

fn facets(text: &str) -> Result<Detail, &'static str> {
    let text = text.trim().to_lowercase();
    let number = |unit| {
        text.strip_suffix(unit)?
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|n| n.is_finite() && *n >= 0.0)
    };
    let share = number('%')
        .filter(|percent| *percent <= 100.0)
        .map(|percent| Detail::FacetShare(percent / 100.0));
    let abridged = number('k')
        .map(|n| n * 1e3)
        .or(number('m').map(|n| n * 1e6))
        .map(|n| n.round() as u64);
    let count = abridged.or(text.parse().ok()).map(Detail::Facets);
    share
        .or(count)
        .ok_or("write a share up to 100%, such as 25%, or a whole count, such as 50000 or 50k")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let parsed = text
        .trim()
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    parsed
        .filter(|duration| !duration.is_zero())
        .ok_or("write a number of seconds above 0")
}
