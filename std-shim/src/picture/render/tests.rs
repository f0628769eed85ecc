//! Pictures are checked by their geometry: areas, ratios and what lies in front.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use glam::{DQuat, DVec3};

use super::canvas::Canvas;
use super::*;
use crate::Silent;
use crate::geometry::{Primitive, Solid, Surface};
use crate::picture::{Plot, Series, Style};
use crate::setup::ColliderShape;

const BALL: Primitive = Primitive::Sphere { radius: 1.0 };
const FLOOR: Obstacle = Obstacle {
    shape: ColliderShape::Plane { normal: DVec3::Y },
    position: DVec3::NEG_Y,
    rotation: DQuat::IDENTITY,
};

fn shape(primitive: Primitive, dimension: usize, position: DVec3) -> Surface {
    let solid = Solid::primitive(primitive, dimension).unwrap();
    solid.placed(DVec3::ONE, DQuat::IDENTITY, position).surface().clone()
}

fn frame_of(surface: Surface) -> Frame {
    let dimension = surface.dimension();
    Frame { figures: vec![Figure::new(surface, Paint::Palette(0))], ..Frame::new(dimension) }
}

/// The first body is orange, and all else is grey or blue.
fn body_pixels(canvas: &Canvas) -> f64 {
    canvas.pixels().iter().filter(|pixel| i32::from(pixel[0]) > i32::from(pixel[2]) + 50).count() as f64
}

/// The area, in the world's units, that the first body covers in frame `index`.
fn seen_area(frames: &[Frame], index: usize) -> f64 {
    let framing = Framing::new(frames.len(), |index| &frames[index], PANEL);
    body_pixels(&draw(&frames[index], index, &framing)) / framing.camera(index).zoom.powi(2)
}

#[test]
fn a_ball_covers_its_disc_wherever_it_is() {
    for (dimension, distance) in [(2, 0.0), (3, 0.0), (2, 1e9), (3, 1e9)] {
        let area = seen_area(&[frame_of(shape(BALL, dimension, DVec3::X * distance))], 0);
        assert!((area / PI - 1.0).abs() < 0.02, "{area}");
    }
}

#[test]
fn a_ring_keeps_its_hole() {
    let area = seen_area(&[frame_of(shape(Primitive::Torus { radius: 2.0, tube: 1.0 }, 2, DVec3::ZERO))], 0);
    assert!((area / (8.0 * PI) - 1.0).abs() < 0.03, "{area}");
}

#[test]
fn the_nearer_surface_wins_in_either_order() {
    let mut frame = frame_of(shape(Primitive::Sphere { radius: 0.9 }, 3, DVec3::ZERO));
    frame.figures.push(Figure::new(shape(BALL, 3, DVec3::ZERO), Paint::Palette(1)));
    for _ in 0..2 {
        assert_eq!(seen_area(std::slice::from_ref(&frame), 0), 0.0);
        frame.figures.reverse();
    }
}

#[test]
fn creases_stay_sharp_and_curves_smooth() {
    let cube = shape(Primitive::Box { size: DVec3::ONE }, 3, DVec3::ZERO);
    assert!(normals::at_corners(&cube).iter().all(|normal| normal.abs().max_element() > 0.9999));
    let ball = shape(BALL, 3, DVec3::ZERO);
    for (normal, &vertex) in normals::at_corners(&ball).iter().zip(ball.facets.indices()) {
        assert!(normal.as_dvec3().dot(ball.vertices[vertex as usize]) > 0.999);
    }
}

#[test]
fn the_camera_holds_still_for_a_hop_and_follows_a_flight() {
    let flight =
        |stride: f64| (0..5).map(move |i| frame_of(shape(BALL, 3, DVec3::Y * stride * f64::from(i))));
    let hop: Vec<_> = flight(0.5).collect();
    let framing = Framing::new(5, |index| &hop[index], PANEL);
    assert!(framing.camera(0).pixel(DVec3::ZERO).distance(framing.camera(4).pixel(DVec3::ZERO)) < 1e-6);
    let far: Vec<_> = flight(1e3).collect();
    assert!(Framing::new(5, |index| &far[index], PANEL).camera(0).zoom > 50.0);
    assert!((0..5).all(|index| (seen_area(&far, index) / PI - 1.0).abs() < 0.03));
}

#[test]
fn the_camera_has_the_axes_that_its_angles_name() {
    let [x, y, z] = DVec3::AXES;
    for (angles, right, up) in
        [("0,0", x, y), ("90,0", -z, y), ("-90,0", z, y), ("0,90", x, -z), ("180,-90", -x, -z)]
    {
        let frame = Frame { camera: angles.parse().ok(), ..frame_of(shape(BALL, 3, DVec3::ZERO)) };
        let turn = Framing::new(1, |_| &frame, PANEL).camera(0).turn;
        let seen = [right, -up, right.cross(up)].map(|axis| turn * axis);
        assert!(seen.iter().zip(DVec3::AXES).all(|(seen, axis)| seen.abs_diff_eq(axis, 1e-12)), "{angles}");
        assert!((seen_area(&[frame], 0) / PI - 1.0).abs() < 0.02, "{angles}");
    }
}

