use std::collections::BTreeMap;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use brepress_assemblies::{Document, Solid};

use super::selection::{holes, rig};
use super::storage::{opened, saved};
use crate::display::{self, Want};
use crate::{
    Detail, Error, Existing, Kind, Model, Pulled, Remote, Resolution, Rules, Settings, pull,
};

static GEARBOX: LazyLock<Model> = LazyLock::new(|| {
    let library = concat!(env!("CARGO_MANIFEST_DIR"), "/../assemblies/gearbox");
    crate::Configuration::open(library)
        .unwrap()
        .build(&Settings::default())
        .unwrap()
});

/// A line that fails for good after so many bytes.
struct Line<'a> {
    file: &'a [u8],
    pending: &'a [u8],
    lasts: usize,
}

impl Read for Line<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.lasts == 0 {
            return Err(io::ErrorKind::ConnectionReset.into());
        }
        let room = buffer.len().min(self.lasts);
        self.pending
            .read(&mut buffer[..room])
            .inspect(|read| self.lasts -= read)
    }
}

impl Remote for Line<'_> {
    fn name(&self) -> String {
        "the line".into()
    }

    fn request(&mut self, range: Range<u64>) -> io::Result<u64> {
        self.pending = &self.file[range.start as usize..self.file.len().min(range.end as usize)];
        Ok(self.file.len() as u64)
    }
}

fn pulled(
    file: &[u8],
    lasts: usize,
    output: &Path,
    resolution: Resolution,
) -> Result<Pulled, Error> {
    pull(
        &mut Line {
            file,
            pending: &[],
            lasts,
        },
        output,
        &resolution,
        Existing::Refine,
        &Settings::default(),
    )
}

fn level(level: usize) -> Resolution {
    Resolution::new(Detail::Level(level))
}

fn assert_same_bodies(a: &Model, of_a: &Resolution, b: &Model, of_b: &Resolution) {
    let [a, b] =
        [a.select(of_a), b.select(of_b)].map(|selection| selection.unwrap().scene().unwrap());
    assert!(
        a.tree == b.tree && a.bodies == b.bodies,
        "{of_a:?} differs from {of_b:?}"
    );
}

#[test]
fn a_pull_that_is_cut_anywhere_keeps_each_whole_chunk_and_goes_on() {
    let (file, folder) = (saved(&GEARBOX), tempfile::tempdir().unwrap());
    let base = GEARBOX
        .select(&Resolution::new(Detail::Coarsest))
        .unwrap()
        .extent()
        .bytes as usize;
    let mut sizes = std::collections::BTreeSet::new();
    for cut in (0..file.len()).step_by(file.len() / 61) {
        let output = folder.path().join(format!("{cut}.mra"));
        assert!(pulled(&file, cut, &output, level(0)).is_err());
        assert_eq!(output.exists(), cut >= base);
        let kept = std::fs::read(&output).unwrap_or_default();
        if cut >= base {
            let next =
                u32::from_le_bytes(file[kept.len() + 4..][..4].try_into().unwrap()) as usize + 24;
            assert!(
                file.starts_with(&kept) && kept.len() + next > cut,
                "a whole chunk was lost"
            );
            let model = opened(&kept).unwrap();
            let finest = level(model.summary().unwrap().min_level);
            assert_same_bodies(&model, &finest, &GEARBOX, &finest);
        }
        let fetched = pulled(&file, usize::MAX, &output, level(0))
            .unwrap()
            .fetched as usize;
        assert!(fetched < file.len() - kept.len() + 200 && std::fs::read(&output).unwrap() == file);
        sizes.insert(kept.len());
    }
    assert!(sizes.len() > 10);
}

#[test]
fn a_pull_adds_one_sub_assembly_and_never_takes_detail_away() {
    let (file, output) = (saved(&GEARBOX), tempfile::NamedTempFile::new().unwrap());
    let only = |name| Resolution::new(Detail::Coarsest).full(name);
    let mut fetched = 0;
    for name in ["output-shaft", "cover"] {
        let outcome = pulled(&file, usize::MAX, output.path(), only(name)).unwrap();
        assert!(!outcome.complete);
        fetched += outcome.fetched;
    }
    let model = Model::open(&output, &Settings::default()).unwrap();
    let both = only("output-shaft").full("cover");
    assert_same_bodies(&model, &both, &GEARBOX, &both);
    assert!(model.select(&only("housing")).unwrap().scene().is_err());
    assert!(model.select(&level(0).or_finest()).unwrap().scene().is_ok());
    let needed = GEARBOX.select(&both).unwrap().extent().bytes;
    assert!(model.size() <= needed && (needed..needed + 1000).contains(&fetched));
    assert!(
        pulled(&file, usize::MAX, output.path(), level(0))
            .unwrap()
            .complete
    );
    assert!(std::fs::read(&output).unwrap() == file);
}

