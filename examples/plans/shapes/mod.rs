//! The shapes of the four planning scenes, in metres.

pub mod animals;
pub mod mesh;
pub mod scenery;
pub mod vessels;

use std::path::Path;
use std::{fs, io};

pub fn write_all(folder: &Path) -> io::Result<()> {
    let files = [
        ("bear.obj", animals::bear().obj()),
        ("snake.obj", animals::snake().obj()),
        ("fish.obj", animals::fish().obj()),
        ("tube.obj", scenery::tube().obj()),
        ("rocks.obj", scenery::rocks().obj()),
        ("reef.obj", scenery::reef().obj()),
        ("arteries.obj", vessels::arteries(vessels::LEG_TO_LIVER).obj()),
        ("arteries_small.obj", vessels::arteries(vessels::ONE_FORK).obj()),
    ];
    fs::create_dir_all(folder)?;
    files.into_iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
}
