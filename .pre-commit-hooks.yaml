# Hooks for pre-commit: see docs/install.md. Each is serial, since one run already uses every core
# and loads a schema once.
- id: hedgerow-validate
  name: Validate XML
  description: Validates documents against the schema in `args`, or the one that each names.
  entry: hedgerow validate
  language: rust
  files: (?i)\.xml$
  require_serial: true

- id: hedgerow-well-formed
  name: Check that XML is well-formed
  description: Checks the syntax and namespaces of documents.
  entry: hedgerow validate --well-formed
  language: rust
  types: [xml]
  require_serial: true

- id: hedgerow-check
  name: Check XML schemas
  description: Checks XSD, RELAX NG, DTD and .hedge files.
  entry: hedgerow check
  language: rust
  files: (?i)\.(xsd|rng|rnc|dtd|hedge)$
  require_serial: true
