//! Chooses the container of a file by its content.

use std::fs::File;
use std::path::Path;

use super::bytes::{Archive, ByteStream, Text, is_one_shot};
use super::fields::listed;
use super::reader::FileReader;
use super::rows::workbook::{self, Workbook};
use super::rows::{
    Storage, Table, access_log, delimited, graph, json, parquet, series, sniff, spmf, xes,
};
use super::sequencer::Sequencer;
use super::{Format, ReadOptions, Tokens, fasta, foreign, market, numpy, shapes, tokens};
use crate::{Result, Setting};

/// Reads one file. The events in `log` are those of earlier files that it may join, and they are
/// delivered if it `is_last` of those.
pub fn read(reader: &mut FileReader, log: &mut Option<Sequencer>, is_last: bool) -> Result<()> {
    let file = &*reader.part.path;
    let source = ByteStream::open(file, reader.progress)?;
    reader.report.compression = source.compression;
    if reader.options.by.is_some() {
        reader.begin_cohort(&reader.report.path.clone())?;
    }
    read_source(source, Some(file), reader, log)?;
    reader.finish()?;
    if let Some(log) = log.take_if(|_| is_last) {
        log.deliver(reader)?;
        reader.tally()?;
    }
    Ok(())
}

/// A file to seek in, for the formats whose index is at their end.
fn seekable(source: ByteStream, file: Option<&Path>) -> Result<File> {
    let stored =
        file.filter(|file| source.compression.is_none() && file.is_file() && !is_one_shot(file));
    match stored.map(File::open) {
        Some(Ok(file)) => Ok(file),
        _ => source.into_temporary_file(),
    }
}

/// `file` is `None` for a member of an archive.
fn read_source(
    mut source: ByteStream,
    file: Option<&Path>,
    reader: &mut FileReader,
    log: &mut Option<Sequencer>,
) -> Result<()> {
    let (name, n_layers) = (source.name.clone(), source.n_layers());
    let start = source.peek(32)?;
    if start.starts_with(numpy::MAGIC) {
        reader.expect_no_rows()?;
        return numpy::read_arrays(source, None, reader);
    }
    if start
        .strip_prefix(parquet::MAGIC)
        .is_some_and(|rest| rest.first() == Some(&0x15))
    {
        return shapes::read(
            parquet::open(seekable(source, file)?, &name, reader.progress)?,
            reader,
            log,
        );
    }
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06") {
        let archive = Archive::open(seekable(source, file)?, name, n_layers, reader.progress)?;
        return read_archive(archive, file.is_none(), reader, log);
    }
    if let Some(advice) = foreign::of_bytes(start) {
        return Err(reader.error(advice));
    }
    reader
        .report
        .used
        .extend([Setting::Encoding, Setting::SkipLines]);
    let mut text = Text::new(source, reader.options.declared_encoding()?)?;
    if let Some(annotator) = &mut reader.states.annotator {
        annotator.record(&mut text);
    }
    let (mut line, mut skipped) = (String::new(), 0);
    while skipped < reader.options.skip_lines && text.next_line(&mut line)? {
        skipped += 1;
    }
    reader.report.skip("line", skipped);
    text.load_head()?;
    if reader.is_preview {
        text.cut();
    }
    read_text(&mut text, reader, log)?;
    reader.report.encoding = Some(text.encoding().name());
    if text.encoding().is_guessed {
        reader.report.note(format!(
            "is not UTF-8, and was read as {}; `encoding` names another",
            text.encoding().name()
        ));
    }
    Ok(())
}

