//! Seeded draws of words, numbers and dates.

use std::cell::RefCell;
use std::ops::RangeInclusive;

const WORDS: &str = "the of and to in a is that for it as with was on by at from this \
    which be or are an not but all when each more other into over under between river garden window \
    letter market silver gold copper winter morning harbour village engine pattern journey measure \
    question history machine picture mountain ordinary careful ancient narrow distant quiet useful \
    remember consider follow describe gather explain return discover arrangement nevertheless \
    particular understanding correspondence";
const EXOTIC: &str = "café naïve Straße größer señor œuvre “quoted” — λόγος дерево 木構造 日本語 🌳 \
    R&amp;D &amp; &lt;tag&gt; &quot;so&quot; &#169; &#x2026;";
pub(super) const COUNTRIES: &str = "DE FR GB NL ES IT CH US";
pub(super) const TOWNS: &str = "Berlin Lyon Leeds Utrecht Sevilla Torino Zürich Portland";

/// A source of chance that nested expressions can share.
pub(super) struct Dice {
    generator: RefCell<fastrand::Rng>,
    words: Vec<&'static str>,
}

impl Dice {
    pub(super) fn new() -> Self {
        Self {
            generator: fastrand::Rng::with_seed(1).into(),
            words: WORDS.split(' ').collect(),
        }
    }

    pub(super) fn within(&self, range: RangeInclusive<u32>) -> u32 {
        self.generator.borrow_mut().u32(range)
    }

    pub(super) fn below(&self, bound: usize) -> usize {
        self.generator.borrow_mut().u64(..bound as u64) as usize
    }

    pub(super) fn chance(&self, percent: usize) -> bool {
        self.below(100) < percent
    }

    /// One of the words of `options`.
    pub(super) fn pick<'a>(&self, options: &'a str) -> &'a str {
        let options: Vec<_> = options.split(' ').collect();
        options[self.below(options.len())]
    }

    pub(super) fn maybe(&self, percent: usize, text: impl Into<String>) -> String {
        if self.chance(percent) {
            text.into()
        } else {
            String::new()
        }
    }

    pub(super) fn many(
        &self,
        count: RangeInclusive<u32>,
        make: impl Fn() -> String,
    ) -> Vec<String> {
        (0..self.within(count)).map(|_| make()).collect()
    }

    fn word(&self) -> String {
        self.words[self.below(self.words.len())].to_owned()
    }

    pub(super) fn words(&self, count: RangeInclusive<u32>) -> String {
        self.many(count, || self.word()).join(" ")
    }

    /// Words, a few of them with references or characters beyond ASCII.
    pub(super) fn prose(&self, count: RangeInclusive<u32>) -> String {
        let word = || {
            if self.chance(3) {
                self.pick(EXOTIC).to_owned()
            } else {
                self.word()
            }
        };
        self.many(count, word).join(" ")
    }

    pub(super) fn code(&self, length: u32, alphabet: RangeInclusive<char>) -> String {
        (0..length)
            .map(|_| self.generator.borrow_mut().char(alphabet.clone()))
            .collect()
    }

    pub(super) fn digits(&self, length: u32) -> String {
        self.code(length, '0'..='9')
    }

    pub(super) fn money(&self, most_digits: u32) -> String {
        let bound = 10_u32.pow(self.within(1..=most_digits));
        format!("{}.{}", self.within(1..=bound - 1), self.digits(2))
    }

    pub(super) fn date(&self) -> String {
        let [year, month, day] = [2015..=2025, 1..=12, 1..=28].map(|range| self.within(range));
        format!("{year}-{month:02}-{day:02}")
    }

    pub(super) fn time(&self) -> String {
        let [hour, minute, second] = [24, 60, 60].map(|bound| self.below(bound));
        format!("{hour:02}:{minute:02}:{second:02}")
    }
}
