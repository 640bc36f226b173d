//! What is timed. Commands run among the workloads, and `DOCBOOK` stands for a directory.

pub(super) struct Job {
    pub(super) name: &'static str,
    /// The arguments of `hedgerow`.
    pub(super) ours: &'static str,
    /// Whole commands. One may be `hedgerow` again.
    pub(super) peers: &'static [&'static str],
    pub(super) growth: Growth,
}

/// What may grow with the length of a job's document.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    /// It is not measured at two lengths.
    Unmeasured,
    Time,
    /// It has IDs or keys, which must be kept, or is loaded whole.
    TimeAndMemory,
}

pub(super) const JOBS: &[Job] = &[
    Job {
        name: "wellformed-orders",
        ours: "validate --well-formed orders.xml",
        peers: &["xmlwf -n -r orders.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "wellformed-book",
        ours: "validate --well-formed book.xml",
        peers: &["xmlwf -n -r book.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "wellformed-auction",
        ours: "validate --well-formed auction.xml",
        peers: &["xmlwf -n -r auction.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "dtd-orders",
        ours: "validate orders-doctype.xml",
        peers: &["xmllint --nonet --noout --stream --valid orders-doctype.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "dtd-auction",
        ours: "validate auction-doctype.xml",
        peers: &["SAX2Count -v=always auction-doctype.xml"],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "rng-orders",
        ours: "validate -s orders.rng orders.xml",
        peers: &["xmllint --nonet --noout --stream --relaxng orders.rng orders.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "rng-book",
        ours: "validate -s DOCBOOK/rng/5.0/docbook.rng book.xml",
        peers: &["jing DOCBOOK/rng/5.0/docbook.rng book.xml"],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "rng-startup",
        ours: "validate -s DOCBOOK/rng/5.0/docbook.rng page.xml",
        peers: &["xmllint --nonet --noout --relaxng DOCBOOK/rng/5.0/docbook.rng page.xml"],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "xsd-orders",
        ours: "validate -s orders.xsd orders.xml",
        peers: &["xmllint --nonet --noout --sax --schema orders.xsd orders.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "xsd-book",
        ours: "validate -s DOCBOOK/xsd/5.0/docbook.xsd book.xml",
        peers: &["xmllint --nonet --noout --sax --schema DOCBOOK/xsd/5.0/docbook.xsd book.xml"],
        growth: Growth::TimeAndMemory,
    },
    // xmllint skips the ID checks here, and Hedgerow makes them.
    Job {
        name: "xsd-auction",
        ours: "validate -s auction.xsd auction.xml",
        peers: &["xmllint --nonet --noout --sax --schema auction.xsd auction.xml"],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "xsd-startup",
        ours: "validate -s DOCBOOK/xsd/5.0/docbook.xsd page.xml",
        peers: &["xmllint --nonet --noout --schema DOCBOOK/xsd/5.0/docbook.xsd page.xml"],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "xsd-keys",
        ours: "validate network.xml",
        peers: &[
            "xmllint --nonet --noout --sax --schema network.xsd network.xml",
            "SAX2Count -v=always network.xml",
        ],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "xsd-keys-tenth",
        ours: "validate tenth/network.xml",
        peers: &[
            "xmllint --nonet --noout --sax --schema tenth/network.xsd tenth/network.xml",
            "SAX2Count -v=always tenth/network.xml",
        ],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "infer-orders",
        ours: "infer --to xsd -o inferred.xsd orders.xml",
        peers: &["hedgerow validate --well-formed orders.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "infer-book",
        ours: "infer --to xsd -o inferred.xsd book.xml",
        peers: &["hedgerow validate --well-formed book.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "infer-auction",
        ours: "infer --to xsd -o inferred.xsd auction.xml",
        peers: &["hedgerow validate --well-formed auction.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "xpath-child",
        ours: "query count(/site/closed_auctions/closed_auction/annotation/description/text/keyword) auction.xml",
        peers: &[
            "xmllint --nonet --xpath count(/site/closed_auctions/closed_auction/annotation/description/text/keyword) auction.xml",
        ],
        growth: Growth::Time,
    },
    Job {
        name: "xpath-held",
        ours: "query count(//item[mailbox/mail][description//keyword]/name) auction.xml",
        peers: &[
            "xmllint --nonet --xpath count(//item[mailbox/mail][description//keyword]/name) auction.xml",
        ],
        growth: Growth::Time,
    },
    Job {
        name: "xpath-siblings",
        ours: "query count(//open_auction/bidder[following-sibling::bidder/increase>90]) auction.xml",
        peers: &[
            "xmllint --nonet --xpath count(//open_auction/bidder[following-sibling::bidder/increase>90]) auction.xml",
        ],
        growth: Growth::Time,
    },
    Job {
        name: "xpath-printing",
        ours: "query //open_auction[initial>100] auction.xml",
        peers: &["xmllint --nonet --xpath //open_auction[initial>100] auction.xml"],
        growth: Growth::Time,
    },
    Job {
        name: "xpath-backward",
        ours: "query count(//keyword/ancestor::listitem) auction.xml",
        peers: &["xmllint --nonet --xpath count(//keyword/ancestor::listitem) auction.xml"],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "run-rename",
        ours: "run rename.hedge orders.xml",
        peers: &["xsltproc --nonet rename.xsl orders.xml"],
        growth: Growth::TimeAndMemory,
    },
    // The peer only loads the tree.
    Job {
        name: "mso-headings",
        ours: "query --lang mso -f headings.mso headings.xml",
        peers: &["hedgerow query count(/..) headings.xml"],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "mso-count",
        ours: "query --lang mso --count -f headings.mso headings.xml",
        peers: &["hedgerow query count(/..) headings.xml"],
        growth: Growth::TimeAndMemory,
    },
    Job {
        name: "compile-headings",
        ours: "query --lang mso --count -f headings.mso page.xml",
        peers: &["mona -q -n headings.mona"],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "compile-circuit",
        ours: "query --lang mso --count -f circuit.mso page.xml",
        peers: &["mona -q -n circuit.mona"],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "compile-closure",
        ours: "query --lang mso --count -f closure.mso page.xml",
        peers: &["mona -q -n closure.mona"],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "compile-outline",
        ours: "query --lang mso --count -f outline.mso page.xml",
        peers: &["mona -q -n outline.mona"],
        growth: Growth::Unmeasured,
    },
    Job {
        name: "compile-rules",
        ours: "query --lang mso --count -f rules.mso page.xml",
        peers: &["mona -q -n rules.mona"],
        growth: Growth::Unmeasured,
    },
];
