//! From bytes in any usual encoding to UTF-8.

use std::str::Utf8Error;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a file piece by piece.
pub struct Decoder {
    decoder: encoding_rs::Decoder,
    /// Whether UTF-8 is only an assumption, which nothing but ASCII has supported so far.
    is_open: bool,
    /// Whether the text turned out not to be UTF-8, and Windows-1252 was assumed.
    pub fell_back: bool,
}

impl Decoder {
    /// A byte-order mark in `head` overrules the declared encoding.
    pub fn new(head: &[u8], declared: Option<&'static Encoding>) -> Self {
        let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
        let known = marked.or(declared).or_else(|| unmarked_utf16(head));
        Self {
            decoder: known.unwrap_or(UTF_8).new_decoder_with_bom_removal(),
            is_open: known.is_none(),
            fell_back: false,
        }
    }

    pub fn name(&self) -> &'static str {
        self.decoder.encoding().name()
    }

    /// Appends the text of `bytes`. At a malformed byte it stops, and returns false.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> bool {
        if self.is_open && !bytes.is_ascii() {
            self.is_open = false;
            if !is_mostly_utf8(bytes, is_last) {
                self.decoder = WINDOWS_1252.new_decoder_without_bom_handling();
                self.fell_back = true;
            }
        }
        let most = self
            .decoder
            .max_utf8_buffer_length_without_replacement(bytes.len());
        text.reserve(most.unwrap_or(0));
        let (result, _) = self
            .decoder
            .decode_to_string_without_replacement(bytes, text, is_last);
        result == DecoderResult::InputEmpty
    }
}

/// UTF-8 with a stray byte is damaged UTF-8. Another encoding would garble all the rest of it.
fn is_mostly_utf8(bytes: &[u8], is_last: bool) -> bool {
    let is_cut_short = |error: Utf8Error| error.error_len().is_none() && !is_last;
    if str::from_utf8(bytes).err().is_none_or(is_cut_short) {
        return true;
    }
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let invalid = bytes
        .utf8_chunks()
        .filter(|chunk| !chunk.invalid().is_empty());
    valid.filter(|c| !c.is_ascii()).count() >= invalid.count()
}

/// UTF-16 without a mark shows in the zeros at every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head.as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let is_mostly_zero = |side| 2 * zeros(side) > pairs.len() && 8 * zeros(1 - side) < zeros(side);
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .zip(0..)
        .find_map(|(encoding, side)| is_mostly_zero(side).then_some(encoding))
}
