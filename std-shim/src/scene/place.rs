//! Where in a scene's text something was written, and messages that point there.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::Error;

/// A scene's text.
pub(super) struct Source {
    /// The file's name. `None` for a text that the user has never seen, which messages do not quote.
    pub(super) name: Option<String>,
    pub(super) text: String,
    /// What the paths in it are relative to.
    pub(super) folder: PathBuf,
}

/// A span of a scene's text.
#[derive(Clone)]
pub(crate) struct Place {
    pub(super) source: Arc<Source>,
    pub(super) span: Range<usize>,
}

impl Place {
    pub(super) fn at(&self, span: Range<usize>) -> Self {
        Self { source: self.source.clone(), span }
    }

    /// Says what is wrong, quotes this place, and writes the cure beside it.
    pub(crate) fn error(&self, fault: impl fmt::Display, cure: impl fmt::Display) -> Error {
        Error::bad_input(self.quote(&fault.to_string(), &cure.to_string()))
    }

    /// Makes another module's error point here.
    pub(crate) fn annotate(&self, error: Error) -> Error {
        let message = self.quote(&error.to_string(), "");
        error.reworded(message)
    }

    /// Writes a warning on one line: the file and line, then the message.
    pub(crate) fn warning(&self, message: impl fmt::Display) -> String {
        match &self.source.name {
            Some(name) => format!("{name}:{}: {message}", self.line()),
            None => message.to_string(),
        }
    }

    pub(super) fn line(&self) -> usize {
        1 + self.source.text.bytes().take(self.span.start).filter(|&byte| byte == b'\n').count()
    }

    fn quote(&self, fault: &str, cure: &str) -> String {
        let Some(name) = &self.source.name else {
            return if cure.is_empty() { fault.to_owned() } else { format!("{fault}; {cure}") };
        };
        let text = &self.source.text;
        let span = text.floor_char_boundary(self.span.start)..text.ceil_char_boundary(self.span.end);
        let mark = AnnotationKind::Primary.span(span).label((!cure.is_empty()).then_some(cure));
        let title = Level::ERROR.no_name().primary_title(fault);
        let snippet = Snippet::source(text).path(name).annotation(mark);
        Renderer::plain().render(&[Group::with_title(title).element(snippet)])
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line())
    }
}
