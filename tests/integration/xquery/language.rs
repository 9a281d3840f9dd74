//! The syntax that is covered, what is refused by name, and the limits.

use super::Bench;

fn shelf() -> Bench {
    Bench::untyped()
        .holding("<s n='1'><b>a</b><b>b</b></s><s n='2'><b>c</b><for><if>d</if></for></s>")
}

#[test]
fn paths_give_nodes_in_document_order() {
    shelf().check(
        "data(/s/b[1]) => a c
         data((/s/b)[2]) => b
         data(//b[last()]) => b c
         data(s[2]/descendant::*[3]) => d
         data((/s[2], /s[1], /s[2])/@n) => 1 2
         data(//b/../attribute::n) => 1 2
         data(./s/for/if/text()) => d
         /s[0] =>
         (5, 6, 7)[2][2] =>
         (5, 6, 7)[2][1] => 6",
    );
}

#[test]
fn for_and_if_nest() {
    shelf().check(
        "for $s in /s, $b in $s/b return data(($s/@n, $b)) => 1 a 1 b 2 c
         for $x in (1, 2) return for $x in ($x, 0) return $x => 1 0 2 0
         for $s in /s return if ($s/for) then 'yes' else 'no' => no yes
         (: a (: nested :) remark :) 'it''s', \"&#x41;\" => it's A",
    );
}

#[test]
fn the_rest_of_xquery_is_refused_by_name() {
    shelf().check(
        "count(/s) !! the function count() is not supported
         sql:variable('@a') !! the function sql:variable() is not supported
         1 + 2 !! the arithmetic operator `+`
         /s/@n = 1 !! the comparison `=`
         1 to 3 !! the sequence operator `to`
         /s and /s !! the logical operator `and`
         /s[@n = 1] !! a predicate other than a position
         let $a := 1 return $a !! the `let` expression
         some $a in /s satisfies $a !! the `some` expression
         for $a in /s where $a return $a !! the clause `where`
         1 castable as xs:int !! `castable`
         <a/> !! an XML constructor
         element a { 1 } !! `element {...}`
         /s/following-sibling::s !! the axis following-sibling
         /s/string() !! the function string() as a step
         declare function f() { 1 }; 1 !! `declare function`",
    );
}

#[test]
fn slips_get_their_fix() {
    shelf().check(
        "1 cast as xs:int !! write xs:int?
         xsd:int(1) !! the prefix xs
         xs:datetime('a') !! did you mean xs:dateTime?
         /p:s !! declare namespace p=
         $a !! $a is not bound
         'R&D' !! write &amp;
         '&#0;' !! write &amp;
         'open !! never ends
         (1, 2 !! expected `)`, but the query ends
         1.2.3 !! not a number",
    );
}

#[test]
fn what_the_server_lacks_of_standard_xquery_is_refused() {
    shelf().check(
        "(/s, 'a') !! cannot mix nodes with values
         if (/s) then /s else 0 !! cannot mix nodes with values
         if (/s) then /s[2]/b else () => <b>c</b>
         data(()) =>
         () cast as xs:string? !! always empty
         xs:date(data(())) !! always empty
         min(()) !! always empty
         for $a in () return 1 !! always empty
         ()/s !! always empty
         xs:NMTOKEN(1) !! no constructor function
         1 instance of xs:untypedAtomic !! write xdt:untypedAtomic
         for $xs:a in 1 return 2 !! write $a
         /s[1]/@n => n=\"1\" ~~ cannot return an attribute",
    );
}

#[test]
fn a_step_may_name_a_processing_instruction() {
    Bench::untyped()
        .holding("<?a 1?><r><?b 2?><?a 3?></r>")
        .check(
            "data(//processing-instruction('a')) => 1 3
         /r/processing-instruction( \"b\" ) => <?b 2?>
         /processing-instruction('b') =>",
        );
}

#[test]
fn an_error_points_at_its_part_of_the_query() {
    let finding = shelf()
        .ask("'é',\n  xs:int(/s/@n)")
        .unwrap_err()
        .findings
        .remove(0);
    assert_eq!(
        (
            finding.location.path.as_str(),
            finding.location.line,
            finding.location.column
        ),
        ("<query>", 2, 10)
    );
}

#[test]
fn nesting_is_bounded_before_the_stack_is() {
    for (open, close) in [
        ("(", ")"),
        ("data(", ")"),
        ("min(", ")"),
        ("xs:int(", ")[1]"),
        ("for $a in 1 return ", ""),
        ("if (/) then ", " else 2"),
    ] {
        let nested = |depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        shelf().check(&format!(
            "{} => 1\n{} !! nested more than 100 deep",
            nested(99),
            nested(2_000)
        ));
    }
    let closed = ", 1)[1]/. cast as xs:int? instance of xs:int".repeat(99);
    let opened = "min(".repeat(99);
    shelf().check(&format!("{opened}1{closed} !! nested more than 100 deep"));
    let deep = "<a>".repeat(199) + "x" + &"</a>".repeat(199);
    Bench::typed("<xs:element name='a'/>")
        .holding(&deep)
        .check(&format!("/ => {deep}"));
}

#[test]
fn length_and_work_are_bounded() {
    let loops = "for $a in (1, 2, 3, 4) return ".repeat(40);
    shelf().check(&format!(
        "data(/s{}/@n) => 1 2
         {} !! longer than 65536 characters
         {loops} 1 !! more than 10000000 steps",
        "/.".repeat(30_000),
        "1,".repeat(40_000),
    ));
}

#[test]
fn a_run_of_predicates_costs_no_more_than_one() {
    let loops = "for $a in (1, 2, 3, 4) return ".repeat(8);
    let predicates = "[1][last()]".repeat(5_000);
    shelf().check(&format!("max({loops} /s{predicates}/@n) => 1"));
}

#[test]
fn steps_that_stay_in_place_count_as_work() {
    let element = |at| format!("<xs:element name='e{at}'/>");
    let schema: String = (0..50).map(element).collect();
    let steps = "/.".repeat(30_000);
    Bench::typed(&schema).check(&format!("/*{steps} !! more than 10000000 steps"));
}

#[test]
fn any_run_of_tokens_gets_an_answer_or_a_reason() {
    let tokens: Vec<_> =
        "( ) [ ] , / // . .. @ * ? $ : :: (: :) ' \" & ; - 1 2.5 1e é s b xs:int xs:date cast as instance of \
        for in return if then else data min element attribute node text empty declare namespace = { <"
            .split(' ')
            .collect();
    let bench = shelf();
    let mut random = fastrand::Rng::with_seed(5);
    let mut answered = 0;
    for _ in 0..5_000 {
        let glue = if random.bool() { " " } else { "" };
        let query = (0..random.usize(..7))
            .filter_map(|_| random.choice(&tokens).copied())
            .collect::<Vec<_>>()
            .join(glue);
        match bench.ask(&query) {
            Ok(_) => answered += 1,
            Err(refusal) => assert_eq!(
                refusal.findings.last().unwrap().rule,
                "xquery-refused",
                "{query}"
            ),
        }
    }
    assert!(answered > 100);
}
