//! Tests on shapes made for the purpose, whose answers are known in closed form.

mod blends;
mod capping;
mod conversion;
mod envelopes;
mod likeness;
mod meshing;
mod properties;
mod regions;
mod restoring;
mod selection;
mod storage;
mod thinning;
mod transfer;

use std::f64::consts::PI;

use brepress_assemblies::Solid;
use brepress_kernel::KernelBody;
use glam::{DAffine3, DQuat, DVec3};

use crate::{Kind, Rules};
use brepress_brep::Body;
use brepress_features::recover::recover;
use brepress_features::reduce::{Recipe, Reduced, reduce};

fn body(solid: &Solid) -> Body {
    Body::from_flat(&solid.0.to_flat().unwrap())
}

fn plate() -> Solid {
    Solid::block([0.0; 3], [100.0, 60.0, 10.0])
}

const PLATE: f64 = 60_000.0;

fn disc(radius: f64) -> f64 {
    PI * radius * radius
}

#[track_caller]
fn assert_close(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected.abs(),
        "found {found}, expected {expected}"
    );
}

#[track_caller]
fn valid_volume(body: &Body) -> f64 {
    let shape = body.to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    shape.measure().unwrap().volume
}

/// A placement that leaves nothing along an axis or at a round number.
fn askew(scale: f64) -> DAffine3 {
    let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    DAffine3::from_scale_rotation_translation(
        DVec3::splat(scale),
        turn,
        DVec3::new(31.7, -12.9, 5.3) * scale,
    )
}

fn kinds(reduced: &Reduced) -> Vec<Kind> {
    let each = reduced
        .features
        .iter()
        .flat_map(|(feature, _)| vec![feature.kind; feature.count as usize]);
    let mut kinds: Vec<_> = each.collect();
    kinds.sort();
    kinds
}

fn reasons(reduced: &Reduced) -> Vec<&str> {
    reduced.kept.iter().map(|kept| kept.code.as_str()).collect()
}

fn reduce_only(solid: &Solid, kinds: &[Kind]) -> Reduced {
    reduce(body(solid), &Rules::default().only(kinds), 0.0)
}

/// Checks every level of a reduction, and that the finest is the original.
#[track_caller]
fn assert_recovers(reduced: &Reduced, original: &Body) {
    let mut level = reduced.coarsest.clone();
    for (_, record) in reduced.features.iter().rev() {
        level = recover(level, [record.clone()]).unwrap();
        valid_volume(&level);
    }
    assert!(level == *original, "recovery differs from the original");
}

/// Removes some kinds, as modelled and again turned and scaled, and checks what comes out.
#[track_caller]
fn assert_removes(solid: &Solid, remove: &[Kind], found: &[Kind], faces: usize, volume: f64) {
    for (placement, scale) in [(DAffine3::IDENTITY, 1.0_f64), (askew(0.13), 0.13)] {
        let original = body(&solid.placed(placement));
        let reduced = reduce(original.clone(), &Rules::default().only(remove), 0.0);
        assert_eq!(
            kinds(&reduced),
            found,
            "at scale {scale}; kept: {:?}",
            reduced.kept
        );
        assert_eq!(reduced.coarsest.faces.len(), faces, "at scale {scale}");
        assert_close(
            valid_volume(&reduced.coarsest),
            volume * scale.powi(3),
            1e-5,
        );
        assert_recovers(&reduced, &original);
    }
}
