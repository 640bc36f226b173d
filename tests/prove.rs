//! Questions about queries, through the library. Each line of a table has the verdict, the question
//! and its queries. A query that is not XPath starts with its notation.

use hedgerow::compat::{Comparison, Direction};
use hedgerow::prove::{Answer, Prover, Technicality, Verdict};
use hedgerow::query::{Notation, Query};
use hedgerow::{Input, Limit, Schema, Settings};

const ORDER: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
  <xs:element name='order'>
    <xs:complexType><xs:sequence>
      <xs:element name='party' type='Party' nillable='true'/>
      <xs:element name='line' minOccurs='2' maxOccurs='999999999'>
        <xs:complexType>
          <xs:sequence><xs:element name='qty' type='Quantity'/></xs:sequence>
          <xs:attribute name='n' type='xs:int' use='required'/>
          <xs:attribute name='unit'><xs:simpleType><xs:restriction base='xs:token'>
            <xs:enumeration value='kg'/><xs:enumeration value='box'/>
          </xs:restriction></xs:simpleType></xs:attribute>
        </xs:complexType>
      </xs:element>
    </xs:sequence></xs:complexType>
    <xs:key name='lines'><xs:selector xpath='line'/><xs:field xpath='@n'/></xs:key>
  </xs:element>
  <xs:simpleType name='Quantity'><xs:restriction base='xs:integer'>
    <xs:minInclusive value='1'/><xs:maxInclusive value='100'/>
  </xs:restriction></xs:simpleType>
  <xs:complexType name='Party'><xs:sequence><xs:element name='name' type='xs:string'/></xs:sequence></xs:complexType>
  <xs:complexType name='Firm'><xs:complexContent><xs:extension base='Party'>
    <xs:sequence><xs:element name='vat' type='xs:string'/></xs:sequence>
  </xs:extension></xs:complexContent></xs:complexType>
</xs:schema>";

fn schema(text: &str) -> Schema {
    Schema::load(Input::bytes(text)).unwrap()
}

fn query(text: &str) -> Query {
    let (notation, text) = match text.split_once("> ") {
        Some(("mso", rest)) => (Notation::Mso, rest),
        Some(("datalog", rest)) => (Notation::Datalog, rest),
        Some(("caterpillar", rest)) => (Notation::Caterpillar, rest),
        _ => (Notation::XPath, text),
    };
    Query::builder().notation(notation).parse(text).unwrap()
}

fn ask(prover: &Prover, question: &str) -> Result<Answer, hedgerow::Error> {
    let (word, queries) = question.split_once(' ').unwrap();
    match (word, &*Vec::from_iter(queries.split(" ~ ").map(query))) {
        ("satisfiable", [only]) => prover.satisfiable(only),
        ("contained", [first, second]) => prover.contained(first, second),
        ("equivalent", [first, second]) => prover.equivalent(first, second),
        ("disjoint", [first, second]) => prover.disjoint(first, second),
        _ => panic!("{question}"),
    }
}

