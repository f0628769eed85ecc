//! The two streams: the result on standard output; progress, warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pliant::{Error, Progress, Result};

const BAR_STEPS: u64 = 1000;

pub struct Console {
    /// Whether the result is wanted as JSON.
    pub json: bool,
    /// The progress bar, which is drawn only on a terminal.
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(json: bool) -> Self {
        Self { json, bar: None }
    }

    /// Prints a line or more of the result. A reader that has left is no error.
    pub fn print(&mut self, text: impl Display) -> Result<()> {
        self.bar = None;
        let mut output = io::stdout().lock();
        match writeln!(output, "{text}").and_then(|()| output.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::failed(format!("standard output cannot be written: {error}")))
            }
            _ => Ok(()),
        }
    }

    /// Tells something that is not part of the result.
    pub fn note(&mut self, text: impl Display) {
        self.bar = None;
        // There is nowhere left to report that this failed.
        let _ = writeln!(io::stderr(), "{text}");
    }

    pub fn warn(&mut self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.labelled("warning", warning));
    }

    pub fn error(&mut self, error: &Error) {
        self.labelled("error", &error.to_string());
    }

    fn labelled(&mut self, label: &str, message: &str) {
        let bare = message.strip_prefix(label).and_then(|rest| rest.strip_prefix(": "));
        self.note(format_args!("{label}: {}", bare.unwrap_or(message)));
    }
}

impl Progress for Console {
    fn report(&mut self, stage: &str, fraction: f64) -> ControlFlow<()> {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{msg:20} {bar:40} {percent:>3} %  {elapsed}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(BAR_STEPS).with_style(style).with_finish(ProgressFinish::AndClear)
        });
        if bar.message() != stage {
            bar.set_message(stage.to_owned());
        }
        bar.set_position((fraction * BAR_STEPS as f64) as u64);
        ControlFlow::Continue(())
    }
}
