//! Each mistake has a message at its place, which is marked `§` here.

use bevy_lsystem_core::host::EngineExt;
use bevy_lsystem_core::{Cancel, Diagnostic, ErrorKind};

use super::*;

fn assert_at(marked: &str, diagnostics: &[Diagnostic], words: &str) {
    let before = marked.split('§').next().unwrap();
    let place = (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap().chars().count() + 1);
    let is_right = |diagnostic: &Diagnostic| {
        (diagnostic.line(), diagnostic.column()) == place && diagnostic.to_string().contains(words)
    };
    assert!(diagnostics.len() == 1 && is_right(&diagnostics[0]), "{marked}\nwanted {words}, got {diagnostics:#?}");
}

fn in_init(body: &str) -> String {
    format!("using P = struct {{ int count; }};\nint init() {{ P p; any a; collection c; {body} }}")
}

#[test]
fn a_mistake_in_a_body_is_found_before_anything_runs() {
    for (body, words) in [
        ("int x = 1§\n x = 2;", "expected `;`"),
        ("int x = 1 §2;", "expected `;`"),
        ("int x = §;", "expected a value"),
        ("int x = (1 + 2§;", "expected `)`"),
        ("print(1 §2);", "expected `,` or `)`"),
        ("if (true) §print(1);", "always has its braces"),
        ("\nfor (int §i = 0; i < 1; i += 1) {}", "there is no `for`"),
        ("print(§\"a);", "string is never closed"),
        ("print(§\"a\\q\");", "unknown escape"),
        ("§/* a", "comment is never closed"),
        ("§@", "expected a statement"),
        ("int x = §3000000000;", "too large for an `int`"),
        ("float x = §1.0e39;", "too large for a `float`"),
        ("int width; print(§widht);", "did you mean `width`?"),
        ("{ int x; } print(§x);", "has ended"),
        ("§apendSymbol(1);", "did you mean `appendSymbol`?"),
        ("§flaot x; x = 1; x.y = x + 1;", "did you mean `float`?"),
        ("§void x;", "only a function's result"),
        ("p.§cuont = 1;", "did you mean `count`?"),
        ("print(a.§count);", "convert<T>"),
        ("int x = §1.5;", "write `(int)(...)`"),
        ("int x; x += §1.5;", "expected `int`, found `float`"),
        ("int x = §a;", "write `convert<int>(...)`"),
        ("appendSymbol(§print(1));", "gives nothing"),
        ("while (§p) {}", "expected `bool`, found `P`"),
        ("print(true && §\"\");", "expected `bool`"),
        ("print(p §+ 1);", "`+` cannot take `P` and `int`"),
        ("print(§-true);", "`-` cannot take `bool`"),
        ("print(§(int)(p));", "expected `int`, found `P`"),
        ("print(convert<P>(§1));", "expected `P`"),
        ("print(§sqrt(1.0, 2.0));", "takes 1 value, and is given 2"),
        ("print(§P());", "it is `P(int)`"),
        ("print(c.at(§0.5));", "expected `int`"),
        ("c.§push(1);", "has no method `push`"),
        ("collection().§insert(1);", "a copy that is then lost"),
        ("§1 = 2;", "cannot be assigned"),
        ("§c.size() = 2;", "cannot be assigned"),
        ("§c.at(0) += 2;", "cannot be assigned"),
        ("return §p;", "expected `int`"),
    ] {
        let text = in_init(body);
        assert_at(&text, Script::parse(&text.replace('§', "")).unwrap_err().diagnostics(), words);
    }
}

#[test]
fn so_is_a_mistake_in_a_definition() {
    for (text, words) in [
        ("§", "no function `init`"),
        ("int §init(int a) {}", "takes no arguments"),
        ("int init() {§", "never closed"),
        ("int init() {} §}", "expected `using`"),
        ("#include §a", "in double quotes"),
        ("#include §\"a\"", "cannot read `a`"),
        ("int init() {} int §init() {}", "already defined"),
        ("int init() {} using §int = float;", "already defined"),
        ("int init() {} parameter int a; parameter int §a;", "already defined"),
        ("int init() {} using A = struct { int a; float §a; };", "already defined"),
        ("int init() {} using A = struct { §A inner; };", "unknown type `A`"),
        ("int init() {} using r = rule §Nothing { return true; } {};", "unknown type"),
        ("int init() {} using r = rule int { §return; } {};", "must return a `bool`"),
        ("int init() {} parameter int a = §true;", "expected `int`"),
        ("using vec3 = struct { int a; }; int init() { length(§vec3(1)); }", "not the prelude's"),
    ] {
        assert_at(text, Script::parse(&text.replace('§', "")).unwrap_err().diagnostics(), words);
    }
    assert_eq!(Script::parse(&in_init("x = 1; y(); p = 2;")).unwrap_err().diagnostics().len(), 3);
    assert_eq!(Script::parse(&in_init(&"x = 1;".repeat(500))).unwrap_err().diagnostics().len(), 51);
}

