//! Parses short integers eight bytes at a time, in ordinary 64-bit registers.

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const TOP_BITS: u64 = 0x80 * EACH_BYTE;
/// The bytes whose separators are found at once.
const BLOCK: usize = 64;
/// A run stops after about this many values, so that they stay in the nearest cache.
const MAX_RUN: usize = 2048;

/// The value and the length of up to seven leading digits, with no leading zero. A byte is sure to
/// follow them.
#[inline(always)]
pub fn leading(bytes: &[u8]) -> Option<(i64, usize)> {
    let digits = u64::from_le_bytes(*bytes.first_chunk()?) ^ (0x30 * EACH_BYTE);
    // A digit is now below 10, so that adding 0x76 leaves its top bit clear.
    let others = (digits.wrapping_add(0x76 * EACH_BYTE) | digits) & TOP_BITS;
    let length = (others.trailing_zeros() / 8) as usize;
    // One test for both faults, since a branch on the length of a number is hard to predict.
    let longest = if digits as u8 == 0 { 1 } else { 7 };
    if length.wrapping_sub(1) >= longest {
        return None;
    }
    // Neighbours are joined into pairs, fours and then all eight digits.
    let digits = digits << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64, length))
}

/// Puts in `values` the leading integers that are each followed by one `separator`, and returns
/// their length with the separators. It may stop early.
///
/// The separators are found first, so that no number has to wait for the length of the one before.
pub fn run(bytes: &[u8], separator: u8, values: &mut Vec<i64>) -> usize {
    values.clear();
    let mut start = 0;
    for (block, offset) in bytes
        .as_chunks::<BLOCK>()
        .0
        .iter()
        .zip((0..).step_by(BLOCK))
    {
        let mut ends = places(block, separator);
        if ends == 0 || values.len() >= MAX_RUN {
            break;
        }
        while ends != 0 {
            let end = offset + ends.trailing_zeros() as usize;
            match leading(&bytes[start..]) {
                Some((value, length)) if start + length == end => values.push(value),
                _ => return start,
            }
            start = end + 1;
            ends &= ends - 1;
        }
    }
    start
}

/// A bit for each byte of the block, set where it is `wanted`.
#[inline(always)]
fn places(block: &[u8; BLOCK], wanted: u8) -> u64 {
    let is_wanted = block.map(|byte| u8::from(byte == wanted));
    // The product gathers the lowest bits of eight bytes in its top byte.
    let gather =
        |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    is_wanted
        .as_chunks()
        .0
        .iter()
        .rfold(0, |places, bytes| places << 8 | gather(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_integers_equal_the_standard_parser() {
        for value in (0..10_000_000).step_by(997).chain([9, 10, 9_999_999]) {
            let text = format!("{value}\n1234567");
            let length = value.to_string().len();
            assert_eq!(leading(text.as_bytes()), Some((value, length)));
        }
        for text in [
            "12345678 ",
            "012     ",
            "/1      ",
            ":1      ",
            "é1      ",
            "12 ",
        ] {
            assert_eq!(leading(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn a_run_stops_at_anything_else() {
        let mut values = Vec::new();
        for other in ["", "07", "7\n8", "7.0", "-7"] {
            let text = format!("{}{other},{}", "0,123,".repeat(20), "5,".repeat(64));
            assert_eq!(run(text.as_bytes(), b',', &mut values), 120);
            assert_eq!(values, [0, 123].repeat(20));
        }
    }
}
