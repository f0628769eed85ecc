//! `pliant bake`.

use std::path::{Path, PathBuf};

use clap::Args;
use pliant::{BakeSettings, Baked, Error, NumberType, Result, Scene, check_writable};

use crate::c_header;
use crate::chips::Board;
use crate::console::Console;

/// Do all set-up now, and write the model that the engine loads
#[derive(Args)]
pub struct Bake {
    /// A scene (.toml), or a mesh to drop on a floor
    input: PathBuf,
    /// The model to write; FILE.h has it as a C array
    #[arg(long, value_name = "FILE.pliant|FILE.h")]
    out: PathBuf,
    /// Size a reduced body for this chip, and say whether the model fits this chip's flash, RAM and step: rp2040, rp2350, stm32g4, teensy4, cortex-m4f,
    /// cortex-m0 (the first micro:bit), riscv32, or CORE,MHZ,RAM,FLASH as in cortex-m33,150,520KB,4MB
    #[arg(long)]
    board: Option<Board>,
    #[command(flatten)]
    flags: BakeFlags,
}

/// What goes into a model.
#[derive(Args)]
pub struct BakeFlags {
    /// The number type [default: as the scene says]
    #[arg(long, value_name = "f32|f64|fixed")]
    number: Option<NumberType>,
    /// Leave out the render mesh (the seen surface), to save flash
    #[arg(long)]
    no_skin: bool,
    /// Start in equilibrium
    #[arg(long)]
    settle: bool,
}

impl BakeFlags {
    /// Checks the output, then reads the scene at `path` and gives it the number type that is asked for.
    pub fn read_scene(&self, path: &Path, out: Option<&Path>) -> Result<Scene> {
        let refuse = |path: &Path, why: &str| Err(Error::bad_input(format!("{}: {why}", path.display())));
        if let Some(out) = out.filter(|out| !Baked::is_model_file(out)) {
            return refuse(out, "the name of a baked model must end in .pliant");
        }
        if Baked::is_model_file(path) {
            return refuse(
                path,
                "it is baked already; give its scene, or a scene that has its body as a `shape`",
            );
        }
        out.map(check_writable).transpose()?;
        let mut scene = Scene::from_file(path)?;
        scene.set_number(self.number.unwrap_or(scene.number()));
        Ok(scene)
    }

    pub fn settings(&self) -> BakeSettings {
        let mut settings = BakeSettings::default();
        settings.skin = !self.no_skin;
        settings.settle = self.settle;
        settings
    }
}

impl Bake {
    /// Checks the output, and picks its format.
    fn writer(&self) -> Result<fn(&Baked, &Path) -> Result<()>> {
        let as_header = c_header::is_header(&self.out);
        if !as_header && !Baked::is_model_file(&self.out) {
            let why = "the name of a baked model must end in .pliant, or in .h for a C array";
            return Err(Error::bad_input(format!("{}: {why}", self.out.display())));
        }
        check_writable(&self.out)?;
        Ok(if as_header { c_header::write } else { |baked, path| baked.write(path) })
    }

    pub fn execute(self, console: &mut Console) -> Result<()> {
        let write = self.writer()?;
        let mut settings = self.flags.settings();
        let is_in_c = c_header::is_header(&self.out);
        settings.room = self.board.map(|board| board.room(is_in_c));
        let baked = self.flags.read_scene(&self.input, None)?.bake(&settings, console)?;
        let inspection = baked.inspect(false)?;
        write(&baked, &self.out)?;
        console.warn(&inspection.warnings);
        let fit = self.board.map(|board| board.fit(&baked, &inspection, is_in_c));
        if console.json {
            let mut object: serde_json::Value = inspection.to_json().parse().unwrap_or_default();
            if let Some(fit) = fit {
                object["board"] = fit.json();
            }
            return console.print(object);
        }
        console.print(inspection)?;
        fit.map(|fit| console.print(fit)).transpose()?;
        console.print(format_args!("wrote {}", self.out.display()))
    }
}
