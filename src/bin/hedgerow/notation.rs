//! The flags that say how to read a query.

use clap::{Args, ValueEnum};
use hedgerow::Settings;
use hedgerow::query::{Notation, Query, QueryBuilder};

use crate::options::Budget;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Lang {
    Xpath,
    Caterpillar,
    Datalog,
    Mso,
    Pattern,
}

impl From<Lang> for Notation {
    fn from(lang: Lang) -> Self {
        match lang {
            Lang::Xpath => Self::XPath,
            Lang::Caterpillar => Self::Caterpillar,
            Lang::Datalog => Self::Datalog,
            Lang::Mso => Self::Mso,
            Lang::Pattern => Self::Pattern,
        }
    }
}

/// What the names in a query stand for, and the limits on reading it.
#[derive(Args)]
pub(crate) struct Bindings {
    /// Bind a prefix to a namespace
    #[arg(short = 'n', long = "namespace", value_name = "PREFIX=URI", value_parser = pair)]
    prefixes: Vec<(String, String)>,

    /// Make $NAME stand for a string
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = pair)]
    variables: Vec<(String, String)>,

    #[command(flatten)]
    pub(crate) budget: Budget,
}

impl Bindings {
    pub(crate) fn builder(&self, lang: Lang, settings: &Settings) -> QueryBuilder {
        let settings = self.budget.limit(settings.clone());
        let mut builder = Query::builder().notation(lang.into()).settings(&settings);
        for (prefix, namespace) in &self.prefixes {
            builder = builder.prefix(prefix, namespace);
        }
        for (name, value) in &self.variables {
            builder = builder.variable(name, value);
        }
        builder
    }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it has no `=`")?;
    Ok((name.into(), value.into()))
}