#[test]
fn a_pull_mends_a_damaged_or_unfinished_copy() {
    let (file, output) = (saved(&GEARBOX), tempfile::NamedTempFile::new().unwrap());
    let mut damaged = file.clone();
    damaged[file.len() / 2] ^= 1;
    for copy in [&damaged[..], &file[..file.len() - 5]] {
        std::fs::write(&output, copy).unwrap();
        assert!(
            pulled(&file, usize::MAX, output.path(), level(0))
                .unwrap()
                .fetched
                < file.len() as u64 / 3
        );
        assert!(std::fs::read(&output).unwrap() == file);
    }
}

#[test]
fn every_changed_byte_stops_a_pull() {
    let (file, folder) = (saved(&rig()), tempfile::tempdir().unwrap());
    for at in (0..file.len()).step_by(3) {
        let mut damaged = file.clone();
        damaged[at] ^= 0x10;
        assert!(
            pulled(
                &damaged,
                usize::MAX,
                &folder.path().join(at.to_string()),
                level(0)
            )
            .is_err(),
            "byte {at}"
        );
    }
}

#[test]
fn a_shared_copy_has_the_coarser_levels_and_no_others() {
    let max = GEARBOX.max_level();
    for cap in [1, max / 3, max - 1, max] {
        let copy = opened(&saved(&GEARBOX.share(&level(cap)).unwrap())).unwrap();
        assert_eq!(
            (copy.max_level(), copy.summary().unwrap().min_level),
            (max - cap, 0)
        );
        for rest in [0, (max - cap) / 2, max - cap] {
            assert_same_bodies(&copy, &level(rest), &GEARBOX, &level(cap + rest));
        }
        let [stated, true_one] =
            [copy.select(&level(0)), GEARBOX.select(&level(cap))].map(|s| s.unwrap().extent());
        assert_eq!(
            (stated.faces, stated.facets),
            (true_one.faces, true_one.facets)
        );
        assert!((true_one.deviation..=2.0 * true_one.deviation).contains(&stated.deviation));
    }
    assert!(saved(&GEARBOX.share(&level(0)).unwrap()) == saved(&GEARBOX));
}

/// Such leftovers would tell where a withheld feature was.
fn unused_vertices(model: &Model) -> usize {
    let count = |(part, entry): (usize, &brepress_model::assembly::PartEntry)| {
        let unused = |removed| {
            let mut body = model.archive.body(part, removed).unwrap();
            body.edges
                .values()
                .flat_map(|edge| [edge.start, edge.end])
                .for_each(|end| _ = body.vertices.remove(&end));
            body.vertices.len()
        };
        (0..=4)
            .map(|quarter| unused(entry.features.len() * quarter / 4))
            .sum::<usize>()
    };
    model
        .archive
        .catalogue
        .parts
        .iter()
        .enumerate()
        .map(count)
        .sum()
}

#[test]
fn no_level_keeps_the_vertices_of_what_it_has_lost() {
    assert_eq!(unused_vertices(&GEARBOX), 0);
}

#[test]
fn a_shared_copy_can_be_refined_but_cannot_replace_a_finer_one() {
    let (model, output) = (rig(), tempfile::NamedTempFile::new().unwrap());
    let [coarse, finer] = [2, 1].map(|cap| saved(&model.share(&level(cap)).unwrap()));
    let left = || {
        holes(
            &Model::open(&output, &Settings::default()).unwrap(),
            level(0),
        )
        .unwrap()[0]
    };
    pulled(&coarse, usize::MAX, output.path(), level(0)).unwrap();
    assert!(pulled(&finer, finer.len() / 2, output.path(), level(0)).is_err());
    assert_eq!(left(), 1);
    pulled(&finer, usize::MAX, output.path(), level(0)).unwrap();
    let refusal = pulled(&coarse, usize::MAX, output.path(), level(0))
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("has detail that the remote file lacks"),
        "{refusal}"
    );
    assert_eq!(left(), 2);
}

