//! Paths, limits and failures, on a disc in the plane.

use glam::DVec3;
use pliant::{ErrorKind, Outputs, PlanSettings, Scene, Silent};

use super::audit::sharpest_turn;
use super::{TWO_WAYS, highest, path, plan};
use crate::support::assert_close;

const LOOSE: &str = "max_volume_change = 0.6";

/// A disc of radius 0.1 at the origin, with these other tables and this plan.
fn disc(tables: &str, plan: &str) -> String {
    format!(
        "dimension = 2
         body = [{{ shape = {{ sphere = 0.1 }}, model = 'fem', nodes = 20, young = 5e4, friction = 0.02 }}]
         {tables}
         [[plan]]
         speed = 1
         {plan}"
    )
}

fn wall(gap: f64) -> String {
    let half = |side: f64| {
        format!(
            "{{ shape = {{ capsule = {{ radius = 0.1, length = 2 }} }}, position = [0.5, {}] }}",
            side * (1.1 + gap / 2.0)
        )
    };
    format!("collider = [{}, {}]", half(1.0), half(-1.0))
}

const ACROSS: &str = "waypoints = [[1, 0]]\nbounds = { min = [-1, -1], max = [2, 1] }\n";

#[test]
fn a_loose_limit_takes_the_narrow_way_and_each_tight_one_the_wide() {
    let loose = plan(&TWO_WAYS.replace(LOOSE, "max_volume_change = 0.6\nmax_stress = 1e6\nmax_energy = 1e6"));
    assert!(highest(&path(&loose)) < 0.02 && loose.plans()[0].replans == 0);
    let squeezed = &loose.plans()[0];
    // From 20 cm to 16: the stress must be of the order of a fifth of Young's modulus.
    assert!((5e3..5e4).contains(&squeezed.max_stress.unwrap()), "{squeezed:?}");
    for limit in [
        "max_volume_change = 0.05",
        "max_volume_change = 0.02\nlimit = 'mean'",
        "max_stress = 4e3",
        "max_energy = 2",
    ] {
        let tight = plan(&TWO_WAYS.replace(LOOSE, limit));
        let wide = &tight.plans()[0];
        assert!(highest(&path(&tight)) > 0.68 && wide.replans > 0, "{limit}");
        assert!(
            wide.max_volume_change <= 0.05 && wide.max_stress <= Some(4e3) && wide.max_energy <= Some(2.0)
        );
    }
}

#[test]
fn the_files_hold_the_accepted_steps_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = PlanSettings::default();
    settings.outputs = Outputs::new([folder.path().join("a.csv")]).unwrap();
    let scene =
        TWO_WAYS.replace(LOOSE, "max_energy = 2").replace("[[1, 0]]", "[[-0.1, 0.4], [0, 0], [1, 0]]");
    let motion = scene.parse::<Scene>().unwrap().plan_with(&settings, &mut Silent).unwrap();
    assert!(motion.plans()[0].reached && motion.plans()[0].replans > 0);
    let table = std::fs::read_to_string(folder.path().join("a.csv")).unwrap();
    for (step, line) in (1..).zip(table.lines().skip(1)) {
        let row: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
        assert_close(row[0], f64::from(step) / 60.0, 1e-9);
        assert!(row[2] <= 2.0);
    }
    assert_eq!(table.lines().count() as u64, 1 + motion.summary().steps);
    let mut replay = pliant::Simulation::new(motion.bake().unwrap()).unwrap();
    replay.step(motion.summary().steps);
    assert_eq!(replay.summary().hash, motion.summary().hash);
}

#[test]
fn a_long_slit_that_fails_is_shut_along_its_length() {
    let motion = plan(
        "gravity = [0, 0, 0]
         body = [{ shape = { sphere = 0.1 }, model = 'fem', cell = 0.07, young = 5e4, friction = 0 }]
         collider = [
             { shape = { capsule = { radius = 0.2, length = 3 } }, position = [0.6, 0, 0.275] },
             { shape = { capsule = { radius = 0.2, length = 3 } }, position = [0.6, 0, -0.275] },
         ]
         [[plan]]
         waypoints = [[1.2, 0, 0]]
         max_volume_change = 0.03
         speed = 1",
    );
    assert!(path(&motion).iter().any(|point| point.z.abs() > 0.55) && motion.plans()[0].replans > 0);
}

#[test]
fn the_way_around_a_disc_is_nearly_the_shortest_with_every_sampling() {
    for sampling in ["random", "medial", "contact", "mixed"] {
        let scene = disc(
            "collider = [{ shape = { sphere = 0.3 }, position = [1, 0] }]",
            &format!("waypoints = [[2, 0]]\nsampling = '{sampling}'"),
        );
        let path = path(&plan(&scene));
        assert!(path.iter().all(|point| point.distance(DVec3::X) > 0.42));
        // Two tangents and an arc, at the preferred clearance of one and a half radii.
        let shortest = 2.0 * ((1.0 - 0.45f64.powi(2)).sqrt() + 0.45 * 0.45f64.asin());
        assert_close(path.windows(2).map(|pair| pair[0].distance(pair[1])).sum(), shortest, 0.04);
    }
}

