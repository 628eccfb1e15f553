//! What a container knows of its table before the first row, and how a user names a column.

use std::fs::File;

use crate::Setting;
use crate::input::Format;
use crate::input::fields::{canonical, listed, quoted, simplified};

/// Where the rows came from, for writing them out again with more columns.
pub enum Storage {
    /// Lines of text with this between their cells, under a header that ends in this line.
    Delimited {
        between: String,
        header: Option<u64>,
    },
    /// Text that has no columns to add to, with a path in each line.
    Lines,
    /// Sequences in a notation of their own, which are written as plain text.
    Sequences,
    JsonLines,
    Parquet(File),
    Other,
}

pub struct Heading {
    /// The container in a few words, such as `3 columns, split at commas`.
    pub layout: String,
    /// The names of the columns, or their numbers if the table has no header.
    pub names: Vec<String>,
    /// The same without letter case, spaces and punctuation.
    pub simple_names: Vec<String>,
    pub has_header: bool,
    /// What the places of the rows are numbers of.
    pub unit: &'static str,
    pub storage: Storage,
    /// The shape and the roles that the format itself lays down. The user's word overrules them.
    pub shape: Option<Format>,
    pub roles: Vec<(Setting, Vec<usize>)>,
    /// Whether no case goes on in another file.
    pub has_whole_cases: bool,
    pub notes: Vec<String>,
    /// Why the rows may be shown but not read.
    pub refusal: Option<String>,
}

impl Heading {
    pub fn new(
        layout: impl Into<String>,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let mut heading = Self {
            layout: layout.into(),
            names: Vec::new(),
            simple_names: Vec::new(),
            has_header: true,
            unit: "line",
            storage: Storage::Other,
            shape: None,
            roles: Vec::new(),
            has_whole_cases: false,
            notes: Vec::new(),
            refusal: None,
        };
        names
            .into_iter()
            .for_each(|name| heading.push(name.as_ref()));
        heading
    }

    /// The heading of a table that has no header.
    pub fn numbered(layout: impl Into<String>, width: usize) -> Self {
        Self {
            has_header: false,
            ..Self::new(layout, (1..=width).map(|number| number.to_string()))
        }
    }

    pub fn push(&mut self, name: &str) {
        let name: String = canonical(name).into_owned();
        self.simple_names.push(simplified(&name));
        self.names.push(name);
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// The delimiter whose habits the numbers follow: semicolons go with a decimal comma.
    pub fn delimiter(&self) -> u8 {
        match &self.storage {
            Storage::Delimited { between, .. } if between.len() == 1 => between.as_bytes()[0],
            _ => b',',
        }
    }

    /// The column with this name, or with this number from 1.
    pub fn find(&self, asked: &str) -> Option<usize> {
        let asked: String = canonical(asked.trim()).into_owned();
        let simple = simplified(&asked);
        let exactly = (self.names.iter()).position(|name| *name == asked && !name.is_empty());
        let loosely = || {
            let is_one_name = !simple.is_empty() && !asked.contains(',');
            (self.simple_names.iter()).position(|name| is_one_name && *name == simple)
        };
        let by_number = || match &*asked {
            "last" => self.width().checked_sub(1),
            number => {
                (number.parse::<usize>().ok()?.checked_sub(1)).filter(|&at| at < self.width())
            }
        };
        exactly.or_else(loosely).or_else(by_number)
    }

    pub fn column(&self, asked: &str, setting: Setting) -> Result<usize, String> {
        let unknown = || {
            format!(
                "has no column {} for {setting}. {}",
                quoted(asked),
                self.list()
            )
        };
        self.find(asked).ok_or_else(unknown)
    }

    /// The columns that the user or else the format gives a role. `None` leaves it to a guess.
    pub fn given(
        &self,
        asked: &Option<String>,
        setting: Setting,
    ) -> Result<Option<Vec<usize>>, String> {
        let Some(asked) = asked.as_deref() else {
            let declared = self.roles.iter().find(|(role, _)| *role == setting);
            return Ok(declared.map(|(_, columns)| columns.clone()));
        };
        let parts = asked.split(',').map(|part| self.column(part, setting));
        match self.find(asked) {
            Some(column) => Ok(Some(vec![column])),
            None if asked.is_empty() || asked == "none" => Ok(Some(Vec::new())),
            None => parts.collect::<Result<_, _>>().map(Some),
        }
    }

    /// The same for a role that exactly one column has.
    pub fn given_one(
        &self,
        asked: &Option<String>,
        setting: Setting,
    ) -> Result<Option<usize>, String> {
        match asked {
            Some(asked) => self.column(asked, setting).map(Some),
            None => Ok(self
                .given(asked, setting)?
                .and_then(|columns| columns.first().copied())),
        }
    }

    /// What to type for a column: its name if that is short and plain, or else its number.
    pub fn typed(&self, column: usize) -> String {
        let name = &self.names[column];
        let is_plain = |c: char| c.is_alphanumeric() || " _-.:()#/".contains(c);
        match name.len() <= 48 && name.chars().all(is_plain) && self.find(name) == Some(column) {
            true => name.clone(),
            false => (column + 1).to_string(),
        }
    }

    /// The advice to give a column a role.
    pub fn advice(&self, setting: Setting, column: usize) -> String {
        setting.set_to(self.typed(column))
    }

    /// A column as a message calls it.
    pub fn called(&self, column: usize) -> String {
        match self.has_header && !self.names[column].is_empty() {
            true => format!("the column {}", quoted(&self.names[column])),
            false => format!("column {}", column + 1),
        }
    }

    /// A sentence that lists the columns.
    pub fn list(&self) -> String {
        match self.has_header {
            true => format!("The columns are {}", listed(&self.names)),
            false => format!(
                "It has no header, so its columns are the numbers 1 to {}",
                self.width()
            ),
        }
    }
}
