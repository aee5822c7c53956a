//! Cuts PTX into words and marks.

pub type Parsed<T> = Result<T, String>;

pub struct Tokens<'a> {
    /// Each with its line.
    all: Vec<(&'a str, usize)>,
    next: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let is_word = |c: char| c.is_alphanumeric() || "_.$%".contains(c);
        let mut all = Vec::new();
        for (line, text) in (1..).zip(text.lines()) {
            let mut rest = text.split("//").next().unwrap_or("").trim();
            // Those only tie the code to its source.
            if matches!(rest.split_whitespace().next(), Some(".file" | ".loc")) {
                continue;
            }
            while let Some(first) = rest.chars().next() {
                let len = if is_word(first) {
                    rest.find(|c| !is_word(c)).unwrap_or(rest.len())
                } else {
                    first.len_utf8()
                };
                all.push((&rest[..len], line));
                rest = rest[len..].trim_start();
            }
        }
        Tokens { all, next: 0 }
    }

    /// Empty at the end.
    pub fn peek(&self) -> &'a str {
        self.all.get(self.next).map_or("", |token| token.0)
    }

    pub fn line(&self) -> usize {
        self.all
            .get(self.next.saturating_sub(1))
            .map_or(0, |token| token.1)
    }

    pub fn take(&mut self) -> Parsed<&'a str> {
        let token = self.all.get(self.next).ok_or("the text ends too soon")?.0;
        self.next += 1;
        Ok(token)
    }

    pub fn accept(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(format!("expected `{token}`, not `{}`", self.peek()))
        }
    }

    /// Passes over the rest of a function, or of its declaration.
    pub fn skip_body(&mut self) -> Parsed<()> {
        let mut depth = 0;
        loop {
            match (self.take()?, depth) {
                (";", 0) | ("}", 1) => return Ok(()),
                ("{", _) => depth += 1,
                ("}", _) => depth -= 1,
                _ => {}
            }
        }
    }

    pub fn at_number(&self) -> bool {
        self.peek()
            .starts_with(|c: char| c == '-' || c.is_ascii_digit())
    }

    /// An integer, or the bits of a float.
    pub fn number(&mut self) -> Parsed<u64> {
        let (is_negative, text) = (self.accept("-"), self.take()?.trim_end_matches('U'));
        let value = match text.get(..2) {
            Some("0x" | "0f" | "0F" | "0d" | "0D") => u64::from_str_radix(&text[2..], 16),
            _ => text.parse(),
        };
        let value = value.map_err(|_| format!("`{text}` is no number"))?;
        Ok(if is_negative {
            value.wrapping_neg()
        } else {
            value
        })
    }
}
