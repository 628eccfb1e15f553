//! Formats that are not read: what each looks like, and how to export it.

const TO_NUMPY: &str = "save the trajectory with numpy.save";
const TO_CSV: &str = "export the table as CSV";
const FROM_R: &str = "save the table with write.csv";
const TO_EDGES: &str = "save its edges as CSV, for example with networkx.to_pandas_edgelist";
const TO_FASTA: &str = "convert it to FASTA, for example with Biopython's SeqIO.convert";
const TO_STATES: &str = "sort its frames into discrete states first, and save those";

/// By their first bytes.
#[rustfmt::skip]
const BINARY: &[(&[&[u8]], &str, &str)] = &[
    (&[b"\x89HDF"], "an HDF5 file", TO_NUMPY),
    (&[b"\x80\x04\x95", b"\x80\x05\x95"], "a Python pickle", TO_NUMPY),
    (&[b"SQLite format 3\0"], "an SQLite database", TO_CSV),
    (&[b"$FL2@", b"$FL3@", b"<stata_dta>", b"HEADER RECORD*"], "a file of SPSS, Stata or SAS", TO_CSV),
    (&[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"], "a MATLAB file", "save the states with writematrix"),
    (&[b"X\n\0\0\0", b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"], "an R data file", FROM_R),
    (&[b"ARROW1\0", b"Obj\x01"], "an Arrow, Feather or Avro file", "save the table as Parquet"),
    (&[b"\x54\0\0\0CORD", b"\0\0\x07\xcb", b"\0\0\x07\xc9", b"CDF\x01", b"CDF\x02"], "a trajectory of coordinates", TO_STATES),
    (&[b"\xd0\xcf\x11\xe0"], "an old or an encrypted Office document", "save the sheet as xlsx or CSV"),
    (&[b"%PDF-"], "a PDF document", "save its text as a plain file"),
    (&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"], "UTF-32 text", "save it as UTF-8"),
];

type Sign = fn(&[&str]) -> bool;

/// By their first lines that are not blank.
#[rustfmt::skip]
const TEXT: &[(Sign, &str, &str)] = &[
    (|lines| has(lines, &["graph [", "graph["]) || lines.windows(2).any(|two| two == ["graph", "["]), "GML", TO_EDGES),
    (|lines| has(&lines[..1], &["digraph ", "graph ", "strict "]) && lines[0].ends_with('{'), "a Graphviz file", TO_EDGES),
    (|lines| lines.iter().take(4).any(|line| line.contains("<graphml") || line.contains("<gexf")), "GraphML or GEXF", TO_EDGES),
    (|lines| lines.len() > 2 && lines[0].starts_with('@') && lines[2].starts_with('+'), "FASTQ", TO_FASTA),
    (|lines| has(&lines[..1], &["LOCUS  ", "ID   "]) && lines[0].to_lowercase().contains(" bp"), "GenBank or EMBL", TO_FASTA),
    (|lines| has(&lines[..1], &["CLUSTAL ", "# STOCKHOLM", "#NEXUS", "@HD\t", "@SQ\t"]), "an alignment", TO_FASTA),
    (|lines| has(&lines[..1], &["##fileformat=VCF", "##gff-version"]), "an annotation of a genome", "give its sequences as FASTA"),
    (|lines| has(lines, &["ATOM    ", "CRYST1  ", "HEADER    "]), "a PDB file", TO_STATES),
    (is_conll, "CoNLL-U", "write a sentence a line, as its words or tags with spaces between"),
    (|lines| lines.iter().all(|line| is_spells(line)) && lines.iter().any(|line| line.contains(")-(")), "TraMineR's SPS form", "convert it with seqformat(to = \"STS\")"),
    (|lines| lines[0].starts_with("structure(") || lines[0].ends_with(" <-"), "R code", FROM_R),
    (|lines| has(lines, &["@relation ", "@RELATION "]), "an ARFF file", TO_CSV),
    (|lines| has(lines, &["INSERT INTO ", "CREATE TABLE "]), "an SQL dump", TO_CSV),
    (|lines| has(&lines[..1], &["[Event \""]), "PGN", "write a game a line, as its moves with spaces between"),
    (|lines| has(&lines[..1], &["<!DOCTYPE html", "<!doctype html", "<html"]), "a web page", "if a download gave it, fetch the raw file"),
];

fn has(lines: &[&str], starts: &[&str]) -> bool {
    (lines.iter()).any(|line| starts.iter().any(|start| line.starts_with(start)))
}

/// Ten columns, the first of which numbers the words of a sentence from 1.
fn is_conll(lines: &[&str]) -> bool {
    let mut words = lines
        .iter()
        .filter(|line| !line.starts_with('#'))
        .peekable();
    words
        .peek()
        .is_some_and(|first| first.starts_with('1') && first.contains("\t_"))
        && words.all(|line| line.split('\t').count() == 10)
}

/// Whether a line ends like `(home,7)-(job,2)`.
fn is_spells(line: &str) -> bool {
    let length = line
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once(','));
    length.is_some_and(|(rest, length)| rest.contains('(') && length.parse::<u32>().is_ok())
}

pub fn of_bytes(start: &[u8]) -> Option<String> {
    let is_it = |own: &&(&[&[u8]], _, _)| own.0.iter().any(|magic| start.starts_with(magic));
    let (_, name, advice) = BINARY.iter().find(is_it)?;
    Some(format!("is {name}: {advice}"))
}

pub fn of_text(head: &str) -> Option<String> {
    let lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    let lines = Vec::from_iter(lines.take(40));
    let (_, name, advice) = TEXT
        .iter()
        .find(|(sign, ..)| !lines.is_empty() && sign(&lines))?;
    Some(format!(
        "looks like {name}, which is not read: {advice}. If it is not, give its `format`"
    ))
}
