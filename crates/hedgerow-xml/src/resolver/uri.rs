//! URI references as XML files have them: often with spaces, accents or backslashes unescaped.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;

/// The scheme of an absolute reference. A single letter is a Windows drive, and not one.
pub fn scheme(reference: &str) -> Option<&str> {
    let (scheme, _) = reference.split_once(':')?;
    let fits = scheme.len() > 1
        && scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    fits.then_some(scheme)
}

/// `reference` as seen from `base`, which may itself be relative, as an `xml:base` can be.
pub fn join(base: &str, reference: &str) -> String {
    if scheme(reference).is_some() {
        return reference.to_owned();
    }
    if reference.is_empty() {
        return base.to_owned();
    }
    let host = scheme(base).map_or(0, |scheme| scheme.len() + 1);
    let path = match base[host..].strip_prefix("//") {
        Some(rest) => host + 2 + rest.find('/').unwrap_or(rest.len()),
        None => host,
    };
    let directory = match base[path..].rfind('/') {
        _ if reference.starts_with('/') => "",
        _ if matches!(base[path..].rsplit('/').next(), Some("." | "..")) => {
            return format!("{base}/{reference}");
        }
        Some(slash) => &base[path..=path + slash],
        None if path > host => "/",
        None => "",
    };
    format!("{}{directory}{reference}", &base[..path])
}

/// The file that `reference` names from `directory`, unless it is a URL of something else.
pub(super) fn to_path(directory: &Path, reference: &str) -> Option<PathBuf> {
    let written = match scheme(reference) {
        None => reference,
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => {
            let rest = &reference[scheme.len() + 1..];
            match rest.strip_prefix("//") {
                Some(rest) => Some(rest.strip_prefix("localhost").unwrap_or(rest))
                    .filter(|path| path.starts_with('/'))?,
                None => rest,
            }
        }
        Some(_) => return None,
    };
    let written = match written.as_bytes() {
        [b'/', _, b':', ..] if cfg!(windows) => &written[1..],
        // On Windows this would be a file on another host.
        [b'/' | b'\\', b'/' | b'\\', ..] => return None,
        _ => written,
    };
    let decoded = percent_decode_str(written)
        .decode_utf8_lossy()
        .replace('\\', "/");
    let (path, literal) = (
        tidy(&directory.join(decoded)),
        tidy(&directory.join(written)),
    );
    Some(if path != literal && !path.exists() && literal.exists() {
        literal
    } else {
        path
    })
}

/// The path without `.`, and without `..` where a directory precedes it, as URIs are resolved.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() && !tidy.is_symlink() => {
                tidy.pop();
            }
            _ => tidy.push(component),
        }
    }
    tidy
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_join_their_base() {
        assert_eq!(join("sub/", "x.rng"), "sub/x.rng");
        assert_eq!(join("a/..", "x.rng"), "a/../x.rng");
        assert_eq!(join("sub", "x.rng"), "x.rng");
        assert_eq!(join("http://h/a/b", "c"), "http://h/a/c");
        assert_eq!(join("http://h/a/b", "/c"), "http://h/c");
        assert_eq!(join("http://h", "c"), "http://h/c");
        assert_eq!(join("a/", "urn:x"), "urn:x");
    }

    #[test]
    fn only_local_references_are_paths() {
        let path = |reference| to_path(Path::new("no/such"), reference);
        assert_eq!(path("../a%20b.dtd"), Some("no/a b.dtd".into()));
        assert_eq!(path("parts\\a.xsd"), Some("no/such/parts/a.xsd".into()));
        assert_eq!(path("file:///a/b"), Some("/a/b".into()));
        assert_eq!(path("file://host/a"), None);
        assert_eq!(path("https://host/a"), None);
    }
}