#[test]
fn a_long_shaft_leaves_the_body_large() {
    let zoom = |obstacles| {
        let frame = Frame { obstacles, ..frame_of(shape(BALL, 3, DVec3::ZERO)) };
        Framing::new(1, |_| &frame, PANEL).camera(0).zoom
    };
    for length in [2.5, 30.0] {
        let size = DVec3::new(0.05, length, 0.05);
        for shape in [ColliderShape::Capsule { radius: 0.02, length }, ColliderShape::Box { size }] {
            let shaft = Obstacle { shape, position: DVec3::Y * length / 2.0, rotation: DQuat::IDENTITY };
            assert!(shaft.surface(3).is_some() && zoom(vec![shaft]) > 0.85 * zoom(Vec::new()));
        }
    }
}

#[test]
fn a_body_darkens_the_ground_beside_it() {
    let frame = Frame { obstacles: vec![FLOOR], ..frame_of(shape(BALL, 3, DVec3::Y)) };
    let framing = Framing::new(1, |_| &frame, PANEL);
    let canvas = draw(&frame, 0, &framing);
    let red = |x: f64| {
        let at = framing.camera(0).pixel(DVec3::new(x, -1.0, 0.0));
        canvas.pixels()[at.y as usize * canvas.width() + at.x as usize][0]
    };
    assert!(red(0.4) + 12 < red(-1.5), "{} {}", red(0.4), red(-1.5));
}

#[test]
fn empty_and_broken_frames_still_give_a_picture() {
    for (dimension, fault) in
        [2, 3].into_iter().flat_map(|d| [f64::NAN, f64::INFINITY, 1e30, 1e308].map(|f| (d, f)))
    {
        let mut surface = shape(Primitive::Box { size: DVec3::ONE }, dimension, DVec3::ZERO);
        surface.vertices[0].x = fault;
        let points = surface.vertices.clone();
        let frame = Frame {
            figures: vec![Figure::new(surface, Paint::PerVertex(vec![fault, -fault])).with_edges()],
            marks: vec![
                Mark::Dots { points: points.clone(), colour: 1 },
                Mark::Polyline { points, colour: 2 },
            ],
            obstacles: vec![FLOOR],
            caption: "ν\t☃\n".repeat(40),
            ..Frame::new(dimension)
        };
        assert_eq!(draw_panels(&[frame, Frame::new(dimension)]).width(), 2 * PANEL[0] as usize);
        let series = vec![Series {
            name: "a".into(),
            points: vec![[fault, fault], [-fault, 0.0]],
            style: Style::Dashed,
        }];
        let plot = Plot { title: String::new(), x: "x".into(), y: "y".into(), series };
        assert!(plot.draw().pixels().iter().any(|pixel| pixel[0] < 128));
    }
}

#[test]
fn ticks_are_round_and_say_their_size() {
    let labels =
        |ticks: Vec<(f64, String)>| ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ");
    assert_eq!(labels(ticks::linear([-0.25, 0.62], 5)), "−0.2 0 0.2 0.4 0.6");
    assert_eq!(labels(ticks::linear([0.0, 1.6e6], 4)), "0 0.5×10⁶ 1.0×10⁶ 1.5×10⁶");
}

#[test]
fn a_gif_plays_back_its_frames_at_their_speed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hop.gif");
    let height = |index: usize| [0.0, 0.6, 0.6][index] * DVec3::Y;
    let frame = |index| Frame { obstacles: vec![FLOOR], ..frame_of(shape(BALL, 3, height(index))) };
    write_gif(&path, 3, 1.0 / 30.0, frame, &mut Silent).unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(std::fs::File::open(&path).unwrap()).unwrap();
    let size = [decoder.width(), decoder.height()].map(u32::from);
    let (mut screen, mut duration) = (Canvas::new(size, colour::INK), 0);
    while let Some(patch) = decoder.read_next_frame().unwrap() {
        duration += patch.delay;
        for (place, &pixel) in patch.buffer.as_chunks::<4>().0.iter().enumerate().filter(|(_, p)| p[3] > 0) {
            let [left, top, width] = [patch.left, patch.top, patch.width].map(usize::from);
            screen.pixels_mut()[(top + place / width) * size[0] as usize + left + place % width] = pixel;
        }
    }
    assert_eq!(duration, 10);
    let last = draw(&frame(2), 2, &Framing::new(3, frame, size));
    let levels = screen.pixels().as_flattened().iter().zip(last.pixels().as_flattened());
    assert!(levels.map(|(a, b)| a.abs_diff(*b)).max() < Some(20));
}

#[test]
fn a_stopped_gif_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stopped.gif");
    let mut stop =
        |_: &str, done: f64| if done > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert!(write_gif(&path, 2, 0.04, |_| Frame::new(2), &mut stop).is_err() && !path.exists());
}
