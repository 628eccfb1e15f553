//! From bytes in any usual encoding to UTF-8. `encoding_rs` decodes, and `chardetng` names the
//! encoding where neither the user nor a byte-order mark does.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8};

/// Decodes a file piece by piece.
pub struct Decoder {
    decoder: encoding_rs::Decoder,
    /// Whether the encoding is still unknown, because all the text so far is ASCII.
    is_unknown: bool,
    /// Whether the text is not UTF-8, and its encoding was guessed.
    pub is_guessed: bool,
}

impl Decoder {
    /// A byte-order mark in `head` overrules the declared encoding.
    pub fn new(head: &[u8], declared: Option<&'static Encoding>) -> Self {
        let known = Encoding::for_bom(head).map_or(declared, |(marked, _)| Some(marked));
        Self {
            decoder: known.unwrap_or(UTF_8).new_decoder_with_bom_removal(),
            is_unknown: known.is_none(),
            is_guessed: false,
        }
    }

    pub fn name(&self) -> &'static str {
        self.decoder.encoding().name()
    }

    pub fn is_utf8(&self) -> bool {
        self.decoder.encoding() == UTF_8
    }

    /// Appends the text of `bytes`. At a malformed byte it stops, and returns false: a replacement
    /// character would make one state of two.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> bool {
        if self.is_unknown && !bytes.is_ascii() {
            let encoding = encoding_of(bytes, is_last);
            self.decoder = encoding.new_decoder_without_bom_handling();
            (self.is_unknown, self.is_guessed) = (false, encoding != UTF_8);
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

/// The first line that is not ASCII says whether the text is UTF-8. A stray byte further down is
/// then reported as damage, where a guess from all the bytes would garble every other name.
fn encoding_of(bytes: &[u8], is_last: bool) -> &'static Encoding {
    let guess = |bytes, utf8| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, is_last);
        detector.guess(None, utf8)
    };
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let first = lines.find(|line| !line.is_ascii()).unwrap_or(bytes);
    match guess(first, Utf8Detection::Allow) {
        encoding if encoding == UTF_8 => encoding,
        _ => guess(bytes, Utf8Detection::Deny),
    }
}
