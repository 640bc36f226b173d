//! What an argument stands for: an automaton, or a tree.

use std::path::Path;

use hedgerow::automata::{Automaton, Tree};
use hedgerow::{Error, Input, Settings};

use crate::files::File;

/// Loads `FILE`, or `FILE#NAME` if no file is called that.
pub(crate) fn automaton(path: &Path, settings: &Settings) -> Result<Automaton, Error> {
    let builder = Automaton::builder().settings(settings);
    let parts = path.to_str().and_then(|it| it.rsplit_once('#'));
    match parts.filter(|&(file, _)| !path.exists() && (file == "-" || Path::new(file).exists())) {
        Some((file, name)) => builder.name(name).load(File::new(file.as_ref()).input()),
        None => builder.load(File::new(path).input()),
    }
}

/// Loads a file if the argument looks like the name of one, and else reads the argument itself.
pub(crate) fn tree(argument: &Path, settings: &Settings) -> Result<Tree, Error> {
    let is_text = |text: &&str| {
        let is_plain = !text.contains(['(', '<']);
        let is_xml = [".xml", ".gz"].iter().any(|it| text.ends_with(it));
        let is_file = text.contains(['.', '/']) && argument.exists();
        !(*text == "-"
            || is_file
            || (is_plain && (is_xml || (text.contains('/') && text.len() > 2))))
    };
    let input = match argument.to_str().filter(is_text) {
        Some(text) => Input::bytes(text).named("<tree>"),
        None => File::new(argument).input(),
    };
    Tree::load_with(input, settings)
}
