//! Numbers of bytes as flags take them: `4096`, `512K`, `64M`, `2GiB`.

use std::fmt;
use std::str::FromStr;

const UNITS: [(&str, u64); 5] = [
    ("T", 1 << 40),
    ("G", 1 << 30),
    ("M", 1 << 20),
    ("K", 1 << 10),
    ("", 1),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size(pub(crate) u64);

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a whole number of bytes, K, M, G or T, such as 64M";
        let unit = text.trim_start_matches(|it: char| it.is_ascii_digit());
        let count: u64 = text[..text.len() - unit.len()]
            .parse()
            .map_err(|_| EXPECTED)?;
        let unit = unit.to_ascii_uppercase();
        let unit = unit
            .strip_suffix("IB")
            .or(unit.strip_suffix('B'))
            .unwrap_or(&unit);
        let (_, bytes) = UNITS
            .iter()
            .find(|(name, _)| *name == unit)
            .ok_or(EXPECTED)?;
        Ok(Self(count.saturating_mul(*bytes)))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = UNITS
            .into_iter()
            .find(|&(_, bytes)| self.0.is_multiple_of(bytes));
        let (name, bytes) = whole.unwrap_or(("", 1));
        write!(f, "{}{name}", self.0 / bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_powers_of_1024() {
        assert_eq!("64M".parse(), Ok(Size(64 << 20)));
        assert_eq!("2gib".parse(), Ok(Size(2 << 30)));
        assert_eq!("1000".parse(), Ok(Size(1000)));
        assert_eq!(Size(1536 << 10).to_string(), "1536K");
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "M", "-1", "1.5G", "3X"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }
}
