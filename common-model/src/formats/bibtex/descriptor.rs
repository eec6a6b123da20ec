use super::read::read;
use super::write::{Keys, write};
use crate::formats::Interface::{OpenSearch, RecordPage, ResultsPage};
use crate::formats::descriptor::{Descriptor, Reader, TextFile, TextReader, Writer};
use crate::formats::list::{Frame, ListItem, ListOutput};
use crate::formats::syntax::after_first_word;

pub(in crate::formats) static BIBTEX: Descriptor = Descriptor {
    media_type: "application/x-bibtex",
    extension: "bib",
    other_extensions: &["bibtex"],
    namespace: Some("urn:isobroker:format:bibtex"),
    keeps_equal_parties: true,
    writer: Some(Writer::of_lists(|_, _, _| Box::<Bibliography>::default())),
    offers: &[OpenSearch.at(8), RecordPage.at(5), ResultsPage.at(1)],
    ..Descriptor::new("BibTeX", Reader::Text(TextReader { file: Some(FILE), ..TextReader::new(read) }))
};

const FILE: TextFile = TextFile {
    has_line: |line| {
        line.starts_with(b"@") && matches!(after_first_word(line).first(), Some(b'{' | b'(') | None)
    },
    split: |file, _| Ok(Box::new(super::parts(file.text, file.limits))),
};

#[derive(Debug, Default)]
struct Bibliography {
    keys: Keys,
}

impl Frame for Bibliography {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        output.text.push_str(&write(item.record, &mut self.keys));
    }

    fn close(self: Box<Self>, _output: &mut ListOutput) {}
}