#[track_caller]
fn check(prover: &Prover, table: &str) {
    let fault = |line: &str| {
        let (wanted, question) = line.trim().split_once(' ').unwrap();
        let answer = ask(prover, question).unwrap();
        (answer.verdict().to_string() != wanted).then(|| format!("{line}: {answer:?}"))
    };
    let faults = Vec::from_iter(table.trim().lines().filter_map(fault));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_rules_of_xml_are_known() {
    check(
        &Prover::new(),
        "no satisfiable /*/following-sibling::*
        yes satisfiable /*/following-sibling::comment()
        no satisfiable /text()
        no satisfiable //@a/node()
        no satisfiable //*[@a = 'x'][@a = 'y']
        yes satisfiable //*[@* = 'x'][@* = 'y']
        no satisfiable //text()[following-sibling::node()[1][self::text()]]
        no satisfiable //text()[. = '']
        no satisfiable //comment()[contains(., '--')]
        no satisfiable //@a/following-sibling::node()
        yes contained //@a/.. ~ //*
        yes disjoint //node() ~ //@*",
    );
}

#[test]
fn axes_positions_and_counts_are_exact() {
    check(
        &Prover::new(),
        "yes equivalent //a/following::b ~ //b[preceding::a]
        yes equivalent //a//b ~ //b[ancestor::a]
        no equivalent //a[1] ~ (//a)[1]
        yes equivalent //a[1] ~ //a[not(preceding-sibling::a)]
        yes equivalent //a[last()] ~ //a[not(following-sibling::a)]
        yes equivalent //*[a[3]] ~ //*[count(a) >= 3]
        no equivalent //a[b][1] ~ //a[1][b]
        no satisfiable //a[count(b) > 4][count(*) < 5]
        yes contained count(//a) > 2 ~ boolean(//a)",
    );
}

#[test]
fn strings_and_numbers_are_compared_as_xpath_does() {
    check(
        &Prover::new(),
        "no satisfiable //a[@n > 5 and @n < 3]
        yes satisfiable //a[@n > 5 and @n < 5.001]
        yes contained //a[@n = '1'] ~ //a[@n = 1]
        no contained //a[@n = 1] ~ //a[@n = '1']
        no equivalent //a[@n != 1] ~ //a[not(@n = 1)]
        no equivalent //a[@n][not(@n < 1)] ~ //a[@n >= 1]
        yes contained //a[starts-with(@h, 'https')] ~ //a[contains(@h, 'tp')]
        no satisfiable //a[@h = 'abc'][string-length(@h) < 3]
        yes satisfiable //a[. = 'xy'][b]",
    );
}

#[test]
fn the_rest_is_approximated_from_both_sides() {
    let prover = Prover::new();
    check(
        &prover,
        "yes satisfiable //a[@x = ../b/@y]
        yes contained //a[@x = @y][b] ~ //a[@x = @y]
        no satisfiable //a[@x = @y][not(@y)]
        undecided satisfiable //a[@x < @y and @y < @x]",
    );
    let answer = ask(&prover, "satisfiable //a[@x < @y and @y < @x]").unwrap();
    let reason = answer.diagnostics().last().unwrap().message();
    assert_eq!(reason, "`@x < @y` can only be approximated");
}

#[test]
fn an_xsd_counts_with_its_values_and_derived_types() {
    let prover = Prover::new().schema(&schema(ORDER));
    check(
        &prover,
        "no satisfiable /order[not(line[2])]
        yes satisfiable /order/line[12]
        no satisfiable //line[qty > 100]
        yes satisfiable //line[qty > 99]
        no satisfiable //line[@n > 3000000000]
        yes satisfiable //line[@n < -5]
        yes equivalent //line ~ //*[qty]
        no equivalent //line ~ //*[qty >= 1]
        yes satisfiable //vat
        yes satisfiable //party[not(name)]
        yes satisfiable //line[@unit][not(@unit = 'kg' or @unit = 'box')]
        undecided satisfiable /order[line[1]/@n = 1][line[2]/@n = 1]",
    );
    let technicality = |question| ask(&prover, question).unwrap().witness()?.technicality();
    assert_eq!(
        technicality("satisfiable //vat"),
        Some(Technicality::XsiType)
    );
    assert_eq!(technicality("satisfiable //name"), None);
    check(
        &(Technicality::ALL.iter().copied()).fold(prover, Prover::ignore),
        "no satisfiable //vat
        no satisfiable //qty/text()[2]
        no satisfiable //line[@unit][not(@unit = 'kg' or @unit = 'box')]",
    );
}

#[test]
fn values_of_elements_are_cheap_where_they_can_be_plain_text() {
    let text = "start = T T = element t { element r { (element d { I } | element h { I })+ }+ }
        I = (text | element b { I } | element i { I } | T)*";
    let budget = Settings::new().limit(Limit::SearchSteps, 50_000);
    check(
        &Prover::new().schema(&schema(text)).settings(&budget),
        "yes satisfiable //r[d > 5][h = 'Total'][d = 'none']
        yes disjoint //d[. = 'one'] ~ //d[. = 'two']",
    );
}

#[test]
fn a_long_shuffle_is_not_expanded() {
    let members = Vec::from_iter((0..40).map(|it| format!("element e{it} {{ empty }}")));
    let text = format!("element r {{ {} }}", members.join(" & "));
    check(
        &Prover::new().schema(&schema(&text)),
        "no satisfiable /r[not(e7)]
        no satisfiable /r/e7[2]
        yes satisfiable /r/e30/following-sibling::e2
        no satisfiable mso> x is e1 and y is e1 and x != y",
    );
}

#[test]
fn the_notations_are_compared_with_each_other() {
    check(
        &Prover::new(),
        "yes equivalent //title ~ caterpillar> (first | right)* title
        yes equivalent mso> depth(x) % 2 = 1 ~ datalog> even(X) :- root(X). odd(Y) :- even(X), child(X, Y). even(Y) :- odd(X), child(X, Y). ?- odd(X).
        yes equivalent //a[@k = 'v']//b ~ mso> x is b and exists y: y is a and y/@k = 'v' and descendant(y, x)
        no equivalent //a/node() ~ mso> exists y: y is a and child(y, x)
        yes equivalent not(//a[not(b)]) ~ mso> forall x: x is a => exists y: child(x, y) and y is b
        yes equivalent mso> tc[u, v: child(u, v)](x, y) ~ mso> descendant(x, y)
        yes equivalent mso> x < y ~ mso> y > x
        no equivalent mso> child(x, y) ~ mso> child(y, x)
        yes contained mso> next(x, y) ~ mso> a < b
        no satisfiable mso> x/@n > 5 and x/@n < 3
        yes satisfiable mso> text(x) = 'word' and not leaf(x)",
    );
    check(
        &Prover::new().schema(&schema(ORDER)),
        "no satisfiable mso> x is line and next(x, y) and not y is line
        no satisfiable mso> x is qty and text(x) > 100
        yes equivalent //line ~ mso> x/@n",
    );
}

#[test]
fn a_join_in_mso_is_approximated_from_both_sides() {
    check(
        &Prover::new(),
        "yes satisfiable mso> x/@id = y/@to and x != y
        yes satisfiable mso> x/@n < y/@n and child(x, y) and not x/@m = y/@m and x/@m and y/@m
        no satisfiable mso> x/@id = y/@to and not y/@to
        undecided satisfiable mso> x/@n < y/@n and y/@n < x/@n",
    );
}

#[test]
fn a_witness_says_where_the_answer_is() {
    let found = |question| {
        let answer = ask(&Prover::new(), question).unwrap();
        let witness = answer.witness().unwrap();
        let parts = witness.spans().map(|it| witness.text()[it].to_owned());
        let row = witness
            .row()
            .map(|(name, paths)| format!("{name}={}", paths.join("+")));
        let [parts, row] = [Vec::from_iter(parts), Vec::from_iter(row)].map(|it| it.join(" "));
        format!("{} {} {parts} {row}", witness.query(), witness.path())
    };
    assert_eq!(
        found("satisfiable /a/b/@c[. = '<']"),
        "0 /a/b[1]/@c c=\"&lt;\" "
    );
    assert_eq!(found("equivalent /a/b[c] ~ /a/b"), "1 /a/b[1] <b/> ");
    assert_eq!(
        found("satisfiable mso> y is b and x is a and child(x, y)"),
        "0 /a/b[1] <a> <b/> y=/a/b[1] x=/a"
    );
}

#[test]
fn a_proof_points_out_names_that_look_like_slips() {
    let text = "default namespace = 'urn:s' element shop { element price { text } }";
    let prover = Prover::new().schema(&schema(text));
    let notes = |question| format!("{:?}", ask(&prover, question).unwrap().diagnostics());
    assert!(notes("satisfiable //price").contains("write `_:price`"));
    assert!(notes("satisfiable //_:prize").contains("`price`"));
}

#[test]
fn answers_of_different_kinds_are_refused() {
    for (question, wanted) in [
        ("satisfiable count(//a)", "is a number"),
        (
            "contained //a ~ not(//b)",
            "selects nodes, and the other is true or false",
        ),
        (
            "contained //a ~ mso> child(x, y)",
            "the other has rows of `x, y`",
        ),
        ("disjoint mso> x in S ~ mso> x < y", "has rows of `x, S`"),
        ("satisfiable //p:a", "`p`"),
    ] {
        let error = ask(&Prover::new(), question).unwrap_err().to_string();
        assert!(error.contains(wanted), "{question}: {error}");
    }
}

#[test]
fn a_search_that_passes_its_budget_is_undecided() {
    let prover = Prover::new().settings(&Settings::new().limit(Limit::SearchSteps, 20));
    for question in [
        "equivalent //a//b ~ //b[ancestor::a]",
        "equivalent mso> x < y ~ mso> y > x",
    ] {
        let answer = ask(&prover, question).unwrap();
        assert_eq!(answer.verdict(), Verdict::Undecided);
        assert!(answer.diagnostics()[0].message().contains("20 steps"));
    }
}

#[test]
fn a_comparison_finds_the_queries_that_die() {
    let old = schema("element r { element a { attribute x { text }? }*, element b { empty }? }");
    let new = schema("element r { element a { attribute x { text } }*, element c { empty }? }");
    let dead = |direction| {
        let comparison = Comparison::new(&old, &new).direction(direction);
        let queries = ["//a", "//a[not(@x)]", "//b", "//c", "//d"].map(query);
        let report = queries
            .iter()
            .fold(comparison, Comparison::query)
            .run()
            .unwrap();
        let findings = report
            .findings()
            .iter()
            .filter(|it| it.kind().to_string() == "dead-query");
        Vec::from_iter(findings.map(|it| it.path().to_owned()))
    };
    assert_eq!(dead(Direction::Backward), ["/r/a[1]", "/r/b[1]"]);
    assert_eq!(dead(Direction::Forward), ["/r/c[1]"]);
}