/// The file is the rig without its smallest hole. It was written by the first release, and is never
/// made again.
#[test]
fn a_shared_file_of_format_version_1_opens_whole() {
    let model = opened(include_bytes!("version-1-shared.mra")).unwrap();
    assert_eq!(
        [0, 1, 2].map(|n| holes(&model, level(n)).unwrap()[0]),
        [2, 1, 0]
    );
    assert!((2.0..=4.0).contains(&model.select(&level(0)).unwrap().extent().deviation));
}

/// Applies one frame to the pieces that a viewer holds.
fn apply(frame: &[u8], pieces: &mut BTreeMap<u32, Vec<u32>>) {
    let mut words = frame
        .as_chunks()
        .0
        .iter()
        .map(|&word| u32::from_le_bytes(word))
        .skip(3);
    let mut take = |count: u32| Vec::from_iter(words.by_ref().take(count as usize));
    let gone = take(1)[0];
    take(gone)
        .iter()
        .for_each(|key| assert!(pieces.remove(key).is_some()));
    for _ in 0..take(1)[0] {
        let head = take(4);
        pieces.insert(head[0], take(head[2] * (4 - head[0] % 2) + head[3]));
    }
}

#[test]
fn changes_for_the_viewer_add_up_to_the_mesh_of_each_resolution() {
    for (part, entry) in GEARBOX.archive.catalogue.parts.iter().enumerate() {
        let frame = |removed, held| {
            display::meshes(
                &GEARBOX,
                &[Want {
                    part,
                    removed,
                    held,
                }],
            )
            .unwrap()
        };
        let (mut pieces, mut held, count) = (BTreeMap::new(), None, entry.features.len());
        for removed in (0..=count).rev().step_by(3).chain([0, count / 2, count]) {
            let mut direct = BTreeMap::new();
            apply(&frame(removed, None), &mut direct);
            apply(&frame(removed, held.replace(removed)), &mut pieces);
            assert!(
                !pieces.is_empty() && pieces == direct,
                "part {part} without {removed} features"
            );
        }
    }
}

#[test]
fn copies_of_a_part_share_their_records_in_a_file_a_pull_and_a_shared_copy() {
    let model = |copies: usize| {
        let (file, mut document) = (tempfile::NamedTempFile::new().unwrap(), Document::default());
        let holes = (1..50).map(|i| ([f64::from(i) * 9.0, 10.0], 1.0 + f64::from(i) / 20.0));
        let strip = Solid::perforated(
            &[[0.0, 0.0], [450.0, 0.0], [450.0, 20.0], [0.0, 20.0]],
            holes,
            30.0,
        );
        let parts: Vec<_> = (0..copies)
            .map(|copy| document.part(&format!("copy-{copy}"), 0x336699, &strip))
            .collect();
        document.assembly(
            "rack",
            parts
                .into_iter()
                .map(|part| (part, glam::DAffine3::IDENTITY)),
        );
        document.write(file.path()).unwrap();
        let mut settings = Settings::default();
        settings.rules = Rules::default().only(&[Kind::Hole]);
        Model::build(&file, &settings).unwrap()
    };
    let detail = |model: &Model| {
        model.size()
            - model
                .select(&Resolution::new(Detail::Coarsest))
                .unwrap()
                .extent()
                .bytes
    };
    let three = model(3);
    assert_eq!(detail(&three), detail(&model(1)));
    let faces: std::collections::BTreeSet<_> = three
        .features()
        .unwrap()
        .features
        .into_iter()
        .flat_map(|feature| feature.step_faces)
        .collect();
    assert_eq!(faces.len(), 3 * 49);

    let (file, output) = (saved(&three), tempfile::NamedTempFile::new().unwrap());
    let last = Resolution::new(Detail::Coarsest).full("copy-2");
    for resolution in [
        last.clone().full("copy-1"),
        last,
        level(100),
        level(10),
        level(0),
    ] {
        let shared = opened(&saved(&three.share(&resolution).unwrap())).unwrap();
        assert_same_bodies(&shared, &level(0), &three, &resolution);
        std::fs::write(&output, []).unwrap();
        assert!(
            pulled(&file, usize::MAX, output.path(), resolution.clone())
                .unwrap()
                .fetched
                <= three.size()
        );
        assert_same_bodies(
            &opened(&std::fs::read(&output).unwrap()).unwrap(),
            &resolution,
            &three,
            &resolution,
        );
    }
    assert!(std::fs::read(&output).unwrap() == file);
}
