//! The one way from a file's bytes to text.
//!
//! It undoes what saving a file adds: gzip, a byte-order mark, UTF-16, a code page, CRLF and CR,
//! and no-break spaces. Readers see UTF-8 with `\n` and plain spaces.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::GzDecoder;

use super::{Diagnostic, Source};

/// Reads files.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Files {
    /// The encoding of files that have no byte-order mark and are not UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// Tells the user of a guess that was made.
    pub notify: fn(&str),
    /// The text that an editor holds for a file, which is read in the file's place.
    pub unsaved: fn(&Path) -> Option<String>,
}

impl Default for Files {
    fn default() -> Files {
        Files { encoding: None, notify: |_| {}, unsaved: |_| None }
    }
}

impl Files {
    /// The most bytes of a spec, an Alloy module or a scheme.
    pub const MAX_TEXT: u64 = 16 << 20;
    /// The most bytes of a graph, a system or a model, after decompression.
    pub const MAX_DATA: u64 = 2 << 30;

    /// The text of a file of at most `limit` bytes; `-` is standard input.
    pub fn read(&self, path: &Path, limit: u64) -> Result<Source, Diagnostic> {
        let stdin = path == Path::new("-");
        let name = if stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let failed =
            |error: std::io::Error| Diagnostic::new(format!("cannot read {name}: {error}"));
        let too_large = || {
            Diagnostic::new(format!(
                "{name} is larger than the limit of {} MiB for its kind",
                limit >> 20
            ))
        };
        let take = |reader: &mut dyn Read, expected: u64| {
            let mut bytes = Vec::with_capacity(expected as usize + 1);
            reader.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
            if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
        };
        let mut bytes = if let Some(text) = (self.unsaved)(path) {
            take(&mut text.as_bytes(), 0)?
        } else if stdin {
            take(&mut std::io::stdin().lock(), 0)?
        } else {
            let mut file = std::fs::File::open(path).map_err(failed)?;
            let size = file.metadata().map_err(failed)?.len();
            if size > limit {
                return Err(too_large());
            }
            take(&mut file, size)?
        };
        if bytes.starts_with(&[0x1f, 0x8b]) {
            /// More than this is unpacked only once it is known to be within the limit.
            const UNMEASURED: u64 = 64 << 20;
            let unpacked = || Members(Some(GzDecoder::new(&bytes[..])));
            let mut text = take(&mut unpacked().take(UNMEASURED), 0)?;
            if text.len() as u64 == UNMEASURED {
                let size = std::io::copy(&mut unpacked().take(limit + 1), &mut std::io::sink())
                    .map_err(failed)?;
                text = if size > limit {
                    return Err(too_large());
                } else {
                    take(&mut unpacked(), size)?
                };
            }
            bytes = text;
        }
        self.decode(name, bytes)
    }

    /// The text that these bytes spell.
    pub fn decode(&self, name: String, bytes: Vec<u8>) -> Result<Source, Diagnostic> {
        let (marked, mark) =
            Encoding::for_bom(&bytes).map_or((None, 0), |(e, mark)| (Some(e), mark));
        let declared = || match xml_encoding(&bytes).filter(|_| self.encoding.is_none()) {
            // Bytes that can be read as ASCII are not UTF-16, whatever they say.
            Some(label) => match Encoding::for_label_no_replacement(label)
                .map(Encoding::output_encoding)
            {
                Some(encoding) => Ok(Some(encoding).filter(|&known| known != encoding_rs::UTF_8)),
                None => {
                    let message =
                        format!("{name} declares the unknown encoding `{}`", label.escape_ascii());
                    Err(Diagnostic::new(message).help("name its encoding with --encoding"))
                }
            },
            None => Ok(None),
        };
        let (text, damaged) = match marked
            .or_else(|| unmarked_utf16(&bytes))
            .map_or_else(declared, |known| Ok(Some(known)))?
        {
            Some(encoding) => transcode(encoding, &bytes[mark..]),
            None => match String::from_utf8(bytes) {
                Ok(text) => (text, None),
                Err(error) => transcode(self.code_page(&name), error.as_bytes()),
            },
        };
        let source = Source::new(name, normalise(text));
        if let Some(encoding) = damaged {
            let at = source.text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            let error = source.error(at..at + 3, format!("this is not valid {}", encoding.name()));
            return Err(error.help("save the file as UTF-8, or name its encoding with --encoding"));
        }
        match memchr::memchr(0, source.text.as_bytes()) {
            Some(at) => Err(source.error(at..at + 1, "this is not a text file: it has a NUL byte")),
            None => Ok(source),
        }
    }

