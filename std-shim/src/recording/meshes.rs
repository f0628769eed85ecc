//! The moments of a run as mesh files.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::appearance::Appearance;
use super::frames::Frames;
use crate::formats::{self, Field, Grid};
use crate::geometry::Surface;
use crate::simulation::Pose;
use crate::{Error, Progress, Result, Simulation, write_atomically};

pub(super) fn write_surfaces(path: &Path, simulation: &Simulation) -> Result<()> {
    let appearances = Appearance::of_all(simulation.baked());
    let pose = simulation.pose();
    let surfaces = appearances.iter().zip(&pose.bodies).map(|(appearance, body)| {
        let appearance = appearance.at(body, false);
        let springs = || Surface { vertices: body.positions.clone(), facets: appearance.springs(body) };
        Some(appearance.skin(body)).filter(|skin| !skin.facets.is_empty()).unwrap_or_else(springs)
    });
    let surfaces: Vec<_> = surfaces.collect();
    let objects: Vec<_> =
        appearances.iter().map(|appearance| appearance.name.as_str()).zip(&surfaces).collect();
    write_atomically(path, |out| formats::write_obj(out, &objects))
}

/// The folder of the series at `path`, and its name as the series refers to it.
fn folder_of(path: &Path) -> Result<(PathBuf, String)> {
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    let unfit = || Error::bad_input("the name of a series must be Unicode").within(path.display());
    let name = format!("{}_frames", stem.ok_or_else(unfit)?);
    Ok((path.with_file_name(&name), name))
}

pub(super) fn check_series(path: &Path) -> Result<()> {
    let (folder, _) = folder_of(path)?;
    if folder.exists() { crate::check_writable(&folder.join("0000.vtu")) } else { Ok(()) }
}

pub(super) fn write_series(
    path: &Path,
    simulation: &Simulation,
    frames: &Frames,
    progress: &mut dyn Progress,
) -> Result<()> {
    let (folder, name) = folder_of(path)?;
    let appearances = Appearance::of_all(simulation.baked());
    std::fs::create_dir_all(&folder)
        .map_err(|error| Error::bad_input(format!("cannot be made: {error}")).within(folder.display()))?;
    let mut series = Vec::new();
    for (index, pose) in frames.poses.iter().enumerate() {
        progress.proceed("writing", index as f64 / frames.poses.len() as f64)?;
        write_moment(&folder.join(format!("{index:04}.vtu")), &appearances, pose)?;
        series.push((pose.time, format!("{name}/{index:04}.vtu")));
    }
    write_atomically(path, |out| formats::write_pvd(out, &series))
}

fn write_moment(path: &Path, appearances: &[Appearance], pose: &Pose) -> Result<()> {
    let mut points = Vec::<DVec3>::new();
    let mut cells = Vec::new();
    let mut owners = Vec::new();
    let mut displacement = Vec::new();
    let mut velocity = Vec::new();
    for (index, (appearance, body)) in appearances.iter().zip(&pose.bodies).enumerate() {
        let appearance = appearance.at(body, true);
        let mut own = appearance.cells(body);
        own.iter_mut().flatten().for_each(|node| *node += points.len() as u32);
        owners.resize(owners.len() + own.len(), index as f64);
        cells.push(own);
        points.extend(&body.positions);
        displacement.extend(
            body.positions.iter().zip(&appearance.rest).flat_map(|(now, rest)| (now - rest).to_array()),
        );
        velocity.extend(body.velocities.iter().flat_map(DVec3::to_array));
    }
    let grid = Grid {
        points: &points,
        cells: &cells.iter().collect::<Vec<_>>(),
        point_fields: &[
            Field { name: "displacement", components: 3, values: &displacement },
            Field { name: "velocity", components: 3, values: &velocity },
        ],
        cell_fields: &[Field { name: "body", components: 1, values: &owners }],
    };
    write_atomically(path, |out| formats::write_vtu(out, &grid))
}