#[test]
fn what_is_probably_not_meant_gets_a_warning() {
    for (text, words) in [
        ("int init() { int a; §a == 1; }", "does nothing"),
        ("int init() {} float §f(int a) { if (a) { return 1; } }", "without `return`"),
        ("int init() {} using r = rule §any { return true; } { return 0; };", "only to an empty one"),
        ("int init() {} using r = rule int { return true; } §{};", "erases its symbol"),
        ("int init() { print(1 / 2 §* 3); }", "`a / (b * c)`, where C would read `(a / b) * c`"),
    ] {
        assert_at(text, Script::parse(&text.replace('§', "")).unwrap().warnings(), words);
    }
}

#[test]
fn so_does_a_species_that_the_engine_does_not_have() {
    let text = "int init() { print(\"species:\" + \"oak\"); print(§\"species:oka\"); print(\"species:oak\"); }";
    let engine = Engine::new().with_species(&[("oak", "axiom = F")]);
    let script = engine.read_script("script", text.replace('§', "").as_bytes()).unwrap();
    assert_at(text, script.warnings(), "there is no `species:oka`");
}

#[test]
fn a_mistake_while_running_names_its_place_and_its_step() {
    let rule =
        "using r = rule int { return true; } { appendSymbol(4 §/ (this - 2)); }; int init() { appendSymbol(4); }";
    for (text, words) in [
        (rule.to_owned(), "in step 2, this divides by zero"),
        (in_init("print(1.0 §% 0);"), "in `init`, this divides by zero"),
        (in_init("§normalize(vec3(0, 0, 0));"), "divides by zero"),
        (in_init("print(c.§at(0));"), "no item 0 in a collection of 0"),
        (in_init("c.insert(1); c.§del(-1);"), "no item -1"),
        (in_init("§c.at(1) = 1;"), "no item 1"),
        (in_init("p = §convert<P>(a);"), "holds nothing, and not `P`"),
        (in_init("a = 1; p = §convert<P>(a);"), "holds `int`"),
    ] {
        assert_at(&text, try_run(&text.replace('§', ""), &Inputs::new()).unwrap_err().diagnostics(), words);
    }
}

#[test]
fn a_runaway_ends_at_a_limit() {
    let endless =
        |body| format!("using r = rule int {{ return true; }} {{ {body} }}; int init() {{ appendSymbol(1); }}");
    let doubling: String = (1..60).map(|n| format!("using S{n} = struct {{ S{0} a; S{0} b; }};", n - 1)).collect();
    let mut limits = Limits::game();
    (limits.modules, limits.memory, limits.work) = (10_000, 1 << 20, 10_000_000);
    for (text, words) in [
        (in_init("while (true) {}"), "`work`"),
        (in_init("while (true) { print(1); }"), "`work`"),
        (in_init("init();"), "`nesting`"),
        (in_init("while (true) { c = collection(c); }"), "`nesting`"),
        (in_init("while (true) { c.insert(c); }"), "`memory`"),
        (in_init("while (true) { c = collection(c, c); }"), "`memory`"),
        (in_init("string s = \"a\"; while (true) { s += s; }"), "`memory`"),
        (in_init("while (c.size() < 9000) { c.insert(1); } init();"), "`memory`"),
        (in_init(&format!("print({}1{});", "(".repeat(100_000), ")".repeat(100_000))), "64 deep"),
        (in_init(&" ".repeat(2 << 20)), "`file_size`"),
        (endless("appendSymbol(1);"), "`steps`"),
        (endless("appendSymbol(1); appendSymbol(1);"), "`modules`"),
        (format!("using S0 = int; {doubling} int init() {{}}"), "`memory`"),
    ] {
        let engine = Engine::new().with_limits(limits);
        let error = engine
            .read_script("a.gen", text.as_bytes())
            .and_then(|script| engine.run(&script, &Inputs::new()))
            .unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(words), "{error}\nwanted {words}");
    }
}

#[test]
fn long_chains_and_the_deepest_brackets_fit_a_small_stack() {
    let deep = format!("{}1{}", "1 == 1 + 1 * -int(".repeat(60), ")".repeat(60));
    let long = format!("{}1{}", "-".repeat(20_000), " + 1".repeat(20_000));
    let arms = "if (false) {} else ".repeat(5000);
    let text = in_init(&format!("print({deep}); {arms} {{ appendSymbol({long}); }}"));
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(move || run(&text).to_string());
    assert_eq!(thread.unwrap().join().unwrap(), "[20001]");
}

#[test]
fn a_run_can_be_cancelled() {
    let (cancel, script) = (Cancel::default(), Script::parse(&in_init("print(1); while (true) {}")).unwrap());
    let error = Engine::new().with_cancel(cancel.clone()).run_printing(&script, &Inputs::new(), |_| cancel.cancel());
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_for_loop_gets_its_hint_wherever_it_stands() {
    for body in ["for (int i = 0; i < 3; i += 1) {}", "int i; for(i = 0; i < 3; i++) {}"] {
        assert!(Script::parse(&in_init(body)).unwrap_err().to_string().contains("there is no `for`"), "{body}");
    }
}
