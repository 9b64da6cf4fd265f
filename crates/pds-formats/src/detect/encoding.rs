//! From bytes to text: the one place that knows about encodings.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use pds_core::{Diagnostic, Excerpt, InputError, Problem};

pub(crate) const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
const SAVE_AS_UTF_8: &str = "save the file as UTF-8";

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or the encoding that an XML
/// declaration names. Anything else is read as Windows-1252, with a warning.
///
/// ```
/// let (text, warning) = pds_formats::decode(b"caf\xe9")?;
/// assert_eq!(text, "café");
/// assert!(warning.is_some());
/// # Ok::<(), pds_core::InputError>(())
/// ```
///
/// # Errors
/// If the bytes are not text, or their encoding cannot be told.
pub fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Diagnostic>), InputError> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Diagnostic::new(Problem::Encoding, "the file is in UTF-32")
            .with_help(SAVE_AS_UTF_8)
            .into());
    }
    let marked = wide_encoding(bytes).or(bytes.starts_with(UTF_8_MARK).then_some(UTF_8));
    let encoding =
        marked.or_else(|| std::str::from_utf8(bytes).is_ok().then_some(UTF_8)).or_else(|| declared(bytes));
    // Text in Windows-1252 almost never holds a well-formed UTF-8 sequence. Reading a mixture as
    // Windows-1252 would turn an ε into an ordinary name.
    let encoding =
        encoding.or_else(|| bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()).then_some(UTF_8));

    let (mut text, is_damaged) = encoding.unwrap_or(WINDOWS_1252).decode_with_bom_removal(bytes);
    if let Some(kept) = text.strip_suffix('\u{1a}') {
        text = kept.to_owned().into(); // the end-of-file mark of DOS
    }
    let at = |offset: usize| Excerpt::locate(&text, offset..text.ceil_char_boundary(offset + 1), "");
    if let Some(offset) = text.find('\0') {
        return Err(Diagnostic::new(Problem::Encoding, "this is not a text file: it holds a zero byte")
            .at(at(offset))
            .into());
    }
    if let Some(encoding) = encoding.filter(|_| is_damaged) {
        let message =
            format!("the file is in {}, but not here: it is damaged or mixes encodings", encoding.name());
        let place = at(text.find('\u{fffd}').unwrap_or(0));
        return Err(Diagnostic::new(Problem::Encoding, message).at(place).with_help(SAVE_AS_UTF_8).into());
    }
    let guessed = encoding
        .is_none()
        .then(|| guessed_encoding().at(at(text.find(|c: char| !c.is_ascii()).unwrap_or(0))));
    Ok((text, guessed))
}

pub(crate) fn guessed_encoding() -> Diagnostic {
    Diagnostic::new(Problem::Slip, "the file is not UTF-8, and is read as Windows-1252")
        .with_help("if this looks wrong, save it as UTF-8")
}

/// UTF-16, by its mark or by the zero bytes of the ASCII that every format starts with.
pub(crate) fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// What `<?xml … encoding="…"?>` names. Editors leave "UTF-8" there whatever they save in.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.output_encoding() != UTF_8)
}
