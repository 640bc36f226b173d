//! Payment orders: a default namespace, indentation, and short typed values.

use std::io::{self, Write};

use super::dice::{COUNTRIES, Dice, TOWNS};
use super::{Pool, block, leaf};

pub(super) fn write(d: &Dice, size: usize, out: &mut dyn Write) -> io::Result<()> {
    let pool = Pool::new(size, || indented(&order(d)));
    writeln!(
        out,
        r#"<Orders xmlns="urn:example:orders:1" count="{}">"#,
        pool.count
    )?;
    for number in 0..pool.count {
        pool.draw(d, out, |_| format!("{number:010}"))?;
    }
    writeln!(out, "</Orders>")
}

fn order(d: &Dice) -> String {
    let status = d.pick("new accepted settled rejected");
    let urgent = d.maybe(30, format!(r#" urgent="{}""#, d.pick("true false")));
    let remittance = if d.chance(50) {
        leaf("Note", d.words(3..=9))
    } else {
        group(
            &format!(r#"Invoice date="{}""#, d.date()),
            &d.many(1..=4, || line(d)),
        )
    };
    let children = [
        leaf("Created", format!("{}T{}Z", d.date(), d.time())),
        leaf("Due", d.date()),
        leaf(
            &format!(r#"Amount currency="{}""#, d.pick("EUR EUR USD GBP CHF")),
            d.money(7),
        ),
        d.maybe(50, leaf("Charges", d.pick("DEBT CRED SHAR"))),
        party(d, "Debtor"),
        party(d, "Creditor"),
        d.maybe(90, remittance),
    ];
    group(
        &format!(r#"Order ref="ORD-{{number}}" status="{status}"{urgent}"#),
        &children,
    )
}

fn party(d: &Dice, role: &str) -> String {
    let country = d.pick(COUNTRIES);
    let address = [
        d.maybe(80, leaf("Street", d.words(1..=3))),
        leaf("PostCode", d.digits(5)),
        leaf("Town", d.pick(TOWNS)),
        leaf("Country", country),
    ];
    let account = if d.chance(80) {
        leaf("IBAN", format!("{country}{}", d.digits(d.within(16..=24))))
    } else {
        leaf(
            &format!(r#"Other scheme="{}""#, d.pick("BBAN UPIC")),
            d.digits(10),
        )
    };
    let bank = format!("{}{country}{}", d.code(4, 'A'..='Z'), d.code(2, 'A'..='Z'));
    let children = [
        leaf("Name", d.words(2..=4) + &d.maybe(10, " &amp; Co")),
        d.maybe(60, group("Address", &address)),
        group("Account", &[account]),
        d.maybe(70, leaf("BIC", bank)),
    ];
    group(role, &children)
}

fn line(d: &Dice) -> String {
    let sku = leaf("Sku", format!("{}-{}", d.code(3, 'A'..='H'), d.digits(5)));
    group(
        "Line",
        &[
            sku,
            leaf("Quantity", d.within(1..=999)),
            leaf("Price", d.money(4)),
        ],
    )
}

fn group(tag: &str, children: &[String]) -> String {
    block(tag, &[indented(&children.concat())])
}

fn indented(text: &str) -> String {
    text.split_inclusive('\n')
        .flat_map(|line| ["  ", line])
        .collect()
}