fn read_archive(
    mut archive: Archive,
    is_member: bool,
    reader: &mut FileReader,
    log: &mut Option<Sequencer>,
) -> Result<()> {
    let members = archive.members();
    if workbook::is_workbook(&members) {
        let mut book = Workbook::open(archive)?;
        let sheets = book.sheets();
        reader
            .report
            .used
            .extend([Setting::Sheet, Setting::SkipLines]);
        reader
            .report
            .skip("other sheet", sheets.len().saturating_sub(1) as u64);
        reader.report.head.parts = Some((Setting::Sheet, sheets));
        let sheet = book.choose(reader.options)?;
        let table = book.table(&sheet, reader.options)?;
        return table.map_or(Ok(()), |table| shapes::read(table, reader, log));
    }
    reader.report.compression = Some("zip");
    let arrays: Vec<&str> = members
        .iter()
        .filter_map(|member| member.strip_suffix(".npy"))
        .collect();
    let is_document = |member: &String| member == "[Content_Types].xml" || member == "content.xml";
    match &members[..] {
        [] => Ok(()),
        _ if !arrays.is_empty() => {
            reader.expect_no_rows()?;
            reader.report.used.push(Setting::Array);
            numpy::read_archive(&mut archive, &arrays, reader)
        }
        _ if is_member => Err(reader.error("is an archive inside an archive: unzip it first")),
        [only] => read_source(archive.member(only)?.unpacked()?, None, reader, log),
        _ if members.iter().any(is_document) => {
            Err(reader.error("is a spreadsheet or a document: save the sheet as xlsx or CSV"))
        }
        _ => Err(reader.error(format!(
            "holds several files, so unzip it and give the folder: {}",
            listed(&members)
        ))),
    }
}

fn read_text(text: &mut Text, reader: &mut FileReader, log: &mut Option<Sequencer>) -> Result<()> {
    let (head, options) = (text.head(), reader.options);
    let is_told = options.asks_for_table() || options.format.is_some() || options.tokens.is_some();
    if let Some(advice) = foreign::of_text(head).filter(|_| !is_told) {
        return Err(reader.error(advice));
    }
    let read_plain = match (options.format, options.tokens) {
        _ if market::is_market(head) => market::read,
        (Some(Format::Fasta), _) | (_, Some(Tokens::Codons | Tokens::Kmers(_))) => fasta::read,
        (Some(Format::Sequences), _) => tokens::read,
        (None, None | Some(Tokens::Chars))
            if !options.asks_for_table() && fasta::is_fasta(head) =>
        {
            fasta::read
        }
        (None, Some(_)) if !options.asks_for_table() => tokens::read,
        _ => {
            if let Some(table) = table(text, options)? {
                let is_delimited = matches!(table.heading.storage, Storage::Delimited { .. });
                reader
                    .report
                    .used
                    .extend(is_delimited.then_some(Setting::Delimiter));
                return shapes::read(table, reader, log);
            }
            tokens::read
        }
    };
    if !market::is_market(text.head()) {
        reader
            .report
            .used
            .extend([Setting::Tokens, Setting::JoinLines]);
    }
    if !text.head().trim().is_empty() {
        reader.expect_no_rows()?;
    }
    read_plain(text, reader)
}

/// The rows of a text. `None` if it is plain states.
fn table<'a>(text: &'a mut Text, options: &ReadOptions) -> Result<Option<Table<'a>>> {
    if let Some(delimiter) = options.between_cells() {
        return Ok(
            sniff::given(text.head(), delimiter, options).map(|it| delimited::open(text, it))
        );
    }
    let head = text.head();
    Ok(Some(if xes::is_xml(head) {
        xes::open(text)?
    } else if json::is_json(head) {
        json::open(text, options)?
    } else if access_log::is_access_log(head) {
        access_log::open(text, options)
    } else if series::is_series(head) {
        series::open(text)
    } else if spmf::is_spmf(head) {
        spmf::open(text)
    } else if let Some(dialect) = graph::dialect(head) {
        graph::open(text, dialect)
    } else {
        match sniff::find(head, options)
            .map_err(|cause| crate::Error::in_file(text.name(), cause))?
        {
            Some(dialect) => delimited::open(text, dialect),
            None => return Ok(None),
        }
    }))
}
