//! Where a finite system goes, and in which format.

use std::path::Path;

use clap::ValueEnum;
use pds::parts::formats;
use pds::{Lts, Picture, StateId};

use super::write;
use crate::answer::{Failure, Form};
use crate::args::{Destination, OutputFormat};
use crate::input::{is_stream, name};

pub fn format_of(path: &Path) -> Option<OutputFormat> {
    OutputFormat::from_str(path.extension()?.to_str()?, true).ok()
}

/// A picture is SVG or DOT, and must not get a name that promises something else.
pub fn refuse_other_pictures(path: &Path) -> Result<(), Failure> {
    const IMAGES: [&str; 11] =
        ["png", "jpg", "jpeg", "gif", "webp", "bmp", "tif", "tiff", "pdf", "eps", "ps"];
    let extension = path.extension().unwrap_or_default();
    if IMAGES.iter().any(|image| extension.eq_ignore_ascii_case(image)) {
        Err(Failure::new(
            "--picture writes SVG or DOT; `rsvg-convert` or Graphviz's `dot` turns those into other images",
        ))
    } else if format_of(path).is_some_and(|format| !matches!(format, OutputFormat::Svg | OutputFormat::Dot)) {
        Err(Failure::new("--picture writes SVG or DOT; -o writes the other formats"))
    } else {
        Ok(())
    }
}

/// Where a finite system goes, if not into a table in the report.
pub struct Sink<'a> {
    /// `None` is standard output.
    pub path: Option<&'a Path>,
    format: OutputFormat,
}

impl<'a> Sink<'a> {
    pub fn new(destination: &'a Destination, form: Form) -> Result<Option<Self>, Failure> {
        let path = destination.output.as_deref().filter(|path| !is_stream(path));
        match (path, destination.format.or_else(|| format_of(path?))) {
            (None, None) => Ok(None),
            (None, Some(_)) if form == Form::Json => {
                Err(Failure::new("--json and --format both want standard output; add `-o OUT`"))
            }
            (_, Some(format)) => Ok(Some(Self { path, format })),
            (Some(path), None) => Err(Failure::new(format!(
                "the extension of {} names no format; use aut, dot, svg, json, ron, pds or jff, or give --format",
                name(path)
            ))),
        }
    }

    /// For `--picture`, which is SVG unless its extension says DOT.
    pub fn picture(path: &'a Path) -> Self {
        let format = format_of(path).filter(|&format| format == OutputFormat::Dot);
        Self { path: Some(path), format: format.unwrap_or(OutputFormat::Svg) }
    }

    pub fn name(&self) -> Option<String> {
        self.path.map(name)
    }

    pub fn is_picture(&self) -> bool {
        matches!(self.format, OutputFormat::Svg | OutputFormat::Dot)
    }

    pub fn is_jflap(&self) -> bool {
        self.format == OutputFormat::Jff
    }

    /// Warnings about labels that other tools will misread. With `has_ranges`, `[0-9]` is meant as a range.
    pub fn caveats(&self, lts: &Lts, has_ranges: bool) -> Vec<String> {
        match self.format {
            OutputFormat::Aut => formats::internal::aut_caveats(lts),
            OutputFormat::Jff => formats::internal::jflap_caveats(lts, has_ranges),
            _ => Vec::new(),
        }
    }

    /// `label` gives the text in the node of each state in turn.
    pub fn write(&self, lts: &Lts, label: impl FnMut(StateId) -> Vec<String>) -> Result<(), Failure> {
        write(self.path, |out| match self.format {
            OutputFormat::Aut => formats::write_aut(lts, out),
            OutputFormat::Json => formats::write_json(lts, out),
            OutputFormat::Ron => formats::write_ron(lts, out),
            OutputFormat::Pds => formats::write_pds(lts, out),
            OutputFormat::Jff => formats::write_jff(lts, out),
            OutputFormat::Dot => Picture::stream_dot(lts, label, out),
            OutputFormat::Svg => {
                Picture::check_size(lts).and_then(|()| Picture::of(lts, label).write_svg(out))
            }
        })
    }
}
