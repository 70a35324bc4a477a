use super::*;
use crate::Kind::{Envelope, Hole};

fn toothed_wheel() -> Solid {
    let corner =
        |i: usize| (glam::DVec2::from_angle(PI * i as f64 / 60.0) * [50.0, 48.0][i % 2]).into();
    Solid::prism(&(0..120).map(corner).collect::<Vec<_>>(), [0.0, 12.0])
}

fn enclosed(part: &Solid, error: &str) -> Reduced {
    reduce(
        body(part),
        &Rules::default()
            .only(&[Hole, Envelope])
            .with("envelope-error", error)
            .unwrap(),
        0.0,
    )
}

#[test]
fn an_envelope_is_the_last_record_and_keeps_its_error() {
    let wheel = toothed_wheel().without(Solid::rod([20.0, 0.0], 2.0, [0.0, 12.0]));
    for part in [wheel.placed(DAffine3::IDENTITY), wheel.placed(askew(1.0))] {
        let reduced = enclosed(&part, "6mm");
        let [_, (last, _)] = &reduced.features[..] else {
            panic!("{:?}", reduced.kept)
        };
        assert_eq!((last.kind, &last.after[..]), (Envelope, &[0][..]));
        assert!(
            last.deviation > 0.5 && last.deviation <= 6.0,
            "{}",
            last.deviation
        );
        assert!(
            reduced.coarsest.faces.len() < 30,
            "{}",
            reduced.coarsest.faces.len()
        );
        assert_close(valid_volume(&reduced.coarsest), disc(49.0) * 12.0, 0.12);
        assert_recovers(&reduced, &body(&part));
    }
}

#[test]
fn an_envelope_leaves_wide_openings_open() {
    let channel = Solid::block([0.0; 3], [100.0, 60.0, 60.0])
        .without(Solid::block([0.0, 8.0, 8.0], [100.0, 52.0, 60.0]));
    let reduced = enclosed(&channel.fillet(1.0, |_| true), "5mm");
    assert_eq!(kinds(&reduced), [Envelope]);
    assert_close(
        valid_volume(&reduced.coarsest),
        100.0 * (3600.0 - 44.0 * 52.0),
        0.15,
    );
}

#[test]
fn a_part_stays_where_no_envelope_is_both_close_and_light() {
    assert_eq!(kinds(&enclosed(&plate(), "5mm")), []);
    let reduced = enclosed(&Solid::ball([0.0; 3], 50.0), "0.01mm");
    assert_eq!(
        (kinds(&reduced), reasons(&reduced)),
        (vec![], vec!["no-fit"])
    );
}
