//! The files are written by NumPy and SciPy, in `tests/input/make_fixtures.py`.

use super::*;

const COUNTS: &str = "0>1*2 1>1 1>2 2>0";

#[test]
fn numpy_and_scipy_files_need_no_flag() {
    let arrays = ["half", "big-endian", "text", "column"].map(|kind| format!("steps-{kind}.npy"));
    let archives = ["pieces", "with-matrix", "csr", "csc", "coo"].map(|name| format!("{name}.npz"));
    for name in arrays.iter().chain(&archives) {
        assert_reads(fixture(name), "", COUNTS);
        assert_reads(gzip(fixture(name)), "", COUNTS);
    }
}

#[test]
fn a_2d_array_is_asked_about() {
    for order in ["", "-fortran"] {
        assert_reads(
            fixture(&format!("rows{order}.npy")),
            "format: Sequences",
            COUNTS,
        );
        assert_reads(
            fixture(&format!("counts{order}.npy")),
            "format: Counts",
            COUNTS,
        );
    }
    assert_refused(fixture("counts.npy"), "", "`format=sequences` if each row");
    assert_refused(fixture("rows.npy"), "format: Counts", "square");
}

#[test]
fn unlike_arrays_are_asked_about() {
    assert_refused(
        fixture("two-kinds.npz"),
        "",
        "\"labels\", \"dtraj\" with `array`",
    );
    assert_reads(fixture("two-kinds.npz"), "array: \"dtraj\"", COUNTS);
    assert_refused(
        fixture("with-matrix.npz"),
        "format: Counts",
        "not a whole number",
    );
}

#[test]
fn odd_values() {
    let floats = |values: [f32; 4]| npy("<f4", "4,", values.into_iter().flat_map(f32::to_le_bytes));
    assert_reads(floats([-0.0, 1.0, f32::NAN, 0.0]), "", "0>1");
    assert_refused(
        floats([0.0, 1.0, 1.5, 0.0]),
        "",
        "entry 2: 1.5 is not a whole number",
    );
    assert_refused(floats([0.0, f32::INFINITY, 1.0, 0.0]), "", "entry 1: inf");
    let largest = npy(
        "<u8",
        "2,",
        [u64::MAX, 3].into_iter().flat_map(u64::to_le_bytes),
    );
    assert_reads(largest, "", "18446744073709551615>3");
}

#[test]
fn arrays_saved_one_after_another_are_sequences() {
    let array = npy("|i1", "2,", [1, 2]);
    assert_reads(array.repeat(2), "", "1>2*2");
    assert_refused(
        [&array[..], b"x"].concat(),
        "",
        "more data than its header claims",
    );
}

#[test]
fn items_that_are_no_text_stay_apart() {
    let items = *b"caf\xe9caf\xe8\xc3\xa9\0\0";
    assert_reads(npy("|S4", "3,", items), "", r"caf\xe8>é caf\xe9>caf\xe8");
    // Python decodes such bytes in a file's name to halves of surrogate pairs.
    let items = [0xdce9_u32, 0xdce8].map(u32::to_le_bytes).concat();
    assert_reads(npy("<U1", "2,", items), "", r"\udce9>\udce8");
}
