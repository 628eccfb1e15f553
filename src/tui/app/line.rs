//! One line of text that is being typed.

#[derive(Default)]
pub struct Line {
    pub text: String,
    /// In bytes.
    pub cursor: usize,
    /// Whether the text is only an offer, which typing replaces.
    pub is_offer: bool,
}

impl Line {
    pub fn new(text: String, is_offer: bool) -> Self {
        Self {
            cursor: text.len(),
            text,
            is_offer,
        }
    }

    pub fn insert(&mut self, letter: char) {
        if self.is_offer {
            *self = Self::default();
        }
        self.text.insert(self.cursor, letter);
        self.cursor += letter.len_utf8();
    }

    /// Moves by this many characters, as far as there are any.
    pub fn step(&mut self, step: isize) {
        let (before, after) = self.text.split_at(self.cursor);
        match step {
            ..0 => {
                self.cursor -= before
                    .chars()
                    .rev()
                    .take(step.unsigned_abs())
                    .map(char::len_utf8)
                    .sum::<usize>()
            }
            _ => {
                self.cursor += after
                    .chars()
                    .take(step.unsigned_abs())
                    .map(char::len_utf8)
                    .sum::<usize>()
            }
        }
        self.is_offer = false;
    }

    /// Erases what a step would pass over.
    pub fn erase(&mut self, step: isize) {
        let from = self.cursor;
        self.step(step);
        let range = from.min(self.cursor)..from.max(self.cursor);
        self.cursor = range.start;
        self.text.drain(range);
    }
}