    fn code_page(&self, name: &str) -> &'static Encoding {
        self.encoding.unwrap_or_else(|| {
            (self.notify)(&format!(
                "{name} is not UTF-8 and is read as Windows-1252; --encoding names another"
            ));
            WINDOWS_1252
        })
    }
}

/// The members of a gzip file. Tapes and some archivers pad the last with zeros.
struct Members<'a>(Option<GzDecoder<&'a [u8]>>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let rest = *member.get_ref();
            self.0 = rest.iter().any(|&byte| byte != 0).then(|| GzDecoder::new(rest));
        }
        Ok(0)
    }
}

/// The encoding that an XML declaration names.
fn xml_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    rest.split(|byte| b"\"'".contains(byte)).nth(1)
}

/// Whether a text that is written as it is would be decoded unchanged.
pub(crate) fn survives(text: &str) -> bool {
    !text.contains(['\0', '\r', '\u{1a}', '\u{a0}', '\u{2007}', '\u{202f}', '\u{feff}'])
}

/// The text, with the encoding if some bytes were not valid in it.
fn transcode(encoding: &'static Encoding, bytes: &[u8]) -> (String, Option<&'static Encoding>) {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    (text.into_owned(), damaged.then_some(encoding))
}

/// UTF-16 without a mark shows in the zero halves of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |half: usize| start.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (4 * even.abs_diff(odd) > start.len()).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

fn normalise(mut text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.is_ascii() {
        text = text.replace(['\u{a0}', '\u{2007}', '\u{202f}'], " ").replace('\u{feff}', "");
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String, Diagnostic> {
        Files::default().decode("f".into(), bytes.to_vec()).map(|source| source.text)
    }

    #[test]
    fn every_saved_form_gives_the_same_text() {
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let forms: [Vec<u8>; 6] = [
            "\u{feff}né a\nb\n".into(),
            "né\u{a0}a\r\nb\r".into(),
            b"n\xe9 a\nb\n\x1a".into(),
            utf16("\u{feff}né a\r\nb\r\n", u16::to_le_bytes),
            utf16("\u{feff}né a\nb\n", u16::to_be_bytes),
            utf16("né a\nb\n", u16::to_le_bytes),
        ];
        for form in forms {
            assert_eq!(decoded(&form).as_deref(), Ok("né a\nb\n"));
        }
    }

    #[test]
    fn xml_is_read_in_the_encoding_that_it_declares() {
        let text = decoded(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xa3\xf3d\xbc").unwrap();
        assert!(text.ends_with("Łódź"), "{text}");
        assert!(decoded("<?xml encoding=\"UTF-16\"?>é".as_bytes()).unwrap().ends_with('é'));
        assert!(decoded(b"<?xml encoding='klingon'?>").unwrap_err().message().contains("klingon"));
    }

    #[test]
    fn gzip_may_have_several_members_and_padding() {
        let mut bytes = Vec::new();
        for part in ["1 2\n", "2 3\n"] {
            let mut packed =
                flate2::read::GzEncoder::new(part.as_bytes(), flate2::Compression::fast());
            packed.read_to_end(&mut bytes).unwrap();
        }
        bytes.extend([0; 100]);
        let text = std::io::read_to_string(Members(Some(GzDecoder::new(&bytes[..]))));
        assert_eq!(text.unwrap(), "1 2\n2 3\n");
    }

    #[test]
    fn damaged_and_binary_files_are_refused_with_their_place() {
        assert_eq!(decoded(b"\xef\xbb\xbfa\nb\xff").unwrap_err().place(), Some(("f", 2, 2)));
        let shown = decoded(b"first\nsecond\0line").unwrap_err().to_string();
        assert!(shown.contains("f:2:7") && shown.contains("second?line"), "{shown}");
    }
}
