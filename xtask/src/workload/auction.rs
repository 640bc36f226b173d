//! An auction site in the manner of XMark: recursive markup, and IDREFs that point both ways.

use std::io::{self, Write};
use std::ops::Range;

use super::dice::{COUNTRIES, Dice, TOWNS};
use super::{Pool, block, leaf};

const REGIONS: [&str; 6] = [
    "africa",
    "asia",
    "australia",
    "europe",
    "namerica",
    "samerica",
];
const DEEPEST: u32 = 4;

pub(super) fn write(d: &Dice, size: usize, out: &mut dyn Write) -> io::Result<()> {
    let pool = |percent, make: fn(&Dice) -> String| Pool::new(size / 100 * percent, || make(d));
    let (items, categories, people) = (pool(42, item), pool(1, category), pool(12, person));
    let (open, closed) = (pool(32, open_auction), pool(13, closed_auction));
    let number = |word: &str, own| match word {
        "item" => d.below(items.count),
        "category" => d.below(categories.count),
        "person" => d.below(people.count),
        "auction" => d.below(open.count),
        _ => own,
    };
    let list = |out: &mut dyn Write, name: &str, pool: &Pool, numbers: Range<usize>| {
        writeln!(out, "<{name}>")?;
        for own in numbers {
            pool.draw(d, out, |word| number(word, own).to_string())?;
        }
        writeln!(out, "</{name}>")
    };
    writeln!(out, "<site>\n<regions>")?;
    for (index, region) in REGIONS.into_iter().enumerate() {
        let share = |index| items.count * index / REGIONS.len();
        list(out, region, &items, share(index)..share(index + 1))?;
    }
    writeln!(out, "</regions>")?;
    list(out, "categories", &categories, 0..categories.count)?;
    list(out, "people", &people, 0..people.count)?;
    list(out, "open_auctions", &open, 0..open.count)?;
    list(out, "closed_auctions", &closed, 0..closed.count)?;
    writeln!(out, "</site>")
}

fn item(d: &Dice) -> String {
    let mail = || {
        block(
            "mail",
            &[
                leaf("from", d.words(2..=2)),
                leaf("date", d.date()),
                prose(d, DEEPEST),
            ],
        )
    };
    let children = [
        leaf("location", d.pick(COUNTRIES)),
        leaf("quantity", d.within(1..=5)),
        leaf("name", d.words(1..=4)),
        description(d),
        d.many(1..=3, || reference("incategory", "category"))
            .concat(),
        block("mailbox", &d.many(0..=2, mail)),
    ];
    block(
        &format!(
            r#"item id="item{{own}}"{}"#,
            d.maybe(10, r#" featured="yes""#)
        ),
        &children,
    )
}

fn category(d: &Dice) -> String {
    block(
        r#"category id="category{own}""#,
        &[leaf("name", d.words(1..=3)), description(d)],
    )
}

fn person(d: &Dice) -> String {
    let address = [
        leaf("city", d.pick(TOWNS)),
        leaf("country", d.pick(COUNTRIES)),
    ];
    let mut profile = d.many(0..=3, || reference("interest", "category"));
    profile.push(d.maybe(50, leaf("age", d.within(18..=90))));
    let children = [
        leaf("name", d.words(2..=3)),
        leaf("email", d.words(1..=1) + "{own}@example.org"),
        d.maybe(50, leaf("phone", format!("+{}", d.digits(11)))),
        d.maybe(60, block("address", &address)),
        d.maybe(
            70,
            block(&format!(r#"profile income="{}""#, d.money(6)), &profile),
        ),
        d.many(0..=2, || reference("watch", "auction")).concat(),
    ];
    block(r#"person id="person{own}""#, &children)
}

fn open_auction(d: &Dice) -> String {
    let bidder = || {
        let (date, time) = (leaf("date", d.date()), leaf("time", d.time()));
        block(
            "bidder",
            &[
                date,
                time,
                reference("personref", "person"),
                leaf("increase", d.money(2)),
            ],
        )
    };
    let children = [
        leaf("initial", d.money(3)),
        d.maybe(50, leaf("reserve", d.money(3))),
        d.many(0..=8, bidder).concat(),
        leaf("current", d.money(4)),
        reference("itemref", "item"),
        reference("seller", "person"),
        annotation(d),
    ];
    block(r#"open_auction id="auction{own}""#, &children)
}

fn closed_auction(d: &Dice) -> String {
    let children = [
        reference("seller", "person"),
        reference("buyer", "person"),
        reference("itemref", "item"),
        leaf("price", d.money(4)),
        leaf("date", d.date()),
        d.maybe(80, annotation(d)),
    ];
    block("closed_auction", &children)
}

fn annotation(d: &Dice) -> String {
    block(
        "annotation",
        &[reference("author", "person"), description(d)],
    )
}

fn description(d: &Dice) -> String {
    block("description", &[prose(d, 0)])
}

fn prose(d: &Dice, depth: u32) -> String {
    if depth == DEEPEST || d.chance(65) {
        return leaf("text", d.many(1..=5, || phrase(d, 1)).join(" "));
    }
    block(
        "parlist",
        &d.many(1..=3, || block("listitem", &[prose(d, depth + 1)])),
    )
}

fn phrase(d: &Dice, depth: u32) -> String {
    if depth == DEEPEST || d.chance(65) {
        return d.words(2..=10);
    }
    let name = d.pick("bold keyword emph");
    format!(
        "<{name}>{}</{name}>",
        d.many(1..=2, || phrase(d, depth + 1)).join(" ")
    )
}

fn reference(name: &str, kind: &str) -> String {
    format!("<{name} {kind}=\"{kind}{{{kind}}}\"/>\n")
}