#[test]
fn threads_change_nothing_and_the_seed_does() {
    let with = |threads: usize, seed: u32| {
        let mut settings = PlanSettings::default();
        settings.threads = threads;
        let scene = format!(
            "seed = {seed}\n{}",
            disc("collider = [{ shape = { box = [0.2, 1] }, position = [0.5, 0] }]", ACROSS)
        );
        let motion = scene.parse::<Scene>().unwrap().plan_with(&settings, &mut Silent).unwrap();
        (path(&motion), motion.summary().hash.clone())
    };
    assert_eq!(with(1, 0), with(3, 0));
    assert_ne!(with(1, 0).0, with(1, 1).0);
}

#[test]
fn a_path_meets_its_waypoints_within_its_largest_turn() {
    for (waypoints, first) in [("[[1, 0], [1, 1], [0, 0.5]]", DVec3::X), ("[[2, 0], [0, 0]]", 2.0 * DVec3::X)]
    {
        let path = path(&plan(&disc("", &format!("waypoints = {waypoints}\nmax_turn = 15"))));
        assert!(sharpest_turn(&path) <= 15.0 && path.contains(&first));
    }
}

#[test]
fn a_wiggle_has_its_amplitude_and_its_wavelength() {
    let path = path(&plan(&disc("", "waypoints = [[3, 0]]\nwiggle = { amplitude = 0.1, wavelength = 1 }")));
    assert!(path.iter().all(|point| (point.y - 0.1 * (std::f64::consts::TAU * point.x).sin()).abs() < 1e-3));
}

#[test]
fn a_path_on_the_ground_goes_around_what_it_could_fly_over() {
    let motion = plan(
        "body = [{ shape = { box = [0.2, 0.2, 0.2] }, position = [0, 0.1, 0], model = 'fem', cell = 0.1, young = 2e5, friction = 0.1 }]
         collider = [{ shape = { plane = [0, 1, 0] } }, { shape = { box = [0.2, 0.4, 2] }, position = [1, 0, 0] }]
         plan = [{ waypoints = [[2, 0, 0]], on_ground = true, speed = 1 }]",
    );
    let path = path(&motion);
    assert!(
        path.iter().all(|point| (point.y - 0.1).abs() < 1e-3) && path.iter().any(|point| point.z.abs() > 1.1)
    );
    assert_close(motion.summary().colliders[0].force[1], -8.0 * 9.81, 0.1);
}

#[test]
fn a_body_without_a_plan_is_an_obstacle() {
    let other =
        ", { name = 'lump', shape = { sphere = 0.2 }, position = [0.5, 0], nodes = 30, young = 5e4 }]";
    let scene = disc("gravity = [0, 0]", &format!("body = 'body0'\n{ACROSS}")).replacen(
        "}]",
        &format!("}}{other}"),
        1,
    );
    assert!(path(&plan(&scene)).iter().all(|point| point.distance(0.5 * DVec3::X) > 0.3));
    let error = scene.replace("[[1, 0]]", "[[0.5, 0]]").parse::<Scene>().unwrap().plan().unwrap_err();
    assert!(error.to_string().contains("inside body `lump`"), "{error}");
}

#[test]
fn a_goal_that_cannot_be_reached_ends_with_the_place() {
    let cases = [
        (wall(0.05), "", "no way to waypoint 1, (1, 0): the nearest that it can get is (0."),
        (wall(0.15), "max_force = 40", "stuck under a push of 40 N at (0."),
        (wall(0.15), "max_volume_change = 0.04", "passed `max_volume_change`"),
    ];
    for (wall, keys, words) in cases {
        let motion = plan(&disc(&wall, &format!("{ACROSS}{keys}")));
        let failure = motion.failure().unwrap();
        assert!(failure.kind() == ErrorKind::Failed && failure.to_string().contains(words), "{failure}");
        assert!(!motion.plans()[0].reached && motion.summary().bodies[0].centroid[0] < 0.45);
    }
}

#[test]
fn a_faulty_plan_is_refused_with_its_line() {
    let cases = [
        (
            "waypoints = [[0.2, 0], [0.5, 0.5], [1, 0]]",
            "waypoint 2, (0.5, 0.5), is inside collider `collider0`",
        ),
        ("waypoints = [[3, 0]]\nbounds = { min = [-1, -1], max = [2, 1] }", "outside the plan's `bounds`"),
        ("waypoints = [[1, 0]]\non_ground = true", "no ground under it"),
        ("waypoints = []", "from 1 to 1000 points"),
        ("waypoints = [[1, 0]]\ncontrol = { min = [5, 5], max = [6, 6] }", "selects nothing"),
        ("waypoints = [[1, 0]]\nmax_trun = 3", "did you mean `max_turn`"),
        ("waypoints = [[1, 0]]\n[[plan]]\nwaypoints = [[1, 0]]", "has a plan on line"),
    ];
    for (keys, words) in cases {
        let error = disc(&wall(0.3), keys).parse::<Scene>().and_then(|scene| scene.plan()).unwrap_err();
        assert!(error.kind() == ErrorKind::BadInput && error.to_string().contains(words), "{error}");
    }
}
