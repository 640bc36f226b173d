//! W3C XML Schema 1.0.

use crate::report;
